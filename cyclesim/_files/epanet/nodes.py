"""The junctions, reservoirs and tanks of an EPANET file, at time zero and in SI."""

from dataclasses import dataclass
from typing import Any

from .options import FOOT, Options
from .sections import Line, Sections

HEAD_TOLERANCE = 0.0005 * FOOT
"""In m. EPANET takes two heads so near for equal."""


@dataclass(slots=True)
class Node:
    """A junction has a `demand`, in m³/s. A tank or a reservoir has a `level` above its elevation."""

    line: Line
    name: str
    elevation: float
    demand: float = 0.0
    level: float | None = None
    is_full: bool = False
    is_empty: bool = False


def read_nodes(sections: Sections, options: Options) -> dict[str, Node]:
    nodes: dict[str, Node] = {}
    for section, read in (("JUNCTIONS", _junction), ("RESERVOIRS", _reservoir), ("TANKS", _tank)):
        for line in sections[section]:
            require_new(line, nodes)
            nodes[line.id] = read(line, component_name("node", line), options)
    multiplier = _read_demands(sections["DEMANDS"], nodes, options)
    for node in nodes.values():
        node.demand *= multiplier * options.flow
    return nodes


def component_name(prefix: str, line: Line) -> str:
    return f"{prefix}_{line.id.strip().replace('.', '_')}"


def require_new(line: Line, items: dict[str, Any]) -> None:
    if line.id in items:
        raise line.error(f"the ID '{line.id}' is already used in line {items[line.id].line.number}.")


def _junction(line: Line, name: str, options: Options) -> Node:
    line.require("ID, elevation, (demand), (pattern)")
    demand = line.value(2, "demand", 0.0) * options.factor(line, 3, options.usual_factor)
    return Node(line, name, line.value(1, "elevation") * options.length, demand)


def _reservoir(line: Line, name: str, options: Options) -> Node:
    line.require("ID, head, (pattern)")
    return Node(line, name, line.value(1, "head") * options.factor(line, 2, 1.0) * options.length, level=0.0)


def _tank(line: Line, name: str, options: Options) -> Node:
    if len(line.words) <= 3:  # as EPANET 1 wrote a reservoir
        return _reservoir(line, name, options)
    line.require("ID, elevation, level, least level, greatest level, diameter, (least volume), (curve), (overflow)")
    level, least, greatest = (line.not_negative(index, "level") * options.length for index in (2, 3, 4))
    if not least <= level <= greatest:
        raise line.error(f"the level, {line.words[2]}, must lie between {line.words[3]} and {line.words[4]}.")
    has_curve = line.words[7:8] not in ([], ["*"]) and bool(line.look_up(7, "curve", options.curves))
    has_limits = line.not_negative(5, "diameter") > 0 or has_curve
    overflows = len(line.words) > 8 and line.keyword(8, "overflow", ("YES", "NO")) == "YES"
    return Node(
        line,
        name,
        line.value(1, "elevation") * options.length,
        level=level,
        is_full=has_limits and not overflows and level >= greatest - HEAD_TOLERANCE,
        is_empty=has_limits and level <= least + HEAD_TOLERANCE,
    )


def _read_demands(lines: list[Line], nodes: dict[str, Node], options: Options) -> float:
    """Those listed here add up, and replace the junction's own. Returns the multiplier of all demands."""
    multiplier, listed = options.demand_multiplier, set()
    for line in lines:
        if line.says(0, "MULT") and line.id not in nodes:
            multiplier = line.positive(1, "multiplier")
            continue
        node = line.look_up(0, "junction", nodes)
        if node.level is not None:
            raise line.error(f"'{line.id}' is a tank or a reservoir, which has no demand.")
        if line.id not in listed:
            listed.add(line.id)
            node.demand = 0.0
        node.demand += line.value(1, "demand") * options.factor(line, 2, options.usual_factor)
    return multiplier
