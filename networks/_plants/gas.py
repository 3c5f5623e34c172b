"""Gas turbines on methane, with one shaft at the grid's speed and the generic maps.

At "part_load" and when "operated", `plant.power` is the load and `air.T` the weather. Only the second has guide vanes
and a firing limit.
"""

from typing import Any

from cyclesim import Link, Network
from cyclesim.components import Combustor, Compressor, Intercooler, Regenerator, Shaft, Sink, Source, Turbine

from .controls import add_engine_controls
from .cooling_water import STEADY_COOLING_WATER

AMBIENT_P = "1.013 bar"

ENGINE_AT_PART_LOAD = {"plant.power": "design", "combustor.outlet.T": "free", "air.m": "free"}
"""The fuel follows the load, and the compressor's map sets the air flow."""


def engine(name: str, air_flow: Any, machines: list[str]) -> Network:
    """What every gas turbine has: air, fuel, a combustor, a stack and a shaft."""
    return (
        Network(name)
        .add(
            Source("air", fluid="air", T="15 degC", p=AMBIENT_P, m=air_flow),
            Source("fuel", fluid="CH4", T="25 degC", p="40 bar"),
            Combustor("combustor", loss=0.035),
            Sink("stack", p=AMBIENT_P),
            Shaft("shaft", machines=machines, efficiency=0.99, speed="3000 rpm"),
        )
        .connect("fuel", "combustor.fuel")
    )


def simple_gas_turbine(*, pr: Any = 15, firing_T: Any = "1200 degC", air_flow: Any = 80) -> Network:
    """A compressor, a combustor and a turbine."""
    net = engine("simple gas turbine", air_flow, ["compressor", "turbine"])
    net.add(
        Compressor("compressor", pr=pr, eta_s=0.87, map="generic"),
        Turbine("turbine", eta_s=0.89, map="generic"),
    )
    net.connect("air", "compressor", "combustor", "turbine", "stack")
    net.define_off_design("part_load", ENGINE_AT_PART_LOAD)
    net.define_off_design("operated", add_engine_controls(net, "compressor", "turbine"))
    return net.set({"combustor.outlet.T": firing_T})


def regenerative_gas_turbine(
    *, pr: Any = 6, firing_T: Any = "1000 degC", air_flow: Any = 70, effectiveness: Any = 0.85
) -> Network:
    """The exhaust heats the compressed air."""
    net = engine("regenerative gas turbine", air_flow, ["compressor", "turbine"])
    net.add(
        Compressor("compressor", pr=pr, eta_s=0.86, map="generic"),
        Regenerator("regenerator", effectiveness=effectiveness, hot_loss=0.02, cold_loss=0.02),
        Turbine("turbine", eta_s=0.89, map="generic"),
    )
    net.connect("air", "compressor", "regenerator.cold", "combustor", "turbine", "regenerator.hot", "stack")
    net.define_off_design("part_load", ENGINE_AT_PART_LOAD)
    net.define_off_design("operated", add_engine_controls(net, "compressor", "turbine"))
    return net.set({"combustor.outlet.T": firing_T})


def intercooled_reheated_gas_turbine(
    *,
    lp_pr: Any = 4,
    hp_pr: Any = 4,
    firing_T: Any = "1100 degC",
    air_flow: Any = 100,
    effectiveness: Any = 0.85,
) -> Network:
    """Two compressors with a water intercooler, two turbines with a second combustor, and a regenerator."""
    machines = ["lp_compressor", "hp_compressor", "hp_turbine", "lp_turbine"]
    net = engine("intercooled, reheated gas turbine", air_flow, machines)
    net.add(
        Compressor("lp_compressor", pr=lp_pr, eta_s=0.87, map="generic"),
        Intercooler("intercooler", cold_end_dT="15 K", hot_loss=0.02, cold_dp="0.4 bar"),
        Compressor("hp_compressor", pr=hp_pr, eta_s=0.86, map="generic"),
        Regenerator("regenerator", effectiveness=effectiveness, hot_loss=0.03, cold_loss=0.02),
        Turbine("hp_turbine", pr=3.2, eta_s=0.88),
        Source("reheat_fuel", fluid="CH4", T="25 degC", p="25 bar"),
        Combustor("reheater", loss=0.03),
        Turbine("lp_turbine", eta_s=0.9),
        Source("cooling_water", fluid="water", T="18 degC", p="3 bar"),
        Sink("cooling_return", T="38 degC"),
    )
    net.connect("air", "lp_compressor", "intercooler.hot", "hp_compressor", "regenerator.cold", "combustor")
    net.connect("combustor", "hp_turbine", "reheater", "lp_turbine", "regenerator.hot", "stack")
    net.connect("reheat_fuel", "reheater.fuel")
    net.connect("cooling_water", "intercooler.cold", "cooling_return")
    net.define_off_design("part_load", ENGINE_AT_PART_LOAD | STEADY_COOLING_WATER)
    net.define_off_design("operated", add_engine_controls(net, "lp_compressor", "lp_turbine") | STEADY_COOLING_WATER)
    return net.set({"combustor.outlet.T": firing_T, "reheater.outlet.T": Link("combustor.outlet.T", offset=-50)})
