"""Files without dates are numbered, and those with dates that we cannot read are not."""

import numpy as np
import pandas as pd
import pytest
from macroblocks.framework import ModelWarning, as_data, read_data
from toys import refusal

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*no dates were found")

PLAIN = "x,c\n1.5,7\n,3.25\n-0.5,4\n2,1\n"
EXPECTED = pd.DataFrame(
    {"x": [1.5, np.nan, -0.5, 2], "c": [7, 3.25, 4, 1]}, pd.RangeIndex(1, 5, name="period")
)


@pytest.fixture
def read(tmp_path):
    def write_and_read(text, **options):
        (path := tmp_path / "data.csv").write_text(text)
        return read_data(path, **options)

    return write_and_read


def beside(column):
    return "".join(map("{},{}\n".format, column.split("|"), PLAIN.splitlines()))


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        PLAIN.replace(",", ";").replace(".", ","),
        PLAIN.replace("\n", "\n\n"),
        "Simulated data\n\n" + PLAIN + "\n\n",
        "2024-01-05\n\n" + PLAIN,
        PLAIN.replace("c\n", "c\n-,-\n"),
        beside("|0|1|2|3"),
        beside("obs|1|2|3|4"),
        beside("|1Y|2Y|3Y|4Y"),
    ],
)
def test_rows_are_numbered_with_one_notice(read, text):
    with pytest.warns(ModelWarning, match="numbered 1 to 4") as caught:
        frame = read(text)
    assert len(caught) == 1
    pd.testing.assert_frame_equal(frame, EXPECTED)
    pd.testing.assert_frame_equal(as_data(frame), EXPECTED)


def test_a_named_counter_keeps_its_numbers(read):
    assert read(beside("period|0|1|2|3")).index.tolist() == [0, 1, 2, 3]


def test_missing_values_at_both_ends_keep_their_places(read):
    np.testing.assert_array_equal(read("x\nNaN\n1.5\nNaN\n")["x"], [np.nan, 1.5, np.nan])


def test_an_empty_line_is_a_missing_observation(read):
    with pytest.warns(ModelWarning, match="1 empty line, from line 3"):
        np.testing.assert_array_equal(read("y\n1.5\n\n2\n0\n")["y"], [1.5, np.nan, 2, 0])


@pytest.mark.parametrize(
    ("text", "notice"),
    [
        (beside("country|HU|HU|HU|HU"), "text were left out: `country`"),
        (beside("note||revised||"), "text were left out: `note`"),
        (PLAIN + "Source: ours\n", "text from line 6 on"),
        (beside("Zeit|43831|43922|44013|44104"), "`Zeit` runs from 43831 to 44104"),
    ],
)
def test_what_is_left_out_or_doubtful_is_announced(read, text, notice):
    with pytest.warns(ModelWarning, match=notice):
        pd.testing.assert_frame_equal(read(text)[["x", "c"]], EXPECTED)


@pytest.mark.parametrize(
    "column",
    [
        "when|winter 20|autumn 19|summer 19|spring 19",
        "|IV|III|II|I",
        "geo|HU|HU|PL|PL",
        "year|99|98|97|96",
        "date|737791|737699|737607|737516",
        "Zeit|44104|44013|43922|43831",
        "t|4|3|2|1",
        "q|99.75|99.5|99.25|99",
        "m|1990.25|1990.167|1990.083|1990",
        "label||||Mean",
    ],
)
def test_what_may_be_dates_is_not_passed_over(read, column):
    refusal(lambda: read(beside(column)), "no periods", "oldest first")


def test_falling_numbers_are_a_series_if_asked_for(read):
    text = "d\n920106\n920103\n911231\n911230\n911227\n911223\n"
    refusal(lambda: read(text), "no periods", "newest first", "columns=")
    assert read(text, columns=["d"])["d"][1] == 920106


@pytest.mark.parametrize(
    ("text", "kind", "words"),
    [
        (PLAIN.removeprefix("x,c\n"), "no header", "line 1"),
        (PLAIN.replace("3.25", "3.2s"), "text in data", "line 3, column `c`"),
        ("y\n1,5\n2,5\n", "unnamed column", "comma"),
        ("y\nabc\n", "no data", "number"),
    ],
)
def test_refusals(read, text, kind, words):
    refusal(lambda: read(text), kind, words)
