"""Files that could shift, scale or invent a series: the right frame, or a message with the cure."""

import pandas as pd
import pytest
from macroblocks.framework import ModelError, ModelWarning, as_data, read_data
from toys import refusal

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*columns of text")

RELEASES = ["2021-04-30", "2021-07-30", "2021-10-29", "2022-01-31"]
QUARTERS = ["2021Q1", "2021Q2", "2021Q3", "2021Q4"]
VALUES = [1.5, 2.5, 3.5, 4.5]


@pytest.fixture
def read(tmp_path):
    def write_and_read(content, **options):
        text = content if isinstance(content, str) else pd.DataFrame(content).to_csv(index=False)
        (path := tmp_path / "data.csv").write_text(text)
        return read_data(path, **options)

    return write_and_read


def periods(frame):
    return list(map(str, frame.index))


@pytest.mark.parametrize(
    "columns",
    [
        {"date": RELEASES, "quarter": QUARTERS, "y": VALUES},
        {"quarter": QUARTERS, "date": RELEASES, "y": VALUES},
        {"date": RELEASES, "y": VALUES, "refers to": QUARTERS},
        {"date": RELEASES, "year": 2021, "quarter": [1, 2, 3, 4], "y": VALUES},
    ],
)
def test_quarters_are_preferred_to_the_days_of_release(read, columns):
    for action in (lambda: read(columns, columns="y"), lambda: as_data(pd.DataFrame(columns))):
        with pytest.warns(ModelWarning, match="`date` give different periods.*period_column="):
            assert periods(action()) == QUARTERS
    assert periods(read(columns, period_column="date", columns="y"))[0] == "2021Q2"


def test_other_periods_that_disagree_are_named(read):
    ends = ["2021-03-31", "2021-06-30", "2021-09-30", "2021-12-31"]
    for other in (ends, [20211, 20212, 20213, 20214]):
        with pytest.warns(ModelWarning, match="`date` and `period`"):
            read({"date": RELEASES, "period": other, "y": VALUES})
    frame = pd.DataFrame({"quarter": QUARTERS, "y": VALUES}, pd.to_datetime(RELEASES))
    with pytest.warns(ModelWarning, match="`index` and `quarter`"):
        as_data(frame, columns=["y"])


def test_periods_that_agree_need_no_word(read):
    starts = ["01/01/2021", "01/04/2021", "01/07/2021", "01/10/2021"]
    ends = ["31/03/2021", "30/06/2021", "30/09/2021", "31/12/2021"]
    for columns in (
        {"date": ends, "quarter": QUARTERS},
        {"date": ends, "start": starts},
        {"date": starts, "end": ends},
        {"quarter": QUARTERS, "last_update": RELEASES},
    ):
        assert periods(read({**columns, "y": VALUES})) == QUARTERS


def stamped(zone, frequency="QS"):
    stamps = pd.date_range("2021-01-01", periods=4, freq=frequency, tz=zone, name="date")
    return pd.DataFrame({"y": VALUES}, stamps)


@pytest.mark.parametrize("zone", ["Europe/Budapest", "Europe/London", "Australia/Sydney"])
@pytest.mark.parametrize("frequency", ["QS", "4MS"])
def test_local_midnights_in_utc_are_refused_from_every_source(read, tmp_path, zone, frequency):
    utc = stamped(zone, frequency).tz_convert("UTC")
    naive = utc.tz_localize(None)
    naive.to_excel(tmp_path / "y.xlsx")
    refusal(lambda: read_data(tmp_path / "y.xlsx"), "ambiguous date", "midnight")
    for frame in (utc, naive):
        refusal(lambda frame=frame: as_data(frame), "ambiguous date")
        refusal(lambda frame=frame: as_data(frame.reset_index()), "ambiguous date")
        refusal(lambda frame=frame: read(frame.to_csv()), "ambiguous date")


@pytest.mark.parametrize("zone", ["Asia/Tokyo", "Asia/Kolkata"])
def test_an_afternoon_may_be_a_midnight_further_east(zone):
    assert periods(as_data(stamped(zone))) == QUARTERS
    with pytest.warns(ModelWarning, match="midnight"):
        as_data(stamped(zone).tz_convert("UTC"))


def test_times_that_change_no_period_need_no_word():
    assert periods(as_data(stamped("America/New_York").tz_convert("UTC"))) == QUARTERS
    assert periods(as_data(stamped("UTC").shift(freq="22h"))) == QUARTERS


def test_days_stamped_on_the_evening_before():
    utc = stamped("Europe/Budapest", "D").tz_convert("UTC")
    refusal(lambda: as_data(utc), "ambiguous date")
    with pytest.warns(ModelWarning, match="midnight"):
        as_data(utc.tz_localize(None))


@pytest.mark.parametrize("months", [("2021 JAN", "2021 FEB"), ("2021-01", "2021-02")])
def test_months_are_kept_from_a_mixed_table(read, months):
    columns = {"when": ["2021", "2021 Q1", *months], "y": VALUES}
    with pytest.warns(ModelWarning, match="another frequency"):
        assert read(columns, frequency="monthly")["y"].tolist() == [3.5, 4.5]


def test_days_of_changes_are_told_their_frequency(read):
    columns = {"date": ["2015-02-05", "2016-05-04", "2018-08-02", "2018-08-23"], "y": VALUES}
    refusal(lambda: read(columns), "duplicate period", 'frequency="daily"')
    assert read(columns, frequency="daily")["y"].dropna().tolist() == VALUES


def test_an_empty_column_in_long_form_is_no_series(read):
    columns = {"geo": [*"AABB"], "time": QUARTERS[:2] * 2, "value": VALUES, "flags": ""}
    assert read(columns).to_dict("list") == {"A": [1.5, 2.5], "B": [3.5, 4.5]}


@pytest.mark.parametrize(("mark", "other"), [",.", ".,"])
def test_thousands_that_only_another_series_suggests(read, mark, other):
    text = f"date;fx;r\n2021Q1;1{other}136;1{mark}5\n2021Q2;1{other}142;2{mark}5\n"
    with pytest.warns(ModelWarning, match="was read as 1136"):
        assert read(text)["fx"].tolist() == [1136, 1142]
    assert read(text, decimal=mark)["fx"].tolist() == [1136, 1142]


def test_the_end_of_a_quarter_further_west_is_refused(read):
    ends = pd.period_range("2020Q1", periods=6, freq="Q").end_time.floor("s")
    stamps = ends.tz_localize("America/New_York").tz_convert("UTC")
    with pytest.raises(ModelError, match="end of the day before"):
        read("date,x\n" + "".join(f"{stamp},{n}\n" for n, stamp in enumerate(stamps)))
