"""Operators that tell the solver something of an equation: its switches, an easier form of it, what it stores."""

from contextvars import ContextVar
from typing import Protocol

from ._expressions import Value, is_symbolic
from ._functions import absolute, minimum, sqrt

_ROUNDING = 0.1
"""How far from its corner a switch is rounded when the homotopy parameter is 1."""


class Tracer(Protocol):
    """What the operators ask of the trace that they are called in."""

    def homotopy_parameter(self) -> Value: ...

    def homotopy(self, actual: Value, simple: Value) -> Value: ...

    def rate(self, stored: Value, holding: Value) -> Value: ...


TRACER: ContextVar[Tracer | None] = ContextVar("tracer", default=None)


def complementary(a: Value, b: Value) -> Value:
    """A residual that is zero where a ≥ 0, b ≥ 0 and one of the two is 0: a check valve, a limit, a dew point.

    It is min(a, b), whose corner the solver rounds while it searches. Scale both so that 1 is a great deal.
    For a lower and an upper limit, nest it: complementary(a, -complementary(b, -c)).
    """
    tracer = TRACER.get()
    if tracer is None or not is_symbolic(a, b):
        return minimum(a, b)
    # Chen, Harker, Kanzow and Smale's smoothing, in a form that is exact when there is none.
    width, gap = 2 * _ROUNDING * tracer.homotopy_parameter(), a - b
    return minimum(a, b) - width * width / (2 * (sqrt(gap * gap + width * width + 1e-40) + absolute(gap)))


def homotopy(actual: Value, simple: Value) -> Value:
    """`actual` in any answer. With nothing to start from, the solver first solves with `simple` in its place,
    and then goes from the one to the other. `homotopy(0, 1)` is the share of the way that is left."""
    tracer = TRACER.get()
    return actual if tracer is None else tracer.homotopy(actual, simple)


def rate(stored: Value, *, holding: Value = None) -> Value:
    """The derivative in time of a mass, an energy or anything else that a component stores; 0 in a steady solve.

    Whatever it depends on is stored, and cannot jump in a run, except what it is `holding` constant: a liquid's
    enthalpy depends on its pressure, but the pressure follows at once.
    """
    tracer = TRACER.get()
    return 0.0 if tracer is None else tracer.rate(stored, holding)
