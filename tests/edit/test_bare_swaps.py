"""Bare swaps by role, each against the limit in which economics gives the answer."""

from pathlib import Path

import numpy as np
import pytest
from macroblocks import blocks
from macroblocks.assembled_models import gali, rbc, vilagi_b
from macroblocks.framework import ModelError
from matrix import MODELS, assert_alike, base, cell, mixing, responses, table

pytestmark = pytest.mark.filterwarnings("ignore::macroblocks.framework.ModelWarning")


def where(call):
    return pytest.mark.parametrize("name", [m for m in MODELS if m not in LACKING[call]])


_WITHOUT_CAPITAL = [m for m in MODELS if m.startswith(("an_", "ascari", "gali", "imf", "ireland"))]
LACKING = {
    "prices": ["rbc", "rbc_growth", "imf_qpm"],
    "wages": ["rbc", "rbc_growth", "imf_qpm"],
    "household": ["imf_qpm"],
    "finance": [*_WITHOUT_CAPITAL, "vilagi_a", "vilagi_b", "vilagi_c", "mnb", "bgg"],
}


def test_the_docs_show_the_whole_matrix():
    page = Path(__file__).parents[2] / "docs" / "composition.md"
    assert table() in page.read_text(encoding="utf-8"), "paste what `python tests/matrix.py` prints"


@where("prices")
def test_at_zero_inflation_rotemberg_is_calvo_with_the_same_slope(name):
    model = base(name)
    if name.startswith("an_"):
        model = model.with_parameters(pi_A=0, kappa=0.2)  # a slope of 0.1
        rotemberg = model.swap("pricing", blocks.RotembergPricing())
    elif name == "ireland_technology":
        rotemberg = model = model.with_parameters(omega_a=0.5, psi=0.2)
    elif name == "ascari_sbordone":  # which derives its `pi_ss`
        rotemberg = model.swap("pricing", blocks.RotembergPricing(phi=90, nu=0.1))
    else:
        rotemberg = model.swap("pricing", blocks.RotembergPricing(phi=90, nu=0.1, pi_ss=1))
    calvo = blocks.CalvoPricing(ind=0).with_parameters(slope=0.1)
    if name in ("sticky_price", "gali_levels", "mccandless_money"):
        # These have a steady-state markup, which must be the same under both.
        model = rotemberg
    assert_alike(rotemberg, model.swap("pricing", calvo))


@where("wages")
def test_calvo_wages_tend_to_flexible_ones(name):
    model = base(name)
    sticky = model.swap("wages", blocks.CalvoWages(gamma_w=1e-9, ind_w=0))
    assert_alike(sticky, model.swap("wages", blocks.FlexibleWages()), 1e-4)


@pytest.mark.parametrize(
    "name", ["rbc", "rbc_growth", "sticky_price", "an_schorfheide", "gali", "bgg"]
)
def test_flexible_wages_are_a_competitive_labour_market(name):
    assert_alike(base(name).swap("wages", blocks.FlexibleWages()), base(name))


@pytest.mark.parametrize("name", ["rbc", "rbc_growth", "sticky_price"])
def test_investment_that_is_free_to_change_gives_back_the_model(name):
    model = base(name)
    free = model.swap("investment", blocks.AdjustmentCostInvestment(adj=1e-10))
    assert_alike(free, model, 1e-5)
    assert free.steady_state()[list(model.variables)].tolist() == pytest.approx(
        model.steady_state().tolist()
    )


@where("finance")
def test_an_accelerator_that_is_off_changes_nothing(name):
    model = base(name)
    assert_alike(model.add(blocks.FinancialAccelerator(kappa=0, s_ss=1)), model)
    on = responses(model.add(blocks.FinancialAccelerator()))
    assert any(
        (on[shock] - paths).abs().max().max() > 1e-3 for shock, paths in responses(model).items()
    )


@where("household")
@pytest.mark.parametrize(
    "added", [blocks.HandToMouth(), blocks.BufferStockHousehold()], ids=lambda block: block.name
)
def test_a_share_of_zero_gives_back_the_model(name, added):
    assert_alike(mixing(added, share=0)(base(name)), base(name))


def test_hand_to_mouth_households_spend_their_wages_and_can_unanchor_a_model():
    paths = mixing(blocks.HandToMouth())(gali()).solve().irf("monetary_shock")
    np.testing.assert_allclose(paths["c_added"], paths["w"] + paths["l"], atol=1e-12)
    with pytest.raises(ModelError, match="Indeterminacy"):
        mixing(blocks.HandToMouth(), share=0.15)(gali()).solve()


@pytest.mark.parametrize("parity", [blocks.MUIP(), blocks.UIP()], ids=lambda block: block.name)
def test_vilagi_floats(parity):
    model = vilagi_b(bracket_fix=1).change(swap={"policy": blocks.TaylorRule()}, add=[parity])
    assert model.solve().irf("monetary_shock")["de"][0] < 0


@pytest.mark.parametrize("pricing", [blocks.CalvoPricing, blocks.RotembergPricing])
def test_a_real_model_becomes_new_keynesian(pricing):
    rule = blocks.TaylorRule(T_pi=1, lead_pi=0)
    assert responses(rbc().add(pricing(), rule))["monetary_shock"]["output"][0] < -0.1
    assert_alike(rbc().add(blocks.CalvoPricing(xi=1e-8), rule), rbc(), 1e-5)


@pytest.mark.parametrize(
    "name", ["mnb", "vilagi_a", "vilagi_b", "vilagi_c", "gali_monacelli", "gali_monacelli_2016"]
)
def test_a_foreign_var_moves_every_open_economy(name):
    assert cell(name, "Foreign VAR") == "yes"
    model = base(name).swap("foreign", blocks.ForeignVAR())
    assert (
        model.by_quantity(model.solve().irf("foreign_demand_shock"))["consumption"].abs().max()
        > 1e-4
    )


@pytest.mark.parametrize(
    ("name", "block"),
    [
        ("mnb", blocks.CapitalAdjustmentCosts()),
        ("mnb", blocks.LabourSupply()),
        ("bgg", blocks.AdaptiveLabourMarket()),
        ("imf_qpm", blocks.ISCurve()),
    ],
    ids=lambda value: getattr(value, "name", value),
)
def test_other_pairs_fit_too(name, block):
    assert responses(base(name).swap(block.role, block))["monetary_shock"]["output"].sum() < 0
