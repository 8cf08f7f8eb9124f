"""Heterogeneous households against sequence-jacobian, in their two economies and in others."""

import warnings

import numpy as np
import pandas as pd
import pytest
from macroblocks import assembled_models
from macroblocks.assembled_models import gali, hank, krusell_smith, mnb, rbc, vilagi_a
from macroblocks.blocks import (
    AR1,
    CalvoPricing,
    ConsumptionEuler,
    HeterogeneousHouseholds,
    ISCurve,
    TaylorRule,
)
from macroblocks.blocks.wealth import linear_form, news
from macroblocks.framework import Block, Model, ModelError, ModelWarning, Scenario, read_mod
from references import reference

REFERENCE = reference("wealth_distribution")
TOLERANCES, INPUTS = REFERENCE["tolerances"], ("r", "inc", "tr")
cases = pytest.mark.parametrize("case", REFERENCE["cases"], ids=lambda case: case["model"])
_PROBLEM = "r_ss inc_ss tr_ss a_ss sigma_h rho_e sd_e n_e n_a a_min a_max"


def built(case):
    return getattr(assembled_models, case["model"])(**case["parameters"])


def assert_near(found, wanted, kind, name="", scale=None):
    allowed = TOLERANCES[f"{kind}_c_poor" if name == "c_poor" else kind]
    assert np.abs(np.subtract(found, wanted)).max() <= allowed * (scale or np.abs(wanted).max())


def quietly(model, name, block):
    with warnings.catch_warnings(action="ignore", category=ModelWarning):
        return model.swap(name, block)


@cases
def test_steady_state(case):
    model = built(case)
    wanted = case["steady_state"]
    assert model.steady_state()[list(wanted)].to_dict() == pytest.approx(wanted, abs=1e-6)
    assert model.parameters["beta_hh"] == pytest.approx(case["beta_hh"], abs=1e-6)
    by_wealth = model.details("household").distribution.sum(axis=1)
    assert by_wealth.iloc[0] == pytest.approx(case["share_at_limit"], abs=1e-6)
    assert by_wealth[by_wealth.index < 0].sum() == pytest.approx(case["share_indebted"], abs=1e-6)


@cases
def test_responses(case):
    solution = built(case).solve()
    for shock, wanted in case["irf"].items():
        found = solution.irf(shock, wanted["size"], 40)
        for name, path in wanted["response"].items():
            assert_near(found[name], path, "irf", name)


@cases
def test_the_full_jacobians(case):
    given = case["household"]
    fake = linear_form.full_news(given["poor_share"], *(given[name] for name in _PROBLEM.split()))
    full = news.jacobian(fake * given["attention"] ** np.arange(news.HORIZON)[:, None])
    for output, name in enumerate(("a", "c", "c_poor")):
        for place, x in enumerate(INPUTS):
            wanted = case["jacobian"][name][x]
            for s, column in wanted["columns"].items():
                found = full[:40, output, int(s), place]
                assert_near(found, column, "jacobian_unreduced", scale=wanted["largest"])


@pytest.mark.parametrize("in_logs", [False, True])
def test_the_block_takes_its_levels_from_the_model_however_they_are_measured(in_logs):
    case = REFERENCE["cases"][1]
    told = {n: v for n, v in case["household"].items() if n[:-3] not in INPUTS}
    text = "r = 0.005 + e_r(-4); inc = 0.74 + e_inc(-4); tr = 0.05 + e_tr(-4)"
    given = Block.from_text("news", text, INPUTS, shocks={f"e_{x}": 1 for x in INPUTS})
    model = Model([HeterogeneousHouseholds(**told), given.in_logs("inc") if in_logs else given])
    for x in INPUTS:
        found = model.solve().irf(f"e_{x}", periods=40)
        for name, by_input in case["jacobian"].items():
            wanted = by_input[x]
            assert_near(found[name], wanted["columns"]["4"], "jacobian", name, wanted["largest"])


def test_a_wrong_level_is_refused():
    with pytest.raises(ModelError, match="`inc_ss` is the steady state of `inc`"):
        hank().swap("household", HeterogeneousHouseholds(inc_ss=1)).solve()


def test_a_passive_rule_is_indeterminate():
    with pytest.raises(ModelError, match=r"^Indeterminacy"):
        hank(phi_pi=0.9).solve()


