"""Spending that follows the real rate."""

from attrs import frozen

from ..framework import Block, equation, innovation, invariant, parameter, provides, reads
from .optimising_households import CURVATURE
from .units import RATE


@frozen
class ISCurve(Block):
    """The linear Euler equation, with an external habit: a high real rate postpones spending.

    In an economy where not all output is consumed at home, rename `gdp` to consumption.
    """

    linear = True

    sigma: float = CURVATURE
    habit: float = parameter(0, "external habit", "[0, 1)", typical=(0, 0.8), own=True)

    gdp = provides("output gap")
    i = reads("policy rate", RATE)
    pi_c = reads("CPI inflation", RATE)
    eps_demand = innovation(0.005, "demand shock")

    euler = equation(
        "(1 + habit)*gdp = gdp(+1) + habit*gdp(-1) - (1 - habit)/sigma*(i - pi_c(+1))"
        " + (1 + habit)*eps_demand"
    )

    real_rate = invariant(
        "impact(gdp, i) < 0; impact(gdp, i) + impact(gdp, pi_c(+1)) = 0",
        "spending falls with the real rate, and with no other",
    )
    smoothing = invariant(
        "impact(gdp, gdp(+1)) + impact(gdp, gdp(-1)) = 1",
        "at a neutral real rate, it is an average of its past and its expected future",
    )
