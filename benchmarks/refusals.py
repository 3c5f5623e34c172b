"""What an impossible problem costs beside the sound one: python -m benchmarks.refusals"""

import multiprocessing
import time
from collections.abc import Callable
from functools import partial
from itertools import pairwise, product
from pathlib import Path
from typing import Any

import numpy as np

import cyclesim
from cyclesim import Network, SolveError, networks
from cyclesim.components import Boundary, Orifice, Pipe, Plenum

from .campaign.plants import CASES
from .timing import verdict

_GOAL = 10


def _plant(name: str) -> Network:
    return cyclesim.load(CASES / "plants" / f"{name}.toml")


def _cooling_air() -> Network:
    return cyclesim.load(Path(networks.__file__).parent / "examples" / "cooling-network.toml")


def _orifice(fluid: str) -> Network:
    supply = Boundary("supply", fluid=fluid, p="3 bar", T=300)
    return Network().connect(supply, Orifice("hole", area=1e-4, cd=1), Plenum("user", demand=0.01))


def _heated_tube() -> Network:
    supply, tube = (
        Boundary("supply", fluid="water", p="3 bar", T=300),
        Pipe("tube", length=10, diameter=0.005, T_wall=350),
    )
    return Network().connect(supply, tube, Boundary("out", p=2.9e5, T=300))


def _water_grid(side: int) -> Network:
    """Fed at one corner, with a demand at every other node."""
    nodes = {place: f"n{place[0]}_{place[1]}" for place in product(range(side), repeat=2)}
    net = Network().add(Boundary("n0_0", fluid="water", p="6 bar", T=330))
    net.add(*(Plenum(name, demand=20 / side**2) for name in list(nodes.values())[1:]))
    for line, (before, after) in product(range(side), pairwise(range(side))):
        for start, end in (((line, before), (line, after)), ((before, line), (after, line))):
            pipe = Pipe(f"{nodes[start]}-{nodes[end]}", length=20, diameter=0.1, roughness=5e-5)
            net.connect(nodes[start], pipe, nodes[end])
    return net


PROBLEMS: dict[str, tuple[Callable[[], Network], dict[str, Any]]] = {
    "gas-simple": (partial(_plant, "gas-simple"), {"combustor.outlet.T": 500}),
    "gas-recuperated": (partial(_plant, "gas-recuperated"), {"compressor.pr": 30}),
    "gas-two-shaft": (partial(_plant, "gas-two-shaft"), {"combustor.outlet.T": 800}),
    "gas-intercooled-reheat": (partial(_plant, "gas-intercooled-reheat"), {"hp_compressor.eta_s": 0.15}),
    "combined-cycle": (partial(_plant, "combined-cycle"), {"evaporator.pinch": 400}),
    "sco2-recompression": (partial(_plant, "sco2-recompression"), {"turbine.inlet.T": 400}),
    "steam-regenerative": (partial(_plant, "steam-regenerative"), {"hp_heater.ttd": 75}),
    "cooling air": (_cooling_air, {"cavity.demand": 5}),
    "an air orifice": (partial(_orifice, "air"), {"user.demand": 10}),
    "a water orifice": (partial(_orifice, "water"), {"user.demand": 10}),
    "a heated tube": (_heated_tube, {"tube.T_wall": 500}),
    "40 water pipes": (partial(_water_grid, 5), {"n4_4.demand": 500}),
    "5,000 water pipes": (partial(_water_grid, 50), {"n49_49.demand": 500}),
}


def _seconds(name: str, is_impossible: bool) -> list[float]:
    """To build and solve it as a process's first network, and then again, when its equations have been traced."""
    build, change = PROBLEMS[name]
    seconds = []
    for _ in range(2):
        began = time.process_time()
        try:
            build().set(change if is_impossible else {}).solve()
            assert not is_impossible, f"{name} was solved"
        except SolveError:
            assert is_impossible, f"{name} was refused"
        seconds.append(time.process_time() - began)
    return seconds


def main() -> None:
    import CoolProp.CoolProp  # noqa: F401  (so that no process times its import)

    import cyclesim._files.network_reader
    import cyclesim._fluids.real.pure  # noqa: F401

    print("A first solve and a refusal, each in a fresh process with its imports done; then the ratio for a second one")
    with multiprocessing.get_context("fork").Pool(1, maxtasksperchild=1) as pool:
        for name in PROBLEMS:
            rounds = [
                [pool.apply(_seconds, (name, is_impossible)) for is_impossible in (False, True)] for _ in range(3)
            ]
            sound, refused = np.min(rounds, axis=0)
            ratio = verdict(refused[0] / sound[0], most=_GOAL)
            print(f"  {name:24}{sound[0]:7.2f} s{refused[0]:7.2f} s{ratio}{refused[1] / sound[1]:7.1f} x", flush=True)


if __name__ == "__main__":
    main()
