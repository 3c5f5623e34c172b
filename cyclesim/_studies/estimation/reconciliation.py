"""Reconciliation after VDI 2048: the least weighted corrections that make a steady reading obey the network.

The network's equations are the constraints, and they are met by solving it. What is left is an unconstrained fit
of the adjusted quantities x to the readings y, whose covariance is S:

    minimise vᵀS⁻¹v, where v = f(x) − y        cov x = (FᵀS⁻¹F)⁻¹        cov v = S − F (cov x) Fᵀ

F holds the derivatives of the measured quantities f by x.
"""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy.special import chdtri

from ..._equations.layout import Floats, Layout, Mask
from ..._errors import CyclesimError, InputError, SolveError, SpecificationError, listing, suggestion
from ..._flowsheet.changes import demand_setpoints
from ..._quantities.units import to_si
from ..._results.sensitivity import Sensitivity
from ..._solver.checks import Finding
from ..answers import Assessment, Reconciliation
from ..arguments import one_line, path_list, require_distinct
from ..parametric import ParametricModel, Solution
from .deviations import Deviations, correlation_matrix
from .fitting import Fit, Parameters, best_fit
from .readings import Conditions, Readings, zero_reading
from .statistics import Covariance, covariance

if TYPE_CHECKING:
    from ..._network import Network

_SIGNIFICANCE = 0.05
_LEAST_VARIANCE = 0.1
"""Of a meter's own. VDI 2048's floor keeps a correction that is barely checked from being divided by nothing."""
_NO_CONDITIONS = Conditions({}, [], np.zeros(0), np.zeros(1, np.intp), np.zeros((1, 0)))


