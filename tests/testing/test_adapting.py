"""Invariants follow a block that is adapted or subclassed, or `check` says that they did not."""

import pytest
from attrs import frozen
from macroblocks.assembled_models import mnb, rbc, sticky_price, vilagi_b
from macroblocks.blocks import (
    AdjustmentCostInvestment,
    CalvoPricing,
    CalvoWages,
    CapitalAccumulation,
    CobbDouglas,
    ConsumptionEuler,
    FinancialAccelerator,
    RotembergPricing,
    TaylorRule,
)
from macroblocks.framework import Block, ModelError, equation, invariant, parameter, provides, reads
from macroblocks.framework.testing import check


def claiming(block, claim):
    return block.with_invariants(claim=invariant(claim, "its meaning"))


IN_PERCENT = {"i": "rate/400", "pi_c": "infl/400", "gdp": "gap/100"}


@pytest.mark.parametrize(
    ("block", "adapt"),
    [
        (TaylorRule(), lambda b: b.substitute(**IN_PERCENT)),
        (TaylorRule(), lambda b: b.rename(i="gdp", gdp="i", r_pi="phi")),
        (CalvoPricing(), lambda b: b.providing("mc", instead_of="pi")),
        (CalvoPricing(), lambda b: b.providing("mc", instead_of="pi").substitute(pi="infl/400")),
        (CapitalAccumulation(), lambda b: b.substitute(k="stock/4")),
        (CapitalAccumulation(), lambda b: b.linearised(k=1, invest="1 - (1 - delta)/G")),
        (ConsumptionEuler(), lambda b: b.linearised(c=1, r="G/beta").rename(c="y")),
    ],
    ids=["percent", "renamed", "turned", "turned, percent", "levels", "linearised", "both"],
)
def test_invariants_survive_with_all_their_force(block, adapt):
    before, after = check(block, draws=1), check(adapt(block), draws=8, mutate=True)
    assert (after.invariants, after.notes, after.uncaught) == (before.invariants, (), ())


def test_effects_are_in_the_new_units():
    rule = TaylorRule().substitute(**IN_PERCENT)
    check(claiming(rule, "T_pi*long_run(rate, gap) = 4*r_gdp"), draws=3)


def test_a_claim_made_after_turning_a_block_speaks_of_its_new_variable():
    turned = CalvoPricing().providing("mc", instead_of="pi")
    check(claiming(turned, "impact(mc, pi) > 0"), draws=3)
    with pytest.raises(ModelError, match="is false"):
        check(claiming(turned, "impact(pi, mc) < 0"), draws=3)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "changed",
    [
        lambda: vilagi_b().swap("investment", AdjustmentCostInvestment()),
        lambda: mnb().swap("wages", CalvoWages()),
        lambda: sticky_price().swap("pricing", RotembergPricing()),
        lambda: rbc().add(FinancialAccelerator()),
    ],
    ids=["gains a definition", "keeps an old equation", "turned round", "fills an optional input"],
)
def test_invariants_hold_of_a_block_that_binding_has_changed(changed):
    assert check(changed(), draws=1).invariants


def test_a_block_names_what_it_dropped():
    result = check(Block.group("bank", [TaylorRule().substitute(eps_i=0)]), draws=2)
    (note,) = result.notes
    assert "`gradual` of block `bank.taylor_rule`" in note and "`eps_i`" in note
    assert note in str(result)


def test_a_model_names_what_its_blocks_dropped():
    model = rbc().swap("production", CobbDouglas().substitute(k="k(+1)"))
    notes = check(model, draws=2).notes
    assert notes and all("Dropped" in n and "`production`" in n and "`k`" in n for n in notes)


@frozen
class SpeedLimit(TaylorRule):
    """It has neither the neutral rate nor `r_growth`."""

    r_dy: float = parameter(0.5, "response to growth", "[0, 1]")

    rule = equation(
        "i = rho_i*i(-1) + (1 - rho_i)*(r_pi*pi_c + r_gdp/T_pi*gdp) + r_dy*(gdp - gdp(-1)) + eps_i"
    )


@frozen
class PlainAccumulation(CapitalAccumulation):
    """The closed form that it inherits still has `efficiency`."""

    accumulation = equation("k = (1 - delta)/G*k(-1) + invest")


@pytest.mark.parametrize(
    ("kind", "dropped"),
    [(SpeedLimit, ["neutral", "speed_limit"]), (PlainAccumulation, ["efficiency_units"])],
)
def test_a_subclass_need_not_use_what_is_optional(kind, dropped):
    assert [note.split("`")[1] for note in check(kind, draws=8).notes] == dropped


def test_a_subclass_that_uses_an_optional_input_answers_for_it():
    @frozen
    class Backwards(CapitalAccumulation):
        accumulation = equation("k = (1 - delta)/G*k(-1) + invest/efficiency")

    with pytest.raises(ModelError, match="efficiency_units"):
        check(Backwards, draws=2)


def test_an_optional_input_moves_only_for_a_claim_that_names_it():
    rule = TaylorRule(rho_i=0, r_gdp=0, r_growth=0, T_pi=1, lead_pi=0)
    held = {"rho_i": 0, "r_gdp": 0, "r_growth": 0, "T_pi": 1, "lead_pi": 0}
    check(claiming(rule, "i = r_pi*pi_c + eps_i"), draws=3, parameters=held)


def test_an_optional_input_rests_at_its_fallback_when_others_must_move():
    @frozen
    class Saver(Block):
        c = provides("consumption", log=True, guess=1)
        r = reads("gross rate", guess=1.2)
        wedge = reads("gross premium", quantity="finance_premium", optional=True)

        euler = equation("c(+1) = 0.9*r*wedge*c")

        at_rest = invariant("steady_state(wedge) = 1; 0.9*steady_state(r) = 1", "no premium")

    check(Saver)
