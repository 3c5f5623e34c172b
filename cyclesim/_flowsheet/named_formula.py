"""A formula under a name of the user's. It is an element with one quantity, so it is a path like any other."""

from dataclasses import replace
from math import nan
from typing import Any

from .._expressions import constant
from .._quantities.conditions import Equations
from .._quantities.dimensions import NUMBER
from .._quantities.quantity import Quantity, derived
from ..maths import Value
from .component import Component
from .declarations import Option
from .formula import Formula
from .roles import RELATION

VALUE = "value"
FORMULA = replace(NUMBER, name="formula, in SI")


class NamedFormula(Component):
    """What `Network.define` adds: `text` as the user wrote it, and its `definition`."""

    text: str
    definition: Formula

    @property
    def written(self) -> Any:
        """What a network file holds for it under [formulas]."""
        return self.text

    def is_written(self, setting: object) -> bool:
        """Whether `written` says as much as the setting, so that a file needs no more."""
        return False


class Computed(NamedFormula):
    """A formula of other quantities. Like any derived quantity, it joins the equations only if fixed or used in one."""

    formula = Option("the formula without its paths, and with the named formulas that it uses written out")
    terms = Option("the quantity that each of its paths ends in")

    @derived(FORMULA, "the value of the formula")
    def value(self) -> Value:
        operands = zip(self._scope.partners("owners"), self.terms, strict=True)
        values = [owner._scope.named(name) for owner, name in operands]
        return self.formula.residual([constant(nan) if v is None else v for v in values], constant)

    @value.when_fixed
    def _holds(self, value: Value) -> Equations:
        yield RELATION, value - type(self).value.expression(self)


class Parameter(NamedFormula):
    """A formula that is just a number, such as a price. It is fixed at that, until it is set or freed."""

    value = Quantity(FORMULA, "the number", default=0)
    number: float
    """What `text` comes to."""

    @property
    def written(self) -> Any:
        setting = self._settings.get(VALUE)
        return float(setting) if isinstance(setting, float) and setting != self.number else self.text

    def is_written(self, setting: object) -> bool:
        return isinstance(setting, float)
