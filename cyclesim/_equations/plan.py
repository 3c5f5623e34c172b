"""The order of one evaluation: the real fluids' tangents, level by level, and then the equations."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._fluids.real.flashes import Flashes
from .._fluids.real.row import ASKED, REACH, TANGENT
from .layout import Floats, Indices

Run = Callable[[], None]


class Wanted(NamedTuple):
    """A flash, a `level` after those that its inputs depend on."""

    flashes: Flashes
    level: int
    row: int
    answer_row: int
    p_place: int
    value_place: int
    tangent_number: int


class Memory(NamedTuple):
    """`variables` and `tangents` are views of the `whole`."""

    whole: Floats
    variables: Floats
    tangents: Floats


class Plan:
    """`prepare` works out the inputs of the flashes above level 0, and `finish` the outputs."""

    def __init__(self, memory: Memory, wanted: Sequence[Wanted], prepare: Run, finish: Run) -> None:
        self._memory, self._wanted, self._prepare, self._finish = memory, wanted, prepare, finish
        self._stages = [
            (level, _watches(memory, (one for one in wanted if one.level == level)))
            for level in sorted({one.level for one in wanted})
        ]

    def __call__(self, z: Floats) -> None:
        self._memory.variables[:] = z
        for level, watches in self._stages:
            if level:
                self._prepare()
            for watch in watches:
                watch.settle()
        self._finish()

    def nearby(self, z: Floats, rough: bool) -> bool:
        """The same, for variables near those last evaluated, so that the flashes of all levels can step together.

        If `rough`, one such step may be all that they take. Says whether the outputs are exact even so.
        """
        if self._stages:
            self._memory.variables[:] = z
            moved = self._moved()
            if moved and all([watch.approach(*asked) for watch, asked in moved]):
                if rough:
                    self._finish()
                    return False
                moved = self._moved()
            if not moved:
                self._finish()
                return True
        self(z)
        return True

    def _moved(self) -> list[tuple["_Watch", tuple[Indices, Floats]]]:
        for watch in self._together:
            watch.copy()
        self._prepare()
        return [(watch, moved) for watch in self._together if (moved := watch.moved())]

    @cached_property
    def _together(self) -> list["_Watch"]:
        return _watches(self._memory, self._wanted)


def _watches(memory: Memory, wanted: Iterable[Wanted]) -> list["_Watch"]:
    by_fluid: dict[Flashes, list[tuple[int, ...]]] = {}
    for one in wanted:
        by_fluid.setdefault(one.flashes, []).append(one[2:])
    return [_Watch(flashes, np.array(places), memory) for flashes, places in by_fluid.items()]


class _Watch:
    """Keeps the memory's tangents of one fluid in step with their inputs."""

    def __init__(self, flashes: Flashes, places: Indices, memory: Memory) -> None:
        self._flashes, self._memory, self._version = flashes, memory, -1
        self._rows, self._answer_rows, _, _, self._numbers = places.T.copy()
        self._inputs = places[:, 2:4].copy()

    def settle(self) -> None:
        self.copy()
        if moved := self.moved():
            self._flashes.move(*moved)
            self.copy()

    def approach(self, rows: Indices, asked: Floats) -> bool:
        done = self._flashes.approach(rows, asked)
        self.copy()
        return done

    def moved(self) -> tuple[Indices, Floats] | None:
        """The rows whose tangents no longer hold, and what they are asked for."""
        asked = self._memory.whole.take(self._inputs)
        still = np.abs(asked - self._asked) <= self._reach
        if np.count_nonzero(still) == still.size:
            return None
        moved = (~(still[:, 0] & still[:, 1])).nonzero()[0]
        return self._rows.take(moved), asked.take(moved, 0)

    def copy(self) -> None:
        """Take over what has been flashed since, for this plan or for another."""
        flashes = self._flashes
        if self._version != flashes.version:
            self._version, rows = flashes.version, flashes.table.take(self._rows, 0)
            self._asked, self._reach = rows[:, ASKED].copy(), rows[:, REACH].copy()
            self._memory.tangents[self._numbers] = flashes.table.take(self._answer_rows, 0)[:, TANGENT]
