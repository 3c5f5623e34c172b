"""Which way a symbol points and on which sides its lines leave, given where they lead."""

from functools import cache, lru_cache
from itertools import pairwise, product
from typing import NamedTuple

from ...symbols import Symbol
from .compass import NORTH, STEPS, allowed_sides

Cell = tuple[int, int]
BEND = 2.0
"""What a bend costs, beside 1 for each half cell of length."""
_TURN_COSTS = {"never": (0.0,), "reluctantly": (0.0, 5.0, 2.5, 4.0), "freely": (0.0, 0.2, 0.1, 0.2)}


class Pose(NamedTuple):
    turn: int
    sides: tuple[int, ...]
    """For each of the item's ports."""
    cost: float


class Sketch(NamedTuple):
    """A line as it would run in an empty grid, in half cells from its start."""

    points: tuple[Cell, ...]
    cost: float


@lru_cache(maxsize=50_000)
def sketch(dx: int, dy: int, start_side: int, end_side: int) -> Sketch:
    """The simplest line to the item `dx`, `dy` cells away."""
    end = (2 * dx, 2 * dy)
    (ax, ay), (bx, by) = STEPS[start_side], (end[0] + STEPS[end_side][0], end[1] + STEPS[end_side][1])
    elbows = [[(x, ay), (x, by)] for x in (bx, ax, ax + 1, ax - 1)]
    elbows += [[(ax, y), (bx, y)] for y in (by, ay, ay + 1, ay - 1)]
    found = []
    for elbow in elbows:
        points = [(0, 0)]
        for x, y in ((ax, ay), *elbow, (bx, by), end):
            while points[-1] != (x, y):
                px, py = points[-1]
                points.append((px + (x > px) - (x < px), py + (y > py) - (y < py)))
        steps = [(b[0] - a[0], b[1] - a[1]) for a, b in pairwise(points)]
        bends, retraced = sum(a != b for a, b in pairwise(steps)), len(points) - len(set(points))
        found.append(Sketch(tuple(points[1:-1]), 0.6 * len(steps) + BEND * bends + 6 * retraced))
    return min(found, key=lambda one: one.cost)


@cache
def poses(symbol: Symbol, ports: tuple[str, ...]) -> tuple[Pose, ...]:
    """Every pose that gives each port a side of its own; none, if there are too many ports."""
    found = []
    through = _through_ports(ports)
    for (turn, cost), mirror in product(
        enumerate(_TURN_COSTS[symbol.turns]), (1,) if symbol.turns == "never" else (1, -1)
    ):
        allowed = [[(mirror * side + turn) % 4 for side in allowed_sides(symbol, port)] for port in ports]
        for sides in product(*allowed) if len(ports) <= 4 else ():
            if len(set(sides)) == len(sides):
                bent = through is not None and (sides[through[0]] - sides[through[1]]) % 4 != 2
                uphill = "hot_outlet" in ports and sides[ports.index("hot_outlet")] == NORTH
                found.append(Pose(turn, sides, cost + 1.1 * BEND * bent + 0.9 * uphill))
    return tuple(dict.fromkeys(found))


def _through_ports(ports: tuple[str, ...]) -> tuple[int, int] | None:
    """The ports of the main flow, which looks best when it runs straight."""
    ends = [[i for i, port in enumerate(ports) if port in (end, f"{end}1")] for end in ("inlet", "outlet")]
    return (ends[0][0], ends[1][0]) if all(ends) else None


@lru_cache(maxsize=200_000)
def best_pose(symbol: Symbol, ports: tuple[str, ...], far_ends: tuple[tuple[int, int, int], ...]) -> Pose:
    """For each port, `far_ends` has the direction of the other item and the side on which the line meets it."""
    costs = [_side_costs(*far_end) for far_end in far_ends]
    if choices := poses(symbol, ports):
        return min(choices, key=lambda pose: pose.cost + sum(map(tuple.__getitem__, costs, pose.sides)))
    sides: list[int] = []
    for port, cost in zip(ports, costs, strict=True):
        sides.append(min(allowed_sides(symbol, port), key=lambda side: cost[side] + BEND * sides.count(side)))
    return Pose(0, tuple(sides), 0.0)


@cache
def _side_costs(dx: int, dy: int, far_side: int) -> tuple[float, ...]:
    """The other item may yet turn, so the best that it could do counts too."""
    return tuple(
        0.4 * sketch(dx, dy, side, far_side).cost + 0.6 * min(sketch(dx, dy, side, far).cost for far in range(4))
        for side in range(4)
    )
