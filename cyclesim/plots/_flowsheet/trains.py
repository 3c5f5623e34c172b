"""Finding the equipment that an engineer draws in one straight line: machines, a boiler's duct, the feed heaters.

A symbol names its kind of train. What lies on the stream between two such members stands in the line with them.
"""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise, takewhile
from typing import NamedTuple

import networkx as nx

from .compass import EAST, WEST, allowed_sides
from .topology import Topology

Pass = tuple[int, str]
"""An item, and one of the streams through it."""
_LONGEST_GAP = {"machines": 8, "duct": 3, "feed": 4}
"""Fittings between two members of one train."""
_FURTHEST = 40
"""Steps along a stream from one machine to the next."""
_BRANCH = 3.0
"""What a step costs, beside 1, by a port that is not the first of its kind."""


class Train(NamedTuple):
    kind: str
    items: tuple[int, ...]
    """In the order of the flow."""
    ports: tuple[tuple[int | None, int | None], ...]
    """For each item, the ports by which the line enters and leaves it, where it runs straight."""

    def renumbered(self, new: dict[int, int]) -> "Train":
        return self._replace(items=tuple(new[item] for item in self.items))


def find_trains(topology: Topology) -> list[Train]:
    finder = _Finder(topology)
    ducts = finder.lines("duct")
    machines = finder.with_their_shafts(finder.lines("machines"))
    feeds = [finder.with_its_approach(line) for line in finder.lines("feed")]
    for line in machines:  # a turbine that exhausts into a duct makes one line with it
        for duct in ducts:
            if (fittings := finder.fittings_between(line[-1], duct[0])) is not None:
                duct[:0] = [*line, *fittings]
                line.clear()
                break
    for line in filter(None, machines + ducts):
        line[:] = [*finder.open_end(line[0], upstream=True)[::-1], *line, *finder.open_end(line[-1], upstream=False)]
    kinds = (("machines", machines), ("duct", ducts), ("feed", feeds))
    trains = [finder.train(kind, line) for kind, lines in kinds for line in lines if line]
    return [train for train in trains if _suits_its_pins(train, topology)]


def _suits_its_pins(train: Train, topology: Topology) -> bool:
    """Whether its pinned members are in one row, in their order, with room for those between them."""
    pinned = [(rank, pin) for rank, item in enumerate(train.items) if (pin := topology.pins[item])]
    return any(
        all(a[1] == b[1] and heading * (b[0] - a[0]) >= j - i for (i, a), (j, b) in pairwise(pinned))
        for heading in (1, -1)
    )


