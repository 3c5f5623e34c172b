"""Splits the text of a CSV or TSV file into cells, whatever its delimiter."""

import csv
import io
import re
from collections.abc import Collection, Iterator
from itertools import islice

from .._errors import InputError
from .grid import (
    HEADER_SEARCH_ROWS,
    Grid,
    Row,
    check_size,
    count_expected,
    filled,
    header_index,
    only_numbers,
)

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
"""A spreadsheet runs a cell that begins so, unless an apostrophe goes before it."""

# The comma comes last and so loses a tie: it is also found in numbers.
_DELIMITERS = "\t;|,"
_DECLARATION = re.compile(r'"?sep ?=(.)"?[ \t;,]*\n', re.IGNORECASE)
_SAMPLE_CHARACTERS = 500_000
_END = "\x01"
_GUARDED_STARTS = tuple(f"'{start}" for start in FORMULA_STARTS)


def csv_grid(text: str, name: str, expected: Collection[str]) -> Grid:
    """The rows of the text, numbered as a spreadsheet would show them."""
    check_size(name, rows=text.count("\n"))
    if declared := _DECLARATION.match(text):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        sample = text[:_SAMPLE_CHARACTERS]
        delimiter = max(_DELIMITERS, key=lambda candidate: _fitness(sample, candidate, expected))
    check_size(name, cells=text.count(delimiter))
    return Grid(name, list(_rows(text, delimiter, name)), delimiter)


def _fitness(sample: str, delimiter: str, expected: Collection[str]) -> tuple[int, bool, int]:
    rows: list[Row] = []
    try:
        for row in islice(_rows(sample, delimiter, ""), 2 * HEADER_SEARCH_ROWS):
            rows.append(row)
    except InputError:
        pass  # If this is the delimiter, reading the whole file reports the fault.
    if not rows:
        return 0, False, 0
    header = rows[header_index(rows, expected)]
    splits_headings = len(filled(header.cells)) > 1 and not only_numbers(header)
    alike = sum(len(row.cells) == len(header.cells) for row in rows)
    return count_expected(header, expected), splits_headings, alike


def _rows(text: str, delimiter: str, name: str) -> Iterator[Row]:
    # A quote left open swallows the end marker, which is how it shows.
    lines = io.StringIO(f"{text}\n{_END}")
    has_guards = "'" in text
    number = 0
    try:
        for number, record in enumerate(csv.reader(lines, delimiter=delimiter, skipinitialspace=True), 1):
            if record and record[-1].endswith(_END):
                if record != [_END]:
                    raise InputError(f'{name}, row {number}: a quotation mark (") is never closed.')
                return
            check_size(name, columns=len(record))
            cells = list(map(str.strip, record))
            if has_guards:
                cells = [cell[1:] if cell.startswith(_GUARDED_STARTS) else cell for cell in cells]
            if any(cells):
                yield Row(number, list(cells))
    except (csv.Error, ValueError) as error:
        raise InputError(
            f'{name}, row {number + 1}: the row cannot be read ({error}). Is a quotation mark (") left open?'
        ) from None
