"""A sizing problem turned round into its rating problem, which is far easier to solve from nothing.

Where a size or a flow of a cooling network is freed to meet a temperature, the size is held at a likely value
and the temperature freed. Continuation then takes the temperature to what was asked.
"""

from collections.abc import Iterator
from enum import IntEnum

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from .._equations.kinds import FLOW, PRESSURE
from .._equations.layout import Family, Floats, Indices
from .._errors import CyclesimError
from .._flowsheet.changes import apply_changes, parse_changes
from .._flowsheet.channel import Channel
from .._flowsheet.component import Component
from .._flowsheet.flowsheet import Flowsheet
from .._flowsheet.points import Node, Point, Stream
from .._quantities.dimensions import POWER
from .._quantities.quantity import Assumed, Derived, Quantity
from .._quantities.settings import FREE
from .problem import Problem

_SIZE_FACTORS = (1.0, 0.2, 5.0)
"""On the likely values, from one try to the next."""
_USUAL_DROP = 0.5
"""Of the pressure, across a network whose supply pressure is to be found."""
_AMPLE = 10.0
"""Times the usual flow for a duty. Too much only flattens the temperatures, where too little may freeze."""
_LEAST_FLOW = 0.01
"""Of the usual flow held, since a still stream has no temperature to move."""


class _Reluctance(IntEnum):
    """To solve for a variable in the rating problem. A target takes the place only of what ranks above it."""

    OTHER = 1
    TARGET = 2
    FLOW = 3
    SUPPLY_PRESSURE = 4
    SIZE = 5


def rated_problems(problem: Problem) -> Iterator[Problem]:
    """The same problem, with other values held each time; nothing if it is a rating problem already."""
    layout = problem.system.layout
    if layout.in_time or not problem.system.network_rows.any() or not len(targets := _targets(problem)):
        return
    targets, held = _swapped(problem, targets)
    if not len(held):
        return
    places, sheet = [layout.place(variable) for variable in (*targets, *held)], problem.sheet.copy()
    values = _likely_values(problem, held, 1.0)
    try:
        swaps = zip(map(layout.path, places), ["free"] * len(targets) + values.tolist(), strict=True)
        apply_changes(sheet, parse_changes(sheet, dict(swaps)))
        rated = Problem(sheet, [*problem.kept, *places], log=problem.log)
    except CyclesimError:
        return
    variables = np.array([rated.system.layout.slot(place) for place in places[len(targets) :]])
    for factor in _SIZE_FACTORS:
        rated.values[variables] = np.minimum(_likely_values(problem, held, factor), problem.ranges.highest[held])
        yield rated


def _targets(problem: Problem) -> Indices:
    """The fixed temperatures of nodes, and of the streams that enter them."""
    layout, found = problem.system.layout, []
    for family in layout.of_type(Point):
        cls = family.kind.type
        if "T" in family.kind.slots and (not cls.is_open if issubclass(cls, Node) else _joins(family, "to node")):
            members = zip(family.members, family.variables("T").tolist(), strict=True)
            found += [T for member, T in members if layout.fixed[T] and _follows_one_flow(problem.sheet, member)]
    return np.array(found, np.intp)


def _follows_one_flow(sheet: Flowsheet, point: Component) -> bool:
    """A source's temperature is simply given, and a combustor's or a mixer's is met by its other inlet.
    That of a node whose heat is free is met by the heat."""
    if isinstance(point, Node):
        return not any(
            value is FREE and getattr(point._quantity(name), "dimension", None) is POWER
            for name, value in point._settings.items()
        )
    name, _, outlet = point.name.rpartition(".")
    ports = {port: sheet.components[name]._port(port) for port in sheet.components[name]._joined}
    side = getattr(ports[outlet], "side", None)
    return sum(port is not None and port.is_inlet and port.side == side for port in ports.values()) == 1


def _joins(streams: Family, link: str) -> bool:
    return bool(dict(streams.kind.links).get(link))


