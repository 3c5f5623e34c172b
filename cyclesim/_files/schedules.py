"""What a run is told: its times, and how each input goes."""

import os
import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._equations.layout import Floats
from .._errors import InputError, InputWarning, suggestion
from .._flowsheet.flowsheet import Flowsheet
from .._quantities.dimensions import TIME
from .._quantities.plausibility import doubt_about_bare
from .._quantities.quantity import Quantity
from .._quantities.settings import FREE, Bare, is_word, parse_setting
from .._quantities.units import to_si
from .table import Table
from .table_reader import read_table

_ROWS = 101
_CLOCK_OR_DATE = re.compile(r"\d:\d\d|\d[-/]\d\d?[-/]\d")
_START = np.nan
"""Stands for the steady value until that is known."""


@dataclass(frozen=True)
class Schedule:
    """Straight lines through points, of which two at one time make a step. The first point is the steady value's."""

    times: Floats
    values: Floats

    def starting_at(self, steady: float) -> "Schedule":
        return Schedule(self.times, np.where(np.isnan(self.values), steady, self.values))

    def piece_after(self, time: float) -> tuple[float, float]:
        """The value just after `time`, and its rate from there to the next point."""
        after = int(np.searchsorted(self.times, time, side="right"))
        if after in (0, len(self.times)):
            return float(self.values[-1 if after else 0]), 0.0
        (first, last), (low, high) = self.times[after - 1 : after + 1], self.values[after - 1 : after + 1]
        rate = float((high - low) / (last - first))
        return float(low + rate * (time - first)), rate

    @property
    def steps(self) -> Floats:
        """The times at which it jumps."""
        jumps = np.abs(np.diff(self.values)) > 1e-12 * np.abs(self.values[1:])
        at: Floats = self.times[1:][(np.diff(self.times) == 0) & jumps]
        return at


def read_times(until: Any, times: Any) -> tuple[float, Floats]:
    """The end of the run, and the times of its rows."""
    if times is not None and (isinstance(times, str) or np.ndim(np.asarray(times, object)) != 1 or not len(times)):
        raise InputError(f"times is a list of times, such as [0, 1, '2 min']; got {times!r}.")
    rows = None if times is None else np.array([to_si(time, TIME, "times") for time in times])
    if until is None and rows is None:
        raise InputError("Say how long to run, as in until='10 min', or give the times of the rows.")
    end = float(np.max(rows if until is None and rows is not None else to_si(until, TIME, "until")))
    if not end > 0:
        raise InputError(f"until must be after 0; got {end:g} s.")
    if rows is None:
        return end, np.linspace(0, end, _ROWS)
    if (np.diff(rows) <= 0).any() or rows[0] < 0 or rows[-1] > end * (1 + 1e-12):
        raise InputError(f"times must rise, from 0 or later up to until, which is {end:g} s.")
    return max(end, float(rows[-1])), rows


def arguments_of(sheet: Flowsheet, name: str | None, given: Mapping[str, Any]) -> dict[str, Any]:
    """Those of the named transient, with what is `given` in their place; inputs and starts are replaced one by one."""
    if name is None:
        return dict(given)
    if not isinstance(name, str) or name not in sheet.transients:
        offer = suggestion(str(name), sheet.transients) or " For how long to run, write until=…."
        raise InputError(f"There is no transient '{name}'.{offer}")
    named = sheet.transients[name]
    ends = ("until", "times") if "until" in given or "times" in given else ()
    arguments = {key: value for key, value in named.items() if key not in ends} | dict(given)
    arguments["inputs"] = {**named.get("inputs", {}), **as_pairs(sheet, given.get("inputs", {}))}
    if isinstance(given.get("start"), Mapping):
        arguments["start"] = {**named.get("start", {}), **given["start"]}
    return arguments


def as_pairs(sheet: Flowsheet, inputs: Any) -> dict[str, Any]:
    """Inputs as a dict, if they came as a table."""
    if isinstance(inputs, str | os.PathLike) or hasattr(inputs, "columns"):
        return dict(_pairs_in_table(sheet, inputs))
    if not isinstance(inputs, Mapping):
        raise InputError(
            f"inputs is a dict such as {{'heater.Q': [(1, 'start'), (3, '7 MW')]}}, or a table; got {inputs!r}."
        )
    return dict(inputs)


