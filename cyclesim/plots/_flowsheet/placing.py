"""Giving each item a cell of a grid, so that the lines are short and straight and seldom cross.

The start follows the graph's distances, and simulated annealing tidies it. Each line is a
bit mask of the half cells that it covers, so that all crossings are counted at once.
"""

import math
import random
from collections.abc import Sequence
from functools import lru_cache, reduce
from operator import or_
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from ...symbols import Symbol
from .compass import STEPS
from .distances import spread_out
from .poses import BEND, Cell, Pose, best_pose, sketch

_CROSSING, _THROUGH_ITEM, _SHAFT, _UPSIDE_DOWN, _WIDTH = 6.0, 8.0, 1.2, 2.5, 0.4
_MARGIN = 4
_ROUNDS = ((8, 1, 1.6), (3, 3, 1.5), (1, 5, 1.2))
"""How many placements go on, for how long, and from what temperature."""


class Topology(NamedTuple):
    """Items by number. A wire is its source, that item's port by number, its target and that one's port."""

    symbols: tuple[Symbol, ...]
    ports: tuple[tuple[str, ...], ...]
    wires: tuple[tuple[int, int, int, int], ...]
    links: tuple[tuple[int, int], ...]


class Placement(NamedTuple):
    cost: float
    cells: list[Cell]
    poses: list[Pose]
    wire_costs: list[float]
    masks: list[int]


