"""Goldberg's algebraic relations against the paper's equations, the ht library and first principles."""

import casadi
import ht
import numpy as np
import pint
import pytest
from scipy.integrate import solve_ivp

from cyclesim._errors import InputError, RangeWarning
from cyclesim.components.relations import goldberg as g


def tube_film(flow, tubes=1.0, mu=1e-3, pr=7.0, k=0.6):
    """αF of a bundle of tubes, by ht's Dittus–Boelter."""
    return tubes * k * ht.turbulent_Dittus_Boelter(40 * flow / tubes / mu, pr)


def bank_film(flow):
    return 0.5 * ht.Nu_Zukauskas_Bejan(2e4 * flow, 0.7, 30, 0.05, 0.05)


@pytest.mark.parametrize("plugged", [0, 0.2])
def test_the_law_is_three_resistances_from_correlations(plugged):
    design = np.array([1 / bank_film(1), 1e-3, 1 / tube_film(1)])
    left = 1 - plugged
    now = 1 / (left * bank_film(0.6)) + 1e-3 / left + 1 / tube_film(1.4, left, mu=5e-4, pr=3.2, k=0.65)
    exponent = np.log2(bank_film(2) / bank_film(1))
    water = g.property_factor(0.5, 3.2 / 7, 0.65 / 0.6)
    bank, wall, tube = design / design.sum()
    shared = {"wall_share": wall, "plugged": plugged, "fouling_factor": 0.9}
    cooler = g.conductance_ratio(0.6, 1.4, hot_exponent=exponent, cold_properties=water, hot_share=bank, **shared)
    heater = g.conductance_ratio(
        1.4, 0.6, cold_exponent=exponent, hot_properties=water, hot_share=tube, tube_side="hot", **shared
    )
    assert [cooler, heater] == pytest.approx([0.9 * design.sum() / now] * 2)


def test_defaults():
    assert g.conductance_ratio(1, 1) == 1
    assert g.conductance_ratio([0.5, 2], [0.5, 2]) == pytest.approx([0.5**0.8, 2**0.8])


def test_half_the_tubes_double_the_velocity():
    assert g.plugged_loss_factor(0.5) == 4


def test_limits_are_the_papers_and_fall_with_viscosity():
    assert g.flow_limits(25e3, reynolds_limits=(1e4, 5e5)) == pytest.approx((0.4, 20))
    assert g.flow_limits(25e3, 0.75)[0] == pytest.approx(g.LIQUID_FLOW_LIMITS[0])


def test_flows_outside_the_limits_warn():
    with pytest.warns(RangeWarning, match="hot flow is 0.05"):
        g.conductance_ratio([1, 0.05], 1)
    with pytest.warns(RangeWarning, match="cold flow is 8"):
        g.conductance_ratio(1, 4, plugged=0.5)
    with pytest.warns(RangeWarning, match="0.3 to 20"):
        g.air_cooler(1, 0.2, 420, 290, 1.7, 0.26)


@pytest.mark.parametrize("w", [0.0, 0.3, 2.5])
def test_counterflow_is_equations_10_13_and_23(w):
    x = 1.7 * (1 - w)
    duty = (np.exp(x) - 1) / (np.exp(x) - w)
    assert g.relative_duty(1.7, w) == pytest.approx(duty)
    assert g.required_ntu(duty, w) == pytest.approx(1.7)
    assert g.outlet_error(1.7, w, 0.1) == pytest.approx(-0.1 * x * np.exp(x) * (1 - w) / (np.exp(x) - w) ** 2)


def test_equation_23_is_smooth_at_equal_capacities():
    assert g.outlet_error(2, [1 - 1e-9, 1, 1 + 1e-9], 1) == pytest.approx(-2 / 9)


