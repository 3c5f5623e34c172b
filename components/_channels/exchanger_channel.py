"""A whole exchanger as one channel."""

from collections.abc import Mapping
from functools import cached_property
from math import inf, nan, pi
from typing import Any

from cyclesim import InputError, symbols
from cyclesim.maths import Value, absolute, clip, maximum, minimum, where
from cyclesim.modelling import (
    CONDUCTANCE,
    FRACTION,
    LENGTH,
    NUMBER,
    POWER,
    RATIO,
    TEMPERATURE,
    VELOCITY,
    Conditions,
    Dimension,
    Expect,
    Option,
    Quantity,
    State,
    derived,
)

from ..relations import gas_flow, tarasov
from ..relations.curves import Curve
from ..relations.tarasov import Formula
from .resistance import Resistance
from .surroundings import secant_heat_capacity


def _read_curve(value: Any, place: str, y: Dimension) -> Formula | Curve:
    if isinstance(value, Mapping):
        return Formula.from_dict(value, place)
    return value if isinstance(value, Formula) else Curve.of(value, place, RATIO, y)


def _read_effectiveness(value: Any, place: str) -> Formula | Curve:
    curve = _read_curve(value, place, FRACTION)
    if isinstance(curve, Formula) and curve.form == "exponential" and curve.b > 0 and curve.span[1] == inf:
        raise InputError(f"{place}: E = {curve} grows without limit; give it a span, or a negative b.")
    return curve


def _read_resistance(value: Any, place: str) -> Formula | Curve:
    curve = _read_curve(value, place, RATIO)
    if isinstance(curve, Formula) and not (curve.form == "power" and curve.a > 0 and -2 < curve.b <= 1):
        raise InputError(f"{place}: a formula for ζ is a power of Re with a > 0 and −2 < b ≤ 1; got {curve}.")
    return curve


def _write_curve(curve: Formula | Curve) -> Any:
    return curve.to_dict() if isinstance(curve, Formula) else curve.pairs()


