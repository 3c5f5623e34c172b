"""Cooling networks from tables."""

import gc
import io
import math
import unicodedata

import pandas as pd
import pytest

from cyclesim import InputError, Network, load
from cyclesim.components.relations.curves import Curve
from cyclesim.modelling import LENGTH, VOLUME_FLOW

LIQUID = {"model": "liquid", "rho": 1000, "cp": 4200, "viscosity": 1e-3, "conductivity": 0.6}
NODES = """\
name,type,p [bar],T [°C]
tank,Boundary,3.5,20
Rücklauf,Plenum,,
drain,Boundary,1.5,20
"""
CHANNELS = """\
name,type,from,to,area [cm²],zeta [-],cd
bend,Restriction,tank,Rücklauf,10,3,
hole,Orifice,drain,Rücklauf,20,,0.5
"""
# Δp = m²/2ρ (ζ/A₁² + 1/(cd A₂)²)
FLOW = math.sqrt(2 * 1000 * 2e5 / (3 / 1e-3**2 + 1 / (0.5 * 2e-3) ** 2))


@pytest.fixture
def build(tmp_path):
    def build(nodes=NODES, channels=CHANNELS, encoding="utf-8", fluid=LIQUID):
        (tmp_path / "nodes.csv").write_bytes(nodes.encode(encoding))
        (tmp_path / "channels.csv").write_bytes(channels.encode(encoding))
        return Network.from_tables(tmp_path / "nodes.csv", tmp_path / "channels.csv", fluid)

    return build


def assert_solves_right(net):
    result = net.solve()
    assert (result["bend.m"], result["hole.m"], result["tank.T"]) == pytest.approx((FLOW, -FLOW, 293.15), rel=1e-5)


def in_german(text):
    return text.replace(",", ";").replace(".", ",").replace("\n", "\r\n")


@pytest.mark.parametrize(
    "form",
    [
        {},
        {"nodes": in_german(NODES), "channels": in_german(CHANNELS), "encoding": "cp1252"},
        {"nodes": "Cooling water, revision B\n\n" + NODES.replace("name,type,p [bar],T", " Name ,TYPE,P (bar),t")},
        {"channels": CHANNELS.replace("Orifice", " orifice").replace(",10,", ",1000 mm2,"), "encoding": "utf-16"},
        {"channels": unicodedata.normalize("NFD", CHANNELS)},
        {"channels": CHANNELS.replace("cd\n", "cd,Remarks\n").replace("3,\n", "3,,new\n").replace("0.5\n", "0.5,\n")},
    ],
    ids=["clean", "semicolons", "title and letter case", "own unit", "loose accents", "remarks"],
)
def test_tables_as_people_save_them(build, form):
    assert_solves_right(build(**form))


def test_frames_workbooks_and_a_saved_copy_agree(tmp_path):
    nodes, channels = (pd.read_csv(io.StringIO(text)) for text in (NODES, CHANNELS))
    assert_solves_right(Network.from_tables(nodes.set_index("name"), channels.convert_dtypes(), fluid=LIQUID))
    with pd.ExcelWriter(tmp_path / "both.xlsx") as workbook:
        channels.to_excel(workbook, sheet_name="Channels", index=False)
        nodes.to_excel(workbook, sheet_name="Nodes", index=False)
    Network.from_tables(tmp_path / "both.xlsx", tmp_path / "both.xlsx", fluid=LIQUID).save(tmp_path / "net.toml")
    assert_solves_right(load(tmp_path / "net.toml"))


def test_numbers_serve_as_names():
    nodes = pd.DataFrame({"name": [1, 2], "type": "Boundary", "p": [3e5, 1e5], "T": 300})
    channels = pd.DataFrame({"name": [10], "type": "Restriction", "from": [1.0], "to": [2], "area": 1e-3, "zeta": 4})
    assert Network.from_tables(nodes, channels, LIQUID).solve()["10.m"] == pytest.approx(10, rel=1e-5)


def test_a_size_may_be_free_in_a_column_of_numbers(build):
    channels = (
        f"name,type,from,to,area [cm²],zeta [-],cd,m [t/h]\nbend,Restriction,tank,Rücklauf,10,free,,{FLOW * 3.6}\n"
    )
    result = build(channels=channels + "hole,Restriction,drain,Rücklauf,10,1,,\n").solve()
    assert result["bend.zeta"] == pytest.approx(3, rel=1e-5)


