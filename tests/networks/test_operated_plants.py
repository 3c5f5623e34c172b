"""The ready-made plants under their controls. `benchmarks.campaign.operated` does the same at 500 points each."""

from functools import cache

import pytest

import cyclesim
from benchmarks.campaign.operated import PLANTS, faults, weather

QUICK = ("triple-pressure", "supercritical", "simple")


@cache
def designed(name):
    net = PLANTS[name]()
    return net, net.solve()


def operated(name, load=1.0, T=None):
    net, design = designed(name)
    settings = {"plant.power": load * design["plant.power"]} | (weather(net, T) if T else {})
    return net.off_design(design, "operated").set(settings)


@pytest.mark.parametrize("name", [n if n in QUICK else pytest.param(n, marks=pytest.mark.slow) for n in PLANTS])
def test_it_gives_its_design_point_and_keeps_its_limits_in_the_corners(name):
    design = designed(name)[1]
    assert design.warnings == []
    result = operated(name).solve()
    assert (result["plant.efficiency"], result.warnings) == (pytest.approx(design["plant.efficiency"]), [])
    for load, T in ((0.3, 253.15), (1.1, 318.15)):
        frozen = operated(name, load, T)
        assert list(faults(frozen, frozen.solve(), load * design["plant.power"])) == []


def test_a_load_beyond_the_firing_limit_gets_what_the_engine_can_give_and_a_warning():
    net, design = designed("simple")
    at_most = {"plant.power": "free", "combustor.outlet.T": "design", "air.T": 318.15}
    by_hand = net.off_design(design, "part_load").set(at_most).solve()
    result = operated("simple", 1.05, 318.15).solve()
    assert result["plant.power"] == pytest.approx(by_hand["plant.power"])
    assert result.active_limits["load"] == "high"
    (warning,) = result.warnings
    assert "plant.power" in warning and "combustor.outlet.T is on its high limit" in warning


def test_in_a_frost_the_vanes_are_wide_open_before_the_load_is_cut():
    result = operated("simple", 1.5, 263.15).solve()
    assert result["turbine.outlet.T"] < designed("simple")[1]["turbine.outlet.T"] - 5
    assert result.active_limits == {"load": "high", "exhaust_control": "high"}


def test_the_stack_follows_the_ambient_pressure():
    assert operated("simple", 0.8).set({"air.p": "0.9 bar"}).solve()["stack.p"] == pytest.approx(0.9e5)


def test_the_vanes_hold_the_exhaust_temperature_and_save_fuel():
    design, frozen = designed("triple-pressure")[1], operated("triple-pressure", 0.7)
    result = frozen.solve()
    for path in ("gas_turbine.outlet.T", "throttle.inlet.T", "ip_turbine.inlet.T"):
        assert result[path] == pytest.approx(design[path])
    assert result["hp_spray_valve.inlet.m"] > 0
    assert (
        frozen.set({"exhaust_control.bypassed": True}).solve()["plant.efficiency"] < result["plant.efficiency"] - 0.015
    )


def test_a_re_solve_across_a_switching_point_needs_no_continuation():
    frozen, full = operated("triple-pressure", 0.65), designed("triple-pressure")[1]["plant.power"]
    frozen.solve()
    results = [frozen.set({"plant.power": load * full}).solve() for load in (0.63, 0.61, 0.59, 0.61, 0.63)]
    assert results[0].active_limits != results[2].active_limits
    assert [result.statistics["strategies"] for result in results] == [["warm start"]] * 5


@pytest.mark.parametrize("name", ["simple", "supercritical"])
def test_a_demand_is_saved_swept_and_derived_by_its_measure(name, tmp_path):
    power = 0.6 * designed(name)[1]["plant.power"]
    operated(name, 0.6).save(tmp_path / "frozen.toml")
    frozen = cyclesim.load(tmp_path / "frozen.toml")
    assert frozen.solve()["plant.power"] == pytest.approx(power)
    low, high = frozen.sweep({"plant.power": [power - 1e4, power + 1e4]}, ["plant.heat_input"])["plant.heat_input"]
    derivative = frozen.solve().derivative("plant.heat_input", "plant.power")
    assert derivative == pytest.approx((high - low) / 2e4, rel=1e-4)


def test_the_feed_pump_of_the_supercritical_unit_costs_steam_and_no_electricity():
    result = operated("supercritical", 0.5).solve()
    assert 0.98 * result["drive_turbine.power"] == pytest.approx(result["feed_pump.power"])
    assert result["generator.power"] - result["condensate_pump.power"] == pytest.approx(330e6)
    leaving = result["condenser.Q"] + result["generator.mechanical_power"] + 0.02 * result["drive_turbine.power"]
    assert result["boiler.Q"] + result["reheater.Q"] + result["condensate_pump.power"] == pytest.approx(leaving)
