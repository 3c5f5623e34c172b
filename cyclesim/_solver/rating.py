"""A sizing problem turned round into its rating problem, which is far easier to solve from nothing.

Where a size or a flow of a cooling network is freed to meet a temperature, the size is held at a likely value
and the temperature freed. Continuation then takes the temperature to what was asked.
"""

from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from .._equations.kinds import FLOW, PRESSURE
from .._equations.layout import Floats, Indices
from .._errors import CyclesimError
from .._flowsheet.changes import apply_changes, parse_changes
from .._flowsheet.channel import Channel
from .._flowsheet.points import Node, Point, Stream
from .problem import Problem

_SIZE_FACTORS = (1.0, 0.2, 5.0)
"""On the likely values, from one try to the next."""
_LEAST_FLOW = 0.01
"""Of the usual flow held, since a still stream has no temperature to move."""


def rated_problems(problem: Problem) -> Iterator[Problem]:
    """The same problem, with other values held each time; nothing if it is a rating problem already."""
    layout = problem.system.layout
    targets = _targets(problem) if problem.system.network_rows.any() and not layout.in_time else problem.rows[:0]
    if not len(targets) or not len(held := _held(problem, targets)):
        return
    places, sheet = [layout.place(variable) for variable in (*targets, *held)], problem.sheet.copy()
    values = _likely_values(problem, held)
    try:
        swaps = zip(map(layout.path, places), ["free"] * len(targets) + values.tolist(), strict=True)
        apply_changes(sheet, parse_changes(sheet, dict(swaps)))
        rated = Problem(sheet, [*problem.kept, *places], log=problem.log)
    except CyclesimError:
        return
    variables = np.array([rated.system.layout.slot(place) for place in places[len(targets) :]])
    for factor in _SIZE_FACTORS:
        rated.values[variables] = np.minimum(factor * values, problem.ranges.highest[held])
        yield rated


def _targets(problem: Problem) -> Indices:
    """The fixed temperatures that depend on the network's flows."""
    system, matching, layout = problem.system, problem.matching, problem.system.layout
    of_network = np.zeros(system.count, bool)
    block_of = matching.blocks(system.network_rows & system.active)
    of_network[system.active & np.isin(block_of, block_of[system.network_rows & system.active])] = True
    rows, variables = system.by_fixed.incidence
    reaches = np.zeros(layout.size, bool)
    reaches[system.incidence[1][of_network[system.incidence[0]]]] = True
    found = [np.zeros(0, np.intp)]
    for family in layout.of_type(Point):
        if "T" in family.kind.slots and not getattr(family.kind.type, "is_open", False):
            T, state = family.variables("T"), system.root[family.variables(family.kind.state_names[1])]
            is_source = np.isin([member.name for member in family.members], list(layout.terminals))
            in_use = reaches[state] | np.isin(T, variables[of_network[rows]])
            found.append(T[layout.fixed[T] & in_use & ~is_source])
    return np.concatenate(found)


def _held(problem: Problem, targets: Indices) -> Indices:
    """As many unknowns as there are targets, whose fixing leaves the system square: sizes if possible, else flows."""
    system, layout = problem.system, problem.system.layout
    reluctance = np.ones(layout.size)
    """To solve for a variable in the rating problem."""
    for family in layout.families:
        table, cls = family.table(reluctance), family.kind.type
        if issubclass(cls, Channel | Node):
            for name, slot in family.kind.slots.items():
                if name not in ("m", *family.kind.state_names) and cls._declared.get(name) is not Point._declared.get(
                    name
                ):
                    table[:, slot] = 4
        if issubclass(cls, Node) and cls.is_open:
            table[:, PRESSURE] = 3
        if issubclass(cls, Stream):
            reluctance[system.root[family.table(np.arange(layout.size))[:, FLOW]]] = 2
    reluctance[targets] = 0.5
    rows, variables = system.by_fixed.incidence
    freed = np.isin(variables, targets) & system.active[rows]
    rows, variables = np.append(system.incidence[0], rows[freed]), np.append(system.incidence[1], variables[freed])
    row_numbers = np.searchsorted(problem.rows, rows).astype(np.int32)
    weights = sparse.csr_array(
        (reluctance[variables], (row_numbers, variables.astype(np.int32))), (len(problem.rows), layout.size)
    )
    solved = csgraph.min_weight_full_bipartite_matching(weights)[1]
    held = np.setdiff1d(problem.unknowns, solved)
    return held if np.isin(targets, solved).all() and (reluctance[held] > 1).all() else held[:0]


def _likely_values(problem: Problem, held: Indices) -> Floats:
    """For a size, the median of those of its name that are fixed; else the initial guess."""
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
        z[held[is_flow]] = np.maximum(flows, _LEAST_FLOW * (flows.mean() or ranges.plant_size(z)))
    values: Floats = z[held]
    return values
