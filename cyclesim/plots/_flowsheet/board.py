"""Items in the cells of a grid, and what their lines cost. A move updates only the lines that it changes."""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cache, lru_cache

import networkx as nx

from .compass import EAST, SOUTH, WEST, Cell, allowed_sides, opposite
from .poses import Pose, best_pose, sketch
from .topology import Topology
from .trains import Train

Demands = tuple[int | None, ...]
_Line = tuple[float, int, tuple[tuple[int, int], ...]]
"""Its cost, where it starts, and each half cell that it covers from there, with how it covers it."""
_STRIDE = 1 << 12
_LEVEL, _UPRIGHT, _CORNER, _ITEM = (1 << 8 * kind for kind in range(4))
"""What covers a half cell is counted in one number, with a byte for each of these."""
_CROSSING, _SIDE_BY_SIDE, _AT_CORNER, _THROUGH_ITEM = 5.0, 0.3, 2.0, 6.0
_LINK, _WIDTH, _HEIGHT, _UPSIDE_DOWN = 1.2, 0.6, 1.5, 4.0
_TRAIN_LENGTH, _ASKEW = 2.0, 5.0
LONGEST_LINK = 4
"""In cells. A hub is named in the caption of a member that is further away."""


class Board:
    def __init__(self, topology: Topology, trains: Sequence[Train], cells: Sequence[Cell]) -> None:
        self.topology, self.trains, self.cells = topology, trains, list(cells)
        self.holder = {cell: item for item, cell in enumerate(cells)}
        self.train_of = {item: train for train in trains for item in train.items}
        self.far_ends = [[(0, 0)] * len(ports) for ports in topology.ports]
        self._wires_at: list[list[int]] = [[] for _ in cells]
        for number, (source, outlet, target, inlet) in enumerate(topology.wires):
            self.far_ends[source][outlet], self.far_ends[target][inlet] = (target, inlet), (source, outlet)
            self._wires_at[source].append(number)
            self._wires_at[target].append(number)
        self.required = _required_sides(topology, trains, cells)
        self.demands = self.required[:]
        """The sides that its train requires of each item's ports, and those that the search is trying."""
        self.poses = [Pose(0, 1, (0,) * len(ports), 0.0) for ports in topology.ports]
        self._relations_at = _relations(topology, self.train_of)
        self._lines: list[_Line] = [(0.0, 0, ())] * len(topology.wires)
        self._covered: dict[int, int] = {}
        self._xs, self._ys = ([cell[axis] for cell in cells] for axis in (0, 1))
        self.cost = self._extent() + self._relation_cost(range(len(cells)))
        self.cost += sum(self._cover(_item_line(cell), 1) for cell in cells)
        for _ in range(2):
            self.move(dict(enumerate(cells)))

    def move(self, moved: Mapping[int, Cell], demands: Mapping[int, Demands] | None = None) -> None:
        """Gives some items new cells, or new demands, and poses them and their neighbours afresh."""
        cells, poses, (symbols, ports, wires, _, _) = self.cells, self.poses, self.topology
        demands = demands or {}
        old_cells, old_demands = {item: cells[item] for item in moved}, {item: self.demands[item] for item in demands}
        change = -self._extent() - self._relation_cost(moved)
        change += self._put(moved) + self._extent() + self._relation_cost(moved)
        for item, sides in demands.items():
            self.demands[item] = sides
        old_poses, stale = {}, set()
        touched = [*moved, *demands]
        joined = [other for item in touched for other, _ in self.far_ends[item]]
        for item in dict.fromkeys(touched + joined):
            x, y = cells[item]
            view = []
            for other, port in self.far_ends[item]:
                far_x, far_y = cells[other]
                view.append(((far_x > x) - (far_x < x), (far_y > y) - (far_y < y), poses[other].sides[port]))
            pose = best_pose(symbols[item], ports[item], tuple(view), self.demands[item])
            if item in moved or pose != poses[item]:
                change += pose.cost - poses[item].cost
                old_poses[item], poses[item] = poses[item], pose
                stale.update(self._wires_at[item])
        old_lines = {}
        for number in stale:
            source, outlet, target, inlet = wires[number]
            (x, y), (far_x, far_y) = cells[source], cells[target]
            cost, marks = _marks(far_x - x, far_y - y, poses[source].sides[outlet], poses[target].sides[inlet])
            line = cost, 2 * (y * _STRIDE + x), marks
            if line != self._lines[number]:
                old_lines[number], self._lines[number] = self._lines[number], line
                change += self._cover(old_lines[number], -1) + self._cover(line, 1)
        self._before = self.cost, old_cells, old_demands, old_poses, old_lines
        self.cost += change

    def undo(self) -> None:
        """Takes back the last move."""
        self.cost, cells, demands, poses, lines = self._before
        self._put(cells)
        for item, sides in demands.items():
            self.demands[item] = sides
        for item, pose in poses.items():
            self.poses[item] = pose
        for number, line in lines.items():
            self._cover(self._lines[number], -1)
            self._cover(line, 1)
            self._lines[number] = line

    def _put(self, moved: Mapping[int, Cell]) -> float:
        change = 0.0
        for item in moved:
            del self.holder[self.cells[item]]
            change += self._cover(_item_line(self.cells[item]), -1)
        for item, cell in moved.items():
            self.cells[item] = self._xs[item], self._ys[item] = cell
            self.holder[cell] = item
            change += self._cover(_item_line(cell), 1)
        return change

    def _cover(self, line: _Line, sign: int) -> float:
        """Adds a line or takes it away, and gives the change of the cost."""
        (cost, start, marks), covered = line, self._covered
        change = sign * cost
        for offset, mark in marks:
            before = covered.get(start + offset, 0)
            covered[start + offset] = after = before + sign * mark
            if before and after:
                change += _clutter(after) - _clutter(before)
        return change

    def _extent(self) -> float:
        return _WIDTH * (max(self._xs) - min(self._xs)) + _HEIGHT * (max(self._ys) - min(self._ys))

    def _relation_cost(self, items: Mapping[int, Cell] | range) -> float:
        cost = 0.0
        for first, second, rule in {relation for item in items for relation in self._relations_at[item]}:
            (x, y), (other_x, other_y) = self.cells[first], self.cells[second]
            if rule == "near":
                cost += _LINK * min(abs(x - other_x) + abs(y - other_y), LONGEST_LINK + 1)
            elif rule == "compact":
                cost += _TRAIN_LENGTH * abs(x - other_x)
            elif rule == "over":
                cost += _ASKEW * (abs(x - other_x) + 4 * (y <= other_y))
            elif y >= other_y:
                cost += _UPSIDE_DOWN * (1 + (y > other_y)) * (10 if first in self.train_of else 1)
        return cost


