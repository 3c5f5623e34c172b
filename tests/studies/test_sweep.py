import numpy as np
import pandas as pd
import pint
import pytest

from cyclesim import InputError, InputWarning, SpecificationError
from cyclesim._studies.sweeps.ordering import snake_order
from cyclesim.networks import simple_gas_turbine

MOST_WORK = (0.85 * 0.9 * 1200 / 300) ** (7 / 4)


def test_every_combination_in_order_and_in_si(brayton, brayton_power):
    table = brayton.sweep({"compressor.pr": [8, 4, 6], "heater.outlet.T": ["900 degC", 1300]}, ["plant.power"])
    assert list(table.columns) == ["compressor.pr", "heater.outlet.T", "plant.power", "error"]
    assert table["compressor.pr"].tolist() == [8, 8, 4, 4, 6, 6]
    assert table["heater.outlet.T"].tolist() == pytest.approx([1173.15, 1300] * 3)
    assert table["error"].tolist() == [""] * 6
    np.testing.assert_allclose(table["plant.power"], brayton_power(table["compressor.pr"], table["heater.outlet.T"]))


def test_extrapolated_starts_lose_no_accuracy(brayton, brayton_power):
    axes = {"compressor.pr": np.geomspace(2, 20, 400), "heater.outlet.T": np.linspace(1100, 1500, 5)}
    table = brayton.sweep(axes, ["plant.power"])
    expected = brayton_power(table["compressor.pr"], table["heater.outlet.T"])
    np.testing.assert_allclose(table["plant.power"], expected, rtol=1e-10)


def test_a_table_keeps_its_rows_labels_and_index(brayton, brayton_power):
    random = np.random.default_rng(0)
    points = pd.DataFrame(
        {"case": [f"c{n}" for n in range(40)], "compressor.pr": random.uniform(3, 15, 40)}, index=range(100, 140)
    )
    points["heater.outlet.T [degC]"] = random.uniform(800, 1200, 40)
    table = brayton.sweep(points, "plant.power")
    assert table.index.equals(points.index)
    assert table["case"].tolist() == points["case"].tolist()
    expected = brayton_power(points["compressor.pr"], points["heater.outlet.T [degC]"] + 273.15)
    np.testing.assert_allclose(table["plant.power"], expected)


def test_a_failure_is_a_row_with_its_reason(turbine):
    table = turbine.sweep({"compressor.pr": [5, 30, 0.5, 7]}, ["plant.power"])
    assert table["plant.power"].isna().tolist() == [False, True, True, False]
    assert "regenerator" in table["error"][1]
    assert "compressor.pr is 0.5, but must be" in table["error"][2]
    assert table["plant.power"][3] == pytest.approx(turbine.set({"compressor.pr": 7}).solve()["plant.power"])


@pytest.mark.parametrize(
    "ratios",
    [
        [np.nan, 4, 6],
        [-np.inf, 4, 6],
        np.array([np.nan, 4, 6]),
        [np.float32("inf"), 4, 6],
        pd.Series([None, 4, 6], dtype="Float64"),
        pint.Quantity(np.array([np.nan, 4, 6])),
    ],
)
def test_a_value_that_is_not_finite_fails_only_its_own_point(brayton, brayton_power, ratios, tmp_path):
    axes = {"compressor.pr": ratios, "heater.outlet.T": [1300]}
    for _ in range(2):  # the second goes on from the file
        table = brayton.sweep(axes, ["compressor.pr", "plant.power"], file=tmp_path / "sweep.csv")
        assert list(table.columns) == [*axes, "plant.power", "error"]
        assert "compressor.pr is" in table["error"][0] and "finite" in table["error"][0]
        assert table["error"][1:].tolist() == ["", ""]
        np.testing.assert_allclose(table["plant.power"], [np.nan, *brayton_power(np.array([4, 6]), 1300)])
    assert brayton.sweep({"compressor.pr": ratios[:1]}, ["plant.power"])["error"].str.contains("finite").all()


def test_the_network_is_unchanged(turbine):
    before = turbine.solve().to_dict()
    turbine.sweep({"compressor.pr": [4, 9], "fuel.fluid": ["H2"]}, ["plant.power"])
    turbine.optimize(maximize="plant.power", vary={"compressor.pr": (3, 15)})
    assert turbine.solve().to_dict() == pytest.approx(before, nan_ok=True, abs=1e-6)


@pytest.mark.parametrize(
    ("path", "values"),
    [
        ("heater.loss", [0, 0.05, 0]),
        ("heater.dp", [0, "0.2 bar"]),
        ("air.fluid", ["air", {"N2": 0.5, "CO2": 0.5}]),
    ],
)
def test_values_that_change_the_equations_match_set(brayton, path, values):
    table = brayton.sweep({path: values}, ["plant.power"])
    expected = [brayton.copy().set({path: value}).solve()["plant.power"] for value in values]
    assert table["plant.power"].tolist() == pytest.approx(expected)
    assert expected[0] != pytest.approx(expected[1])


def test_rows_may_fix_different_quantities(brayton, brayton_power):
    points = pd.DataFrame({"air.m": [2, "free", None, 3], "plant.power": [None, "1 MW", None, "1 MW"]})
    table = brayton.sweep(points.assign(case=list("abcd")), ["air.m"])
    assert table["solved air.m"][:3].tolist() == pytest.approx([2, 1e6 / brayton_power(8), 1])
    assert table["air.m"][1] == "free"
    assert [bool(error) for error in table["error"]] == [False, False, False, True]


