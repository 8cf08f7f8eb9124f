"""Scores against the published series, their rivals, and estimation as the window grows."""

import pickle

import numpy as np
import pandas as pd
import pytest
from macroblocks.framework import Model, ModelWarning, Observable, Prior
from macroblocks.framework.estimate.evaluation.bvar import bvar
from macroblocks.framework.estimate.evaluation.rivals import random_walk
from macroblocks.framework.estimate.evaluation.scores import diebold_mariano
from macroblocks.framework.present.text.evaluation import notes_on_scores, scores_as_shown
from scipy import stats
from statsmodels.regression.linear_model import OLS
from statsmodels.tsa.ar_model import AutoReg
from statsmodels.tsa.filters.hp_filter import hpfilter
from toys import refusal, toy

pytestmark = pytest.mark.filterwarnings("error::macroblocks.framework.ModelWarning")
GROWTH = {"y": Observable("gdp", "log", "diff", "*100", meaning="real GDP")}


def dated(table):
    return table.set_axis(pd.period_range("2001Q1", periods=len(table), freq="Q"))


def close(actual, expected):
    np.testing.assert_allclose(actual, expected, rtol=1e-7, atol=1e-8)


def model():
    return toy("y = rho*y(-1) + e", "y", {"rho": 0.6})


def pair():
    return toy("y = 0.6*y(-1) + e; r = 0.9*r(-1) + u", ["y", "r"], shocks="e u").solve()


@pytest.fixture(scope="module")
def logs():
    """100 times the log of GDP, whose change the model describes."""
    return 400 + dated(model().solve().simulate(41, seed=3))["y"].cumsum()


@pytest.fixture(scope="module")
def evaluation(logs):
    history = model().solve().filter(np.exp(logs / 100).to_frame("gdp"), observables=GROWTH)
    return history.evaluate(periods=2, start="2006Q1")


def test_the_cases_of_a_level_against_their_definitions(evaluation, logs):
    x, cases = logs.to_numpy()[1:], evaluation.cases.loc["gdp"].loc["level"].loc[2]
    origins = np.arange(18, 39)
    assert list(cases.index) == list(logs.index[1:][origins])
    central = x[origins] + (0.6 + 0.36) * (x[origins] - x[origins - 1])
    close(cases["model"], central)
    close(cases["95%"], central + stats.norm.ppf(0.95) * np.hypot(1.6, 1))
    close(cases["5%"], central - stats.norm.ppf(0.95) * np.hypot(1.6, 1))
    close(cases["random walk"], [x[t] + 2 * np.diff(x[: t + 1]).mean() for t in origins])
    close(cases["AR(1)"], [AutoReg(x[: t + 1], 1).fit().forecast(2)[1] for t in origins])
    close(cases["BVAR"], [by_dummies(x[: t + 1, None], 2, 5)[1, 0] for t in origins])
    close(cases["outcome"], [*x[20:], np.nan])


def test_growth_is_that_of_the_level_and_its_random_walk_repeats_it(evaluation, logs):
    cases = evaluation.cases.loc["gdp"]
    level, growth = cases.loc["level"].loc[2], cases.loc["growth"].loc[2]
    base, rates = logs.shift(2)[level.index], 100 * np.expm1(logs.diff(4) / 100)
    for name in ("model", "BVAR", "5%", "95%", "outcome"):
        close(growth[name], 100 * np.expm1((level[name] - base) / 100))
    close(growth["random walk"], rates[level.index])
    close(growth["AR(1)"].iloc[0], AutoReg(rates.to_numpy()[5:20], 1).fit().forecast(2)[1])


def test_the_scores_sum_up_the_cases(evaluation):
    cases = evaluation.cases.loc["gdp"].loc["growth"].loc[2].dropna()
    row, errors = evaluation.scores.loc["gdp", "growth", 2], cases.rsub(cases["outcome"], axis=0)
    close(row["rmse"], np.sqrt(np.mean(errors["model"] ** 2)))
    close(row["bias"], errors["model"].mean())
    close(row["coverage"], cases["outcome"].between(cases["5%"], cases["95%"]).mean())
    assert row["count"] == 20
    for rival in ("random walk", "AR(1)", "BVAR"):
        close(row[f"ratio to {rival}"], row["rmse"] / np.sqrt(np.mean(errors[rival] ** 2)))
        gaps = (errors["model"] ** 2 - errors[rival] ** 2).to_numpy()
        close(row[f"p-value against {rival}"], by_regression(gaps, 2))


def test_an_hp_cycle_is_scored_by_its_column_with_the_trend_known_then(logs):
    observables = {"y": Observable("rate", "hp_cycle")}
    history = model().solve().filter(logs.to_frame("rate"), observables=observables)
    evaluation = history.evaluate(periods=1, start=logs.index[-1])
    ((key, case),) = evaluation.cases.iterrows()
    cycle, trend = hpfilter(logs.to_numpy()[:-1], 1600)
    assert key == ("rate", "level", 1, logs.index[-2])
    close(case[["model", "random walk"]], [trend[-1] + 0.6 * cycle[-1], logs.iloc[-2]])
    close(case["outcome"], logs.iloc[-1])
    assert "The HP trend stays at its last level for `rate`." in notes_on_scores(evaluation)


