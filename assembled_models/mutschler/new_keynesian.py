"""The New Keynesian model of An and Schorfheide (2007), under two policy rules.

The slides print no parameter value, so the calibration and the priors are ours.
"""

from functools import cache

from attrs import frozen

from ...blocks import (
    AR1,
    ConsumptionEuler,
    ObservedRates,
    RotembergPricing,
    RotembergResources,
    TaylorRule,
)
from ...blocks.units import RATE
from ...framework import Block, Model, Prior, derived, parameter, quantities, reads

_PRIORS = {
    "tau": Prior("gamma", 2, 0.5),
    "kappa": Prior("gamma", 0.3, 0.15),
    "psi1": Prior("gamma", 1.5, 0.25),
    "psi2": Prior("gamma", 0.3, 0.15),
    "rho_R": Prior("beta", 0.5, 0.2),
    "rho_g": Prior("beta", 0.8, 0.1),
    "rho_z": Prior("beta", 0.66, 0.15),
    "r_A": Prior("gamma", 1, 0.5),
    "pi_A": Prior("gamma", 4, 2),
    "gamma_Q": Prior("normal", 0.4, 0.2),
    "sigma_R": Prior("inv_gamma", 0.003, 0.002),
    "sigma_g": Prior("inv_gamma", 0.008, 0.005),
    "sigma_z": Prior("inv_gamma", 0.004, 0.003),
}


def an_schorfheide(**parameters: float) -> Model:
    """An and Schorfheide's New Keynesian model, with policy that responds to the output gap.

    Keywords set parameters.
    """
    return _gap_model().with_parameters(**parameters)


def an_schorfheide_growth(**parameters: float) -> Model:
    """An and Schorfheide's New Keynesian model, with policy that responds to output growth.

    Keywords set parameters.
    """
    return _growth_model().with_parameters(**parameters)


@frozen
class Calibration(Block):
    """The blocks' parameters, from the means and the slope that data can tell."""

    r_A: float = parameter(1, "time preference, in percent a year", "[0, inf)", typical=(0.2, 4))
    pi_A: float = parameter(3.2, "inflation target, in percent a year", typical=(0, 8))
    gamma_Q: float = parameter(0.55, "trend growth, in percent a quarter", typical=(0, 1))
    kappa: float = parameter(0.33, "slope of the Phillips curve", "(0, inf)", typical=(0.05, 1))
    tau: float = parameter(2, "risk aversion", "(0, inf)", typical=(1, 4), quantity="risk_aversion")
    nu: float = parameter(
        0.1,
        "inverse elasticity of demand",
        "(0, 1)",
        typical=(0.05, 0.3),
        quantity="inverse_demand_elasticity",
    )
    g_bar: float = parameter(
        1.2, "output over private spending, in the steady state", "[1, inf)", typical=(1.1, 1.5)
    )

    beta = derived("exp(-r_A/400)", "discount factor", quantity="discount_factor")
    gamma = derived("exp(gamma_Q/100)", "gross growth of the trend", quantity="trend_growth")
    pi_ss = derived("exp(pi_A/400)", "gross inflation target", quantity="trend_inflation")
    phi = derived(
        "tau*(1 - nu)/(nu*pi_ss^2*kappa)",
        "cost of changing prices",
        quantity="price_adjustment_cost",
    )

    # Output is linear in hours, and work has a linear disutility.
    y = reads("output", quantity="output")
    c = reads("consumption", quantity="consumption")
    g = reads("output over private spending", quantity="government_wedge")
    R = reads("gross nominal rate", quantity="policy_rate")
    pi = reads("gross inflation", quantity="inflation")
    w = reads("real wage", quantity="real_wage", optional=True, fallback="c^tau")
    meanings = quantities(
        hours="y",
        output_gap="log(y/g)",
        real_wage="log(c^tau)",
        marginal_cost="log(w)",
        inverse_frisch=0,
        real_rate="log(R/pi(+1))",
        net_labour_income="log(y*(w - 1 + 1/g))",
    )


def _policy(gap: str) -> Block:
    return (
        TaylorRule(name="policy", rho_i=0.75, r_pi=1.5, r_gdp=0.125, T_pi=1, lead_pi=0)
        .rename(i="R", pi_c="pi", eps_i="eps_R", rho_i="rho_R", r_pi="psi1", r_gdp="psi2")
        .substitute(gdp=gap)
        .with_parameters(sigma_R=0.002)
        .in_logs()
        .with_meanings(R=("gross nominal rate", RATE))
    )


@cache
def _gap_model() -> Model:
    # Consumption is divided by technology, so faster growth acts on it as a lower real rate does.
    euler = (
        ConsumptionEuler(name="growth_euler")
        .rename(sigma="tau", G="gamma")
        .substitute(r="R/(z(+1)*pi(+1))")
        .with_steady_state(pi="beta*R/(gamma*z)")
    )
    spending = AR1.of(
        "g", "government spending", rho=0.95, std=0.006, quantity="government_wedge"
    ).in_logs()
    growth = AR1.of(
        "z", "technology growth", rho=0.9, std=0.003, quantity="technology_growth"
    ).in_logs()
    blocks = [
        euler,
        RotembergPricing().rename(sigma="tau"),
        RotembergResources(name="resources"),
        _policy(gap="y - g").with_steady_state(R="gamma*pi_ss/beta"),
        spending.with_steady_state(g="g_bar").named("spending"),
        growth.named("technology_growth"),
        ObservedRates(name="measurement").rename(G="gamma"),
        Calibration(),
    ]
    model = Model(
        blocks,
        parameters={"tau": 2},
        name="an_schorfheide",
        summary="An and Schorfheide's New Keynesian model, with an output-gap rule.",
        headline=["y", "c", "pi", "R", "YGR", "INFL", "INT"],
    )
    return model.with_estimation(observed=["YGR", "INFL", "INT"], priors=_PRIORS)


@cache
def _growth_model() -> Model:
    model = _gap_model().swap("policy", _policy(gap="y - y(-1) + z"))
    return model.named(
        "an_schorfheide_growth",
        "An and Schorfheide's New Keynesian model, with an output-growth rule.",
    )