class _Finder:
    def __init__(self, topology: Topology) -> None:
        self._topology = topology
        self._taken: set[int] = set()
        self._shaft_of = {member: hub for hub, member in topology.links}
        self._flow: nx.DiGraph[Pass] = nx.DiGraph()
        for source, outlet, target, inlet in topology.wires:
            start, end = topology.ports[source][outlet], topology.ports[target][inlet]
            length = 1 + _BRANCH * sum(port.name[-1:].isdigit() and port.name[-1] != "1" for port in (start, end))
            self._flow.add_edge((source, start.lane), (target, end.lane), length=length, ports=(outlet, inlet))

    def lines(self, kind: str) -> list[list[Pass]]:
        """The longest chains of members of one kind, each with what stands between its members."""
        members = [self._main_pass(item) for item, symbol in enumerate(self._topology.symbols) if symbol.train == kind]
        chains: nx.DiGraph[Pass] = nx.DiGraph()
        chains.add_nodes_from(member for member in members if member in self._flow and member[0] not in self._taken)
        gaps = [(start, end, gap) for start in list(chains) for end, gap in self._successors(start, kind)]
        for start, end, gap in sorted(gaps, key=lambda one: len(one[2])):
            if end in chains and not nx.has_path(chains, end, start):  # a loop opens at its longest gap
                shared = self._shaft_of.get(start[0], -1) == self._shaft_of.get(end[0], -2)
                chains.add_edge(start, end, gap=gap, weight=100 + 20 * shared - min(len(gap), 19))
        found = []
        while chains.number_of_edges():
            chain = nx.dag_longest_path(chains)
            self._taken.update(item for item, _ in chain)
            line = chain[:1]
            for start, end in pairwise(chain):
                line += [*self._standing(chains.edges[start, end]["gap"], kind), end]
                self._taken.update(item for item, _ in line)
            found.append(line)
            chains.remove_nodes_from(chain)
        return found

    def with_their_shafts(self, lines: list[list[Pass]]) -> list[list[Pass]]:
        """The machines of one shaft stand in one line, whether or not a stream leads from each to the next."""
        symbols = self._topology.symbols
        for members in self._topology.hubs().values():
            machines = [item for item in members if symbols[item].train == "machines"]
            line = next((line for line in lines if any(item in machines for item, _ in line)), None)
            if alone := [self._main_pass(item) for item in machines if item not in self._taken]:
                if line is None:
                    lines.append(line := [])
                line += alone
                self._taken.update(machines)
        return lines

    def with_its_approach(self, line: list[Pass]) -> list[Pass]:
        """A feed train starts with the pump, and whatever else the stream passes just before its first heater."""
        for _ in range(_LONGEST_GAP["feed"] - 1):
            before = list(self._flow.predecessors(line[0]))
            if len(before) != 1 or self._flow.degree(before[0]) != 2 or not self._stands_in_line(before[0], "feed"):
                break
            line.insert(0, before[0])
            self._taken.add(before[0][0])
        return line

    def open_end(self, one: Pass, upstream: bool) -> list[Pass]:
        """Takes what leads from a line's end to where its stream starts or ends, as a filter and its source do."""
        found: list[Pass] = []
        flow = self._flow.reverse(copy=False) if upstream else self._flow
        while one in flow and flow.out_degree(one) == 1 and len(found) < _LONGEST_GAP["duct"]:
            (one,) = flow.successors(one)
            if flow.in_degree(one) > 1 or self._topology.pins[one[0]] or not self._stands_in_line(one, "machines"):
                break
            found.append(one)
            if not flow.out_degree(one):
                self._taken.update(item for item, _ in found)
                return found
        return []

    def fittings_between(self, start: Pass, end: Pass) -> list[Pass] | None:
        """Takes them, if nothing else lies between the two."""
        for reached, gap in self._reached(start, "duct"):
            if reached == end and len(gap) <= _LONGEST_GAP["machines"]:
                self._taken.update(item for item, _ in gap)
                return gap
        return None

    def train(self, kind: str, line: list[Pass]) -> Train:
        ports = [list(self._level_ports(one)) for one in line]
        for rank, step in enumerate(pairwise(line)):
            if self._flow.has_edge(*step):
                ports[rank][1], ports[rank + 1][0] = self._flow.edges[step]["ports"]
        return Train(kind, tuple(item for item, _ in line), tuple((inlet, outlet) for inlet, outlet in ports))

    def _successors(self, start: Pass, kind: str) -> Iterator[tuple[Pass, list[Pass]]]:
        symbols = self._topology.symbols
        for end, gap in self._reached(start, kind):
            if symbols[end[0]].train != kind or end != self._main_pass(end[0]):
                continue
            if kind == "machines":  # they may be far apart, as on either side of a reheater
                alike = symbols[start[0]].outline == symbols[end[0]].outline
                shaft, other = self._shaft_of.get(start[0]), self._shaft_of.get(end[0])
                near = all(self._stands_in_line(one, kind) for one in gap) and len(gap) <= _LONGEST_GAP[kind]
                if near or (shaft == other and (alike or shaft is not None)):
                    yield end, gap
            elif len(gap) <= _LONGEST_GAP[kind]:
                yield end, gap

    def _reached(self, start: Pass, kind: str) -> Iterator[tuple[Pass, list[Pass]]]:
        """Where the stream leads, by the main ports if it can, and what it passes on its way."""

        def length(here: Pass, _: Pass, edge: dict[str, float]) -> float | None:
            goes_on = here == start or self._stands_in_line(here, kind)
            if kind == "machines" and not goes_on:
                goes_on = self._topology.symbols[here[0]].train == "duct"
            return edge["length"] if goes_on else None

        if start in self._flow:
            paths = nx.single_source_dijkstra_path(self._flow, start, cutoff=_FURTHEST, weight=length)
            yield from ((end, path[1:-1]) for end, path in paths.items() if end != start)

    def _standing(self, gap: list[Pass], kind: str) -> list[Pass]:
        """The whole gap or, where the stream leaves the line, what lies next to its two ends."""
        head = list(takewhile(lambda one: self._stands_in_line(one, kind), gap))
        tail = list(takewhile(lambda one: self._stands_in_line(one, kind), gap[: len(head) : -1]))[::-1]
        passes = Counter(item for item, _ in head + tail)
        return [one for one in head + tail if passes[one[0]] == 1]

    def _stands_in_line(self, one: Pass, kind: str) -> bool:
        item, lane = one
        symbol, ports = self._topology.symbols[item], self._topology.ports[item]
        if item in self._taken:
            return False
        if symbol.train is not None:  # but a drain cooler stands among the feed heaters
            return kind == "feed" and symbol.train == "duct" and one != self._main_pass(item)
        upright = symbol.turns == "never" and any(len(allowed_sides(symbol, port.name)) == 1 for port in ports)
        return not upright and all(port.lane == lane for port in ports)

    def _main_pass(self, item: int) -> Pass:
        """That of the stream which enters at the symbol's left, or else leaves at its right."""
        symbol, ports = self._topology.symbols[item], self._topology.ports[item]
        level = (port for port in ports if allowed_sides(symbol, port.name) in ((WEST,), (EAST,)))
        return item, next((port.lane for port in (*level, *ports)), "")

    def _level_ports(self, one: Pass) -> tuple[int | None, int | None]:
        symbol, ports = self._topology.symbols[one[0]], self._topology.ports[one[0]]
        sides = {allowed_sides(symbol, port.name): number for number, port in enumerate(ports) if port.lane == one[1]}
        return sides.get((WEST,)), sides.get((EAST,))
