"""A model's variables in the units in which data are published."""

from attrs import frozen

from ..framework import Block, closed_form, equation, invariant, provides, reads
from .optimising_households import TREND_GROWTH


@frozen
class ObservedRates(Block):
    """Output growth, inflation and the nominal rate in percent, from a quarterly model in levels.

    Output is divided by the level of technology, which grows by the factor ``G*z``.
    """

    G: float = TREND_GROWTH

    YGR = provides("output growth", "percent a quarter", guess="100*log(G)")
    INFL = provides("inflation", "percent a year", guess=0)
    INT = provides("nominal rate", "percent a year", guess=0)
    y = reads("output", guess=1, quantity="output")
    z = reads(
        "gross growth of technology, over its trend",
        guess=1,
        quantity="technology_growth",
        fallback=1,
    )
    pi = reads("gross inflation", guess=1, quantity="inflation")
    R = reads("gross nominal rate", guess=1, quantity="policy_rate")

    growth = equation("YGR = 100*log(G*z*y/y(-1))")
    inflation = equation("INFL = 400*log(pi)")
    interest = equation("INT = 400*log(R)")
    at_rest = closed_form(YGR="100*log(G*z)", INFL="400*log(pi)", INT="400*log(R)")

    lasting_growth = invariant(
        "long_run(YGR, y) = 0; long_run(YGR, z) = 100", "only technology makes output grow for ever"
    )
    annualised = invariant(
        "impact(INFL, pi) = 400; impact(INT, R) = 400", "1% a quarter is 4 points a year"
    )
    quarterly = invariant(
        "impact(YGR, y) = 100; impact(YGR, z) = 100", "growth is this quarter's, in percent"
    )
