"""The government's budget, and the uses of a closed economy's output."""

from __future__ import annotations

from attrs import frozen

from ..framework import Block, derived, equation, invariant, parameter, provides, quantities, reads
from .shares import DISCOUNT_FACTOR

_SPENDING = reads("government spending", "% of GDP", quantity="spending_to_output", fallback=0)


@frozen
class ResourceConstraint(Block):
    """Output is consumed, invested or bought by government. A use that the model lacks drops out.

    Give the share of each use that the model has. Unless a fiscal block says otherwise, taxes pay
    for the spending at once.
    """

    linear = True

    i_share: float = parameter(
        0, "investment over GDP", "[0, 1)", typical=(0.1, 0.25), quantity="investment_share"
    )
    g_share: float = parameter(
        0,
        "government spending over GDP",
        "[0, 1)",
        typical=(0.1, 0.25),
        quantity="government_share",
    )
    e_share: float = parameter(
        0, "entrepreneurs' consumption over GDP", "[0, 1)", typical=(0, 0.1), optional=True
    )
    c_share = derived("1 - i_share - g_share - e_share", "consumption over GDP", "(0, 1]")

    y = provides("output", quantity="output")
    c = reads("consumption", quantity="consumption")
    invest = reads("investment", quantity="investment", fallback=0)
    g = _SPENDING
    nw = reads(
        "entrepreneurs' net worth, of which they consume a part",
        quantity="net_worth",
        optional=True,
    )
    wear = reads(
        "cost of using capital harder", "% of GDP", quantity="utilisation_cost", optional=True
    )
    meanings = quantities(taxes="g", tax_share="g_share")

    clearing = equation("y = c_share*c + i_share*invest + e_share*nw + g + wear")

    shares = invariant(
        "impact(y, c) + impact(y, invest) + impact(y, nw) = 1 - g_share;"
        "impact(y, invest) = i_share",
        "each use counts by its share",
    )
    purchases = invariant(
        "impact(y, g) = 1; impact(y, wear) = 1", "what is measured against GDP counts in full"
    )


@frozen
class FiscalRule(Block):
    """Taxes respond to debt and spending, and deficits are borrowed. Steady-state debt is zero."""

    linear = True
    role = "fiscal"

    beta: float = DISCOUNT_FACTOR
    tax_debt: float = parameter(0.33, "response of taxes to debt", "[0, 1]", typical=(0.1, 0.6))
    tax_spending: float = parameter(0.1, "response of taxes to spending", "[0, 1]")

    t = provides("taxes", "% of GDP", quantity="taxes")
    debt = provides(
        "government debt, with its interest", "% of a quarter's GDP", quantity="government_debt"
    )
    g = _SPENDING

    rule = equation("t = tax_debt*debt(-1) + tax_spending*g")
    budget = equation("beta*debt = debt(-1) + g - t")

    responses = invariant(
        "impact(t, debt(-1)) = tax_debt; impact(t, g) = tax_spending",
        "taxes follow last period's debt and today's spending",
    )
    borrowing = invariant(
        "beta*impact(debt, g) = 1 - tax_spending; beta*impact(debt, debt(-1)) = 1 - tax_debt",
        "what taxes do not cover is borrowed, at interest",
    )
