"""Whole heat pumps and chillers, against the same cycles worked by hand with CoolProp."""

from math import isnan

import pytest
from CoolProp.CoolProp import PropsSI

from cyclesim import Network, SolveError
from cyclesim.components import Compressor, Cooler, Heater, HeatExchanger, Motor, Pump, Sink, Source, Valve

BLENDS = {"R410A": "R410A", "R407C": "R407C", "R32[0.7]&R125[0.3]": "R32[0.7]&R125[0.3]", "R454B": "R454B.mix"}


def cycle(refrigerant, condenser, evaporator):
    net = Network().add(Compressor("compressor", eta_s=0.75), condenser, Valve("valve"), evaporator)
    hot, cold = (".hot", ".cold") if isinstance(condenser, HeatExchanger) else ("", "")
    net.connect("compressor", f"condenser{hot}", "valve", f"evaporator{cold}", "compressor")
    return net.set(
        {"compressor.inlet.fluid": refrigerant, "compressor.inlet.superheat": 5, "valve.inlet.subcooling": 3}
    )


def heat_pump(refrigerant, brine, T=278.15):
    net = cycle(refrigerant, HeatExchanger("condenser", Q=10e3, pinch=3), HeatExchanger("evaporator", pinch=3))
    net.connect(Source("ground", fluid=brine, T=T, p=2e5), "evaporator.hot", Sink("back", T=T - 3))
    water = Source("return", fluid="water", T=T + 25, p=2e5)
    return net.connect(water, "condenser.cold", Sink("supply", T=T + 32))


def by_hand(fluid, low, high):
    """Per kilogram: the compressor's work, and the heat given off."""
    suction = ("P", low, "T", PropsSI("T", "P", low, "Q", 1, fluid) + 5, fluid)
    h, s = PropsSI("H", *suction), PropsSI("S", *suction)
    work = (PropsSI("H", "P|gas", high, "S", s, fluid) - h) / 0.75
    return work, h + work - PropsSI("H", "P", high, "T", PropsSI("T", "P", high, "Q", 0, fluid) - 3, fluid)


@pytest.mark.parametrize("refrigerant", BLENDS)
def test_blends_in_a_ground_source_heat_pump(refrigerant):
    result = heat_pump(refrigerant, "INCOMP::MEG[0.3]").solve()
    work, heat = by_hand(BLENDS[refrigerant], result["compressor.inlet.p"], result["compressor.outlet.p"])
    assert result["plant.cop"] == pytest.approx(heat / work, rel=1e-5)
    assert result["plant.cooling_cop"] == pytest.approx(heat / work - 1, rel=1e-5)
    assert result["compressor.inlet.m"] == pytest.approx(10e3 / heat, rel=1e-5)
    assert result["compressor.inlet.T"] <= 278.15 - 3 + 1e-4
    balance = result.exergy(T=278.15)
    assert abs(balance.imbalance) < 1e-6
    assert balance.components["destroyed"].min() > 0
    assert balance.useful == pytest.approx(10e3 * (1 - 278.15 / 306.64), rel=1e-3)


@pytest.mark.parametrize(
    ("brine", "T"), [("INCOMP::MEG[0.3]", 268.15), ("incomp::meg-30%", 278.15), ("INCOMP::TVP1", 298.15)]
)
def test_brines_carry_the_heat_that_coolprop_says(brine, T):
    result = heat_pump("propane", brine, T).solve()
    entering, leaving = (PropsSI("H", "T", at, "P", 2e5, brine.upper()) for at in (T, T - 3))
    assert result["ground.m"] == pytest.approx(result["evaporator.Q"] / (entering - leaving), rel=1e-5)
    assert abs(result.exergy(T=275).imbalance) < 1e-6


def test_a_brine_that_would_freeze_is_refused():
    with pytest.raises(SolveError, match="lowest temperature"):
        heat_pump("propane", "INCOMP::MEG[0.3]", 283.15).set({"ground.T": 260, "back.T": 255}).solve()


def test_a_chiller_counts_its_motor_and_its_brine_pump():
    net = cycle("R407C", HeatExchanger("condenser", pinch=4), HeatExchanger("evaporator", pinch=3))
    net.add(Motor("motor", machines=["compressor"], efficiency=0.93), Pump("pump", eta_s=0.6))
    net.connect("pump", Heater("store", Q=200e3, dp=1.5e5), "evaporator.hot", "pump")
    net.connect(Source("air", fluid="air", T=303.15, p=1e5), "condenser.cold", Sink("warm_air", T=311.15))
    brine = {"fluid": "INCOMP::MEG-30%", "p": 2e5, "T": 268.15, "m": 12}
    result = net.set({f"pump.inlet.{key}": value for key, value in brine.items()}).solve()
    work, heat = by_hand("R407C", result["compressor.inlet.p"], result["compressor.outlet.p"])
    pumping = 12 * 1.5e5 / PropsSI("D", "T", 268.15, "P", 2e5, brine["fluid"]) / 0.6
    cooling = 200e3 + pumping
    assert result["plant.cooling_cop"] == pytest.approx(
        cooling / (cooling * work / (heat - work) / 0.93 + pumping), rel=1e-4
    )
    balance = result.exergy(T=303.15)
    assert balance.boundary["role"]["store"] == "useful"
    assert balance.components["destroyed"].min() > 0


def test_cop_with_a_heater_and_a_cooler_and_as_a_fixed_quantity():
    net = cycle("R134a", Cooler("condenser", Q=5e3), Heater("evaporator"))
    net.set({"compressor.inlet.p": 3e5, "compressor.outlet.p": 12e5})
    work, heat = by_hand("R134a", 3e5, 12e5)
    assert net.solve()["plant.cop"] == pytest.approx(heat / work)
    assert net.set({"compressor.outlet.p": "free", "plant.cop": heat / work}).solve()["valve.inlet.p"] == pytest.approx(
        12e5, rel=1e-5
    )


def test_a_plant_with_no_refrigerant_has_no_cop():
    source = Source("air", fluid="air", T=300, p=1e5, m=1)
    net = Network().connect(source, Compressor("compressor", pr=3, eta_s=0.8), Cooler("cooler"), Sink("out", T=310))
    assert isnan(net.solve()["plant.cop"])
