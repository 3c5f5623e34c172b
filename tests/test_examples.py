"""Every example runs, in this process where it can, since importing CoolProp takes seconds."""

import re
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import matplotlib
import pytest
from matplotlib import pyplot

from cyclesim._command.main import main

ROOT = Path(__file__).parents[1]
SCRIPTS = sorted(ROOT.glob("examples/*.py"))
NETWORK_FILES = sorted([*ROOT.glob("examples/*.toml"), *ROOT.glob("networks/examples/*.toml")])
SHORTENED = {"year_of_a_combined_cycle.py": ["2"]}


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")
    matplotlib.use("Agg")
    yield
    pyplot.close("all")


@pytest.mark.filterwarnings("ignore:.*non-interactive")
@pytest.mark.parametrize("script", SCRIPTS, ids=lambda path: path.name)
def test_a_script_runs_and_has_something_to_show(script, tmp_path, monkeypatch, capfd):
    if re.search(r"workers=|executor=", script.read_text("utf-8")):  # other processes must be able to import it
        subprocess.run([sys.executable, script], check=True)
    else:
        monkeypatch.setattr(sys, "argv", [str(script), *SHORTENED.get(script.name, [])])
        runpy.run_path(str(script), run_name="__main__")
    assert capfd.readouterr().out or any(tmp_path.iterdir()) or pyplot.get_fignums()


@pytest.mark.parametrize("file", NETWORK_FILES, ids=lambda path: path.name)
def test_a_network_file_solves_and_so_do_the_commands_in_its_comments(file, tmp_path, capsys):
    shutil.copytree(file.parent, tmp_path, dirs_exist_ok=True, ignore=shutil.ignore_patterns("*.py", "__pycache__"))
    text = file.read_text("utf-8")
    commands = [f"solve {file.name}", *re.findall(r"^#\s+cyclesim (.*)", text, re.MULTILINE)]
    commands += [f"solve {file.name} --off-design {name}" for name in re.findall(r"^\[off_design\.(\w+)]", text, re.M)]
    for command in dict.fromkeys(commands):
        assert main(shlex.split(command)) == 0, f"{command}: {capsys.readouterr().err}"
