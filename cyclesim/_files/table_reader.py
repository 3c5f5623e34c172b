"""The one reader for all tables: DataFrames, CSV and TSV files, and Excel workbooks."""

from __future__ import annotations

import os
from collections.abc import Collection
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError
from .._quantities.numerals import split_numeral
from .._quantities.unit_parser import is_everyday_unit
from .._quantities.units import MAX_VALUE_LENGTH
from .csv_grid import csv_grid
from .grid import (
    Grid,
    Percentage,
    Row,
    as_text,
    check_size,
    column_letters,
    filled,
    header_index,
    is_comment,
    only_numbers,
    split_heading,
)
from .table import Column, Table
from .text import decode, read_bytes

if TYPE_CHECKING:
    import pandas as pd

_Heading = tuple[str, str | None]
_TOTALS = ("total", "totals", "grand total", "sum", "average", "mean")


def read_table(
    source: pd.DataFrame | str | os.PathLike[str],
    *,
    expected: Collection[str] = (),
    sheet: str | None = None,
    what: str = "table",
) -> Table:
    """Reads a DataFrame, or a CSV, TSV or .xlsx file.

    `expected` headings help to find the header below a title; none of them has to be there.
    `what` names a DataFrame in messages, and is the sheet preferred when `sheet` is not given.
    """
    if not isinstance(source, str | os.PathLike):
        return _from_frame(source, what)
    name, data = os.fspath(source), read_bytes(source)
    if data.startswith(b"PK\x03\x04"):
        from .excel_grid import excel_grid

        return _from_grid(excel_grid(data, name, sheet, expected, what), expected)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            f"{name}: this is an old .xls workbook, or one with a password. Save it as plain .xlsx or CSV."
        )
    return _from_grid(csv_grid(decode(data, name), name, expected), expected)


def _from_grid(grid: Grid, expected: Collection[str]) -> Table:
    if not grid.rows:
        raise InputError(f"{grid.name}: the table is empty.")
    start = header_index(grid.rows, expected)
    header = grid.rows[start]
    if only_numbers(header):
        raise InputError(f"{grid.name}, row {header.number}: expected headings, but found only numbers.")
    headings = [split_heading(cell) for cell in header.cells]
    while headings and not headings[-1][0]:
        headings.pop()
    rows = [row for row in grid.rows[start + 1 :] if not (is_comment(row) and len(filled(row.cells)) == 1)]
    if rows and _holds_units(rows):
        headings = _with_units(grid, headings, rows.pop(0))
    _refuse_ragged(grid, rows, len(headings), header.number)
    if len(rows) > 1:
        _refuse_totals(grid, rows[-1])
    check_size(grid.name, cells=len(rows) * len(headings))

    columns = []
    for index, (heading, unit) in enumerate(headings):
        cells = [row.cells[index] if index < len(row.cells) else "" for row in rows]
        if heading:
            if unit in ("%", "percent"):
                cells = [100 * cell if isinstance(cell, Percentage) else cell for cell in cells]
            columns.append(Column(heading, unit, cells))
        # pandas writes its row numbers as a first column with no heading.
        elif filled(cells) and not (index == 0 and all(as_text(cell).isdigit() for cell in cells)):
            row = next(row for row, cell in zip(rows, cells, strict=True) if cell != "")
            raise _no_heading(grid, row, index, header.number)
    numbers = [row.number for row in rows]
    return Table(grid.name, columns, lambda index: f"row {numbers[index]}", grid.delimiter)


def _holds_units(rows: list[Row]) -> bool:
    """Whether the first row has only units: in brackets, or bare above a column of numbers."""
    for index, cell in enumerate(rows[0].cells):
        text = split_heading(cell)[0]
        if text in ("", "-"):
            continue
        if len(text) > MAX_VALUE_LENGTH or text == "1" or not is_everyday_unit(text):
            return False
        below = filled(row.cells[index] for row in rows[1:] if index < len(row.cells))
        if not below or not all(split_numeral(str(other)) or other == "free" for other in below):
            return False
    return True


