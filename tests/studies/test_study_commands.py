import io
import shlex

import numpy as np
import pandas as pd
import pytest

from cyclesim._command.main import main


@pytest.fixture
def run(brayton, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    brayton.save("net.toml")

    def run(line, status=0):
        command, *rest = shlex.split(line)
        assert main([command, "net.toml", *rest]) == status
        out, said = capsys.readouterr()
        return pd.read_csv(io.StringIO(out)) if out else None, said

    return run


def test_sweep_prints_csv(run, brayton_power):
    table, said = run("sweep --vary compressor.pr=4:8:3 --vary 'heater.outlet.T=900 degC,320 K' --show plant.power")
    assert table["compressor.pr"].tolist() == [4, 4, 6, 6, 8, 8]
    np.testing.assert_allclose(table["plant.power"][::2], brayton_power(np.array([4, 6, 8]), 1173.15))
    assert "3 of 6 points did not solve" in said


def test_sweep_from_a_file_to_a_file(run, brayton_power, tmp_path):
    (tmp_path / "points.csv").write_text("compressor.pr;heater.outlet.T [degC]\n4,5;900\n9;1000\n")
    assert run("sweep --points points.csv --show plant.power --set air.m=2 --workers 2 -o out.csv") == (None, "")
    expected = 2 * brayton_power(np.array([4.5, 9]), np.array([1173.15, 1273.15]))
    np.testing.assert_allclose(pd.read_csv("out.csv")["plant.power"], expected)


def test_sweep_on_a_dask_scheduler(run, brayton_power):
    distributed = pytest.importorskip("distributed")
    quiet = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(
        n_workers=1, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None, scheduler_kwargs=quiet
    ) as cluster:
        table, _ = run(f"sweep --vary compressor.pr=4,5 --show plant.power --scheduler {cluster.scheduler_address}")
    np.testing.assert_allclose(table["plant.power"], brayton_power(np.array([4, 5])))


def test_optimize_names_what_binds(run):
    table, _ = run(
        "optimize --maximize plant.power --vary compressor.pr=2:20 --subject-to 'compressor.outlet.T<=500 K'"
    )
    table = table.set_index("quantity")
    assert table["value"]["compressor.pr"] == pytest.approx((1 + 0.85 * 200 / 300) ** 3.5)
    assert table.loc["compressor.outlet.T", ["unit", "binding"]].tolist() == ["K", "upper"]


def test_two_goals_give_the_trade_off(run):
    run("optimize --maximize plant.power --minimize stack.T --vary compressor.pr=2:20 --points 3 -o curve.csv")
    ratios = pd.read_csv("curve.csv")["compressor.pr"]
    assert [ratios[0], ratios[2]] == pytest.approx([(0.85 * 0.9 * 4) ** 1.75, 20], rel=1e-5)


def test_calibrate(run, tmp_path):
    (tmp_path / "log.csv").write_text("compressor.pr,turbine.inlet.p [bar]\n5,4.8\n10,9.6\n")
    table, said = run("calibrate log.csv --fit heater.loss=0:0.2 --measured 'turbine.inlet.p=1 %' --residuals r.csv")
    assert table.loc[0, ["value", "standard error"]].tolist() == pytest.approx([0.04, 0.0096 / np.sqrt(2)])
    assert "1 degrees of freedom" in said
    assert pd.read_csv("r.csv")["turbine.inlet.p"].abs().max() < 1


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("sweep --vary compressor.pr --show air.m", 2, "is written as in"),
        ("sweep --vary compressor.pr=2:9 --show air.m", 2, "FROM:TO:COUNT"),
        ("sweep --vary 'air.T=0:30 degC:4' --show air.m", 2, "unit after every value"),
        ("sweep --vary air.T=280 --vary air.T=290 --show air.m", 2, "twice"),
        ("sweep --points absent.csv --show air.m", 2, "absent.csv"),
        ("sweep --vary heater.outlet.T=320 --show air.m", 1, "No point solved"),
        ("optimize --vary compressor.pr=2:9", 2, "Give one goal"),
        ("optimize --minimize stack.T --vary compressor.pr=2", 2, "LOW:HIGH"),
        ("optimize --minimize stack.T --vary compressor.pr=2:9 --subject-to air.m", 2, "PATH<=VALUE"),
        ("optimize --minimize stack.T --vary compressor.pr=2:9 --subject-to 'plant.power>=9 MW'", 1, "infeasible"),
    ],
)
def test_failures_have_a_status_and_a_message(run, line, status, message):
    assert message in run(line, status)[1]


def test_optimize_takes_formulas_and_cases(run, brayton_power, tmp_path):
    (tmp_path / "cases.toml").write_text(
        '[cool]\nweight = 2\nset = { heater.outlet.T = 1100, turbine.pr = "free" }\n'
        'subject_to = { plant.power = ["1 MW", inf] }\n[hot]\n'
    )
    table, _ = run("optimize --minimize 'air.m + total(1e-9 * heater.Q)' --vary air.m=1:20 --cases cases.toml")
    table = table.fillna("").set_index(["case", "quantity"])
    ratio = 8 * (1100 / 1200) ** 0.5  # nearly, by Stodola's law
    assert table["value"]["", "air.m"] == pytest.approx(1e6 / brayton_power(ratio, 1100), rel=1e-3)
    assert table["binding"]["cool", "plant.power"] == "lower"


def test_reconcile_gives_a_row_for_each_reading(run, tmp_path):
    (tmp_path / "meters.csv").write_text("time,air.m,stack.m [t/h]\n08:00,1.0,3.672\n09:00,1.0,4.32\n")
    line = "reconcile meters.csv --measured air.m=0.01 --measured stack.m=0.01 --correlation air.m,stack.m=0.5"
    table, said = run(f"{line} --show turbine.inlet.m")
    assert table["time"].tolist() == ["08:00", "09:00"]
    assert table["turbine.inlet.m"].tolist() == pytest.approx([1.01, 1.1])
    assert table["error of turbine.inlet.m"].tolist() == pytest.approx([0.01 * 0.75**0.5] * 2)
    assert table["chi_square"].tolist() == pytest.approx([4, 400]) and "2 of 2 readings fail" in said


def test_uncertainty_gives_a_row_for_each_result(run, brayton_power):
    table, _ = run("uncertainty --deviation 'air.m=2 %' --show plant.power")
    assert table.iloc[0].tolist() == pytest.approx(["plant.power", brayton_power(8), 0.02 * brayton_power(8), "W", 1])
