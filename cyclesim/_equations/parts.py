"""The lists of expressions that are traced from a component: equations, guesses, conditions, one value."""

import operator
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import chain
from math import nan
from typing import Any, NamedTuple

from .._errors import InputError
from .._flowsheet.channel import Channel
from .._flowsheet.characteristic import characteristics_of
from .._flowsheet.component import Component
from .._flowsheet.points import MASS, Point, species_balance
from .._fluids.state import State
from .._quantities.conditions import TRICKLE, Condition, Guess, Unless
from .._quantities.quantity import Derived
from ..maths import Value


class Output(NamedTuple):
    label: Any
    expression: Value


@dataclass(frozen=True)
class EquationsPart:
    def outputs(self, view: Component) -> Iterator[Output]:
        kind = view._scope.kind
        if not isinstance(view, Point | Channel):
            yield from _balances(view)
        if kind.bypassed:
            yield from _bypass(view)
            return
        written = [view.equations(), *(part.equations() for part in characteristics_of(view))]
        written += [view._declared_laws[name].method(view) for name in kind.laws]
        for name in sorted(kind.present.difference(kind.state_names)):
            if isinstance(quantity := view._quantity(name), Derived):
                written.append(quantity.equations(view, view._scope.value(quantity)))
        for equations in written:
            for equation in equations:
                if not (isinstance(equation, tuple) and len(equation) == 2):
                    raise InputError("each equation is yielded as a pair, a name and a residual")
                yield Output(*equation)


class Typical(NamedTuple):
    spread: float
    rank: int


@dataclass(frozen=True)
class GuessesPart:
    def outputs(self, view: Component) -> Iterator[Output]:
        own = () if view.bypassed else view.guesses()
        for guess in (*own, *_passing_through(view)):
            yield Output(Typical(guess.spread, guess.rank), guess.expression - guess.typical)


class Margin(NamedTuple):
    """The label of a condition's margin; the `shown` values of its message are the next outputs."""

    type: type[Condition] | type[Unless]
    text: str
    shown: int


@dataclass(frozen=True)
class ConditionsPart:
    method: str = "conditions"

    def outputs(self, view: Component) -> Iterator[Output]:
        shared = characteristics_of(view) if self.method == "conditions" else []
        stating = [] if view.bypassed else [*shared, view]
        for condition in chain.from_iterable(getattr(part, self.method)() for part in stating):
            if isinstance(condition, Unless):
                yield Output(Margin(Unless, condition.method.__name__, 0), condition.margin)
            else:
                yield Output(Margin(type(condition), condition.message, len(condition.shown)), condition.margin)
                yield from (Output(None, value) for value in condition.shown)


@dataclass(frozen=True)
class ValuePart:
    name: str

    def outputs(self, view: Component) -> Iterator[Output]:
        try:
            value = None if view.bypassed else view._scope.named(self.name)
        except InputError:  # such as a Reynolds number with no viscosity: undefined, and no fault
            value = None
        yield Output(self.name, nan if value is None else value)


Part = EquationsPart | GuessesPart | ConditionsPart | ValuePart


def _sides(view: Component) -> Iterator[tuple[list[State], list[State]]]:
    for side in dict.fromkeys(port.side for port in view._declared_ports.values()):
        yield view._streams(True, side), view._streams(False, side)


def _total_flow(streams: Sequence[State]) -> Value:
    return reduce(operator.add, (stream.m for stream in streams))


def _balances(view: Component) -> Iterator[Output]:
    """Mass and species along each side, which no component has to write."""
    converts = not view.bypassed and view.species_leaving(frozenset()) is not None
    for inlets, outlets in _sides(view):
        if inlets and outlets:
            yield Output(MASS, _total_flow(inlets) - _total_flow(outlets))
        if not outlets or not outlets[0].fluid.varying:
            continue
        if converts or (len(inlets) > 1 and not view.bypassed):
            yield from _mixing(view, inlets, outlets[0])
            alike = outlets
        else:
            alike = inlets[:1] + outlets
        for stream in alike[1:]:
            yield from (Output(species_balance(one), stream.Y[one] - alike[0].Y[one]) for one in stream.fluid.varying)


def _mixing(view: Component, inlets: list[State], outlet: State) -> Iterator[Output]:
    flows = {} if inlets else dict(view._scope.kind.supplied.composition)
    for inlet in inlets:
        for species, fraction in inlet.Y.items():
            flows[species] = flows.get(species, 0.0) + (inlet.m + TRICKLE) * fraction
    leaving = view.convert(flows)
    total = _total_flow(inlets) + len(inlets) * TRICKLE if inlets else sum(leaving.values())
    for species in outlet.fluid.varying:
        yield Output(species_balance(species), outlet.Y[species] * total - leaving.get(species, 0.0))


def _bypass(view: Component) -> Iterator[Output]:
    """The first inlet of each side goes straight to its outlet, and any other, such as a fuel's, is shut."""
    sides = [] if isinstance(view, Point | Channel) else list(_sides(view))
    if not sides or any(not inlets or len(outlets) != 1 for inlets, outlets in sides):
        raise InputError("only a component with an inlet and one outlet on each side can be bypassed")
    for (inlet, *shut), (outlet,) in sides:
        yield Output("bypass pressure", outlet.p - inlet.p)
        yield Output("bypass state", outlet.unknown - inlet.unknown)
        yield from (Output("bypass shuts", stream.m) for stream in shut)


def _passing_through(view: Component) -> Iterator[Guess]:
    """Failing all else, a stream leaves as it came."""
    for inlets, outlets in () if isinstance(view, Point) else _sides(view):
        for inlet in inlets[:1]:
            for outlet in outlets:
                yield Guess(outlet.p / inlet.p, 1, spread=0.02, rank=4)
                if outlet.fluid.unknown == inlet.fluid.unknown:
                    yield Guess(outlet.unknown - inlet.unknown, 0, 10 if inlet.fluid.unknown == "T" else 2e4, rank=4)
