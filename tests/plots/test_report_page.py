import base64
import html
import json
import os
import re
import shutil
import subprocess
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest
from plots.picture_cases import HOSTILE, blade_cooling, hostile_names, solved

from cyclesim import InputError, Network, plots
from cyclesim._command.main import main
from cyclesim.components import Sink, Source
from cyclesim.networks import combined_cycle

# The report allows no script, so a page around it takes the measurements.
INSPECTOR = """<!DOCTYPE html><meta charset="utf-8"><pre id="found"></pre><script>
function inspect(page) {
  const found = {title: page.title, pictures: 0, labels: 0, overlaps: [], cut: []};
  for (const svg of page.querySelectorAll("svg")) {
    const frame = svg.getBoundingClientRect();
    const labels = [...svg.querySelectorAll("text")].map(t => [t.textContent, t.getBoundingClientRect()]);
    found.pictures += frame.width > 300 && frame.height > 100;
    found.labels += labels.length;
    labels.forEach(([text, a], n) => {
      if (Math.max(frame.left - a.left, a.right - frame.right, frame.top - a.top, a.bottom - frame.bottom) > 1)
        found.cut.push(text);
      for (const [other, b] of labels.slice(0, n))
        if (Math.min(a.right - b.left, b.right - a.left, a.bottom - b.top, b.bottom - a.top) > 2)
          found.overlaps.push([text, other]);
    });
  }
  found.too_wide = page.documentElement.scrollWidth > page.documentElement.clientWidth;
  document.getElementById("found").textContent = JSON.stringify(found);
}
</script><iframe src="plant.html" width="1300" height="900" onload="inspect(this.contentDocument)"></iframe>"""


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.texts, self.addresses = [], [], []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.addresses += [value for name, value in attributes if name in ("src", "href", "xlink:href")]

    def handle_data(self, data):
        self.texts.append(data.strip())


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    return plots.report(solved(combined_cycle), tmp_path_factory.mktemp("report") / "plant.html")


def test_the_report_is_whole_and_self_contained(plant):
    page = Page(plant.read_text(encoding="utf-8"))
    efficiency = f"{100 * solved(combined_cycle)['plant.efficiency']:.4g} %"
    assert {"Flowsheet", "Diagrams", "Exergy", "Streams", "Equipment", efficiency, "pinch 10 K"} <= set(page.texts)
    assert all(address.startswith(("#", "data:")) for address in page.addresses)
    assert not {"script", "link", "iframe"} & set(page.tags)


@pytest.mark.slow
def test_in_chromium_no_label_overlaps_or_is_cut_off(plant, tmp_path):
    browser = shutil.which("chromium") or shutil.which("chromium-browser")
    if browser is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("there is no chromium on PATH to open the report in")
    inspector = plant.with_name("inspector.html")
    inspector.write_text(INSPECTOR, encoding="utf-8")
    flags = [
        "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
        "--disable-component-update", "--disable-sync", "--allow-file-access-from-files", f"--user-data-dir={tmp_path}",
        *(["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []),
    ]  # fmt: skip
    run = subprocess.run([browser, *flags, "--dump-dom", inspector.as_uri()], capture_output=True, timeout=180)
    measured = re.search(r'<pre id="found">(.+?)</pre>', run.stdout.decode())
    assert measured, run.stderr.decode()
    found = json.loads(html.unescape(measured[1]))
    assert found.pop("labels") > 200
    assert found == {"title": "combined cycle", "pictures": 10, "overlaps": [], "cut": [], "too_wide": False}


def test_names_stay_text_in_the_report(tmp_path):
    result = solved(hostile_names)
    text = plots.report(result, tmp_path / "names.html").read_text(encoding="utf-8")
    page = Page(text)
    assert "script" not in page.tags
    assert {f"{HOSTILE[0]}.outlet", *HOSTILE[1:], result.name} <= set(page.texts)
    pictures = [ElementTree.fromstring(svg) for svg in re.findall(r"<svg.*?</svg>", text, re.DOTALL)]
    assert set(HOSTILE[1:]) <= set(pictures[1].itertext())


def test_warnings_are_shown(tmp_path):
    result = Network().connect(Source("<b>", fluid="air", T=3900, p=1e5, m=1), Sink("out")).solve()
    assert result.warnings
    for text in (plots.report(result, tmp_path / "hot.html").read_text(encoding="utf-8"), result._repr_html_()):
        assert set(result.warnings) <= set(Page(text).texts)


def test_the_command_writes_a_report(tmp_path, capsys):
    blade_cooling().save(file := tmp_path / "blade.toml")
    assert main(["report", str(file), "--set", "supply.p=200 psia", "--units", "US"]) == 0
    assert str(tmp_path / "blade.html") in capsys.readouterr().out
    assert {"200 psia", "choked", "Channels"} <= set(Page((tmp_path / "blade.html").read_text(encoding="utf-8")).texts)


def test_the_command_does_not_overwrite_the_network_file(tmp_path, capsys):
    blade_cooling().save(file := tmp_path / "blade.toml")
    before = file.read_bytes()
    assert main(["report", str(file), "-o", str(file)]) == 2
    assert "the network file itself" in capsys.readouterr().err
    assert file.read_bytes() == before


def test_a_refused_report_leaves_the_old_one(tmp_path):
    (old := tmp_path / "old.html").write_text("old")
    with pytest.raises(InputError, match="no system of units"):
        plots.report(solved(blade_cooling), old, units="metric")
    with pytest.raises(InputError, match="takes the Result"):
        plots.report(blade_cooling(), old)
    assert old.read_text() == "old"


@pytest.mark.parametrize("source", [hostile_names, lambda: solved(hostile_names)])
def test_the_notebook_views_show_the_flowsheet_and_keep_names_as_text(source):
    page = Page(source()._repr_html_())
    assert "script" not in page.tags
    assert all(name in "".join(page.texts) for name in HOSTILE)
    assert not any(text.count("$") > 1 for text in page.texts)
    (image,) = page.addresses
    assert {"$x$", "1 kg/s"} <= set(ElementTree.fromstring(base64.b64decode(image.partition(",")[2])).itertext())


def test_an_empty_network_has_a_view():
    assert "It has no components." in Page(Network()._repr_html_()).texts
