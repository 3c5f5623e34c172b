"""Each "operated" plant at seeded loads and weathers: python -m benchmarks.campaign.operated [POINTS] [PLANT ...]

Every point is solved straight from the design point, with nothing kept of the last but the compiled equations.
"""

import sys
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from time import process_time

import numpy as np

from cyclesim import CyclesimError, Network, Result, networks
from cyclesim.networks import cooling

POINTS = 500
LOADS, AIR = (0.3, 1.1), (253.15, 318.15)
PLANTS: dict[str, Callable[[], Network]] = {
    "triple-pressure": networks.triple_pressure_combined_cycle,
    "supercritical": networks.supercritical_steam_plant,
    "combined": networks.combined_cycle,
    "steam": networks.regenerative_steam_plant,
    "sco2": networks.sco2_cycle,
    "simple": networks.simple_gas_turbine,
    "regenerative": networks.regenerative_gas_turbine,
    "intercooled": networks.intercooled_reheated_gas_turbine,
    **{
        water: partial(networks.two_section_intercooled_gas_turbine, water=water)
        for water in ("parallel", "series", "heating")
    },
    "air-cooled": cooling.air_cooled_gas_turbine,
    "water-cooled": cooling.water_cooled_combined_cycle,
}
_ROUNDING = 1e-6


def weather(net: Network, T: float) -> dict[str, float]:
    """Cooling water stays liquid in a frost, and CO2 is not cooled below its design temperature."""
    paths = {"air": ("air.T", T), "cooling_water": ("cooling_water.T", max(T, 275.15))}
    paths["main_compressor"] = "main_compressor.inlet.T", max(T, 306.15)
    return dict(setting for name, setting in paths.items() if name in net.graph)


def faults(frozen: Network, result: Result, asked: float) -> Iterator[str]:
    """Each controller must be within its limits, and hold its setpoint or rest on the limit that stops it."""
    for name, node in frozen.graph.nodes.items():
        if type(controller := node["component"]).__name__ == "Controller":
            low, high, output = (result[f"{name}.{key}"] for key in ("low", "high", "output"))
            if output < low - _ROUNDING or output > high * (1 + _ROUNDING):
                yield f"{name} is beyond its limits"
            error = 1 - result[controller.measure] / result[f"{name}.setpoint"]
            error = np.fmin(error, 1 - result[f"{name}.override"] / result[f"{name}.override_setpoint"])
            if abs(error) > _ROUNDING and np.sign(error * result[f"{name}.gain"]) != result[f"{name}.at_limit"]:
                yield f"{name} misses its setpoint, and no limit stops it"
    is_short = abs(result["plant.power"] / asked - 1) > 2 * _ROUNDING
    if is_short and not any(text.startswith("load:") and "limit" in text for text in result.warnings):
        yield "the load is not met, and no warning names a limit"
    yield from (text for text in result.warnings if "does not continue" in text or "surge" in text)


def _afresh(frozen: Network) -> Network:
    frozen._last = None
    if frozen._readout is not None:
        vars(frozen._readout.model).pop("_search", None)
    return frozen


def survey(name: str, points: int) -> tuple[Counter[str], list[str]]:
    """How many points were met, limited or failed, and what went wrong."""
    net = PLANTS[name]()
    design, counts, notes = net.solve(), Counter[str](), []
    frozen = net.off_design(design, "operated")
    for load, T in np.random.default_rng(0).uniform(*zip(LOADS, AIR, strict=True), (points, 2)).tolist():
        asked = load * design["plant.power"]
        try:
            result = _afresh(frozen).set({"plant.power": asked, **weather(net, T)}).solve()
            found = list(faults(frozen, result, asked))
        except CyclesimError as error:
            found = [str(error)]
        counts["failed" if found else "limited" if "load" in result.active_limits else "met"] += 1
        notes += [f"at {load:.4f} of the load and {T:.2f} K: {text}" for text in found]
    return counts, notes


def main(points: int = POINTS, *names: str) -> int:
    failed = 0
    for name in names or PLANTS:
        start = process_time()
        counts, notes = survey(name, points)
        tally = ", ".join(f"{counts[outcome]} {outcome}" for outcome in ("met", "limited", "failed"))
        print(f"{name:18}{tally}; {(process_time() - start) / points:.3f} s a point", *notes, sep="\n  ", flush=True)
        failed += counts["failed"]
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]), *sys.argv[2:]) if sys.argv[1:] else main())
