"""Where streams divide and join."""

from math import nan

from cyclesim import InputError, symbols
from cyclesim.modelling import (
    FRACTION,
    NUMBER,
    TRICKLE,
    Component,
    Conditions,
    Equations,
    Flowing,
    Guess,
    Guesses,
    Inlet,
    Inlets,
    Outlet,
    Outlets,
    Require,
    Switch,
    Value,
    derived,
)


class Splitter(Component):
    """Divides a stream into several of the same state.

        ṁᵢ = fractionᵢ ṁ        pᵢ = p        hᵢ = h

    Range: any fluid; a wet stream divides with its quality unchanged, where a Separator parts the phases.
    """

    symbol = symbols.SPLITTER
    freed_if_needed = ("fraction",)

    inlet = Inlet()
    outlets = Outlets()
    freed = ("bypass_ratio",)

    @derived(FRACTION, "share of the inlet flow that leaves by the outlet of this number")
    def fraction(self, number: int) -> Value:
        return self.outlets[number - 1].m / self.inlet.m

    @fraction.when_fixed
    def _share(self, number: int, fraction: Value) -> Equations:
        yield f"fraction{number}", self.outlets[number - 1].m - fraction * self.inlet.m

    @derived(NUMBER, "flow of outlet2 over that of outlet1; off design it is free", at_least=0)
    def bypass_ratio(self) -> Value:
        return self.outlets[1].m / self.outlets[0].m if len(self.outlets) > 1 else nan

    @bypass_ratio.when_fixed
    def _bypass_ratio(self, ratio: Value) -> Equations:
        if len(self.outlets) < 2:
            raise InputError("bypass_ratio needs an outlet2")
        yield "bypass ratio", self.outlets[1].m - ratio * self.outlets[0].m

    def equations(self) -> Equations:
        for outlet in self.outlets:
            yield "pressure", outlet.p - self.inlet.p
            yield "state", outlet.unknown - self.inlet.unknown

    def conditions(self) -> Conditions:
        return iter(())

    def guesses(self) -> Guesses:
        share = 0.4 / len(self.outlets)
        for outlet in self.outlets[1:]:
            yield Guess(outlet.m / self.inlet.m, share, spread=0.95 * share, rank=3)


class Mixer(Component):
    """Mixes streams that all have one pressure.

        pᵢ = p        Σ ṁᵢ (hᵢ − h) = 0

    A stream at a higher pressure needs a Valve before it. Source: the first law.
    """

    symbol = symbols.MIXER

    inlets = Inlets()
    outlet = Outlet()
    mist = Switch("for a spray into a flame: the gas may carry more water than evaporates, so its T is notional")

    def equations(self) -> Equations:
        for inlet in self.inlets:
            yield "pressure", inlet.p - self.outlet.p
        yield "energy balance", sum((inlet.m + TRICKLE) * (inlet.h - self.outlet.h) for inlet in self.inlets)

    def conditions(self) -> Conditions:
        yield Flowing(self.outlet, "outlet")
        if self.outlet.fluid.varying and any(inlet.fluid.boils for inlet in self.inlets) and not self.mist:
            message = "the gas cannot take up that much water: to evaporate it would cool the gas to {:.0f temperature}"
            created = sum(inlet.m * (self.outlet.s - inlet.s) for inlet in self.inlets)
            yield Require(created + self.outlet.m, message, self.outlet.T)

    def guesses(self) -> Guesses:
        for inlet in self.inlets[1:]:
            yield Guess(inlet.m / self.inlets[0].m, 0.15, spread=0.14, rank=4)
