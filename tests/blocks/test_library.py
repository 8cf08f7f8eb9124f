"""Every registered block passes the property tests, and these can tell a wrong block."""

import attrs
import pytest
from macroblocks import blocks
from macroblocks.blocks.foreign import SolvedForeignEconomy
from macroblocks.framework import Block, ModelError, equation
from macroblocks.framework.declare.library import block_classes
from macroblocks.framework.declare.quantities import spelt_out
from macroblocks.framework.declare.records import Equation
from macroblocks.framework.testing import check

LIBRARY = {
    name: kind
    for name, kind in block_classes().items()
    if kind.__module__.startswith("macroblocks.blocks.")
}


def test_every_exported_block_is_registered():
    exported = [getattr(blocks, name) for name in blocks.__all__]
    classes = {kind for kind in exported if isinstance(kind, type) and issubclass(kind, Block)}
    assert classes == set(LIBRARY.values()) != set()


def test_a_planner_has_no_equations_to_check_alone():
    with pytest.raises(ModelError, match="check a model"):
        check(blocks.OptimalPolicy)


@pytest.mark.parametrize("name", sorted(LIBRARY.keys() - {"OptimalPolicy"}))
def test_block_keeps_its_invariants(name):
    assert check(LIBRARY[name], draws=6).invariants > 0


def test_calvo_pricing_in_levels_keeps_its_invariants_under_trend_inflation():
    result = check(blocks.CalvoPricingInLevels(pi_ss=1.002), draws=6)
    assert result.invariants == check(blocks.CalvoPricingInLevels, draws=1).invariants


HEADLINE = [
    "AdaptiveInvestment",
    "AdjustmentCostInvestment",
    "BufferStockHousehold",
    "CalvoPricing",
    "ConsumptionEuler",
    "FinancialAccelerator",
    "ForeignVAR",
    "ISCurve",
    "MUIP",
    "TaylorRule",
]


@pytest.mark.parametrize("name", HEADLINE)
def test_no_planted_error_gets_past_a_headline_block(name):
    result = check(LIBRARY[name], draws=12, mutate=True)
    assert result.planted > 15 and result.uncaught == ()


# The block, its equation, a piece of that, and the piece with a wrong sign and a wrong weight.
FAULTS = [
    (blocks.BufferStockHousehold, "consumption", "mpc*n", "-mpc*n", "c_star*mpc*n"),
    (blocks.BufferStockHousehold, "saving", "- c_star*c", "+ c_star*c", "- c"),
    (blocks.CalvoPricing, "phillips_curve", "+ slope*mc", "- slope*mc", "+ xi*slope*mc"),
    (blocks.AdjustmentCostInvestment, "q_theory", "+ Q/", "- Q/", "+ beta*Q/"),
    (blocks.AdaptiveInvestment, "valuation", "- W1*rk_e", "+ W1*rk_e", "- W1*rk_e/T_q"),
    (blocks.AdaptiveInvestment, "demand", "+ omega_q*Q", "- omega_q*Q", "+ omega_qs*Q"),
    (blocks.FinancialAccelerator, "premium", "- Q)", "+ Q)", "- Q/leverage)"),
    (blocks.FinancialAccelerator, "net_worth", "s_ss*rk", "-s_ss*rk", "rk"),
    (blocks.HouseholdBudget, "walras_law", "+ (1 - mc)*y", "- (1 - mc)*y", "+ (1 - mc)*y/G"),
    (blocks.MUIP, "parity", "eta_bar^j", "-eta_bar^j", "eta_bar"),
    (blocks.TaylorRule, "rule", "+ r_gdp*gdp", "- r_gdp*gdp", "+ T_pi*r_gdp*gdp"),
    (SolvedForeignEconomy, "rate", "+ B_i_star_oil*", "- B_i_star_oil*", "+ B_y_star_oil*"),
]


def with_fault(kind, label, right, wrong):
    (true,) = [e for e in spelt_out(kind()._declaration()).own(Equation) if e.label == label]
    assert str(true).count(right) == 1
    planted = equation(str(true).replace(right, wrong), spare=true.role == "spare")
    faulty = attrs.frozen(type("Faulty", (kind,), {label: planted}))
    if kind is not SolvedForeignEconomy:
        return faulty
    members = {"declare": lambda _: {"equations": faulty()}}
    return attrs.frozen(type("FaultyVAR", (blocks.ForeignVAR,), members))


@pytest.mark.parametrize("fault", ["sign", "weight"])
@pytest.mark.parametrize(
    ("kind", "label", "right", "sign", "weight"),
    FAULTS,
    ids=[f"{kind.__name__}.{label}" for kind, label, *_ in FAULTS],
)
def test_a_planted_fault_is_caught(kind, label, right, sign, weight, fault):
    faulty = with_fault(kind, label, right, sign if fault == "sign" else weight)
    with pytest.raises(ModelError, match=r"is false|does not follow") as caught:
        check(faulty, draws=8)
    assert caught.value.kind == "failed check"


@pytest.mark.parametrize(("kind", "label", "right"), [fault[:3] for fault in FAULTS[-2:]])
def test_planting_no_fault_breaks_nothing(kind, label, right):
    assert check(with_fault(kind, label, right, right), draws=1).invariants > 0
