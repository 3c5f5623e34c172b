"""Jet engines on kerosene, sized for a thrust, with the generic maps. Their figures are typical, and no engine's own.

Those maps have no variable vanes or handling bleeds, so each design point lies far enough from surge to do without.
At "part_load", `plant.thrust` is the throttle, and `intake.altitude`, `intake.mach` and `intake.dT` the flight.
"""

from typing import Any

from cyclesim import Network
from cyclesim.components import Combustor, Compressor, Duct, Intake, Nozzle, Shaft, Sink, Source, Splitter, Turbine

KEROSENE = {"model": "fuel", "C": 0.8614, "H": 0.1386, "lhv": "43.1 MJ/kg"}
"""As C12H23."""
CABIN_BLEED = {"bleed_fraction1": 0.02, "bleed_pressure1": 0.3, "bleed_work1": 0.5}
AT_PART_LOAD = {"plant.thrust": "design", "combustor.outlet.T": "free"}
"""The fuel follows the thrust."""


def _engine(name: str, altitude: Any, mach: Any) -> Network:
    """What every jet engine has."""
    net = Network(name).add(
        Intake("intake", fluid="air", altitude=altitude, mach=mach, recovery=0.995),
        Source("fuel", fluid=KEROSENE, T="25 degC", p="90 bar"),
        Combustor("combustor", loss=0.05),
    )
    return net.connect("fuel", "combustor.fuel")


def turbojet(
    *, pr: Any = 12, firing_T: Any = "1350 K", thrust: Any = "30 kN", altitude: Any = "6 km", mach: Any = 0.7
) -> Network:
    """One spool and a convergent nozzle."""
    net = _engine("turbojet", altitude, mach).add(
        Compressor("compressor", pr=pr, eta_s=0.84, map="generic", map_beta=0.6),
        Turbine("turbine", eta_s=0.88, map="generic"),
        Nozzle("nozzle", cv=0.985),
        Shaft("shaft", machines=["compressor", "turbine"], power=0, speed="9000 rpm"),
    )
    net.connect("intake", "compressor", "combustor", "turbine", "nozzle")
    net.define_off_design("part_load", AT_PART_LOAD | {"shaft.speed": "free"})
    return net.set({"combustor.outlet.T": firing_T, "plant.thrust": thrust})


def turbofan(
    *,
    bypass_ratio: Any = 5.5,
    fan_pr: Any = 1.65,
    booster_pr: Any = 1.6,
    hp_pr: Any = 12,
    firing_T: Any = "1450 K",
    thrust: Any = "26 kN",
    altitude: Any = "35000 ft",
    mach: Any = 0.8,
) -> Network:
    """Two spools and separate jets, at cruise. The `hp_compressor` bleeds air for the `cabin`."""
    net = _engine("turbofan", altitude, mach).add(
        Compressor("fan", pr=fan_pr, eta_s=0.89, map="generic", map_beta=0.65),
        Splitter("splitter", bypass_ratio=bypass_ratio),
        Compressor("booster", pr=booster_pr, eta_s=0.89, map="generic", map_beta=0.25),
        Compressor("hp_compressor", pr=hp_pr, eta_s=0.86, map="generic", map_beta=0.6, **CABIN_BLEED),
        Sink("cabin"),
        Turbine("hp_turbine", eta_s=0.88, map="generic"),
        Turbine("lp_turbine", eta_s=0.9, map="generic"),
        Duct("jet_pipe", loss=0.01),
        Nozzle("core_nozzle", cv=0.99),
        Duct("bypass_duct", loss=0.015),
        Nozzle("bypass_nozzle", cv=0.99),
        Shaft("lp_shaft", machines=["fan", "booster", "lp_turbine"], power=0, speed="4700 rpm"),
        Shaft("hp_shaft", machines=["hp_compressor", "hp_turbine"], power=0, speed="14000 rpm"),
    )
    net.connect("intake", "fan", "splitter", "booster", "hp_compressor", "combustor")
    net.connect("combustor", "hp_turbine", "lp_turbine", "jet_pipe", "core_nozzle")
    net.connect("splitter.outlet2", "bypass_duct", "bypass_nozzle")
    net.connect("hp_compressor.bleed1", "cabin")
    net.define_off_design("part_load", AT_PART_LOAD | {"lp_shaft.speed": "free", "hp_shaft.speed": "free"})
    return net.set({"combustor.outlet.T": firing_T, "plant.thrust": thrust})
