"""The first-order conditions and the budget of a household that plans for ever, in levels.

Its utility in a period is ``c^(1-sigma)/(1-sigma) - chi*l^(1+phi)/(1+phi)``. Rates are gross.
"""

from attrs import frozen

from ..framework import Block, closed_form, equation, invariant, parameter, provides, reads
from .finance import DEPRECIATION
from .shares import DISCOUNT_FACTOR
from .units import RATE

CURVATURE = parameter(
    1, "inverse elasticity of intertemporal substitution", "(0, inf)", typical=(0.5, 4)
)
TREND_GROWTH = parameter(1, "gross growth of the trend", "(0, inf)", typical=(1, 1.02))


@frozen
class ConsumptionEuler(Block):
    """The household saves until a unit consumed today is worth its return consumed tomorrow.

    With `G` above 1, consumption is divided by a trend that grows by that factor. That takes log
    utility, or utility from consumption relative to the trend.
    """

    sigma: float = CURVATURE
    beta: float = DISCOUNT_FACTOR
    G: float = TREND_GROWTH

    c = provides("consumption", log=True, guess=2.5)
    r = reads("gross real rate, from this period to the next", guess="G/beta")

    euler = equation("c^(-sigma) = beta/G*r*c(+1)^(-sigma)")
    at_rest = closed_form(r="G/beta")

    substitution = invariant("impact(c, r) = -1/sigma", "a higher real rate postpones consumption")
    smoothing = invariant("impact(c, c(+1)) = 1", "good news raises consumption at once, in full")


@frozen
class CapitalArbitrage(Block):
    """A safe bond and capital pay the same in expectation, weighted by marginal utility."""

    sigma: float = CURVATURE
    delta: float = DEPRECIATION

    r = provides("gross real rate", RATE, log=True, guess=1.01)
    h = reads("rental rate of capital", guess="0.01 + delta")
    c = reads("consumption", guess=2.5)

    portfolio = equation("c(+1)^(-sigma)*(h(+1) + 1 - delta - r) = 0")
    at_rest = closed_form(h="r - 1 + delta")

    looks_ahead = invariant(
        "impact(r, h(+1)) = steady_state(h)/steady_state(r)",
        "the real rate follows next period's rental, by the rental's share in the return",
    )
    no_risk_premium = invariant("impact(r, c(+1)) = 0", "to first order, risk has no price")


@frozen
class LabourSupply(Block):
    """The household works until the wage just pays for the disutility of another hour."""

    sigma: float = CURVATURE
    phi: float = parameter(1.5, "inverse Frisch elasticity", "[0, inf)", typical=(0.3, 4))
    chi: float = parameter(1, "weight on the disutility of work", "(0, inf)", typical=(0.5, 20))

    l = provides("hours", log=True, guess=1)
    w = reads("real wage", guess="chi*2.5^sigma")
    c = reads("consumption", guess=2.5)

    supply = equation("w = chi*c^sigma*l^phi")

    frisch = invariant("phi*impact(l, w) = 1", "at given consumption, hours rise with the wage")
    balanced_growth = invariant(
        "impact(l, w) + impact(l, c) = 0",
        "with log utility, hours stay put when the wage and consumption grow together",
        when={"sigma": 1},
    )


@frozen
class HouseholdBudget(Block):
    """The household spends its wages, rentals and profits.

    By Walras' law this follows from the rest of a closed economy, so it determines nothing. Every
    solution is checked against it, which catches a block that loses an income or a use.
    """

    G: float = TREND_GROWTH

    c = reads("consumption", guess=2.5)
    invest = reads("investment", guess=0.5)
    w = reads("real wage", guess=2)
    l = reads("hours", guess=1)
    h = reads("rental rate of capital", guess=0.04)
    k = reads("capital", guess="25*G")
    y = reads("output", guess=3)
    mc = reads("real marginal cost", guess=1)

    walras_law = equation("c + invest = w*l + h*k(-1)/G + (1 - mc)*y", spare=True)

    circular_flow = invariant(
        "y - c - invest = mc*y - w*l - h*k(-1)/G",
        "goods are left unsold by just the costs that are not paid out as wages or rentals",
    )
