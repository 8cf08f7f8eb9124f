"""What a user is told when the data, or a path, are not what the model takes them for."""

import warnings

import numpy as np
import pandas as pd
import pytest
from macroblocks.framework import (
    LowerBound,
    ModelWarning,
    Observable,
    read_data,
    read_mod,
    read_posterior,
)
from toys import refusal, toy

MODEL = toy("y = rho*y(-1) + e; z = y + u", "y z", {"rho": 0.5}, "e u")
VALUES = np.sin(np.arange(30.0))


def frame(index):
    return pd.DataFrame({"y": VALUES}, index)


@pytest.mark.parametrize(("spacing", "empty"), [("W", "174 of 204"), ("B", "10 of 40")])
def test_days_without_data_are_pointed_out(spacing, empty):
    data = frame(pd.date_range("2021-01-04", periods=30, freq=spacing))
    with pytest.warns(ModelWarning, match=f"one calendar day, and {empty}"):
        MODEL.solve().filter(data)


def test_whole_days_and_quarters_of_weeks_need_no_warning():
    days, weeks = (frame(pd.date_range("2021-01-01", periods=30, freq=f)) for f in "DW")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert len(MODEL.solve().filter(days).data) == 30
        history = MODEL.solve().filter(weeks, observables={"y": Observable("y", "quarterly_mean")})
    assert history.data["y"].iloc[0] == pytest.approx(VALUES[:13].mean())


def test_bounds_are_in_the_fiscal_year_of_the_data():
    data = frame(pd.period_range("2000Q1", periods=30, freq="Q-MAR"))
    history = MODEL.solve().filter(data, start="2001Q1", end=2002)
    assert history.data["y"].to_list() == pytest.approx(VALUES[4:12])


@pytest.mark.parametrize("observed", [["y", "z"], ["z"]])
def test_an_observed_variable_that_the_data_lack_is_named(observed):
    with pytest.warns(ModelWarning, match="the data lack `z`"):
        MODEL.with_estimation(observed=observed).solve().filter(frame(None))


def test_observables_without_their_variables():
    solution, listed = MODEL.solve(), [Observable("y", "demean")]
    refusal(lambda: solution.filter(frame(None), observables=listed), "invalid input", "{'y': Obs")


def test_a_bound_above_the_mean_is_refused_in_the_units_of_the_data():
    history = MODEL.solve().filter(frame(None) + 5, observables={"y": Observable("y", "demean")})
    mean = f"`y` = {VALUES.mean() + 5:.4g}"
    refusal(lambda: history.forecast(LowerBound("y", 6)), "no solution at the bound", mean)


def test_paths_are_checked_and_may_start_at_home(tmp_path, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    found = MODEL.estimate(frame(None), priors=["rho"])
    drawn = found.sample(5, chains=1, burn_in=0, path="~/run.npz")
    assert read_posterior("~/run.npz").draws.equals(drawn.draws)
    MODEL.write_mod(tmp_path / "toy.mod")
    with pytest.warns(ModelWarning):
        assert read_mod("~/toy.mod").parameters["rho"] == 0.5
    report = MODEL.solve().filter(frame(None)).forecast().report
    for action in (read_posterior, read_mod, report, found.report, lambda p: found.sample(path=p)):
        refusal(lambda action=action: action(5), "invalid input", "`path`")
    refusal(lambda: read_posterior(tmp_path), "missing file", "folder")


def test_keywords_of_another_type(tmp_path):
    (path := tmp_path / "data.csv").write_text("date,y\n2020Q1,1\n2020Q2,2\n")
    assert read_data(path, missing=None)["y"].to_list() == [1, 2]
    refusal(lambda: read_data(path, columns=0), "missing column", "`0`")
    refusal(lambda: read_data(path, columns=[]), "invalid input", "`columns`")
    refusal(lambda: read_data(path, header_line="1"), "invalid input", "`header_line`")
