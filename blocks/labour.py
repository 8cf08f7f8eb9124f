"""Wages and employment."""

from attrs import frozen

from ..framework import Block, derived, equation, innovation, invariant, parameter, provides, reads
from .shares import DISCOUNT_FACTOR
from .units import RATE


@frozen
class AdaptiveLabourMarket(Block):
    """Unions reset wages at Calvo intervals with adaptive inflation expectations.

    Employment follows hours with a delay.
    """

    linear = True
    role = "wages"

    beta: float = DISCOUNT_FACTOR
    xi_w: float = parameter(
        0.75, "probability that a wage is not reset", "(0, 1)", quantity="wage_stickiness"
    )
    ind_w: float = parameter(
        0.5, "wage indexation to past CPI inflation", "[0, 1]", quantity="wage_indexation"
    )
    theta_w: float = parameter(
        3,
        "elasticity between labour types",
        "(0, inf)",
        typical=(1.5, 10),
        quantity="labour_elasticity",
    )
    sigma_l: float = parameter(
        0.7, "inverse Frisch elasticity", "[0, inf)", quantity="inverse_frisch"
    )
    g_emp: float = parameter(0.4, "speed at which employment follows hours", "(0, 1]")
    slope_w = derived(
        "(1 - xi_w)*(1 - beta*xi_w)/(xi_w*(1 + theta_w*sigma_l))", "slope of the wage curve"
    )

    w = provides("real wage", quantity="real_wage")
    emp = provides("employment", quantity="employment")
    l = reads("hours", quantity="hours")
    pi_c = reads("CPI inflation", RATE, quantity="inflation")
    pi_e = reads("households' expected inflation", RATE, quantity="expected_inflation")
    eps_w = innovation(0.003, "wage shock", quantity="wage_shock")

    wage_curve = equation(
        "(1 + beta)*w = beta*w(+1) + w(-1) + beta*pi_e - (1 + beta*ind_w)*pi_c + ind_w*pi_c(-1)"
        " + slope_w*(sigma_l*emp(-1) - w) + (1 + beta)*eps_w"
    )
    hiring = equation("emp = g_emp*l + (1 - g_emp)*emp(-1)")

    labour_supply = invariant(
        "long_run(emp, l) = 1; long_run(w, l) = sigma_l",
        "in the long run, wages are on the supply curve",
    )
    erosion = invariant("impact(w, pi_c) < 0", "surprise inflation lowers the real wage")
    tightness = invariant("impact(w, emp(-1)) >= 0", "high employment pushes wages up")
    wage_push = invariant(
        "impact(w, eps_w) = impact(w, w(-1)) + impact(w, w(+1)); impact(w, eps_w) > 0",
        "a wage shock counts as much as the same rise in past and expected wages",
    )
    neutrality = invariant(
        "long_run(w, pi_c) + long_run(w, pi_e) = 0",
        "with full indexation, expected inflation leaves the real wage alone",
        when={"ind_w": 1},
    )
    gradual_hiring = invariant(
        "impact(emp, l) = g_emp",
        "employment takes up the share `g_emp` of extra hours in a quarter",
    )
    nominal_wages = invariant(
        "w - w(-1) + pi_c - ind_w*pi_c(-1) - (1 + beta)*eps_w = beta*(w(+1) - w + pi_e -"
        " ind_w*pi_c) + slope_w*(sigma_l*emp(-1) - w)",
        "wage inflation beyond indexation follows its forecast and last quarter's tightness",
    )
