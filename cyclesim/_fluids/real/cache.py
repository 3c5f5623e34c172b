"""The tangents that a network keeps asking for, each remembered so that it need only be moved."""

from collections.abc import Hashable
from math import isfinite, nan

import numpy as np
from numpy.typing import NDArray

from .dome import edge_margin
from .registry import BatchStep, backend_of, batch_step_of
from .row import ASKED, DISTANCE, FAR_FROM_EDGE, GIVEN, KIND, P_TOLERANCE, TANGENT, TOLERANCE, VALUE_TOLERANCE, WIDTH
from .tangent import EXACT, NEAR, ROUGH, STEP_LIMIT, UNDEFINED, Tangent
from .transport import PROPERTY_RECORDS, record_at

Table = NDArray[np.float64]
Numbers = NDArray[np.intp]

_FEWEST, _MOST = 5, 256
"""States to a batch. Fewer are as quick one by one, and more would outgrow the processor's cache."""
_WORTH_PREPARING = 1500
"""So many flashes, one by one, cost as much as preparing a fluid for batches."""
_BATCH_STEPS = 12
_DERIVATIVES_HOLD = 0.02
"""Within this share of the temperature and the volume, a record keeps its derivatives for Newton's method."""


class TangentCache:
    """The tangents of one fluid, as the rows of a table. A record of properties stands in the row after its tangent."""

    def __init__(self, fluid: str) -> None:
        self._fluid = fluid
        self.table: Table = np.full((16, WIDTH), nan)
        self.version = 0
        """Rises whenever the table changes."""
        self._numbers: dict[Hashable, int] = {}
        self._count = self._flashed = 0
        self._records: dict[int, str] = {}
        self._differenced_at: dict[int, Tangent] = {}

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
        """Have each next answer taken afresh at the very state asked for, as a derivative needs."""
        self.table[:, TOLERANCE] = self.table[:, DISTANCE] = nan
        self._differenced_at.clear()
        self.version += 1

    def move(self, numbers: Numbers, asked: Table) -> None:
        """Take each tangent near to the pressure and value that it is now asked for."""
        self._flashed += len(numbers)
        if self._flashed > _WORTH_PREPARING and len(numbers) >= _FEWEST and (step := batch_step_of(self._fluid)):
            is_new = ~(self.table[numbers, DISTANCE] >= 0)
            self._move_together(step, numbers[~is_new], asked[~is_new], NEAR)
            self._move_singly(numbers[is_new], asked[is_new], NEAR)
        else:
            self._move_singly(numbers, asked, NEAR)
        self._finish(numbers)

    def approach(self, numbers: Numbers, asked: Table, rough: bool) -> None:
        """Like `move` after a small change, with one step to a batch. It may leave tangents only roughly in place."""
        step = batch_step_of(self._fluid) if len(numbers) >= _FEWEST else None
        if step is None:
            self._move_singly(numbers, asked, ROUGH if rough else NEAR)
        elif not (distances := self._step(step, numbers, asked)).max() < ROUGH:
            far = ~(distances < ROUGH)
            self._move_together(step, numbers[far], asked[far], ROUGH)
        self._finish(numbers)

    def _step(self, step: BatchStep, numbers: Numbers, asked: Table) -> Table:
        """One step of a batch. Returns the distances that are left."""
        rows = self.table.take(numbers, 0)
        rows[:, ASKED] = asked
        for start in range(0, len(rows), _MOST):
            step(rows[start : start + _MOST])
        self.table[numbers] = rows
        return rows[:, DISTANCE]

    def _move_together(self, step: BatchStep, numbers: Numbers, asked: Table, distance: float) -> None:
        moving, is_left = np.arange(len(numbers)), np.ones(len(numbers), bool)
        for _ in range(_BATCH_STEPS):
            if len(moving) < _FEWEST:
                break
            excess = self._step(step, numbers[moving], asked[moving]) - distance
            is_left[moving[excess < 0]] = False
            moving = moving[excess >= 0]  # which drops the NaN of a state that a batch cannot find
        self._move_singly(numbers[is_left], asked[is_left], distance)

    def _move_singly(self, numbers: Numbers, asked: Table, distance: float) -> None:
        """A new row starts from the answer before it, if that is of its kind: in a network it is much the same."""
        backend, table = backend_of(self._fluid), self.table
        before: dict[str, Tangent] = {}
        for number, (p, value) in zip(numbers.tolist(), asked.tolist(), strict=False):
            row, found = table[number].tolist(), UNDEFINED
            given, last = GIVEN[int(row[KIND])], Tangent(*row[TANGENT])
            if p > 0 and value == value:
                is_sharpened = not row[DISTANCE] >= 0
                start = last if last.T > 0 else _if_near(before.get(given), given, p, value)
                found = before[given] = backend.tangent(given, p, value, start, EXACT if is_sharpened else distance)
            tolerance = VALUE_TOLERANCE[given[0]] if distance <= NEAR else -1.0
            has_edge = found.x_h and given != "x" and (plane := found.plane(given))[2]
            margin = edge_margin(found, plane, p, value) if has_edge else FAR_FROM_EDGE
            table[number, :KIND] = *found, p, value, P_TOLERANCE * p, tolerance, *margin, distance

    def _finish(self, numbers: Numbers) -> None:
        self.version += 1
        if self._records:
            for number in self._records.keys() & numbers.tolist():
                self._record(number)

    def _record(self, number: int) -> None:
        table = self.table
        row, older = table[number : number + 2].tolist()
        near, (p, h) = Tangent(*row[TANGENT]), row[ASKED]
        then = self._differenced_at.get(number, UNDEFINED)
        is_near = abs(near.T / then.T - 1) + abs(near.v / then.v - 1) < _DERIVATIVES_HOLD and near.wet == then.wet
        if not (is_near and isfinite(older[0])):
            older, self._differenced_at[number] = (), near
        table[number + 1, TANGENT] = record_at(backend_of(self._fluid), self._records[number], near, p, h, older)
        p_tolerance, h_tolerance = row[TOLERANCE]
        if h_tolerance > VALUE_TOLERANCE["h"]:  # a batch allows more than a record with old derivatives can
            table[number, TOLERANCE] = min(p_tolerance, P_TOLERANCE * p), VALUE_TOLERANCE["h"]


def _if_near(other: Tangent | None, given: str, p: float, value: float) -> Tangent | None:
    if other is None or given == "x" or other.wet:
        return None
    swelling, warming = other.departure(p - other.p, other.enthalpy_step(given, p - other.p, value))
    return other if abs(swelling) + abs(warming) < STEP_LIMIT else None
