"""Finding each line's way between the placed items, along a lattice finer than their grid."""

import copy
import heapq
from collections import defaultdict
from collections.abc import Hashable, Iterable
from itertools import groupby, pairwise
from typing import NamedTuple

from .compass import NORTH, SOUTH, STEPS
from .placing import Placement, Topology
from .poses import Cell

TRACKS = 4
"""Lattice steps from one cell to the next."""
_SHARED, _BEND, _CROSSING, _OVERLAP, _CLOSE_TO_ITEMS = 0.4, 4.0, 7.0, 80.0, 0.6


class Routes(NamedTuple):
    """All in lattice steps. A line runs from centre to centre and lists every point on its way."""

    centres: list[Cell]
    wires: list[list[Cell]]
    links: list[list[Cell]]


def route(topology: Topology, placement: Placement) -> Routes:
    columns, rows = (sorted({cell[axis] for cell in placement.cells}) for axis in (0, 1))
    centres = [(TRACKS * columns.index(x), TRACKS * rows.index(y)) for x, y in placement.cells]
    lattice = _Lattice(centres)
    doors = [_doors(centre, pose.sides, lattice) for centre, pose in zip(centres, placement.poses, strict=True)]
    jobs = []
    for number, (source, outlet, target, inlet) in enumerate(topology.wires):
        start, end = doors[source][outlet], doors[target][inlet]
        owner = next((door for door, item in ((start, source), (end, target)) if doors[item].count(door) > 1), number)
        jobs.append((*start, *end, owner))
        for point, sides in (start, end):
            lattice.claim([point, _next(point, sides[0])] if len(sides) == 1 else [], owner)
    wires: list[list[Cell]] = [[] for _ in jobs]
    for number in sorted(range(len(jobs)), key=placement.wire_costs.__getitem__):
        points, (source, _, target, _) = lattice.join(*jobs[number]), topology.wires[number]
        wires[number] = [point for point, _ in groupby([centres[source], *points, centres[target]])]
    links = []
    for shaft in dict(topology.links):
        members = [centres[member] for owner, member in topology.links if owner == shaft]
        trials = (_bus(lattice.copy(), centres[shaft], members, sides) for sides in ([NORTH], [SOUTH], range(4)))
        lattice, lines = min(trials, key=lambda trial: trial[0].spent)
        links += lines
    return Routes(centres, wires, links)


def _doors(centre: Cell, sides: tuple[int, ...], lattice: "_Lattice") -> list[tuple[Cell, tuple[int, ...]]]:
    """Where each port's line starts, and which ways it may go. One whose side is taken starts at a corner.

    When the corners are taken too, lines merge on their way to the item.
    """
    doors: list[tuple[Cell, tuple[int, ...]]] = []
    for side in sides:
        door: tuple[Cell, tuple[int, ...]] = centre, (side,)
        for aside in ((side + 1) % 4, (side - 1) % 4):
            corner = _next(_next(centre, side), aside)
            if door in doors and corner not in lattice.centres:
                lattice.centres.add(corner)
                door = corner, (side, aside)
        doors.append(door)
    return doors


def _bus(
    lattice: "_Lattice", hub: Cell, members: list[Cell], sides: Iterable[int]
) -> tuple["_Lattice", list[list[Cell]]]:
    """Lines from a shaft to its machines, which merge where they can."""
    return lattice, [lattice.join(hub, range(4), member, sides, ("link", hub)) for member in members]


def _next(point: Cell, side: int) -> Cell:
    return point[0] + STEPS[side][0], point[1] + STEPS[side][1]


class _Lattice:
    def __init__(self, centres: list[Cell]) -> None:
        self.centres = set(centres)
        self.right, self.top = (max(centre[axis] for centre in centres) + TRACKS for axis in (0, 1))
        self.spent = 0.0
        self.at_point: dict[Cell, frozenset[Hashable]] = defaultdict(frozenset)
        self.on_step: dict[Cell, frozenset[Hashable]] = defaultdict(frozenset)
        """The owners of each step, by the sum of its two ends."""

    def copy(self) -> "_Lattice":
        other = copy.copy(self)
        other.at_point, other.on_step = copy.copy(self.at_point), copy.copy(self.on_step)
        return other

    def claim(self, points: list[Cell], owner: Hashable) -> None:
        for a, b in pairwise(points):
            self.on_step[a[0] + b[0], a[1] + b[1]] |= {owner}
            self.at_point[b] |= {owner}

    def join(
        self, start: Cell, leaving: Iterable[int], end: Cell, meeting: Iterable[int], owner: Hashable
    ) -> list[Cell]:
        """The cheapest way, by A*, which is then claimed. A state is a point and the heading that reached it."""
        goals = {(end, (side + 2) % 4) for side in meeting}
        state = (start, -1)
        queue = [(0.0, self._toll(start, side, owner), (_next(start, side), side), state) for side in leaving]
        came_from: dict[tuple[Cell, int], tuple[Cell, int]] = {}
        while state not in goals:
            _, cost, state, before = heapq.heappop(queue)
            if state in came_from:
                continue
            came_from[state] = before
            point, heading = state
            crossed = not self.at_point.get(point, frozenset()) <= {owner}
            for onward in (heading, (heading + 1) % 4, (heading - 1) % 4):
                x, y = reached = _next(point, onward)
                inside = -TRACKS <= x <= self.right and -TRACKS <= y <= self.top
                if inside and (reached not in self.centres or (reached, onward) in goals):
                    total = cost + self._toll(point, onward, owner) + _CROSSING * crossed
                    total += (_BEND + _OVERLAP * crossed) * (onward != heading)
                    ahead = _SHARED * (abs(end[0] - x) + abs(end[1] - y))
                    heapq.heappush(queue, (total + ahead, total, (reached, onward), state))
        self.spent += cost
        points = [end]
        while state in came_from:
            state = came_from[state]
            points.append(state[0])
        self.claim(points, owner)
        return points[::-1]

    def _toll(self, point: Cell, heading: int, owner: Hashable) -> float:
        (x, y), (dx, dy) = point, STEPS[heading]
        users = self.on_step.get((2 * x + dx, 2 * y + dy))
        if users:
            return _SHARED if users == {owner} else _OVERLAP
        return 1.0 + _CLOSE_TO_ITEMS * ((x if dy else y) % 2)
