"""Standard deviations and correlations, as the user states them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..._equations.layout import Floats
from ..._errors import InputError, suggestion
from ..._flowsheet.flowsheet import Flowsheet
from ..._flowsheet.named_formula import FORMULA
from ..._quantities.dimensions import NUMBER
from ..._quantities.units import to_si
from ..arguments import is_sequence


class Deviations:
    """The standard deviation of each of `paths`. A percentage is a share of the value, unless that is a pure number."""

    def __init__(self, sheet: Flowsheet, stated: Any, argument: str) -> None:
        if not isinstance(stated, Mapping) or not stated:
            raise InputError(f"{argument} is a dict of paths and standard deviations, such as {{'stack.T': '2 K'}}.")
        self.paths: list[str] = list(stated)
        self.dimensions = [sheet.place(path).quantity.dimension for path in self.paths]
        self._amounts, self.is_relative = np.zeros(len(stated)), np.zeros(len(stated), bool)
        for number, ((path, written), dimension) in enumerate(zip(stated.items(), self.dimensions, strict=True)):
            is_percentage = isinstance(written, str) and written.strip().endswith("%")
            self.is_relative[number] = is_percentage and (bool(dimension.unit) or dimension is FORMULA)
            unit = NUMBER if self.is_relative[number] else replace(dimension, difference=True)
            self._amounts[number] = to_si(written, unit, f"The standard deviation of {path}")
            if self._amounts[number] <= 0:
                raise InputError(f"The standard deviation of {path} must be above 0; got {written!r}.")

    def of(self, values: Floats) -> Floats:
        """In SI, for values that have a last axis over the paths."""
        return self._amounts * np.where(self.is_relative, np.abs(values), 1.0)


def correlation_matrix(paths: Sequence[str], correlations: Any) -> Floats:
    """The matrix that some (path, path, coefficient) make."""
    form = "correlations is a list of (path, path, coefficient), such as [('feed1.m', 'feed2.m', 0.4)]"
    if correlations is not None and not is_sequence(correlations):
        raise InputError(f"{form}; got {correlations!r}.")
    matrix, given = np.eye(len(paths)), set()
    for entry in () if correlations is None else correlations:
        if not is_sequence(entry) or len(entry) != 3:
            raise InputError(f"{form}; got {entry!r}.")
        first, second, written = entry
        place = f"The correlation of {first} and {second}"
        for path in (first, second):
            if path not in paths:
                raise InputError(f"{place}: {path} has no standard deviation.{suggestion(str(path), paths)}")
        if first == second or frozenset((first, second)) in given:
            raise InputError(f"{place} {'is 1, and needs no entry' if first == second else 'is given twice'}.")
        given.add(frozenset((first, second)))
        coefficient = to_si(written, NUMBER, place)
        if not -1 < coefficient < 1:
            raise InputError(f"{place} is {coefficient:g}, but must lie between -1 and 1.")
        row, column = paths.index(first), paths.index(second)
        matrix[row, column] = matrix[column, row] = coefficient
    if np.linalg.eigvalsh(matrix)[0] < 1e-12:
        raise InputError("The correlations contradict each other: no errors could have them all. Make them weaker.")
    return matrix
