"""Running a component's `transfers` before any fluid is known, to learn which species go where."""

from types import SimpleNamespace
from typing import Any, Self

from .._errors import InputError, suggestion
from .._expressions import Value, symbol
from .._fluids.gas import AIR
from .._fluids.species import SPECIES, Fractions
from .._quantities.quantity import Quantity
from .component import Component
from .transfers import Holdup, Reaction, Transfer


def preview_transfers(component: Component) -> list[Transfer | Reaction | Holdup]:
    """Their species and sides are real, and their amounts mean nothing."""
    if component.bypassed or type(component).transfers is Component.transfers:
        return []
    with component._blamed(component.name):
        transfers = list(component._view(_AnyScope(component), component._options, component._attributes()).transfers())
        sides = {port.side for port in component._declared_ports.values()}
        for side in (side for transfer in transfers for side in transfer.sides if side not in sides):
            raise InputError(f"the class {type(component).__name__} has no side '{side}'.{suggestion(side, sides)}")
    return transfers


class _AnyState:
    """Has every property, and leads to no other state."""

    fluid = AIR

    @property
    def Y(self) -> Fractions:
        return Fractions({species: symbol("Y") for species in SPECIES.values()})

    def at(self, *_: Any, **__: Any) -> Self:
        return self

    isentropic = between = saturated = subcooled = superheated = boiling = at

    def __getattr__(self, name: str) -> Value:
        return symbol(name)


class _AnyScope:
    in_time = False

    def __init__(self, component: Component) -> None:
        self._component = component
        self.kind = SimpleNamespace(present=set(component._settings), laws=())

    def value(self, quantity: Quantity) -> Value:
        if quantity.per_cell:
            return [symbol(quantity.name) for _ in range(self._component._cell_count())]
        return None if quantity.optional and quantity.name not in self.kind.present else symbol(quantity.name)

    def at_start(self) -> Component:
        return self._component._view(self, self._component._options, self._component._attributes())

    def states(self, port: str) -> list[_AnyState]:
        declaration = self._component._declared_ports[port]
        return [_AnyState() for name in self._component._port_names() if self._component._port(name) is declaration]

    def partners(self, link: str) -> list[_AnyState]:
        return [_AnyState() for _ in self._component._options.get(link, ())]
