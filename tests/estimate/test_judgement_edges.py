"""Judgement where it meets columns of changes, gaps, bounds and dates, against closed forms."""

import numpy as np
import pandas as pd
import pytest
from macroblocks.framework import (
    Block,
    Hold,
    LowerBound,
    Model,
    ModelError,
    ModelWarning,
    Observable,
    Scenario,
    Shock,
)
from numpy.testing import assert_allclose
from pytest import approx

QUARTERS = pd.period_range("2017Q1", periods=12, freq="Q")
AHEAD = np.arange(1, 5)
NORMAL_95 = 1.644853627


def solved(text, variables, parameters=None, **shocks):
    return Model([Block.from_text("toy", text, variables, parameters or {}, shocks)]).solve()


WALK = solved("x = x(-1) + e; d = e", "x d", e=0.01)
FORWARD = solved(
    "y = 0.5*y(+1) - 0.5*i + g; i = 0.8*y + u; g = 0.7*g(-1) + e", "y i g", e=1.0, u=0.2
)
CALM = FORWARD.filter(pd.DataFrame({"y": 0.0, "i": 0.0}, QUARTERS))


def std_of_log(low, high):
    return np.log(high / low) / 2 / NORMAL_95


@pytest.mark.parametrize("observed", [{"d": ("log", "diff")}, {"x": ("log",)}])
def test_the_error_of_a_soft_hold_is_on_the_level_however_the_column_enters(observed):
    observables = {name: Observable("c", *steps) for name, steps in observed.items()}
    history = WALK.filter(pd.DataFrame({"c": 300.0}, QUARTERS), observables=observables)
    forecast = history.forecast(Hold([315.0] * 4, column="c", std=3), periods=4)
    prior = 1e-4 * np.minimum.outer(AHEAD, AHEAD)
    gain = prior @ np.linalg.inv(prior + np.eye(4) * (3 / 315) ** 2)
    assert_allclose(forecast.series["c"], 300 * np.exp(gain.sum(axis=1) * np.log(1.05)), 1e-8)
    low, high = forecast.series_band(0.9)
    assert_allclose(std_of_log(low["c"], high["c"]), np.diag(prior - gain @ prior) ** 0.5, 1e-6)


def test_an_intervention_cannot_be_soft_on_a_sum_of_changes():
    observables = {"d": Observable("c", "log", "diff")}
    history = WALK.filter(pd.DataFrame({"c": 300.0}, QUARTERS), observables=observables)
    with pytest.raises(ModelError, match="can have no `by`"):
        history.forecast(Hold([315.0] * 2, column="c", std=3, by="e"))


@pytest.mark.parametrize("observed", [{"d": ("log", "diff")}, {"x": ("log",)}])
def test_a_gap_in_a_random_walk_is_a_brownian_bridge(observed):
    data = pd.DataFrame({"c": [100.0] * 8 + [np.nan] * 3 + [104.0]}, QUARTERS)
    observables = {name: Observable("c", *steps) for name, steps in observed.items()}
    forecast = WALK.filter(data, observables=observables, end="2019Q4").forecast(periods=4)
    assert_allclose(forecast.growth()["c"], 100 * 1.04 ** (1 - AHEAD / 4) - 100, atol=1e-8)
    low, high = (100 + edge["c"] for edge in forecast.series_band(0.9, growth=True))
    assert_allclose(std_of_log(low, high), 0.01 * (AHEAD + AHEAD * (4 - AHEAD) / 4) ** 0.5, 1e-6)


def test_an_exact_tune_is_met_at_a_bound_on_the_path_and_in_each_draw():
    events = Hold("y", -3.0, start=1, std=0), LowerBound("i", -0.5)
    forecast = CALM.forecast(*events, periods=3, draws=40)
    assert forecast.path["i"].iloc[1] == approx(-0.5)
    for table in (forecast.path, forecast.quantile(0.01), forecast.quantile(0.99)):
        assert table["y"].iloc[1] == approx(-3.0, abs=1e-7)


@pytest.mark.parametrize("by", [None, "u"])
def test_a_bounded_variable_cannot_be_tuned(by):
    with pytest.raises(ModelError, match="both held and bounded"):
        CALM.forecast(Hold("i", -1.0, std=0.1, by=by), LowerBound("i", -0.5))


def test_a_bound_that_never_binds_explains_nothing():
    forecast = CALM.forecast(LowerBound("i", -1e3), draws=20)
    assert_allclose(forecast.decomposition("y")["judgement"], 0, atol=1e-12)


def test_an_announced_soft_tune_does_not_foresee_surprises():
    announced, unforeseen, hard = (
        CALM.forecast(Hold("i", [1.0] * 3, by="u", **how), periods=4)
        for how in ({"std": 1e-7, "announced": True}, {}, {"announced": True})
    )
    assert_allclose(announced.path, hard.path, atol=1e-6)
    assert_allclose(announced.std, unforeseen.std, atol=1e-5)


def test_a_tune_is_met_beside_an_announced_soft_one():
    events = Hold("i", [1.0] * 3, by="u", std=0.1, announced=True), Hold("y", 2.0, start=1, std=0)
    assert CALM.forecast(*events).path["y"].iloc[1] == approx(2.0)


