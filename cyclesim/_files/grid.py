"""Rows of cells as a file holds them, and where in them the headings are."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import NamedTuple

from .._errors import InputError
from .._quantities.numerals import split_numeral

MAX_ROWS = 1_048_576
"""As many as a spreadsheet has."""
MAX_COLUMNS = 2_000
MAX_CELLS = 20_000_000
MAX_HEADING_LENGTH = 500
HEADER_SEARCH_ROWS = 50
"""The headings must be among this many filled rows from the top."""

_HEADING_WITH_UNIT = re.compile(r"(.*?) ?(?:[\[［](.*)[\]］]|[(（](.*)[)）])")


class Percentage(float):
    """A fraction that a spreadsheet shows in percent: 0.85 for 85 %."""


class Row(NamedTuple):
    """A row that is not blank. Text is stripped, and an empty cell is ""."""

    number: int
    cells: list[object]


@dataclass(frozen=True)
class Grid:
    """The filled rows of a text file or of a sheet."""

    name: str
    rows: list[Row]
    delimiter: str | None = None
    """None for a sheet."""


def check_size(name: str, rows: int = 0, columns: int = 0, cells: int = 0) -> None:
    """Refuses a table that is past a limit."""
    for size, limit, what in ((rows, MAX_ROWS, "rows"), (columns, MAX_COLUMNS, "columns"), (cells, MAX_CELLS, "cells")):
        if size > limit:
            raise InputError(f"{name}: the table is too large: it has more than {limit:,} {what}, which is the limit.")


def split_heading(cell: object) -> tuple[str, str | None]:
    """The heading and the unit in "p [bar]" or "p (bar)"."""
    text = " ".join(as_text(cell).split())
    match = _HEADING_WITH_UNIT.fullmatch(text) if len(text) <= MAX_HEADING_LENGTH else None
    return (match[1], (match[2] or match[3] or "").strip() or None) if match else (text, None)


def as_text(cell: object) -> str:
    """A cell as a name. Spreadsheets and pandas turn the name 1 into 1.0, which this undoes."""
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15:
        return str(int(cell))
    return str(cell).strip()


def filled(cells: Iterable[object]) -> list[object]:
    """The cells that are not empty."""
    return [cell for cell in cells if cell != ""]


def only_numbers(row: Row) -> bool:
    """Whether the row holds nothing that could be a heading."""
    parts = (split_numeral(str(cell)) for cell in filled(row.cells))
    return all(part and not part[1] for part in parts)


def count_expected(row: Row, expected: Collection[str]) -> int:
    """How many of the expected headings the row has."""
    present = {split_heading(cell)[0].casefold() for cell in filled(row.cells)}
    return len(present & {heading.casefold() for heading in expected})


def header_index(rows: list[Row], expected: Collection[str]) -> int:
    """Which row holds the headings: that with most of the expected ones, else the first below any title."""
    top = rows[:HEADER_SEARCH_ROWS]
    counts = [count_expected(row, expected) for row in top]
    widths = [len(filled(row.cells)) for row in top]
    if any(counts):
        return max(range(len(top)), key=lambda index: (counts[index], widths[index] > 1))
    widest = widths.index(max(widths))
    set_apart = widest > 0 and top[widest].number > top[widest - 1].number + 1
    if set_apart and not any(split_numeral(str(cell)) for cell in top[widest].cells):
        return widest
    for index, row in enumerate(top[:-1]):
        if 2 * widths[index] > max(widths) and not is_comment(row):
            return index
    return len(top) - 1 if len(top) > 1 and not only_numbers(top[-1]) else 0


def is_comment(row: Row) -> bool:
    """Whether the row begins with "# "; #1 may be a name."""
    first = row.cells[0]
    return isinstance(first, str) and first.startswith("# ")


def column_letters(index: int) -> str:
    """A spreadsheet's name for the column: A for 0."""
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)
