"""The controls that several plants share. Each is added bypassed, with the settings that put it in service."""

from typing import Any

from cyclesim import Link, Network
from cyclesim.components import Controller
from cyclesim.modelling import PRESSURE, to_si

Settings = dict[str, Any]

CLOSED_VANES = 0.7
"""An assumption: the share of the air flow that guide vanes pass at their stop."""
OVERPRESSURE = 1.05
"""An assumption: the highest pressure allowed, over that at design."""


def share_of(pressure: Any, share: float) -> float:
    return share * to_si(pressure, PRESSURE, "the design pressure")


def add_load_control(net: Network, drive: str, high: Any = "design") -> Settings:
    """`plant.power` becomes a demand, which `drive` follows up to its limit."""
    net.add(Controller("load", measure="plant.power", drive=drive, gain=1, demand=True, bypassed=True))
    return {"load.bypassed": False, "load.setpoint": "design", "load.high": high, "plant.power": "free"}


def add_engine_controls(net: Network, compressor: str, turbine: str) -> Settings:
    """The fuel follows the load. The vanes hold the exhaust temperature, but are wide open before the firing limit."""
    load = add_load_control(net, "combustor.outlet.T")
    loop = {"measure": f"{turbine}.outlet.T", "drive": f"{compressor}.vanes", "gain": -1}
    net.add(Controller("exhaust_control", **loop, low=CLOSED_VANES, high=1, bypassed=True))
    return load | {
        "air.m": "free",
        "stack.p": Link("air.p"),
        "exhaust_control.bypassed": False,
        "exhaust_control.setpoint": "design",
        "exhaust_control.override": Link("combustor.outlet.T"),
        "exhaust_control.override_setpoint": Link("load.high", offset="-1 K"),
    }


def add_pressure_floor(net: Network, turbine: str, floor: float) -> Settings:
    """The turbine's valve stays wide open until the sliding pressure reaches the floor."""
    loop = {"measure": f"{turbine}.inlet.p", "drive": f"{turbine}.opening", "gain": -1}
    net.add(Controller("pressure_floor", **loop, setpoint=floor, high=1, bypassed=True))
    return {"pressure_floor.bypassed": False, f"{turbine}.valves": 1, f"{turbine}.eta_s": "free"}
