"""A supercritical CO2 cycle."""

from typing import Any

from cyclesim import Network
from cyclesim.components import Compressor, Cooler, Heater, Mixer, Regenerator, Splitter, Turbine

from .controls import OVERPRESSURE, add_load_control, share_of


def sco2_cycle(
    *, power: Any = "25 MW", turbine_T: Any = "600 degC", high_p: Any = "250 bar", recompressed: Any = 0.33
) -> Network:
    """A recompression cycle, whose main compressor draws just above the critical point.

    At "part_load" the high pressure slides, `plant.power` is the load and `main_compressor.inlet.T` the weather.
    When "operated", that pressure has a limit.
    """
    net = Network("sCO2 recompression cycle")
    net.add(
        Heater("heater", loss=0.01),
        Turbine("turbine", eta_s=0.91),
        Regenerator("ht_recuperator", pinch="12 K", hot_loss=0.008, cold_loss=0.004),
        Regenerator("lt_recuperator", pinch="8 K", hot_loss=0.008, cold_loss=0.004),
        Splitter("split", fraction2=recompressed),
        Cooler("cooler", loss=0.006),
        Compressor("main_compressor", eta_s=0.86),
        Compressor("recompressor", eta_s=0.85),
        Mixer("join"),
    )
    net.connect("heater", "turbine", "ht_recuperator.hot", "lt_recuperator.hot", "split", "cooler", "main_compressor")
    net.connect("main_compressor", "lt_recuperator.cold", "join", "ht_recuperator.cold", "heater")
    net.connect("split", "recompressor", "join")
    net.define_off_design("part_load", {"main_compressor.outlet.p": "free"})
    net.define_off_design("operated", add_load_control(net, "main_compressor.outlet.p", share_of(high_p, OVERPRESSURE)))
    return net.set(
        {
            "turbine.inlet.fluid": "CO2",
            "turbine.inlet.T": turbine_T,
            "main_compressor.inlet.T": "33 degC",
            "main_compressor.inlet.p": "79 bar",
            "main_compressor.outlet.p": high_p,
            "plant.power": power,
        }
    )
