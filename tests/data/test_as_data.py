import numpy as np
import pandas as pd
import pytest
from macroblocks.framework.data.reading import as_data
from macroblocks.framework.support import ModelError, ModelWarning

pytestmark = pytest.mark.filterwarnings("error")

QUARTERS = pd.period_range("2019Q3", periods=4, freq="Q", name="period")
EXPECTED = pd.DataFrame({"y": [1.0, 2, np.nan, 4], "q": [0.1, 0.2, 0.3, 1 / 3]}, QUARTERS)
PLAIN = EXPECTED.reset_index(drop=True)
LONG = EXPECTED.reset_index().melt("period")

FORMS = {
    "periods": EXPECTED,
    "reversed": EXPECTED[::-1],
    "first days": EXPECTED.to_timestamp(),
    "last moments": EXPECTED.to_timestamp(how="end"),
    "time zone": EXPECTED.to_timestamp().tz_localize("Europe/Budapest"),
    "text": EXPECTED.rename(index=str),
    "fractions of years": EXPECTED.set_axis([2019.5, 2019.75, 2020, 2020.25]),
    "column of periods": EXPECTED.reset_index(),
    "column of dates": PLAIN.assign(when=QUARTERS.to_timestamp()),
    "column of text": PLAIN.assign(date=QUARTERS.astype(str))[::-1],
    "year and quarter": PLAIN.assign(year=QUARTERS.year, quarter=QUARTERS.quarter),
    "two levels": EXPECTED.set_axis(
        pd.MultiIndex.from_arrays([QUARTERS.year, QUARTERS.quarter], names=["year", "quarter"])
    ),
    "nullable": EXPECTED.convert_dtypes(),
    "numbers as text": EXPECTED.assign(y=["1", "2.0", "NA", 4]),
    "long": LONG,
    "long by period": LONG.set_index("period"),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_frame(form):
    before = FORMS[form].copy()
    pd.testing.assert_frame_equal(as_data(FORMS[form]), EXPECTED, check_exact=True)
    pd.testing.assert_frame_equal(FORMS[form], before)


def test_a_path_is_read(tmp_path):
    EXPECTED.to_csv(tmp_path / "data.csv")
    pd.testing.assert_frame_equal(as_data(str(tmp_path / "data.csv")), EXPECTED)


def test_row_numbers_are_kept():
    pd.testing.assert_frame_equal(as_data(PLAIN[1:]), PLAIN[1:], check_index_type=True)


@pytest.mark.parametrize("frame", [EXPECTED, PLAIN])
def test_dropped_rows_come_back_as_missing(frame):
    with pytest.warns(ModelWarning, match="skips 1 period"):
        pd.testing.assert_frame_equal(as_data(frame.dropna()), frame.dropna().reindex(frame.index))


def test_a_missing_column_and_a_text_cell_are_reported_together():
    frame = pd.DataFrame({"Y": [1, 2, 3, 4], "c": [1, "oops", 3, 4]}, QUARTERS)
    with pytest.raises(ModelError) as error:
        as_data(frame, columns=["y", "c"])
    absent, text = error.value.problems
    assert absent.variables == ("y",)
    assert "`Y`" in absent.hint
    assert "`oops` in row 2019Q4, column `c`" in text.message


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (EXPECTED.replace(4, np.inf), "row 2020Q2, column `y`"),
        (EXPECTED.set_axis(QUARTERS[[0, 0, 1, 2]]), "two values for 2019Q3"),
        (EXPECTED.set_axis(["y", "y"], axis=1), "named `y`"),
        (EXPECTED.set_axis(list("abcd")), "`a`.* not a period"),
        (PLAIN.assign(date=list("abcd")), "`a`.* not a period"),
        (EXPECTED.set_axis(pd.PeriodIndex([*QUARTERS[:3], None])), "row 3 has no period"),
        (EXPECTED[:0], "no values"),
        (EXPECTED.to_numpy(), "not ndarray"),
    ],
)
def test_refusals(data, words):
    with pytest.raises(ModelError, match=words):
        as_data(data)


def test_the_periods_of_a_simulation_are_row_numbers():
    path = pd.DataFrame({"y": 1.0}, pd.RangeIndex(2100, name="period"))
    for part in (path[:5], path[2000:], path.iloc[[0, 1, 2]]):
        assert as_data(part).index.equals(part.index)
