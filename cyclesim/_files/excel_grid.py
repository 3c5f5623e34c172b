"""Takes the cells of one sheet from an Excel workbook."""

import io
import re
import warnings
import zipfile
from collections.abc import Collection, Iterator
from itertools import islice
from typing import Any

from .._errors import InputError, listing, suggestion
from .grid import HEADER_SEARCH_ROWS, Grid, Percentage, Row, check_size, column_letters, count_expected

MAX_UNPACKED_BYTES = 300_000_000
"""A sheet of 100,000 channels unpacks to about 50 MB."""
MAX_WORKBOOK_PARTS = 10_000

_LITERALS_IN_FORMAT = re.compile(r'"[^"]*"|\\.')


def excel_grid(data: bytes, name: str, sheet: str | None, expected: Collection[str], what: str) -> Grid:
    """The rows of the sheet asked for, or of the one sheet that fits."""
    try:
        _check_archive(data, name)
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions, which do not touch the values.
            warnings.filterwarnings("ignore", module="openpyxl")
            worksheet = _choose_sheet(_open(data, values=True), name, sheet, expected, what)
            name = f"{name}, sheet '{worksheet.title}'"
            valueless: set[tuple[int, int]] = set()
            rows = list(_rows(worksheet, name, valueless))
            if valueless:
                _refuse_uncalculated(_open(data, values=False)[worksheet.title], name, valueless)
    except InputError:
        raise
    except Exception as error:  # A damaged workbook can raise nearly anything from inside openpyxl.
        raise InputError(f"{name}: this is not a readable .xlsx workbook. Save it again as .xlsx or CSV.") from error
    return Grid(name, rows)


def _check_archive(data: bytes, name: str) -> None:
    # zipfile never unpacks more than the size declared, so that size can be trusted.
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
        for size, limit, words in (
            (len(parts), MAX_WORKBOOK_PARTS, f"{MAX_WORKBOOK_PARTS:,} parts"),
            (sum(part.file_size for part in parts), MAX_UNPACKED_BYTES, f"{MAX_UNPACKED_BYTES / 1e6:g} MB unpacked"),
        ):
            if size > limit:
                raise InputError(f"{name}: the workbook is too large: it has more than {words}, which is the limit.")
        for part in parts:
            with archive.open(part) as stream:
                # Entities could expand far beyond the declared size, and no spreadsheet writes them.
                if part.filename.endswith((".xml", ".rels")) and b"<!DOCTYPE" in stream.read(4096):
                    raise InputError(f"{name}: the workbook declares XML entities, which are not read.")


def _open(data: bytes, values: bool) -> Any:
    import openpyxl

    return openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=values, keep_links=False)


def _choose_sheet(workbook: Any, name: str, sheet: str | None, expected: Collection[str], what: str) -> Any:
    by_title = {worksheet.title.strip().casefold(): worksheet for worksheet in workbook.worksheets}
    if sheet is not None:
        if (wanted := str(sheet).strip().casefold()) not in by_title:
            offer = suggestion(wanted, workbook.sheetnames)
            raise InputError(f"{name}: there is no sheet '{sheet}'.{offer}")
        return by_title[wanted]
    if what.casefold() in by_title:
        return by_title[what.casefold()]
    counts = {}
    for worksheet in workbook.worksheets:
        visible = worksheet.sheet_state == "visible"
        if visible and (top := list(islice(_rows(worksheet, name, set()), HEADER_SEARCH_ROWS))):
            counts[worksheet.title] = max(count_expected(row, expected) for row in top)
    best = [title for title, count in counts.items() if count == max(counts.values())]
    if len(best) > 1:
        titles = listing((f"'{title}'" for title in best), "or")
        raise InputError(f"{name}: the {what} could be on sheet {titles}. Say which sheet, or rename it '{what}'.")
    return workbook[best[0]] if best else workbook.worksheets[0]


def _rows(worksheet: Any, name: str, valueless: set[tuple[int, int]]) -> Iterator[Row]:
    """The filled rows. Cells that are stored, but with no value, are added to `valueless`."""
    from openpyxl.cell.read_only import EMPTY_CELL

    worksheet.reset_dimensions()  # The size that a sheet declares is often wrong.
    visited = 0
    for number, record in enumerate(worksheet.iter_rows(), 1):
        cells: list[object] = []
        for column, cell in enumerate(record):
            if cell.value is not None:
                cells.extend([""] * (column - len(cells)))
                cells.append(_as_shown(cell))
            elif cell is not EMPTY_CELL and cell.data_type == "n":
                valueless.add((number, column))
        visited += len(record)
        check_size(name, number, len(cells), visited)
        if any(cell != "" for cell in cells):
            yield Row(number, cells)


def _as_shown(cell: Any) -> object:
    value = cell.value
    if type(value) not in (int, float):
        return str(value).strip()
    layout = cell.number_format
    if "%" in layout and "%" in _LITERALS_IN_FORMAT.sub("", layout):
        return Percentage(value)
    if isinstance(value, int) and layout.startswith("00") and not layout.strip("0"):
        return str(value).zfill(len(layout))
    return value


def _refuse_uncalculated(formulas: Any, name: str, valueless: set[tuple[int, int]]) -> None:
    """A formula that a script wrote has no value yet, and must not pass for an empty cell."""
    formulas.reset_dimensions()
    for number, record in enumerate(formulas.iter_rows(), 1):
        for column, cell in enumerate(record):
            if cell.data_type == "f" and (number, column) in valueless:
                raise InputError(
                    f"{name}, cell {column_letters(column)}{number}: the formula has never been calculated."
                    " Open the workbook in a spreadsheet program and save it."
                )
