"""What makes two components share their equations."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from .._errors import InputError
from .._flowsheet.channel import Channel
from .._flowsheet.component import BYPASSED, Component
from .._flowsheet.feedback import PATH_OF
from .._flowsheet.points import Node
from .._fluids.state import Fluid
from .._quantities.dimensions import Dimension
from .._quantities.quantity import Assumed, Derived, Quantity
from .._quantities.settings import FREE

PRESSURE, UNKNOWN, FLOW, HEIGHT, FRACTIONS = range(5)
"""Where every stream and node keeps its state, so that a component need not know which it is joined to."""


@dataclass(frozen=True)
class Kind:
    type: type[Component]
    options: tuple[tuple[str, Any], ...] = ()
    present: frozenset[str] = frozenset()
    """The optional and derived quantities that take part in the equations."""
    zero: frozenset[str] = frozenset()
    """Losses fixed at nothing. Written into the equations, they make two pressures one variable."""
    laws: tuple[str, ...] = ()
    links: tuple[tuple[str, int], ...] = ()
    """How many streams, nodes or other components each port or partnership leads to."""
    fluid: Fluid | None = None
    supplied: Fluid | None = None
    in_time: bool = False
    cells: int = 0
    """How many there are of each quantity that is `per_cell`."""
    attributes: tuple[tuple[str, int], ...] = ()
    """The identity of whatever else a user's class keeps on the object."""

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash((self.type, self.options, self.present, self.zero, self.laws, self.links, self.fluid))

    @cached_property
    def bypassed(self) -> bool:
        return (BYPASSED, True) in self.options

    @cached_property
    def state_names(self) -> tuple[str, ...]:
        if self.fluid is None:
            return ()
        return ("p", self.fluid.unknown, "m", "z", *(f"Y.{species.name}" for species in self.fluid.varying))

    @cached_property
    def slots(self) -> dict[str, int]:
        """The position of each stored quantity among a component's variables."""
        declared = [quantity for quantity in self.type._declared.values() if not isinstance(quantity, Derived)]
        if issubclass(self.type, Channel | Node):  # of which there may be 100,000, each with many options unused
            declared = [quantity for quantity in declared if not quantity.optional or quantity.name in self.present]
        single = (quantity.name for quantity in declared if not quantity.per_cell)
        per_cell = (f"{q.name}{n + 1}" for q in declared if q.per_cell for n in range(self.cells))
        names = dict.fromkeys([*self.state_names, *single, *per_cell, *sorted(self.present)])
        return {name: position for position, name in enumerate(names)}

    @cached_property
    def quantities(self) -> list[Quantity | None]:
        """The declaration for each slot; None for one that only keeps the others in place."""
        dimensions = {stand_in: dict(self.options).get(option) for stand_in, option in PATH_OF.items()}
        declared = (self.type._quantity(name) for name in self.slots)
        return [
            q.measured_as(d) if q and isinstance(d := dimensions.get(q.dimension), Dimension) else q for q in declared
        ]


def holds_default(quantity: Quantity, settings: Mapping[str, Any]) -> bool:
    twin_is_fixed = quantity.twin is not None and settings.get(quantity.twin, FREE) is not FREE
    return quantity.default is not None and quantity.name not in settings and not twin_is_fixed


def active_laws(component: Component, design: Mapping[str, float] | None) -> tuple[str, ...]:
    """The laws of a frozen component whose quantities the user has left to them."""
    name, settings, declared = component.name, component._settings, component._declared
    if design is None or component.bypassed or not any(f"{name}.{quantity}" in design for quantity in declared):
        return ()

    def is_left(quantity: str) -> bool:
        return settings.get(quantity, FREE) is FREE and not holds_default(declared[quantity], settings)

    laws = {
        key: law
        for key, law in component._declared_laws.items()
        if law.applies(component) and all(map(is_left, law.governs))
    }
    for path in (f"{name}.{quantity}" for law in laws.values() for quantity in law.governs[:1]):
        if path not in design:
            raise InputError(f"{path} is undefined at the design point, so no law can scale it. Fix it off design.")
    return tuple(laws)


def zero_losses(component: Component, kept: Collection[str]) -> frozenset[str]:
    settings = component._settings
    return frozenset(
        name
        for name, quantity in component._declared.items()
        if quantity.twin and name not in kept
        if (quantity.default if holds_default(quantity, settings) else settings.get(name)) == 0
    )


def present_quantities(component: Component, wanted: Collection[str], laws: Collection[str]) -> frozenset[str]:
    """`wanted` are those that a link or a user's equation refers to."""
    if component.bypassed:
        return frozenset()
    present = set()
    for name, setting in component._settings.items():
        quantity = component._quantity(name)
        if isinstance(quantity, Derived):
            if setting is not FREE or isinstance(quantity, Assumed) or (isinstance(component, Node) and name == "T"):
                present.add(name)
        elif quantity is not None and quantity.optional:
            present.add(name)
    defaults = (name for name, quantity in component._declared.items() if holds_default(quantity, component._settings))
    governed = (name for law in laws for name in component._declared_laws[law].governs[:1])
    for name in (*wanted, *defaults, *governed):
        quantity = component._quantity(name)
        if isinstance(quantity, Derived) and quantity.fixable and not isinstance(quantity, Assumed):
            present.add(name)
    return frozenset(present)
