"""What households earn, and the interest rates that they face."""

from attrs import frozen

from ..framework import Block, derived, equation, invariant, parameter, provides, quantities, reads
from .households import TargetWealth
from .shares import DISCOUNT_FACTOR, CostShares
from .units import RATE


@frozen(slots=False)
class HouseholdIncomes(CostShares, TargetWealth):
    """Wages, taxes and smoothed dividends, shared between savers (1) and the indebted (2).

    The share of profits that stays at home is whatever lets households afford their steady-state
    consumption at target wealth.
    """

    linear = True

    wage_share_1: float = parameter(
        0.4, "savers' share of labour income and of taxes", "[0, 1]", typical=(0.2, 0.6)
    )
    profit_share_1: float = parameter(
        0.9, "savers' share of domestic dividends", "[0, 1]", typical=(0.5, 1)
    )
    tax_share: float = parameter(
        1, "share of government spending paid for by households", "[0, inf)", typical=(0.9, 1)
    )
    g_div: float = parameter(0.25, "dividend smoothing gain", "(0, 1]")

    wage_bill = derived("(1 - alpha)*value_added", "wages over GDP")
    profits = derived("alpha*value_added", "profits over GDP")
    net_wages = derived("wage_bill - tax_share*g_share", "wages minus taxes, over GDP")
    home_share = derived(
        "(c_share/c_star - net_wages)/profits", "share of profits paid to households", "(0, 1)"
    )
    income_1 = derived(
        "home_share*profit_share_1*profits + wage_share_1*net_wages", "savers' income over GDP"
    )
    income_2 = derived("c_share/c_star - income_1", "income of indebted households over GDP")
    weight_1 = derived("income_1/(income_1 + income_2)", "savers' share of consumption", "(0, 1)")

    c = provides("consumption", quantity="consumption")
    pro = provides("profits")
    div = provides("dividends")
    earn = provides("labour income net of taxes", "% of GDP")
    inc_1 = provides("disposable income of savers")
    inc_2 = provides("disposable income of the indebted")
    c_1 = reads("consumption of savers")
    c_2 = reads("consumption of the indebted")
    y1 = reads("core output")
    x = reads("exports", quantity="exports")
    m = reads("imported inputs", quantity="imports")
    w = reads("real wage", quantity="real_wage")
    emp = reads("employment", quantity="employment")
    g = reads("government spending", quantity="government_spending")
    p21 = reads("non-core over core prices")
    p1x = reads("core over export prices")
    q1 = reads("real exchange rate for imported inputs")
    # Wealth does not make these households work less.
    meanings = quantities(net_labour_income="earn/net_wages", marginal_utility=0)

    total_consumption = equation("c = weight_1*c_1 + (1 - weight_1)*c_2")
    firms_surplus = equation(
        "profits*pro = y1_share*y1 + x_share*(x - p1x) - m_share*(q1 + m) - wage_bill*(w + emp)"
        " - value_added*(1 - chi_c)*p21"
    )
    dividends = equation("div = g_div*pro + (1 - g_div)*div(-1)")
    earnings = equation("earn = wage_bill*(w + emp) - tax_share*g_share*(g - (chi_g - chi_c)*p21)")
    savers = equation("income_1*inc_1 = home_share*profit_share_1*profits*div + wage_share_1*earn")
    indebted = equation(
        "income_2*inc_2 = home_share*(1 - profit_share_1)*profits*div + (1 - wage_share_1)*earn"
    )

    all_is_shared = invariant(
        "income_1*inc_1 + income_2*inc_2 = home_share*profits*div + earn",
        "the two groups receive all domestic dividends and net earnings",
    )
    wages_move_income = invariant(
        "profits*impact(pro, w) + impact(earn, w) = 0;"
        "profits*impact(pro, emp) + impact(earn, emp) = 0",
        "higher wages or more jobs take from profits what they pay",
    )
    values = invariant(
        "impact(pro, w) = impact(pro, emp); impact(pro, q1) = impact(pro, m);"
        "impact(pro, p1x) = -impact(pro, x)",
        "a price moves profits as its quantity does",
    )
    deflator = invariant(
        "profits*impact(pro, p21) = -(1 - chi_c)*(profits + wage_bill)",
        "dearer non-core goods lower the real value of what firms add",
    )
    taxes = invariant("impact(earn, g) = -tax_share*g_share", "taxes pay for government spending")
    cost_of_government = invariant(
        "impact(earn, p21) = (chi_c - chi_g)*impact(earn, g)",
        "taxes follow the price of the government's basket against that of households",
    )
    aggregation = invariant(
        "(income_1 + income_2)*c = income_1*c_1 + income_2*c_2",
        "each group's consumption counts by its income",
    )
    constant_returns = invariant(
        "long_run(div, y1) + long_run(div, x) + long_run(div, m) + long_run(div, emp) = 1",
        "dividends grow in step with sales and inputs",
    )
    smoothed_dividends = invariant(
        "impact(div, w) = g_div*impact(pro, w); profits*impact(pro, y1) = y1_share",
        "sales raise profits at once, and dividends take up the share `g_div` of a change",
    )


