"""Random air networks of every kind of channel, each solved as drawn and with its channels turned round."""

import time
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from cyclesim import Component, CyclesimError, Network, Result
from cyclesim.components import (
    Boundary,
    ForcedVortex,
    FreeVortex,
    HeatExchangerChannel,
    LabyrinthSeal,
    Orifice,
    Pipe,
    Plenum,
    Restriction,
)

from .problems import FAILED, SAME, WRONG, Outcome

Drawn = tuple[type[Component], dict[str, Any], int, int]


def _channel(
    random: np.random.Generator, may_turn: bool, may_be_vortex: bool
) -> tuple[type[Component], dict[str, Any]]:
    uniform = random.uniform

    def spread(low: float, high: float) -> float:
        return float(np.exp(uniform(np.log(low), np.log(high))))

    radii = {"inlet_radius": uniform(0.15, 0.3), "outlet_radius": uniform(0.15, 0.3)}
    pipe = {"length": spread(0.05, 2), "diameter": spread(0.003, 0.04), "roughness": 2e-5, "zeta": uniform(0, 2)}
    seal = {"fins": int(random.integers(1, 8)), "diameter": uniform(0.1, 0.6), "clearance": spread(2e-4, 8e-4)}
    cooler = {"diameter": spread(0.01, 0.04), "coolant_T": 300, "coolant_capacity": spread(50, 2000)}
    kinds: list[tuple[float, type[Component], dict[str, Any]]] = [
        (4, Pipe, pipe),
        (1, Pipe, pipe | {"U": spread(10, 300), "T_ambient": uniform(300, 900)}),
        (1, Pipe, pipe | {"T_wall": uniform(400, 1100)}),
        (may_turn, Pipe, pipe | radii | {"speed": uniform(200, 1000)}),
        (5, Orifice, {"area": spread(1e-5, 1e-3), "cd": uniform(0.6, 1)}),
        (3, Restriction, {"area": spread(2e-5, 1e-3), "zeta": spread(0.3, 10)}),
        (2, LabyrinthSeal, seal | {"pitch": 5e-3, "cd": 0.65}),
        (0.5, HeatExchangerChannel, cooler),
        (
            may_turn and may_be_vortex,
            ForcedVortex,
            radii | {"speed": uniform(200, 1000), "swirl_ratio": uniform(0.4, 1)},
        ),
        (may_turn and may_be_vortex, FreeVortex, radii | {"swirl_velocity": uniform(30, 150)}),
    ]
    weights = np.array([kind[0] for kind in kinds])
    _, cls, given = kinds[random.choice(len(kinds), p=weights / weights.sum())]
    return cls, given


def _in_closed_rings(ends: list[tuple[int, int]], open_nodes: list[int]) -> set[int]:
    """The channels on rings that nothing flows through. A rotor would churn such a ring ever hotter."""
    graph: Any = nx.Graph([(node, f"c{index}") for index, pair in enumerate(ends) for node in pair])
    graph.add_edges_from((node, "outside") for node in open_nodes)
    parts: Any = nx.biconnected_components(graph)
    rings = (part for part in parts if len(part) > 2 and "outside" not in part)
    return {int(name[1:]) for ring in rings for name in ring if isinstance(name, str)}


