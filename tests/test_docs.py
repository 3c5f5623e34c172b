"""The manual's code runs: each page's blocks in order, in one namespace and one scratch folder.

A block whose first line is a comment with a file's name, such as `# plant.toml`, is saved under that name.
On a page that writes an example with `cyclesim example NAME`, the `cyclesim` commands are run too.
"""

import re
import runpy
import shlex
import textwrap
from pathlib import Path

import matplotlib
import pytest
from matplotlib import pyplot

from cyclesim._command.main import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
BLOCK = re.compile(r"^ *```(\w*)\n(.*?)^ *```$", re.MULTILINE | re.DOTALL)


@pytest.fixture
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    matplotlib.use("Agg")
    yield
    pyplot.close("all")


def run_commands(block):
    for line in block.replace("\\\n", " ").splitlines():
        if command := re.match(r"(?:\$ )?cyclesim (.*)", line):
            expected = re.search(r"# .*status (\d)", line)
            arguments = shlex.split(re.split(r" [|>] ", command[1])[0], comments=True)
            assert main(arguments) == (int(expected[1]) if expected else 0), line


@pytest.mark.filterwarnings("ignore:.*non-interactive")
@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.name)
def test_the_code_of_a_page_runs(page, scratch_folder):
    text, namespace = page.read_text("utf-8"), {"__name__": "__main__"}
    has_its_own_files = re.search(r"^ *(\$ )?cyclesim example [a-z]", text, re.MULTILINE)
    for match in BLOCK.finditer(text):
        language, block = match[1], textwrap.dedent(match[2])
        if language == "python":
            above = "\n" * text.count("\n", 0, match.start(2))  # so that a traceback names the page's own line
            exec(compile(above + block, str(page), "exec"), namespace)
        elif named := re.match(r"[#;] ([\w-]+\.(?:toml|csv|inp))\n", block):
            Path(named[1]).write_text(block, "utf-8")
        elif language in ("sh", "bash", "shell", "console") and has_its_own_files:
            run_commands(block)


@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.name)
def test_the_links_of_a_page_lead_somewhere(page):
    prose = re.sub(r"`[^`\n]*`", "", BLOCK.sub("", page.read_text("utf-8")))
    targets = re.findall(r"\]\((?!\w+:)([^)#\s]+)[^)]*\)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_component_reference_is_current():
    tool = runpy.run_path(str(ROOT / "tools" / "write_reference.py"))
    assert tool["PAGE"].read_text("utf-8") == tool["page"](), "Run tools/write_reference.py."
