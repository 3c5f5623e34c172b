"""Frozen plants at a random load and weather, solved straight from the design point."""

import time
from functools import cache

import numpy as np

from cyclesim import CyclesimError, Network, Result, networks

from .problems import FAILED, SAME, WRONG, Outcome, balances, solved

_STEPS = 8


@cache
def _plants() -> list[str]:
    return [name for name in networks.__all__ if "part_load" in getattr(networks, name)()._sheet.tables]


def _reachable_point(net: Network, design: Result, random: np.random.Generator) -> tuple[dict[str, float], Result]:
    """As far towards a random point as small steps lead, so that it surely exists."""
    frozen, goal = net.off_design(design, "part_load"), {}
    for path in frozen.check().fixed:
        if path in ("plant.power", "plant.thrust"):
            goal[path] = design[path] * random.uniform(0.3, 1.1)
        elif path.endswith(".T") and design[path] < 320:
            goal[path] = design[path] + (random.uniform(-35, 30) if "air" in path else random.uniform(-8, 15))
        elif path.endswith(".fouling_factor"):
            goal[path] = random.uniform(0.7, 1)
    reached = {path: design[path] for path in goal}
    answer = frozen.set(reached).solve()
    for share in np.arange(1, _STEPS + 1) / _STEPS:
        point = {path: design[path] + share * (value - design[path]) for path, value in goal.items()}
        try:
            reached, answer = point, frozen.set(point).solve()
        except CyclesimError:
            break
    return reached, answer


def attempt_off_design(seed: int) -> Outcome:
    name = _plants()[seed % len(_plants())]
    net, design = solved(getattr(networks, name))
    point, answer = _reachable_point(net, design, np.random.default_rng(seed))
    frozen, start = net.off_design(design, "part_load").set(point), time.process_time()
    try:
        found = frozen.solve()
    except CyclesimError as error:
        return Outcome(name, seed, FAILED, time.process_time() - start, f"{point}: {error}")
    seconds, columns = time.process_time() - start, ["m", "p", "T"]
    same = np.allclose(found.streams[columns], answer.streams[columns], rtol=1e-5, atol=1e-9)
    return Outcome(name, seed, SAME if same and balances(frozen, found) else WRONG, seconds, str(point))
