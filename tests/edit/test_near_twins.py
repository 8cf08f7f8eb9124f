"""Blocks that state the same economics give the same numbers, and keep each other consistent."""

import pytest
from macroblocks.assembled_models import gali, gali_levels, glsv, rbc, smets_wouters
from macroblocks.blocks import (
    AR1,
    AdjustmentCostInvestment,
    CapitalDemand,
    ConsumptionEuler,
    FlexibleWages,
    ISCurve,
    ResourceConstraint,
    ReturnOnCapital,
)
from macroblocks.framework import ModelWarning
from matrix import assert_alike


@pytest.mark.parametrize("model", [gali, gali_levels])
def test_the_is_curve_is_the_euler_equation_to_first_order(model):
    in_levels = model().swap("household", ConsumptionEuler(habit=0.7))
    assert_alike(in_levels, gali().swap("household", ISCurve(habit=0.7)))
    assert_alike(in_levels.swap("household", ConsumptionEuler()), model())


@pytest.mark.parametrize("model", [gali, rbc])
def test_labour_supply_follows_the_households_habit(model):
    model = model().swap("household", ConsumptionEuler(habit=0.7))
    paths = model.by_quantity(model.solve().irf("technology_shock", size=1))
    c, sigma, phi = paths["consumption"], model.parameters["sigma"], model.parameters["phi"]
    wanted = sigma * (c - 0.7 * c.shift(fill_value=0)) / 0.3 + phi * paths["hours"]
    assert paths["real_wage"].tolist() == pytest.approx(wanted.tolist())
    assert_alike(model, model.swap("wages", FlexibleWages()))


def test_capital_can_be_added_with_or_without_its_return():
    blocks = [AdjustmentCostInvestment(), CapitalDemand()]
    with pytest.warns(ModelWarning, match="gives `invest` no weight while `i_share`") as remarks:
        models = [gali().add(*blocks), gali().add(*blocks, ReturnOnCapital(s_ss=1))]
    assert len(remarks) == 2
    assert_alike(*(model.with_parameters(i_share=0.2) for model in models))


def test_spending_that_takes_no_goods_is_named():
    spending = AR1.of("g", "government spending", quantity="government_spending")
    with pytest.warns(ModelWarning, match="gives `g` no weight while .*`g_share`"):
        gali().add(spending)
    model = gali(g_share=0.2).add(spending)
    first = model.solve().irf("spending_shock", size=1).iloc[0]
    assert first["y"] == pytest.approx(0.8 * first["c"] + 0.2)


@pytest.mark.parametrize("model", [glsv, smets_wouters])
def test_a_new_resource_constraint_keeps_the_models_shares(model):
    assert_alike(model().swap("resources", ResourceConstraint()), model())
