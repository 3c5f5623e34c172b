"""The paper's relations, against closed forms and the ht and fluids libraries."""

from dataclasses import replace
from math import pi

import casadi
import fluids
import ht
import numpy as np
import pytest
from scipy.integrate import solve_ivp

from cyclesim import InputError, RangeWarning
from cyclesim.components.relations import gorbov, ntu
from cyclesim.components.relations.gorbov import Bundle, Coefficients, Flow, FlowScheme, Tubes

FORMS = ("linear", "power law", "fuel flow")
INTERMEDIATE = Coefficients(0.27, 1.08, 0.46, 3.9, 0.24, C_eps=0.31, fuel_share=0.017, turbine_share=2.2)
GAS = Flow(m=76, p=1.06e5, T=730, R=291, cp=1130, viscosity=3.4e-5, conductivity=0.054)
AIR = Flow(m=75, p=6e5, T=690, R=287, cp=1072, viscosity=3.4e-5, conductivity=0.051)
BUNDLE = Bundle(Tubes(), count=5000, across=270, pass_length=3.5)


def perfect_cycle(effectiveness, kept=1.0, last_pr=1.0):
    """Efficiency, the two turbines' work, heat and temperatures of an air-standard cycle, with c_p = 1."""
    m, t1, t3, pr = 2 / 7, 288, 1273, 8
    t2 = t1 * (1 + (pr**m - 1) / 0.85)
    t4 = t3 * (1 - 0.88 * (1 - (kept * pr / last_pr) ** -m))
    regenerated = effectiveness * (t4 - t2)
    last = (t4 - regenerated) * 0.88 * (1 - last_pr**-m)
    heat = t3 - t2 - regenerated
    return (t3 - t4 + last - (t2 - t1)) / heat, t3 - t4, last, heat, t2, t4


@pytest.mark.parametrize("last_pr", [1.0, 1.6])
def test_37_is_exact_for_a_perfect_gas_without_losses(last_pr):
    plain, before, after, heat, t2, t4 = perfect_cycle(0, last_pr=last_pr)
    C_v = before / (plain * heat) / ((8 / last_pr) ** (2 / 7) - 1)
    relation = Coefficients(plain, 1.0, (t4 - t2) / heat, C_v, 2 / 7, C_eps=after / (plain * t4))
    assert relation.regenerated_efficiency(0.8, 0, 0) == pytest.approx(perfect_cycle(0.8, last_pr=last_pr)[0])


def test_37_has_the_exact_cost_of_lost_pressure():
    plain, before, _, heat, t2, t4 = perfect_cycle(0)
    relation = Coefficients(plain, 1.0, (t4 - t2) / heat, before / (plain * heat) / (8 ** (2 / 7) - 1), 2 / 7)
    exact = perfect_cycle(0, kept=0.95 * 0.97)[0]
    assert relation.regenerated_efficiency(0, 0.05, 0.03, "power law") == pytest.approx(exact)
    assert relation.regenerated_efficiency(0, 0.05, 0.03, "linear") == pytest.approx(exact, rel=3e-3)


@pytest.mark.parametrize("form", FORMS)
def test_62_inverts_37(form):
    effectiveness = np.linspace(0.8, 0.98, 5)
    loss = INTERMEDIATE.allowed_loss(effectiveness, 1.4, form, cold_share=0.3)
    assert INTERMEDIATE.gain(effectiveness, 0.7 * loss, 0.3 * loss, form) == pytest.approx(1.4)
    least = INTERMEDIATE.least_effectiveness(1.4, form)
    assert INTERMEDIATE.gain(least, 0, 0, form) == pytest.approx(1.4)
    assert INTERMEDIATE.allowed_loss(least - 0.05, 1.4, form) < 0


@pytest.mark.parametrize(("index", "subtype"), [(1, "counterflow"), (0, "parallel"), (0.5, "S&T")])
@pytest.mark.parametrize("ratio", [0.1, 0.6, 0.98])
def test_38_gives_the_three_exact_schemes(index, subtype, ratio):
    scheme = FlowScheme.of_index(index)
    expected = ht.effectiveness_from_NTU(2.5, ratio, subtype)
    assert scheme.effectiveness(2.5, ratio) == pytest.approx(expected)
    assert scheme.ntu(expected, ratio) == pytest.approx(2.5)


def test_38_is_smooth_in_balanced_counterflow():
    assert FlowScheme.of_index(1).effectiveness(4, 1) == pytest.approx(0.8)
    assert FlowScheme.of_index(1).ntu(0.8, 1) == pytest.approx(4)


@pytest.mark.parametrize("passes", [1, 2, 3, 6, 12])
@pytest.mark.parametrize("arrangement", [name for name in ntu.ARRANGEMENTS if name.startswith("cross")])
def test_42_is_within_one_percent(arrangement, passes):
    n, w = np.meshgrid(np.linspace(0.05, 3 * passes, 41), np.linspace(0, 1, 37))
    exact = ntu.effectiveness(n, w, arrangement, passes, False)
    assert FlowScheme.fitted(arrangement, passes).effectiveness(n, w) == pytest.approx(exact, rel=0.01)


@pytest.mark.parametrize(
    ("arrangement", "subtype"), [("cross", "crossflow"), ("cross, cold mixed", "crossflow, mixed Cmin")]
)
def test_42_against_six_passes_from_ht(arrangement, subtype):
    one = ht.effectiveness_from_NTU(7 / 6, 0.98, subtype)
    chain = ((1 - 0.98 * one) / (1 - one)) ** 6
    assert FlowScheme.fitted(arrangement, 6).effectiveness(7, 0.98) == pytest.approx((chain - 1) / (chain - 0.98), 3e-3)


