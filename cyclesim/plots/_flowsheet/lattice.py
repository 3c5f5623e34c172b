"""A lattice finer than the items' grid, and the cheapest way for a line across it.

An item covers the 3 × 3 points about its cell's centre, so it has three doors on each side.
Three tracks run between each cell and the next.
"""

import heapq
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Sequence
from itertools import pairwise, product

from .compass import STEPS, Cell, beside

PER_CELL = 6
"""Lattice steps from one cell to the next."""
_TOLLS = (1.0, 1.25, 1.06, 1.0, 1.06, 1.25)
"""For a step along each line of a cell: the centre lines and the middle tracks look best."""
_BEND, _CROSSING, _OVERLAP = 5.0, 11.0, 150.0
_NOBODY: frozenset[Hashable] = frozenset()

Door = tuple[Cell, int]
"""A point at an item's edge, and the side that it faces."""


class Lattice:
    def __init__(self, centres: Collection[Cell]) -> None:
        self.blocked = {(x + dx, y + dy) for x, y in centres for dx, dy in product((-1, 0, 1), repeat=2)}
        xs, ys = zip(*centres, strict=True)
        self._xs = range(min(xs) - PER_CELL, max(xs) + PER_CELL + 1)
        self._ys = range(min(ys) - PER_CELL, max(ys) + PER_CELL + 1)
        self._at_point: dict[Cell, frozenset[Hashable]] = defaultdict(frozenset)
        self._on_step: dict[Cell, frozenset[Hashable]] = defaultdict(frozenset)
        """The owners of each step, by the sum of its two ends."""

    def is_free(self, point: Cell) -> bool:
        inside = point[0] in self._xs and point[1] in self._ys
        return inside and point not in self.blocked and not self._at_point.get(point)

    def is_crossed(self, points: Iterable[Cell], owner: Hashable) -> bool:
        return any(self._at_point.get(point, _NOBODY) - {owner} for point in points)

    def claim(self, points: Sequence[Cell], owner: Hashable) -> None:
        for a, b in pairwise(points):
            self._on_step[a[0] + b[0], a[1] + b[1]] |= {owner}
        for point in points:
            self._at_point[point] |= {owner}

    def release(self, points: Sequence[Cell], owner: Hashable) -> None:
        for a, b in pairwise(points):
            self._on_step[a[0] + b[0], a[1] + b[1]] -= {owner}
        for point in points:
            self._at_point[point] -= {owner}

    def join(self, starts: Iterable[Door], ends: Collection[Door], owner: Hashable) -> list[Cell]:
        """The cheapest way from any start to any end, by A*, which is then claimed.

        A state is a point and the heading that reached it.
        """
        goals = {(point, (side + 2) % 4) for point, side in ends}
        xs, ys = zip(*(point for point, _ in ends), strict=True)
        left, right, bottom, top = min(xs), max(xs), min(ys), max(ys)
        queue: list[tuple[float, float, Door, Door | None]] = [(0.0, 0.0, door, None) for door in starts]
        came_from: dict[Door, Door | None] = {}
        mine = {owner}
        while True:
            _, cost, state, before = heapq.heappop(queue)
            if state in came_from:
                continue
            came_from[state] = before
            if state in goals and before is not None:
                break
            (x, y), heading = state
            crossed = before is not None and not self._at_point.get((x, y), _NOBODY) <= mine
            for onward in (heading,) if before is None else (heading, (heading + 1) % 4, (heading - 1) % 4):
                dx, dy = STEPS[onward]
                reached = (x + dx, y + dy), onward
                if reached in came_from or x + dx not in self._xs or y + dy not in self._ys:
                    continue
                total = _TOLLS[(x if dy else y) % PER_CELL] - cost  # costs are kept negative: the furthest wins a tie
                if reached[0] in self.blocked and reached not in goals:
                    total += 10 * _OVERLAP
                if not self._on_step.get((2 * x + dx, 2 * y + dy), _NOBODY) <= mine:
                    total += _OVERLAP
                total += _CROSSING * crossed + (_BEND + _OVERLAP * crossed) * (onward != heading)
                across, up = max(left - x - dx, x + dx - right, 0), max(bottom - y - dy, y + dy - top, 0)
                ahead = 1.1 * (across + up) + _BEND * bool(up if dx else across)
                heapq.heappush(queue, (total + ahead, -total, reached, state))
        points, last = [state[0]], came_from[state]
        while last is not None:
            points.append(last[0])
            last = came_from[last]
        self.claim(points, owner)
        return points[::-1]


def doors_around(centre: Cell, reach: int = 1) -> list[Door]:
    """The middle door of each side."""
    return [(beside(centre, side, reach), side) for side in range(4)]
