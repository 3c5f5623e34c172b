"""Reconciliation and the uncertainty of a design, against VDI 2048's example, other scripts and closed forms."""

import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from cyclesim import InputError, Result, SpecificationError, load

CASES = Path(__file__).parents[1] / "cases" / "studies"
FLOWS = {"air.m": 0.03, "stack.m": 0.04}


@pytest.mark.parametrize(
    ("name", "run"), [("vdi2048", "final"), ("vdi2048", "first"), ("gas-turbine", "sound"), ("gas-turbine", "faulty")]
)
def test_reference_cases(name, run):
    file = CASES / f"reconcile-{name}.toml"
    record = json.loads(file.with_suffix(".json").read_text())
    run, tolerance = record["reconcile"][run], record["tolerance"]
    state = load(file).reconcile(run["readings"], run["measured"], run.get("fit", []), run["correlations"])
    assert (state.passed, state.degrees_of_freedom) == (run["passed"], run["degrees_of_freedom"])
    assert state.chi_square == pytest.approx(run["chi_square"], rel=tolerance["chi_square"])
    assert state.tests == pytest.approx(run["tests"], abs=tolerance["tests"])
    for path, error in run["errors"].items():
        assert state[path] == pytest.approx(run["values"][path], abs=tolerance["sigmas"] * error)
        assert state.errors[path] == pytest.approx(error, rel=tolerance["errors"])
    assert state.suspects[: "suspect" in run] == [run.get("suspect")][: "suspect" in run]
    assert bool(state.warnings) != state.passed


def test_two_meters_on_one_flow_give_their_weighted_mean(brayton, brayton_power):
    state = brayton.reconcile({"air.m": "7.2 t/h", "stack.m": 2.1, "compressor.pr": 6}, FLOWS)
    state = pickle.loads(pickle.dumps(state))
    assert isinstance(state, Result)
    assert state.adjusted == {"air.m": pytest.approx(2.036)}
    assert dict(state.errors) == pytest.approx({"air.m": 0.024, "stack.m": 0.024})
    assert state.errors["plant.power"] == pytest.approx(0.024 * brayton_power(6))
    assert state.errors["air.T"] == 0
    assert (state.chi_square, state.passed, state.suspects) == (pytest.approx(4), False, ["air.m", "stack.m"])
    assert brayton.solve()["air.m"] == 1


def test_a_default_and_a_formula_can_be_measured(brayton):
    brayton.define("kept", "turbine.inlet.p / compressor.outlet.p")
    state = brayton.reconcile({"heater.loss": 0.03, "kept": 0.95}, {"heater.loss": 0.0095, "kept": "1 %"})
    assert state["heater.loss"] == pytest.approx(0.04)


def test_what_is_neither_measured_nor_fitted_is_exact(brayton):
    state = brayton.reconcile({"stack.m": 1.1}, {"stack.m": 0.04})
    assert (state["stack.m"], state.chi_square, state.degrees_of_freedom) == (1, pytest.approx(6.25), 1)


def test_a_reading_that_has_no_solution_is_corrected_to_one(brayton):
    """The first meter has the heater cool the air, and the second is far the better."""
    state = brayton.reconcile({"heater.outlet.T": 500, "turbine.inlet.m": 1, "heater.Q": 5e5}, {
        "heater.outlet.T": 1000, "turbine.inlet.m": 0.1, "heater.Q": 10})  # fmt: skip
    assert state["heater.outlet.T"] == pytest.approx(300 + 300 * (8 ** (2 / 7) - 1) / 0.85 + 5e5 / 1004.5)


def test_a_table_is_reconciled_row_by_row(brayton, brayton_power):
    rows = {"compressor.pr": [6, 7, 8, None], "air.m": [2, None, None, 1], "stack.m": [2.1, 3, None, 1]}
    table = brayton.reconcile(pd.DataFrame(rows, index=list("abcd")), FLOWS, outputs=["plant.power"])
    power = [2.036 * brayton_power(6), 3 * brayton_power(7), np.nan, np.nan]
    np.testing.assert_allclose(table["plant.power"], power)
    np.testing.assert_allclose(table["error of air.m"], [0.024, 0.04, np.nan, np.nan])
    assert table["suspects"]["a"] == "air.m, stack.m" and "none is checked" in table["warnings"]["b"]
    assert [bool(error) for error in table["error"]] == [False, False, True, True]


def test_errors_match_the_scatter_of_noisy_readings(brayton):
    rise, count = 8 ** (2 / 7), 150
    hot, cool = 300 + 300 * (rise - 1) / 0.85, 1200 - 1080 * (1 - 1 / rise)
    true = {"air.m": 1, "compressor.outlet.T": hot, "stack.T": cool, "heater.Q": 1004.5 * (1200 - hot)}
    measured = {"air.m": 0.01, "compressor.outlet.T": 3, "stack.T": 2, "heater.Q": 5e3}
    noise = np.random.default_rng(0).normal(size=(count, 4)) * list(measured.values())
    table = brayton.reconcile(
        pd.DataFrame(noise + list(true.values()), columns=list(true)), measured, ["compressor.eta_s"]
    )
    for path in ("air.m", "compressor.eta_s"):
        assert table[path].std() == pytest.approx(table[f"error of {path}"].mean(), rel=0.15)
    assert 2 <= (~table["passed"]).sum() <= 15


def test_what_the_readings_cannot_determine_is_named(brayton):
    with pytest.raises(SpecificationError, match=r"cannot determine turbine.eta_s\.") as caught:
        brayton.reconcile(
            {"compressor.outlet.T": 590}, {"compressor.outlet.T": 1}, ["compressor.eta_s", "turbine.eta_s"]
        )
    assert caught.value.paths == ["turbine.eta_s"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"readings": {"air.m": 1}}, "stack.m is measured, but has no reading"),
        ({"readings": {"air.m": "1 bar", "stack.m": 1}}, "The reading of air.m"),
        ({"readings": {"air.m": None, "stack.m": np.nan}}, "Every meter is out"),
        ({"measured": {"air.m": 0, "stack.m": 1}}, "above 0"),
        ({"correlations": [("air.m", "air.T", 0.5)]}, "air.T has no standard deviation"),
        ({"correlations": [("air.m", "stack.m", 1.5)]}, "between -1 and 1"),
        ({"correlations": ("air.m", "stack.m", 0.5)}, "a list of"),
        ({"fit": ["turbine.eta"]}, "Did you mean"),
    ],
)
def test_bad_input_is_refused(brayton, change, message):
    with pytest.raises(InputError, match=message):
        brayton.reconcile(**{"readings": {"air.m": 1, "stack.m": 1}, "measured": FLOWS, **change})


def test_uncertainty_adds_the_inputs_variances_and_covariance(brayton, brayton_power):
    deviations = {"air.m": "1 %", "heater.outlet.T": "5 K"}
    flow, firing = 0.01 * brayton_power(8), brayton_power(8, 1205) - brayton_power(8)
    variance = flow**2 + firing**2 + 2 * 0.3 * flow * firing
    table = brayton.uncertainty(["plant.power", "air.T"], deviations, [("air.m", "heater.outlet.T", 0.3)])
    shares = [(flow**2 + 0.3 * flow * firing) / variance, (firing**2 + 0.3 * flow * firing) / variance]
    np.testing.assert_allclose(table, [[brayton_power(8), variance**0.5, *shares], [300, 0, 0, 0]])
    with pytest.raises(InputError, match="not fixed"):
        brayton.uncertainty(["plant.power"], {"stack.T": 1})
