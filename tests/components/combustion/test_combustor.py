"""Complete combustion: fuels, heating values, a textbook's perfect gas, and recycled flue gas."""

import subprocess
import sys

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

from benchmarks.flames import GASES, elements_and_enthalpy
from cyclesim import InputError, Network, SolveError
from cyclesim.components import Combustor, Compressor, Cooler, Heater, Mixer, Sink, Source, Splitter, Valve

COLD_AIR, HOT_GAS = ({"model": "perfect gas", "R": 287, "cp": cp} for cp in (1005, 1148))


def burner(fuel, *on_its_way, air="air", T=298.15, p=5e5, m="free", **settings):
    net = Network().connect(Source("air", fluid=air, T=600, p=1e5, m=1), Combustor("burner", **settings), Sink("out"))
    return net.connect(Source("fuel", fluid=fuel, T=T, p=p, m=m), *on_its_way, "burner.fuel")


@pytest.mark.parametrize("gas", GASES)
def test_heating_values_follow_from_nasas_enthalpies_of_formation(gas):
    atoms, h = elements_and_enthalpy({gas: 1.0}, 298.15)
    burnt = {"CO2": atoms["C"] * 44.009, "H2O": atoms["H"] / 2 * 18.015, "SO2": atoms["S"] * 64.058}
    lower = h - elements_and_enthalpy(burnt, 298.15)[1]
    result = burner({gas: 1}, excess_air=3).solve()
    found = [result[f"plant.{name}"] / result["fuel.m"] for name in ("heat_input", "heat_input_hhv")]
    assert found == pytest.approx([lower, lower + 2441.7e3 * burnt["H2O"]], rel=5e-4)


def test_two_pure_fuels_blend_on_their_way_to_the_flame():
    net = burner("CH4", Mixer("blender"), m=0.009).connect(Source("h", fluid="H2", T=298.15, m=0.001), "blender")
    blended = burner({"CH4": 0.9, "H2": 0.1}, m=0.01).solve()
    assert net.solve()["out.T"] == pytest.approx(blended["out.T"], abs=0.1)


def test_sulphur_burns_to_its_dioxide():
    result = burner({"model": "fuel", "C": 0.85, "H": 0.12, "S": 0.03, "lhv": 41e6}, excess_air=2).solve()
    assert result["out.m"] * result["out.Y.SO2"] == pytest.approx(0.03 * result["fuel.m"] * 64.064 / 32.065, rel=1e-4)


@pytest.mark.parametrize(("fuel", "T"), [("propane", 288), ("methane", 115), ("ammonia", 288)])
def test_a_liquid_fuel_brings_its_latent_heat(fuel, T):
    liquid, gas = (burner(kind, T=T, p=15e5, excess_air=3).solve() for kind in (fuel, {fuel: 1}))
    residual = PropsSI("H", "T", T, "P", 15e5, fuel) - PropsSI("H", "T", T, "P", 1, fuel)
    assert liquid["fuel.rho"] == pytest.approx(PropsSI("D", "T", T, "P", 15e5, fuel))
    assert (liquid["out.h"] - gas["out.h"]) * gas["out.m"] == pytest.approx(gas["fuel.m"] * residual, rel=5e-3)


def test_a_fuel_is_real_in_the_equipment_on_its_way():
    result = burner("CH4", Valve("valve", pr=0.3), Heater("heater", **{"outlet.T": 450}), p=70e5, excess_air=3).solve()
    supplied = PropsSI("H", "T", 298.15, "P", 70e5, "Methane")
    assert result["valve.outlet.T"] == pytest.approx(PropsSI("T", "H", supplied, "P", 21e5, "Methane"), abs=1e-3)
    heat = PropsSI("H", "T", 450, "P", 21e5, "Methane") - supplied
    assert result["heater.Q"] == pytest.approx(result["fuel.m"] * heat, rel=1e-6)


def test_a_fuel_cooled_until_it_is_liquid_is_what_a_fresh_solve_finds():
    net = burner("propane", T=400, p=15e5, excess_air=3)
    net.solve()
    fresh = burner("propane", T=290, p=15e5, excess_air=3).solve()
    assert net.set({"fuel.T": 290}).solve()["out.T"] == pytest.approx(fresh["out.T"])


