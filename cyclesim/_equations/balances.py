"""The balances of mass and species that the engine writes for a component, and the laws that it checks on each."""

import operator
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import reduce

from .._flowsheet.component import Component
from .._flowsheet.roles import MASS, Label, species_balance
from .._flowsheet.transfers import Holdup, Reaction, Transfer
from .._fluids import ideality
from .._fluids.species import ATOMIC_MASS, Fractions, Species
from .._fluids.state import State
from .._quantities.conditions import TRICKLE, Condition, Conditions, Expect, Invariant
from ..maths import Value, absolute, is_symbolic, maximum, minimum, rate, where

_MASS_TOLERANCE = 1e-7
"""Of the flow through a component."""
_ENERGY_TOLERANCE = 1e-5
"""Of the enthalpy that its streams carry."""
_ENTROPY_TOLERANCE, _ENTROPY_TOLERANCE_ON_MIXING = 1e-2, 1.0
"""In J/(kg K). A real fluid that joins a gas becomes an ideal one, which shifts its entropy a little."""


@dataclass
class Side:
    """Its outlets are `mixed`, and share a composition, or have each a fluid of their `own`."""

    inlets: list[State]
    mixed: list[State]
    own: list[State]
    gains: list[tuple[Mapping[Species, Value], Value]] = field(default_factory=list)
    """The composition and the flow of what it gains or loses beside its ports."""
    holds: Value = None

    @property
    def outlets(self) -> list[State]:
        return self.mixed + self.own


def sides_of(view: Component) -> list[Side]:
    """With their transfers. An outlet with a fluid of its own is listed on the side that it draws from."""
    transfers = [] if view.bypassed else list(view.transfers())
    changed = {side for transfer in transfers if not isinstance(transfer, Holdup) for side in transfer.sides}
    sides = {port.side: Side([], [], []) for port in view._declared_ports.values()}
    for port in view._declared_ports.values():
        side = sides[view._donor(port.side, changed)]
        (side.inlets if port.is_inlet else side.own if port.fluid else side.mixed).extend(view._scope.states(port.name))
    for transfer in transfers:
        if isinstance(transfer, Transfer):
            moved = sides[transfer.source].inlets[0].Y if transfer.species is None else {transfer.species: 1.0}
            sides[transfer.source].gains.append((moved, -transfer.mass))
            sides[transfer.target].gains.append((moved, transfer.mass))
        elif isinstance(transfer, Reaction):
            sides[transfer.side].gains += [({species: 1.0}, made) for species, made in transfer.made.items()]
        elif transfer.mass is not None:
            sides[transfer.side].holds = transfer.mass
    return [side for side in sides.values() if side.inlets or side.outlets]


def _total(values: Iterable[Value]) -> Value:
    """With no zero to start from, so that a plain `a − b` is seen to equate two variables."""
    terms = [value for value in values if is_symbolic(value) or value != 0]
    return reduce(operator.add, terms) if terms else 0.0


def balances(view: Component) -> Iterator[tuple[Label, Value]]:
    """Mass and species along each side, which no component has to write."""
    converts = not view.bypassed and view.species_leaving(frozenset()) is not None
    for side in sides_of(view):
        if side.gains or (side.inlets and side.outlets):
            stored = [] if side.holds is None else [rate(side.holds)]
            entering = [*(inlet.m for inlet in side.inlets), *(flow for _, flow in side.gains)]
            yield MASS, _total(entering) - _total([*(outlet.m for outlet in side.outlets), *stored])
        if not side.mixed or not side.mixed[0].fluid.varying:
            continue
        outlet, alike = side.mixed[0], side.mixed
        if converts or side.gains or side.own or side.holds is not None or (len(side.inlets) > 1 and not view.bypassed):
            leaving, total = _leaving(view, side)
            for species in outlet.fluid.varying:
                held = 0.0 if side.holds is None else side.holds * rate(outlet.Y[species])
                yield species_balance(species), outlet.Y[species] * total - _total([leaving.get(species, 0.0), -held])
        else:
            alike = side.inlets[:1] + side.mixed
        for stream in alike[1:]:
            yield from ((species_balance(one), stream.Y[one] - alike[0].Y[one]) for one in stream.fluid.varying)


def _leaving(view: Component, side: Side) -> tuple[Mapping[Species, Value], Value]:
    """The flow of each species that is left for the mixed outlets, and what their sum has to be."""
    if not (side.inlets or side.gains):
        supplied = view.convert(Fractions(view._scope.kind.supplied.composition))
        return supplied, sum(supplied.values())
    entering = [(inlet.Y, inlet.m + TRICKLE) for inlet in side.inlets] + side.gains
    drawn = [(outlet.Y, -outlet.m) for outlet in side.own]
    converted = view.convert(_by_species(entering))
    return _by_species([(converted, 1.0), *drawn]), _total(flow for _, flow in entering + drawn)


