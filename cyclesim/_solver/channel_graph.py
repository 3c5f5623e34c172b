"""A network's channels as arrays at one state, and the loops that they form."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import networkx as nx
import numpy as np

from .._equations.evaluator import Evaluator
from .._equations.groups import groups_of
from .._equations.layout import Floats, Indices, Mask
from .._equations.parts import FormulaPart, Output
from .._equations.system import System
from .._flowsheet.channel import Channel
from .._flowsheet.component import Component

type Loop = tuple[Indices, Floats]
"""Its channels, with 1 for those that it passes as they are drawn, and −1 for the others."""

_OUTSIDE = -1
"""All the boundaries are one node, so that a way from one to another is a loop too."""
_COLUMNS = 5


@dataclass(frozen=True)
class _Forces(FormulaPart):
    def outputs(self, view: Component) -> Iterator[Output]:
        assert isinstance(view, Channel)
        work = view.body_work()
        friction = np.inf if view.closed else view.dp + view.upstream.rho * work
        conductance = 0.0 if view.closed else view.flow_scale / view.pressure_scale**0.5
        yield from (Output(None, value) for value in (work, friction, conductance, view.inlet.rho, view.outlet.rho))


class ChannelGraph:
    def __init__(self, system: System, z: Floats) -> None:
        layout = system.layout
        groups = [group for family in layout.of_type(Channel) for group in groups_of(layout, family, _Forces(""))]
        evaluator = Evaluator(groups, system.root, None, system.flashes)
        evaluator.plan()(z)
        self.elements = np.concatenate([group.elements for group in groups])
        table = evaluator.outputs[: _COLUMNS * len(self.elements)].reshape(-1, _COLUMNS)
        self.work: Floats = table[:, 0]
        """What weight and rotation give a kilogram from inlet to outlet."""
        self.friction: Floats = np.abs(table[:, 1])
        self.conductance: Floats = table[:, 2]
        """Roughly the flow over the root of the pressure that drives it."""
        self.densities: Floats = table[:, 3:]
        members = [(group.family, group.elements - group.family.first) for group in groups]
        self.flows = system.root[np.concatenate([family.variables("m")[own] for family, own in members])]
        self.is_free: Mask = system.unknown[self.flows]
        ends = np.vstack([np.hstack([family.links["inlet"], family.links["outlet"]])[own] for family, own in members])
        is_open = np.array([getattr(family.kind.type, "is_open", False) for family in layout.families])
        self.ends: Indices = np.where(is_open[layout.family_of[ends]], _OUTSIDE, ends)

    def graph(self, chosen: Mask, weights: Floats) -> "nx.Graph[int]":
        """Each channel is a node too, so that parallel ones stay apart."""
        graph: nx.Graph[int] = nx.Graph()
        for channel in np.flatnonzero(chosen).tolist():
            for end in self.ends[channel].tolist():
                graph.add_edge(end, -2 - channel, weight=weights[channel] / 2)
        return graph

    def easiest_loop(self, graph: "nx.Graph[int]", first: int, sense: int) -> Loop | None:
        """The lightest way by which a flow through one channel, in that `sense`, could come back to it."""
        source, target = self.ends[first, ::sense].tolist()
        own = list(graph.edges(-2 - first, data=True))
        graph.remove_edges_from(own)
        try:
            path = nx.bidirectional_dijkstra(graph, target, source)[1]
        except nx.NetworkXNoPath:
            return None
        finally:
            graph.add_edges_from(own)
        steps = [(node, -2 - channel) for node, channel in list(pairwise(path))[::2]]
        senses = [1 if self.ends[channel, 0] == node else -1 for node, channel in steps]
        return np.array([first, *(channel for _, channel in steps)]), np.array([sense, *senses], float)
