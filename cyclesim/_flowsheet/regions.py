"""Which fluid is in each region of a flowsheet, given what feeds what."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from math import exp, inf

import networkx as nx

from .._errors import InputError, SpecificationError, listing
from .._fluids.gas import GasMixture
from .._fluids.species import RADICALS, Species, in_order
from .._fluids.state import Fluid
from .component import Component

_ALWAYS_REAL = ("NH3", "CH3OH", "C2H5OH")
"""These are stored as liquids, so they stay real up to a flame, as water does."""
_SURELY_GAS = 1.1
"""Above this reduced temperature nothing is like a liquid, at the pressures of a burner."""
_COLDEST_DAY = 250.0


@dataclass(eq=False)
class Region:
    """Streams and nodes that hold one fluid, since nothing mixes or reacts between them."""

    name: str
    given: dict[str, Fluid] = field(default_factory=dict)
    """The fluids set here, by their paths."""
    converter: Component | None = None
    gains: frozenset[Species] = frozenset()
    """What is moved into or out of the flow that enters it, or reacts there."""
    is_network: bool = False
    has_pressure: bool = False
    is_handled: bool = False
    """Whether its fluid passes through equipment within it."""
    carrier: "Region | None" = None
    """The main stream of its `converter`, if that has another inlet for a fuel."""
    fixed: dict[tuple[str, str], float] = field(default_factory=dict)
    """By stream and quantity."""
    models: set[str] = field(default_factory=set)
    """The fields of `GasMixture` that are switched on here, or upstream."""
    origins: set[Fluid] = field(default_factory=set)
    species: frozenset[Species] | None = None
    """Those of a mixture whose composition is to be solved."""


def fluids_of(feeds: "nx.DiGraph[Region]") -> dict[Region, Fluid]:
    """`feeds` leads from each region to those that its fluid mixes into."""
    feeds, fuels = _without_textbook_flames(feeds)
    fluids: dict[Region, Fluid] = {}
    for part in nx.weakly_connected_components(feeds):
        fluids |= _fluids_of([region for region in feeds if region in part], feeds, not fuels.isdisjoint(part))
        if any(not RADICALS.isdisjoint(region.species or ()) for region in part):
            # Upstream too, or h and s would jump where the data change.
            fluids |= {region: fluids[region].modelled("nasa") for region in part}
    for source in [region for region in feeds if region.models]:
        for region in (source, *nx.descendants(feeds, source)):
            fluids[region] = fluids[region].modelled(*source.models)
    return fluids


def _without_textbook_flames(feeds: "nx.DiGraph[Region]") -> tuple["nx.DiGraph[Region]", set[Region]]:
    """A perfect gas that burns a fuel stays what it is, or becomes the one given, so nothing mixes there.

    Returns the graph that is left, and the regions that those fuels come from.
    """
    sources = [one for one in feeds if any(fluid.is_perfect_gas for fluid in one.given.values())]
    perfect = {region for source in sources for region in (source, *nx.descendants(feeds, source))}
    flames = [region for region in perfect if region.carrier in perfect]
    fuels = {region for flame in flames for region in feeds.pred[flame] if region is not flame.carrier}
    feeds = feeds.copy() if flames else feeds
    for flame in flames:
        if any(not fluid.is_perfect_gas for fluid in flame.given.values()):
            raise InputError(f"A perfect gas that burns stays one, so {listing(flame.given)} must be one too.")
        flame.converter = None
        feeds.remove_edges_from([(one, flame) for one in feeds.pred[flame] if flame.given or one is not flame.carrier])
    return feeds, fuels


def _fluids_of(regions: list[Region], feeds: "nx.DiGraph[Region]", is_fuel: bool) -> dict[Region, Fluid]:
    """The fluid in each of some regions that feed each other. `is_fuel` if they end in a perfect gas's flame."""
    given = {fluid for region in regions for fluid in region.given.values()}
    if len(given) == 1 and not is_fuel and not any(region.converter or region.gains for region in regions):
        return dict.fromkeys(regions, given.pop())
    for region in regions:
        region.origins = set(region.given.values())
    while any([_spread(region, list(feeds.pred[region])) for region in regions]):  # noqa: C419 (each takes its turn)
        pass
    for region in sorted(regions, key=lambda region: bool(feeds.pred[region])):
        _require_one_fluid(region, regions, is_fed=bool(feeds.pred[region]))
    for region in regions:
        if region.species is not None:
            _require_gases(region, list(feeds.pred[region]), nx.descendants(feeds, region))
    mixing = (region for region in regions if region.species is not None or len(region.origins) > 1)
    joining = {fluid for region in mixing for fluid in region.origins}
    return {
        region: _fluid_in(region, is_fuel or region.origins <= joining, nx.ancestors(feeds, region))
        for region in regions
    }


