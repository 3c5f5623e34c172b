"""Giving each item a cell of a grid, so that the lines are short and straight and seldom cross.

Each connected part of the plant is seeded, and then tidied by simulated annealing with moves that keep
every train in its row and its order. The number of moves grows in step with the number of items.
"""

import random
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import networkx as nx

from .board import Board, Demands
from .compass import STEPS, Cell
from .poses import Pose
from .seeds import seeds
from .topology import Topology
from .trains import Train, find_trains

_ROUNDS = ((6, 12, 1.2), (2, 50, 2.0), (1, 160, 2.0))
"""How many placements go on, with how many moves for each item, and from what temperature."""
_FULL_SIZE = 60
_LEAPS = 0.24
"""The share of moves that take a group far at once, where no series of small steps would lead."""
_SMALL_GROUP = 8
"""A larger group is moved less often, in proportion, so that a move takes about the same time in any plant."""


class Placement(NamedTuple):
    cells: dict[int, Cell]
    """Of all items but the shafts and the instruments, which are fitted in among the lines."""
    poses: list[Pose]
    trains: list[Train]
    shafts: dict[int, list[int]]
    """Each hub that lies along a train, with its members there."""


@lru_cache(maxsize=32)
def place(topology: Topology) -> Placement:
    trains = find_trains(topology)
    shafts = _shafts(topology, trains)
    graph: nx.Graph[int] = nx.Graph([(source, target) for source, _, target, _ in topology.wires])
    graph.add_nodes_from(range(len(topology.symbols)))
    graph.add_edges_from(topology.links)
    for train in trains:
        nx.add_path(graph, train.items)
    instruments = [n for n, symbol in enumerate(topology.symbols) if symbol.signal and not graph[n]]
    if len(instruments) < len(graph):
        graph.remove_nodes_from([*shafts, *(item for item in instruments if not topology.pins[item])])
    nx.add_path(graph, [item for item in graph if topology.pins[item]])
    parts = sorted(map(sorted, nx.connected_components(graph)), key=lambda part: (-len(part), part))
    parts.sort(key=lambda part: not any(topology.pins[item] for item in part))
    placement = Placement({}, [Pose(0, 1, (), 0.0)] * len(topology.symbols), [], shafts)
    shelf = _Shelf()
    for items in parts:
        new = {item: number for number, item in enumerate(items)}
        own = [train for train in trains if train.items[0] in new]
        cells, poses, in_rows = _placed(topology.part(items), tuple(train.renumbered(new) for train in own))
        placement.cells.update(zip(items, shelf.fitted(cells), strict=True))
        placement.trains.extend(own if in_rows else ())
        for item, pose in zip(items, poses, strict=True):
            placement.poses[item] = pose
    return placement


def _shafts(topology: Topology, trains: Sequence[Train]) -> dict[int, list[int]]:
    """The hubs that have at least half of their members among the machines of one train."""
    train_of = {item: train for train in trains for item in train.items if topology.symbols[item].train == "machines"}
    found = {}
    for hub, members in topology.hubs().items():
        for train, count in Counter(train_of[item] for item in members if item in train_of).most_common(1):
            if 2 * count >= len(members) and not topology.pins[hub] and not topology.ports[hub]:
                found[hub] = [item for item in members if item in train.items]
    return found


class _Shelf:
    """Sets the separate parts of a plant side by side under the first, and then in further rows."""

    def __init__(self) -> None:
        self._left = self._right = self._next = self._top = self._bottom = 0
        self._is_empty = True

    def fitted(self, cells: Sequence[Cell]) -> list[Cell]:
        xs, ys = zip(*cells, strict=True)
        if self._is_empty:
            self._is_empty, self._left, self._right = False, min(xs), max(max(xs), min(xs) + 8)
            self._next, self._top, self._bottom = min(xs), max(ys), min(ys)
        elif self._next + max(xs) - min(xs) > self._right:
            self._next, self._top = self._left, self._bottom - 1
        dx, dy = self._next - min(xs), self._top - max(ys)
        self._next, self._bottom = max(xs) + dx + 1, min(self._bottom, min(ys) + dy)
        return [(x + dx, y + dy) for x, y in cells]


