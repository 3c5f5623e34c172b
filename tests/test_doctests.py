"""The examples in docstrings give what they show."""

import doctest
import importlib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
MODULES = [
    ".".join(file.relative_to(ROOT).with_suffix("").parts).removeprefix("cyclesim.").removesuffix(".__init__")
    for folder in ("cyclesim", "components", "networks")
    for file in sorted((ROOT / folder).rglob("*.py"))
    if ">>> " in file.read_text("utf-8")
]


@pytest.mark.parametrize("name", dict.fromkeys(MODULES))
def test_the_examples_of_a_module(name):
    results = doctest.testmod(importlib.import_module(f"cyclesim.{name}"))
    assert results.attempted and not results.failed
