"""How two streams pass each other, and so the mean temperature difference between them."""

from functools import cached_property
from math import inf
from typing import Any

from cyclesim import InputError
from cyclesim.maths import Value, absolute, exp, log, log1p, log_mean, maximum, minimum, where
from cyclesim.modelling import (
    NUMBER,
    Characteristic,
    Conditions,
    Expect,
    Guess,
    Option,
    Quantity,
    Require,
    State,
    Unless,
)

from ..relations import ntu
from .profile import CROSS_TOLERANCE, Profile

_CLOSED = -12.0
"""Below this `_openness` the pinch is under 10 µK, and more UA passes no more heat."""
_TOUCHING = 1e-6
"""In kelvin: a pinch so small is nothing but rounding, and no finite UA gives it."""
_NO_HEAT = 1e-30


def read_passes(value: Any, place: str) -> int:
    if isinstance(value, bool) or str(value).strip().removesuffix(".0") not in map(str, range(1, 101)):
        raise InputError(f"{place} is a whole number from 1 to 100; got {value!r}.")
    return int(float(value))


class Arrangement(Characteristic):
    """Streams that run along each other follow their true temperatures, in a `Profile`. Those that cross
    follow the ε–NTU relation of their arrangement, with mean heat capacities.

    A rating has to have a value for any guess, even one at which the temperatures cross. So along a profile the
    pinch is an unknown of its own, made positive from `_openness`, and the streams are shifted to have it.
    """

    arrangement = Option("how the streams pass each other", "counter", choices=ntu.ARRANGEMENTS)
    passes = Option("how many such units stand in overall counterflow", 1, read=read_passes)
    _openness = Quantity(NUMBER, "the pinch in K where that is wide, and its logarithm where it is narrow")

    @property
    def is_lengthwise(self) -> bool:
        """Whether the streams run along each other, so that ΔT has one value at each share of the heat."""
        return self.arrangement == "counter" or self._is_parallel

    @property
    def _is_parallel(self) -> bool:
        return (self.arrangement, self.passes) == ("parallel", 1)

    @property
    def cold_ends(self) -> tuple[State, State]:
        """The cold stream where the hot one enters, and where it leaves."""
        inlet, outlet = self.component.cold_inlet, self.component.cold_outlet
        return (inlet, outlet) if self._is_parallel else (outlet, inlet)

    @cached_property
    def profile(self) -> Profile:
        return Profile((self.component.hot_inlet, self.component.hot_outlet), self.cold_ends)

    @property
    def inlet_difference(self) -> Value:
        return self.component.hot_inlet.T - self.component.cold_inlet.T

    def conductance(self, Q: Value) -> Value:
        """Q/ΔT, from the states at the ports."""
        if self.is_lengthwise:
            pinch = self.profile.pinch
            return where(pinch > _TOUCHING, Q / self.profile.mean_difference(pinch), where(Q == 0, 0.0, inf))
        change, layout = self._mean_capacities()
        return ntu.ntu_expression(change / self.inlet_difference, *layout) * Q / change

    def mean_difference(self, UA: Value) -> Value:
        """ΔT in a rating, which is positive whatever the guess."""
        if self.is_lengthwise:
            closed = maximum(_CLOSED - self._openness, 0.0)
            return self.profile.mean_difference(self._trial_pinch) / (1 - closed / _CLOSED)
        change, layout = self._mean_capacities()
        transfer_units = UA * change / maximum(self.component.Q, _NO_HEAT)
        return ntu.effectiveness(transfer_units, *layout) * self.inlet_difference / transfer_units

    @cached_property
    def _trial_pinch(self) -> Value:
        return _softplus(maximum(self._openness, _CLOSED))

    def two_phase_share(self, side: str) -> Value:
        """The share of the UA over which that side's stream is wet."""
        if self.is_lengthwise and self.component.rated:
            return self.profile.two_phase_share(side, self._trial_pinch)
        return self.profile.two_phase_share(side, maximum(self.profile.pinch, _TOUCHING))

    def mismatch(self, Q: Value, passed: Value) -> Value:
        """A residual of Q = `passed`. It is a ratio, since no flow and no heat would meet a difference too."""
        if not self.is_lengthwise:
            return where(self._is_level, self._hot_drop, 1 - passed / maximum(Q, _NO_HEAT))
        # With no flow on one side, or nothing between the inlets, any UA closes the pinch.
        idle = minimum(self.component.hot_inlet.m, self.component.cold_inlet.m, 1 - self._is_level) < 1e-15
        return where(idle, self._openness - 2 * _CLOSED, log(maximum(Q, _NO_HEAT) / passed))

    def pinch_mismatch(self) -> Value:
        """A residual that is zero where the streams have the pinch that `mean_difference` took."""
        return where(self._is_level, self._hot_drop, self.profile.pinch - _softplus(self._openness))

    def usual_pinch(self) -> Guess:
        return Guess(self._openness, 10, spread=9, rank=3)

    @property
    def _is_level(self) -> Value:
        """Whether the inlets have one temperature, so that no heat passes whatever the UA."""
        return absolute(self.inlet_difference) < 1e-4

    @property
    def _hot_drop(self) -> Value:
        """It stands for Q, so that the states alone give the openness."""
        return (self.component.hot_inlet.h - self.component.hot_outlet.h) / 1e3

    def _mean_capacities(self) -> tuple[Value, tuple[Any, ...]]:
        """The greater change of temperature, and the arguments of the ε–NTU relation after the first."""
        exchanger = self.component
        hot = maximum(exchanger.hot_inlet.T - exchanger.hot_outlet.T, 1e-9)
        cold = maximum(exchanger.cold_outlet.T - exchanger.cold_inlet.T, 1e-9)
        greater = where(hot > cold, hot, cold)
        return greater, (where(hot > cold, cold, hot) / greater, self.arrangement, self.passes, hot > cold)

    def limits(self, rated: bool) -> Conditions:
        """What the arrangement can reach, and where its relation holds."""
        exchanger = self.component
        if not (self.arrangement == "counter" or rated):
            yield self._within_reach()
        if not self.is_lengthwise and (_may_bend(exchanger.hot_inlet) or _may_bend(exchanger.cold_inlet)):
            mean = (exchanger.hot_end_dT + exchanger.cold_end_dT) / 2
            yield Unless(0.01 * mean - self._bend(), self.near_mean_capacities)

    def _within_reach(self) -> Require:
        change, layout = self._mean_capacities()
        asked, most = change / self.inlet_difference, ntu.greatest_effectiveness(*layout)
        passes = "one pass" if self.passes == 1 else f"{self.passes} passes"
        return Require(
            where(self.component.Q == 0, 0.0, most - asked + CROSS_TOLERANCE / 100),
            f"'{self.arrangement}' in {passes} can reach an effectiveness of {{:.4g}}, not {{:.4g}}. "
            "Ask for less, add passes or use 'counter'",
            most,
            asked,
        )

    def _bend(self) -> Value:
        """How far a stream's temperature strays from a straight line, a quarter of the way from either end."""
        sides = ((self.component.hot_inlet, self.component.hot_outlet), self.cold_ends)
        return sum(
            absolute(start.between(end, share).T - start.T - share * (end.T - start.T))
            for start, end in sides
            if _may_bend(start)
            for share in (0.25, 0.75)
        )

    def near_mean_capacities(self) -> Conditions:
        """In counterflow both the true UA and that by mean heat capacities are known, which measures the error."""
        by_ends = log_mean(self.component.hot_end_dT, self.component.cold_end_dT)
        error = absolute(self.profile.mean_difference(self.profile.pinch) / by_ends - 1)
        yield Expect(
            0.02 - error,
            f"'{self.arrangement}' takes mean heat capacities, but a stream boils, condenses or bends so much that "
            "its UA is out by about {:.0%}; use 'counter', or an exchanger for each phase",
            error,
        )


def _may_bend(stream: State) -> bool:
    return stream.fluid.is_flashed or stream.fluid.condensing


def _softplus(x: Value) -> Value:
    """ln(1 + eˣ), without overflow."""
    return (x + absolute(x)) / 2 + log1p(exp(-absolute(x)))
