"""The operating cases of a trial design: each frozen, solved and differentiated through the freezing.

A case depends on the design in two ways. Its laws hold design values as constants, and some of its fixed numbers
are design values: a held efficiency, a setting of "design", a flow that nothing freed. The chain rule takes the
derivative of each from the design's own Jacobian.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from enum import Enum
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..._equations.layout import Floats, Indices
from ..._errors import CyclesimError, InputError, SolveError
from ..._flowsheet.changes import demand_setpoints, design_place
from ..._flowsheet.flowsheet import Flowsheet, Place
from ..._flowsheet.formula import Formula
from ..._quantities.settings import is_word
from ..._results.result import Result
from ..._results.sensitivity import DesignValue, Sensitivity
from ..._solver.checks import Finding
from ..parametric import ParametricModel, Solution
from ..workers import Parcel
from .formulas import Formulas, read_formula
from .problem import Case

if TYPE_CHECKING:
    from ..._network import Network

_HALVINGS = 7


class Effort(Enum):
    CONTINUE = "only from a solution nearby, or from the design point"
    SEARCH = "from nothing too, and with the reason for a failure"
    MEASURE = "and, if it fails, find how much of the way from the design point it can go"


class CaseAnswer(NamedTuple):
    """A case at one design. `values` holds its part of each total, then what it constrains. `gradients` has a
    column for each quantity that the design varies, then for each that the case does."""

    z: Floats
    findings: list[Finding]
    values: Floats
    gradients: Floats


class Unmet(NamedTuple):
    """A case without a solution. `shortfall` is the share of the way from the design point that it cannot go."""

    reason: str
    shortfall: float = 1.0


class Request(NamedTuple):
    """A case, the values of what it varies, and its solution at a design nearby."""

    case: Case
    choice: Floats
    start: Floats | None


class Trial(NamedTuple):
    """A trial design: the values of what it varies, and its solution."""

    values: Floats
    z: Floats


@dataclass(frozen=True)
class CaseBatch:
    """Some of the cases, by number, at one design."""

    design: Trial
    effort: Effort
    rows: Indices
    requests: Sequence[Request]

    def only(self, position: int) -> "CaseBatch":
        return replace(self, rows=self.rows[position : position + 1], requests=[self.requests[position]])


class CaseJob:
    """A network, what its design varies and what is summed over its cases, in a form that is cheap to send."""

    def __init__(self, network: "Network", paths: list[str], first: Floats, summands: list[Formula]) -> None:
        self._parcel, self._paths, self._first, self._summands = Parcel(network), paths, first, summands

    def solve(self, batch: CaseBatch) -> dict[int, CaseAnswer | Unmet]:
        """By case. One that fails rules the design out, so the rest are left, unless shortfalls are wanted."""
        answers = {}
        for row, request in zip(batch.rows.tolist(), batch.requests, strict=True):
            try:
                answers[row] = self._design().frozen(batch.design, request).answer(request, batch.effort)
            except CyclesimError as error:
                error.args = (f"In the case '{request.case.name}': {error}",)
                if not isinstance(error, SolveError):
                    raise
                answers[row] = Unmet(str(error))
            if isinstance(answers[row], Unmet) and batch.effort is not Effort.MEASURE:
                break
        return answers

    def failed(self, rows: Indices, reason: str) -> dict[int, CaseAnswer | Unmet]:
        return dict.fromkeys(rows.tolist(), Unmet(reason))

    def result(self, design: Trial, request: Request, answer: CaseAnswer) -> Result:
        return Result(self._design().frozen(design, request).model.readout, answer.z, answer.findings)

    def release(self) -> None:
        self._parcel.release()

    def _design(self) -> "_Design":
        return self._parcel.built(None, lambda network: _Design(network, self._paths, self._first, self._summands))


class _Design:
    """A worker's own copy of the design, with the frozen networks of the latest trial."""

    def __init__(self, network: "Network", paths: list[str], first: Floats, summands: list[Formula]) -> None:
        self.network, self._summands = network, summands
        self._model = ParametricModel(network, paths, first)
        self._formulas: dict[str, Formulas] = {}
        self._sensitivities: dict[tuple[DesignValue, ...], Sensitivity] = {}
        self._frozen: dict[str, _Frozen] = {}
        self.result, self.values = Result(self._model.readout, np.zeros(0), []), first
        sheet = network._sheet
        bypassed = {name for name, component in sheet.components.items() if component.bypassed}
        self.idle = {path: number for number, path in enumerate(paths) if sheet.place(path).element in bypassed}
        """What is varied but bypassed at design, such as the setpoint of a controller that only the cases use."""

    def frozen(self, trial: Trial, request: Request) -> "_Frozen":
        if trial.z is not self.result._z and not np.array_equal(trial.z, self.result._z, equal_nan=True):
            self.result, self._frozen = Result(self._model.readout, trial.z, []), {}
        self.values = trial.values
        case, structure = request.case, request.case.structure
        if structure not in self._formulas:
            own = [read_formula(self.network._sheet, limits.path) for limits in case.constraints]
            self._formulas[structure] = Formulas([*self._summands, *own])
        if structure not in self._frozen:
            self._frozen[structure] = _Frozen(self, request, self._formulas[structure])
        return self._frozen[structure]

    def derivatives(self, wanted: Sequence[DesignValue]) -> Floats:
        """How each design value changes with each quantity that the design varies."""
        model, key = self._model, tuple(wanted)
        if key not in self._sensitivities:
            layout = model.readout.layout
            quantities = (layout.family(layout.number[element]).kind.type._quantity(name) for element, name in key)
            places = [Place(element, q) for (element, _), q in zip(key, quantities, strict=True) if q is not None]
            self._sensitivities[key] = Sensitivity(model.model, [*map(model.readout.spot_of, places)], model.variables)
        derivatives = self._sensitivities[key].at(self.result._z, model.seeds)[1]
        # What has no derivative, as in an idle stream, is taken to stay as it is.
        return np.where(np.isfinite(derivatives), derivatives, 0.0)


