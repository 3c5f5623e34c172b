"""Which fluid flows where, and which circuits are closed."""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from .._errors import InputError, SpecificationError, listing
from .._fluids.gas import GasMixture
from .._fluids.species import Species, in_order
from .._fluids.state import Fluid
from .channel import Channel
from .component import FLUID, Component
from .flowsheet import Flowsheet, path_of
from .points import Node

Item = TypeVar("Item", bound=Hashable)


class DisjointSets(Generic[Item]):
    def __init__(self) -> None:
        self._parent: dict[Item, Item] = {}

    def root(self, item: Item) -> Item:
        parent = self._parent
        while item in parent:
            above = parent[item]
            parent[item] = item = parent.get(above, above)
        return item

    def join(self, first: Item, second: Item) -> bool:
        """False if they were joined already."""
        first, second = self.root(first), self.root(second)
        if first != second:
            self._parent[second] = first
        return first != second


@dataclass(eq=False)
class _Region:
    """Streams and nodes that hold one fluid, since nothing mixes or reacts between them."""

    name: str
    given: dict[str, Fluid] = field(default_factory=dict)
    """The fluids set here, by their paths."""
    upstream: list["_Region"] = field(default_factory=list)
    converter: Component | None = None
    is_network: bool = False
    has_pressure: bool = False
    origins: set[Fluid] = field(default_factory=set)
    species: frozenset[Species] | None = None
    """Those of a mixture whose composition is to be solved."""


@dataclass
class Circuits:
    """All by the names of streams and nodes."""

    fluid: dict[str, Fluid]
    supplied: dict[str, Fluid]
    """What enters from outside, where that differs from the point's own fluid."""
    circuit: dict[str, _Region]
    closed: set[_Region]


def sides(sheet: Flowsheet, component: Component) -> dict[str, tuple[list[str], list[str]]]:
    """The streams that enter and leave each side of a component."""
    found: dict[str, tuple[list[str], list[str]]] = defaultdict(lambda: ([], []))
    for name in component._port_names():
        port = component._port(name)
        assert port is not None
        found[port.side][not port.is_inlet].append(sheet.stream_at(component, name))
    return found


def trace_circuits(sheet: Flowsheet) -> Circuits:
    same, feeds, converters, open_points = _survey(sheet)
    regions: dict[Hashable, _Region] = {}
    region_of: dict[str, _Region] = {}

    def region(point: str) -> _Region:
        if point not in region_of:
            root = same.root(point)
            region_of[point] = regions.get(root) or regions.setdefault(root, _Region(point))
        return region_of[point]

    for component in sheet.components.values():
        if isinstance(component, Node):
            here = region(component.name)
            here.is_network = True
            if component.is_open or "p" in component._settings:
                here.has_pressure = True
            if FLUID in component._settings:
                here.given[f"{component.name}.{FLUID}"] = component._settings[FLUID].fluid
        elif not isinstance(component, Channel):
            for port in component._joined:
                here, setting = (
                    region(sheet.stream_at(component, port)),
                    component._settings.get(f"{port}.{FLUID}"),
                )
                if setting is not None:
                    here.given[path_of(component, f"{port}.{FLUID}")] = setting.fluid
    for point, component in converters:
        region(point).converter = component
    joined = DisjointSets[_Region]()
    for source, target in feeds:
        if region(source) is not region(target):
            region(target).upstream.append(region(source))
        joined.join(region(target), region(source))
    circuits = defaultdict(list)
    for one in regions.values():
        circuits[joined.root(one)].append(one)
    fluids = {one: fluid for members in circuits.values() for one, fluid in _fluids_of(members).items()}
    circuit_of = {one: joined.root(one) for one in regions.values()}
    return Circuits(
        {point: fluids[one] for point, one in region_of.items()},
        _supplies(sheet, open_points, region_of),
        {point: circuit_of[one] for point, one in region_of.items()},
        set(circuits) - {circuit_of[region(point)] for point in open_points},
    )


