import subprocess
import sys
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pint
import pytest
from numpy.testing import assert_allclose

from cyclesim._errors import InputError
from cyclesim._files.excel_grid import MAX_UNPACKED_BYTES
from cyclesim._files.grid import MAX_COLUMNS, MAX_ROWS
from cyclesim._files.table_reader import read_table
from cyclesim._quantities.dimensions import FRACTION, NUMBER, PRESSURE, TEMPERATURE

CLEAN = "name,p [bar],T (°C)\nKühler,1.013,15.5\n007,,-4\nNA,2.5,1200\n"
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
ROWS = [["name", "p [bar]", "T (°C)"], ["Kühler", 1.013, 15.5], ["007", None, -4], ["NA", 2.5, 1200]]
FORMS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "Excel's Unicode text": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "code page": GERMAN.encode("cp1252"),
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": GERMAN,
    "tabs and decimal commas": GERMAN.replace(";", "\t"),
    "sep line": "sep=:\n" + CLEAN.replace(",", ":"),
    "blank rows": "\n" + CLEAN.replace("\n", "\n,,\n \n"),
    "blank columns": "".join(f",{line.replace(',', ',,')},\n" for line in CLEAN.splitlines()),
    "title": "Nodes of the rig\n" + CLEAN,
    "padded title": "Nodes, as built;;\n;;\n" + GERMAN,
    "details above": "Author,me\nDate,2024-01-02\n\n" + CLEAN,
    "comments": "# exported, by, hand\n" + CLEAN + "# end\n",
    "spaces": CLEAN.replace(",", " ,\u00a0 "),
    "letter case": CLEAN.replace("name", "NAME").replace("p [bar]", "P[Bar]"),
    "quotes": "".join('"' + line.replace(";", '","') + '"\n' for line in GERMAN.splitlines()),
    "units in cells": "name;p;T\nKühler;1,013 bar;15,5 °C\n007;;269,15\nNA;250 kPa;1200 C",
    "a cell overrides its heading": CLEAN.replace("2.5", "0.25 MPa"),
    "row of units": CLEAN.replace("p [bar],T (°C)", "p,T\n-,bar,°C"),
    "row of bracketed units": CLEAN.replace("p [bar],T (°C)", "p,T\n,[bar],[°C]"),
    "wrapped heading": CLEAN.replace("p [bar]", '"p\n[bar]"'),
    "thousands": GERMAN.replace("1200", "1.200,0"),
    "full width": CLEAN.replace(" (°C)", "（℃）").replace("2.5", "２．５"),
    "pandas row numbers": pd.DataFrame(ROWS[1:], columns=ROWS[0]).to_csv(),
}


@pytest.fixture
def saved(tmp_path):
    def save(content):
        file = tmp_path / "nodes.csv"
        file.write_bytes(content.encode() if isinstance(content, str) else content)
        return file

    return save


@pytest.fixture
def workbook(tmp_path):
    def save(formats=(), **sheets):
        book = openpyxl.Workbook()
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
            for cell, layout in formats:
                sheet[cell].number_format = layout
        book.save(tmp_path / "nodes.xlsx")
        return tmp_path / "nodes.xlsx"

    return save


def assert_is_the_clean_table(table):
    assert len(table) == 3
    assert [heading.lower() for heading in table.headings] == ["name", "p", "t"]
    assert table.text("name") == ["Kühler", "007", "NA"]
    assert_allclose(table.numbers("p", PRESSURE), [101300, np.nan, 250000])
    assert_allclose(table.numbers("T", TEMPERATURE), [288.65, 269.15, 1473.15])


@pytest.mark.parametrize("expected", [(), ("name", "type")])
@pytest.mark.parametrize("form", FORMS)
def test_a_text_file_reads_as_the_clean_one(saved, form, expected):
    assert_is_the_clean_table(read_table(saved(FORMS[form]), expected=expected))


