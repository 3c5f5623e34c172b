"""Recognising the common ways of drawing a plant wrongly, from the equations that conflict."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import permutations
from typing import NamedTuple

import networkx as nx
import numpy as np

from .._errors import listing
from .._flowsheet.channel import Channel
from .._flowsheet.component import Component
from .._flowsheet.flowsheet import Flowsheet, Place
from .._flowsheet.plant import PLANT
from .._flowsheet.points import Node, Stream
from .._flowsheet.typed import setting_at, wording_of
from .._quantities.dimensions import POWER
from .._quantities.dimensions import PRESSURE as PRESSURE_DIMENSION
from .candidates import Given, variables_in
from .evaluator import Evaluator
from .groups import groups_of
from .kinds import FLOW, PRESSURE, UNKNOWN
from .layout import Floats, Mask
from .parts import ValuePart
from .system import System

_MOST_COMPARED = 100

Side = tuple[str, str]
"""A component, and one of the ways through it."""


class Line(NamedTuple):
    """A stream, with the variables of its pressure, its enthalpy or temperature, and its flow."""

    element: int
    source: Side
    target: Side
    p: int
    state: int
    m: int


class Shape(NamedTuple):
    words: str
    """What is wrong, to follow a colon, and then what to add."""
    first: Sequence[Given] = ()
    """What is likeliest to be freed."""
    needs_rise: bool = False
    """Whether it is a rise in pressure that is missing, for which freeing a loss is no help."""
    is_exclusive: bool = False
    """Whether only what is `first` can help."""


def lines_of(sheet: Flowsheet, system: System) -> list[Line]:
    lines = []
    for source, outlet, target, inlet in sheet.connections():
        ends = [(sheet.components[name], port) for name, port in ((source, outlet), (target, inlet))]
        if not any(isinstance(component, Channel) for component, _ in ends):
            element = system.layout.number[sheet.stream_at(*ends[0 if outlet else 1])]
            sides = [(one.name, getattr(one._port(port), "side", "")) for one, port in ends]
            variables = system.root[system.layout.base[element] + np.array([PRESSURE, UNKNOWN, FLOW])]
            lines.append(Line(element, sides[0], sides[1], *variables.tolist()))
    return lines


def value_at(system: System, z: Floats, element: int, name: str) -> float:
    layout = system.layout
    family = layout.family(element)
    if name in family.kind.slots:
        return float(z[system.root[layout.base[element] + family.kind.slots[name]]])
    groups = list(groups_of(layout, family, ValuePart(name), np.array([element])))
    evaluator = Evaluator(groups, system.root, None, system.flashes)
    evaluator.plan()(z)
    return float(evaluator.outputs[0])


def exchange_words(name: str, sides: Sequence[str]) -> str:
    return f"exchange {name}.{sides[0]} and {name}.{sides[1]} in the paths"


def reversed_sides(system: System, z: Floats, elements: Sequence[int]) -> list[str]:
    """A sentence on the first of these exchangers whose hot stream enters the colder, if there is one."""
    layout = system.layout
    for element in elements:
        family = layout.family(element)
        inlets = [inlet for inlet in family.kind.type.heat_flow if inlet in family.links]
        if len(inlets) == 2:
            hot, cold = (value_at(system, z, int(family.links[i][element - family.first, 0]), "T") for i in inlets)
            if hot < cold:
                sides = [family.kind.type._declared_ports[inlet].side for inlet in inlets]
                return [f"If its sides are swapped, {exchange_words(layout.names[element], sides)}."]
    return []


def with_sides_swapped(sheet: Flowsheet, name: str) -> tuple[Flowsheet, list[str]] | None:
    """A copy in which an exchanger's streams have changed places, and its two sides; None for other components."""
    original = sheet.components.get(name)
    if original is None or None in original.heat_flow:
        return None
    sides = [original._declared_ports[str(inlet)].side for inlet in original.heat_flow]
    other = {f"{a}_{end}": f"{b}_{end}" for a, b in permutations(sides) for end in ("inlet", "outlet")}
    if not other.keys() <= original._joined.keys():
        return None
    swapped = sheet.copy()
    for component in swapped.components.values():
        joined = {p: (far, other.get(its, its) if far == name else its) for p, (far, its) in component._joined.items()}
        component._joined = {other.get(p, p) if component.name == name else p: end for p, end in joined.items()}
    return swapped, sides


