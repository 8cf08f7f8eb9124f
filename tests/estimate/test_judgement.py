"""Judgement, published series and revisions, against a normal distribution written out in full."""

import pickle
import warnings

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

SIZES = {"a": 0.02, "b": 0.01, "c": 0.005}
TEXT = "x = rho*x(-1) + a + b; z = 0.5*z(-1) + 0.3*x(-1) + b + c; p = p(-1) + 0.4*x + z"
MODEL = Model([Block.from_text("toy", TEXT, "x z p", {"rho": 0.7}, SIZES, linear=True)])
OBSERVABLES = {"x": Observable("rate", "/400"), "p": Observable("price", "log")}
PAST, AHEAD, BEFORE = 10, 6, 120
PERIODS = pd.period_range("2017Q3", periods=PAST + AHEAD, freq="Q", name="period")
RANDOM = np.random.default_rng(3)
DATA = pd.DataFrame(
    {
        "rate": 8 * RANDOM.normal(size=PAST),
        "price": 100 * np.exp(0.02 * RANDOM.normal(size=PAST).cumsum()),
    },
    PERIODS[:PAST],
)
DATA.iloc[-2:, 1] = np.nan


class Normal:
    """Each variable in each period, as loadings on every innovation since long ago."""

    def __init__(self):
        count = BEFORE + PAST + AHEAD
        draws = np.eye(3 * count + 1)
        x = z = np.zeros(len(draws))
        p, self.rows = 1e3 * draws[-1], {}
        for t in range(count):
            a, b, c = draws[3 * t : 3 * t + 3] * np.array([*SIZES.values()])[:, None]
            x, z = 0.7 * x + a + b, 0.5 * z + 0.3 * x + b + c
            p = p + 0.4 * x + z
            self.rows |= {
                (n, t - BEFORE - PAST): v for n, v in zip("xzpabc", (x, z, p, a, b, c), strict=True)
            }
        self.mean, self.root = np.zeros(len(draws)), draws
        for t, (rate, price) in enumerate(DATA.to_numpy(), -PAST):
            self.observe("x", t, rate / 400)
            if price == price:
                self.observe("p", t, np.log(price))

    def observe(self, name, period, value, std=0.0):
        seen = self.rows[name, period] @ self.root
        gain = self.root @ seen / (seen @ seen + std**2)
        self.mean = self.mean + gain * (value - self.rows[name, period] @ self.mean)
        self.root = np.column_stack([self.root - np.outer(gain, seen), gain * std])
        return self

    def moments(self, name, periods=range(AHEAD)):
        rows = np.array([self.rows[name, t] for t in periods])
        return rows @ self.mean, np.linalg.norm(rows @ self.root, axis=1)


@pytest.fixture(scope="module")
def history():
    return MODEL.solve().filter(DATA, observables=OBSERVABLES)


def assert_agrees(forecast, normal):
    for name, scale in {"x": 400, "z": 1, "p": 1}.items():
        mean, std = normal.moments(name)
        assert_allclose(forecast.mean[name], scale * mean, atol=1e-7 * scale)
        assert_allclose(forecast.std[name], scale * std, atol=1e-7 * scale)
    mean, std = normal.moments("p", range(-2, AHEAD))
    assert_allclose(pd.concat([forecast.nowcast, forecast.series])["price"], np.exp(mean), 1e-6)
    assert_allclose(
        forecast.series_band(0.9)[1]["price"], np.exp(mean + 1.644853627 * std)[2:], 1e-6
    )


def test_without_judgement(history):
    assert_agrees(history.forecast(periods=AHEAD), Normal())


def test_soft_tunes_are_observations_with_an_error(history):
    forecast = history.forecast(
        Hold("z", [0.01, None, 0.02], start="2020Q2", std=0.01),
        Hold(column="rate", values=3, start=4, std=2),
        periods=AHEAD,
    )
    normal = Normal().observe("z", 1, 0.01, 0.01).observe("z", 3, 0.02, 0.01)
    assert_agrees(forecast, normal.observe("x", 4, 3 / 400, 2 / 400))


def test_a_dated_path_in_the_ragged_edge_counts_as_data(history):
    known = DATA["price"].iloc[-3]
    path = pd.Series([known, 101.0], PERIODS[[PAST - 3, PAST - 1]])
    forecast = history.forecast(
        Hold(path, column="price"), Hold("z", 0.01, start="2019Q3"), periods=AHEAD
    )
    assert_agrees(forecast, Normal().observe("p", -1, np.log(101)).observe("z", -2, 0.01))
    with pytest.raises(ModelError, match="where the data say"):
        history.forecast(Hold(path + 1, column="price"))
    with pytest.raises(ModelError, match="leave no room"):
        history.forecast(Hold(path, column="price"), Hold("p", 4.6, start="2019Q4"))


