from functools import partial

import numpy as np
import pandas as pd
import pytest
from attrs import frozen
from hypothesis import given, settings
from hypothesis import strategies as st
from macroblocks.assembled_models import mnb
from macroblocks.blocks import UIP, AdjustmentCostInvestment, FixedRate, HandToMouth
from macroblocks.framework import (
    Block,
    Hold,
    LowerBound,
    Model,
    ModelWarning,
    Shock,
    derived,
    equation,
    innovation,
    provides,
)
from toys import new_keynesian, refusal, text_block, toy

STOCK = toy("k = 0.5*k(-1) + 0.25*k(-2) + p; p = 0.5*p(+1) + z; z = 0.5*z(-1) + e", "k p z")


def test_displaced_states():
    solution = STOCK.solve()
    assert solution.irf("k", 1, 3)["k"].tolist() == pytest.approx([0.5, 0.5, 0.375])
    pd.testing.assert_frame_equal(solution.irf("z"), solution.irf("e", 0.01))
    assert solution.transition({"k": 1}, 2)["k"].tolist() == pytest.approx([0.75, 0.625])
    refusal(lambda: solution.irf("p"), "not a state", "`p`", "`e`")
    refusal(lambda: solution.irf("ee"), "unknown innovation", "`ee`", "`e`")


@pytest.mark.parametrize(
    "arguments", [{"periods": 0}, {"periods": 2.5}, {"size": np.nan}, {"size": "1"}]
)
def test_bad_arguments(arguments):
    refusal(lambda: STOCK.solve().irf("e", **arguments), "invalid input", *arguments)


def test_periods_are_limited():
    refusal(lambda: STOCK.solve().irf("e", periods=10**10), "past a limit")
    refusal(lambda: STOCK.solve().run(Shock("e", 1, start=5000, announced=True)), "past a limit")


def test_a_shock_of_no_size_is_noticed():
    with pytest.warns(ModelWarning, match="standard deviation of zero"):
        STOCK.with_parameters(sigma_e=0).solve().irf("e")


def test_simulation_is_seeded_and_has_the_declared_covariance():
    model = toy("y = e; c = u", "y c", shocks="e u").with_correlation("e", "u", 0.6)
    solution = model.with_parameters(sigma_u=2).solve()
    path = solution.simulate(20_000, seed=1)
    np.testing.assert_allclose(path.cov(), [[4, 1.2], [1.2, 1]], rtol=0.05)
    np.testing.assert_array_equal(solution.simulate(5, seed=1, burn_in=3), path[3:8])
    assert not solution.simulate(5, seed=2).equals(path[:5])


def test_impossible_correlations():
    model = toy("y = e + u + v", "y", shocks="e u v").with_correlation("e", "u", 0.9)
    model = model.with_correlation("u", "v", 0.3)
    refusal(lambda: model.with_correlation("e", "v", -0.9), "inadmissible parameter", "corr_e_v")
    refusal(lambda: model.with_parameters(corr_e_u=1.5), "inadmissible parameter", "[-1, 1]")


def test_unforeseen_shocks_add_up():
    solution = new_keynesian(rho=0.5).solve()
    response = solution.run(Shock("e", [1, 0, 2]), Shock("u", 3, start=1)).response
    e, u = solution.irf("e"), solution.irf("u")
    expected = e + 2 * e.shift(2, fill_value=0) + 3 * u.shift(1, fill_value=0)
    pd.testing.assert_frame_equal(response, expected)


def test_an_announcement_beyond_the_last_period_counts():
    solution = toy("p = 0.5*p(+1) + e", "p").solve()
    response = solution.run(Shock("e", 16, start=4, announced=True), periods=2).response
    assert response["p"].tolist() == pytest.approx([1, 2])


@pytest.mark.parametrize("announced", [False, True])
@pytest.mark.parametrize("build", [lambda: new_keynesian(rho=0.5), mnb], ids=["linear", "mnb"])
def test_a_hold_is_met_and_its_shocks_replay_it(build, announced):
    model = build()
    rate, by, other = ("i", "eps_i", "eps_g") if model.name == "mnb" else ("r", "e", "u")
    solution, values = model.solve(), [0.002, None, -0.001]
    outcome = solution.run(
        Shock(other, 0.01), Hold(rate, values, by=by, start=1, announced=announced), periods=6
    )
    assert outcome.response[rate][[1, 3]].tolist() == pytest.approx([0.002, -0.001], abs=1e-12)
    assert outcome.shocks[by].to_numpy().nonzero()[0].tolist() == [1, 3]
    replay = solution.run(
        Shock(other, 0.01), Shock(by, outcome.shocks[by], announced=announced), periods=6
    )
    pd.testing.assert_frame_equal(replay.response, outcome.response, atol=1e-12)
    moves_early = (outcome.response - solution.irf(other, 0.01, 6)).loc[0].abs().max() > 1e-9
    assert moves_early == announced


def test_holding_the_baseline_changes_nothing():
    outcome = mnb().solve().run(Hold("i", [0] * 4, by="eps_i", announced=True), periods=6)
    assert outcome.response.abs().max().max() < 1e-13


def test_an_announced_hold_survives_a_later_surprise():
    solution = new_keynesian(rho=0.5).solve()
    hold = Hold("r", [0.01] * 4, announced=True)
    response = solution.run(hold, Shock("u", 0.01, start=2)).response
    assert response["r"][:4].tolist() == pytest.approx([0.01] * 4)
    pd.testing.assert_frame_equal(response[:2], solution.run(hold).response[:2])


