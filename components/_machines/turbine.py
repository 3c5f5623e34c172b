"""The turbine."""

from collections.abc import Mapping
from functools import cached_property

from cyclesim import symbols
from cyclesim.maths import Value, log, maximum, where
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
    Species,
    State,
    equilibrium_species,
    law,
)

from .._combustion.equilibrium import equilibrium_conditions, equilibrium_option
from .curves import EfficiencyCurve
from .polytropic import PolytropicExpansion
from .scaled_map import ScaledTurbineMap
from .steam_path import GoverningValves, WetExpansion

_WETTEST_INLET = 0.8


class Turbine(Component):
    """Expands a fluid, adiabatically, for work.

        p₁ = pr p₂        h₁ − h₂ = η_s (h₁ − h(p₂, s₁))        P = ṁ (h₁ − h₂)

    Off design it follows its `map`. Without one it follows its `efficiency_curve` or keeps η_s, and swallows

        ṁ ∝ opening √(p₁ ρ₁ (1 − (p₂/p₁)²))

    With `valves` the `opening` is free off design, and what they throttle lowers η_s. With `eta_dry` in place of η_s,

        h₁ − h₂ = eta_dry (1 − baumann × mean wetness) (h₁ − h(p₂, s₁)) − exhaust_loss(V₂)

    With `equilibrium`, the outlet and h(p₂, s₁) are in chemical equilibrium; otherwise the composition is frozen.

    Range: a gas, a vapour or a supercritical fluid, in total states. It warns of liquid at its inlet, and of leaving
    a map or a curve. Source: the first law, Stodola's law of the ellipse for many stages, and Baumann's rule.
    """

    symbol = symbols.TURBINE

    inlet = Inlet()
    outlet = Outlet()
    pr = Quantity(RATIO, "inlet over outlet pressure", above=1)
    eta_s = Quantity(FRACTION, "isentropic efficiency", above=0, typical=0.85)
    power = Quantity(POWER, "shaft power delivered", at_least=0)

    equilibrium = equilibrium_option("its gas expands, and leaves,")

    polytropic = PolytropicExpansion()
    scaled_map = ScaledTurbineMap()
    part_load = EfficiencyCurve(unless=("map", "valves"))
    governing = GoverningValves()
    wet_expansion = WetExpansion()
    held = ("eta_s",)
    freed = ("eta_poly",)

    @cached_property
    def ideal_drop(self) -> Value:
        return self.isentropic_drop(self.inlet)

    def isentropic_drop(self, start: State) -> Value:
        """From a state to the outlet's pressure."""
        p = self.outlet.p
        return start.h - (start.isentropic_equilibrium(p, self.outlet) if self.equilibrium else start.isentropic(p=p)).h

    def species_leaving(self, entering: frozenset[Species]) -> frozenset[Species] | None:
        return equilibrium_species(entering) if self.equilibrium else None

    def convert(self, flows: Mapping[Species, Value]) -> Mapping[Species, Value]:
        return self.outlet.equilibrated(flows) if self.equilibrium else flows

    def equations(self) -> Equations:
        drop = self.inlet.h - self.outlet.h
        yield "pressure ratio", self.inlet.p - self.pr * self.outlet.p
        yield "efficiency", drop - self.eta_s * self.ideal_drop
        yield "power", self.power - self.inlet.m * drop

    @law("pr", applies=lambda turbine: turbine.map is None)
    def stodola(self) -> Equations:
        design = self.design
        flow = self.inlet.m / design.inlet.m / self.governing.admission
        yield "Stodola's law", flow**2 - swallowing(self.inlet, self.outlet) / swallowing(design.inlet, design.outlet)

    def shaft_power(self) -> Value:
        return self.power

    def conditions(self) -> Conditions:
        if self.equilibrium:
            yield from equilibrium_conditions(self.outlet)
        if self.follows("stodola"):
            load = maximum(self.inlet.m / self.design.inlet.m, self.inlet.p / self.design.inlet.p)
            yield Expect(2 - load, "its flow or inlet pressure is {:.3g} times that at design", load)
        inlet = self.inlet
        if inlet.fluid.boils:
            # Above the critical pressure there is no quality, and a liquid is what is below the critical temperature.
            dryness = where(inlet.p < inlet.fluid.critical_p, inlet.x, inlet.fluid.critical_T < inlet.T)
            message = "liquid enters it: its inlet, at {:.1f temperature} and {:.4g} bar, is only {:.0%} vapour"
            yield Expect(dryness - _WETTEST_INLET, message, inlet.T, inlet.p / 1e5, dryness)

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