def test_a_shock_in_the_ragged_edge_moves_the_prior_and_keeps_the_data(history):
    normal = Normal()
    normal.mean = normal.mean + normal.root @ normal.root.T @ normal.rows["b", -1] * 0.03 / 0.01**2
    forecast = history.forecast(Shock("b", 0.03, start="2019Q4"), periods=AHEAD)
    assert_agrees(forecast, normal)
    assert forecast.nowcast["rate"].tolist() == DATA["rate"].tail(2).tolist()


@pytest.mark.parametrize("std", [None, 0.008])
def test_several_innovations_meet_a_path_by_their_most_likely_mix(history, std):
    normal, periods, wanted = Normal(), [1, 2], np.array([0.03, -0.01])
    free = np.array([normal.rows[name, t] / SIZES[name] for t in periods for name in "ac"])
    held = np.array([normal.rows["z", t] for t in periods])
    effects, errors = held @ free.T, (std or 0) * np.eye(2)
    gain = free.T @ effects.T @ np.linalg.inv(effects @ effects.T + errors**2)
    normal.mean = normal.mean + gain @ (wanted - held @ normal.mean)
    normal.root = np.hstack([normal.root - gain @ held @ normal.root, gain @ errors])
    forecast = history.forecast(Hold("z", wanted, by=["a", "c"], start=1, std=std), periods=AHEAD)
    assert_agrees(forecast, normal)
    assert not forecast.shocks["b"].any()


def test_a_soft_hold_lies_between_a_hard_one_and_none(history):
    def path(**options):
        return history.forecast(Hold("x", [4, 4], by="a", **options)).mean

    assert_allclose(path(std=1e-7), path(), atol=1e-9)
    assert_allclose(path(std=1e7), history.forecast().mean, atol=1e-9)


def test_growth_rates_and_annual_averages(history):
    forecast, normal = history.forecast(periods=AHEAD), Normal()
    level = pd.concat([DATA.iloc[:-2], forecast.nowcast, forecast.series])
    assert_allclose(forecast.growth()["price"], 100 * level["price"].pct_change(4).tail(AHEAD))
    assert_allclose(forecast.growth(1)["price"], 100 * level["price"].pct_change().tail(AHEAD))
    years = level.groupby(level.index.year).mean()
    assert_allclose(forecast.annual(), years.loc[[2020]])
    assert_allclose(
        forecast.annual(growth=True)["price"], 100 * years["price"].pct_change()[[2020]]
    )
    change = normal.rows["p", 3] - normal.rows["p", -1]
    edge = change @ normal.mean - 1.644853627 * np.linalg.norm(change @ normal.root)
    assert forecast.series_band(growth=True)[0]["price"].iloc[3] == approx(
        100 * np.expm1(edge), 1e-5
    )
    average = sum(normal.rows["x", t] for t in range(4)) * 100
    edge = average @ normal.mean + 1.644853627 * np.linalg.norm(average @ normal.root)
    assert forecast.series_band(annual=True)[1].loc[2020, "rate"] == approx(edge, 1e-6)


def test_the_history_is_drawn_with_its_uncertainty(history):
    means, stds = history.forecast()._projection.recent(PAST - 1)
    mean, std = Normal().moments("z", range(1 - PAST, 0))
    assert_allclose(means["z"], mean, atol=1e-8)
    assert_allclose(stds["z"], std, atol=1e-8)


def test_a_column_that_enters_as_a_change_or_a_cycle():
    observables = {
        "z": Observable("price", "log", "diff", "*2", "demean"),
        "x": Observable("rate", "hp_cycle", "/400"),
    }
    history = MODEL.solve().filter(DATA.iloc[:-2], observables=observables)
    events = Hold([99, 100], column="price", by="c"), Hold([1.0], column="rate", by="a")
    with pytest.warns(ModelWarning, match="`rate` stays at its last level"):
        series = history.forecast(*events).series
    assert series["price"].tolist()[:2] == approx([99, 100]) and series["rate"].iloc[0] == approx(1)
    with pytest.raises(ModelError, match="as a change"):
        history.forecast(Hold([None, 104], column="price", by="c"))


FORWARD = Model(
    [Block.from_text("toy", "y = 0.5*y(+1) + x; x = e", "y x", shocks={"e": 1}, linear=True)]
)


@pytest.mark.parametrize("kind", [Shock, Hold])
def test_a_path_announced_at_a_later_date(kind):
    def event(**dates):
        return (
            Shock("e", [1, 0, 0, 8], **dates)
            if kind is Shock
            else Hold("x", [1, 0, 0, 8], by="e", **dates)
        )

    solution, expected = FORWARD.solve(), [0, 1, 0, 4, 8]
    assert_allclose(solution.run(event(start=1, announced=3), periods=5).path["y"], expected)
    history = solution.filter(DATA[["rate"]].set_axis(["x"], axis=1) / 8)
    dated = history.forecast(event(start="2020Q2", announced="2020Q4"), periods=5)
    assert_allclose(dated.mean["y"], expected)


