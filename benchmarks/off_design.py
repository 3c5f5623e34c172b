"""What an off-design re-solve costs over a design re-solve of the same plant, after a change of 2 %.

Run it as `python -m benchmarks.off_design`. The target is a ratio of at most 3.

The design re-solve is that of `benchmarks.plants`, or one after a new pressure, and each is set against a new load.
New weather is set against the same at design. A new size is timed too, but has no target: at design it only
scales the flows and moves no state, so it is the solver's overhead and next to no thermodynamics.
"""

from collections.abc import Callable
from statistics import median
from time import process_time
from typing import NamedTuple

from cyclesim import Network, networks

from .timing import verdict

CHANGE, TARGET = 0.02, 3.0
ROUNDS, SOLVES = 40, 4
LOAD, SIZE = "plant.power", "size / load"


class Plant(NamedTuple):
    """A builder, and the paths that are changed. `usual` is the one that `benchmarks.plants` changes."""

    build: Callable[[], Network]
    usual: str
    size: str = "air.m"
    weather: str = "air.T"
    pressure: str | None = None

    def changes(self) -> dict[str, tuple[str, str]]:
        return {
            "usual / load": (self.usual, LOAD),
            **({"pressure / load": (self.pressure, LOAD)} if self.pressure else {}),
            "weather / weather": (self.weather, self.weather),
            SIZE: (self.size, LOAD),
        }


PLANTS = [
    Plant(networks.simple_gas_turbine, "compressor.pr"),
    Plant(networks.regenerative_gas_turbine, "compressor.pr"),
    Plant(networks.intercooled_reheated_gas_turbine, "lp_compressor.pr"),
    Plant(networks.two_section_intercooled_gas_turbine, "lp_compressor.pr"),
    Plant(networks.combined_cycle, "compressor.pr", pressure="steam_turbine.inlet.p"),
    Plant(networks.regenerative_steam_plant, "hp_turbine.inlet.T", LOAD, "cooling_water.T", "hp_turbine.inlet.p"),
    Plant(networks.sco2_cycle, "turbine.inlet.T", LOAD, "main_compressor.inlet.T", "main_compressor.outlet.p"),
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


def costs(plant: Plant, design_path: str, frozen_path: str) -> tuple[float, float, float]:
    """The medians of the two costs and of their ratio, over rounds in which they take turns.

    A shared machine changes speed from one moment to the next, so only neighbours in time are compared.
    """
    net = plant.build()
    design, frozen = timer(net, design_path), timer(net.off_design(net.solve(), "part_load"), frozen_path)
    rounds = [(design(), frozen()) for _ in range(ROUNDS)]
    first, second = zip(*rounds, strict=True)
    return median(first), median(second), median(b / a for a, b in rounds)


def main() -> None:
    print(f"{'plant':38}{'design / off design':20}{'design, ms':>11}{'off design, ms':>16}{'ratio':>9}")
    for plant in PLANTS:
        for change, paths in plant.changes().items():
            design, frozen, ratio = costs(plant, *paths)
            judged = f"{ratio:7.1f} x" if change == SIZE else verdict(ratio, most=TARGET)
            print(f"{plant.build.__name__:38}{change:20}{1e3 * design:11.3f}{1e3 * frozen:16.3f}{judged}")


if __name__ == "__main__":
    main()
