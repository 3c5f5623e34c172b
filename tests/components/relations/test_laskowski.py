import pickle
import runpy
import tomllib
from dataclasses import astuple, replace
from math import exp, log, pi
from pathlib import Path
from types import SimpleNamespace

import casadi
import ht
import numpy as np
import pandas as pd
import pint
import pytest
import tomli_w
from CoolProp.CoolProp import PropsSI
from scipy.optimize import curve_fit

from cyclesim._errors import InputError, RangeWarning, SolveError
from cyclesim.components.relations.laskowski import (
    Beckman,
    CondenserRelation,
    FourCoefficient,
    LiquidProperties,
    ThreeCoefficient,
    TubeBundle,
    condenser_effectiveness,
    fit_relation,
    generic_relation,
    rate_condenser,
)

pytestmark = pytest.mark.filterwarnings("error::cyclesim._errors.RangeWarning")

EXAMPLE = Path(__file__).parents[3] / "examples" / "laskowski_condenser.py"
BUNDLE = TubeBundle(13800, "9 m", "30 mm", "28 mm", 110, fouling=2e-5)
WATER = LiquidProperties(998.0, 1e-3, 0.6, 4184.0)
CONDENSATE = LiquidProperties(996.0, 8e-4, 0.615, 4180.0)
BECKMAN = Beckman(-0.1, 0.15, -0.4, 0.66, "30 degC", "17 degC", 8000)
FOUR = FourCoefficient(-0.5, 0.48, 0.4, 1.1, 8000)
THREE = ThreeCoefficient(-0.35, 0.33, 0.3, 8000)


@pytest.fixture(scope="module")
def paper():
    example = SimpleNamespace(**runpy.run_path(str(EXAMPLE)))
    bundle = example.condenser()
    example.runs, example.fits = example.simulate(bundle), example.fit_all(bundle)
    return example


def test_the_model_meets_the_papers_35_outlet_temperatures(paper):
    table = paper.table_2(paper.runs, paper.fits)
    assert len(table) == 35
    assert (table["model", "ours"] - table["model", "paper"]).abs().max() < 0.02
    assert table["steam", "°C"].agg(["min", "max"]).tolist() == pytest.approx([23, 37], abs=0.5)


def test_table_1(paper):
    table = paper.table_1(paper.runs)
    for column in "model", "equation (15)":
        assert (table[column, "ours"] - table[column, "paper"]).abs().max() < 0.05


@pytest.mark.parametrize(
    ("model", "printed"), [("four-coefficient", 0.73), ("beckman", 1.81), ("three-coefficient", 3.86)]
)
def test_summed_errors_are_no_larger_than_the_papers(paper, model, printed):
    assert paper.summed_errors(paper.fits).loc[model, "ours"] <= printed


def test_the_example_prints_its_tables(paper, capsys):
    paper.main()
    printed = capsys.readouterr().out
    assert "Table 2" in printed and "Power of a 200 MW unit" in printed


def test_warmer_water_costs_the_unit_power_under_each_relation(paper):
    power = paper.unit_power(paper.condenser(), paper.fits)
    assert list(power) == ["model", "four-coefficient", "three-coefficient", "beckman"]
    assert power.loc[17, "model"] == pytest.approx(200)
    assert (power.diff().dropna() < 0).all(axis=None)
    assert power.sub(power["model"], axis=0).loc[10:25].abs().max(axis=None) < 0.2
    assert power.loc[[5, 30], "model"].to_numpy() == pytest.approx([206.4, 192.8], abs=0.05)


def test_the_units_loss_of_power_is_that_of_its_last_turbine(paper):
    """At a held steam flow, the back pressure changes little but the last expansion and the first extraction."""
    net = paper.unit(paper.condenser())
    design, warm = net.solve(), net.set({"cooling_water.T": "25 degC"}).solve()
    entering = {"water_inlet_T": 298.15, "water_flow": 7995, "steam_flow": warm["condenser.hot_inlet.m"]}
    alone = rate_condenser(paper.condenser(), **entering, steam_enthalpy=warm["condenser.hot_inlet.h"])
    assert warm["condenser.hot_inlet.T"] == pytest.approx(alone.steam_T, abs=0.01)

    def last_turbine(point):
        h, s, m = (point[f"lp_turbine2.inlet.{name}"] for name in "hsm")
        return 0.985 * 0.85 * m * (h - PropsSI("H", "P", point["condenser.hot_inlet.p"], "S", s, "Water"))

    lost = design["plant.power"] - warm["plant.power"]
    assert lost == pytest.approx(last_turbine(design) - last_turbine(warm), rel=0.1)


