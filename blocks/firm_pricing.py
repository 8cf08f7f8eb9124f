"""Calvo pricing when a firm cannot rent capital, so that its own price moves its marginal cost.

Both blocks fit wherever `CalvoPricing` does.
"""

from attrs import frozen

from ..framework import Block, derived, equation, innovation, invariant, parameter, provides, reads
from .finance import DEPRECIATION
from .pricing import CalvoPricing
from .shares import DISCOUNT_FACTOR
from .units import RATE

CAPITAL_ELASTICITY = parameter(
    0.2083,
    "capital elasticity of gross output",
    "(0, 1)",
    typical=(0.15, 0.3),
    quantity="capital_share",
)
ADJUSTMENT_COST = parameter(
    3,
    "cost of changing capital",
    "[0, inf)",
    typical=(0.5, 10),
    own=True,
    quantity="capital_adjustment_cost",
)
ALPHA_BAR = derived("1/(1 - alpha)", "elasticity of variable inputs to output")
ALPHA_HAT = derived("alpha/(1 - alpha)", "elasticity of marginal cost to output")
RENTAL_SHARE = derived("1 - beta*(1 - delta)", "share of next period's rental in capital's value")
_VARIETIES = parameter(
    6,
    "elasticity between varieties of goods",
    "(0, inf)",
    typical=(3, 11),
    quantity="variety_elasticity",
)


@frozen
class FirmSpecificPricing(Block):
    """The Phillips curve of firms that own their capital and pay to change it (Woodford, 2003).

    A firm that raises its price sells less and then invests less. Both move its marginal cost, so
    the curve is flatter than `CalvoPricing` and looks two periods ahead. `bracket_fix = 0` brings
    back the misplaced bracket on which the tables of Világi (2004) rest.
    """

    linear = True
    role = "pricing"

    beta: float = DISCOUNT_FACTOR
    delta: float = DEPRECIATION
    alpha: float = CAPITAL_ELASTICITY
    theta: float = _VARIETIES
    adj: float = ADJUSTMENT_COST
    xi: float = parameter(
        0.787,
        "probability that a price is not reset; for 0, swap in `FlexiblePricing`",
        "(0, 1)",
        typical=(0.4, 0.9),
        own=True,
        quantity="price_stickiness",
    )
    ind: float = parameter(
        0.365,
        "indexation to past inflation",
        "[0, 1]",
        typical=(0, 0.9),
        own=True,
        quantity="price_indexation",
    )
    bracket_fix: int = parameter(
        1,
        "1 gives the Phillips curve as derived; 0 gives it as Világi (2004) computed it",
        "[0, 1]",
        whole=True,
    )

    alpha_bar = ALPHA_BAR
    alpha_hat = ALPHA_HAT
    Delta = RENTAL_SHARE
    Theta0 = derived(
        "bracket_fix*Delta*alpha_bar*theta"
        " + (1 - bracket_fix)*(1 - beta*(1 - delta)*alpha_bar*theta)",
        "how much a firm's expected relative price deters its investment",
    )
    # Written so that no term divides by `adj`, which may be zero.
    B = derived("(1 + beta)*adj + Delta*alpha_bar", "middle term of capital's lag polynomial")
    u = derived(
        "2*beta/(B + sqrt(B^2 - 4*beta*adj^2))",
        "inverse root `f` over the capital adjustment cost `adj`",
    )
    f = derived("u*adj", "inverse of the larger root of capital's lag polynomial")
    G = derived(
        "alpha_hat*xi*Theta0*u/((1 - xi*f)*(1 - f))",
        "effect of a firm's price on its costs, through its investment",
    )
    xi0 = derived(
        "(1 - xi)*(1 - beta*xi)/(xi*(1 + theta*alpha_hat - G))",
        "weight of current marginal cost in the Phillips curve",
    )
    xi1 = derived("f*xi0", "weight of next period's marginal cost in the Phillips curve")
    psi1 = derived("beta + f - xi0*G", "weight of next period's inflation in the Phillips curve")
    psi2 = derived("beta*f", "weight of inflation two periods ahead in the Phillips curve")

    pi = provides("inflation", RATE, quantity="producer_inflation")
    pibar = provides("inflation beyond indexation", RATE)
    mc = reads("average real marginal cost", own=True, quantity="marginal_cost")
    eps_pi = innovation(0.004, "cost-push shock", quantity="cost_push_shock")

    indexation = equation("pibar = pi - ind*pi(-1)")
    phillips_curve = equation(
        "pibar = psi1*pibar(+1) - psi2*pibar(+2) + xi0*mc - xi1*mc(+1) + eps_pi"
    )

    flatter = invariant(
        "impact(pi, mc) > 0; impact(pi, mc) < (1 - xi)*(1 - beta*xi)/xi",
        "costs raise inflation, but by less than if capital could be rented",
        when={"bracket_fix": 1},
    )
    lasting_costs = invariant(
        "long_run(pibar, mc) > 0",
        "lastingly higher costs raise inflation, which the misplaced bracket can reverse",
        when={"bracket_fix": 1},
    )
    planning = invariant(
        "abs(beta - B*u + f^2) < 1e-9; f >= 0; f < beta",
        "a firm discounts the future by the forward root of its investment problem",
    )
    no_plan = invariant(
        "impact(pibar, pibar(+2)) = 0; impact(pibar, mc(+1)) = 0",
        "if capital is free to change, the curve looks only one period ahead",
        when={"adj": 0},
    )
    beyond_indexation = invariant(
        "impact(pi, pi(-1)) = ind; impact(pibar, pi(-1)) = 0; impact(pi, eps_pi) = 1;"
        "impact(pibar, eps_pi) = 1",
        "past inflation counts only through indexation, and a shock in full",
    )
    discounting = invariant(
        "impact(pi, mc(+1)) = -f*impact(pi, mc); impact(pi, pibar(+2)) = -beta*f;"
        "impact(pi, pibar(+1)) = psi1",
        "planning its capital makes a firm look a period further ahead, by the weight `f`",
    )


@frozen
class FixedCapitalPricing(CalvoPricing):
    """Calvo pricing by firms whose capital never changes, so that their costs rise with sales."""

    alpha: float = CAPITAL_ELASTICITY
    theta: float = _VARIETIES
    alpha_hat = ALPHA_HAT
    slope = derived(
        "(1 - xi)*(1 - beta*xi)/(xi*(1 + theta*alpha_hat))",
        "slope of the Phillips curve",
        "(0, inf)",
    )

    flatter = invariant(
        "slope < (1 - xi)*(1 - beta*xi)/xi",
        "a firm that raises its price lowers its own costs, and so raises it less",
    )
