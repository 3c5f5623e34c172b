"""Everything that owns variables or equations: components, the streams between them, and links."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import chain
from operator import attrgetter
from typing import Any

from .._errors import InputError, suggestion
from .._expressions import constant
from .._flowsheet.changes import fixed_twice
from .._flowsheet.channel import Channel
from .._flowsheet.circuits import Circuits, sides, trace_circuits
from .._flowsheet.component import FLUID, Component
from .._flowsheet.declarations import Option, all_of, membership
from .._flowsheet.flowsheet import Flowsheet, Place, path_of
from .._flowsheet.formula import Formula
from .._flowsheet.named_formula import VALUE
from .._flowsheet.plant import GIVERS, PLANT, ROLES, TAKERS
from .._flowsheet.points import Node, Stream
from .._flowsheet.roles import RELATION
from .._flowsheet.wiring import require_complete
from .._quantities.conditions import Equations
from .._quantities.settings import FREE, Link

_OF_NETWORKS = (Channel, Node)


class Relation(Component):
    """A link, or an equation of the user's."""

    formula = Option("the equation without its paths, so that equations of one shape are traced once")
    terms = Option("the quantity that each of its paths ends in")

    def equations(self) -> Equations:
        owners = self._scope.partners("owners")
        values = [owner._scope.named(name) for owner, name in zip(owners, self.terms, strict=True)]
        for name, value in zip(self.terms, values, strict=True):
            if value is None:
                raise InputError(f"the {name} that it refers to is not given")
        yield RELATION, self.formula.residual(values, constant)


@dataclass
class Elements:
    circuits: Circuits
    owners: list[Component] = field(default_factory=list)
    links: dict[str, dict[str, list[str]]] = field(default_factory=lambda: defaultdict(dict))
    """For each element, what its ports and partnerships lead to. A channel's ends are not repeated here."""
    wanted: dict[str, set[str]] = field(default_factory=lambda: defaultdict(set))
    paths: dict[tuple[str, str], str] = field(default_factory=dict)
    """The user's own path for what was set on a stream."""
    far_ends: dict[str, str] = field(default_factory=dict)
    """The inlet that each stream enters."""


def gather_elements(sheet: Flowsheet, wanted: Collection[Place] = ()) -> Elements:
    require_complete(sheet)
    elements = Elements(trace_circuits(sheet), _in_force(sheet))
    equipment = [c for c in sheet.components.values() if not isinstance(c, _OF_NETWORKS)]
    relations = list(_relations(sheet, [*elements.owners, *sheet.formulas.values()]))
    _add_streams(sheet, elements, equipment)
    _add_levels(sheet, elements)
    _add_partners(sheet, elements, equipment)
    for name, formula in relations:
        wanted = [*wanted, *_add_formula(sheet, elements, Relation._blank(name), formula, name)]
    wanted = [*wanted, *_add_named_formulas(sheet, elements, {place.element for place in wanted})]
    for place in wanted:
        elements.wanted[place.element].add(place.quantity.name)
    return elements


def settings_of(owners: Iterable[Component]) -> Iterator[Any]:
    """The values of all their settings, with no loop in Python: there may be 100,000."""
    return chain.from_iterable(map(dict.values, map(attrgetter("_settings"), owners)))


def _in_force(sheet: Flowsheet) -> list[Component]:
    return [
        owner._without_operating_settings() if owner._options and isinstance(owner, Channel) and owner.closed else owner
        for owner in (*sheet.components.values(), sheet.plant)
    ]


def _add_formula(sheet: Flowsheet, elements: Elements, owner: Component, formula: Formula, within: str) -> list[Place]:
    """Add an element that works out a formula, and return the quantities that it reads."""
    try:
        places = [sheet.place(path) for path in formula.paths]
    except InputError as error:
        raise InputError(f"In {within}: {error}") from None
    owner._options = {"formula": replace(formula, paths=()), "terms": tuple(place.quantity.name for place in places)}
    elements.owners.append(owner)
    elements.links[owner.name]["owners"] = [place.element for place in places]
    return places


def _add_named_formulas(sheet: Flowsheet, elements: Elements, used: Collection[str]) -> list[Place]:
    """Returns what is read by those that join the equations, because they are fixed or `used` by one."""
    wanted, definitions = [], sheet.definitions()
    for name, named in sheet.formulas.items():
        owner = type(named)._blank(name)
        owner._settings, elements.paths[name, VALUE] = named._settings, name
        if name not in definitions:
            elements.owners.append(owner)
            continue
        formula = definitions[name].expanded(definitions)
        places = _add_formula(sheet, elements, owner, formula, f"the formula {name}")
        if name in used or named._settings.get(VALUE, FREE) is not FREE:
            if formula.totals:
                raise InputError(f"{name} has a total() over operating cases, so no equation can hold it.")
            wanted += places
    return wanted


