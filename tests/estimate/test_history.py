"""`Solution.filter` against Dynare, and against conditioning one large Gaussian vector."""

import pickle

import numpy as np
import pandas as pd
import pytest
from macroblocks.assembled_models import MNB_OBSERVABLES, MNB_SIMULATED_DATA, an_schorfheide, mnb
from macroblocks.assembled_models.mnb_2016.simulate_data import TITLE, simulated_data
from macroblocks.blocks import YearOnYear
from macroblocks.framework import Model, ModelWarning, Observable, read_data
from references import FOLDER, reference
from scipy.stats import multivariate_normal
from toys import new_keynesian, refusal, text_block, toy

pytestmark = pytest.mark.filterwarnings("error::macroblocks.framework.ModelWarning")


def dated(table):
    return table.set_axis(pd.period_range("2001Q1", periods=len(table), freq="Q"))


def close(actual, expected, tolerance=1e-8):
    np.testing.assert_allclose(actual, expected, rtol=tolerance, atol=tolerance)


@pytest.fixture(scope="module")
def pair():
    return toy("y = 0.5*y(-1) + e; c = 0.8*y + u", "y c", shocks="e u").solve()


@pytest.mark.parametrize("case", ["complete", "missing"])
def test_matches_dynare(case):
    expected, tolerance = reference("analysis")["filter"][case], reference("analysis")["tolerance"]
    history = an_schorfheide().solve().filter(FOLDER / expected["data"])
    forecast, ahead = history.forecast(), expected["forecast"]

    close(history.loglik, expected["loglik"], tolerance)
    assert list(map(str, forecast.mean.index)) == ahead["dates"]
    for table, columns in [
        (history.shocks, expected["smoothed_shocks"]),
        (history.smoothed, expected["smoothed_variables"]),
        (forecast.mean, ahead["mean"]),
        (forecast.std, ahead["std"]),
        (forecast.std_shocks_only, ahead["std_shocks_only"]),
    ]:
        close(table[list(columns)], pd.DataFrame(columns), tolerance)


@pytest.mark.parametrize("seed", range(3))
def test_matches_gaussian_conditioning(seed):
    """Every variable is a moving average of innovations, which are conditioned on the data."""
    random, before, periods, ahead = np.random.default_rng(seed), 150, 12, 3
    solution = new_keynesian(phi=random.uniform(1.2, 3), rho=random.uniform(0, 0.8)).solve()
    length = before + periods + ahead
    lags = np.subtract.outer(np.arange(length), np.arange(length))
    responses = [solution.irf(shock, periods=length) for shock in "eu"]
    loads = {
        name: np.hstack([np.tril(each[name].to_numpy()[lags]) for each in responses])
        for name in "xprd"
    }
    loads["q"] = loads["p"] + 2 * np.roll(loads["p"], 3, 0) - np.roll(loads["x"], 1, 0) / 2
    loads = {name: rows[before:] for name, rows in loads.items()}
    loads |= {"e": np.eye(2 * length)[before:length], "u": np.eye(2 * length)[length + before :]}
    data = dated(pd.DataFrame(random.normal(size=(periods, 2)), columns=["r", "q"]))
    data = data.mask(random.random(data.shape) < 0.2)
    data.iloc[-2:, 1] = np.nan
    history = solution.filter(
        data + np.array([0, 1.5]),
        observables={
            "r": Observable("r", error=0.3),
            "q": Observable("q", equals="p + 2*p(-3) - x(-1)/2 + 1.5"),
        },
        start=data.index[0],
        end=data.index[-1],
    )

    def conditioned(count):
        values = data.iloc[:count].to_numpy().T.ravel()
        seen = np.isfinite(values)
        rows = np.vstack([loads["r"][:count], loads["q"][:count]])[seen]
        covariance = rows @ rows.T + np.diag(np.repeat([0.09, 0], count)[seen])
        gain = np.linalg.solve(covariance, rows).T
        loglik = multivariate_normal(cov=covariance).logpdf(values[seen])
        return gain @ values[seen], np.eye(2 * length) - gain @ rows, loglik

    mean, variance, loglik = conditioned(periods)
    early, forecast = conditioned(7)[0], history.forecast(periods=ahead)
    close(history.loglik, loglik)
    for name in "xprdq":
        offset, future = 1.5 * (name == "q"), loads[name][periods:]
        close(history.smoothed[name], loads[name][:periods] @ mean + offset)
        close(history.filtered[name].iloc[6], loads[name][6] @ early + offset)
        close(forecast.mean[name], future @ mean + offset)
        close(forecast.std[name], np.sqrt((future @ variance @ future.T).diagonal()))
    for name in "eu":
        close(history.shocks[name], loads[name][:periods] @ mean)
        close(history.filtered_shocks[name].iloc[6], loads[name][6] @ early)


