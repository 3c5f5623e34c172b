"""What a network says that its meters should read in each row of a table, as its parameters change."""

from typing import TYPE_CHECKING

import numpy as np

from ..._equations.layout import Floats
from ..._errors import SolveError
from ..._results.sensitivity import Sensitivity
from ..._solver.checks import Finding
from ..parametric import ParametricModel
from .fitting import Parameters
from .readings import Conditions, Readings

if TYPE_CHECKING:
    from ..._network import Network

_SAME_DERIVATIVES = 1e-5
"""After a smaller relative change of the parameters, as in a fit's last steps, only the values are worked out again."""


class Predictions:
    """`computed` has a row for each reading and a column for each meter; `jacobian` a further axis by parameter."""

    def __init__(self, network: "Network", readings: Readings, parameters: Parameters) -> None:
        self._readings = readings
        self._parts = [_Rows(network, readings, each, parameters) for each in readings.conditions(parameters.paths)]
        self._at = np.full(len(parameters.paths), np.nan)
        self.computed = np.full(readings.measured.shape, np.nan)
        self.jacobian = np.zeros((*self.computed.shape, len(self._at)))
        self.findings: dict[int, list[Finding]] = {}

    def move_to(self, values: Floats) -> None:
        """Solve every reading with these parameters, or raise a SolveError that names one which fails."""
        if np.array_equal(values, self._at):
            return
        self._at = np.full(len(values), np.nan)
        for part in self._parts:
            part.solve(values, self)
        undefined = ~np.isfinite(self.computed + self.jacobian.sum(axis=2)) & ~np.isnan(self._readings.measured)
        for row, column in np.argwhere(undefined).tolist():
            raise SolveError(f"{self._readings.table.place(row)}: {self._readings.paths[column]} is undefined there.")
        self._at = values.copy()


class _Rows:
    """Readings that share a model. Each starts from its own last solution, moved along its derivatives."""

    def __init__(self, network: "Network", readings: Readings, conditions: Conditions, parameters: Parameters) -> None:
        self._table, self._conditions, count = readings.table, conditions, len(conditions.rows)
        paths, first = [*conditions.paths, *parameters.paths], [*conditions.anchor, *parameters.first]
        model = self._model = ParametricModel(network, paths, first, conditions.settings)
        self._meters, self._sizes = readings.paths, parameters.sizes
        outputs = [model.readout.spot(path) for path in readings.paths]
        self._sensitivity = Sensitivity(model.model, outputs, model.variables)
        self._seeds = model.seeds[:, len(conditions.paths) :]
        own = model.first_solution()
        self._start = model.start if own is None else own.result._z
        self._solved_at = np.full((count, len(parameters.paths)), np.nan)
        self._differentiated_at = np.full(len(parameters.paths), np.nan)
        self._solutions = np.zeros((count, model.readout.layout.size))
        self._moves = np.zeros((*self._solutions.shape, len(parameters.paths)), np.float32)

    def solve(self, parameters: Floats, into: Predictions) -> None:
        model, (_, _, _, rows, conditions) = self._model, self._conditions
        values = np.hstack([conditions, np.tile(parameters, (len(rows), 1))])
        changes = parameters - self._solved_at
        predicted = self._solutions + np.einsum("rvp,rp->rv", self._moves, changes)
        derivatives_hold = (abs(parameters - self._differentiated_at) < _SAME_DERIVATIVES * self._sizes).all()
        if not derivatives_hold:
            self._differentiated_at = np.nan * parameters
        for position, (row, is_new) in enumerate(zip(rows.tolist(), np.isnan(changes[:, 0]).tolist(), strict=True)):
            try:
                found = None if is_new else model.near(values[position], predicted[position])
                found = found or model.solve(values[position], self._start if is_new else self._solutions[position])
                z, into.findings[row] = found.result._z, found.result._findings
                if derivatives_hold:
                    into.computed[row] = [found.result[path] for path in self._meters]
                else:
                    into.computed[row], into.jacobian[row], self._moves[position] = self._sensitivity.at(z, self._seeds)
            except SolveError as error:
                raise SolveError(f"{self._table.place(row)}: {error}") from None
            self._solutions[position], self._solved_at[position] = z, parameters
        if not derivatives_hold:
            self._differentiated_at = parameters.copy()
