"""A lump of solid in a stream."""

from cyclesim import symbols
from cyclesim.maths import absolute, expm1, where
from cyclesim.modelling import (
    CONDUCTANCE,
    HEAT_CAPACITY,
    POWER,
    TEMPERATURE,
    TRICKLE,
    Component,
    Conditions,
    Equations,
    Expect,
    Guess,
    Guesses,
    Holdup,
    Inlet,
    Outlet,
    Quantity,
    State,
    Transfers,
    Value,
    rate,
)

_LEAST_SPAN = 0.01
"""In kelvin: over less, a mean heat capacity is lost in rounding."""


def mean_heat_capacity(state: State, T: Value) -> Value:
    """Between a state and the temperature `T`, at its pressure."""
    if state.fluid.has_constant_cp:
        return state.cp
    span = where(absolute(T - state.T) < _LEAST_SPAN, _LEAST_SPAN, T - state.T)
    return (state.at(T=state.T + span).h - state.h) / span


class Solid(Component):
    """A body at one temperature, such as a casing, a heating element or a block of a store, with a stream along it.

        h_out − h_in = c̄_p (T − T_in)(1 − exp(−UA/ṁc̄_p))        capacity dT/dt = Q − ṁ (h_out − h_in)

    Range: the solid conducts well, so its Biot number is small; the stream keeps its pressure. c̄_p is the mean
    from the inlet to T, and it warns where the stream's own strays from that. Source: the ε–NTU relation for C_r = 0.
    """

    symbol = symbols.SOLID

    inlet = Inlet()
    outlet = Outlet()
    capacity = Quantity(HEAT_CAPACITY, "mass times specific heat", above=0)
    UA = Quantity(CONDUCTANCE, "between the solid and the stream", above=0)
    Q = Quantity(POWER, "heat released in it", default=0)
    T = Quantity(TEMPERATURE, "its temperature")

    def equations(self) -> Equations:
        inlet, outlet, cp = self.inlet, self.outlet, mean_heat_capacity(self.inlet, self.T)
        effectiveness = -expm1(-self.UA / ((absolute(inlet.m) + TRICKLE) * cp))
        yield "pressure", outlet.p - inlet.p
        yield "heat transfer", outlet.h - inlet.h - effectiveness * cp * (self.T - inlet.T)
        yield "energy balance", self.Q - inlet.m * (outlet.h - inlet.h) - self.capacity * rate(self.T)

    def transfers(self) -> Transfers:
        yield Holdup(energy=self.capacity * self.T)

    def heat_added(self) -> Value:
        return self.Q

    def conditions(self) -> Conditions:
        if self.inlet.fluid.is_flashed:
            inlet, gain = self.inlet, self.outlet.h - self.inlet.h
            bend = absolute(self.outlet.T - inlet.T - gain / mean_heat_capacity(inlet, self.T))
            message = "its stream boils, or its heat capacity varies so much that its outlet may be {:.1f} K out"
            yield Expect(1 - bend, f"{message}; use several in series", bend)

    def guesses(self) -> Guesses:
        yield Guess(self.T - self.inlet.T, 10, spread=10)
