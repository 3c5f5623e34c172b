"""The general engine, its coefficients, and the two searches."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

from cyclesim import InputError, RangeWarning, SolveError
from cyclesim.networks import simple_gas_turbine
from cyclesim.networks.gorbov import cycle_coefficients, direct_search, general_engine, published_search

EVERYTHING = {
    "pr": 25, "intercoolers": 3, "reheats": 2, "inlet_cooler_T": "5 degC", "final_cooler": True, "air_bleed": 0.02,
    "cooling_air": 0.05, "gas_bleed": 0.04, "combustor_steam": 0.03, "combustor_water": 0.01, "last_turbine_pr": 1.3,
}  # fmt: skip
SIZES = ("regenerator.tubes", "regenerator.tubes_across", "regenerator.pass_length")


def test_every_part_of_the_general_engine_does_its_job():
    result = general_engine(**EVERYTHING).solve()
    air = result["air.m"]
    assert result["plant.power"] == pytest.approx(16e6)
    assert [result[f"compressor{n}.pr"] for n in (1, 2, 3, 4)] == pytest.approx([25**0.25] * 4)
    assert result["compressor1.inlet.T"] == pytest.approx(278.15)
    assert result["compressor4.inlet.T"] == pytest.approx(result["regenerator.cold_inlet.T"]) == 303.15
    assert result["turbine3.inlet.T"] == pytest.approx(1273.15)
    assert result["bled_air.m"] == pytest.approx(0.02 * air)
    assert result["regenerator.cold_inlet.m"] == pytest.approx(0.93 * air)
    assert result["combustor1.inlet.m"] == pytest.approx(0.97 * air)
    gas = 1.02 * air + sum(result[f"fuel{n}.m"] for n in (1, 2, 3))
    assert result["stack.m"] == pytest.approx(0.96 * gas)
    assert result["last_turbine.inlet.T"] == result["regenerator.hot_outlet.T"]


@pytest.mark.parametrize(
    "layout",
    [
        {"reheats": 1},
        {"pr": 8, "last_turbine_pr": 1.5},
        {"pr": 12, "intercoolers": 1, "cooler_water": 0.02},
        EVERYTHING,
    ],
)
def test_37_follows_the_full_cycle(layout):
    engine = general_engine(**layout)
    full, coefficients = engine.solve()["plant.efficiency"], cycle_coefficients(engine)
    assert coefficients.regenerated_efficiency(0.85, 0.02, 0.02) == pytest.approx(full, rel=0.04)
    assert coefficients.regenerated_efficiency(0.85, 0.02, 0.02, "fuel flow") == pytest.approx(full, rel=0.025)


def test_C_t_is_9_with_coolprops_enthalpies():
    def rise(fluid, T=1273.15):
        return PropsSI("Hmolar", "T", T, "P", 100, fluid) - PropsSI("Hmolar", "T", 298.15, "P", 100, fluid)

    warming = rise("CO2") + 2 * rise("Water") - 2 * rise("O2") - rise("Methane", 288.15)
    assert cycle_coefficients(general_engine()).C_t == pytest.approx(1 / (1 - warming / 802.6e3), rel=3e-4)


def test_C_p_is_the_slope_of_the_power():
    engine = general_engine(power="free").set({"air.m": 70, "shaft.efficiency": 0.98})
    plain = engine.copy().set({"regenerator.bypassed": True}).solve()
    slope = plain.derivative("plant.power", "exhaust.pr") * plain["exhaust.pr"] / plain["plant.power"]
    assert cycle_coefficients(engine).C_p == pytest.approx(slope, rel=0.02)


def test_the_published_search_agrees_with_a_scan():
    engine = general_engine()
    with pytest.warns(RangeWarning, match=r"efficiency of 0\.38\d, not 0\.4"):
        best = published_search(engine, 0.4)
        beside = best.effectiveness + np.array([-0.01, 0.01])
        masses = [published_search(engine, 0.4, effectiveness=e).mass for e in beside]
    assert best.mass < min(masses)
    line = [cycle_coefficients(engine.set({"compressor1.pr": pr})) for pr in np.linspace(4.5, 6.5, 9)]
    allowed = max(point.allowed_loss(best.effectiveness, 0.4 / point.efficiency) for point in line)
    assert allowed <= best.loss < allowed + 1e-4


@pytest.mark.parametrize("sizing", [{}, {"plant.power": "free", "air.m": 30}])
def test_a_published_design_does_in_the_full_cycle_about_what_was_meant(sizing):
    engine = general_engine(intercoolers=1).set(sizing | {"regenerator.diameter": "18 mm"})
    design = published_search(engine, "42 %", form="fuel flow")
    built = engine.set(design.settings).solve()
    assert design.bundle.tubes.diameter == pytest.approx(0.018)
    assert built["regenerator.mass"] == pytest.approx(design.mass)
    assert built["compressor2.pr"] ** 2 == pytest.approx(design.pr)
    assert built["air.m"] == pytest.approx(design.air_flow, rel=0.025)
    assert built["regenerator.effectiveness"] == pytest.approx(design.effectiveness, abs=0.012)
    assert built["regenerator.cold_loss"] == pytest.approx(design.cold_loss, rel=0.05)
    assert built["regenerator.hot_loss"] == pytest.approx(design.hot_loss, rel=0.05)
    assert built["plant.efficiency"] == pytest.approx(0.42, rel=0.03)


def test_the_direct_optimum_is_also_the_best_over_the_sizes_themselves():
    engine = general_engine()
    best = direct_search(engine, 0.39)
    assert best["plant.efficiency"] == pytest.approx(0.39)
    assert engine.solve()["compressor1.pr"] == 6

    with pytest.warns(RangeWarning, match="In the full cycle"):
        engine.set(published_search(engine, 0.41).settings)
    bounds = {path: (best[path] / 3, best[path] * 3) for path in ("compressor1.pr", *SIZES)}
    other = engine.optimize(minimize="regenerator.mass", vary=bounds, subject_to={"plant.efficiency": (0.39, None)})
    assert other["regenerator.mass"] == pytest.approx(best["regenerator.mass"], rel=1e-4)
    for pr in (best["compressor1.pr"] - 0.5, best["compressor1.pr"] + 0.5):
        assert direct_search(engine, 0.39, pr=pr)["regenerator.mass"] > best["regenerator.mass"]


def test_a_limit_on_size_costs_mass():
    free = direct_search(general_engine(), 0.39)
    narrow = direct_search(general_engine(), 0.39, subject_to={"regenerator.width": (None, "5 m")})
    assert free["regenerator.width"] > narrow["regenerator.width"] == pytest.approx(5)
    assert narrow["regenerator.mass"] > free["regenerator.mass"]


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: general_engine(intercoolers=-1), InputError, "intercoolers is a whole number"),
        (lambda: general_engine(pr=0.5), InputError, "above 1"),
        (lambda: general_engine(air_bleed=5), InputError, "air_bleed is a share"),
        (lambda: general_engine(air_bleed=0.5, cooling_air=0.5), InputError, "no air"),
        (lambda: general_engine(cooler_water=0.01), InputError, "needs a cooler"),
        (lambda: cycle_coefficients(simple_gas_turbine()), InputError, "general_engine"),
        (lambda: cycle_coefficients(general_engine(pr=30)), InputError, "no heat to regenerate"),
        (lambda: published_search(general_engine(), 40), InputError, "between 0 and 1"),
        (lambda: published_search(general_engine(), 0.2), InputError, "needs no regenerator"),
        (lambda: published_search(general_engine(), 0.6), SolveError, "No regenerator gives"),
        (lambda: published_search(general_engine(), 0.4, effectiveness=0.6), SolveError, "at most 0.600"),
        (lambda: published_search(general_engine(), 0.4, pr=(9, 4)), InputError, "wrong order"),
        (lambda: published_search(general_engine(), 0.4, vary={"diameter": (1, 2)}), InputError, "regenerator.diam"),
        (lambda: published_search(general_engine(), 0.4, passes=[]), InputError, "passes is empty"),
        (lambda: direct_search(general_engine(), 0.6, pr=6), SolveError, "infeasible"),
    ],
)
def test_bad_input(call, error, message):
    with pytest.raises(error, match=message):
        call()
