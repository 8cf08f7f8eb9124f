"""Which equation is suspended, against stacked systems that are solved here by brute force."""

import warnings

import numpy as np
import pytest
from macroblocks.assembled_models import (
    an_schorfheide,
    gali_monacelli,
    mnb,
    smets_wouters,
    sticky_price,
)
from macroblocks.blocks import TaylorRule
from macroblocks.framework import Hold, LowerBound, ModelWarning, Shock, UpperBound, read_mod
from toys import refusal

pytestmark = pytest.mark.filterwarnings("ignore:reading")
DEMAND = "y = y(+1) - real + u; p = 0.98*p(+1) + 0.2*y; u = 0.6*u(-1) + e;"
FISHER = "[name='fisher'] rate = real + p(+1);"
RULE = "[name='rule'] rate = 2*p + 0.5*y;"


def solved(folder, equations, names="y p rate real u", rest=""):
    (folder / "m.mod").write_text(f"var {names}; varexo e; model; {equations} end; {rest}")
    return read_mod(folder / "m.mod").solve()


def by_backward_steps(shock, low=-np.inf, high=np.inf, periods=80):
    """The model has no state but `u`, so each period follows from the next."""
    y = p = 0.0
    path = []
    for u in shock * 0.6 ** np.arange(periods)[::-1]:
        free = (y + p + u - 2 * 0.98 * p) / (1 + 2 * 0.2 + 0.5)
        rate = np.clip(2 * (0.98 * p + 0.2 * free) + 0.5 * free, low, high)
        y = y + p + u - rate
        p = 0.98 * p + 0.2 * y
        path.append(y)
    return path[::-1][:20]


@pytest.mark.parametrize("rule", [RULE, "[name='rule'] 0 = rate - 2*p - 0.5*y;"])
@pytest.mark.parametrize("order", [1, -1])
def test_the_rule_gives_way_wherever_it_stands_and_the_rival_is_named(tmp_path, rule, order):
    solution = solved(tmp_path, DEMAND + "".join([FISHER, rule][::order]))
    with pytest.warns(ModelWarning, match="`equation=`: `equations.fisher`"):
        outcome = solution.run(Shock("e", -0.04), LowerBound("rate", -0.01))
    np.testing.assert_allclose(outcome.path["y"], by_backward_steps(-0.04, low=-0.01), atol=1e-10)
    assert outcome.suspended.to_dict() == {"rate": "equations.rule"}


def test_a_tag_or_a_name_leaves_no_doubt(tmp_path):
    tagged = "[name='rule', bind='z'] rate = -0.01; [name='rule', relax='z'] rate = 2*p + 0.5*y;"
    runs = [
        (solved(tmp_path, DEMAND + FISHER + tagged), None),
        (solved(tmp_path, DEMAND + FISHER + RULE), "equations.rule"),
    ]
    for solution, equation in runs:
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            outcome = solution.run(Hold("rate", [0.0], equation=equation))
        assert outcome.suspended["rate"] == "equations.rule"
    refusal(lambda: Hold("rate", 0, by="e", equation="equations.rule"), "invalid input", "both")


@pytest.mark.parametrize("shock", [-0.04, 0.04])
def test_a_corridor(tmp_path, shock):
    solution = solved(tmp_path, DEMAND + "real = rate - p(+1);" + RULE)
    outcome = solution.run(Shock("e", shock), LowerBound("rate", -0.01), UpperBound("rate", 0.02))
    np.testing.assert_allclose(outcome.path["y"], by_backward_steps(shock, -0.01, 0.02), atol=1e-10)
    assert outcome.binding["rate"][[0, 19]].tolist() == [True, False]
    refusal(
        lambda: solution.run(LowerBound("rate", 0.02), UpperBound("rate", 0.01)),
        "meaningless scenario",
        "conflict",
    )


def test_the_policy_role_gives_way_where_another_block_provides_the_rate():
    outcome = sticky_price().swap("policy", TaylorRule()).solve().run(Hold("R", [0.001]))
    assert outcome.suspended["R"] == "money_supply.rule"
    outcome = gali_monacelli().solve().run(Shock("eps_a", 0.01), LowerBound("i", -0.0005))
    assert (outcome.suspended["i"], outcome.path["i"].min()) == (
        "policy.held",
        pytest.approx(-0.0005),
    )


