"""A plant together with the closed water loop that cools it."""

from itertools import pairwise
from math import sqrt
from typing import Any

import numpy as np

from cyclesim import Link, Network
from cyclesim.components import (
    Boundary,
    Compressor,
    Condenser,
    HeatExchanger,
    HeatExchangerChannel,
    Intercooler,
    Pipe,
    Plenum,
    Pump,
    Restriction,
    Turbine,
)
from cyclesim.components.relations import ntu
from cyclesim.components.relations.tarasov import Formula

from .._plants.controls import add_engine_controls
from .._plants.gas import ENGINE_AT_PART_LOAD, engine
from ._arguments import count

_CONDENSER_FLOW, _INTERCOOLER_FLOW = 650, 90
_AIR_CAPACITY = 2.4e6
"""In W/K, of all the coolers with their fans at full speed."""
_PUMP_CURVE = [[0.0, 1.3], [0.4, 1.26], [0.7, 1.16], [1.0, 1.0], [1.3, 0.76], [1.6, 0.44]]
"""Head against flow, each over its design value."""
_STEEL = "0.1 mm"


def water_cooled_combined_cycle(*, coolers: int = 4, firing_T: Any = "1200 degC") -> Network:
    """An intercooled gas turbine over a steam cycle. One water loop serves the Intercooler and the Condenser.

    The pump drives the water through both, and then through `coolers` fan coolers side by side. Their fans slow
    as the water nears 15 °C, which keeps it from freezing. At design the two flows are fixed, and the pump's head
    and the balancing valve are solved.

    At "part_load" and when "operated" the pump follows its curve, `plant.power` is the load and `air.T` the weather.
    """
    coolers = count(coolers, "coolers")
    net = engine("water-cooled combined cycle", 100, ["lp_compressor", "hp_compressor", "gas_turbine"])
    net.add(
        Compressor("lp_compressor", pr=3, eta_s=0.87, map="generic"),
        Intercooler("intercooler", effectiveness=0.85, hot_loss=0.02, cold_dp="0.3 bar"),
        Compressor("hp_compressor", pr=4.5, eta_s=0.87, map="generic"),
        Turbine("gas_turbine", eta_s=0.89, map="generic"),
        HeatExchanger("superheater", hot_end_dT="40 K", hot_loss=0.008, cold_loss=0.03),
        HeatExchanger("boiler", pinch="15 K", hot_loss=0.02),
        Turbine("steam_turbine", eta_s=0.85),
        Condenser("condenser", ttd="4 K", cold_dp="0.5 bar"),
        Pump("feed_pump", eta_s=0.75),
    )
    net.connect("air", "lp_compressor", "intercooler.hot", "hp_compressor", "combustor", "gas_turbine")
    net.connect("gas_turbine", "superheater.hot", "boiler.hot", "stack")
    net.connect("feed_pump", "boiler.cold", "superheater.cold", "steam_turbine", "condenser.hot", "feed_pump")
    _add_mains(net)
    _add_coolers(net, coolers)

    sized = {"condenser.cold_inlet.m": _CONDENSER_FLOW, "intercooler.cold_inlet.m": _INTERCOOLER_FLOW}
    frozen = dict.fromkeys([*sized, "steam_turbine.inlet.p"], "free") | {"balancing_valve.zeta": "design"}
    net.define_off_design("part_load", ENGINE_AT_PART_LOAD | frozen)
    net.define_off_design("operated", add_engine_controls(net, "lp_compressor", "gas_turbine") | frozen)
    steam = {"steam_turbine.inlet.fluid": "water", "steam_turbine.inlet.p": "40 bar", "boiler.cold_outlet.x": 1}
    return net.set({"combustor.outlet.T": firing_T, **steam, **sized})


def _add_mains(net: Network) -> None:
    net.connect(
        Boundary("tank", fluid="water", p="2 bar", T="20 degC"),
        Pipe("surge_line", length=10, diameter=0.1),
        Plenum("suction"),
        Pump("pump", eta_s=0.82, curve=_PUMP_CURVE, curve_flow=1),
        Plenum("discharge"),
        Pipe("supply_main", length=120, diameter=0.6, roughness=_STEEL, zeta=3),
        Plenum("supply"),
    )
    net.connect("supply", "condenser.cold", Plenum("return"))
    net.connect(
        "supply",
        Pipe("intercooler_line", length=30, diameter=0.25, roughness=_STEEL, zeta=2),
        Plenum("intercooler_feed"),
        "intercooler.cold",
        Plenum("intercooler_drain"),
        Restriction("balancing_valve", diameter=0.25),
        "return",
    )


def _add_coolers(net: Network, coolers: int) -> None:
    """They stand in a row between two headers, so the farthest gets the least water."""
    hot, cold = ([f"{side}{number + 1}" for number in range(coolers)] for side in ("hot", "cold"))
    net.add(*map(Plenum, hot + cold))
    main = {"diameter": 0.6, "roughness": _STEEL}
    net.connect("return", Pipe("return_main", length=120, zeta=3, **main), hot[0])
    net.connect(cold[0], Pipe("suction_main", length=20, zeta=1, **main), "suction")
    for number, (near, far) in enumerate(pairwise(range(coolers)), start=1):
        net.connect(hot[near], Pipe(f"hot_header{number}", length=80 / coolers, **main), hot[far])
        net.connect(cold[far], Pipe(f"cold_header{number}", length=80 / coolers, **main), cold[near])

    curves = {"effectiveness": _fan_cooler_curve(), "resistance": Formula("power", 160, -0.15)}
    for number, (start, end) in enumerate(zip(hot, cold, strict=True), start=1):
        cooler = HeatExchangerChannel(
            f"cooler{number}",
            diameter=0.7 / sqrt(coolers),
            coolant_T=Link("air.T"),
            coolant_capacity="free" if number == 1 else Link("cooler1.coolant_capacity"),
            **curves,
        )
        net.connect(start, cooler, end)
    net.require(f"cooler1.coolant_capacity = {_AIR_CAPACITY / coolers:.7g} / (1 + exp((288.15 - suction.T) / 2))")


def _fan_cooler_curve() -> list[list[float]]:
    """E(C₂/C₁) in cross flow at a steady water flow, with UA = 1.2 C₁ (C₂/C₁)^0.6 set by the air's film."""
    ratio = np.geomspace(0.01, 4, 14)
    smaller, greater = np.minimum(ratio, 1), np.maximum(ratio, 1)
    E = ntu.effectiveness(1.2 * ratio**0.6 / smaller, smaller / greater, "cross") / greater
    points: list[list[float]] = np.column_stack([ratio, E]).round(4).tolist()
    return points
