"""Conditional forecasts and their bands, and forecasts out of sample."""

import numpy as np
import pandas as pd
import pytest
from macroblocks.framework import Hold, LowerBound, Model, ModelWarning, Observable, Shock
from scipy.stats import norm
from statsmodels.tsa.ar_model import AutoReg
from toys import new_keynesian, refusal, toy

pytestmark = pytest.mark.filterwarnings("error::macroblocks.framework.ModelWarning")


def dated(table):
    return table.set_axis(pd.period_range("2001Q1", periods=len(table), freq="Q"))


def close(actual, expected):
    np.testing.assert_allclose(actual, expected, rtol=1e-8, atol=1e-8)


@pytest.fixture(scope="module")
def history():
    """The rate is published in other units than the model's: 4*r + 3."""
    solution = new_keynesian(rho=0.5).solve()
    path = dated(solution.simulate(20))
    data = pd.DataFrame({"rate": 4 * path["r"] + 3, "p": path["p"]})
    return solution.filter(data, observables={"r": Observable("rate", "-3", "/4"), "p": "p"})


def test_quantiles_of_an_autoregression():
    history = toy("y = 0.5*y(-1) + e", "y").solve().filter(pd.DataFrame({"y": [0.0, -1, 2]}))
    forecast = history.forecast(periods=2)
    assert list(forecast.mean.index) == [3, 4]
    low, high = forecast.band(0.8)
    close([low["y"], high["y"]], norm([1, 0.5], np.sqrt([1, 1.25])).interval(0.8))
    close(history.forecast(Shock("e", 1, start=1), periods=2).mean["y"], [1, 1.5])
    refusal(lambda: forecast.quantile(95), "invalid input", "95")
    refusal(lambda: history.forecast(periods=0), "invalid input", "periods")
    refusal(lambda: history.forecast(8), "invalid input", "not an event")


@pytest.mark.parametrize("announced", [False, True])
@pytest.mark.parametrize("by", ["e", None])
def test_a_held_rate(history, announced, by):
    """Mean and bands follow from scenarios that start at the steady state, by linearity."""
    rates, options = np.array([5.0, 4.0, np.nan, 2.0]), {"by": by, "announced": announced}
    free = history.forecast(periods=6)
    forecast = history.forecast(Hold("r", rates, **options), periods=6)
    units = pd.Series({"d": 1, "p": 1, "r": 4, "x": 1})

    gaps = (rates - free.mean["r"].iloc[:4].to_numpy()) / 4
    scenario = history.solution.run(Hold("r", gaps, **options), periods=6)
    close(forecast.mean - free.mean, scenario.response * units)
    close(forecast.shocks, scenario.shocks)
    close(forecast.mean["r"].iloc[[0, 1, 3]], [5, 4, 2])

    still = Hold("r", 0 * rates, **options)
    shocks = [Shock("u", start=t) for t in range(6)] + [Shock("e", start=t) for t in (2, 4, 5)]
    variance = sum(history.solution.run(shock, still, periods=6).path ** 2 for shock in shocks)
    close(forecast.std_shocks_only, np.sqrt(variance) * units)
    assert (forecast.std["r"] == 0).tolist() == [True, True, False, True, False, False]


def test_a_hold_leaves_the_uncertainty_about_the_state():
    solution = toy("z = 0.5*z(-1) + u; r = z + e; y = z - r", "z r y", shocks="e u").solve()
    history = solution.filter(pd.DataFrame({"r": [1.0]}))
    forecast = history.forecast(Hold("r", [1, 1], by="e"), periods=3)
    known = 4 / 7  # the variance of z given z + e, where z has 4/3 and e has 1
    close(forecast.std["y"] ** 2, [known / 4 + 1, known / 16 + 1.25, 1])
    close(forecast.std_shocks_only["y"] ** 2, [1, 1.25, 1])


def test_an_announcement_beyond_the_last_period_counts(history):
    hold = Hold("r", [5.0], by="e", start=4, announced=True)
    short, long = history.forecast(hold, periods=2), history.forecast(hold, periods=6)
    close(short.mean, long.mean.iloc[:2])
    close(short.std, long.std.iloc[:2])


def test_a_bound_censors_the_distribution():
    solution = toy("y = 0.5*y(-1) + e; r = 2 + y", "y r").solve()
    history = solution.filter(pd.DataFrame({"r": [2.0, 1.0]}))
    forecast = history.forecast(LowerBound("r", 1.6), periods=1, draws=300, seed=1)
    close(forecast.path["r"], 1.6)
    close(forecast.quantile(0.3)["r"], 1.6)
    mean = 1.6 + norm.pdf(0.1) - 0.1 * norm.sf(0.1)
    assert forecast.mean["r"].item() == pytest.approx(mean, abs=0.1)  # three standard errors
    assert forecast.std["y"].item() == pytest.approx(1, abs=0.13)


