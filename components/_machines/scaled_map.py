"""The map that a compressor or a turbine follows off design."""

from collections.abc import Mapping
from functools import cached_property
from math import nan
from os import PathLike
from typing import Any, NamedTuple

from cyclesim import InputError
from cyclesim.maths import Value, absolute, sqrt, where
from cyclesim.modelling import (
    MASS_FLOW,
    NUMBER,
    RATIO,
    Characteristic,
    Conditions,
    Equations,
    Expect,
    Option,
    Quantity,
    Require,
    derived,
    is_word,
    law,
    to_si,
)

from ..relations.maps import CompressorMap, TurbineMap
from .curves import at_design_speed, relative_speed

STANDARD_T, STANDARD_P = 288.15, 101325.0


def _map_option(kind: type[CompressorMap | TurbineMap]) -> Option:
    def read(value: Any, place: str) -> CompressorMap | TurbineMap:
        if isinstance(value, kind) or is_word(value, "generic"):
            return value if isinstance(value, kind) else kind.generic()
        if isinstance(value, Mapping) and list(value) == ["text"] and isinstance(value["text"], str):
            return kind.parse(value["text"], place)
        if not isinstance(value, str | PathLike):
            raise InputError(f"{place} is the path of a map file, or 'generic'; got {value!r}.")
        try:
            return kind.read(value)
        except InputError as error:
            raise InputError(f"{place}: {error}") from None

    def write(chosen: CompressorMap | TurbineMap) -> Any:
        """The map itself, so that the saved network needs no other file."""
        return "generic" if chosen == kind.generic() else {"text": chosen.text()}

    return Option("off design: a map file, or 'generic'", read=read, write=write, file=True)


def _read_number(value: Any, place: str) -> float:
    return to_si(value, NUMBER, place)


class Adjustment(NamedTuple):
    """What variable geometry multiplies a map's corrected flow, pr − 1 and η_s by."""

    flow: Value = 1.0
    rise: Value = 1.0
    efficiency: Value = 1.0


class _ScaledMap(Characteristic):
    """A map whose corrected flow, pr − 1 and η_s are each scaled by one factor to pass through the design point.

    At design it constrains nothing.
    """

    map: Any
    map_speed = Option("the map's speed that stands for the design point", read=_read_number)
    map_beta = Option("the map's β that stands for the design point", read=_read_number)
    beta = Quantity(NUMBER, "position along the map's speed line, from 0 to 1", typical=0.5)

    @derived(MASS_FLOW, "m √(T/288.15 K) / (p/101325 Pa) at the inlet", above=0)
    def corrected_flow(self) -> Value:
        return self.inlet.m * sqrt(self.inlet.T / STANDARD_T) * STANDARD_P / self.inlet.p

    @derived(RATIO, "speed/√T at the inlet, over its design value")
    def corrected_speed(self) -> Value:
        if self.map is None:
            return nan
        if not self.component.off_design:
            return 1.0
        return relative_speed(self.component) * sqrt(self.design.inlet.T / self.inlet.T)

    @cached_property
    def anchor(self) -> tuple[float, float]:
        """The speed and β of the design point on the map."""
        speed, beta = self.map.design_point or (None, None)
        speed = speed if self.map_speed is None else self.map_speed
        beta = beta if self.map_beta is None else self.map_beta
        if speed is None or beta is None:
            raise InputError("its map needs map_speed and map_beta, the point that stands for the design")
        slowest, fastest = self.map.speeds
        if not (slowest <= speed <= fastest and 0 <= beta <= 1):
            raise InputError(
                f"map_speed must be from {slowest:g} to {fastest:g} and map_beta from 0 to 1, to lie on its map"
            )
        pr, efficiency = self.map.pressure_ratio(speed, beta), self.map.efficiency(speed, beta)
        if not (pr > 1 and efficiency > 0 and self.map.flow(speed, beta) > 0):
            raise InputError(
                f"at map_speed {speed:g} and map_beta {beta:g} its map has a pressure ratio of {pr:.4g} and an "
                f"efficiency of {efficiency:.3g}, which cannot be scaled; choose the map's own design point"
            )
        return speed, beta

    @property
    def _point(self) -> tuple[Value, Value]:
        return self.anchor[0] * self.corrected_speed, self.beta

    @property
    def adjustment(self) -> Adjustment:
        return Adjustment()

    def _has_map(self) -> bool:
        return self.map is not None

    def equations(self) -> Equations:
        if self.map is None:
            return
        shafts = self.component.shafts
        if not shafts or shafts[0].speed is None:
            raise InputError("a machine with a map must be on a Shaft whose speed is fixed at design")
        if not self.component.off_design:
            yield "place on the map", self.beta - self.anchor[1]

    @law("pr", applies=_has_map)
    def map_flow(self) -> Equations:
        """This is what a fixed `pr` switches off: on a choked speed line the flow could not tell β."""
        share = self.map.flow(*self._point) / self.map.flow(*self.anchor) * self.adjustment.flow
        yield "flow on the map", self.corrected_flow - self.design.corrected_flow * share

    @law(applies=_has_map)
    def map_pressure_ratio(self) -> Equations:
        machine = self.component
        share = (self.map.pressure_ratio(*self._point) - 1) / (self.map.pressure_ratio(*self.anchor) - 1)
        yield "pressure ratio on the map", machine.pr - 1 - (machine.design.pr - 1) * share * self.adjustment.rise

    @law("eta_s", "eta_poly", applies=_has_map)
    def map_efficiency(self) -> Equations:
        machine = self.component
        share = self.map.efficiency(*self._point) / self.map.efficiency(*self.anchor)
        yield "efficiency on the map", machine.eta_s - machine.design.eta_s * share * self.adjustment.efficiency

    def conditions(self) -> Conditions:
        if self.map is None:
            yield from at_design_speed(self.component)
            return
        yield Require(self.component.shafts[0].speed, "it has a map, so its Shaft's speed must be fixed at design")
        (speed, beta), (slowest, fastest) = self._point, self.map.speeds
        yield Expect(beta * (1 - beta), "it is off its map, at β = {:.3g}; the map is extrapolated", beta)
        message = f"it is off its map, at a speed of {{:.3g}}; the map spans {slowest:g} to {fastest:g}"
        yield Expect((speed - slowest) * (fastest - speed), message, speed)
        if self.component.off_design:
            now, then = (state.p / (state.rho * state.T) for state in (self.inlet, self.design.inlet))
            error = absolute(sqrt(now / then) - 1)
            message = (
                "its map is corrected for p and T alone, but p/ρT has changed enough to put its flow out by {:.0%}"
            )
            yield Expect(0.02 - error, message, error)


