"""SUNDIALS IDA, a variable-order BDF method with error control, on the network's residuals and exact Jacobian."""

import warnings
from contextlib import redirect_stdout
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from .._equations.layout import Floats
from .._equations.plan import Care
from .._equations.rows import Block
from .._flowsheet.points import Node
from .instant import Instant

_ALGEBRAIC_SLACK = 1e3
"""What stores nothing is only solved for, and need not be integrated so closely. Each row is solved again."""
_GROWTH = 10.0
_LARGEST_DENSE = 80
_EULER_ITERATIONS, _EULER_ACCURACY, _SETTLED = 40, 1e-3, 1e-3
"""An implicit step ends when what is stored moves by that share of the tolerance, and the rest by that of its scale."""


class Integrator:
    """IDA's y is the stored variables and then the algebraic ones, each over its scale."""

    def __init__(self, instant: Instant, tolerance: float) -> None:
        self._instant, self._tolerance = instant, tolerance
        self._variables = np.append(instant.stored, np.setdiff1d(instant.unknowns, instant.rates))
        size, self._count = len(self._variables), len(instant.stored)
        self._block = block = Block(instant.all_variables, instant.rows, np.append(self._variables, instant.rates))
        self._is_by_rate = block.entry_column >= size
        places, self._slots = np.unique(block.entry_column % size * size + block.entry_row, return_inverse=True)
        self._columns, self._rows = np.divmod(places, size)
        self._inputs = np.array(list(instant.schedules), np.intp)
        self._since, self._levels, self._ramps = 0.0, np.zeros(len(self._inputs)), np.zeros(len(self._inputs))

    def follow_inputs(self, time: float) -> None:
        """Take up the piece of each input that begins at `time`."""
        pieces = [schedule.piece_after(time) for schedule in self._instant.schedules.values()]
        self._since, (self._levels, self._ramps) = time, np.array(pieces).reshape(-1, 2).T

    def set_inputs(self, z: Floats, time: float) -> None:
        z[self._inputs] = self._levels + self._ramps * (time - self._since)
        z[self._inputs + self._instant.system.layout.first_rate] = self._ramps

    @property
    def inputs_are_level(self) -> bool:
        return not self._ramps.any()

    def restart(self, time: float, z: Floats) -> None:
        """From a solution of the instant, with no memory of the steps before it."""
        from sksundae.ida import IDA

        instant, block, size = self._instant, self._block, len(self._variables)
        self._z = z.copy()
        self._scale = self._scales(z)
        self._entry_scale = self._scale[block.entry_column % size]
        sizes = np.bincount(block.entry_row, np.abs(block.evaluate(z)[1]) * self._entry_scale, size)
        self._weights = 1 / np.where(sizes > 0, sizes, 1.0)
        self._entry_scale *= self._weights[block.entry_row]
        options: dict[str, Any] = {}
        if size > _LARGEST_DENSE:
            pattern = (np.ones(len(self._rows)), (self._rows.astype(np.int32), self._columns.astype(np.int32)))
            options = {"linsolver": "sparse", "sparsity": sparse.csc_matrix(pattern, (size, size))}
        absolute = self._tolerance * np.where(np.arange(size) < self._count, 0.1, _ALGEBRAIC_SLACK)
        with warnings.catch_warnings(
            action="ignore"
        ):  # that it uses our Jacobian, and not differences over the pattern
            self._ida = IDA(self._residuals, jacfn=self._jacobian, rtol=self._tolerance, atol=absolute, **options)
        rates = np.zeros(size)
        rates[: self._count] = z[instant.rates]
        self._ida.init_step(time, z[self._variables] / self._scale, rates / self._scale)

    def _scales(self, z: Floats) -> Floats:
        """Every flow has the greatest's, since near rest it is the root of a tiny difference of pressures."""
        ranges, variables = self._instant.ranges, self._variables
        ranges.greatest_flow = max(ranges.greatest_flow, self._greatest_flow(z))
        system = self._instant.system
        of_nodes = [system.root[family.variables("m")] for family in system.layout.of_type(Node)]
        is_flow = np.isin(variables, np.concatenate([system.flows, *of_nodes]))
        return np.asarray(np.abs(z[variables]) + ranges.floor(variables, z) + is_flow * ranges.greatest_flow)

    def _greatest_flow(self, z: Floats) -> float:
        return float(np.abs(z[self._instant.system.flows]).max(initial=0.0))

    def needs_a_restart(self, z: Floats) -> bool:
        """Whether the flows have outgrown their scale, as they do when a run that began at rest gets going."""
        return self._greatest_flow(z) > _GROWTH * self._instant.ranges.greatest_flow

    def step(self, towards: float) -> float | None:
        """One step, which does not pass `towards`. Gives the time reached, or None if there is no way on."""
        with redirect_stdout(None):  # it prints its failures, from which the run may well recover
            reached = self._ida.step(towards, "onestep", tstop=towards)
        return float(reached.t) if reached.success else None

    def moment(self, z: Floats) -> float:
        """A time so short that a straight line follows what is stored to within the tolerance."""
        fastest = np.abs(z[self._instant.rates] / self._scale[: self._count]).max()
        return float(np.sqrt(self._tolerance) / 10 / (fastest + 1e-300))

    def backward_euler(self, z: Floats, since: float, time: float) -> Floats | None:
        """Every variable after one implicit step from `z`, with no control of its error; None if it is not found."""
        self._z, size, span = z.copy(), len(self._variables), time - since
        start, residuals, matrix = z[self._variables] / self._scale, np.empty(size), np.empty(len(self._rows))
        ranges, y = self._instant.ranges, start
        low, high = (bounds[self._variables] / self._scale for bounds in (ranges.hard_lowest, ranges.hard_highest))
        for _ in range(_EULER_ITERATIONS):
            self._residuals(time, y, (y - start) / span, residuals)
            self._jacobian(time, y, (y - start) / span, residuals, 1 / span, matrix)
            try:
                step = splu(sparse.csc_array((matrix, (self._rows, self._columns)), (size, size))).solve(residuals)
            except RuntimeError:
                return None
            y = (y - step).clip((y + low) / 2, (y + high) / 2)
            if np.abs(step[: self._count]).max() < _EULER_ACCURACY * self._tolerance and np.abs(step).max() < _SETTLED:
                return self._unpacked(time, y, (y - start) / span).copy()
        return None

    def at(self, time: float) -> Floats:
        """Every variable, at a time within the last step."""
        found = self._ida.step(time, "normal")
        return self._unpacked(time, found.y, found.yp).copy()

    def _unpacked(self, time: float, y: Floats, rates: Floats) -> Floats:
        z = self._z
        z[self._variables] = y * self._scale
        z[self._instant.rates] = (rates * self._scale)[: self._count]
        self.set_inputs(z, time)
        return z

    def _residuals(self, time: float, y: Floats, rates: Floats, out: Floats) -> None:
        residuals = self._block.evaluate_nearby(self._unpacked(time, y, rates), Care.EXACT, False)[0] * self._weights
        out[:] = np.where(np.isfinite(residuals), residuals, 1e6)  # so that IDA tries a shorter step

    def _jacobian(self, time: float, y: Floats, rates: Floats, _: Floats, by_rate: float, out: Floats) -> None:
        entries = np.nan_to_num(self._block.evaluate(self._unpacked(time, y, rates))[1]) * self._entry_scale
        merged = np.bincount(self._slots, np.where(self._is_by_rate, by_rate * entries, entries))
        if out.ndim == 1:
            out[:] = merged
        else:
            out[:] = 0.0
            out[self._rows, self._columns] = merged