def test_later_data_change_no_earlier_case():
    data = np.exp(dated(pair().simulate(20)).cumsum() / 100)
    changed = data.copy()
    changed.iloc[-2:] *= 1.5
    steps = {"y": Observable("y", "log", "hp_cycle"), "r": Observable("r", "yoy", "demean")}
    one, other = (
        pair().filter(table, observables=steps).evaluate(periods=3, start="2005Q1").cases
        for table in (data, changed)
    )
    early = one.index.get_level_values("origin") < data.index[-2]
    close(one[early].drop(columns="outcome"), other[early].drop(columns="outcome"))


def test_a_rival_without_error_gives_no_ratio():
    data = dated(pair().simulate(30))[["y", "r"]]
    data.iloc[15:, 1] = 0.1 + 0.2
    data.iloc[25, 1] = 0.3
    evaluation = pair().filter(data).evaluate(periods=1, start="2006Q1")
    with pytest.warns(ModelWarning, match="random walk makes no error in `r`"):
        scores = evaluation.scores
    empty = scores.columns[scores.loc["r", "level", 1].isna()]
    assert list(empty) == ["ratio to random walk", "p-value against random walk"]
    assert scores.loc["y", "level", 1].notna().all()


def test_a_bvar_without_complete_rows_says_so_and_the_other_rivals_stay():
    data = pair().simulate(40)[["y", "r"]]
    data.iloc[::4, 1] = np.nan
    with pytest.warns(ModelWarning, match="BVAR has too few periods"):
        scores = pair().filter(data).evaluate(periods=1).scores
    assert scores["ratio to BVAR"].isna().all() and scores["ratio to AR(1)"].notna().all()
    assert scores["count"].tolist() == [20, 15]


def test_a_column_that_cannot_be_published_is_named():
    months = pd.period_range("2001-01", periods=60, freq="M")
    data = np.exp(model().solve().simulate(60)).set_axis(months)
    history = (
        model().solve().filter(data, observables={"y": Observable("y", "log", "quarterly_mean")})
    )
    evaluation = history.evaluate()
    with pytest.warns(ModelWarning, match="leave out `y`"):
        assert evaluation.scores.empty
    assert scores_as_shown(evaluation).empty


def test_an_evaluation_can_be_stored(logs):
    evaluation = model().solve().filter(logs.diff().to_frame()).evaluate(periods=1)
    stored = pickle.loads(pickle.dumps(evaluation))
    assert stored.scores.equals(evaluation.scores) and stored.rmse.equals(evaluation.rmse)
    assert notes_on_scores(stored) == notes_on_scores(evaluation)


def test_the_table_for_readers(evaluation):
    table = scores_as_shown(evaluation, horizons=[2])
    assert list(table.index) == [
        ("real GDP", "level, %", 2),
        ("real GDP", "growth, % year on year", 2),
    ]
    assert table["RMSE"].iloc[0] == f"{evaluation.scores['rmse'].iloc[1]:.2f}"
    assert table["Cases"].tolist() == ["20", "20"]


def test_a_level_is_not_called_by_the_meaning_of_its_change(logs):
    solution = Model([model().blocks["toy"].with_meanings(y="inflation")]).solve()
    for steps, name in [(["demean"], "inflation"), (["diff"], "cpi (from inflation)")]:
        history = solution.filter(
            logs.to_frame("cpi"), observables={"y": Observable("cpi", *steps)}
        )
        assert scores_as_shown(history.evaluate(periods=1)).index[0][0] == name


# The rivals and the test


def test_a_drift_runs_through_gaps_and_a_ragged_edge():
    close(random_walk(np.array([np.nan, 1, np.nan, 4, 7, np.nan]), 2, drift=True), [11, 13])


def dummy_fit(values, lags):
    """Least squares with the prior as further rows (Bańbura, Giannone and Reichlin, 2010)."""
    table, size = pd.DataFrame(values), values.shape[1]
    rows = pd.concat([table.shift(lag) for lag in range(lags + 1)], axis=1).dropna().to_numpy()
    scales = table.diff().std(ddof=0).to_numpy()
    prior = np.kron(np.diag(np.arange(1, lags + 1)), np.diag(scales)) / 0.2
    x = np.block([[rows[:, size:], np.ones((len(rows), 1))], [prior, np.zeros((len(prior), 1))]])
    y = np.vstack([rows[:, :size], prior[:, :size]])
    slopes = np.linalg.lstsq(x, y, rcond=None)[0]
    return slopes, (y - x @ slopes).T @ (y - x @ slopes) + np.diag(scales**2)


def run_on(values, slopes, shocks):
    path, lags = list(values), (len(slopes) - 1) // values.shape[1]
    for shock in shocks:
        path.append(np.append(path[: -lags - 1 : -1], 1) @ slopes + shock)
    return np.array(path[len(values) :])


