"""Outputs summed into rows, and a square block of those rows with its unknowns."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from .evaluator import Evaluator, FlashesByFluid
from .groups import Group
from .layout import Floats, Indices, Mask
from .plan import Care


class Rows:
    """Equations by the variables in `by`. Each output of the groups adds to the row in `targets`."""

    def __init__(
        self, groups: Sequence[Group], targets: Indices, count: int, root: Indices, by: Mask, flashes: FlashesByFluid
    ) -> None:
        self.evaluator = Evaluator(groups, root, by, flashes)
        self.targets, self.count, self.size = targets, count, len(root)
        self.slope_row, self.slope_variable = (
            targets[self.evaluator.slope_output],
            self.evaluator.slope_variable,
        )
        self.is_entry: Mask = (self.slope_variable < self.size) & (self.slope_row < count)
        self.is_entry[self.is_entry] = by[self.slope_variable[self.is_entry]]

    @cached_property
    def incidence(self) -> tuple[Indices, Indices]:
        """Each row and variable that depend on each other, once."""
        keys = np.sort(self.slope_row[self.is_entry] * self.size + self.slope_variable[self.is_entry])
        rows, variables = np.divmod(keys[np.diff(keys, prepend=-1) != 0], self.size)
        return rows, variables


class Block:
    """Some rows, by some variables. Its Jacobian is a list of entries, of which several may share a place."""

    def __init__(self, source: Rows, rows: Indices, variables: Indices) -> None:
        self.rows, self.variables, self._evaluator = rows, variables, source.evaluator
        row_number, column_number = np.full(source.count + 1, -1), np.full(source.size + 1, -1)
        row_number[rows], column_number[variables] = np.arange(len(rows)), np.arange(len(variables))
        is_row, is_column = row_number >= 0, column_number >= 0
        is_output = is_row[source.targets]
        self._outputs = np.flatnonzero(is_output)
        self._output_row = row_number[source.targets[self._outputs]]
        is_entry = is_row[source.slope_row] & is_column.take(source.slope_variable, mode="clip")
        self._slopes = np.flatnonzero(is_entry)
        self.entry_row = row_number[source.slope_row[self._slopes]]
        self.entry_column = column_number[source.slope_variable[self._slopes]]
        self.plan = source.evaluator.plan(is_output, is_entry)

    def evaluate(self, z: Floats) -> tuple[Floats, Floats]:
        """The residuals, and the Jacobian's entries."""
        self.plan(z)
        return self._residuals(), self._evaluator.slopes[self._slopes]

    def evaluate_nearby(self, z: Floats, care: Care, slopes: bool) -> tuple[Floats, Floats, bool]:
        """The same near the last `z`, and whether they are exact. Without `slopes` there are no entries."""
        is_exact = self.plan.nearby(z, care, slopes)
        return self._residuals(), self._evaluator.slopes[self._slopes] if slopes else z[:0], is_exact

    @property
    def operations(self) -> int:
        """How many an evaluation of all the groups takes."""
        return self._evaluator.operations

    def _residuals(self) -> Floats:
        return np.bincount(self._output_row, self._evaluator.outputs[self._outputs], len(self.rows))
