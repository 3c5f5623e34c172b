"""Loading, changing and saving keeps what the file's author wrote."""

import difflib
from importlib import resources
from pathlib import Path

import pytest

import cyclesim
from cyclesim import InputError, InputWarning, Link
from cyclesim.components import Sink, Source, Valve

TRAIN = """\
# Two stages.
format = 1
name = "train"
paths = [
    ["air", "lp", "hp", "receiver"],  # the main line
]
equations = ["air.m = 2"]  # by the meter

[components]
air = { type = "Source", fluid = "air", T = "20 degC", p = 1e5 }  # site #4
lp = { type = "Stage" }
hp = { type = "Stage", "compressor.pr" = 2.5 }
receiver = { type = "Sink" }

# One stage, cooled.
[subsystems.Stage]
paths = [["compressor", "cooler"]]
ports = { inlet = "compressor", outlet = "cooler" }
set = { "compressor.eta_s" = "82 %" }
equations = ["cooler.outlet.T = 308"]

[subsystems.Stage.components]
compressor = { type = "Compressor", pr = 3 }  # from the maker
cooler = { type = "Cooler" }

[off_design.hot]
air.T = "35 degC"  # August
"""


@pytest.fixture(autouse=True)
def train(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("train.toml").write_text(TRAIN)
    return cyclesim.load("train.toml")


def saved(net, solve=True):
    """The lines that saving removes and adds, once the saved file has given the network's own result."""
    net.save("saved.toml")
    if solve:
        again = cyclesim.load("saved.toml").solve().to_dict()
        assert again == pytest.approx(net.solve().to_dict(), rel=1e-6, abs=1e-5, nan_ok=True)
    lines = difflib.ndiff(TRAIN.splitlines(), Path("saved.toml").read_text().splitlines())
    return [line for line in lines if line[0] in "+-" and line[1:].strip()]


def test_an_unchanged_file_is_saved_as_it_was(train):
    assert saved(train) == []


def test_a_value_is_changed_where_it_stands(train):
    assert saved(train.set({"air.T": "5 degC", "hp.compressor.pr": 2}))[1::2] == [
        '+ air = { type = "Source", fluid = "air", T = "5 degC", p = 1e5 }  # site #4',
        '+ hp = { type = "Stage", "compressor.pr" = 2.0 }',
    ]


def test_a_change_to_one_copy_leaves_the_subsystem_alone(train):
    train.set({"lp.compressor.pr": Link("hp.compressor.pr", 2), "hp.compressor.pr": "free", "receiver.p": "8 bar"})
    assert saved(train)[1:] == [
        '+ hp = { type = "Stage", "compressor.pr" = "free" }',
        "+ [set]",
        '+ "lp.compressor.pr" = { link = "hp.compressor.pr", factor = 2.0 }',
        '+ "receiver.p" = "8 bar"',
    ]


def test_a_stream_is_given_anew_from_its_other_end(train):
    train.set({"lp.compressor.inlet.T": 280})
    assert "20 degC" not in "".join(line for line in saved(train) if line[0] == "+")


def test_parts_equations_tables_and_positions_come_and_go(train):
    train.connect(Source("gas", fluid="air", p=2e5, T=300, m=1), Valve("valve"), Sink("vent", p=1e5))
    train.release("air.m = 2").require("air.m = 3 * gas.m").pin({"lp.cooler": (1, 2)})
    train.define_off_design("hot", {"air.T": 310}).define_off_design("cold", {"air.T": 260})
    changes = saved(train)
    text = Path("saved.toml").read_text()
    assert '"air.m = 3 * gas.m"]  # by the meter' in text
    assert "p = 100000.0 }\n\n# One stage, cooled.\n[subsystems.Stage]" in text
    assert {"+ air.T = 310.0  # August", "+ [off_design.cold]", '+ "lp.cooler" = [1.0, 2.0]'} <= set(changes)
    assert cyclesim.load("saved.toml").positions == {"lp.cooler": (1, 2)}


def test_a_frozen_network_keeps_its_subsystems(train):
    changes = saved(train.off_design(train.solve(), "hot"), solve=False)
    assert "+ [design]" in changes
    assert not [line for line in changes if line[0] == "-" and "air = " not in line and "hp = " not in line]


def test_a_curve_is_written_into_its_subsystem():
    Path("curve.csv").write_text("flow,efficiency\n0.5,0.9\n1.5,0.8\n")
    Path("train.toml").write_text(TRAIN.replace("pr = 3 }", 'pr = 3, efficiency_curve = "curve.csv" }'))
    assert saved(cyclesim.load("train.toml"))[1].endswith("[[0.5, 0.9], [1.5, 0.8]] }  # from the maker")


def test_what_a_subsystem_cannot_say_unfolds_it_with_a_warning_and_loses_no_comment(train):
    with pytest.warns(InputWarning, match="written out as their components"):
        saved(train.release("lp.cooler.outlet.T = 308").set({"lp.outlet.T": 300}))
    text = Path("saved.toml").read_text()
    assert all(f"# {line.partition('# ')[2]}\n" in text for line in TRAIN.splitlines() if "# " in line)


@pytest.mark.parametrize("name", ["gas-turbine", "cooling-network", "combined-cycle"])
def test_an_example_is_saved_as_it_was(name):
    text = (resources.files("cyclesim.networks") / "examples" / f"{name}.toml").read_text("utf-8")
    Path("example.toml").write_text(text, "utf-8")
    cyclesim.load("example.toml").save("example.toml")
    assert Path("example.toml").read_text("utf-8") == text


def test_a_network_is_not_saved_over_an_epanet_file(train):
    with pytest.raises(InputError, match="read, but not written"):
        train.save("town.inp")
