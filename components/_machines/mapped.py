"""A machine that can run on a map."""

from collections.abc import Mapping
from functools import cached_property
from math import nan
from os import PathLike
from typing import Any

from cyclesim import InputError
from cyclesim.maths import Value, sqrt
from cyclesim.modelling import (
    MASS_FLOW,
    NUMBER,
    RATIO,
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
from .machine import Machine

STANDARD_T, STANDARD_P = 288.15, 101325.0


def map_option(kind: type[CompressorMap | TurbineMap]) -> Option:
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


def has_map(machine: Any) -> bool:
    return machine.map is not None


class MappedMachine(Machine):
    """At design its map constrains nothing. Off design the map is scaled to pass through the design point."""

    map: Any
    pr: Any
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
        return self.relative_speed() * sqrt(self.design.inlet.T / self.inlet.T) if self.off_design else 1.0

    @cached_property
    def anchor(self) -> tuple[float, float]:
        """The speed and β of the design point on the map."""
        speed, beta = self.map.design_point or (None, None)
        speed, beta = (
            (speed if self.map_speed is None else self.map_speed),
            (beta if self.map_beta is None else self.map_beta),
        )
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

    def equations(self) -> Equations:
        if self.map is not None and (not self.shafts or self.shafts[0].speed is None):
            raise InputError("a machine with a map must be on a Shaft whose speed is fixed at design")
        if self.map is not None and not self.off_design:
            yield "place on the map", self.beta - self.anchor[1]

    @law("pr", applies=has_map)
    def map_flow(self) -> Equations:
        """This is what a fixed `pr` switches off: on a choked speed line the flow could not tell β."""
        share = self.map.flow(*self._point) / self.map.flow(*self.anchor)
        yield "flow on the map", self.corrected_flow - self.design.corrected_flow * share

    @law(applies=has_map)
    def map_pressure_ratio(self) -> Equations:
        share = (self.map.pressure_ratio(*self._point) - 1) / (self.map.pressure_ratio(*self.anchor) - 1)
        yield "pressure ratio on the map", self.pr - 1 - (self.design.pr - 1) * share

    @law("eta_s", "eta_poly", applies=has_map)
    def map_efficiency(self) -> Equations:
        share = self.map.efficiency(*self._point) / self.map.efficiency(*self.anchor)
        yield "efficiency on the map", self.eta_s - self.design.eta_s * share

    def conditions(self) -> Conditions:
        yield from super().conditions()
        if self.map is not None:
            yield Require(self.shafts[0].speed, "it has a map, so its Shaft's speed must be fixed at design")
            (speed, beta), (slowest, fastest) = self._point, self.map.speeds
            yield Expect(beta * (1 - beta), "it is off its map, at β = {:.3g}; the map is extrapolated", beta)
            message = f"it is off its map, at a speed of {{:.3g}}; the map spans {slowest:g} to {fastest:g}"
            yield Expect((speed - slowest) * (fastest - speed), message, speed)