@frozen
class HouseholdRates(Block):
    """Banks pass the policy rate on slowly, and households learn about inflation slowly."""

    linear = True

    beta: float = DISCOUNT_FACTOR
    xi_i: float = parameter(
        0.6, "probability that a deposit rate is not reset", "(0, 1)", typical=(0.5, 0.9)
    )
    g_pi: float = parameter(0.05, "learning gain for inflation", "[0, 1]", typical=(0.01, 0.5))
    slope_i = derived("(1 - xi_i)*(1 - beta*xi_i)/xi_i", "speed of interest-rate pass-through")

    ih = provides("deposit rate", RATE)
    pi_e = provides("households' expected inflation", RATE, quantity="expected_inflation")
    rh = provides("perceived real rate", RATE, quantity="perceived_real_rate")
    rh_paid = provides("real rate paid on wealth", RATE, quantity="real_rate_paid")
    i = reads("policy rate", RATE, quantity="policy_rate")
    pi_c = reads("CPI inflation", RATE, quantity="inflation")

    pass_through = equation("ih - ih(-1) = beta*(ih(+1) - ih) + slope_i*(i(-2) - ih(-2))")
    expectations = equation("pi_e = g_pi*pi_c + (1 - g_pi)*pi_e(-1)")
    perceived = equation("rh = ih - pi_e")
    paid = equation("rh_paid = ih(-1) - pi_c")

    full_pass_through = invariant("long_run(ih, i) = 1", "banks pass a lasting move on in full")
    delay = invariant(
        "impact(ih, i) = 0; impact(ih, i(-2)) > 0; impact(ih, ih(+1)) > 0",
        "banks follow the policy rate two quarters late, and look ahead",
    )
    fisher = invariant(
        "long_run(rh_paid, i) = 1; long_run(rh_paid, pi_c) = -1",
        "a lasting rise in both the rate and inflation leaves the real rate alone",
    )
    learning = invariant(
        "long_run(rh, i) = 1; long_run(rh, pi_c) = -1",
        "households that learn at all come to see that real rate",
        when={"g_pi": "max(g_pi, 0.001)"},
    )
    surprise = invariant(
        "impact(rh, pi_c) = -g_pi; impact(rh_paid, pi_c) = -1; impact(rh_paid, i(-2)) = 0",
        "inflation erodes the rate agreed last quarter in full, but is perceived only in part",
    )
    sticky_rates = invariant(
        "(1 + beta)*impact(rh, i(-2)) = slope_i; (1 + beta)*impact(rh, ih(-1)) = 1;"
        "(1 + beta)*impact(rh, ih(+1)) = beta",
        "banks set the deposit rate as Calvo firms set prices, and households see it at once",
    )