def test_an_expression_is_as_good_as_a_reporting_block():
    model = mnb().frozen()
    history = model.solve().filter(MNB_SIMULATED_DATA, observables=MNB_OBSERVABLES)
    reported = model.add(YearOnYear(name="core").rename(pi_yoy="core_yoy", pi_c="pi_1"))
    plain = {**MNB_OBSERVABLES, "core_yoy": Observable("hicp_core", "log", "yoy", "demean")}
    other = reported.solve().filter(MNB_SIMULATED_DATA, observables=plain)

    close(history.loglik, other.loglik)
    close(history.smoothed, other.smoothed[history.smoothed.columns], 1e-7)
    close(history.decomposition("core_yoy"), other.decomposition("core_yoy"), 1e-7)
    inflation = np.log(read_data(MNB_SIMULATED_DATA)["hicp_core"]).diff(4)
    close(history.smoothed["core_yoy"].iloc[4:], inflation.iloc[4:])


def test_the_simulated_file_is_what_its_script_draws():
    assert MNB_SIMULATED_DATA.read_text(encoding="utf-8").startswith(TITLE)
    np.testing.assert_allclose(read_data(MNB_SIMULATED_DATA), simulated_data(), atol=1e-4)


def test_every_form_of_the_same_data_gives_the_same_result(pair, tmp_path):
    data = dated(pair.simulate(20))
    data.to_csv(tmp_path / "data.csv")
    forms = [
        data.iloc[::-1, ::-1],
        data.to_timestamp(),
        data.reset_index(names="date").astype({"date": str}),
        data.set_axis(data.index.astype(str)),
        data.set_axis(data.index.astype(str)).iloc[[0, 2, 1, *range(3, 20)]],
        data.reset_index(drop=True),
        data.astype(object),
        tmp_path / "data.csv",
    ]
    history = pair.filter(data)
    for form in forms:
        smoothed = pair.filter(form).smoothed
        close(smoothed, history.smoothed)
        assert smoothed.index[0] in (0, data.index[0])
    assert pair.filter(data, start=2002, end="2004Q2").loglik == pair.filter(data[4:14]).loglik
    assert pair.filter(data, observables=["c"]).loglik == pair.filter(data[["c"]]).loglik
    assert pickle.loads(pickle.dumps(history.forecast())).std.equals(history.forecast().std)


def test_changing_the_data_or_a_table_later_changes_no_result(pair):
    data = pair.simulate(10)
    history, expected = pair.filter(data), data.copy()
    data.iloc[:] = 0.0
    for table in (history.data, history.smoothed, history.shocks):
        table.iloc[:] = 0.0
    close(history.smoothed, expected)
    close(history.shocks["u"], expected["c"] - 0.8 * expected["y"])


def test_a_skipped_period_is_missing(pair):
    data = dated(pair.simulate(10))
    with pytest.warns(ModelWarning, match="2001Q3"):
        skipped = pair.filter(data.drop(data.index[2]))
    data.iloc[2] = np.nan
    assert skipped.loglik == pair.filter(data).loglik


def test_a_wrong_name_and_a_text_cell_are_reported_together(pair):
    data = dated(pd.DataFrame({"Y": [1.0, 2, 3, 4], "c": [1, "oops", 3, 4]}))
    refusal(lambda: pair.filter(data), "unknown column", "`Y`", "`y`", "oops", "2001Q2", "`c`")


def test_bad_data_are_refused(pair):
    data = dated(pair.simulate(6))
    refusal(lambda: pair.filter(data.assign(z=1.0)), "unknown column", "`z`")
    refusal(lambda: pair.filter(data.assign(c=np.nan)), "no data", "`c`")
    refusal(lambda: pair.filter(data, observables={"Y": "y"}), "unknown variable", "`y`")
    refusal(lambda: pair.filter(data, start=2030), "invalid sample", "2030Q1")
    refusal(lambda: pair.filter(data.to_numpy()), "invalid input", "DataFrame")
    refusal(lambda: mnb().solve().filter(data), "state-dependent model", "frozen()")


