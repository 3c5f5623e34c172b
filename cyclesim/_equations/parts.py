"""The lists of expressions that are traced from a component: equations, guesses, conditions, one value."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import nan
from typing import Any, NamedTuple

from .._errors import InputError
from .._expressions import is_comparison
from .._flowsheet.channel import Channel
from .._flowsheet.characteristic import characteristics_of
from .._flowsheet.component import Component
from .._flowsheet.feedback import Feedback
from .._flowsheet.points import Point
from .._quantities.conditions import Condition, Conditions, Guess, Unless
from .._quantities.quantity import Derived
from ..maths import Value, is_symbolic
from .balances import balances, invariants, sides_of


class Output(NamedTuple):
    label: Any
    expression: Value


@dataclass(frozen=True)
class EquationsPart:
    simplified: bool = False
    """Whether each `homotopy` stands for its simple form alone."""

    def outputs(self, view: Component) -> Iterator[Output]:
        kind = view._scope.kind
        if not isinstance(view, Point | Channel):
            yield from map(Output._make, balances(view))
        if kind.bypassed:
            yield from () if isinstance(view, Feedback) else _bypass(view)
            return
        written = [view.equations(), *(part.equations() for part in characteristics_of(view))]
        written += [view._declared_laws[name].method(view) for name in kind.laws]
        for name in sorted(kind.present.difference(kind.state_names)):
            if isinstance(quantity := view._quantity(name), Derived):
                written.append(quantity.equations(view, view._scope.value(quantity)))
        for equations in written:
            for equation in equations:
                yield _checked(equation, type(view).__name__)


def _checked(equation: object, kind: str) -> Output:
    if not (isinstance(equation, tuple) and len(equation) == 2):
        raise InputError(f"its class, {kind}, must yield each equation as a pair, a name and a residual")
    name, residual = equation
    if is_comparison(residual):
        raise InputError(f"its class, {kind}, gives a comparison for '{name}'. Yield the residual: a - b for a == b")
    if not (isinstance(residual, float | int) or (is_symbolic(residual) and residual.is_scalar())):
        raise InputError(f"its class, {kind}, must give one number as the residual of '{name}'")
    return Output(name, residual)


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
        for condition in () if view.bypassed else self._conditions(view):
            if isinstance(condition, Unless):
                yield Output(Margin(Unless, condition.method.__name__, 0), condition.margin)
            else:
                yield Output(Margin(type(condition), condition.message, len(condition.shown)), condition.margin)
                yield from (Output(None, value) for value in condition.shown)

    def _conditions(self, view: Component) -> Conditions:
        for part in (*characteristics_of(view), view):
            yield from getattr(part, self.method, tuple)()
        if self.method == "conditions" and not isinstance(view, Point | Channel):
            yield from invariants(view)


@dataclass(frozen=True)
class ValuePart:
    name: str

    def outputs(self, view: Component) -> Iterator[Output]:
        try:
            value = None if view.bypassed else view._scope.named(self.name)
        except InputError:  # such as a Reynolds number with no viscosity: undefined, and no fault
            value = None
        yield Output(self.name, nan if value is None else value)


@dataclass(frozen=True)
class FormulaPart:
    method: str

    def outputs(self, view: Component) -> Iterator[Output]:
        formula = getattr(view, self.method)
        yield Output(self.method, formula() if callable(formula) else formula)


@dataclass(frozen=True)
class SwitchPart:
    """What a channel that finds its own state chooses between: its first and last deficit. Then its flow scale."""

    def outputs(self, view: Any) -> Iterator[Output]:
        deficits = view.deficits()
        yield from (Output("open", deficits[0]), Output("excess", deficits[-1]), Output("scale", view.flow_scale))


Part = EquationsPart | FormulaPart | SwitchPart | GuessesPart | ConditionsPart | ValuePart


def _bypass(view: Component) -> Iterator[Output]:
    """The first inlet of each side goes straight to its outlet, and any other, such as a fuel's, is shut."""
    sides = [] if isinstance(view, Point | Channel) else sides_of(view)
    if not sides or any(not side.inlets or len(side.mixed) != 1 for side in sides):
        raise InputError("only a component with an inlet and one outlet on each side can be bypassed")
    for side in sides:
        (inlet, *others), (outlet,) = side.inlets, side.mixed
        yield Output("bypass pressure", outlet.p - inlet.p)
        yield Output("bypass state", outlet.unknown - inlet.unknown)
        yield from (Output("bypass shuts", stream.m) for stream in others + side.own)


def _passing_through(view: Component) -> Iterator[Guess]:
    """Failing all else, a stream leaves as it came."""
    for side in () if isinstance(view, Point) else sides_of(view):
        for inlet in side.inlets[:1]:
            for outlet in side.outlets:
                yield Guess(outlet.p / inlet.p, 1, spread=0.02, rank=4)
                if outlet.fluid.unknown == inlet.fluid.unknown:
                    yield Guess(outlet.unknown - inlet.unknown, 0, 2e4 if inlet.fluid.unknown == "h" else 10, rank=4)
