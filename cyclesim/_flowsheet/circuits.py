"""Which fluid flows where, and which circuits are closed.

Streams that hold one fluid, since nothing mixes or reacts between them, form a region. The regions are the
nodes of a directed graph, whose connected parts are the circuits. A whole cooling network is one point of it.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from math import nan

import networkx as nx
import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from .._fluids.real.fitted_liquid import fitted
from .._fluids.species import Species
from .._fluids.state import Fluid
from .channel import Channel
from .component import FLUID, Component
from .declarations import GasModel
from .flowsheet import Flowsheet, path_of
from .points import Node
from .preview import preview_transfers
from .regions import Region, floors, fluids_of, species_in
from .transfers import Reaction, Transfer

_WORTH_A_FIT = 30
"""So many nodes of a real liquid cost more to flash than its properties cost to fit."""


@dataclass
class Circuits:
    """All by the names of streams and nodes. A circuit is known by its number."""

    fluid: dict[str, Fluid]
    supplied: dict[str, Fluid]
    """What enters from outside, where that differs from the point's own fluid."""
    circuit: dict[str, int]
    closed: set[int]
    floors: dict[tuple[str, str], float]
    """Of a stream's quantity: fixed below this, it could change which model stands for the stream's fluid."""
    has_fits: bool
    """Whether a fit stands for a real liquid anywhere."""


def sides(sheet: Flowsheet, component: Component) -> dict[str, tuple[list[str], list[str]]]:
    """The streams that enter and leave each side of a component."""
    found: dict[str, tuple[list[str], list[str]]] = defaultdict(lambda: ([], []))
    for name in component._port_names():
        port = component._port(name)
        assert port is not None
        found[port.side][not port.is_inlet].append(sheet.stream_at(component, name))
    return found


def cooling_networks(components: Collection[Component]) -> dict[str, str]:
    """For each node, the first of those that channels join it to. There may be 100,000, hence the arrays."""
    nodes = [component.name for component in components if isinstance(component, Node)]
    if not nodes:
        return {}
    number = {name: position for position, name in enumerate(nodes)}
    joined = [one._joined for one in components if isinstance(one, Channel) and len(one._joined) == 2]
    ends = tuple(np.array([number[ports[end][0]] for ports in joined], np.intp) for end in ("inlet", "outlet"))
    graph = sparse.coo_array((np.ones(len(joined)), ends), (len(nodes),) * 2)
    parts = csgraph.connected_components(graph, directed=False)[1]
    firsts = np.unique(parts, return_index=True)[1]
    return dict(zip(nodes, (nodes[first] for first in firsts[parts].tolist()), strict=True))


def trace_circuits(sheet: Flowsheet) -> Circuits:
    survey = _Survey(sheet)
    region_of = survey.regions()
    feeds: nx.DiGraph[Region] = nx.DiGraph()
    feeds.add_nodes_from(region_of[point] for point in survey.same)
    feeds.add_edges_from((region_of[source], region_of[target]) for source, target in survey.feeds)
    feeds.remove_edges_from(list(nx.selfloop_edges(feeds)))
    fluids = fluids_of(feeds)
    mass_flows = nx.Graph(feeds)
    mass_flows.add_edges_from((region_of[one], region_of[other]) for one, other in survey.exchanges)
    circuit_of = {region: n for n, part in enumerate(nx.connected_components(mass_flows)) for region in part}
    fits = _fitted_liquids(sheet, region_of, fluids) if sheet.fits_liquids else {}
    return Circuits(
        {point: fluids[region] for point, region in region_of.items()} | fits,
        _supplies(sheet, survey.open_points, region_of),
        {point: circuit_of[region] for point, region in region_of.items()},
        set(circuit_of.values()) - {circuit_of[region_of[point]] for point in survey.open_points},
        {name: floor for region in feeds for name, floor in floors(region, fluids[region]).items()},
        bool(fits),
    )


def _fitted_liquids(sheet: Flowsheet, region_of: dict[str, Region], fluids: dict[Region, Fluid]) -> dict[str, Fluid]:
    """The fit that stands for a real liquid at each node of a large network, if what is given there lies within it."""
    nodes_of: dict[Region, list[Component]] = {region: [] for region, fluid in fluids.items() if fluid.may_be_fitted}
    for name, region in region_of.items() if any(region.is_network for region in nodes_of) else ():
        if region in nodes_of and name in sheet.components:
            nodes_of[region].append(sheet.components[name])
    fits: dict[str, Fluid] = {}
    for region, nodes in nodes_of.items():
        if len(nodes) >= _WORTH_A_FIT:
            given = [(node._settings.get("p"), node._settings.get("T")) for node in nodes]
            numbers = [tuple(value if isinstance(value, float) else nan for value in pair) for pair in set(given)]
            if (fluid := fitted(fluids[region], numbers)) is not fluids[region]:
                fits |= {node.name: fluid for node in nodes}
    return fits


