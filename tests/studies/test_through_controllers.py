"""Every study, on a cycle whose controller holds the power until the firing temperature reaches a limit."""

import numpy as np
import pandas as pd
import pytest

from cyclesim import InputError
from cyclesim.components import Controller

LOW, HIGH = 1000, 1300


@pytest.fixture(params=[{}, {"gain": 1e-3}], ids=["no gain", "gain"])
def governed(brayton, request):
    limits = {"setpoint": 2e5, "low": LOW, "high": HIGH}
    return brayton.add(
        Controller("governor", measure="plant.power", drive="heater.outlet.T", **limits, **request.param)
    )


def firing(power, pr=8, eta=0.9):
    rise = pr ** (2 / 7)
    return np.clip((power / 1004.5 + 300 * (rise - 1) / 0.85) / (eta * (1 - 1 / rise)), LOW, HIGH)


@pytest.mark.parametrize("count", [4, 400])
def test_a_sweep_crosses_both_limits(governed, count):
    table = governed.sweep(
        {"governor.setpoint": np.linspace(5e4, 3e5, count)}, ["heater.outlet.T", "governor.at_limit"]
    )
    expected = firing(table["governor.setpoint"])
    np.testing.assert_allclose(table["heater.outlet.T"], expected)
    np.testing.assert_array_equal(table["governor.at_limit"], 1 * (expected == HIGH) - (expected == LOW))


def test_derivatives_are_those_of_the_side_that_it_is_on(governed):
    by, per_kelvin = ["governor.setpoint", "governor.low", "governor.high"], 1004.5 * 0.9 * (1 - 8 ** (-2 / 7))
    for setpoint, expected in {5e4: [0, per_kelvin, 0], 2e5: [1, 0, 0], 3e5: [0, 0, per_kelvin]}.items():
        result = governed.set({"governor.setpoint": setpoint}).solve()
        assert result.derivatives(["plant.power"], by).iloc[0].tolist() == pytest.approx(expected, abs=1e-9)


def test_an_optimum_may_lie_on_the_limit_or_at_its_corner(governed, brayton_power):
    vary = {"compressor.pr": (2, 30)}
    capped = governed.set({"governor.setpoint": 4e5}).optimize(maximize="plant.power", vary=vary)
    assert capped["compressor.pr"] == pytest.approx((0.85 * 0.9 * HIGH / 300) ** (7 / 4), rel=1e-4)
    assert capped.active_limits == {"governor": "high"}
    corner = governed.set({"governor.setpoint": 2.3e5}).optimize(
        maximize="plant.power + 100 * compressor.pr", vary=vary
    )
    assert brayton_power(corner["compressor.pr"], HIGH) == pytest.approx(2.3e5, rel=1e-5)


def test_calibration_and_reconciliation_use_readings_on_both_sides(governed, brayton_power):
    setpoints = np.array([5e4, 1.5e5, 2e5, 3e5])
    readings = pd.DataFrame({"governor.setpoint": setpoints, "heater.outlet.T": firing(setpoints, eta=0.87)})
    fit = governed.calibrate(readings, ["turbine.eta_s"], {"heater.outlet.T": 1})
    assert fit.values["turbine.eta_s"] == pytest.approx(0.87)
    reading = {"heater.outlet.T": 1302, "plant.power": brayton_power(8, HIGH), "governor.setpoint": 3e5}
    state = governed.reconcile(reading, {"heater.outlet.T": 1, "plant.power": 1e3}, ["turbine.eta_s"])
    assert (state["heater.outlet.T"], state["turbine.eta_s"], state.chi_square) == pytest.approx((HIGH, 0.9, 4))


def test_what_a_controller_drives_cannot_be_swept(governed):
    with pytest.raises(InputError, match=r"Controller drives heater.outlet.T"):
        governed.sweep({"heater.outlet.T": [1100, 1200]}, ["plant.power"])


@pytest.fixture
def on_demand(brayton):
    """A value given to plant.power is the governor's setpoint."""
    limits = {"setpoint": 2e5, "low": LOW, "high": HIGH, "gain": 1}
    return brayton.add(Controller("governor", measure="plant.power", drive="heater.outlet.T", demand=True, **limits))


def test_a_sweep_shows_how_much_of_a_demand_is_met(on_demand, brayton_power):
    table = on_demand.sweep({"plant.power": [1.9e5, 3e5]}, ["stack.T"])
    assert table["solved plant.power"].tolist() == pytest.approx([1.9e5, brayton_power(8, HIGH)])


def test_a_measured_demand_is_reconciled(on_demand):
    reading = {"plant.power": 1.8e5, "heater.outlet.T": firing(1.9e5)}
    state = on_demand.reconcile(reading, {"plant.power": 1e4, "heater.outlet.T": 1e-2})
    assert state["plant.power"] == pytest.approx(1.9e5) and state.chi_square == pytest.approx(1, rel=1e-4)


def test_the_setpoint_of_a_controller_that_only_the_cases_use_is_chosen(brayton):
    loop = {"measure": "plant.power", "drive": "heater.outlet.T", "gain": 1}
    brayton.add(Controller("governor", **loop, setpoint=1.5e5, high=HIGH, bypassed=True))
    table = {"governor.bypassed": False}
    cases = {"run": {"off_design": table}, "own": {"off_design": table, "set": {"governor.setpoint": 1.6e5}}}
    goal = "total((plant.power - 1.8e5)**2)"
    best = brayton.optimize(minimize=goal, vary={"governor.setpoint": (1e5, 2e5)}, cases=cases)
    assert best.varied == pytest.approx({"governor.setpoint": 1.8e5})
    assert [case["plant.power"] for case in best.cases.values()] == pytest.approx([1.8e5, 1.6e5])


def test_a_demand_beyond_the_limit_is_one_more_check(on_demand, brayton_power):
    reading = {"plant.power": brayton_power(8, HIGH) + 2e3, "heater.outlet.T": HIGH + 1}
    state = on_demand.reconcile(reading, {"plant.power": 1e3, "heater.outlet.T": 1})
    assert (state["heater.outlet.T"], state.chi_square, state.degrees_of_freedom) == pytest.approx((HIGH, 5, 2))
    assert state.errors["plant.power"] == pytest.approx(0, abs=1e-6)
