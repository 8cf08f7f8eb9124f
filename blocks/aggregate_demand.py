"""Spending that follows the real rate."""

from attrs import frozen

from ..framework import (
    Block,
    derived,
    equation,
    innovation,
    invariant,
    parameter,
    provides,
    quantities,
    reads,
)
from .finance import BOND_PREMIUM
from .optimising_households import CURVATURE, TREND_GROWTH
from .units import RATE

_TASTE = reads("weight on today's utility", quantity="impatience", optional=True)


@frozen
class ISCurve(Block):
    """The linear Euler equation, with an external habit: a high real rate postpones spending.

    It is `ConsumptionEuler` to first order, with a shock. Its variable is consumption. That is also
    output, unless another block provides output.
    """

    linear = True
    role = "household"

    sigma: float = CURVATURE
    habit: float = parameter(
        0, "external habit", "[0, 1)", typical=(0, 0.8), own=True, quantity="habit"
    )

    gdp = provides("output gap", quantity="consumption")
    i = reads("policy rate", RATE, quantity="policy_rate")
    pi_c = reads("CPI inflation", RATE, quantity="inflation")
    taste = _TASTE
    eps_demand = innovation(0.005, "demand shock", quantity="demand_shock")
    meanings = quantities(output="gdp", marginal_utility="-sigma/(1 - habit)*(gdp - habit*gdp(-1))")

    euler = equation(
        "(1 + habit)*gdp = gdp(+1) + habit*gdp(-1) "
        "- (1 - habit)/sigma*(i - pi_c(+1) + taste(+1) - taste) + (1 + habit)*eps_demand"
    )

    real_rate = invariant(
        "impact(gdp, i) < 0; impact(gdp, i) + impact(gdp, pi_c(+1)) = 0",
        "spending falls with the real rate, and with no other",
    )
    smoothing = invariant(
        "impact(gdp, gdp(+1)) + impact(gdp, gdp(-1)) = 1",
        "at a neutral real rate, it is an average of its past and its expected future",
    )
    substitution = invariant(
        "sigma*((gdp(+1) - habit*gdp) - (gdp - habit*gdp(-1)) + (1 + habit)*eps_demand) = (1 -"
        " habit)*(i - pi_c(+1) + taste(+1) - taste)",
        "but for the shock, spending beyond the habit grows with the real rate, by `1/sigma`",
    )
    shock = invariant("impact(gdp, eps_demand) = 1", "a shock moves spending one for one")


@frozen
class NonSeparableHousehold(Block):
    """The Euler equation with a habit, where work raises the marginal utility of consumption.

    The habit is a share of last period's consumption, which trend growth makes count for less.
    """

    linear = True
    role = "household"

    sigma: float = CURVATURE
    habit: float = parameter(
        0.7, "external habit", "[0, 1)", typical=(0, 0.8), own=True, quantity="habit"
    )
    wage_ratio: float = parameter(
        0.8, "labour income before its markup, over consumption", "(0, inf)", typical=(0.5, 1)
    )
    G: float = TREND_GROWTH
    h_bar = derived("habit/G", "external habit, adjusted for trend growth", "[0, 1)")

    c = provides("consumption", quantity="consumption")
    l = reads("hours", quantity="hours")
    r = reads("real rate", RATE, quantity="real_rate")
    b = BOND_PREMIUM
    taste = _TASTE
    meanings = quantities(marginal_utility="-(c - h_bar*c(-1))/(1 - h_bar)")

    euler = equation(
        "(1 + h_bar)*c = c(+1) + h_bar*c(-1) + (sigma - 1)*wage_ratio/sigma*(l - l(+1))"
        " - (1 - h_bar)/sigma*(r + b + taste(+1) - taste)"
    )

    real_rate = invariant(
        "impact(c, r) < 0; impact(c, b) = impact(c, r)",
        "a higher return on bonds postpones spending",
    )
    smoothing = invariant(
        "impact(c, c(+1)) + impact(c, c(-1)) = 1; impact(c, l) + impact(c, l(+1)) = 0",
        "with steady hours and a neutral rate, consumption averages its past and its future",
    )
    separable = invariant(
        "impact(c, l) = 0", "with log utility, hours do not matter", when={"sigma": 1}
    )
    substitution = invariant(
        "sigma*((c(+1) - h_bar*c) - (c - h_bar*c(-1))) = (1 - h_bar)*(r + b + taste(+1) - taste)"
        " + (sigma - 1)*wage_ratio*(l(+1) - l)",
        "consumption beyond the habit grows with the return on bonds, and with hours",
    )
