"""A CoolProp fluid and its states, written in terms of tangents."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from math import inf, nan
from typing import Self

import numpy as np

from ..._errors import InputError
from ..._quantities.conditions import Condition, Expect, Require
from ...maths import Value, absolute, clip, maximum, minimum, smoothstep, where
from ..gas import GasMixture
from ..species import COOLPROP_NAME, SPECIES, WATER, Species, coolprop_offsets
from ..state import Fluid, Linearise, State
from .backend import Limits
from .registry import backend_of
from .tangent import EXACT, UNDEFINED, Tangent
from .transport import ALL_PROPERTIES, PROPERTY_RECORDS, read, record_at

_SPECIES_OF = {coolprop: SPECIES[formula] for formula, coolprop in COOLPROP_NAME.items()}
_PAST_RANGE = 2e5
"""In J/kg: so far past the enthalpies of a fluid's range the solver may try."""
_LIQUID_GAMMAS = 4.0, 10.0
"""Between these isentropic exponents a dense fluid turns from a gas into a liquid."""
_LATENT_WEIGHT = 20.0
_ON_EDGE = 1e-3
"""In J/kg: a state so near to a saturated one counts as that."""


@dataclass(frozen=True)
class CoolPropFluid(Fluid):
    """A fluid of CoolProp's. This class itself stands for its incompressible liquids and brines."""

    coolprop_name: str
    offsets: tuple[float, float] = (0.0, 0.0)
    """Added to CoolProp's h and s."""
    may_be_fitted: bool = field(default=True, compare=False)
    unknown = "h"
    is_flashed = True
    is_compressible = False
    is_liquid = True

    @property
    def name(self) -> str:
        return self.coolprop_name

    @property
    def limits(self) -> Limits:
        return backend_of(self.name).limits

    @property
    def temperature_range(self) -> tuple[float, float]:
        return self.limits.coldest, self.limits.hottest

    @cached_property
    def has_transport(self) -> bool:
        state = self.at(self.usual_pressure(), T=self.usual_temperature() + 10)
        return all(np.isfinite(state._property(name)) for name in ("viscosity", "conductivity"))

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
class RealFluid(CoolPropFluid):
    """A CoolProp fluid or blend that boils."""

    boils = True
    is_compressible = True
    is_liquid = False

    @property
    def composition(self) -> Mapping[Species, float] | None:
        return {_SPECIES_OF[self.name]: 1.0} if self.name in _SPECIES_OF else None

    @property
    def as_gas(self) -> Fluid:
        """Water has none: it always stays real up to the mixing."""
        return GasMixture.of(self.composition) if self.composition and WATER not in self.composition else self

    @property
    def as_reactant(self) -> Fluid:
        if self.as_gas is self:
            return self
        return replace(self, offsets=coolprop_offsets(_SPECIES_OF[self.name]), may_be_fitted=False)

    @property
    def critical_p(self) -> float:
        return self.limits.critical_p

    @property
    def critical_T(self) -> float:
        return self.limits.critical_T

    @property
    def lowest_boiling_p(self) -> float:
        return self.limits.lowest_boiling_p

    def usual_pressure(self) -> float:
        usual = min(max(0.2 * self.limits.critical_p, 1e5), 5e5 if self.name == "Water" else 1e6)
        return max(usual, 1.1 * self.limits.lowest_boiling_p)


@cache
def _span(fluid: CoolPropFluid) -> tuple[float, float, float]:
    p, limits = max(fluid.usual_pressure(), 2 * fluid.limits.lowest_boiling_p), fluid.limits
    low, usual, high = (
        float(fluid.at(p, T=T).h) for T in (limits.coldest, fluid.usual_temperature(), limits.hottest_tried)
    )
    return (low if low < usual else usual - 5 * _PAST_RANGE) - _PAST_RANGE, usual, high + _PAST_RANGE


def numerically(fluid: CoolPropFluid, given: str, p: Value, value: Value) -> Sequence[Value]:
    """Flash numbers, or arrays of them, there and then. Each search starts from the answer before it."""
    backend, is_record = backend_of(fluid.name), given in PROPERTY_RECORDS
    answers: list[Sequence[float]] = []
    last = None
    for one_p, one_value in np.broadcast(p, value):
        inputs = float(one_p), float(one_value)
        is_valid = one_p > 0 and one_value == one_value
        found = backend.tangent("h" if is_record else given, *inputs, last, EXACT) if is_valid else UNDEFINED
        last = found if found.T > 0 else last
        answers.append(record_at(backend, given, found, *inputs) if is_record else found)
    return answers[0] if np.ndim(p) == np.ndim(value) == 0 else list(np.array(answers).T)


