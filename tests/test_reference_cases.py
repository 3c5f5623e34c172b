import json
from pathlib import Path

import pytest

import cyclesim

FILES = sorted(file for file in (Path(__file__).parent / "cases").glob("*/*.toml") if file.parent.name != "studies")
SLOW = {"combined-cycle-b31b"}
TEMPERATURES = {"T", "pinch", "ttd", "hot_end_dT", "cold_end_dT", "superheat", "subcooling"}


def assert_matches(result, expected, tolerance):
    for path, value in expected.items():
        name = path.rpartition(".")[2]
        allowed = tolerance.get("T" if name in TEMPERATURES else name, tolerance["relative"] * abs(value) + 1e-9)
        assert result[path] == pytest.approx(value, abs=allowed), path


@pytest.mark.parametrize(
    "file", [pytest.param(file, id=file.stem, marks=[pytest.mark.slow] * (file.stem in SLOW)) for file in FILES]
)
def test_design_points_and_part_load_match_other_programs(file):
    case = json.loads(file.with_suffix(".json").read_text())
    net = cyclesim.load(file)
    design = net.solve()
    assert_matches(design, case["expect"], case["tolerance"])
    for name, expected in case.get("off_design", {}).items():
        assert_matches(net.off_design(design, name).solve(), expected, case["tolerance"])
    for point in case.get("points", []):
        routes = [net.off_design(design, table)] if (table := point.get("off_design")) else [cyclesim.load(file), net]
        for route in routes:
            assert_matches(route.copy().set(point["set"]).solve(), point["expect"], case["tolerance"])
