"""A year of a combined cycle, hour by hour, run by its controls and within their limits.

The weather and the demand are SIMULATED: a season, a day and random noise. They are no site's record.
Give a number of days to run only so many, spread over the year.
"""

import sys

import numpy as np
import pandas as pd

from cyclesim import Network
from cyclesim.networks import combined_cycle

LEAST_LOAD = 0.55
"""Of the design's power. In an hour that asks for less the plant is off."""
LIMITS = {
    ("load", 1): "at the firing limit",
    ("exhaust_control", -1): "with the guide vanes closed as far as they go",
    ("steam_control", 0): "spraying the main steam",
    ("pressure_floor", 0): "throttled to the pressure floor",
}
OUTPUTS = ["plant.heat_input", *(f"{controller}.at_limit" for controller, _ in LIMITS)]


def simulated_year(rated_power: float) -> pd.DataFrame:
    """The weather and the demand in each hour, in SI. Nights and weekends ask for little."""
    random, hour = np.random.default_rng(0), np.arange(8760)
    season, day = -np.cos(2 * np.pi * (hour - 480) / 8760), -np.cos(2 * np.pi * (hour - 3) / 24)
    front = np.interp(hour, hour[::72], random.standard_normal(len(hour[::72])))
    is_weekend = hour // 24 % 7 >= 5
    load = 0.8 + 0.27 * day - 0.04 * season - 0.15 * is_weekend + 0.03 * random.standard_normal(len(hour))
    return pd.DataFrame(
        {
            "air.T": 284 + 10 * season + 4 * day + 3 * front,
            "cooling_water.T": 287 + 7 * season,
            "plant.power": rated_power * load,
        }
    )


def operated_plant() -> tuple[Network, float]:
    """The plant as built, with its controllers in service, and its power at the design point."""
    plant = combined_cycle()
    design = plant.solve()
    return plant.off_design(design, "operated"), design["plant.power"]


def main(days: int = 365) -> None:
    plant, rated_power = operated_plant()
    hours = simulated_year(rated_power)
    hours = hours[np.isin(hours.index // 24, 365 * (np.arange(days) + 0.5) // days)]
    is_running = hours["plant.power"] >= LEAST_LOAD * rated_power
    running = plant.sweep(hours[is_running], OUTPUTS)
    for hour, error in running["error"][running["error"] != ""].items():
        print(f"Hour {hour} is left out: {error}")

    year = running[["solved plant.power", "plant.heat_input"]].reindex(hours.index, fill_value=0.0)
    electricity, fuel = year.sum() / 1e9
    unmet = (running["plant.power"] - running["solved plant.power"]).sum() / 1e9
    starts = (is_running & ~is_running.shift(fill_value=True)).sum()
    print(f"{days} days of simulated weather and demand: {starts} starts and {(~is_running).sum()} hours off.")
    print(f"{electricity:.1f} GWh from {fuel:.1f} GWh of fuel: {electricity / fuel:.2%}, not counting the starts.")
    print(f"{unmet:.2f} GWh that were asked of the running plant lay beyond its limits.")
    for (controller, state), meaning in LIMITS.items():
        print(f"{(running[f'{controller}.at_limit'] == state).sum():6} hours {meaning}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:2]))
