"""Adding named formulas to a flowsheet and taking them away, so that a bad one changes nothing."""

import math
from collections.abc import Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from .._errors import InputError, listing
from .changes import require_path
from .flowsheet import Flowsheet
from .formula import FUNCTIONS, TOTAL, Formula, in_order_of_use, parse_expression
from .named_formula import VALUE, Computed, NamedFormula, Parameter
from .plant import PLANT

_RESERVED = {PLANT, TOTAL, *FUNCTIONS, "warnings", "error"}
"""The last two are columns of a sweep."""


def with_formulas(sheet: Flowsheet, texts: Mapping[str, Any]) -> dict[str, NamedFormula]:
    """The flowsheet's formulas with these added or replaced. The new ones may use each other in any order."""
    added = {}
    for name, text in texts.items():
        _require_free_name(sheet, name)
        try:
            added[name] = _named(name, text)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        if isinstance(added[name], Computed) and isinstance(old := sheet.formulas.get(name), Computed):
            added[name]._settings = dict(old._settings)
    draft = replace(sheet, formulas=sheet.formulas | added)
    for name, formula in added.items():
        for path in formula.definition.all_paths:
            require_path(draft, path, f"the formula {name}")
    uses = {name: Formula(tuple(formula.definition.all_paths), ()) for name, formula in draft.formulas.items()}
    in_order_of_use(uses, added)
    return draft.formulas


def require_unneeded(sheet: Flowsheet, name: str) -> None:
    """Refuse to remove a formula that another, or an equation, uses."""
    users = [other for other, formula in sheet.formulas.items() if name in formula.definition.all_paths]
    users += [f"the equation '{text}'" for text, equation in sheet.equations.items() if name in equation.paths]
    if users:
        raise InputError(f"The formula {name} is used by {listing(users)}, so it stays.")


def _require_free_name(sheet: Flowsheet, name: object) -> None:
    if not (isinstance(name, str) and name.isidentifier()):
        raise InputError(f"A formula's name is one word of letters, digits and _, such as fuel_cost; got {name!r}.")
    if name in _RESERVED:
        raise InputError(f"'{name}' has a meaning of its own; give the formula another name.")
    if name in sheet.components or name in sheet.aliases:
        raise InputError(f"There is already a component called '{name}'; give the formula another name.")


def _named(name: str, text: Any) -> NamedFormula:
    if isinstance(text, Real) and not isinstance(text, bool):
        if not math.isfinite(text):
            raise InputError(f"a number must be finite; got {text}.")
        text = repr(float(text))
    definition = parse_expression(text)
    formula = (Computed if definition.paths or definition.totals else Parameter)._blank(name)
    formula.text, formula.definition = text.strip(), definition
    if isinstance(formula, Parameter):
        with np.errstate(all="ignore"):
            formula.number = formula._settings[VALUE] = float(definition.residual([], np.float64))
        if not math.isfinite(formula.number):
            raise InputError(f"'{formula.text}' is not a finite number.")
    return formula
