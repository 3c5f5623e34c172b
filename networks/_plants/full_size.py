"""Plants of full size. Each is its commented example file, which `cyclesim example NAME` writes."""

from importlib import resources
from typing import Any

from cyclesim import Network, load

from .controls import OVERPRESSURE, share_of


def _example(name: str) -> Network:
    with resources.as_file(resources.files("cyclesim.networks") / "examples" / f"{name}.toml") as path:
        return load(path)


def triple_pressure_combined_cycle(
    *,
    pr: Any = 18,
    firing_T: Any = "1310 degC",
    air_flow: Any = "680 kg/s",
    steam_p: Any = "130 bar",
    steam_T: Any = "565 degC",
) -> Network:
    """A gas turbine over a boiler with three drums and reheat, of 465 MW.

    Once "operated", `plant.power` is the load, and `air.T`, `air.p` and `cooling_water.T` are the weather. The guide
    vanes hold the exhaust temperature, two sprays the steam's, and the pressures slide down to their floors.
    """
    return _example("triple-pressure").set(
        {
            "compressor.pr": pr,
            "combustor.outlet.T": firing_T,
            "air.m": air_flow,
            "throttle.inlet.p": steam_p,
            "throttle.inlet.T": steam_T,
            "ip_turbine.inlet.T": steam_T,
            "hp_floor.setpoint": share_of(steam_p, 0.7),
        }
    )


def supercritical_steam_plant(
    *, power: Any = "660 MW", steam_p: Any = "250 bar", steam_T: Any = "580 degC", reheat_T: Any = "600 degC"
) -> Network:
    """Reheat, eight heaters of which one is the deaerator, gland leaks and a turbine-driven feed pump.

    Once "operated", `plant.power` is the load and `cooling_water.T` the weather. The pressure slides between a floor
    and a limit.
    """
    return _example("supercritical").set(
        {
            "plant.power": power,
            "throttle.inlet.p": steam_p,
            "throttle.inlet.T": steam_T,
            "reheater.outlet.T": reheat_T,
            "load.high": share_of(steam_p, OVERPRESSURE),
            "pressure_floor.setpoint": share_of(steam_p, 0.4),
        }
    )
