"""The financial accelerator of Bernanke, Gertler and Gilchrist (1999), in their calibration."""

from functools import cache

from attrs import frozen

from ...blocks import (
    AR1,
    CapitalAdjustmentCosts,
    CapitalDemand,
    CobbDouglas,
    ConsumptionEuler,
    FinancialAccelerator,
    LabourDemand,
    LabourSupply,
    PredeterminedPricing,
    ResourceConstraint,
    ReturnOnCapital,
    TaylorRule,
)
from ...framework import Block, Model, derived, parameter


@frozen
class Calibration(Block):
    """The steady-state shares that follow from the premium, leverage and the markup."""

    beta: float = parameter(None, "discount factor", "(0, 1]", quantity="discount_factor")
    delta: float = parameter(None, "depreciation rate", "(0, 1]", quantity="depreciation_rate")
    alpha: float = parameter(None, "capital share", "(0, 1)", quantity="capital_share")
    markup: float = parameter(1.1, "gross retail markup", "[1, inf)")
    leverage: float = parameter(2, "capital over entrepreneurs' net worth", "[1, inf)")
    s_ss: float = parameter(
        1.005, "steady-state gross finance premium", "[1, inf)", quantity="steady_premium"
    )
    g_share: float = parameter(
        0.2, "government spending over GDP", "[0, 1)", quantity="government_share"
    )
    omega: float = parameter(
        0.64 / 0.65, "households' share of labour", "(0, 1]", quantity="household_labour_weight"
    )

    capital_ratio = derived("alpha/(markup*(s_ss/beta - 1 + delta))", "capital over output")
    investment_share = derived(
        "delta*capital_ratio", "investment over GDP", quantity="investment_share"
    )
    # The second term is small. It is kept so that responses match the replication file's.
    worth_ratio = derived(
        "capital_ratio/leverage"
        " + (1 - alpha)*(1 - omega)/markup*(1 - beta)/(s_ss - beta*(1 - delta))",
        "net worth over output",
    )
    labour_share = derived(
        "(1 - alpha)*omega/markup", "households' wages over GDP", quantity="labour_share"
    )
    household_share = derived(
        "labour_share - g_share + 1 - 1/markup + (1/beta - 1)*(capital_ratio - worth_ratio)",
        "households' consumption over GDP: wages, profits and interest, minus taxes",
    )


def bgg(**parameters: float) -> Model:
    """Bernanke, Gertler and Gilchrist's financial accelerator (1999).

    Keywords set parameters.
    """
    return _bgg().with_parameters(**parameters)


@cache
def _bgg() -> Model:
    blocks = [
        ConsumptionEuler(name="household"),
        LabourSupply(name="wages", phi=1 / 3),
        CobbDouglas(name="production"),
        LabourDemand(),
        CapitalDemand(),
        CapitalAdjustmentCosts(name="investment", q_slope=0.25, saving=0),
        ReturnOnCapital(),
        FinancialAccelerator(name="finance", kappa=0.05, survival=0.9728).with_parameters(
            own_wage="(1 - alpha)*(1 - omega)/(markup*worth_ratio)"
        ),
        PredeterminedPricing(name="pricing", xi=0.75),
        TaylorRule(name="policy", rho_i=0.9, r_pi=1.1, r_gdp=0, T_pi=1, lead_pi=0),
        ResourceConstraint(name="resources").with_parameters(
            e_share="1 - household_share - investment_share - g_share"
        ),
        AR1.of("a", "technology", rho=1, std=0.0065, quantity="technology"),
        AR1.of("g", "government spending", rho=0.95, std=0.01, quantity="government_spending"),
        Calibration(),
    ]
    calibration = {"beta": 0.99, "alpha": 0.35, "g_share": 0.2, "s_ss": 1.005, "sigma_i": 0.000625}
    return Model(
        blocks,
        parameters=calibration,
        name="bgg",
        summary="Bernanke, Gertler and Gilchrist's financial accelerator (1999).",
        headline=["y", "c", "invest", "pi", "i", "s", "nw", "Q"],
    )
