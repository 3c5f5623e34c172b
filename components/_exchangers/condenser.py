"""The condenser."""

from functools import cached_property
from math import nan

from cyclesim import symbols
from cyclesim.maths import Value, absolute, exprel, log_mean, maximum, minimum, where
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
    Outlet,
    Quantity,
    Require,
    State,
    Unless,
    derived,
    law,
)

from .condenser_law import CondenserLaw
from .heat_exchanger import LEAST_DUTY
from .profile import CROSS_TOLERANCE, Profile
from .surface import Surface, TubeLoss


class Condenser(Component):
    """Condenses its hot stream at the saturation temperature T_s of its inlet pressure.

        Q = ṁ_hot (h_in − h_out) = ṁ_cold (h_out − h_in) = UA ΔT        ttd = T_s − T_cold,out
        ΔT = the logarithmic mean (LMTD) of T_s − T_cold,in and ttd + glide

    T_s is the bubble point, and a blend glides down to it from its dew point. A superheat counts at the dew point,
    since the tubes are wet. Off design UA follows the cold flow by Goldberg's law, or else its `relation`, and each
    side's Δp ∝ ṁ²/ρ.

    Range: a vapour below its critical pressure, free of air. It warns where a curved glide, a loss of pressure or
    subcooling puts ΔT out. Source: Goldberg (2004), (18); Laskowski, Smyk and Rusowicz (2016).
    """

    symbol = symbols.CONDENSER
    heat_flow = ("hot_inlet", "cold_inlet")

    hot_inlet = Inlet()
    hot_outlet = Outlet()
    cold_inlet = Inlet()
    cold_outlet = Outlet()
    Q = Quantity(POWER, "heat passed", at_least=0)

    hot_pressure_loss = TubeLoss("hot")
    cold_pressure_loss = TubeLoss("cold")
    surface = Surface()
    part_load = CondenserLaw()
    held = ("area",)
    freed = ("Q", "effectiveness", "ttd")

    def equations(self) -> Equations:
        yield "hot side's energy balance", self.Q - self.hot_inlet.m * (self.hot_inlet.h - self.hot_outlet.h)
        yield "cold side's energy balance", self.Q - self.cold_inlet.m * (self.cold_outlet.h - self.cold_inlet.h)

    @cached_property
    def condensate(self) -> State:
        condensate: State = self.hot_inlet.boiling("its hot side").saturated(0.0)
        return condensate

    @property
    def _approach(self) -> Value:
        return self.condensate.T - self.cold_inlet.T

    @cached_property
    def _glide(self) -> Value:
        return maximum(minimum(self.hot_inlet.T, self.hot_inlet.saturated(1.0).T) - self.condensate.T, 0.0)

    @derived(TEMPERATURE_DIFFERENCE, "saturation temperature less cold outlet temperature")
    def ttd(self) -> Value:
        return self.condensate.T - self.cold_outlet.T

    @derived(TEMPERATURE_DIFFERENCE, "of the condensate, below its bubble point", default=0, at_least=0)
    def subcooling(self) -> Value:
        return self.hot_outlet.saturated(0.0).T - self.hot_outlet.T

    @subcooling.when_fixed
    def _subcooled(self, subcooling: Value) -> Equations:
        yield "subcooling", self.hot_outlet.h - self.hot_outlet.boiling("its hot side").subcooled(subcooling).h

    @derived(CONDUCTANCE, "Q over the logarithmic mean ΔT", above=0)
    def UA(self) -> Value:
        return self.Q / log_mean(self._approach, self.ttd + self._glide)

    @UA.when_fixed
    def rating(self, UA: Value) -> Equations:
        # Over the steam flow, since otherwise no flow and no heat would be a root too.
        yield "UA", (self.Q - UA * self._mean_difference(UA)) / (self.hot_inlet.m + 1e-12)

    def _mean_difference(self, UA: Value) -> Value:
        """The logarithmic mean in terms of the transfer units, which has a value even where `ttd` is negative."""
        narrowing = maximum(self.cold_outlet.T - self.cold_inlet.T, 0.0) - self._glide
        return self._approach * exprel(-maximum(UA * narrowing / maximum(self.Q, 1e-30), -20.0))

    @law("UA", "U", "effectiveness", "ttd")
    def heat_transfer(self) -> Equations:
        yield "off-design UA", self.UA - self.part_load.conductance()

    @derived(FRACTION, "Q over the most that the two inlets allow")
    def effectiveness(self) -> Value:
        most = self._greatest_heat()
        return where(most > LEAST_DUTY * minimum(self.hot_inlet.m, self.cold_inlet.m), self.Q / most, nan)

    @effectiveness.when_fixed
    def _effective(self, effectiveness: Value) -> Equations:
        yield "effectiveness", self.Q - effectiveness * self._greatest_heat()

    def _greatest_heat(self) -> Value:
        return self.cold_inlet.m * (self.cold_outlet.at(T=self.condensate.T + self._glide).h - self.cold_inlet.h)

    def conditions(self) -> Conditions:
        yield self.hot_inlet.below_critical("its hot side")
        yield Flowing(self.hot_inlet, "hot_outlet")
        yield Flowing(self.cold_inlet, "cold_outlet")
        hot_end = self.ttd + self._glide
        if not self.given("UA") and not (self.given("U") and self.given("area")):
            message = "with a ttd of {:.3g} K it has no UA; a FeedHeater has a desuperheating zone, and can reach that"
            yield Expect(hot_end - 1e-6, message, self.ttd)
        fall = self.condensate.T + self._glide - self.hot_outlet.T
        yield Unless(where(hot_end > 1e-6, 0.03 * hot_end - fall, 0.0), self.near_logarithmic_mean)
        coolest_steam = self.hot_outlet.saturated(0.0).T
        yield Unless(minimum(coolest_steam - self.cold_outlet.T, self.hot_outlet.T - self.cold_inlet.T), self.uncrossed)

    def near_logarithmic_mean(self) -> Conditions:
        wet = self.hot_inlet.at(h=minimum(self.hot_inlet.h, self.hot_inlet.saturated(1.0).h))
        profile = Profile((wet, self.hot_outlet), (self.cold_outlet, self.cold_inlet))
        true, taken = profile.mean_difference(profile.pinch), log_mean(self._approach, self.ttd + self._glide)
        yield Expect(
            0.03 - absolute(taken / true - 1),
            "its UA takes a mean ΔT of {:.3g} K, but its glide, its loss of pressure or its subcooling makes that "
            "{:.3g} K; a HeatExchanger follows the true temperatures",
            taken,
            true,
        )

    def uncrossed(self) -> Conditions:
        profile = Profile((self.hot_inlet, self.hot_outlet), (self.cold_outlet, self.cold_inlet))
        message = (
            "the temperatures cross inside it at a ttd of {:.3g} K. Give a positive one, or use a FeedHeater with "
            "superheated steam"
        )
        yield Require(where(self.ttd < 0, profile.pinch + CROSS_TOLERANCE, 0.0), message, self.ttd)
        yield profile.uncrossed()

    def guesses(self) -> Guesses:
        saturation = self.condensate.T
        yield Guess(self.cold_outlet.temperature_gap(saturation - 0.3 * self._approach), 0, spread=2, rank=2)
        yield Guess(saturation - self.cold_outlet.T, 5, spread=4, rank=2)
        yield Guess(self._approach, 20, spread=15, rank=2)
        yield Guess(saturation - self.hot_inlet.fluid.usual_temperature(), 15, spread=20, rank=2)
        yield Guess(self.hot_inlet.h - self.hot_inlet.saturated(0.95).h, 0, spread=3e4, rank=3)
