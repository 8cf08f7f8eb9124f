"""Commitment and discretion, against Dynare, closed forms and simple rules."""

import numpy as np
import pytest
from click.testing import CliRunner
from macroblocks.assembled_models import gali, gali_levels, mnb
from macroblocks.blocks import CalvoWages, OptimalPolicy, Welfare
from macroblocks.framework import Block, LowerBound, Model, ModelError, Shock
from macroblocks.framework.cli import main
from numpy.testing import assert_allclose
from pytest import approx
from references import FOLDER, assert_levels, beyond_linear, model_in, read_quietly

HYBRID = read_quietly(FOLDER / "models" / "hybrid.mod").carve("policy", tags="rule")


@pytest.mark.parametrize("case", beyond_linear("policy"))
def test_reference_policies(case):
    model = model_in(case)
    if "carve" in case:
        model = model.carve(case["swap"], **case["carve"])
    if "swap" in case:
        model = model.swap(case["swap"], OptimalPolicy(**case["policy"]))
    assert_levels(model.steady_state(), case["steady_state"])
    for shock, wanted in case["irf"].items():
        assert_levels(model.solve().irf(shock, size=1, periods=12), wanted)


@pytest.mark.parametrize("seed", range(10))
def test_no_simple_rule_beats_commitment(seed):
    random = np.random.default_rng(seed)
    weight, inertia, on_pi, on_x = random.uniform([0.05, 0, 1.2, 0], [1, 0.9, 5, 1])
    rule = Block.from_text("rule", f"i = {inertia}*i(-1) + {on_pi}*pi + {on_x}*x", "i")

    def loss(policy):
        path = HYBRID.swap("policy", policy).solve().irf("e_u", size=1, periods=300)
        return 0.99 ** np.arange(300) @ (path["pi"] ** 2 + weight * path["x"] ** 2)

    best, each_period = (
        loss(OptimalPolicy(f"pi^2 + {weight}*x^2", instrument="i", commitment=commitment))
        for commitment in (True, False)
    )
    assert best < min(loss(rule), each_period)


@pytest.mark.parametrize("commitment", [True, False])
def test_long_leads_and_lags_are_their_copies(commitment):
    def response(text, variables):
        text += "; x = 0.5*x(-1) + 0.4*x(+1) - i; i = 2*pi"
        model = Model([Block.from_text("toy", text, variables, {"b": 0.3}, {"e": 1}, linear=True)])
        policy = OptimalPolicy("pi^2 + x^2 + i^2", instrument="i", commitment=commitment)
        return model.carve("policy", variables=["i"]).swap("policy", policy).solve().irf("e")

    long = response("pi = b*pi(+2) + b*pi(-2) + 0.1*x + e", "pi x i")
    short = response("pi = b*f(+1) + b*l(-1) + 0.1*x + e; f = pi(+1); l = pi(-1)", "pi x i f l")
    assert_allclose(long[["pi", "x", "i"]], short[["pi", "x", "i"]], atol=1e-9)


def test_the_conditions_follow_a_later_swap():
    policy, wages = OptimalPolicy("inflation^2 + 0.1*output_gap^2"), CalvoWages()
    early = gali().swap("policy", policy)
    assert early.solve().irf("eps_a")["pi"].abs().max() < 1e-12  # the divine coincidence
    first = early.swap("wages", wages).solve().irf("eps_a")
    second = gali().swap("wages", wages).swap("policy", policy).solve().irf("eps_a")
    assert_allclose(first, second[first.columns], atol=1e-12)
    assert first["pi"].abs().max() > 1e-6


def test_ramsey_policy_keeps_prices_stable():
    policy = OptimalPolicy(welfare="utility", discount="beta")
    model = gali_levels().add(Welfare()).swap("policy", policy)
    assert model.steady_state()["pi"] == approx(1)
    assert model.solve().irf("eps_a")["pi"].abs().max() < 1e-9


def test_at_a_bound_the_planner_promises_to_stay_low():
    policy = OptimalPolicy("pi^2 + 0.25*x^2", instrument="i")
    solution = HYBRID.swap("policy", policy).solve()
    outcome = solution.run(Shock("e_x", -1), LowerBound("i", -1))
    assert outcome.path["i"].min() == approx(-1) and outcome.suspended["i"].endswith("optimal_i")
    assert outcome.path["i"][1] < -0.01  # without the bound it is back at zero


def test_filtering_recovers_the_shocks():
    solution = HYBRID.swap("policy", OptimalPolicy("pi^2 + x^2 + i^2", instrument="i")).solve()
    outcome = solution.run(Shock("e_u", 1, start=30), periods=40)
    assert solution.filter(outcome.path[["u", "x"]]).shocks["e_u"][30] == approx(1)


@pytest.mark.parametrize(
    ("model", "policy", "told"),
    [
        (lambda: HYBRID, {"loss": "u^2", "instrument": "i"}, "no effect on the loss"),
        (lambda: HYBRID, {"loss": "abs(pi)", "instrument": "i"}, "cannot differentiate"),
        (lambda: HYBRID, {"loss": "pi^2", "welfare": "x"}, "exactly one"),
        (lambda: HYBRID, {"loss": "nothing^2", "instrument": "i"}, "nothing"),
        (
            lambda: HYBRID,
            {"loss": "pi^2 + x^2", "instrument": "i", "discount": 2},
            "between 0 and 1",
        ),
        (
            lambda: HYBRID,
            {"loss": "pi^2 + (x - 1)^2", "instrument": "i", "commitment": False},
            "no slope",
        ),
        (gali_levels, {"commitment": False}, "linear-quadratic"),
        (mnb, {}, "frozen"),
    ],
)
def test_refusals(model, policy, told):
    with pytest.raises(ModelError, match=told):
        model().swap("policy", OptimalPolicy(**policy)).solve()


def test_the_command_line_sets_the_loss():
    swap = "policy=OptimalPolicy(loss='inflation^2 + output^2', commitment=false)"
    result = CliRunner().invoke(main, ["irf", "gali", "--shock", "eps_a", "--swap", swap])
    model = gali().swap("policy", OptimalPolicy("inflation^2 + output^2", commitment=False))
    assert model.to_text(model.solve().irf("eps_a")) in result.output


@pytest.mark.parametrize("gap", ["inflation", "log(pi/steady_state(pi))"])
def test_a_loss_in_deviations_keeps_the_steady_state(gap):
    found, stated = (
        gali_levels().swap("policy", OptimalPolicy(f"{each}^2 + 0.25*output^2"))
        for each in (gap, "log(pi)")
    )
    assert found.steady_state()["pi"] == approx(1, abs=1e-12)
    assert_allclose(found.solve().irf("eps_a")["pi"], stated.solve().irf("eps_a")["pi"], 1e-6)


@pytest.mark.parametrize("commitment", [True, False])
def test_the_worst_policy_is_not_taken_for_the_best(commitment):
    policy = OptimalPolicy(welfare="pi^2 + x^2", instrument="i", commitment=commitment)
    with pytest.raises(ModelError, match="another policy nearby does better"):
        HYBRID.swap("policy", policy).solve()
    with pytest.raises(ModelError, match="another policy nearby does better"):
        gali_levels().add(Welfare()).swap("policy", OptimalPolicy("utility")).solve()
