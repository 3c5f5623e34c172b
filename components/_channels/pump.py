"""The pump of a network."""

from functools import cached_property
from typing import Any

from cyclesim import InputError, symbols
from cyclesim.maths import Value, homotopy, interpolate, maximum, sqrt, where
from cyclesim.modelling import (
    FRACTION,
    GRAVITY,
    LENGTH,
    NUMBER,
    POWER,
    RATIO,
    VOLUME_FLOW,
    Channel,
    Conditions,
    Equations,
    Expect,
    Option,
    Quantity,
    Require,
    State,
    derived,
)

from ..relations.curves import Curve
from .given import all_or_none

_USUAL_HEAD = 30.0
"""In m. It only sizes a pump of which nothing but the power is known."""
_GREATEST_HEAD = 1e4
"""In m. Below the flow at which a fixed power gives this, the head goes on along its tangent."""


def _read_curve(value: Any, place: str) -> Curve:
    curve = Curve.of(value, place, VOLUME_FLOW, LENGTH)
    (least_V, _), (_, before_last), (_, last) = curve.pairs()[0], *curve.pairs()[-2:]
    if least_V < 0:
        raise InputError(f"{place}: the volume flow must be at least 0, not {least_V:g}.")
    if last >= before_last:
        raise InputError(f"{place}: the head must fall towards the greatest flow; add a point beyond the highest.")
    return curve