def test_gas_turbines_and_jet_engines_need_no_coolprop():
    program = """
import sys
from cyclesim import networks
wet = {"air.condensing": True, "air.relative_humidity": 0.5, "combustor.equilibrium": True}
for net in (networks.simple_gas_turbine(), networks.simple_gas_turbine().set(wet), networks.turbojet()):
    net.solve()
sys.exit("CoolProp" in sys.modules)"""
    subprocess.run([sys.executable, "-c", program], check=True)


@pytest.mark.parametrize(("outlet", "cp"), [({}, 1005), ({"outlet.fluid": HOT_GAS}, 1148)])
def test_a_perfect_gas_burns_as_in_a_textbook(outlet, cp):
    net = burner({"model": "fuel", "lhv": "43 MJ/kg"}, air=COLD_AIR, efficiency=0.98, **outlet, **{"outlet.T": 1400})
    result, hot, cold = net.solve(), cp * (1400 - 298.15), 1005 * (600 - 298.15)
    assert result["fuel.m"] == pytest.approx((hot - cold) / (0.98 * 43e6 - hot), rel=1e-9)
    assert result["plant.heat_input"] == pytest.approx(43e6 * result["fuel.m"])
    assert abs(result.exergy().imbalance) < 1e-9


def test_a_perfect_gas_burns_methane_by_its_heating_value():
    result = burner("CH4", air=COLD_AIR, **{"outlet.T": 1400}).solve()
    assert result["fuel.m"] == pytest.approx(1005 * 800 / (50.03e6 - 1005 * (1400 - 298.15)), rel=2e-4)


def recycling(oxidant, pr, fuel):
    net = Network().connect(
        Source("oxidant", fluid=oxidant, p=1e5, T=288, m=10),
        Mixer("mixer"),
        Compressor("compressor", pr=pr, eta_s=0.88),
        Combustor("burner"),
        Valve("valve"),
        Cooler("cooler", **{"outlet.T": 400}),
        Splitter("splitter"),
        Sink("stack"),
    )
    return net.connect("splitter.outlet2", "mixer").connect(Source("fuel", fluid=fuel, p=30e5, T=288), "burner.fuel")


@pytest.mark.parametrize("seed", range(6))
def test_the_recycle_that_holds_a_temperature_is_found_from_nothing(seed):
    random = np.random.default_rng(seed)
    oxidant, shares = ({"O2": 0.95, "Ar": 0.05}, (0.75, 0.92)) if seed % 3 else ("air", (0.2, 0.5))
    plant = oxidant, random.uniform(1.1, 25), ("CH4", "H2")[seed % 2]
    excess, share = {"burner.excess_air": random.uniform(1.02, 1.8)}, random.uniform(*shares)
    T = recycling(*plant).set(excess | {"splitter.fraction2": share}).solve()["burner.outlet.T"]
    assert recycling(*plant).set(excess | {"burner.outlet.T": T}).solve()["splitter.fraction2"] == pytest.approx(share)


@pytest.mark.parametrize(
    ("make", "error", "message"),
    [
        (lambda: burner("CH4", excess_air=0.8), SolveError, "set equilibrium = true"),
        (lambda: burner("natural gas"), InputError, 'basis = "mole", CH4'),
        (lambda: burner({"CH4": 0.5, "H": 0.5}), InputError, "The gas is H2"),
        (lambda: burner("CH4", air=COLD_AIR, excess_air=2), InputError, "a perfect gas has no oxygen"),
        (lambda: burner({"model": "fuel", "lhv": 43e6}, excess_air=2), InputError, "by its analysis"),
        (lambda: burner("CH4", air=COLD_AIR, **{"outlet.fluid": "air", "outlet.T": 900}), InputError, "stays one"),
    ],
)
def test_bad_input(make, error, message):
    with pytest.raises(error, match=message):
        make().solve()


def test_air_may_be_part_of_a_mixture():
    result = Network().connect(Source("a", fluid={"air": 0.9, "CO2": 0.1}, T=300, p=1e5, m=1), Sink("z")).solve()
    assert (result["z.Y.O2"], result["z.Y.CO2"]) == pytest.approx((0.9 * 0.2314, 0.1 + 0.9 * 0.0004))
