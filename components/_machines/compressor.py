"""The compressor."""

from cyclesim import symbols
from cyclesim.maths import Value, log
from cyclesim.modelling import (
    FRACTION,
    POWER,
    PRESSURE_DIFFERENCE,
    RATIO,
    Component,
    Conditions,
    Equations,
    Expect,
    Guess,
    Guesses,
    Inlet,
    Outlet,
    Outlets,
    Quantity,
    assumed,
    derived,
)

from .curves import EfficiencyCurve
from .polytropic import PolytropicCompression
from .scaled_map import ScaledCompressorMap


class Compressor(Component):
    """Raises the pressure of a gas, adiabatically.

        p₂ = pr p₁        η_s (h₂ − h₁) = h(p₂, s₁) − h₁        P = ṁ (h₂ − h₁)

    If connected, `bleed1`, `bleed2` and so on each take their `bleed_fraction` of the flow, and P is Σ ṁ Δh over all:

        p = p₁ + bleed_pressure (p₂ − p₁)        h = h₁ + bleed_work (h₂ − h₁)

    Off design it follows its `map`, else its `efficiency_curve`, and else keeps η_s. Guide `vanes` at v multiply the
    map's flow by v, its pr − 1 by 1 − a(1 − v) and its η_s by 1 − b(1 − v)².

    Range: a gas, a dry vapour or a supercritical fluid, in total states. It warns of a wet inlet, of leaving its map
    or curve, and of surge. Source: the definitions of the efficiencies, and the first law.
    """

    symbol = symbols.COMPRESSOR
    compresses_vapour = True

    inlet = Inlet()
    outlet = Outlet()
    bleeds = Outlets(optional=True)
    pr = Quantity(RATIO, "outlet over inlet pressure", above=1)
    eta_s = Quantity(FRACTION, "isentropic efficiency", above=0, typical=0.85)
    power = Quantity(POWER, "shaft power absorbed", at_least=0)

    polytropic = PolytropicCompression()
    scaled_map = ScaledCompressorMap()
    part_load = EfficiencyCurve(unless=("map",))
    held = ("eta_s",)
    freed = ("pr", "dp", "eta_poly")
    freed_if_needed = ("bleed_fraction",)

    @derived(PRESSURE_DIFFERENCE, "pressure gained", above=0)
    def dp(self) -> Value:
        return self.outlet.p - self.inlet.p

    @derived(FRACTION, "share of the inlet flow that leaves by the bleed of this number")
    def bleed_fraction(self, number: int) -> Value:
        return self.bleeds[number - 1].m / self.inlet.m

    @bleed_fraction.when_fixed
    def _bleed_fraction(self, number: int, fraction: Value) -> Equations:
        yield f"bleed_fraction{number}", self.bleeds[number - 1].m - fraction * self.inlet.m

    @assumed(FRACTION, "share of the rise in pressure that the bleed of this number has had; 1 unless given")
    def bleed_pressure(self, number: int) -> Value:
        return 1.0

    @assumed(FRACTION, "share of the rise in enthalpy that the bleed of this number has had; 1 unless given")
    def bleed_work(self, number: int) -> Value:
        return 1.0

    def equations(self) -> Equations:
        rise = self.outlet.h - self.inlet.h
        ideal_rise = self.inlet.isentropic(p=self.outlet.p).h - self.inlet.h
        yield "pressure ratio", self.outlet.p - self.pr * self.inlet.p
        yield "efficiency", self.eta_s * rise - ideal_rise
        spared = sum(bleed.m * (self.outlet.h - bleed.h) for bleed in self.bleeds)
        yield "power", self.power - self.inlet.m * rise + spared
        for number, bleed in enumerate(self.bleeds, 1):
            pressure_rise = self.bleed_pressure(number) * (self.outlet.p - self.inlet.p)
            yield f"bleed{number}'s pressure", bleed.p - self.inlet.p - pressure_rise
            yield f"bleed{number}'s enthalpy", bleed.h - self.inlet.h - self.bleed_work(number) * rise

    def shaft_power(self) -> Value:
        return -self.power

    def conditions(self) -> Conditions:
        if self.inlet.fluid.boils:
            yield Expect(self.inlet.x - 0.999, "it draws liquid or wet vapour, of quality {:.3f}", self.inlet.x)

    def guesses(self) -> Guesses:
        yield Guess(log(self.pr), 1.5, spread=1.3, rank=2)
        for bleed in self.bleeds:
            yield Guess(bleed.m / self.inlet.m, 0.05, spread=0.04, rank=3)
        if self.inlet.fluid.boils:
            yield Guess(self.inlet.h - self.inlet.saturated(1.0).h, 1e4, spread=9e3, rank=2)