def _by_species(flows: Iterable[tuple[Mapping[Species, Value], Value]]) -> Fractions:
    total = Fractions()
    for fractions, flow in flows:
        for species, fraction in fractions.items():
            total[species] = total[species] + flow * fraction
    return total


def invariants(view: Component) -> Conditions:
    """Mass, the elements, energy and the second law, whatever the component's own conditions are.

    One that stores is checked in the steady solution that its run starts from.
    """
    sides = sides_of(view)
    if view.species_leaving(frozenset()) is None:
        sides = list(map(_with_one_composition, sides))
    inlets, outlets = [s for side in sides for s in side.inlets], [s for side in sides for s in side.outlets]
    if inlets and outlets and not view._scope.stores:
        flow, blamed = _total(inlet.m for inlet in inlets), f"its class, {type(view).__name__},"
        if view.species_leaving(frozenset()) is not None or any(side.gains or side.own for side in sides):
            yield from _matter(inlets, outlets, flow, blamed)
        yield from _energy_and_entropy(view, inlets, outlets, flow, blamed)
        for side in sides:
            yield from ideality.of_process(side.inlets, side.mixed)


def _with_one_composition(side: Side) -> Side:
    """Where the balances pass a gas on unchanged, its outlets can share all that follows from its composition."""
    if len(side.inlets) != 1 or side.gains or side.own or not side.inlets[0].fluid.varying:
        return side
    (inlet,), outlets = side.inlets, []
    is_shared = inlet.fluid.unknown == "T"
    for outlet in side.mixed:
        outlets.append(inlet.at(p=outlet.p, T=outlet.T) if is_shared and outlet.fluid == inlet.fluid else outlet)
        outlets[-1].m = outlet.m
    return replace(side, mixed=outlets)


def _matter(inlets: list[State], outlets: list[State], flow: Value, blamed: str) -> Iterator[Condition]:
    slack = _MASS_TOLERANCE * flow + TRICKLE
    for outlet in outlets:
        if outlet.fluid.varying:
            whole, message = sum(outlet.Y.values()), "does not conserve mass: the fractions that leave add up to {:.4g}"
            yield Invariant(slack - outlet.m * absolute(whole - 1), f"{blamed} {message}", whole)
            least = minimum(*outlet.Y.values())
            message = "it would use up more of a species than there is, and leave a mass fraction of {:.3g}"
            yield Invariant(slack + outlet.m * least, message, least)
    if all(stream.Y for stream in inlets + outlets):
        gained: dict[str, Value] = defaultdict(float)
        for species, made in _by_species([*((s.Y, s.m) for s in outlets), *((s.Y, -s.m) for s in inlets)]).items():
            for element, count in species.atoms:
                gained[element] += count * ATOMIC_MASS[element] / species.molar_mass * made
        for element, gain in gained.items():
            message = f"{blamed} does not conserve the element {element}: its streams would gain {{:.4g}} kg/s of it"
            yield Invariant(slack - absolute(gain), message, gain)


def _energy_and_entropy(
    view: Component, inlets: list[State], outlets: list[State], flow: Value, blamed: str
) -> Iterator[Condition]:
    carried = [stream.m * stream.h for stream in outlets] + [-stream.m * stream.h for stream in inlets]
    slack = _ENERGY_TOLERANCE * _total(map(absolute, carried)) + 1e-3 * flow + 1e-9
    works = view._does_work() or type(view).shaft_power is not Component.shaft_power
    heat = _total([*carried, view.shaft_power() if works else 0.0])
    message = f"{blamed} does not conserve energy: its streams gain {{:.4g}} W beyond its heat and its power"
    if (declared := view.heat_added()) is not None:
        yield Invariant(slack - absolute(heat - declared), message, heat - declared)
    else:
        # Its Q may enter, leave, or pass between its own streams. Heat that a class never declared only warns.
        Q = view._scope.named("Q") if view._quantity("Q") else None
        unexplained = absolute(heat) if Q is None else minimum(absolute(heat), absolute(absolute(heat) - absolute(Q)))
        yield Expect(slack - unexplained, f"{message}; if that is heat from outside, return it from heat_added()", heat)

    made = _total(stream.m * stream.s for stream in outlets) - _total(stream.m * stream.s for stream in inlets)
    # Rounding may leave a shut stream running backwards, which turns the sign of its entropy.
    is_exempt, tolerance = maximum(absolute(heat) > slack, flow < 0), _ENTROPY_TOLERANCE
    if any(inlet.fluid.boils for inlet in inlets) and (gases := [out for out in outlets if out.fluid.varying]):
        # A gas that carries mist as vapour has no true entropy, and warns of that itself.
        is_exempt = maximum(is_exempt, *(gas.relative_humidity > 1 for gas in gases))
        tolerance = _ENTROPY_TOLERANCE_ON_MIXING
    margin = where(is_exempt, 0.0, made + tolerance * flow + 1e-12)
    yield Invariant(margin, "it would destroy {:.4g} W/K of entropy", -made)