@pytest.mark.parametrize(
    ("arrangement", "name"),
    [
        ("counter", "counterflow"),
        ("parallel", "parallel"),
        ("cross", "crossflow"),
        ("cross, hot mixed", "crossflow, mixed 1"),
        ("cross, cold mixed", "crossflow, mixed 2"),
    ],
)
@pytest.mark.parametrize(("hot", "cold"), [(1, 1), (0.4, 2), (3, 0.5)])
def test_curves_and_monitoring_agree_with_a_rating_by_ht(arrangement, name, hot, cold):
    clean = 1500 / (0.5 / hot**0.8 + 0.5 / cold**0.8)
    rating = ht.P_NTU_method(hot, cold, 1000, 2000, UA=0.8 * clean, T1i=420, T2i=290, subtype=name)
    duty = g.duty_curve(hot, cold, 1.5, 0.5, arrangement, fouling_factor=0.8)
    outlets = g.outlet_temperatures(duty, 0.5 * hot / cold, 420, 290)
    assert outlets == pytest.approx((rating["T1o"], rating["T2o"]))
    found = g.surface_condition(420, rating["T1o"], 290, rating["T2o"], clean / (1000 * hot), arrangement)
    assert found == pytest.approx(0.8, rel=1e-5)


def test_the_error_of_the_condition_is_that_of_noisy_readings():
    readings = np.array([420, 330, 290, 320.0])
    noisy = readings[:, None] + np.random.default_rng(1).normal(0, 0.5, (4, 50_000))
    found = g.surface_condition(*noisy, 1.5, "shell")
    assert g.surface_condition_error(*readings, 0.5, "shell") == pytest.approx(found.std() / found.mean(), rel=0.02)


def test_water_in_parallel_is_equations_20_and_24():
    q = g.duty_curve(0.8, 0.6, 1.7, 0.26)
    t, off = (g.air_cooler(0.8, 0.6, 1, 0, 1.7, 0.26, fouling_factor=b) for b in (1, 1 - 1e-6))
    assert t.air_outlet == pytest.approx(1 - 2 * q + q * q)
    assert g.least_difference(0.6, 0.7) == pytest.approx(1 - 0.6 - 0.7 + 0.42)
    ratio = (off.air_between - t.air_between) / (off.air_outlet - t.air_outlet)
    assert g.section_error_ratio(q) == pytest.approx(ratio, rel=1e-5)
    assert g.section_error_ratio([0, 0.5]) == pytest.approx([0.5, 1])


def test_water_in_series_is_equations_21_and_22():
    q, w = g.duty_curve(0.8, 0.6, 1.7, 0.26), 0.26 * 0.8 / 0.6
    t = g.air_cooler(0.8, 0.6, 150, 20, 1.7, 0.26, "series")
    shared, below = q * (2 - q * (1 + w)), 1 - q * q * w
    assert t.air_outlet == pytest.approx(((1 - q) ** 2 * 150 + shared * 20) / below)
    assert t.first_water_outlet == pytest.approx((w * shared * 150 + (1 - q * w) ** 2 * 20) / below)
    assert t.air_outlet == pytest.approx(150 - 130 * g.duty_curve(0.8, 0.6, 2 * 1.7, 0.26))


def test_a_heating_section_balances_its_own_water():
    t = g.air_cooler(1, 1, 150, 20, 1.7, 0.26, "heating", heating_inlet=40)
    assert 0.26 * (150 - t.air_between) == pytest.approx(0.2 * (t.first_water_outlet - 40))
    assert 0.26 * (t.air_between - t.air_outlet) == pytest.approx(t.second_water_outlet - 20)


@pytest.mark.parametrize("limit", [np.inf, 4e-4])
def test_fouling_is_deposition_less_removal(limit):
    interval = g.cleaning_interval(0.8, 1000, 2e-11, limit)
    grown = solve_ivp(lambda _, r: 2e-11 * (1 - r / limit), (0, interval), [0], rtol=1e-9, atol=1e-15)
    assert g.fouling_resistance(grown.t, 2e-11, limit) == pytest.approx(grown.y[0])
    assert grown.y[0, -1] == pytest.approx(1 / 800 - 1 / 1000)
    assert g.fouling_factor(grown.y[0, -1], 1000) == pytest.approx(0.8)


def test_a_deposit_that_levels_off_early_needs_no_cleaning():
    assert g.cleaning_interval(0.8, 1000, 2e-11, 2e-4) == np.inf


