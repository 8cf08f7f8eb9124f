"""A small economy that makes one good and imports another: prices, trade and foreign assets.

In the steady state trade is balanced, and net foreign assets are zero.
"""

from attrs import frozen

from ..framework import Block, equation, invariant, parameter, provides, quantities, reads
from .shares import DISCOUNT_FACTOR
from .units import RATE

_OPENNESS = parameter(0.3, "share of imports in consumption", "(0, 1)", typical=(0.1, 0.6))


@frozen
class ImportPrices(Block):
    """Imports cost their world price times the exchange rate, and are part of the CPI."""

    linear = True

    openness: float = _OPENNESS

    qx = provides("foreign over home prices, in one currency", quantity="terms_of_trade")
    pi_c = provides("CPI inflation", RATE, quantity="inflation")
    pi = reads("inflation of home goods", RATE, quantity="producer_inflation")
    pi_star = reads("foreign inflation", RATE, quantity="foreign_inflation", fallback=0)
    de = reads("nominal depreciation", RATE, quantity="currency_depreciation")
    meanings = quantities(producer_price="-openness*qx", real_exchange_rate="(1 - openness)*qx")

    relative_price = equation("qx = qx(-1) + de + pi_star - pi")
    cpi = equation("pi_c = (1 - openness)*pi + openness*(de + pi_star)")

    wedge = invariant(
        "pi_c - pi = openness*(qx - qx(-1))", "the CPI outruns home prices as imports get dearer"
    )
    neutrality = invariant(
        "impact(qx, pi) + impact(qx, de) = 0; impact(pi_c, pi) + impact(pi_c, de) = 1",
        "home inflation matched by depreciation moves no relative price",
    )


@frozen
class TradeBalance(Block):
    """Consumers choose between home goods and imports. The rest of GDP goes abroad."""

    linear = True

    openness: float = _OPENNESS
    subs_m: float = parameter(
        1.5, "elasticity between home goods and imports", "[0, inf)", typical=(0.5, 3)
    )

    gdp = provides("GDP", quantity="output")
    m = provides("imports", quantity="imports")
    tb = provides("trade balance", "% of GDP", quantity="trade_balance")
    c = reads("consumption", quantity="consumption")
    x = reads("exports", quantity="exports")
    qx = reads("foreign over home prices, in one currency", quantity="terms_of_trade")

    imports = equation("m = c - subs_m*(1 - openness)*qx")
    output = equation("gdp = c + openness*(x - m)")
    balance = equation("tb = openness*(x - m - qx)")

    absorption = invariant(
        "tb = gdp - openness*qx - c", "the surplus is income at consumer prices, minus spending"
    )
    switching = invariant(
        "impact(m, qx) <= 0; impact(gdp, qx) >= 0", "dearer imports turn demand to home goods"
    )
    import_demand = invariant(
        "impact(m, c) = 1; impact(m, qx) = -subs_m*(1 - openness)",
        "imports move with spending, and against their price relative to the CPI",
    )


@frozen
class DebtElasticPremium(Block):
    """Trade surpluses build up foreign assets, and the country premium rises with its debt.

    The premium brings debt back after a shock, as in Schmitt-Grohé and Uribe (2003).
    """

    linear = True

    beta: float = DISCOUNT_FACTOR
    prem_slope: float = parameter(
        0.01, "response of the country premium to foreign debt", "[0, inf)", typical=(0.001, 0.05)
    )

    nfa = provides("net foreign assets", "% of a quarter's GDP")
    prem = provides("country premium", RATE, quantity="country_premium")
    tb = reads("trade balance", "% of GDP", quantity="trade_balance")

    current_account = equation("nfa = nfa(-1)/beta + tb")
    premium = equation("prem = -prem_slope*nfa")

    deficits_cost = invariant(
        "impact(nfa, tb) = 1; impact(prem, tb) <= 0", "a deficit adds to debt, and to the premium"
    )
    interest = invariant("impact(nfa, nfa(-1)) >= 1", "debt that is not serviced does not shrink")
    elasticity = invariant(
        "impact(prem, tb) = -prem_slope",
        "each unit borrowed raises the premium at once by `prem_slope`",
    )
