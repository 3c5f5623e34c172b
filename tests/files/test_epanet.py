"""EPANET files, against closed forms and against EPANET itself."""

import json
import warnings

import pytest

import cyclesim
from benchmarks.epanet.oracle import compare
from benchmarks.epanet.towns import Town
from cyclesim import InputError, InputWarning
from cyclesim._command.main import main

pytestmark = pytest.mark.filterwarnings("ignore::cyclesim.InputWarning")

VILLAGE = """\
[TITLE]
A village; with a well
[JUNCTIONS]
;ID  elevation  demand  pattern
a    10         0
b.1  20         6       day
c    15         4
d    5          3
[RESERVOIRS]
well 8
[TANKS]
tower 55 3 1 6 10 0
[PIPES]
ab   a    b.1    800  150  120
bc   b.1  c      600  100  110  2
riser tower c    300  100  130  0  Open
[PUMPS]
lift well a HEAD 1
[VALVES]
low  c d 80 PRV 25
[PATTERNS]
day 1.5 0.5
day 0.8
[CURVES]
1 15 60
[OPTIONS]
Units LPS
Accuracy 1e-6
[COORDINATES]
b.1 3 4.5
"""


@pytest.fixture
def village(tmp_path):
    def village(*additions, old="", new=""):
        assert old in VILLAGE
        (file := tmp_path / "village.inp").write_text(VILLAGE.replace(old, new) + "\n".join(additions) + "\n")
        return file

    return village


def test_one_pipe_follows_hazen_and_williams(tmp_path):
    text = "[RESERVOIRS]\nr 100\n[JUNCTIONS]\nj 20 500\n[PIPES]\np r j 1000 6 100\n[OPTIONS]\nSpecific Gravity 0.9"
    (tmp_path / "one.INP").write_text(text)
    result = cyclesim.load(tmp_path / "one.INP").solve()
    feet_lost = 4.727 * 1000 * (500 / 448.831) ** 1.852 / (100**1.852 * 0.5**4.871)
    assert result["link_p.m"] == pytest.approx(900 * 500 * 3.785411784e-3 / 60)
    assert result["node_j.p"] == pytest.approx(101325 + 900 * 9.80665 * 0.3048 * (80 - feet_lost), abs=5)
    assert result.warnings == []


@pytest.mark.parametrize(
    "change",
    [
        {},
        {"old": "HEAD 1", "new": "POWER 9 SPEED 0.9"},
        {"old": "HEAD 1", "new": "HEAD 1 SPEED 1.2 PATTERN day"},
        {"old": "well 8", "new": "well 8 day"},
        {"old": "55 3 1 6", "new": "35 6 1 6"},
        {"old": "55 3 1 6", "new": "85 1 1 6"},
        {"old": "55 3 1 6", "new": "135 1 1 6"},
        {"old": "55 3 1 6 10 0", "new": "35 6 1 6 10 0 * YES"},
        {"old": "PRV 25", "new": "TCV 25 3"},
        "[DEMANDS]\nc 1 day\nc 2\n[OPTIONS]\nDemand Multiplier 1.2\nPattern day\n[TIMES]\nPattern Start 4:00",
        "[TIMES]\nPattern Timestep 30 MIN\nPattern Start 1",
        "[OPTIONS]\nPressure kPa\nSpecific Gravity 1.1\n[STATUS]\nlow 200",
        "[OPTIONS]\nHeadloss C-M\n[PIPES]\nbypass a c 900 80 0.012",
        "[STATUS]\nlow Open\nlift 1.1\nbc Closed",
        "[CONTROLS]\nLINK lift CLOSED IF NODE tower ABOVE 3\nLINK low 20 AT TIME 0\nLINK bc CLOSED AT TIME 1",
        "[CONTROLS]\nLINK lift 0.9 AT CLOCKTIME 1:30 PM\n[TIMES]\nStart ClockTime 13:30",
        "[CONTROLS]\nLINK lift 1.2 IF NODE b.1 BELOW 60\nLINK low 10 IF NODE b.1 ABOVE 60",
    ],
    ids=lambda change: str(change)[:60],
)
def test_the_village_agrees_with_epanet(village, change):
    pytest.importorskip("wntr")
    file = village(**change) if isinstance(change, dict) else village(change)
    if "C-M" in change:
        file.write_text(
            file.read_text().replace("  120", " 0.011").replace("  110", " 0.013").replace("  130", " 0.01")
        )
    assert compare(file) == []


