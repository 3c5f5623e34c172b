"""Choosing among the solutions of a network in which weight or rotation could drive a loop either way.

A loop is in doubt if its differences of density could outweigh its friction. It is turned round and solved again.
Of two solutions, that which passes more through the reversed channels is taken, however they are drawn. Only a loop
that circulates by itself, and about as well either way, runs as it is drawn.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import networkx as nx
import numpy as np

from .._equations.evaluator import Evaluator
from .._equations.groups import groups_of
from .._equations.kinds import UNKNOWN
from .._equations.layout import Floats, Indices
from .._equations.parts import FormulaPart, Output
from .._errors import listing
from .._flowsheet.channel import Channel
from .._flowsheet.component import Component
from .._flowsheet.points import Node
from .checks import Finding
from .network_search import NetworkSearch
from .problem import Problem

_CHANNELS_EXAMINED, _LOOPS_TURNED = 20, 3
_ISOTHERMAL = 1e-3
"""Relative: a network whose nodes differ by less in temperature or enthalpy has no buoyancy."""
_STILL, _PUSH = 1e-4, 1e-3
"""Of the greatest flow: less than the first is none, and the second sets a still loop going."""
_SLOWER = 5.0
"""A reversed flow may be so much slower, and so take up so much more heat for each kilogram."""
_ALIKE = 0.25
_OUTSIDE = -1
"""All the boundaries are one node, so that a way from one to another is a loop too."""


@dataclass(frozen=True)
class _Forces(FormulaPart):
    def outputs(self, view: Component) -> Iterator[Output]:
        assert isinstance(view, Channel)
        work = view.body_work()
        friction = np.inf if view.closed else view.dp + view.upstream.rho * work
        yield from (Output(None, value) for value in (work, friction, view.inlet.rho, view.outlet.rho))


def likeliest_solution(
    problem: Problem, z: Floats, is_physical: Callable[[Floats], bool]
) -> tuple[Floats, list[Finding]]:
    """`z` or a solution that is to be preferred to it, with a warning if there are several."""
    layout, root = problem.system.layout, problem.system.root
    variables = [family.table(root)[:, UNKNOWN] for family in layout.of_type(Node)]
    carried = z[np.concatenate(variables)] if variables else z[:0]
    if not any(layout.of_type(Channel)) or np.ptp(carried) <= _ISOTHERMAL * np.abs(carried).max():
        return z, []
    network, doubts = _Channels(problem, z), []
    search = cache(lambda: NetworkSearch(problem, problem.rows, problem.unknowns))
    for channels, senses in network.loops_in_doubt():
        turned, flows = z.copy(), network.flows[channels]
        turned[flows] -= senses * max((1 + 1 / _SLOWER) * abs(z[flows[0]]), _PUSH * np.abs(z[network.flows]).max())
        if not (search().from_flows(turned) and is_physical(turned)):
            continue
        before, after = z[network.flows], turned[network.flows]
        change = np.abs(before - after)
        is_reversed = change > np.maximum(0.9 * np.maximum(abs(before), abs(after)), _STILL * np.abs(before).max())
        if is_reversed.any():
            circulates = bool(is_reversed[channels].all() and (senses * z[flows] > 0).all())
            z = turned if _is_preferred(after[is_reversed], before[is_reversed], circulates) else z
            doubts += sorted(layout.names[element] for element in network.elements[is_reversed].tolist())
    text = "the network has several solutions, as buoyancy could also reverse, start or stop {}".format
    return z, [Finding(doubts[0], text(listing(list(dict.fromkeys(doubts)), most=4)))] if doubts else []


def _is_preferred(flows: Floats, others: Floats, circulates: bool) -> bool:
    passed, otherwise = np.abs(flows).sum(), np.abs(others).sum()
    if circulates and abs(passed - otherwise) < _ALIKE * passed and (as_drawn := np.sign(flows).sum()):
        return bool(as_drawn > 0)
    return bool(passed > otherwise)


class _Channels:
    """All of a network's, as arrays, at one solution."""

    def __init__(self, problem: Problem, z: Floats) -> None:
        system, layout = problem.system, problem.system.layout
        groups = [group for family in layout.of_type(Channel) for group in groups_of(layout, family, _Forces(""))]
        evaluator = Evaluator(groups, system.root, None, system.flashes)
        evaluator.plan()(z)
        self.elements = np.concatenate([group.elements for group in groups])
        table = evaluator.outputs[: 4 * len(self.elements)].reshape(-1, 4)
        self._work, self._friction, self._densities = np.abs(table[:, 0]), np.abs(table[:, 1]), table[:, 2:]
        members = [(group.family, group.elements - group.family.first) for group in groups]
        self.flows = system.root[np.concatenate([family.variables("m")[own] for family, own in members])]
        ends = np.vstack([np.hstack([family.links["inlet"], family.links["outlet"]])[own] for family, own in members])
        is_open = np.array([getattr(family.kind.type, "is_open", False) for family in layout.families])
        self._ends = np.where(is_open[layout.family_of[ends]], _OUTSIDE, ends)
        m, self._is_free = z[self.flows], system.unknown[self.flows]
        self._heading = np.where(np.abs(m) > _STILL * np.abs(m).max(), m, -table[:, 0])
        """Turning a still channel round starts it the way that its own force would."""

    def loops_in_doubt(self) -> list[tuple[Indices, Floats]]:
        """Each as its channels, with 1 for those that it passes as they are drawn, and −1 for the others."""
        buoyancy = _SLOWER * self._work * np.ptp(self._densities)
        is_weak = self._is_free & (self._friction < buoyancy.sum())
        suspects = np.flatnonzero(is_weak & (buoyancy > 0))
        graph: nx.Graph[int] = nx.Graph()
        for channel in np.flatnonzero(is_weak).tolist() if len(suspects) else ():
            for end in self._ends[channel].tolist():  # each channel is a node too, so that parallel ones stay apart
                graph.add_edge(end, -2 - channel, weight=self._friction[channel] / 2)
        found: dict[frozenset[tuple[int, float]], tuple[float, tuple[Indices, Floats]]] = {}
        contrast = self._work * np.ptp(self._densities, axis=1) + 1e-3 * buoyancy
        for first in suspects[np.argsort(-contrast[suspects], kind="stable")][:_CHANNELS_EXAMINED].tolist():
            if loop := self._easiest_loop(graph, first):
                channels = loop[0]
                drive = _SLOWER * self._work[channels].sum() * np.ptp(self._densities[channels])
                excess = drive - self._friction[channels].sum()
                found.setdefault(frozenset(zip(channels.tolist(), loop[1].tolist(), strict=True)), (excess, loop))
        ranked = sorted(found.values(), key=lambda entry: -entry[0])
        return [loop for excess, loop in ranked[:_LOOPS_TURNED] if excess > 0]

    def _easiest_loop(self, graph: "nx.Graph[int]", first: int) -> tuple[Indices, Floats] | None:
        """The way of least friction by which the flow of one channel could come back to it."""
        sense = 1 if self._heading[first] > 0 else -1
        source, target = self._ends[first, ::sense].tolist()
        own = list(graph.edges(-2 - first, data=True))
        graph.remove_edges_from(own)
        try:
            path = nx.bidirectional_dijkstra(graph, target, source)[1]
        except nx.NetworkXNoPath:
            return None
        finally:
            graph.add_edges_from(own)
        steps = [(node, -2 - channel) for node, channel in list(pairwise(path))[::2]]
        senses = [1 if self._ends[channel, 0] == node else -1 for node, channel in steps]
        return np.array([first, *(channel for _, channel in steps)]), np.array([sense, *senses], float)
