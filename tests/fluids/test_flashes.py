"""Single states of real fluids, each found from an unrelated one, against CoolProp's own flashes."""

import numpy as np
import pytest
from CoolProp import CoolProp
from pytest import approx

from cyclesim._fluids.parsing import parse_fluid


@pytest.mark.parametrize("name", ["Water", "CarbonDioxide", "R134a", "Helium", "Toluene"])
def test_a_pure_fluids_states_agree_with_coolprops(name):
    random, reference, fluid, rows = (
        np.random.default_rng(1),
        CoolProp.AbstractState("HEOS", name),
        parse_fluid(name, ""),
        [],
    )
    for draw in range(240):
        p = fluid.critical_p * (random.uniform(0.9, 1.2) if draw % 2 else np.exp(random.uniform(-2.5, 1)))
        if p < fluid.critical_p and draw % 3 == 0:
            reference.update(CoolProp.PQ_INPUTS, p, random.uniform())
        else:
            T = fluid.critical_T * random.uniform(*((0.98, 1.03) if draw % 2 else (0.75, 1.2)))
            reference.update(CoolProp.PT_INPUTS, p, T)
        rows.append((p, reference.hmass(), reference.smass(), reference.T(), reference.rhomass(), reference.umass()))
    p, h, s, T, rho, u = np.array(rows).T
    for states in fluid.at(p, h=h), fluid.at(p, s=s):
        assert np.array([states.T, states.rho, states.h, states.u]) == approx(
            np.array([T, rho, h, u]), rel=1e-6, abs=1e-2
        )


@pytest.mark.parametrize(("name", "p"), [("water", 1e5), ("CO2", 60e5), ("R407C", 8e5), ("R455A", 8e5)])
@pytest.mark.parametrize("x", [0.05, 0.9])
def test_the_speed_of_sound_in_the_dome_is_that_of_an_isentrope(name, p, x):
    state = parse_fluid(name, "").at(p, x=x)
    low, high = (state.isentropic(p * factor).rho for factor in (0.9999, 1.0001))
    assert state.sound_speed == approx((2e-4 * p / (high - low)) ** 0.5, rel=1e-5)


@pytest.mark.parametrize("x", [0, 1])
def test_a_saturated_state_has_the_speed_of_sound_of_its_own_phase(x):
    assert parse_fluid("water", "").at(1e5, x=x).sound_speed == approx(CoolProp.PropsSI("A", "P", 1e5, "Q", x, "water"))


@pytest.mark.parametrize(
    ("name", "temperatures"),
    [
        ("water", (274, 373, 640)),
        ("CO2", (220, 300)),
        ("R410A", (230, 330)),
        ("R454B.mix", (230, 300)),
        ("INCOMP::TVP1", (400, 650)),
    ],
)
def test_vapour_pressure(name, temperatures):
    fluid = parse_fluid(name, "")
    for T in temperatures:
        assert fluid.at(200e5, T=T).vapour_pressure == approx(CoolProp.PropsSI("P", "T", T, "Q", 0, name), rel=3e-4)
