"""The readings come from the closed forms of the perfect-gas cycle, not from the solver."""

import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from cyclesim import InputError, SolveError

PLANTED = {"compressor.eta_s": 0.82, "turbine.eta_s": 0.87}
MEASURED = {"compressor.outlet.T": "0.5 K", "stack.T": "2 K"}


def readings(seed=0, count=20, noise=1.0):
    random, pr = np.random.default_rng(seed), np.linspace(5, 12, count)
    rise = pr ** (2 / 7)
    return pd.DataFrame(
        {
            "compressor.pr": pr,
            "compressor.outlet.T": 300 + 300 * (rise - 1) / 0.82 + noise * random.normal(0, 0.5, count),
            "stack.T": 1200 - 1200 * 0.87 * (1 - 1 / rise) + noise * random.normal(0, 2, count),
        }
    )


def test_value_and_error_are_those_of_linear_regression(brayton):
    table = readings()
    fit = brayton.calibrate(table, fit=list(PLANTED), measured=MEASURED)
    ideal_drop = 1200 * (1 - table["compressor.pr"] ** (-2 / 7))
    slope = ideal_drop @ (1200 - table["stack.T"]) / (ideal_drop @ ideal_drop)
    assert fit.values["turbine.eta_s"] == pytest.approx(slope, rel=1e-8)
    assert fit.errors["turbine.eta_s"] == pytest.approx(2 / np.linalg.norm(ideal_drop))
    np.testing.assert_allclose(fit.residuals["stack.T"], table["stack.T"] - 1200 + slope * ideal_drop, atol=1e-5)
    assert fit.chi_square == pytest.approx(((fit.residuals / [0.5, 2]) ** 2).sum(axis=None))
    assert fit.degrees_of_freedom == 38
    assert fit.warnings == [] and fit.confounded == [] and fit.outliers.empty
    assert "turbine.eta_s = 0.8" in str(fit)
    assert brayton.solve()["turbine.eta_s"] == 0.9


def test_planted_values_are_recovered_within_the_stated_errors(brayton):
    fits = [brayton.calibrate(readings(seed, 5), list(PLANTED), MEASURED) for seed in range(40)]
    misses = np.array([[(fit.values[p] - true) / fit.errors[p] for p, true in PLANTED.items()] for fit in fits])
    assert np.abs(misses).max() < 3.5
    assert misses.std() == pytest.approx(1, abs=0.2)
    assert abs(misses.mean()) < 0.3


def test_a_loss_is_found_from_zero(brayton):
    table = pd.DataFrame({"compressor.pr": [5, 10], "turbine.inlet.p [bar]": [4.8, 9.6]})
    fit = brayton.calibrate(table, ["heater.loss"], {"turbine.inlet.p": "1 %"})
    assert fit.values["heater.loss"] == pytest.approx(0.04)
    assert fit.errors["heater.loss"] == pytest.approx(0.0096 / np.sqrt(2))


def test_a_wild_value_is_flagged_alone_and_can_be_dropped(brayton):
    table = readings()
    table.loc[7, "stack.T"] += 300
    kept, dropped = (brayton.calibrate(table, list(PLANTED), MEASURED, drop_outliers=drop) for drop in (False, True))
    for fit in (kept, dropped):
        assert fit.outliers[["reading", "quantity"]].to_numpy().tolist() == [[7, "stack.T"]]
        assert "row 7, column 'stack.T'" in fit.warnings[0]
    assert kept.values["turbine.eta_s"] < 0.85
    assert abs(dropped.values["turbine.eta_s"] - 0.87) < 3 * dropped.errors["turbine.eta_s"]
    assert len(dropped.warnings) == 1


