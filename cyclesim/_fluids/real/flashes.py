"""The states of real fluids that a network keeps asking for, each remembered so that it need only be moved."""

from collections.abc import Hashable, Sequence
from math import nan

import numpy as np
from numpy.typing import NDArray

from .flash import library
from .row import ASKED, DISTANCE, GIVEN, KIND, REACH, TANGENT, WIDTH
from .tangent import EXACT, NEAR, PROPERTY_RECORDS, SIZE, STILL, STILL_P, UNDEFINED, Tangent

Table = NDArray[np.float64]
Numbers = NDArray[np.intp]

_FEWEST, _MOST = 4, 128
"""States to a batch. Fewer are as quick one by one, and more would outgrow the processor's cache."""
_WORTH_A_BATCH = 1000
"""So many flashes, one by one, cost as much as preparing a fluid for batches."""
_STEPS = 12
_ROUGH = 0.01
"""A tangent this near will do while Newton's method is still far from the answer."""
_SLOPES_HOLD = 0.02
"""Within this share of the temperature and the volume, a transport property keeps its slopes for Newton's method."""


class Flashes:
    """Those of one fluid, as the rows of a table. A record of properties stands in the row after its tangent."""

    def __init__(self, fluid: str) -> None:
        self._fluid = fluid
        self.table: Table = np.full((16, WIDTH), nan)
        self.version = 0
        """Rises whenever the table changes."""
        self._numbers: dict[Hashable, int] = {}
        self._count = self._singly = 0
        self._records: dict[int, str] = {}
        self._sloped: dict[int, Tangent] = {}

    def rows(self, key: Hashable, given: str) -> tuple[int, int]:
        """The row of the flash that `key` stands for, and the row of its answer."""
        is_record = given in PROPERTY_RECORDS
        if key not in self._numbers:
            number = self._numbers[key] = self._count
            self._count += 1 + is_record
            if self._count > len(self.table):
                self.table = np.vstack([self.table, np.full(self.table.shape, nan)])
            self.table[number, KIND] = GIVEN.index("h" if is_record else given)
            if is_record:
                self._records[number] = given
        return self._numbers[key], self._numbers[key] + is_record

    def sharpen(self) -> None:
        """Have each next answer taken afresh at the very state asked for."""
        self.table[:, REACH] = self.table[:, DISTANCE] = nan
        self._sloped.clear()
        self.version += 1

    def move(self, numbers: Numbers, asked: Table) -> None:
        """Take each tangent near to the pressure and value that it is now asked for."""
        self.version += 1
        nearness = np.where(self.table[numbers, DISTANCE] >= 0, NEAR, EXACT)
        if len(numbers) >= _FEWEST and self._singly + len(numbers) > _WORTH_A_BATCH:
            left = self._move_together(numbers, asked, nearness)
            self._move_singly(numbers[left], asked[left], nearness[left])
        else:
            self._singly += len(numbers)
            self._move_singly(numbers, asked, nearness)
        self._record(numbers)

    def approach(self, numbers: Numbers, asked: Table) -> bool:
        """Take the tangents one step, if that can be done in a batch. Says whether all are now roughly in place."""
        self._singly = _WORTH_A_BATCH
        if len(numbers) < _FEWEST or (distances := self._step(numbers, asked)) is None:
            return False
        self.version += 1
        self._record(numbers)
        return bool(distances.max() < _ROUGH)

    def _step(self, numbers: Numbers, asked: Table) -> Table | None:
        stepper = library(self._fluid).stepper
        if stepper is None:
            return None
        rows = self.table.take(numbers, 0)
        rows[:, ASKED] = asked
        for start in range(0, len(rows), _MOST):
            rows[start : start + _MOST] = stepper.step(rows[start : start + _MOST])
        self.table[numbers] = rows
        return rows[:, DISTANCE]

    def _move_together(self, numbers: Numbers, asked: Table, nearness: Table) -> NDArray[np.bool_]:
        """Says which are left to be found singly."""
        moving, left = np.arange(len(numbers)), np.ones(len(numbers), bool)
        for _ in range(_STEPS):
            if len(moving) < _FEWEST or (distances := self._step(numbers[moving], asked[moving])) is None:
                break
            excess = distances - nearness[moving]
            left[moving[excess < 0]] = False
            moving = moving[excess >= 0]
        return left

    def _move_singly(self, numbers: Numbers, asked: Table, nearness: Table) -> None:
        source, table = library(self._fluid), self.table
        rows = zip(numbers.tolist(), table.take(numbers, 0).tolist(), asked.tolist(), nearness.tolist(), strict=True)
        for number, row, (p, value), near in rows:
            given, last, found = GIVEN[int(row[KIND])], Tangent._make(row[TANGENT]), UNDEFINED
            if p > 0 and value == value:
                found = source.tangent(given, p, value, last if last.T > 0 else None, near)
            table[number, :KIND] = *found, p, value, STILL_P * p, STILL[given[0]], 0.0

    def _record(self, numbers: Numbers) -> None:
        source, table = library(self._fluid), self.table
        for number in filter(self._records.__contains__, numbers.tolist()) if self._records else ():
            row, older = table[number : number + 2].tolist()
            near, sloped, (p, h) = Tangent._make(row[TANGENT]), self._sloped.get(number, UNDEFINED), row[ASKED]
            if not (abs(near.T / sloped.T - 1) + abs(near.v / sloped.v - 1) < _SLOPES_HOLD and older[2] > 0):
                older, self._sloped[number] = (), near
            record = source.property_record(self._records[number], near, p, h, older[:SIZE])
            table[number + 1, TANGENT] = record
            if row[REACH][1] > STILL["h"]:  # the record's slopes may be old
                table[number, REACH] = min(row[REACH][0], STILL_P * p), STILL["h"]
