from dataclasses import replace
from math import exp, log

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from scipy.optimize import brentq

import cyclesim
from cyclesim import InputError, Network, SolveError
from cyclesim.components import Condenser, Sink, Source
from cyclesim.components.relations.laskowski import TubeBundle, fit_relation, generic_relation, rate_condenser

MODELS = ["beckman", "four-coefficient", "three-coefficient"]
BUNDLE = TubeBundle(tubes=13800, length=9, outer_diameter=0.03, inner_diameter=0.028, wall_conductivity=110)
AWAY = {"water.T": 296.0, "water.m": 7400.0, "steam.m": 105.0}


def rated(water_T=290.15, water_flow=7995.0, steam_flow=123.0, bundle=BUNDLE):
    return rate_condenser(bundle, water_T, water_flow, steam_flow=steam_flow, steam_enthalpy=2396e3)


def frozen(settings=None, ttd=None, **given):
    """By default designed at the tube model's own reference point."""
    reference = rated()
    net = Network().add(
        Source("steam", fluid="water", h=2396e3, m=123),
        Source("water", fluid="water", T=290.15, p=1e5, m=7995),
        Condenser("condenser", ttd=ttd or float(reference.steam_T - reference.water_outlet_T), **given),
        Sink("hotwell"),
        Sink("river"),
    )
    net.connect("steam", "condenser.hot", "hotwell").connect("water", "condenser.cold", "river")
    return net.off_design(net.solve(), settings)


def fitted(model):
    runs = rated(*np.meshgrid([283.0, 290.0, 298.0], [6000.0, 8000.0, 10500.0], [70.0, 110.0, 150.0]))
    return fit_relation(model, runs, rated())


def test_the_tube_model_acts_as_it_does_alone():
    result = frozen(AWAY, relation=BUNDLE).solve()
    assert result["hotwell.T"] == pytest.approx(rated(*AWAY.values()).steam_T, abs=0.01)


def test_plugged_tubes_are_a_smaller_bundle():
    result = frozen({"condenser.plugged": 0.2}, relation=BUNDLE).solve()
    assert result["hotwell.T"] == pytest.approx(rated(bundle=replace(BUNDLE, tubes=0.8 * 13800)).steam_T, abs=0.01)


def test_slow_water_in_the_tubes_draws_a_warning():
    (warning,) = frozen({"water.m": 1000, "steam.m": 20}, relation=BUNDLE).solve().warnings
    assert "Dittus–Boelter" in warning


@pytest.mark.parametrize("model", MODELS)
def test_an_unscaled_relation_is_met_exactly(model):
    fit = fitted(model)
    result = frozen(AWAY, ttd=8, relation=fit, scale_relation=False).solve()
    assert result["river.T"] == pytest.approx(fit.relation.outlet_temperature(296, result["hotwell.T"], 7400), abs=1e-5)


@pytest.mark.parametrize("model", MODELS)
def test_a_scaled_relation_meets_any_design_point(model):
    assert frozen(ttd=8, relation=fitted(model)).solve()["condenser.ttd"] == pytest.approx(8)


@pytest.mark.parametrize("relation", [None, BUNDLE, *MODELS])
def test_fouling_takes_its_share_of_ua(relation):
    net = frozen(relation=relation)
    clean, fouled = net.solve(), net.set({"condenser.fouling_factor": 0.8}).solve()
    assert fouled["condenser.UA"] / clean["condenser.UA"] == pytest.approx(0.8, abs=0.025)
    assert fouled["steam.p"] > clean["steam.p"]


def test_by_default_only_the_water_film_follows_its_flow():
    net = frozen(property_correction=False)
    design, result = net.solve(), net.set({"water.m": 0.6 * 7995, "steam.m": 6}).solve()
    UA = design["condenser.UA"] / (0.5 + 0.5 / 0.6**0.8)
    capacity = 0.6 * 7995 * PropsSI("C", "T", 290.5, "P", 1e5, "Water")
    assert result["condenser.effectiveness"] == pytest.approx(1 - exp(-UA / capacity), rel=1e-4)
    assert result.warnings == []


@pytest.mark.parametrize("name", ["UA", "ttd", "effectiveness"])
def test_fixing_a_governed_quantity_sets_the_relation_aside(name):
    net = frozen({f"condenser.{name}": "design"}, relation="beckman")
    design, result = net.solve(), net.set({"water.T": 273.4}).solve()
    assert result[f"condenser.{name}"] == pytest.approx(design[f"condenser.{name}"])


