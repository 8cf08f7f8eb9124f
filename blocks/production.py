"""Technology, factor demands and marginal costs."""

from attrs import frozen

from ..framework import derived, equation, invariant, parameter, provides, reads
from .shares import FIXED_COST, CostShares


@frozen
class ImportedInputProduction(CostShares):
    """Core goods and exports are made from imports and a composite of capital and labour.

    The composite is Cobb-Douglas; it combines with imports at the elasticity `subs`. Each sector
    has a fixed cost, so inputs move less than output.
    """

    linear = True

    a_x: float = parameter(0.6, "import share of export costs", "[0, 1]", typical=(0.5, 0.62))
    subs: float = parameter(
        0.2, "elasticity of substitution between imports and the composite input", "[0, inf)"
    )
    fixed: float = FIXED_COST
    a_core = derived("(m_share - a_x*x_share)/y1_share", "import share of core costs", "(0, 1)")
    m_core = derived("a_core*y1_share/m_share", "core sector's share of imported inputs")
    ci_core = derived(
        "(1 - a_core)*y1_share/value_added", "core sector's share of the composite input"
    )

    pm_ci = provides("price of imported inputs over that of the composite")
    ci = provides("composite input", quantity="composite_input")
    m = provides("imported inputs", quantity="imports")
    l = provides("hours", quantity="hours")
    mc_ci = provides("real price of the composite input", quantity="composite_price")
    z = provides("rental rate of capital", quantity="rental_rate")
    mc_1 = provides("real marginal cost of core goods", quantity="marginal_cost")
    mc_x = provides("real marginal cost of exports", quantity="marginal_cost")
    y1 = reads("core output")
    x = reads("exports", quantity="exports")
    k = reads("capital", quantity="capital")
    w = reads("real wage", quantity="real_wage")
    tfp = reads("productivity", quantity="technology")
    q1 = reads("real exchange rate for imported inputs")
    p21 = reads("non-core over core prices")
    p1x = reads("core over export prices")

    import_price = equation("pm_ci = q1 - (1 - chi_c)*p21 - mc_ci")
    composite_demand = equation(
        "ci = subs*(ci_core*a_core + (1 - ci_core)*a_x)*pm_ci"
        " + (ci_core*y1 + (1 - ci_core)*x)/(1 + fixed) - tfp"
    )
    import_demand = equation(
        "m = -subs*(1 - m_core*a_core - (1 - m_core)*a_x)*pm_ci"
        " + (m_core*y1 + (1 - m_core)*x)/(1 + fixed) - tfp"
    )
    hours = equation("l = (ci - alpha*k(-1))/(1 - alpha)")
    composite_price = equation("mc_ci = w + alpha/(1 - alpha)*(ci - k(-1))")
    rental = equation("z = mc_ci + (1 - alpha)*(l - k(-1))")
    core_cost = equation("mc_1 = q1 - (1 - a_core)*pm_ci - tfp")
    export_cost = equation("mc_x = q1 + p1x - (1 - a_x)*pm_ci - tfp")

    cobb_douglas = invariant(
        "mc_ci = alpha*z + (1 - alpha)*w; z + k(-1) = w + l",
        "the composite costs what its inputs cost, and their shares are constant",
    )
    envelope = invariant(
        "value_added*(ci + tfp) + m_share*(m + tfp) = (y1_share*y1 + x_share*x)/(1 + fixed)",
        "substitution between inputs leaves output unchanged",
    )
    unit_cost = invariant(
        "mc_1 = a_core*q1 + (1 - a_core)*(mc_ci + (1 - chi_c)*p21) - tfp",
        "marginal cost is a weighted average of input prices",
    )
    export_unit_cost = invariant(
        "mc_x - p1x = a_x*q1 + (1 - a_x)*(mc_ci + (1 - chi_c)*p21) - tfp",
        "so is that of exports, when measured in core goods",
    )