def test_meaningless_conditions(history):
    with pytest.warns(ModelWarning, match="held at 500 in 2006Q1"):
        history.forecast(Hold("r", 500, by="e"))
    refusal(lambda: history.forecast(Hold("R", 1)), "unknown variable", "`r`")
    refusal(lambda: history.forecast(Hold("d", 1, by="e")), "meaningless scenario", "`e`")

    solution = toy("d = 0.5*d(-1) + e; p = p(-1) + d", "d p").solve()
    twice = solution.filter(solution.simulate(5), observables={"q": Observable("d", equals="2*d")})
    refusal(lambda: twice.forecast(Hold("p", 1, by="e")), "meaningless scenario", "unit root")
    refusal(lambda: twice.forecast(Hold("q", 1, by="e")), "meaningless scenario", "block")


def test_the_fan_starts_from_the_last_value(history):
    forecast = history.forecast(periods=4)
    (panel,) = forecast.plot(variables=["r"], bands=[0.5], past=6).axes
    _, past, future = panel.lines
    close(past.get_ydata(), history.data["r"].tail(6))
    close(future.get_ydata(), [history.data["r"].iloc[-1], *forecast.mean["r"]])
    close(future.get_xdata(), 2005.75 + np.arange(5) / 4)
    heights = panel.collections[0].get_paths()[0].vertices[:, 1]
    close(heights.max(), max(forecast.quantile(0.75)["r"].max(), history.data["r"].iloc[-1]))


# Out of sample


def test_each_method_against_its_definition():
    solution = toy("y = 0.7*y(-1) + e", "y").solve()
    data = dated(solution.simulate(24))
    evaluation = solution.filter(data).evaluate(periods=2, start="2005Q1")
    y = data["y"].to_numpy()

    second = evaluation.forecasts.loc["y", 2]
    assert list(second.index) == list(data.index[15:-1])
    close(second["model"], 0.49 * y[15:-1])
    close(second["random walk"], y[15:-1])
    close(second["AR(1)"], [AutoReg(y[:count], 1).fit().forecast(2)[1] for count in range(16, 24)])
    rmse = evaluation.rmse.loc["y", 2]
    close(rmse["model"], np.sqrt(np.mean((y[17:] - 0.49 * y[15:-2]) ** 2)))
    assert rmse["count"] == 7
    refusal(lambda: solution.filter(data).evaluate(start=2002), "invalid sample", "2003Q1")
    refusal(lambda: solution.filter(data[:8]).evaluate(), "invalid sample", "8 values")


def test_a_gap_at_the_origin_is_bridged():
    solution = toy("y = 0.7*y(-1) + e", "y").solve()
    data = solution.simulate(14)
    y = data["y"].to_numpy().copy()
    data.iloc[12] = np.nan
    (row,) = solution.filter(data).evaluate(periods=1, start=13).forecasts.to_numpy()
    close(row, [0.49 * y[11], y[11], AutoReg(y[:12], 1).fit().forecast(2)[1], y[13]])


def test_later_data_change_no_earlier_forecast():
    solution = new_keynesian(rho=0.5).solve()
    data = np.exp(dated(solution.simulate(20)).cumsum() / 100)
    observables = {
        "x": Observable("x", "log", "*100", "hp_cycle"),
        "p": Observable("p", "log", "diff", "*100", "demean"),
    }
    revised = data.copy()
    revised.loc["2005Q1":] *= 1.1
    first, second = (
        solution.filter(table, observables=observables).evaluate(periods=2, start=2004).forecasts
        for table in (data, revised)
    )
    early = first.index.get_level_values("origin") < "2005Q1"
    same = (first == second).drop(columns="outcome")
    assert same[early].all(axis=None)
    assert not same[~early]["model"].any()
    then = solution.filter(data[:"2004Q2"], observables=observables).forecast(periods=2)
    close(first.xs("2004Q2", level="origin")["model"], then.mean[["x", "p"]].T.to_numpy().ravel())


def test_a_fan_chart_shows_history_and_forecast_in_percent():
    block = toy("y = 0.5*y(-1) + e", "y").block("toy").with_meanings(y=("output", "%"))
    data = dated(pd.DataFrame({"y": [0.01, -0.02, 0.04]}))
    (panel,) = Model([block]).solve().filter(data).forecast(periods=2).plot().axes
    _, past, future = (line.get_ydata() for line in panel.lines)
    close(past, [1, -2, 4])
    close(future, [4, 2, 1])
