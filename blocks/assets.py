"""Who supplies the assets that households hold, and what households earn, in levels.

Steady-state output is 1, so amounts are shares of GDP. Rates are net.
"""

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
)
from .finance import DEPRECIATION
from .units import GOODS, NET_RATE, RATE

_REAL_RATE = parameter(0.01, "steady-state real rate", "[-0.1, 0.25]", typical=(0.002, 0.015))
_OUTPUT = reads("output", GOODS, guess=1, quantity="output")
_TRANSFER = reads("lump-sum transfer", GOODS, guess=0.05, quantity="transfers", fallback=0)
_SPENDING = reads(
    "government spending", GOODS, guess=0.2, quantity="spending_to_output", fallback=0
)


@frozen
class AssetMarket(Block):
    """Households hold the capital and the government's debt, and output adjusts until they do.

    The goods market then clears by Walras' law, and every solution is checked against that. For
    households that have no variable for their wealth, the block clears the goods market instead.
    """

    y = provides("output", GOODS, guess=1, quantity="output")
    c = reads("consumption", GOODS, guess=0.8, quantity="consumption")
    invest = reads("investment", GOODS, guess=0.6, quantity="investment", fallback=0)
    g = _SPENDING
    k = reads("capital", GOODS, guess=3, quantity="capital", fallback=0)
    b = reads("government debt", GOODS, guess=0.5, quantity="government_debt", fallback=0)
    a = reads(
        "households' wealth",
        GOODS,
        guess=0.5,
        quantity="household_wealth",
        optional=True,
        fallback="k + b + y - c - invest - g",
    )

    clearing = equation("a = k + b")
    walras_law = equation("y = c + invest + g", spare=True)

    crowding_out = invariant("k - k(-1) = a - a(-1) - (b - b(-1))", "debt displaces capital")


@frozen
class LabourIncome(Block):
    """Households earn labour's share of output, and pay taxes in proportion to their earnings.

    Without a fiscal block, the taxes just pay for the transfer.
    """

    alpha: float = parameter(
        0, "capital share", "[0, 1)", typical=(0, 0.4), quantity="capital_share"
    )

    inc = provides("labour income after tax", GOODS, guess=1, quantity="disposable_income")
    y = _OUTPUT
    tr = _TRANSFER
    tax = reads("taxes", GOODS, guess=0.2, quantity="taxes", fallback="tr")
    meanings = quantities(net_labour_income="log(inc + tr)")

    earnings = equation("inc = (1 - alpha)*y - tax")
    at_rest = closed_form(inc="(1 - alpha)*y - tax")

    shares = invariant(
        "impact(inc, y) = 1 - alpha; impact(inc, tax) = -1",
        "labour gets its share, and pays all tax",
    )


@frozen
class NominalDebt(Block):
    """The government borrows for one quarter in money, and raises taxes when its debt is high.

    So inflation that was not expected lowers the real rate that its creditors get.
    """

    role = "fiscal"

    r_ss: float = _REAL_RATE
    b_ss: float = parameter(2, "steady-state government debt", typical=(0, 4))
    phi_b: float = parameter(0.1, "response of taxes to debt", "[0, 2]", typical=(0.05, 0.5))

    r = provides("real rate paid on wealth", NET_RATE, guess=0.01, quantity="real_rate_paid")
    b = provides("government debt", GOODS, guess=0.5, quantity="government_debt")
    tax = provides("taxes", GOODS, guess=0.2, quantity="taxes")
    i = reads("policy rate", RATE, guess=0.01, quantity="policy_rate")
    pi = reads("inflation", RATE, guess=0, quantity="inflation")
    g = _SPENDING
    tr = _TRANSFER

    real_return = equation("1 + r = (1 + i(-1))/(1 + pi)")
    budget = equation("b = (1 + r)*b(-1) + g + tr - tax")
    outlays_ss = derived("steady_state(g + tr)", "steady-state spending and transfers")
    rule = equation("tax = outlays_ss + r_ss*b_ss + phi_b*(b(-1) - b_ss)")
    at_rest = closed_form(r="r_ss", b="b_ss", tax="g + tr + r_ss*b_ss")

    deficits = invariant(
        "impact(b, g) = 1; impact(b, tr) = 1; impact(b, b(-1)) = 1 + r_ss - phi_b",
        "spending is borrowed at first, and taxes repay the debt gradually",
    )
    revaluation = invariant(
        "impact(r, pi) < 0; impact(b, pi) = b_ss*impact(r, pi); impact(r, i(-1)) > 0",
        "inflation erodes the debt, whose interest was agreed a quarter earlier",
    )


@frozen
class FixedLabourFirms(Block):
    """Competitive firms make output from capital and a fixed supply of labour.

    Households own the capital, and earn its marginal product minus depreciation.
    """

    alpha: float = parameter(
        0.11, "capital share", "(0, 1)", typical=(0.1, 0.4), quantity="capital_share"
    )
    delta: float = DEPRECIATION
    r_ss: float = _REAL_RATE
    k_ss = derived("alpha/(r_ss + delta)", "steady-state capital", "(0, inf)")

    y = provides("output", GOODS, guess=1, quantity="output")
    r = provides("real rate paid on wealth", NET_RATE, guess=0.01, quantity="real_rate_paid")
    invest = provides("investment", GOODS, guess=1, quantity="investment")
    k = reads("capital", GOODS, guess=3, quantity="capital")
    tfp = reads("log productivity", "pp", guess=0, quantity="technology", fallback=0)
    meanings = quantities(real_rate="log(1 + r(+1))")

    technology = equation("y = exp(tfp)*(k(-1)/k_ss)^alpha")
    marginal_product = equation("r = alpha*y/k(-1) - delta")
    accumulation = equation("invest = k - (1 - delta)*k(-1)")
    at_rest = closed_form(k="k_ss", y="exp(tfp)", r="alpha*y/k - delta", invest="delta*k")

    factor_prices = invariant(
        "impact(y, k(-1)) = steady_state(r) + delta; impact(r, k(-1)) < 0",
        "capital earns its marginal product, which falls as there is more of it",
    )
    productivity = invariant("impact(y, tfp) = steady_state(y)", "technology works at once")
    wear = invariant("long_run(invest, k) = delta", "in the long run, investment replaces wear")
