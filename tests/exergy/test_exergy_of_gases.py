"""Wet, real and reacting gases."""

from pathlib import Path

import pytest

import cyclesim

CASES = Path(__file__).parents[1] / "cases" / "gases"


@pytest.mark.parametrize("name", ["wet-condensing-boiler", "equilibrium-reformer", "real-allam", "fuels-new"])
def test_the_balance_closes_and_nothing_creates_exergy(name):
    balance = cyclesim.load(CASES / f"{name}.toml").solve().exergy()
    assert abs(balance.imbalance) < 1e-8
    assert balance.components["destroyed"].min() > -1e-8 * balance.supplied


def test_a_knock_out_drum_destroys_nothing_and_its_water_leaves_once():
    balance = cyclesim.load(CASES / "wet-condensing-boiler.toml").solve().exergy()
    assert balance.components.loc["drum", "destroyed"] == pytest.approx(0, abs=0.01)
    assert "drum" not in balance.boundary.index
    assert balance.boundary.loc["drain", "role"] == "lost"