def draw_network(seed: int, channels: int | None = None) -> tuple[list[Component], list[Drawn]]:
    """A tree with dead ends, and cross links. No vortex joins two boundaries or closes a ring of vortices."""
    random = np.random.default_rng(seed)
    channels = channels or int(10 ** random.uniform(1, 3))
    count = max(5, int(channels * random.uniform(0.5, 0.85)))
    ratio = float(np.exp(random.uniform(np.log(1.05), np.log(20))))
    open_nodes = random.choice(count, 2 + int(random.integers(0, 1 + count // 10 + 1)), replace=False).tolist()
    levels = dict(zip(open_nodes, [1.0, 0.0, *random.uniform(0, 1, count)], strict=False))
    nodes: list[Component] = [
        Boundary(f"n{n}", p=1e5 * ratio ** levels[n], T=random.uniform(300, 900), fluid="air")
        if n in levels
        else Plenum(f"n{n}")
        for n in range(count)
    ]
    ends = [(int(random.integers(max(0, n - 8), n)), n) for n in range(1, count)]
    while len(ends) < channels:
        first = int(random.integers(count))
        second = first + int(random.integers(1, 20))
        ends += [(first, second)] if second < count else []
    drawn, churned = [], _in_closed_rings(ends, open_nodes)
    for index, (first, second) in enumerate(ends):
        cls, given = _channel(random, index not in churned, index < count - 1 and second not in levels)
        drawn.append((cls, given, *((first, second) if random.random() < 0.5 else (second, first))))
    return nodes, drawn


def assemble(nodes: list[Component], drawn: list[Drawn], turned: bool = False) -> Network:
    net = Network("random air network").add(*nodes)
    for index, (cls, given, first, second) in enumerate(drawn):
        if turned:
            first, second, given = second, first, _turned(given)
        net.connect(f"n{first}", cls(f"c{index}", **given), f"n{second}")
    return net


def _turned(given: dict[str, Any]) -> dict[str, Any]:
    if "inlet_radius" not in given:
        return given
    inner, outer = given["inlet_radius"], given["outlet_radius"]
    swirl = {"swirl_velocity": given["swirl_velocity"] * inner / outer} if "swirl_velocity" in given else {}
    return given | {"inlet_radius": outer, "outlet_radius": inner} | swirl


def _work(given: dict[str, Any]) -> float:
    if "speed" not in given:
        return 0.0
    swirl = given["speed"] * given.get("swirl_ratio", 1)
    return float(swirl**2 * (given["outlet_radius"] ** 2 - given["inlet_radius"] ** 2) / 2)


def imbalance(drawn: list[Drawn], result: Result) -> float:
    """The worst error in a plenum's mass or energy, over the greatest flow of either, from reported values alone."""
    nodes, channels = result.nodes, result.channels
    m, h = channels.m.to_numpy(), nodes.h.to_numpy()
    first, second = (np.array([nodes.index.get_loc(name) for name in channels[end]]) for end in ("from", "to"))
    work = [_work(given) for _, given, _, _ in drawn]
    heat = channels.Q.fillna(0).to_numpy() if "Q" in channels else np.zeros(len(m))
    gained = heat + m * work
    source, target = np.where(m >= 0, first, second), np.where(m >= 0, second, first)
    mass = np.bincount(second, m, len(h)) - np.bincount(first, m, len(h))
    energy = np.bincount(target, abs(m) * (h[source] - h[target]) + gained, len(h))
    plenums = (nodes.type == "Plenum").to_numpy()
    return float(max(abs(mass[plenums]).max(), abs(energy[plenums]).max() / 1e6) / abs(m).max())


def attempt_network(seed: int, channels: int | None = None) -> Outcome:
    nodes, drawn = draw_network(seed, channels)
    title, start = f"{len(drawn)} channels", time.process_time()
    try:
        result = assemble(nodes, drawn).solve()
        seconds = time.process_time() - start
        turned = assemble(nodes, drawn, turned=True).solve()
    except CyclesimError as error:
        return Outcome(title, seed, FAILED, time.process_time() - start, str(error))
    flows = result.channels.m
    # Where nothing flows, a temperature is only a convention.
    flushed = pd.concat([abs(flows).groupby(result.channels[end]).sum() for end in ("from", "to")]) > 1e-9
    flushed = flushed[flushed].index.unique()
    errors = {
        "balance": imbalance(drawn, result) / 1e-6,
        "flows": abs(flows + turned.channels.m).max() / abs(flows).max() / 1e-6,
        "pressures": abs(result.nodes.p / turned.nodes.p - 1).max() / 1e-6,
        "temperatures": abs(result.nodes["T"] - turned.nodes["T"])[flushed].max() / 0.01,
        "Mach": np.nan_to_num(result.channels.mach).max() - 1e-9 if "mach" in result.channels else 0.0,
    }
    return Outcome(title, seed, SAME if max(errors.values()) <= 1 else WRONG, seconds, f"over their limits: {errors}")