def test_mass_is_that_of_the_steel():
    steel = 5000 * 6 * 3.5 * pi / 4 * (0.022**2 - 0.020**2) * 7900
    assert BUNDLE.mass == pytest.approx(1.5 * steel)


def test_conductance_is_that_of_two_films():
    length = 5000 * 6 * 3.5
    outer_re = 76 / (270 * 0.011 * 3.5) * 0.022 / 3.4e-5
    outer = ht.Nu_Zukauskas_Bejan(outer_re, GAS.prandtl, 111, pitch_parallel=1.1, pitch_normal=1.5) * 0.054 / 0.022
    inner = 0.021 * (4 * 75 / (5000 * pi * 0.02 * 3.4e-5)) ** 0.8 * AIR.prandtl**0.43 * 0.051 / 0.02
    expected = 0.9 / (1 / (outer * pi * 0.022 * length) + 1 / (inner * pi * 0.02 * length))
    assert BUNDLE.conductance(GAS, AIR) == pytest.approx(expected)


def test_61_is_the_integral_of_friction_along_a_tube():
    bundle = Bundle(Tubes(bend_zeta=0, cold_zeta=0), 1500, 100, 5)
    flux = 75 / (1500 * pi / 4 * 0.02**2)
    friction = fluids.friction.Blasius(flux * 0.02 / 3.4e-5)
    path = solve_ivp(lambda _, p: -friction / 0.02 * flux**2 * 287 * 690 / (2 * p), (0, 33), [6e5], rtol=1e-10)
    assert bundle.cold_loss(AIR) == pytest.approx(1 - path.y[0, -1] / 6e5)
    assert bundle.cold_loss(AIR) > 0.2


def test_the_gas_loses_about_what_zukauskas_measured():
    rho = 1.05e5 / (291 * 730)
    flux = 76 / (270 * 0.011 * 3.5)
    expected = ht.dP_Zukauskas(flux * 0.022 / 3.4e-5, 111, 0.033, 0.0242, 0.022, rho, flux / rho)
    assert BUNDLE.hot_loss(GAS) * GAS.p == pytest.approx(expected, rel=0.35)


@pytest.mark.filterwarnings("ignore::cyclesim.RangeWarning")
def test_sizing_meets_what_was_asked_on_arrays():
    effectiveness, hot, cold = np.meshgrid([0.3, 0.85, 0.93], [1e-4, 0.02, 0.3], [1e-4, 0.02, 0.3])
    bundle = gorbov.size_bundle(Tubes(), GAS, AIR, effectiveness, hot, cold)
    assert bundle.hot_loss(GAS) == pytest.approx(hot)
    assert bundle.cold_loss(AIR) == pytest.approx(cold)
    exact = ntu.effectiveness(bundle.conductance(GAS, AIR) / AIR.capacity, AIR.capacity / GAS.capacity, "cross", 6)
    assert exact == pytest.approx(effectiveness, rel=4e-3)
    mass = gorbov.regenerator_mass(Tubes(), GAS, AIR, effectiveness, bundle.hot_section, bundle.cold_section)
    assert mass == pytest.approx(bundle.mass)


@pytest.mark.parametrize(
    "relation",
    [
        lambda x: INTERMEDIATE.gain(x, 0.02, x / 40, "fuel flow"),
        lambda x: INTERMEDIATE.allowed_loss(x, 1.3, "power law"),
        lambda x: INTERMEDIATE.least_effectiveness(2 * x, "fuel flow"),
        lambda x: FlowScheme.fitted().effectiveness(8 * x, x),
        lambda x: gorbov.regenerator_mass(Tubes(diameter=x / 40), GAS, AIR, x, 10 * x, 1.5),
        lambda x: replace(BUNDLE, pass_length=4 * x).hot_loss(replace(GAS, m=90 * x)),
        lambda x: replace(BUNDLE, count=6000 * x).cold_loss(AIR),
        lambda x: gorbov.estimated_effectiveness(2 * x) * gorbov.estimated_specific_mass(2 * x),
    ],
)
def test_symbols_give_the_same_values_and_their_slopes(relation):
    x = casadi.SX.sym("x")
    value, slope = casadi.Function("f", [x], [relation(x), casadi.jacobian(relation(x), x)])(0.8)
    assert float(value) == pytest.approx(relation(0.8))
    assert float(slope) == pytest.approx((relation(0.80001) - relation(0.79999)) / 2e-5, rel=1e-5)


def test_estimates():
    assert gorbov.estimated_effectiveness(1.7) == pytest.approx(0.844, abs=0.03)
    assert gorbov.estimated_specific_mass(np.array([2.1, 2.1 + 1e-9])) == pytest.approx([4.350, 3.769], abs=1e-3)
    for gain in (1.1, 3.8):
        with pytest.warns(RangeWarning, match=r"1\.2 to 3\.5"):
            gorbov.estimated_effectiveness(gain)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: INTERMEDIATE.gain(85, 0.02, 0.02), "effectiveness must be from 0 to 1"),
        (lambda: INTERMEDIATE.gain(0.8, 0.02, 0.02, "fuelflow"), "Did you mean 'fuel flow'"),
        (lambda: FlowScheme.of_index(0).ntu(0.6, 1), "at most 0.5000"),
        (lambda: FlowScheme.fitted("cros"), "Did you mean 'cross'"),
        (lambda: Tubes(wall=0.011), "no bore"),
        (lambda: Tubes(transverse_pitch=0.033), "in diameters"),
        (lambda: Tubes(passes=2.5), "whole number"),
        (lambda: replace(BUNDLE, across=10).hot_loss(GAS), "whole pressure"),
        (lambda: gorbov.size_bundle(Tubes(), GAS, AIR, 0.8, 0, 0.02), "hot_loss must be positive"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()
