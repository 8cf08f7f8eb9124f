"""Wages set by unions that look ahead."""

from attrs import frozen

from ..framework import Block, derived, equation, invariant, parameter, provides, reads
from .shares import DISCOUNT_FACTOR
from .units import RATE


@frozen(slots=False)
class WageSetting(Block):
    """The wage that unions want is a markup on the marginal rate of substitution."""

    linear = True

    varphi: float = parameter(0.755, "inverse Frisch elasticity", "[0, inf)", typical=(0.3, 3))

    pi_w = provides("wage inflation", RATE)
    w = provides("real wage")
    lab = reads("labour")
    mu = reads("marginal utility of consumption")
    pi_c = reads("CPI inflation", RATE)
    tau_w = reads("shock to the wage markup")

    real_wage = equation("w = w(-1) + pi_w - pi_c")


@frozen
class CalvoWages(WageSetting):
    """Some unions reset their wage; the rest index it to last period's CPI inflation."""

    beta: float = DISCOUNT_FACTOR
    gamma_w: float = parameter(
        0.763,
        "probability that a wage is not reset; for 0, swap in `FlexibleWages`",
        "(0, 1)",
        typical=(0.4, 0.9),
    )
    ind_w: float = parameter(0.656, "wage indexation to past CPI inflation", "[0, 1]")
    theta_w: float = parameter(3, "elasticity between labour types", "(0, inf)", typical=(1.5, 10))
    xi_w = derived(
        "(1 - gamma_w)*(1 - beta*gamma_w)/(gamma_w*(1 + varphi*theta_w))", "slope of the wage curve"
    )

    wage_curve = equation(
        "pi_w - ind_w*pi_c(-1) = beta*(pi_w(+1) - ind_w*pi_c) + xi_w*(varphi*lab - mu - w + tau_w)"
    )

    labour_supply = invariant(
        "long_run(w, lab) = varphi; long_run(w, mu) = -1",
        "in the long run, wages are on the supply curve",
    )
    erosion = invariant("impact(w, pi_c) < 0", "surprise inflation lowers the real wage")
    neutrality = invariant(
        "long_run(w, pi_c) = 0",
        "with full indexation, lasting inflation leaves the real wage alone",
        when={"ind_w": 1},
    )


@frozen
class FlexibleWages(WageSetting):
    """Every union resets its wage each period."""

    wage_curve = equation("w = varphi*lab - mu + tau_w")

    neutrality = invariant(
        "impact(w, pi_c) = 0; impact(pi_w, pi_c) = 1", "wages keep up with prices at once"
    )