def test_each_connected_part_keeps_its_own_fluid(build):
    nodes = "name,type,p,T,fluid\na,Boundary,2e5,300,air\nb,Boundary,1e5,300,\nc,Boundary,2e5,300,\nd,Boundary,1e5,300,"
    result = build(nodes, "name,type,from,to,area,cd\nx,Orifice,a,b,1e-4,1\ny,Orifice,c,d,1e-4,1").solve()
    assert (result["b.rho"], result["d.rho"]) == pytest.approx((1e5 / 287.05 / 300, 1000), rel=1e-3)


def test_a_wall_lies_between_two_pipes(build):
    nodes = "name,type,p,T\na,Boundary,2e5,350\nb,Plenum,,\nc,Boundary,2e5,290\nd,Plenum,,\ne,Boundary,1e5,300"
    channels = """name,type,from,to,length,diameter,thickness [mm],conductivity,area,arrangement,cd
wall,Wall,hot,cold,,,1,20,0.1,Parallel,
hot,Pipe,a,b,2,0.02,,,,,
cold,Pipe,c,d,2,0.02,,,,,
x,Orifice,b,e,,0.01,,,,,0.6
y,Orifice,d,e,,0.01,,,,,0.6"""
    result = build(nodes, channels).solve()
    assert result["wall.Q"] > 1000
    assert result["wall.Q"] == pytest.approx(result["cold.m"] * (result["d.h"] - result["c.h"]), rel=1e-5)
    with pytest.raises(InputError, match=r"row 2, column 'to': wall ends at 'x', which is no Pipe"):
        build(nodes, channels.replace("hot,cold", "hot,x"))


@pytest.mark.parametrize(
    ("good", "bad", "said"),
    [
        ("Orifice", "Orifise", r"channels.csv, row 3, column 'type'.*Did you mean 'Orifice'"),
        ("Orifice", "Source", r"row 3, column 'type': a Source is not a channel"),
        ("Plenum", "Pipe", r"nodes.csv, row 3, column 'type': a Pipe is not a node"),
        ("Orifice", "", r"row 3, column 'type': the cell is empty"),
        ("Orifice,drain", "Orifice,drian", r"row 3, column 'from'.*Did you mean 'drain'"),
        ("Orifice,drain", "Orifice,bend", r"row 3, column 'from'.*no node"),
        ("Orifice,drain", "Orifice,", r"row 3, column 'from': the cell is empty"),
        ("hole", "bend", r"row 3, column 'name': The name 'bend' is taken"),
        ("hole", "tank", r"row 3, column 'name': The name 'tank' is taken"),
        ("hole", "plant", r"row 3, column 'name'.*taken"),
        ("hole", "a..b", r"row 3, column 'name'.*not empty"),
        ("hole", "", r"row 3, column 'name'.*not empty"),
        (",20,,", ",-20,,", r"row 3, column 'area': hole.area is -0.002 m\*\*2, but must be above 0"),
        (",20,,", ",twenty,,", r"row 3, column 'area'.*not a number"),
        (",20,,", ",20,2,", r"row 3, column 'zeta': a.* Orifice has no 'zeta'"),
        ("zeta [-]", "zetta", r"row 2, column 'zetta'.*Did you mean 'zeta'"),
        ("[bar]", "[kg]", r"column 'p'.*'kg' is not a unit of pressure"),
        ("p [bar]", "t [K]", r"both 't' and 'T' are T"),
        (",from,", ",source,", r"no column 'from'"),
    ],
)
def test_a_bad_row_is_named(build, good, bad, said):
    with pytest.raises(InputError, match=said):
        build(NODES.replace(good, bad), CHANNELS.replace(good, bad))
    assert gc.isenabled()


def test_a_curve_may_have_remarks_and_its_columns_swapped_if_the_units_show_it():
    table = pd.DataFrame({"head [m]": [50, 40], "Notes": ["shut off", ""], "flow [L/s]": [0, 100]})
    assert Curve.of(table, "curve", VOLUME_FLOW, LENGTH).pairs() == [[0, 50], [pytest.approx(0.1), 40]]


PLACED = """\
name,type,p [bar],T [°C],X [km],Y [km]
tank,Boundary,3.5,20,0,1.5
Rücklauf,Plenum,,,,
drain,Boundary,1.5,20,-2,0
"""


def test_x_and_y_place_the_nodes(build):
    assert_solves_right(net := build(PLACED))
    assert net.positions == {"tank": (0, 1500), "drain": (-2000, 0)}


def test_a_position_needs_both_numbers(build):
    with pytest.raises(InputError, match="row 4, column 'Y': the cell is empty"):
        build(PLACED.replace("-2,0", "-2,"))
