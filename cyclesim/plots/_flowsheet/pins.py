"""The cells of the items that the user has given positions."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from .compass import Cell
from .seeds import nearest_free

_WIDEST = 100
"""In cells. Positions further apart than this are a map's coordinates."""
_CELLS_APART = 2.0
"""Between the usual neighbours on a map, which leaves a cell for the channel between two nodes."""


def pinned_cells(positions: Sequence[tuple[float, float] | None]) -> tuple[Cell | None, ...]:
    """Whole numbers count cells, and any others are scaled. Of two items in one cell, the later takes the next."""
    points = np.array([position for position in positions if position is not None], float).reshape(-1, 2)
    if len(points):
        points -= points.min(axis=0)
        if points.max() > _WIDEST or (points != points.round()).any():
            distinct = np.unique(points, axis=0)
            usual = np.median(KDTree(distinct).query(distinct, k=2)[0][:, 1])
            points *= min(_CELLS_APART / usual, _WIDEST / points.max())
    taken: dict[Cell, None] = {}
    for point in points:
        taken[nearest_free(point, set(taken))] = None
    cells = iter(taken)
    return tuple(None if position is None else next(cells) for position in positions)
