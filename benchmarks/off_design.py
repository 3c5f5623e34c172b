"""What an off-design re-solve costs over a design re-solve of the same plant, after a change of 2 %.

Run it as `python -m benchmarks.off_design`. The target is a ratio of at most 3.
"""

from collections.abc import Callable
from time import process_time
from typing import NamedTuple

from cyclesim import Network, networks

CHANGE, TARGET = 0.02, 3.0
ROUNDS, SOLVES = 7, 20


class Plant(NamedTuple):
    """`size` sets the load at design, as `plant.power` does off design."""

    build: Callable[[], Network]
    size: str
    weather: str


PLANTS = [
    Plant(networks.simple_gas_turbine, "air.m", "air.T"),
    Plant(networks.regenerative_gas_turbine, "air.m", "air.T"),
    Plant(networks.intercooled_reheated_gas_turbine, "air.m", "air.T"),
    Plant(networks.two_section_intercooled_gas_turbine, "air.m", "air.T"),
    Plant(networks.combined_cycle, "air.m", "air.T"),
    Plant(networks.regenerative_steam_plant, "plant.power", "cooling_water.T"),
    Plant(networks.sco2_cycle, "plant.power", "main_compressor.inlet.T"),
]


def timer(net: Network, path: str) -> Callable[[], float]:
    """Gives the processor time of one `set` and `solve`, with `path` going up by 2 % and back in turn."""
    base = net.solve()[path]

    def seconds() -> float:
        start = process_time()
        for count in range(1, SOLVES + 1):
            net.set({path: base * (1 + CHANGE * (count % 2))}).solve()
        return (process_time() - start) / SOLVES

    return seconds


def costs(plant: Plant, design_path: str, frozen_path: str) -> tuple[float, float]:
    """The best of several rounds for each, taken in turn so that both meet the same noise."""
    net = plant.build()
    design, frozen = timer(net, design_path), timer(net.off_design(net.solve(), "part_load"), frozen_path)
    rounds = [(design(), frozen()) for _ in range(ROUNDS)]
    return min(pair[0] for pair in rounds), min(pair[1] for pair in rounds)


def main() -> None:
    print(f"{'plant':38}{'change':9}{'design, ms':>11}{'off design, ms':>16}{'ratio':>7}")
    for plant in PLANTS:
        for change, paths in {"load": (plant.size, "plant.power"), "weather": (plant.weather,) * 2}.items():
            design, frozen = costs(plant, *paths)
            miss = f"  over the target of {TARGET:g}" if frozen > TARGET * design else ""
            times = f"{1e3 * design:11.3f}{1e3 * frozen:16.3f}{frozen / design:7.2f}"
            print(f"{plant.build.__name__:38}{change:9}{times}{miss}")


if __name__ == "__main__":
    main()
