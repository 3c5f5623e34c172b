"""From an EPANET input file to a flowsheet."""

import os
import warnings
from collections.abc import Callable, Iterable, Iterator
from typing import Protocol

from ..._errors import CyclesimError, InputError, InputWarning, listing
from ..._flowsheet.flowsheet import Flowsheet
from ..text import as_path, read_text
from .equipment import Equipment
from .links import Link, PressureSwitch, apply_controls, read_links
from .nodes import Node, read_nodes
from .options import Options
from .sections import Line, Sections, split_sections

_MOST_SWITCHINGS = 20


class Solution(Protocol):
    def __getitem__(self, path: str, /) -> float: ...


def read_epanet(path: str | os.PathLike[str], solve: Callable[[Flowsheet], Solution]) -> Flowsheet:
    """The network at time zero. `solve` is called only if a control watches a junction's pressure."""
    file = os.fspath(path)
    sections = split_sections(read_text(path), file)
    options = Options(sections)
    nodes = read_nodes(sections, options)
    links = read_links(sections, nodes, options)
    _require_a_network(file, nodes, links)
    switches, waiting = apply_controls(sections["CONTROLS"], links, nodes, options)
    equipment = Equipment(options)

    def flowsheet() -> Flowsheet:
        return _flowsheet(as_path(path).stem, equipment, nodes, links)

    omissions = [*options.omissions, *_omissions(sections, nodes, waiting)]
    if switches:
        omissions.append(_settle(switches, equipment, lambda: solve(flowsheet())))
    sheet = flowsheet()
    sheet.positions = dict(_positions(sections["COORDINATES"], nodes))
    sheet.omissions = tuple(f"{as_path(path).name}: {omission}." for omission in omissions)
    for omission in sheet.omissions:
        warnings.warn(omission, InputWarning, stacklevel=3)
    return sheet


def _require_a_network(file: str, nodes: dict[str, Node], links: dict[str, Link]) -> None:
    if not links:
        raise InputError(f"{file}: it has no [PIPES], [PUMPS] or [VALVES].")
    if all(node.level is None for node in nodes.values()):
        raise InputError(f"{file}: it has no [RESERVOIRS] or [TANKS], so no pressure is known.")
    joined = {end.line.id for link in links.values() for end in (link.start, link.end)}
    for node in nodes.values():
        if node.line.id not in joined and node.level is None:
            raise node.line.error(f"no link joins the junction '{node.line.id}'.")


def _flowsheet(name: str, equipment: Equipment, nodes: dict[str, Node], links: dict[str, Link]) -> Flowsheet:
    sheet = Flowsheet(name)
    made = [(node.line, equipment.node(node)) for node in nodes.values()]
    made += [(link.line, component) for link in links.values() for component in equipment.link(link)]
    for line, component in made:
        if sheet.components.setdefault(component.name, component) is not component:
            raise line.error(f"'{line.id}' would be called {component.name}, and so would another. Change its ID.")
    return sheet


def _settle(switches: list[PressureSwitch], equipment: Equipment, solve: Callable[[], Solution]) -> str:
    """Solve and switch, as EPANET does, until no control changes its link. Returns what the user should know."""
    subject = f"the controls that watch the pressure at {_some(switch.node.line.id for switch in switches)}"
    for _ in range(_MOST_SWITCHINGS):
        try:
            solution = solve()
        except InputError:
            raise
        except CyclesimError:
            return f"{subject} could not be applied, as the network does not solve"
        before = [(switch.link.status, switch.link.setting) for switch in switches]
        for switch in switches:
            if switch.acts_at(equipment.level(solution[f"{switch.node.name}.p"])):
                switch.link.apply(switch.action)
        if before == [(switch.link.status, switch.link.setting) for switch in switches]:
            return f"{subject} were applied as the file was read, and do not act on later changes"
    return f"{subject} switch on and off without end, and were left as they last stood"


def _omissions(sections: Sections, nodes: dict[str, Node], waiting: list[Line]) -> Iterator[str]:
    if emitters := [line.id for line in sections["EMITTERS"] if line.value(1, "emitter's coefficient")]:
        yield f"emitters are not modelled, so none flows at {_some(emitters)}"
    if leaks := [line.id for line in sections["LEAKAGE"] if line.value(1, "area") or line.value(2, "expansion", 0.0)]:
        yield f"leakage is not modelled, so none leaves {_some(leaks)}"
    if rules := [" ".join(line.words[1:]) for line in sections["RULES"] if line.says(0, "RULE")]:
        yield f"rules act only after time zero, and are left out: {_some(rules)}"
    if waiting:
        yield f"controls that act after time zero are left out: those of {_some(line.words[1] for line in waiting)}"
    if with_curves := [line.words[1] for line in sections["ENERGY"] if line.says(0, "PUMP") and line.says(2, "EFFI")]:
        yield f"efficiency curves are not modelled, so the power of {_some(with_curves)} has the global efficiency"
    if strays := [line.id for line in sections["COORDINATES"] if line.id not in nodes]:
        yield f"[COORDINATES] places {_some(strays)}, which the network does not have"


def _positions(lines: list[Line], nodes: dict[str, Node]) -> Iterator[tuple[str, tuple[float, float]]]:
    for line in lines:
        line.require("ID, x, y")
        if line.id in nodes:
            yield nodes[line.id].name, (line.value(1, "x"), line.value(2, "y"))


def _some(ids: Iterable[str]) -> str:
    return listing(dict.fromkeys(f"'{one}'" for one in ids), most=5)