@pytest.mark.parametrize("attention", [1, 0.8])
def test_into_each_household_of_mnb(attention):
    model, wanted = mnb(), REFERENCE["mnb"]
    for name, a_ss, a_min in [("household_1", 3.6, 0), ("household_2", -2, -4)]:
        block = HeterogeneousHouseholds(a_ss=a_ss, a_min=a_min, attention=attention)
        model = quietly(model, name, block)  # risk aversion and the rate are the model's
    assert not model.state_dependent
    for name in ("beta_hh_1", "beta_hh_2"):
        assert model.parameters[name] == pytest.approx(wanted[name], abs=1e-5)
    found = model.solve().irf(wanted["shock"], wanted["size"])
    for name, path in wanted["response_by_attention"][str(attention)].items():
        assert_near(found[name], path, "irf")
    parts = model.details("household_2").decomposition("eps_c_2")
    np.testing.assert_allclose(parts.sum(axis=1), model.solve().irf("eps_c_2")["c_2"], atol=1e-6)


def test_into_both_households_of_mnb_at_once():
    model = quietly(mnb(), "household", HeterogeneousHouseholds(sigma_h=2))
    assert model.parameters[["sigma_h", "sigma_h_1", "sigma_h_2"]].tolist() == [4, 2, 2]
    assert model.solve().irf("eps_i", -0.0025)["c"][0] > 0
    with pytest.raises(ModelError, match="several blocks"):
        model.details("household")


@pytest.mark.parametrize(("model", "shock"), [(gali, "monetary_shock"), (rbc, "technology_shock")])
def test_a_model_without_incomes_clears_its_asset_market(model, shock):
    with pytest.warns(ModelWarning) as caught:
        swapped = model().swap("household", HeterogeneousHouseholds())
    assert any("fixed stock of bonds" in str(warning.message) for warning in caught)
    assert swapped.parameters["r_ss"] == pytest.approx(1 / model().parameters["beta"] - 1)
    paths = swapped.solve().irf(shock)
    assert np.abs(paths[swapped.quantities["household_wealth"]]).max() < 1e-12
    # The exact responses to the model's rate and income give its consumption back.
    exact = swapped.details("household").irf_by_wealth(shock, groups=1)
    assert_near(exact.iloc[:, 0], swapped.by_quantity(paths)["consumption"], "irf")


def test_a_model_without_a_rate_on_wealth_says_so():
    with pytest.raises(ModelError, match="no real rate paid on wealth"):
        vilagi_a().swap("household", HeterogeneousHouseholds())


@pytest.mark.parametrize("household", [ISCurve(), ConsumptionEuler()])
def test_a_representative_household_clears_the_goods_market_instead(household):
    text = """
        y = y(+1) - 0.8/2*(i - pi(+1))
        pi = pi(+1)/1.005 + 0.05*y
        i = 0.8*i(-1) + 0.2*(1.5*pi + 0.125*y) + eps_i"""
    by_hand = Model([Block.from_text("nk", text, ["y", "pi", "i"], shocks={"eps_i": 0.0025})])
    found = hank().swap("household", household).solve().irf("eps_i")
    np.testing.assert_allclose(found["c"], by_hand.solve().irf("eps_i")["y"], atol=1e-12)


def test_details_add_up():
    model = hank(attention=0.9)
    households, level = model.details("household"), model.steady_state()
    mass, groups = households.distribution, households.by_wealth(4)
    assert (mass * households.consumption).sum(axis=None) == pytest.approx(level["c"])
    assert (mass * households.saving).sum(axis=None) == pytest.approx(level["a"])
    assert groups["consumption"][:2].mean() == pytest.approx(level["c_poor"])
    assert groups[["wealth", "income"]].mean().tolist() == pytest.approx([2, 0.74])
    wanted = REFERENCE["cases"][2]
    first = wanted["jacobian"]["c"]["tr"]["columns"]["0"][0]
    assert (mass * households.mpc).sum(axis=None) == pytest.approx(first, abs=1e-6)
    for shock, case in wanted["irf"].items():
        by_group = (
            households.irf_by_wealth(shock, case["size"], 40, groups=4) * groups["consumption"]
        )
        assert_near(by_group.iloc[:, :2].mean(axis=1), case["response"]["c_poor"], "irf")
        parts = households.decomposition(shock, case["size"], 40) * level["c"]
        np.testing.assert_allclose(
            parts.sum(axis=1), model.solve().irf(shock, case["size"], 40)["c"], atol=1e-9
        )


def test_the_direct_effect_is_the_response_to_the_rate_alone():
    text = "r = 0.005 + z; inc = 0.74 + w*z; z = 0.7*z(-1) + e"
    given = Block.from_text("given", text, ["r", "inc", "z"], {"w": 2}, {"e": 0.001})
    model = Model([HeterogeneousHouseholds(name="household"), given])
    alone = model.with_parameters(w=0).solve().irf("e")["c"] / model.steady_state()["c"]
    np.testing.assert_allclose(
        model.details("household").decomposition("e")["rate"], alone, atol=1e-12
    )


