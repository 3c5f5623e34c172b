"""The best point within bounds and constraints, and the Pareto front between two goals."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from math import inf
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..._equations.layout import Floats
from ..._errors import InputError, SolveError, listing
from ..._results.result import Result
from ..answers import Optimum
from ..arguments import Limits, amount, path_list, present_values, read_bounds, whole_number
from ..parametric import ParametricModel
from ..workers import Workers
from .formulas import Formulas, read_formula, summands
from .local_search import LocalSearch, Outcome
from .objective import Objective, Point
from .problem import Goal, read_cases, read_constraints
from .restoration import restored

if TYPE_CHECKING:
    import pandas as pd

    from ..._network import Network

_SPARE_POINTS = 32
"""So many more points are tried, in search of starts that solve."""
_STARTS_BEFORE_INFEASIBLE = 4
_ON_LIMIT = 1e-6
_LEAST_LOSS = 1e-7
"""Of its range. A loss of exactly zero is frozen without its law, and a case would not feel it grow."""


class Question(NamedTuple):
    """The arguments that `optimize` and `trade_off` share, as the user gave them."""

    vary: Any
    subject_to: Any
    cases: Any
    starts: Any
    workers: Any
    executor: Any


class _Choice(NamedTuple):
    """What was chosen for the design or for one case. `values` are those of what it varies and constrains."""

    varied: list[str]
    binding: dict[str, str]
    values: dict[str, float]


class Search:
    """The varied quantities, the constraints and the cases, which one goal after another can be put to."""

    def __init__(self, network: "Network", question: Question) -> None:
        self._network, sheet = network, network._sheet
        self._starts = whole_number(question.starts, "starts")
        self.workers = Workers(question.workers, question.executor)
        self._cases = read_cases(sheet, question.cases)
        only_cases_vary = not question.vary and any(case.bounds for case in self._cases)
        self._bounds = [] if only_cases_vary else read_bounds(sheet, question.vary)
        for number, (path, low, high) in enumerate(self._bounds):
            if self._cases and low == 0 and sheet.place(path).quantity.twin:
                self._bounds[number] = Limits(path, _LEAST_LOSS * high, high)
        self._constraints = read_constraints(sheet, question.subject_to)
        self._first = self._first_values()
        paths = [limits.path for limits in self._bounds]
        self.model = ParametricModel(network, paths, self._first[: len(paths)])

    @contextmanager
    def objective(self, goal: Goal, also: Sequence[Limits] = ()) -> Iterator[Objective]:
        constraints = [*self._constraints, *also]
        objective = Objective(self._network, self.model, goal, self._bounds, constraints, self._cases, self.workers)
        try:
            yield objective
        finally:
            objective.release()

    def best(self, goal: Goal, also: Sequence[Limits] = (), near: Optimum | None = None) -> Optimum:
        first = self._first
        if near is not None:
            first = np.array([value for part in (near, *near.cases.values()) for value in part.varied.values()])
        with self.objective(goal, also) as objective:
            outcomes: list[Outcome] = []
            for start in islice(self._starting_points(objective, first), max(self._starts, _STARTS_BEFORE_INFEASIBLE)):
                outcomes.append(LocalSearch(objective, start).run())
                if len(outcomes) >= self._starts and any(outcome.feasible for outcome in outcomes):
                    break
            if not outcomes:
                raise SolveError(
                    f"The network solves at none of the {objective.failures} points tried within the bounds."
                    f" At the first: {objective.reasons[0]}"
                )
            if not any(outcome.feasible for outcome in outcomes):
                raise self._infeasible(objective, [outcome.point for outcome in outcomes])
            return self._optimum(objective, min((o for o in outcomes if o.feasible), key=lambda o: o.point.values[0]))

    def _first_values(self) -> Floats:
        """Where the search starts: at what a case sets, else at what the network has, else in the middle."""
        bounds = [*self._bounds, *(limits for case in self._cases for limits in case.bounds)]
        paths = list(dict.fromkeys(limits.path for limits in bounds))
        present = dict(zip(paths, present_values(self._network, paths), strict=True))
        values = [present[limits.path] for limits in self._bounds]
        values += [case.numbers.get(path, present[path]) for case in self._cases for path in case.varied]
        low, high = np.array([limits[1:] for limits in bounds]).T
        return np.asarray(np.where(np.isnan(values), (low + high) / 2, np.clip(values, low, high)))

    def _starting_points(self, objective: Objective, first: Floats) -> Iterator[Point]:
        """The network's own point, then a sequence that fills the box evenly and is the same every time."""
        at: Floats | None = objective.position_of(first)
        if at is not None and objective.point(at, afresh=True) is None:
            at = restored(objective, at)
        if at is not None and (point := objective.point(at, afresh=True)):
            yield point
        from scipy.stats import qmc

        # What the cases vary stays as it was: among many such choices, some would always fail.
        count = len(self._bounds) or len(first)
        for spread in qmc.Halton(count, seed=0).random(self._starts + _SPARE_POINTS):
            if point := objective.point(np.append(spread, objective.position_of(first)[count:]), afresh=True):
                yield point

    def _optimum(self, objective: Objective, outcome: Outcome) -> Optimum:
        point, doubt = outcome.point, _doubt(objective, outcome)
        results, best = objective.case_results(point), float(point.values[0] * objective.goal.sign)
        design, *choices = (_choice(objective, point, part) for part in range(1 + len(results)))
        cases = {
            case.name: Optimum(result, own.varied, own.binding, objective=best, values=own.values)
            for case, result, own in zip(self._cases, results, choices, strict=True)
        }
        result = point.design.result
        values = {**design.values, **self._totals(result, results), objective.goal.path: best}
        return Optimum(result, design.varied, design.binding, doubt, objective=best, values=values, cases=cases)

    def _totals(self, design: Result, results: list[Result]) -> dict[str, float]:
        """The named formulas that sum over the cases, which the design alone cannot give."""
        sheet = self._network._sheet
        named = {name: formula for name in sheet.formulas if (formula := read_formula(sheet, name)).totals}
        if not (named and results):
            return {}
        formulas = Formulas(list(named.values()))
        parts = Formulas(summands(sheet, formulas.totals))
        weighted = [case.weight * parts.of(r) for case, r in zip(self._cases, results, strict=True) if case.weight]
        totals = sum(weighted, np.zeros(len(formulas.totals)))
        return dict(zip(named, formulas.of(design, totals).tolist(), strict=True))

    def _infeasible(self, objective: Objective, points: list[Point]) -> SolveError:
        sheet, sizes = self._network._sheet, points[0].sizes[1:]
        nearest = min(points, key=lambda point: float(np.linalg.norm(objective.excess(point) / sizes)))
        excesses, missed = objective.excess(nearest), []
        for place, rows in zip(["", *(f" in the case '{c.name}'" for c in self._cases)], objective.rows, strict=True):
            for row in np.r_[rows][excesses[rows] != 0]:
                path, low, high = objective.constraints[row]
                wanted = "" if low == high else "at most " if excesses[row] > 0 else "at least "
                found, limit = (
                    amount(sheet, path, v) for v in (nearest.values[1 + row], high if excesses[row] > 0 else low)
                )
                missed.append(f"{path} is {found}{place} but must be {wanted}{limit}")
        chosen = zip(self.model.paths, nearest.design.values.tolist(), strict=True)
        where = listing(f"{path} = {amount(sheet, path, value)}" for path, value in chosen)
        return SolveError(
            "The problem is infeasible: no point found within the bounds meets the constraints."
            f" At the nearest, {f'where {where}, ' if where else ''}{listing(missed, most=6)}."
        )