def _may_raise_pressure(component: Component) -> bool:
    is_own_machine = component._does_work() and not component._is_built_in()
    return component.compresses_vapour or component.pumps_liquid or is_own_machine


class Conflict:
    """Some `rows` that say more than their unknowns can meet."""

    def __init__(self, sheet: Flowsheet, system: System, rows: Mask) -> None:
        self._sheet, self._system, self._held = sheet, system, variables_in(system, rows)
        self._rows, self._places = rows, dict[Given, Place]()
        self._lines = lines_of(sheet, system)
        self._involved = {system.layout.names[element] for element in np.unique(system.row_element[rows]).tolist()}

    def shape(self, givens: list[Given]) -> Shape:
        """`givens` are those that bear on the conflict."""
        layout = self._system.layout
        self._places = {one: layout.place(one.variable) for one in givens[:_MOST_COMPARED] if one.variable is not None}
        searches = [self._circuits, self._rings, self._between_fixed_pressures]
        if self._held[[variable for line in self._lines for variable in (line.state, line.m)]].any():
            del searches[1:]
        searches += [self._frozen_flows, self._sizes, self._rivals, self._flows]
        found = next((shape for search in searches for shape in search()), None)
        if found is None and not givens:
            return Shape(f"{self._system.describe(int(self._rows.argmax()))} conflicts with the other equations")
        return found or Shape(f"{givens[0].label} is in conflict, since it follows from the rest")

    def _extensive(self, of_streams: bool) -> list[Given]:
        places = self._places.items()
        return [
            g for g, p in places if p.quantity.dimension.extensive and (p.quantity.name in ("m", "V")) == of_streams
        ]

    def _differences(self) -> list[Given]:
        """Ratios first, since a loss is seldom what gives."""
        found = [one for one, place in self._places.items() if place.quantity.dimension is not PRESSURE_DIMENSION]
        return sorted(found, key=lambda one: self._places[one].quantity.name != "pr")

    def _frozen_flows(self) -> Iterator[Shape]:
        if self._sheet.design is not None and (flows := self._extensive(of_streams=True)):
            sizes = [one for one in self._extensive(of_streams=False) if one.path.startswith(f"{PLANT}.")]
            yield Shape(
                f"off design the hardware decides what passes, which conflicts with {flows[0].label}", flows[:2] + sizes
            )

    def _sizes(self) -> Iterator[Shape]:
        powers = [one for one in self._extensive(of_streams=False) if self._places[one].quantity.dimension is POWER]
        sizes = [*powers, *self._extensive(of_streams=True)]
        if powers and len(sizes) > 1:
            yield Shape(f"{listing([one.label for one in sizes], most=3)} conflict, since each sets the size", sizes)

    def _rivals(self) -> Iterator[Shape]:
        """A stream's state, and how well the component that it leaves works; or a plenum's pressure and demand."""
        layout = self._system.layout
        for given, place in self._places.items():
            cls = layout.family(layout.number[place.element]).kind.type
            is_plenum = issubclass(cls, Node) and not cls.is_open and place.quantity.name == "p"
            source = place.element if is_plenum else place.element.rpartition(".")[0]
            rivals = [
                one
                for one, its in self._places.items()
                if its.element == source and one is not given and one.label == one.path and not its.quantity.twin
            ]
            if is_plenum:
                yield Shape(f"{given.label} is in conflict, since the flows through {source} set it", [given, *rivals])
            elif rivals and issubclass(cls, Stream):
                words = f"{given.label} conflicts with {listing([one.label for one in rivals], most=2)}"
                yield Shape(f"{words}, by which it is set already", [given, *rivals])

    def _flows(self) -> Iterator[Shape]:
        if len(flows := self._extensive(of_streams=True)) > 1:
            yield Shape(
                f"{listing([one.label for one in flows], most=3)} conflict, since one follows from the rest", flows
            )

    def _circuits(self) -> Iterator[Shape]:
        """A closed one needs something that raises its pressure, and something that lowers it."""
        layout, components = self._system.layout, self._sheet.components
        for circuit in sorted(layout.circuits.closed):
            lines = [line for line in self._lines if layout.circuits.circuit[layout.names[line.element]] == circuit]
            members = [components[name] for name in dict.fromkeys(line.source[0] for line in lines)]
            if not any(self._held[line.p] for line in lines) or any(not one._declared_ports for one in members):
                continue
            place = f"the pressure in the circuit of {listing([member.name for member in members], most=4)}"
            if not any(map(_may_raise_pressure, members)):
                yield Shape(f"nothing raises {place}. Add a Pump or a Compressor", needs_rise=True)
            elif all(one._is_built_in() and ("pr" not in one._declared or _may_raise_pressure(one)) for one in members):
                yield Shape(f"nothing lets down {place}. Add a Valve or a Turbine")

    @cached_property
    def _ties(self) -> "nx.DiGraph[int | Side]":
        """The streams whose pressures conflict, joined through the components that tie them together."""
        graph: nx.DiGraph[int | Side] = nx.DiGraph()
        held = [line for line in self._lines if self._held[line.p]]
        for side in dict.fromkeys(end for line in held for end in (line.source, line.target)):
            near = [line for line in held if side in (line.source, line.target)]
            if side[0] in self._involved or len({line.p for line in near}) == 1:
                graph.add_edges_from(
                    (line.element, side) if line.target == side else (side, line.element) for line in near
                )
        return graph

    def _rings(self) -> Iterator[Shape]:
        """Round a ring the changes in pressure must add up to nothing."""
        graph = self._ties
        for ring in nx.cycle_basis(graph.to_undirected()):
            if any(isinstance(node, tuple) and node[0] in self._involved for node in ring):
                within, sides = graph.subgraph(ring), sorted(node for node in ring if isinstance(node, tuple))
                forks = [side[0] for side in sides if within.out_degree(side) == 2]
                joins = [side[0] for side in sides if within.in_degree(side) == 2]
                if forks:
                    words = (
                        f"the branches from {forks[0]} to {joins[0]} must lose the same pressure, and nothing takes up "
                        "their difference. Put a Valve in the one that loses less"
                    )
                else:
                    words = f"every change in pressure is fixed round the circuit of {listing(dict(sides), most=4)}"
                yield Shape(words, self._differences(), is_exclusive=True)

    def _between_fixed_pressures(self) -> Iterator[Shape]:
        layout, graph, components = self._system.layout, self._ties, self._sheet.components
        own = {line.element: int(layout.base[line.element]) + PRESSURE for line in self._lines}
        fixed = {element: layout.values[p] for element, p in own.items() if element in graph and layout.fixed[p]}
        wording = wording_of(self._sheet)

        def at(element: int) -> str:
            path = layout.path(layout.place(own[element]))
            return f"{path} ({wording.setting(fixed[element], PRESSURE_DIMENSION, setting_at(self._sheet, path))})"

        for start, end in permutations(list(fixed)[:6], 2):
            if nx.has_path(graph, start, end):
                way = [components[node[0]] for node in nx.shortest_path(graph, start, end) if isinstance(node, tuple)]
                span = f"from {at(start)} to {at(end)}"
                if fixed[end] > fixed[start] and not any(map(_may_raise_pressure, way)):
                    yield Shape(f"nothing raises the pressure {span}. Add a Pump or a Compressor", needs_rise=True)
                elif fixed[end] < fixed[start] and not any("pr" in component._declared for component in way):
                    yield Shape(f"nothing takes up the fall in pressure {span}. Add a Valve")
                else:
                    yield Shape(f"the change in pressure {span} is set twice", self._differences()[:2])
        for higher, lower in permutations(list(fixed)[:6], 2):
            common = nx.descendants(graph, higher) & nx.descendants(graph, lower)
            joins = sorted(node[0] for node in common if isinstance(node, tuple) and graph.in_degree(node) > 1)
            if joins and fixed[higher] >= fixed[lower]:
                words = f"the streams that meet in {joins[0]} must have one pressure, but {at(higher)} and {at(lower)}"
                yield Shape(f"{words} each set it. Put a Valve in the higher")