@given(st.floats(-3, -0.2), st.floats(0, 0.8), st.booleans())
def test_a_lower_bound_satisfies_its_definition(size, rho, announced):
    solution = new_keynesian(rho=rho).solve()
    outcome = solution.run(
        Shock("u", size, start=2, announced=announced), LowerBound("r", -0.3), periods=40
    )
    x, p, r, d = (outcome.path[name] for name in "xprd")
    np.testing.assert_allclose(
        r, np.maximum(-0.3, rho * r.shift(fill_value=0) + 1.5 * p), atol=1e-9
    )
    foreseen = slice(0 if announced else 2, -1)
    np.testing.assert_allclose(
        x[foreseen], (x.shift(-1) - r + p.shift(-1) + d)[foreseen], atol=1e-8
    )
    assert outcome.binding["r"].tolist() == np.isclose(r, -0.3).tolist()


@pytest.mark.parametrize(
    ("events", "named"),
    [
        ([Hold("d", 1, by="e")], "`e` cannot move `d`"),
        ([Hold("r", 1, by="e"), Hold("r", 2, by="u")], "held twice"),
        ([Hold("r", 1, by="e"), Hold("x", 2, by="e")], "two variables"),
        ([Hold("r", 1, by="e"), Shock("e", 1)], "is given a value"),
        ([Hold("r", 1, by="e"), LowerBound("r", -1)], "both held and bounded"),
        ([LowerBound("r", -2), LowerBound("r", -1)], "two bounds"),
    ],
)
def test_scenarios_without_a_meaning(events, named):
    refusal(lambda: new_keynesian().solve().run(*events), "meaningless scenario", named)


def test_bounds_that_cannot_be_solved():
    refusal(lambda: new_keynesian().solve().run(LowerBound("r", 1)), "no solution at the bound")
    refusal(lambda: mnb().solve().run(LowerBound("i", -0.01)), "state-dependent model", "frozen")
    refusal(lambda: STOCK.solve().run([Shock("e")]), "invalid input", "not an event")


@frozen
class Congestion(Block):
    linear = True

    k = provides("stock", start=1)
    p = provides("its value")
    eps_k = innovation(1, "shock")
    rho = derived("0.5 + 0.2*k(-1) - 0.1*k(-2)", "persistence")

    stock = equation("k = rho*k(-1) + eps_k")
    value = equation("p = 0.9*p(+1) + k")


def test_any_block_can_have_coefficients_that_depend_on_the_state():
    def path(shock):
        k, p = [1, 1], []
        for period in range(6):
            rho = 0.5 + 0.2 * k[-1] - 0.1 * k[-2]
            k.append(rho * k[-1] + (shock if period == 0 else 0))
            p.append(k[-1] / (1 - 0.9 * rho))
        return np.array(p)

    model = Model([Congestion()])
    np.testing.assert_allclose(model.solve().baseline(6)["p"], path(0))
    np.testing.assert_allclose(model.solve().irf("eps_k", 0.5, 6)["p"], path(0.5) - path(0))
    assert model.frozen().solve().irf("eps_k", 0.5, 2)["p"].tolist() == pytest.approx(
        [0.5 / 0.55, 0.25 / 0.55]
    )
    error = refusal(
        lambda: model.solve().irf("eps_k", 5), "no stable solution", "period 1", "`rho` = 1.52"
    )
    assert error.values["period"] == 1


def test_a_coefficient_may_not_move_the_steady_state():
    model = Model([text_block("y = a*y(-1) + 1 + e", "y", {"a": "0.5 + 0.1*y(-1)"}, "e")])
    refusal(lambda: model.solve().irf("e"), "moving steady state", "period 1")


ALTERNATIVES = {
    "policy": FixedRate(),
    "exchange_rate": UIP(),
    "investment": AdjustmentCostInvestment(),
    "household_2": HandToMouth(),
}


@settings(max_examples=6)
@given(
    st.sets(st.sampled_from(sorted(ALTERNATIVES)), min_size=1),
    st.floats(2, 4),
    st.floats(-2, 3),
    st.floats(0.3, 0.48),
)
def test_swapping_out_and_back_changes_nothing(names, r_pi, a0_2, eta):
    model = mnb(r_pi=r_pi, a0_2=a0_2, eta=eta)
    swapped = model.change(swap={name: ALTERNATIVES[name] for name in names})
    back = swapped.change(swap={name: model.block(name) for name in names})
    pd.testing.assert_series_equal(back.parameters, model.parameters)
    responses = (each.solve().irf("eps_i", periods=3) for each in (back, model))
    pd.testing.assert_frame_equal(*responses, atol=1e-13)


def test_renaming_the_whole_mnb_model_changes_nothing():
    model = mnb()
    names = {
        name: f"{name[::-1].lstrip('0123456789')}_{n}"
        for n, name in enumerate([*model.variables, *model.shocks, *model.parameters.index])
    }
    renamed = model.rename(**names).solve().irf(names["eps_oil"], periods=4)
    expected = model.solve().irf("eps_oil", periods=4).rename(columns=names)
    pd.testing.assert_frame_equal(renamed, expected[renamed.columns], atol=1e-11)


def test_events_do_not_drop_labels_or_guess_at_flags():
    refusal(lambda: Shock("e", pd.Series([1, 2], [3, 4])), "invalid input", "`start`")
    dated = pd.Series([1.0, 2.0], pd.period_range("2020Q3", periods=2, freq="Q"))
    for series in (dated, dated.to_timestamp(), dated.rename(str)):
        solution = toy("y = e", "y").solve()
        refusal(partial(solution.run, Hold("y", series)), "invalid input", "only a forecast")
    assert Hold("y", dated.reset_index(drop=True)).values == (1, 2)
    refusal(lambda: Hold("r", {3: 1}), "invalid input", "`start`")
    refusal(lambda: Shock("e", 1, announced="no"), "invalid input", "`announced`")
