"""Cooling and heating networks that are first rated, and then asked for the sizes or flows that give those results."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from cyclesim import CyclesimError, Network, Result
from cyclesim.components import Boundary, Cooler, Orifice, Pipe, Plenum, Restriction, Valve

from .problems import FAILED, SAME, SECOND_ROOT, WRONG, Outcome

_LIQUIDS = ("water", "INCOMP::MEG-30%", {"model": "liquid", "rho": 990, "cp": 4180, "viscosity": 6e-4})
Swaps = dict[str, Any]


def _spread(random: np.random.Generator, low: float, high: float) -> float:
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def cooling_network(seed: int) -> Network:
    """Metered branches from a supply header, each through a heated passage and a load, with links between them."""
    random = np.random.default_rng(seed)
    spread, is_air = partial(_spread, random), seed % 2 == 0
    fluid, T, p = ("air", 650, 4e5 * spread(1.2, 3)) if is_air else (_LIQUIDS[seed % 3], 300, 4e5 + spread(5e4, 4e5))
    net = Network("cooling network").add(Boundary("supply", fluid=fluid, p=p, T=T), Boundary("drain", p=4e5, T=T))
    net.connect("supply", Pipe("main", length=5, diameter=0.08), Plenum("header"))
    count = int(random.integers(2, 12))
    for n in range(count):
        meter = Orifice(f"meter{n}", area=spread(4e-5, 3e-4), cd=0.7)
        hot = {"T_wall": random.uniform(800, 1100)} if is_air else {"U": spread(500, 3000), "T_ambient": 360}
        passage = Pipe(f"passage{n}", length=spread(0.3, 1.5) * (1 if is_air else 10), diameter=0.02, **hot)
        net.connect("header", meter, Plenum(f"entry{n}"), passage, Plenum(f"exit{n}", Q=spread(200, 3000)))
        net.connect(f"exit{n}", Restriction(f"return{n}", area=spread(2e-4, 8e-4), zeta=spread(1, 8)), "drain")
        if n and random.random() < 0.4:
            net.connect(f"exit{random.integers(n)}", Restriction(f"link{n}", area=5e-5, zeta=3), f"exit{n}")
    return net


def _cooling_swaps(rated: Result, random: np.random.Generator) -> Swaps:
    """Up to three meters are sized for their branches' temperatures, and perhaps the supply's pressure for another."""
    count = sum(name.startswith("meter") for name in rated.channels.index)
    while True:
        branches = random.choice(count, min(count, int(random.integers(1, 4))), replace=False)
        freed, fixed = [f"meter{n}.area" for n in branches], [f"exit{n}.T" for n in branches]
        freed[0] = "supply.p" if random.random() < 0.25 else freed[0]
        kelvins = rated.derivatives(fixed, freed).to_numpy() * [rated[path] for path in freed]
        if np.linalg.svd(kelvins, compute_uv=False).min() > 0.05:
            return dict.fromkeys(freed, "free") | {path: rated[path] for path in fixed}


def heating_network(seed: int) -> Network:
    """A tree of mains that lose heat, with a house at each node, at anything from full load to a two-hundredth."""
    random = np.random.default_rng(seed)
    spread, load = partial(_spread, random), _spread(random, 0.005, 1)
    net = Network("heating network").add(Boundary("return", p=2e5))
    net.add(Boundary("n0", fluid=_LIQUIDS[seed % 3], p=10e5, T=random.uniform(345, 368)))
    for n in range(1, int(random.integers(2, 16))):
        main = Pipe(f"main{n}", length=spread(30, 400), diameter=0.1, roughness=1e-4, U=spread(0.3, 2), T_ambient=283)
        net.connect(f"n{random.integers(max(0, n - 3), n)}", main, Plenum(f"n{n}"))
        flow = spread(0.2, 1.5) * max(load, 0.08)
        house = Cooler(f"house{n}", Q=load * spread(5e3, 2e4), **{"inlet.m": flow})
        net.connect(f"n{n}", Valve(f"valve{n}"), house, "return")
    return net


def _heating_swaps(rated: Result, random: np.random.Generator) -> Swaps:
    """Every house's flow is freed for its return temperature."""
    houses = [name for name in rated.streams["from"] if name.startswith("house")]
    return {f"{h}.inlet.m": "free" for h in houses} | {f"{h}.outlet.T": rated[f"{h}.outlet.T"] for h in houses}


def _attempt(build: Callable[[int], Network], swap: Callable[[Result, Any], Swaps], seed: int) -> Outcome:
    title, start = build.__name__, time.process_time()
    try:
        rated = build(seed).solve()
        swaps = swap(rated, np.random.default_rng(seed))
        net, start = build(seed).set(swaps), time.process_time()
        found = net.solve()
        seconds = time.process_time() - start
        freed = {path: found[path] for path, value in swaps.items() if value == "free"}
        if all(np.isclose(value, rated[path], rtol=1e-3) for path, value in freed.items()):
            return Outcome(title, seed, SAME, seconds, "")
        back = build(seed).set(freed).solve()
    except CyclesimError as error:
        return Outcome(title, seed, FAILED, time.process_time() - start, str(error))
    is_root = all(abs(back[path] - value) < 1e-3 for path, value in swaps.items() if path not in freed)
    return Outcome(title, seed, SECOND_ROOT if is_root else WRONG, seconds, str(freed))


attempt_cooling = partial(_attempt, cooling_network, _cooling_swaps)
attempt_heating = partial(_attempt, heating_network, _heating_swaps)
