"""The arguments of a run, what it refuses, its files and its command."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import cyclesim
from cyclesim import InputError, Network, SolveError, SpecificationError
from cyclesim._command.main import main
from cyclesim._transient.integrator import Integrator
from cyclesim.components import Boundary, Heater, Orifice, Plenum, Sink, Source

CASES = Path(__file__).parents[1] / "cases" / "time"


def case(name):
    return cyclesim.load(CASES / f"{name}.toml")


def heater():
    fluid = {"model": "perfect gas", "R": 287, "cp": 1000}
    return Network().connect(Source("air", fluid=fluid, p=1e5, T=300, m=1), Heater("heater", Q=1e4), Sink("out"))


def test_inputs_are_straight_lines_and_steps_and_what_stores_nothing_follows_at_once():
    net = heater()
    inputs = {"heater.Q": [(1, "start"), (3, "30 kW"), (4, "30 kW"), (4, 0)], "air.T": "37 degC"}
    history = net.simulate(times=[0, 1, 2, 3.5, 4, "1 min"], inputs=inputs, outputs=["out.T"])
    assert history.index.name == "time"
    assert history["out.T"].to_numpy() == pytest.approx(310.15 + np.array([10, 10, 20, 30, 0, 0]))
    assert net.solve()["out.T"] == pytest.approx(310)
    assert len(net.simulate(until=1, outputs=["out.T"])) == 101


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({}, "how long"),
        ({"until": "3 kg"}, "until"),
        ({"times": [2, 1]}, "must rise"),
        ({"until": 1, "inputs": {"feed.Z": 1}}, "feed.Z"),
        ({"until": 1, "inputs": {"feed.m": [(2, 1), (1, 1)]}}, "must not fall"),
        ({"until": 1, "inputs": {"feed.m": [1, 2]}}, "pairs"),
        ({"until": 1, "inputs": {"feed.m": [(1, -2)]}}, "feed.m"),
        ({"until": 1, "start": {"feed.T": 300}}, "not stored"),
        ({"until": 1, "start": {"tank.T21": 300}}, "no cell number 21"),
        ({"name": "charg"}, "Did you mean 'charge'"),
    ],
)
def test_a_bad_argument_is_named(arguments, words):
    with pytest.raises(InputError, match=words):
        case("tank-stratified").simulate(**arguments)


def test_a_stored_quantity_can_be_ramped_but_not_stepped():
    net = case("rotor-load-rejection")
    with pytest.raises(InputError, match=r"shaft\.speed is stored"):
        net.simulate(until=5, inputs={"shaft.speed": [(1, 600)]})
    history = net.simulate(times=[0, 1], inputs={"shaft.speed": [(1, "start"), (3, 635)]}, outputs=["shaft.power"])
    assert history["shaft.power"].diff().iloc[1] == pytest.approx(-400 * 625 * 5)


def test_a_fixed_speed_with_nothing_freed_is_refused_beforehand():
    with pytest.raises(SpecificationError, match=r"'shaft\.speed': 'free'"):
        case("rotor-load-rejection").simulate(until=5, inputs={"shaft.power": 0})


def test_a_stored_quantity_that_is_tied_to_an_input_is_refused_beforehand():
    net = Network().connect(Boundary("main", fluid="air", p=5e5, T=300), Heater("line", Q=0), Plenum("v", volume=1))
    net.connect("v", Orifice("vent", area=1e-4, cd=1), Boundary("outside", p=1e5)).set({"line.loss": 0.02})
    with pytest.raises(SpecificationError, match=r"v\.p is stored.*main\.p"):
        net.simulate(until=5, inputs={"main.p": 6e5})


def test_a_controller_with_no_integral_time_cannot_hold_what_is_stored():
    with pytest.raises(SpecificationError, match=r"thermostat\.integral_time"):
        case("control-saturation").set({"thermostat.integral_time": "free"}).simulate("setpoints")


def test_a_failed_condition_gives_its_time_and_the_rows_so_far():
    with pytest.raises(SolveError, match=r"At \d+.* s: drum.*runs dry") as caught:
        case("drum-heat-step").simulate("step", inputs={"feed.m": 5, "evaporator.Q": "75 MW"}, outputs=["drum.level"])
    level, time = caught.value.history["drum.level"], caught.value.time
    assert level.index[-1] <= time < level.index[-1] + 6
    assert np.polyval(np.polyfit(level.index[-3:], level.iloc[-3:], 2), time) == pytest.approx(0, abs=1e-5)


def test_a_run_ends_at_its_limit_of_steps():
    with pytest.raises(SolveError, match="limit of 10 steps"):
        case("tank-stratified").simulate("charge", max_steps=10)


def test_a_warning_comes_once_with_its_time():
    history = case("tank-stratified").simulate(until=500, inputs={"feed.T": [(100, "10 degC")]})
    (warning,) = history.attrs["warnings"]
    assert warning.startswith("From 1") and "overturn" in warning


@pytest.mark.parametrize("comment", ["", "# A comment\n"])
def test_transients_are_saved_and_read_again(tmp_path, comment):
    heater().save(file := tmp_path / "net.toml")
    file.write_text(comment + file.read_text())
    table = pd.DataFrame({"time [min]": [0, 1], "heater.Q [kW]": [10, 70]})
    net = cyclesim.load(file).define_transient("ramp", times=np.array([0, 30.0]), inputs=table, outputs=("out.T",))
    net.save(file)
    assert file.read_text().startswith(comment)
    assert cyclesim.load(file).simulate("ramp")["out.T"].to_list() == pytest.approx([310, 340])


def test_a_mistake_in_a_transient_names_its_line(tmp_path):
    text = (CASES / "tank-stratified.toml").read_text().replace("until =", "untill =")
    (file := tmp_path / "net.toml").write_text(text)
    with pytest.raises(InputError, match=r"line 11, in \[transient\.charge\].*Did you mean 'until'"):
        cyclesim.load(file)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    shutil.copy(CASES / "tank-stratified.toml", tmp_path / "layers.toml")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_the_command_takes_inputs_from_a_table_and_draws(folder):
    (folder / "in.csv").write_text("time [h];feed.T [degC]\n0;30\n1;50,5\n")
    arguments = "simulate layers.toml --inputs in.csv --show feed.T --until 1h -o out.csv --plot out.png"
    assert main(arguments.split()) == 0
    assert pd.read_csv("out.csv").iloc[-1].to_dict() == pytest.approx({"time": 3600, "feed.T": 323.65})
    assert (folder / "out.png").read_bytes().startswith(b"\x89PNG")
    assert main(["simulate", "layers.toml", "--inputs", "in.csv", "-o", "in.csv"]) == 2


def test_an_interruption_keeps_the_rows_so_far(folder, monkeypatch):
    step = Integrator.step

    def interrupted(self, towards):
        if (reached := step(self, towards)) > 1000:
            raise KeyboardInterrupt
        return reached

    monkeypatch.setattr(Integrator, "step", interrupted)
    assert main(["simulate", "layers.toml", "-o", "out.csv"]) == 130
    assert 800 <= pd.read_csv("out.csv")["time"].iloc[-1] <= 1000
