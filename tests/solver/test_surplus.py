"""Freezing with `auto`, against the tables that were written by hand."""

from functools import cache
from pathlib import Path

import pytest

import cyclesim
from cyclesim import InputError, Link, SpecificationError, networks
from cyclesim._command.main import main

PUBLISHED = Path(__file__).parents[1] / "cases" / "published"


@cache
def designed(name):
    net = getattr(networks, name)() if hasattr(networks, name) else cyclesim.load(PUBLISHED / f"{name}.toml")
    return net, net.solve()


def states(result):
    return {path: value for path, value in result.to_dict().items() if path.endswith((".m", ".p", ".T"))}


@pytest.mark.parametrize(
    ("name", "held"),
    [
        ("simple_gas_turbine", []),
        ("combined_cycle", ["cooling_water.m"]),
        ("regenerative_steam_plant", ["cooling_water.m"]),
        ("sco2_cycle", []),
    ],
)
def test_it_runs_a_plant_as_its_own_table_does(name, held):
    net, design = designed(name)
    load = {"plant.power": 0.6 * design["plant.power"]}
    frozen = net.off_design(design, load | dict.fromkeys(held, "design"), auto=True)
    assert states(frozen.solve()) == pytest.approx(states(net.off_design(design, "part_load").set(load).solve()))


def test_a_spool_that_drives_no_load_finds_its_own_speed():
    net, design = designed("turbofan")
    frozen = net.off_design(design, {"plant.thrust": 0.7 * design["plant.thrust"]}, auto=True)
    assert set(frozen.freed) == {"combustor.outlet.T", "lp_shaft.speed", "hp_shaft.speed"}
    assert frozen.solve()["lp_shaft.speed"] < design["lp_shaft.speed"]


def test_it_does_not_choke_the_cooling_water_to_hold_a_valve():
    net, design = designed("supercritical_steam_plant")
    frozen = net.off_design(design, {"plant.power": "400 MW"}, auto=True)
    assert "drive_valve.pr" in frozen.freed
    assert frozen.solve()["condenser.hot_inlet.p"] < design["condenser.hot_inlet.p"]


def test_it_lists_what_it_freed():
    net, design = designed("simple_gas_turbine")
    assert net.off_design(design, auto=True).freed == ["air.m"]
    assert net.off_design(design, {"plant.power": 2e7}, auto=True).copy().freed == ["air.m", "combustor.outlet.T"]
    assert net.off_design(design, "part_load").freed == []


def test_a_named_flow_takes_the_place_of_the_power_that_sized_the_plant():
    net, design = designed("regenerative_steam_plant")
    frozen = net.off_design(design, {"boiler.inlet.m": 100}, auto=True)
    assert "plant.power" in frozen.freed
    assert frozen.solve()["hp_turbine.inlet.T"] == pytest.approx(design["hp_turbine.inlet.T"])


def test_a_controller_put_in_service_frees_its_measure():
    net, design = designed("regenerative_steam_plant")
    frozen = net.off_design(design, {"load.bypassed": False, "load.setpoint": 150e6}, auto=True)
    assert frozen.solve()["plant.power"] == pytest.approx(150e6)


def test_segs_needs_three_settings_in_place_of_its_long_table():
    net, design = designed("segs6")
    frozen = net.off_design(design, dict.fromkeys(["air.m", "cw_pump.inlet.m", "field.outlet.m"], "design"), auto=True)
    assert states(frozen.solve()) == pytest.approx(states(design))
    load = {"field.outlet.m": 0.6 * design["field.outlet.m"]}
    by_hand = net.off_design(design, "part_load").set(load).solve()
    assert states(frozen.set(load).solve()) == pytest.approx(states(by_hand))


@pytest.mark.slow
def test_a_held_steam_pressure_frees_the_throttle_of_a_combined_cycle():
    net, design = designed("ngcc-b31b")
    reboiler = Link("fuel.m", factor=design["reboiler.Q"] / design["fuel.m"])
    settings = {"gt.power": "design", "air.m": "free", "throttle.inlet.p": "design", "reboiler.Q": reboiler}
    frozen = net.off_design(design, settings, auto=True)
    assert {"throttle.dp", "reboiler.inlet.m"} < set(frozen.freed)
    assert states(frozen.solve()) == pytest.approx(states(design))
    result = frozen.set({"gt.power": 0.6 * design["gt.power"]}).solve()
    assert result["mix3.outlet.T"] == pytest.approx(898)
    assert 0.55 < result["st.power"] / design["st.power"] < 0.8


def test_the_error_for_too_many_fixed_offers_it():
    net, design = designed("simple_gas_turbine")
    with pytest.raises(SpecificationError, match="auto=True"):
        net.off_design(design).solve()


def test_a_file_and_the_command_can_ask_for_it(tmp_path, capsys):
    file = tmp_path / "plant.toml"
    networks.simple_gas_turbine().define_off_design("low", {"auto": True, "plant.power": "20 MW"}).save(file)
    assert "auto = true" in file.read_text()
    net = cyclesim.load(file)
    assert net.off_design(net.solve(), "low").solve()["plant.power"] == 20e6
    for flags in (["--off-design", "low"], ["--auto", "--set", "plant.power=20 MW"]):
        assert main(["solve", str(file), *flags]) == 0
        assert "Freed: air.m, combustor.outlet.T." in capsys.readouterr().err


def test_a_wrong_setting_is_refused_as_without_it():
    net, design = designed("simple_gas_turbine")
    with pytest.raises(InputError, match=r"plant\.powr"):
        net.off_design(design, {"plant.powr": 2e7}, auto=True)
    with pytest.raises(InputError, match="auto is true or false"):
        net.off_design(design, {"auto": "yes"})