def by_dummies(values, periods, lags):
    return run_on(values, dummy_fit(values, lags)[0], np.zeros(periods))


def walks():
    return (np.random.default_rng(1).normal(0.3, 1, (40, 3)) @ np.triu(np.ones((3, 3)))).cumsum(0)


def test_the_bvar_is_least_squares_with_dummy_observations():
    values = walks() * [1, 100, 0.01]
    values[10, 1] = values[:3, 2] = np.nan
    close(bvar(values, 4, 3)[-4:], by_dummies(values, 4, 3))


def test_the_bvar_conditions_on_a_ragged_edge():
    values = walks()
    values[-2:, 0] = values[-1, 1] = values[-3, 2] = np.nan
    slopes, covariance = dummy_fit(values, 2)
    mean = run_on(values[:-3], slopes, np.zeros(5)).ravel()
    effects = [run_on(values[:-3], slopes, e.reshape(5, 3)).ravel() - mean for e in np.eye(15)]
    joint = np.transpose(effects) @ np.kron(np.eye(5), covariance) @ effects
    seen = np.flatnonzero(np.isfinite(edge := values[-3:].ravel()))
    mean += joint[:, seen] @ np.linalg.solve(joint[np.ix_(seen, seen)], edge[seen] - mean[seen])
    close(bvar(values, 2, 2)[-4:].ravel(), mean[3:])


def test_a_constant_series_stays_so_and_leaves_the_others_alone():
    path = bvar(np.column_stack([walks(), np.full(40, 1.5)]), 3, 5)[-3:]
    close(path, np.column_stack([by_dummies(walks(), 3, 5), np.full(3, 1.5)]))


def by_regression(gaps, h):
    n, options = len(gaps), {"maxlags": h - 1, "kernel": "uniform", "use_correction": False}
    statistic = OLS(gaps, np.ones(n)).fit(cov_type="HAC", cov_kwds=options).tvalues[0]
    return 2 * stats.t.sf(abs(statistic) * np.sqrt((n + 1 - 2 * h + h * (h - 1) / n) / n), n - 1)


def test_diebold_mariano():
    gaps = np.convolve(np.random.default_rng(2).normal(0.2, 1, 40), np.ones(4), "valid")
    close(diebold_mariano(gaps, 1), stats.ttest_1samp(gaps, 0).pvalue)
    close(diebold_mariano(np.append(gaps, np.nan), 4), by_regression(gaps, 4))
    assert np.isnan(diebold_mariano(gaps[:8], 4))
    assert np.isnan(diebold_mariano(np.tile([2.0, -1.0], 10), 2))  # a negative variance


# Estimation as the window grows


def exact_mode(y, log_prior):
    rho = np.linspace(-0.99, 0.99, 198_001)
    squares = (1 - rho**2) * y[0] ** 2 + y[1:] @ y[1:] - 2 * rho * (y[1:] @ y[:-1])
    squares += rho**2 * (y[:-1] @ y[:-1])
    return rho[np.argmax(np.log(1 - rho**2) / 2 - squares / 2 + log_prior(rho))]


def test_each_mode_uses_the_data_known_then_and_serves_until_the_next():
    data = dated(model().solve().simulate(30, seed=5))
    observables, priors = {"y": Observable("y", "demean")}, {"rho": Prior("normal", 0.3, 0.2)}
    history = model().solve().filter(data, observables=observables)
    evaluation = history.evaluate(periods=1, start="2006Q1", estimate_every=4, priors=priors)
    y, modes = data["y"].to_numpy(), evaluation.estimates["rho"]
    assert list(modes.index) == list(data.index[[19, 23, 27]])
    expected = [exact_mode(y[:n] - y[:n].mean(), stats.norm(0.3, 0.2).logpdf) for n in (20, 24, 28)]
    np.testing.assert_allclose(modes, expected, atol=5e-4)
    means = data["y"].expanding().mean().to_numpy()[19:29]
    forecasts = means + np.repeat(modes.to_numpy(), 4)[:10] * (y[19:29] - means)
    close(evaluation.forecasts["model"], forecasts)
    close(evaluation.cases["model"], forecasts)
    assert history.evaluate().estimates.empty


def test_a_doubt_about_a_mode_names_its_origins():
    history = model().solve().filter(dated(model().solve().simulate(30, seed=5)))
    priors = {"rho": Prior("normal", 0.3, 0.2, upper=0.1)}
    with pytest.warns(ModelWarning, match="data to 2005Q4, 2007Q1: The mode lies on a bound"):
        history.evaluate(start="2006Q1", estimate_every=5, priors=priors)


def test_what_estimation_needs_is_asked_for():
    history = model().solve().filter(model().solve().simulate(20))
    refusal(lambda: history.evaluate(estimate_every=4), "missing priors", "nothing to estimate")
    refusal(lambda: history.evaluate(priors=["rho"]), "invalid input", "estimate_every")
    refusal(lambda: history.evaluate(estimate_every=0), "invalid input", "estimate_every")