class _Frozen:
    """One trial design, frozen for all the cases of one structure."""

    def __init__(self, design: _Design, request: Request, formulas: Formulas) -> None:
        case, network, self._design, self._formulas = request.case, design.network, design, formulas
        frozen, was_frozen = network.off_design(design.result, case.table), network._sheet.design is not None
        stated = _stated(frozen.copy().set(case.settings)._sheet, case)
        passed_on = {path: n for path, n in design.idle.items() if _name(frozen._sheet.place(path)) not in stated}
        self._passed_on = list(passed_on.values())
        paths = [*case.given, *case.varied, *passed_on]
        model = self.model = ParametricModel(frozen, paths, self._values(request), case.settings)
        layout = model.readout.layout
        inherited = {
            slot: source
            for place, source in _inherited(model.model.sheet, stated, was_frozen)
            if (slot := layout.slot(place)) is not None and layout.fixed[slot]
        }
        outputs = [model.readout.spot(path) for path in formulas.paths]
        inputs = [*model.variables, *inherited]
        self._sensitivity = Sensitivity(model.model, outputs, inputs, by_design=not was_frozen)
        by_design = design.derivatives([*inherited.values(), *self._sensitivity.design_values])
        _, by_choice, by_passed_on = np.split(model.seeds, np.cumsum([len(case.given), len(case.varied)]), axis=1)
        self._seeds = np.block(
            [
                [by_passed_on @ np.eye(len(design.values))[self._passed_on], by_choice],
                [by_design, np.zeros((len(by_design), by_choice.shape[1]))],
            ]
        )

    def answer(self, request: Request, effort: Effort) -> CaseAnswer | Unmet:
        solution = self._solution(request, effort)
        if solution is None:
            shortfall = self._shortfall(self._values(request)) if effort is Effort.MEASURE else 1.0
            return Unmet(f"The case '{request.case.name}' has no solution.", shortfall)
        z = solution.result._z
        values, gradients = self._formulas(*self._sensitivity.at(z, self._seeds)[:2])
        return CaseAnswer(z, solution.result._findings, values, gradients)

    def _solution(self, request: Request, effort: Effort) -> Solution | None:
        model, values = self.model, self._values(request)
        fits = request.start is not None and len(request.start) == model.readout.layout.size
        if fits and request.start is not None and (found := model.near(values, request.start)):
            return found
        if effort is Effort.SEARCH or model.start is None:
            return model.solve(values, model.start)
        return model.near(values, model.start)

    def _shortfall(self, values: Floats) -> float:
        model, origin, start = self.model, values.copy(), self.model.start
        if start is None:
            return 1.0
        origin[model.live] = start[model.variables]
        reached, beyond = 0.0, 1.0
        for _ in range(_HALVINGS):
            share = (reached + beyond) / 2
            if found := model.near(origin + share * (values - origin), start):
                reached, start = share, found.result._z
            else:
                beyond = share
        return 1 - reached

    def _values(self, request: Request) -> Floats:
        return np.array([*request.case.given.values(), *request.choice, *self._design.values[self._passed_on]])


def _name(place: Place) -> DesignValue:
    return place.element, place.quantity.name


def _stated(frozen: Flowsheet, case: Case) -> dict[DesignValue, bool]:
    """The quantities that a case or its table gives a value, and for each whether that is the word "design"."""
    table: Mapping[str, object] = frozen.tables[case.table] if isinstance(case.table, str) else case.table or {}
    own = {**case.settings, **dict.fromkeys([*case.given, *case.varied], 0.0)}
    stated = {}
    for settings in (table, own):
        setpoints = demand_setpoints(frozen, list(settings))
        for path, value in settings.items():
            with suppress(InputError):  # an option or a fluid
                stated[_name(frozen.place(setpoints.get(path, path)))] = is_word(value, "design")
    return stated


def _inherited(
    frozen: Flowsheet, stated: dict[DesignValue, bool], was_frozen: bool
) -> Iterator[tuple[Place, DesignValue]]:
    """Each fixed quantity of a case that has its value from the trial design, with the value that it takes."""
    for path in frozen.fixed_paths():
        place = frozen.place(path)
        source = place if was_frozen else design_place(frozen, path)
        if source is None:
            continue
        # Left alone a quantity keeps its own design value. It takes another's, as a setpoint may, only if told to.
        if (stated[_name(place)] and not was_frozen) if _name(place) in stated else _name(source) == _name(place):
            yield place, _name(source)