class _Survey:
    """How the streams and the cooling networks of a flowsheet pass mass to each other."""

    def __init__(self, sheet: Flowsheet) -> None:
        self._sheet, self._network_of = sheet, cooling_networks(sheet.components.values())
        self.same: nx.Graph[str] = nx.Graph()
        """Joins the points that share a fluid."""
        self.feeds: list[tuple[str, str]] = []
        """A point, and one that its fluid mixes into."""
        self.exchanges: list[tuple[str, str]] = []
        """Points between which mass passes, while each keeps a fluid of its own."""
        self.open_points: list[str] = []
        self._converters: dict[str, Component] = {}
        self._handled: set[str] = set()
        self._gains: dict[str, set[Species]] = defaultdict(set)
        self.same.add_nodes_from(self._network_of.values())
        for component in sheet.components.values():
            if isinstance(component, Node):
                self.open_points += [component.name] if component.is_open else []
            elif not isinstance(component, Channel):
                self._add_equipment(component)

    def _add_equipment(self, component: Component) -> None:
        of_side = sides(self._sheet, component)
        self.same.add_nodes_from(stream for inlets, outlets in of_side.values() for stream in inlets + outlets)
        own = {f"{component.name}.{port}": fluid for port, fluid in component._own_fluids().items()}
        transfers = preview_transfers(component)
        changed = self._add_transfers(transfers, of_side, own)
        converts = not component.bypassed and component.species_leaving(frozenset()) is not None
        for side, (inlets, outlets) in of_side.items():
            mixed = [outlet for outlet in outlets if outlet not in own]
            nx.add_star(self.same, mixed[:1] + mixed)
            donor, left = of_side[component._donor(side, changed)]
            self.exchanges += [(inlet, outlet) for inlet in donor for outlet in outlets]
            for outlet in left if len(mixed) < len(outlets) and not component.bypassed else ():
                if outlet not in own:
                    self._gains[outlet] |= species_in(own[drain] for drain in outlets if drain in own)
            if not ((donor and outlets) or side in changed):
                self.open_points += inlets + outlets
            is_kept = len(inlets) == 1 and not (converts or own or side in changed)
            if inlets and mixed and (is_kept or component.bypassed):
                self.same.add_edge(inlets[0], mixed[0])
                self._handled.update(() if component.bypassed or _only_divides(component) else mixed)
            else:
                self.feeds += [(inlet, outlet) for inlet in inlets for outlet in mixed[:1]]
            self._converters |= dict.fromkeys(mixed[:1] if converts else (), component)
        for port, (node, its_port) in component._joined.items():
            stream, declaration = f"{component.name}.{port}", component._port(port)
            if not its_port and declaration is not None and declaration.is_inlet:
                self.same.add_edge(self._network_of[node], stream)
            elif not its_port:
                self.feeds.append((stream, node))

    def _add_transfers(
        self, transfers: Iterable[object], of_side: dict[str, tuple[list[str], list[str]]], own: Collection[str]
    ) -> set[str]:
        """Returns the sides that they change."""
        changed: set[str] = set()
        for transfer in transfers:
            if isinstance(transfer, Transfer | Reaction):
                changed.update(transfer.sides)
                streams = [stream for side in transfer.sides for end in of_side[side] for stream in end]
                self.exchanges += [(streams[0], stream) for stream in streams]
                mixed = [outlet for side in transfer.sides for outlet in of_side[side][1] if outlet not in own]
                if isinstance(transfer, Reaction) or transfer.species is not None:
                    for outlet in mixed:
                        self._gains[outlet].update(
                            transfer.made if isinstance(transfer, Reaction) else filter(None, [transfer.species])
                        )
                else:
                    leaking = of_side[transfer.source][0][:1]
                    self.feeds += [(inlet, outlet) for inlet in leaking for outlet in mixed]
        return changed

    def regions(self) -> dict[str, Region]:
        """That of each stream and node, with what is given there."""
        order = {point: position for position, point in enumerate(self.same)}
        region_of: dict[str, Region] = {}
        for points in nx.connected_components(self.same):
            region_of |= dict.fromkeys(points, Region(min(points, key=order.__getitem__)))
        region_of |= {node: region_of[first] for node, first in self._network_of.items()}
        for component in self._sheet.components.values():
            if isinstance(component, Node):
                region, settings = region_of[component.name], component._settings
                region.is_network = True
                region.has_pressure |= component.is_open or "p" in settings
                if FLUID in settings:
                    region.given[f"{component.name}.{FLUID}"] = settings[FLUID].fluid
                if component._options:
                    region.models |= _gas_models(component)
            elif not isinstance(component, Channel):
                for port, fluid in component._given_fluids():
                    path = path_of(component, f"{port}.{FLUID}")
                    region_of[self._sheet.stream_at(component, port)].given[path] = fluid
                self._note_states(component, region_of)
        for point in self._handled:
            region_of[point].is_handled = True
        for point, component in self._converters.items():
            inlets = [name for name in component._joined if getattr(component._port(name), "is_inlet", False)]
            region_of[point].converter = component
            if "inlet" in inlets and len(inlets) > 1:
                region_of[point].carrier = region_of[self._sheet.stream_at(component, "inlet")]
        for point, species in self._gains.items():
            region_of[point].gains |= species
        return region_of

    def _note_states(self, component: Component, region_of: dict[str, Region]) -> None:
        """What is fixed at its ports, and the gas models that it chooses for its outlets."""
        for key, setting in component._settings.items():
            port, _, name = key.partition(".")
            if name and isinstance(setting, float) and port in component._joined:
                stream = self._sheet.stream_at(component, port)
                region_of[stream].fixed[stream, name] = setting
        for stream in (stream for _, outlets in sides(self._sheet, component).values() for stream in outlets):
            region_of[stream].models |= _gas_models(component)


def _gas_models(component: Component) -> set[str]:
    declared = component._declared_options
    return {name for name, is_on in component._options.items() if isinstance(declared[name], GasModel) and is_on}


def _only_divides(component: Component) -> bool:
    """Whether it is a splitter, which changes no state."""
    return all(port.is_inlet or port.numbered for port in component._declared_ports.values())


def _supplies(sheet: Flowsheet, open_points: list[str], region_of: dict[str, Region]) -> dict[str, Fluid]:
    supplied = {}
    for point in open_points:
        region, node = region_of[point], sheet.components.get(point)
        if region.species is not None and region.given:
            own = node._settings.get(FLUID) if node else None
            supplied[point] = own.fluid if own else next(iter(region.given.values()))
    return supplied
