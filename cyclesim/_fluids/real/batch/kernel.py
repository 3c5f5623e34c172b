"""A formula traced once, and then run on every row of some tables."""

from collections.abc import Callable, Sequence
from typing import Any

import casadi
import numpy as np
from numpy.typing import NDArray

from ...._expressions import Value, column, elements, symbol

Table = NDArray[np.float64]
_ROUND_UP = 4
"""Row counts share a compiled loop in steps of this many."""


class Kernel:
    """It costs a few microseconds and a few nanoseconds an operation, where NumPy takes half a microsecond for each.

    The formula takes a row of each table, of the given widths, and returns a row. A call's answer
    lasts until the next call.
    """

    def __init__(self, formula: Callable[..., Sequence[Value]], *widths: int) -> None:
        rows = [symbol("r", width) for width in widths]
        answer = casadi.densify(column(formula(*map(elements, rows))))
        self._function = casadi.Function("kernel", rows, [answer], {"cse": True})
        self._widths = (*widths, answer.numel())
        self._loops: dict[int, tuple[Any, Callable[[], None], list[Table]]] = {}
        self._views: dict[int, tuple[Callable[[], None], list[Table], Table]] = {}

    def __call__(self, *tables: Table) -> Table:
        count = len(tables[0])
        run, arguments, answer = self._views.get(count) or self._view(count)
        for argument, table in zip(arguments, tables, strict=False):
            argument[...] = table
        run()
        return answer

    def _view(self, count: int) -> tuple[Callable[[], None], list[Table], Table]:
        size = -(-max(count, 1) // _ROUND_UP) * _ROUND_UP
        if size not in self._loops:
            buffer, run = self._function.map(size).buffer()
            tables = [np.ones((size, width)) for width in self._widths]
            for number, table in enumerate(tables[:-1]):
                buffer.set_arg(number, table.ravel().data)
            buffer.set_res(0, tables[-1].ravel().data)
            self._loops[size] = buffer, run, tables
        _, run, tables = self._loops[size]
        view = self._views[count] = run, [table[:count] for table in tables[:-1]], tables[-1][:count]
        return view
