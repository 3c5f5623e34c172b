"""Dulmage and Mendelsohn's decomposition: what is over- or under-fixed, and the order of solution."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from .layout import Indices, Mask


def _graph(sources: Indices, targets: Indices, shape: tuple[int, int]) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(sources), np.int32), (sources, targets)), shape=shape)


def reachable(sources: Indices, targets: Indices, starts: Mask) -> Mask:
    """The vertices that the edges lead to from `starts`, these included."""
    count, first = len(starts), np.flatnonzero(starts)
    graph = _graph(np.append(sources, np.full(len(first), count)), np.append(targets, first), (count + 1, count + 1))
    found = np.zeros(count + 1, bool)
    found[csgraph.breadth_first_order(graph, count, return_predecessors=False)] = True
    return found[:count]


@dataclass
class Matching:
    """As many rows as can be, each paired with a variable that it determines; −1 where there is no partner."""

    rows: Indices
    variables: Indices
    variable_of: Indices
    row_of: Indices

    @classmethod
    def of(cls, rows: Indices, variables: Indices, shape: tuple[int, int]) -> "Matching":
        variable_of = csgraph.maximum_bipartite_matching(_graph(rows, variables, shape), "column").astype(np.intp)
        row_of = np.full(shape[1], -1)
        row_of[variable_of[variable_of >= 0]] = np.flatnonzero(variable_of >= 0)
        return cls(rows, variables, variable_of, row_of)

    def needed_by(self, wanted: Mask) -> Mask:
        """The rows that the `wanted` rows depend on, themselves included.

        From the rows left unpaired, this is the overdetermined part.
        """
        paired = self.row_of[self.variables] >= 0
        return reachable(self.rows[paired], self.row_of[self.variables[paired]], wanted)

    def depending_on(self, loose: Mask) -> Mask:
        """The variables that move with the `loose` ones: the underdetermined part."""
        paired = self.variable_of[self.rows] >= 0
        return reachable(self.variables[paired], self.variable_of[self.rows[paired]], loose)

    def loops(self, together: Mask) -> Indices:
        """A number for each row, shared by those that must be solved at once and by all in `together`."""
        ring = np.flatnonzero(together)
        sources, targets = (
            np.append(self.rows, ring),
            np.append(self.row_of[self.variables], np.roll(ring, 1)),
        )
        count = len(self.variable_of)
        labels: Indices = csgraph.connected_components(_graph(sources, targets, (count, count)), connection="strong")[1]
        return labels
