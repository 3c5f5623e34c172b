"""The order of one evaluation: the real fluids' tangents, level by level, and then the equations."""

import functools
from collections.abc import Callable, Sequence
from enum import Enum
from typing import NamedTuple

import numpy as np

from .._fluids.real.cache import TangentCache
from .._fluids.real.row import ASKED, MARGIN, MARGIN_DERIVATIVES, TANGENT, TOLERANCE, WIDTH
from .._fluids.real.tangent import SIZE
from .layout import Floats, Indices, Mask

Run = Callable[[], None]
_LESS_BOTH = np.array([-1.0, -1.0])


class Wanted(NamedTuple):
    """A flash, a `level` after those that its inputs depend on."""

    cache: TangentCache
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


class Care(Enum):
    """How closely the tangents follow the variables."""

    FROZEN = "not at all"
    ROUGH = "by one step, where that is quicker"
    EXACT = "to the end"


class Plan:
    """`prepare` works out the inputs of the flashes above level 0, and `finish` the outputs and their derivatives.
    `finish_plainly` makes what gives the outputs alone."""

    def __init__(
        self, memory: Memory, wanted: Sequence[Wanted], prepare: Run, finish: Run, finish_plainly: Callable[[], Run]
    ) -> None:
        self._memory, self._wanted, self._prepare, self._finish = memory, wanted, prepare, finish
        self._finish_plainly = functools.cache(finish_plainly)
        self._has_levels = any(one.level for one in wanted)
        self._stages = [
            (level, _watches(memory, [one for one in wanted if one.level == level]))
            for level in sorted({one.level for one in wanted})
        ]

    def __call__(self, z: Floats) -> None:
        self._memory.variables[:] = z
        self._settle()
        self._finish()

    def nearby(self, z: Floats, care: Care, derivatives: bool) -> bool:
        """For variables near those last evaluated. Says whether the outputs are exact."""
        self._memory.variables[:] = z
        is_exact = not self._stages or (care is not Care.FROZEN and self._follow(care))
        (self._finish if derivatives else self._finish_plainly())()
        return is_exact

    def changes_phase(self, z: Floats) -> bool:
        """Whether a state at `z` lies across an edge of the dome from its tangent, however short the step to it."""
        if not self._stages:
            return False
        self._memory.variables[:] = z
        return any(watch.changes_phase() for level, watches in self._stages if not level for watch in watches)

    def _settle(self) -> None:
        for level, watches in self._stages:
            if level:
                self._prepare()
            for watch in watches:
                watch.settle()

    def _follow(self, care: Care) -> bool:
        """The old tangents give the higher levels' inputs nearly enough for all to take their step together."""
        if moved := self._moved():
            for watch, asked in moved:
                watch.cache.approach(*asked, rough=care is Care.ROUGH)
                watch.copy()
            if care is Care.ROUGH:
                return False
            if self._moved():
                self._settle()
        return True

    def _moved(self) -> list[tuple["_Watch", tuple[Indices, Floats]]]:
        if self._has_levels:
            for watch in self._together:
                watch.copy()
            self._prepare()
        return [(watch, moved) for watch in self._together if (moved := watch.moved())]

    @functools.cached_property
    def _together(self) -> list["_Watch"]:
        return _watches(self._memory, self._wanted)


def _watches(memory: Memory, wanted: Sequence[Wanted]) -> list["_Watch"]:
    caches = dict.fromkeys(one.cache for one in wanted)
    return [_Watch(cache, memory, [one for one in wanted if one.cache is cache]) for cache in caches]


class _Watch:
    """Keeps the memory's tangents of one fluid in step with their inputs."""

    def __init__(self, cache: TangentCache, memory: Memory, wanted: list[Wanted]) -> None:
        self.cache, self._version = cache, -1
        self._memory, self._tangents = memory.whole, memory.tangents.reshape(-1)
        rows, answer_rows, *inputs, numbers = np.array([one[2:] for one in wanted]).T
        self._rows, self._inputs = rows.copy(), np.column_stack(inputs)
        self._targets = _cells(numbers, TANGENT, width=SIZE)
        # One gather from the cache fills all of these.
        parts = [_cells(rows, columns) for columns in (ASKED, TOLERANCE, MARGIN_DERIVATIVES, MARGIN)]
        parts.append(_cells(answer_rows, TANGENT))
        self._cells = np.concatenate(parts)
        self._copied = np.zeros(len(self._cells))
        *pairs, self._margins, self._answers = np.split(self._copied, np.cumsum([len(part) for part in parts[:-1]]))
        self._answered, self._tolerances, self._margin_derivatives = (pair.reshape(-1, 2) for pair in pairs)

    def settle(self) -> None:
        if moved := self.moved():
            self.cache.move(*moved)
            self.copy()

    def moved(self) -> tuple[Indices, Floats] | None:
        """The rows whose tangents no longer hold, and what they are asked for."""
        self.copy()
        asked = self._memory.take(self._inputs)
        change = asked - self._answered
        is_within = abs(change) <= self._tolerances
        holds = is_within[:, 0] & is_within[:, 1] & self._keeps_phase(change)
        if 0 not in holds.tobytes():  # five times as quick as `all`
            return None
        moved = (~holds).nonzero()[0]
        return self._rows.take(moved), asked.take(moved, 0)

    def changes_phase(self) -> bool:
        self.copy()
        return 0 in self._keeps_phase(self._memory.take(self._inputs) - self._answered).tobytes()

    def _keeps_phase(self, change: Floats) -> Mask:
        return ~((change * self._margin_derivatives).dot(_LESS_BOTH) > self._margins)  # type: ignore[no-any-return]

    def copy(self) -> None:
        """Take over what has been flashed since, for this plan or for another."""
        if self._version != self.cache.version:
            self._version = self.cache.version
            self.cache.table.take(self._cells, out=self._copied, mode="wrap")
            self._tangents[self._targets] = self._answers


def _cells(rows: Indices, columns: slice, width: int = WIDTH) -> Indices:
    """The places of some rows' columns in a flattened table."""
    return (width * rows[:, None] + np.arange(columns.start, columns.stop)).ravel()