class Reconciler:
    """A network with its meters, compiled for any number of readings under like conditions."""

    def __init__(
        self, network: "Network", meters: Deviations, correlations: Floats, fit: Any, conditions: Conditions
    ) -> None:
        self._meters, self._correlations = meters, correlations
        network = network.copy().set(conditions.settings)
        self._parameters = Parameters(network, _adjusted(network, meters.paths, path_list(fit, "fit")), fit)
        paths = [*conditions.paths, *self._parameters.paths]
        require_distinct(network._sheet, paths)
        model = self.model = ParametricModel(network, paths, [*conditions.anchor, *self._parameters.first])
        spots = [model.readout.spot(path) for path in meters.paths]
        self._sensitivity = Sensitivity(model.model, spots, model.variables)
        self._seeds = model.seeds[:, len(conditions.paths) :]
        setpoints = demand_setpoints(network._sheet, meters.paths)
        read = [model.readout.spot(setpoints.get(path, path)) for path in meters.paths]
        adjusted = [model.readout.spot(path) for path in self._parameters.paths]
        self._reads = np.array([[own == spot for spot in read] for own in adjusted], bool).reshape(-1, len(read))
        """Which meters read each adjusted quantity itself."""
        self._is_demand = np.isin(self._parameters.paths, list(setpoints.values()))
        self._origin = model.first_solution()

    def reconcile(self, conditions: Floats, reading: Floats) -> Reconciliation:
        """One reading. A NaN is a meter that is out; a fixed quantity that it reads is found as if in `fit`."""
        used: Mask = ~np.isnan(reading)
        paths = [path for path, is_used in zip(self._meters.paths, used, strict=True) if is_used]
        deviations = self._meters.of(reading)[used]
        whitening = np.linalg.inv(np.linalg.cholesky(self._correlations[used][:, used])) / deviations
        state = _State(self._start(conditions, reading), self._sensitivity, self._seeds, self.model)

        def misfit(values: Floats) -> tuple[Floats, Floats]:
            state.move_to(np.concatenate([conditions, values]))
            computed, jacobian = state.computed[used], state.jacobian[used]
            for column in np.flatnonzero(~np.isfinite(computed + jacobian.sum(axis=1))):
                raise SolveError(f"{paths[column]} is undefined in this network, so it cannot be measured.")
            return whitening @ (computed - reading[used]), whitening @ jacobian

        fit = best_fit(self._parameters, misfit, state.solution.values[len(conditions) :])
        residuals, jacobian = misfit(fit.values)
        spread = covariance(jacobian * self._parameters.sizes)
        # A controller on its limit ignores its demand, which is then no unknown, and its meter is a check.
        is_ignored = self._is_demand & spread.idle
        self._require_determined(np.isinf(spread.errors) & ~is_ignored)
        factor = self._parameters.sizes[:, None] * spread.factor
        of_corrections = deviations**2 - ((state.jacobian[used] @ factor) ** 2).sum(axis=1)
        corrections = state.computed[used] - reading[used]
        tests = np.abs(corrections) / np.sqrt(np.maximum(of_corrections, _LEAST_VARIANCE * deviations**2))
        chi_square, freedom = float(residuals @ residuals), len(paths) - int((~is_ignored).sum())
        assessment = Assessment(
            adjusted=self._parameters.paths,
            factor=factor,
            tests=dict(zip(paths, tests.tolist(), strict=True)),
            chi_square=chi_square,
            degrees_of_freedom=freedom,
            passed=bool(not freedom or chi_square <= chdtri(freedom, _SIGNIFICANCE)),
        )
        doubts = [Finding("reconciliation", text) for text in self._doubts(fit, spread, assessment)]
        return Reconciliation(state.solution.result, assessment, doubts)

    def _start(self, conditions: Floats, reading: Floats) -> Solution:
        """The network at the readings of its fixed quantities or, if that has no solution, at its own values."""
        model, first = self.model, self._parameters.first
        reads = self._reads & ~np.isnan(reading)
        read = self._parameters.clipped(np.where(reads.any(axis=1), reading[reads.argmax(axis=1)], first))
        candidates = [np.concatenate([conditions, values]) for values in (read, first)]
        for values in candidates:
            if self._origin is not None and (found := model.on_branch(values, self._origin)):
                return found
        return model.solve(candidates[0], model.start)

    def _require_determined(self, is_loose: Mask) -> None:
        if loose := [self._parameters.paths[number] for number in np.flatnonzero(is_loose)]:
            raise SpecificationError(
                f"The readings cannot determine {listing(loose)}. Measure something more that"
                f" {'depends on it' if len(loose) == 1 else 'they affect differently'}, or fit fewer quantities.",
                paths=loose,
            )

    def _doubts(self, fit: Fit, spread: Covariance, assessment: Assessment) -> Iterator[str]:
        if not assessment.passed:
            suspects = f" Suspects, worst first: {listing(assessment.suspects, most=5)}" if assessment.suspects else ""
            yield (
                f"the corrections are too large for the stated deviations (chi-square {assessment.chi_square:.4g} on"
                f" {assessment.degrees_of_freedom} degrees of freedom), so a meter or the model is at fault.{suspects}"
            ).removesuffix(".")
        if not assessment.degrees_of_freedom:
            yield "there are only as many readings as adjusted quantities, so none is checked by the others"
        for group in spread.groups:
            yield f"the readings can barely tell {listing(self._parameters.paths[n] for n in group)} apart"
        for path in self._parameters.on_limits(fit.values):
            yield f"{path} ended on its limit, so the errors and the tests are only a guide"
        if fit.obstacle:
            yield "the corrections are not the least, since the network has no solution nearer to the readings"


class _State:
    """The latest solution of a fit, with what the meters would read there and its derivatives."""

    def __init__(self, start: Solution, sensitivity: Sensitivity, seeds: Floats, model: ParametricModel) -> None:
        self._sensitivity, self._seeds, self._model = sensitivity, seeds, model
        self._adopt(start)

    def move_to(self, values: Floats) -> None:
        if not np.array_equal(values, self.solution.values):
            found = self._model.on_branch(values, self.solution)
            if found is None:
                raise SolveError("The network has no solution on the way to the readings.")
            self._adopt(found)

    def _adopt(self, solution: Solution) -> None:
        self.computed, self.jacobian, _ = self._sensitivity.at(solution.result._z, self._seeds)
        self.solution = solution


def _adjusted(network: "Network", measured: list[str], fit: list[str]) -> list[str]:
    """The quantities that may change: those in `fit`, and the fixed ones that are measured. A demand is such a one."""
    sheet = network._sheet
    require_distinct(sheet, fit)
    setpoints = demand_setpoints(sheet, measured)
    places = [sheet.place(setpoints.get(path, path)) for path in measured]
    layout, paths = Layout(sheet), dict[tuple[str, str], str]()
    for path, place in zip(measured, places, strict=True):
        slot = layout.slot(place)
        if slot is not None and layout.fixed[slot] and not sheet.owner(place.element).bypassed:
            # A node's quantity can be read through a channel, but is set only under the node's own name.
            own = f"{place.element}.{place.quantity.name}" if place.element in sheet.components else path
            paths.setdefault((place.element, place.quantity.name), own)
    for path in fit:
        element, quantity = sheet.place(path)
        paths[element, quantity.name] = path
    return list(paths.values())


