"""Finding each line's way between the placed items: shafts first, then streams, links and signals."""

import math
from collections.abc import Iterable, Sequence
from itertools import count, pairwise
from typing import NamedTuple

from .board import LONGEST_LINK
from .compass import STEPS, Cell, beside
from .lattice import PER_CELL, Door, Lattice, doors_around
from .placing import Placement
from .topology import Topology

Line = list[Cell]
"""Every lattice point on its way, from inside one item to inside another."""
_SHAFT_TRACKS = (2, -2, 3, -3, 4, -4)


class Tap(NamedTuple):
    """Where a signal reads or acts: on an item, or on a stream's line."""

    number: int
    is_wire: bool = False


class Signal(NamedTuple):
    item: int
    read: Tap | None
    set: Tap | None


class Routes(NamedTuple):
    """All in lattice steps."""

    centres: list[Cell]
    wires: list[Line]
    links: list[Line]
    readings: list[Line]
    commands: list[Line]
    remote: list[tuple[int, int]]
    """The links that are too long to draw."""


def route(topology: Topology, placement: Placement, signals: Sequence[Signal]) -> Routes:
    router = _Router(topology, placement)
    links = [line for hub, members in placement.shafts.items() for line in router.shaft(hub, members)]
    wires = router.wires()
    remote = []
    for hub, member in topology.links:
        if member not in placement.shafts.get(hub, ()):
            if line := router.link(hub, member):
                links.append(line)
            else:
                remote.append((hub, member))
    for signal in signals:
        router.seat(signal, wires)
    commands = [router.signal(item, tap, wires) for item, _, tap in signals if tap]
    readings = [router.signal(item, tap, wires) for item, tap, _ in signals if tap]
    centres = [router.centres[item] for item in range(len(topology.symbols))]
    return Routes(centres, wires, links, readings, commands, remote)


