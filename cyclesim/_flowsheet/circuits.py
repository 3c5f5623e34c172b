"""Which fluid flows where, and which circuits are closed.

Streams that hold one fluid, since nothing mixes or reacts between them, form a region. The regions are the
nodes of a directed graph, whose connected parts are the circuits. A whole cooling network is one point of it.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field

import networkx as nx
import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from .._errors import InputError, SpecificationError, listing
from .._fluids.gas import GasMixture
from .._fluids.species import Species, in_order
from .._fluids.state import Fluid
from .channel import Channel
from .component import FLUID, Component
from .flowsheet import Flowsheet, path_of
from .points import Node
from .preview import preview_transfers
from .transfers import Reaction, Transfer


@dataclass(eq=False)
class _Region:
    name: str
    given: dict[str, Fluid] = field(default_factory=dict)
    """The fluids set here, by their paths."""
    converter: Component | None = None
    gains: frozenset[Species] = frozenset()
    """What is moved into or out of the flow that enters it, or reacts there."""
    is_network: bool = False
    has_pressure: bool = False
    origins: set[Fluid] = field(default_factory=set)
    species: frozenset[Species] | None = None
    """Those of a mixture whose composition is to be solved."""


@dataclass
class Circuits:
    """All by the names of streams and nodes. A circuit is known by its number."""

    fluid: dict[str, Fluid]
    supplied: dict[str, Fluid]
    """What enters from outside, where that differs from the point's own fluid."""
    circuit: dict[str, int]
    closed: set[int]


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
    parts = csgraph.connected_components(sparse.coo_array((np.ones(len(joined)), ends), (len(nodes),) * 2), False)[1]
    firsts = np.unique(parts, return_index=True)[1]
    return dict(zip(nodes, (nodes[first] for first in firsts[parts].tolist()), strict=True))


def trace_circuits(sheet: Flowsheet) -> Circuits:
    survey = _Survey(sheet)
    region_of = survey.regions()
    feeds: nx.DiGraph[_Region] = nx.DiGraph()
    feeds.add_nodes_from(region_of[point] for point in survey.same)
    feeds.add_edges_from((region_of[source], region_of[target]) for source, target in survey.feeds)
    feeds.remove_edges_from(list(nx.selfloop_edges(feeds)))
    fluids: dict[_Region, Fluid] = {}
    for part in nx.weakly_connected_components(feeds):
        fluids |= _fluids_of([region for region in feeds if region in part], feeds)
    mass_flows = nx.Graph(feeds)
    mass_flows.add_edges_from((region_of[one], region_of[other]) for one, other in survey.exchanges)
    circuit_of = {region: n for n, part in enumerate(nx.connected_components(mass_flows)) for region in part}
    return Circuits(
        {point: fluids[region] for point, region in region_of.items()},
        _supplies(sheet, survey.open_points, region_of),
        {point: circuit_of[region] for point, region in region_of.items()},
        set(circuit_of.values()) - {circuit_of[region_of[point]] for point in survey.open_points},
    )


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
                    self._gains[outlet] |= _species_in(own[drain] for drain in outlets if drain in own)
            if not ((donor and outlets) or side in changed):
                self.open_points += inlets + outlets
            is_kept = len(inlets) == 1 and not (converts or own or side in changed)
            if inlets and mixed and (is_kept or component.bypassed):
                self.same.add_edge(inlets[0], mixed[0])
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

    def regions(self) -> dict[str, _Region]:
        """That of each stream and node, with what is given there."""
        order = {point: position for position, point in enumerate(self.same)}
        region_of: dict[str, _Region] = {}
        for points in nx.connected_components(self.same):
            region_of |= dict.fromkeys(points, _Region(min(points, key=order.__getitem__)))
        region_of |= {node: region_of[first] for node, first in self._network_of.items()}
        for component in self._sheet.components.values():
            if isinstance(component, Node):
                region, settings = region_of[component.name], component._settings
                region.is_network = True
                region.has_pressure |= component.is_open or "p" in settings
                if FLUID in settings:
                    region.given[f"{component.name}.{FLUID}"] = settings[FLUID].fluid
            elif not isinstance(component, Channel):
                for port, fluid in component._given_fluids():
                    path = path_of(component, f"{port}.{FLUID}")
                    region_of[self._sheet.stream_at(component, port)].given[path] = fluid
        for point, component in self._converters.items():
            region_of[point].converter = component
        for point, species in self._gains.items():
            region_of[point].gains |= species
        return region_of


