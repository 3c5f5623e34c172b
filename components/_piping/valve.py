"""The valve, and the duct."""

from cyclesim import symbols
from cyclesim.maths import Value, absolute, maximum, minimum, smoothstep, where
from cyclesim.modelling import (
    FRACTION,
    PRESSURE_DIFFERENCE,
    RATIO,
    TRICKLE,
    VOLUME_FLOW,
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

from ..relations import valves
from .pressure_loss import Passage

_RECOVERY_FACTOR = 0.9
"""F_L, an assumption for a globe valve. It only decides where flashing is warned of."""
_NEARLY_LIQUID = 0.02
"""The quality over which a wet stream goes from a liquid's law to a gas's."""


class Valve(Component):
    """Throttles a stream at constant enthalpy.

        p₂ = pr p₁        h₂ = h₁        ṁ = Kv Y √(999.103 ρ₁ Δp/1 bar)

    A liquid has Y = 1. A gas or steam has Y = 1 − x/(3 x_c), and its x = Δp/p₁ counts only up to x_c = xT γ/1.4,
    where it chokes. No law holds off design unless you fix `Kv`: a fixed `dp` or `pr` stays as it is.

    Range: with a fixed Kv it warns of a wet inlet and of a liquid that flashes. Source: IEC 60534-2-1.
    """

    symbol = symbols.VALVE
    freed_if_needed = ("dp", "pr")

    inlet = Inlet()
    outlet = Outlet()
    pr = Quantity(RATIO, "outlet over inlet pressure", at_most=1)
    xT = Quantity(FRACTION, "Δp/p₁ at which air chokes it; the default is an assumption", default=0.72, above=0)

    def equations(self) -> Equations:
        yield "pressure ratio", self.outlet.p - self.pr * self.inlet.p
        yield "energy balance", self.outlet.h - self.inlet.h

    @derived(PRESSURE_DIFFERENCE, "pressure lost", at_least=0)
    def dp(self) -> Value:
        return self.inlet.p - self.outlet.p

    @derived(VOLUME_FLOW, "flow of cold water that would lose 1 bar at this opening", at_least=0)
    def Kv(self) -> Value:
        return self.inlet.m / self._flow_per_Kv()

    @Kv.when_fixed
    def _opened(self, Kv: Value) -> Equations:
        # The squares make it linear in Δp at no flow, and the divisor linear in the flow when shut.
        flow, passed = self.inlet.m, Kv * self._flow_per_Kv()
        scale = absolute(flow) + valves.mass_flow(Kv, 0.1 * self.inlet.p, self.inlet.rho) + TRICKLE
        yield "Kv", (flow * absolute(flow) - passed * absolute(passed)) / scale

    def _flow_per_Kv(self) -> Value:
        inlet, dp = self.inlet, self.inlet.p - self.outlet.p
        liquid, gamma = self._phase()
        choked_dp = minimum(dp, inlet.p * valves.choking_drop(gamma, self.xT))
        as_gas = valves.mass_flow(1.0, choked_dp, inlet.rho, valves.expansion_factor(dp / inlet.p, gamma, self.xT))
        return as_gas + liquid * (valves.mass_flow(1.0, dp, inlet.rho) - as_gas)

    def _phase(self) -> tuple[Value, Value]:
        """How far the inlet is a liquid, and its γ as a gas. Neither jumps at a saturated inlet."""
        inlet = self.inlet
        if not inlet.fluid.boils:
            return inlet.liquidness, minimum(inlet.gamma, 1e3)
        has_dome = inlet.p < inlet.fluid.critical_p
        dry = inlet.at(h=where(has_dome, maximum(inlet.h, inlet.saturated(1.0).h + 10), inlet.h))
        return where(has_dome, 1 - smoothstep(inlet.x, 0.0, _NEARLY_LIQUID), dry.liquidness), dry.gamma

    def conditions(self) -> Conditions:
        inlet = self.inlet
        if not (self.given("Kv") and inlet.fluid.boils):
            return
        flows = inlet.m > 1e-9
        message = "its Kv is for one phase, but the stream enters wet, at a quality of {:.3g}"
        yield Expect(where(flows, (inlet.x - 1e-3) * (inlet.x - 0.9), 0.0), message, inlet.x)
        narrowest = inlet.at(p=maximum(inlet.p - self.dp / _RECOVERY_FACTOR**2, self.outlet.p / 2), h=inlet.h)
        message = "the liquid flashes in it, which chokes a real valve: it would pass less than its Kv gives"
        yield Expect(where(flows * (inlet.x <= 1e-3), 1e-3 - narrowest.x, 0.0), message)

    def guesses(self) -> Guesses:
        boils = self.inlet.fluid.boils
        yield Guess(self.pr, 0.4 if boils else 0.95, spread=0.3 if boils else 0.04, rank=3)
        if boils:
            yield Guess(self.inlet.h - self.inlet.saturated(0.0).h, -1e4, spread=1e4, rank=3)


class Duct(Passage):
    """A line, a filter or a silencer: it loses pressure, and no heat.

        p₂ = (1 − loss) p₁        h₂ = h₁

    Off design Δp ∝ ṁ²/ρ₁. Range: turbulent flow of any fluid. Source: a constant loss coefficient.
    """

    symbol = symbols.DUCT

    def equations(self) -> Equations:
        yield "energy balance", self.outlet.h - self.inlet.h
