"""Money, the price level and the nominal rate, in levels. Rates are gross."""

from attrs import frozen

from ..framework import Block, closed_form, equation, invariant, parameter, provides, reads
from .optimising_households import CURVATURE, HABIT, beyond_habit
from .units import RATE


@frozen
class FisherEquation(Block):
    """Nominal and real bonds pay the same in expectation, weighted by marginal utility."""

    sigma: float = CURVATURE

    R = provides("gross nominal rate", RATE, log=True, guess=1.01, quantity="policy_rate")
    r = reads("gross real rate", guess=1.01, quantity="real_rate")
    pi = reads("gross inflation", guess=1, quantity="inflation")
    c = reads("consumption", guess=2.5, quantity="consumption")

    portfolio = equation("c(+1)^(-sigma)*(R/pi(+1) - r) = 0")
    at_rest = closed_form(R="r*pi")

    fisher_effect = invariant(
        "impact(R, pi(+1)) = 1; impact(R, r) = 1",
        "the nominal rate is the real rate plus expected inflation",
    )
    no_risk_premium = invariant("impact(R, c(+1)) = 0", "to first order, risk has no price")


@frozen
class MoneyDemand(Block):
    """Real balances add ``m^(1-nu)/(1-nu)`` to utility, and cost the interest that they forgo."""

    sigma: float = CURVATURE
    nu: float = parameter(2, "curvature of utility in real balances", "(0, inf)", typical=(1, 10))
    habit: float = HABIT
    money_weight: float = parameter(
        1, "weight of real balances in utility", "(0, inf)", typical=(0.01, 2), optional=True
    )

    m = provides(
        "real balances", log=True, guess="(101*2.5^sigma)^(1/nu)", quantity="real_balances"
    )
    c = reads("consumption", guess=2.5, quantity="consumption")
    R = reads("gross nominal rate", guess=1.01, quantity="policy_rate")

    demand = equation(f"m^nu = money_weight*R/(R - 1)*{beyond_habit()}^sigma")

    liquidity_preference = invariant("impact(m, R) < 0", "a higher rate makes money dearer to hold")
    transactions = invariant(
        "long_run(m, c) = sigma/nu; (1 - habit)*impact(m, c) = sigma/nu",
        "those who spend more hold more",
    )
    interest_elasticity = invariant(
        "nu*impact(m, R) = -1/(steady_state(R) - 1)",
        "money demand is the more elastic, the nearer the net rate is to zero",
    )
    opportunity_cost = invariant(
        "steady_state(money_weight*c^sigma/m^nu) = 1 - 1/steady_state(R)",
        "the last unit held is worth the interest that it forgoes",
        when={"money_weight": 0.5},
    )


@frozen
class MoneyMarket(Block):
    """The price level makes the money stock worth the real balances that are wanted."""

    P = provides("price level", log=True, guess=0.1, quantity="price_level")
    M = reads("money stock", guess=1, quantity="money_stock")
    m = reads("real balances", guess=10, quantity="real_balances")

    clearing = equation("P = M/m")

    quantity_theory = invariant(
        "impact(P, M) = 1; impact(P, m) = -1", "at a given demand, prices move with money"
    )


@frozen
class Inflation(Block):
    """Inflation is the growth of a price level that has no trend."""

    pi = provides("gross inflation", RATE, log=True, guess=1, quantity="inflation")
    P = reads("price level", guess=0.1, own=True, quantity="price_level")

    growth = equation("pi = P/P(-1)")
    at_rest = closed_form(pi=1)

    one_off = invariant(
        "impact(pi, P) = 1; long_run(pi, P) = 0", "a step in prices is inflation for one period"
    )