class HeatExchangerChannel(Resistance):
    """Tarasov's single channel: one side of an exchanger, whose coolant is only a temperature and a capacity.

        p₁ − p₂ as in a Restriction of ζ(Re)        T₁ − T₂ = E(C₂/C₁) (C₂/C₁) (T₁ − coolant_T)

    ζ and Re have the properties of the entry, as a test of the exchanger reports them. It acts in either direction.

    Range: that of its two curves, outside which it warns. Source: Tarasov, Lytvynenko and Myhaylova (2019).
    """

    symbol = symbols.HEAT_EXCHANGER_CHANNEL
    is_quadratic = False

    diameter = Quantity(LENGTH, "of the duct that ζ and Re refer to", above=0)
    coolant_T = Quantity(TEMPERATURE, "the coolant's inlet temperature")
    coolant_capacity = Quantity(CONDUCTANCE, "C₂, the coolant's flow times its heat capacity")
    fouling_factor = Quantity(RATIO, "U over that of the surface that the curves describe", default=1)
    effectiveness = Option(
        "E against C₂/C₁, as a formula or a table; by default Tarasov's (14)",
        tarasov.EFFECTIVENESS,
        read=_read_effectiveness,
        write=_write_curve,
        file=True,
    )
    resistance = Option(
        "ζ against Re, as a power law or a table; by default Tarasov's (15)",
        tarasov.RESISTANCE,
        read=_read_resistance,
        write=_write_curve,
        file=True,
    )

    @derived(VELOCITY, "volume flow at the entry over the area; negative if reversed")
    def velocity(self) -> Value:
        return self.velocity_through(self.section())

    @derived(NUMBER, "Reynolds number", at_least=0)
    def Re(self) -> Value:
        return absolute(self.m) * self._reynolds / self.pace

    @derived(NUMBER, "loss coefficient, from its curve", fixable=False)
    def zeta(self) -> Value:
        return self.loss_coefficient()

    @derived(NUMBER, "C₂/C₁", at_least=0)
    def capacity_ratio(self) -> Value:
        return where(self.m >= 0, self._mean_ratio(self.inlet), self._mean_ratio(self.outlet))

    @derived(POWER, "heat taken up by the flow; negative if it is cooled")
    def Q(self) -> Value:
        return self.gained

    @derived(TEMPERATURE, "of the flow as it leaves, before it mixes in the node")
    def exit_T(self) -> Value:
        forward = self.outlet.at(h=self.inlet.h + self.delivered(self.inlet, 1) - self.lift)
        backward = self.inlet.at(h=self.outlet.h + self.delivered(self.outlet, -1) + self.lift)
        return where(self.m >= 0, forward.T, backward.T)

    @derived(TEMPERATURE, "of the coolant as it leaves")
    def coolant_exit_T(self) -> Value:
        rise = -self.gained / maximum(self.coolant_capacity, 1e-30)
        return where(self.coolant_capacity > 0, self.coolant_T + rise, nan)

    @cached_property
    def _reynolds(self) -> Value:
        return self.pace * self.diameter / (self.section() * self.upstream.viscosity)

    def section(self) -> Value:
        return pi / 4 * self.diameter * self.diameter

    def loss_coefficient(self) -> Value:
        """A power law goes on beyond its span; a table keeps its end values."""
        curve = self.resistance
        return curve(self._reynolds if isinstance(curve, Formula) else clip(self._reynolds, *curve.span))

    def flux(self, drop: Value, gamma: Value) -> Value:
        return gas_flow.restriction_flux(drop, self.loss_coefficient(), gamma)

    def choking_drop(self, gamma: Value) -> Value:
        return gas_flow.restriction_choking_drop(self.loss_coefficient(), gamma)

    def delivered(self, source: State, sense: int) -> Value:
        return source.at(T=self._cooled(source, self._mean_ratio(source))).h - source.h

    def _cooled(self, source: State, capacity_ratio: Value) -> Value:
        share = tarasov.cooled_share(capacity_ratio, self.effectiveness, self.fouling_factor)
        return source.T - share * (source.T - self.coolant_T)

    def _mean_ratio(self, source: State) -> Value:
        """C₂/C₁ with the heat capacity midway along, as a first pass with that at the entry puts it."""
        per_flow = self.coolant_capacity / self.through_flow
        return per_flow / source.at(T=(source.T + self._cooled(source, per_flow / source.cp)) / 2).cp

    def conditions(self) -> Conditions:
        yield from super().conditions()
        if self.closed:
            return
        flows = self.flows
        cools, ratio = flows * (self.coolant_capacity > 0), self.capacity_ratio
        for name, x, value, active in (
            ("effectiveness", "C₂/C₁", ratio, cools),
            ("resistance", "Re", self._reynolds, flows),
        ):
            least, most = getattr(self, name).span
            margin = minimum(value - least, min(most, 1e300) - value)
            message = f"{x} is {{:.4g}}, outside the range of its {name} curve, {least:.4g} to {most:.4g}"
            yield Expect(where(active, margin, 0.0), message, value)
        if self.inlet.fluid.is_flashed:
            entry = self.entering()
            leaving = entry.at(T=self._cooled(entry, ratio))
            yield from self.range_of_leaving(leaving)
            error = absolute(
                secant_heat_capacity(entry, leaving, entry.cp)
                * self.through_flow
                * ratio
                / maximum(self.coolant_capacity, 1e-30)
                - 1
            )
            message = "its C₁ has the heat capacity midway along, which is {:.0%} from the mean"
            yield Expect(where(cools, 0.05 - error, 0.0), message, error)
        asked = tarasov.asked_effectiveness(self.effectiveness, ratio)
        message = "at C₂/C₁ = {:.4g} its effectiveness curve asks for Q/Q_max = {:.3g}, which is held within 0 to 1"
        yield Expect(where(cools, minimum(asked, 1.001 - asked), 0.0), message, ratio, asked)
