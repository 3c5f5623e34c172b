"""Runs in time, against the clock on the wall. Each is timed whole, from the design solve to the last row."""

from typing import Any

import cyclesim
from cyclesim import Network, networks
from cyclesim.components import HeatExchanger

from .timing import ROOT, best_of, verdict

_WALL_TIME = 100.0
"""Each wall's heat capacity over its UA, in seconds: an assumption, usual for finned tubes in flue gas."""
_DRUMS = {"hp_drum": (60, 6e7), "ip_drum": (25, 1e7), "lp_drum": (60, 1e7)}
_TUNING = {
    "exhaust_control": (-2e-3, 10),
    "steam_control": (-0.3, 120),
    "reheat_control": (-0.3, 120),
    "hp_floor": (-3e-7, 200),
    "lp_floor": (-2e-6, 60),
}


def load_rejection() -> None:
    cyclesim.load(ROOT / "examples" / "load_rejection.toml").simulate("trip")


def triple_pressure_plant() -> Network:
    """Operated, with thirteen walls of twenty cells, three drums and five PI controllers."""
    net = networks.triple_pressure_combined_cycle()
    design, storage = net.solve(), dict[str, Any]()
    for name, component in net.graph.nodes(data="component"):
        if isinstance(component, HeatExchanger):
            storage[f"{name}.wall_capacity"] = _WALL_TIME * design[f"{name}.UA"]
    for name, (volume, wall_capacity) in _DRUMS.items():
        storage |= {f"{name}.volume": volume, f"{name}.wall_capacity": wall_capacity}
    for name, (gain, integral_time) in _TUNING.items():
        storage |= {f"{name}.gain": gain, f"{name}.integral_time": integral_time}
    return net.off_design(design, "operated").set(storage)


def load_ramp() -> None:
    """From full load to 55 % in half an hour. The vanes close, the sprays open and shut, and both floors are met."""
    plant = triple_pressure_plant()
    ramp = [(60, "start"), (1860, 0.55 * plant.solve()["plant.power"])]
    plant.simulate(until="1 h", inputs={"plant.power": ramp, "lp_drum.level": "free"}, outputs=["throttle.inlet.T"])


def regenerator_step(cells: int) -> None:
    net = cyclesim.load(ROOT / "tests" / "cases" / "time" / "regenerator-step.toml")
    net.set({"regenerator.cells": cells}).simulate("step", outputs=["burner.T"])


def main() -> None:
    print("In time")
    for title, run, simulated, rounds in (("load rejection", load_rejection, 60, 3), ("load ramp", load_ramp, 3600, 1)):
        (seconds,) = best_of(rounds, run)
        print(f"  {title:16}{simulated:5} s in {seconds:6.2f} s {verdict(simulated / seconds, least=100)}")
    few, many = best_of(2, lambda: regenerator_step(20), lambda: regenerator_step(200))
    print(f"  200 cells over 20: {many:.2f} s over {few:.2f} s {verdict(many / few, most=15)}")
