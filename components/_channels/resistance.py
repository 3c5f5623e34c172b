"""A channel whose flow is driven by the pressure across it, for a gas and a liquid alike."""

from collections.abc import Callable
from functools import cached_property
from math import nan
from typing import Any

from cyclesim.maths import Value, absolute, clip, exp, expm1, homotopy, log1p, maximum, minimum, sqrt, where
from cyclesim.modelling import NUMBER, Channel, Conditions, Expect, State, derived

from ..relations.gas_flow import mach_number

_NEARLY_AT_REST = 0.5
"""In Pa. In a run, a smaller loss is rounded towards a linear one."""
_LEAST_LOSS = 1e-8
"""The share of its pressure that a channel with no resistance loses at its flow scale, which keeps its flow defined."""
LEAST_GAS_LOSS = 1e-5
"""The least K for which the gas laws are evaluated."""
USUAL_RECOVERY = 0.9
"""IEC 60534's F_L of a globe valve, which is assumed for every throttle."""


def gamma_of(state: Any) -> Value:
    """The isentropic exponent, kept within the range in which the gas laws can be evaluated."""
    return clip(state.gamma, 1.01, 10.0)


def compression(state: State, work: Value) -> Value:
    """ln(p₂/p₁) of a gas that is given `work` isentropically."""
    k = 1 - 1 / gamma_of(state)
    return log1p(maximum(k * work * state.rho / state.p, -0.99)) / k


def is_liquid(state: Any) -> bool:
    """Whether its fluid is a liquid in every state."""
    return isinstance(state.liquidness, float) and state.liquidness == 1


def column_density(state: State, work: Value) -> Value:
    """The mean density of a liquid that is given `work` isentropically."""
    return state.rho if is_liquid(state) else state.rho * (1 + state.rho * work / (2 * state.gamma * state.p))


def by_phase(channel: Channel, as_liquid: Callable[[], Value], as_gas: Callable[[], Value]) -> Value:
    """A real fluid passes from the one law to the other as it grows stiff."""
    liquidness = (channel.inlet.liquidness + channel.outlet.liquidness) / 2
    if isinstance(liquidness, float):
        return as_liquid() if liquidness else as_gas()
    return where(liquidness > 0, liquidness * as_liquid(), 0.0) + where(
        liquidness < 1, (1 - liquidness) * as_gas(), 0.0
    )


