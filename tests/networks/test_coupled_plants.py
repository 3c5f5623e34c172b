"""Plants solved together with their cooling networks."""

from functools import cache

import pytest
from pytest import approx

from cyclesim import InputError, load
from cyclesim.networks.cooling import air_cooled_gas_turbine, water_cooled_combined_cycle

PLANTS = [air_cooled_gas_turbine, water_cooled_combined_cycle]


@cache
def designed(build):
    net = build()
    return net, net.solve()


def at_part_load(build, settings):
    net, design = designed(build)
    return net.off_design(design, "part_load").set(settings).solve()


def assert_balanced(result):
    """Round the whole plant. The gases' enthalpies hold their heats of formation; the shaft loses 1 %."""
    brought = sum(result[f"{end}.m"] * result[f"{end}.h"] for end in ("air", "fuel"))
    left = result["stack.m"] * result["stack.h"]
    rejected = -result.channels.query("type == 'HeatExchangerChannel'")["Q"].sum()
    on_shaft = result.components.query("type == 'Turbine' and name != 'steam_turbine'")["power"].sum()
    assert result["stack.m"] == approx(result["air.m"] + result["fuel.m"], rel=1e-9)
    assert brought - left == approx(result["plant.power"] + 0.01 * on_shaft + rejected, rel=1e-6)


@pytest.mark.parametrize("build", PLANTS)
def test_design_balances_and_survives_a_file(build, tmp_path):
    net, design = designed(build)
    assert_balanced(design)
    assert design.warnings == []
    net.save(tmp_path / "plant.toml")
    loaded = load(tmp_path / "plant.toml")
    frozen = loaded.off_design(loaded.solve(), "part_load").solve()
    for path in ("plant.efficiency", "air.m", "combustor.outlet.T"):
        assert frozen[path] == approx(design[path], rel=1e-7)
    assert frozen.channels["m"].to_numpy() == approx(design.channels["m"].to_numpy(), rel=1e-6, abs=1e-8)


@pytest.mark.parametrize("build", PLANTS)
def test_every_load_in_every_weather(build):
    net, design = designed(build)
    frozen = net.off_design(design, "part_load")
    for load_share in (0.4, 1.05, 0.7):
        for celsius in (-20, 45, 15):
            result = frozen.set({"plant.power": load_share * design["plant.power"], "air.T": 273.15 + celsius}).solve()
            assert_balanced(result)


def test_a_wider_seal_costs_efficiency():
    _, design = designed(air_cooled_gas_turbine)
    worn = at_part_load(air_cooled_gas_turbine, {"seal1.clearance": "0.8 mm"})
    assert worn["seal1.m"] > 1.8 * design["seal1.m"]
    assert worn["plant.efficiency"] < design["plant.efficiency"] - 1e-3


def test_a_worn_seal_further_down_draws_gas_into_the_rim():
    worn = air_cooled_gas_turbine().set({"seal2.clearance": "1.5 mm"}).solve()
    assert worn.channels["reversed"]["rim_gap1"]
    assert worn["rim1.T"] == approx(worn["gas2.T"], abs=0.1)
    assert worn["wheel_space1.Y.H2O"] > 1e-3
    assert_balanced(worn)


def test_a_fouled_air_cooler_wastes_less_heat_but_the_blades_run_hotter():
    _, design = designed(air_cooled_gas_turbine)
    fouled = at_part_load(air_cooled_gas_turbine, {"cooler.fouling_factor": 0.6})
    assert fouled["tip1_1.T"] > design["tip1_1.T"] + 20
    assert fouled["plant.efficiency"] > design["plant.efficiency"] + 1e-3


def test_the_number_of_sectors_leaves_the_engine_as_it_is():
    result = air_cooled_gas_turbine(sectors=2).solve()
    assert len(result.channels) == 18 * 2 + 20
    assert result["plant.efficiency"] == approx(designed(air_cooled_gas_turbine)[1]["plant.efficiency"], abs=1e-4)


def test_a_fouled_water_cooler_costs_efficiency():
    _, design = designed(water_cooled_combined_cycle)
    fouled = at_part_load(water_cooled_combined_cycle, {"cooler2.fouling_factor": 0.5})
    for path in ("condenser.hot_inlet.p", "intercooler.hot_outlet.T"):
        assert fouled[path] > design[path]
    assert fouled["plant.efficiency"] < design["plant.efficiency"] - 1e-4


def test_closing_the_valve_moves_the_pump_up_its_curve():
    _, design = designed(water_cooled_combined_cycle)
    closed = at_part_load(water_cooled_combined_cycle, {"balancing_valve.zeta": 100})
    for path in ("pump.dp", "condenser.cold_inlet.m"):
        assert closed[path] > design[path]
    assert closed["pump.inlet.m"] < design["pump.inlet.m"]


@pytest.mark.parametrize("coolers", [1, 12])
def test_any_number_of_water_coolers(coolers):
    result = water_cooled_combined_cycle(coolers=coolers).solve()
    flows = [result[f"cooler{number + 1}.m"] for number in range(coolers)]
    assert sum(flows) == approx(740)
    assert flows == sorted(flows, reverse=True)


def test_bad_arguments():
    with pytest.raises(InputError, match="sectors is a whole number, at least 2"):
        air_cooled_gas_turbine(sectors=1)
    with pytest.raises(InputError, match="cooler is a HeatExchangerChannel"):
        air_cooled_gas_turbine(cooler="big")
