"""The points of a sweep or the conditions of some readings: a column of values for each path."""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._equations.layout import Floats, Indices
from .._errors import InputError
from .._files.table import Table
from .._flowsheet.changes import parse_changes
from .._flowsheet.flowsheet import Flowsheet
from .._quantities.quantity import Quantity
from .._quantities.settings import Link, is_word
from .._quantities.units import conversion
from .arguments import number_for, require_distinct, settable

NUMBER, EMPTY = -1, -2
MOST_POINTS = 20_000_000
_LABELS = {
    *("case", "id", "index", "label", "name", "no", "no.", "point", "reading", "run"),
    *("date", "datetime", "day", "hour", "hours", "time", "timestamp"),
}


class Column(NamedTuple):
    """The settings of one path. A cell's code is NUMBER, EMPTY or its place in `words`, as for "free" or a fluid."""

    path: str
    quantity: Quantity | None
    numbers: Floats
    codes: Indices
    words: list[Any]

    def take(self, rows: Indices) -> "Column":
        return self._replace(numbers=self.numbers[rows], codes=self.codes[rows])

    def shown(self) -> Floats | list[Any]:
        if not self.words:
            return self.numbers
        return [self.words[c] if c >= 0 else n for c, n in zip(self.codes.tolist(), self.numbers.tolist(), strict=True)]


class Variant(NamedTuple):
    """Points that share their equations: they have the same `settings`, and differ in the `values` of `paths`."""

    settings: dict[str, Any]
    paths: list[str]
    rows: Indices
    values: Floats


class Points:
    """A table of settings, with the `labels` that only name its rows."""

    def __init__(self, columns: list[Column], count: int, labels: dict[str, list[str]] | None = None) -> None:
        self.columns, self.count, self.labels = columns, count, labels or {}

    def shown(self) -> dict[str, Any]:
        """The columns as a table shows them, with numbers in SI."""
        return {**self.labels, **{column.path: column.shown() for column in self.columns}}

    def out_of_range(self) -> dict[int, str]:
        """The rows that hold a value which its quantity cannot have, with the reason."""
        reasons = {}
        for path, quantity, numbers, codes, _ in reversed(self.columns):
            if quantity is not None:
                for row in np.flatnonzero((numbers < quantity.lowest) | (numbers > quantity.highest)).tolist():
                    reasons[row] = (
                        f"{path} is {quantity.range_broken_by(numbers[row])}.{quantity.hint_for(numbers[row])}"
                    )
                for row in np.flatnonzero(~np.isfinite(numbers) & (codes == NUMBER)).tolist():
                    reasons[row] = f"{path} is {numbers[row]}, but must be a finite number."
        return reasons

    def variants(self, left_out: Collection[int] = ()) -> Iterator[Variant]:
        rows, kind = np.setdiff1d(np.arange(self.count), list(left_out)), np.zeros(self.count, np.intp)
        for column in self.columns:
            if (column.codes != NUMBER).any():
                kind = np.unique(kind * (len(column.words) + 2) + column.codes - EMPTY, return_inverse=True)[1]
        rows = rows[np.argsort(kind[rows], kind="stable")]
        for alike in np.split(rows, np.flatnonzero(np.diff(kind[rows])) + 1) if len(rows) else ():
            numeric = [column for column in self.columns if column.codes[alike[0]] == NUMBER]
            settings = {c.path: c.words[c.codes[alike[0]]] for c in self.columns if c.codes[alike[0]] >= 0}
            values = np.array([column.numbers[alike] for column in numeric]).reshape(len(numeric), len(alike))
            yield Variant(settings, [column.path for column in numeric], alike, np.ascontiguousarray(values.T))