def optimize(network: "Network", goals: list[Goal], question: Question) -> Optimum:
    if len(goals) != 1:
        raise InputError("optimize() takes one path, as either minimize= or maximize=. For two, use trade_off().")
    search = Search(network, question)
    with search.workers:
        return search.best(goals[0])


def trade_off(network: "Network", goals: list[Goal], question: Question, points: Any, outputs: Any) -> "pd.DataFrame":
    """The Pareto front, by the ε-constraint method: the first goal is made best while the second is held to levels."""
    import pandas as pd

    if len(goals) != 2 or goals[0].path == goals[1].path:
        raise InputError("trade_off() takes two different paths in all, under minimize= and maximize=.")
    count, (first, second) = whole_number(points, "points", least=2), goals
    search, shown = Search(network, question), path_list(outputs, "outputs")
    search.model.require(shown)
    read_formula(network._sheet, second.path)

    def at_most(level: float) -> list[Limits]:
        return [Limits(second.path, *((-inf, level) if second.sign > 0 else (level, inf)))]

    with search.workers:
        curve = [search.best(first, at_most(second.sign * inf))]
        far_end = search.best(second)
        levels = np.linspace(curve[0][second.path], far_end.objective, count)
        if second.sign * (levels[0] - levels[-1]) > 1e-9 * np.abs(levels).max():
            # The far end meets every level, so a search from it cannot come back empty-handed.
            curve += [search.best(first, at_most(level), near=far_end) for level in levels[1:].tolist()]
    columns = list(dict.fromkeys([first.path, second.path, *search.model.paths, *shown]))
    table = pd.DataFrame([[point[path] for path in columns] for point in curve], columns=columns)
    return table.assign(warnings=[" ".join(point.warnings) for point in curve])


def _doubt(objective: Objective, outcome: Outcome) -> str:
    """Why an optimum may not be exact, if there is a reason."""
    if outcome.edge is None:
        return "" if outcome.settled else "the search was still improving when it was ended"
    known = len(objective.reasons)
    objective.point(outcome.edge.beyond, afresh=True)
    reason = "".join(f" Just beyond: {reason}" for reason in objective.reasons[known:])
    return f"it lies at the edge of what solves; a constraint would place it more exactly.{reason}".removesuffix(".")


def _choice(objective: Objective, point: Point, part: int) -> _Choice:
    """What was chosen for the design, which is part 0, or for one of the cases, and what holds it there."""
    coordinates, rows = objective.coordinates[part], objective.rows[part]
    paths = [limits.path for limits in objective.bounds[coordinates]]
    choice = _Choice(paths, {}, dict(zip(paths, objective.values_at(point.at)[coordinates].tolist(), strict=True)))
    for path, at in zip(choice.varied, point.at[coordinates], strict=True):
        if min(at, 1 - at) < _ON_LIMIT:
            choice.binding[path] = "lower" if at < 0.5 else "upper"
    constrained = zip(objective.constraints[rows], point.values[1:][rows].tolist(), point.sizes[1:][rows], strict=True)
    for (path, low, high), found, size in constrained:
        choice.values[path] = found
        if low == high:
            choice.binding[path] = "equal"
        elif min(found - low, high - found) < _ON_LIMIT * size:
            choice.binding[path] = "lower" if found - low < high - found else "upper"
    return choice
