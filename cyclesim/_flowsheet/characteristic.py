"""A part of a component's behaviour that several types share: a map, a curve, a law of friction."""

import copy
from collections.abc import Callable
from functools import cache
from typing import Any, ClassVar, Self

from .._quantities.conditions import Conditions, Equations
from .._quantities.quantity import Derived, Quantity
from .declarations import Law, Option

Declaration = Quantity | Option | Law


class Characteristic:
    """Declares quantities, options, laws, equations and conditions as a component does, for any that takes it.

    A component takes one as a class attribute, and what it declares becomes the component's own, unless the
    component declares that name itself. With a `side`, each name begins with it: `loss` becomes `hot_loss`.
    In its methods, `self.component` is the component that has it.
    """

    component: Any
    _declarations: ClassVar[dict[str, Declaration]] = {}

    def __init_subclass__(cls) -> None:
        own = {name: value for name, value in vars(cls).items() if isinstance(value, Declaration)}
        cls._declarations = cls._declarations | own
        for name in own:
            setattr(cls, name, _forwarded(name))

    def __init__(self, side: str = "") -> None:
        self.side = side

    def __set_name__(self, owner: type, attribute: str) -> None:
        self._attribute = attribute
        for name, declaration in self._declarations.items():
            if self.named(name) not in vars(owner):
                setattr(owner, self.named(name), self._adopted(name, declaration, owner))

    def __get__(self, component: Any, owner: type | None = None) -> Self:
        if component is None:
            return self
        bound = copy.copy(self)
        bound.component = component
        if component._scope is not None:  # outside a trace, a copy of the component would share it
            component.__dict__[self._attribute] = bound
        return bound

    def equations(self) -> Equations:
        """Those that it adds to the component's."""
        return iter(())

    def conditions(self) -> Conditions:
        """Those that it adds to the component's, such as its range."""
        return iter(())

    @property
    def held(self) -> tuple[str, ...]:
        """Quantities that freezing holds, beside the component's own `held`. It may look at the options."""
        return ()

    @property
    def freed(self) -> tuple[str, ...]:
        """Likewise, those that freezing frees."""
        return ()

    def named(self, name: str) -> str:
        """What the component calls a port or a declaration of this side."""
        return f"{self.side}_{name}" if self.side else name

    @property
    def inlet(self) -> Any:
        return getattr(self.component, self.named("inlet"))

    @property
    def outlet(self) -> Any:
        return getattr(self.component, self.named("outlet"))

    @property
    def design(self) -> Self:
        """Inside a law: this characteristic of the component at its design point."""
        return self._of(self.component.design)

    def _of(self, component: Any) -> Self:
        bound: Self = getattr(component, self._attribute)
        return bound

    def _own_name(self, name: str) -> str:
        return self.named(name) if name in self._declarations else name

    def _on_component(self, method: Callable[[Any], Any]) -> Callable[[Any], Any]:
        return lambda component: method(self._of(component))

    def _adopted(self, name: str, declaration: Declaration, owner: type) -> Declaration:
        """The declaration as the component's class would have written it."""
        if isinstance(declaration, Law):
            governs = tuple(map(self._own_name, declaration.governs))
            return Law(self._on_component(declaration.method), governs, self._on_component(declaration.applies))
        adopted = copy.copy(declaration)
        adopted.name = self.named(name)
        if self.side:
            adopted.description += f", on the {self.side} side"
        if isinstance(adopted, Quantity) and adopted.twin:
            adopted.twin = self._own_name(adopted.twin)
        if isinstance(adopted, Derived):
            adopted.formula = self._on_component(adopted.formula)
            if (when_fixed := adopted._equations) is not None:
                adopted._equations = f"_{adopted.name}_when_fixed"
                setattr(owner, adopted._equations, lambda view, value: getattr(self._of(view), when_fixed)(value))
        return adopted


def _forwarded(name: str) -> property:
    return property(lambda characteristic: getattr(characteristic.component, characteristic.named(name)))


def characteristics_of(component: Any) -> list[Characteristic]:
    return [getattr(component, attribute) for attribute in _attributes(component.__class__)]


@cache
def _attributes(cls: type) -> list[str]:
    attributes = {name: value for base in reversed(cls.__mro__) for name, value in vars(base).items()}
    return [name for name, value in attributes.items() if isinstance(value, Characteristic)]
