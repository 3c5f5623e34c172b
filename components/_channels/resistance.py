"""A channel whose flow is driven by the pressure across it, for a gas and a liquid alike."""

from collections.abc import Callable
from functools import cached_property
from math import nan
from typing import Any

from cyclesim.maths import Value, absolute, clip, exp, expm1, homotopy, log1p, maximum, minimum, sqrt, where
from cyclesim.modelling import NUMBER, Channel, Conditions, Either, Expect, State, derived

from ..relations.gas_flow import mach_number

_LEAST_LOSS = 1e-8
"""The share of its pressure that a channel with no resistance loses at its flow scale, which keeps its flow defined."""


def gamma_of(state: Any) -> Value:
    """The isentropic exponent, kept within the range in which the gas laws can be evaluated."""
    return clip(state.gamma, 1.01, 10.0)


def compression(state: State, work: Value) -> Value:
    """ln(p₂/p₁) of a gas that is given `work` isentropically."""
    k = 1 - 1 / gamma_of(state)
    return log1p(maximum(k * work * state.rho / state.p, -0.99)) / k


def by_phase(channel: Channel, as_liquid: Callable[[], Value], as_gas: Callable[[], Value]) -> Value:
    """A real fluid passes from the one law to the other as it grows stiff."""
    liquidness = (channel.inlet.liquidness + channel.outlet.liquidness) / 2
    if isinstance(liquidness, float):
        return as_liquid() if liquidness else as_gas()
    return where(liquidness > 0, liquidness * as_liquid(), 0.0) + where(
        liquidness < 1, (1 - liquidness) * as_gas(), 0.0
    )


class Resistance(Channel):
    """A liquid loses K m²/2ρA². A gas does so too while slow, and then follows the channel's `flux`."""

    @property
    def creep(self) -> float:
        """The share of the flow scale below which the loss is linear in the flow."""
        return 1e-5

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

    def work(self) -> Value:
        """What rotation adds to the enthalpy between inlet and outlet; None if it stands still."""
        return None

    def fastest_flux(self, drop: Value, gamma: Value) -> Value:
        """The flux where the gas is fastest, taken with the totals there: by default at the exit."""
        return self.flux(drop, gamma) * exp(2 * minimum(drop, self.choking_drop(gamma)))

    @derived(NUMBER, "a gas's greatest Mach number", fixable=False)
    def mach(self) -> Value:
        return self._of_gas(lambda drop, gamma: mach_number(self.fastest_flux(drop, gamma), gamma), nan)

    @derived(NUMBER, "1 if a lower back pressure would pass no more, else 0", fixable=False)
    def choked(self) -> Value:
        return self._of_gas(lambda drop, gamma: drop >= self.choking_drop(gamma), 0.0)

    def _of_gas(self, formula: Callable[[Value, Value], Value], of_liquid: float) -> Value:
        liquidness = self.upstream.liquidness
        if isinstance(liquidness, float) and liquidness:
            return of_liquid
        return where(
            liquidness < 0.5,
            formula(maximum(absolute(self._drop), 1e-30), gamma_of(self._feeding)),
            of_liquid,
        )

    @cached_property
    def flow_scale(self) -> Value:
        return self.section() * sqrt((self.inlet.rho * self.inlet.p + self.outlet.rho * self.outlet.p) / 2)

    @cached_property
    def pace(self) -> Value:
        """|m|, rounded near zero so that m|m| keeps a slope; at the solver's start, so widely that it is linear."""
        creep = homotopy(self.creep, 0.5 + self.creep) * self.flow_scale
        return sqrt(self.m * self.m + creep * creep)

    def flow_law(self) -> Value:
        return self.pressure_deficit()

    def pressure_deficit(self) -> Value:
        area, resistance = self.section(), maximum(self.loss_coefficient(), _LEAST_LOSS * self.flow_scale / self.pace)
        resistance = by_phase(self, lambda: resistance, lambda: maximum(resistance, 1e-5))
        drive = by_phase(self, self._liquid_drive, lambda: self._eased(resistance * self._gas_drive()))
        return (resistance * self.m * self.pace / (area * area) - drive) / (self.inlet.rho + self.outlet.rho)

    def velocity_through(self, area: Value) -> Value:
        return self.m / (self.upstream.rho * area)

    def conditions(self) -> Conditions:
        yield from super().conditions()
        if self.inlet.fluid.boils and not self.closed:
            feeding, drop = self._feeding, absolute(self._drop)
            is_dense = (feeding.liquidness < 1) * (absolute(feeding.gamma - 1.3) > 0.45)
            message = (
                "its fluid is far from a perfect gas and loses {:.0%} of its pressure, so its flow may be 10 % out"
            )
            yield Expect(where(is_dense, 0.1 - drop, 0.0), message, -expm1(-drop))

    def _eased(self, drive: Value) -> Value:
        """A choked flow has no slope that could lead the solver out, so it starts with one that never chokes."""
        unchoked = (self.inlet.rho + self.outlet.rho) * self.outlet.p * expm1(self._drop)
        return homotopy(drive, unchoked)

    def _liquid_drive(self) -> Value:
        work, mean_density = self.work(), (self.inlet.rho + self.outlet.rho) / 2
        head = self.inlet.p - self.outlet.p - mean_density * (self.lift if work is None else self.lift - work)
        return 2 * Either(head >= 0, self.inlet, self.outlet).rho * head

    @cached_property
    def _drop(self) -> Value:
        """The fall of ln p from inlet to outlet that friction answers for."""
        drop, work = log1p((self.inlet.p - self.outlet.p) / self.outlet.p), self.work()
        if work is None:
            return drop
        return drop + self.by_direction(compression(self.inlet, work), -compression(self.outlet, -work))

    @cached_property
    def _feeding(self) -> Any:
        return Either(self._drop >= 0, self.inlet, self.outlet)

    def _gas_drive(self) -> Value:
        feeding, work, gamma = self._feeding, self.work(), gamma_of(self._feeding)
        size = maximum(absolute(self._drop), 1e-9)
        drive = feeding.rho * feeding.p * self.flux(size, gamma) * self._drop / size
        if work is None:
            return drive
        # Friction acts where half of the work is done.
        return drive * exp((1 + 1 / gamma) * compression(feeding, where(self._drop >= 0, work, -work) / 2))
