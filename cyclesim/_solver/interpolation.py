"""Initial guesses for the nodes of a cooling network."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph, linalg

from .._equations.kinds import FLOW, HEIGHT
from .._equations.layout import Floats, Indices, Mask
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
    graph = sparse.csr_array((np.ones(len(pairs)), tuple(ends.T)), (count, count))
    known, part = ~np.isnan(values), csgraph.connected_components(graph, directed=False)[1]
    free = ~known & np.isin(part, part[known])
    if not free.any():
        return False
    level = values[known][0]
    if (values[known] != level).any():
        level += _inner_values(np.vstack([ends, ends[:, ::-1]]), free, values - level)
    z[variables[free]] = level
    return True


def _inner_values(edges: Indices, free: Mask, values: Floats) -> Floats:
    """Each of the `free` is the mean of its neighbours. The edges run both ways."""
    number, count = np.cumsum(free) - 1, int(free.sum())
    here, there = edges[free[edges[:, 0]]].T
    rows, is_inner, diagonal = number[here], free[there], np.arange(count)
    entries = np.append(np.bincount(rows, minlength=count), np.full(is_inner.sum(), -1.0))
    places = np.append(diagonal, rows[is_inner]), np.append(diagonal, number[there[is_inner]])
    laplacian = sparse.csc_array((entries, places), (count, count))
    factors = linalg.splu(laplacian, "MMD_AT_PLUS_A", relax=4, panel_size=1, options={"SymmetricMode": True})
    return factors.solve(np.bincount(rows[~is_inner], values[there[~is_inner]], count))  # type: ignore[no-any-return]
