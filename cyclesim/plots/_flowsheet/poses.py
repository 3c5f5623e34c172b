"""Which way a symbol points and on which sides its lines leave, given where they lead."""

from functools import cache, lru_cache
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from ...symbols import Symbol
from .compass import NORTH, STEPS, Cell, allowed_sides, opposite
from .topology import Port

BEND = 2.0
"""What a bend costs, beside 1.2 for each cell of length."""
_ORIENTATIONS = {
    "never": {(0, 1): 0.0, (2, -1): 0.0},
    "reluctantly": {(0, 1): 0.0, (2, -1): 0.6, (0, -1): 5.0, (2, 1): 5.6}
    | dict.fromkeys(product((1, 3), (1, -1)), 8.0),
    "freely": {(0, 1): 0.0, (2, -1): 0.1, (0, -1): 0.1, (2, 1): 0.2} | dict.fromkeys(product((1, 3), (1, -1)), 0.3),
}
"""The cost of each quarter turn, plain or mirrored. Half a turn, mirrored, swaps left and right."""
_SHARED_SIDE, _SECOND_CHOICE, _UPHILL, _DEMANDED = 1.2, 0.05, 0.9, 100.0
_MOST_COMBINED = 5
_WIDE = 10
"""Points from its centre that a symbol must reach to have several lines on one side."""

FarEnd = tuple[int, int, int]
"""The direction of the item at a line's other end, as two signs, and the side on which the line meets it."""


class Pose(NamedTuple):
    turn: int
    mirror: int
    sides: tuple[int, ...]
    """For each of the item's ports."""
    cost: float


class Sketch(NamedTuple):
    """A line as it would run in an empty grid, in half cells from its start."""

    points: tuple[Cell, ...]
    """Its two ends included."""
    cost: float


@lru_cache(maxsize=50_000)
def sketch(dx: int, dy: int, start_side: int, end_side: int) -> Sketch:
    """The simplest line to the item `dx`, `dy` cells away."""
    end = (2 * dx, 2 * dy)
    (ax, ay), (bx, by) = STEPS[start_side], (end[0] + STEPS[end_side][0], end[1] + STEPS[end_side][1])
    elbows = [[(x, ay), (x, by)] for x in (bx, ax, ax + 1, ax - 1)]
    elbows += [[(ax, y), (bx, y)] for y in (by, ay, ay + 1, ay - 1)]
    corners = min(([(0, 0), (ax, ay), *elbow, (bx, by), end] for elbow in elbows), key=_cost)
    points = [(0, 0)]
    for x, y in corners:
        while points[-1] != (x, y):
            px, py = points[-1]
            points.append((px + (x > px) - (x < px), py + (y > py) - (y < py)))
    return Sketch(tuple(points), _cost(corners))


def _cost(corners: list[Cell]) -> float:
    runs = [(b[0] - a[0], b[1] - a[1]) for a, b in pairwise(corners) if a != b]
    turns = [(a[0] * b[1] != a[1] * b[0], a[0] * b[0] + a[1] * b[1] < 0) for a, b in pairwise(runs)]
    return 0.6 * sum(abs(x + y) for x, y in runs) + sum(BEND * bends + 12 * reverses for bends, reverses in turns)


@lru_cache(maxsize=200_000)
def best_pose(
    symbol: Symbol, ports: tuple[Port, ...], far_ends: tuple[FarEnd, ...], demands: tuple[int | None, ...]
) -> Pose:
    """`demands` has, for each port, the side on which it must lie if it can."""
    costs = np.array([_side_costs(*far_end) for far_end in far_ends]).reshape(-1, 4)
    for port, side in enumerate(demands):
        if side is not None:
            costs[port, side] -= _DEMANDED
    choices, sides, own_costs = _poses(symbol, ports[:_MOST_COMBINED])
    pose = choices[np.argmin(own_costs + costs[np.arange(sides.shape[1]), sides].sum(axis=1))]
    for number in range(_MOST_COMBINED, len(ports)):  # too many to try in every combination
        allowed = _turned_sides(symbol, ports[number], pose.turn, pose.mirror)
        crowding = [costs[number, side] + _crowding(pose.sides.count(side) + 1, True) for side in allowed]
        pose = pose._replace(sides=(*pose.sides, allowed[np.argmin(crowding)]))
    return pose


@lru_cache(maxsize=1000)
def _poses(symbol: Symbol, ports: tuple[Port, ...]) -> tuple[list[Pose], np.ndarray, np.ndarray]:
    """Every pose, and their sides and costs as arrays."""
    names = [port.name for port in ports]
    through = [
        next((n for n, name in enumerate(names) if name in (end, f"{end}1")), None) for end in ("inlet", "outlet")
    ]
    is_wide = bool(np.abs(symbol.outline).max(axis=0).min() >= _WIDE)
    found: dict[tuple[int, ...], Pose] = {}
    for (turn, mirror), cost in _ORIENTATIONS[symbol.turns].items():
        allowed = [_turned_sides(symbol, port, turn, mirror) for port in ports]
        for sides in product(*allowed):
            total = cost + sum(_crowding(sides.count(side), is_wide) for side in range(4))
            total += _SECOND_CHOICE * sum(
                side != one[0] for side, one in zip(sides, allowed, strict=True) if len(one) < 4
            )
            if through[0] is not None and through[1] is not None and sides[through[0]] != opposite(sides[through[1]]):
                total += 1.1 * BEND  # the main flow looks best when it runs straight
            if "hot_outlet" in names and sides[names.index("hot_outlet")] == NORTH:
                total += _UPHILL
            if sides not in found or total < found[sides].cost:
                found[sides] = Pose(turn, mirror, sides, total)
    poses = list(found.values())
    return poses, np.array(list(found), np.intp).reshape(len(poses), -1), np.array([pose.cost for pose in poses])


def _turned_sides(symbol: Symbol, port: Port, turn: int, mirror: int) -> list[int]:
    return [(mirror * side + turn) % 4 for side in allowed_sides(symbol, port.name)]


def _crowding(lines: int, is_wide: bool) -> float:
    """The cost of so many lines on one side."""
    return 0.0 if lines < 2 else (_SHARED_SIDE if is_wide and lines <= 3 else 2 * _DEMANDED) * (lines - 1) ** 2


@cache
def _side_costs(dx: int, dy: int, far_side: int) -> tuple[float, ...]:
    """The other item may yet turn, so the best that it could do counts too."""
    return tuple(
        0.4 * sketch(dx, dy, side, far_side).cost + 0.6 * min(sketch(dx, dy, side, far).cost for far in range(4))
        for side in range(4)
    )
