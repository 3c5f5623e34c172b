"""Headings, sentences and tables on a terminal, laid out by rich."""

import io
import shutil
import sys
import textwrap
from collections.abc import Iterator, Sequence
from typing import NamedTuple, TextIO

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from .spelling import printable

_WIDTH_OFF_SCREEN = 120
_GAP = 2
_RULED_HEADING = box.Box("    \n    \n ── \n    \n    \n    \n    \n    \n")
_RULED_HEADING_IN_ASCII = box.Box("    \n    \n -- \n    \n    \n    \n    \n    \n", ascii=True)


class Column(NamedTuple):
    heading: str
    cells: Sequence[str]
    numeric: bool = False

    @property
    def width(self) -> int:
        return max(map(cell_len, [*self.heading.split("\n"), *self.cells]))


class _Console(Console):
    def on_broken_pipe(self) -> None:
        raise BrokenPipeError  # rich would exit with 1, which means "no solution"


class Page:
    """Whatever is written here stays text: no name is read as markup, and no number is cut short."""

    def __init__(self, stream: TextIO | None = None) -> None:
        stream = stream or sys.stdout or io.StringIO()
        on_screen = stream.isatty()
        self._width = max(shutil.get_terminal_size().columns, 40) if on_screen else _WIDTH_OFF_SCREEN
        self._console = _Console(
            file=stream, width=self._width, force_terminal=on_screen, force_jupyter=False, highlight=False
        )

    def line(self, text: str = "", style: str = "") -> None:
        self._console.print(Text(self._shown(text), style), soft_wrap=True)

    def paragraph(self, text: str) -> None:
        self.line("\n" + textwrap.fill(self._shown(text), self._width, break_long_words=False, break_on_hyphens=False))

    def code(self, text: str) -> None:
        """Indented, with its lines as they are."""
        self.line("\n" + textwrap.indent(text, "    "))

    def table(self, *columns: Column) -> None:
        """One too wide for the page goes on below, with its first column repeated."""
        first, *others = map(self._shown_column, columns)
        for part in self._folded(first, others):
            self._print(part, sum(column.width + _GAP for column in part))

    def prose_table(self, *columns: Column) -> None:
        """A table whose last column wraps."""
        shown = list(map(self._shown_column, columns))
        self._print(shown, max(self._width, sum(column.width + _GAP for column in shown[:-1]) + 30), wraps=True)

    def _folded(self, first: Column, others: list[Column]) -> Iterator[list[Column]]:
        part = [first]
        for column in others:
            if len(part) > 1 and sum(c.width + _GAP for c in part) + column.width > self._width:
                yield part
                part = [first]
            part.append(column)
        yield part

    def _print(self, columns: list[Column], width: int, wraps: bool = False) -> None:
        table = Table(
            box=_RULED_HEADING_IN_ASCII if self._console.options.ascii_only else _RULED_HEADING,
            show_header=any(column.heading for column in columns),
            show_edge=False,
            pad_edge=False,
            padding=(0, _GAP - 1, 0, 0),
        )
        for column in columns:
            no_wrap = not (wraps and column is columns[-1])
            table.add_column(
                Text(column.heading), justify="right" if column.numeric else "left", no_wrap=no_wrap, overflow="fold"
            )
        for row in zip(*(column.cells for column in columns), strict=True):
            table.add_row(*map(Text, row))
        self._console.width = width
        with self._console.capture() as captured:
            self._console.print(table)
        self._console.file.write("\n" + "".join(f"{line.rstrip()}\n" for line in captured.get().splitlines()))

    def _shown(self, text: str) -> str:
        return printable(text, self._console.encoding)

    def _shown_column(self, column: Column) -> Column:
        return Column(self._shown(column.heading), [self._shown(cell) for cell in column.cells], column.numeric)
