"""Wages set by unions that look ahead."""

from attrs import frozen

from ..framework import Block, derived, equation, invariant, parameter, provides, reads
from .shares import DISCOUNT_FACTOR
from .units import RATE


@frozen(slots=False)
class WageSetting(Block):
    """The wage that unions want is a markup on the marginal rate of substitution."""

    linear = True
    role = "wages"

    varphi: float = parameter(
        0.755, "inverse Frisch elasticity", "[0, inf)", typical=(0.3, 3), quantity="inverse_frisch"
    )

    pi_w = provides("wage inflation", RATE, quantity="wage_inflation")
    w = provides("real wage", quantity="real_wage")
    lab = reads("labour", quantity="hours")
    mu = reads("marginal utility of consumption", quantity="marginal_utility")
    pi_c = reads("CPI inflation", RATE, quantity="inflation")
    tau_w = reads("shock to the wage markup", quantity="wage_markup", fallback=0)
    effort = reads("shift in the disutility of work", quantity="work_disutility", optional=True)

    real_wage = equation("w = w(-1) + pi_w - pi_c")
    deflated = invariant(
        "pi_w - pi_c = w - w(-1)", "the real wage grows by what wages gain on prices"
    )
    reluctance = invariant(
        "impact(w, effort) = -impact(w, mu)", "unions weigh work against consumption"
    )


@frozen(slots=False)
class StaggeredWages(WageSetting):
    """The wage Phillips curve, without the definition of its slope `xi_w`."""

    beta: float = DISCOUNT_FACTOR
    gamma_w: float = parameter(
        0.763,
        "probability that a wage is not reset; for 0, swap in `FlexibleWages`",
        "(0, 1)",
        typical=(0.4, 0.9),
        quantity="wage_stickiness",
    )
    ind_w: float = parameter(
        0.656, "wage indexation to past CPI inflation", "[0, 1]", quantity="wage_indexation"
    )

    wage_curve = equation(
        "pi_w - ind_w*pi_c(-1) = beta*(pi_w(+1) - ind_w*pi_c)"
        " + xi_w*(varphi*lab + effort - mu - w + tau_w)"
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
    markup_gap = invariant(
        "w - (varphi*lab - mu + tau_w) = (beta*(pi_w(+1) - ind_w*pi_c) - (pi_w -"
        " ind_w*pi_c(-1)))/xi_w",
        "the wage is above what unions want only while its growth beyond indexation is to pick up",
    )


@frozen
class CalvoWages(StaggeredWages):
    """Some unions reset their wage; the rest index it to last period's CPI inflation."""

    theta_w: float = parameter(
        3,
        "elasticity between labour types",
        "(0, inf)",
        typical=(1.5, 10),
        quantity="labour_elasticity",
    )
    xi_w = derived(
        "(1 - gamma_w)*(1 - beta*gamma_w)/(gamma_w*(1 + varphi*theta_w))", "slope of the wage curve"
    )


@frozen
class KimballWages(StaggeredWages):
    """Calvo wages where demand for a union's labour grows more elastic as its wage rises."""

    markup_w: float = parameter(1.5, "gross wage markup", "[1, inf)", typical=(1.1, 1.6))
    curvature_w: float = parameter(
        10, "curvature of the Kimball aggregator", "[0, inf)", typical=(0, 20)
    )
    xi_w = derived(
        "(1 - gamma_w)*(1 - beta*gamma_w)/(gamma_w*(1 + (markup_w - 1)*curvature_w))",
        "slope of the wage curve",
    )

    flatter = invariant(
        "xi_w <= (1 - gamma_w)*(1 - beta*gamma_w)/gamma_w", "unions keep close to each other"
    )


@frozen
class FlexibleWages(WageSetting):
    """Every union resets its wage each period."""

    pi_c = reads("CPI inflation", RATE, quantity="inflation", fallback=0)

    wage_curve = equation("w = varphi*lab + effort - mu + tau_w")

    neutrality = invariant(
        "impact(w, pi_c) = 0; impact(pi_w, pi_c) = 1", "wages keep up with prices at once"
    )
    labour_supply = invariant(
        "impact(w, lab) = varphi; impact(w, mu) = -1; impact(w, tau_w) = 1",
        "the wage is on the supply curve at once, with its markup",
    )
