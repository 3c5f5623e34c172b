"""What each release offered is still there, and each file that it saved gives the same result.

`tools/record_release.py` wrote the records. Only the correction of a wrong result may change a recorded value.
"""

import json
import runpy
from pathlib import Path

import pytest

import cyclesim

HERE = Path(__file__).parent
CORRECTED = {
    # Saturated air overstated the evaporation on a dry day. Fixing it at 1 still gives the old result.
    "cyclesim.components.CoolingTower quantity exit_humidity defaults to 1",
}
"""Defaults that gave a wrong result."""


@pytest.mark.parametrize("record", sorted(HERE.glob("*/promises.txt")), ids=lambda path: path.parent.name)
def test_no_name_argument_path_or_flag_has_gone(record):
    offered = runpy.run_path(str(HERE.parents[1] / "tools" / "record_release.py"))["promises"]()
    assert sorted(set(record.read_text("utf-8").splitlines()) - CORRECTED - offered) == []


@pytest.mark.parametrize("file", sorted(HERE.glob("*/*.toml")), ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_a_saved_file_gives_the_same_result(file, tmp_path):
    recorded = json.loads(file.with_suffix(".json").read_text("utf-8"))
    cyclesim.load(file).save(again := tmp_path / file.name)
    for result in (cyclesim.load(file).solve(), cyclesim.load(again).solve()):
        assert {path: result[path] for path in recorded} == pytest.approx(recorded, rel=1e-6, abs=1e-5)


def test_a_saved_U_that_was_multiplied_by_its_tubes_warns():
    warnings = cyclesim.load(HERE / "0.1.0" / "air_cooled_gas_turbine.toml").solve().warnings
    assert any("It acts on all" in warning for warning in warnings)