@pytest.mark.parametrize(
    "equals", ["y*c", "log(y)", "y(+1)", "y + e", "3", "y/0", "y(-101)", "y(-c)", "steady_state(y)"]
)
def test_an_expression_must_be_a_sum_of_lags(pair, equals):
    observables = {"q": Observable("y", equals=equals)}
    refusal(
        lambda: pair.filter(pair.simulate(6), observables=observables), "invalid observable", "q"
    )


def test_the_observed_variables_of_a_model_narrow_the_columns(pair):
    data, solution = pair.simulate(10), pair.model.with_estimation(observed=["c"]).solve()
    with pytest.warns(ModelWarning, match="left out: `y`"):
        assert solution.filter(data).loglik == pair.filter(data[["c"]]).loglik
    refusal(lambda: solution.filter(data.rename(columns={"c": "C"})), "unknown column", "`c`")


def test_singularity_names_series_and_period():
    solution = toy("y = 0.5*y(-1) + e + u; c = 0.8*y", "y c", shocks="e u").solve()
    data = dated(solution.simulate(8))
    data.loc[:"2001Q3", "c"] = np.nan
    refusal(lambda: solution.filter(data), "stochastic singularity", "`y`", "`c`", "2001Q4")
    noisy = {"y": "y", "c": Observable("c", error=0.1)}
    expected = solution.filter(data[["y"]]).loglik - 2.5 * np.log(2 * np.pi * 0.01)
    close(solution.filter(data, observables=noisy).loglik, expected)


def test_means():
    solution = toy("y = 5 + 0.5*y(-1) + e", "y").solve()
    data = dated(solution.simulate(60))
    data -= data.mean()
    with pytest.warns(ModelWarning, match="mean of 7 in the data, but of 10 in the model"):
        solution.filter(data + 7)
    demeaned = solution.filter(data + 7, observables={"y": Observable("y", "demean")})
    close(demeaned.loglik, solution.filter(data + 10).loglik)
    close(demeaned.forecast(periods=60).mean["y"].iloc[-1], 7)


@pytest.mark.parametrize("periods", [1, 2, 5, 34, 100])
def test_a_mean_is_far_from_four_standard_errors_on(periods):
    solution = toy("y = 0.95*y(-1) + e", "y").solve()
    present = np.arange(periods) % 5 < 3
    dates = present.nonzero()[0]
    covariances = 0.95 ** np.abs(dates - dates[:, None]) * solution.moments().std["y"] ** 2
    edge = dated(pd.DataFrame({"y": np.where(present, 4 * np.sqrt(covariances.mean()), np.nan)}))
    solution.filter(0.999 * edge)
    with pytest.warns(ModelWarning, match="has a mean of"):
        solution.filter(1.001 * edge)


def test_a_persistent_series_may_stay_away_from_its_mean():
    solution = toy("y = 0.99*y(-1) + e", "y").solve()
    history = solution.filter(pd.DataFrame({"y": np.full(20, 14.0)}))  # two standard deviations
    close(history.shocks["e"].iloc[1:], 0.14)


def test_an_unobserved_level_is_masked_and_an_observed_one_is_not():
    solution = toy("d = 0.5*d(-1) + e; p = p(-1) + d", "d p").solve()
    data = dated(solution.simulate(12))
    changes = solution.filter(data[["d"]])
    for table in (
        changes.smoothed,
        changes.filtered,
        changes.forecast().mean,
        changes.forecast().std,
    ):
        assert table["p"].isna().all()
        assert table["d"].notna().all()
    assert changes.decomposition("p")["initial state"].isna().all()

    late = (data + np.array([0, 100])).assign(
        p=lambda table: table["p"].where(table.index == "2002Q1")
    )
    levels = solution.filter(late)
    assert levels.filtered["p"].isna().tolist() == [True] * 4 + [False] * 8
    close(levels.smoothed["p"], data["p"] + 100)
    close(levels.forecast(periods=2).std["p"], [1, np.sqrt(1 + 1.5**2)])


# Decomposition


