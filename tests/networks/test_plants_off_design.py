from functools import cache, partial
from itertools import product

import pytest
from CoolProp.CoolProp import PropsSI

import cyclesim
from cyclesim import InputError, SolveError, SpecificationError, networks
from cyclesim.components.relations import goldberg

WATERS = ("parallel", "series", "heating")
PLANTS = {
    "simple": (networks.simple_gas_turbine, ["air.T"]),
    "regenerative": (networks.regenerative_gas_turbine, ["air.T"]),
    "intercooled": (networks.intercooled_reheated_gas_turbine, ["air.T", "cooling_water.T"]),
    "combined": (networks.combined_cycle, ["air.T", "cooling_water.T"]),
    "steam": (networks.regenerative_steam_plant, ["cooling_water.T"]),
    "sco2": (networks.sco2_cycle, ["main_compressor.inlet.T"]),
    **{
        water: (partial(networks.two_section_intercooled_gas_turbine, water=water), ["air.T", "cooling_water.T"])
        for water in WATERS
    },
}


@cache
def designed(name):
    net = PLANTS[name][0]()
    return net, net.solve()


def part_load(name):
    net, design = designed(name)
    return net.off_design(design, "part_load")


@pytest.mark.parametrize("name", PLANTS)
def test_a_frozen_plant_reproduces_its_design_point(name):
    result = part_load(name).solve()
    assert result.to_dict() == pytest.approx(designed(name)[1].to_dict(), rel=1e-7, abs=1e-6, nan_ok=True)
    assert result.warnings == []


@pytest.mark.parametrize("name", PLANTS)
def test_a_freshly_frozen_plant_solves_at_every_load_and_weather(name):
    """Cooling water stays liquid, at 2 °C in a frost."""
    design = designed(name)[1]
    for load, t in product((0.4, 0.7, 1.05), (-20, 15, 45)):
        weather = {path: 273.15 + (max(t, 2) if "water" in path else t) for path in PLANTS[name][1]}
        result = part_load(name).set({"plant.power": load * design["plant.power"], **weather}).solve()
        assert 0.5 < result["plant.efficiency"] / design["plant.efficiency"] < 1.1
        assert not any("surge" in text or "map" in text for text in result.warnings)


def test_frozen_cooling_water_is_named_as_the_limit():
    with pytest.raises(SolveError, match=r"cooling_water.*below its lowest temperature"):
        part_load("steam").set({"cooling_water.T": "-20 degC"}).solve()


@pytest.mark.parametrize("name", PLANTS)
def test_a_frozen_plant_is_saved_and_solved_elsewhere(name, tmp_path):
    net = part_load(name).set({"plant.power": 0.6 * designed(name)[1]["plant.power"]})
    net.save(tmp_path / "frozen.toml")
    loaded = cyclesim.load(tmp_path / "frozen.toml")
    assert loaded.solve()["plant.efficiency"] == pytest.approx(net.solve()["plant.efficiency"], rel=1e-7)
    again = loaded.set({"plant.power": "design"}).solve()
    assert again["plant.efficiency"] == pytest.approx(designed(name)[1]["plant.efficiency"], rel=1e-7)


def test_without_its_table_the_error_names_the_port_quantities_to_choose_from():
    net, design = designed("simple")
    with pytest.raises(SpecificationError) as error:
        net.off_design(design).solve()
    assert "air.m" in str(error.value) and "combustor.outlet.T" in str(error.value)


def test_a_leap_in_speed_finds_the_root_that_small_steps_do():
    def gas_generator():
        return part_load("simple").set({"shaft.speed": "free", "combustor.outlet.T": "design"})

    stepped, power = gas_generator(), designed("simple")[1]["plant.power"]
    for share in range(100, 69, -2):
        near = stepped.set({"plant.power": share / 100 * power}).solve()
    far = gas_generator().set({"plant.power": 0.7 * power}).solve()
    assert far["shaft.speed"] == pytest.approx(near["shaft.speed"])
    assert far["shaft.speed"] < 0.97 * designed("simple")[1]["shaft.speed"]


def test_warmer_or_scarcer_cooling_water_costs_power():
    held = {"plant.power": "free", "boiler.inlet.m": "design", "condenser.relation": "four-coefficient"}
    for change in ({"cooling_water.T": "27 degC"}, {"cooling_water.m": 4000}):
        assert 190e6 < part_load("steam").set(held | change).solve()["plant.power"] < 198e6


@pytest.mark.parametrize("water", WATERS)
def test_the_two_section_cooler_agrees_with_its_dimensionless_curves(water):
    design, share = designed(water)[1], 0.6
    settings = {"plant.power": 60e6, "air.T": 310, "cooling_water.m": share * design["cooling_water.m"]}
    plain = {f"{section}_section.property_correction": False for section in ("first", "second")}
    result = part_load(water).set(settings | plain).solve()

    air = 225.7 * PropsSI("C", "T", 360, "P", 3e5, "Air")
    expected = goldberg.air_cooler(
        air_flow=result["air.m"] / 225.7,
        water_flow=share,
        air_inlet=result["lp_compressor.outlet.T"],
        water_inlet=293.15,
        design_ntu=400e3 / air,
        design_ratio=air / (750 / 3.6 * 4185),
        water=water,
        heating_inlet=298.15 if water == "heating" else None,
        hot_exponent=0.65,
        hot_share=0.75,
        wall_share=0.05,
    )
    ends = [f"{section}_section.{side}_outlet.T" for side in ("hot", "cold") for section in ("first", "second")]
    assert [result[path] for path in ends] == pytest.approx(list(expected), abs=0.3)


def test_plugs_in_one_parallel_section_send_water_to_the_other():
    result = part_load("parallel").set({"first_section.plugged": 0.2}).solve()
    assert result["divide.fraction1"] == pytest.approx(0.8 / 1.8)


def test_an_unknown_water_circuit_is_refused():
    with pytest.raises(InputError, match="Did you mean 'series'"):
        networks.two_section_intercooled_gas_turbine(water="serie")