class _Router:
    def __init__(self, topology: Topology, placement: Placement) -> None:
        self._topology, self._placement = topology, placement
        self.centres = {item: (PER_CELL * x, PER_CELL * y) for item, (x, y) in placement.cells.items()}
        self._lattice = Lattice(self.centres.values())
        self._port_doors = self._doors()

    def shaft(self, hub: int, machines: list[int]) -> list[Line]:
        """A straight line beside the machines, a stub to each, and the hub's own symbol at the end."""
        centres = sorted(self.centres[machine] for machine in machines)
        (first, row), (last, _) = centres[0], centres[-1]
        if any(y != row for _, y in centres):  # pins have broken up the train
            self._sit(hub, centres[-1])
            return [line for machine in machines if (line := self.link(hub, machine, longest=math.inf))]
        span = range(first - 1, last + PER_CELL // 2 + 1)
        levels = [row + track for track in _SHAFT_TRACKS]
        level = next((y for y in levels if all(self._lattice.is_free((x, y)) for x in span)), levels[-1])
        # A stub keeps clear of the doors by which a machine's bleeds or coolant pass.
        used, door_row = {point for point, _ in self._port_doors.values()}, row + (1 if level > row else -1)
        stubs = [next((at for at in (x, x - 1, x + 1) if (at, door_row) not in used), x) for x, _ in centres]
        bar = [(x, level) for x in range(stubs[0], span.stop)]
        lines = [bar, *([(x, y) for y in range(min(row, level), max(row, level) + 1)] for x in stubs)]
        for line in lines:
            self._lattice.claim(line, ("link", hub))
        self.centres[hub] = bar[-1]
        self._lattice.blocked.add(bar[-1])
        return lines

    def wires(self) -> list[Line]:
        """The shortest first. Those that were crossed then try again, knowing where all the others run."""
        lattice, wires = self._lattice, self._topology.wires
        doors = self._port_doors
        ends = [(doors[source, outlet], doors[target, inlet]) for source, outlet, target, inlet in wires]
        stubs = [[[point, beside(point, side)] for point, side in pair] for pair in ends]
        for number, pair in enumerate(stubs):
            for stub in pair:
                lattice.claim(stub, number)
        order = sorted(range(len(wires)), key=lambda number: math.dist(ends[number][0][0], ends[number][1][0]))
        lines = {number: lattice.join(ends[number][:1], ends[number][1:], number) for number in order}
        for number in order:
            if lattice.is_crossed(lines[number], number):
                lattice.release(lines[number], number)
                lines[number] = lattice.join(ends[number][:1], ends[number][1:], number)
        return [[beside(*start, -1), *lines[number], beside(*end, -1)] for number, (start, end) in enumerate(ends)]

    def link(self, hub: int, member: int, longest: float = LONGEST_LINK) -> Line | None:
        (x, y), (other_x, other_y) = self.centres[hub], self.centres[member]
        if abs(x - other_x) + abs(y - other_y) > PER_CELL * longest:
            return None
        points = self._lattice.join(self._doors_of(hub), self._doors_of(member), ("link", hub))
        return self._into(hub, self._into(member, points)[::-1])

    def seat(self, signal: Signal, wires: list[Line]) -> None:
        """An instrument sits next to what it sets, towards what it reads."""
        if signal.item not in self.centres:
            points = [self._point_of(tap, wires) for tap in (signal.set, signal.read) if tap]
            self._sit(signal.item, *points or [min(self.centres.values())])

    def signal(self, item: int, tap: Tap, wires: list[Line]) -> Line:
        owner = ("signal", item, tap)
        if not tap.is_wire:
            points = self._lattice.join(self._doors_of(item), self._doors_of(tap.number), owner)
            return self._into(tap.number, self._into(item, points[::-1])[::-1])
        line = wires[tap.number]
        steps = zip(line[1:], line[2:], line[3:-1], strict=False)
        runs = [(point, before[1] == after[1], before[0] == after[0]) for before, point, after in steps]
        across = [(point, side) for point, level, upright in runs for side in (1, 3) * level + (0, 2) * upright]
        alone = [door for door in across if not self._lattice.is_crossed(door[:1], tap.number)]
        points = self._lattice.join(self._doors_of(item), alone or across or doors_around(line[2], 0), owner)
        return self._into(item, points[::-1])[::-1]

    def _point_of(self, tap: Tap, wires: list[Line]) -> Cell:
        if tap.is_wire:
            return wires[tap.number][len(wires[tap.number]) // 2]
        return self.centres.get(tap.number, min(self.centres.values()))

    def _sit(self, item: int, near: Cell, towards: Cell | None = None) -> None:
        """In the middle of a cell or of a track, where no line passes."""
        half, lattice = PER_CELL // 2, self._lattice

        def awkwardness(point: Cell) -> float:
            hemmed = sum(not lattice.is_free(beside(point, side)) for side in range(4))
            return (
                math.dist(point, near)
                + 0.3 * math.dist(point, towards or near)
                + 3 * hemmed
                + 2 * any(at % PER_CELL for at in point)
            )

        for reach in count(3):
            xs, ys = (range(half * (at // half - reach), half * (at // half + reach + 1), half) for at in near)
            free = [(x, y) for x in xs for y in ys if lattice.is_free((x, y))]
            if free or reach > 20:
                self.centres[item] = point = min(free, key=awkwardness, default=beside(near, 1, half))
                lattice.blocked.add(point)
                return

    def _doors_of(self, item: int) -> list[Door]:
        return doors_around(self.centres[item], int(item in self._placement.cells))

    def _into(self, item: int, points: Line) -> Line:
        return points if points[-1] == self.centres[item] else [*points, self.centres[item]]

    def _doors(self) -> dict[tuple[int, int], Door]:
        """By item and port. Lines that share a side lie in the order of their bearings, so as not to cross."""
        sharing: dict[tuple[int, int], list[tuple[float, int, int]]] = {}
        for number, (source, outlet, target, inlet) in enumerate(self._topology.wires):
            for item, port, other in ((source, outlet, target), (target, inlet, source)):
                side = self._placement.poses[item].sides[port]
                dx, dy = (far - near for near, far in zip(self.centres[item], self.centres[other], strict=True))
                along, out = (dy, dx * STEPS[side][0]) if side % 2 == 0 else (dx, dy * STEPS[side][1])
                sharing.setdefault((item, side), []).append((math.atan2(along, out), number, port))
        doors = {}
        for (item, side), lines in sharing.items():
            ports = [port for _, _, port in sorted(lines)]
            straight = [rank for rank, (bearing, _, _) in enumerate(sorted(lines)) if bearing == 0]
            for port, offset in zip(
                ports, _offsets(len(ports), straight[0] if len(straight) == 1 else None), strict=True
            ):
                doors[item, port] = beside(beside(self.centres[item], side), 1 - side % 2, offset), side
        return doors


def _offsets(lines: int, straight: int | None) -> Iterable[int]:
    """From the middle of a side, which is kept for the one line that runs straight ahead, if there is one."""
    if lines == 2:
        return (-1, 1) if straight is None else (-straight, 1 - straight)
    return [max(-1, min(rank - lines // 2, 1)) for rank in range(lines)]


def corners(line: Line) -> Line:
    turns = [
        b for (a, b), (_, c) in pairwise(pairwise(line)) if (b[0] - a[0], b[1] - a[1]) != (c[0] - b[0], c[1] - b[1])
    ]
    return [line[0], *turns, line[-1]]
