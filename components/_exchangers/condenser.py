"""The condenser."""

from math import nan

from cyclesim import symbols
from cyclesim.maths import Value, exprel, log_mean, maximum, minimum, where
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
    State,
    Unless,
    derived,
    law,
)

from .condenser_law import CondenserLaw
from .heat_exchanger import LEAST_DUTY
from .profile import Profile
from .surface import Surface, TubeLoss


class Condenser(Component):
    """Condenses its hot stream, which it takes to be all at the saturation temperature T_s of its inlet pressure.

        Q = ṁ_hot (h_in − h_out) = ṁ_cold (h_out − h_in) = UA ΔT        ttd = T_s − T_cold,out
        ΔT = (T_cold,out − T_cold,in)/ln((T_s − T_cold,in)/ttd)

    Off design UA follows the cold flow by Goldberg's law, or else its `relation`, and each side's Δp ∝ ṁ²/ρ.

    Range: a vapour below its critical pressure, free of air. Source: the logarithmic mean (LMTD) for one stream at
    constant temperature; Goldberg (2004), (18); Laskowski, Smyk and Rusowicz (2016).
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

    @property
    def condensate(self) -> State:
        condensate: State = self.hot_inlet.boiling("its hot side").saturated(0.0)
        return condensate

    @property
    def _approach(self) -> Value:
        return self.condensate.T - self.cold_inlet.T

    @derived(TEMPERATURE_DIFFERENCE, "saturation temperature less cold outlet temperature")
    def ttd(self) -> Value:
        return self.condensate.T - self.cold_outlet.T

    @derived(TEMPERATURE_DIFFERENCE, "of the condensate, below its bubble point", default=0, at_least=0)
    def subcooling(self) -> Value:
        return self.hot_outlet.saturated(0.0).T - self.hot_outlet.T

    @subcooling.when_fixed
    def _subcooled(self, subcooling: Value) -> Equations:
        yield "subcooling", self.hot_outlet.h - self.hot_outlet.boiling("its hot side").subcooled(subcooling).h

    @derived(CONDUCTANCE, "the integral of dQ/ΔT", above=0)
    def UA(self) -> Value:
        return self.Q / log_mean(self._approach, self.ttd)

    @UA.when_fixed
    def rating(self, UA: Value) -> Equations:
        # Over the steam flow, since otherwise no flow and no heat would be a root too.
        yield "UA", (self.Q - UA * self._mean_difference(UA)) / (self.hot_inlet.m + 1e-12)

    def _mean_difference(self, UA: Value) -> Value:
        """The logarithmic mean in terms of the transfer units, which has a value even where `ttd` is negative."""
        transfer_units = UA * (self.cold_outlet.T - self.cold_inlet.T) / maximum(self.Q, 1e-30)
        return self._approach * exprel(-maximum(transfer_units, 1e-12))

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
        return self.cold_inlet.m * (self.cold_outlet.at(T=self.condensate.T).h - self.cold_inlet.h)

    def conditions(self) -> Conditions:
        yield self.hot_inlet.below_critical("its hot side")
        yield Flowing(self.hot_inlet, "hot_outlet")
        yield Flowing(self.cold_inlet, "cold_outlet")
        yield Expect(self.ttd + 1e-6, "its cold stream leaves {:.3g} K above saturation, so it has no UA", -self.ttd)
        coolest_steam = self.hot_outlet.saturated(0.0).T
        yield Unless(minimum(coolest_steam - self.cold_outlet.T, self.hot_outlet.T - self.cold_inlet.T), self.uncrossed)

    def uncrossed(self) -> Conditions:
        yield Profile((self.hot_inlet, self.hot_outlet), (self.cold_outlet, self.cold_inlet)).uncrossed()

    def guesses(self) -> Guesses:
        saturation = self.condensate.T
        yield Guess(self.cold_outlet.temperature_gap(saturation - 0.3 * self._approach), 0, spread=2, rank=2)
        yield Guess(saturation - self.cold_outlet.T, 5, spread=4, rank=2)
        yield Guess(self._approach, 20, spread=15, rank=2)
        yield Guess(saturation - self.hot_inlet.fluid.usual_temperature(), 15, spread=20, rank=2)
        yield Guess(self.hot_inlet.h - self.hot_inlet.saturated(0.95).h, 0, spread=3e4, rank=3)
