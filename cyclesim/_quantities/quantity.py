"""How a component declares its numbers."""

import copy
from collections.abc import Callable
from math import inf, nextafter
from typing import Any, Self

from ..maths import Value
from .conditions import Equations
from .dimensions import FRACTION, Dimension


def not_assignable(component: Any, name: str) -> AttributeError:
    """A network holds its own copy of a component, so an assignment could never reach it."""
    kind = type(component).__name__
    return AttributeError(
        f"{kind}.{name} cannot be assigned. Give it as {kind}(…, {name}=…), or with the network's set()."
    )


class Quantity:
    """A number of a component, which the user fixes or the solver finds.

    `default` holds until the quantity is set or freed, or its `twin` is fixed. An `optional` one
    reads as None in the equations unless the user gives it. `typical` steers the first guess.
    A name that starts with an underscore is the solver's alone. With `per_cell` there is one for each of the
    component's `Cells`, called `T1`, `T2` and so on, and in the equations it is a list.
    """

    def __init__(
        self,
        dimension: Dimension,
        description: str,
        *,
        default: float | None = None,
        twin: str | None = None,
        optional: bool = False,
        per_cell: bool = False,
        typical: float | None = None,
        above: float = -inf,
        at_least: float = -inf,
        below: float = inf,
        at_most: float = inf,
    ) -> None:
        self.name = ""
        self.dimension, self.description = dimension, description
        self.default, self.twin, self.optional, self.typical = default, twin, optional, typical
        self.per_cell = per_cell
        self.arguments: tuple[Any, ...] = ()
        self.above, self.at_least = max(above, dimension.above), max(at_least, dimension.at_least)
        self.below, self.at_most = below, min(at_most, dimension.at_most)
        self.lowest = max(self.at_least, nextafter(self.above, inf))
        self.highest = min(self.at_most, nextafter(self.below, -inf))

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, component: Any, owner: type | None = None) -> Value:
        """A symbol inside the equations; outside them, what the component was given."""
        if component is None:
            return self
        if component._scope is None:
            return component._settings.get(self.name, self.default)
        traced = component.__dict__
        if self.name not in traced:
            traced[self.name] = component._scope.value(self)
        return traced[self.name]

    def __set__(self, component: Any, value: Any) -> None:
        if component._scope is None:
            raise not_assignable(component, self.name)
        component.__dict__[self.name] = value

    def named(self, name: str) -> Self:
        other = copy.copy(self)
        other.name = name
        return other

    @property
    def is_family(self) -> bool:
        """Whether it stands for `name1`, `name2` and so on."""
        return self.per_cell

    def of(self, name: str, *arguments: Any) -> Self:
        """One of a family, such as `fraction2`, whose formula takes `arguments`."""
        member = self.named(name)
        member.arguments = arguments
        return member

    def measured_as(self, dimension: Dimension) -> "Quantity":
        """The same quantity in another dimension, whose bounds it does not take."""
        other = copy.copy(self)
        other.dimension = dimension
        return other

    def range_broken_by(self, value: float) -> str:
        """The end of a sentence that says which limit `value` passes."""
        unit = f" {self.dimension.unit}" if self.dimension.unit else ""
        if value < self.lowest:
            word, limit = ("above", self.above) if self.above >= self.at_least else ("at least", self.at_least)
        else:
            word, limit = ("below", self.below) if self.below <= self.at_most else ("at most", self.at_most)
        return f"{value:.6g}{unit}, but must be {word} {limit:g}{unit}"

    def hint_for(self, value: float) -> str:
        percentage = self.dimension is FRACTION and 1 < value <= 100
        return f" For a percentage write '{value:g} %' or {value / 100:g}." if percentage else ""


class Derived(Quantity):
    """A quantity that follows from the others. It joins the equations only if it is fixed or linked."""

    def __init__(self, formula: Callable[..., Value], dimension: Dimension, description: str, **limits: Any) -> None:
        self.fixable: bool = limits.pop("fixable", True)
        super().__init__(dimension, description, **limits)
        self.formula = formula
        self._equations: str | None = None

    def when_fixed(self, method: Callable[..., Equations]) -> Callable[..., Equations]:
        """Mark a method that ties the quantity, given as its argument, better than `value − formula` does."""
        self._equations = method.__name__
        return method

    @property
    def is_family(self) -> bool:
        return self.formula.__code__.co_argcount > 1

    def __get__(self, component: Any, owner: type | None = None) -> Value:
        """Inside the equations a family is a function of its number: `self.fraction(2)` is `fraction2`."""
        if component is None or component._scope is None or not self.is_family:
            return super().__get__(component, owner)
        return lambda number: component._scope.named(f"{self.name}{number}")

    def expression(self, component: Any) -> Value:
        return self.formula(component, *self.arguments)

    def equations(self, component: Any, value: Value) -> Equations:
        if self._equations is None:
            yield self.name, value - self.expression(component)
        else:
            yield from getattr(component, self._equations)(*self.arguments, value)


class Assumed(Derived):
    """A quantity that takes its formula's value until the user gives another."""

    def equations(self, component: Any, value: Value) -> Equations:
        return iter(())


def derived(dimension: Dimension, description: str, **limits: Any) -> Callable[[Callable[..., Value]], Derived]:
    """Declare a method as a `Derived` quantity. With `fixable=False` it can only be read."""
    return lambda formula: Derived(formula, dimension, description, **limits)


def assumed(dimension: Dimension, description: str, **limits: Any) -> Callable[[Callable[..., Value]], Derived]:
    """Declare a method as an `Assumed` quantity."""
    return lambda formula: Assumed(formula, dimension, description, **limits)
