"""A sweep's CSV file: it grows as points are solved, and is read back to go on after an interruption."""

import csv
import io
import os
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from ..._errors import InputError
from ..._files.export import as_plain_text
from ..._files.text import as_path, write_atomically
from ..workers import WORKER_DIED
from .batch import Answers

_BYTE_ORDER_MARK = "\ufeff"


class Journal:
    """The file of a sweep. A line is known by its inputs, so it is just the table, and a sweep may gain points."""

    def __init__(
        self, path: str | os.PathLike[str], inputs: Mapping[str, Any], outputs: Sequence[str], with_warnings: bool
    ) -> None:
        self._file, self._with_warnings = as_path(path), with_warnings
        if self._file.suffix.lower() != ".csv":
            raise InputError(f"{self._file}: a sweep is written as it goes, to CSV. End the name with .csv.")
        self._headings = [cell_text(name) for name in (*inputs, *outputs, *["warnings"] * with_warnings, "error")]
        self._inputs = list(zip(*(map(cell_text, column) for column in inputs.values()), strict=True))
        self._width = len(outputs)

    def read(self) -> Answers:
        """What an earlier run left. A last line that was cut short is passed over."""
        rows_of: defaultdict[tuple[str, ...], list[int]] = defaultdict(list)
        for row, key in enumerate(self._inputs):
            rows_of[key].append(row)
        found: dict[int, tuple[list[float], str, str]] = {}
        first = len(self._inputs[0])
        for number, cells in enumerate(self._lines(), start=2):
            if len(cells) != len(self._headings) or tuple(cells[:first]) not in rows_of:
                raise self.refusal(f"line {number} is not a point of this sweep")
            try:
                values = [float(cell or "nan") for cell in cells[first : first + self._width]]
            except ValueError:
                raise self.refusal(f"line {number} has an output that is not a number") from None
            if cells[-1] != WORKER_DIED:
                answer = values, cells[-2] if self._with_warnings else "", cells[-1]
                found |= dict.fromkeys(rows_of[tuple(cells[:first])], answer)
        outputs = np.array([answer[0] for answer in found.values()]).reshape(len(found), self._width)
        warnings, errors = [answer[1] for answer in found.values()], [answer[2] for answer in found.values()]
        return Answers(np.array(list(found), np.intp), outputs, warnings, errors)

    def refusal(self, reason: str) -> InputError:
        return InputError(f"{self._file}: {reason}, so the sweep cannot go on in it. Delete it, or name another file.")

    def rewrite(self, answers: Answers) -> None:
        write_atomically(self._file, _BYTE_ORDER_MARK + csv_text([self._headings]) + self._text(answers))

    def append(self, answers: Answers) -> None:
        try:
            with self._file.open("a", encoding="utf-8", newline="") as stream:
                stream.write(self._text(answers))
        except OSError as error:
            raise InputError(f"{self._file}: the file cannot be written: {error.strerror}.") from None

    def _text(self, answers: Answers) -> str:
        return csv_text(
            [*self._inputs[row], *map(cell_text, (*values, *[warning] * self._with_warnings, error))]
            for row, values, warning, error in zip(
                answers.rows, answers.outputs.tolist(), answers.warnings, answers.errors, strict=True
            )
        )

    def _lines(self) -> list[list[str]]:
        try:
            data = self._file.read_bytes()
            lines = list(csv.reader(io.StringIO(data[: data.rfind(b"\n") + 1].decode("utf-8-sig"), newline="")))
        except FileNotFoundError:
            return []
        except OSError as error:
            raise InputError(f"{self._file}: the file cannot be read: {error.strerror}.") from None
        except UnicodeError, csv.Error:
            raise self.refusal("it is not the CSV file of a sweep") from None
        if data and lines[:1] != [self._headings]:
            raise self.refusal("it has other columns than this sweep")
        return lines[1:]


def cell_text(cell: Any) -> str:
    """A number with every digit, nothing for NaN, and text that a spreadsheet will not take for a formula."""
    if isinstance(cell, float):
        return "" if cell != cell else repr(float(cell))
    return str(as_plain_text(" ".join(str(cell).split())))


def csv_text(rows: Iterable[Iterable[str]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()