@lru_cache(maxsize=64)
def _placed(topology: Topology, trains: tuple[Train, ...]) -> tuple[list[Cell], list[Pose], bool]:
    """The best of several runs, each round giving the better ones a longer run; and whether the trains had room."""
    starts = seeds(topology, trains)
    if not starts:
        return *_placed(topology, ())[:2], False
    boards, dice = [Board(topology, trains, cells) for cells in starts], random.Random(2)
    for kept, moves, heat in _ROUNDS:
        boards = sorted(boards, key=lambda board: board.cost)[:kept]
        for board in boards:
            _Search(board, dice).anneal(round(moves * _effort(len(board.cells))), heat)
    return boards[0].cells, boards[0].poses, True


def _effort(items: int) -> float:
    """A small plant is searched more thoroughly for its size than a large one, which is mostly trains."""
    return 4 + min(items, _FULL_SIZE + 0.4 * (items - _FULL_SIZE))


class _Search:
    def __init__(self, board: Board, dice: random.Random) -> None:
        self._board, self._dice = board, dice
        self._most_moved = float(_SMALL_GROUP)
        self._neighbours = [[other for other, _ in ends] for ends in board.far_ends]
        for hub, member in board.topology.links:
            self._neighbours[hub].append(member)
            self._neighbours[member].append(hub)
        self._leaves = [[other for other in near if len(self._neighbours[other]) == 1] for near in self._neighbours]
        # A train's items can do little but slide, so the others are picked more often.
        self._urn = [item for item in range(len(board.cells)) for _ in range(1 if item in board.train_of else 2)]

    def anneal(self, moves: int, heat: float) -> None:
        board, dice, pins = self._board, self._dice, self._board.topology.pins
        best = board.cost, board.cells[:], board.demands[:]
        for move in range(moves):
            item, before = dice.choice(self._urn), board.cost
            if dice.random() < (0.35 if item in board.train_of else 0.08):
                board.move({}, self._other_sides(item))
            elif item not in board.train_of and dice.random() < _LEAPS:
                if not (moved := self._leap(item)) or any(pins[one] for one in moved):
                    continue
                joined = {other for one in moved for other in self._neighbours[one]}
                board.move(moved, {one: board.required[one] for one in sorted({*moved, *joined})})
            else:
                self._most_moved = _SMALL_GROUP / (1 - dice.random())
                moved = self._other_cells(item)
                if not moved or any(pins[one] for one in moved):
                    continue
                board.move(
                    moved, {item: board.required[item]} if len(moved) <= 2 and item not in board.train_of else {}
                )
            if board.cost - before > heat * (1.02 - move / moves) * dice.expovariate(1):
                board.undo()
            elif board.cost < best[0] - 1e-9:
                best = board.cost, board.cells[:], board.demands[:]
        if best[0] < board.cost:
            board.move(dict(enumerate(best[1])), dict(enumerate(best[2])))

    def _other_sides(self, item: int) -> dict[int, Demands]:
        """One of the item's lines leaves by another side, and perhaps arrives by the same."""
        board, dice = self._board, self._dice
        free = [port for port, side in enumerate(board.required[item]) if side is None]
        if not free:
            return {}
        port = dice.choice(free)
        other, its_port = board.far_ends[item][port]
        side, far_side = dice.randrange(4), None
        if item in board.train_of and dice.random() < 0.8:
            side = (board.poses[item].sides[port] + 2) % 4
        if dice.random() < 0.5:
            far_side = side
        demands = {item: _with(board.demands[item], port, side)}
        if board.required[other][its_port] is None:
            demands[other] = _with(board.demands[other], its_port, far_side)
        return demands

    def _other_cells(self, item: int) -> dict[int, Cell]:
        """New cells for some items: a jump to a neighbour's side, or a step by one, a group or half the plant."""
        board, chance, pick = self._board, self._dice.random(), self._dice.choice
        cells, (dx, dy) = board.cells, pick(STEPS)
        if chance < 0.5 and self._neighbours[item] and item not in board.train_of:
            (x, y), (other_x, other_y) = cells[pick(self._neighbours[item])], cells[pick(self._neighbours[item])]
            goal = pick(((x + dx, y + dy), (x + dx, y + dy), (x + dx, other_y), (other_x, y + dy)))
            holder = board.holder.get(goal, item)
            if holder == item:
                return self._with_leaves(item, goal)
            if chance < 0.2 and holder not in board.train_of:
                return {item: goal, holder: cells[item]}
            pushed = self._pushed([holder], pick(STEPS), absent=item)
            return {} if not pushed or goal in pushed.values() else pushed | {item: goal}
        if chance > 0.95:
            if len(cells) > 4 * self._most_moved:
                return {}
            edge = cells[item][0] * dx + cells[item][1] * dy
            return self._pushed([other for other, (x, y) in enumerate(cells) if x * dx + y * dy >= edge], (dx, dy))
        group, across = [item], 0 if dx else 1
        for member in group if chance > 0.65 or item in board.train_of else ():
            for other in self._neighbours[member]:
                in_line = cells[other][across] == cells[member][across]
                if other not in group and self._dice.random() < (0.85 if in_line else 0.2):
                    group.append(other)
            if len(group) > self._most_moved:
                return {}
        return self._pushed(group + [leaf for member in group for leaf in self._leaves[member]], (dx, dy))

    def _leap(self, item: int) -> dict[int, Cell]:
        """The item and some that hang on it, mirrored in a train that they join, or stacked beside one of its members.

        Nothing, if those cells are taken.
        """
        board, pick, cells = self._board, self._dice.choice, self._board.cells
        group, anchors = [item], []
        for member in group:
            for other in self._neighbours[member]:
                if other in board.train_of:
                    anchors.append(cells[other])
                elif other not in group and len(group) < _SMALL_GROUP and self._dice.random() < 0.7:
                    group.append(other)
        if not anchors:
            return {}
        (x, y), aside = pick(anchors), pick((0, 0, 1, -1))
        if self._dice.random() < 0.5:
            moved = {member: (cells[member][0], 2 * y + aside - cells[member][1]) for member in group}
        else:
            moved = {member: (x + aside, cells[member][1]) for member in group}
        is_free = all(board.holder.get(cell, item) in moved for cell in moved.values())
        return moved if is_free and len(set(moved.values())) == len(moved) else {}

    def _with_leaves(self, item: int, goal: Cell) -> dict[int, Cell]:
        moved, cells = {item: goal}, self._board.cells
        for leaf in self._leaves[item]:
            cell = (cells[leaf][0] + goal[0] - cells[item][0], cells[leaf][1] + goal[1] - cells[item][1])
            if cell not in self._board.holder and leaf not in self._board.train_of:
                moved[leaf] = cell
        return moved

    def _pushed(self, group: list[int], step: Cell, absent: int | None = None) -> dict[int, Cell]:
        """The group one step on, with whatever stands in its way; nothing, if that is too many.

        A train leaves its row only as a whole.
        """
        board, moved = self._board, {}
        for item in group:
            if item not in moved and item != absent:
                moved[item] = cell = (board.cells[item][0] + step[0], board.cells[item][1] + step[1])
                if cell in board.holder:
                    group.append(board.holder[cell])
                train = board.train_of.get(item) if step[1] else None
                if max(len(moved), len(train.items) if train else 0) > self._most_moved:
                    return {}
                if train:
                    group += train.items if item == train.items[0] else train.items[:1]
        return moved


def _with(demands: Demands, port: int, side: int | None) -> Demands:
    return (*demands[:port], side, *demands[port + 1 :])
