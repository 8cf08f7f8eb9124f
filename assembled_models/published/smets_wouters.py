"""The model of the US economy of Smets and Wouters (2007), at their posterior mode.

Variables are fractions, where the paper has percent. The premium `b` is in units of the interest
rate, and the wage markup in those of the wage, where the paper rescales both.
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
    FlexiblePriceTwin,
    KimballPricing,
    KimballWages,
    LabourDemand,
    NonSeparableHousehold,
    ResourceConstraint,
    ReturnOnCapital,
    TaylorRule,
)
from ...blocks.units import RATE
from ...framework import Block, Model, derived, parameter, quantities, reads


@frozen
class Calibration(Block):
    """The blocks' parameters, from those that the paper estimates."""

    linear = True

    trend: float = parameter(0.4312, "trend growth, in percent a quarter")
    impatience: float = parameter(0.1657, "time preference, in percent a quarter", "[0, inf)")
    fixed: float = parameter(0.6064, "fixed cost over output", "[0, inf)", quantity="fixed_cost")
    g_share: float = parameter(
        0.18, "government spending over GDP", "[0, 1)", quantity="government_share"
    )
    adj: float = parameter(
        5.7606, "cost of changing investment", "(0, inf)", quantity="investment_adjustment_cost"
    )
    markup_w: float = parameter(1.5, "gross wage markup", "[1, inf)")
    sigma: float = parameter(None, "curvature of utility", "(0, inf)", quantity="risk_aversion")
    delta: float = parameter(None, "depreciation rate", "(0, 1]", quantity="depreciation_rate")
    alpha: float = parameter(None, "capital share", "(0, 1)", quantity="capital_share")

    G = derived("1 + trend/100", "gross growth of the trend", quantity="trend_growth")
    beta = derived(
        "G^(1 - sigma)/(1 + impatience/100)",
        "discount factor, net of growth",
        quantity="discount_factor",
    )
    r_ss = derived("G/beta - 1", "steady-state real rate", quantity="steady_real_rate")
    investment_share = derived(
        "(G - 1 + delta)*alpha/(r_ss + delta)", "investment over GDP", quantity="investment_share"
    )
    labour_share = derived("1 - alpha", "labour income over GDP", quantity="labour_share")

    u_i = reads("disturbance to investment", quantity="investment_disturbance")
    meanings = quantities(investment_efficiency="G^2*adj*u_i")


def smets_wouters(**parameters: float) -> Model:
    """Smets and Wouters's model of the US economy (2007).

    Keywords set parameters.
    """
    return _smets_wouters().with_parameters(**parameters)


@cache
def _smets_wouters() -> Model:
    household = NonSeparableHousehold(name="household", habit=0.7133)
    pricing = KimballPricing(name="pricing", xi=0.6523, ind=0.2432)
    rule = TaylorRule(rho_i=0.8103, r_pi=2.0443, r_gdp=0.0882, r_growth=0.2247, T_pi=1, lead_pi=0)
    blocks = [
        household.with_parameters(
            wage_ratio="labour_share/(markup_w*(1 - investment_share - g_share))"
        ),
        KimballWages(name="wages", varphi=1.8383, gamma_w=0.7061, ind_w=0.5845),
        CobbDouglas(name="production"),
        LabourDemand(),
        CapitalDemand(),
        CapitalUtilisation(name="utilisation", u_cost=0.5462).with_parameters(rental_share="alpha"),
        AdjustmentCostInvestment(name="investment"),
        ReturnOnCapital(s_ss=1),
        pricing.with_parameters(markup="1 + fixed"),
        rule,
        ResourceConstraint(name="resources"),
        FlexiblePriceTwin(name="potential"),
        *_processes(),
        Calibration(),
    ]
    calibration = {"sigma": 1.3808, "alpha": 0.1901, "g_share": 0.18, "adj": 5.7606}
    return Model(
        blocks,
        parameters=calibration,
        name="smets_wouters",
        summary="Smets and Wouters's model of the US economy (2007).",
        headline=["y", "y_gap", "c", "invest", "lab", "w", "pi", "i"],
    )


def _processes() -> list[Block]:
    # Spending includes net exports, which technology moves.
    spending = Block.from_text(
        "g",
        "g = rho_g*g(-1) + eps_g + g_technology*eps_a",
        ["g"],
        {"rho_g": 0.9767, "g_technology": 0.5187},
        {"eps_g": 0.005291},
        linear=True,
    ).with_meanings(
        g=("government spending", "% of GDP"), eps_g="innovation to government spending"
    )
    shock = AR1.of(
        "nu", "policy disturbance", RATE, rho=0.1479, std=0.002449, quantity="policy_disturbance"
    )
    return [
        AR1.of("a", "technology", rho=0.9577, std=0.004582, quantity="technology"),
        AR1.of(
            "b", "value of safe bonds", RATE, rho=0.2194, std=0.01955943, quantity="bond_premium"
        ),
        AR1.of(
            "u_i",
            "investment disturbance",
            rho=0.7113,
            std=0.004526,
            quantity="investment_disturbance",
        ),
        ARMA.of(
            "u_p",
            "price disturbance",
            RATE,
            rho=0.8895,
            ma=0.701,
            std=0.00141,
            quantity="cost_push",
        ),
        ARMA.of(
            "tau_w", "wage markup", rho=0.9688, ma=0.8503, std=0.2376688, quantity="wage_markup"
        ),
        spending.with_quantities(spending_to_output="g", spending_shock="eps_g"),
        shock.with_role("policy"),
    ]
