"""The fiscal multipliers of Cogan, Cwik, Taylor and Wieland (2010), at their estimates.

This is their version of Smets and Wouters's model with rule-of-thumb households, under Taylor's
rule of 1993. Spending lasts one quarter: give a stimulus as a path of innovations.
"""

from functools import cache

from attrs import frozen

from ...blocks import (
    AR1,
    ARMA,
    AdjustmentCostInvestment,
    CapitalDemand,
    CapitalUtilisation,
    CobbDouglas,
    FiscalRule,
    FlexiblePriceTwin,
    HandToMouth,
    KimballPricing,
    KimballWages,
    LabourDemand,
    MixedHouseholds,
    NonSeparableHousehold,
    ResourceConstraint,
    ReturnOnCapital,
    TaylorRule,
)
from ...blocks.units import RATE
from ...framework import Block, Model, derived, parameter
from . import smets_wouters


@frozen
class Calibration(smets_wouters.Calibration):
    """Smets and Wouters's steady state, in which both kinds of household consume the same."""

    target: float = parameter(0.8034, "inflation target, in percent a quarter")
    phi_b: float = parameter(0.0531, "response of taxes to nominal debt", "[0, 1]")

    labour_share = derived(
        "(1 - alpha)/markup_w", "labour income before its markup, over GDP", quantity="labour_share"
    )
    tax_share = derived(
        "labour_share - (1 - investment_share - g_share)",
        "taxes that leave workers the average consumption",
        quantity="tax_share",
    )


def cctw(**parameters: float) -> Model:
    """Cogan, Cwik, Taylor and Wieland's model with rule-of-thumb households (2010).

    Keywords set parameters.
    """
    return _cctw().with_parameters(**parameters)


@cache
def _cctw() -> Model:
    savers = NonSeparableHousehold(habit=0.6733).with_parameters(
        wage_ratio="labour_share/(labour_share - tax_share)"
    )
    # Debt bears the whole real rate: the authors' file does not let growth erode it.
    fiscal = FiscalRule(name="fiscal", tax_spending=0.1242).rename(beta="bond_price")
    blocks = [
        MixedHouseholds(savers, HandToMouth(), share=0.2651, name="household"),
        KimballWages(name="wages", varphi=1.8688, gamma_w=0.7304, ind_w=0.617),
        CobbDouglas(name="production"),
        LabourDemand(),
        CapitalDemand(),
        CapitalUtilisation(name="utilisation", u_cost=0.5146).with_parameters(rental_share="alpha"),
        AdjustmentCostInvestment(name="investment"),
        ReturnOnCapital(s_ss=1),
        KimballPricing(name="pricing", xi=0.6448, ind=0.2211).with_parameters(markup="1 + fixed"),
        TaylorRule(name="policy", rho_i=0, r_pi=1.5, r_gdp=0.5, T_pi=4, lead_pi=-3),
        fiscal.with_quantities(discount_factor=None).with_parameters(
            bond_price="1/(1 + r_ss)", tax_debt="phi_b*(1 + target/100)"
        ),
        ResourceConstraint(name="resources"),
        FlexiblePriceTwin(name="potential"),
        *_processes(),
        Calibration(trend=0.4444, impatience=0.1855, fixed=0.6503),
    ]
    calibration = {"sigma": 1.2855, "alpha": 0.1914, "g_share": 0.18, "adj": 5.8809}
    return Model(
        blocks,
        parameters=calibration,
        name="cctw",
        summary="Cogan, Cwik, Taylor and Wieland's model with rule-of-thumb households (2010).",
        headline=["y", "c", "invest", "lab", "pi", "i", "t", "debt"],
    )


def _processes() -> list[Block]:
    """The sizes are those of the Macroeconomic Model Data Base, in our units."""
    return [
        AR1.of(
            "g",
            "government spending",
            "% of GDP",
            rho=0,
            std=0.005324,
            quantity="spending_to_output",
        ),
        AR1.of("a", "technology", rho=0.9602, std=0.004558, quantity="technology"),
        AR1.of(
            "b", "value of safe bonds", RATE, rho=0.2222, std=0.01958458, quantity="bond_premium"
        ),
        AR1.of(
            "u_i",
            "investment disturbance",
            rho=0.7054,
            std=0.00462,
            quantity="investment_disturbance",
        ),
        ARMA.of(
            "u_p",
            "price disturbance",
            RATE,
            rho=0.9076,
            ma=0.7029,
            std=0.001356,
            quantity="cost_push",
        ),
        ARMA.of("tau_w", "wage markup", rho=0.98, ma=0.8945, std=0.3017044, quantity="wage_markup"),
    ]
