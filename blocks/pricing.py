"""How firms set prices when they cannot do so every period (Calvo, 1983)."""

from attrs import frozen

from ..framework import (
    Block,
    closed_form,
    derived,
    equation,
    innovation,
    invariant,
    parameter,
    provides,
    reads,
    requires,
)
from .optimising_households import CURVATURE
from .shares import DISCOUNT_FACTOR
from .units import RATE

STICKINESS = parameter(
    0.75, "probability that a price is not reset", "(0, 1)", own=True, quantity="price_stickiness"
)


@frozen
class CalvoPricing(Block):
    """The hybrid New Keynesian Phillips curve: some firms reset their price, the rest index it."""

    linear = True
    role = "pricing"

    beta: float = DISCOUNT_FACTOR
    xi: float = parameter(
        0.75,
        "probability that a price is not reset",
        "(0, 1)",
        own=True,
        quantity="price_stickiness",
    )
    ind: float = parameter(
        0.5,
        "indexation to past inflation",
        "[0, 1]",
        typical=(0, 0.9),
        own=True,
        quantity="price_indexation",
    )
    slope = derived("(1 - xi)*(1 - beta*xi)/xi", "slope of the Phillips curve", "(0, inf)")

    pi = provides("inflation", RATE, quantity="producer_inflation")
    mc = reads("real marginal cost", own=True, quantity="marginal_cost")
    eps_pi = innovation(0.004, "cost-push shock", quantity="cost_push_shock")

    phillips_curve = equation(
        "(1 + beta*ind)*pi = beta*pi(+1) + ind*pi(-1) + slope*mc + (1 + beta*ind)*eps_pi"
    )

    signs = invariant(
        "impact(pi, mc) > 0; impact(pi, pi(+1)) > 0; impact(pi, pi(-1)) >= 0",
        "inflation rises with costs, with expected inflation and with its own past",
    )
    indexation = invariant(
        "pi - ind*pi(-1) = beta*(pi(+1) - ind*pi) + slope*mc + (1 + beta*ind)*eps_pi",
        "only inflation beyond indexation depends on costs",
    )
    vertical = invariant(
        "impact(pi, pi(+1)) + impact(pi, pi(-1)) = 1",
        "with full indexation there is no long-run trade-off",
        when={"ind": 1},
    )


@frozen
class KimballPricing(CalvoPricing):
    """Calvo pricing where demand for a good grows more elastic as its price rises."""

    markup: float = parameter(1.6, "gross price markup", "[1, inf)", typical=(1.1, 1.7))
    curvature: float = parameter(
        10, "curvature of the Kimball aggregator", "[0, inf)", typical=(0, 20)
    )
    slope = derived(
        "(1 - xi)*(1 - beta*xi)/(xi*(1 + (markup - 1)*curvature))",
        "slope of the Phillips curve",
        "(0, inf)",
    )

    flatter = invariant("slope <= (1 - xi)*(1 - beta*xi)/xi", "firms keep close to each other")


@frozen
class PredeterminedPricing(Block):
    """Calvo pricing in which a new price takes effect only in the next period."""

    linear = True
    role = "pricing"

    beta: float = DISCOUNT_FACTOR
    xi: float = STICKINESS
    slope = derived("(1 - xi)*(1 - beta*xi)/xi", "slope of the Phillips curve", "(0, inf)")

    pi = provides("inflation", RATE, quantity="producer_inflation")
    pi_next = provides("inflation that is set for the next period", RATE)
    mc = reads("real marginal cost", own=True, quantity="marginal_cost")

    phillips_curve = equation("pi_next = slope*mc(+1) + beta*pi_next(+1)")
    delay = equation("pi = pi_next(-1)")

    sluggish = invariant(
        "impact(pi, mc) = 0; impact(pi, pi_next(-1)) = 1", "no news moves today's inflation"
    )
    outlook = invariant(
        "impact(pi_next, mc(+1)) = slope; impact(pi_next, pi_next(+1)) = beta",
        "firms price for the costs that they expect",
    )