def test_figures():
    households = hank().details("household")
    assert len(households.plot().axes) == 4
    left, right = households.plot_irf("eps_tr", groups=3).axes
    assert len(left.get_legend().texts) == 4 and len(right.get_legend().texts) == 3


def test_a_coarse_reduction_warns_each_time():
    for _ in range(2):
        with pytest.warns(ModelWarning, match=r"within 1%.*Raise `n_v` and `n_d`"):
            hank(n_v=3, n_d=3).solve()


def test_an_unstable_reduction_warns(monkeypatch):
    true = linear_form.reduced

    def unstable(*settings):
        return true(*settings)._replace(Ad=1.1 * true(*settings).Ad)

    monkeypatch.setattr(linear_form, "reduced", unstable)
    with pytest.warns(ModelWarning) as caught:
        hank(poor_share=0.4321).steady_state()
    assert any("is stable" in str(warning.message) for warning in caught)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"b_ss": -1}, "not between the borrowing limit"),
        ({"a_min": -40}, "leaves nothing to consume"),
        ({"a_max": 10}, "top of the grid"),
        ({"sd_e": 0.001, "b_ss": 100}, "no discount factor|top of the grid"),
    ],
)
def test_impossible_households_are_refused(settings, words):
    with pytest.raises(ModelError, match=words):
        hank(**settings).solve()


def test_the_rate_can_be_found_for_a_discount_factor():
    small = {"n_a": 40, "n_e": 3}
    wanted = krusell_smith(r_ss=0.012, **small).parameters["beta_hh"]
    found = krusell_smith(**small).with_targets(r_ss=f"beta_hh = {wanted}")
    assert found.steady_state()["r"] == pytest.approx(0.012, abs=1e-7)


@pytest.fixture(scope="module")
def data():
    names = ["y", "pi", "i"]
    paths = hank(attention=0.9).solve().simulate(200)[names] + hank().steady_state()[names]
    return paths.set_axis(pd.period_range("1970Q1", periods=200, freq="Q"))


def test_smooth_parameters_are_estimated_and_the_others_refused(data):
    found = hank(attention=0.95).estimate(data, priors=["attention", "rho_g"], progress=False)
    assert (abs(found.mode - [0.9, 0.8]) < 3 * found.std).all()
    with pytest.raises(ModelError, match="sawtooth") as caught:  # `g_ss` moves income after tax
        hank().estimate(data, priors=["phi_pi", "sigma_h", "g_ss"], progress=False)
    assert caught.value.parameters == ("sigma_h", "g_ss")


def test_the_distribution_has_no_start_but_its_own(data):
    model, other = hank(), hank(sigma_h=3)
    for attempt in (
        lambda: model.solve().transition({"b": 0.1}),
        lambda: model.solve().irf("a"),
        lambda: krusell_smith().perfect_foresight(initial={"k": 3}),
        lambda: model.perfect_foresight(initial=other),
        lambda: model.perfect_foresight(permanent={"sigma_h": 3}),
        lambda: model.solve().filter(data).forecast(Scenario("", [], parameters={"sigma_h": 3})),
    ):
        with pytest.raises(ModelError, match="private state of block `household`"):
            attempt()
    history = model.solve().filter(data)
    with pytest.warns(ModelWarning, match="no start for `a`, `b` and `d`"):
        history.counterfactual(other)
    same = history.counterfactual(model.with_parameters(sigma_g=1))
    np.testing.assert_allclose(same, history.smoothed, atol=1e-10)


LEVELS = """
var Y C R PI B TAX INC G; varexo eps_g; parameters bet; bet = 1/1.005;
model;
[name='euler'] C^(-2) = bet*C(+1)^(-2)*R/PI(+1);
PI - 1 = bet*(PI(+1) - 1) + 0.05*(Y - 1);
R = 0.8*R(-1) + 0.2*(1/bet + 1.5*(PI - 1) + 0.125*(Y - 1));
B = R(-1)/PI*B(-1) + G - TAX;
TAX = 0.26 + 0.1*(B(-1) - 2);
INC = Y - TAX;
G = 0.25 + 0.8*(G(-1) - 0.25) + eps_g;
[name='goods'] Y = C + G;
end;
steady_state_model;
Y = 1; G = 0.25; C = 0.75; PI = 1; R = 1/bet; B = 2; TAX = 0.26; INC = 0.74; end;
"""


@pytest.fixture
def own_economy(tmp_path):
    """`hank` without transfers, as a file in levels that clears its goods market."""
    (tmp_path / "own.mod").write_text(LEVELS)
    logs = {"consumption": "C", "disposable_income": "INC", "policy_rate": "R", "inflation": "PI"}
    model = read_mod(tmp_path / "own.mod")
    model = model.with_quantities(**{quantity: f"log({name})" for quantity, name in logs.items()})
    households = HeterogeneousHouseholds(a_ss=2, sigma_h=2, sd_e=0.7, a_min=-0.5)
    return model.carve("household", tags="euler").swap("household", households)


