"""The optimiser's exact gradients through the freezing, beside central differences taken with the public methods."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from cyclesim import Network, networks
from cyclesim._studies.optimization.optimize import Question, Search
from cyclesim._studies.optimization.problem import Goal
from cyclesim.components import Controller

Problem = tuple[Network, list[str], dict[str, Any], list[str]]
"""A network, what its design varies, one case, and the paths to read from that case."""


def on_maps() -> Problem:
    varied = ["compressor.pr", "compressor.eta_s", "air.m", "regenerator.effectiveness", "combustor.loss"]
    case = {"off_design": "part_load", "set": {"plant.power": 12e6, "air.T": 300}}
    outputs = ["fuel.m", "compressor.surge_margin", "regenerator.UA", "stack.T"]
    return networks.regenerative_gas_turbine(), varied, case, outputs


def under_control() -> Problem:
    """One controller holds a setpoint that is a design value, and another rests on a limit that is one."""
    net = networks.simple_gas_turbine().set({"compressor.vane_pressure": 0.3, "compressor.vane_loss": 0.5})
    vanes = {"measure": "turbine.outlet.T", "drive": "compressor.vanes", "low": 0.6, "high": 1.2}
    firing = {"measure": "plant.power", "drive": "combustor.outlet.T", "setpoint": 40e6, "low": 900}
    net.add(Controller("vanes", **vanes, bypassed=True), Controller("firing", **firing, bypassed=True))
    table = {"air.m": "free", "vanes.bypassed": False, "firing.bypassed": False}
    case = {"off_design": table, "set": {"vanes.setpoint": "design", "firing.high": "design", "air.T": 295}}
    return net, ["compressor.pr", "combustor.outlet.T", "turbine.eta_s"], case, ["plant.power", "compressor.vanes"]


def combined_cycle() -> Problem:
    net = networks.combined_cycle()
    case = {"off_design": "part_load", "set": {"plant.power": 0.7 * net.solve()["plant.power"], "air.T": 300}}
    varied = ["compressor.pr", "steam_turbine.inlet.p", "steam_turbine.eta_s", "evaporator.pinch"]
    return net, varied, case, ["plant.efficiency", "steam_turbine.inlet.p", "stack.T"]


def operated_combined_cycle(load: float, air_T: float) -> Problem:
    """Which of its controllers rest on their limits depends on the load and the weather."""
    net, varied, _, outputs = combined_cycle()
    case = {"off_design": "operated", "set": {"plant.power": load * net.solve()["plant.power"], "air.T": air_T}}
    return net, [*varied, "combustor.outlet.T", "air.m"], case, [*outputs, "plant.power", "compressor.vanes"]


def sco2_cycle() -> Problem:
    net = networks.sco2_cycle()
    case = {"off_design": "part_load", "set": {"plant.power": 0.8 * net.solve()["plant.power"]}}
    return net, ["split.fraction2", "turbine.eta_s"], case, ["plant.efficiency", "turbine.inlet.p"]


PROBLEMS: dict[str, Callable[[], Problem]] = {
    "gas turbine on maps": on_maps,
    "gas turbine under control": under_control,
    "combined cycle": combined_cycle,
    "combined cycle at its firing limit": partial(operated_combined_cycle, 1.0, 305),
    "combined cycle on its guide vanes": partial(operated_combined_cycle, 0.85, 280),
    "combined cycle at low load": partial(operated_combined_cycle, 0.4, 295),
    "sCO2 cycle": sco2_cycle,
}


def gradient_error(net: Network, varied: list[str], case: dict[str, Any], outputs: list[str]) -> float:
    """The greatest relative error of any derivative. One that is all but zero is set against its output's others."""

    def operated(settings: dict[str, float]) -> Any:
        design = net.copy().set(settings)
        result = design.off_design(design.solve(), case["off_design"]).set(case["set"]).solve()
        return np.array([result[path] for path in outputs])

    first = {path: net.solve()[path] for path in varied}
    steps = {path: 1e-5 * value for path, value in first.items()}
    differences = np.array([operated({p: first[p] + steps[p]}) - operated({p: first[p] - steps[p]}) for p in varied]).T
    # A box that is two steps wide makes the optimiser's gradients comparable with those differences.
    vary = {path: (first[path] - steps[path], first[path] + steps[path]) for path in varied}
    cases = {"case": case | {"subject_to": dict.fromkeys(outputs, (None, None))}}
    with Search(net, Question(vary, None, cases, 1, 1, None)).objective(Goal(varied[0], 1.0)) as objective:
        point = objective.point(np.full(len(varied), 0.5), afresh=True)
    assert point is not None, objective.reasons
    floor = np.maximum(1e-3 * np.abs(differences).max(axis=1), 1e-7 * np.abs(operated({})))[:, None]
    return float((np.abs(point.gradients[1:] - differences) / np.maximum(np.abs(differences), floor)).max())


def main() -> None:
    for name, problem in PROBLEMS.items():
        print(f"{name}: gradients through the freezing differ by {gradient_error(*problem()):.1e} (at most 1e-4)")


if __name__ == "__main__":
    main()
