import numpy as np
import pandas as pd
import pytest
from macroblocks.framework.data.observables import Observable, observe, parse_observables
from macroblocks.framework.support import ModelError, ModelWarning
from statsmodels.tsa.filters.hp_filter import hpfilter

pytestmark = pytest.mark.filterwarnings("error")


def levels(periods, frequency, name):
    steps = np.random.default_rng(periods).normal(0.01, 0.01, periods)
    index = pd.period_range("2000-01", periods=periods, freq=frequency)
    return pd.DataFrame({name: 100 * np.exp(steps.cumsum())}, index)


QUARTERLY, MONTHLY = levels(40, "Q", "x"), levels(120, "M", "m")
X = QUARTERLY["x"].to_numpy()
SAMPLE = {"start": "2002Q1", "end": "2007Q4"}  # rows 8 to 31
NOW, QUARTER_AGO, YEAR_AGO = X[8:32], X[7:31], X[4:28]


def one(*steps, data=QUARTERLY, **sample):
    return observe(data, {"v": Observable(data.columns[0], *steps)}, **sample)


@pytest.mark.parametrize(
    ("steps", "expected"),
    [
        ((), NOW),
        (("log", "diff"), np.log(NOW / QUARTER_AGO)),
        (("log", "yoy", "demean"), np.log(NOW / YEAR_AGO) - np.log(NOW / YEAR_AGO).mean()),
        (("growth", "*400"), 400 * (NOW / QUARTER_AGO - 1)),
        (("yoy_growth",), NOW / YEAR_AGO - 1),
        (("diff", "yoy"), NOW - QUARTER_AGO - (YEAR_AGO - X[3:27])),
        (("-100", "/400"), (NOW - 100) / 400),
        (("log", "hp_cycle"), hpfilter(np.log(NOW), 1600)[0]),
        (("diff", "hp_cycle(10)"), hpfilter(NOW - QUARTER_AGO, 10)[0]),
    ],
)
def test_changes_reach_before_the_sample_and_filters_do_not(steps, expected):
    data = one(*steps, **SAMPLE).data
    np.testing.assert_allclose(data["v"], expected, atol=1e-10)
    assert data.index.equals(QUARTERLY.index[8:32])


def test_nothing_after_the_end_has_any_influence():
    declared = {
        "a": Observable("x", "log", "hp_cycle", "demean"),
        "b": Observable("m", "quarterly_mean", "log", "yoy", "demean"),
    }
    known = observe([QUARTERLY[:"2005Q4"], MONTHLY[:"2005-12"]], declared, end="2005Q4")
    quarterly, monthly = QUARTERLY.copy(), MONTHLY.copy()
    quarterly.loc["2006Q1":], monthly.loc["2006-01":] = -1.0, -1.0
    later = observe([quarterly, monthly], declared, end=2005)
    pd.testing.assert_frame_equal(later.data, known.data, check_exact=True)
    pd.testing.assert_series_equal(later.offsets, known.offsets, check_exact=True)


def test_the_default_sample_is_where_there_are_values():
    assert one("yoy").data.index.equals(QUARTERLY.index[4:])
    numbered = one("diff", data=QUARTERLY.reset_index(drop=True), end=5).data
    assert numbered["v"].to_dict() == pytest.approx({n: X[n] - X[n - 1] for n in range(1, 6)})


def test_a_sample_beyond_the_data_is_announced():
    with pytest.warns(ModelWarning, match="beyond the data"):
        assert one(end="2010Q2").data["v"].isna().sum() == 2


@pytest.mark.parametrize(
    ("step", "expected"),
    [("mean", [np.nan, 5, np.nan]), ("sum", [np.nan, 15, np.nan]), ("last", [3, 6, np.nan])],
)
def test_only_complete_quarters_count(step, expected):
    months = pd.DataFrame({"m": np.arange(2.0, 9)}, pd.period_range("2020-02", "2020-08", freq="M"))
    result = one(f"quarterly_{step}", data=months, start="2020Q1", end="2020Q3")
    np.testing.assert_array_equal(result.data["v"], expected)


def test_working_days_make_quarters():
    days = pd.bdate_range("2020-01-20", "2020-09-10")
    result = one("quarterly_mean", data=pd.DataFrame({"d": days.month}, days))
    assert result.data["v"].rename(index=str).to_dict() == {"2020Q2": (88 + 105 + 132) / 65}


def test_a_year_is_twelve_months_before_quarters_are_made():
    m = MONTHLY["m"].to_numpy()
    result = one("yoy", "quarterly_mean", data=MONTHLY, start="2002Q1", end="2002Q1")
    assert result.data["v"].item() == pytest.approx((m[24:27] - m[12:15]).mean())