def _with_units(grid: Grid, headings: list[_Heading], units: Row) -> list[_Heading]:
    merged = list(headings)
    for index, ((heading, own), cell) in enumerate(zip(headings, units.cells, strict=False)):
        bare, bracketed = split_heading(cell)
        unit = bracketed or bare
        if unit in ("", "-"):
            continue
        if own not in (None, unit):
            raise InputError(
                f"{grid.name}, row {units.number}: column '{heading}' has two units, '{own}' and '{unit}'."
            )
        merged[index] = heading, unit
    return merged


def _refuse_totals(grid: Grid, last: Row) -> None:
    label, *rest = filled(last.cells)
    if str(label).rstrip(":").casefold() in _TOTALS and rest and only_numbers(Row(last.number, rest)):
        raise InputError(
            f"{grid.name}, row {last.number}: '{label}' looks like a summary of the rows above."
            " Remove the row, or rename it if it is data."
        )


def _refuse_ragged(grid: Grid, rows: list[Row], width: int, header_number: int) -> None:
    for row in rows:
        # In a text file a missing cell shifts the rest, and nothing shows which one it was.
        if len(row.cells) < width and grid.delimiter:
            raise InputError(
                f"{grid.name}, row {row.number}: the row has {len(row.cells)} of the {width} cells that the"
                f" headings in row {header_number} call for. Keep the {grid.delimiter!r} of an empty cell."
            )
        for index in range(width, len(row.cells)):
            if row.cells[index] != "":
                raise _no_heading(grid, row, index, header_number)


def _no_heading(grid: Grid, row: Row, index: int, header_number: int) -> InputError:
    hint = " A cell with a comma in it needs quotation marks." if grid.delimiter == "," else ""
    return InputError(
        f"{grid.name}, row {row.number}: {as_text(row.cells[index])[:40]!r} is in column"
        f" {column_letters(index)}, which has no heading in row {header_number}.{hint}"
    )


def _from_frame(frame: object, name: str) -> Table:
    import pandas as pd

    if not isinstance(frame, pd.DataFrame):
        raise InputError(
            f"{name}: expected a pandas DataFrame or the path of a CSV or .xlsx file, not a {type(frame).__name__}."
        )
    if frame.columns.nlevels > 1:
        raise InputError(f"{name}: the columns have several levels. Give each one heading, like 'p [bar]'.")
    check_size(name, *frame.shape, frame.size)
    labels = frame.index
    series: list[tuple[object, Any]] = [
        (level, labels.get_level_values(position))
        for position, level in enumerate(labels.names)
        if level is not None and level not in frame.columns
    ]
    columns = []
    blank = np.ones(len(frame), dtype=bool)
    for label, values in (*series, *frame.items()):
        heading, unit = split_heading(label)
        cells, empty = _frame_cells(values)
        # "Unnamed: 3" is what pandas calls a column that had no heading.
        if (heading and not heading.startswith("Unnamed: ")) or not empty.all():
            columns.append(Column(heading, unit, cells))
            blank &= empty
    if blank.any():
        kept = np.flatnonzero(~blank)
        labels = labels[kept]
        columns = [column._replace(cells=_take(column.cells, kept)) for column in columns]
    return Table(name, columns, lambda index: f"row {labels[index]}")


def _frame_cells(values: Any) -> tuple[NDArray[Any] | list[object], NDArray[np.bool_]]:
    """The cells of a Series or an Index, and which of them are empty."""
    missing = np.asarray(values.isna())
    if values.dtype.kind in "iu" and not missing.any():
        return np.array(values), missing  # As floats, long serial numbers would lose digits.
    if values.dtype.kind in "iuf":
        return values.to_numpy(dtype=np.float64, na_value=np.nan, copy=True), missing
    objects = values.to_numpy(dtype=object, copy=True)
    objects[missing] = ""
    with suppress(TypeError):  # Text alone, which is usual, needs no look at each cell.
        texts: list[object] = list(map(str.strip, objects.tolist()))
        return texts, ~np.fromiter(map(bool, texts), bool, len(texts))
    cells = [cell.strip() if isinstance(cell, str) else cell for cell in objects.tolist()]
    return cells, np.array([type(cell) is str and not cell for cell in cells], dtype=bool)


def _take(cells: NDArray[Any] | list[object], rows: NDArray[np.intp]) -> NDArray[Any] | list[object]:
    return cells[rows] if isinstance(cells, np.ndarray) else [cells[row] for row in rows.tolist()]
