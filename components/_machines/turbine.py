"""The turbine."""

from cyclesim import symbols
from cyclesim.maths import Value, log, maximum
from cyclesim.modelling import (
    FRACTION,
    POWER,
    RATIO,
    Component,
    Conditions,
    Equations,
    Expect,
    Guess,
    Guesses,
    Inlet,
    Outlet,
    Quantity,
    State,
    law,
)

from .curves import EfficiencyCurve
from .polytropic import PolytropicExpansion
from .scaled_map import ScaledTurbineMap


class Turbine(Component):
    """Expands a fluid, adiabatically, for work.

        p₁ = pr p₂        h₁ − h₂ = η_s (h₁ − h(p₂, s₁))        P = ṁ (h₁ − h₂)

    Off design it follows its `map`. Without one it follows its `efficiency_curve` or keeps η_s, and swallows

        ṁ ∝ √(p₁ ρ₁ (1 − (p₂/p₁)²))

    Range: a gas, a vapour or a supercritical fluid, in total states. It warns of leaving its map or curve.
    Source: the definitions of the efficiencies, the first law, and Stodola's law of the ellipse for many stages.
    """

    symbol = symbols.TURBINE

    inlet = Inlet()
    outlet = Outlet()
    pr = Quantity(RATIO, "inlet over outlet pressure", above=1)
    eta_s = Quantity(FRACTION, "isentropic efficiency", above=0, typical=0.85)
    power = Quantity(POWER, "shaft power delivered", at_least=0)

    polytropic = PolytropicExpansion()
    scaled_map = ScaledTurbineMap()
    part_load = EfficiencyCurve(unless="map")
    held = ("eta_s",)
    freed = ("eta_poly",)

    def equations(self) -> Equations:
        drop = self.inlet.h - self.outlet.h
        ideal_drop = self.inlet.h - self.inlet.isentropic(p=self.outlet.p).h
        yield "pressure ratio", self.inlet.p - self.pr * self.outlet.p
        yield "efficiency", drop - self.eta_s * ideal_drop
        yield "power", self.power - self.inlet.m * drop

    @law("pr", applies=lambda turbine: turbine.map is None)
    def stodola(self) -> Equations:
        design = self.design
        flow = self.inlet.m / design.inlet.m
        yield "Stodola's law", flow**2 - swallowing(self.inlet, self.outlet) / swallowing(design.inlet, design.outlet)

    def shaft_power(self) -> Value:
        return self.power

    def conditions(self) -> Conditions:
        if self.follows("stodola"):
            load = maximum(self.inlet.m / self.design.inlet.m, self.inlet.p / self.design.inlet.p)
            yield Expect(2 - load, "its flow or inlet pressure is {:.3g} times that at design", load)

    def guesses(self) -> Guesses:
        if self.inlet.fluid.boils:
            yield Guess(log(self.pr), 2.5, spread=2.4, rank=3)
            yield Guess(self.inlet.h - self.inlet.saturated(1.0).h, 2e5, spread=1.9e5, rank=3)
        else:
            yield Guess(log(self.pr), 1.5, spread=1.3, rank=2)
            yield Guess(self.inlet.T, 1200, spread=300, rank=3)


def swallowing(inlet: State, outlet: State) -> Value:
    """What the square of the flow goes with, in Stodola's law."""
    return inlet.p * inlet.rho * (1 - (outlet.p / inlet.p) ** 2)