class RealState(State):
    """The state at `p` and at `value` of the property `given`."""

    fluid: CoolPropFluid

    def __init__(self, fluid: CoolPropFluid, linearise: Linearise, given: str, p: Value, value: Value) -> None:
        self.fluid, self._linearise, self._given, self.p, self._value = fluid, linearise, given, p, value

    @cached_property
    def _near(self) -> tuple[Tangent, Value, Value]:
        """A tangent, and the steps in p and h from it to this state."""
        offset = dict(zip("hs", self.fluid.offsets, strict=True))
        value = self._value - offset.get(self._given, 0.0)
        tangent = Tangent(*self._linearise(self.fluid, self._given, self.p, value))
        if any(self.fluid.offsets):
            tangent = tangent._replace(h=tangent.h + offset["h"], s=tangent.s + offset["s"])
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
        return near.s + near.s_p * dp + near.s_h * dh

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
        """0 for a liquid, 1 for a vapour, and undefined for one phase above the critical pressure."""
        if not self.fluid.boils:
            return nan
        near, limits = self._near[0], self.fluid.limits
        x = where(near.wet, clip(self._quality, 0.0, 1.0), 1.0 * (near.x > 0.5))
        has_phases = self.p < limits.critical_p
        if limits.highest_boiling_p > limits.critical_p:  # a mixture's dome reaches higher
            has_phases = maximum(has_phases, absolute(near.x_h) * _ON_EDGE > absolute(self._quality - x))
        return where(has_phases, x, nan)

    @cached_property
    def _record(self) -> Sequence[Value]:
        return self._linearise(self.fluid, ALL_PROPERTIES, self.p, self.h - self.fluid.offsets[0])

    def _property(self, name: str) -> Value:
        return read(self._record, name, self.p, self.h - self.fluid.offsets[0])

    def _transport_property(self, name: str) -> Value:
        if not self.fluid.has_transport:
            raise InputError(f"CoolProp has no viscosity or conductivity for {self.fluid.name}")
        return self._property(name)

    @cached_property
    def cp(self) -> Value:
        return self._property("cp")

    @cached_property
    def gamma(self) -> Value:
        return self._property("gamma") if self.fluid.boils else inf

    @cached_property
    def sound_speed(self) -> Value:
        return self._property("sound_speed") if self.fluid.boils else inf

    @cached_property
    def viscosity(self) -> Value:
        return self._transport_property("viscosity")

    @cached_property
    def conductivity(self) -> Value:
        return self._transport_property("conductivity")

    @cached_property
    def vapour_pressure(self) -> Value:
        return backend_of(self.fluid.name).vapour_pressure(self.T)

    @cached_property
    def liquidness(self) -> Value:
        return smoothstep(self.gamma, *_LIQUID_GAMMAS) if self.fluid.boils else 1.0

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
        return gap * where(self._near[0].wet, 1 + _LATENT_WEIGHT * to_cross, 1.0)

    def below_critical(self, what: str) -> Require:
        """Up to its cricondenbar a mixture has dew points, or else bubble points, and a state may be set by one."""
        condition, limits = super().below_critical(what), self.fluid.limits
        if limits.highest_boiling_p <= limits.critical_p:
            return condition
        beyond_edge = self.h - self.saturated(1.0).h if limits.is_retrograde else self.saturated(0.0).h - self.h
        has_edge = minimum(limits.highest_boiling_p - self.p, beyond_edge + _ON_EDGE)
        return Require(where(condition.margin > 0, condition.margin, has_edge), condition.message, *condition.shown)

    def temperature_conditions(self, T: Value) -> Iterator[Condition]:
        limits, name = self.fluid.limits, self.fluid.name
        too_cold = f"{name} would be at {{:.2f temperature}}, below its lowest temperature, {{:.2f temperature}}"
        yield Require(T - limits.coldest, too_cold, T, limits.coldest)
        yield Require(limits.hottest_tried - T, self._too_hot, T, limits.hottest)

    @property
    def _too_hot(self) -> str:
        return f"{self.fluid.name} at {{:.0f temperature}} is past the range of its properties, {{:.0f temperature}}"

    def conditions(self) -> Iterator[Condition]:
        yield from self.temperature_conditions(self.T)
        yield from self._range_conditions() if self.fluid.boils else self._liquid_conditions()

    def _liquid_conditions(self) -> Iterator[Condition]:
        where_it_is = "at {:.1f temperature} and {:.4g} bar"
        shown, name = (self.T, self.p / 1e5), self.fluid.name
        yield Require(-self._quality, f"{name} would boil {where_it_is}; raise its pressure", *shown)
        yield Expect(self.p - 0.999 * self.vapour_pressure, f"{name} may boil {where_it_is}, as water does", *shown)

    def _range_conditions(self) -> Iterator[Condition]:
        limits, name, shown = self.fluid.limits, self.fluid.name, (self.T, self.p / 1e5)
        it = f"{name} at {{:.1f temperature}} and {{:.4g}} bar"
        yield Expect(limits.hottest - self.T, self._too_hot, self.T, limits.hottest)
        too_high = f"{name} at {{:.0f}} bar is past the range of its properties, {{:.0f}} bar"
        yield Expect(limits.highest_p - self.p, too_high, self.p / 1e5, limits.highest_p / 1e5)
        if limits.freezing_T > limits.coldest or limits.freezing_T_p:
            freezing_T = limits.freezing_T + limits.freezing_T_p * (self.p - limits.lowest_boiling_p)
            yield Expect(self.T - freezing_T, f"{it} may be frozen, but is taken as a fluid", *shown)
        if limits.highest_boiling_p < 0.999 * limits.critical_p:
            p_apart = maximum(limits.highest_boiling_p - self.p, self.p - limits.critical_p)
            T_apart = absolute(self.T / limits.critical_T - 1) - 2e-3
            message = f"{it} is too near its critical point for CoolProp's model of it to tell liquid from vapour"
            yield Expect(maximum(p_apart, T_apart), message, *shown)
        if limits.demixing_T:
            message = f"{it} may form two liquids, but is taken to form one at most"
            yield Expect(where(self.x < 1, self.T - limits.demixing_T, 0.0), message, *shown)
