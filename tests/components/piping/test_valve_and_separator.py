from math import sqrt

import pytest
from CoolProp.CoolProp import PropsSI
from pytest import approx

from cyclesim import Network
from cyclesim.components import Drum, Duct, Heater, Separator, Sink, Source, Valve


def line(component, **source):
    return Network().connect(Source("feed", **source), component, Sink("out"))


def test_a_valve_keeps_its_design_opening():
    net = line(Valve("valve", dp=1e5), fluid="water", p=10e5, T=288.15, m=0.999103)
    design = net.solve()
    assert design["valve.Kv"] == approx(1e-3, rel=3e-4)
    frozen = net.off_design(design, {"feed.m": 2 * 0.999103, "valve.dp": "free", "valve.Kv": "design"})
    assert frozen.solve()["valve.dp"] == approx(4e5)
    assert frozen.set({"feed.m": 0}).solve()["valve.dp"] == approx(0, abs=1e-2)
    shut = frozen.set({"feed.m": "free", "out.p": 5e5, "valve.Kv": 0}).solve()
    assert shut["feed.m"] == approx(0, abs=1e-9)


@pytest.mark.parametrize("back_p", [9.9e5, 7e5, 3e5, 1e5])
def test_a_gas_follows_iec_60534_in_its_customary_units(back_p):
    """W = N₆ Kv Y √(x p₁ ρ₁) with N₆ = 31.6, in kg/h, m³/h and bar."""
    net = line(Valve("valve", Kv="50 m3/h", xT=0.6), fluid="air", p=10e5, T=300).set({"out.p": back_p})
    x = min(1 - back_p / 10e5, 0.6)
    expected = 31.6 * 50 * (1 - x / (3 * 0.6)) * sqrt(x * 10 * 10e5 / (287.05 * 300))
    assert net.solve().get("feed.m", "kg/h") == approx(expected, rel=2e-3)
    if x < 0.6:
        rated = line(Valve("valve", Kv="50 m3/h", xT=0.6), fluid="air", p=10e5, T=300, m=net.solve()["feed.m"])
        assert rated.solve()["out.p"] == approx(back_p)


@pytest.mark.parametrize(("x", "beyond"), [(0, "subcooling"), (1, "superheat")])
def test_kv_does_not_jump_at_saturation(x, beyond):
    on, off = (
        line(Valve("valve", dp=5e5), fluid="water", p=20e5, m=1, **state) for state in ({"x": x}, {beyond: 0.01})
    )
    assert on.solve()["valve.Kv"] == approx(off.solve()["valve.Kv"], rel=1e-3)


@pytest.mark.parametrize(("state", "message"), [({"x": 0.3}, "enters wet"), ({"T": 480}, "flashes")])
def test_a_fixed_kv_warns_of_two_phases(state, message):
    (warning,) = line(Valve("valve", dp=10e5, Kv=1e-3), fluid="water", p=20e5, **state).solve().warnings
    assert message in warning


def test_a_duct_loses_pressure_with_the_square_of_its_flow_and_no_heat():
    net = line(Duct("duct", dp=1e5), fluid="water", p=50e5, T=700, m=10)
    result = net.off_design(net.solve(), {"feed.m": 5, "feed.p": 25e5}).solve()
    densities = PropsSI("D", "P", [50e5, 25e5], "T", 700, "water")
    assert result["duct.dp"] == approx(1e5 / 4 * densities[0] / densities[1])
    assert result["out.h"] == approx(result["feed.h"])


def test_a_gas_that_loses_much_of_its_pressure_is_warned_of():
    net = line(Duct("duct", loss=0.05), fluid="air", p=5e5, T=300, m=10)
    (warning,) = net.off_design(net.solve(), {"feed.m": 25}).solve().warnings
    assert "too great" in warning


def separator(**feed):
    net = Network().connect(Source("feed", m=1, **feed), Separator("flash"))
    return net.connect("flash.liquid", Sink("liquid")).connect("flash.vapour", Sink("vapour"))


def test_a_separator_passes_one_phase_as_it_came_and_parts_two():
    net = separator(fluid="water", p=4e5, h=1e6)
    bubble, dew = (PropsSI("H", "P", 4e5, "Q", x, "water") for x in (0, 1))
    for h in (5e5, bubble, 1e6, dew, 3e6, 1e5):
        expected = min(max((h - bubble) / (dew - bubble), 0), 1), min(h, bubble), max(h, dew)
        for result in (net.set({"feed.h": h}).solve(), separator(fluid="water", p=4e5, h=h).solve()):
            assert (result["vapour.m"], result["liquid.h"], result["vapour.h"]) == approx(expected, abs=1e-7)


def test_a_separator_warns_that_a_blend_would_change_its_composition():
    (warning,) = separator(fluid="R407C", p=5e5, x=0.4).solve().warnings
    assert "glide" in warning


def test_a_drum_gives_saturated_water_to_a_feed_pump_and_warns_of_a_steaming_feed():
    net = Network().connect(
        Source("feed", fluid="water", p=5e5, T=415, m=100), Drum("drum", circulation_ratio=10), Sink("steam")
    )
    net.connect("drum.downcomer", Heater("evaporator", Q=30e6), "drum.riser").connect("drum.liquid", Sink("suction"))
    result = net.solve()
    bubble, dew = (PropsSI("H", "P", 5e5, "Q", x, "water") for x in (0, 1))
    assert result["steam.m"] == approx((30e6 - 100 * (bubble - result["feed.h"])) / (dew - bubble))
    assert (result["suction.h"], result["suction.m"]) == approx((bubble, 100 - result["steam.m"]))
    (warning,) = net.set({"feed.T": "free", "feed.x": 0.02}).solve().warnings
    assert "economiser" in warning