@cache
def _clutter(counts: int) -> float:
    level, upright, corners, items = counts.to_bytes(4, "little")
    together = (level * (level - 1) + upright * (upright - 1) + 3 * corners * (corners - 1)) / 2
    crossed = _CROSSING * level * upright + _AT_CORNER * corners * (level + upright)
    return crossed + _SIDE_BY_SIDE * together + _THROUGH_ITEM * items * (level + upright + corners)


def _item_line(cell: Cell) -> _Line:
    return 0.0, 2 * (cell[1] * _STRIDE + cell[0]), ((0, _ITEM),)


@lru_cache(maxsize=50_000)
def _marks(dx: int, dy: int, start_side: int, end_side: int) -> tuple[float, tuple[tuple[int, int], ...]]:
    points, cost = sketch(dx, dy, start_side, end_side)
    return cost, tuple(
        (y * _STRIDE + x, _LEVEL if before[1] == after[1] else _UPRIGHT if before[0] == after[0] else _CORNER)
        for before, (x, y), after in zip(points, points[1:], points[2:], strict=False)
    )


def _required_sides(topology: Topology, trains: Sequence[Train], cells: Sequence[Cell]) -> list[Demands]:
    sides: list[list[int | None]] = [[None] * len(ports) for ports in topology.ports]
    for train in trains:
        onward = EAST if cells[train.items[-1]][0] >= cells[train.items[0]][0] else WEST
        for item, ports in zip(train.items, train.ports, strict=True):
            for port, side in zip(ports, (opposite(onward), onward), strict=True):
                if port is not None:
                    sides[item][port] = side
    return [tuple(one) for one in sides]


def _relations(topology: Topology, train_of: Mapping[int, Train]) -> list[list[tuple[int, int, str]]]:
    """For each item: a hub is near its members, a line of machines short, and a condenser or feed train below it.

    A drum stands over its evaporator, as does whatever has two lines from its bottom to one other item.
    """
    relations = [(hub, member, "near") for hub, member in topology.links]
    relations += [
        (a.items[0], a.items[-1], "compact") for a in dict.fromkeys(train_of.values()) if a.kind == "machines"
    ]
    downward = Counter(
        (item, other)
        for source, outlet, target, inlet in topology.wires
        for item, port, other in ((source, outlet, target), (target, inlet, source))
        if allowed_sides(topology.symbols[item], topology.ports[item][port].name) == (SOUTH,) and item not in train_of
    )
    relations += [(item, other, "over") for (item, other), lines in downward.items() if lines > 1]
    if machines := {item for item, symbol in enumerate(topology.symbols) if symbol.train == "machines"}:
        graph = nx.Graph([(source, target) for source, _, target, _ in topology.wires])
        graph.add_nodes_from(machines)
        for item, path in nx.multi_source_dijkstra_path(graph, machines).items():
            if topology.symbols[item].train == "feed":
                relations.append((item, path[0], "below"))
    found: list[list[tuple[int, int, str]]] = [[] for _ in topology.symbols]
    for relation in relations:
        found[relation[0]].append(relation)
        found[relation[1]].append(relation)
    return found
