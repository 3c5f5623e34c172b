"""Choosing among the solutions of a network in which weight or rotation could drive a loop either way.

A loop is in doubt if its differences of density could outweigh its friction. It is turned round and solved again.
Of two solutions, that which passes more through the reversed channels is taken, however they are drawn. Only a loop
that circulates by itself, and about as well either way, runs as it is drawn.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from .._equations.kinds import UNKNOWN
from .._equations.layout import Floats, Mask
from .._errors import listing
from .._flowsheet.channel import Channel
from .._flowsheet.points import Node
from .channel_graph import ChannelGraph, Loop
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


def likeliest_solution(
    problem: Problem, z: Floats, is_physical: Callable[[Floats], bool]
) -> tuple[Floats, list[Finding]]:
    """`z` or a solution that is to be preferred to it, with a warning if there are several."""
    layout, root = problem.system.layout, problem.system.root
    variables = [family.table(root)[:, UNKNOWN] for family in layout.of_type(Node)]
    carried = z[np.concatenate(variables)] if variables else z[:0]
    if not any(layout.of_type(Channel)) or np.ptp(carried) <= _ISOTHERMAL * np.abs(carried).max():
        return z, []
    network, doubts = ChannelGraph(problem.system, z), []
    search = cache(lambda: NetworkSearch(problem, problem.rows, problem.unknowns))
    for channels, senses in _loops_in_doubt(network, z[network.flows]):
        flows, before = network.flows[channels], z[network.flows]
        runs_round = bool((senses * z[flows] > 0).all())
        # A loop that circulates may well run back as fast as it came.
        for backwards in (1 / _SLOWER, 1.0)[: 1 + runs_round]:
            turned = z.copy()
            turned[flows] -= senses * max((1 + backwards) * abs(z[flows[0]]), _PUSH * np.abs(before).max())
            if not (search().from_flows(turned) and is_physical(turned)):
                continue
            after = turned[network.flows]
            if (is_reversed := _reversed(before, after)).any():
                circulates = runs_round and bool(is_reversed[channels].all())
                z = turned if _is_preferred(after[is_reversed], before[is_reversed], circulates) else z
                doubts += sorted(layout.names[element] for element in network.elements[is_reversed].tolist())
                break
    text = "the network has several solutions, as buoyancy could also reverse, start or stop {}".format
    return z, [Finding(doubts[0], text(listing(list(dict.fromkeys(doubts)), most=4)))] if doubts else []


def _reversed(before: Floats, after: Floats) -> Mask:
    """The flows that have turned round, started or stopped."""
    greater = np.maximum(abs(before), abs(after))
    return np.abs(before - after) > np.maximum(0.9 * greater, _STILL * np.abs(before).max())


def _is_preferred(flows: Floats, others: Floats, circulates: bool) -> bool:
    passed, otherwise = np.abs(flows).sum(), np.abs(others).sum()
    if circulates and abs(passed - otherwise) < _ALIKE * passed and (as_drawn := np.sign(flows).sum()):
        return bool(as_drawn > 0)
    return bool(passed > otherwise)


def _loops_in_doubt(network: ChannelGraph, m: Floats) -> list[Loop]:
    work, friction, densities = np.abs(network.work), network.friction, network.densities
    buoyancy = _SLOWER * work * np.ptp(densities)
    is_weak = network.is_free & (friction < buoyancy.sum())
    if not len(suspects := np.flatnonzero(is_weak & (buoyancy > 0))):
        return []
    graph = network.graph(is_weak, friction)
    # Turning a still channel round starts it the way that its own force would.
    heading = np.where(np.abs(m) > _STILL * np.abs(m).max(), m, -network.work)
    found: dict[frozenset[tuple[int, float]], tuple[float, Loop]] = {}
    contrast = work * np.ptp(densities, axis=1) + 1e-3 * buoyancy
    for first in suspects[np.argsort(-contrast[suspects], kind="stable")][:_CHANNELS_EXAMINED].tolist():
        if loop := network.easiest_loop(graph, first, 1 if heading[first] > 0 else -1):
            channels, senses = loop
            excess = _SLOWER * work[channels].sum() * np.ptp(densities[channels]) - friction[channels].sum()
            found.setdefault(frozenset(zip(channels.tolist(), senses.tolist(), strict=True)), (excess, loop))
    ranked = sorted(found.values(), key=lambda entry: -entry[0])
    return [loop for excess, loop in ranked[:_LOOPS_TURNED] if excess > 0]
