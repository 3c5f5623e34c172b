"""How the studies of a plant in service scale: with operating cases, hours of a year and rows of readings.

Run it as `python -m benchmarks operation`. All times are the processor's.
"""

from collections.abc import Callable
from functools import partial
from time import process_time
from unittest import mock

import numpy as np
import pandas as pd

from cyclesim import Network, networks
from cyclesim._studies.estimation.predictions import Predictions
from examples.year_of_a_combined_cycle import LEAST_LOAD, OUTPUTS, operated_plant, simulated_year

from .off_design import timer
from .timing import verdict

ROWS = 10_000


def seconds(work: Callable[[], object]) -> float:
    start = process_time()
    work()
    return process_time() - start


def resolve_seconds(frozen: Network, load: float) -> float:
    """Of an off-design re-solve after a change of 2 % in the load, which crosses no switching point."""
    once = timer(frozen.copy().set({"plant.power": load}), "plant.power")
    return float(np.median([once() for _ in range(200)]))


def optimise_over(count: int) -> None:
    """A regenerative gas turbine on its maps, for the least cost over so many loads and air temperatures."""
    weather = 268 + 40 * (np.arange(count) * 0.618 % 1)
    cases = {
        f"case {number}": {
            "weight": 8000 / count,
            "off_design": "part_load",
            "set": {"air.T": weather[number], "plant.power": load},
            "subject_to": {"combustor.outlet.T": (None, 1300)},
        }
        for number, load in enumerate(np.linspace(8e6, 14e6, count))
    }
    networks.regenerative_gas_turbine().optimize(
        minimize="9000 * air.m * log(compressor.pr) + 100 * regenerator.UA**0.7 + total(2.5e-5 * plant.heat_input)",
        vary={"compressor.pr": (3, 12), "regenerator.effectiveness": (0.6, 0.95), "air.m": (50, 120)},
        cases=cases,
    )


def cases() -> None:
    optimise_over(2)
    few, many = (seconds(partial(optimise_over, count)) for count in (10, 100))
    print(f"optimum over 10 cases: {few:.2f} s; over 100: {many:.2f} s  {verdict(many / few, most=12)}")


def year() -> None:
    plant, rated_power = operated_plant()
    hours = simulated_year(rated_power).query(f"`plant.power` >= {LEAST_LOAD * rated_power}")
    before, start = resolve_seconds(plant, 0.8 * rated_power), process_time()
    table = plant.sweep(hours, OUTPUTS, progress=False)
    hour = (process_time() - start) / len(hours)
    resolve = (before + resolve_seconds(plant, 0.8 * rated_power)) / 2  # the machine's speed drifts
    if (table["error"] != "").any():
        raise RuntimeError("Some hours did not solve, so the timing means nothing.")
    print(f"each of {len(hours):,} running hours: {1e3 * hour:.2f} ms; re-solve: {1e3 * resolve:.2f} ms", end="  ")
    print(verdict(hour / resolve, most=2))


def calibration() -> None:
    """Two efficiencies of a gas turbine on its maps, from simulated readings. An iteration is a pass over all rows."""
    engine, random = networks.simple_gas_turbine(), np.random.default_rng(0)
    new = {"compressor.eta_s": 0.87, "turbine.eta_s": 0.89}
    frozen = engine.off_design(engine.solve(), "part_load").set({**new, "plant.power": 22e6})
    meters = {"compressor.outlet.T": 1.5, "stack.T": 3.0, "fuel.m": 0.01}
    duty = pd.DataFrame({"air.T": random.uniform(275, 300, ROWS), "plant.power": random.uniform(18e6, 25e6, ROWS)})
    readings = frozen.copy().set({"compressor.eta_s": 0.845}).sweep(duty, list(meters)).drop(columns="error")
    readings[list(meters)] += random.standard_normal((ROWS, 3)) * list(meters.values())
    with mock.patch.object(Predictions, "move_to", autospec=True, side_effect=Predictions.move_to) as move_to:
        spent = seconds(partial(frozen.calibrate, readings, list(new), meters))
    iterations = len({call.args[1].tobytes() for call in move_to.call_args_list})
    row, resolve = spent / ROWS / iterations, resolve_seconds(frozen, 22e6)
    print(f"each of {ROWS:,} readings in each of {iterations} iterations: {1e3 * row:.3f} ms", end="; ")
    print(f"re-solve: {1e3 * resolve:.3f} ms  {verdict(row / resolve, most=2)}")


def main() -> None:
    cases()
    year()
    calibration()
