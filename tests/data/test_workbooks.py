"""Workbooks, and the limits on size."""

import datetime
import struct
import zipfile

import openpyxl
import pandas as pd
import pytest
from macroblocks.framework.data.reading import read_data
from macroblocks.framework.data.reading.grids import MOST_BYTES, MOST_UNPACKED_BYTES
from macroblocks.framework.data.reading.sources import read_datafile
from macroblocks.framework.support import ModelError, ModelWarning
from toys import refusal
from workbooks import workbook

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*no dates were found")


def same(frame):
    quarters = pd.period_range("2019Q3", periods=4, freq="Q", name="period")
    values = {"gdp": [1200.5, 1210, 1190.25, 1100], "r": [1.5, None, -0.25, 2]}
    pd.testing.assert_frame_equal(frame, pd.DataFrame(values, quarters))


SHEET = [
    ["Our data"],
    [],
    [None, "date", "gdp", "r"],
    [None, datetime.datetime(2019, 9, 30), 1200.5, 1.5],
    [None, datetime.datetime(2019, 12, 31), "1 210", "#N/A"],
    [None, datetime.datetime(2020, 3, 31), 1190.25, -0.25],
    [None, datetime.datetime(2020, 6, 30), 1100, 2],
]


@pytest.fixture(params=["a.xlsx", "a.xls"])
def path(request, tmp_path):
    return tmp_path / request.param


def test_workbook_with_a_cover_sheet(path):
    cover = [["Exported", datetime.date(2024, 1, 5)], ["Source", "our office"]]
    same(read_data(workbook(path, Notes=cover, Data=SHEET)))


def test_several_sheets_need_a_choice(path):
    workbook(path, Old=SHEET[:-1], New=SHEET)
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


UNDATED = [["y", "c"], [1.5, 7], [2.5, 3], [0.5, 4]]


def test_a_sheet_without_dates(path):
    workbook(path, Notes=[["Exported", datetime.date(2024, 1, 5)]], Data=UNDATED, Empty=[])
    with pytest.warns(ModelWarning, match="numbered 1 to 3"):
        assert read_data(path)["y"].to_dict() == {1: 1.5, 2: 2.5, 3: 0.5}
    refusal(lambda: read_data(workbook(path, A=UNDATED, B=UNDATED)), "ambiguous sheet", "`B`")
    same(read_data(workbook(path, Weights=UNDATED, Data=SHEET)))


def test_a_sheet_and_a_range_as_dynare_chooses_them(path):
    workbook(path, First=UNDATED, Second=[*SHEET, [], ["Mean", 5, 6, 7, 8]])
    assert list(read_datafile(path)) == ["y", "c"]
    same(read_datafile(path, sheet=2, cell_range="B3:D7"))
    part = read_datafile(path, sheet="Second", cell_range="c3:c5")
    assert part.to_dict("list") == {"gdp": [1200.5, 1210]}
    assert list(read_datafile(path, cell_range="B:B")) == ["c"]
    refusal(lambda: read_datafile(path, sheet=3), "unknown sheet", "`3`")
    refusal(lambda: read_datafile(path, cell_range="B3-D7"), "invalid input", "B3-D7")
    refusal(lambda: read_datafile(path, cell_range="X1:Y9"), "no data")


def test_percent_cells_of_an_old_workbook(tmp_path):
    path = workbook(tmp_path / "a.xls", xls_format="0.0%", Data=[["t", "r"], ["2020Q1", 0.07]])
    with pytest.warns(ModelWarning, match="5% is 5"):
        assert read_data(path)["r"].tolist() == [7]
    assert read_datafile(path)["r"].tolist() == [0.07]


def test_an_old_workbook_whose_sectors_form_a_circle(tmp_path):
    content = bytearray(workbook(tmp_path / "a.xls", Data=UNDATED).read_bytes())
    # Call the workbook a short stream, and take its first sector as the table that links those.
    entry = content.index("Workbook".encode("utf-16-le"))
    root = content.index("Root Entry".encode("utf-16-le"))
    struct.pack_into("<ii", content, entry + 116, 0, 64)
    struct.pack_into("<ii", content, root + 116, 1, 512)
    struct.pack_into("<ii", content, 60, 0, 1)
    content[512:516] = bytes(4)
    table = 512 * (1 + struct.unpack_from("<i", content, 76)[0])
    struct.pack_into("<ii", content, table, -2, -2)
    (tmp_path / "a.xls").write_bytes(content)
    error = refusal(lambda: read_data(tmp_path / "a.xls"), "unreadable file", "xls")
    assert "comes twice" in str(error.__cause__)


def test_size_limits(tmp_path):
    with open(tmp_path / "large.csv", "wb") as file:
        file.truncate(MOST_BYTES + 1)
    with pytest.raises(ModelError, match="limit of 20 MB"):
        read_data(tmp_path / "large.csv")
    with zipfile.ZipFile(tmp_path / "packed.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(MOST_UNPACKED_BYTES + 1), compresslevel=1)
    with pytest.raises(ModelError, match=r"unpacks.*limit of 50 MB"):
        read_data(tmp_path / "packed.xlsx")