def test_a_linearised_block_still_follows_the_levels_that_the_model_has(own_economy):
    market = Block.from_text("market", "a = B", ["Y"], linear=True).with_steady_state(Y=1)
    model = own_economy.carve("market", tags="goods").swap("market", market)
    assert model.parameters[["r_ss", "inc_ss"]].tolist() == pytest.approx([0.005, 0.74])
    wanted = hank(g_ss=0.25, tr_ss=0).solve().irf("eps_g", 0.01)["y"]
    np.testing.assert_allclose(model.solve().irf("eps_g", 0.01)["Y"], wanted, atol=1e-9)


def test_the_error_says_to_clear_the_asset_market(own_economy):
    with pytest.raises(ModelError, match="clear the asset market in the place of the goods market"):
        own_economy.solve()


def test_a_rate_that_the_model_does_not_give_is_named():
    given = Block.from_text("given", "r = e; inc = u", ["r", "inc"], shocks={"e": 1, "u": 1})
    with pytest.warns(ModelWarning, match="takes it to be `r_ss` = 0.01"):
        model = Model([HeterogeneousHouseholds(), given.with_quantities(real_rate_paid="r")])
    levels = Block.from_text(
        "given", "r = 0.005 + e; inc = 0.74 + u", ["r", "inc"], shocks={"e": 1, "u": 1}
    )
    with pytest.warns(ModelWarning, match="stays linearised around its own `r_ss`"):
        model.swap("given", levels.with_steady_state(r=0.005, inc=0.74))


def test_a_transfer_that_is_named_bare_is_an_amount():
    text = "R = 1.01; Y = 1; Tr = 0.2 + e"
    given = Block.from_text("given", text, ["R", "Y", "Tr"], shocks={"e": 1}, linear=False)
    given = given.with_quantities(real_rate_paid="R", disposable_income="Y", transfers="Tr")
    model = Model([HeterogeneousHouseholds(), given])
    assert model.parameters["tr_ss"] == pytest.approx(0.2)
    assert model.solve().irf("e").loc[0, ["c", "a"]].sum() == pytest.approx(1)


def test_households_from_a_model_without_incomes_read_those_of_the_next():
    moved = quietly(gali(), "household", HeterogeneousHouseholds()).block("household")
    model = quietly(mnb(), "household_1", moved)
    bare = HeterogeneousHouseholds(sigma_h=1, r_ss=model.parameters["r_ss_1"])
    found, wanted = (m.solve().irf("eps_i") for m in (model, quietly(mnb(), "household_1", bare)))
    np.testing.assert_allclose(found["c_1"], wanted["c_1"], atol=1e-10)


def test_a_process_in_logs_takes_the_place_of_a_deviation():
    process = AR1.of("A", rho=0.9, std=0.01, quantity="technology").in_logs()
    found, wanted = krusell_smith().swap("tfp", process), krusell_smith()
    assert found.steady_state()["y"] == pytest.approx(1)
    np.testing.assert_allclose(*(m.solve().irf("technology_shock") for m in (found, wanted)))


def test_lost_channels_are_named():
    with pytest.warns(ModelWarning, match="No other block has a marginal cost"):
        krusell_smith().add(CalvoPricing(), TaylorRule(T_pi=1, lead_pi=0))
    for model in (assembled_models.gali_levels(), assembled_models.an_schorfheide()):
        with pytest.warns(ModelWarning) as remarks:
            model.swap("household", HeterogeneousHouseholds())
        assert any("`eps_z` has only a part" in str(each.message) for each in remarks)


def test_a_stock_that_equals_wealth_through_a_chain_has_no_start():
    market = Block.from_text("market", "a = supply; supply = b", ["y", "supply"], linear=False)
    model = hank().swap("asset_market", market.with_steady_state(y=1))
    with pytest.raises(ModelError, match="private state"):
        model.solve().transition({"b": 0.1})
    assert model.solve().transition({"g": 0.01})["g"][0] == pytest.approx(0.008)


def test_details_need_an_innovation():
    with pytest.raises(ModelError, match="`i` is a variable"):
        hank().details("household").decomposition("i")


def test_taxes_do_not_jump_with_a_permanent_rise_in_spending():
    model = hank()
    with pytest.warns(ModelWarning, match="`outlays_ss` as worked out from the old steady state"):
        path = model.perfect_foresight(permanent={"eps_g": 1e-4}, periods=300)
    assert path["tax"][0] == pytest.approx(0.26)
