"""The places that hold a state: the stream between two ports, and the node of a cooling network."""

from collections.abc import Mapping
from math import nan
from typing import Any, ClassVar, NamedTuple

from .. import symbols
from .._fluids import ideality
from .._fluids.species import SPECIES, SPECIES_BY_ALIAS, Species
from .._fluids.state import State
from .._quantities import dimensions as dim
from .._quantities.conditions import TRICKLE, Conditions, Equations, Expect, Guess, Guesses, Require
from .._quantities.quantity import Quantity, derived
from ..maths import Value, absolute, maximum, rate, where
from .component import FLUID, Component
from .roles import ENERGY, MASS, Label, species_balance

GRAVITY = 9.80665
_SEEPING = 1e-8
"""In kg/s: more than leaks through shut channels."""
_LAST_RESORT = 1e-6 * TRICKLE
"""A flow, in kg/s, so small that it counts only where nothing else does."""


class Term(NamedTuple):
    """A share in the balance of the node at the end of `link`."""

    link: str
    balance: Label


def inflow_terms(link: str, node: State, flow: Value, h: Value, Y: Mapping[Species, Value]) -> Any:
    """What a flow of enthalpy `h` and composition `Y` does to the node that it mixes into."""
    yield Term(link, ENERGY), flow * (h - node.h)
    for species in node.fluid.varying:
        yield Term(link, species_balance(species)), flow * (Y.get(species, 0.0) - node.Y[species])


class Point(Component):
    """Whichever of T and h the fluid solves for is stored; the other is derived."""

    p = Quantity(dim.PRESSURE, "total pressure")

    @property
    def state(self) -> State:
        state: State = self._scope.own_state()
        return state

    @derived(dim.TEMPERATURE, "total temperature")
    def T(self) -> Value:
        return self.state.T

    @T.when_fixed
    def _temperature(self, T: Value) -> Equations:
        yield "temperature", self.state.temperature_gap(T)

    @derived(dim.SPECIFIC_ENERGY, "specific enthalpy")
    def h(self) -> Value:
        return self.state.h

    @derived(dim.SPECIFIC_HEAT, "specific entropy")
    def s(self) -> Value:
        return self.state.s

    @derived(dim.DENSITY, "density")
    def rho(self) -> Value:
        return self.state.rho

    @derived(dim.FRACTION, "vapour quality: 0 for a liquid, 1 for a vapour")
    def x(self) -> Value:
        return self.state.x

    @x.when_fixed
    def _quality(self, x: Value) -> Equations:
        yield "quality", self.state.h - self.state.boiling("x").saturated(x).h

    @derived(dim.TEMPERATURE_DIFFERENCE, "temperature above the dew point", at_least=0)
    def superheat(self) -> Value:
        return self._beyond_saturation(1.0)

    @superheat.when_fixed
    def _superheat(self, superheat: Value) -> Equations:
        yield "superheat", self.state.h - self.state.boiling("superheat").superheated(superheat).h

    @derived(dim.TEMPERATURE_DIFFERENCE, "temperature below the bubble point", at_least=0)
    def subcooling(self) -> Value:
        return -self._beyond_saturation(0.0)

    @subcooling.when_fixed
    def _subcooling(self, subcooling: Value) -> Equations:
        yield "subcooling", self.state.h - self.state.boiling("subcooling").subcooled(subcooling).h

    def _beyond_saturation(self, x: float) -> Value:
        state = self.state
        if not state.fluid.boils:
            return nan
        return where(state.p < state.fluid.critical_p, state.T - state.saturated(x).T, nan)

    @derived(dim.FRACTION, "water's partial pressure in a gas, over its saturation pressure")
    def relative_humidity(self) -> Value:
        return self.state.relative_humidity

    @derived(dim.TEMPERATURE, "of a gas: at which all its water, of both phases, would just be vapour")
    def dew_point(self) -> Value:
        return self.state.dew_point

    @derived(dim.FRACTION, "mass fraction of a condensing gas that is liquid water")
    def liquid(self) -> Value:
        return self.state.liquid

    @derived(dim.FRACTION, "mass fraction of a species in a gas mixture")
    def Y(self, name: str) -> Value:
        if not self.state.fluid.species:
            return nan
        return sum(fraction for species, fraction in self.state.Y.items() if species.name == name)

    @classmethod
    def _quantity(cls, name: str) -> Quantity | None:
        family, _, member = name.partition(".")
        if family != "Y":
            return super()._quantity(name)
        known = SPECIES_BY_ALIAS.get(member.casefold())
        if known is None and member != "fuel":
            return None
        member = known.name if known else member
        fraction: Quantity = cls.Y.of(f"Y.{member}", member)
        return fraction

    @classmethod
    def _quantity_names(cls, count: int = 0) -> list[str]:
        return [*super()._quantity_names(0), *(f"Y.{name}" for name in SPECIES)]

    def conditions(self) -> Conditions:
        yield from self.state.conditions()
        yield from self._ideality()
        if self.given("T"):
            yield from self.state.temperature_conditions(self.T)  # far out of range, h could not be found
        for name in ("x", "superheat", "subcooling"):
            if self.given(name):
                yield self.state.below_critical(name)

    def _ideality(self) -> Conditions:
        is_used = self.given("rho") or (self._quantity("V") is not None and self.given("V"))
        return ideality.of_density(self.state) if is_used else iter(())