def test_ua_is_the_sum_of_textbook_resistances():
    water_flow, wall_dT, latent = 8000, 2.0, 2.43e6
    velocity = water_flow / (998 * 6900 * pi * 0.014**2)
    nusselt = ht.turbulent_Dittus_Boelter(998 * velocity * 0.028 / 1e-3, 1e-3 * 4184 / 0.6)
    lone_tube = 0.728 * (9.80665 * 996**2 * 0.615**3 * latent / (8e-4 * 0.03 * wall_dT)) ** 0.25
    area = pi * 0.03 * 9 * 13800
    steam_flow = lone_tube * area * wall_dT / latent
    resistance = (
        1 / (nusselt * 0.6 * pi * 9 * 13800)
        + ht.R_cylinder(0.028, 0.03, 110, 9 * 13800)
        + (1 / (0.5 * lone_tube) + 2e-5) / area
    )
    assert BUNDLE.UA(water_flow, WATER, steam_flow, CONDENSATE) == pytest.approx(1 / resistance, rel=1e-3)


def test_ua_takes_symbols_for_flows_properties_and_sizes():
    x = casadi.SX.sym("x", 4)
    ua = replace(BUNDLE, length=x[0]).UA(x[1], WATER._replace(viscosity=x[2]), x[3], CONDENSATE)
    traced = casadi.Function("traced", [x], [ua])
    assert float(traced([9, 8000, 1e-3, 120])) == pytest.approx(BUNDLE.UA(8000, WATER, 120, CONDENSATE))


def test_a_rating_balances_and_is_the_same_from_either_side():
    rating = rate_condenser(BUNDLE, 290.0, 8000, steam_flow=120)
    water_in, water_out = PropsSI("H", "T", [290.0, rating.water_outlet_T], "P", 2e5, "Water")
    liquid, vapour = PropsSI("H", "T", rating.steam_T, "Q", [0, 1], "Water")
    ends = rating.steam_T - 290, rating.steam_T - rating.water_outlet_T
    heats = [8000 * (water_out - water_in), 120 * (vapour - liquid)]
    heats.append(rating.UA * (ends[0] - ends[1]) / log(ends[0] / ends[1]))
    assert heats == pytest.approx([rating.Q] * 3, rel=3e-4)
    assert astuple(rate_condenser(BUNDLE, 290.0, 8000, steam_T=rating.steam_T)) == pytest.approx(astuple(rating))


@pytest.mark.parametrize(
    ("change", "problem"),
    [
        ({"steam_flow": None}, "either steam_flow or steam_T"),
        ({"steam_T": 300}, "either steam_flow or steam_T"),
        ({"water_inlet_T": 17}, "water_inlet_T must be above 273.15 K"),
        ({"water_inlet_T": "17 degC"}, "must be a number in SI"),
        ({"water_flow": [8000, 0]}, "water_flow must be above 0"),
        ({"water_flow": [8000, 7000], "steam_flow": [1, 2, 3]}, "differ in length"),
        ({"steam_flow": None, "steam_T": 285}, "steam_T must be above water_inlet_T"),
        ({"steam_enthalpy": 2396}, "steam_enthalpy, in J/kg"),
    ],
)
def test_a_rating_refuses_bad_conditions(change, problem):
    with pytest.raises(InputError, match=problem):
        rate_condenser(BUNDLE, **{"water_inlet_T": 290, "water_flow": 8000, "steam_flow": 120} | change)


def test_a_rating_says_when_it_is_out_of_its_depth():
    with pytest.warns(RangeWarning, match="Dittus"):
        rate_condenser(BUNDLE, 290, 500, steam_flow=10)
    with pytest.raises(SolveError, match="cannot condense"):
        rate_condenser(BUNDLE, 290, 100, steam_flow=1000)
    with pytest.raises(InputError, match="inner_diameter must be less"):
        replace(BUNDLE, inner_diameter=0.031)


@pytest.mark.parametrize(
    ("relation", "outlet"),
    [
        (BECKMAN, 12 + 15 * 0.66 * (27 / 30) ** -0.1 * (12 / 17) ** 0.15 * 0.875**-0.4),
        (FOUR, 27 - (-0.5 * 12 + 0.48 * 27 + 0.4) * (1 - exp(-1.1 * 0.875))),
        (THREE, 27 - (-0.35 * 12 + 0.33 * 27 + 0.3) * 0.875),
    ],
)
def test_each_relation_is_its_printed_formula_in_celsius(relation, outlet):
    point, x = (285.15, 300.15, 7000), casadi.SX.sym("x", 3)
    assert relation.outlet_temperature(*point) == pytest.approx(outlet + 273.15, abs=1e-10)
    traced = casadi.Function("traced", [x], [relation.effectiveness(x[0], x[1], x[2])])
    assert float(traced(point)) == pytest.approx((outlet - 12) / 15)


