"""Dulmage and Mendelsohn's decomposition: what is over- or under-fixed, and the order of solution."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from .layout import Indices, Mask


def _graph(sources: Indices, targets: Indices, shape: tuple[int, int]) -> sparse.csr_array:
    return sparse.csr_array(
        (np.ones(len(sources), np.int32), (sources.astype(np.int32), targets.astype(np.int32))), shape=shape
    )


def reachable(sources: Indices, targets: Indices, starts: Mask) -> Mask:
    """The vertices that the edges lead to from `starts`, these included."""
    onward = ~starts[targets]
    if not (starts[sources] & onward).any():
        return starts.copy()
    sources, targets, count, first = sources[onward], targets[onward], len(starts), np.flatnonzero(starts)
    graph = _graph(np.append(sources, np.full(len(first), count)), np.append(targets, first), (count + 1, count + 1))
    found = np.zeros(count + 1, bool)
    found[csgraph.breadth_first_order(graph, count, return_predecessors=False)] = True
    return found[:count]


def _greatest_matching(rows: Indices, variables: Indices, shape: tuple[int, int]) -> Indices:
    """Found as a greatest flow, since SciPy's bipartite matching takes hours on the long chains of a large grid."""
    variable_of = np.full(shape[0], -1)
    if len(rows):
        (some_rows, tails), (some_variables, heads) = (
            np.unique(ends, return_inverse=True) for ends in (rows, variables)
        )
        count, source = len(some_rows), len(some_rows) + len(some_variables)
        tails = np.concatenate([np.full(count, source), tails, np.arange(count, source)])
        heads = np.concatenate([np.arange(count), heads + count, np.full(source - count, source + 1)])
        flow = csgraph.maximum_flow(_graph(tails, heads, (source + 2, source + 2)), source, source + 1).flow.tocoo()
        used = (flow.data > 0) & (flow.row < count)
        variable_of[some_rows[flow.row[used]]] = some_variables[flow.col[used] - count]
    return variable_of


@dataclass
class Matching:
    """As many rows as can be, each paired with a variable that it determines; −1 where there is no partner."""

    rows: Indices
    variables: Indices
    variable_of: Indices
    row_of: Indices

    @classmethod
    def of(cls, rows: Indices, variables: Indices, shape: tuple[int, int], likely: Indices | None = None) -> "Matching":
        """The pairs in `likely`, a variable or −1 for each row, are kept if all the other rows then find a partner."""
        variable_of = None
        if likely is not None and (likely >= 0).any():
            taken = np.zeros(shape[1], bool)
            taken[likely[likely >= 0]] = True
            open_pairs = (likely[rows] < 0) & ~taken[variables]
            variable_of = np.maximum(likely, _greatest_matching(rows[open_pairs], variables[open_pairs], shape))
        if variable_of is None or (variable_of[rows] < 0).any() or np.bincount(variable_of[variable_of >= 0]).max() > 1:
            variable_of = _greatest_matching(rows, variables, shape)
        row_of = np.full(shape[1], -1)
        row_of[variable_of[variable_of >= 0]] = np.flatnonzero(variable_of >= 0)
        return cls(rows, variables, variable_of, row_of)

    def needed_by(self, wanted: Mask) -> Mask:
        """The rows that the `wanted` rows depend on, themselves included.

        From the rows left unpaired, this is the overdetermined part.
        """
        needed = self.row_of[self.variables]
        return reachable(self.rows, np.where(needed >= 0, needed, self.rows), wanted)

    def depending_on(self, loose: Mask) -> Mask:
        """The variables that move with the `loose` ones: the underdetermined part."""
        if not loose.any():
            return loose
        paired = self.variable_of[self.rows] >= 0
        return reachable(self.variables[paired], self.variable_of[self.rows[paired]], loose)

    def blocks(self, together: Mask) -> Indices:
        """A number for each row, shared by those that must be solved at once and by all in `together`."""
        count = len(self.variable_of)
        stand_in = np.arange(count)
        stand_in[together] = np.flatnonzero(together)[:1]
        needed = self.row_of[self.variables]
        is_outer = ~(together[self.rows] & together[needed])
        graph = _graph(stand_in[self.rows[is_outer]], stand_in[needed[is_outer]], (count, count))
        labels: Indices = csgraph.connected_components(graph, connection="strong")[1][stand_in]
        return labels