def every_combination(sheet: Flowsheet, axes: Mapping[str, Any]) -> Points:
    """The points that a dict of paths and values spans. The last path changes fastest."""
    if not axes:
        raise InputError("There is nothing to sweep. Give paths and values, such as {'compressor.pr': [4, 6, 8]}.")
    columns = [_column(sheet, path, _listed(values, path), path) for path, values in axes.items()]
    require_distinct(sheet, (column.path for column in columns if column.quantity))
    shape = [len(column.codes) for column in columns]
    if (count := math.prod(shape)) > MOST_POINTS:
        raise InputError(f"These values make {count:,} combinations; a sweep takes at most {MOST_POINTS:,}.")
    places = np.unravel_index(np.arange(count), shape)
    return Points([column.take(rows) for column, rows in zip(columns, places, strict=True)], count)


def from_table(sheet: Flowsheet, table: Table, skipped: Collection[str] = ()) -> Points:
    """The points in a table's rows. A column of names, times or remarks is kept as a label."""
    columns, labels, not_notes = [], {}, table.without_notes()
    for heading in table.headings:
        if heading in skipped:
            continue
        cells = table.cells(heading)
        is_text = "." not in heading and not any(map(_is_number, cells))
        if is_text or heading.casefold() in _LABELS or heading not in not_notes:
            labels[heading] = table.text(heading)
            continue
        try:
            sheet.locate(heading)
        except InputError as error:
            raise InputError(f"{table.name}, column '{heading}': {error}") from None
        columns.append(_column(sheet, heading, cells, table))
    require_distinct(sheet, (column.path for column in columns if column.quantity))
    return Points(columns, len(table), labels)


def _is_number(cell: object) -> bool:
    return isinstance(cell, float) or (isinstance(cell, str) and " " in cell and _is_numeral(cell.split()[0]))


def _is_numeral(text: str) -> bool:
    return text.lstrip("+-").replace(".", "", 1).isdigit()


def _listed(values: Any, path: str) -> list[Any]:
    listed = [values]
    if isinstance(values, Iterable) and not isinstance(values, str | Mapping):
        with suppress(TypeError):  # a single pint quantity only looks iterable
            listed = values.tolist() if isinstance(values, np.ndarray) and values.ndim == 1 else list(values)
    if not listed:
        raise InputError(f"{path} has no values to sweep.")
    return ["free" if value is None else value for value in listed]


def _column(sheet: Flowsheet, path: str, cells: list[Any], source: Table | str) -> Column:
    component, key = sheet.locate(path)
    quantity = settable(sheet, path) if component._declaration(key) else None
    numbers, codes = np.full(len(cells), np.nan), np.full(len(cells), NUMBER, np.intp)
    words: list[Any] = []
    code_of: dict[str, int] = {}
    factor, offset = 1.0, 0.0
    if quantity is not None and isinstance(source, Table):
        factor, offset = conversion(source.unit(path) or "", quantity.dimension, f"{source.name}, column '{path}'")

    def place(row: int) -> str:
        return source.place(row, path) if isinstance(source, Table) else source

    for row, cell in enumerate(cells):
        if cell is None:
            codes[row] = EMPTY
        elif quantity is not None and type(cell) is float and math.isfinite(cell):
            numbers[row] = factor * cell + offset
        elif quantity is not None and (gap := _not_finite(cell)) is not None:
            numbers[row] = gap
        elif quantity is not None and not (is_word(cell, "free") or isinstance(cell, Link | Mapping)):
            numbers[row] = number_for(sheet, path, cell, place(row))
        else:
            word = int(cell) if isinstance(cell, float) and cell.is_integer() else cell
            if repr(word) not in code_of:
                _require_setting(sheet, path, word, place(row))
                code_of[repr(word)] = len(words)
                words.append(word)
            codes[row] = code_of[repr(word)]
    return Column(path, quantity, numbers, codes, words)


def _not_finite(cell: Any) -> float | None:
    """The NaN or infinity in a cell, such as a gap in a series. It fails its own point, and no other."""
    number = math.nan if cell is pd.NA else getattr(cell, "magnitude", cell)
    return float(number) if isinstance(number, float | np.floating) and not math.isfinite(number) else None


def _require_setting(sheet: Flowsheet, path: str, word: Any, place: str) -> None:
    try:
        parse_changes(sheet, {path: word})
    except InputError as error:
        raise (error if place == path else InputError(f"{place}: {error}")) from None
