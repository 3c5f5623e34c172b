"""Warnings that a mixture which is taken for an ideal gas is more than about 2 % or 1 K from the real one."""

from collections.abc import Sequence

from .._quantities.conditions import TRICKLE, Conditions, Expect
from ..maths import absolute, maximum
from .state import State

_SHARE, _KELVIN = 0.02, 1.0
_KELVIN_AT_A_NODE = 2.0
"""Few networks throttle their gas all the way to no pressure."""
_REMEDY = "; set real = true on its Source or Boundary"


def of_density(state: State) -> Conditions:
    if state.neglected is not None:
        error = absolute(state.neglected.volume)
        message = "at {:.4g} bar and {:.0f temperature} the density of an ideal gas is about {:.0%} out" + _REMEDY
        yield Expect(_SHARE - error, message, state.p / 1e5, state.T, error)


def of_node(state: State) -> Conditions:
    """Its channels may each lose little pressure, so the error of throttling is judged here."""
    yield from of_density(state)
    if state.neglected is not None:
        error = absolute(state.neglected.h) / state.frozen_cp
        message = "throttled from {:.4g} bar and {:.0f temperature}, an ideal gas would be about {:.1f} K out" + _REMEDY
        yield Expect(_KELVIN_AT_A_NODE - error, message, state.p / 1e5, state.T, error)


def of_process(inlets: Sequence[State], outlets: Sequence[State]) -> Conditions:
    """Along one side of a component. What counts is the change in the neglected enthalpy, beside that in T or h."""
    if not inlets or not outlets or outlets[0].neglected is None:
        return
    entering, leaving = (sum(s.m * s.neglected.h for s in end if s.neglected is not None) for end in (inlets, outlets))
    outlet = outlets[0]
    capacity = (sum(stream.m for stream in outlets) + TRICKLE) * outlet.frozen_cp
    error, change = absolute(leaving - entering) / capacity, absolute(outlet.T - inlets[0].T)
    if outlet.fluid.condensing and len(inlets) == len(outlets) == 1:
        change = maximum(change, absolute(outlet.h - inlets[0].h) / outlet.frozen_cp)
    allowed = maximum(_KELVIN, _SHARE * change)
    yield Expect(allowed - error, "its gas is taken as ideal, which is worth about {:.1f} K here" + _REMEDY, error)
    yield from of_density(outlet)