class Stream(Point):
    """What flows from one port to the next."""

    m = Quantity(dim.MASS_FLOW, "mass flow", at_least=0)

    @derived(dim.VOLUME_FLOW, "volume flow", at_least=0)
    def V(self) -> Value:
        return self.state.V

    def equations(self) -> Any:
        stream = self.state
        for node in self._scope.states("from node"):
            yield Term("from node", MASS), -self.m
            yield "pressure", stream.p - node.p
            yield "state", stream.unknown - node.unknown
            yield from ((species_balance(one), stream.Y[one] - node.Y[one]) for one in node.fluid.varying)
        for node in self._scope.states("to node"):
            yield Term("to node", MASS), self.m
            # Equipment stands at the height of the node that feeds it, and its outlet line climbs without friction.
            lift = sum(GRAVITY * (node.z - start.z) for start in self._scope.states("level"))
            yield "pressure", stream.p - node.p - self._weight(lift)
            yield from inflow_terms("to node", node, self.m + TRICKLE, stream.h - lift, stream.Y)

    def _weight(self, lift: Value) -> Value:
        """Of the column in the outlet line. An open basin stands at the node that it drains to, if that is lower."""
        if isinstance(lift, int) or self._scope.states("in a basin"):
            return 0.0
        state = self.state
        lift = maximum(lift, 0.0) if self._scope.states("past a basin") else lift
        if isinstance(state.liquidness, float) and state.liquidness == 1:
            return state.rho * lift
        return state.rho * lift * (1 - state.rho * lift / (2 * where(state.gamma > 1, state.gamma, 1.0) * state.p))

    def guesses(self) -> Guesses:
        for node in self._scope.states("to node"):
            yield Guess(node.temperature_gap(self.state.T), 0, spread=5, rank=1)
        for feed in self._scope.states("fed by"):
            yield Guess(self.m / feed.m, 0.9, spread=0.1, rank=1)


Component._stream_type = Stream


class Node(Point):
    """A point of a cooling network, which any number of channels and streams may join.

    They add their flows to its balances; a subclass gives its own shares as `supply` and `heat`.
    """

    symbol = symbols.NODE

    z = Quantity(dim.LENGTH, "height", default=0)

    is_open: ClassVar[bool] = False
    """Whether the node can supply or swallow any flow, at a state of its own."""

    def supply(self) -> Value:
        """The mass flow that enters the network here."""
        return 0.0

    def supplied_state(self) -> State | None:
        """That of a positive `supply`, if it is not the node's own."""
        return None

    def heat(self) -> Value:
        return 0.0

    def held_volume(self) -> Value:
        """The rigid volume that it holds, if any. It matters only in time."""
        return None

    @property
    def mixes(self) -> bool:
        """Whether its temperature is that of what flows in."""
        return not (
            self.is_open and any(self.given(name) for name in ("T", "h", "s", "rho", "subcooling", "superheat"))
        )

    def equations(self) -> Equations:
        state, supplied = self.state, self._scope.kind.supplied
        volume = self.held_volume() if self.in_time else None
        mass = 0.0 if volume is None else volume * state.rho
        yield MASS, self.supply() - self._rate(mass)
        if self.mixes:
            stored = 0.0 if volume is None else mass * self._rate(state.h) - volume * self._rate(state.p)
            yield ENERGY, self.heat() + self._carried_in() - stored
        for species in state.fluid.varying:
            if supplied is None:
                yield species_balance(species), 0.0 if volume is None else -mass * rate(state.Y[species])
            else:
                yield f"{species.name} supplied", state.Y[species] - supplied.composition.get(species, 0.0)

    def _rate(self, stored: Value) -> Value:
        """An incompressible fluid does not store its pressure, which follows at once."""
        return rate(stored, holding=None if self.state.fluid.is_compressible else self.state.p)

    def _carried_in(self) -> Value:
        """A supply at the node's own state says nothing of that state, which failing all else is the usual one."""
        if (entering := self.supplied_state()) is not None:
            return (maximum(self.supply(), 0.0) + _LAST_RESORT) * (entering.h - self.state.h)
        return 0.0 if self.is_open else _LAST_RESORT * (self.state.fluid.span()[1] - self.state.unknown)

    def conditions(self) -> Conditions:
        yield from super().conditions()
        state = self.state
        if not self.is_open and self.supplied_state() is None and not self.given("T"):
            is_assumed = (self.supply() > 0) * (absolute(state.unknown / state.fluid.span()[1] - 1) < 1e-12)
            message = (
                "nothing sets the temperature of what enters there, so it is taken as {:.1f temperature}; give T_supply"
            )
            yield Expect(0.5 - is_assumed, message, state.T)
        if state.fluid.boils:
            wetness = where(state.p < state.fluid.critical_p, 0.5 - absolute(state.x - 0.5), 0.0)
            message = (
                f"{state.fluid.name} would boil or condense at {{:.1f temperature}} and {{:.4g}} bar; "
                "channels carry one phase"
            )
            yield Require(1e-9 - wetness, message, state.T, state.p / 1e5)
        if self.is_open and self.mixes:
            yield Require(_SEEPING - self.supply(), "it supplies {:.4g} kg/s, so it needs a temperature", self.supply())

    def _ideality(self) -> Conditions:
        return ideality.of_node(self.state)

    def _key(self, written: str) -> str:
        return written if written == FLUID else super()._key(written)
