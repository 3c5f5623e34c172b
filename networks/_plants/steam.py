"""A steam power plant."""

from typing import Any

from cyclesim import Network
from cyclesim.components import Condenser, Heater, Mixer, Pump, Shaft, Splitter, Turbine, Valve

from .controls import OVERPRESSURE, add_load_control, add_pressure_floor, share_of
from .cooling_water import STEADY_COOLING_WATER, add_condenser


def regenerative_steam_plant(*, power: Any = "200 MW", steam_p: Any = "130 bar", steam_T: Any = "535 degC") -> Network:
    """Reheat, a deaerator and two closed feed heaters, each of which drains to the next vessel down.

    At "part_load" the pressures slide, `plant.power` is the load and `cooling_water.T` the weather. When "operated",
    the live steam's pressure also has a floor and a limit.
    """
    net = Network("regenerative steam plant")
    net.add(
        Heater("boiler", loss=0.1),
        Turbine("hp_turbine", eta_s=0.86),
        Splitter("hp_tap"),
        Heater("reheater", loss=0.08),
        Turbine("ip_turbine", eta_s=0.9),
        Splitter("ip_tap"),
        Turbine("lp_turbine1", eta_s=0.89),
        Splitter("lp_tap"),
        Turbine("lp_turbine2", eta_s=0.85),
        Mixer("exhaust"),
        Pump("condensate_pump", eta_s=0.76),
        Condenser("lp_heater", ttd="3 K", cold_dp="0.7 bar"),
        Valve("lp_drain"),
        Mixer("deaerator"),
        Pump("feed_pump", eta_s=0.8),
        Condenser("hp_heater", ttd="3 K", cold_dp="1.5 bar"),
        Valve("hp_drain"),
        Shaft("shaft", machines=["hp_turbine", "ip_turbine", "lp_turbine1", "lp_turbine2"], efficiency=0.985),
    )
    add_condenser(net)
    net.connect("boiler", "hp_turbine", "hp_tap", "reheater", "ip_turbine", "ip_tap", "lp_turbine1", "lp_tap")
    net.connect("lp_tap.outlet1", "lp_turbine2", "exhaust", "condenser.hot", "condensate_pump", "lp_heater.cold")
    net.connect("lp_heater.cold", "deaerator", "feed_pump", "hp_heater.cold", "boiler")
    net.connect("hp_tap", "hp_heater.hot", "hp_drain", "deaerator")
    net.connect("ip_tap", "deaerator")
    net.connect("lp_tap", "lp_heater.hot", "lp_drain", "exhaust")
    pressures = {
        "hp_turbine.inlet.p": steam_p,
        "hp_turbine.outlet.p": "28 bar",
        "ip_turbine.outlet.p": "6 bar",
        "lp_turbine1.outlet.p": "1.2 bar",
    }
    sliding = dict.fromkeys(pressures, "free") | STEADY_COOLING_WATER
    net.define_off_design("part_load", sliding)
    load = add_load_control(net, "hp_turbine.inlet.p", share_of(steam_p, OVERPRESSURE))
    net.define_off_design("operated", sliding | load | add_pressure_floor(net, "hp_turbine", share_of(steam_p, 0.5)))
    return net.set(
        {
            **pressures,
            "hp_turbine.inlet.fluid": "water",
            "hp_turbine.inlet.T": steam_T,
            "reheater.outlet.T": steam_T,
            "deaerator.outlet.x": 0,
            "plant.power": power,
        }
    )
