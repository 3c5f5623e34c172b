"""The objective and the constraints over the unit box of the varied quantities, with exact slopes."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._equations.layout import Floats
from .._errors import SolveError
from .._results.result import Result
from .probe import Probe
from .problem import Goal, Limits


@dataclass
class Site:
    """A point that solved. `values` holds the objective, then each constrained quantity."""

    at: Floats
    result: Result
    values: Floats
    slopes: Floats

    @cached_property
    def sizes(self) -> Floats:
        """How much each value changes across the box, judged from here."""
        change = np.maximum(np.linalg.norm(self.slopes, axis=1), 1e-3 * np.abs(self.values))
        return np.where(change > 0, change, 1.0)


class Landscape:
    """It remembers every point, and starts each solve from the nearest one that solved."""

    def __init__(self, probe: Probe, bounds: Sequence[Limits], goal: Goal, constraints: Sequence[Limits]) -> None:
        self.probe, self.bounds, self.goal, self.constraints = probe, bounds, goal, constraints
        self.paths = [goal.path, *(limits.path for limits in constraints)]
        probe.require(self.paths)
        self._lowest, self._highest = np.array([limits[1:] for limits in bounds]).T
        self.low, self.high = np.array([limits[1:] for limits in constraints]).reshape(-1, 2).T
        self.sites: list[Site] = []
        self.failures = 0
        self.reasons: list[str] = []
        self._seen: dict[bytes, Site | None] = {}

    def in_box(self, values: Floats) -> Floats:
        return np.asarray(np.clip((values - self._lowest) / (self._highest - self._lowest), 0, 1))

    def site(self, at: Floats, afresh: bool = False) -> Site | None:
        """None where the network does not solve. Only `afresh` is it solved if no neighbour leads there."""
        at = np.where(at < 1e-12, 0.0, np.where(at > 1 - 1e-12, 1.0, at))
        key = at.tobytes()
        if self._seen.get(key) is None and (afresh or key not in self._seen):
            self._seen[key] = site = self._solved(at, afresh)
            if site is None:
                self.failures += 1
            else:
                self.sites.append(site)
        return self._seen[key]

    def excess(self, site: Site) -> Floats:
        """By how much each constrained quantity lies above (+) or below (−) its limits."""
        return site.values[1:] - np.clip(site.values[1:], self.low, self.high)

    def _solved(self, at: Floats, afresh: bool) -> Site | None:
        recent, start = self.sites[-50:], self.probe.start
        if recent:
            start = recent[np.abs(np.array([site.at for site in recent]) - at).sum(axis=1).argmin()].result._z
        values = np.clip((1 - at) * self._lowest + at * self._highest, self._lowest, self._highest)
        try:
            result = self.probe.solve(values, start) if afresh or start is None else self.probe.continued(values, start)
            if result is None:
                return None
            read = np.array([result[path] for path in self.paths])
            slopes = result._jacobian(self.paths, self.probe.paths) * (self._highest - self._lowest)
            for path, total in zip(self.paths, read + slopes.sum(axis=1), strict=True):
                if not np.isfinite(total):
                    raise SolveError(f"{path} is undefined there.")
        except SolveError as error:
            self.reasons.append(str(error))
            return None
        read[0] *= self.goal.sign
        slopes[0] *= self.goal.sign
        return Site(at, result, read, slopes)
