"""A combined cycle."""

from typing import Any

from cyclesim import Network
from cyclesim.components import Compressor, Controller, HeatExchanger, Mixer, Pump, Splitter, Turbine, Valve

from .controls import add_engine_controls, add_pressure_floor, share_of
from .cooling_water import STEADY_COOLING_WATER, add_condenser
from .gas import ENGINE_AT_PART_LOAD, engine


def _films(gas_share: float) -> dict[str, float]:
    """The gas crosses finned tubes, and has most of the resistance."""
    return {"hot_exponent": 0.65, "hot_share": gas_share}


def combined_cycle(
    *, pr: Any = 15, firing_T: Any = "1200 degC", air_flow: Any = 200, steam_p: Any = "60 bar"
) -> Network:
    """A gas turbine over a single-pressure boiler. The evaporator's pinch sets the steam flow.

    At "part_load" the steam pressure slides, `plant.power` is the load, and `air.T` and `cooling_water.T` the weather.
    When "operated" it also has guide vanes, a firing limit, a spray and a floor under that pressure.
    """
    net = engine("combined cycle", air_flow, ["compressor", "gas_turbine"])
    net.add(
        Compressor("compressor", pr=pr, eta_s=0.875, map="generic"),
        Turbine("gas_turbine", eta_s=0.89, map="generic"),
        HeatExchanger("superheater", hot_end_dT="35 K", hot_loss=0.008, cold_loss=0.03, **_films(gas_share=0.8)),
        HeatExchanger("evaporator", pinch="10 K", hot_loss=0.012, cold_exponent=0, **_films(gas_share=0.95)),
        HeatExchanger("economiser", hot_loss=0.01, cold_loss=0.03, **_films(gas_share=0.9)),
        Turbine("steam_turbine", eta_s=0.86),
        Pump("pump", eta_s=0.77),
        Splitter("feed_tee"),
        Valve("spray_valve"),
        Mixer("spray"),
        Controller(
            "steam_control", measure="spray.outlet.T", drive="spray_valve.inlet.m", gain=-1, low=0, bypassed=True
        ),
    )
    add_condenser(net)
    net.connect("air", "compressor", "combustor", "gas_turbine")
    net.connect("gas_turbine", "superheater.hot", "evaporator.hot", "economiser.hot", "stack")
    net.connect("pump", "feed_tee", "economiser.cold", "evaporator.cold", "superheater.cold", "spray", "steam_turbine")
    net.connect("feed_tee", "spray_valve", "spray")
    net.connect("steam_turbine", "condenser.hot", "pump")
    sliding = {"steam_turbine.inlet.p": "free", "economiser.cold_outlet.subcooling": "free"}
    net.define_off_design("part_load", ENGINE_AT_PART_LOAD | STEADY_COOLING_WATER | sliding)
    controls = add_engine_controls(net, "compressor", "gas_turbine")
    controls |= add_pressure_floor(net, "steam_turbine", share_of(steam_p, 0.7))
    controls |= {"steam_control.bypassed": False, "steam_control.setpoint": "design"}
    net.define_off_design("operated", controls | STEADY_COOLING_WATER | sliding)
    return net.set(
        {
            "combustor.outlet.T": firing_T,
            "steam_turbine.inlet.fluid": "water",
            "steam_turbine.inlet.p": steam_p,
            "evaporator.cold_outlet.x": 1,
            "economiser.cold_outlet.subcooling": "8 K",
            "spray_valve.inlet.m": 0,
        }
    )
