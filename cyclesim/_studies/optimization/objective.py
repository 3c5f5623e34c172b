"""The objective and the constraints over the unit box of the varied quantities, with exact gradients."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._equations.layout import Floats
from ..._errors import SolveError
from ..._results.result import Result
from ..arguments import Limits
from ..parametric import ParametricModel
from .problem import Goal


@dataclass
class Point:
    """A point that solved. `values` holds the objective, then each constrained quantity."""

    at: Floats
    result: Result
    values: Floats
    gradients: Floats

    @cached_property
    def sizes(self) -> Floats:
        """How much each value changes across the box, judged from here."""
        change = np.maximum(np.linalg.norm(self.gradients, axis=1), 1e-3 * np.abs(self.values))
        return np.where(change > 0, change, 1.0)


class Objective:
    """It remembers every point, and starts each solve from the nearest one that solved."""

    def __init__(
        self, model: ParametricModel, bounds: Sequence[Limits], goal: Goal, constraints: Sequence[Limits]
    ) -> None:
        self.model, self.bounds, self.goal, self.constraints = model, bounds, goal, constraints
        self.paths = [goal.path, *(limits.path for limits in constraints)]
        model.require(self.paths)
        self._lowest, self._highest = np.array([limits[1:] for limits in bounds]).T
        self.low, self.high = np.array([limits[1:] for limits in constraints]).reshape(-1, 2).T
        self.points: list[Point] = []
        self.failures = 0
        self.reasons: list[str] = []
        self._seen: dict[bytes, Point | None] = {}

    def position_of(self, values: Floats) -> Floats:
        return np.asarray(np.clip((values - self._lowest) / (self._highest - self._lowest), 0, 1))

    def point(self, at: Floats, afresh: bool = False) -> Point | None:
        """None where the network does not solve. Only `afresh` is it solved if no neighbour leads there."""
        at = np.where(at < 1e-12, 0.0, np.where(at > 1 - 1e-12, 1.0, at))
        key = at.tobytes()
        if self._seen.get(key) is None and (afresh or key not in self._seen):
            self._seen[key] = point = self._solved(at, afresh)
            if point is None:
                self.failures += 1
            else:
                self.points.append(point)
        return self._seen[key]

    def excess(self, point: Point) -> Floats:
        """By how much each constrained quantity lies above (+) or below (−) its limits."""
        return point.values[1:] - np.clip(point.values[1:], self.low, self.high)

    def _solved(self, at: Floats, afresh: bool) -> Point | None:
        recent, start = self.points[-50:], self.model.start
        if recent:
            start = recent[np.abs(np.array([point.at for point in recent]) - at).sum(axis=1).argmin()].result._z
        values = np.clip((1 - at) * self._lowest + at * self._highest, self._lowest, self._highest)
        try:
            found = self.model.solve(values, start) if afresh or start is None else self.model.near(values, start)
            if found is None:
                return None
            result = found.result
            read = np.array([result[path] for path in self.paths])
            gradients = result._jacobian(self.paths, self.model.paths) * (self._highest - self._lowest)
            for path, total in zip(self.paths, read + gradients.sum(axis=1), strict=True):
                if not np.isfinite(total):
                    raise SolveError(f"{path} is undefined there.")
        except SolveError as error:
            self.reasons.append(str(error))
            return None
        read[0] *= self.goal.sign
        gradients[0] *= self.goal.sign
        return Point(at, result, read, gradients)
