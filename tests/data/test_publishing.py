"""From a model variable back to its column, against data that the sample has not seen."""

import numpy as np
import pandas as pd
import pytest
from macroblocks.framework import Observable
from macroblocks.framework.data.observables import observe
from macroblocks.framework.data.publishing import as_it_is, publications
from statsmodels.tsa.filters.hp_filter import hpfilter

QUARTERS = pd.period_range("2000Q1", periods=40, freq="Q")
MONTHS = pd.period_range("2000-01", periods=120, freq="M")
START, END = "2002Q1", "2007Q4"
# Each with the same steps in pandas.
STEPS = {
    "": lambda x: x,
    "log": np.log,
    "-3 /400": lambda x: (x - 3) / 400,
    "*-2 +1": lambda x: 1 - 2 * x,
    "diff": lambda x: x.diff(),
    "yoy": lambda x: x.diff(4),
    "growth *100": lambda x: 100 * (x / x.shift() - 1),
    "yoy_growth": lambda x: x / x.shift(4) - 1,
    "log diff": lambda x: np.log(x).diff(),
    "log diff *400": lambda x: 400 * np.log(x).diff(),
    "/100 +1 log": lambda x: np.log(1 + x / 100),
    "log diff diff": lambda x: np.log(x).diff().diff(),
    "log yoy diff": lambda x: np.log(x).diff(4).diff(),
    "growth +1 log": lambda x: np.log(x).diff(),
    "demean": lambda x: x - x[START:END].mean(),
    "yoy demean *100": lambda x: 100 * (x.diff(4) - x.diff(4)[START:END].mean()),
}


def column(index=QUARTERS):
    steps = np.random.default_rng(0).normal(0.01, 0.02, len(index))
    return pd.Series(100 * np.exp(steps.cumsum()), index, name="x")


def publication(series, steps, start=START, end=END):
    observables = {"y": Observable("x", *steps.split())}
    return publications(observe(series.to_frame(), observables, start=start, end=end))["x"]


def close(actual, expected):
    np.testing.assert_allclose(actual, expected, rtol=1e-9, atol=1e-10)


@pytest.mark.parametrize("steps", STEPS)
@pytest.mark.parametrize(
    "missing", [[], ["2007Q3", "2007Q4"], ["2004Q2"], ["2004Q2", "2005Q2", "2007Q1"]], ids=str
)
def test_the_true_path_gives_the_true_column_and_back(steps, missing):
    truth = column()
    seen = truth.mask(truth.index.astype(str).isin(missing))
    found, path = publication(seen, steps), STEPS[steps](truth)
    if "demean" in steps:  # the mean is that of the values that are present
        path += (STEPS[steps](seen) - path).mean()
    path = path[START:].to_numpy()
    close(found.published(path), truth[START:])
    close(found.in_model_terms(truth[START:].to_numpy()), path)
    assert found.data.index.equals(truth[START:END].index)
    assert found.data.isna().sum() == len(missing)


def test_the_data_stand_whatever_the_path_and_draws_keep_their_axis():
    truth = column()
    paths = np.array([np.zeros(26), np.full(26, 0.1)])
    levels = publication(truth, "log diff").published(paths)
    close(levels[:, :24], [truth[START:END]] * 2)
    close(levels[:, 24:], truth[END] * np.exp([[0, 0], [0.1, 0.2]]))
    assert not paths[0].any()


@pytest.mark.parametrize("steps", ["log diff", "yoy", "log diff diff", "yoy_growth"])
@pytest.mark.parametrize("first", ["2002Q1", "2003Q2"])
def test_a_column_that_starts_late_is_carried_back_by_its_changes(steps, first):
    truth = column()
    found = publication(truth.where(truth.index >= first), steps)
    close(found.published(STEPS[steps](truth)[START:].to_numpy()), truth[START:])


@pytest.mark.parametrize("ragged", [0, 2])
def test_the_trend_of_a_log_keeps_its_slope(ragged):
    truth = column()[:END]
    seen = truth[START:].iloc[: 24 - ragged]
    found = publication(seen.reindex(truth.index), "log hp_cycle *100 demean")
    trend = hpfilter(np.log(seen.to_numpy()), 1600)[1]
    ahead = trend[-1] + (trend[-1] - trend[-2]) * np.arange(1, 4 + ragged)
    levels = found.published(np.full(27, 2.0))
    close(levels, [*seen, *np.exp(ahead + 0.02)])
    close(found.in_model_terms(levels)[-3:], 2.0)
    assert found.assumption == "keeps its last slope"


def test_the_trend_of_a_rate_stays_at_its_level():
    truth = column()
    found = publication(truth, "/400 hp_cycle")
    close(found.published(np.full(26, 0.01))[-2:], hpfilter(truth[START:END], 1600)[1][END] + 4)
    assert found.assumption == "stays at its last level"
    assert publication(truth, "log demean").assumption == ""


@pytest.mark.parametrize("how", ["mean", "sum", "last"])
@pytest.mark.parametrize("before", ["", "/100"])
def test_months_come_back_as_quarters_in_their_own_units(how, before):
    months = column(MONTHS)
    truth = months.groupby(MONTHS.asfreq("Q")).agg(how)
    found = publication(months[:"2007-11"], f"{before} quarterly_{how} log diff")
    assert np.isnan(found.data[END])
    close(found.published(np.log(truth).diff()[START:].to_numpy()), truth[START:])


@pytest.mark.parametrize("how", ["mean", "last"])
def test_a_shift_before_the_quarters_is_undone(how):
    months = column(MONTHS)
    truth = months.groupby(MONTHS.asfreq("Q")).agg(how)[START:]
    close(publication(months, f"-3 quarterly_{how}").published(truth.to_numpy() - 3), truth)


def test_the_log_of_the_last_month_is_undone():
    months = column(MONTHS)
    truth = months.groupby(MONTHS.asfreq("Q")).last()[START:]
    close(publication(months, "log quarterly_last").published(np.log(truth.to_numpy())), truth)


@pytest.mark.parametrize("steps", ["log quarterly_mean", "yoy quarterly_last", "+1 quarterly_sum"])
def test_months_that_the_quarters_do_not_determine_are_left_out(steps):
    way = observe(column(MONTHS).to_frame(), {"y": Observable("x", *steps.split())})
    assert publications(way) == {}


def test_a_monthly_model_looks_twelve_periods_back():
    truth = column(MONTHS)
    found = publication(truth, "log yoy", "2002-01", "2005-12")
    close(found.published(np.log(truth).diff(12)["2002-01":].to_numpy()), truth["2002-01":])


def test_rows_without_dates():
    truth = column().reset_index(drop=True)
    found = publication(truth, "log diff", None, 30)
    close(found.published(np.log(truth).diff().to_numpy()[1:]), truth[1:])
    close(as_it_is("x", truth[:30]).published(truth.to_numpy()), truth)


def test_a_column_that_two_variables_observe_goes_by_its_level():
    observables = {"g": Observable("x", "log", "diff"), "y": Observable("x", "log")}
    assert publications(observe(column().to_frame(), observables))["x"].variable == "y"


@pytest.mark.parametrize(
    ("steps", "expected"),
    [
        ("log hp_cycle", True),
        ("/100 growth", True),
        ("yoy_growth", True),
        ("/100 +1 log", False),
        ("diff", False),
        ("", False),
    ],
)
def test_which_columns_move_in_percent(steps, expected):
    assert publication(column(), steps).is_multiplicative == expected


def test_the_log_of_a_gross_rate_has_no_growing_trend():
    assert publication(column(), "/400 +1 log hp_cycle").assumption == "stays at its last level"
