"""A network compiled once, and solved as a function of a few of its fixed numbers."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._equations.layout import Floats
from .._errors import InputError, SolveError
from .._flowsheet.changes import demand_setpoints
from .._results.readout import Readout
from .._results.result import Result
from .._solver.model import Model

if TYPE_CHECKING:
    from .._network import Network

SHORT_STEP = 0.1
"""A step that changes no unknown by more than this share is taken to stay on its branch."""
_SAME_SOLUTION = 1e-3
_SMALL_FLOWS = 100
"""Times the solver's floor, so 1 % of the greatest flow. A spray that opens has not jumped to another branch."""
_MOST_STRIDES = 30
_SHORTEST_STRIDE = 1 / 300


class Solution(NamedTuple):
    """A result, with the values of the parameters that gave it."""

    values: Floats
    result: Result


class ParametricModel:
    """A private copy of a network that solves for any values of `paths`, which it fixes as `Network.set` would.

    `first` holds the values that it was built with, and `start` what a first solve starts from.
    """

    def __init__(
        self,
        network: "Network",
        paths: Sequence[str],
        values: Iterable[float],
        settings: Mapping[str, Any] | None = None,
    ) -> None:
        self.paths, self.first = list(paths), np.array(list(values), float)
        own = network.copy().set({**(settings or {}), **dict(zip(self.paths, self.first.tolist(), strict=True))})
        setpoints = demand_setpoints(own._sheet, self.paths)
        places = [own._sheet.place(setpoints.get(path, path)) for path in self.paths]
        self.model = Model(own._sheet, places)
        self.readout = Readout(self.model)
        self.start = own._carried_start(self.model)
        self._floors: Floats | None = None
        slots = [self.readout.layout.slot(place) for place in places]
        # A bypassed component's numbers have no variable, and no effect.
        self.live = np.array([number for number, slot in enumerate(slots) if slot is not None], np.intp)
        self.variables = np.array([slot for slot in slots if slot is not None], np.intp)
        self.seeds = np.eye(len(self.paths))[self.live]
        """For a `Sensitivity` by `variables`: a column for each of `paths`."""
        for number in self.live[self.model.system.unknown[self.model.system.root[self.variables]]].tolist():
            raise InputError(f"A Controller drives {self.paths[number]}, so no value can be given to it. Bypass that.")

    def require(self, outputs: Iterable[str]) -> None:
        """Refuse paths that cannot be read."""
        for path in outputs:
            self.readout.spot(path)

    def solve(self, values: Floats, start: Floats | None) -> Solution:
        """Any solution, and if it can be the one that continues from `start`; else a SolveError."""
        self.model.values[self.variables] = values[self.live]
        return Solution(values, Result(self.readout, *self.model.solve(start)))

    def first_solution(self) -> Solution | None:
        """The network's own solution at the `first` values, if it has one."""
        with suppress(SolveError):
            return self.solve(self.first, self.start)
        return None

    def near(self, values: Floats, start: Floats) -> Solution | None:
        """The solution that the solver reaches from `start`. No other is searched for, so a failure is cheap."""
        if not len(self.model.rows):
            with suppress(SolveError):
                return self.solve(values, start)
            return None
        self.model.values[self.variables] = values[self.live]
        with np.errstate(all="ignore"):
            found = self.model.continued(start)
        return None if found is None else Solution(values, Result(self.readout, *found))

    def checked(self, values: Floats, root: Floats) -> Solution | None:
        """A root at `values` that was found in another way, if it is physical."""
        self.model.values[self.variables] = values[self.live]
        found = self.model.checked(root)
        return None if found is None else Solution(values, Result(self.readout, *found))

    def on_branch(self, values: Floats, origin: Solution, patient: bool = False) -> Solution | None:
        """The solution on the same branch as `origin`, by continuation.

        Over a long step Newton's method may land on another branch, and then the way back does not lead to where it
        came from. Such a step is halved. So, if `patient`, is one that finds no physical solution.
        """
        here, done, stride = origin, 0.0, 1.0
        for _ in range(_MOST_STRIDES):
            ahead = min(1.0, done + stride)
            target = values if ahead == 1 else origin.values + ahead * (values - origin.values)
            there = self.near(target, here.result._z)
            if there is not None and self.is_continuation(there, here):
                if ahead == 1:
                    return there
                here, done, stride = there, ahead, 2 * stride
                continue
            stride = (ahead - done) / 2
            if stride < _SHORTEST_STRIDE or (there is None and not patient):
                break
        return None

    def is_continuation(self, there: Solution, here: Solution) -> bool:
        """Whether `there` lies on the branch of `here`: it is close by, or else the way back leads to `here`."""
        if self.distance(here, there) < SHORT_STEP:
            return True
        back = self.near(here.values, there.result._z)
        return back is not None and self.distance(here, back) < _SAME_SOLUTION

    def are_on_different_branches(self, one: Solution, other: Solution) -> bool:
        """Whether `one` continues to a second solution at the values of `other`."""
        twin = self.on_branch(other.values, one)
        return twin is not None and self.distance(twin, other) > SHORT_STEP / 10

    def distance(self, one: Solution, other: Solution) -> float:
        return float(self.distances(one.result._z, other.result._z))

    def distances(self, origins: Floats, ends: Floats) -> Floats:
        """The greatest relative difference in any unknown, between two solutions or the rows of two tables of them."""
        unknowns, ranges = self.model.unknowns, self.model.ranges
        if self._floors is None:  # what gives an unknown a scale when it is near zero
            self._floors = ranges.floor(unknowns, np.atleast_2d(origins)[0])
            self._floors[ranges.extensive[unknowns]] *= _SMALL_FLOWS
        first, second = origins.take(unknowns, -1), ends.take(unknowns, -1)
        return (abs(second - first) / (abs(first) + self._floors)).max(axis=-1, initial=0.0)
