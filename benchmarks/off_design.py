"""What an off-design re-solve costs over a design re-solve of the same plant, after a change of 2 %.

Run it as `python -m benchmarks.off_design`. The target is a ratio of at most 3.

Off design every change moves every state. At design a new pressure or new weather moves only some,
and a new size none. So the off-design change of load is set against both a new pressure and a new size.
"""

from collections.abc import Callable
from time import process_time
from typing import NamedTuple

from cyclesim import Network, networks

CHANGE, TARGET = 0.02, 3.0
ROUNDS, SOLVES = 25, 4


class Plant(NamedTuple):
    """A builder, and the paths that are changed. Off design the load is `plant.power`."""

    build: Callable[[], Network]
    pressure: str
    size: str
    weather: str

    def changes(self) -> dict[str, tuple[str, str]]:
        return {
            "pressure / load": (self.pressure, "plant.power"),
            "size / load": (self.size, "plant.power"),
            "weather / weather": (self.weather, self.weather),
        }


PLANTS = [
    Plant(networks.simple_gas_turbine, "compressor.pr", "air.m", "air.T"),
    Plant(networks.regenerative_gas_turbine, "compressor.pr", "air.m", "air.T"),
    Plant(networks.intercooled_reheated_gas_turbine, "lp_compressor.pr", "air.m", "air.T"),
    Plant(networks.two_section_intercooled_gas_turbine, "lp_compressor.pr", "air.m", "air.T"),
    Plant(networks.combined_cycle, "steam_turbine.inlet.p", "air.m", "air.T"),
    Plant(networks.regenerative_steam_plant, "hp_turbine.inlet.p", "plant.power", "cooling_water.T"),
    Plant(networks.sco2_cycle, "main_compressor.outlet.p", "plant.power", "main_compressor.inlet.T"),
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
    print(f"{'plant':38}{'design / off design':20}{'design, ms':>11}{'off design, ms':>16}{'ratio':>7}")
    for plant in PLANTS:
        for change, paths in plant.changes().items():
            design, frozen = costs(plant, *paths)
            miss = f"  over the target of {TARGET:g}" if frozen > TARGET * design else ""
            times = f"{1e3 * design:11.3f}{1e3 * frozen:16.3f}{frozen / design:7.2f}"
            print(f"{plant.build.__name__:38}{change:20}{times}{miss}")


if __name__ == "__main__":
    main()
