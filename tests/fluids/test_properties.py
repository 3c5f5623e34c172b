"""The shipped gas fits and the quick flashes, against CoolProp itself."""

import numpy as np
import pytest
from CoolProp import CoolProp
from pytest import approx

from cyclesim._fluids.gas import AIR, GasMixture
from cyclesim._fluids.humidity import saturation_pressure
from cyclesim._fluids.real.fluid import numerically
from cyclesim._fluids.species import COOLPROP_NAME, SPECIES, WATER


def gas(fluid, p, T):
    return fluid.state(p, T, (), numerically)


@pytest.mark.parametrize("name", [name for name in COOLPROP_NAME if name not in ("NH3", "H2S", "SO2")])
def test_species_fits(name):
    T, reference = np.linspace(200, 2400, 23), CoolProp.AbstractState("HEOS", COOLPROP_NAME[name])
    reference.specify_phase(CoolProp.iphase_gas)
    rows = []
    for temperature in T:
        reference.update(CoolProp.DmassT_INPUTS, 1e-7, temperature)
        rows.append((reference.cp0mass(), reference.hmass(), reference.smass(), reference.p()))
    cp, h, s, p = np.array(rows).T
    ours = gas(GasMixture.of({SPECIES[name]: 1}), p, T)
    assert ours.cp == approx(cp, rel=5e-4)
    assert np.diff(ours.h) == approx(np.diff(h), rel=5e-4)
    assert np.diff(ours.s) == approx(np.diff(s), rel=1e-3)


@pytest.mark.parametrize("T", [250, 500, 1000, 1500])
def test_air_transport(T):
    assert gas(AIR, 1e5, T).viscosity == approx(CoolProp.PropsSI("V", "P", 1e5, "T", T, "Air"), rel=0.01)
    by_mole = sum(
        x * CoolProp.PropsSI("L", "P", 1e5, "T", T, name) for name, x in (("N2", 0.781), ("O2", 0.21), ("Ar", 0.009))
    )
    assert gas(AIR, 1e5, T).conductivity == approx(by_mole, rel=0.01)


def test_steam_in_a_gas_has_the_reference_of_real_water():
    ours = gas(GasMixture.of({WATER: 1}), 100.0, 600.0)
    assert (ours.h, ours.s) == approx(CoolProp.PropsSI(["H", "S"], "P", 100, "T", 600, "water"), rel=3e-5)


def test_saturation_pressure_over_liquid_and_ice():
    for T in (280, 373.15, 600):
        assert saturation_pressure(T) == approx(CoolProp.PropsSI("P", "T", T, "Q", 0, "water"), rel=2e-4)
    assert saturation_pressure(230.0) == approx(8.94735, rel=1e-5)  # the check value of IAPWS R14-08
