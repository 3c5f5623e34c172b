"""Points that are solved at once get what a lone solve gives: values, errors, warnings and branch."""

import numpy as np
import pandas as pd
import pytest

from cyclesim import SolveError
from cyclesim._studies.sweeps import sweep
from cyclesim._studies.sweeps.branch import Walk
from cyclesim.components import Controller
from cyclesim.networks import simple_gas_turbine


@pytest.fixture(autouse=True)
def lone_solves(monkeypatch):
    """Counts them. The sweeps here are cut into two batches, as only far greater ones otherwise are."""
    monkeypatch.setattr(sweep, "_BATCHES", 2)
    points, step = [], Walk.step
    monkeypatch.setattr(Walk, "step", lambda walk, values, *rest: points.append(values) or step(walk, values, *rest))
    return points


def test_a_grid_agrees_with_the_closed_form_to_rounding(brayton, brayton_power, lone_solves):
    axes = {"compressor.pr": np.linspace(6, 8, 61), "heater.outlet.T": np.linspace(1100, 1300, 63)}
    table = brayton.sweep(axes, ["plant.power", "stack.T", "stack.rho"])
    expected = brayton_power(table["compressor.pr"], table["heater.outlet.T"])
    np.testing.assert_allclose(table["plant.power"], expected, rtol=1e-12)
    np.testing.assert_allclose(table["stack.rho"], 1e5 / 287 / table["stack.T"], rtol=1e-12)
    assert len(lone_solves) < len(table) / 10
    pd.testing.assert_frame_equal(brayton.sweep(axes, ["plant.power", "stack.T", "stack.rho"], workers=2), table)


def test_scattered_points_off_design_get_the_warnings_of_lone_solves(lone_solves):
    net, random = simple_gas_turbine(), np.random.default_rng(0)
    frozen = net.off_design(net.solve(), "part_load").set({"combustor.outlet.T": "design", "plant.power": "free"})
    points = pd.DataFrame({"air.T": random.uniform(180, 220, 600), "air.p": random.uniform(1e5, 1.02e5, 600)})
    table = frozen.sweep(points, ["fuel.m", "compressor.surge_margin", "warnings"])
    assert len(lone_solves) < len(table) / 3 and 50 < (table["warnings"] != "").sum() < 550
    for _, row in table[::6].iterrows():
        alone = frozen.set(row[points.columns].to_dict()).solve()
        assert row["warnings"] == " ".join(alone.warnings)
        assert row["fuel.m"] == pytest.approx(alone["fuel.m"], rel=1e-11)
        assert row["compressor.surge_margin"] == pytest.approx(alone["compressor.surge_margin"], rel=1e-9)


def test_a_bound_fails_the_points_beyond_it_and_no_others(brayton, lone_solves):
    """A Heater cannot cool."""
    compressed = 300 * (1 + (8 ** (2 / 7) - 1) / 0.85)
    table = brayton.sweep({"heater.outlet.T": np.linspace(compressed - 0.01, compressed + 0.1, 100)}, ["heater.Q"])
    np.testing.assert_array_equal(table["error"] != "", table["heater.outlet.T"] < compressed)
    assert len(lone_solves) < 20


def test_a_condition_fails_the_points_beyond_it_and_no_others(turbine, lone_solves):
    """The fuel cannot enter at less than the combustor's pressure."""
    least = turbine.solve()["combustor.inlet.p"]
    table = turbine.sweep({"fuel.p": np.linspace(0.9995 * least, 1.03 * least, 200)}, ["fuel.m"])
    failed = table["error"] != ""
    np.testing.assert_array_equal(failed, table["fuel.p"] < least)
    with pytest.raises(SolveError):
        turbine.set({"fuel.p": table["fuel.p"][failed].max()}).solve()
    assert len(lone_solves) < 30


@pytest.mark.parametrize("ratio", [3, 20])
def test_the_branch_is_kept_up_to_the_fold(brayton, brayton_power, ratio):
    fold = (0.85 * 0.9 * 1200 / 300) ** (7 / 4)
    brayton.set({"compressor.pr": ratio}).solve()
    brayton.set({"compressor.pr": "free", "plant.power": brayton_power(ratio)}).solve()
    table = brayton.sweep({"plant.power": np.linspace(0.8, 0.99999, 800) * brayton_power(fold)}, ["compressor.pr"])
    np.testing.assert_allclose(brayton_power(table["compressor.pr"]), table["plant.power"], rtol=1e-12)
    assert ((table["compressor.pr"] > fold) == (ratio > fold)).all()


def test_a_controller_reaches_its_limit_within_a_cell(brayton, brayton_power, lone_solves):
    brayton.add(Controller("governor", measure="plant.power", drive="heater.outlet.T", setpoint=2e5, high=1250))
    table = brayton.sweep({"governor.setpoint": np.linspace(1.8e5, 2.4e5, 900)}, ["plant.power", "governor.at_limit"])
    most = brayton_power(8, 1250)
    np.testing.assert_allclose(table["plant.power"], table["governor.setpoint"].clip(upper=most), rtol=1e-12)
    np.testing.assert_array_equal(table["governor.at_limit"], table["governor.setpoint"] > most)
    assert len(lone_solves) < len(table) / 5