def test_a_scenario_measures_its_bound_from_its_own_steady_state():
    solution = solved("x = 0.5*mu + 0.5*x(-1) + e", "x", {"mu": 2.0}, e=0.1)
    history = solution.filter(pd.DataFrame({"x": [2.0] * 12}))
    events = [LowerBound("x", -0.2), Shock("e", -3, start=15)]
    forecast = history.forecast(Scenario("s", events, parameters={"mu": 3.0}), periods=16, draws=2)
    assert forecast.path["x"].iloc[15] == approx(2.8)


def test_loglinear_refuses_another_steady_state_but_not_other_dynamics():
    solution = solved("x = k^(1-r)*x(-1)^r*exp(e)", "x", {"k": 2.0, "r": 0.5}, e=0.01)
    history = solution.filter(pd.DataFrame({"x": [2.0] * 11 + [2.2]}), loglinear=True)
    with pytest.raises(ModelError, match="moves the steady state"):
        history.forecast(Scenario("s", [], parameters={"k": 3.0}))
    forecast = history.forecast(Scenario("s", [], parameters={"r": 0.8}))
    assert forecast.series["x"].iloc[0] == approx(2 * 1.1**0.8)


def test_a_year_is_a_date_and_not_a_count():
    years = pd.period_range("2000", periods=20, freq="Y")
    history = WALK.filter(pd.DataFrame({"x": 0.0}, years))
    assert_allclose(history.forecast(Shock("e", 1, start=2021), periods=2).mean["x"], [0, 1])
    with pytest.raises(ModelError, match="not one period"):
        CALM.forecast(Shock("e", 1, start=2021))
    with pytest.raises(ModelError, match="too far ahead"):
        WALK.filter(pd.DataFrame({"x": [0.0] * 5})).forecast(Hold("x", 1, start=2021, by="e"))


def test_a_day_names_its_period():
    assert CALM.forecast(Hold("i", 1.0, start="2020-05-15", by="u")).path["i"]["2020Q2"] == approx(
        1
    )
    path = pd.Series([2.0, 3.0], pd.to_datetime(["2020-12-31", "2021-12-31"]))
    with pytest.warns(ModelWarning, match="only in `2020Q4` and `2021Q4`"):
        CALM.forecast(Hold("i", path, by="u"))


def test_a_file_that_starts_later_revises_nothing():
    solution = solved("x = 0.9*x(-1) + e", "x", e=1.0)
    data = pd.DataFrame({"c": np.linspace(5, 1, 12)}, QUARTERS)
    old, new = (
        solution.filter(part, observables={"x": Observable("c", error=3.0)}).forecast()
        for part in (data[:-1], data[8:])
    )
    assert_allclose(new.revision(old, "x")["revised data"], 0, atol=1e-12)


def test_the_band_of_a_negative_column_is_in_order():
    observables = {"d": Observable("c", "*-1", "log", "diff")}
    history = WALK.filter(pd.DataFrame({"c": -100.0}, QUARTERS), observables=observables)
    edges = [edge["c"].iloc[0] for edge in history.forecast().series_band(0.9)]
    assert edges == approx([-100 - NORMAL_95, -100 + NORMAL_95], abs=1e-4)
    with pytest.raises(ModelError, match='column="c"'):
        history.forecast(Hold("c", -99.0))


@pytest.mark.parametrize("later", [Shock("e", 1, start=2), Hold("g", 1, start=2, by="e")])
def test_an_announced_soft_tune_cannot_know_of_a_later_surprise(later):
    tune = Hold("i", [1.0] * 4, by="u", std=0.1, announced=True)
    for run in (CALM.forecast, FORWARD.run):
        with pytest.raises(ModelError, match="learnt later"):
            run(tune, later)


def test_an_announced_soft_tune_knows_a_flash_estimate():
    data = pd.DataFrame({"y": [0.0] * 11 + [2.0]}, QUARTERS)
    tune = Hold("i", [1.0] * 3, by="u", std=0.1, announced=True)
    flash = FORWARD.filter(data[:-1].reindex(QUARTERS), end="2019Q4")
    found = flash.forecast(tune, Hold("y", 2.0, start="2019Q4"))
    assert_allclose(found.path, FORWARD.filter(data).forecast(tune).path, atol=1e-9)


def test_a_level_in_a_gap_of_changes_belongs_in_the_data():
    data = pd.DataFrame({"c": [100.0] * 10 + [np.nan, 102.0]}, QUARTERS)
    history = WALK.filter(data, observables={"d": Observable("c", "diff")}, end="2019Q4")
    with pytest.raises(ModelError, match="put that value in the data"):
        history.forecast(Hold(103.0, column="c", start="2019Q3"))


def test_a_long_gap_counts_whole():
    data = pd.DataFrame({"c": [100.0] * 2 + [np.nan] * 9 + [100.0]}, QUARTERS)
    history = WALK.filter(data, observables={"d": Observable("c", "log", "diff")}, end="2019Q4")
    low, high = (100 + edge["c"] for edge in history.forecast().series_band(0.9, growth=True))
    assert std_of_log(low, high).iloc[0] == approx(0.01 * (1 + 3 * 7 / 10) ** 0.5)


def test_a_bound_that_is_carried_over_is_no_new_judgement():
    data = pd.DataFrame({"y": np.linspace(0, -1, 12)}, QUARTERS)
    old, new = (
        FORWARD.filter(part).forecast(LowerBound("i", -0.5), periods=3, draws=20)
        for part in (data[:-1], data)
    )
    assert_allclose(new.revision(old, "y")["judgement"], 0, atol=1e-9)
