"""The components that stand for the nodes and links of an EPANET file."""

from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from math import log, pi, sqrt
from typing import Any

from ..._errors import InputError
from ..._flowsheet.component import FLUID, Component
from ..._flowsheet.points import GRAVITY
from ..._flowsheet.registry import component_type
from ..._quantities.unit_table import ATMOSPHERE
from .links import Link
from .nodes import Node
from .options import FOOT, Options

_WATER_DENSITY, _WATER_CP, _WATER_CONDUCTIVITY, _TEMPERATURE = 1000.0, 4184.0, 0.6, 293.15
_KV_DENSITY = 999.103
# EPANET's constants, in feet and seconds, are kept so that heads agree to the centimetre.
_FRICTION_SCALE = GRAVITY / (32.2 * FOOT)
_LOSS_SCALE = 0.02517 / FOOT * GRAVITY * pi**2 / 8
_MANNING_CONSTANT = 1.49
_LIFT_PER_HORSEPOWER = 8.814 * FOOT**4
"""Head times volume flow, in m⁴/s."""
_SHUTOFF_OVER_RATED_HEAD = 1.33334

_REGULATING = {"PRV": "PressureReducingValve", "PSV": "PressureSustainingValve", "FCV": "FlowControlValve"}
_NOT_MODELLED = {"PBV": "pressure breaker", "GPV": "general purpose", "PCV": "positional control"}


