"""The checks of many roots at once, which leave only the doubtful ones to be judged one by one."""

import numpy as np

from .._equations.copies import Copies
from .._equations.layout import Floats, Mask
from .._quantities.conditions import Expect, Unless
from .checks import CompiledConditions
from .problem import Problem


class Screen:
    """For a table with a row for each of at most `count` roots. Warnings count only `with_warnings`."""

    def __init__(self, problem: Problem, count: int, with_warnings: bool) -> None:
        self._problem, self._count, self._with_warnings = problem, count, with_warnings
        self._copies: dict[CompiledConditions, Copies] = {}

    def doubtful(self, roots: Floats) -> Mask:
        """The roots in which `Checks.verdict` might find something."""
        checks, ranges = self._problem.checks, self._problem.ranges
        if self._problem.system.network_rows.any():  # a cooling network has checks that are not conditions
            return np.ones(len(roots), bool)
        values = roots[:, checks.bounded]
        is_within = (ranges.lowest[checks.bounded] < values) & (values < ranges.highest[checks.bounded])
        return np.asarray(~is_within.all(axis=1) | self._breaking(checks.conditions, roots))

    def _breaking(self, conditions: CompiledConditions, roots: Floats) -> Mask:
        if conditions not in self._copies:
            self._copies[conditions] = Copies(self._problem.system, conditions.groups, self._count)
        is_unmet = ~(self._copies[conditions](roots)[:, conditions.margins] >= 0)
        is_broken = np.zeros(len(roots), bool)
        for column in np.flatnonzero(is_unmet.any(axis=0)).tolist():
            element, margin = conditions.describe(int(conditions.margins[column]))
            if margin.type is Unless:
                closer = self._problem.checks.closer(element, margin.text)
                is_broken |= is_unmet[:, column] & self._breaking(closer, roots)
            elif self._with_warnings or not issubclass(margin.type, Expect):
                is_broken |= is_unmet[:, column]
        return is_broken
