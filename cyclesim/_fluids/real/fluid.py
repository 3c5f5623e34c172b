"""A CoolProp fluid and its states, written in terms of tangents."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import nan
from typing import TYPE_CHECKING, Self

import numpy as np

from ..._errors import InputError
from ..._quantities.conditions import Condition, Expect, Require
from ...maths import Value, clip, smoothstep, where
from ..gas import GasMixture
from ..species import COOLPROP_NAME, SPECIES, WATER, Species
from ..state import Fluid, Linearise, State
from .flash import Flash, library
from .tangent import Tangent
from .transport import ALL_PROPERTIES, CONDUCTIVITY, CP, GAMMA, VISCOSITY, read

if TYPE_CHECKING:
    from .library import Limits

_SPECIES_OF = {coolprop: SPECIES[formula] for formula, coolprop in COOLPROP_NAME.items()}


@dataclass(frozen=True)
class IncompressibleFluid(Fluid):
    """A CoolProp liquid or brine."""

    coolprop_name: str
    unknown = "h"
    is_flashed = True

    @property
    def name(self) -> str:
        return self.coolprop_name

    @property
    def limits(self) -> "Limits":
        return library(self.name).limits

    @cached_property
    def has_transport(self) -> bool:
        state = self.at(self.usual_pressure(), T=self.usual_temperature() + 10)
        record = numerically(self, ALL_PROPERTIES, state.p, state.h)
        return all(np.isfinite(read(record, number, state.p, state.h)) for number in (VISCOSITY, CONDUCTIVITY))

    def usual_temperature(self) -> float:
        limits = self.limits
        return max(min(300.0, 0.95 * limits.critical_T, limits.hottest - 20), limits.coldest + 5)

    def span(self) -> tuple[float, float, float]:
        return _span(self)

    def at(self, p: Value, **given: Value) -> "RealState":
        """A state in numbers."""
        ((name, value),) = given.items()
        return RealState(self, numerically, name, p, value)

    def state(self, p: Value, unknown: Value, fractions: Sequence[Value], linearise: Linearise) -> "RealState":
        return RealState(self, linearise, "h", p, unknown)


@dataclass(frozen=True)
class RealFluid(IncompressibleFluid):
    """A CoolProp fluid or blend that boils."""

    boils = True

    @property
    def composition(self) -> Mapping[Species, float] | None:
        return {_SPECIES_OF[self.name]: 1.0} if self.name in _SPECIES_OF else None

    @property
    def as_gas(self) -> Fluid:
        """A pure species is then an ideal gas; only water stays real up to the mixing."""
        return GasMixture.of(self.composition) if self.composition and WATER not in self.composition else self

    @property
    def critical_p(self) -> float:
        return self.limits.critical_p

    @property
    def critical_T(self) -> float:
        return self.limits.critical_T

    def usual_pressure(self) -> float:
        return float(min(max(0.2 * self.limits.critical_p, 1e5), 5e5 if self.name == "Water" else 1e6))


_SPANS: dict[IncompressibleFluid, tuple[float, float, float]] = {}


def _span(fluid: IncompressibleFluid) -> tuple[float, float, float]:
    if fluid not in _SPANS:
        p, limits = max(fluid.usual_pressure(), 2 * fluid.limits.lowest_boiling_p), fluid.limits
        low, usual, high = (
            float(fluid.at(p, T=T).h) for T in (limits.coldest, fluid.usual_temperature(), limits.hottest_tried)
        )
        _SPANS[fluid] = low - 2e5, usual, high + 2e5
    return _SPANS[fluid]


def numerically(fluid: IncompressibleFluid, given: str, p: Value, value: Value) -> Sequence[Value]:
    """Flash numbers, or arrays of them, there and then."""
    flash = Flash(fluid.name, given)
    if np.ndim(p) == np.ndim(value) == 0:
        return flash(float(p), float(value))
    pairs = zip(*(array.tolist() for array in np.broadcast_arrays(p, value)), strict=True)
    return list(np.array([flash(*pair) for pair in pairs]).T)


class RealState(State):
    """The state at `p` and at `value` of the property `given`."""

    fluid: IncompressibleFluid

    def __init__(self, fluid: IncompressibleFluid, linearise: Linearise, given: str, p: Value, value: Value) -> None:
        self.fluid, self._linearise, self._given, self.p, self._value = fluid, linearise, given, p, value

    @cached_property
    def _near(self) -> tuple[Tangent, Value, Value]:
        """A tangent, and the steps in p and h from it to this state."""
        tangent = Tangent(*self._linearise(self.fluid, self._given, self.p, self._value))
        dp = self.p - tangent.p
        return tangent, dp, tangent.enthalpy_step(self._given, dp, self._value)

    @cached_property
    def h(self) -> Value:
        return self._value if self._given == "h" else self._near[0].h + self._near[2]

    @cached_property
    def T(self) -> Value:
        near, dp, dh = self._near
        return near.T + near.T_p * dp + near.T_h * dh

    @cached_property
    def s(self) -> Value:
        near, dp, dh = self._near
        return near.s + (dh - near.v * dp) / near.T

    @cached_property
    def rho(self) -> Value:
        near, dp, dh = self._near
        return 1 / (near.v + near.v_p * dp + near.v_h * dh)

    @cached_property
    def _quality(self) -> Value:
        near, dp, dh = self._near
        return near.x + near.x_p * dp + near.x_h * dh

    @property
    def x(self) -> Value:
        """0 for a liquid, 1 for a vapour, and undefined above the critical pressure."""
        if not self.fluid.boils:
            return nan
        return where(self.p < self.fluid.limits.critical_p, clip(self._quality, 0.0, 1.0), nan)

    @cached_property
    def _properties(self) -> Sequence[Value]:
        return self._linearise(self.fluid, ALL_PROPERTIES, self.p, self.h)

    def _property(self, number: int) -> Value:
        return read(self._properties, number, self.p, self.h)

    def _require_transport(self) -> None:
        if not self.fluid.has_transport:
            raise InputError(f"CoolProp has no viscosity or conductivity for {self.fluid.name}")

    @cached_property
    def cp(self) -> Value:
        return self._property(CP)

    @cached_property
    def gamma(self) -> Value:
        return self._property(GAMMA)

    @cached_property
    def viscosity(self) -> Value:
        self._require_transport()
        return self._property(VISCOSITY)

    @cached_property
    def conductivity(self) -> Value:
        self._require_transport()
        return self._property(CONDUCTIVITY)

    @cached_property
    def liquidness(self) -> Value:
        return smoothstep(self.gamma, 4.0, 10.0) if self.fluid.boils else 1.0

    def _other(self, given: str, p: Value, value: Value) -> Self:
        return type(self)(self.fluid, self._linearise, given, p, value)

    def at(self, *, p: Value = None, T: Value = None, h: Value = None, s: Value = None) -> Self:
        p = self.p if p is None else p
        if s is not None:
            return self._other("s", p, s)
        if h is not None:
            return self._other("h", p, h)
        return self._other("T", p, self.T if T is None else T)

    def saturated(self, x: Value) -> Self:
        return self._other("x", self.p, x) if self.fluid.boils else super().saturated(x)

    def subcooled(self, by: Value) -> Self:
        return self._other("T of liquid", self.p, self.saturated(0.0).T - by)

    def superheated(self, by: Value) -> Self:
        return self._other("T of vapour", self.p, self.saturated(1.0).T + by)

    def temperature_gap(self, T: Value) -> Value:
        """T(p, h) is level inside the dome. Weighting the gap by the latent heat still to be crossed
        gives it a slope that leads out, and keeps the root at which T fixes a boiling pressure."""
        gap = self.T - T
        if not self.fluid.boils:
            return gap
        to_cross = where(gap > 0, self._quality, 1 - self._quality)
        return gap * where(self._near[0].x_h > 0, 1 + 20 * to_cross, 1.0)

    def temperature_conditions(self, T: Value) -> Iterator[Condition]:
        limits, name = self.fluid.limits, self.fluid.name
        too_cold = f"{name} would be at {{:.2f}} K, below its lowest temperature, {limits.coldest:.2f} K"
        yield Require(T - limits.coldest, too_cold, T)
        yield Require(limits.hottest_tried - T, self._too_hot, T)

    @property
    def _too_hot(self) -> str:
        return f"{self.fluid.name} at {{:.0f}} K is past the range of its properties, {self.fluid.limits.hottest:.0f} K"

    def conditions(self) -> Iterator[Condition]:
        limits, name = self.fluid.limits, self.fluid.name
        yield from self.temperature_conditions(self.T)
        if self.fluid.boils:
            yield Expect(limits.hottest - self.T, self._too_hot, self.T)
            too_high = f"{name} at {{:.0f}} bar is past the range of its properties, {limits.highest_p / 1e5:.0f} bar"
            yield Expect(limits.highest_p - self.p, too_high, self.p / 1e5)
        else:
            boiling = f"{name} would boil at {{:.1f}} K and {{:.4g}} bar; raise its pressure"
            yield Require(-self._quality, boiling, self.T, self.p / 1e5)