@pytest.mark.parametrize(
    "relation",
    [
        lambda x: g.conductance_ratio(x, 2 * x, plugged=x / 4, hot_share=x, hot_exponent=x, fouling_factor=x),
        lambda x: g.property_factor(x, 2 * x, 1.1) * g.plugged_loss_factor(x) * g.flow_limits(3e4, x)[0],
        lambda x: g.duty_curve(3 * x, x, 1.5, 0.5, "cross, hot mixed", 2),
        lambda x: g.air_cooler(x, 1, 420, 290, 1.7, 0.26, "series", air_properties=lambda t: t / 350)[1],
        lambda x: g.surface_condition(420, 330 + x, 290, 320, 1.5, "cross"),
        lambda x: g.surface_condition_error(420, 330 + x, 290, 320, x),
        lambda x: g.outlet_error(x, 1.2, 0.1) * g.section_error_ratio(x) * g.least_difference(x, x),
        lambda x: g.fouling_factor(g.fouling_resistance(1e7 * x, 2e-11), 1000),
        lambda x: g.cleaning_interval(x, 1000, 2e-11, 1e-3),
    ],
)
def test_symbols_give_the_same_value_and_its_slope(relation):
    x = casadi.SX.sym("x")
    y = relation(x)
    value, slope = map(float, casadi.Function("f", [x], [y, casadi.gradient(y, x)])(0.7))
    below, at, above = relation(0.7 + np.array([-1e-5, 0, 1e-5]))
    assert value == pytest.approx(at)
    assert slope == pytest.approx((above - below) / 2e-5, rel=1e-5)


@pytest.mark.parametrize("against", ["hot", "cold"])
def test_the_plot_draws_the_curves_on_the_axes_given(against):
    from matplotlib.figure import Figure

    ax = Figure().subplots()
    assert g.plot_duty_curves(1.7, 0.26, "cross", against=against, other_flows=[0.5, 1], ax=ax) is ax
    flows, duties = ax.lines[0].get_data()
    point = (flows, 0.5) if against == "hot" else (0.5, flows)
    assert len(ax.lines) == 2
    assert duties == pytest.approx(g.duty_curve(*point, 1.7, 0.26, "cross"))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: g.conductance_ratio(0, 1), "hot_flow must be positive"),
        (lambda: g.conductance_ratio("half", 1), "must be a number"),
        (lambda: g.conductance_ratio(1, 1, plugged=1), "plugged must be"),
        (lambda: g.conductance_ratio(1, 1, hot_share=0.8, wall_share=0.3), r"hot_share \+ wall_share"),
        (lambda: g.conductance_ratio(1, 1, tube_side="cool"), "tube_side"),
        (lambda: g.air_cooler(1, 1, 420, 290, 1.7, 0.26, "serial"), "Did you mean 'series'"),
        (lambda: g.air_cooler(1, 1, 420, 290, 1.7, 0.26, "heating"), "heating_inlet"),
        (lambda: g.surface_condition(420, 430, 290, 300, 1), "hot_inlet − hot_outlet"),
        (lambda: g.surface_condition(420, 320, 290, 350, 1, "parallel"), "at most"),
        (lambda: g.surface_condition(420, [330, 280], 290, 300, 1), r"index 1 .* 1\.0769, .* Check the thermometers"),
        (lambda: g.outlet_temperatures(0.9, 3, 423, 293), "duty × hot_over_cold is 2.7"),
        (lambda: g.conductance_ratio(1, 1, hot_limits=5), "hot_limits must be two"),
        (lambda: g.flow_limits(1e5, 1, (1e6, 1e4)), "reynolds_limits must be two rising"),
        (lambda: g.plot_duty_curves(1.7, 0.26, span=2), "span must be two"),
        (lambda: g.air_cooler(1, 1, 420, 290, 1.7, 0.26, air_properties=1.1), "air_properties must be a function"),
        (lambda: g.fouling_resistance(pint.Quantity(90, "day"), 1e-11), "time must be a number in SI"),
        (lambda: g.cleaning_interval(1.2, 1000, 1e-11), "least_factor"),
    ],
)
def test_bad_input_says_what_is_wrong(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_the_cooler_takes_a_list_of_design_ratios():
    duties = np.array([ht.effectiveness_from_NTU(1.75, ratio) for ratio in (0.26, 0.3)])
    assert g.air_cooler(1, 1, 420, 290, 1.75, [0.26, 0.3]).air_outlet == pytest.approx(290 + 130 * (1 - duties) ** 2)
