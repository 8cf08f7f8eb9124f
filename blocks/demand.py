"""Demand for goods, and the accounts that add it up."""

from attrs import frozen

from ..framework import Block, equation, invariant, parameter, provides, reads
from .shares import FIXED_COST, SpendingShares


@frozen
class Basket(Block):
    """A demand is split between two goods, core (1) and non-core (2), by their relative price."""

    linear = True

    chi: float = parameter(0.68, "weight of core goods in the basket", "[0, 1]", own=True)
    subs: float = parameter(
        0.5, "elasticity of substitution within the basket", "[0, inf)", own=True
    )

    y1 = provides("demand for core goods")
    y2 = provides("demand for non-core goods")
    demand = reads("demand for the basket")
    p21 = reads("non-core over core prices")

    core = equation("y1 = demand + subs*(1 - chi)*p21")
    non_core = equation("y2 = demand - subs*chi*p21")

    adds_up = invariant("chi*y1 + (1 - chi)*y2 = demand", "the two goods make up the basket")
    elasticity = invariant("y1 - y2 = subs*p21", "demand moves towards the cheaper good")


@frozen
class ExportDemand(Block):
    """Exports adjust gradually to foreign output and the real exchange rate."""

    linear = True

    theta_1: float = parameter(0.55, "weight of exports' own lag", "[0, 1)")
    theta_2: float = parameter(0.75, "response of exports to foreign output", "[0, inf)")
    theta_3: float = parameter(0.19, "response of exports to the real exchange rate", "[0, inf)")

    x = provides("exports", quantity="exports")
    y_star = reads("foreign output", quantity="foreign_output")
    qx = reads("real exchange rate for exports", quantity="terms_of_trade")

    demand = equation("x = theta_1*x(-1) + theta_2*y_star + theta_3*qx")

    signs = invariant(
        "impact(x, y_star) >= 0; impact(x, qx) >= 0",
        "foreign demand and depreciation raise exports",
    )
    gradual = invariant(
        "(1 - theta_1)*long_run(x, qx) = theta_3; (1 - theta_1)*long_run(x, y_star) = theta_2",
        "the effects build up over time, by the multiplier of the lag",
    )
    first_quarter = invariant(
        "impact(x, y_star) = theta_2; impact(x, qx) = theta_3",
        "foreign demand and prices act at once, before the lag builds on them",
    )


@frozen
class NationalAccounts(SpendingShares):
    """Output of core and non-core goods meets three baskets; GDP is output minus imports."""

    linear = True

    fixed: float = FIXED_COST

    y1 = provides("core output")
    y2 = provides("non-core output")
    m2 = provides("imports for non-core output")
    gdp = provides("GDP", quantity="output")
    y1_c = reads("core goods for consumption")
    y1_i = reads("core goods for investment")
    y1_g = reads("core goods for government")
    y2_c = reads("non-core goods for consumption")
    y2_i = reads("non-core goods for investment")
    y2_g = reads("non-core goods for government")
    x = reads("exports", quantity="exports")
    m = reads("imported inputs", quantity="imports")

    core = equation("y1_share*y1 = chi_c*c_share*y1_c + chi_i*i_share*y1_i + chi_g*g_share*y1_g")
    non_core = equation(
        "y2_share*y2 = (1 - chi_c)*c_share*y2_c + (1 - chi_i)*i_share*y2_i"
        " + (1 - chi_g)*g_share*y2_g"
    )
    non_core_imports = equation("m2 = y2/(1 + fixed)")
    output = equation(
        "gdp = y1_share*y1 + y2_share*y2 + x_share*x - m_share*m - m_share_2*y2_share*m2"
    )

    weights_sum_to_one = invariant(
        "impact(y1, y1_c) + impact(y1, y1_i) + impact(y1, y1_g) = 1;"
        "impact(y2, y2_c) + impact(y2, y2_i) + impact(y2, y2_g) = 1",
        "each output is an average of its uses",
    )
    fixed_cost = invariant(
        "(1 + fixed)*impact(m2, y2_c) = impact(y2, y2_c)",
        "imports that cover the fixed cost do not move with output",
    )
    balanced_growth = invariant(
        "impact(gdp, y1_c) + impact(gdp, y1_i) + impact(gdp, y1_g) + impact(gdp, y2_c)"
        " + impact(gdp, y2_i) + impact(gdp, y2_g) + impact(gdp, x) + impact(gdp, m) = 1",
        "if every use and every import grows by 1%, so does GDP",
        when={"fixed": 0},
    )
