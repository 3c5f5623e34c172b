"""The text of a map file: a title, then named tables, each a size code followed by its numbers."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from math import isfinite
from typing import NamedTuple

import numpy as np

from cyclesim import InputError
from cyclesim.modelling import listing, suggestion

FLOW = "Mass Flow"
EFFICIENCY = "Efficiency"
PRESSURE_RATIO = "Pressure Ratio"
SURGE_LINE = "Surge Line"
MIN_PRESSURE_RATIO = "Min Pressure Ratio"
MAX_PRESSURE_RATIO = "Max Pressure Ratio"

TABLES = {
    "compressor": (FLOW, EFFICIENCY, PRESSURE_RATIO, SURGE_LINE),
    "turbine": (MIN_PRESSURE_RATIO, MAX_PRESSURE_RATIO, FLOW, EFFICIENCY),
}


class Numbers(NamedTuple):
    """`values[i][j]` stands at `rows[i]` and `columns[j]`, which both rise."""

    rows: Sequence[float]
    columns: Sequence[float]
    values: Sequence[Sequence[float]]


class _Layout(NamedTuple):
    columns: str
    """What runs along the top. Under β there is a row for each speed; under the others, one row."""
    rule: str
    allows: Callable[[float], bool]


_PRESSURE_RULE = ("a pressure ratio must be above 0", lambda value: value > 0)
_LAYOUTS = {
    FLOW: _Layout("β", "a flow cannot be negative", lambda value: value >= 0),
    EFFICIENCY: _Layout("β", "an efficiency is a fraction from 0 to 1", lambda value: 0 <= value <= 1),
    PRESSURE_RATIO: _Layout("β", *_PRESSURE_RULE),
    SURGE_LINE: _Layout("flow", *_PRESSURE_RULE),
    MIN_PRESSURE_RATIO: _Layout("speed", *_PRESSURE_RULE),
    MAX_PRESSURE_RATIO: _Layout("speed", *_PRESSURE_RULE),
}
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eEdD][-+]?\d+)?")
_PLAIN_NUMBER = str.maketrans(",dD", ".ee")
# A byte-order mark, a zero-width space, the DOS end of file and a spreadsheet's quotes and separators.
_PLAIN_TEXT = str.maketrans(dict.fromkeys('\ufeff\u200b\x1a";', " ") | {"−": "-"})


class _Entry(NamedTuple):
    value: float
    line: int


@dataclass
class _Table:
    """A table as it stands in a file, with the line that each number came from."""

    file: str
    name: str
    line: int
    entries: list[_Entry] = field(default_factory=list)

    def error(self, line: int, problem: str) -> InputError:
        return InputError(f"{self.file}, line {line}, table '{self.name}': {problem}.")


def parse_tables(text: str, file: str, machine: str) -> dict[str, Numbers]:
    """The checked tables of a "compressor" or a "turbine" map, by name."""
    tables = _split(text, file)
    wanted = TABLES[machine]
    for table in tables.values():
        if table.name not in wanted:
            other = next(kind for kind, names in TABLES.items() if table.name in names)
            raise table.error(table.line, f"this belongs in a {other} map, but a {machine} map is needed")
    grids = {name: _grid(table) for name, table in tables.items()}
    if missing := [f"'{name}'" for name in wanted if name not in tables]:
        last_line = max(1, len(text.rstrip().splitlines()))
        raise InputError(f"{file}, line {last_line}: the {machine} map ends with no table {listing(missing, 'or')}.")
    if machine == "turbine":
        _check_pressure_range(grids[MIN_PRESSURE_RATIO], grids[MAX_PRESSURE_RATIO], tables)
    return grids


def write_tables(title: str, grids: Mapping[str, Numbers]) -> str:
    """The text that `parse_tables` reads back to the last bit."""
    lines = [f"99 {' '.join(title.split())}", "Reynolds: RNI=1 f=1"]
    for name, grid in grids.items():
        cells = [[f"{len(grid.rows) + 1}.{len(grid.columns) + 1:03d}", *map(repr, grid.columns)]]
        cells += [[repr(row), *map(repr, values)] for row, values in zip(grid.rows, grid.values, strict=True)]
        lines += [name, *(" ".join(cell.rjust(10) for cell in row) for row in cells), ""]
    return "\n".join(lines)


def _split(text: str, file: str) -> dict[str, _Table]:
    """Share the numbers out among the tables."""
    names = {_letters(name): name for name in _LAYOUTS}
    tables: dict[str, _Table] = {}
    table: _Table | None = None
    heading: tuple[int, str] | None = None
    for line, raw in enumerate(text.splitlines(), start=1):
        content = re.split("[#!]", raw.translate(_PLAIN_TEXT))[0].strip()
        words = _words(content)
        if not words:
            continue
        numbers = [_number(word) for word in words]
        if name := names.get(_letters(content)):
            table = _Table(file, name, line)
            if name in tables:
                raise table.error(line, f"it was already given on line {tables[name].line}")
            tables[name] = table
        elif table is None:
            # Any text may come before the first table, but a row of numbers means that its name was missed.
            if len(words) > 1 and None not in numbers and words[0] != "99":
                raise _unknown_table(file, *(heading or (line, content)))
            heading = (line, content)
        elif all(number is None for number in numbers) and content[0].isalpha():
            raise _unknown_table(file, line, content)
        else:
            for word, number in zip(words, numbers, strict=True):
                if number is None:
                    raise table.error(line, f"'{word}' is not a number")
                table.entries.append(_Entry(number, line))
    return tables


def _unknown_table(file: str, line: int, content: str) -> InputError:
    found = " ".join(content.split())[:40]
    return InputError(f"{file}, line {line}: expected the name of a table, not '{found}'.{suggestion(found, _LAYOUTS)}")


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


def _words(content: str) -> list[str]:
    """Split at spaces, and at each comma that cannot be a decimal comma."""
    words: list[str] = []
    for word in content.split():
        words += [word] if _NUMBER.fullmatch(word) else filter(None, word.split(","))
    return words


def _number(word: str) -> float | None:
    if _NUMBER.fullmatch(word) and isfinite(value := float(word.translate(_PLAIN_NUMBER))):
        return value
    return None


def _grid(table: _Table) -> Numbers:
    layout = _LAYOUTS[table.name]
    width = _width(table)
    top, *body = (table.entries[start : start + width] for start in range(0, len(table.entries), width))
    columns, rows = top[1:], [row[0] for row in body]

    _check_rising(table, layout.columns, columns)
    if layout.columns == "β":
        _check_rising(table, "speed", rows)
        for entry, end in (columns[0], 0), (columns[-1], 1):
            if entry.value != end:
                raise table.error(entry.line, f"β must run from 0 to 1, but has {entry.value:g} at one end")
    for row in body:
        for entry in row[1:]:
            if not layout.allows(entry.value):
                raise table.error(entry.line, f"found {entry.value:g}, but {layout.rule}")

    return Numbers(
        [entry.value for entry in rows] if layout.columns == "β" else [0.0],  # a single row's label is padding
        [entry.value for entry in columns],
        [[entry.value for entry in row[1:]] for row in body],
    )


def _width(table: _Table) -> int:
    """The numbers in a row, from the size code: rows + columns/1000, headings included."""
    if not table.entries:
        raise table.error(table.line, "it holds no numbers")
    code, line = table.entries[0]
    height, width = divmod(round(min(abs(code), 1e6) * 1000), 1000)
    one_row = _LAYOUTS[table.name].columns != "β"
    if abs(height + width / 1000 - code) > 1e-5 or width < 3 or (height != 2 if one_row else height < 3):
        raise table.error(
            line,
            f"{code:g} is not a size code. It must be rows + columns/1000, headings included, "
            f"for {'exactly' if one_row else 'at least'} {2 if one_row else 3} rows and at least 3 columns",
        )
    if len(table.entries) != height * width:
        # Where the rows do not wrap, the one of another length is the place to look.
        counts = Counter(entry.line for entry in table.entries)
        odd = [(number, count) for number, count in counts.items() if count != width]
        if len(odd) == 1 and len(counts) == height:
            raise table.error(
                odd[0][0],
                f"this row has {odd[0][1]} numbers, but the size code {code:.3f} on line {line} promises {width}",
            )
        raise table.error(
            table.entries[-1].line,
            f"it ends after {len(table.entries)} numbers, but the size code {code:.3f} on line {line} "
            f"promises {height} rows of {width}, which is {height * width}",
        )
    return width


def _check_rising(table: _Table, axis: str, entries: list[_Entry]) -> None:
    if entries[0].value < 0:
        raise table.error(entries[0].line, f"{axis} cannot be negative, but is {entries[0].value:g}")
    for before, after in pairwise(entries):
        if after.value <= before.value:
            raise table.error(after.line, f"{axis} must rise, but {after.value:g} follows {before.value:g}")


def _check_pressure_range(least: Numbers, most: Numbers, tables: Mapping[str, _Table]) -> None:
    table = tables[MAX_PRESSURE_RATIO]
    for speed, entry in zip(most.columns, table.entries[-len(most.columns) :], strict=True):
        if entry.value <= (floor := np.interp(speed, least.columns, least.values[0])) + 1e-9:
            raise table.error(entry.line, f"{entry.value:g} is not above the minimum, {floor:g}")
