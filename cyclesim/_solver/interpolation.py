"""Initial guesses for the nodes of a cooling network."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph, linalg

from .._equations.kinds import FLOW, HEIGHT
from .._equations.layout import Floats, Indices
from .._equations.system import System
from .._flowsheet.channel import Channel


def interpolate_nodes(system: System, z: Floats) -> bool:
    """Give each node the mean state of its neighbours, starting from the states known. Says if any was given."""
    layout = system.layout
    pairs: dict[int, list[Indices]] = {}
    for family in layout.of_type(Channel):
        ends = np.hstack([family.links["inlet"], family.links["outlet"]])
        widths = np.array([len(other.kind.state_names) for other in layout.families])[layout.family_of[ends[:, 0]]]
        for slot in range(widths.max()):
            if slot not in (FLOW, HEIGHT):
                pairs.setdefault(slot, []).append(system.root[layout.base[ends[widths > slot]] + slot])
    return any([_harmonic(np.vstack(joined), z) for joined in pairs.values()])  # noqa: C419 (each must run)


def _harmonic(pairs: Indices, z: Floats) -> bool:
    """Solve Laplace's equation on the graph whose edges join the variables in `pairs`."""
    unknown = np.isnan(z[pairs])
    if unknown.all() or not unknown.any():
        return False
    is_end = np.bincount(pairs.ravel()) > 0
    variables, ends = np.flatnonzero(is_end), (np.cumsum(is_end) - 1)[pairs]
    count, values = len(variables), z[variables]
    graph = sparse.coo_array((np.ones(len(pairs)), tuple(ends.T)), (count, count))
    graph = (graph + graph.T).tocsr()
    known, part = ~np.isnan(values), csgraph.connected_components(graph)[1]
    free = ~known & np.isin(part, part[known])
    if not free.any():
        return False
    level = values[known][0]
    right = graph[free][:, known] @ (values[known] - level)
    if right.any():
        laplacian = (sparse.diags_array(graph.sum(axis=1)) - graph).tocsr()[free][:, free].tocsc()
        level += linalg.splu(laplacian, "MMD_AT_PLUS_A", options={"SymmetricMode": True}).solve(right)
    z[variables[free]] = level
    return True
