"""The figures that the two cooling examples print."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest
from pytest import approx

from cyclesim.networks.cooling import air_cooled_gas_turbine


def script(name):
    return SimpleNamespace(**runpy.run_path(str(Path(__file__).parents[2] / "examples" / name)))


@pytest.fixture(scope="module")
def example():
    return script("tarasov_air_cooler.py")


def test_the_channel_is_within_3_percent_on_three_fluid_pairs(example):
    table = example.comparison()
    assert table.index.tolist() == ["air–air", "air–water", "water–water"]
    assert (table[["drop error [%]", "flow error [%]"]].to_numpy() < 3).all()


def test_the_channel_serves_an_engine_of_over_1000_channels(example):
    reduction = example.engine_cooler()
    assert max(reduction.temperature_drop_error, reduction.flow_error) < 0.03
    cases = example.engine_cases(air_cooled_gas_turbine(sectors=56, cooler=reduction.channel))
    assert (cases["channels"] > 1000).all()
    assert (cases["warnings"] == 0).all()
    assert cases["cooled air [kg/s]"].between(*reduction.runs["m"].agg(["min", "max"])).all()
    drawn, worn, fouled = cases["efficiency [%]"]
    assert worn + 0.1 < drawn < fouled - 0.1


def test_the_stage_from_tables():
    net = script("cooling_from_tables.py").stage()
    result = net.solve()
    channels = result.channels
    assert channels.index[channels["reversed"]].tolist() == ["rim_gap"]
    assert channels.index[channels["choked"]].tolist() == ["blade_holes"]
    assert result["bleed.m"] == approx(-result["before_rotor.m"] - result["behind_rotor.m"])
    area = net.set({"film_holes.area": "free", "film_holes.m": 0.4}).solve()["film_holes.area"]
    assert net.set({"film_holes.area": area, "film_holes.m": "free"}).solve()["film_holes.m"] == approx(0.4)
