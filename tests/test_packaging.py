"""What is installed is what the tree holds, under the one name cyclesim."""

import ast
import shutil
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest

import cyclesim

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
INSTALLED_AS = {"cyclesim": "cyclesim", "components": "cyclesim/components", "networks": "cyclesim/networks"}
LINKS = [ROOT / "cyclesim" / "components", ROOT / "cyclesim" / "networks"]


def sources(folder):
    """Each file of a folder, by the path that it has once installed."""
    return {
        Path(INSTALLED_AS[folder], path.relative_to(ROOT / folder)): path
        for path in (ROOT / folder).rglob("*")
        if path.is_file()
        and not path.name.startswith(".")
        and "__pycache__" not in path.parts
        and not any(path.is_relative_to(link) for link in LINKS)
    }


def imports(installed, path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            package = installed.parts[: -node.level] if node.level else ()
            yield from (".".join(filter(None, [*package, node.module, alias.name])) for alias in node.names)


def test_the_package_list_is_the_tree():
    modules = [installed for folder in INSTALLED_AS for installed in sources(folder) if installed.suffix == ".py"]
    assert sorted(PROJECT["tool"]["setuptools"]["packages"]) == sorted({".".join(m.parent.parts) for m in modules})
    assert all(module.with_name("__init__.py") in modules for module in modules)


def test_the_version_is_said_once():
    assert PROJECT["project"]["version"] == cyclesim.__version__


@pytest.mark.parametrize("folder", INSTALLED_AS)
def test_nothing_imports_what_is_not_installed(folder):
    forbidden = tuple(f"{name}." for name in ["components", "networks", "benchmarks", "tests", "tools"])
    upward = [
        f"{path.relative_to(ROOT)} imports {name}"
        for installed, path in sources(folder).items()
        if path.suffix == ".py"
        for name in imports(installed, path)
        if f"{name}.".startswith(forbidden)
    ]
    assert upward == []


def test_a_wheel_holds_the_tree_and_nothing_else(tmp_path):
    """Built from a copy without the two links, which a checkout on Windows lacks."""
    files = {installed: path for folder in INSTALLED_AS for installed, path in sources(folder).items()}
    for path in (*files.values(), ROOT / "pyproject.toml", ROOT / "README.md", ROOT / "tests" / "test_packaging.py"):
        copy = tmp_path / path.relative_to(ROOT)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(path, copy)
    build = "from setuptools import build_meta; build_meta.build_wheel('dist')"
    done = subprocess.run([sys.executable, "-c", build], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr

    with zipfile.ZipFile(next((tmp_path / "dist").glob("*.whl"))) as wheel:
        held = {Path(name) for name in wheel.namelist() if ".dist-info/" not in name}
        entry_points = wheel.read(f"cyclesim-{cyclesim.__version__}.dist-info/entry_points.txt").decode()
    assert held == set(files)
    assert {"cyclesim/py.typed", "cyclesim/networks/examples/gas-turbine.toml"} <= {path.as_posix() for path in held}
    assert "cyclesim = cyclesim._command.main:main" in entry_points
    assert "[cyclesim.components]" in entry_points