def test_parameters_that_cannot_be_told_apart(brayton):
    """The power is proportional to the flow, so at one operating point flow and efficiency stand in for each other."""
    table = pd.DataFrame({"plant.power": [2.1e5, 2.12e5, 2.09e5], "compressor.outlet.T": [590, 590.5, 589.6]})
    measured = {"plant.power": "1 kW", "compressor.outlet.T": "0.5 K"}
    fit = brayton.calibrate(table, ["air.m", "compressor.eta_s", "turbine.eta_s"], measured)
    assert fit.confounded == [("air.m", "turbine.eta_s")]
    assert "cannot tell air.m and turbine.eta_s apart" in fit.warnings[0]
    assert fit.errors["air.m"] == fit.errors["turbine.eta_s"] == np.inf
    assert fit.values["compressor.eta_s"] == pytest.approx(300 * (8 ** (2 / 7) - 1) / 290.0333, rel=1e-5)
    assert fit.errors["compressor.eta_s"] < 0.001


def test_parameters_that_can_barely_be_told_apart(brayton):
    table = readings(noise=0)[:3].drop(columns="compressor.outlet.T")
    fit = brayton.calibrate(table, ["turbine.eta_s", "heater.outlet.T"], {"stack.T": "2 K"})
    assert "can barely tell" in fit.warnings[0]
    assert abs(fit.correlations.iloc[0, 1]) > 0.9975


def test_a_parameter_without_effect(brayton):
    fit = brayton.calibrate(readings(), [*PLANTED, "air.m"], MEASURED)
    assert fit.warnings == ["No measured quantity depends on air.m, so the readings say nothing of it."]
    assert fit.values["air.m"] == pytest.approx(1) and fit.errors["air.m"] == np.inf


def test_a_model_that_does_not_fit_and_a_bound_that_holds_are_reported(brayton):
    fit = brayton.calibrate(readings(), {"compressor.eta_s": None, "turbine.eta_s": (0.89, 0.95)}, MEASURED)
    assert fit.values["turbine.eta_s"] == pytest.approx(0.89)
    assert "ended on its limit" in fit.warnings[0] and "times the stated deviations" in fit.warnings[-1]


def test_a_file_with_units_labels_and_gaps(brayton, tmp_path):
    table = readings(count=5, noise=0).drop(columns="compressor.outlet.T")
    table["stack.T [degC]"] = table.pop("stack.T") - 273.15
    table.iloc[1, 0] = table.iloc[3, 1] = np.nan
    table.assign(time=[f"0{hour}:00" for hour in range(5)]).to_csv(tmp_path / "log.csv", index=False)
    fit = brayton.calibrate(tmp_path / "log.csv", "turbine.eta_s", {"stack.T": "2 degC"})
    assert fit.values["turbine.eta_s"] == pytest.approx(0.87)
    assert fit.residuals["stack.T"].dropna().index.tolist() == ["00:00", "02:00", "04:00"]
    assert "log.csv, row 3" in fit.warnings[0]


def test_a_reading_that_does_not_solve_is_named(brayton):
    with pytest.raises(SolveError, match=r"readings, row 2: .*heater"):
        brayton.calibrate(readings(count=3).assign(**{"heater.outlet.T": [1200, 1200, 350]}), list(PLANTED), MEASURED)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"fit": []}, "it is empty"),
        ({"fit": ["compressor.eta"]}, "Did you mean"),
        ({"fit": ["compressor.pr"]}, "both fitted and set"),
        ({"measured": ["stack.T"]}, "measured is a dict"),
        ({"measured": {**MEASURED, "stack.T": 0}}, "must be above 0"),
        ({"measured": {**MEASURED, "plant.power": 1}}, "no column 'plant.power'"),
        ({"readings": readings().assign(ambient=288.0)}, "column 'ambient'"),
        ({"readings": readings().assign(**{"air.T": -5})}, "row 0: air.T is -5"),
        ({"readings": readings()[:0]}, "no row"),
    ],
)
def test_bad_input_is_refused(brayton, change, message):
    with pytest.raises(InputError, match=message):
        brayton.calibrate(**{"readings": readings(), "fit": list(PLANTED), "measured": MEASURED, **change})


def test_the_example_finds_the_worn_compressor(capsys):
    runpy.run_path(str(Path(__file__).parents[2] / "examples" / "find_degraded_machine.py"))["main"]()
    heading, compressor, turbine, outlier, _ = capsys.readouterr().out.splitlines()
    assert "simulated" in heading and "stack.T at hour 14" in outlier
    assert "now 0.84" in compressor and compressor.endswith("DEGRADED") and turbine.endswith("as new")