def test_the_most_likely_mix_in_a_scenario():
    outcome = MODEL.solve().run(Hold("x", 0.05, by=["a", "b"]), periods=1)
    assert outcome.shocks.iloc[0].tolist() == approx([0.04, 0.01, 0])
    with pytest.raises(ModelError, match="cannot move `x`"):
        MODEL.solve().run(Hold("x", 0.05, by=["c"]))


def test_a_scenario_goes_on_from_the_same_history(history):
    base = history.forecast()
    raised = history.forecast(Scenario("higher", Hold("x", [0.01], by="a")))
    assert (raised.mean - base.mean)["x"].tolist()[:2] == approx([4, 2.8])
    slower = history.forecast(Scenario("slower", [], parameters={"rho": 0.9}))
    assert_allclose(slower.series["rate"], DATA["rate"].iloc[-1] * 0.9 ** np.arange(1, 9))
    assert_allclose(slower.nowcast, base.nowcast)
    assert_allclose(pickle.loads(pickle.dumps(slower)).mean, slower.mean)
    (panel,) = base.plot(variables=["x"], alternatives={"slower": slower}).axes
    assert any(np.allclose(line.get_ydata()[-1], slower.mean["x"].iloc[-1]) for line in panel.lines)


def test_the_decomposition_goes_on_and_sums_to_the_mean(history):
    forecast = history.forecast(Shock("a", 0.01))
    parts = forecast.decomposition("x", by={"first": ["a"]})
    assert_allclose(parts.sum(axis=1), forecast.mean["x"])
    assert_allclose(parts["judgement"], 4 * 0.7 ** np.arange(8))
    last = history.decomposition("x", by={"first": ["a"]}).iloc[-1]
    assert_allclose(parts[last.index].iloc[0], 0.7 * last)


def test_each_cause_of_a_revision_has_its_column():
    def forecast(data, *events, model=MODEL):
        return model.solve().filter(data, observables=OBSERVABLES).forecast(*events, periods=4)

    earlier, revised = DATA.iloc[:-1], DATA.copy()
    revised.iloc[-2, 0] += 2
    old = forecast(earlier, Shock("a", 0.01, start=2))
    new = forecast(
        revised, Shock("a", [0.01, 0.02], start="2020Q2"), model=MODEL.with_parameters(rho=0.5)
    )
    table, steps, last = new.revision(old, "x"), np.arange(1, 4), revised["rate"].iloc[-2:]
    assert list(table) == ["revised data", "new data", "judgement", "model"]
    assert_allclose(table.sum(axis=1), (new.mean - old.mean)["x"].dropna())
    assert_allclose(table["revised data"], 2 * 0.7 ** (steps + 1))
    assert_allclose(table["new data"], (last.iloc[1] - 0.7 * last.iloc[0]) * 0.7**steps)
    assert_allclose(table["judgement"], [0, 0, 8], atol=1e-12)
    assert_allclose(table["model"], last.iloc[1] * (0.5**steps - 0.7**steps) + [0, 0, -0.8])
    with pytest.raises(ModelError, match="does not lead up"):
        old.revision(new, "x")


def test_a_floor_on_the_level_of_the_policy_rate_acts_on_the_economy():
    from macroblocks.assembled_models import gali

    model = gali()
    names = {q: model.quantities[q] for q in ("policy_rate", "output")}
    text = f"rate = {names['policy_rate']} + trend; trend = trend(-1) + shift"
    model = model.add(
        Block.from_text("level", text, "rate trend", shocks={"shift": 1e-9}, linear=True)
    )
    data = pd.DataFrame({"policy": [2.0] * 8}, PERIODS[:8])
    with warnings.catch_warnings(action="error"):
        history = model.solve().filter(data, observables={"rate": Observable("policy", "/400")})
        shock = Shock(model.quantities["technology_shock"], 0.035)
        floored = history.forecast(shock, LowerBound(0, column="policy"), draws=2)
    expected = gali().solve().run(shock, LowerBound(names["policy_rate"], -2 / 400), periods=8)
    assert expected.binding.any(axis=None) and floored.path["rate"].min() == approx(0, abs=1e-9)
    assert_allclose(floored.path[names["output"]], expected.path[names["output"]], atol=1e-8)
    with pytest.warns(ModelWarning, match="count on the bound for 12 periods"):
        history.forecast(LowerBound(2.1, column="policy"))