class Equipment:
    """Makes components in SI. Junctions and pipes, of which there are thousands, skip the usual parsing."""

    def __init__(self, options: Options) -> None:
        self._options = options
        self._density = _WATER_DENSITY * options.specific_gravity
        self._fluid = {
            "model": "liquid",
            "rho": self._density,
            "cp": _WATER_CP,
            "viscosity": self._density * options.kinematic_viscosity,
            "conductivity": _WATER_CONDUCTIVITY,
        }

    def pressure(self, level: float) -> float:
        """Below so many metres of the liquid."""
        return ATMOSPHERE + self._density * GRAVITY * level

    def level(self, pressure: float) -> float:
        return (pressure - ATMOSPHERE) / (self._density * GRAVITY)

    def node(self, node: Node) -> Component:
        if node.level is not None:
            given = {FLUID: self._fluid, "p": self.pressure(node.level), "T": _TEMPERATURE, "z": node.elevation}
            return _type("Boundary")(node.name, **given)
        junction = _type("Plenum")._blank(node.name)
        junction._settings = {"z": node.elevation, "demand": self._density * node.demand}
        if node.demand < 0:
            junction._settings["T_supply"] = _TEMPERATURE
        return junction

    def link(self, link: Link) -> Iterator[Component]:
        """Its channel, joined to its nodes. One at a tank that is full or empty may bring a check valve."""
        channel = self._pipe(link) if link.kind in ("PIPE", "CV") else self._checked(link)
        start, end = link.start, link.end
        may_advance, may_return = not (start.is_empty or end.is_full), not (start.is_full or end.is_empty)
        is_one_way = link.kind in ("CV", "PUMP") or (link.kind in ("PRV", "PSV") and link.status == "ACTIVE")
        channel._joined = {"inlet": (start.name, ""), "outlet": (end.name, "")}
        if link.status == "CLOSED" or (not may_advance and (is_one_way or not may_return)):
            channel._store("closed", True)
        elif link.kind == "CV" or not (may_return or is_one_way):
            channel._store("one_way", True)
        elif not may_advance:
            yield from _check_valve_against(channel, link)
        yield channel

    def _pipe(self, link: Link) -> Component:
        line, options = link.line, self._options
        length, diameter = line.positive(3, "length") * options.length, line.positive(4, "diameter") * options.diameter
        zeta = _LOSS_SCALE * line.not_negative(6, "minor loss", 0.0)
        pipe = _type("Pipe")._blank(link.name)
        given = pipe._settings = {"length": length, "diameter": diameter, "zeta": zeta}
        if options.formula == "H-W":
            given["hazen_williams"] = line.positive(5, "roughness")
        elif options.formula == "D-W":
            given["roughness"] = line.not_negative(5, "roughness") * options.length / 1000
            given["friction_multiplier"] = _FRICTION_SCALE
            pipe._store("friction_law", "Swamee-Jain")
        else:  # Manning's loss grows with the square of the flow, so it is a loss coefficient
            gradient = (line.positive(5, "roughness") / (_MANNING_CONSTANT * FOOT)) ** 2 / (
                diameter / FOOT / 4
            ) ** 1.333
            given |= {"length": 0.0, "zeta": zeta + 2 * GRAVITY * gradient * length}
        return pipe

    def _checked(self, link: Link) -> Component:
        type_name, given = ("PumpChannel", self._pump(link)) if link.kind == "PUMP" else self._valve(link)
        try:
            return _type(type_name)(link.name, **given)
        except InputError as error:
            raise link.line.error(str(error)) from None

    def _pump(self, link: Link) -> dict[str, Any]:
        line, options = link.line, self._options
        efficiency = options.pump_efficiency
        if "POWER" in link.keywords:
            horsepower = line.positive(link.keywords["POWER"], "power") * options.horsepower * link.setting**3
            lifting = self._density * GRAVITY * _LIFT_PER_HORSEPOWER * horsepower
            return {"eta_s": efficiency, "power": lifting / efficiency}
        curve = line.look_up(link.keywords["HEAD"], "curve", options.curves)
        points = [(V * options.flow, head * options.length) for V, head in curve]
        if len(points) == 1:
            ((V, head),) = points
            points = [(0.0, _SHUTOFF_OVER_RATED_HEAD * head), (V, head), (2 * V, 0.0)]
        if not all(after[0] > before[0] and after[1] < before[1] for before, after in pairwise(points)):
            name = line.words[link.keywords["HEAD"]]
            raise line.error(f"along the curve '{name}' the flow must rise and the head must fall.")
        given: dict[str, Any] = {"eta_s": efficiency, "relative_speed": link.setting}
        if len(points) != 3 or points[0][0] != 0:
            return given | {"curve": points}
        (_, shutoff), (V, head), (last_V, last_head) = points
        exponent = log((shutoff - last_head) / (shutoff - head)) / log(last_V / V)
        return given | {"shutoff_head": shutoff, "rated_head": head, "rated_V": V, "exponent": exponent}

    def _valve(self, link: Link) -> tuple[str, dict[str, Any]]:
        line, options = link.line, self._options
        diameter = line.positive(3, "diameter") * options.diameter
        zeta = _LOSS_SCALE * line.not_negative(6, "minor loss", 0.0)
        is_in_use = link.status == "ACTIVE" or (link.kind, link.status) == ("GPV", "OPEN")
        if link.kind in _NOT_MODELLED and is_in_use:
            raise line.error(f"'{line.id}' is a {_NOT_MODELLED[link.kind]} valve ({link.kind}), which is not modelled.")
        if link.kind not in _REGULATING or link.status == "OPEN":
            zeta = _LOSS_SCALE * link.setting if is_in_use else zeta
            return "Pipe", {"length": 0.0, "diameter": diameter, "zeta": zeta}
        given = {"Kv": pi / 4 * diameter**2 * sqrt(2e5 / (_KV_DENSITY * zeta))} if zeta else {}
        if link.kind == "FCV":
            return _REGULATING[link.kind], given | {"set_m": self._density * link.setting * options.flow}
        return _REGULATING[link.kind], given | {"set_p": self.pressure(link.setting * options.pressure)}


def _check_valve_against(channel: Component, link: Link) -> Iterator[Component]:
    """Lets the flow pass only from the link's end to its start. Turning the link round would change its flow's sign.

    The valve stands at the end, so that while it is shut the link has the higher of the two heads, and no vacuum.
    """
    between = _type("Plenum")(f"{link.name}_end", z=link.end.elevation)
    valve = _type("Pipe")(f"{link.name}_check", length=0, diameter=1, one_way=True)
    channel._joined["outlet"] = between.name, ""
    valve._joined = {"inlet": (link.end.name, ""), "outlet": (between.name, "")}
    yield from (between, valve)


@cache
def _type(name: str) -> type[Component]:
    return component_type(name, "")