@frozen
class CalvoPricingInLevels(Block):
    """The firms' own conditions, with the dispersion of prices.

    A firm's capital is fixed, and no price is indexed. Around zero inflation, this is
    `FixedCapitalPricing` to first order. Trend inflation makes the dispersion count.
    """

    role = "pricing"

    sigma: float = CURVATURE
    beta: float = DISCOUNT_FACTOR
    xi: float = STICKINESS
    alpha: float = parameter(
        0.25, "capital share", "[0, 1)", typical=(0, 0.4), quantity="capital_share"
    )
    theta: float = parameter(
        9,
        "elasticity between varieties of goods",
        "(1, inf)",
        typical=(3, 11),
        quantity="variety_elasticity",
    )
    pi_ss: float = parameter(
        1,
        "gross trend inflation",
        "(0, inf)",
        typical=(1, 1.002),
        quantity="trend_inflation",
        optional=True,
    )
    bounded = requires(
        "xi*pi_ss^(theta/(1 - alpha)) < 1", "trend inflation leaves the dispersion of prices finite"
    )
    reset_bar = derived(
        "((1 - xi*pi_ss^(theta - 1))/(1 - xi))^(1/(1 - theta))",
        "new prices over the average, in the steady state",
    )
    mc_bar = derived(
        "(1 - 1/theta)*reset_bar^(1 + theta*alpha/(1 - alpha))"
        "*(1 - beta*xi*pi_ss^(theta/(1 - alpha)))/(1 - beta*xi*pi_ss^(theta - 1))",
        "steady-state real marginal cost",
    )
    spread_bar = derived(
        "(1 - xi)*reset_bar^(-theta/(1 - alpha))/(1 - xi*pi_ss^(theta/(1 - alpha)))",
        "steady-state dispersion of prices",
    )

    pi = provides("gross inflation", RATE, log=True, guess=1, quantity="producer_inflation")
    reset = provides("new prices over the average", log=True, guess=1)
    spread = provides("dispersion of prices", log=True, guess=1, quantity="price_dispersion")
    costs = provides("present value of costs", log=True, guess="(1 - 1/theta)/(1 - beta*xi)")
    sales = provides("present value of sales", log=True, guess="1/(1 - beta*xi)")
    mc = reads("real marginal cost", guess="1 - 1/theta", own=True, quantity="marginal_cost")
    c = reads("consumption", guess=1, quantity="consumption")
    mu = reads(
        "marginal utility of consumption",
        guess=1,
        quantity="marginal_utility",
        fallback="c^(-sigma)",
    )
    y = reads("output", guess=1, quantity="output")
    taste = reads("weight on today's utility", guess=1, quantity="impatience", optional=True)

    price_index = equation("1 = xi*pi^(theta - 1) + (1 - xi)*reset^(1 - theta)")
    best_price = equation("reset^(1 + theta*alpha/(1 - alpha)) = theta/(theta - 1)*costs/sales")
    expected_costs = equation(
        "costs = taste*mu*y*mc + beta*xi*pi(+1)^(theta/(1 - alpha))*costs(+1)"
    )
    expected_sales = equation("sales = taste*mu*y + beta*xi*pi(+1)^(theta - 1)*sales(+1)")
    dispersion = equation(
        "spread = (1 - xi)*reset^(-theta/(1 - alpha)) + xi*pi^(theta/(1 - alpha))*spread(-1)"
    )
    at_rest = closed_form(
        pi="pi_ss",
        reset="reset_bar",
        spread="spread_bar",
        mc="mc_bar",
        sales="taste*mu*y/(1 - beta*xi*pi^(theta - 1))",
        costs="taste*mu*y*mc/(1 - beta*xi*pi^(theta/(1 - alpha)))",
    )

    phillips_curve = invariant(
        "impact(pi, mc) = (1 - xi)*(1 - beta*xi)/xi*(1 - alpha)/(1 - alpha + alpha*theta)",
        "costs move inflation by the slope of the linear Phillips curve",
        when={"pi_ss": 1},
    )
    second_order = invariant(
        "impact(spread, mc) = 0",
        "around zero inflation, dispersion is of second order",
        when={"pi_ss": 1},
    )
    first_order = invariant(
        "(pi_ss - 1)*impact(spread, mc) >= 0; (pi_ss - 1)*(steady_state(reset) - 1) >= 0",
        "with trend inflation old prices fall behind, and more inflation disperses them further",
    )
    linear_curve = invariant(
        "log(pi) = beta*log(pi(+1)) + (1 - xi)*(1 - beta*xi)/xi*(1 - alpha)/(1 - alpha +"
        " alpha*theta)*log(mc/steady_state(mc))",
        "to first order the firms' conditions are the New Keynesian Phillips curve",
        when={"pi_ss": 1},
    )
    inherited_dispersion = invariant(
        "impact(spread, spread(-1)) = xi*pi_ss^(theta/(1 - alpha))",
        "dispersion fades as prices are reset",
    )
    discounting = invariant(
        "impact(pi, taste) = 0; impact(sales, taste) = 1 - beta*xi",
        "the weight on today's utility values costs and sales alike, and so moves no price",
        when={"pi_ss": 1},
    )
    horizon = invariant(
        "impact(sales, y) = 1 - beta*xi; impact(sales, mu) = impact(sales, y)",
        "today's sales, valued at marginal utility, are the share `1 - beta*xi` of all expected",
        when={"pi_ss": 1},
    )
