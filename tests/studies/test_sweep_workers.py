"""The same table from every kind of worker, whatever happens to them."""

import multiprocessing
import os
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

from cyclesim import InputError
from cyclesim._studies.sweeps.batch import Job
from cyclesim.networks import regenerative_steam_plant

AXES = {"compressor.pr": [0.5, *np.linspace(3, 12, 19)], "heater.outlet.T": np.linspace(1000, 1400, 10)}
OUTPUTS = ["plant.power", "turbine.outlet.T"]
forking = pytest.mark.skipif(
    multiprocessing.get_all_start_methods()[0] != "fork", reason="the trap reaches the workers by a fork"
)


def assert_same(table, expected):
    pd.testing.assert_frame_equal(table, expected, rtol=1e-11)


def lay_trap(marker, once=True, set_attribute=setattr):
    """A worker that is handed row 105 dies on the spot, and leaves the marker."""
    solve = Job.solve

    def solve_or_die(job, batch):
        if 105 in batch.rows and not (once and os.path.exists(marker)):
            open(marker, "w").close()
            os._exit(9)
        return solve(job, batch)

    solve_or_die.__name__ = "solve"
    set_attribute(Job, "solve", solve_or_die)


@pytest.fixture
def expected(brayton):
    return brayton.sweep(AXES, OUTPUTS)


def test_processes_agree(brayton, expected):
    assert_same(brayton.sweep(AXES, OUTPUTS, workers=2), expected)


@pytest.mark.slow
def test_a_fresh_interpreter_agrees_off_design(turbine):
    frozen = turbine.off_design(turbine.solve(), {"air.m": "free"})
    frozen.solve()
    axes = {"air.T": np.linspace(270, 310, 9)}
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert_same(frozen.sweep(axes, OUTPUTS, executor=pool), frozen.sweep(axes, OUTPUTS))
        assert pool.submit(abs, -1).result() == 1


def test_threads_agree_on_a_real_fluid():
    net, axes = regenerative_steam_plant(), {"hp_turbine.inlet.p": np.linspace(100e5, 160e5, 60)}
    with ThreadPoolExecutor(3) as pool:
        threaded = net.sweep(axes, ["plant.efficiency"], executor=pool)
    assert (threaded["error"] == "").all()
    pd.testing.assert_frame_equal(threaded, net.sweep(axes, ["plant.efficiency"]), rtol=1e-8)


@forking
def test_a_killed_process_loses_no_point(brayton, expected, tmp_path, monkeypatch):
    lay_trap(tmp_path / "died", set_attribute=monkeypatch.setattr)
    assert_same(brayton.sweep(AXES, OUTPUTS, workers=2, file=tmp_path / "out.csv"), expected)
    assert (tmp_path / "died").exists()
    assert len(pd.read_csv(tmp_path / "out.csv")) == 200


@forking
def test_a_point_that_kills_every_worker_fails_alone_and_is_tried_again_later(brayton, expected, tmp_path, monkeypatch):
    lay_trap(tmp_path / "died", once=False, set_attribute=monkeypatch.setattr)
    table = brayton.sweep(AXES, OUTPUTS, workers=2, file=tmp_path / "out.csv")
    assert "died" in table["error"][105]
    assert_same(table.drop(105), expected.drop(105))
    monkeypatch.undo()
    assert_same(brayton.sweep(AXES, OUTPUTS, file=tmp_path / "out.csv"), expected)


@forking
def test_a_broken_executor_is_taken_over(brayton, expected, tmp_path, monkeypatch):
    lay_trap(tmp_path / "died", set_attribute=monkeypatch.setattr)
    with ProcessPoolExecutor(2) as pool, pytest.warns(RuntimeWarning, match="executor lost"):
        assert_same(brayton.sweep(AXES, OUTPUTS, executor=pool), expected)


@pytest.mark.slow
def test_a_killed_dask_worker_loses_no_point(brayton, expected, tmp_path):
    distributed = pytest.importorskip("distributed")
    marker = str(tmp_path / "died")

    def trap():  # local, so that it is sent whole
        solve = Job.solve

        def solve_or_die(job, batch):
            if 105 in batch.rows and not os.path.exists(marker):
                open(marker, "w").close()
                os._exit(9)
            return solve(job, batch)

        Job.solve = solve_or_die

    cluster = distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        scheduler_port=0,
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=str(tmp_path),
        silence_logs=50,
    )
    with cluster, distributed.Client(cluster, set_as_default=False) as client:
        client.run(trap)
        assert_same(brayton.sweep(AXES, OUTPUTS, executor=client), expected)
    assert os.path.exists(marker)


def counted(monkeypatch, interrupt_after=None):
    solve, rows = Job.solve, []

    def solve_and_count(job, batch):
        if interrupt_after is not None and len(rows) >= interrupt_after:
            raise KeyboardInterrupt
        rows.extend(batch.rows)
        return solve(job, batch)

    monkeypatch.setattr(Job, "solve", solve_and_count)
    return rows


def test_an_interrupted_sweep_goes_on_where_it_stopped(brayton, expected, tmp_path, monkeypatch):
    file = tmp_path / "out.csv"
    counted(monkeypatch, interrupt_after=120)
    with pytest.raises(KeyboardInterrupt):
        brayton.sweep(AXES, OUTPUTS, file=file)
    assert pd.read_csv(file)["plant.power"].count() == 120
    file.write_bytes(file.read_bytes()[:-7])  # as if the power had failed in mid-line

    monkeypatch.undo()
    rows = counted(monkeypatch)
    assert_same(brayton.sweep(AXES, OUTPUTS, file=file), expected)
    assert 71 <= len(rows) <= 80
    assert_same(pd.read_csv(file).fillna({"error": ""}), expected)


def test_a_sweep_may_gain_points(brayton, brayton_power, tmp_path):
    for ratios in ([4, 6], [4, 5, 6, 6]):
        table = brayton.sweep({"compressor.pr": ratios}, ["plant.power"], file=tmp_path / "out.csv")
    np.testing.assert_allclose(table["plant.power"], brayton_power(np.array(ratios)))


@pytest.mark.parametrize(
    ("settings", "ratios", "output", "message"),
    [
        ({"turbine.eta_s": 0.91}, [4, 6], "plant.power", "different network"),
        ({}, [4, 7], "plant.power", "line 3 is not a point"),
        ({}, [4, 6], "stack.T", "other columns"),
    ],
)
def test_the_file_of_another_sweep_is_left_alone(brayton, tmp_path, settings, ratios, output, message):
    file = tmp_path / "out.csv"
    brayton.sweep({"compressor.pr": [4, 6]}, ["plant.power"], file=file)
    before = file.read_bytes()
    with pytest.raises(InputError, match=message):
        brayton.set(settings).sweep({"compressor.pr": ratios}, [output], file=file)
    assert file.read_bytes() == before
