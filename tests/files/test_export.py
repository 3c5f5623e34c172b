import csv

import numpy as np
import openpyxl
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from cyclesim._errors import InputError
from cyclesim._files.export import write_tables
from cyclesim._files.table_reader import read_table
from cyclesim._quantities.dimensions import TEMPERATURE

STREAMS = pd.DataFrame(
    {"T [°C]": [-1 / 3, np.nan], "=A1": ["@SUM(1)", "#N/A"], "choked": [True, False]},
    index=pd.Index(["=1+1", "a rather long name, with a comma"], name="+name"),
)
PLAIN = pd.DataFrame({"x": [1.5]})


@pytest.mark.parametrize("name", ["out.csv", "out.xlsx", "OUT.CSV"])
def test_a_table_reads_back(tmp_path, name):
    assert write_tables(tmp_path / name, {"streams": STREAMS}) == [tmp_path / name]
    table = read_table(tmp_path / name)
    assert table.headings == ["+name", "T", "=A1", "choked"]
    assert table.text("+name") == list(STREAMS.index)
    assert_allclose(table.numbers("T", TEMPERATURE), [273.15 - 1 / 3, np.nan], rtol=1e-15)


def test_names_stay_text_in_a_workbook(tmp_path):
    [file] = write_tables(tmp_path / "out.xlsx", {"streams": STREAMS, "plain": PLAIN})
    book = openpyxl.load_workbook(file)
    sheet = book["streams"]
    assert ["".join(cell.data_type for cell in row) for row in sheet] == ["ssss", "snsb", "snsb"]
    assert sheet["A2"].value == "=1+1"
    assert sheet.column_dimensions["A"].width > len(STREAMS.index[1])
    assert list(book["plain"].values) == [("x",), (1.5,)]


def test_names_stay_text_in_csv(tmp_path):
    [file] = write_tables(tmp_path / "out.csv", {"streams": STREAMS.assign(note="a;=1+1")})
    rows = list(csv.reader(file.read_text("utf-8-sig").splitlines()))
    assert rows[0] == ["'+name", "T [°C]", "'=A1", "choked", "note"]
    assert rows[1] == ["'=1+1", repr(-1 / 3), "'@SUM(1)", "True", "a;'=1+1"]


def test_several_tables_make_several_csv_files(tmp_path):
    files = write_tables(tmp_path / "out.csv", {"streams": STREAMS, "../a": PLAIN, "Streams": PLAIN})
    assert [file.name for file in files] == ["out-streams.csv", "out-.._a.csv", "out-Streams_2.csv"]
    assert set(tmp_path.iterdir()) == set(files)


def test_sheet_names_and_odd_cells_are_made_valid(tmp_path):
    odd = pd.DataFrame({"x": ["a\x07", np.inf, pd.NA, 2]})
    [file] = write_tables(tmp_path / "out.xlsx", {"p [bar]": odd, "x" * 40: PLAIN, "x" * 41: pd.DataFrame()})
    book = openpyxl.load_workbook(file)
    assert book.sheetnames == ["p _bar_", "x" * 31, "x" * 29 + "_2"]
    assert [row[0] for row in book.worksheets[0].values] == ["x", "a\ufffd", "inf", None, 2]


def test_each_level_of_an_index_is_a_column(tmp_path):
    table = pd.DataFrame({"a": [1], "b": ["c"], "x": [2.5]}).set_index(["a", "b"])
    [file] = write_tables(tmp_path / "out.csv", {"sweep": table})
    assert file.read_text("utf-8-sig") == "a,b,x\n1,c,2.5\n"


@pytest.mark.parametrize(
    ("name", "tables", "message"),
    [
        ("out.xls", {"a": PLAIN}, ".xlsx or .csv"),
        ("out.csv", {}, "no tables"),
        ("no/out.csv", {"a": PLAIN}, "no folder"),
    ],
)
def test_what_cannot_be_written_is_refused(tmp_path, name, tables, message):
    with pytest.raises(InputError, match=message):
        write_tables(tmp_path / name, tables)
    assert not list(tmp_path.iterdir())
