"""Gases as engineers give them, against Cantera and CoolProp's humid air."""

import cantera
import pytest
from CoolProp.CoolProp import PropsSI
from CoolProp.HumidAirProp import HAPropsSI

from cyclesim import InputError, Network, SolveError
from cyclesim.components import Combustor, Mixer, Sink, Source

AIR = {"N2": 0.7553, "O2": 0.2314, "AR": 0.0129, "CO2": 0.0004}
NATURAL_GAS = {"CH4": 0.9, "C2H6": 0.05, "C3H8": 0.01, "N2": 0.03, "CO2": 0.01}


@pytest.fixture(scope="module")
def gas():
    return cantera.Solution("gri30.yaml")


def stream(**given):
    return Network().connect(Source("in", m=1, **given), Sink("out"))


def burner(fuel):
    net = Network().connect(Source("air", fluid="air", T=700, p=15e5, m=50), Combustor("combustor"), Sink("out"))
    return net.connect(Source("fuel", fluid=fuel, T=298.15, p=15e5, m=1), "combustor.fuel")


def enthalpy(gas, masses, T):
    gas.TPY = T, 1e5, masses
    return sum(masses.values()) * gas.h


def temperature(gas, masses, total_enthalpy):
    gas.TPY = 1000, 1e5, masses
    gas.HP = total_enthalpy / sum(masses.values()), 1e5
    return gas.T


def burnt(gas, C, H, O=0.0, N=0.0):  # noqa: E741
    """50 kg of air, once these masses of the elements have burnt in it."""
    weight = gas.atomic_weight
    for_carbon, for_hydrogen = C * 2 * weight("O") / weight("C"), H * weight("O") / (2 * weight("H"))
    masses = {name: 50 * share for name, share in AIR.items()} | {"H2O": H + for_hydrogen}
    masses["CO2"] += C + for_carbon
    masses["O2"] += O - for_carbon - for_hydrogen
    masses["N2"] += N
    return masses


def test_a_fuel_by_mole_fractions_burns_as_in_cantera(gas):
    result = burner({**NATURAL_GAS, "basis": "mole"}).solve()
    gas.TPX = 298.15, 15e5, NATURAL_GAS
    assert result["fuel.Y.C2H6"] == pytest.approx(gas.Y[gas.species_index("C2H6")], rel=1e-4)
    assert result["fuel.rho"] == pytest.approx(gas.density, rel=1e-4)
    fuel_h, products = gas.h, burnt(gas, *(gas.elemental_mass_fraction(element) for element in "CHON"))
    assert result["out.T"] == pytest.approx(temperature(gas, products, fuel_h + 50 * enthalpy(gas, AIR, 700)), abs=1)
    assert result["out.Y.O2"] == pytest.approx(products["O2"] / 51, rel=1e-4)


@pytest.mark.parametrize(
    ("elements", "lhv"), [({"C": 0.86, "H": 0.14}, 42.8e6), ({"C": 0.5, "H": 0.06, "O": 0.43, "N": 0.01}, 18.5e6)]
)
def test_a_fuel_by_analysis_releases_its_heating_value(gas, elements, lhv):
    result = burner({"model": "fuel", "lhv": lhv, **elements}).solve()
    products = burnt(gas, **elements)
    total = enthalpy(gas, products, 298.15) + lhv + 50 * (enthalpy(gas, AIR, 700) - enthalpy(gas, AIR, 298.15))
    assert result["out.T"] == pytest.approx(temperature(gas, products, total), abs=1)
    assert result["plant.heat_input"] == pytest.approx(lhv)
    assert result["out.Y.H2O"] == pytest.approx(products["H2O"] / 51, rel=1e-4)


@pytest.mark.parametrize(("T", "humidity"), [(288.15, 0.6), (313.15, 1.0), (263.15, 0.8)])
def test_relative_humidity_gives_coolprops_moist_air(T, humidity):
    result = stream(fluid="air", T=T, p=1e5, relative_humidity=humidity).solve()
    state = ("T", T, "R", humidity, "P", 1e5)
    ratio = HAPropsSI("W", *state)
    assert result["out.Y.H2O"] == pytest.approx(ratio / (1 + ratio), rel=6e-3)  # CoolProp has an enhancement factor
    assert result["out.rho"] == pytest.approx(1 / HAPropsSI("Vha", *state), rel=1e-3)
    assert result["out.relative_humidity"] == pytest.approx(humidity)


def test_impossible_humidity_is_refused():
    with pytest.raises(SolveError, match="more than the whole pressure"):
        stream(fluid="air", T=400, p=1e5, relative_humidity=0.9).solve()
    with pytest.raises(InputError, match="60 %"):
        stream(fluid="air", T=300, p=1e5, relative_humidity=60)


@pytest.mark.parametrize("T", [300, 600], ids=["water", "steam"])
def test_injected_water_brings_its_real_enthalpy(gas, T):
    net = Network().connect(Source("air", fluid="air", T=900, p=15e5, m=20), Mixer("mixer"), Sink("out"))
    result = net.connect(Source("water", fluid="water", T=T, m=2), "mixer").solve()
    above_thin_vapour = PropsSI("H", "T", T, "P", 15e5, "water") - PropsSI("H", "T", 400, "P", 1, "water")
    total = 20 * enthalpy(gas, AIR, 900) + 2 * (enthalpy(gas, {"H2O": 1}, 400) + above_thin_vapour)
    masses = {name: 20 * share for name, share in AIR.items()} | {"H2O": 2}
    assert result["out.T"] == pytest.approx(temperature(gas, masses, total), abs=0.4)
    assert result["out.Y.H2O"] == pytest.approx(2 / 22)
