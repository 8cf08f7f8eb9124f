"""Technology shocks in the New Keynesian model, after Ireland (2004), at his post-1980 estimates.

In that sample the lags of the IS and Phillips curves have no weight, so they are left out. Output
is divided by technology, which is a random walk. The data are demeaned, so nothing has a trend.
"""

from functools import cache

from attrs import frozen

from ...blocks import (
    AR1,
    CobbDouglas,
    ConsumptionEuler,
    FisherEquation,
    FlexiblePriceTwin,
    LabourDemand,
    LabourSupply,
    ObservedRates,
    RotembergPricing,
    RotembergResources,
)
from ...blocks.units import RATE
from ...framework import Block, Model, derived, parameter, quantities, reads


@frozen
class Calibration(Block):
    """The blocks' parameters, from those of the paper's linear model."""

    omega_a: float = parameter(
        0.0581, "response of efficient output to the preference shock", "(0, 1]"
    )
    psi: float = parameter(0.1, "slope of the Phillips curve", "(0, inf)")
    nu: float = parameter(
        1 / 6,
        "inverse elasticity of demand; it only scales the cost-push shock",
        "(0, 1)",
        quantity="inverse_demand_elasticity",
    )
    pi_ss: float = parameter(None, "gross inflation target", "(0, inf)", quantity="trend_inflation")

    varphi = derived("1/omega_a - 1", "inverse Frisch elasticity", quantity="inverse_frisch")
    phi = derived(
        "(1/nu - 1)/(omega_a*psi*pi_ss^2)",
        "cost of changing prices",
        quantity="price_adjustment_cost",
    )

    # The preference shock weighs consumption, and not work.
    a = reads("preference shock", quantity="impatience")
    meanings = quantities(work_disutility="-log(a)")


def ireland_technology(**parameters: float) -> Model:
    """Ireland's New Keynesian model with technology shocks (2004).

    Keywords set parameters.
    """
    return _ireland_technology().with_parameters(**parameters)


@cache
def _ireland_technology() -> Model:
    rule = Block.from_text(
        "policy",
        "R = R(-1)*(pi/pi_ss)^rho_pi*(z*y/y(-1))^rho_g*exp(rho_x*y_gap + eps_R)",
        ["R"],
        {"rho_pi": 0.3866, "rho_g": 0.396, "rho_x": 0.1654, "pi_ss": None},
        {"eps_R": 0.0028},
    ).with_meanings(R=("gross nominal rate", RATE), eps_R="monetary policy shock")
    rule = rule.in_logs().with_steady_state(R="G*pi_ss/beta").with_role("policy")
    growth = AR1.of("z", "technology growth", std=0.0089, quantity="technology_growth")
    # An innovation to the elasticity moves the Phillips curve by `1/phi` of its size.
    rivalry = AR1.of(
        "e", "elasticity of demand", rho=0.9907, std="0.0002*phi", quantity="demand_elasticity"
    )
    blocks = [
        ConsumptionEuler(name="household"),
        LabourSupply(name="wages").rename(phi="varphi"),
        CobbDouglas(name="production"),
        LabourDemand(),
        RotembergPricing(name="pricing"),
        RotembergResources(name="resources"),
        rule.with_quantities(policy_rate="R", monetary_shock="eps_R"),
        FisherEquation(name="fisher").providing("r", instead_of="R"),
        FlexiblePriceTwin(name="potential"),
        ObservedRates(name="measurement"),
        AR1.of("a", "preference shock", rho=0.9048, std=0.0302, quantity="impatience").in_logs(),
        rivalry.in_logs(),
        # Growth that lasted would enter the Euler equation.
        growth.substitute(rho_z=0).in_logs(),
        Calibration(),
    ]
    return Model(
        blocks,
        parameters={"beta": 0.99, "sigma": 1, "alpha": 0, "nu": 1 / 6, "pi_ss": 1},
        name="ireland_technology",
        summary="Ireland's New Keynesian model with technology shocks (2004).",
        headline=["y", "y_gap", "pi", "R", "YGR", "INFL", "INT"],
    )