def read_inputs(sheet: Flowsheet, inputs: Any) -> dict[str, Schedule | None]:
    """By path; None for a quantity that is freed."""
    return {path: _schedule(sheet, path, written) for path, written in as_pairs(sheet, inputs).items()}


def _pairs_in_table(sheet: Flowsheet, source: Any) -> Iterator[tuple[str, list[tuple[float, float | str]]]]:
    """Each column but `time`, as the pairs of its cells that are not empty."""
    table = read_table(source, expected=["time"], what="inputs")
    if (clock := table.find("time")) is None:
        raise InputError(f"{table.name}: a table of inputs needs a column called time.")
    paths = [heading for heading in table.without_notes() if heading != clock]
    if not paths:
        raise InputError(f"{table.name}: beside time it needs a column for a path, such as 'heater.Q [kW]'.")
    times = _times_in(table, clock)
    for path in paths:
        try:
            quantity = sheet.place(path).quantity
        except InputError as error:
            raise InputError(f"{table.name}, in the headings: {error}") from None
        values = _values_in(table, path, quantity)
        if not (rows := list(values)):
            raise InputError(f"{table.name}, column '{path}': it has no values. Fill it in, or remove it.")
        for place in np.flatnonzero(~(np.diff(times[rows], prepend=0.0) >= 0))[:1].tolist():
            cause = "is missing, or is before 0 or before the one above"
            raise InputError(f"{table.place(rows[place], clock)}: the time {cause}.")
        yield path, list(zip(times[rows].tolist(), values.values(), strict=True))


def _times_in(table: Table, clock: str) -> Floats:
    """A clock's time is refused, as it may be hours or minutes, and need not count from the run's start."""
    for row, text in enumerate(table.text(clock)):
        if _CLOCK_OR_DATE.search(text):
            raise InputError(
                f"{table.place(row, clock)}: '{text[:40]}' is a clock's time or a date. Give the time since"
                " the start as a number, under a heading such as 'time [min]'."
            )
    return table.numbers(clock, TIME)


def _values_in(table: Table, path: str, quantity: Quantity) -> dict[int, float | str]:
    """In SI, by row. One that had a unit keeps one if, bare, it would be doubted."""
    numbers, values = table.numbers(path, quantity.dimension).tolist(), dict[int, float | str]()
    for row, (number, cell) in enumerate(zip(numbers, table.cells(path), strict=True)):
        if cell is not None:
            keeps_unit = (table.unit(path) or not isinstance(cell, float)) and doubt_about_bare(number, quantity)
            values[row] = f"{number} {quantity.dimension.unit}" if keeps_unit else number
    return values


def _schedule(sheet: Flowsheet, path: str, written: Any) -> Schedule | None:
    quantity = sheet.place(path).quantity
    if written is None or is_word(written, "free"):
        return None
    pairs = written.tolist() if isinstance(written, np.ndarray) else written
    pairs = pairs if isinstance(pairs, list | tuple) else [(0, written)]
    if not pairs or not all(
        isinstance(pair, Sequence) and not isinstance(pair, str) and len(pair) == 2 for pair in pairs
    ):
        raise InputError(f"The input {path} is a value, or a list of (time, value) pairs; got {written!r}.")
    times = [to_si(time, TIME, f"A time of the input {path}") for time, _ in pairs]
    values = [_START if is_word(value, "start") else parse_setting(value, quantity, path) for _, value in pairs]
    if not all(isinstance(value, float) for value in values):
        what = "freed for a whole run only" if FREE in values else "a number at each time, and not a link"
        raise InputError(f"The input {path} can be {what}.")
    if (np.diff(times, prepend=0.0) < 0).any():
        raise InputError(f"The times of the input {path} must not fall, or be before 0.")
    for doubt in [value.doubt for value in values if isinstance(value, Bare)][:1]:
        warnings.warn(f"The input {path}: {doubt}", InputWarning, stacklevel=2)
    return Schedule(np.array([times[0], *times]), np.array([_START, *values]))
