"""What a bare swap takes over from the old block, and what it says of the rest."""

import warnings

import numpy as np
import pytest
from macroblocks import blocks
from macroblocks.assembled_models import (
    ascari_sbordone,
    cctw,
    gali,
    gali_levels,
    gali_monacelli,
    gali_monacelli_2016,
    ireland_technology,
    smets_wouters,
)
from macroblocks.framework import Block, Model, ModelWarning


def assert_same_responses(one, other):
    solutions = one.solve(), other.solve()
    for shock in solutions[0].variance_decomposition(1).columns:
        ours, theirs = (
            model.by_quantity(solution.irf(shock, size=1))[["output", "inflation", "policy_rate"]]
            for model, solution in zip((one, other), solutions, strict=True)
        )
        np.testing.assert_allclose(theirs, ours, atol=1e-8, err_msg=shock)


def quiet_swap(model, block):
    with warnings.catch_warnings(action="error"):
        return model.swap(block.role, block)


@pytest.mark.parametrize(
    ("model", "block", "changes"),
    [
        (gali_monacelli_2016, blocks.CalvoWages(), {"varphi": 1}),
        (cctw, blocks.KimballPricing(), {"fixed": 0.3}),
        (cctw, blocks.FiscalRule(), {"phi_b": 0.1}),
        (smets_wouters, blocks.KimballPricing(), {"fixed": 0.3}),
    ],
)
def test_a_parameter_left_at_its_default_keeps_the_models_formula(model, block, changes):
    swapped = quiet_swap(model(), block)
    assert_same_responses(model(), swapped)
    assert_same_responses(model(**changes), swapped.with_parameters(**changes))


def test_a_value_that_the_user_gives_takes_the_place_of_the_formula():
    assert cctw().swap("pricing", blocks.KimballPricing(markup=1.2)).parameters["markup"] == 1.2


def test_a_formula_whose_terms_go_leaves_its_value():
    old = Block.from_text("z", "z = rho*z(-1) + e", ["z"], {"half": 2, "rho": "1/half"}, {"e": 1})
    new = blocks.AR1().rename(eps_z="e")
    assert Model([old]).swap("z", new).parameters["rho"] == 0.5


def test_the_rule_in_levels_takes_over_the_old_rules_smoothing():
    model = ascari_sbordone(pi_A=4)
    assert_same_responses(model, quiet_swap(model, blocks.TaylorRuleInLevels()))
    model = gali().swap("policy", blocks.TaylorRule(rho_i=0.7, r_gdp=0, T_pi=1, lead_pi=0))
    assert_same_responses(model, model.swap("policy", blocks.TaylorRuleInLevels()))
    unsmoothed = ascari_sbordone().swap("policy", blocks.TaylorRuleInLevels(smoothing=0))
    assert unsmoothed.parameters["smoothing"] == 0


@pytest.mark.parametrize("model", [gali_levels, ireland_technology])
@pytest.mark.parametrize("household", [blocks.ISCurve(), blocks.NonSeparableHousehold(habit=0)])
def test_every_euler_equation_feels_the_weight_on_todays_utility(model, household):
    assert_same_responses(model(), quiet_swap(model(), household))


@pytest.mark.parametrize(
    ("model", "block", "remark"),
    [
        (ireland_technology, blocks.CalvoPricing(), "`eps_e` moves nothing"),
        (ascari_sbordone, blocks.AdaptiveLabourMarket(), "`eps_zeta` moves nothing"),
        (gali_monacelli_2016, blocks.HandToMouth(), "`eps_z` moves nothing"),
        (ireland_technology, blocks.AdaptiveLabourMarket(), "`eps_a` has only a part"),
        (cctw, blocks.CapitalAdjustmentCosts(), "`eps_u_i` has only a part"),
    ],
)
def test_a_shock_that_the_old_block_read_as_an_option_is_not_lost_in_silence(model, block, remark):
    with pytest.warns(ModelWarning, match=remark):
        model().swap(block.role, block)


def test_the_dispersion_of_prices_is_missed_only_under_trend_inflation():
    quiet_swap(ascari_sbordone(), blocks.CalvoPricing())
    with pytest.warns(ModelWarning, match="dispersion of prices, which was 1.00971"):
        ascari_sbordone(pi_A=4).swap("pricing", blocks.CalvoPricing())


# Output and inflation after a monetary shock, from Dynare 5.3 on the firms' own conditions.
@pytest.mark.parametrize(
    ("habit", "share", "dynare"),
    [
        (0.6, 0, [[-0.615647813901, -0.317071739276], [-0.765944471615, -0.237680044194]]),
        (0, 0.1, [[-2.19861052281, -0.430691365551], [-1.38793600086, -0.289485102212]]),
    ],
)
def test_under_trend_inflation_firms_discount_as_their_owners_do(habit, share, dynare):
    model = ascari_sbordone(pi_A=2, sigma=2, alpha=0.2, habit=habit)
    if share:
        mixed = blocks.MixedHouseholds(model.role("household"), blocks.HandToMouth(), share=share)
        model = model.swap("household", mixed)
    np.testing.assert_allclose(model.solve().irf("eps_i", 1, 2)[["y", "pi"]], dynare, atol=1e-9)


@pytest.mark.parametrize(
    ("model", "shock"), [(gali_monacelli, "eps_y_star"), (gali_monacelli_2016, "eps_cstar")]
)
def test_interest_parity_implies_the_euler_equation_with_a_habit_too(model, shock):
    path = model(h=0.5, sigma=2).solve().irf(shock, size=1)
    real_rate = path["i"] - path["pi_c"].shift(-1)
    np.testing.assert_allclose(real_rate[:-1], -np.diff(path["mu"]), atol=1e-10)
