"""A real liquid as formulas, for the nodes of a large network. The equipment beside it keeps the full model."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import inf, nan
from typing import Self

from ..._quantities.conditions import Condition, Require
from ...maths import Value, exp, maximum
from ..state import Fluid, Linearise
from .fit import LiquidFit, liquid_fit
from .fluid import CoolPropFluid, RealFluid, RealState
from .registry import backend_of

_PAST_ENDS = 0.01
"""In kelvin: more than the fit's error."""


def fitted(fluid: Fluid, given: Sequence[Sequence[float]]) -> Fluid:
    """The fit that may stand for a fluid with these pressures and temperatures, NaN if unknown; or else itself."""
    if any(fluid.critical_T < T or p > fluid.critical_p for p, T in given) or not (fit := liquid_fit(fluid.name)):
        return fluid
    boiling_p = backend_of(fluid.name).vapour_pressure
    if any(p > fit.box.highest_p or not fit.box.covers(T) or (T > 0 and p < boiling_p(T)) for p, T in given):
        return fluid
    return (FittedRealLiquid if fluid.boils else FittedLiquid)(fluid.name)


@dataclass(frozen=True)
class FittedLiquid(CoolPropFluid):
    """Its h and s are those of the fluid that it stands for, so the two can meet."""

    is_flashed = False

    @cached_property
    def fit(self) -> LiquidFit:
        fit = liquid_fit(self.name)
        assert fit is not None
        return fit

    def state(self, p: Value, unknown: Value, fractions: Sequence[Value], linearise: Linearise) -> RealState:
        return FittedState(self, linearise, "h", p, unknown)


@dataclass(frozen=True)
class FittedRealLiquid(FittedLiquid, RealFluid):
    """That of a fluid that boils."""

    is_liquid = True


class FittedState(RealState):
    """The entropy and the saturated states, which few channels ask for, are still flashed."""

    fluid: FittedLiquid

    @cached_property
    def _variables(self) -> tuple[Value, Value, Value]:
        box = self.fluid.fit.box
        return *box.of_enthalpy(self.p, self.h), box.of_pressure(self.p)

    def _fitted(self, name: str) -> Value:
        of_h, _, of_p = self._variables
        return self.fluid.fit.surfaces[name](of_h, of_p)

    @cached_property
    def T(self) -> Value:
        return self._fitted("T") + self._variables[1] * (1 / self.fluid.fit.box.mean_cp)

    @cached_property
    def rho(self) -> Value:
        return self._fitted("rho")

    @cached_property
    def gamma(self) -> Value:
        return self.rho * self.sound_speed**2 / self.p if self.fluid.boils else inf

    def _property(self, name: str) -> Value:
        return exp(self._fitted("log viscosity")) if name == "viscosity" else self._fitted(name)

    @property
    def liquidness(self) -> Value:
        return 1.0

    @property
    def x(self) -> Value:
        """1 where it would boil or is past the fit, so that a channel's check of its phase finds either."""
        is_past = maximum(self.p < self.vapour_pressure, self.fluid.fit.box.hottest + _PAST_ENDS < self.T)
        return 1.0 * is_past if self.fluid.boils else nan

    def _other(self, given: str, p: Value, value: Value) -> Self:
        if given == "T":
            return self._at_temperature(p, value)
        kind = FittedState if given == "h" else RealState
        return kind(self.fluid, self._linearise, given, p, value)  # type: ignore[return-value]

    def _at_temperature(self, p: Value, T: Value) -> Self:
        box, _, heat = self.fluid.fit
        of_T, past_ends = box.of_temperature(T)
        near = self._other("h", p, heat(of_T, box.of_pressure(p)) + box.volume * p + box.mean_cp * past_ends)
        state = self._other("h", p, near.h + near.cp * (T - near.T))
        state.T = T
        return state

    def temperature_gap(self, T: Value) -> Value:
        return self.T - T

    def conditions(self) -> Iterator[Condition]:
        box, name, shown = self.fluid.fit.box, self.fluid.name, (self.T, self.p / 1e5)
        it = f"{name} at {{:.1f temperature}} and {{:.4g}} bar"
        yield Require(self.p - self.vapour_pressure, f"{it} would boil; channels carry one phase", *shown)
        past = (
            f"{it} is past the fit that stands for it in a large network, "
            f"{box.coldest:.1f} to {box.hottest:.1f} K and up to {box.highest_p / 1e5:.0f} bar"
        )
        past += f"; write 'HEOS::{name}' for its full equation of state" if self.fluid.boils else ""
        for margin in self.T - box.coldest + _PAST_ENDS, box.hottest + _PAST_ENDS - self.T, box.highest_p - self.p:
            yield Require(margin, past, *shown)
