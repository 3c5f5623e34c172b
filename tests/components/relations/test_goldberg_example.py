"""The figures that examples/goldberg_air_cooler.py prints."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest


@pytest.fixture(scope="module")
def example():
    return SimpleNamespace(**runpy.run_path(str(Path(__file__).parents[3] / "examples/goldberg_air_cooler.py")))


def test_table_1_is_met_but_for_its_misprints(example):
    corrected = {
        **example.TABLE_1,
        ("parallel", 1): [0.111, 0.256, 0.458, 0.805],
        ("cross, hot mixed", 1): [0.111, *example.TABLE_1["cross, hot mixed", 1][1:]],
    }
    del corrected["cross, both mixed", 1]
    for column, printed in corrected.items():
        assert example.table_1(*column) == pytest.approx(printed, rel=0.015)
    assert example.table_1("cross, both mixed", 1) == pytest.approx([0.1113, 0.2527, 0.4425, 0.7245, 1.2564], abs=1e-4)


@pytest.mark.parametrize("water", ["parallel", "series", "heating"])
def test_the_dimensionless_method_is_within_two_percent_of_the_full_rating(example, water):
    heat, outlet, without_correction = example.worst_errors(water)
    assert heat < 2
    assert outlet < 1.5
    assert without_correction > heat
