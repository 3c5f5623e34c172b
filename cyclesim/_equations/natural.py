"""The variable that each equation of a cooling network is there for.

With the flows eliminated, a node's mass balance finds its pressure. Pairing them so puts the strong
entries on the Jacobian's diagonal, and spares a large network the search for a matching.
"""

from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from .._flowsheet.channel import Channel
from .._flowsheet.points import Node
from .._flowsheet.roles import ENERGY, FLOW_LAW, MASS, Label, species_balance
from .kinds import FLOW, FRACTIONS, PRESSURE, UNKNOWN, Kind
from .layout import Indices, Layout
from .system import System


def natural_partners(system: System) -> Indices:
    """For each row its variable; −1 for a row outside the networks, or one whose variable is fixed."""
    layout, partner = system.layout, np.full(system.count, -1)
    for group in system.groups:
        kind, base = group.family.kind, layout.base[group.elements]
        slots: dict[Label, Indices | int] = {}
        if issubclass(kind.type, Channel):
            slots = {FLOW_LAW: kind.slots["m"]}
        elif issubclass(kind.type, Node) and kind.fluid is not None:
            slots = {species_balance(one): FRACTIONS + n for n, one in enumerate(kind.fluid.varying)}
            has_fixed_p = system.fixed[system.root[base + PRESSURE]]
            slots |= {ENERGY: UNKNOWN, MASS: np.where(has_fixed_p, FLOW, PRESSURE)}
        for label, slot in slots.items():
            if label in group.template.labels:
                partner[system.rows_of(group, label)] = system.root[base + slot]
    return np.where(system.active & system.unknown[partner], partner, -1)


def parts(layout: Layout, without: Sequence[int] = ()) -> tuple[Indices, Indices]:
    """Every node, and a number for the connected part that it lies in, `without` some channels."""
    count, nothing = len(layout.names), np.zeros(0, np.intp)
    nodes = np.concatenate([nothing, *(family.elements for family in layout.of_type(Node))])
    if not len(nodes):
        return nodes, nodes
    joining = [family for family in layout.of_type(Channel) if _passes_pressure(family.kind)]
    by_family = ([family.links[end][:, 0] for family in joining] for end in ("inlet", "outlet"))
    ends = tuple(np.concatenate([nothing, *parts]) for parts in by_family)
    if without:
        kept = ~np.isin(np.concatenate([nothing, *(family.elements for family in joining)]), without)
        ends = tuple(end[kept] for end in ends)
    graph = sparse.coo_array((np.ones(len(ends[0])), ends), (count, count))
    return nodes, csgraph.connected_components(graph, directed=False)[1][nodes]


def _passes_pressure(channel: Kind) -> bool:
    return not getattr(channel.type, "sets_flow", False) or "dp" in channel.present
