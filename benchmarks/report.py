"""How the cost of a report grows with the plant: 301 components against 31."""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

from cyclesim import Network, Result, plots
from cyclesim.components import (
    Compressor,
    Cooler,
    Heater,
    Mixer,
    Pump,
    Shaft,
    Sink,
    Source,
    Splitter,
    Turbine,
    Valve,
)
from cyclesim.networks import simple_gas_turbine

from .timing import verdict

SMALL, LARGE = 31, 301


def compressor_train(size: int) -> Network:
    """Intercooled stages on one shaft."""
    stages = (size - 3) // 2
    net, last = Network("compressor train").add(Source("air", fluid="air", T=300, p=1e5, m=10)), "air"
    for n in range(stages):
        net.connect(last, Compressor(f"stage{n}", pr=30 ** (1 / stages), eta_s=0.85), Cooler(last := f"cooler{n}"))
        net.set({f"{last}.outlet.T": 300})
    return net.connect(last, Sink("delivery")).add(Shaft("shaft", machines=[f"stage{n}" for n in range(stages)]))


def steam_plant(size: int) -> Network:
    """A turbine with as many taps as fit, each with an open feed heater and its pump."""
    taps = (size - 6) // 5
    net = Network("steam plant").add(Heater("boiler"), Valve("throttle", pr=0.97))
    net.connect("boiler", "throttle")
    steam, water = "throttle", "boiler"
    for n, p in enumerate(np.geomspace(40e5, 0.5e5, taps)):
        net.connect(steam, Turbine(f"section{n}", eta_s=0.85), Splitter(steam := f"tap{n}"))
        net.connect(Mixer(f"heater{n}"), Pump(f"pump{n}", eta_s=0.8), water)
        net.set({f"section{n}.outlet.p": p, f"heater{n}.outlet.x": 0})
        water = f"heater{n}"
    net.connect(steam, Turbine("last", eta_s=0.85), Cooler("condenser"), Pump("condensate_pump", eta_s=0.8), water)
    for n in range(taps):
        net.connect(f"tap{n}", Valve(f"flap{n}", pr=0.99), f"heater{n}")
    net.add(Shaft("shaft", machines=[*(f"section{n}" for n in range(taps)), "last"]))
    live_steam = {"fluid": "water", "p": 120e5, "T": 810, "m": 100}
    net.set({f"boiler.outlet.{name}": value for name, value in live_steam.items()})
    return net.set({"last.outlet.p": 6e3, "condenser.outlet.x": 0})


def seconds_of_report(result: Result) -> float:
    """Of the first, since a plant's layout is then kept."""
    with tempfile.TemporaryDirectory() as folder:
        start = time.process_time()
        plots.report(result, Path(folder) / "report.html")
        return time.process_time() - start


def main() -> None:
    seconds_of_report(simple_gas_turbine().solve())  # loads matplotlib and its fonts
    print(f"A report of {LARGE} components against one of {SMALL}, in processor time")
    plants: tuple[Callable[[int], Network], ...] = (compressor_train, steam_plant)
    for plant in plants:
        small, large = (seconds_of_report(plant(size).solve()) for size in (SMALL, LARGE))
        ratio = verdict(large / small, most=round(LARGE / SMALL, 1))
        print(f"{plant(SMALL).name:18}{small:6.1f} s{large:6.1f} s{ratio}")


if __name__ == "__main__":
    main()
