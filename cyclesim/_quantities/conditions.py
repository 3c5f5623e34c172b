"""What a component says beside its equations: what must hold, what should, and what is usual."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from ..maths import Value

TRICKLE = 1e-20
"""Added to flows that are mixed, in kg/s, so that the mixture is defined when nothing flows."""


class Condition:
    """Holds where `margin` is not negative. `message` is formatted with the `shown` values."""

    def __init__(self, margin: Value, message: str, *shown: Value) -> None:
        self.margin, self.message, self.shown = margin, message, shown


class Require(Condition):
    """A solution that breaks this is not physical, and is never returned."""


class RequireInput(Require):
    """One on fixed values alone. To break it is bad input, and raises an `InputError` before any search."""


class Invariant(Require):
    """A law that the engine checks on every component. It is named only if nothing more telling is wrong."""


class Expect(Condition):
    """A solution that breaks this stretches the model, and carries a warning."""


class Branch(Expect):
    """Tells two roots apart, as a lean flame from a rich one that is as hot. One that breaks it is kept, with its
    warning, only if a search from nothing finds no other."""


class Flowing(Expect):
    """For a component whose `outlet` gets its state from an energy balance, and so has none unless `stream` flows.

    A plant at rest meets almost any specification, so the solver takes such a root only if something was shut.
    """

    def __init__(self, stream: Any, outlet: str) -> None:
        super().__init__(stream.m - 1e3 * TRICKLE, f"nothing flows there, so the temperature {outlet}.T is undefined")


@dataclass(frozen=True)
class Guess:
    """`expression` is usually near `typical`. It steers the first guess, never the answer.

    A later attempt moves the guess by about `spread`. Where the equations leave the solver stuck,
    it takes up guesses of a lower `rank` first.
    """

    expression: Value
    typical: float
    spread: float
    rank: int = 2


@dataclass(frozen=True)
class Unless:
    """Where `margin` is not negative all is well; elsewhere the dearer conditions of `method` decide."""

    margin: Value
    method: Callable[[], "Conditions"]


type Conditions = Iterator[Condition | Unless]
type Guesses = Iterator[Guess]
type Equations = Iterator[tuple[Any, Value]]
"""Pairs of a name, for error messages, and an expression that the solver makes zero."""
