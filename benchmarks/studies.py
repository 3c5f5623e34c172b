"""What a point of a sweep costs beside a re-solve, and what a second process gains.

Run it on an idle machine: python -m benchmarks studies
"""

import time
from collections.abc import Callable
from functools import partial

import numpy as np

from cyclesim import Network
from cyclesim.networks import regenerative_gas_turbine

from .timing import verdict

OUTPUT = "plant.efficiency"
SIDE = 317
"""Of a square grid of 100,000 points."""


def grid(ratios: int, temperatures: int) -> dict[str, list[float]]:
    return {
        "compressor.pr": np.linspace(3, 10, ratios).tolist(),
        "combustor.outlet.T": np.linspace(1150, 1450, temperatures).tolist(),
    }


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def sweep(net: Network, points: dict[str, list[float]], workers: int = 1) -> None:
    table = net.sweep(points, [OUTPUT], workers=workers, progress=False)
    if (table["error"] != "").any():
        raise RuntimeError("Some points did not solve, so the timing means nothing.")


def resolve(net: Network, points: dict[str, list[float]]) -> None:
    """The same points by hand, and to and fro, so that each re-solve starts from a close neighbour too."""
    ratios, temperatures = points.values()
    for number, pr in enumerate(ratios):
        for T in temperatures[:: -1 if number % 2 else 1]:
            net.set({"compressor.pr": pr, "combustor.outlet.T": T}).solve()[OUTPUT]


def main() -> None:
    net, points = regenerative_gas_turbine(), grid(SIDE, SIDE)
    for warm_up in (resolve, sweep):
        warm_up(net, grid(3, 3))
    strip = {path: values[:10] if path == "compressor.pr" else values for path, values in points.items()}
    rounds = [
        (seconds(partial(resolve, net, strip)) / (10 * SIDE), seconds(partial(sweep, net, points)) / SIDE**2)
        for _ in range(3)
    ]
    by_hand, swept = np.min(rounds, axis=0)
    print(f"re-solve: {1e6 * by_hand:.0f} us; point of a {SIDE**2:,}-point sweep: {1e6 * swept:.1f} us")
    print(f"point over re-solve: {swept / by_hand:.3f} (at most 0.25: {'met' if swept <= by_hand / 4 else 'MISSED'})")

    one, two = (seconds(partial(sweep, net, grid(1000, 1000), workers)) for workers in (1, 2))
    print(f"1,000,000 points: {one:.1f} s on one process, {two:.1f} s on two")
    print(f"speed-up of two processes: {verdict(one / two, least=1.6)}")


if __name__ == "__main__":
    main()
