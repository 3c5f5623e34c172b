"""The command, as a user types it."""

import json
import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import cyclesim
from cyclesim import Network, components
from cyclesim._command.main import main
from cyclesim._display.terminal import figure

COMMAND = [sys.executable, "-m", "cyclesim"]
# A perfect gas, so that the answers are closed forms.
BRAYTON = """\
name = "Brayton"
paths = [["air", "compressor", "heater", "turbine", "stack"]]
[components]
air = { type = "Source", fluid = { model = "perfect gas", R = 287, cp = 1004.5 }, T = 300, p = "1 bar", m = 10 }
compressor = { type = "Compressor", pr = 8, eta_s = 1 }
heater = { type = "Heater", outlet.T = 1200 }
turbine = { type = "Turbine", eta_s = 1 }
stack = { type = "Sink", p = "1 bar" }
[off_design.low_flow]
"compressor.eta_s" = "design"
"air.m" = 9
"""


@pytest.fixture(autouse=True)
def plant(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("plant.toml").write_text(BRAYTON)


@pytest.fixture
def run(capsys):
    def run(*arguments, status=0):
        assert main(arguments) == status
        out, err = capsys.readouterr()
        return err if status and err else out

    return run


@pytest.fixture
def values(run):
    return lambda *arguments: json.loads(run("solve", "plant.toml", "--json", *arguments))["values"]


def test_json_holds_every_path_in_si(run):
    printed = json.loads(run("solve", "plant.toml", "--json", "--units", "US"), parse_constant=pytest.fail)
    assert list(printed) == ["values", "warnings"]
    assert set(printed["values"]) == set(cyclesim.load("plant.toml").solve())
    assert printed["values"]["plant.efficiency"] == pytest.approx(1 - 8 ** (-2 / 7))
    assert printed["values"]["turbine.inlet.T"] == pytest.approx(1200)
    assert printed["values"]["air.x"] is None


def test_set_takes_units_free_links_and_options(values):
    sized = values("--set", "air.m=free", "--set", "plant.power = 2 MW", "--set", "air.T=26,85 °C")
    assert sized["air.m"] == pytest.approx(2e6 / (1004.5 * (1200 - 300 * 8 ** (2 / 7)) * (1 - 8 ** (-2 / 7))))
    assert values("--set", "stack.p={ link = 'air.p', factor = 2 }")["turbine.pr"] == pytest.approx(4)
    assert values("--set", "heater.bypassed=true", "--set", "heater.outlet.T=free")["stack.T"] == pytest.approx(300)


def test_off_design_comes_before_set(values):
    """Stodola's law at one inlet temperature: m² ∝ p_in² − p_out²."""
    assert values("--off-design", "low_flow")["turbine.pr"] == pytest.approx((1 + 63 * 0.9**2) ** 0.5)
    assert values("--off-design", "low_flow", "--set", "air.m=5")["turbine.pr"] == pytest.approx((1 + 63 / 4) ** 0.5)


@pytest.mark.parametrize(
    ("units", "heading", "row"),
    [("engineering", "bar +°C", "8 +926.85"), ("si", "Pa +K", "800000 +1200"), ("US", "psia +°F", "116.03 +1700.3")],
)
def test_the_tables_are_in_the_units_asked_for(run, units, heading, row):
    text = run("solve", "plant.toml", "--units", units)
    assert re.search(heading, text)
    assert re.search(rf"heater.outlet +turbine .* {row} ", text)
    assert re.search(r"efficiency +0.44796", text)
    assert max(map(len, text.splitlines())) <= 120


def test_str_prints_the_same_as_the_command(run):
    net = cyclesim.load("plant.toml")
    assert f"{net.solve()}\n" == run("solve", "plant.toml")
    assert run("check", "plant.toml").startswith(str(net))
    assert "no components" in str(Network())


def test_figures_have_five_digits_and_plain_thousands():
    numbers = [0.123456, -0.0, 99999.7, 1.25e8, 3e-7, 2e12, float("nan")]
    assert list(map(figure, numbers)) == ["0.12346", "0", "100000", "125000000", "3e-07", "2e+12", ""]


def test_a_large_network_is_cut_short_and_says_so():
    nodes = pd.DataFrame({"name": ["a", "b"], "type": "Boundary", "p": [2e5, 1e5], "T": 300})
    channels = pd.DataFrame({"name": range(250), "type": "Orifice", "from": "b", "to": "a", "area": 1e-4, "cd": 0.6})
    net = Network.from_tables(nodes, channels, "air")
    assert "and 50 more" in str(net.solve())
    assert re.search(r"choked .*reversed", str(net.solve()), re.DOTALL)
    assert "in all 2 Boundary, 250 Orifice" in str(net)


def test_names_stay_text(run):
    name = r"[bold]\u001b[2J:smile:" + "x" * 150
    Path("plant.toml").write_text(BRAYTON.replace('"stack"]', f'"{name}"]').replace("stack =", f'"{name}" ='))
    for command in ("solve", "check"):
        assert r"[bold]\x1b[2J:smile:" + "x" * 150 in run(command, "plant.toml")


def test_tables_are_exported_beside_clean_json(values):
    assert values("-o", "out.csv")["air.m"] == 10
    assert pd.read_csv("out-streams.csv", index_col=0).loc["heater.outlet", "T [°C]"] == pytest.approx(926.85)
    values("-o", "out.xlsx", "--units", "SI")
    assert pd.read_excel("out.xlsx", "streams", index_col=0).loc["heater.outlet", "T [K]"] == pytest.approx(1200)


@pytest.mark.parametrize(
    ("arguments", "status", "said"),
    [
        ("solve plant.toml --set heater.outlet.T=400", 1, "heater"),
        ("solve plant.toml --set air.m=free", 2, "too few"),
        ("solve plant.toml --set plant.power=1e6", 2, "too many"),
        ("solve plnat.toml", 2, "Did you mean 'plant.toml'"),
        ("solve .", 2, "folder"),
        ("solve plant.toml --set air.m", 2, "PATH=VALUE"),
        ("solve plant.toml --set air.m=nan", 2, "finite"),
        ("solve plant.toml --set air.m={link=x}", 2, "text in quotes"),
        ("solve plant.toml --set turbine.eta_s=83", 2, "83 %"),
        ("solve plant.toml --off-design lowflow", 2, "Did you mean 'low_flow'"),
        ("solve plant.toml --units metric", 2, "SI, engineering or US"),
        ("solve plant.toml -o out.pdf", 2, ".xlsx or .csv"),
        ("solve plant.toml -o nowhere/out.xlsx", 2, "no folder"),
        ("slove plant.toml", 2, "Did you mean 'solve'"),
        ("describe Turbin", 2, "Did you mean 'Turbine'"),
        ("example gas", 2, "gas-turbine"),
        ("example gas-turbine -o nowhere/x.toml", 2, "nowhere/x.toml"),
        ("", 2, "usage"),
    ],
)
def test_an_error_is_a_message_and_a_status(run, arguments, status, said):
    assert said in run(*arguments.split(), status=status)


def test_a_bug_is_told_from_bad_input(run, monkeypatch):
    monkeypatch.setattr(Network, "solve", lambda net: 1 / 0)
    assert "internal error (ZeroDivisionError" in run("solve", "plant.toml", status=70)
    with pytest.raises(ZeroDivisionError):
        main(["--traceback", "solve", "plant.toml"])


def test_check_says_what_is_fixed_missing_or_in_conflict(run, monkeypatch):
    monkeypatch.delattr(Network, "solve")
    assert re.search(r"pr = 8, eta_s = 1.*Just enough", run("check", "plant.toml"), re.DOTALL)
    assert re.search(r"too few.*air\.m", run("check", "plant.toml", "--set", "air.m=free", status=2))
    assert re.search(r"too many.*turbine\.pr", run("check", "plant.toml", "--set", "turbine.pr=7", status=2))


def test_describe_knows_every_type(run):
    listed = run("describe")
    for name in components.__all__:
        assert re.search(rf"^{name} +\w", listed, re.MULTILINE)
        assert run("describe", name.lower()).startswith(name)
    assert re.search(r"hot_inlet.*UA +W/K.*arrangement +counter", run("describe", "heat exchanger"), re.DOTALL)
    assert "outlet1, outlet2" in run("describe", "Splitter")
    assert "superheat" in run("describe", "port")
    assert "heat_input" in run("describe", "plant")


def test_an_example_is_written_once_and_never_over_a_file(run):
    assert "heat-pump" in run("example")
    run("example", "Gas_Turbine")
    assert Path("gas-turbine.toml").read_text() == run("example", "gas-turbine", "-o", "-")
    assert "left as it is" in run("example", "heat-pump", "-o", "plant.toml", status=2)
    assert Path("plant.toml").read_text() == BRAYTON


def test_the_version(run):
    assert run("--version") == f"cyclesim {cyclesim.__version__}\n"


def test_a_gas_turbine_loads_no_slow_library_and_prints_in_an_ascii_locale(run):
    run("example", "gas-turbine")
    Path("plant.toml").write_text(Path("gas-turbine.toml").read_text().replace('"gas turbine"', '"Süd 東"'), "utf-8")
    ascii_only = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0", "PYTHONIOENCODING": "ascii"}
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "cyclesim", "solve", "plant.toml"],
        env=os.environ | ascii_only,
        capture_output=True,
        check=True,
        encoding="ascii",
    )
    imported = set(re.findall(r"\| +(\w+)", done.stderr))
    assert "casadi" in imported
    assert not imported & {"pandas", "CoolProp", "pint", "matplotlib"}
    assert done.stdout.startswith("Sud \\u6771\n")
    assert "degC" in done.stdout


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX pipes")
@pytest.mark.parametrize("form", [[], ["--json"]])
def test_a_closed_pipe_ends_it_quietly(form):
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run([*COMMAND, "solve", "plant.toml", *form], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (done.returncode, done.stderr) == (141, b"")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_full_disk_is_reported():
    with open("/dev/full", "w") as full:
        done = subprocess.run([*COMMAND, "solve", "plant.toml"], stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr) == (2, "cyclesim: the output: No space left on device.\n")


def test_ctrl_c_shows_no_traceback(run, monkeypatch):
    monkeypatch.setattr(Network, "solve", lambda net: signal.default_int_handler(signal.SIGINT, None))
    assert run("solve", "plant.toml", status=130) == "cyclesim: interrupted.\n"


READINGS = "air.T,compressor.outlet.T\n280,560\n290,580\n"
CALIBRATE = [
    "calibrate",
    "plant.toml",
    "data.csv",
    "--fit",
    "compressor.eta_s",
    "--measured",
    "compressor.outlet.T=1 K",
]


@pytest.mark.parametrize(
    "arguments",
    [
        [*CALIBRATE, "-o", "data.csv"],
        [*CALIBRATE, "--residuals", "link.csv"],
        [*CALIBRATE, "-o", "new.csv", "--residuals", "./new.csv"],
        ["sweep", "plant.toml", "--points", "data.csv", "--show", "plant.power", "-o", "data.csv"],
        ["solve", "plant.toml", "--set", "turbine.efficiency_curve=out-components.csv", "-o", "out.csv"],
        ["report", "plant.toml", "-o", "plant.toml"],
    ],
)
def test_no_output_replaces_an_input_or_another_output(run, arguments):
    Path("data.csv").write_text(READINGS)
    Path("out-components.csv").write_text("load,efficiency\n0.5,0.9\n1,1\n")
    os.link("data.csv", "link.csv")
    before = {file: file.read_bytes() for file in Path().iterdir()}
    assert "is left as it is" in run(*arguments, status=2)
    assert {file: file.read_bytes() for file in Path().iterdir()} == before


def test_a_doubtful_number_is_warned_of_even_without_a_solve(capsys):
    assert main(["check", "plant.toml", "--set", "air.m=36.000 kg/h"]) == 0
    assert capsys.readouterr().err.startswith("Warning: air.m: '36.000 kg/h' is read with a decimal point.")