def _fluid_in(region: Region, is_joining: bool, upstream: Iterable[Region]) -> Fluid:
    """A pure fluid that `is_joining` a gas is either an ideal gas from the start, or real up to the mixing."""
    if region.species is not None:
        return GasMixture(in_order(region.species))
    fluid = next(iter(region.origins))
    if len(region.origins) > 1:
        return fluid.as_gas
    if not is_joining or fluid.as_gas == fluid:
        return fluid
    (species,) = fluid.composition or {}
    return fluid.as_reactant if any(_must_be_real(one, species) for one in (region, *upstream)) else fluid.as_gas


def _must_be_real(region: Region, species: Species) -> bool:
    if species.name in _ALWAYS_REAL or "real" in region.models:
        return True
    if species.oxygen_demand > 0 and (region.is_handled or region.is_network):
        return True
    fixed = region.fixed
    if any(name in ("x", "subcooling", "superheat") for _, name in fixed):
        return True
    temperatures = {stream: T for (stream, name), T in fixed.items() if name == "T"}
    if not temperatures:
        return bool(region.given) and not region.is_network and species.critical[0] > _COLDEST_DAY
    return any(not _is_gas(species, T, fixed.get((stream, "p"), inf)) for stream, T in temperatures.items())


def _is_gas(species: Species, T: float, p: float) -> bool:
    """Whether it is surely one. The vapour pressure is Wilson's estimate."""
    critical_T, critical_p, acentric = species.critical
    boiling_p = critical_p * exp(5.373 * (1 + acentric) * (1 - critical_T / T))
    return _SURELY_GAS * critical_T <= T or p < 0.8 * min(boiling_p, critical_p)


def floors(region: Region, fluid: Fluid) -> dict[tuple[str, str], float]:
    """The least values to which what is fixed may go without a new choice between a real fluid and an ideal gas."""
    if region.species is not None or region.origins <= {fluid} or len(fluid.composition or ()) != 1:
        return {}
    (species,) = fluid.composition or {}
    if species.name in _ALWAYS_REAL:
        return {}
    least_T, found = _SURELY_GAS * species.critical[0], dict[tuple[str, str], float]()
    for (stream, name), T in region.fixed.items():
        if name == "T":
            found |= {(stream, "T"): least_T} if least_T <= T else {(stream, "T"): inf, (stream, "p"): inf}
    return found


def _spread(region: Region, upstream: list[Region]) -> bool:
    """Take in what flows from upstream; say whether that changed anything."""
    before = len(region.origins), region.species
    region.origins.update(*(other.origins for other in upstream))
    if not upstream and not region.origins and region.gains:  # it has only what is moved to it
        region.origins.add(GasMixture.of(dict.fromkeys(region.gains, 1.0)))
    varies = region.converter is not None or any(other.species is not None for other in upstream)
    varies |= bool(region.gains and region.origins) and len(region.gains | species_in(region.origins)) > 1
    if varies or len({fluid.as_gas for fluid in region.origins}) > 1:
        species = region.gains.union(
            species_in(region.given.values()),
            *(species_in(other.origins) if other.species is None else other.species for other in upstream),
        )
        region.species = (region.converter and region.converter.species_leaving(species)) or species
    return before != (len(region.origins), region.species)


def species_in(fluids: Iterable[Fluid]) -> frozenset[Species]:
    return frozenset(species for fluid in fluids for species in fluid.composition or ())


def _require_one_fluid(region: Region, regions: list[Region], is_fed: bool) -> None:
    if not region.origins and region.is_network and not (region.has_pressure or is_fed):
        raise SpecificationError(f"The part with {region.name} has no pressure boundary, and no fluid. Join it to one.")
    if not region.origins:
        raise InputError(f"No fluid is given for {region.name}. Set one, as in '{region.name}.fluid': 'water'.")
    if region.given and not region.is_network and len(region.origins) > 1:
        names = listing(f"{path} ({fluid.name})" for other in regions for path, fluid in other.given.items())
        raise InputError(f"The stream at {region.name} cannot be more than one fluid, yet it is fixed by {names}.")


def _require_gases(region: Region, upstream: list[Region], downstream: Iterable[Region]) -> None:
    reacts = any(one.converter or one.gains for one in (region, *downstream))
    reacts |= any(other.species is not None for other in upstream)
    all_real = all(fluid.boils for fluid in region.origins)
    if any(fluid.composition is None for fluid in region.origins) or (all_real and not reacts):
        raise InputError(
            f"{listing(sorted(fluid.name for fluid in region.origins))} cannot mix or react at {region.name}. "
            "Only gas mixtures can, and water that joins one; write a gas as 'air' or as a table, such as { N2 = 1 }, "
            "and another fuel by its analysis, as { model = 'fuel', C = …, H = …, lhv = … }."
        )
