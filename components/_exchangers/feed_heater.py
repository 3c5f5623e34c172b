"""The closed feedwater heater."""

from functools import cached_property

from cyclesim import symbols
from cyclesim.maths import Value, clip, exp, exprel, log_mean, maximum, where
from cyclesim.modelling import (
    CONDUCTANCE,
    FRACTION,
    POWER,
    RATIO,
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
    derived,
    law,
)

from .._piping.pressure_loss import PressureLoss
from ..relations import goldberg
from .profile import CROSS_TOLERANCE

_SHELL_SHARES = {"desuperheating": 0.8, "condensing": 0.4, "drain_cooling": 0.5}
"""Assumptions: the shell side's share of each zone's resistance at design."""
_TOUCHING = 1e-6
"""In kelvin: the least ΔT that is reckoned with, so that a zone's UA stays finite."""
_HEAT_CAPACITIES = (500.0, 5e4)
"""In J/(kg K): the bounds of a mean heat capacity, which is 0/0 where a stream does not change."""


class FeedHeater(Component):
    """Heats feedwater with bled steam, which it desuperheats, condenses and cools in three zones in counterflow.

        Q = ṁ_steam (h_in − h_out) + ṁ_drains (h_drains − h_out) = ṁ_cold (h_out − h_in)
        ttd = T_s − T_cold,out        dca = T_hot,out − T_cold,in

    T_s is the saturation temperature at the hot inlet's pressure. A superheat can make `ttd` negative. What enters
    by `drains` flashes into the condensing zone. For a heater with no drain cooler, fix `hot_outlet.x` at 0.

    Off design each zone keeps its surface, and passes UA × its logarithmic mean ΔT. Its UA follows the flows, with
    the shell side taken to have 80, 40 and 50 % of the three resistances at design. Each side's Δp ∝ ṁ²/ρ.

    Range: a liquid in the tubes, and a vapour below its critical pressure. Source: `ttd` and `dca` are the usual
    terminal difference and drain cooler approach; the law for UA is Goldberg's (2004), (18).
    """

    symbol = symbols.FEED_HEATER
    heat_flow = ("hot_inlet", "cold_inlet")

    hot_inlet = Inlet()
    hot_outlet = Outlet()
    cold_inlet = Inlet()
    cold_outlet = Outlet()
    drains = Inlet(side="hot", optional=True)
    Q = Quantity(POWER, "heat passed", at_least=0)
    hot_exponent = Quantity(
        FRACTION, "off design: n of Nu ∝ Reⁿ for the steam and the drains; the default is an assumption", default=0.6
    )
    cold_exponent = Quantity(FRACTION, "off design: n of the feedwater's Nu ∝ Reⁿ; Dittus and Boelter's", default=0.8)
    fouling_factor = Quantity(RATIO, "off design: U over that of the clean surface", default=1)

    hot_pressure_loss = PressureLoss("hot")
    cold_pressure_loss = PressureLoss("cold")
    freed = ("Q",)

    def equations(self) -> Equations:
        given = sum(stream.m * (stream.h - self.hot_outlet.h) for stream in (self.hot_inlet, self.drains) if stream)
        yield "hot side's energy balance", self.Q - given
        yield "cold side's energy balance", self.Q - self.cold_inlet.m * (self.cold_outlet.h - self.cold_inlet.h)

    @derived(TEMPERATURE_DIFFERENCE, "saturation temperature less cold outlet temperature; it may be negative")
    def ttd(self) -> Value:
        return self._condensate.T - self.cold_outlet.T

    @ttd.when_fixed
    def _terminal(self, ttd: Value) -> Equations:
        yield "ttd", self.cold_outlet.temperature_gap(self._condensate.T - ttd)

    @derived(TEMPERATURE_DIFFERENCE, "hot outlet less cold inlet temperature", at_least=0)
    def dca(self) -> Value:
        return self.hot_outlet.T - self.cold_inlet.T

    @dca.when_fixed
    def _approach(self, dca: Value) -> Equations:
        subcooling = self.hot_outlet.boiling("its hot side").saturated(0.0).T - self.cold_inlet.T - dca
        yield "dca", self.hot_outlet.h - self.hot_outlet.subcooled(subcooling).h

    # The zones, as the design point sizes them

    @derived(CONDUCTANCE, "of the desuperheating zone", fixable=False)
    def UA_desuperheating(self) -> Value:
        if self.follows("condensing"):
            return self.design.UA_desuperheating * self._films(
                "desuperheating", self.hot_inlet.m / self.design.hot_inlet.m
            )
        return self._superheat / _mean(self.hot_inlet.T - self.cold_outlet.T, self._pinch(self._superheat))

    @derived(CONDUCTANCE, "of the condensing zone", fixable=False)
    def UA_condensing(self) -> Value:
        if self.follows("condensing"):
            return self.design.UA_condensing * self._films("condensing", 1.0)
        return (self.Q - self._superheat - self._drain_heat) / _mean(self._pinch(self._superheat), self._widest)

    @derived(CONDUCTANCE, "of the drain cooling zone", fixable=False)
    def UA_drain_cooling(self) -> Value:
        if self.follows("drain_cooling"):
            return self.design.UA_drain_cooling * self._films(
                "drain_cooling", self.hot_outlet.m / self.design.hot_outlet.m
            )
        return self._drain_heat / _mean(self._widest, self._widest - self._drain_heat * self._drain_narrowing)

    def _films(self, zone: str, shell_flow: Value) -> Value:
        return goldberg.conductance_ratio(
            maximum(shell_flow, 1e-9),
            maximum(self.cold_inlet.m / self.design.cold_inlet.m, 1e-9),
            hot_exponent=self.hot_exponent,
            cold_exponent=self.cold_exponent,
            hot_share=_SHELL_SHARES[zone],
            fouling_factor=self.fouling_factor / self.design.fouling_factor,
        )

    # And as they work off design

    @law("ttd")
    def condensing(self) -> Equations:
        """Against steam at one temperature, the feedwater's ΔT falls by e for each transfer unit."""
        steam = self.hot_inlet
        steam_rate = _capacity_rate(steam.m, steam.h - steam.saturated(1.0).h, steam.T - self._condensate.T)
        narrowing = 1 / steam_rate - 1 / self._feed_rate
        desuperheating = _counterflow(self.UA_desuperheating, steam.T - self.cold_outlet.T, narrowing)
        yield "condensing zone", self._pinch(desuperheating) - self._widest * exp(-self.UA_condensing / self._feed_rate)

    @law("dca")
    def drain_cooling(self) -> Equations:
        passed = _counterflow(self.UA_drain_cooling, self._widest, self._drain_narrowing)
        yield "drain cooling zone", self._drain_heat - passed

    @cached_property
    def _condensate(self) -> State:
        condensate: State = self.hot_inlet.boiling("its hot side").saturated(0.0)
        return condensate

    @cached_property
    def _superheat(self) -> Value:
        """The heat that the steam gives before it condenses."""
        return self.hot_inlet.m * maximum(self.hot_inlet.h - self.hot_inlet.saturated(1.0).h, 0.0)

    @cached_property
    def _drain_heat(self) -> Value:
        return self.hot_outlet.m * (self._condensate.h - self.hot_outlet.h)

    @cached_property
    def _feed_rate(self) -> Value:
        inlet, outlet = self.cold_inlet, self.cold_outlet
        return _capacity_rate(inlet.m, outlet.h - inlet.h, outlet.T - inlet.T)

    @cached_property
    def _drain_narrowing(self) -> Value:
        """How much ΔT falls along the drain cooler, for each watt passed."""
        span = maximum(self._condensate.T - self.cold_inlet.T, 0.1)
        drain_rate = _capacity_rate(self.hot_outlet.m, self._condensate.h - self.hot_inlet.subcooled(span).h, span)
        return 1 / drain_rate - 1 / self._feed_rate

    @cached_property
    def _widest(self) -> Value:
        """ΔT where the feedwater enters the condensing zone."""
        return self._condensate.T - self.cold_inlet.T - self._drain_heat / self._feed_rate

    def _pinch(self, desuperheating: Value) -> Value:
        """ΔT where it leaves that zone, with that much heat still to come."""
        return self.ttd + desuperheating / self._feed_rate

    def conditions(self) -> Conditions:
        steam, feed = self.hot_inlet, self.cold_outlet
        yield steam.below_critical("its hot side")
        yield Flowing(self.hot_outlet, "hot_outlet")
        yield Flowing(self.cold_inlet, "cold_outlet")
        message = "its steam condenses at {:.2f temperature}, colder than its feedwater enters at {:.2f temperature}"
        yield Require(self._condensate.T - self.cold_inlet.T, message, self._condensate.T, self.cold_inlet.T)
        if self.drains is not None:
            message = "its drains come at {:.4g} bar, too little to enter its shell at {:.4g} bar"
            yield Require(self.drains.p - steam.p * (1 - 1e-9), message, self.drains.p / 1e5, steam.p / 1e5)
        yield Require(
            self._condensate.h - self.hot_outlet.h + 1.0,
            "steam would blow through it uncondensed: its dca of {:.4g} K can be at most {:.4g} K",
            self.dca,
            self._condensate.T - self.cold_inlet.T,
        )
        if not self.follows("condensing"):
            pinch, message = (
                self._pinch(self._superheat),
                "its steam's superheat allows no ttd below {:.3g} K, not {:.3g} K",
            )
            yield Require(pinch + CROSS_TOLERANCE, message, self.ttd - pinch, self.ttd)
        else:
            flow, (least, most) = self.cold_inlet.m / self.design.cold_inlet.m, goldberg.HEATING_FLOW_LIMITS
            message = f"its cold flow is {{:.3g}} of the design flow; the law for UA holds from {least:g} to {most:g}"
            yield Expect((flow - least) * (most - flow), message, flow)
        if feed.fluid.boils:
            message = "its feedwater boils, to a quality of {:.3g}; raise its pressure"
            yield Require(where(feed.x > 1e-6, -1.0, 0.0), message, feed.x)

    def guesses(self) -> Guesses:
        feed, saturation = self.cold_inlet, self._condensate.T
        yield Guess(self.cold_outlet.temperature_gap(saturation - 2), 0, spread=2, rank=2)
        yield Guess(self.hot_outlet.h - self.hot_inlet.subcooled(0.7 * (saturation - feed.T)).h, 0, spread=2e4, rank=2)
        yield Guess(saturation - feed.T, 30, spread=15, rank=2)
        yield Guess(self.hot_inlet.m / feed.m, 0.06, spread=0.03, rank=3)
        yield Guess(self.hot_inlet.h - self.hot_inlet.saturated(1.0).h, 1e5, spread=1e5, rank=3)


def _mean(one_end: Value, other_end: Value) -> Value:
    return log_mean(maximum(one_end, _TOUCHING), maximum(other_end, _TOUCHING))


def _capacity_rate(flow: Value, enthalpy_change: Value, temperature_change: Value) -> Value:
    return maximum(flow, 1e-12) * clip(enthalpy_change / maximum(temperature_change, 1e-3), *_HEAT_CAPACITIES)


def _counterflow(UA: Value, hot_end_dT: Value, narrowing: Value) -> Value:
    """UA × the logarithmic mean of a ΔT that falls from the hot end by `narrowing` for each watt passed."""
    return UA * hot_end_dT * exprel(-maximum(UA * narrowing, -20.0))
