"""The plants of the campaign: the ready-made ones, the reference cases, and harder ones of its own."""

from collections.abc import Callable
from functools import cache, partial
from itertools import pairwise
from pathlib import Path

import cyclesim
from cyclesim import Link, Network, networks
from cyclesim.components import (
    Combustor,
    Compressor,
    Condenser,
    Cooler,
    Heater,
    HeatExchanger,
    Mixer,
    Pump,
    Regenerator,
    Sink,
    Source,
    Splitter,
    Turbine,
    Valve,
)

CASES = Path(__file__).parents[2] / "tests" / "cases"
_FULL_SIZE = ("supercritical_steam_plant", "triple_pressure_combined_cycle")
_JET_ENGINES = ("turbofan", "turbojet")

Plants = dict[str, Callable[[], Network]]


def _condensing(net: Network) -> None:
    net.add(
        Condenser("condenser", ttd=5),
        Source("water", fluid="water", T="18 degC", p="2 bar"),
        Sink("water_return", T=Link("water.T", offset=9)),
    )
    net.connect("water", "condenser.cold", "water_return")


def multi_pressure(*pressures: float) -> Network:
    """A combined cycle with a boiler at each pressure, in bar and from the highest; each feeds the next turbine."""
    net = Network(f"combined cycle with {len(pressures)} pressures").add(
        Source("air", fluid="air", T="15 degC", p="1.013 bar", m=400),
        Compressor("compressor", pr=17, eta_s=0.88),
        Source("fuel", fluid={"CH4": 0.9, "C2H6": 0.06, "N2": 0.04}, T="25 degC", p="60 bar"),
        Combustor("combustor", loss=0.04),
        Turbine("gas_turbine", eta_s=0.89),
        Sink("stack", p="1.013 bar"),
    )
    _condensing(net)
    gas, feed = ["air", "compressor", "combustor", "gas_turbine"], "condenser.hot"
    settings: dict[str, float | str] = {"combustor.outlet.T": "1330 degC"}
    expansion: list[cyclesim.Component | str] = []
    for level, p in enumerate(pressures):
        net.add(
            HeatExchanger(f"superheater{level}", hot_end_dT=20 if level else 35, hot_loss=0.003, cold_loss=0.02),
            HeatExchanger(f"evaporator{level}", pinch=12, hot_loss=0.005),
            HeatExchanger(f"economiser{level}", hot_loss=0.004, cold_loss=0.02),
            Pump(f"pump{level}", eta_s=0.78),
            Turbine(f"turbine{level}", eta_s=0.87),
        )
        gas += [f"{part}{level}.hot" for part in ("superheater", "evaporator", "economiser")]
        expansion += [Mixer(f"admission{level}"), f"turbine{level}"] if level else ["superheater0.cold", "turbine0"]
        settings |= {
            f"superheater{level}.cold_outlet.p": p * 1e5,
            f"evaporator{level}.cold_outlet.x": 1,
            f"economiser{level}.cold_outlet.subcooling": 6,
        }
    net.connect(*gas, "stack").connect("fuel", "combustor.fuel").connect(*expansion, "condenser.hot")
    for level in reversed(range(len(pressures))):
        tap = [Splitter(f"tap{level}")] if level else []
        boiler = f"evaporator{level}.cold", f"superheater{level}.cold"
        net.connect(
            feed, f"pump{level}", f"economiser{level}.cold", *tap, *boiler, *([f"admission{level}"] * bool(level))
        )
        feed = f"tap{level}"
    return net.set(settings | {"turbine0.inlet.fluid": "water"})


def supercritical() -> Network:
    """Six bleeds: three closed heaters drain down to the deaerator, and two to the condenser."""
    bleeds = (80, 50, 22, 9, 3, 0.7)
    heaters = {level: f"heater{level}" for level in (0, 1, 2, 4, 5)}
    net = Network("supercritical plant with cascaded drains").add(
        Heater("boiler", loss=0.1), Heater("reheater", loss=0.07), Mixer("deaerator"), Mixer("exhaust"),
        Pump("condensate_pump", eta_s=0.8), Pump("feed_pump", eta_s=0.82), Turbine("turbine6", eta_s=0.85),
        *(Condenser(name, ttd=3, cold_loss=0.005) for name in heaters.values()),
    )  # fmt: skip
    _condensing(net)
    steam: list[cyclesim.Component | str] = ["boiler"]
    for level in range(len(bleeds)):
        steam += [Turbine(f"turbine{level}", eta_s=0.89), Splitter(f"tap{level}"), *(["reheater"] * (level == 1))]
    water = ("heater5.cold", "heater4.cold", "deaerator", "feed_pump", "heater2.cold", "heater1.cold", "heater0.cold")
    net.connect(*steam, "turbine6", "exhaust", "condenser.hot", "condensate_pump", *water, "boiler")
    net.connect("tap3", "deaerator")
    for cascade, end in (((0, 1, 2), "deaerator"), ((4, 5), "exhaust")):
        net.connect(f"tap{cascade[0]}", f"heater{cascade[0]}.hot")
        for upper, lower in pairwise(cascade):
            net.connect(f"tap{lower}", Mixer(f"shell{lower}"), f"heater{lower}.hot")
            net.connect(f"heater{upper}.hot", Valve(f"drain{upper}"), f"shell{lower}")
        net.connect(f"heater{cascade[-1]}.hot", Valve(f"drain{cascade[-1]}"), end)
    return net.set(
        {f"turbine{level}.outlet.p": p * 1e5 for level, p in enumerate(bleeds)}
        | {"boiler.outlet.fluid": "water", "boiler.outlet.p": "270 bar", "boiler.outlet.T": "590 degC"}
        | {"reheater.outlet.T": "600 degC", "deaerator.outlet.x": 0, "plant.power": "700 MW"}
    )


