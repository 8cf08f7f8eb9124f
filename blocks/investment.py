"""Capital and investment."""

from attrs import frozen

from ..framework import (
    Block,
    closed_form,
    derived,
    equation,
    invariant,
    parameter,
    provides,
    quantities,
    reads,
    requires,
)
from .finance import DEPRECIATION, RequiredReturn
from .shares import DISCOUNT_FACTOR
from .units import RATE


@frozen
class CapitalAccumulation(Block):
    """Capital at the end of the period is what has not worn out, plus investment.

    With `G` above 1, both are divided by a trend that grows by that factor.
    """

    role = "investment"

    delta: float = DEPRECIATION
    G: float = parameter(
        1, "gross growth of the trend", "(0, inf)", typical=(1, 1.02), quantity="trend_growth"
    )
    rests = requires("G > 1 - delta", "the trend does not shrink faster than capital wears out")

    k = provides("capital", log=True, guess=10, quantity="capital")
    invest = reads("investment", guess=0.25, own=True, quantity="investment")
    efficiency = reads(
        "efficiency of investment", guess=1, quantity="investment_efficiency", optional=True
    )

    accumulation = equation("k = (1 - delta)/G*k(-1) + efficiency*invest")
    at_rest = closed_form(k="efficiency*invest/(1 - (1 - delta)/G)")

    in_proportion = invariant("long_run(k, invest) = 1", "capital is in proportion to investment")
    slow = invariant(
        "impact(k, invest) = 1 - (1 - delta)/G", "investment replaces wear and keeps up with growth"
    )
    efficiency_units = invariant(
        "impact(k, efficiency) = impact(k, invest)",
        "better investment adds to capital as more investment does",
    )
    wear = invariant(
        "impact(k, k(-1)) = (1 - delta)/G", "what does not wear out is there a period later"
    )


LINEAR_CAPITAL = CapitalAccumulation().substitute(G=1).linearised(k=1, invest="delta")
_GROWING_CAPITAL = CapitalAccumulation().linearised(k=1, invest="1 - (1 - delta)/G")
_GROWTH = parameter(
    1,
    "gross growth of the trend",
    "(0, inf)",
    typical=(1, 1.02),
    quantity="trend_growth",
    optional=True,
)


@frozen
class AdjustmentCostInvestment(Block):
    """Optimising capital producers, for whom it is costly to change the rate of investment."""

    linear = True
    role = "investment"

    beta: float = DISCOUNT_FACTOR
    delta: float = DEPRECIATION
    adj: float = parameter(
        5,
        "cost of changing investment",
        "(0, inf)",
        typical=(0.5, 10),
        quantity="investment_adjustment_cost",
    )
    G: float = _GROWTH

    invest = provides("investment", quantity="investment")
    Q = reads("price of capital", quantity="capital_price")
    u_i = reads("disturbance to investment", quantity="investment_disturbance", optional=True)

    q_theory = equation(
        "(1 + beta)*invest = invest(-1) + beta*invest(+1) + Q/(adj*G^2) + (1 + beta)*u_i"
    )
    capital = _GROWING_CAPITAL

    follows_q = invariant("impact(invest, Q) > 0", "a higher price of capital raises investment")
    only_changes_cost = invariant(
        "Q = adj*G^2*(invest - invest(-1) - beta*(invest(+1) - invest) - (1 + beta)*u_i)",
        "the price of capital is the marginal cost of changing investment, net of what it saves",
    )
    capital_follows = invariant(
        "impact(k, Q) = (1 - (1 - delta)/G)*impact(invest, Q); impact(k, k(-1)) = (1 - delta)/G",
        "capital grows when investment exceeds wear and growth",
    )


@frozen
class CapitalAdjustmentCosts(Block):
    """Installing capital costs more, the higher investment is against the capital in place.

    More capital then lowers later installation costs. `saving = 0` leaves that out of its return,
    as where capital producers take the stock as given.
    """

    linear = True
    role = "investment"

    delta: float = DEPRECIATION
    q_slope: float = parameter(
        0.25,
        "elasticity of the price of capital to the investment rate",
        "(0, inf)",
        typical=(0.1, 2),
    )
    saving: int = parameter(
        1,
        "1 counts saved installation costs in the return on capital; 0 does not",
        "[0, 1]",
        whole=True,
    )
    G: float = _GROWTH

    invest = provides("investment", quantity="investment")
    Q = reads("price of capital", quantity="capital_price")
    meanings = quantities(installation_saving="saving*(G - 1 + delta)*Q")

    q_theory = equation("Q = q_slope*(invest - k(-1))")
    capital = _GROWING_CAPITAL

    follows_q = invariant(
        "q_slope*impact(invest, Q) = 1; impact(invest, k(-1)) = 1",
        "the price of capital sets investment in proportion to the capital in place",
    )


@frozen
class CapitalUtilisation(Block):
    """Owners work their capital harder when its rental is high, which uses up goods."""

    linear = True

    u_cost: float = parameter(
        0.5,
        "cost of changing capital utilisation; near 1, utilisation is constant",
        "(0, 1]",
        typical=(0.2, 0.9),
    )
    rental_share: float = parameter(0.3, "rentals over output", "(0, 1)", typical=(0.15, 0.4))

    u = provides("utilisation of capital", quantity="utilisation")
    z = reads("rental rate of capital", quantity="rental_rate")
    meanings = quantities(utilisation_cost="rental_share*u")

    margin = equation("u_cost*u = (1 - u_cost)*z")

    follows_rental = invariant(
        "u_cost*(1 + impact(u, z)) = 1", "a higher rental pays for harder use"
    )


