"""What crosses the plant's boundary, and whether it is supplied, useful or lost."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator

import numpy as np

from .._errors import InputError, suggestion
from .._flowsheet.plant import PLANT
from .._flowsheet.points import Node
from .ledger import CONSUMER, Crossing, Ledger, Opening

SUPPLIED, USEFUL, LOST = "supplied", "useful", "lost"
_POWER, _STREAM, _NODE, _JET = "power", "stream", "node", "jet"


def crossings_of(ledger: Ledger) -> dict[Crossing, set[str]]:
    """Each crossing, with the names by which the user may call it useful."""
    found = {Crossing(PLANT, _POWER, -ledger.result["plant.power"]): {PLANT}}
    circuits: dict[Hashable, list[Opening]] = defaultdict(list)
    propulsors, thrust_power = ledger.flight.propulsors, ledger.flight.thrust_power
    for opening in ledger.openings:
        if opening.name not in propulsors:
            circuits[ledger.circuit(opening.point)].append(opening)
    if propulsors:
        # Of what the air gains between the intakes and the nozzles, all but the thrust's work stays in the wake.
        gain = -sum(opening.exergy for opening in ledger.openings if opening.name in propulsors)
        found[Crossing("thrust", _POWER, -thrust_power)] = {"thrust"}
        found[Crossing("jets", _STREAM if thrust_power else _JET, thrust_power - gain)] = {"jets", *propulsors}
    for openings in circuits.values():
        found.update(_of_circuit(ledger, openings))
    return found | {crossing: {crossing.name} for crossing in ledger.crossings}


def _of_circuit(ledger: Ledger, openings: list[Opening]) -> Iterator[tuple[Crossing, set[str]]]:
    """A fluid that leaves as it came, such as cooling water, only borrows its chemical exergy.
    If it has just one way in and one out, it counts by what it gains or loses on the way."""
    chemical = ledger.points.chemical[[opening.point for opening in openings]]
    flows = np.array([opening.m for opening in openings])
    unchanged = np.allclose(chemical, chemical[0], rtol=1e-9) and abs(flows.sum()) <= 1e-6 * np.abs(flows).sum()
    components = [ledger.sheet.components[opening.name] for opening in openings]
    if unchanged and len(openings) == 2 and not any(isinstance(component, Node) for component in components):
        way_in, way_out = sorted(openings, key=lambda opening: -opening.m)
        name = f"{way_in.name} → {way_out.name}"
        yield Crossing(name, _STREAM, way_in.exergy + way_out.exergy), {name, way_in.name, way_out.name}
        return
    for opening, component in zip(openings, components, strict=True):
        kind = _NODE if isinstance(component, Node) else _STREAM
        borrowed = opening.m * float(chemical[0]) if unchanged else 0.0
        yield Crossing(opening.name, kind, opening.exergy - borrowed), {opening.name}


def roles_of(crossings: dict[Crossing, set[str]], useful: Collection[str] | None) -> dict[Crossing, str]:
    """Net power is always a product, and so are the jets of an engine that stands still. A plant that delivers
    neither, and whose user names no other, is taken to be there for what leaves at its consumers, or else at its
    nodes or, failing that, for the greatest of the flows of exergy that leave."""
    leaving = [crossing for crossing in crossings if crossing.exergy < 0]
    products = {crossing for crossing in leaving if crossing.kind == _POWER}
    if useful is None:
        products |= {crossing for crossing in leaving if crossing.kind == _JET}
        for kind in (CONSUMER, _NODE):
            products = products or {crossing for crossing in leaving if crossing.kind == kind}
        products = products or set(sorted(leaving, key=lambda crossing: crossing.exergy)[:1])
    else:
        wanted = _known(useful, set().union(*crossings.values()))
        products |= {crossing for crossing in leaving if crossings[crossing] & wanted}
    return {c: SUPPLIED if c.exergy > 0 else USEFUL if c in products else LOST for c in crossings if c.exergy}


def _known(useful: object, names: set[str]) -> set[str]:
    listed = [useful] if isinstance(useful, str) else useful
    if not isinstance(listed, Collection):
        raise InputError(f"exergy: useful is a list of component names; got {useful!r}.")
    wanted = {str(getattr(name, "name", name)).strip() for name in listed}
    for name in sorted(wanted - names):
        raise InputError(f"exergy: no exergy enters or leaves the plant at '{name}'.{suggestion(name, sorted(names))}")
    return wanted
