"""The ready-made jet engines. `tests/cases/aero` sets others against pyCycle."""

from importlib import resources

import pytest

import cyclesim
from benchmarks.gases import envelope
from cyclesim import SolveError
from cyclesim.networks import turbofan, turbojet


@pytest.mark.parametrize(("engine", "front"), [(turbofan, "fan"), (turbojet, "compressor")])
def test_the_corners_of_the_envelope_solve_from_the_design_point_and_on_the_maps(engine, front):
    results = list(envelope(engine(), (0, 12e3), (0, 0.85), (0.3, 1), front))
    assert [result.warnings for result in results] == [[]] * 8


def test_at_one_corrected_speed_thrust_goes_with_the_pressure_above_the_tropopause():
    low, high = envelope(turbofan(), (11e3, 13e3), [0.8], [1])
    ratio = high["intake.ambient_p"] / low["intake.ambient_p"]
    assert high["plant.thrust"] == pytest.approx(ratio * low["plant.thrust"])
    assert high["plant.tsfc"] == pytest.approx(low["plant.tsfc"])


def test_too_much_thrust_names_the_limit():
    engine = turbojet()
    with pytest.raises(SolveError, match=r"plant\.thrust .* at most"):
        engine.off_design(engine.solve(), "part_load").set({"plant.thrust": "300 kN"}).solve()


@pytest.mark.parametrize("engine", [turbofan, turbojet])
def test_the_example_file_is_the_same_engine(engine):
    net = cyclesim.load(resources.files("cyclesim.networks") / "examples" / f"{engine.__name__}.toml")
    design = net.solve()
    assert design.to_dict() == pytest.approx(engine().solve().to_dict(), nan_ok=True, abs=1e-3, rel=1e-7)
    assert net.off_design(design, "take_off").solve().warnings == []


def test_the_exergy_of_flight_is_counted_against_the_air_around_it():
    result = turbofan().solve()
    balance = result.exergy()
    assert (balance.T, balance.p) == (result["intake.ambient_T"], result["intake.ambient_p"])
    assert balance.useful == pytest.approx(26e3 * result["intake.velocity"])
    assert balance.boundary.loc["jets", "role"] == "lost"
    assert abs(balance.imbalance) < 1e-9
    assert turbofan(mach=0, altitude=0).solve().exergy().boundary.loc["jets", "role"] == "useful"