def test_each_part_is_the_response_to_its_shock():
    solution = new_keynesian(rho=0.5).solve()
    history = solution.filter(dated(solution.simulate(15)[["p", "r"]]))
    parts = history.decomposition("x")
    assert list(parts) == ["e", "u", "initial state"]
    for shock in "eu":
        response = solution.irf(shock, size=1, periods=15)["x"]
        close(parts[shock], np.convolve(history.shocks[shock], response)[:15])
    close(parts.sum(axis=1), history.smoothed["x"])
    assert history.decomposition("x", by="block").set_axis(parts.columns, axis=1).equals(parts)
    assert list(history.decomposition("x", by="block"))[:2] == ["policy", "process"]
    close(history.decomposition("x", by={"demand": "u"})["other shocks"], parts["e"])
    refusal(lambda: history.decomposition("x", by={"a": "u", "b": "e u"}), "invalid input", "`u`")
    refusal(lambda: history.decomposition("x", by={"initial state": "u"}), "invalid input")
    refusal(lambda: history.decomposition("x", by="blocks"), "invalid input", "block")
    refusal(lambda: history.decomposition("X"), "unknown variable", "`x`")


def test_parts_sum_to_the_data_in_their_own_units(pair):
    data = dated(pair.simulate(15)) * 400 + 3
    observables = {name: Observable(name, "/400", "demean", error=0.5) for name in "yc"}
    history = pair.filter(data, observables=observables)
    parts = history.decomposition("c")
    close(parts.sum(axis=1), data["c"])
    close(parts["mean"], data["c"].mean())
    close(parts["measurement error"], data["c"] - history.smoothed["c"])
    assert parts["measurement error"].abs().max() > 10

    (panel,) = history.plot_decomposition(variables=["c"]).axes
    close(panel.lines[-1].get_ydata(), data["c"])
    top = max(area.get_paths()[0].vertices[:, 1].max() for area in panel.collections)
    close(top, (parts.drop(columns="mean").clip(lower=0).sum(axis=1) + parts["mean"]).max())


def test_cycle_and_trend_make_up_the_series(pair):
    data = dated(pair.simulate(15)) + 5
    history = pair.filter(data, observables={"y": Observable("y", "-1", "/4", "hp_cycle", "*2")})
    close(history.data["y"] + history.trends["y"], data["y"])


# Counterfactual history


def economy(rule, provides="r", shocks="e"):
    return Model(
        [
            text_block("y = 0.5*y(-1) + u", "y", shocks="u", name="demand"),
            text_block(rule, provides, shocks=shocks, name="policy"),
        ]
    )


def test_a_replay_in_the_same_model_is_the_history():
    model = mnb().frozen()
    history = model.solve().filter(MNB_SIMULATED_DATA, observables=MNB_OBSERVABLES, end=2006)
    pd.testing.assert_frame_equal(history.counterfactual(model), history.smoothed)


def test_a_replay_keeps_shocks_and_starting_levels():
    solution = economy("r = 1 + 0.5*r(-1) + y + e").solve()
    data = dated(solution.simulate(10)) + solution.model.steady_state()
    history = solution.filter(data)
    shocks = history.shocks["e"]
    rate = (data["r"].iloc[0] - 1 - data["y"].iloc[0] - shocks.iloc[0]) / 0.5
    expected = []
    for y, e in zip(data["y"], shocks, strict=True):
        expected.append(rate := 3 + 0.2 * rate + 2 * y + e)
    replayed = history.counterfactual(economy("r = 3 + 0.2*r(-1) + 2*y + e"))
    close(replayed["r"], expected)
    close(replayed["y"], data["y"])


def test_a_replay_says_what_it_could_not_carry_over():
    solution = economy("r = y + e").solve()
    history = solution.filter(solution.simulate(10))
    with pytest.warns(ModelWarning, match="no `e`"):
        close(history.counterfactual(economy("r = 2*y", shocks=""))["r"], 2 * history.data["y"])
    with pytest.warns(ModelWarning, match="no start for `m`"):
        history.counterfactual(economy("r = m + e; m = 0.5*m(-1) + y", "r m"))
    refusal(lambda: history.counterfactual(solution), "invalid input", "Solution")

    drifting = economy("r = y + e; p = p(-1) + y", "r p").solve()
    history = drifting.filter(drifting.simulate(10)[["r", "y"]])
    assert history.counterfactual(drifting.model)["p"].isna().all()
    with pytest.warns(ModelWarning, match="level of `p` open"):
        history.counterfactual(economy("r = p + e; p = p(-1) + y", "r p"))
