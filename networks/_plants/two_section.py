"""A gas turbine with Goldberg's two-section air cooler between its compressors."""

from typing import Any

from cyclesim import InputError, Network
from cyclesim.components import Compressor, Intercooler, Mixer, Sink, Source, Splitter, Turbine
from cyclesim.components.relations import goldberg
from cyclesim.modelling import suggestion

from .controls import add_engine_controls
from .gas import ENGINE_AT_PART_LOAD, engine

AIR_FLOW, WATER_FLOW = 225.7, 750 / 3.6
"""The paper's nominal flows through a section, in kg/s. The temperatures and the surface are ours."""
SECTION_UA, WATER_DP = 400e3, 0.3e5
HEATING_FLOW = 0.2
"""The flow through a section that heats water, over the nominal one."""
FINNED_TUBES: dict[str, Any] = {"hot_exponent": 0.65, "hot_share": 0.75, "wall_share": 0.05}


def two_section_intercooled_gas_turbine(
    *, water: str = "parallel", lp_pr: Any = 3.2, hp_pr: Any = 6, firing_T: Any = "1200 degC"
) -> Network:
    """The air crosses `first_section` and then `second_section`, which have equal surfaces. `water` is

    - "parallel": the cooling water divides between them;
    - "series": half as much crosses the second and then the first;
    - "heating": it serves the second alone, while the first heats `heating_water`.

    At "part_load" and when "operated", `plant.power` is the load, and `air.T` and `cooling_water.T` the weather.
    """
    if water not in _WATER_CIRCUITS:
        raise InputError(f"water cannot be {water!r}.{suggestion(str(water), _WATER_CIRCUITS)}")
    net = engine(
        f"two-section intercooled gas turbine, {water}", AIR_FLOW, ["lp_compressor", "hp_compressor", "turbine"]
    )
    section = {"UA": SECTION_UA, "hot_loss": 0.01, "cold_dp": WATER_DP, **FINNED_TUBES}
    net.add(
        Compressor("lp_compressor", pr=lp_pr, eta_s=0.87, map="generic"),
        Intercooler("first_section", **section),
        Intercooler("second_section", **section),
        Compressor("hp_compressor", pr=hp_pr, eta_s=0.86, map="generic"),
        Turbine("turbine", eta_s=0.89, map="generic"),
        Source("cooling_water", fluid="water", T="20 degC", p="6 bar", m=WATER_FLOW),
        Sink("cooling_return"),
    )
    net.connect("air", "lp_compressor", "first_section.hot", "second_section.hot", "hp_compressor")
    net.connect("hp_compressor", "combustor", "turbine", "stack")
    _WATER_CIRCUITS[water](net)
    divided = {"divide.fraction1": "free"} if water == "parallel" else {}
    net.define_off_design("part_load", ENGINE_AT_PART_LOAD | divided)
    net.define_off_design("operated", add_engine_controls(net, "lp_compressor", "turbine") | divided)
    return net.set({"combustor.outlet.T": firing_T})


def _in_parallel(net: Network) -> None:
    """The sections share their ends' pressures, so off design their losses divide the water."""
    net.add(Splitter("divide", fraction1=0.5), Mixer("rejoin"))
    net.connect("cooling_water", "divide", "first_section.cold", "rejoin", "cooling_return")
    net.connect("divide", "second_section.cold", "rejoin")
    net.set({"cooling_water.m": 2 * WATER_FLOW, "second_section.cold_dp": "free", "second_section.cold_loss": "free"})


def _in_series(net: Network) -> None:
    net.connect("cooling_water", "second_section.cold", "first_section.cold", "cooling_return")


def _with_heating(net: Network) -> None:
    """The slower water leaves the first section less UA, and more of its resistance on the water's side."""
    net.add(
        Source("heating_water", fluid="water", T="25 degC", p="6 bar", m=HEATING_FLOW * WATER_FLOW),
        Sink("heating_supply"),
    )
    net.connect("heating_water", "first_section.cold", "heating_supply")
    net.connect("cooling_water", "second_section.cold", "cooling_return")
    left = goldberg.conductance_ratio(1.0, HEATING_FLOW, cold_limits=goldberg.HEATING_FLOW_LIMITS, **FINNED_TUBES)
    net.set(
        {
            "first_section.UA": left * SECTION_UA,
            "first_section.hot_share": left * FINNED_TUBES["hot_share"],
            "first_section.wall_share": left * FINNED_TUBES["wall_share"],
            "first_section.cold_dp": HEATING_FLOW**2 * WATER_DP,
        }
    )


_WATER_CIRCUITS = {"parallel": _in_parallel, "series": _in_series, "heating": _with_heating}