@pytest.mark.parametrize("model", MODELS)
def test_a_bare_name_stays_near_the_tube_model(model):
    result = frozen(AWAY, relation=model).solve()
    assert result["hotwell.T"] == pytest.approx(rated(*AWAY.values()).steam_T, abs=0.3)


@pytest.mark.parametrize("ttd", [0.5, 4.0, 15.0])
@pytest.mark.parametrize("model", MODELS)
def test_a_generic_relation_touches_the_model_that_it_states(model, ttd):
    def stated_outlet(t_in, t_steam, flow):
        def miss(t_out):
            water = (flow / 8000) ** 0.8 * (70 + (t_in + t_out) / 2) / (70 + 21)
            steam = (flow * (t_out - t_in) / (8000 * 8)) ** (-1 / 3) * (70 + t_steam) / (95 + ttd)
            units = log((8 + ttd) / ttd) * 8000 / flow / (0.5 / water + 0.1 + 0.4 / steam)
            return t_steam - t_out - (t_steam - t_in) * exp(-units)

        return brentq(miss, t_in + 1, t_steam, xtol=1e-13)

    relation = generic_relation(model, 290.15, 298.15, 298.15 + ttd, 8000, steam_share=0.4, wall_share=0.1)
    steps = [(0, 0, 0), (1e-3, 0, 0), (0, 1e-3, 0), (0, 0, 1)]
    for step in steps[:3] if model == "three-coefficient" else steps:
        t_in, t_steam, flow = np.add((17, 25 + ttd, 8000), step)
        ours = relation.outlet_temperature(t_in + 273.15, t_steam + 273.15, flow) - 273.15
        assert ours == pytest.approx(stated_outlet(t_in, t_steam, flow), abs=2e-7)


def test_beckmans_law_says_where_it_breaks_down():
    net = frozen(relation="beckman")
    assert "nears 0 °C" in net.set({"water.T": "3 degC"}).solve().warnings[0]
    with pytest.raises(SolveError, match="nears 0 °C"):
        net.set({"water.T": "0.2 degC"}).solve()
    with pytest.raises(SolveError, match="beckman relation does not hold here"):
        net.set({"water.T": "17 degC", "water.m": 2000}).solve()


@pytest.mark.parametrize("choose", [lambda: BUNDLE, lambda: "Four coefficient", lambda: fitted("beckman")])
def test_the_relation_is_kept_in_a_file(choose, tmp_path):
    net = frozen(AWAY, relation=choose())
    net.save(tmp_path / "frozen.toml")
    assert cyclesim.load(tmp_path / "frozen.toml").solve()["steam.p"] == pytest.approx(net.solve()["steam.p"])


@pytest.mark.parametrize(
    ("relation", "message"),
    [("bekman", "Did you mean 'beckman'"), ("tubes", "give tubes, length"), (3, "a name such as"), ({}, "`model`")],
)
def test_a_bad_relation_is_refused(relation, message):
    with pytest.raises(InputError, match=f"condenser.relation.*{message}"):
        Condenser("condenser", relation=relation)


def test_a_fitted_relation_warns_outside_the_flows_that_its_form_follows():
    (warning,) = frozen({"water.m": 0.5 * 7995}, relation=fitted("beckman")).solve().warnings
    assert "water flow is 0.5 of the reference" in warning


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("point", [(303, 7400, 105), (279, 5000, 160), (279, 11500, 123)])
def test_a_relation_by_name_is_within_a_kelvin_of_the_tubes_or_warns(model, point):
    """The shares are those of the tubes. They differ from the generic condenser by up to 0.3 K themselves."""
    result = frozen(dict(zip(AWAY, point, strict=True)), relation=model, hot_share=0.46, wall_share=0.03).solve()
    error = abs(result["hotwell.T"] - rated(*point).steam_T)
    assert error > 0.7 if result.warnings else error < 1.3


def test_the_tubes_warn_of_steam_too_dense_for_nusselts_film():
    (warning,) = frozen({"water.T": 575, "water.p": 150e5, "steam.h": 2.7e6}, relation=BUNDLE).solve().warnings
    assert "of its liquid's density" in warning
