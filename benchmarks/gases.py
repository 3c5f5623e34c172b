"""What condensation, equilibrium and real mixtures cost, and the turbofan's envelope: python -m benchmarks.gases"""

import json
from collections.abc import Iterator
from itertools import product
from statistics import median
from typing import Any

import cyclesim
from cyclesim import Network, Result, networks
from cyclesim.components import Compressor, Heater, Regenerator, Sink, Source, Turbine

from .off_design import timer
from .timing import ROOT, environment, run, verdict

CASES = ROOT / "tests" / "cases" / "gases"
ROUNDS, TARGET, PYCYCLE_TARGET = 30, 3.0, 1000.0
HUMID = {"air.T": "35 degC", "air.relative_humidity": 0.9}
IMPURE_CO2 = {"basis": "mole", "CO2": 0.975, "Ar": 0.01, "N2": 0.01, "O2": 0.005}


def _case(name: str) -> Network:
    return cyclesim.load(CASES / f"{name}.toml")


def pairs() -> Iterator[tuple[str, Network, Network, str]]:
    """A plant without a model and with it, and the quantity that is changed by 2 %."""
    plain = networks.simple_gas_turbine(firing_T="1900 K")
    flame = plain.copy().set({"combustor.equilibrium": True})
    yield "gas turbine: flame in equilibrium", plain, flame, "compressor.pr"
    yield "  and its expansion", plain, flame.copy().set({"turbine.equilibrium": True}), "compressor.pr"
    for name in ("intercooled_reheated", "two_section_intercooled"):
        dry = getattr(networks, f"{name}_gas_turbine")().set(HUMID)
        yield f"{name}: condensing", dry, dry.copy().set({"air.condensing": True}), "lp_compressor.pr"
    station = _case("real-natural-gas")
    pure = station.copy().set({"gas.fluid": "CH4", "gas.real": False})
    yield "compressor station: 7 gases, over methane", pure, station, "compressor.outlet.p"
    loop = _recuperated_loop("CO2"), _recuperated_loop(IMPURE_CO2)
    yield "recuperated sCO2: 4 gases, over CO2", *loop, "turbine.inlet.T"


def _recuperated_loop(fluid: Any) -> Network:
    source = Source("source", fluid=fluid, real=fluid != "CO2", T="35 degC", p="90 bar", m=100)
    net = Network().add(Regenerator("regenerator", effectiveness=0.9))
    net.connect(source, Compressor("compressor", pr=3, eta_s=0.85), "regenerator.cold", Heater("heater"))
    net.connect("heater", Turbine("turbine", eta_s=0.9), "regenerator.hot", Sink("sink", p="90 bar"))
    return net.set({"turbine.inlet.T": "600 degC"})


def costs() -> None:
    print("Re-solve after a 2 % change: without the model, with it, ratio")
    for label, plain, modelled, path in pairs():
        timers = timer(plain.copy(), path), timer(modelled, path)
        rounds = [[seconds() for seconds in timers] for _ in range(ROUNDS)]
        without, with_it = map(median, zip(*rounds, strict=True))
        ratio = verdict(median(b / a for a, b in rounds), most=TARGET)
        print(f"  {label:44}{1e3 * without:8.3f} ms{1e3 * with_it:8.3f} ms{ratio}")


def envelope(engine: Network, altitudes: Any, machs: Any, throttles: Any, front: str = "fan") -> Iterator[Result]:
    """Each point straight from the design point. Full thrust is that at the design's corrected speed."""
    design = engine.solve()
    for altitude, mach in product(altitudes, machs):
        flight = engine.off_design(design, "part_load").set({"intake.altitude": altitude, "intake.mach": mach})
        full = flight.copy().set({"plant.thrust": "free", f"{front}.corrected_speed": 1}).solve()["plant.thrust"]
        for throttle in throttles:
            yield flight.copy().set({"plant.thrust": throttle * full}).solve()


def turbofan_envelope() -> None:
    grid = range(0, 12001, 2000), (0, 0.2, 0.4, 0.6, 0.75, 0.85), (0.3, 0.4, 0.55, 0.7, 0.85, 1)
    results = list(envelope(networks.turbofan(), *grid))
    margin = min(result[f"{name}.surge_margin"] for result in results for name in ("fan", "booster", "hp_compressor"))
    warned = sum(bool(result.warnings) for result in results)
    print("The turbofan from 0 to 12 km, Mach 0 to 0.85 and 30 to 100 % of thrust")
    print(f"  all {len(results)} points solve, {warned} with a warning; the least surge margin is {margin:.1%}")


def against_pycycle() -> None:
    python = environment("pycycle", "numpy==2.2.*", "om-pycycle")
    peer = json.loads(run(ROOT / "benchmarks" / "pycycle_peer.py", python=python).splitlines()[-1])
    engine = networks.turbofan()
    design = engine.solve()
    seconds = timer(engine.off_design(design, "part_load"), "plant.thrust")
    ours = min(seconds() for _ in range(ROUNDS))
    print("The turbofan off design, after a 2 % change of thrust: cyclesim, pyCycle, ratio")
    print(f"  {1e3 * ours:8.3f} ms{peer['seconds']:8.2f} s{verdict(peer['seconds'] / ours, least=PYCYCLE_TARGET)}")
    print(f"  at design they take in {design['intake.m']:.1f} and {peer['intake.m']:.1f} kg/s of air")


def main() -> None:
    costs()
    turbofan_envelope()
    against_pycycle()


if __name__ == "__main__":
    main()