class ScaledTurbineMap(_ScaledMap):
    map = _map_option(TurbineMap)


class ScaledCompressorMap(_ScaledMap):
    """With guide vanes at v, the flow is multiplied by v, pr − 1 by 1 − a(1 − v), and η_s by 1 − b(1 − v)²."""

    map = _map_option(CompressorMap)
    vanes = Quantity(
        RATIO, "v: on a map, the flow that the guide vanes pass over that when open", default=1, typical=0.9
    )
    vane_pressure = Quantity(
        NUMBER, "a: pr − 1 goes with 1 − a(1 − v); the default is an assumption", default=1, at_least=0
    )
    vane_loss = Quantity(
        NUMBER, "b: eta_s goes with 1 − b(1 − v)²; the default is an assumption", default=0.5, at_least=0
    )

    @cached_property
    def adjustment(self) -> Adjustment:
        if not self.component.off_design:
            return Adjustment()
        now, then = self._at_vanes(self.vanes), self._at_vanes(self._design_vanes)
        return Adjustment(*(factor / at_design for factor, at_design in zip(now, then, strict=True)))

    @property
    def _design_vanes(self) -> Value:
        return where(self.design.vanes > 0, self.design.vanes, 1.0)  # an older file's design point has none

    def _at_vanes(self, vanes: Value) -> Adjustment:
        return Adjustment(vanes, 1 - self.vane_pressure * (1 - vanes), 1 - self.vane_loss * (1 - vanes) ** 2)

    @derived(NUMBER, "the surge line's pressure ratio at this corrected flow, over pr, less 1")
    def surge_margin(self) -> Value:
        if self.map is None:
            raise InputError("surge_margin needs a map")
        design = self.design if self.component.off_design else self
        on_map = self.map.flow(*self.anchor) * self.corrected_flow / design.corrected_flow / self.adjustment.flow
        share = (self.map.surge_pressure_ratio(on_map) - 1) / (self.map.pressure_ratio(*self.anchor) - 1)
        return (1 + (design.component.pr - 1) * share * self.adjustment.rise) / self.component.pr - 1

    def conditions(self) -> Conditions:
        yield from super().conditions()
        if self.map is None:
            yield Expect(where(self.vanes == 1, 0.0, -1.0), "its vanes have no effect, since it has no map")
        else:
            yield Expect(self.surge_margin, "it is beyond its surge line: the margin is {:.1%}", self.surge_margin)
