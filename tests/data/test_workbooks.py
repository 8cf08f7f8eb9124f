"""Workbooks, and the limits on size."""

import datetime
import zipfile

import openpyxl
import pandas as pd
import pytest
from macroblocks.framework.data.reading import read_data
from macroblocks.framework.data.reading.grids import MOST_BYTES, MOST_UNPACKED_BYTES
from macroblocks.framework.support import ModelError, ModelWarning

pytestmark = pytest.mark.filterwarnings("error")


def same(frame):
    quarters = pd.period_range("2019Q3", periods=4, freq="Q", name="period")
    values = {"gdp": [1200.5, 1210, 1190.25, 1100], "r": [1.5, None, -0.25, 2]}
    pd.testing.assert_frame_equal(frame, pd.DataFrame(values, quarters))


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


SHEET = [
    ["Our data"],
    [],
    [None, "date", "gdp", "r"],
    [None, datetime.datetime(2019, 9, 30), 1200.5, 1.5],
    [None, datetime.datetime(2019, 12, 31), "1 210", "#N/A"],
    [None, datetime.datetime(2020, 3, 31), 1190.25, -0.25],
    [None, datetime.datetime(2020, 6, 30), 1100, 2],
]


def test_workbook_with_a_cover_sheet(tmp_path):
    cover = [["Exported", datetime.date(2024, 1, 5)], ["Source", "our office"]]
    same(read_data(workbook(tmp_path / "a.xlsx", Notes=cover, Data=SHEET)))


def test_several_sheets_need_a_choice(tmp_path):
    path = workbook(tmp_path / "a.xlsx", Old=SHEET[:-1], New=SHEET)
    with pytest.raises(ModelError, match=r"(?s)`Old` and `New`.*sheet="):
        read_data(path)
    with pytest.raises(ModelError, match="did you mean `New`"):
        read_data(path, sheet="new")
    same(read_data(path, sheet="New"))


def test_a_formula_without_a_value_is_not_missing(tmp_path):
    path = workbook(tmp_path / "a.xlsx", Data=[["t", "y"], ["2020Q1", 1], ["2020Q2", "=B2+1"]])
    with pytest.raises(ModelError, match="cell B3"):
        read_data(path)


def test_percent_cells_read_as_they_are_shown(tmp_path):
    book = openpyxl.load_workbook(
        workbook(tmp_path / "a.xlsx", Data=[["t", "r"], ["2020Q1", 0.07]])
    )
    book["Data"]["B2"].number_format = "0.0%"
    book.save(tmp_path / "a.xlsx")
    with pytest.warns(ModelWarning, match="5% is 5"):
        assert read_data(tmp_path / "a.xlsx")["r"].tolist() == [7]


def test_size_limits(tmp_path):
    with open(tmp_path / "large.csv", "wb") as file:
        file.truncate(MOST_BYTES + 1)
    with pytest.raises(ModelError, match="limit of 20 MB"):
        read_data(tmp_path / "large.csv")
    with zipfile.ZipFile(tmp_path / "packed.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(MOST_UNPACKED_BYTES + 1), compresslevel=1)
    with pytest.raises(ModelError, match=r"unpacks.*limit of 50 MB"):
        read_data(tmp_path / "packed.xlsx")