@pytest.mark.parametrize("seed", range(10))
def test_seeded_towns_agree_with_epanet_in_every_unit(tmp_path, seed):
    pytest.importorskip("wntr")
    for attempt in range(seed, 100, 10):  # the same units, until EPANET has no warning
        (file := tmp_path / "town.inp").write_text(Town(attempt, side=5).text())
        if (faults := compare(file)) is not None:
            break
    assert faults == []


@pytest.mark.parametrize(
    ("addition", "said"),
    [
        ("[EMITTERS]\nc 0.5", "emitters .* 'c'"),
        ("[OPTIONS]\nDemand Model PDA", "pressure-driven"),
        ("[RULES]\nRULE night\nIF SYSTEM CLOCKTIME > 8 PM\nTHEN PUMP lift STATUS IS CLOSED", "rules .* 'night'"),
        ("[CONTROLS]\nLINK lift CLOSED AT TIME 6", "after time zero .* 'lift'"),
    ],
)
def test_what_is_not_modelled_is_named_by_load_by_the_result_and_in_a_saved_file(village, addition, said):
    with pytest.warns(InputWarning, match=said) as caught:
        net = cyclesim.load(file := village(addition))
    assert net.solve().warnings == [str(caught[0].message)]
    net.save(saved := file.with_suffix(".toml"))
    assert f"# {caught[0].message}" in saved.read_text()


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("800  150", "800,5  150", "line 14, in .PIPES.: the length must be a number.*decimal point"),
        ("800  150", "800  0", "line 14.*diameter must be above 0"),
        ("800  150  120", "800", "line 14.*expected ID, start, end, length"),
        ("bc   b.1  c", "bc   b.2  c", "line 15.*no node 'b.2'. Did you mean 'b.1'"),
        ("bc   b.1", "ab   b.1", "line 15.*already used in line 14"),
        ("6       day", "6 dax", "line 6.*no pattern 'dax'"),
        ("d    5 ", "b_1 1\nd 5 ", "line 8.*no link joins the junction 'b_1'"),
        ("55 3 1 6", "55 7 1 6", "line 12.*must lie between 1 and 6"),
        ("1 15 60", "1 15 60\n1 20 70", "line 18.*the head must fall"),
        ("PRV 25", "PBV 25", "line 20.*pressure breaker valve .* not modelled"),
        ("PRV 25", "PRV -25", "line 20.*set_p"),
        ("Units LPS", "Untis LPS", "line 27.*cannot be 'Untis'"),
        ("Units LPS", "Units L/S", "line 27.*unit of flow"),
        ("[VALVES]", "[VLAVES]", "line 19.*Did you mean 'VALVES'"),
        ("[TITLE]\n", "", "line 1: expected a heading"),
    ],
)
def test_a_malformed_file_names_its_line(village, old, new, said):
    with pytest.raises(InputError, match=f"village.inp, {said}"):
        cyclesim.load(village(old=old, new=new))


def test_a_saved_town_keeps_its_positions_and_its_result(village, tmp_path):
    with warnings.catch_warnings(action="error"):
        net = cyclesim.load(village())
    net.save(tmp_path / "village.toml")
    again = cyclesim.load(tmp_path / "village.toml")
    assert again.positions == net.positions == {"node_b_1": (3, 4.5)}
    assert again.solve()["link_lift.m"] == pytest.approx(net.solve()["link_lift.m"])


def test_the_command_solves_it(village, capsys):
    assert main(["solve", str(village()), "--json", "--set", "link_riser.closed=true"]) == 0
    assert json.loads(capsys.readouterr().out)["values"]["link_lift.m"] == pytest.approx(1.5 * 6 + 4 + 3)
