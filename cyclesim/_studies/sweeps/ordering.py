"""The order in which points are solved, and how each start is predicted from the solutions before it."""

from math import comb

import numpy as np

from ..._equations.layout import Floats, Indices

HIGHEST_ORDER = 5
WEIGHTS = np.array(
    [[(-1) ** back * comb(used, back + 1) for back in range(HIGHEST_ORDER)] for used in range(HIGHEST_ORDER + 1)], float
)
"""Row n continues a polynomial through the last n of some evenly spaced values, the latest first."""
_SMALL_STEP = 0.05


def snake_order(values: Floats) -> Indices:
    """An order that goes to and fro, so that each point lies beside the one before. Scattered ones are put in lanes."""
    count, width = values.shape
    if not width:
        return np.arange(count)
    ranks = sorted((np.unique(column, return_inverse=True)[1] for column in values.T), key=np.max)
    if np.prod([rank.max() + 1.0 for rank in ranks]) > 4 * count:
        lanes = round(count ** (1 / width))
        ranks[:-1] = [rank * min(lanes, rank.max() + 1) // (rank.max() + 1) for rank in ranks[:-1]]
    keys, turns = [], np.zeros(count, np.intp)
    for rank in ranks:
        keys.append(np.where(turns % 2, -rank, rank))
        turns = turns + rank
    return np.lexsort(keys[::-1])


def outermost(values: Floats) -> Floats:
    """The points at which each quantity is least and greatest, where a branch is likeliest to end."""
    if not values.shape[1]:
        return values[:1]
    ends = [np.lexsort((*values.T, column))[[0, -1]] for column in values.T]
    return values[np.unique(ends)]


def predictor_orders(values: Floats) -> Indices:
    """For each point, how many solutions to extrapolate from: as many as predict its own values best.

    After a long step it is just the last one, since a bold start could land on another branch.
    """
    count, size = len(values), np.abs(values).max(axis=0, initial=0.0)
    scaled = values / np.where(size > 0, size, 1.0)
    misses = np.full((HIGHEST_ORDER + 1, count), np.inf)
    for used in range(1, min(HIGHEST_ORDER + 1, count)):
        misses[used, used:] = np.abs(np.diff(scaled, used, axis=0)).max(axis=1, initial=0.0)
    on_course = misses <= misses.min(axis=0) + 1e-12
    deepest = HIGHEST_ORDER - on_course[::-1].argmax(axis=0)
    return np.where(misses[1] < _SMALL_STEP, deepest, 1)
