"""The general exchanger between two streams."""

from math import nan
from typing import ClassVar

from cyclesim import symbols
from cyclesim.maths import Value, minimum, where
from cyclesim.modelling import (
    CONDUCTANCE,
    FRACTION,
    POWER,
    TEMPERATURE_DIFFERENCE,
    Component,
    Conditions,
    Equations,
    Expect,
    Flowing,
    Guess,
    Guesses,
    Inlet,
    Quantity,
    Require,
    State,
    Unless,
    derived,
    law,
)

from .arrangement import Arrangement
from .films import FilmSurface
from .profile import CROSS_TOLERANCE
from .surface import GoldbergLaw, TubeLoss
from .wall_storage import SettledOutlet, WallStorage

LEAST_DUTY = 0.1
"""In J/kg: less heat than this is rounding."""
_SUBCOOLED, _STEAMING = 1.0, 1e-4
"""The J/kg below saturation and the quality beyond which a stream is clearly liquid, or clearly wet."""


class HeatExchanger(Component):
    """Passes heat from a hot stream to a cold one, either of which may boil or condense.

        Q = ṁ_hot (h_in − h_out) = ṁ_cold (h_out − h_in) = UA ΔT        Q/ΔT = ∫dQ/(T_hot − T_cold)

    With constant heat capacities in counterflow, ΔT is the logarithmic mean (LMTD). Off design UA follows the flows
    and the properties, and each side's Δp ∝ ṁ²/ρ. Given film coefficients α, each by the local phase,

        area = ∫(1/α_hot + 1/α_cold) dQ/(T_hot − T_cold)

    With a `wall_capacity`, the wall delays both outlets in time; Q is then what would pass once it had settled.

    Range: counterflow and parallel flow follow the true temperatures, in any phase. The other arrangements take mean
    heat capacities, and warn where that fails. No heat is lost. Source: the exact ε–NTU relations, and Goldberg,
    Mathematical Models for Design of Gas Turbine Heat Exchangers (2004), (16)–(18).
    """

    symbol = symbols.EXCHANGER
    heat_flow = ("hot_inlet", "cold_inlet")

    hot_inlet = Inlet()
    hot_outlet = SettledOutlet()
    cold_inlet = Inlet()
    cold_outlet = SettledOutlet()
    Q = Quantity(POWER, "heat passed", at_least=0)

    hot_pressure_loss = TubeLoss("hot")
    cold_pressure_loss = TubeLoss("cold")
    streams = Arrangement()
    surface = FilmSurface()
    part_load = GoldbergLaw()
    storage = WallStorage()
    held: ClassVar[tuple[str, ...]] = ("area",)
    freed: ClassVar[tuple[str, ...]] = ("Q", "effectiveness", "pinch", "hot_end_dT", "cold_end_dT")

    def equations(self) -> Equations:
        yield "hot side's energy balance", self.Q - self.hot_inlet.m * (self.hot_inlet.h - self.hot_outlet.h)
        yield "cold side's energy balance", self.Q - self.cold_inlet.m * (self.cold_outlet.h - self.cold_inlet.h)

    @derived(CONDUCTANCE, "the integral of dQ/ΔT", above=0)
    def UA(self) -> Value:
        return self.streams.conductance(self.Q)

    @UA.when_fixed
    def rating(self, UA: Value) -> Equations:
        yield "UA", self.streams.mismatch(self.Q, UA * self.streams.mean_difference(UA))
        if self.streams.is_lengthwise:
            yield "pinch at that UA", self.streams.pinch_mismatch()

    @law("UA", "U", "effectiveness", "pinch", "hot_end_dT", "cold_end_dT")
    def heat_transfer(self) -> Equations:
        law = self.surface if self.surface.has_films else self.part_load
        yield "off-design UA", self.UA - law.conductance()

    @derived(FRACTION, "Q over the most that the two inlets allow")
    def effectiveness(self) -> Value:
        most = self._greatest_heat()
        return where(most > LEAST_DUTY * minimum(self.hot_inlet.m, self.cold_inlet.m), self.Q / most, nan)

    @effectiveness.when_fixed
    def _effective(self, effectiveness: Value) -> Equations:
        yield "effectiveness", self.Q - effectiveness * self._greatest_heat()

    def _greatest_heat(self) -> Value:
        hot, cold = self.hot_inlet, self.cold_inlet
        return minimum(
            hot.m * (hot.h - self.hot_outlet.at(T=cold.T).h),
            cold.m * (self.cold_outlet.at(T=hot.T).h - cold.h),
        )

    @derived(TEMPERATURE_DIFFERENCE, "the least ΔT anywhere inside", at_least=0)
    def pinch(self) -> Value:
        return self.streams.profile.pinch

    @derived(TEMPERATURE_DIFFERENCE, "ΔT where the hot stream enters", at_least=0)
    def hot_end_dT(self) -> Value:
        return self.hot_inlet.T - self.streams.cold_ends[0].T

    @hot_end_dT.when_fixed
    def _hot_end(self, dT: Value) -> Equations:
        yield "hot_end_dT", apart(self.hot_inlet, self.streams.cold_ends[0], dT)

    @derived(TEMPERATURE_DIFFERENCE, "ΔT where the hot stream leaves", at_least=0)
    def cold_end_dT(self) -> Value:
        return self.hot_outlet.T - self.streams.cold_ends[1].T

    @cold_end_dT.when_fixed
    def _cold_end(self, dT: Value) -> Equations:
        yield "cold_end_dT", apart(self.hot_outlet, self.streams.cold_ends[1], dT)

    @property
    def rated(self) -> bool:
        """Whether its UA is known beforehand, or found along with the outlets."""
        return self.given("UA") or (self.surface.knows_U and self.given("area"))

    def conditions(self) -> Conditions:
        yield Flowing(self.hot_inlet, "hot_outlet")
        yield Flowing(self.cold_inlet, "cold_outlet")
        span, idle = self.streams.inlet_difference, False if self.rated else self.Q == 0
        yield Require(
            where(idle, 0.0, span + CROSS_TOLERANCE),
            "its hot stream enters at {:.2f temperature}, colder than its cold stream at {:.2f temperature}",
            self.hot_inlet.T,
            self.cold_inlet.T,
        )
        if self.given("pinch"):
            message = "its inlets differ by only {:.4g} K, less than its pinch of {:.4g} K"
            yield Require(span - self.pinch, message, span, self.pinch)
        if self.given("effectiveness") or self.given("pinch"):  # with no heat passed, any value of them would do
            wanted = self.effectiveness > 0 if self.given("effectiveness") else True
            margin = where(wanted, self.Q - LEAST_DUTY * (self.hot_inlet.m + self.cold_inlet.m), 0.0)
            yield Require(margin, "it would pass no heat, so it has no effectiveness or pinch; bypass it instead")
        yield from self.streams.limits(self.rated)
        if self.off_design and self.cold_inlet.fluid.boils:
            was_subcooled = self.design.cold_outlet.h < self.design.cold_outlet.saturated(0.0).h - _SUBCOOLED
            message = "it steams: its cold stream left as a liquid at design, and now has a quality of {:.3g}"
            yield Expect(where(was_subcooled, _STEAMING - self.cold_outlet.x, 0.0), message, self.cold_outlet.x)
        if not (self.given("pinch") or (self.rated and self.streams.is_lengthwise)):
            overlap = self.hot_outlet.T - self.cold_outlet.T
            yield Unless(where(self.Q == 0, 0.0, minimum(overlap, self.hot_end_dT, self.cold_end_dT)), self.uncrossed)

    def uncrossed(self) -> Conditions:
        yield self.streams.profile.uncrossed()

    def guesses(self) -> Guesses:
        hot_in, hot_out, cold_in, cold_out = self.hot_inlet, self.hot_outlet, self.cold_inlet, self.cold_outlet
        if self.rated:
            yield self.streams.usual_pinch()
        yield Guess(self.Q / self._greatest_heat(), 0.7, spread=0.28, rank=1)
        span = self.streams.inlet_difference
        yield Guess(cold_out.temperature_gap(hot_in.T - 0.3 * span), 0, spread=5, rank=2)
        yield Guess(hot_out.temperature_gap(cold_in.T + 0.4 * span), 0, spread=5, rank=2)
        for first, second in ((hot_in, cold_out), (hot_out, cold_in)):
            yield Guess(first.T - second.T, 20, spread=18, rank=3)


def apart(hot: State, cold: State, dT: Value) -> Value:
    """A residual of T_hot − T_cold = dT that keeps a derivative while either is boiling."""
    return hot.temperature_gap(cold.T + dT) - cold.temperature_gap(hot.T - dT)


class Regenerator(HeatExchanger):
    """A HeatExchanger, with the same equations, that returns a cycle's exhaust heat to its compressed fluid."""


class Intercooler(HeatExchanger):
    """A HeatExchanger, with the same equations, that cools a gas on its hot side between two compressors."""
