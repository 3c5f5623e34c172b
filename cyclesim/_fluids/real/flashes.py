"""The states of real fluids that a network keeps asking for, each remembered so that it need only be moved."""

from collections.abc import Hashable
from math import isfinite, nan
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from .flash import library
from .row import ASKED, DISTANCE, GIVEN, KIND, REACH, TANGENT, WIDTH
from .tangent import EXACT, NEAR, STILL, STILL_P, UNDEFINED, Tangent
from .transport import PROPERTY_RECORDS, record_at

if TYPE_CHECKING:
    from .batch.step import Stepper

Table = NDArray[np.float64]
Numbers = NDArray[np.intp]

_FEWEST, _MOST = 5, 256
"""States to a batch. Fewer are as quick one by one, and more would outgrow the processor's cache."""
_WORTH_A_BATCH = 1500
"""So many flashes, one by one, cost as much as preparing a fluid for batches."""
_STEPS = 12
_ROUGH = 3e-3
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
        self._count = self._flashed = 0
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
        self._flashed += len(numbers)
        stepper = self._stepper(numbers) if self._flashed > _WORTH_A_BATCH else None
        if stepper is None:
            self._move_singly(numbers, asked, NEAR)
        else:
            nearness = np.where(self.table[numbers, DISTANCE] >= 0, NEAR, EXACT)
            self._move_together(stepper, numbers, asked, nearness)
        self._finish(numbers)

    def approach(self, numbers: Numbers, asked: Table, rough: bool) -> None:
        """Like `move` after a small change, with one step to a batch. It may leave them only roughly in place."""
        stepper = self._stepper(numbers)
        if stepper is None:
            self._move_singly(numbers, asked, _ROUGH if rough else NEAR)
        elif not (distances := self._step(stepper, numbers, asked)).max() < _ROUGH:
            far = ~(distances < _ROUGH)
            self._move_together(stepper, numbers[far], asked[far], np.full(far.sum(), _ROUGH))
        self._finish(numbers)

    def _stepper(self, numbers: Numbers) -> "Stepper | None":
        return library(self._fluid).stepper if len(numbers) >= _FEWEST else None

    def _step(self, stepper: "Stepper", numbers: Numbers, asked: Table) -> Table:
        """Returns the distances that are left."""
        rows = self.table.take(numbers, 0)
        rows[:, ASKED] = asked
        for start in range(0, len(rows), _MOST):
            stepper.step(rows[start : start + _MOST])
        self.table[numbers] = rows
        return rows[:, DISTANCE]

    def _move_together(self, stepper: "Stepper", numbers: Numbers, asked: Table, nearness: Table) -> None:
        moving, left = np.arange(len(numbers)), np.ones(len(numbers), bool)
        for _ in range(_STEPS):
            if len(moving) < _FEWEST:
                break
            excess = self._step(stepper, numbers[moving], asked[moving]) - nearness[moving]
            left[moving[excess < 0]] = False
            moving = moving[excess >= 0]
        if left.any():
            self._move_singly(numbers[left], asked[left], nearness[left].min())

    def _move_singly(self, numbers: Numbers, asked: Table, nearness: float) -> None:
        source, table = library(self._fluid), self.table
        for number, (p, value) in zip(numbers.tolist(), asked.tolist(), strict=False):
            row, found = table[number].tolist(), UNDEFINED
            given, last = GIVEN[int(row[KIND])], Tangent(*row[TANGENT])
            if p > 0 and value == value:
                found = source.tangent(
                    given, p, value, last if last.T > 0 else None, nearness if row[DISTANCE] >= 0 else EXACT
                )
            reach = STILL[given[0]] if nearness <= NEAR else -1.0
            table[number, :KIND] = *found, p, value, STILL_P * p, reach, nearness

    def _finish(self, numbers: Numbers) -> None:
        self.version += 1
        if self._records:
            for number in self._records.keys() & numbers.tolist():
                self._record(number)

    def _record(self, number: int) -> None:
        table = self.table
        row, older = table[number : number + 2].tolist()
        near, sloped, (p, h) = Tangent(*row[TANGENT]), self._sloped.get(number, UNDEFINED), row[ASKED]
        if not (abs(near.T / sloped.T - 1) + abs(near.v / sloped.v - 1) < _SLOPES_HOLD and isfinite(older[0])):
            older, self._sloped[number] = (), near
        table[number + 1, TANGENT] = record_at(library(self._fluid), self._records[number], near, p, h, older)
        p_reach, h_reach = row[REACH]
        if h_reach > STILL["h"]:  # the record's slopes may be old
            table[number, REACH] = min(p_reach, STILL_P * p), STILL["h"]