def test_expected_headings_find_the_header_below_a_wide_title(saved):
    assert_is_the_clean_table(read_table(saved("Rig,North,2024\n" + CLEAN), expected=["name"]))


@pytest.mark.parametrize("rows", [ROWS, [["Nodes"], [], *([None, *row] for row in ROWS)]])
def test_a_workbook(workbook, rows):
    assert_is_the_clean_table(read_table(workbook(Data=rows)))


@pytest.mark.parametrize(
    "change",
    [
        lambda frame: frame,
        lambda frame: frame.convert_dtypes(),
        lambda frame: frame.astype(object),
        lambda frame: frame.astype({"name": "category"}),
        lambda frame: frame.set_index("name"),
        lambda frame: frame.reindex([0, 9, 1, 2]).assign(**{"Unnamed: 3": np.nan}),
    ],
)
def test_a_data_frame(change):
    frame = change(pd.DataFrame(ROWS[1:], columns=ROWS[0]))
    before = frame.copy()
    assert_is_the_clean_table(read_table(frame))
    assert frame.equals(before)


def test_headings_and_units(saved):
    table = read_table(saved("T,t [mm],cp (kJ/(kg K)),Name\n1,2,3,a"))
    assert table.headings == ["T", "t", "cp", "Name"]
    assert [table.find(heading) for heading in ("T", "t", "name", "q")] == ["T", "t", "Name", None]
    assert [table.unit(heading) for heading in table.headings] == [None, "mm", "kJ/(kg K)", None]


def test_cells_keep_words_and_the_headings_unit(saved):
    table = read_table(saved("name;p [bar]\na;2,5\nb; free\nc;\nd;3 barg\ne;1,013 bar"))
    assert table.cells("p") == [2.5, "free", None, "3 barg", "1.013 bar"]


def test_a_frames_own_objects_pass_through():
    link, quantity = object(), pint.Quantity(2, "kPa")
    table = read_table(pd.DataFrame({"a": [link, 1, None], "b": [1, 2, np.nan], "p [bar]": [quantity, 1, "2"]}))
    assert table.cells("a") == [link, 1.0, None]
    assert table.cells("b") == [1.0, 2.0, None]
    assert table.text("b") == ["1", "2", ""]
    assert_allclose(table.numbers("p", PRESSURE), [2e3, 1e5, 2e5])


@pytest.mark.parametrize(
    ("content", "values"),
    [
        ("a;x\nn;1,234", [1.234]),
        ("a,x\nn,1.234", [1.234]),
        ("a;x\n0.5;1.234", [1.234]),
        ("a;x\nn;1.234\nn;2.500,5", [1234, 2500.5]),
        ('a,x\nn,"1,234"\nn,"2,500.5"', [1234, 2500.5]),
        ("x\n0,5\n1,234", [0.5, 1.234]),
    ],
)
def test_other_numbers_settle_a_doubtful_one(saved, content, values):
    assert_allclose(read_table(saved(content)).numbers("x", NUMBER), values)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('a,x\nn,"1,234"', "row 2, column 'x': '1,234' is ambiguous"),
        ("a;x\nn;0,5\nn;1.234", "row 3, column 'x': '1.234' is ambiguous"),
        ("a;x\nn;15.000", "ambiguous"),
        ("Title\n\na,x\nn,1\n\nn,one", "row 6, column 'x': 'one' is not a number"),
        ("a,x\nn,n/a", "leave it empty"),
        ("a,x\nn,1e999", "row 2.*finite"),
        ("a,x\nn,01.02.2024", "row 2.*not a number"),
        ("a,x [bar]\nn,1", "column 'x': 'bar' is not a unit of number"),
        ("a,xx\nn,1", "no column 'x'. Did you mean 'xx'"),
        ("x [m],x [mm]\n1,2", "2 columns have the heading 'x'"),
        ("a,x [m]\n,mm\nn,2", "two units"),
        ("a,b,x\nn,1,2\nn,1", "row 3: the row has 2 of the 3 cells"),
        ("a,x\nn,1\nn,1,5", "row 3: '5' is in column C, which has no heading"),
        ('a,x\nn,"1\nn,2', "row 2: a quotation mark"),
        ("a,x\nn,1\nm,2\nTotal,3", "row 4.*summary"),
        ("1\n2", "expected headings"),
        (" \n", "empty"),
        (b"\xd0\xcf\x11\xe0", "old .xls"),
        (b"PK\x03\x04", "not a readable .xlsx"),
        pytest.param("x\n" * (MAX_ROWS + 1), "too large", id="rows"),
        pytest.param("sep=,\n" + "x," * MAX_COLUMNS, "too large", id="columns"),
    ],
)
def test_a_bad_file_is_refused_with_place_and_cause(saved, content, message):
    with pytest.raises(InputError, match=f"nodes.csv.*{message}"):
        read_table(saved(content), expected=["x"]).numbers("x", NUMBER)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (pd.DataFrame({"x": [1, np.inf]}, index=[5, 7]), "row 7, column 'x'.*finite"),
        (pd.DataFrame({"x": [True]}), "not True"),
        (pd.DataFrame([[1, 2]], columns=["x", "x"]), "2 columns"),
        ([1], "not a list"),
    ],
)
def test_a_bad_frame_is_refused(source, message):
    with pytest.raises(InputError, match=f"^nodes.*{message}"):
        read_table(source, what="nodes").numbers("x", NUMBER)


