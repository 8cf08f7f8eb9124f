"""Government spending with rule-of-thumb consumers, after Galí, López-Salido and Vallés (2007).

This is their version in which unions set the wage, so that both kinds of household work alike.
"""

from functools import cache

from attrs import frozen

from ...blocks import (
    AR1,
    CalvoPricing,
    CapitalAdjustmentCosts,
    CapitalDemand,
    CobbDouglas,
    ConsumptionEuler,
    FiscalRule,
    HandToMouth,
    LabourDemand,
    LabourSupply,
    MixedHouseholds,
    ResourceConstraint,
    ReturnOnCapital,
    TaylorRule,
)
from ...framework import Block, Model, derived, parameter


@frozen
class Calibration(Block):
    """The steady state, in which both kinds of household consume the same."""

    beta: float = parameter(None, "discount factor", "(0, 1]", quantity="discount_factor")
    delta: float = parameter(None, "depreciation rate", "(0, 1]", quantity="depreciation_rate")
    alpha: float = parameter(None, "capital share", "(0, 1)", quantity="capital_share")
    g_share: float = parameter(
        0.2, "government spending over GDP", "[0, 1)", quantity="government_share"
    )
    markup: float = parameter(1.2, "gross price markup", "[1, inf)")

    investment_share = derived(
        "delta*alpha/((1/beta - 1 + delta)*markup)",
        "investment over GDP",
        quantity="investment_share",
    )
    labour_share = derived("(1 - alpha)/markup", "labour income over GDP", quantity="labour_share")
    tax_share = derived(
        "labour_share - (1 - investment_share - g_share)",
        "taxes that leave workers the average consumption",
        quantity="tax_share",
    )


def glsv(**parameters: float) -> Model:
    """Galí, López-Salido and Vallés's model with rule-of-thumb consumers (2007).

    Keywords set parameters.
    """
    return _glsv().with_parameters(**parameters)


@cache
def _glsv() -> Model:
    blocks = [
        MixedHouseholds(ConsumptionEuler(), HandToMouth(), share=0.5, name="household"),
        LabourSupply(name="wages", phi=0.2),
        CobbDouglas(name="production"),
        LabourDemand(),
        CapitalDemand(),
        CapitalAdjustmentCosts(name="investment", q_slope=1),
        ReturnOnCapital(s_ss=1),
        CalvoPricing(name="pricing", xi=0.75, ind=0).substitute(eps_pi=0),
        TaylorRule(name="policy", rho_i=0, r_pi=1.5, r_gdp=0, T_pi=1, lead_pi=0),
        FiscalRule(name="fiscal"),
        ResourceConstraint(name="resources"),
        AR1.of(
            "g", "government spending", "% of GDP", rho=0.9, std=0.01, quantity="spending_to_output"
        ),
        Calibration(),
    ]
    calibration = {"beta": 0.99, "delta": 0.025, "alpha": 0.33, "g_share": 0.2}
    return Model(
        blocks,
        parameters=calibration,
        name="glsv",
        summary="Galí, López-Salido and Vallés's model with rule-of-thumb consumers (2007).",
        headline=["y", "c", "invest", "l", "w", "pi", "t", "debt"],
    )