class PumpChannel(Channel):
    """A centrifugal pump with a check valve, between two nodes. One that cannot lift passes nothing.

        min(m, p₂ − p₁ + ρg(z₂ − z₁) − ρgH) = 0        P = m g H/η_s, all taken up by the flow
        H = n² (H₀ − (H₀ − Hᵣ)(V/nVᵣ)^c),  or  H = n² curve(V/n)

    The speed n acts by the affinity laws, and η_s is the same at every flow. With no curve, fix `head`, `power`
    or `m`. The forms of the curve are EPANET's (Rossman, 2000). It is for liquids.
    """

    symbol = symbols.PUMP_CHANNEL

    relative_speed = Quantity(NUMBER, "speed over that of its curve", default=1, at_least=0, typical=0.9)
    eta_s = Quantity(FRACTION, "isentropic efficiency", above=0, typical=0.75)
    head = Quantity(LENGTH, "head that it gives")
    shutoff_head = Quantity(LENGTH, "head with no flow", optional=True, above=0, typical=1.3 * _USUAL_HEAD)
    rated_head = Quantity(LENGTH, "head at rated_V", optional=True, at_least=0, typical=_USUAL_HEAD)
    rated_V = Quantity(VOLUME_FLOW, "volume flow at the rated point", optional=True, above=0)
    exponent = Quantity(RATIO, "of the flow in the fall of head; 2 is an assumption", default=2)
    npsh_required = Quantity(LENGTH, "below this npsh_available it warns of cavitation", optional=True, at_least=0)
    curve = Option(
        "head against volume flow, straight between its points", read=_read_curve, write=Curve.pairs, file=True
    )

    resists = False  # a curve may be level
    always_one_way = True
    operating = ("m", "head")

    @derived(POWER, "shaft power absorbed", at_least=0)
    def power(self) -> Value:
        return 0.0 if self.closed else self.m * self._work(self.head)

    @power.when_fixed
    def _power(self, power: Value) -> Equations:
        yield "power", self.eta_s * power - self.m * GRAVITY * self.head

    @derived(LENGTH, "net positive suction head: the inlet's total pressure above the vapour pressure")
    def npsh_available(self) -> Value:
        return (self.inlet.p - self.inlet.vapour_pressure) / (self.inlet.rho * GRAVITY)

    def equations(self) -> Equations:
        yield from super().equations()
        if self.closed:
            yield "head", self.head
        elif self._has_curve:
            yield "pump curve", self.head - self._head_at_flow

    def flow_law(self) -> Value:
        return self.pressure_deficit()

    def pressure_deficit(self) -> Value:
        rho = self.inlet.rho + (self.outlet.p - self.inlet.p) * self._compressibility / 2
        return self.outlet.p - self.inlet.p + rho * (self.lift - GRAVITY * self._head_at_flow)

    def delivered(self, source: State, sense: int) -> Value:
        return sense * self._work(self._head_at_flow)

    def shaft_power(self) -> Value:
        return -self.power

    @cached_property
    def flow_scale(self) -> Value:
        if self.closed:
            return 1.0
        if self._has_curve:
            return 10 * self.inlet.rho * self._curve_V
        return 10 * self.power / (GRAVITY * _USUAL_HEAD) + 1e-9 if self.given("power") else 100.0

    @property
    def _compressibility(self) -> Value:
        """∂ρ/∂p at constant entropy."""
        return 0.0 if self.inlet.fluid.has_constant_cp else self.inlet.rho / (self.inlet.gamma * self.inlet.p)

    def _work(self, head: Value) -> Value:
        """A pump that is forced past the end of its curve only throttles."""
        return GRAVITY * maximum(head, 0.0) / self.eta_s

    @cached_property
    def _has_curve(self) -> bool:
        has_formula = all_or_none(self, "shutoff_head", "rated_head", "rated_V")
        if has_formula and self.curve is not None:
            raise InputError("give it a curve, or shutoff_head, rated_head and rated_V, but not both")
        return has_formula or self.curve is not None

    @property
    def _curve_V(self) -> Value:
        return self.rated_V if self.curve is None else sum(self.curve.span) / 2

    @cached_property
    def _head_at_flow(self) -> Value:
        if not self._has_curve:
            return self._head_of_power() if self.given("power") else self.head
        speed = maximum(self.relative_speed, 1e-6)
        V = self.m / (self.inlet.rho * speed)
        if self.curve is not None:
            return speed * speed * interpolate(V, *zip(*self.curve.pairs(), strict=True))
        share, rounding = V / self.rated_V, homotopy(1e-5, 1.0)  # the solver starts from a curve that is straighter
        fall = share * sqrt(share * share + rounding * rounding) ** (self.exponent - 1)
        return speed * speed * (self.shutoff_head - (self.shutoff_head - self.rated_head) * fall)

    def _head_of_power(self) -> Value:
        lifted = self.eta_s * self.power / GRAVITY
        m = maximum(self.m, lifted / homotopy(_GREATEST_HEAD, 10 * _USUAL_HEAD) + 1e-20)
        return lifted / m * (2 - self.m / m)

    def conditions(self) -> Conditions:
        yield from super().conditions()
        if self.closed:
            return
        yield Require(self.inlet.liquidness - 0.01, "its fluid is a gas; between two nodes a Compressor moves that")
        if self.npsh_required is not None:
            message = "it would cavitate, with {:.3g} m of suction head for the {:.3g} m that it needs"
            spare = where(self.m > 1e-9 * self.flow_scale, self.npsh_available - self.npsh_required, 0.0)
            yield Expect(spare, message, self.npsh_available, self.npsh_required)
        short = self.pressure_deficit() / (self.inlet.rho * GRAVITY)
        message = "it cannot lift, being {:.3g} m of head short, so it passes nothing"
        yield Expect(where(self.relative_speed > 0, 1e-6 - short, 0.0), message, short)
        message = "it is forced past the end of its curve, and loses {:.3g} m of head"
        yield Expect(self.head + 1e-9, message, -self.head)
        if self.curve is not None:
            V, most = self.m / self.inlet.rho, self.relative_speed * self.curve.span[1]
            message = "its flow, {:.4g} m³/s, is beyond the last point of its curve, {:.4g} m³/s at this speed"
            yield Expect(where(self.head < 0, 0.0, 1.001 * most - V + 1e-12), message, V, most)
        elif self._has_curve:
            message = "its rated_head, {:.4g} m, must be below its shutoff_head, {:.4g} m"
            yield Require(self.shutoff_head - self.rated_head - 1e-9, message, self.rated_head, self.shutoff_head)
