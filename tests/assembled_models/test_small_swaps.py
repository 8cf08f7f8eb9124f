"""Swapping blocks in models that are in levels, and composing new models from the library."""

import numpy as np
import pytest
from macroblocks.assembled_models import an_schorfheide, an_schorfheide_growth, rbc, sticky_price
from macroblocks.blocks import (
    AR1,
    UIP,
    CalvoPricing,
    ConsumptionEuler,
    DebtElasticPremium,
    ExportDemand,
    FixedRate,
    ImportPrices,
    ISCurve,
    LabourDemand,
    RotembergPricing,
    TaylorRule,
    TradeBalance,
)
from macroblocks.framework import Block, Model, ModelError


def assert_same(first, second):
    names = list(second.variables)
    assert set(first.variables) == set(names)
    np.testing.assert_allclose(first.steady_state()[names], second.steady_state(), rtol=1e-9)
    one, other = first.solve(), second.solve()
    for shock in second.shocks:
        np.testing.assert_allclose(one.irf(shock)[names], other.irf(shock), atol=1e-10)


@pytest.mark.parametrize(
    ("model", "name", "block", "settings"),
    [
        (an_schorfheide, "policy", TaylorRule(r_pi=2), {"psi1": 2}),
        (an_schorfheide_growth, "policy", TaylorRule(r_pi=2), {"psi1": 2}),
        (an_schorfheide, "spending", AR1(rho=0.5), {"rho_g": 0.5}),
        (an_schorfheide, "rotemberg_pricing", RotembergPricing(), {}),
        (an_schorfheide, "growth_euler", ConsumptionEuler(), {}),
        (rbc, "labour_demand", LabourDemand(), {}),
        (sticky_price, "calvo_pricing", CalvoPricing(ind=0.2), {"iota": 0.2}),
    ],
)
def test_a_library_block_is_adapted_as_the_old_one_was(model, name, block, settings):
    assert_same(model().swap(name, block), model(**settings))


@pytest.mark.parametrize(
    ("model", "name", "equation"),
    [
        (an_schorfheide, "growth_euler", "c = c(+1) - (R - pi(+1) - z(+1))/tau"),
        (an_schorfheide, "rotemberg_pricing", "pi = beta*pi(+1) + kappa*c"),
        (an_schorfheide, "resources", "y = c + g"),
        (rbc, "euler", "c = c(+1) - r/sigma"),
        (rbc, "capital_return", "r = h_ss/r_ss*h(+1)"),
        (rbc, "capital", "k = (1 - delta)*k(-1) + delta*invest"),
        (rbc, "production", "y = A + alpha*k(-1) + (1 - alpha)*l"),
    ],
)
def test_a_linear_block_inherits_a_steady_state_that_follows_the_parameters(model, name, equation):
    block = Block.from_text(name, equation, equation.split()[0], linear=True)
    settings = {"alpha": 0.3, "beta": 0.98} if model is rbc else {"pi_A": 8, "nu": 0.2}
    assert_same(model().swap(name, block).with_parameters(**settings), model(**settings))


@pytest.mark.parametrize(
    ("model", "gap"),
    [(an_schorfheide, "y/((1 - nu)^(1/tau)*g)"), (an_schorfheide_growth, "z*y/y(-1)")],
)
def test_the_linear_rule_is_the_rule_in_levels(model, gap):
    rule = f"R = (R_ss*(pi/pi_ss)^1.5*({gap})^0.125)^0.25*R(-1)^0.75*exp(eps_R)"
    block = Block.from_text("policy", rule, ["R"], shocks={"eps_R": 0.002})
    assert_same(model().swap("policy", block), model())


def test_a_fixed_rate_keeps_the_steady_state_but_anchors_nothing():
    fixed = an_schorfheide(pi_A=2).swap("policy", FixedRate())
    assert fixed.steady_state()["INT"] == pytest.approx(2 + 1 + 4 * 0.55)
    with pytest.raises(ModelError) as caught:
        fixed.solve()
    assert caught.value.kind == "indeterminacy"


@pytest.mark.parametrize("model", [rbc, sticky_price])
@pytest.mark.parametrize(
    ("name", "equation", "variable", "linear"),
    [
        ("goods_market", "0.8*y = c + invest", "invest", False),  # spending that no tax pays for
        ("labour_demand", "w = 0.5*w(-1) + 0.5*(y - l)", "w", True),  # wages that nobody pays
    ],
)
def test_walras_law_catches_a_swap_that_loses_income(model, name, equation, variable, linear):
    wrong = model().swap(name, Block.from_text(name, equation, [variable], linear=linear))
    with pytest.raises(ModelError) as caught:
        wrong.solve()
    assert (caught.value.kind, caught.value.equations) == ("spare equation", ("budget.walras_law",))
    assert wrong.remove("budget").solve().irf("eps_A")["y"].abs().max() > 0


def test_walras_law_lets_a_sound_swap_pass():
    no_income_effect = Block.from_text("labour_supply", "w = l^1.5", ["l"])
    paths = rbc().swap("labour_supply", no_income_effect).solve().irf("eps_A", 1)
    assert paths.at[0, "l"] == pytest.approx(1 / (1.5 + 0.36))


def test_three_library_blocks_make_the_textbook_new_keynesian_model():
    sigma, beta, slope, rho, r_pi, r_gdp = 2, 0.99, 0.1, 0.5, 1.5, 0.125
    pricing = CalvoPricing(beta=beta, ind=0).with_parameters(slope=slope)
    rule = TaylorRule(rho_i=0, r_pi=r_pi, r_gdp=r_gdp, T_pi=1, lead_pi=0)
    blocks = [
        ISCurve(sigma=sigma),
        pricing.rename(pi="pi_c").substitute(mc="gdp"),
        rule.substitute(eps_i="v"),
        AR1.of("v", rho=rho),
    ]
    paths = Model(blocks).solve().irf("eps_v", 1)
    # By undetermined coefficients.
    scale = (1 - beta * rho) * (sigma * (1 - rho) + r_gdp) + slope * (r_pi - rho)
    np.testing.assert_allclose(paths["gdp"], -(1 - beta * rho) / scale * rho**paths.index.values)
    np.testing.assert_allclose(paths["pi_c"], -slope / scale * rho**paths.index.values)


def test_a_small_open_economy_pays_its_debts_and_floats_through_a_slump():
    blocks = [
        ISCurve().rename(gdp="c"),
        CalvoPricing().substitute(mc="sigma*c + gdp + openness*qx"),
        ImportPrices().substitute(pi_star=0),
        ExportDemand(theta_3=0.6),
        TradeBalance(),
        DebtElasticPremium(),
        UIP().substitute(i_star=0),
        TaylorRule(name="policy"),
        AR1.of("y_star"),
    ]
    floating = Model(blocks)
    pegged = floating.swap("policy", Block.from_text("peg", "de = 0", ["i"], linear=True))
    slumps = [model.solve().irf("eps_y_star", -1, periods=600) for model in (floating, pegged)]
    for paths in slumps:
        assert paths.at[0, "tb"] < 0
        assert paths["tb"] @ 0.995**paths.index.values == pytest.approx(0, abs=1e-9)
    assert slumps[0].at[0, "de"] > 0
    assert slumps[1]["gdp"].min() < slumps[0]["gdp"].min() < 0
