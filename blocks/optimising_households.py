"""The first-order conditions and the budget of a household that plans for ever, in levels.

Its utility in a period is ``c^(1-sigma)/(1-sigma) - chi*l^(1+phi)/(1+phi)``, where a habit takes
a share of last period's average consumption from `c`. Rates are gross.
"""

from attrs import frozen

from ..framework import (
    Block,
    closed_form,
    equation,
    invariant,
    parameter,
    provides,
    quantities,
    reads,
)
from .finance import DEPRECIATION, INSTALLATION_SAVING
from .shares import DISCOUNT_FACTOR
from .units import RATE

CURVATURE = parameter(
    1,
    "inverse elasticity of intertemporal substitution",
    "(0, inf)",
    typical=(0.5, 4),
    quantity="risk_aversion",
)
TREND_GROWTH = parameter(
    1, "gross growth of the trend", "(0, inf)", typical=(1, 1.02), quantity="trend_growth"
)
HABIT = parameter(0, "external habit", "[0, 1)", typical=(0, 0.8), quantity="habit", optional=True)
INVERSE_FRISCH = parameter(
    1.5, "inverse Frisch elasticity", "[0, inf)", typical=(0.3, 4), quantity="inverse_frisch"
)
WORK_WEIGHT = parameter(
    1, "weight on the disutility of work", "(0, inf)", typical=(0.5, 20), quantity="work_weight"
)


def beyond_habit(c: str = "c", before: str = "c(-1)") -> str:
    """Consumption as utility counts it, scaled so that a habit leaves the steady state alone."""
    return f"(({c} - habit*{before})/(1 - habit))"


@frozen
class ConsumptionEuler(Block):
    """The household saves until a unit consumed today is worth its return consumed tomorrow.

    With `G` above 1, consumption is divided by a trend that grows by that factor. That takes log
    utility, or utility from consumption relative to the trend.
    """

    role = "household"

    sigma: float = CURVATURE
    beta: float = DISCOUNT_FACTOR
    G: float = TREND_GROWTH
    habit: float = HABIT

    c = provides("consumption", log=True, guess=2.5, quantity="consumption")
    r = reads("gross real rate, from this period to the next", guess="G/beta", quantity="real_rate")
    taste = reads("weight on today's utility", guess=1, quantity="impatience", optional=True)
    meanings = quantities(
        marginal_utility=f"log({beyond_habit()}^(-sigma))", steady_real_rate="G/beta - 1"
    )

    euler = equation(
        f"taste*{beyond_habit()}^(-sigma)"
        f" = beta/G*r*taste(+1)*{beyond_habit('c(+1)', 'c')}^(-sigma)"
    )
    at_rest = closed_form(r="G/beta")

    substitution = invariant(
        "sigma*(1 + habit)*impact(c, r) = habit - 1", "a higher real rate postpones consumption"
    )
    smoothing = invariant(
        "(1 + habit)*impact(c, c(+1)) = 1; impact(c, c(+1)) + impact(c, c(-1)) = 1",
        "good news raises consumption at once, and in full unless a habit holds it back",
    )
    impatience = invariant(
        "impact(c, taste) = -impact(c, r); impact(c, taste) + impact(c, taste(+1)) = 0",
        "more weight on today than on tomorrow brings spending forward, as a lower rate does",
    )


@frozen
class CapitalArbitrage(Block):
    """A safe bond and capital pay the same in expectation, weighted by marginal utility."""

    sigma: float = CURVATURE
    delta: float = DEPRECIATION

    r = provides("gross real rate", RATE, log=True, guess=1.01, quantity="real_rate")
    h = reads("rental rate of capital", guess="0.01 + delta", quantity="rental_rate")
    c = reads("consumption", guess=2.5, quantity="consumption")
    Q = reads("price of capital", guess=1, quantity="capital_price", optional=True)
    s = reads("gross finance premium", guess=1, quantity="finance_premium", optional=True)
    saved = INSTALLATION_SAVING
    meanings = quantities(return_on_capital="log((h + (1 - delta)*Q + saved)/Q(-1))")

    portfolio = equation("c(+1)^(-sigma)*((h(+1) + (1 - delta)*Q(+1) + saved(+1))/Q - r*s) = 0")
    at_rest = closed_form(h="r*s*Q - (1 - delta)*Q - saved")

    looks_ahead = invariant(
        "impact(r, h(+1)) = steady_state(h)/steady_state(r*s)",
        "the real rate follows next period's rental, by the rental's share in the return",
    )
    no_risk_premium = invariant("impact(r, c(+1)) = 0", "to first order, risk has no price")
    capital_gain = invariant(
        "impact(r, Q) = -1; impact(r, Q(+1)) = (1 - delta)/steady_state(r*s)",
        "dear capital yields less, and a gain in price counts on what does not wear out",
    )
    wedge = invariant(
        "impact(r, s) = -1", "of a given return on capital, the premium leaves less for savers"
    )
    installation = invariant(
        "impact(r, saved(+1))*steady_state(h) = impact(r, h(+1))",
        "installation costs saved count as rentals do",
    )