@lru_cache(maxsize=32)
def place(topology: Topology) -> Placement:
    """The best of several short runs, each round giving the better half a longer and cooler one."""
    count, search = len(topology.symbols), _Search(topology)
    effort = min(12 * count + 2 * count**2, 2600, 90_000 // count)
    starts = sorted((search.evaluated(cells) for cells in search.starts()), key=lambda one: one.cost)
    for kept, length, heat in _ROUNDS:
        runs = (search.upright(search.annealed(one, length * effort, heat)) for one in starts[:kept])
        starts = sorted(runs, key=lambda one: one.cost)
    return starts[0]


class _Search:
    def __init__(self, topology: Topology) -> None:
        self.topology, self.random = topology, random.Random(2)
        count = len(topology.symbols)
        self.size = min(count, 40) + 2 * _MARGIN
        self.stride = 2 * self.size + 8
        self.far_ends: list[list[tuple[int, int]]] = [[(0, 0)] * len(ports) for ports in topology.ports]
        self.wires_at: list[list[int]] = [[] for _ in range(count)]
        self.neighbours: list[list[int]] = [[] for _ in range(count)]
        self.edges = [(source, target) for source, _, target, _ in topology.wires] + list(topology.links)
        for number, (source, outlet, target, inlet) in enumerate(topology.wires):
            self.far_ends[source][outlet], self.far_ends[target][inlet] = (target, inlet), (source, outlet)
            self.wires_at[source].append(number)
            self.wires_at[target].append(number)
        for first, second in self.edges:
            self.neighbours[first].append(second)
            self.neighbours[second].append(first)
        self.leaves = [[other for other in near if len(self.neighbours[other]) == 1] for near in self.neighbours]
        self.shafts = {
            shaft: [member for owner, member in topology.links if owner == shaft] for shaft, _ in topology.links
        }
        self.high, self.low = (
            [item for item, symbol in enumerate(topology.symbols) if symbol.train == wanted]
            for wanted in ("machines", "feed")
        )
        exchangers = {item for item, symbol in enumerate(topology.symbols) if symbol.train == "duct"}
        self.banks = [edge for edge in self.edges if set(edge) <= exchangers]
        """Exchangers that feed one another, as in a boiler, which should point the same way."""
        self._masks: dict[tuple[int, int, int, int], tuple[float, int]] = {}

    def starts(self) -> list[list[Cell]]:
        count, found = len(self.topology.symbols), []
        grid = np.array([(x, y) for x in range(self.size) for y in range(self.size)])
        edges = [(source, target) for source, _, target, _ in self.topology.wires]
        edges += dict(self.topology.links).items()  # one link of each shaft: more would fold the plant up
        for seed in range(3):
            points = spread_out(count, edges, seed) @ np.array([1, 1j])
            for degrees in (0, 25, -25, 180, 205, 155):
                for mirrored in (points, points.conj()):
                    z = mirrored * np.exp(1j * math.radians(degrees))
                    wanted = np.column_stack([1.3 * z.real, 0.6 * z.imag]) + self.size // 2
                    _, chosen = linear_sum_assignment(((wanted[:, None] - grid) ** 2).sum(axis=2))
                    found.append([(x, y) for x, y in grid[chosen].tolist()])
        return found

    def evaluated(self, cells: list[Cell]) -> Placement:
        wires = len(self.topology.wires)
        poses = [Pose(0, (0,) * len(ports), 0.0) for ports in self.topology.ports]
        state = Placement(0.0, cells, poses, [0.0] * wires, [0] * wires)
        for _ in range(2):
            state = self._after(state, dict(enumerate(cells)))
        return state

    def upright(self, state: Placement) -> Placement:
        """The best of its mirror images, which no small move would reach."""
        last, images = self.size - 1, [state]
        for across, over in ((0, last), (last, 0), (last, last)):
            images.append(self.evaluated([(abs(across - x), abs(over - y)) for x, y in state.cells]))
        return min(images, key=lambda one: one.cost)

    def annealed(self, state: Placement, moves: int, heat: float) -> Placement:
        best = state
        for move in range(moves):
            moved = self._proposal(state.cells)
            if all(0 <= x < self.size and 0 <= y < self.size for x, y in moved.values()):
                trial = self._after(state, moved)
                if trial.cost - state.cost <= heat * (1.1 - move / moves) * self.random.expovariate(1):
                    state = trial
                    best = state if state.cost < best.cost else best
        return best

    def _proposal(self, cells: list[Cell]) -> dict[int, Cell]:
        """New cells for some items: a jump to a neighbour's side, or a step by one, a group or half the plant."""
        chance, pick = self.random.random(), self.random.choice
        item, (dx, dy) = self.random.randrange(len(cells)), pick(STEPS)
        holder = dict(zip(cells, range(len(cells)), strict=True))
        if chance < 0.45 and self.neighbours[item]:
            (x, y), (other_x, other_y) = cells[pick(self.neighbours[item])], cells[pick(self.neighbours[item])]
            goal = pick(((x + dx, y + dy), (x + dx, y + dy), (x + dx, other_y), (other_x, y + dy)))
            if goal not in holder:
                return self._with_leaves(item, goal, cells, holder)
            if chance < 0.2:
                return {item: goal, holder[goal]: cells[item]}
            del holder[cells[item]]
            return _pushed([holder[goal]] if goal in holder else [], pick(STEPS), cells, holder) | {item: goal}
        if chance > 0.96:
            edge = cells[item][0] * dx + cells[item][1] * dy
            group = [other for other, (x, y) in enumerate(cells) if x * dx + y * dy <= edge]
        else:
            group, across = [item], 0 if dx else 1
            for member in group if chance > 0.6 else ():
                for other in self.neighbours[member]:
                    in_line = cells[other][across] == cells[member][across]
                    if other not in group and self.random.random() < (0.85 if in_line else 0.2):
                        group.append(other)
            group += [leaf for member in group for leaf in self.leaves[member] if leaf not in group]
        return _pushed(group, (dx, dy), cells, holder)

    def _with_leaves(self, item: int, goal: Cell, cells: list[Cell], holder: dict[Cell, int]) -> dict[int, Cell]:
        moved = {item: goal}
        for leaf in self.leaves[item]:
            cell = (cells[leaf][0] + goal[0] - cells[item][0], cells[leaf][1] + goal[1] - cells[item][1])
            if cell not in holder:
                moved[leaf] = cell
        return moved

    def _after(self, state: Placement, moved: dict[int, Cell]) -> Placement:
        symbols, ports, wires, _ = self.topology
        cells, poses, costs, masks = state.cells[:], state.poses[:], state.wire_costs[:], state.masks[:]
        for item, cell in moved.items():
            cells[item] = cell
        stale = set()
        joined = [other for item in moved for other, _ in self.far_ends[item]]
        for item in dict.fromkeys([*moved, *joined]):
            x, y = cells[item]
            view = []
            for other, port in self.far_ends[item]:
                far_x, far_y = cells[other]
                view.append(((far_x > x) - (far_x < x), (far_y > y) - (far_y < y), poses[other].sides[port]))
            pose = best_pose(symbols[item], ports[item], tuple(view))
            if item in moved or pose != poses[item]:
                poses[item] = pose
                stale.update(self.wires_at[item])
        stride = self.stride
        for number in stale:
            source, outlet, target, inlet = wires[number]
            (x, y), (far_x, far_y) = cells[source], cells[target]
            key = (far_x - x, far_y - y, poses[source].sides[outlet], poses[target].sides[inlet])
            costs[number], mask = self._masks.get(key) or self._mask(key)
            masks[number] = mask << 2 * (min(y, far_y) * stride + min(x, far_x))
        covered = reduce(or_, masks, 0)
        crossings = sum(map(int.bit_count, masks)) - covered.bit_count()
        run_over = sum([covered >> (2 * y + 3) * stride + 2 * x + 3 & 1 for x, y in cells])
        cost = sum(costs) + sum([pose.cost for pose in poses]) + _CROSSING * crossings + _THROUGH_ITEM * run_over
        xs, ys = zip(*cells, strict=True)
        for shaft, machines in self.shafts.items():
            cost += self._shaft_cost(shaft, machines, xs, ys, covered)
        cost += BEND * sum([poses[first].turn != poses[second].turn for first, second in self.banks])
        if self.high:
            level = sum([ys[item] for item in self.high]) / len(self.high)
            cost += _UPSIDE_DOWN * sum([ys[item] > level for item in self.low])
        cost += _WIDTH * (max(xs) - min(xs) + 3 * (max(ys) - min(ys)))
        return Placement(cost, cells, poses, costs, masks)

    def _shaft_cost(self, shaft: int, machines: list[int], xs: Sequence[int], ys: Sequence[int], covered: int) -> float:
        """A shaft looks best beside a row of its machines, on the side where it crosses no stream."""
        side = 1 if ys[shaft] > ys[machines[0]] else -1
        columns = [xs[shaft], *(xs[machine] for machine in machines)]
        left, length = min(columns), max(columns) - min(columns)
        crossed = covered >> (2 * ys[shaft] - side + 3) * self.stride + 2 * left + 3 & (2 << 2 * length) - 1
        astray = sum([abs(ys[shaft] - side - ys[machine]) for machine in machines])
        return _SHAFT * (0.3 * length + astray + 1.5 * crossed.bit_count())

    def _mask(self, key: tuple[int, int, int, int]) -> tuple[float, int]:
        """A line's cost, and its bits from just outside the lower left of its two ends."""
        line, left, bottom = sketch(*key), 2 * min(key[0], 0) - 3, 2 * min(key[1], 0) - 3
        self._masks[key] = line.cost, sum(1 << (y - bottom) * self.stride + x - left for x, y in set(line.points))
        return self._masks[key]


def _pushed(group: list[int], step: Cell, cells: list[Cell], holder: dict[Cell, int]) -> dict[int, Cell]:
    """The group one step on, with whatever stands in its way."""
    moved = {}
    for item in group:
        if item not in moved:
            moved[item] = cell = (cells[item][0] + step[0], cells[item][1] + step[1])
            if cell in holder:
                group.append(holder[cell])
    return moved