def reconcile(
    network: "Network", readings: Any, measured: Any, fit: Any, correlations: Any, outputs: Any
) -> Reconciliation | pd.DataFrame:
    meters = Deviations(network._sheet, measured, "measured")
    matrix = correlation_matrix(meters.paths, correlations)
    if not isinstance(readings, Mapping | pd.Series):
        return _reconcile_table(network, Readings(network, readings, meters), meters, matrix, fit, outputs)
    exact = {str(path): value for path, value in readings.items() if path not in meters.paths}
    if both := [path for path in path_list(fit, "fit") if path in exact]:
        raise InputError(f"{listing(both)} is in fit and has a reading, so it needs a standard deviation in measured.")
    reading = _one_reading(dict(readings.items()), meters)
    reconciler = Reconciler(network, meters, matrix, fit, _NO_CONDITIONS._replace(settings=exact))
    return reconciler.reconcile(np.zeros(0), reading)


def _one_reading(values: dict[Any, Any], meters: Deviations) -> Floats:
    reading = np.full(len(meters.paths), np.nan)
    for number, (path, dimension) in enumerate(zip(meters.paths, meters.dimensions, strict=True)):
        if path not in values:
            offer = suggestion(path, [str(other) for other in values if other not in meters.paths])
            raise InputError(f"{path} is measured, but has no reading; for a meter that is out, give None.{offer}")
        if pd.isna(values[path]) is not True:
            reading[number] = to_si(values[path], dimension, f"The reading of {path}")
    for number in np.flatnonzero(meters.of(reading) == 0).tolist():
        raise zero_reading(meters.paths[number])
    if np.isnan(reading).all():
        raise InputError("Every meter is out, so there is nothing to reconcile.")
    return reading


def _reconcile_table(
    network: "Network", readings: Readings, meters: Deviations, correlations: Floats, fit: Any, outputs: Any
) -> pd.DataFrame:
    """Each row on its own. One that fails has its reason, and stops nothing."""
    fitted = path_list(fit, "fit")
    paths = list(dict.fromkeys([*meters.paths, *fitted, *path_list(outputs, "outputs")]))
    count = len(readings.measured)
    values, errors = np.full((2, count, len(paths)), np.nan)
    verdicts: list[tuple[Any, ...]] = [(np.nan, 0, False, "", "", "It has no measurement.")] * count
    for row in readings.incomplete:
        verdicts[row] = (*verdicts[row][:-1], "It has an empty cell in a column that is set.")
    for conditions in readings.conditions(fitted):
        reconciler = Reconciler(network, meters, correlations, fit, conditions)
        reconciler.model.require(paths)
        for row, own in zip(conditions.rows.tolist(), conditions.values, strict=True):
            try:
                state = reconciler.reconcile(own, readings.measured[row])
                errors[row], values[row] = state._errors_of(paths), [state[path] for path in paths]
            except CyclesimError as error:
                if isinstance(error, SpecificationError) and not np.isnan(readings.measured[row]).any():
                    raise
                verdicts[row] = (*verdicts[row][:-1], one_line(error))
            else:
                texts = ", ".join(state.suspects), one_line(" ".join(state.warnings)), ""
                verdicts[row] = (state.chi_square, state.degrees_of_freedom, state.passed, *texts)
    headings = ["chi_square", "degrees_of_freedom", "passed", "suspects", "warnings", "error"]
    repeated = {*readings.index.names, *headings} & readings.points.labels.keys()
    given = {heading: cells for heading, cells in readings.points.shown().items() if heading not in repeated}
    parts = (
        pd.DataFrame(given, pd.RangeIndex(count)),
        pd.DataFrame(values, columns=paths),
        pd.DataFrame(errors, columns=[f"error of {path}" for path in paths]),
        pd.DataFrame(verdicts, columns=headings),
    )
    return pd.concat(parts, axis=1).set_axis(readings.index)