@frozen
class AdaptiveInvestment(RequiredReturn):
    """Investment follows the market price of capital, a valuation from past returns, and GDP."""

    linear = True
    role = "investment"

    omega_i: float = parameter(0.7, "weight of investment's own lag", "[0, 1)")
    omega_q: float = parameter(
        0.22, "response of investment to the market price of capital", "[0, inf)"
    )
    omega_qs: float = parameter(
        0.11, "response of investment to the adaptive valuation of capital", "[0, inf)"
    )
    omega_gdp: float = parameter(0.3, "response of investment to GDP", "[0, inf)")
    a_z: float = parameter(
        0.5, "weight of the rental rate, against revenue, in the valuation of capital", "[0, 1]"
    )
    g_q: float = parameter(0.3, "learning gain in the valuation of capital", "(0, 1]")
    T_q: int = parameter(
        20,
        "horizon of the valuation of capital, in quarters",
        "[1, 1000]",
        whole=True,
        typical=(1, 40),
    )
    W0 = derived(
        "sum(z_ss*(1 - delta)^(j - 1)/rk_ss^j for j in 1..T_q)", "present value of rentals"
    )
    W1 = derived(
        "sum(j*z_ss*(1 - delta)^(j - 1)/rk_ss^j for j in 1..T_q)",
        "present value of rentals, each weighted by its horizon",
    )

    invest = provides("investment", quantity="investment")
    Q_star = provides("adaptive valuation of capital")
    z_star = provides("return measure in the valuation")
    z_e = provides("adaptive forecast of that return")
    rk_e = provides("adaptive forecast of the required return", RATE)
    Q = reads("price of capital", quantity="capital_price")
    gdp = reads("GDP", quantity="output")
    z = reads("rental rate of capital", quantity="rental_rate")
    mc_ci = reads("real price of the composite input", quantity="composite_price")
    ci = reads("composite input", quantity="composite_input")
    r = reads("real rate", RATE, quantity="real_rate")
    s = reads("finance premium", RATE, quantity="finance_premium", fallback=0)

    demand = equation("invest = omega_i*invest(-1) + omega_q*Q + omega_qs*Q_star + omega_gdp*gdp")
    valuation = equation("Q_star = W0*z_e - W1*rk_e")
    return_measure = equation("z_star = a_z*z + (1 - a_z)*(mc_ci + ci)")
    return_learning = equation("z_e = g_q*z_star + (1 - g_q)*z_e(-1)")
    discount_learning = equation("rk_e = g_q*(r + s) + (1 - g_q)*rk_e(-1)")
    capital = LINEAR_CAPITAL

    signs = invariant(
        "impact(invest, Q) >= 0; impact(invest, gdp) >= 0; impact(invest, z) >= 0;"
        "impact(invest, r) <= 0; impact(Q_star, s) < 0",
        "investment rises with its value and with demand, and falls with the cost of finance",
    )
    learning = invariant(
        "long_run(z_e, z) + long_run(z_e, ci) = 1; long_run(rk_e, r) = 1; long_run(rk_e, s) = 1",
        "the forecasts catch up with a lasting change",
    )
    capital_follows = invariant(
        "long_run(k, gdp) = long_run(invest, gdp); (1 - omega_i)*long_run(k, gdp) = omega_gdp",
        "in the long run capital moves with investment",
    )
    finite_horizon = invariant(
        "long_run(Q_star, z) + long_run(Q_star, ci) = 1 - ((1 - delta)/rk_ss)^T_q",
        "the valuation leaves out the capital that is still there at its horizon",
    )
    duration = invariant(
        "impact(Q_star, r) = impact(Q_star, s); -long_run(Q_star, r) >= W0;"
        "-long_run(Q_star, r) <= T_q*W0",
        "the rate and the premium discount alike, over between 1 and `T_q` quarters",
    )
    one_quarter = invariant(
        "Q_star = z_ss/rk_ss*(z_e - rk_e)",
        "with the shortest horizon, capital is worth one discounted rental",
        when={"T_q": 1},
    )
    revenue = invariant(
        "impact(z_star, mc_ci) = impact(z_star, ci)", "revenue is price times quantity"
    )
    two_valuations = invariant(
        "(1 - omega_i)*long_run(invest, z) = omega_qs*long_run(Q_star, z);"
        "(1 - omega_i)*long_run(invest, Q) = omega_q",
        "each valuation counts by its weight, which the lag multiplies in the long run",
    )
    first_quarter = invariant(
        "impact(invest, Q) = omega_q; impact(invest, gdp) = omega_gdp;"
        "impact(invest, z) = omega_qs*impact(Q_star, z)",
        "each motive acts at once by its weight, before the lag builds on it",
    )
    partial_learning = invariant(
        "impact(z_e, z) = g_q*a_z; impact(rk_e, r) = g_q",
        "forecasts take in the share `g_q` of this quarter's news",
    )
    memory = invariant(
        "impact(invest, invest(-1)) = omega_i; impact(z_e, z_e(-1)) = 1 - g_q;"
        "impact(rk_e, rk_e(-1)) = 1 - g_q",
        "investment and the forecasts start from where they were last quarter",
    )
