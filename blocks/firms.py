"""Firms that rent capital and hire labour, and the market for their goods, in levels.

With `G` above 1, all quantities but hours are divided by a trend that grows by that factor.
"""

from attrs import frozen

from ..framework import Block, equation, invariant, parameter, provides, reads
from .optimising_households import TREND_GROWTH

_CAPITAL_SHARE = parameter(
    0.36, "capital share", "[0, 1)", typical=(0.2, 0.5), quantity="capital_share"
)
_MARGINAL_COST = reads(
    "real marginal cost; 1 under perfect competition",
    guess=1,
    own=True,
    quantity="marginal_cost",
    fallback=1,
)
_FIXED_COST = parameter(
    0, "fixed cost over output", "[0, inf)", typical=(0, 0.6), quantity="fixed_cost", optional=True
)
_HOUSEHOLD_WEIGHT = parameter(
    1,
    "households' share of labour, against entrepreneurs'",
    "(0, 1]",
    typical=(0.9, 1),
    quantity="household_labour_weight",
    optional=True,
)
_UTILISATION = reads("utilisation of capital", guess=1, quantity="utilisation", optional=True)
_PRODUCER_PRICE = reads(
    "price of output over the CPI", guess=1, quantity="producer_price", optional=True
)
_GROSS_OUTPUT = "(y + fixed*steady_state(y))"


@frozen
class CobbDouglas(Block):
    """Output comes from today's hours and the capital that was in place last period."""

    alpha: float = _CAPITAL_SHARE
    G: float = TREND_GROWTH
    fixed: float = _FIXED_COST
    omega: float = _HOUSEHOLD_WEIGHT

    y = provides("output", log=True, guess=3, quantity="output")
    A = reads("technology", guess=1, own=True, quantity="technology", fallback=1)
    k = reads("capital", guess="G*3^(1/alpha)", own=True, quantity="capital", fallback=1)
    l = reads("hours", guess=1, own=True, quantity="hours")
    u = _UTILISATION
    spread = reads("dispersion of prices", guess=1, quantity="price_dispersion", optional=True)

    technology = equation(f"{_GROSS_OUTPUT} = A*(u*k(-1)/G)^alpha*(l^omega/spread)^(1 - alpha)")

    constant_returns = invariant(
        "long_run(y, k) + long_run(y, l) = 1",
        "twice the inputs make twice the output",
        when={"fixed": 0, "omega": 1},
    )
    time_to_build = invariant(
        "impact(y, k(-1)) = alpha*impact(y, A); impact(y, A) = 1 + fixed",
        "capital works from the period after it is built, and technology at once",
    )
    services = invariant(
        "impact(y, u) = impact(y, k(-1))", "harder use of capital yields what more capital does"
    )
    labour = invariant(
        "impact(y, l) = (1 - alpha)*omega*impact(y, A)", "today's hours count by their share"
    )
    misallocation = invariant(
        "impact(y, spread) = -(1 - alpha)*impact(y, A)", "dispersed prices waste labour"
    )


@frozen
class CapitalDemand(Block):
    """A Cobb-Douglas firm rents capital until its rental is the cost that one more unit saves."""

    alpha: float = _CAPITAL_SHARE
    G: float = TREND_GROWTH
    fixed: float = _FIXED_COST

    h = provides("rental rate of capital", log=True, guess=0.04, quantity="rental_rate")
    y = reads("output", guess=3, own=True, quantity="output")
    k = reads("capital", guess="75*alpha*G", own=True, quantity="capital")
    mc = _MARGINAL_COST
    u = _UTILISATION
    p = _PRODUCER_PRICE

    demand = equation(f"h = alpha*mc*p*{_GROSS_OUTPUT}/(u*k(-1)/G)")

    constant_share = invariant(
        "(1 + fixed)*impact(h, y) = 1; impact(h, k(-1)) = -1",
        "capital's share of output does not vary",
    )
    markup = invariant("impact(h, mc) = 1", "a higher markup comes out of the rental")
    own_price = invariant(
        "impact(h, p) = 1", "the rental is paid out of what the firm's goods fetch"
    )
    services = invariant(
        "impact(h, u) = impact(h, k(-1))",
        "firms rent the services of capital, whether from more of it or from harder use",
    )


@frozen
class LabourDemand(Block):
    """A Cobb-Douglas firm hires until the wage is the cost that one more hour saves."""

    alpha: float = _CAPITAL_SHARE
    fixed: float = _FIXED_COST
    omega: float = _HOUSEHOLD_WEIGHT

    w = provides("real wage", log=True, guess=2, quantity="real_wage")
    y = reads("output", guess="2/(1 - alpha)", own=True, quantity="output")
    l = reads("hours", guess=1, own=True, quantity="hours")
    mc = _MARGINAL_COST
    p = _PRODUCER_PRICE
    spread = reads("dispersion of prices", guess=1, quantity="price_dispersion", optional=True)
    payroll = reads("gross payroll tax", guess=1, quantity="payroll_tax", optional=True)

    demand = equation(f"w = (1 - alpha)*omega*mc*p*spread*{_GROSS_OUTPUT}/(payroll*l)")

    constant_share = invariant(
        "(1 + fixed)*impact(w, y) = 1; impact(w, l) = -1", "labour's share of output does not vary"
    )
    markup = invariant("impact(w, mc) = 1", "a higher markup comes out of the wage")
    product_wage = invariant(
        "impact(w, p) = 1", "firms compare the wage with their own price, not with the CPI"
    )
    misallocation = invariant(
        "impact(w, spread) = 1", "dispersed prices take more hours for the same output"
    )
    incidence = invariant("impact(w, payroll) = -1", "firms count the wage with the tax on it")


@frozen
class GoodsMarket(Block):
    """In a closed economy without government, the output that is not consumed is invested."""

    invest = provides("investment", log=True, guess=0.5, quantity="investment")
    y = reads("output", guess=3, quantity="output")
    c = reads("consumption", guess=2.5, quantity="consumption")

    clearing = equation("y = c + invest")

    in_proportion = invariant(
        "impact(invest, y) + impact(invest, c) = 1", "at a given saving rate it moves with output"
    )
    volatile = invariant(
        "impact(invest, y) > 1", "at given consumption, investment moves more than output"
    )
    crowding_out = invariant(
        "impact(invest, c) = -steady_state(c/invest); steady_state(y - c) = steady_state(invest)",
        "at given output, a unit consumed is a unit not invested",
    )