def _survey(
    sheet: Flowsheet,
) -> tuple[DisjointSets[str], list[tuple[str, str]], list[tuple[str, Component]], list[str]]:
    """Points that share a fluid, flows into a mixing, components that convert, and openings to the outside."""
    same, feeds, converters, open_points = DisjointSets[str](), [], [], []
    for component in sheet.components.values():
        if isinstance(component, Channel):
            same.join(component._joined["inlet"][0], component._joined["outlet"][0])
        elif isinstance(component, Node):
            open_points += [component.name] if component.is_open else []
        else:
            converts = not component.bypassed and component.species_leaving(frozenset()) is not None
            for inlets, outlets in sides(sheet, component).values():
                for outlet in outlets[1:]:
                    same.join(outlets[0], outlet)
                if not (inlets and outlets):
                    open_points += inlets + outlets
                elif component.bypassed or (len(inlets) == 1 and not converts):
                    same.join(inlets[0], outlets[0])
                else:
                    feeds += [(inlet, outlets[0]) for inlet in inlets]
                converters += [(outlets[0], component)] if converts and outlets else []
            for port, (node, its_port) in component._joined.items():
                stream, declaration = f"{component.name}.{port}", component._port(port)
                if not its_port and declaration is not None and declaration.is_inlet:
                    same.join(node, stream)
                elif not its_port:
                    feeds.append((stream, node))
    return same, feeds, converters, open_points


def _fluids_of(regions: list[_Region]) -> dict[_Region, Fluid]:
    """The fluid in each region of one circuit."""
    given = {fluid for region in regions for fluid in region.given.values()}
    if len(given) == 1 and not any(region.converter for region in regions):
        return dict.fromkeys(regions, given.pop())
    for region in regions:
        region.origins = set(region.given.values())
    while any([_spread(region) for region in regions]):  # noqa: C419 (every region takes its turn)
        pass
    for region in sorted(regions, key=lambda region: bool(region.upstream)):
        if not region.origins and region.is_network and not (region.has_pressure or region.upstream):
            raise SpecificationError(
                f"The part with {region.name} has no pressure boundary, and no fluid. Join it to one."
            )
        if not region.origins:
            raise InputError(f"No fluid is given for {region.name}. Set one, as in '{region.name}.fluid': 'water'.")
        if region.given and not region.is_network and len(region.origins) > 1:
            names = listing(f"{path} ({fluid.name})" for r in regions for path, fluid in r.given.items())
            raise InputError(f"The stream at {region.name} cannot be more than one fluid, yet it is fixed by {names}.")
    mixed = {fluid for region in regions if region.species is not None for fluid in region.origins}
    for region in regions:
        if region.species is not None:
            _require_gases(region)
    return {
        region: GasMixture(in_order(region.species))
        if region.species is not None
        else fluid.as_gas
        if (fluid := next(iter(region.origins))) in mixed
        else fluid
        for region in regions
    }


def _spread(region: _Region) -> bool:
    """Take in what flows from upstream; say whether that changed anything."""
    before = len(region.origins), region.species
    region.origins.update(*(other.origins for other in region.upstream))
    varies = region.converter is not None or any(other.species is not None for other in region.upstream)
    if varies or len({fluid.as_gas for fluid in region.origins}) > 1:
        species = _species_in(region.given.values()).union(
            *(_species_in(other.origins) if other.species is None else other.species for other in region.upstream)
        )
        region.species = (region.converter and region.converter.species_leaving(species)) or species
    return before != (len(region.origins), region.species)


def _species_in(fluids: Iterable[Fluid]) -> frozenset[Species]:
    return frozenset(species for fluid in fluids for species in fluid.composition or ())


def _require_gases(region: _Region) -> None:
    names = listing(sorted(fluid.name for fluid in region.origins))
    burnt = region.converter is not None or any(other.species is not None for other in region.upstream)
    all_real = all(fluid.boils for fluid in region.origins)
    if any(fluid.composition is None for fluid in region.origins) or (all_real and not burnt):
        raise InputError(
            f"{names} cannot mix or react at {region.name}. Only gas mixtures can, and water that joins one; "
            "write a gas as 'air' or as a table, such as { N2 = 1 }, "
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