def _swapped(problem: Problem, targets: Indices) -> tuple[Indices, Indices]:
    """The targets that can be freed, and the unknowns to hold in their place: a matching of least reluctance."""
    system, layout = problem.system, problem.system.layout
    reluctance = np.full(layout.size, _Reluctance.OTHER)
    for family in layout.families:
        cls, variables = family.kind.type, family.table(system.root)
        if issubclass(cls, Channel | Node):
            sizes = [slot for slot, quantity in enumerate(family.kind.quantities) if quantity and _is_size(quantity)]
            reluctance[variables[:, sizes]] = _Reluctance.SIZE
        if issubclass(cls, Node) and cls.is_open:
            reluctance[variables[:, PRESSURE]] = _Reluctance.SUPPLY_PRESSURE
        if issubclass(cls, Stream) and (_joins(family, "to node") or _joins(family, "from node")):
            reluctance[variables[:, FLOW]] = _Reluctance.FLOW
    reluctance[targets] = _Reluctance.TARGET
    rows, variables = system.fixed_incidence
    freed = np.isin(variables, targets) & system.active[rows]
    rows, variables = np.append(system.incidence[0], rows[freed]), np.append(system.incidence[1], variables[freed])
    places = np.searchsorted(problem.rows, rows).astype(np.int32), variables.astype(np.int32)
    weights = sparse.csr_array((reluctance[variables].astype(float), places), (len(problem.rows), layout.size))
    solved = csgraph.min_weight_full_bipartite_matching(weights)[1]
    return np.intersect1d(targets, solved), np.setdiff1d(problem.unknowns, solved)


def _is_size(quantity: Quantity) -> bool:
    """A heat that is freed to meet a temperature is linear in it, and needs no rating."""
    is_state = quantity.name in Point._declared or quantity.name == "m"
    is_result = isinstance(quantity, Derived) and not isinstance(quantity, Assumed)
    return not (is_state or is_result or quantity.dimension is POWER)


def _likely_values(problem: Problem, held: Indices, factor: float) -> Floats:
    """`factor` times: for a size, the median of the fixed ones of its name; for a flow, the initial guess."""
    system, layout, ranges = problem.system, problem.system.layout, problem.ranges
    z = problem.values.copy()
    is_flow = np.isin(held, system.stream_flows)
    for variable in held[~is_flow].tolist():
        name = layout.place(variable).quantity.name
        family = layout.family(int(layout.owner(variable)))
        alike = np.concatenate([f.variables(name) for f in layout.of_type(family.kind.type) if name in f.kind.slots])
        known = problem.values[alike[layout.fixed[alike] & ~layout.by_default[alike]]]
        z[variable] = np.median(known) if len(known) else ranges.start(np.array([variable]), z)[0]
    if is_flow.any():
        problem.guesser.guess(z, held[is_flow])
        flows = np.abs(z[held[is_flow]])
        z[held[is_flow]] = _AMPLE * np.maximum(flows, _LEAST_FLOW * (flows.mean() or ranges.plant_size(z)))
    values: Floats = factor * z[held]
    for position, variable in enumerate(held.tolist()):
        if layout.place(variable).quantity.name == "p":
            values[position] = _driving_pressure(problem, variable, factor) or z[variable]
    return values


def _driving_pressure(problem: Problem, variable: int, factor: float) -> float | None:
    """Above every fixed pressure for a boundary that most of its channels are drawn away from, and else below."""
    layout, root = problem.system.layout, problem.system.root
    pressures = np.concatenate([family.table(root)[:, PRESSURE] for family in layout.of_type(Node)])
    if not len(fixed := problem.values[pressures[layout.fixed[pressures]]]):
        return None
    ends = [(family.links["inlet"], family.links["outlet"]) for family in layout.of_type(Channel)]
    leaving, entering = (
        sum((root[layout.base[pair[end]] + PRESSURE] == variable).sum() for pair in ends) for end in (0, 1)
    )
    ratio = 1 + _USUAL_DROP * factor
    return float(fixed.max() * ratio if leaving >= entering else fixed.min() / ratio)
