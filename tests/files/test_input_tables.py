"""A run's inputs and a plant's readings, in tables as loggers and people write them."""

import warnings

import pytest

import cyclesim
from cyclesim import InputError, InputWarning, Network
from cyclesim.components import Heater, Sink, Source

METERS = {"air.m": "1 %", "out.m": "1 %"}


@pytest.fixture
def net():
    fluid = {"model": "perfect gas", "R": 287, "cp": 1000}
    return Network().connect(Source("air", fluid=fluid, p=1e5, T=300, m=1), Heater("heater", Q=1e4), Sink("out"))


@pytest.fixture
def table(tmp_path):
    def written(*rows):
        (file := tmp_path / "table.csv").write_text("\n".join(rows))
        return file

    return written


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (["time,heater.Q,air.T", "0,1e4,", "60,2e4,"], "column 'air.T': it has no values"),
        (["time,heater.Q"], "column 'heater.Q': it has no values"),
        (["time,remarks", "0,start"], "needs a column for a path"),
        (["time,heater.Q", "0:00:00,1e4", "0:01:00,2e4"], "row 2, column 'time': '0:00:00' is a clock's time"),
        (["time,heater.Q", "2026-03-01,1e4"], "row 2, column 'time': '2026-03-01' is a clock's time or a date"),
        (["time,heater.Q", "-5,1e4"], "row 2, column 'time': .*before 0"),
        (["time,heater.Q", "0,1e4", ",2e4", "9,3e4"], "row 3, column 'time': the time is missing"),
        (["time,heater.Q", "9,1e4", "5,2e4"], "row 3, column 'time': .*before the one above"),
    ],
)
def test_a_faulty_table_of_inputs_is_refused_with_its_place(net, table, rows, message):
    with pytest.raises(InputError, match=rf"table\.csv.*{message}"):
        net.simulate(until=60, inputs=table(*rows))


def test_an_input_whose_unit_was_forgotten_warns(net, table):
    for inputs in (table("time,air.p", "0,8", "60,7"), {"air.p": [(0, 8), (60, 7)]}):
        with pytest.warns(InputWarning, match="air.p: 8 has no unit, so it is 8 Pa"):
            net.simulate(until=60, inputs=inputs)


@pytest.mark.parametrize("rows", [["time,air.p [Pa]", "0,8", "60,7"], ["time,air.p", "0,8 Pa", "60,7 Pa"]])
def test_an_input_with_its_unit_does_not_warn_even_once_saved(net, table, rows, tmp_path):
    with warnings.catch_warnings(action="error", category=InputWarning):
        net.define_transient("vacuum", until=60, inputs=table(*rows)).save(tmp_path / "net.toml")
        assert cyclesim.load(tmp_path / "net.toml").simulate("vacuum")["air.p"].iloc[-1] == pytest.approx(7)


@pytest.mark.parametrize(
    ("heading", "label"),
    [("Timestamp", "1 Mar 2026 08:00"), ("Timestamp", "46082.33"), ("No.", "1"), ("#", "1"), ("remarks", "2 alarms")],
)
def test_a_reading_may_be_named_by_what_looks_like_a_number(net, table, heading, label):
    found = net.reconcile(table(f"{heading},air.m,out.m", f"{label},1.2,1.2"), METERS)
    assert found.loc[label, "air.m"] == pytest.approx(1.2)


def test_reconciled_readings_keep_both_their_date_and_their_time(net, table):
    found = net.reconcile(table("date,time,air.m,out.m", "1.3.2026,08:00,1,1", "1.3.2026,09:00,2,2"), METERS)
    assert found.index.tolist() == ["1.3.2026"] * 2
    assert found["time"].tolist() == ["08:00", "09:00"]
