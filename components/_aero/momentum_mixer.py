"""The mixer of a turbofan."""

from functools import cached_property

from cyclesim import symbols
from cyclesim.maths import minimum
from cyclesim.modelling import (
    FLOW_AREA,
    NUMBER,
    PRESSURE,
    RATIO,
    Component,
    Conditions,
    Equations,
    Guess,
    Guesses,
    Inlet,
    Outlet,
    Quantity,
    Require,
    Value,
    derived,
)

from .jet import Jet


class MomentumMixer(Component):
    """Joins two gases of unequal total pressure, in a duct of constant area with no friction.

        ṁᵢ = (ρVA)ᵢ        A = A_core + A_bypass        (p + ρV²) A = Σ (p + ρV²)ᵢ Aᵢ        ṁ h = Σ ṁᵢ hᵢ

    The two enter side by side at one static pressure, and leave fully mixed. Fix one of the inlets' Mach numbers or
    areas. Off design both areas are held, which settles how the flow divides between the two.

    Range: subsonic inlets and outlet. Source: the one-dimensional balances of mass, momentum and energy.
    """

    symbol = symbols.MIXER

    inlet = Inlet()
    bypass = Inlet()
    outlet = Outlet()
    core_area = Quantity(FLOW_AREA, "area in which the main stream enters")
    bypass_area = Quantity(FLOW_AREA, "area in which the bypass stream enters")
    _entry_ratio = Quantity(
        RATIO, "the inlets' static pressure over the lower of their total ones", below=1, typical=0.9
    )
    _exit_ratio = Quantity(RATIO, "the outlet's static over its total pressure", below=1, typical=0.9)

    held = ("core_area", "bypass_area")
    freed = ("core_mach", "bypass_mach", "mach", "static_p")

    @derived(PRESSURE, "static pressure at which both enter")
    def static_p(self) -> Value:
        return self._entry_ratio * minimum(self.inlet.p, self.bypass.p)

    @derived(NUMBER, "Mach number of the main stream as it enters", above=0, at_most=1)
    def core_mach(self) -> Value:
        return self._jets[0].mach

    @derived(NUMBER, "Mach number of the bypass stream as it enters", above=0, at_most=1)
    def bypass_mach(self) -> Value:
        return self._jets[1].mach

    @derived(NUMBER, "Mach number of the mixed stream", above=0, at_most=1)
    def mach(self) -> Value:
        return self._jets[2].mach

    @cached_property
    def _jets(self) -> tuple[Jet, Jet, Jet]:
        entry_p, exit_p = self._entry_ratio * minimum(self.inlet.p, self.bypass.p), self._exit_ratio * self.outlet.p
        return Jet(self.inlet, entry_p), Jet(self.bypass, entry_p), Jet(self.outlet, exit_p)

    def equations(self) -> Equations:
        (core, bypass, mixed), area = self._jets, self.core_area + self.bypass_area
        flow = self.inlet.m + self.bypass.m
        momentum = self.inlet.m * core.velocity + self.bypass.m * bypass.velocity
        yield "core's flow", self.inlet.m - self.core_area * core.mass_flux
        yield "bypass's flow", self.bypass.m - self.bypass_area * bypass.mass_flux
        yield "mixed flow", flow - area * mixed.mass_flux
        yield "momentum balance", flow * mixed.velocity - momentum - (core.p - mixed.p) * area
        yield "energy balance", flow * self.outlet.h - self.inlet.m * self.inlet.h - self.bypass.m * self.bypass.h

    def conditions(self) -> Conditions:
        for name, jet in zip(("main", "bypass", "mixed"), self._jets, strict=True):
            message = f"its {name} stream would be at Mach {{:.3g}}; bring the total pressures closer, or widen it"
            yield Require(1 + 1e-9 - jet.mach, message, jet.mach)

    def guesses(self) -> Guesses:
        yield Guess(self.outlet.p / self.bypass.p, 1, spread=0.05, rank=2)
        yield Guess(self.inlet.p / self.bypass.p, 1, spread=0.1, rank=3)
