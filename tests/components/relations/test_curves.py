import pickle

import casadi
import numpy as np
import pandas as pd
import pytest
from scipy.interpolate import PchipInterpolator

from cyclesim._errors import InputError, RangeWarning
from cyclesim._quantities.dimensions import FRACTION, PRESSURE_DIFFERENCE, VOLUME_FLOW
from cyclesim.components.relations.curves import Curve

PUMP = [[0.0, 5e5], [0.01, 4.9e5], [0.025, 4.2e5], [0.03, 3.7e5], [0.05, 1e5]]


def pump(source):
    return Curve.of(source, "pump.curve", x=VOLUME_FLOW, y=PRESSURE_DIFFERENCE)


@pytest.mark.parametrize("points", [PUMP, PUMP[:2], [[0, 0], [1, 3], [2, 3], [2.1, -1], [5, 2]]])
@pytest.mark.filterwarnings("ignore::cyclesim._errors.RangeWarning")
def test_values_and_slopes_are_pchips_inside_and_its_tangents_outside(points):
    curve, (xs, ys) = Curve.of(points), np.transpose(points)
    spline = PchipInterpolator(xs, ys)
    at = np.concatenate([xs, np.linspace(-xs[-1], 2 * xs[-1], 50)])
    edge = np.clip(at, xs[0], xs[-1])
    expected = spline(edge) + spline(edge, nu=1) * (at - edge)
    assert curve(at) == pytest.approx(expected)
    assert curve(at[:6].reshape(2, 3)) == pytest.approx(expected[:6].reshape(2, 3))

    x = casadi.SX.sym("x")
    values, slopes = casadi.Function("traced", [x], [curve(x), casadi.gradient(curve(x), x)])(at[None])
    assert values.full().ravel() == pytest.approx(expected)
    assert slopes.full().ravel() == pytest.approx(spline(edge, nu=1), abs=1e-6)


def test_a_step_is_not_overshot():
    values = Curve.of([[0, 0], [1, 0], [1.1, 1], [3, 1]])(np.linspace(0, 3, 301))
    assert np.diff(values).min() >= 0
    assert (values.min(), values.max()) == pytest.approx((0, 1))


def test_a_number_beyond_the_ends_draws_a_warning():
    assert pump(PUMP).span == (0, 0.05)
    assert isinstance(pump(PUMP)(0.05), float)
    with pytest.warns(RangeWarning, match=r"pump\.curve: 0\.06 is beyond"):
        pump(PUMP)(0.06)


def test_every_source_gives_the_same_points(tmp_path):
    frame = pd.DataFrame({"flow [m3/h]": [0, 36, 90, 108, 180], "rise [bar]": [5, 4.9, 4.2, 3.7, 1]})
    frame.to_csv(tmp_path / "pump.csv", index=False, sep=";", decimal=",", encoding="utf-16")
    frame.to_excel(tmp_path / "pump.xlsx", index=False)
    with_units = [[f"{flow} m3/h", f"{rise} bar"] for flow, rise in frame.to_numpy()]
    files = [tmp_path / "pump.csv", str(tmp_path / "pump.xlsx")]
    for source in [frame, *files, with_units, PUMP[::-1], np.array(PUMP), pd.DataFrame(PUMP), pump(PUMP)]:
        assert np.array(pump(source).pairs()) == pytest.approx(np.array(PUMP))


def test_a_curve_is_a_value():
    curve = pump(PUMP)
    assert len({curve, Curve.of(curve.pairs(), "elsewhere"), pickle.loads(pickle.dumps(curve))}) == 1
    assert curve != pump(PUMP[1:])


@pytest.mark.parametrize(
    ("source", "problem"),
    [
        (3, "give a list of"),
        ([[0, 1]], "at least two"),
        ([0, 1], "point 1: expected a pair"),
        ([[0, 1], [1, 2, 3]], "point 2: expected a pair"),
        ([[0, 1], [1, "2 kg"]], "point 2: "),
        ([[0, 1], [1, float("nan")]], "point 2: .*finite"),
        ([[0, 1], [2, 1], [1, 1], [3, 1]], "point 3: x must rise or fall"),
        ([[0, 1], [0, 2]], "point 2: x must rise or fall"),
        ("no such pump.csv", "no such pump.csv"),
    ],
)
def test_malformed_pairs_name_the_place(source, problem):
    with pytest.raises(InputError, match=rf"^pump\.curve: .*{problem}"):
        pump(source)


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("load,eta,speed\n0.5,0.8,1\n1,0.9,1\n", "two columns"),
        ("load,eta\n0.5,0.8\n", "at least two rows"),
        ("load,eta\n0.5,0.8\n1,\n", "row 3, column 'eta'.*empty"),
        ("load,eta\n0.5,0.8\n1,high\n", "row 3, column 'eta'"),
        ("load,eta\n0.5,0.8\n1,90\n", "row 3.*at most 1, not 90"),
        ("load,eta\n0.5,0.8\n0.5,0.85\n1,0.9\n", "row 3.*must rise"),
        ("0.5,0.8\n0.7,0.85\n1,0.9\n", "row 1.*headings"),
    ],
)
def test_a_malformed_file_is_named_with_its_row(text, problem, tmp_path):
    (tmp_path / "eta.csv").write_text(text)
    with pytest.raises(InputError, match=rf"^pump\.efficiency: .*eta\.csv.*{problem}"):
        Curve.of(tmp_path / "eta.csv", "pump.efficiency", y=FRACTION)


def test_a_flow_in_the_second_column_is_known_by_its_unit_alone():
    table = pd.DataFrame({"efficiency": [0.2, 0.7], "flow [l/s]": [0, 20]})
    np.testing.assert_allclose(Curve.of(table, x=VOLUME_FLOW, y=FRACTION).pairs(), [[0, 0.2], [0.02, 0.7]])


def test_a_curve_is_read_at_numbers_in_si():
    with pytest.raises(InputError, match="x must be a number in SI"):
        pump(PUMP)("36 m3/h")