def _add_streams(sheet: Flowsheet, elements: Elements, equipment: list[Component]) -> None:
    streams: dict[str, Component] = {}
    for component in equipment:
        for port in component._port_names():
            name, declaration = sheet.stream_at(component, port), component._port(port)
            assert declaration is not None
            if name in sheet.components:
                raise InputError(f"'{name}' is both a component and a port; rename the component.")
            streams.setdefault(name, Stream._blank(name))
            elements.links[component.name].setdefault(declaration.name, []).append(name)
            node, its_port = component._joined[port]
            if declaration.is_inlet and its_port:
                elements.far_ends[name] = f"{component.name}.{port}"
            if not its_port:
                elements.links[name]["from node" if declaration.is_inlet else "to node"] = [node]
    for component in equipment:
        for key, setting in component._settings.items():
            port, _, name = key.partition(".")
            if name and name != FLUID and setting is not FREE:
                stream, path = streams[sheet.stream_at(component, port)], path_of(component, key)
                name = getattr(stream._quantity(name), "name", name)
                if isinstance(setting, Link) and name in stream._settings:
                    raise fixed_twice(elements.paths[stream.name, name], path)
                if stream._settings.setdefault(name, setting) != setting:
                    raise fixed_twice(elements.paths[stream.name, name], path)
                elements.paths.setdefault((stream.name, name), path)
    elements.owners += streams.values()
    feeding = {links["to node"][0]: name for name, links in elements.links.items() if "to node" in links}
    for links in elements.links.values():
        if "from node" in links and links["from node"][0] in feeding:
            links["fed by"] = [feeding[links["from node"][0]]]


def _add_levels(sheet: Flowsheet, elements: Elements) -> None:
    """Link each stream that enters a node to the node that its line began at, if either has a height."""
    for name, links in elements.links.items():
        if "to node" in links:
            stream, seen = name, set()
            while stream not in seen and "from node" not in elements.links.get(stream, {}):
                seen.add(stream)
                inlets = (ins for ins, outs in sides(sheet, sheet.split(stream)[0]).values() if stream in outs and ins)
                stream = next(inlets, [stream])[0]
            start = elements.links.get(stream, {}).get("from node", [])
            if start and any("z" in sheet.components[node]._settings for node in start + links["to node"]):
                links["level"] = start
                if basins := [one for one in seen if _leaves_a_basin(sheet, one)]:
                    links["in a basin" if name in basins else "past a basin"] = start


def _leaves_a_basin(sheet: Flowsheet, stream: str) -> bool:
    component, port = sheet.split(stream)
    return getattr(component._port(port), "is_basin", False)


def _add_partners(sheet: Flowsheet, elements: Elements, equipment: list[Component]) -> None:
    links = elements.links
    for holder in equipment:
        holder_class: type = type(holder)
        for wanted in all_of(holder_class):
            links[holder.name][wanted.link] = [one.name for one in equipment if isinstance(one, wanted.of)]
        for name, option in holder._members().items():
            place, members = f"{holder.name}.{name}", list(getattr(holder, name))
            if not members or option.count not in (None, len(members)):
                raise InputError(f"{place} must name {option.count or 'one or more'} components.")
            for position, member in enumerate(members):
                if not isinstance(sheet.components.get(member), option.of):
                    fitting = [n for n, c in sheet.components.items() if isinstance(c, option.of)]
                    raise InputError(
                        f"{place}: there is no {option.of.__name__} '{member}'.{suggestion(member, fitting)}"
                    )
                holders = links[member].setdefault(membership(name, position if option.count else None), [])
                if holders and option.exclusive:
                    raise InputError(f"{member} is in both {holders[0]}.{name} and {place}; it can be in only one.")
                holders.append(holder.name)
            links[holder.name][name] = members
    working = [component for component in equipment if not component.bypassed]
    for role in ROLES:
        links[PLANT][role] = [c.name for c in working if getattr(type(c), role) is not getattr(Component, role)]
    pumps = {kind for kind in set(map(type, elements.owners)) if issubclass(kind, Channel) and kind._does_work()}
    in_networks = [c for c in elements.owners if type(c) in pumps] if pumps else []
    links[PLANT]["plant_power"] += [
        c.name for c in working + in_networks if c._does_work() and c.name not in links[PLANT]["plant_power"]
    ]
    _add_refrigerant_duties(elements, working)


def _add_refrigerant_duties(elements: Elements, equipment: list[Component]) -> None:
    circuits, links = elements.circuits, elements.links

    def circuit(component: Component, port: str | None) -> Any:
        return circuits.circuit[links[component.name][port][0]] if port else None

    refrigerants = {circuit(c, "inlet") for c in equipment if c.compresses_vapour} & circuits.closed
    links[PLANT] |= {GIVERS: [], TAKERS: []}
    for component in equipment:
        gives, takes = (circuit(component, port) in refrigerants for port in component.heat_flow)
        if gives != takes:
            links[PLANT][GIVERS if gives else TAKERS].append(component.name)


def _relations(sheet: Flowsheet, owners: list[Component]) -> Iterator[tuple[str, Formula]]:
    for component in owners if Link in map(type, settings_of(owners)) else ():
        if Link in map(type, component._settings.values()):
            for key, link in component._settings.items():
                if isinstance(link, Link) and ("." in key or not component.bypassed):
                    path = path_of(component, key)
                    yield (
                        f"the link of {path} to {link.path}",
                        Formula.linear(path, link.path, link.factor, link.offset),
                    )
    for text, formula in sheet.equations.items():
        yield f"the equation '{text}'", formula