def test_relations_say_where_they_break_down():
    with pytest.warns(RangeWarning, match="nears 0 °C"):
        BECKMAN.effectiveness(274.15, 290, 8000)
    with pytest.raises(InputError, match=r"above 273\.15 K"):
        BECKMAN.effectiveness(273.15, 290, 8000)
    with pytest.warns(RangeWarning, match="outside 0 to 1"):
        THREE.effectiveness(290, 302, 30000)


@pytest.mark.parametrize("record", [BECKMAN, FOUR, THREE, BUNDLE])
def test_records_survive_toml_and_pickle(record):
    reader = TubeBundle if record is BUNDLE else CondenserRelation
    saved = reader.from_dict(tomllib.loads(tomli_w.dumps(record.to_dict())))
    assert len({record, saved, pickle.loads(pickle.dumps(record))}) == 1


@pytest.mark.parametrize(
    ("table", "problem"),
    [
        ("beckman", "give a table"),
        ({"model": "beckmann"}, "Did you mean 'beckman'"),
        ({"model": "Three coefficient", "b1": 1}, "give b2, b3 and reference_flow too"),
        (FOUR.to_dict() | {"a5": 1}, "there is no 'a5'"),
        (FOUR.to_dict() | {"reference_flow": "3 bar"}, "reference_flow"),
        (FOUR.to_dict() | {"reference_flow": 0}, "reference_flow must be above 0"),
        (BECKMAN.to_dict() | {"reference_water_T": 17}, "reference_water_T must be above 273.15 K"),
        (BECKMAN.to_dict() | {"reference_effectiveness": 66}, "between 0 and 1"),
    ],
)
def test_a_bad_table_of_coefficients_names_its_place(table, problem):
    with pytest.raises(InputError, match=rf"^condenser\.relation: .*{problem}"):
        CondenserRelation.from_dict(table, "condenser.relation")


def readings(relation, noise=0.0):
    random = np.random.default_rng(0)
    inlet, flow = random.uniform(283, 298, 30), random.uniform(6000, 10000, 30)
    steam = inlet + random.uniform(8, 16, 30)
    outlet = relation.outlet_temperature(inlet, steam, flow) + random.normal(0, noise, 30)
    return pd.DataFrame({"water_inlet_T": inlet, "steam_T": steam, "water_flow": flow, "water_outlet_T": outlet})


@pytest.mark.parametrize("relation", [BECKMAN, FOUR, THREE])
def test_a_fit_recovers_the_relation_and_is_the_least_squares_one(relation):
    exact = fit_relation(relation.model, readings(relation))
    assert exact.rms_error < 1e-7
    assert exact.relation.effectiveness(280, 299, 11000) == pytest.approx(relation.effectiveness(280, 299, 11000))

    noisy, count = readings(relation, noise=0.05), 3 if relation is THREE else 4
    start, fixed = astuple(relation)[:count], astuple(relation)[count:]

    def outlet(inputs, *coefficients):
        return type(relation)(*coefficients, *fixed).outlet_temperature(*inputs)

    *inputs, measured = noisy.to_numpy().T
    best, _ = curve_fit(outlet, inputs, measured, p0=start)
    assert fit_relation(relation.model, noisy).residuals == pytest.approx(measured - outlet(inputs, *best), abs=1e-5)


def test_a_plants_file_may_give_pressure_and_its_own_units(tmp_path):
    si = readings(FOUR)
    log_sheet = {
        "shift": "night",
        "Water_inlet_T [°C]": si.water_inlet_T - 273.15,
        "water_outlet_T [°C]": si.water_outlet_T - 273.15,
        "water_flow [t/h]": si.water_flow * 3.6,
        "steam_p [kPa]": PropsSI("P", "T", si.steam_T.to_numpy(), "Q", 0, "Water") / 1e3,
    }
    pd.DataFrame(log_sheet).to_csv(tmp_path / "log.csv", index=False)
    fit = fit_relation("four-coefficient", tmp_path / "log.csv")
    assert astuple(fit.relation)[:3] == pytest.approx(astuple(FOUR)[:3], rel=1e-4)