@pytest.mark.parametrize(
    ("steps", "expected", "unit"),
    [
        (("/400", "demean"), NOW, "x"),
        (("-100", "demean", "*3"), NOW, "x"),
        (("growth", "*100", "demean"), NOW / QUARTER_AGO - 1, "growth rate of x"),
        (("log", "*100", "+5", "yoy"), np.log(NOW / YEAR_AGO), "year-on-year change in log x"),
        (("/100", "log", "demean"), np.log(NOW / 100), "log (0.01 * x)"),
        (("/400", "hp_cycle", "demean"), hpfilter(NOW)[0], "deviation of x from its HP trend"),
        (("diff", "*-2", "demean"), QUARTER_AGO - NOW, "minus change in x"),
    ],
)
def test_the_way_back(steps, expected, unit):
    result = one(*steps, **SAMPLE)
    np.testing.assert_allclose(result.in_data_units("v", result.data["v"]), expected, atol=1e-8)
    assert result.units["v"] == unit
    low, high = result.in_data_units("v", np.array([-1.0, 1.0]))
    assert low < high


def test_measurement_error_exists_only_where_declared():
    result = observe(QUARTERLY, {"a": Observable("x", error=0.1), "b": "x"})
    assert result.errors.to_dict() == {"a": 0.1, "b": 0}


def test_text_form():
    texts = ["y=gdp:log, hp_cycle(100),demean", "i:/400,error=1e-3", "u=PC,T,HU", "p=a: b=100:log"]
    assert parse_observables(texts) == {
        "y": Observable("gdp", "log", "hp_cycle(100)", "demean"),
        "i": Observable("i", "/400", error=0.001),
        "u": Observable("PC,T,HU"),
        "p": Observable("a: b=100", "log"),
    }


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("y=x:lgo", "did you mean `log`"),
        ("y=x:print(1)", "not a step"),
        ("y=x:/0", "out of range"),
        ("y=x:hp_cycle(-1)", "out of range"),
        ("y=x:demean,log", "cannot follow `demean`"),
        ("y=x:hp_cycle,diff", "cannot follow `hp_cycle`"),
        ("y=x:error=-1", "zero or positive"),
        ("y=x:error=a", "not a number"),
        ("y=:log", "does not declare"),
    ],
)
def test_bad_declarations(text, words):
    with pytest.raises(ModelError, match=words):
        parse_observables([text])


def test_a_log_needs_positive_values_only_where_they_are_used():
    data = QUARTERLY.copy()
    data.loc["2001Q3"] = 0.0
    with pytest.raises(ModelError, match="`x` comes to 0 in 2001Q3"):
        one("log", "yoy", data=data, **SAMPLE)
    assert one("log", "diff", data=data, **SAMPLE).data["v"].count() == 24


@pytest.mark.parametrize(
    ("data", "declared", "sample", "words"),
    [
        (QUARTERLY, {"v": "X"}, {}, "did you mean `x`"),
        ([QUARTERLY, MONTHLY], {"a": "x", "b": "m"}, {}, "quarterly_mean"),
        ([QUARTERLY, QUARTERLY], {"a": "x"}, {}, "more than one"),
        (QUARTERLY, {"v": "x"}, {"start": "2005Q1", "end": "2004Q1"}, "does not fit"),
        (QUARTERLY, {"v": "x"}, {"end": "2005-11"}, "not the end of a period"),
        (QUARTERLY, {"v": "x"}, {"start": "soon"}, "like 2000Q1"),
        (QUARTERLY, {"v": Observable("x", "yoy")}, {"end": "2000Q4"}, "0 values"),
        (MONTHLY[2:], {"v": Observable("m", "quarterly_mean")}, {"end": "2000Q1"}, "0 values"),
        (QUARTERLY.reset_index(drop=True), {"v": Observable("x", "yoy")}, {}, "dated by"),
        (QUARTERLY, {}, {}, "at least one"),
    ],
)
def test_refusals(data, declared, sample, words):
    with pytest.raises(ModelError, match=words):
        observe(data, declared, **sample)


@pytest.mark.parametrize(("frequency", "smoothing"), [("M", 129_600), ("Q", 1600), ("Y", 6.25)])
def test_the_usual_smoothing_is_that_of_ravn_and_uhlig(frequency, smoothing):
    data = levels(60, frequency, "x")
    expected, _ = hpfilter(data["x"].to_numpy(), smoothing)
    np.testing.assert_allclose(one("hp_cycle", data=data).data["v"], expected, atol=1e-6)
