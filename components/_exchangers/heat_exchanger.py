"""The general exchanger between two streams."""

from functools import cached_property
from math import inf
from typing import Any, ClassVar

from cyclesim import InputError
from cyclesim.maths import Value, absolute, exp, log, log1p, log_mean, maximum, minimum, where
from cyclesim.modelling import (
    NUMBER,
    TEMPERATURE_DIFFERENCE,
    Conditions,
    Equations,
    Expect,
    Guess,
    Guesses,
    Option,
    Quantity,
    Require,
    State,
    Unless,
    derived,
    law,
)

from ..relations import ntu
from .exchanger import CROSS_TOLERANCE, Exchanger
from .profile import Profile

_CLOSED = -12.0
"""Below this `_openness` the pinch is under 10 µK, and more UA passes no more heat."""
_TOUCHING = 1e-6
"""In kelvin: a pinch so small is nothing but rounding, and no finite UA gives it."""


def _read_passes(value: Any, place: str) -> int:
    if isinstance(value, bool) or str(value).strip().removesuffix(".0") not in map(str, range(1, 101)):
        raise InputError(f"{place} is a whole number from 1 to 100; got {value!r}.")
    return int(float(value))


class HeatExchanger(Exchanger):
    """Passes heat from a hot stream to a cold one, either of which may boil or condense."""

    arrangement = Option("how the streams pass each other", "counter", choices=ntu.ARRANGEMENTS)
    passes = Option("how many such units stand in overall counterflow", 1, read=_read_passes)
    _openness = Quantity(NUMBER, "the pinch in K where that is wide, and its logarithm where it is narrow")

    freed: ClassVar[tuple[str, ...]] = ("Q", "effectiveness", "pinch", "hot_end_dT", "cold_end_dT")

    @derived(TEMPERATURE_DIFFERENCE, "the least ΔT anywhere inside", at_least=0)
    def pinch(self) -> Value:
        return self.profile.pinch

    @derived(TEMPERATURE_DIFFERENCE, "ΔT where the hot stream enters", at_least=0)
    def hot_end_dT(self) -> Value:
        return self.hot_inlet.T - self._cold_ends[0].T

    @derived(TEMPERATURE_DIFFERENCE, "ΔT where the hot stream leaves", at_least=0)
    def cold_end_dT(self) -> Value:
        return self.hot_outlet.T - self._cold_ends[1].T

    @hot_end_dT.when_fixed
    def _hot_end(self, dT: Value) -> Equations:
        yield "hot_end_dT", _apart(self.hot_inlet, self._cold_ends[0], dT)

    @cold_end_dT.when_fixed
    def _cold_end(self, dT: Value) -> Equations:
        yield "cold_end_dT", _apart(self.hot_outlet, self._cold_ends[1], dT)

    @property
    def _is_parallel(self) -> bool:
        return (self.arrangement, self.passes) == ("parallel", 1)

    @property
    def _has_profile(self) -> bool:
        """Whether the streams run along each other, so that ΔT has one value at each share of the heat."""
        return self.arrangement == "counter" or self._is_parallel

    @property
    def _cold_ends(self) -> tuple[State, State]:
        return (self.cold_inlet, self.cold_outlet) if self._is_parallel else (self.cold_outlet, self.cold_inlet)

    @cached_property
    def profile(self) -> Profile:
        return Profile((self.hot_inlet, self.hot_outlet), self._cold_ends)

    def greatest_heat(self) -> Value:
        hot, cold = self.hot_inlet, self.cold_inlet
        return minimum(
            hot.m * (hot.h - self.hot_outlet.at(T=cold.T).h),
            cold.m * (self.cold_outlet.at(T=hot.T).h - cold.h),
        )

    def conductance(self) -> Value:
        if self._has_profile:
            pinch = self.profile.pinch
            return where(pinch > _TOUCHING, self.Q / self.profile.mean_difference(pinch), where(self.Q == 0, 0.0, inf))
        change, layout = self._mean_capacities()
        return ntu.ntu_expression(change / self._inlet_difference(), *layout) * self.Q / change

    def rating(self, UA: Value) -> Equations:
        is_level = absolute(self._inlet_difference()) < 1e-4  # then no heat passes, whatever the UA
        if not self._has_profile:
            change, layout = self._mean_capacities()
            transfer_units = UA * change / maximum(self.Q, 1e-30)
            shortfall = 1 - ntu.effectiveness(transfer_units, *layout) * self._inlet_difference() / change
            yield "UA", where(is_level, self.Q / UA, shortfall)
            return
        # The pinch that this UA gives is an unknown of its own, and is positive whatever the guess.
        closed = maximum(_CLOSED - self._openness, 0.0)
        mean_difference = self.profile.mean_difference(_softplus(self._openness + closed))
        # As a logarithm, since with no flow and no heat a difference would be met too.
        surplus = log(maximum(self.Q, 1e-30) * (1 - closed / _CLOSED) / (UA * mean_difference))
        # With no flow on one side, or nothing between the inlets, any UA closes the pinch.
        idle = minimum(self.hot_inlet.m, self.cold_inlet.m, 1 - is_level) < 1e-15
        yield "UA", where(idle, self._openness - 2 * _CLOSED, surplus)
        drop = (self.hot_inlet.h - self.hot_outlet.h) / 1e3  # not Q, so that the states alone still give the openness
        yield "pinch at that UA", where(is_level, drop, self.profile.pinch - _softplus(self._openness))

    def _inlet_difference(self) -> Value:
        return self.hot_inlet.T - self.cold_inlet.T

    def _mean_capacities(self) -> tuple[Value, tuple[Any, ...]]:
        """The greater change of temperature, and the arguments of the ε–NTU relation after the first."""
        hot = maximum(self.hot_inlet.T - self.hot_outlet.T, 1e-9)
        cold = maximum(self.cold_outlet.T - self.cold_inlet.T, 1e-9)
        greater = where(hot > cold, hot, cold)
        return greater, (where(hot > cold, cold, hot) / greater, self.arrangement, self.passes, hot > cold)

    @law("UA", "U", "effectiveness", "pinch", "hot_end_dT", "cold_end_dT")
    def heat_transfer(self) -> Equations:
        yield from self.conductance_law(self.design.UA * self.conductance_ratio())

    def conditions(self) -> Conditions:
        yield from self.law_conditions()
        yield from self.idle_sides()
        idle = False if self.rated else self.Q == 0
        yield Require(
            where(idle, 0.0, self._inlet_difference() + CROSS_TOLERANCE),
            "its hot stream enters at {:.2f} K, colder than its cold stream at {:.2f} K",
            self.hot_inlet.T,
            self.cold_inlet.T,
        )
        if self.given("pinch"):
            message = "its inlets differ by only {:.4g} K, less than its pinch of {:.4g} K"
            yield Require(self._inlet_difference() - self.pinch, message, self._inlet_difference(), self.pinch)
        if self.given("effectiveness") or self.given("pinch"):  # with no heat passed, any value of them would do
            wanted = self.effectiveness > 0 if self.given("effectiveness") else True
            margin = where(wanted, self.Q - 0.1 * (self.hot_inlet.m + self.cold_inlet.m), 0.0)
            yield Require(margin, "it would pass no heat, so it has no effectiveness or pinch; bypass it instead")
        if not (self.arrangement == "counter" or self.rated):
            yield self._within_reach()
        if not self._has_profile and (self.hot_inlet.fluid.boils or self.cold_inlet.fluid.boils):
            yield Unless(0.01 * (self.hot_end_dT + self.cold_end_dT) - self._bend(), self.near_mean_capacities)
        if not (self.given("pinch") or (self.rated and self._has_profile)):
            apart = self.hot_outlet.T - self.cold_outlet.T
            yield Unless(where(self.Q == 0, 0.0, minimum(apart, self.hot_end_dT, self.cold_end_dT)), self.uncrossed)

    def _bend(self) -> Value:
        """How far a real fluid's temperature strays from a straight line, a quarter of the way from either end."""
        sides = ((self.hot_inlet, self.hot_outlet), (self.cold_inlet, self.cold_outlet))
        return sum(
            absolute(start.between(end, share).T - start.T - share * (end.T - start.T))
            for start, end in sides
            if start.fluid.boils
            for share in (0.25, 0.75)
        )

    def near_mean_capacities(self) -> Conditions:
        """In counterflow both the true UA and that by mean heat capacities are known, which measures the error."""
        error = self.profile.mean_difference(self.profile.pinch) / log_mean(self.hot_end_dT, self.cold_end_dT) - 1
        yield Expect(
            0.05 - absolute(error),
            f"'{self.arrangement}' takes mean heat capacities, but a stream boils, condenses or bends so much that "
            "its UA is out by about {:.0%}; use 'counter', or an exchanger for each phase",
            absolute(error),
        )

    def _within_reach(self) -> Require:
        change, layout = self._mean_capacities()
        asked, most = change / self._inlet_difference(), ntu.greatest_effectiveness(*layout)
        passes = "one pass" if self.passes == 1 else f"{self.passes} passes"
        return Require(
            where(self.Q == 0, 0.0, most - asked + CROSS_TOLERANCE / 100),
            f"'{self.arrangement}' in {passes} can reach an effectiveness of {{:.4g}}, not {{:.4g}}. "
            "Ask for less, add passes or use 'counter'",
            most,
            asked,
        )

    def guesses(self) -> Guesses:
        hot_in, hot_out, cold_in, cold_out = self.hot_inlet, self.hot_outlet, self.cold_inlet, self.cold_outlet
        if self.rated:
            yield Guess(self._openness, 10, spread=9, rank=3)
        yield Guess(self.Q / self.greatest_heat(), 0.7, spread=0.28, rank=1)
        span = self._inlet_difference()
        yield Guess(cold_out.temperature_gap(hot_in.T - 0.3 * span), 0, spread=5, rank=2)
        yield Guess(hot_out.temperature_gap(cold_in.T + 0.4 * span), 0, spread=5, rank=2)
        for first, second in ((hot_in, cold_out), (hot_out, cold_in)):
            yield Guess(first.T - second.T, 20, spread=18, rank=3)


def _apart(hot: State, cold: State, dT: Value) -> Value:
    """A residual of T_hot − T_cold = dT that keeps a slope while either is boiling."""
    return hot.temperature_gap(cold.T + dT) - cold.temperature_gap(hot.T - dT)


def _softplus(x: Value) -> Value:
    """ln(1 + eˣ), without overflow."""
    return (x + absolute(x)) / 2 + log1p(exp(-absolute(x)))


class Regenerator(HeatExchanger):
    """A HeatExchanger that returns a cycle's exhaust heat to its compressed fluid."""


class Intercooler(HeatExchanger):
    """A HeatExchanger that cools a gas, on its hot side, between two compressors."""
