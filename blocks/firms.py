"""Firms that rent capital and hire labour, and the market for their goods, in levels.

With `G` above 1, all quantities but hours are divided by a trend that grows by that factor.
"""

from attrs import frozen

from ..framework import Block, equation, invariant, parameter, provides, reads
from .optimising_households import TREND_GROWTH

_CAPITAL_SHARE = parameter(0.36, "capital share", "(0, 1)", typical=(0.2, 0.5))
_MARGINAL_COST = reads("real marginal cost; 1 under perfect competition", guess=1, own=True)


@frozen
class CobbDouglas(Block):
    """Output comes from today's hours and the capital that was in place last period."""

    alpha: float = _CAPITAL_SHARE
    G: float = TREND_GROWTH

    y = provides("output", log=True, guess=3)
    A = reads("technology", guess=1, own=True)
    k = reads("capital", guess="G*3^(1/alpha)", own=True)
    l = reads("hours", guess=1, own=True)

    technology = equation("y = A*(k(-1)/G)^alpha*l^(1 - alpha)")

    constant_returns = invariant(
        "long_run(y, k) + long_run(y, l) = 1", "twice the inputs make twice the output"
    )
    time_to_build = invariant(
        "impact(y, k(-1)) = alpha; impact(y, A) = 1",
        "capital works from the period after it is built, and technology at once",
    )


@frozen
class CapitalDemand(Block):
    """A Cobb-Douglas firm rents capital until its rental is the cost that one more unit saves."""

    alpha: float = _CAPITAL_SHARE
    G: float = TREND_GROWTH

    h = provides("rental rate of capital", log=True, guess=0.04)
    y = reads("output", guess=3, own=True)
    k = reads("capital", guess="75*alpha*G", own=True)
    mc = _MARGINAL_COST

    demand = equation("h = alpha*mc*y/(k(-1)/G)")

    constant_share = invariant(
        "impact(h, y) = 1; impact(h, k(-1)) = -1", "capital's share of output does not vary"
    )
    markup = invariant("impact(h, mc) = 1", "a higher markup comes out of the rental")


@frozen
class LabourDemand(Block):
    """A Cobb-Douglas firm hires until the wage is the cost that one more hour saves."""

    alpha: float = _CAPITAL_SHARE

    w = provides("real wage", log=True, guess=2)
    y = reads("output", guess="2/(1 - alpha)", own=True)
    l = reads("hours", guess=1, own=True)
    mc = _MARGINAL_COST

    demand = equation("w = (1 - alpha)*mc*y/l")

    constant_share = invariant(
        "impact(w, y) = 1; impact(w, l) = -1", "labour's share of output does not vary"
    )
    markup = invariant("impact(w, mc) = 1", "a higher markup comes out of the wage")


@frozen
class GoodsMarket(Block):
    """In a closed economy without government, the output that is not consumed is invested."""

    invest = provides("investment", log=True, guess=0.5)
    y = reads("output", guess=3)
    c = reads("consumption", guess=2.5)

    clearing = equation("y = c + invest")

    in_proportion = invariant(
        "impact(invest, y) + impact(invest, c) = 1", "at a given saving rate it moves with output"
    )
    volatile = invariant(
        "impact(invest, y) > 1", "at given consumption, investment moves more than output"
    )
