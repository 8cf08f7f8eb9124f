"""Prices that cost nothing to change, and prices that cost output to change (Rotemberg, 1982)."""

from attrs import frozen

from ..framework import Block, closed_form, equation, invariant, parameter, provides, reads
from .optimising_households import CURVATURE
from .shares import DISCOUNT_FACTOR
from .units import RATE


@frozen
class FlexiblePricing(Block):
    """Every firm resets its price each period, so the markup never moves.

    It fits wherever `CalvoPricing` does. Inflation is whatever keeps real marginal cost constant.
    """

    linear = True
    role = "pricing"

    pi = provides("inflation", RATE, quantity="producer_inflation")
    mc = reads("real marginal cost", own=True, quantity="marginal_cost")

    constant_markup = equation("mc = 0")

    no_trade_off = invariant("mc(+1) = mc", "no path of inflation can move the markup")


@frozen(slots=False)
class PriceAdjustmentCost(Block):
    """Changing prices uses up the share ``phi/2*(pi - pi_ss)^2`` of output."""

    phi: float = parameter(
        50,
        "cost of changing prices",
        "(0, inf)",
        typical=(10, 200),
        quantity="price_adjustment_cost",
    )
    pi_ss: float = parameter(
        1.008,
        "gross inflation rate at which price adjustment has no cost",
        "(0, inf)",
        typical=(1, 1.02),
        quantity="trend_inflation",
    )


@frozen
class RotembergPricing(PriceAdjustmentCost):
    """Firms weigh the cost of changing their price against the profit that a wrong one loses.

    In a model without a marginal cost, output and the disutility of work are taken to be linear in
    hours, so that it is ``c^sigma``.
    """

    role = "pricing"

    sigma: float = CURVATURE
    beta: float = DISCOUNT_FACTOR
    nu: float = parameter(
        0.1,
        "inverse elasticity of demand",
        "(0, 1)",
        typical=(0.05, 0.3),
        quantity="inverse_demand_elasticity",
    )

    pi = provides("gross inflation", RATE, log=True, guess="pi_ss", quantity="producer_inflation")
    c = reads("consumption", guess="(1 - nu)^(1/sigma)", quantity="consumption")
    y = reads("output", guess=1, quantity="output")
    mc = reads("real marginal cost", guess="1 - nu", quantity="marginal_cost", fallback="c^sigma")
    rivalry = reads(
        "elasticity of demand, over its usual `1/nu`",
        guess=1,
        quantity="demand_elasticity",
        optional=True,
    )

    price_setting = equation(
        "1 = rivalry*(1 - mc)/nu"
        " + phi*(pi - pi_ss)*((1 - rivalry/(2*nu))*pi + rivalry*pi_ss/(2*nu))"
        " - phi*beta*(c(+1)/c)^(-sigma)*y(+1)/y*(pi(+1) - pi_ss)*pi(+1)"
    )
    at_rest = closed_form(
        mc="1 - nu/rivalry + phi*(pi - pi_ss)*(nu/rivalry*(1 - beta)*pi - (pi - pi_ss)/2)"
    )

    phillips_curve = invariant(
        "beta*impact(pi, mc) = 1/(nu*phi)*steady_state(mc/(pi*(2*pi - pi_ss)))*impact(pi, pi(+1))",
        "the higher the cost of changing prices, the less costs count against expected inflation",
    )
    scale_free = invariant(
        "impact(pi, y) + impact(pi, y(+1)) = 0", "the size of the firm does not move its price"
    )
    discounting = invariant(
        "impact(pi, pi(+1)) = beta/(1 - steady_state((pi - pi_ss)/(nu*(2*pi - pi_ss))))",
        "expected inflation counts by the discount factor, and by more above the target",
    )
    competition = invariant(
        "impact(pi, rivalry)*steady_state(mc)"
        " = -impact(pi, mc)*steady_state(1 - mc - phi/2*(pi - pi_ss)^2)",
        "more elastic demand cuts the profit margin, and so acts as lower costs do",
    )


@frozen
class RotembergResources(PriceAdjustmentCost):
    """Output goes to households, to changing prices, and by the share ``1 - 1/g`` to government."""

    y = provides("output", log=True, guess=1.2, quantity="output")
    c = reads("consumption", guess=1, quantity="consumption")
    g = reads(
        "output over what government leaves of it",
        guess=1.2,
        quantity="government_wedge",
        fallback=1,
    )
    pi = reads("gross inflation", guess="pi_ss", quantity="inflation")

    clearing = equation("c/y = 1/g - phi/2*(pi - pi_ss)^2")
    at_rest = closed_form(y="c/(1/g - phi/2*(pi - pi_ss)^2)")

    demand = invariant(
        "impact(y, c) = 1; impact(y, g) >= 1", "output moves at least in step with either spending"
    )
    second_order = invariant(
        "impact(y, pi) = phi*(steady_state(pi) - pi_ss)*steady_state(pi*y/c)",
        "starting from `pi_ss`, a little more inflation wastes nothing to first order",
    )
