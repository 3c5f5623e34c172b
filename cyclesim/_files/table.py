"""A table that has been read: its columns as text, numbers or cells."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError, suggestion
from .._quantities.dimensions import Dimension
from .._quantities.numerals import OTHER_MARK, is_doubtful, marks, numeral_value, split_numeral
from .._quantities.units import MAX_VALUE_LENGTH, conversion, to_si
from .grid import as_text

_PLAIN_NUMBERS = re.compile(r"[-+0-9.,eE\n]*")
_WORDS_FOR_NOTHING = ("-", "–", "na", "n/a", "#n/a", "nan", "none", "null")
_NOTES = re.compile(r"#.*|(?:comment|description|note|remark)s?", re.IGNORECASE)


class Column(NamedTuple):
    """A column of a table. Its cells are an array of numbers with NaN where empty, or a list with "" where empty."""

    heading: str
    unit: str | None
    cells: NDArray[Any] | list[object]


class _Marks(NamedTuple):
    """The decimal and thousands marks that a table's numbers use. They settle what 1,234 and 1.234 mean in it."""

    decimal: str = ""
    thousands: str = ""

    def settled(self) -> "_Marks":
        """These marks if they agree with each other, else none."""
        return self if len(self.decimal) == 1 else _Marks()


class Table:
    """Columns of equal length under distinct headings, which may be asked for in any letter case."""

    def __init__(
        self,
        name: str,
        columns: Sequence[Column],
        row_name: Callable[[int], str],
        delimiter: str | None = None,
    ) -> None:
        self.name = name
        self.headings = [column.heading for column in columns]
        self._columns = {column.heading: column for column in columns}
        self._length = len(columns[0].cells) if columns else 0
        self._row_name = row_name
        self._delimiter = delimiter
        self._marks: dict[str, _Marks] = {}
        for heading, count in Counter(self.headings).items():
            if count > 1:
                raise InputError(f"{name}: {count} columns have the heading '{heading}'. Keep one of them.")

    def __len__(self) -> int:
        return self._length

    def without_notes(self) -> list[str]:
        """The headings, less those of columns that hold the user's remarks."""
        return [heading for heading in self.headings if not _NOTES.fullmatch(heading)]

    def filled(self, heading: str) -> NDArray[np.bool_]:
        """Which cells of the column are not empty."""
        cells = self._column(heading).cells
        if isinstance(cells, np.ndarray):
            return np.asarray(~np.isnan(cells))
        return np.array([not isinstance(cell, str) or cell != "" for cell in cells], bool)

    def find(self, heading: str) -> str | None:
        """The heading as the table writes it, or None."""
        if heading in self._columns:
            return heading
        found = [own for own in self.headings if own.casefold() == heading.casefold()]
        if len(found) > 1:
            raise InputError(
                f"{self.name}: both '{found[0]}' and '{found[1]}' could be the column '{heading}'. Keep one of them."
            )
        return found[0] if found else None

    def unit(self, heading: str) -> str | None:
        """The unit given in the heading, if any."""
        return self._column(heading).unit

    def has_unit_of(self, heading: str, dimension: Dimension) -> bool:
        """Whether the heading gives a unit, and one of that dimension."""
        try:
            conversion(self.unit(heading) or "", dimension, heading)
        except InputError:
            return False
        return self.unit(heading) is not None

    def place(self, row_index: int, heading: str | None = None) -> str:
        """Where the user finds a row, counted from 0, or a cell of it."""
        row = f"{self.name}, {self._row_name(row_index)}"
        return row if heading is None else f"{row}, column '{self.find(heading) or heading}'"

    def text(self, heading: str) -> list[str]:
        """The column as stripped text, "" where empty."""
        cells = self._column(heading).cells
        if isinstance(cells, np.ndarray):
            return ["" if cell != cell else as_text(cell) for cell in cells.tolist()]
        return [cell if type(cell) is str else as_text(cell) for cell in cells]

    def numbers(self, heading: str, dimension: Dimension) -> NDArray[np.float64]:
        """The column in SI, NaN where empty. A cell's own unit overrides the heading's."""
        column = self._column(heading)
        factor, offset = conversion(column.unit or "", dimension, f"{self.name}, column '{column.heading}'")
        plain = self._in_bulk(column)
        if plain is not None:
            values = factor * plain + offset
        else:
            values = np.full(len(self), np.nan)
            with_unit: dict[str, float] = {}
            for row, cell in enumerate(self._one_by_one(column)):
                if type(cell) is float:
                    values[row] = factor * cell + offset
                elif isinstance(cell, str) and cell in with_unit:
                    values[row] = with_unit[cell]
                elif isinstance(cell, str) and cell.casefold() in _WORDS_FOR_NOTHING:
                    raise InputError(
                        f"{self.place(row, heading)}: '{cell}' is not a number. For no value, leave it empty."
                    )
                elif cell is not None:
                    values[row] = to_si(cell, dimension, self.place(row, heading))
                    if isinstance(cell, str):
                        with_unit[cell] = values[row]
        self._refuse_infinite(values, heading)
        return values

    def cells(self, heading: str) -> list[object]:
        """The column with a float, still in the heading's unit, for a plain number and None where empty."""
        column = self._column(heading)
        plain = self._in_bulk(column)
        if plain is None:
            return self._one_by_one(column)
        self._refuse_infinite(plain, heading)
        cells: list[object] = np.where(np.isnan(plain), np.array(None), plain).tolist()
        return cells

    def _column(self, heading: str) -> Column:
        found = self.find(heading)
        if found is None:
            raise InputError(f"{self.name}: there is no column '{heading}'.{suggestion(heading, self.headings)}")
        return self._columns[found]

    def _refuse_infinite(self, values: NDArray[np.float64], heading: str) -> None:
        for row in np.flatnonzero(np.isinf(values))[:1]:
            raise InputError(f"{self.place(int(row), heading)}: the value must be a finite number.")

    def _in_bulk(self, column: Column) -> NDArray[np.float64] | None:
        """The column's numbers, or None unless all are plain and written alike."""
        if isinstance(column.cells, np.ndarray):
            return column.cells.astype(np.float64)
        with suppress(TypeError, ValueError):
            joined = "\n".join(column.cells)  # type: ignore[arg-type]
            if not _PLAIN_NUMBERS.fullmatch(joined):
                return None
            used = "".join(mark for mark in ".," if mark in joined)
            if not used or self._marks_of(column) == _Marks(used):
                texts = joined.replace(",", ".").split("\n")
                if len(texts) == len(self):
                    return np.array([float(text) if text else np.nan for text in texts])
        return None

    def _one_by_one(self, column: Column) -> list[object]:
        read: dict[str, object] = {"": None}
        cells: list[object] = []
        for row, cell in enumerate(column.cells):
            if isinstance(cell, str):
                if cell not in read:
                    read[cell] = self._read_text(cell, row, column)
                cell = read[cell]
            elif isinstance(cell, int | float | np.integer | np.floating) and not isinstance(cell, bool):
                cell = self._finite(cell, row, column)
            cells.append(cell)
        return cells

    def _finite(self, number: Any, row: int, column: Column) -> float:
        if not abs(number) < 1e308:
            raise InputError(f"{self.place(row, column.heading)}: the value must be a finite number.")
        return float(number)

    def _read_text(self, text: str, row: int, column: Column) -> float | str:
        parts = split_numeral(text) if len(text) <= MAX_VALUE_LENGTH else None
        if parts is None:
            return text
        numeral, unit = parts
        if not is_doubtful(numeral):
            with suppress(InputError):  # What only looks like a number, such as a date, stays text.
                return text if unit else self._finite(numeral_value(numeral, ""), row, column)
            return text
        number = numeral_value(numeral, self.place(row, column.heading), *self._marks_of(column))
        # Only the table knows what 1,013 means in it, so the text must leave here unmistakable.
        if unit:
            return text if "." in numeral and self._marks_of(column).decimal == "." else f"{number} {unit}"
        return number

    def _marks_of(self, column: Column) -> _Marks:
        """What the column's own numbers show, else the file's, else the custom for its delimiter."""
        if column.heading not in self._marks:
            seen = _marks_seen(column.cells)
            if not seen.decimal and self._delimiter not in (None, ","):
                seen = self._marks_in_file
            custom = _Marks("," if self._delimiter == ";" else ".")
            self._marks[column.heading] = seen.settled() if seen.decimal else custom
        return self._marks[column.heading]

    @cached_property
    def _marks_in_file(self) -> _Marks:
        return _marks_seen(chain.from_iterable(column.cells for column in self._columns.values()))


def _marks_seen(cells: Iterable[object]) -> _Marks:
    """The marks in those numbers that can be read in only one way."""
    decimals, thousands = set[str](), set[str]()
    for cell in cells:
        if not isinstance(cell, str):
            continue
        count = cell.count(".") + cell.count(",")
        if count == 0 or (count == 1 and ("." if "." in cell else ",") in decimals):
            continue
        numeral, rest = split_numeral(cell) or ("", "")
        if not numeral or is_doubtful(numeral) or rest[:1] in (".", ",", "-") or numeral.endswith("."):
            continue
        try:
            numeral_value(numeral, "")
        except InputError:
            continue  # A date, or a name such as 1.2.3.
        decimal, grouping = marks(numeral)
        if decimal or grouping:
            decimals.add(decimal or OTHER_MARK[grouping])
            thousands.add(grouping)
    return _Marks("".join(sorted(decimals)), "".join(sorted(thousands)))
