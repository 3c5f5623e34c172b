"""One design for many operating cases."""

import json
import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pytest

from benchmarks.freezing_gradients import PROBLEMS, gradient_error
from cyclesim import InputError, SolveError, SpecificationError, load

CASES = Path(__file__).parents[1] / "cases" / "studies"
NO_LAW = {"turbine.pr": "design"}
"""With that the frozen cycle keeps its closed forms."""


def reference(name):
    record = json.loads((CASES / f"{name}.json").read_text())
    return load(CASES / f"{name}.toml"), *record["optimize"].values()


@pytest.mark.parametrize("name", [pytest.param("optimize-cgam", marks=pytest.mark.slow), "optimize-seasons"])
def test_optima_are_those_of_independent_scripts(name):
    net, run = reference(name)
    best = pickle.loads(pickle.dumps(net.optimize(**run["call"])))
    assert best.objective == pytest.approx(run["objective"], rel=1e-6)
    assert {path: best[path] for path in run["expect"]} == pytest.approx(run["expect"], rel=1e-3)
    for case, expect in run.get("cases", {}).items():
        assert {path: best.cases[case][path] for path in expect} == pytest.approx(expect, rel=1e-3)
    assert best.warnings == []


@pytest.mark.parametrize(
    "name", [name if "gas turbine" in name else pytest.param(name, marks=pytest.mark.slow) for name in PROBLEMS]
)
def test_gradients_through_the_freezing_agree_with_central_differences(name):
    assert gradient_error(*PROBLEMS[name]()) < 1e-4


@pytest.mark.slow
def test_each_case_chooses_for_itself_on_any_workers(brayton, brayton_power):
    """A frozen compressor without a map takes any ratio, so each case finds the textbook's for the most work."""
    firing = {"cool": 1000, "hot": 1400}
    cases = {
        name: {"weight": T, "set": {"heater.outlet.T": T}, "vary": {"turbine.pr": (2, 20)}}
        for name, T in firing.items()
    }
    brayton.define("work", "total(plant.power)")
    question = {"maximize": "work - 1e7 * air.m**2", "vary": {"air.m": (1, 100)}, "cases": cases}
    best = brayton.optimize(**question)
    ratios = {name: (0.85 * 0.9 * T / 300) ** (7 / 4) for name, T in firing.items()}
    work = sum(T * brayton_power(ratios[name], T) for name, T in firing.items())
    assert {name: case.varied["turbine.pr"] for name, case in best.cases.items()} == pytest.approx(ratios, rel=1e-4)
    assert (best["air.m"], best["work"]) == pytest.approx((work / 2e7, work**2 / 2e7), rel=1e-5)
    assert best.tables()["formulas"]["value"]["work"] == best["work"]
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        for where in ({"workers": 2}, {"executor": pool}):
            assert brayton.optimize(**question, **where).objective == pytest.approx(best.objective, rel=1e-10)


def test_a_total_can_be_limited_and_traded(brayton, brayton_power):
    cases = {T: {"weight": 2, "off_design": NO_LAW, "set": {"heater.outlet.T": T}} for T in (1100, 1300)}
    work, question = 4 * brayton_power(8), {"minimize": "air.m", "vary": {"air.m": (1, 5)}, "cases": cases}
    best = brayton.optimize(**question, subject_to={"total(plant.power)": (3e6, None)})
    assert best.objective == pytest.approx(3e6 / work)
    curve = brayton.trade_off(**question, maximize="total(plant.power)", points=3)
    np.testing.assert_allclose(curve[["total(plant.power)", "air.m"]], np.outer([5, 3, 1], [work, 1]))


@pytest.mark.slow
def test_a_case_that_cannot_be_met_steers_the_search(brayton):
    """The heater cannot cool, so firing to 450 K needs a small ratio; the start and most of the box fail."""
    cases = {"idle": {"off_design": NO_LAW, "set": {"heater.outlet.T": 450}}}
    question = {"vary": {"compressor.pr": (3.2, 28)}, "cases": cases}
    best = brayton.optimize(maximize="plant.power", **question)
    assert best["compressor.pr"] == pytest.approx((1 + 0.85 * 0.5) ** 3.5, rel=1e-4)
    assert "edge of what solves" in best.warnings[0] and "case 'idle'" in best.warnings[0]


def test_an_infeasible_case_is_named(brayton):
    cases = {"peak": {"off_design": NO_LAW, "subject_to": {"plant.power": ("1 MW", None)}}}
    with pytest.raises(SolveError, match=r"plant.power is .* in the case 'peak' but must be at least"):
        brayton.optimize(minimize="air.m", vary={"air.m": (1, 2)}, cases=cases)


def test_an_overfixed_case_is_named(brayton):
    with pytest.raises(SpecificationError, match=r"In the case 'peak'.*plant.power"):
        brayton.optimize(minimize="air.m", vary={"air.m": (1, 2)}, cases={"peak": {"set": {"plant.power": 1e5}}})


@pytest.mark.parametrize(
    ("goal", "cases", "message"),
    [
        ("total(air.m)", None, "Give them as cases="),
        ("air.m + heatr.Q", None, "In the formula.*Did you mean 'heater'"),
        ("air.m", {}, "a table for each case"),
        ("air.m", {"a": {"wieght": 1}}, "In the case 'a'.*Did you mean 'weight'"),
        ("air.m", {"a": {"weight": -1}}, "at least 0"),
        ("air.m", {"a": {"off_design": "load"}}, "no off-design table"),
        ("air.m", {"a": {"set": {"air.T": "3 bar"}}}, "In the case 'a'.*not a unit of temperature"),
        ("air.m", {"a": {"vary": {"air.T": (300, 280)}}}, "wrong order"),
        ("air.m", {"a": {"subject_to": {"total(air.m)": 3}}}, "subject_to of the design"),
    ],
)
def test_bad_cases_are_refused(brayton, goal, cases, message):
    with pytest.raises(InputError, match=message):
        brayton.optimize(minimize=goal, vary={"air.m": (1, 2)}, cases=cases)