def organic_rankine(fluid: str, source: str, source_T: float, p: float, recuperated: bool) -> Network:
    """A hot stream heats the fluid at `p` bar, below or above its critical pressure."""
    net = Network(f"Rankine cycle on {fluid} at {p:g} bar").add(
        Source("source", fluid=source, T=source_T + 273.15, p="1.05 bar" if source == "air" else "30 bar", m=40),
        HeatExchanger("evaporator", pinch=8, hot_end_dT=35, hot_loss=0.02, cold_loss=0.02),
        Sink("source_return"),
        Turbine("turbine", eta_s=0.82),
        Pump("pump", eta_s=0.72),
    )
    _condensing(net)
    if recuperated:
        net.add(Regenerator("recuperator", effectiveness=0.7, hot_loss=0.02, cold_loss=0.01))
    hot, cold = ([f"recuperator.{side}"] * recuperated for side in ("hot", "cold"))
    net.connect("source", "evaporator.hot", "source_return")
    net.connect("turbine", *hot, "condenser.hot", "pump", *cold, "evaporator.cold", "turbine")
    return net.set({"turbine.inlet.fluid": fluid, "turbine.inlet.p": p * 1e5})


def transcritical_heat_pump(fluid: str, p: float, supply_T: float) -> Network:
    net = Network(f"transcritical heat pump on {fluid}").add(
        Compressor("compressor", eta_s=0.75),
        HeatExchanger("gas_cooler", pinch=4, Q="100 kW", hot_loss=0.01),
        Regenerator("recuperator", effectiveness=0.5),
        Valve("valve"),
        Heater("evaporator", loss=0.01),
        Source("water", fluid="water", T="20 degC", p="5 bar"),
        Sink("supply", T=supply_T + 273.15),
    )
    net.connect(
        "compressor", "gas_cooler.hot", "recuperator.hot", "valve", "evaporator", "recuperator.cold", "compressor"
    )
    net.connect("water", "gas_cooler.cold", "supply")
    return net.set(
        {
            "valve.inlet.fluid": fluid,
            "compressor.outlet.p": p * 1e5,
            "evaporator.outlet.x": 1,
            "evaporator.outlet.T": 272,
        }
    )


def closed_brayton(fluid: str) -> Network:
    net = Network(f"closed gas turbine on {fluid}")
    net.add(
        Regenerator("recuperator", effectiveness=0.9, hot_loss=0.015, cold_loss=0.01),
        Heater("heater", loss=0.02, Q=1e8),
    )
    net.connect(
        Compressor("compressor", pr=2.2, eta_poly=0.89), "recuperator.cold", "heater", Turbine("turbine", eta_poly=0.9),
        "recuperator.hot", Cooler("cooler", loss=0.01), "compressor",
    )  # fmt: skip
    return net.set(
        {"cooler.outlet.fluid": fluid, "cooler.outlet.T": 305, "cooler.outlet.p": 3e6, "heater.outlet.T": 1100}
    )


def _cases(folder: str) -> Plants:
    return {file.stem: partial(cyclesim.load, file) for file in sorted((CASES / folder).glob("*.toml"))}


def heat_pump(fluid: str, supply_T: float) -> Network:
    net = cyclesim.load(CASES.parents[1] / "networks" / "examples" / "heat-pump.toml")
    water = {"heating_supply.T": supply_T + 273.15, "heating_return.T": supply_T + 261.15}
    return net.set({"compressor.inlet.fluid": fluid, **water})


@cache
def blend_plants() -> Plants:
    supplies = {"R407C": 50, "R410A": 40, "R404A": 45, "R454B": 50, "R448A": 35, "R513A": 60}
    return {
        **{f"heat-pump-{name}": partial(heat_pump, name, supply_T) for name, supply_T in supplies.items()},
        "orc-R407C": partial(organic_rankine, "R407C", "water", 115, 30, False),
        "orc-R450A": partial(organic_rankine, "R450A", "water", 130, 22, True),
    }


@cache
def full_size_plants() -> Plants:
    return {name: getattr(networks, name) for name in _FULL_SIZE} | _cases("published")


@cache
def plants_with_other_equipment() -> Plants:
    """Controllers, feed heaters, valves, and gases that condense, dissociate or are real."""
    return _cases("operated") | _cases("gases")


@cache
def all_plants() -> Plants:
    return {
        **{name: getattr(networks, name) for name in networks.__all__ if name not in _FULL_SIZE + _JET_ENGINES},
        **_cases("plants"),
        "dual-pressure": partial(multi_pressure, 80, 6),
        "triple-pressure": partial(multi_pressure, 120, 25, 4),
        "supercritical": supercritical,
        "orc-R245fa": partial(organic_rankine, "R245fa", "water", 150, 12, False),
        "orc-pentane": partial(organic_rankine, "n-Pentane", "INCOMP::TVP1", 220, 14, True),
        "orc-toluene": partial(organic_rankine, "toluene", "air", 330, 12, True),
        "transcritical-R134a": partial(organic_rankine, "R134a", "water", 185, 52, True),
        "transcritical-propane": partial(organic_rankine, "propane", "air", 200, 58, False),
        "heat-pump-CO2": partial(transcritical_heat_pump, "CO2", 105, 65),
        "closed-helium": partial(closed_brayton, "helium"),
    }