@pytest.mark.parametrize(
    ("spoil", "problem"),
    [
        (lambda table: table[:3], "needs at least 4"),
        (lambda table: table[:0], "needs at least 4"),
        (lambda table: table.assign(water_flow=8000), "water flow does not vary"),
        (lambda table: table.assign(steam_T=table.water_inlet_T + 16), "steam temperature does not vary"),
        (lambda table: table.drop(columns="steam_T"), "'steam_T' or 'steam_p'"),
        (lambda table: table.assign(water_inlet_T=17), r"row 0, column 'water_inlet_T'.*\[degC\]"),
        (lambda table: table.assign(steam_T=table.steam_T.mask(table.index == 4)), "row 4.*empty"),
        (lambda table: table.assign(steam_T=table.steam_T.mask(table.index == 4, 280)), "row 4.*warmer"),
    ],
)
def test_readings_that_cannot_be_fitted_say_why(spoil, problem):
    with pytest.raises(InputError, match=problem):
        fit_relation("four-coefficient", spoil(readings(FOUR)))


def noisy_readings(flows, loads):
    """Of a condenser with ε = 1 − exp(−(m₀/m)^0.6), read to 0.15 K and 0.4 %."""
    random = np.random.default_rng(0)
    inlet_T, flow, load = (random.uniform(*ends, 40) for ends in ((283, 298), flows, loads))
    rise = 8 * load * 8000 / flow
    steam_T = inlet_T + rise / (1 - np.exp(-((8000 / flow) ** 0.6)))
    exact = {"water_inlet_T": inlet_T, "water_outlet_T": inlet_T + rise, "steam_T": steam_T, "water_flow": flow}
    return pd.DataFrame(exact) + random.normal(0, [0.15, 0.15, 0.15, 32], (40, 4))


@pytest.mark.parametrize(
    ("model", "loads", "message"),
    [
        ("beckman", (0.5, 1.1), "water flow by 0.[345] %.*three-coefficient"),
        ("four-coefficient", (0.5, 1.1), "water flow by 0.[345] %.*three-coefficient"),
        ("three-coefficient", (1, 1), "steam temperature by 0.[12]. K.*other loads"),
    ],
)
def test_a_fit_to_noise_draws_a_warning(model, loads, message):
    with pytest.warns(RangeWarning, match=message):
        fit_relation(model, noisy_readings((8000, 8000), loads))


@pytest.mark.filterwarnings("error")
def test_varied_readings_draw_none_however_their_headings_are_joined():
    fit_relation("three-coefficient", noisy_readings((8000, 8000), (0.5, 1.1)))
    readings = noisy_readings((6000, 10000), (0.5, 1.1)).rename(columns=lambda name: name.replace("_", " ").title())
    assert fit_relation("four-coefficient", readings).rms_error < 0.25
    with pytest.raises(InputError, match=r"no column 'water_flow'\. Add it.* 'Steam T'"):
        fit_relation("beckman", readings.drop(columns="Water Flow"))


def test_lists_serve_as_arrays():
    relation = ThreeCoefficient(-0.5, 0.5, 0, 8000)
    assert relation.outlet_temperature([290, 292], 300, [8000, 4000]) == pytest.approx([295, 298])
    assert relation.effectiveness([290, 292], (300, 300), [8000, 4000]) == pytest.approx([0.5, 0.75])
    assert condenser_effectiveness([1, 2], 1) == pytest.approx([1 - exp(-1), 1 - exp(-2)])
    bundle, water = TubeBundle(13800, 9, 0.03, 0.028, 110), LiquidProperties([1000], [1e-3], [0.6], [4180])
    assert bundle.water_reynolds([8000], water) == pytest.approx([4 * 8000 / 6900 / (pi * 0.028e-3)])
    assert bundle.UA([8000, 7000], water, [123, 100], water).shape == (2,)


def test_a_generic_condenser_whose_effectiveness_ignores_the_flow():
    relation = generic_relation("four-coefficient", 290, 298, 302, 8000, steam_share=0, flow_exponent=1)
    assert relation.outlet_temperature(290, 302, [6000, 8000, 10000]) == pytest.approx(298, abs=1e-4)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: generic_relation("beckman", [290, 291], 298, 302, 8000), "water_inlet_T must be one number"),
        (lambda: generic_relation("beckman", 290, 298, 302, 8000, flow_exponent=3), "flow_exponent must be from"),
        (lambda: generic_relation("beckman", 290, 298, 302, 8000, steam_share="half"), "steam_share must be a number"),
        (lambda: rate_condenser({"tubes": 100}, 290, 8000, steam_flow=123), "must be a TubeBundle"),
        (lambda: TubeBundle(100, 9, 0.03, 0.028, 110).UA(80, (1, 1, 1, 1), 1, None), "must be LiquidProperties"),
        (lambda: condenser_effectiveness([[1], [1, 2]], 1), "UA must be a number"),
        (lambda: condenser_effectiveness(pint.Quantity(1, "MW/K"), 1e6), "UA must be a number in SI"),
    ],
)
def test_arguments_of_the_wrong_kind_are_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
