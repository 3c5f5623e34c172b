"""Writes tables to Excel or CSV, so that no name in them can turn into a formula."""

from __future__ import annotations

import csv
import io
import math
import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from .._errors import InputError
from .csv_grid import FORMULA_STARTS
from .grid import MAX_ROWS, column_letters
from .text import as_path, require_not_an_input, write_atomically

if TYPE_CHECKING:
    import pandas as pd

_Cell = str | float | bool | None
_SHEET_COLUMNS = 16_384
_SHEET_NAME_LENGTH = 31
_FILE_NAME_LENGTH = 60
_NOT_IN_NAMES = re.compile(r"""[\\/:*?"<>|\[\]\x00-\x1f\ud800-\udfff]""")
_NOT_IN_CELLS = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# A spreadsheet that splits at semicolons or tabs would find a new cell, and so a formula, in mid-text.
_FORMULA_INSIDE = re.compile(r"(?<=[;\t\n])(?=[=+@-])")


def write_tables(path: str | os.PathLike[str], tables: Mapping[str, pd.DataFrame]) -> list[Path]:
    """Writes a workbook with a sheet for each table, or CSV files, and returns the files written.

    One table goes to the .csv file named, several to `stem-NAME.csv` each.
    An index is written too, unless it merely numbers the rows.
    """
    file = as_path(path)
    suffix = file.suffix.lower()
    if suffix not in (".xlsx", ".csv"):
        raise InputError(f"{file}: tables can be written to .xlsx or .csv. End the name with one of them.")
    if not tables:
        raise InputError(f"{file}: there are no tables to write.")
    if suffix == ".xlsx":
        contents = {file: _workbook(tables, file)}
    elif len(tables) == 1:
        contents = {file: _csv(*tables.values())}
    else:
        contents = {
            file.with_name(f"{file.stem}-{name}{file.suffix}"): _csv(table)
            for name, table in zip(_safe_names(tables, _FILE_NAME_LENGTH), tables.values(), strict=True)
        }
    for target in contents:  # before any is written
        require_not_an_input(target)
    for target, content in contents.items():
        write_atomically(target, content)
    return list(contents)


def _safe_names(names: Iterable[str], length: int) -> list[str]:
    """Names that are valid, and distinct in any letter case, for sheets and files."""
    taken: dict[str, str] = {}
    for name in names:
        safe = stem = _NOT_IN_NAMES.sub("_", str(name))[:length].strip("' ") or "table"
        copy = 1
        while safe.casefold() in taken:
            copy += 1
            safe = f"{stem[: length - len(str(copy)) - 1]}_{copy}"
        taken[safe.casefold()] = safe
    return list(taken.values())


def _columns(table: pd.DataFrame) -> list[list[_Cell]]:
    """Each column, its heading first, as plain Python values."""
    index = table.index
    series: list[tuple[object, Any]] = []
    if index.name is not None or (len(index) and index.dtype.kind not in "iu"):
        series = [(name, index.get_level_values(level)) for level, name in enumerate(index.names)]
    return [
        [
            _heading(label),
            *(None if gap else _plain(cell) for cell, gap in zip(values.tolist(), values.isna(), strict=True)),
        ]
        for label, values in (*series, *table.items())
    ]


def _heading(label: object) -> _Cell:
    parts = label if isinstance(label, tuple) else (label,)
    return _plain(" ".join(str(part) for part in parts if part is not None).strip())


def _plain(cell: object) -> _Cell:
    if isinstance(cell, np.generic):
        cell = cell.item()
    if isinstance(cell, int) or (isinstance(cell, float) and math.isfinite(cell)):
        return cell
    return _NOT_IN_CELLS.sub("\ufffd", str(cell)) or None


def _csv(table: pd.DataFrame) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(zip(*(map(as_plain_text, column) for column in _columns(table)), strict=True))
    # Without the byte-order mark Excel shows °C as Â°C.
    return text.getvalue().encode("utf-8-sig")


def as_plain_text(cell: _Cell) -> _Cell:
    """The cell, with an apostrophe wherever a spreadsheet would begin a formula."""
    if not isinstance(cell, str):
        return cell
    cell = _FORMULA_INSIDE.sub("'", cell)
    return f"'{cell}" if cell.lstrip(" ").startswith(FORMULA_STARTS) else cell


def _workbook(tables: Mapping[str, pd.DataFrame], file: Path) -> bytes:
    import openpyxl

    for name, table in tables.items():
        if len(table) >= MAX_ROWS or table.shape[1] + table.index.nlevels > _SHEET_COLUMNS:
            raise InputError(f"{file}: the table '{name}' is too large for a sheet. Write it to .csv.")
    workbook = openpyxl.Workbook(write_only=True)
    for title, table in zip(_safe_names(tables, _SHEET_NAME_LENGTH), tables.values(), strict=True):
        _fill_sheet(workbook.create_sheet(title), _columns(table))
    content = io.BytesIO()
    workbook.save(content)
    return content.getvalue()


def _fill_sheet(sheet: Any, columns: list[list[_Cell]]) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font

    def as_text_cell(text: str, heading: bool) -> object:
        cell = WriteOnlyCell(sheet, text)
        cell.data_type = "s"  # openpyxl would store =1+1 as a formula and #N/A as an error.
        if text.startswith(FORMULA_STARTS):
            cell.quotePrefix = True  # It then stays text when the user edits it.
        if heading:
            cell.font = Font(name="Calibri", size=11, bold=True)
        return cell

    for index, column in enumerate(columns):
        longest = max((len(cell) for cell in column if isinstance(cell, str)), default=0)
        sheet.column_dimensions[column_letters(index)].width = min(max(longest + 3, 12), 60)
    sheet.freeze_panes = "A2"
    for number, row in enumerate(zip(*columns, strict=True)):
        sheet.append([as_text_cell(cell, number == 0) if isinstance(cell, str) else cell for cell in row])
