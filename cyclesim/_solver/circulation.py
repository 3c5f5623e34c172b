"""An initial guess for loops that only buoyancy drives.

At rest a heated node has no temperature, and its two legs weigh the same, so nothing tells Newton's method to start
a flow. Such a loop is stirred harder than buoyancy could, upwards from its heat, and then left to slow down.
"""

import numpy as np

from .._equations.kinds import HEIGHT
from .._equations.layout import Floats
from .._flowsheet.channel import Channel
from .._flowsheet.points import Node
from .channel_graph import ChannelGraph
from .network_search import NetworkSearch
from .problem import Problem

_STILL = 0.01
"""Of the flow that a whole column's weight would drive. Where less is forced through, buoyancy decides."""
_DETOUR = 100.0
"""A loop comes back through so many unheated channels sooner than through a heated one."""


def stirred(problem: Problem, search: NetworkSearch, start: Floats) -> Floats | None:
    """`start` with a flow round a loop through each heated node that would stand still; None if there is none."""
    system, stagnation = problem.system, problem.checks.stagnation
    if stagnation is None or not search.is_staged or search.flows_ignore_heat or not _has_body_forces(problem, start):
        return None
    heated = dict(stagnation.heats(start))
    if not heated or not search.roughly_forced(z := start.copy()):
        return None
    network = ChannelGraph(system, z)
    usable = network.is_free & np.isfinite(network.friction)
    graph = network.graph(usable, np.where(np.isin(network.ends, list(heated)).any(axis=1), _DETOUR, 1.0))
    head = np.nanmax(np.abs(network.work) * network.densities.max(axis=1), initial=0.0)
    ample, is_stirred = network.conductance * np.sqrt(head), False
    for node, heat in heated.items():
        channels, ends = np.nonzero((network.ends == node) & usable[:, None])
        if len(channels) and (np.abs(z[network.flows[channels]]) < _STILL * ample[channels].min()).all():
            outwards = 1 - 2 * ends
            best = np.lexsort((ends, np.sign(heat) * outwards * network.work[channels]))[0]
            if loop := network.easiest_loop(graph, int(channels[best]), int(outwards[best])):
                z[network.flows[loop[0]]] += loop[1] * ample[loop[0]].min()
                is_stirred = True
    return z if is_stirred else None


def _has_body_forces(problem: Problem, z: Floats) -> bool:
    layout, root = problem.system.layout, problem.system.root
    heights = np.concatenate([z[family.table(root)[:, HEIGHT]] for family in layout.of_type(Node)])
    return bool(np.ptp(heights) > 0) or any("speed" in family.kind.slots for family in layout.of_type(Channel))
