"""What a re-solve costs across a controller's switching point, over one that crosses none.

Run it as `python -m benchmarks.switching`. The plant is the operated triple-pressure one. Its load goes up and down by
2 % of the design load, about each point at which a controller meets a limit, and about one between two such points.
"""

from collections.abc import Callable
from itertools import pairwise
from statistics import median
from time import process_time

import numpy as np

from cyclesim import Network, networks

from .timing import verdict

STEP, TARGET = 0.02, 5.0
ROUNDS = 7
LOADS = np.arange(1.01, 0.3, -STEP).tolist()


def timer(frozen: Network, powers: tuple[float, float]) -> Callable[[], float]:
    """Gives the processor time of going to the one power and back to the other."""

    def seconds() -> float:
        frozen.set({"plant.power": powers[1]}).solve()
        start = process_time()
        for power in powers:
            frozen.set({"plant.power": power}).solve()
        return (process_time() - start) / 2

    return seconds


def main() -> None:
    net = networks.triple_pressure_combined_cycle()
    design = net.solve()
    frozen, full = net.off_design(design, "operated"), design["plant.power"]
    limits = {load: frozen.set({"plant.power": load * full}).solve().active_limits for load in LOADS}
    switched = {
        (high, low): sorted({name for name, _ in limits[high].items() ^ limits[low].items()})
        for high, low in pairwise(LOADS)
    }
    print("A re-solve across a switching point, the nearest that crosses none, and their ratio")
    for step in (step for step, names in switched.items() if names):
        calm = min((other for other, names in switched.items() if not names), key=lambda other: abs(other[0] - step[0]))
        across, beside = (timer(frozen, (high * full, low * full)) for high, low in (step, calm))
        rounds = [(across(), beside()) for _ in range(ROUNDS)]
        times = "".join(f"{1e3 * median(column):8.1f} ms" for column in zip(*rounds, strict=True))
        label = f"{sum(step) / 2:.0%}: {', '.join(switched[step])}"
        print(f"  {label:60}{times}{verdict(median(a / b for a, b in rounds), most=TARGET)}")


if __name__ == "__main__":
    main()
