"""Points in the plane whose distances are like those along a graph, or that lie where a map has them."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array, diags
from scipy.sparse.csgraph import dijkstra, laplacian
from scipy.sparse.linalg import spsolve

_PIVOTS = 40
_MOST_REFINED = 700


def positioned(given: Sequence[tuple[float, float] | None], edges: Sequence[tuple[int, int]]) -> NDArray[np.float64]:
    """A map, if at least half of the nodes have a position: each of the others is at the mean of its neighbours."""
    known = np.array([position is not None for position in given])
    if 2 * known.sum() < len(given) or len(set(filter(None, given))) < 2:
        return spread_out(len(given), edges)
    points = np.array([position or (0.0, 0.0) for position in given], float)
    points[~known] = points[known].mean(axis=0)  # where a part with no position at all stays
    ends = np.array(edges, np.int32).reshape(-1, 2)
    graph = coo_array((np.ones(len(ends)), (ends[:, 0], ends[:, 1])), (len(given), len(given))).tocsr()
    holds = np.where(known, 1e9, 1e-6)
    between = spsolve((laplacian(graph + graph.T) + diags(holds)).tocsc(), holds[:, None] * points)
    # A dead end would lie on its neighbour, so each goes a little to one side.
    aside = np.random.default_rng(0).normal(0, 0.01 * np.ptp(points, axis=0).max(), points.shape)
    return np.where(known[:, None], points, between + aside)


def spread_out(count: int, edges: Sequence[tuple[int, int]], seed: int = 0) -> NDArray[np.float64]:
    """A row for each node, with edges about 1 long and the longer extent along x.

    Brandes and Pich's pivot scaling takes linear time; stress majorisation then refines a small graph.
    """
    if count < 3:
        return np.column_stack([np.arange(count, dtype=float), np.zeros(count)])
    ends = np.array(edges, np.int32).reshape(-1, 2)
    graph = coo_array((np.ones(len(ends)), (ends[:, 0], ends[:, 1])), (count, count)).tocsr()
    random = np.random.default_rng(seed)
    refined = count <= _MOST_REFINED
    pivots = np.arange(count) if refined else random.choice(count, _PIVOTS, replace=False)
    distances = dijkstra(graph, directed=False, unweighted=True, indices=pivots)
    distances[np.isinf(distances)] = 0.6 * distances[np.isfinite(distances)].max() + 2
    squares = distances.T[:, random.permutation(len(pivots))[:_PIVOTS]] ** 2
    squares -= squares.mean(axis=0)
    vectors, sizes, _ = np.linalg.svd(squares - squares.mean(axis=1, keepdims=True), full_matrices=False)
    points = vectors[:, :2] * np.sqrt(sizes[:2])
    points *= distances.max() / max(np.ptp(points[:, 0]), 1e-9)
    points += random.normal(0, 0.05 + 0.5 * min(seed, 2), points.shape)
    if refined:
        points = _majorised(points, distances)
    points -= points.mean(axis=0)
    return np.asarray(points @ np.linalg.svd(points, full_matrices=False)[2].T)


def _majorised(points: NDArray[np.float64], distances: NDArray[np.float64]) -> NDArray[np.float64]:
    weights = np.divide(1, distances**2, out=np.zeros_like(distances), where=distances > 0)
    inverse = np.linalg.inv(np.diag(weights.sum(axis=1)) - weights + 1 / len(points))
    z, pulls = points @ np.array([1, 1j]), weights * distances
    for _ in range(150 if len(points) < 200 else 25):
        push = pulls / np.maximum(np.abs(z[:, None] - z), 1e-9)
        points = inverse @ (push.sum(axis=1)[:, None] * points - push @ points)
        z = points @ np.array([1, 1j])
    return points
