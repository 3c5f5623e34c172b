"""What a component sees while its methods run on symbols, and the record of what it looked at."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum
from typing import Any, NamedTuple

import casadi

from .._expressions import elements, is_symbolic, quick, symbol
from .._flowsheet.component import Component
from .._fluids.real.tangent import SIZE
from .._fluids.state import Fluid, State
from .._quantities.quantity import Derived, Quantity
from ..maths import Value
from .kinds import FLOW, FRACTIONS, HEIGHT, PRESSURE, UNKNOWN, Kind
from .layout import Layout

type Route = tuple[tuple[str, int], ...]
"""The links that lead from the traced element to another."""


class Moment(Enum):
    NOW = "the solution that is sought"
    RATE = "its derivative in time"
    DESIGN = "the design point"
    START = "the steady solution that a run starts from"


class Address(NamedTuple):
    """A variable by its slot, or by its name a value at another `moment`."""

    route: Route
    slot: int | str
    moment: Moment = Moment.NOW


HOMOTOPY = Address((), -1)
"""The one variable that every element may refer to."""


class Request(NamedTuple):
    """One state of a real fluid, whose tangent the equations take as given."""

    fluid: str
    given: str
    p: Value
    value: Value


@dataclass
class Trace:
    layout: Layout
    simplified: bool = False
    has_simple_form: bool = False
    symbols: dict[Address, Value] = field(default_factory=dict)
    facts: dict[Route, Kind | Fluid] = field(default_factory=dict)
    """What was relied on at the end of each route. The trace serves every element of which the same is true."""
    requests: list[Request] = field(default_factory=list)
    tangents: list[Value] = field(default_factory=list)
    scopes: dict[tuple[Route, Moment], "Scope"] = field(default_factory=dict)

    _addresses: dict[int, Address] = field(default_factory=dict)

    def symbol(self, route: Route, slot: int | str, moment: Moment = Moment.NOW) -> Value:
        address = Address(route, slot, moment)
        if address not in self.symbols:
            self.symbols[address] = symbol("v")
            if self.layout.in_time:
                self._addresses[self.symbols[address].element_hash()] = address
        return self.symbols[address]

    def homotopy_parameter(self) -> Value:
        return self.symbol(*HOMOTOPY)

    def homotopy(self, actual: Value, simple: Value) -> Value:
        self.has_simple_form = True
        return simple if self.simplified else actual + self.homotopy_parameter() * (simple - actual)

    def rate(self, stored: Value, holding: Value) -> Value:
        """By the chain rule, so that a run stores the very variables that a steady solve has."""
        if not (self.layout.in_time and is_symbolic(stored)):
            return 0.0
        held = {one.element_hash() for one in casadi.symvar(holding)} if is_symbolic(holding) else set()
        terms = [
            casadi.jacobian(stored, variable) * self.symbol(address.route, address.slot, Moment.RATE)
            for variable in casadi.symvar(stored)
            if (address := self._addresses.get(variable.element_hash())) and variable.element_hash() not in held
            if address.moment is Moment.NOW
        ]
        return quick(casadi.densify(sum(terms))) if terms else 0.0

    def scope(self, route: Route, element: int, moment: Moment) -> "Scope":
        if (route, moment) not in self.scopes:
            self.scopes[route, moment] = Scope(self, route, element, moment)
        return self.scopes[route, moment]

    def linearise(self, fluid: Fluid, given: str, p: Value, value: Value) -> Sequence[Value]:
        pressures, values = (elements(casadi.SX(v) if isinstance(v, float | int) else v) for v in (p, value))
        count = max(len(pressures), len(values))
        for index in range(count):
            self.requests.append(
                Request(fluid.name, given, pressures[index % len(pressures)], values[index % len(values)])
            )
        tangent = symbol("t", SIZE, count)
        self.tangents.append(tangent if count == 1 else casadi.vec(tangent))
        return elements(tangent) if count == 1 else [quick(part) for part in casadi.vertsplit(tangent)]


class Scope:
    def __init__(self, trace: Trace, route: Route, element: int, moment: Moment) -> None:
        self._trace, self._route, self._element, self._moment = trace, route, element, moment
        self._family = trace.layout.family(element)
        self.kind = self._family.kind
        self._state: State | None = None
        self._view: Component | None = None

    @property
    def view(self) -> Any:
        """The component as its own methods see it."""
        if self._view is None:
            self._trace.facts[self._route] = self.kind
            self._view = self.kind.type._view(self, dict(self.kind.options), self._family.members[0]._attributes())
        return self._view

    @property
    def in_time(self) -> bool:
        return self.kind.in_time and self._moment is Moment.NOW

    @property
    def stores(self) -> bool:
        return self.kind in self._trace.layout.storing

    def at_design(self) -> Any:
        return self._trace.scope(self._route, self._element, Moment.DESIGN).view

    def at_start(self) -> Any:
        return self._trace.scope(self._route, self._element, Moment.START if self.in_time else self._moment).view

    def value(self, quantity: Quantity) -> Value:
        name, kind = quantity.name, self.kind
        if quantity.optional and name not in kind.present:
            return None
        if quantity.per_cell and not quantity.arguments:
            return [self.named(f"{name}{number + 1}") for number in range(kind.cells)]
        if self._moment is not Moment.NOW:
            return self._trace.symbol(self._route, name, self._moment)
        if name in kind.zero:
            return 0.0
        if name in kind.slots:
            return self._trace.symbol(self._route, kind.slots[name])
        return quantity.expression(self.view) if isinstance(quantity, Derived) else None

    def named(self, name: str) -> Value:
        quantity = self.kind.type._quantity(name)
        assert quantity is not None
        return self.value(quantity)

    def _linked(self, link: str) -> list["Scope"]:
        targets = self._family.links[link][self._element - self._family.first] if link in self._family.links else ()
        return [
            self._trace.scope((*self._route, (link, index)), int(target), self._moment)
            for index, target in enumerate(targets)
        ]

    def partners(self, link: str) -> list[Any]:
        return [scope.view for scope in self._linked(link)]

    def states(self, link: str) -> list[State]:
        return [scope.own_state() for scope in self._linked(link)]

    def own_state(self) -> State:
        if self._state is None:
            fluid, names = self.kind.fluid, self.kind.state_names
            assert fluid is not None
            is_now = self._moment is Moment.NOW
            self._trace.facts.setdefault(self._route, fluid)
            slots = [
                self._trace.symbol(self._route, n if is_now else name, self._moment) for n, name in enumerate(names)
            ]
            state = fluid.state(slots[PRESSURE], slots[UNKNOWN], slots[FRACTIONS:], self._trace.linearise)
            state.m, state.z = slots[FLOW], slots[HEIGHT]
            if not is_now:  # stays true even if the fluid is changed off design
                state.rho = self._trace.symbol(self._route, "rho", self._moment)
            self._state = state
        return self._state
