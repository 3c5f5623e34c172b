"""First placements, for the search to tidy: trains in rows, and all else between the items that it joins."""

import math
from collections.abc import Iterator, Sequence
from itertools import count, islice, pairwise, product

import numpy as np
from scipy import sparse
from scipy.optimize import linprog
from scipy.sparse.linalg import spsolve

from .compass import Cell, Points
from .distances import spread_out
from .topology import Topology
from .trains import Train

_KINDS = ("machines", "duct", "feed")
"""From the top down."""
_MOST_SEEDS = 16
_SHAFT_WEIGHT = 1.7
"""The length of a line of machines counts as that of so many streams."""


def seeds(topology: Topology, trains: Sequence[Train]) -> list[list[Cell]]:
    """None, if the pins leave the trains no room."""
    if trains or any(topology.pins):
        wanted = islice(_in_rows(topology, trains), _MOST_SEEDS)
    else:
        wanted = islice(_by_distances(topology), None)
    found = (_snapped(points, topology, trains) for points in wanted)
    return [list(cells) for cells in dict.fromkeys(filter(None, found))]


def _edges(topology: Topology) -> list[tuple[int, int]]:
    """One link of each hub counts as a line: more would fold the plant up."""
    return [(source, target) for source, _, target, _ in topology.wires] + list(dict(topology.links).items())


def _by_distances(topology: Topology) -> Iterator[Points]:
    for seed in range(2):
        points = spread_out(len(topology.symbols), _edges(topology), seed) @ np.array([1, 1j])
        for degrees, mirrored in product((0, 25, -25, 180, 205, 155), (points, points.conj())):
            z = mirrored * np.exp(1j * math.radians(degrees))
            yield np.column_stack([1.3 * z.real, 0.6 * z.imag])


def _in_rows(topology: Topology, trains: Sequence[Train]) -> Iterator[Points]:
    """The machines run from left to right. Either way is tried for the others, and several gaps between rows."""
    size, edges = len(topology.symbols), np.array(_edges(topology), np.intp).reshape(-1, 2)
    rows = np.tile(np.arange(len(edges)), 2)
    incidence = sparse.csr_array((np.repeat([1.0, -1.0], len(edges)), (rows, edges.T.ravel())), (len(edges), size))
    pins = {item: pin for item, pin in enumerate(topology.pins) if pin}
    for headings in product(*(_headings(train, topology) for train in trains)):
        if (in_line := _along_rows(incidence, trains, headings, pins)) is None:
            continue
        xs = _between(incidence, in_line | {item: pin[0] for item, pin in pins.items()})
        for gap, outside in product((2, 3), (1, -1)):
            levels = _levels(trains, gap, pins) | {item: pin[1] for item, pin in pins.items()}
            ys = _between(incidence, levels)
            # What joins only one row is pulled onto it, and has to go to one side.
            on_row = [item not in levels and round(y) in levels.values() for item, y in enumerate(ys)]
            yield np.column_stack([xs, ys + 0.4 * outside * np.array(on_row)])


def _headings(train: Train, topology: Topology) -> tuple[int, ...]:
    if sum(topology.pins[item] is not None for item in train.items) > 1:
        return 1, -1
    if any(topology.symbols[item].train == "machines" for item in train.items):
        return (1,)
    return (-1, 1) if train.kind == "feed" else (1, -1)


def _levels(trains: Sequence[Train], gap: int, pins: dict[int, Cell]) -> dict[int, float]:
    """The row of each item of a train. One that is not pinned keeps out of the rows that have pins."""
    ordered = sorted(trains, key=lambda train: _KINDS.index(train.kind))
    pinned = [next((pins[item][1] for item in train.items if item in pins), None) for train in ordered]
    used = {y for _, y in pins.values()}
    row = next((y + gap * (rank + 1) for rank, y in enumerate(pinned) if y is not None), max(used, default=0) + gap)
    levels: dict[int, float] = {}
    for train, y in zip(ordered, pinned, strict=True):
        row = next(below for below in count(row - gap, -1) if below not in used) if y is None else y
        levels |= dict.fromkeys(train.items, row)
    return levels


def _along_rows(
    incidence: sparse.csr_array, trains: Sequence[Train], headings: Sequence[int], pins: dict[int, Cell]
) -> dict[int, float] | None:
    """The columns of the trains' items that keep their order and give the shortest lines, by a linear programme."""
    if not trains:
        return {}
    lines, size = incidence.shape
    steps = [(a, b, way) for train, way in zip(trains, headings, strict=True) for a, b in pairwise(train.items)]
    order = sparse.lil_array((len(steps), size + lines))
    for row, (before, after, heading) in enumerate(steps):
        order[row, before], order[row, after] = heading, -heading
    # The unknowns are each item's column, and then each line's length.
    lengths = [sparse.hstack([sign * incidence, -sparse.identity(lines)]) for sign in (1, -1)]
    fixed = {item: pin[0] for item, pin in pins.items()} or {trains[0].items[0]: 0}
    weights = np.r_[np.zeros(size), np.ones(lines)]
    for train, heading in zip(trains, headings, strict=True):
        if train.kind == "machines":
            weights[train.items[0]] -= heading * _SHAFT_WEIGHT
            weights[train.items[-1]] += heading * _SHAFT_WEIGHT
    solution = linprog(
        weights,
        sparse.vstack([*lengths, order]),
        np.r_[np.zeros(2 * lines), -np.ones(len(steps))],
        bounds=[(fixed.get(unknown), fixed.get(unknown)) for unknown in range(size + lines)],
        method="highs-ds",
    )
    return {item: round(solution.x[item]) for train in trains for item in train.items} if solution.success else None


def _between(incidence: sparse.csr_array, known: dict[int, float]) -> Points:
    """One coordinate of every item: as known, or else the mean of its neighbours'."""
    weights, targets = np.full(incidence.shape[1], 1e-6), np.full(incidence.shape[1], np.mean(list(known.values())))
    weights[list(known)], targets[list(known)] = 1e6, list(known.values())
    return np.array(spsolve((incidence.T @ incidence + sparse.diags(weights)).tocsc(), weights * targets), ndmin=1)


def _snapped(points: Points, topology: Topology, trains: Sequence[Train]) -> tuple[Cell, ...] | None:
    """The pinned items and the trains where they are, and each other item in the nearest free cell."""
    rounded = [(round(x), round(y)) for x, y in points.tolist()]
    cells = {item: pin for item, pin in enumerate(topology.pins) if pin}
    cells |= {item: rounded[item] for train in trains for item in train.items}
    taken = set(cells.values())
    if len(taken) < len(cells):
        return None
    for train in trains:
        (first, row), (last, _) = cells[train.items[0]], cells[train.items[-1]]
        taken.update((x, row) for x in range(min(first, last), max(first, last)))
    for item in sorted(range(len(points)), key=lambda item: -len(topology.ports[item])):
        if item not in cells:
            cells[item] = nearest_free(points[item], taken)
            taken.add(cells[item])
    return tuple(cells[item] for item in range(len(points)))


def nearest_free(point: Sequence[float] | Points, taken: set[Cell]) -> Cell:
    x, y = round(point[0]), round(point[1])
    squares = (product(range(x - reach, x + reach + 1), range(y - reach, y + reach + 1)) for reach in count(1))
    free = next(filter(None, ([cell for cell in square if cell not in taken] for square in squares)))
    return min(free, key=lambda cell: math.dist(cell, point))