# At `phi = 0` the household supplies any hours at one wage, so an effect on hours has no value.
_FINITE_FRISCH = {"phi": "max(phi, 0.001)"}


@frozen
class LabourSupply(Block):
    """The household works until the wage just pays for the disutility of another hour."""

    role = "wages"

    sigma: float = CURVATURE
    phi: float = INVERSE_FRISCH
    chi: float = WORK_WEIGHT
    habit: float = HABIT

    l = provides("hours", log=True, guess=1, quantity="hours")
    w = reads("real wage", guess="chi*2.5^sigma", quantity="real_wage")
    c = reads("consumption", guess=2.5, quantity="consumption")
    effort = reads(
        "shift in the disutility of work", guess=1, quantity="work_disutility", optional=True
    )

    supply = equation(f"w = chi*effort*{beyond_habit()}^sigma*l^phi")

    frisch = invariant(
        "phi*impact(l, w) = 1",
        "at given consumption, hours rise with the wage",
        when=_FINITE_FRISCH,
    )
    balanced_growth = invariant(
        "long_run(l, w) + long_run(l, c) = 0",
        "with log utility, hours stay put when the wage and consumption grow together",
        when={"sigma": 1, **_FINITE_FRISCH},
    )
    wealth_effect = invariant(
        "(1 - habit)*impact(l, c) = -sigma*impact(l, w)",
        "consumption beyond the habit makes a wage worth less",
        when=_FINITE_FRISCH,
    )
    reluctance = invariant(
        "impact(l, effort) = -impact(l, w)",
        "a greater dislike of work acts as a lower wage does",
        when=_FINITE_FRISCH,
    )
    indivisible_labour = invariant(
        f"w/{beyond_habit()}^sigma = chi*effort",
        "with linear disutility, the wage is worth the same in utility whatever the hours",
        when={"phi": 0},
    )


@frozen
class HouseholdBudget(Block):
    """The household spends its wages, rentals and profits.

    By Walras' law this follows from the rest of a closed economy, so it determines nothing. Every
    solution is checked against it, which catches a block that loses an income or a use.
    """

    G: float = TREND_GROWTH

    c = reads("consumption", guess=2.5, quantity="consumption")
    invest = reads("investment", guess=0.5, quantity="investment")
    w = reads("real wage", guess=2, quantity="real_wage")
    l = reads("hours", guess=1, quantity="hours")
    h = reads("rental rate of capital", guess=0.04, quantity="rental_rate")
    k = reads("capital", guess="25*G", quantity="capital")
    y = reads("output", guess=3, quantity="output")
    mc = reads("real marginal cost", guess=1, quantity="marginal_cost", fallback=1)

    walras_law = equation("c + invest = w*l + h*k(-1)/G + (1 - mc)*y", spare=True)

    circular_flow = invariant(
        "y - c - invest = mc*y - w*l - h*k(-1)/G",
        "goods are left unsold by just the costs that are not paid out as wages or rentals",
    )


@frozen
class AllConsumed(Block):
    """Households consume all output, as there is no capital, no government and no trade."""

    y = provides("output", log=True, guess=1, quantity="output")
    c = reads("consumption", guess=1, quantity="consumption")

    clearing = equation("y = c")

    no_other_use = invariant("y/c = 1; impact(y, c) = 1", "output moves in step with consumption")