class Resistance(Channel):
    """A liquid loses K m²/2ρA². A gas does so too while slow, and then follows the channel's `flux`.

    Unless a subclass says otherwise it is short: the fluid in it is that which enters, and has its weight.
    """

    is_quadratic = True
    """Whether K stays as it is however slow the flow, where laminar friction would make the law linear."""

    def section(self) -> Value:
        """The area A."""
        raise NotImplementedError

    def loss_coefficient(self) -> Value:
        """The loss coefficient K."""
        raise NotImplementedError

    def flux(self, drop: Value, gamma: Value) -> Value:
        """A gas's (m/A)²/(ρ₁p₁) at the `drop` ln(p₁/p₂)."""
        raise NotImplementedError

    def choking_drop(self, gamma: Value) -> Value:
        raise NotImplementedError

    def fastest_flux(self, drop: Value, gamma: Value) -> Value:
        """The flux where the gas is fastest, taken with the totals there: by default at the exit."""
        return self.flux(drop, gamma) * exp(2 * minimum(drop, self.choking_drop(gamma)))

    def liquid_loss(self) -> Value:
        """K/ρ."""
        return self.loss_coefficient() / self.upstream.rho

    @property
    def gas(self) -> Any:
        """The state whose p/ρ and isentropic exponent the gas laws take."""
        return self.upstream

    @cached_property
    def gamma(self) -> Value:
        return gamma_of(self.gas)

    @cached_property
    def weight(self) -> Value:
        """The pressure that a liquid would gain from inlet to outlet if there were no friction."""
        lift = self.lift
        return -lift * self.by_direction(column_density(self.inlet, -lift), column_density(self.outlet, lift))

    @cached_property
    def rise(self) -> Value:
        """The same for a gas, as a change of ln p."""
        return self.by_direction(compression(self.inlet, -self.lift), -compression(self.outlet, self.lift))

    @property
    def creep(self) -> float:
        """The share of the flow scale below which the loss is linear in the flow."""
        return 1e-5

    @derived(NUMBER, "a gas's greatest Mach number", fixable=False)
    def mach(self) -> Value:
        return self._of_gas(lambda drop, gamma: mach_number(self.fastest_flux(drop, gamma), gamma), nan)

    @derived(NUMBER, "1 if a lower back pressure would pass no more, else 0", fixable=False)
    def choked(self) -> Value:
        return self._of_gas(self.is_choked, 0.0)

    def is_choked(self, drop: Value, gamma: Value) -> Value:
        return drop >= self.choking_drop(gamma)

    def _of_gas(self, formula: Callable[[Value, Value], Value], of_liquid: float) -> Value:
        if is_liquid(self.inlet):
            return of_liquid
        value = 0.0 if self.closed else formula(maximum(absolute(self.drop), 1e-30), self.gamma)
        is_still = absolute(self.m) <= 1e-12 * self.flow_scale
        return where(self.upstream.liquidness < 0.5, where(is_still, 0.0, value), of_liquid)

    @cached_property
    def flow_scale(self) -> Value:
        return self.section() * sqrt((self.inlet.rho * self.inlet.p + self.outlet.rho * self.outlet.p) / 2)

    @cached_property
    def flows(self) -> Value:
        """Whether it does more than creep."""
        return absolute(self.m) > self.creep * self.flow_scale

    @cached_property
    def pace(self) -> Value:
        """|m|, rounded near zero so that m|m| keeps a derivative; the solver starts with it nearly constant."""
        creep = (self.creep + self.smoothing / 2) * self.flow_scale
        pace = sqrt(self.m * self.m + creep * creep)
        if not (self.in_time and self.is_quadratic):
            return pace
        # A vessel would come to rest in a finite time, with an infinite slope, and stall the integrator.
        resistance = maximum(self.loss_coefficient(), LEAST_GAS_LOSS)
        slow = self.flow_scale * sqrt(2 * _NEARLY_AT_REST / (resistance * self.pressure_scale))
        return where(pace < slow, (pace * pace + slow * slow) / (2 * slow), pace)

    @cached_property
    def drop(self) -> Value:
        """The fall of ln p from inlet to outlet that friction answers for."""
        return log1p((self.inlet.p - self.outlet.p) / self.outlet.p) + self.rise

    def velocity_through(self, area: Value) -> Value:
        return self.m / (self.upstream.rho * area)

    def flow_law(self) -> Value:
        return self._imbalance

    def pressure_deficit(self) -> Value:
        return self._imbalance / (self.section() ** 2 * 2 * self.mean_density)

    @cached_property
    def _imbalance(self) -> Value:
        """K m|m| less what the pressures drive, in (kg/s)²."""
        return by_phase(self, self._liquid_law, self.gas_law)

    @cached_property
    def mean_density(self) -> Value:
        return (self.inlet.rho + self.outlet.rho) / 2

    def _liquid_law(self) -> Value:
        area, density = self.section(), self.mean_density
        resistance = maximum(density * self.liquid_loss() * self.pace, _LEAST_LOSS * self.flow_scale)
        return resistance * self.m - 2 * area * area * density * (self.dp + self.weight)

    def gas_law(self) -> Value:
        """As the liquid's law, with what the `flux` allows in place of what the pressures drive."""
        area, resistance = self.section(), maximum(self.loss_coefficient(), LEAST_GAS_LOSS)
        size, density_per_p = maximum(absolute(self.drop), 1e-9), self.mean_density / self.pressure_scale
        feeding_p = where(self.drop >= 0, self.outlet.p, self.inlet.p) * exp(size)  # brought to the exit's level
        drive = density_per_p * feeding_p * feeding_p * resistance * self.flux(size, self.gamma) * self.drop / size
        return self.slow_gas_loss(resistance) - area * area * homotopy(drive, self.linear_drive)

    def slow_gas_loss(self, resistance: Value) -> Value:
        """K m|m|, for the p/ρ of the `gas` in place of the nodes' mean."""
        return self.mean_density / self.pressure_scale * self.gas.p / self.gas.rho * resistance * self.m * self.pace

    @property
    def linear_drive(self) -> Value:
        """A choked flow has no derivative that could lead the solver out, so it starts with this instead."""
        return 2 * self.mean_density * self.outlet.p * expm1(self.drop)

    def conditions(self) -> Conditions:
        yield from super().conditions()
        if self.closed:
            return
        entering, flows = self.upstream, self.flows
        if not isinstance(entering.liquidness, float):
            is_dense = flows * (entering.liquidness < 1) * (absolute(entering.gamma - 1.3) > 0.45)
            message = "its fluid is far from a perfect gas and expands by {:.0%}, so its flow may be 10 % out"
            expansion = self.expansion()
            yield Expect(where(is_dense, 0.1 - expansion, 0.0), message, expansion)
        if is_liquid(entering) or not isinstance(entering.liquidness, float):
            lowest, boiling = self.lowest_pressure(), entering.vapour_pressure
            message = (
                "it would cavitate: where it is fastest its liquid is at {:.3g} bar, and it boils at {:.3g} bar. "
                "The flow may then be less than this"
            )
            cavitates = flows * (entering.liquidness > 0.5) * (lowest < boiling)
            yield Expect(-cavitates, message, lowest / 1e5, boiling / 1e5)

    def range_of_leaving(self, leaving: State) -> Conditions:
        """For one that heats or cools: mixing in the next node may hide that its own flow has frozen."""
        for limit in leaving.temperature_conditions(leaving.T):
            yield Expect(where(self.flows, limit.margin, 0.0), f"as it leaves, {limit.message}", *limit.shown)

    def expansion(self) -> Value:
        """The share of its pressure that a gas turns into speed."""
        return -expm1(-absolute(self.drop))

    def lowest_pressure(self) -> Value:
        """A liquid's least static pressure: that in the jet of a throttle, p₁ − Δp/F_L²."""
        return self.upstream.p - absolute(self.dp + self.weight) / self.recovery() ** 2

    def recovery(self) -> Value:
        return USUAL_RECOVERY
