"""The order in which points are solved, and how each start is predicted from the solutions before it."""

from math import comb

import numpy as np

from ..._equations.layout import Floats, Indices

HISTORY = 12
"""So many earlier solutions predict the next."""
_HIGHEST_ORDER = 5
_POLYNOMIALS = np.array(
    [[(-1) ** back * comb(used, back + 1) for back in range(HISTORY)] for used in range(_HIGHEST_ORDER + 1)], float
)
"""Row n continues a polynomial through the last n of some evenly spaced values, the latest first."""
_SMALL_STEP = 0.05
_FARTHEST = 0.15


def snake_order(values: Floats) -> Indices:
    """An order that goes to and fro, so that each point lies beside the one before. Scattered ones are put in lanes."""
    count, width = values.shape
    if not width:
        return np.arange(count)
    ranks = sorted((np.unique(column, return_inverse=True)[1] for column in values.T), key=np.max)
    if np.prod([rank.max() + 1.0 for rank in ranks]) > 4 * count:
        ranks = _lanes(relative(values))
    keys, turns = [], np.zeros(count, np.intp)
    for rank in ranks:
        keys.append(np.where(turns % 2, -rank, rank))
        turns = turns + rank
    return np.asarray(np.lexsort(keys[::-1]))


def _lanes(values: Floats) -> list[Indices]:
    """The lane of each point in each quantity, the most widely spread first. A cell holds about one point.

    So the route crosses the wide ranges, where a limit is likeliest to be reached, least often.
    """
    values = values[:, np.argsort(-np.ptp(values, axis=0), kind="stable")]
    spreads = np.ptp(values, axis=0)
    side = ((np.cumprod(spreads) / len(values)) ** (1 / np.arange(1, len(spreads) + 1))).max()
    cells = [*(values[:, :-1] // side).T, values[:, -1]]
    return [np.unique(column, return_inverse=True)[1] for column in cells]


def relative(values: Floats) -> Floats:
    """Each column over its greatest magnitude."""
    size = np.abs(values).max(axis=0, initial=0.0)
    return values / np.where(size > 0, size, 1.0)


def outermost(values: Floats) -> Floats:
    """The points at which each quantity is least and greatest, where a branch is likeliest to end."""
    if not values.shape[1]:
        return values[:1]
    ends = [np.lexsort((*values.T, column))[[0, -1]] for column in values.T]
    return values[np.unique(ends)]


def predictor_weights(values: Floats) -> Floats:
    """For each point, the weights of the solutions before it, the latest first, whose sum predicts its own.

    Along a line of even steps they continue a polynomial, and among scattered points they fit a plane. After a long
    step they are all zero, since a bold start could land on another branch.
    """
    scaled = relative(values)
    polynomials, misses = _polynomial_weights(scaled)
    planes, errors = _plane_weights(scaled)
    return np.where((misses <= errors)[:, None], polynomials, planes)


def _polynomial_weights(values: Floats) -> tuple[Floats, Floats]:
    """Of the order that predicts each point's own values best, with how far it misses those."""
    count = len(values)
    misses = np.full((_HIGHEST_ORDER + 1, count), np.inf)
    for used in range(1, min(_HIGHEST_ORDER + 1, count)):
        misses[used, used:] = np.abs(np.diff(values, used, axis=0)).max(axis=1, initial=0.0)
    least = misses.min(axis=0)
    orders = _HIGHEST_ORDER - (misses <= least + 1e-12)[::-1].argmax(axis=0)
    is_near = misses[1] < _SMALL_STEP
    return _POLYNOMIALS[orders * is_near], np.where(is_near, least, np.inf)


def _plane_weights(values: Floats) -> tuple[Floats, Floats]:
    """The weights w, of sum 1, with the least error, and that error.

    With dᵢ the way to earlier point i, the error is |Σ wᵢdᵢ|² to first order, and about Σ (wᵢ|dᵢ|²)² to second.
    """
    earlier = np.arange(len(values))[:, None] - 1 - np.arange(HISTORY)
    ways = values[earlier.clip(0)] - values[:, None]
    squares = (ways**2).sum(axis=2)
    is_usable = (earlier >= 0) & (squares < _FARTHEST**2)
    ways[~is_usable] = 0.0
    second_order = np.where(is_usable, squares**2 + 1e-12 * squares + 1e-30, 1.0)
    form = ways @ ways.transpose(0, 2, 1) + second_order[:, None] * np.eye(HISTORY)
    weights = np.linalg.solve(form, 1.0 * is_usable[:, :, None])[:, :, 0]
    sums = weights.sum(axis=1).clip(1e-300)
    return weights / sums[:, None], sums**-0.5