def test_a_multiplier_keeps_a_borrower_within_the_limit(tmp_path):
    equations = """c = c(+1) - mu - 0.05*b; c + 1.02*b(-1) = y + b; y = 0.7*y(-1) + e;
    [name='limit', relax='tight'] mu = 0; [name='limit', bind='tight'] b = 0.03;"""
    outcome = solved(tmp_path, equations, "c b y mu").run(
        Shock("e", -0.1), UpperBound("b", 0.03), periods=40
    )
    path, binds = outcome.path, outcome.binding["b"]
    np.testing.assert_allclose(
        path["c"] + 1.02 * path["b"].shift(fill_value=0), path["y"] + path["b"], atol=1e-12
    )
    np.testing.assert_allclose(
        (path["c"].shift(-1) - path["c"] - 0.05 * path["b"])[:-1], path["mu"][:-1], atol=1e-12
    )
    assert binds.any()
    assert (path["mu"][binds] > 0).all()
    np.testing.assert_allclose(path["mu"][~binds], 0, atol=1e-12)
    assert path["b"].max() == pytest.approx(0.03)


def test_a_path_that_crosses_a_kink_says_so(tmp_path):
    rule = "real = rate - 0.01 - p(+1); rate = max(0, 0.01 + 2*p + 0.5*y);"
    solution = solved(tmp_path, DEMAND + rule, rest="initval; rate = 0.01; end;")
    with pytest.warns(ModelWarning, match=r"In period 0 the path crosses the kink of `max\(0"):
        solution.irf("e", -0.04)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        solution.irf("e", -0.001)
        outcome = solution.run(Shock("e", -0.04), LowerBound("rate", -0.01))
    np.testing.assert_allclose(outcome.path["y"], by_backward_steps(-0.04, low=-0.01), atol=1e-10)


def test_holding_a_variable_that_nothing_reads_says_what_would_move_it():
    with pytest.warns(ModelWarning, match="No other equation reads `pi_yoy`.*`eps_core`"):
        mnb().frozen().solve().run(Hold("pi_yoy", [0.1]))


def test_an_identity_does_not_give_way_for_a_behavioural_equation():
    outcome = smets_wouters().solve().run(Shock("monetary_shock", 0.01), Hold("invest", [0] * 4))
    assert outcome.suspended["invest"] == "investment.q_theory"
    np.testing.assert_allclose(outcome.path["k"][:4], 0, atol=1e-12)


def test_a_rate_that_no_equation_sets_gets_a_warning(tmp_path):
    solution = solved(tmp_path, DEMAND + FISHER + "p = 0;")
    with pytest.warns(ModelWarning, match="`equation=`, such as a rule or a target"):
        solution.run(LowerBound("rate", -0.01))


def test_a_bound_on_a_report_gets_a_warning():
    with pytest.warns(ModelWarning, match="No other equation reads `YGR`"):
        an_schorfheide().solve().run(LowerBound("YGR", -1))


def test_a_bound_on_a_restated_policy_rate_suspends_the_rule():
    solution, shock = an_schorfheide().solve(), Shock("eps_z", -0.02)
    annual, own = (
        solution.run(shock, LowerBound(*each)) for each in (("INT", -1), ("R", -1 / 400))
    )
    assert annual.binding.any(axis=None)
    np.testing.assert_allclose(annual.path, own.path, atol=1e-10)


def test_a_kink_is_watched_in_the_periods_that_are_not_steered(tmp_path):
    solution = solved(tmp_path, DEMAND + "real = rate - p(+1); rate = max(-0.01, 2*p + 0.5*y);")
    with pytest.warns(ModelWarning, match="In period 1 the path crosses"):
        solution.run(Shock("e", -0.08), Hold("rate", [0]))


@pytest.mark.parametrize("fisher", ["rate = real + ahead;", "rate = real + p(+1) + e;"])
def test_a_disguised_arbitrage_does_not_give_way_in_silence(tmp_path, fisher):
    money = "ahead = p(+1); m = y - 4*rate; m = 0.9*m(-1) - p;"
    solution = solved(tmp_path, DEMAND + fisher + money, "y p rate real u ahead m")
    with pytest.warns(ModelWarning, match="is suspended.*`equation=`"):
        solution.run(Hold("rate", 0.01))


def test_a_variable_that_only_reports_follow_moves_nothing(tmp_path):
    reports = "yoy = p + p(-1); shown = 100*yoy;"
    solution = solved(tmp_path, DEMAND + FISHER + RULE + reports, "y p rate real u yoy shown")
    with pytest.warns(ModelWarning, match="Only `shown` follows `yoy`"):
        solution.run(Hold("yoy", 0.1))


def test_a_kink_is_crossed_by_a_product_without_a_slope(tmp_path):
    solution = solved(tmp_path, "a = e; b = min(1, a*a);", "a b")
    solution.irf("e", size=0.5)
    with pytest.warns(ModelWarning, match="crosses the kink"):
        solution.irf("e", size=2)