def test_choosing_a_sheet(workbook):
    file = workbook(Notes=[["read me"]], Nodes=ROWS, Channels=[["name", "from"], ["a", "b"]])
    assert_is_the_clean_table(read_table(file, sheet="nodes"))
    assert_is_the_clean_table(read_table(file, what="nodes"))
    assert read_table(file, expected=["name", "from"]).place(0, "FROM").endswith("'Channels', row 2, column 'from'")
    with pytest.raises(InputError, match="'Nodes' or 'Channels'"):
        read_table(file, expected=["name"])
    with pytest.raises(InputError, match="Did you mean 'Nodes'"):
        read_table(file, sheet="node")


def test_cells_mean_what_the_spreadsheet_shows(workbook):
    rows = [["name", "a [%]", "b"], [7, 0.85, 0.85], [1, 85, None]]
    table = read_table(workbook([("A2", "000"), ("B2", "0%"), ("C2", "0%"), ("C3", "0%")], Data=rows))
    assert table.text("name") == ["007", "1"]
    assert_allclose(table.numbers("a", FRACTION), [0.85, 0.85])
    assert_allclose(table.numbers("b", FRACTION), [0.85, np.nan])


def test_a_formula_without_a_value_is_not_an_empty_cell(workbook):
    with pytest.raises(InputError, match="cell B2: the formula has never been calculated"):
        read_table(workbook(Data=[["name", "x"], ["a", "=1+1"]]))


def test_a_zip_bomb_is_refused(workbook):
    file = workbook(Data=ROWS)
    with zipfile.ZipFile(file, "a") as archive:
        archive.writestr("xl/large.xml", "")
        archive.getinfo("xl/large.xml").file_size = MAX_UNPACKED_BYTES
    with pytest.raises(InputError, match="300 MB unpacked"):
        read_table(file)


def test_numeric_columns_take_no_python_per_cell():
    frame = pd.DataFrame({"p [bar]": np.linspace(1, 2, 100_000), "n": np.arange(100_000)})
    events = []
    sys.setprofile(lambda *_: events.append(None))
    try:
        pressures = read_table(frame).numbers("p", PRESSURE)
    finally:
        sys.setprofile(None)
    assert pressures[-1] == 2e5
    assert len(events) < 20_000


def test_a_csv_file_needs_no_slow_import(saved):
    script = (
        "import sys; from cyclesim._files import export, table_reader; table_reader.read_table(sys.argv[1]);"
        "assert not {'pandas', 'openpyxl', 'pint'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script, saved(CLEAN)], check=True)
