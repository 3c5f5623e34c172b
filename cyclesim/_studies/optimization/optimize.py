"""The best point within bounds and constraints, and the curve of best compromises between two goals."""

from collections.abc import Iterator, Sequence
from itertools import islice
from math import inf
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._equations.layout import Floats
from ..._errors import InputError, SolveError, listing
from ..answers import Optimum
from ..arguments import Limits, amount, path_list, present_values, read_bounds, whole_number
from ..parametric import ParametricModel
from .local_search import LocalSearch, Outcome
from .objective import Objective, Point
from .problem import Goal, read_constraints

if TYPE_CHECKING:
    import pandas as pd

    from ..._network import Network

_SPARE_POINTS = 32
"""So many more points are tried, in search of starts that solve."""
_STARTS_BEFORE_INFEASIBLE = 4
_ON_LIMIT = 1e-6


class Search:
    """The varied quantities and the constraints, which one goal after another can be put to."""

    def __init__(self, network: "Network", vary: Any, subject_to: Any, starts: Any) -> None:
        self._starts = whole_number(starts, "starts")
        self._bounds = read_bounds(network._sheet, vary)
        self._constraints = read_constraints(network._sheet, subject_to)
        paths = [limits.path for limits in self._bounds]
        low, high = np.array([limits[1:] for limits in self._bounds]).T
        present = present_values(network, paths)
        self.model = ParametricModel(
            network, paths, np.where(np.isnan(present), (low + high) / 2, np.clip(present, low, high))
        )

    def best(self, goal: Goal, also: Sequence[Limits] = (), near: Optimum | None = None) -> Optimum:
        objective = Objective(self.model, self._bounds, goal, [*self._constraints, *also])
        first = self.model.first if near is None else np.array(list(near.varied.values()))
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
            raise _infeasible(objective, [outcome.point for outcome in outcomes])
        best = min((o for o in outcomes if o.feasible), key=lambda outcome: outcome.point.values[0])
        return Optimum(best.point.result, self.model.paths, _binding(objective, best.point), _doubt(objective, best))

    def _starting_points(self, objective: Objective, first: Floats) -> Iterator[Point]:
        """The network's own point, then a sequence that fills the box evenly and is the same every time."""
        if point := objective.point(objective.position_of(first), afresh=True):
            yield point
        from scipy.stats import qmc

        spread = qmc.Halton(len(first), seed=0).random(self._starts + _SPARE_POINTS)
        yield from filter(None, (objective.point(at, afresh=True) for at in spread))


def optimize(network: "Network", goals: list[Goal], vary: Any, subject_to: Any, starts: Any) -> Optimum:
    if len(goals) != 1:
        raise InputError("optimize() takes one path, as either minimize= or maximize=. For two, use trade_off().")
    return Search(network, vary, subject_to, starts).best(goals[0])


def trade_off(
    network: "Network", goals: list[Goal], vary: Any, subject_to: Any, starts: Any, points: Any, outputs: Any
) -> "pd.DataFrame":
    """The first goal is made best while the second is held to evenly spaced levels (the ε-constraint method)."""
    import pandas as pd

    if len(goals) != 2 or goals[0].path == goals[1].path:
        raise InputError("trade_off() takes two different paths in all, under minimize= and maximize=.")
    count, (first, second) = whole_number(points, "points", least=2), goals
    search = Search(network, vary, subject_to, starts)
    columns = list(dict.fromkeys([first.path, second.path, *search.model.paths, *path_list(outputs, "outputs")]))
    search.model.require(columns)
    curve, far_end = [search.best(first)], search.best(second)
    levels = np.linspace(curve[0][second.path], far_end[second.path], count)
    if second.sign * (levels[0] - levels[-1]) > 1e-9 * np.abs(levels).max():
        for level in levels[1:].tolist():
            held = Limits(second.path, *((-inf, level) if second.sign > 0 else (level, inf)))
            # The far end meets every level, so a search from it cannot come back empty-handed.
            curve.append(search.best(first, [held], near=far_end))
    table = pd.DataFrame([[point[path] for path in columns] for point in curve], columns=columns)
    return table.assign(warnings=[" ".join(point.warnings) for point in curve])


def _doubt(objective: Objective, outcome: Outcome) -> str:
    if outcome.edge is not None:
        known = len(objective.reasons)
        objective.point(outcome.edge.beyond, afresh=True)
        reason = "".join(f" Just beyond: {reason}" for reason in objective.reasons[known:])
        return f"it lies at the edge of what solves; a constraint would place it more exactly.{reason}".removesuffix(
            "."
        )
    return "" if outcome.settled else "the search was still improving when it was ended"


def _binding(objective: Objective, point: Point) -> dict[str, str]:
    binding = {}
    for limits, at in zip(objective.bounds, point.at, strict=True):
        if min(at, 1 - at) < _ON_LIMIT:
            binding[limits.path] = "lower" if at < 0.5 else "upper"
    for (path, low, high), value, size in zip(objective.constraints, point.values[1:], point.sizes[1:], strict=True):
        if low == high:
            binding[path] = "equal"
        elif min(value - low, high - value) < _ON_LIMIT * size:
            binding[path] = "lower" if value - low < high - value else "upper"
    return binding


def _infeasible(objective: Objective, points: list[Point]) -> SolveError:
    sizes = points[0].sizes[1:]
    nearest = min(points, key=lambda point: float(np.linalg.norm(objective.excess(point) / sizes)))
    result, missed = nearest.result, []

    def shown(path: str, value: float) -> str:
        return amount(value, objective.model.readout.spot(path).quantity)

    for (path, low, high), excess in zip(objective.constraints, objective.excess(nearest), strict=True):
        if excess:
            wanted = "" if low == high else "at most " if excess > 0 else "at least "
            limit = shown(path, high if excess > 0 else low)
            missed.append(f"{path} is {shown(path, result[path])} but must be {wanted}{limit}")
    where = listing(f"{path} = {shown(path, result[path])}" for path in objective.model.paths)
    return SolveError(
        f"The problem is infeasible: no point found within the bounds meets the constraints."
        f" At the nearest, where {where}, {listing(missed)}."
    )
