"""Goals and constraints as functions of the paths that they name, with exact derivatives."""

import re
from collections.abc import Sequence
from typing import Any

import casadi
import numpy as np

from ..._equations.layout import Floats
from ..._errors import InputError
from ..._expressions import column, constant, symbol
from ..._flowsheet.flowsheet import Flowsheet
from ..._flowsheet.formula import Formula, parse_expression
from ..._results.result import Result


def read_formula(sheet: Flowsheet, text: Any) -> Formula:
    """A path or a formula, with the named formulas in it written out."""
    try:
        sheet.place(text)
        formula = Formula.of_path(text.strip())
    except InputError:
        if not isinstance(text, str) or not re.search(r"[-+*/()^='\"]", text):
            raise
        formula = parse_expression(text)
        for path in formula.all_paths:
            try:
                sheet.place(path)
            except InputError as error:
                raise InputError(f"In the formula '{text[:200]}': {error}") from None
    return formula.expanded(sheet.definitions())


def summands(sheet: Flowsheet, totals: Sequence[Formula]) -> list[Formula]:
    """What each of the `totals` takes from a case."""
    expanded = [total.expanded(sheet.definitions()) for total in totals]
    if any(formula.totals for formula in expanded):
        raise InputError("A total() cannot hold a formula that has a total() itself.")
    return expanded


class Formulas:
    """Some formulas as one function. Its arguments are the values of `paths`, and then those of `totals`."""

    def __init__(self, formulas: Sequence[Formula]) -> None:
        self.paths = list(dict.fromkeys(path for formula in formulas for path in formula.paths))
        self.totals = list(dict.fromkeys(total for formula in formulas for total in formula.totals))
        of_path = {path: symbol("path") for path in self.paths}
        of_total = {total: symbol("total") for total in self.totals}
        arguments = column([*of_path.values(), *of_total.values()])
        values = column([f.residual([of_path[path] for path in f.paths], constant, of_total) for f in formulas])
        both = casadi.densify(casadi.horzcat(values, casadi.jacobian(values, arguments)).T)
        self._arguments, self._table = np.zeros(arguments.numel()), np.zeros((len(formulas), 1 + arguments.numel()))
        self._buffer, self._call = casadi.Function("formulas", [arguments], [both]).buffer()
        if len(self._arguments):
            self._buffer.set_arg(0, self._arguments.data)
        if len(formulas):
            self._buffer.set_res(0, self._table.reshape(-1).data)

    def __call__(self, arguments: Floats, derivatives: Floats) -> tuple[Floats, Floats]:
        """Their values and derivatives, from those of the arguments by the chain rule."""
        self._arguments[:] = arguments
        self._call()
        with np.errstate(all="ignore"):
            return self._table[:, 0].copy(), self._table[:, 1:] @ derivatives

    def of(self, result: Result, totals: Floats | Sequence[float] = ()) -> Floats:
        """Their values alone."""
        arguments = np.array([*(result[path] for path in self.paths), *totals])
        return self(arguments, np.zeros((len(arguments), 0)))[0]
