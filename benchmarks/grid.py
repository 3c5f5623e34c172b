"""A square grid of hot-water pipes, and one program's time to build and solve it.

This file is run as a script, in the environment of the program that it times: grid.py PROGRAM PIPES [PATCH]
"""

import json
import resource
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

WATER = {"model": "liquid", "rho": 983.1, "cp": 4185.0, "viscosity": 4.66e-4}
SUPPLY_P, SUPPLY_T, AMBIENT_T, ROUGHNESS, U = 10e5, 363.15, 283.15, 1e-4, 2.0
SPARSE, DENSE = 22, 10
"""Patches that give a supply to about every five hundredth node, and to every hundredth."""


class Grid:
    """Every node draws water. A supply stands in the middle of each square of about `patch` nodes a side."""

    def __init__(self, pipes: int, patch: int = SPARSE) -> None:
        side, random = round((1 + (1 + 2 * pipes) ** 0.5) / 2), np.random.default_rng(0)
        number = np.arange(side * side).reshape(side, side)
        self.count = side * side
        self.first = np.append(number[:, :-1], number[:-1])
        self.second = np.append(number[:, 1:], number[1:])
        self.length = random.uniform(50, 150, len(self.first))
        self.diameter = random.choice([0.1, 0.125, 0.15, 0.2], len(self.first))
        patches = max(1, round(side / patch))
        middles = ((np.arange(patches) + 0.5) * side / patches).astype(int)
        self.supplies = np.isin(np.arange(self.count), number[np.ix_(middles, middles)])
        self.demand = random.uniform(0.1, 0.5, self.count)

    def tables(self, nodes: dict[str, Any], channels: dict[str, Any]) -> tuple[pd.DataFrame, pd.DataFrame]:
        names = np.array([f"n{n}" for n in range(self.count)], object)
        ends = {"name": [f"c{n}" for n in range(len(self.first))], "from": names[self.first], "to": names[self.second]}
        return pd.DataFrame({"name": names} | nodes), pd.DataFrame(ends | channels)


def water_pipes(grid: Grid, fluid: Any = WATER) -> Callable[[], dict[str, float]]:
    from cyclesim import Network

    def only_supplies(value: float) -> Any:
        return np.where(grid.supplies, value, np.nan)

    tables = grid.tables(
        {
            "type": np.where(grid.supplies, "Boundary", "Plenum"),
            "p": only_supplies(SUPPLY_P),
            "T": only_supplies(SUPPLY_T),
        }
        | {"demand": np.where(grid.supplies, np.nan, grid.demand)},
        {
            "type": "Pipe",
            "length": grid.length,
            "diameter": grid.diameter,
            "roughness": ROUGHNESS,
            "U": U,
            "T_ambient": AMBIENT_T,
        },
    )

    def work() -> dict[str, float]:
        result = Network.from_tables(*tables, fluid=fluid).solve()
        return {"corner_p": result["n0.p"], "corner_T": result["n0.T"]}

    return work


def air_orifices(grid: Grid) -> Callable[[], dict[str, float]]:
    """The same grid; its edge is open to 1 bar, which chokes the orifices there and at the supplies."""
    from cyclesim import Network

    edge = np.bincount(np.append(grid.first, grid.second)) < 4
    is_open, random = grid.supplies | edge, np.random.default_rng(1)
    tables = grid.tables(
        {"type": np.where(is_open, "Boundary", "Plenum"), "p": np.where(edge, 1e5, np.where(is_open, 20e5, np.nan))}
        | {"T": np.where(is_open, random.uniform(500, 800, grid.count), np.nan)},
        {"type": "Orifice", "area": grid.diameter**2 / 100, "cd": 0.7},
    )

    def work() -> dict[str, float]:
        result = Network.from_tables(*tables, fluid="air").solve()
        return {"choked": float(result.channels.choked.sum())}

    return work


def pandapipes_pipes(grid: Grid, is_real: bool = False) -> Callable[[], dict[str, float]]:
    import pandapipes
    from pandapipes.properties.fluids import create_constant_fluid

    def work() -> dict[str, float]:
        properties = {"density": WATER["rho"], "heat_capacity": WATER["cp"], "viscosity": WATER["viscosity"]}
        properties |= {"compressibility": 1, "der_compressibility": 0}
        fluid = "water" if is_real else create_constant_fluid("water", "liquid", **properties)
        net, gauge = pandapipes.create_empty_network(fluid=fluid), (SUPPLY_P - 101325) / 1e5
        pandapipes.create_junctions(net, grid.count, pn_bar=gauge, tfluid_k=SUPPLY_T)
        pandapipes.create_ext_grids(net, np.flatnonzero(grid.supplies), p_bar=gauge, t_k=SUPPLY_T)
        pandapipes.create_sinks(net, np.flatnonzero(~grid.supplies), grid.demand[~grid.supplies])
        pandapipes.create_pipes_from_parameters(
            net, grid.first, grid.second, length_km=grid.length / 1e3, inner_diameter_mm=grid.diameter * 1e3,
            k_mm=ROUGHNESS * 1e3, u_w_per_m2k=U, text_k=AMBIENT_T,
        )  # fmt: skip
        # Only the bidirectional mode lets the temperatures act on the flows, as real water's do.
        mode = "bidirectional" if is_real else "sequential"
        pandapipes.pipeflow(net, mode=mode, max_iter_bidirect=100, use_numba=True, max_iter_hyd=100, max_iter_therm=100)
        return {"corner_p": net.res_junction.p_bar[0] * 1e5 + 101325, "corner_T": net.res_junction.t_k[0]}

    return work


PROGRAMS: dict[str, Callable[[Grid], Callable[[], dict[str, float]]]] = {
    "pipes": water_pipes,
    "real-water": lambda grid: water_pipes(grid, "water"),
    "orifices": air_orifices,
    "pandapipes": pandapipes_pipes,
    "pandapipes-real-water": lambda grid: pandapipes_pipes(grid, is_real=True),
}


def main(program: str, pipes: str, patch: str = str(SPARSE)) -> None:
    """A small grid comes first, so that neither imports nor numba's compiling are timed."""
    PROGRAMS[program](Grid(1000))()
    work, seconds = PROGRAMS[program](Grid(int(pipes), int(patch))), []
    for _ in range(5 if int(pipes) < 50_000 else 2):
        start = time.process_time()
        answer = work()
        seconds.append(time.process_time() - start)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(json.dumps(answer | {"seconds": min(seconds), "gigabytes": peak / 1e9}))


if __name__ == "__main__":
    main(*sys.argv[1:])