def test_off_design_matches_single_solves_and_reports_warnings():
    net = simple_gas_turbine()
    frozen = net.off_design(net.solve(), {"air.m": "free"})
    table = frozen.sweep({"combustor.outlet.T": ["design", 1200], "air.T": [200, 300]}, ["air.m", "warnings"])
    for firing, ambient, flow, warnings, _ in table.itertuples(index=False):
        alone = frozen.copy().set({"combustor.outlet.T": firing, "air.T": ambient}).solve()
        assert flow == pytest.approx(alone["air.m"])
        assert warnings == " ".join(alone.warnings)
    assert table["combustor.outlet.T"][0] == pytest.approx(1473.15)
    assert "off its map" in table["warnings"][0]


def two_ratios_for_one_power(brayton, brayton_power, ratio):
    """Power is greatest at a pressure ratio of 7.08, so each lesser power has a ratio on either side of that."""
    brayton.set({"compressor.pr": ratio}).solve()
    brayton.set({"compressor.pr": "free", "plant.power": brayton_power(ratio)}).solve()
    return brayton


@pytest.mark.parametrize("ratio", [2, 6.9, 7.3, 25])
@pytest.mark.parametrize("count", [3, 13, 70])
def test_a_sweep_stays_on_the_branch_of_the_network(brayton, brayton_power, ratio, count):
    net, powers = two_ratios_for_one_power(brayton, brayton_power, ratio), np.linspace(0.2, 0.9999, count)
    table = net.sweep({"plant.power": powers * brayton_power(MOST_WORK)}, ["compressor.pr"])
    np.testing.assert_allclose(brayton_power(table["compressor.pr"]), table["plant.power"])
    assert ((table["compressor.pr"] > MOST_WORK) == (ratio > MOST_WORK)).all()


def test_a_grid_that_crosses_the_fold_comes_back_on_the_same_side_on_any_workers(brayton, brayton_power):
    net = two_ratios_for_one_power(brayton, brayton_power, 9)
    axes = {"plant.power": np.linspace(1e5, 1.9e5, 5), "heater.outlet.T": [1100, 1200, 1300]}
    table = net.sweep(axes, ["compressor.pr"])
    fold = (0.85 * 0.9 * table["heater.outlet.T"] / 300) ** (7 / 4)
    possible = table["plant.power"] < brayton_power(fold, table["heater.outlet.T"])
    assert ((table["compressor.pr"] > fold) == possible).all() and not possible.all()
    pd.testing.assert_frame_equal(net.sweep(axes, ["compressor.pr"], workers=2), table)


def test_a_branch_that_ends_gives_way_to_one_that_reaches_every_point():
    net = simple_gas_turbine()
    net.solve()
    assert net.set({"compressor.pr": "free", "plant.power": 29e6}).solve()["compressor.pr"] > 20
    with pytest.warns(InputWarning, match="another branch"):  # above a ratio of 39 the fuel cannot enter
        table = net.sweep({"plant.power": np.linspace(24e6, 30e6, 13)}, ["compressor.pr"])
    assert (np.diff(table["compressor.pr"]) > 0).all()


def test_the_route_steps_to_a_neighbour_every_time():
    grid = np.random.default_rng(0).permutation(np.indices((3, 5, 4)).reshape(3, -1).T.astype(float))
    assert (np.abs(np.diff(grid[snake_order(grid)], axis=0)).sum(axis=1) == 1).all()
    cloud = np.random.default_rng(0).random((900, 2))
    assert np.linalg.norm(np.diff(cloud[snake_order(cloud)], axis=0), axis=1).mean() < 0.06


def test_progress_shows_on_a_terminal_only(brayton, capsys, monkeypatch):
    brayton.sweep({"compressor.pr": [4, 0.5]}, ["plant.power"])
    assert capsys.readouterr() == ("", "")
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    brayton.sweep({"compressor.pr": [4, 0.5]}, ["plant.power"])
    shown = capsys.readouterr()
    assert "2/2" in shown.err and "1 failed" in shown.err and not shown.out


@pytest.mark.parametrize(
    ("points", "options", "message"),
    [
        ({"compresor.pr": [4]}, {}, "Did you mean 'compressor'"),
        ({"air.T": ["3 bar"]}, {}, "not a unit of temperature"),
        ({"air.T": []}, {}, "no values"),
        ({}, {}, "nothing to sweep"),
        ([4, 6], {}, "takes a dict"),
        ({"air.T": [300], "compressor.inlet.T": [300]}, {}, "same quantity"),
        ({"air.T": range(9000), "air.m": range(9000)}, {}, "at most"),
        (pd.DataFrame({"air_T": [300]}), {}, "column 'air_T'"),
        (pd.DataFrame({"air.T": [300, "warm"]}), {}, "row 1, column 'air.T'"),
        ({"air.T": [300]}, {"outputs": ["plant.powr"]}, "Did you mean 'power'"),
        ({"air.T": [300]}, {"workers": 0}, "at least 1"),
        ({"air.T": [300]}, {"executor": 2}, "Dask Client"),
        ({"air.T": [300]}, {"file": "out.xlsx"}, "End the name with .csv"),
    ],
)
def test_bad_input_is_refused(brayton, points, options, message):
    with pytest.raises(InputError, match=message):
        brayton.sweep(points, **{"outputs": ["plant.power"], **options})


def test_sweeping_a_solved_quantity_says_what_to_free(brayton):
    with pytest.raises(SpecificationError, match=r"plant.power"):
        brayton.sweep({"plant.power": [1e5, 2e5]}, ["air.m"])
