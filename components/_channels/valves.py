"""The valves of a network: one that is set by its opening, and three that regulate themselves."""

from functools import cached_property
from math import nan

from cyclesim import symbols
from cyclesim.maths import Value, complementary, expm1, log, maximum, minimum, where
from cyclesim.modelling import (
    FRACTION,
    MASS_FLOW,
    NUMBER,
    PRESSURE,
    VOLUME_FLOW,
    Conditions,
    Option,
    Quantity,
    Shut,
    derived,
)

from ..relations import valves
from .resistance import LEAST_GAS_LOSS, USUAL_RECOVERY, Resistance

_AREA_PER_KV = (999.103 / 2e5) ** 0.5
"""In s/m: the area at which a loss coefficient of 1 passes Kv of water at 15 °C with a loss of 1 bar."""
_SEAT = 1e-3
"""The share of its travel over which an equal-percentage valve goes from 1/R to shut."""
_LOSSLESS_AREA = 0.01
"""In m². It only scales the equations of a valve that has no Kv."""
_BAND = 1e-6
"""In a run: the share by which a regulated pressure yields when the flow changes by the valve's flow scale."""


class KvValve(Resistance):
    """A valve whose loss is given by a flow coefficient, after IEC 60534-2-1."""

    xT = Quantity(FRACTION, "Δp/p₁ at which air chokes it; the default is an assumption", default=0.72, above=0)
    FL = Quantity(
        FRACTION,
        "pressure recovery factor, for cavitation; the default is an assumption",
        default=USUAL_RECOVERY,
        above=0,
    )

    @derived(NUMBER, "undefined: a flow coefficient says nothing of the velocity", fixable=False)
    def mach(self) -> Value:
        return nan

    def recovery(self) -> Value:
        return self.FL

    def loss_coefficient(self) -> Value:
        return 1.0

    def flow_law(self) -> Value:
        return self.pressure_deficit()

    def flux(self, drop: Value, gamma: Value) -> Value:
        x = minimum(-expm1(-drop), self._choking_share(gamma))
        return 2 * x * valves.expansion_factor(x, gamma, self.xT) ** 2

    def choking_drop(self, gamma: Value) -> Value:
        return -log(1 - self._choking_share(gamma))

    def _choking_share(self, gamma: Value) -> Value:
        return minimum(valves.choking_drop(gamma, self.xT), 0.999)


class ControlValve(KvValve):
    """A valve of a given opening.

        p₁ − p₂ − ρg(z₂ − z₁) = 1 bar · (ρ/999.103) V|V|/(φ Kv)²
        φ = opening (linear),  or  φ = R^(opening − 1) (equal percentage)

    A gas passes Y = 1 − x/(3 x_c) times as much, where x = Δp/p₁ counts only up to x_c = xT γ/1.4. At an opening
    of 0 it passes nothing.

    Range: turbulent flow, and no reducers. It warns if a liquid cavitates. Source: IEC 60534-2-1.
    """

    symbol = symbols.CONTROL_VALVE

    Kv = Quantity(VOLUME_FLOW, "flow of cold water that loses 1 bar when it is wide open", above=0)
    opening = Quantity(FRACTION, "share of its travel", default=1, typical=0.6)
    rangeability = Quantity(NUMBER, "R, its greatest Kv over its least; 50 is an assumption", default=50, above=1)
    characteristic = Option("how Kv follows the opening", "linear", choices=("linear", "equal percentage"))

    resists = False

    def section(self) -> Value:
        share = self.opening
        if self.characteristic == "equal percentage":
            share = self.rangeability ** (share - 1) * minimum(share / _SEAT, 1.0)
        return _AREA_PER_KV * self.Kv * maximum(share, 1e-6)

    def pressure_deficit(self) -> Value:
        return where(self.opening > 0, super().pressure_deficit(), self.m / self.flow_scale * self.pressure_scale)

    def held_back(self) -> Value:
        return self.dp if self.closed else where(self.opening > 0, super().held_back(), self.dp)

    def conditions(self) -> Conditions:
        yield from super().conditions()
        if not self.closed:
            yield Shut(self.opening <= 0)