def _fluids_of(regions: list[_Region], feeds: "nx.DiGraph[_Region]") -> dict[_Region, Fluid]:
    """The fluid in each of some regions that feed each other."""
    given = {fluid for region in regions for fluid in region.given.values()}
    if len(given) == 1 and not any(region.converter or region.gains for region in regions):
        return dict.fromkeys(regions, given.pop())
    for region in regions:
        region.origins = set(region.given.values())
    while any([_spread(region, list(feeds.pred[region])) for region in regions]):  # noqa: C419 (each takes its turn)
        pass
    for region in sorted(regions, key=lambda region: bool(feeds.pred[region])):
        _require_one_fluid(region, regions, is_fed=bool(feeds.pred[region]))
    for region in regions:
        if region.species is not None:
            _require_gases(region, list(feeds.pred[region]))
    mixed = {fluid for region in regions if region.species is not None for fluid in region.origins}
    return {region: _fluid_in(region, mixed) for region in regions}


def _fluid_in(region: _Region, mixed: set[Fluid]) -> Fluid:
    if region.species is not None:
        return GasMixture(in_order(region.species))
    fluid = next(iter(region.origins))
    return fluid.as_gas if fluid in mixed else fluid


def _spread(region: _Region, upstream: list[_Region]) -> bool:
    """Take in what flows from upstream; say whether that changed anything."""
    before = len(region.origins), region.species
    region.origins.update(*(other.origins for other in upstream))
    if not upstream and not region.origins and region.gains:  # it has only what is moved to it
        region.origins.add(GasMixture.of(dict.fromkeys(region.gains, 1.0)))
    varies = region.converter is not None or any(other.species is not None for other in upstream)
    varies |= bool(region.gains and region.origins) and len(region.gains | _species_in(region.origins)) > 1
    if varies or len({fluid.as_gas for fluid in region.origins}) > 1:
        species = region.gains.union(
            _species_in(region.given.values()),
            *(_species_in(other.origins) if other.species is None else other.species for other in upstream),
        )
        region.species = (region.converter and region.converter.species_leaving(species)) or species
    return before != (len(region.origins), region.species)


def _species_in(fluids: Iterable[Fluid]) -> frozenset[Species]:
    return frozenset(species for fluid in fluids for species in fluid.composition or ())


def _require_one_fluid(region: _Region, regions: list[_Region], is_fed: bool) -> None:
    if not region.origins and region.is_network and not (region.has_pressure or is_fed):
        raise SpecificationError(f"The part with {region.name} has no pressure boundary, and no fluid. Join it to one.")
    if not region.origins:
        raise InputError(f"No fluid is given for {region.name}. Set one, as in '{region.name}.fluid': 'water'.")
    if region.given and not region.is_network and len(region.origins) > 1:
        names = listing(f"{path} ({fluid.name})" for other in regions for path, fluid in other.given.items())
        raise InputError(f"The stream at {region.name} cannot be more than one fluid, yet it is fixed by {names}.")


def _require_gases(region: _Region, upstream: list[_Region]) -> None:
    reacts = region.converter or region.gains or any(other.species is not None for other in upstream)
    all_real = all(fluid.boils for fluid in region.origins)
    if any(fluid.composition is None for fluid in region.origins) or (all_real and not reacts):
        raise InputError(
            f"{listing(sorted(fluid.name for fluid in region.origins))} cannot mix or react at {region.name}. "
            "Only gas mixtures can, and water that joins one; write a gas as 'air' or as a table, such as { N2 = 1 }, "
            "and another fuel by its analysis, as { model = 'fuel', C = …, H = …, lhv = … }."
        )


def _supplies(sheet: Flowsheet, open_points: list[str], region_of: dict[str, _Region]) -> dict[str, Fluid]:
    supplied = {}
    for point in open_points:
        region, node = region_of[point], sheet.components.get(point)
        if region.species is not None and region.given:
            own = node._settings.get(FLUID) if node else None
            supplied[point] = own.fluid if own else next(iter(region.given.values()))
    return supplied
