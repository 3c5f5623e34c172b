"""The pump."""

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
    Quantity,
    derived,
)

from .curves import EfficiencyCurve, HeadCurve
from .polytropic import PolytropicCompression


class Pump(Component):
    """Raises the pressure of a liquid, adiabatically.

        p₂ = pr p₁        η_s (h₂ − h₁) = h(p₂, s₁) − h₁        P = ṁ (h₂ − h₁)

    Off design its head follows its `curve`, and without one the plant sets its pressures. It follows its
    `efficiency_curve`, or else keeps η_s.

    Range: a liquid or a dense fluid. It warns of vapour at its inlet, and of leaving a curve. Source: the definitions
    of the efficiencies, the first law, and the affinity laws V ∝ n and H ∝ n².
    """

    symbol = symbols.PUMP
    pumps_liquid = True

    inlet = Inlet()
    outlet = Outlet()
    pr = Quantity(RATIO, "outlet over inlet pressure", above=1)
    eta_s = Quantity(FRACTION, "isentropic efficiency", above=0, typical=0.85)
    power = Quantity(POWER, "shaft power absorbed", at_least=0)

    polytropic = PolytropicCompression()
    head_curve = HeadCurve()
    part_load = EfficiencyCurve()
    held = ("eta_s",)
    freed = ("pr", "dp", "eta_poly")

    @derived(PRESSURE_DIFFERENCE, "pressure gained", above=0)
    def dp(self) -> Value:
        return self.outlet.p - self.inlet.p

    def equations(self) -> Equations:
        rise = self.outlet.h - self.inlet.h
        ideal_rise = self.inlet.isentropic(p=self.outlet.p).h - self.inlet.h
        yield "pressure ratio", self.outlet.p - self.pr * self.inlet.p
        yield "efficiency", self.eta_s * rise - ideal_rise
        yield "power", self.power - self.inlet.m * rise

    def shaft_power(self) -> Value:
        return -self.power

    def conditions(self) -> Conditions:
        if self.inlet.fluid.boils:
            yield Expect(1e-6 - self.inlet.x, "it draws vapour, of quality {:.3g}, and would cavitate", self.inlet.x)

    def guesses(self) -> Guesses:
        yield Guess(log(self.pr), 2.5, spread=2.4, rank=3)
        if self.inlet.fluid.boils:
            yield Guess(self.inlet.h - self.inlet.saturated(0.0).h, -5e3, spread=5e3, rank=2)