class RegulatingValve(KvValve):
    """A valve that throttles itself to hold a setting. Wide open it is a ControlValve, or has no loss."""

    symbol = symbols.REGULATING_VALVE

    Kv = Quantity(VOLUME_FLOW, "when wide open; without it there is then no loss", optional=True, above=0)

    resists = False

    def excess(self) -> Value:
        """How far what it regulates is on the side of the setting that closes it; 1 is a great deal."""
        raise NotImplementedError

    @property
    def droop(self) -> Value:
        """A vessel's pressure is stored, so in a run it can only be held by a flow that follows from it."""
        return _BAND * (self.m - self.start.m) / self.flow_scale if self.in_time else 0.0

    @derived(NUMBER, "0 shut, 1 active, 2 wide open", fixable=False)
    def state(self) -> Value:
        if self.closed:
            return 0.0
        passing = where(self._open_deficit >= self.excess(), 2.0, 1.0)
        return where(self.pressure_deficit() > 1e-9 * self.pressure_scale, 0.0, passing)

    def section(self) -> Value:
        return _LOSSLESS_AREA if self.Kv is None else _AREA_PER_KV * self.Kv

    def loss_coefficient(self) -> Value:
        return 0.0 if self.Kv is None else 1.0

    def flux(self, drop: Value, gamma: Value) -> Value:
        return -expm1(-2 * drop) / LEAST_GAS_LOSS if self.Kv is None else super().flux(drop, gamma)

    def pressure_deficit(self) -> Value:
        return -self.pressure_scale * complementary(-self._open_deficit, -self.excess())

    def deficits(self) -> tuple[Value, ...]:
        return self._open_deficit * self.pressure_scale, self.excess() * self.pressure_scale

    @cached_property
    def _open_deficit(self) -> Value:
        return super().pressure_deficit() / self.pressure_scale


class PressureReducingValve(RegulatingValve):
    """Holds the pressure after it down to `set_p`, and passes nothing backwards.

        min(m, max(L − D, p₂ − set_p)) = 0

    D = p₁ − p₂ − ρg(z₂ − z₁), and L is the loss of a ControlValve of that `Kv`. It has no proportional band.
    """

    set_p = Quantity(PRESSURE, "greatest pressure that it lets the outlet have")

    always_one_way = True

    def excess(self) -> Value:
        return (self.outlet.p - self.set_p) / self.pressure_scale + self.droop


class PressureSustainingValve(RegulatingValve):
    """Holds the pressure before it up to `set_p`, and passes nothing backwards: a relief or back-pressure valve.

        min(m, max(L − D, set_p − p₁)) = 0

    D = p₁ − p₂ − ρg(z₂ − z₁), and L is the loss of a ControlValve of that `Kv`. It has no proportional band.
    """

    set_p = Quantity(PRESSURE, "least pressure that it lets the inlet have")

    always_one_way = True

    def excess(self) -> Value:
        return (self.set_p - self.inlet.p) / self.pressure_scale + self.droop


class FlowControlValve(RegulatingValve):
    """Holds its flow down to `set_m`. Wide open it passes either way.

        max(L − D, m − set_m) = 0

    D = p₁ − p₂ − ρg(z₂ − z₁), and L is the loss of a ControlValve of that `Kv`.
    """

    set_m = Quantity(MASS_FLOW, "greatest flow that it passes", at_least=0)

    def excess(self) -> Value:
        return (self.m - self.set_m) / self.flow_scale

    def held_back(self) -> Value:
        return self.dp if self.closed else super().held_back() - self._open_deficit * self.pressure_scale

    def conditions(self) -> Conditions:
        yield from super().conditions()
        if not self.closed:
            yield Shut(self.excess() > self._open_deficit)
