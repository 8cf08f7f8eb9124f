"""The forecasting model of the Hungarian central bank (MNB Working Paper 2016/4).

The structure is the paper's. The paper prints no parameter value, so the calibration is ours: it
is the blocks' defaults, and the values below.
"""

from functools import cache

from ...blocks import (
    AR1,
    MUIP,
    AdaptiveInvestment,
    AdaptiveLabourMarket,
    Basket,
    BufferStockHousehold,
    CalvoPricing,
    ExportDemand,
    FinancialAccelerator,
    ForeignEconomy,
    HouseholdIncomes,
    HouseholdRates,
    ImportedInputProduction,
    NationalAccounts,
    NonCorePrices,
    OilPrice,
    RelativePrices,
    ReturnOnCapital,
    TaylorRule,
    WorldPrices,
    YearOnYear,
)
from ...blocks.units import RATE
from ...framework import Block, Model, Prior

_STRUCTURAL_PRIORS = {
    "xi_1": Prior("beta", 0.92, 0.03),
    "ind_1": Prior("beta", 0.5, 0.15),
    "rho_i": Prior("beta", 0.84, 0.07),
    "rho_c": Prior("beta", 0.7, 0.1),
    "r_pi": Prior("gamma", 2.5, 0.5, lower=1),
    "r_gdp": Prior("gamma", 0.5, 0.2),
    "theta_2": Prior("gamma", 0.75, 0.2),
    "phi_4": Prior("gamma", 0.5, 0.25),
}
# The observed series cannot tell the two groups' consumption shocks apart, so one stays fixed.
_ESTIMATED_SHOCKS = ["c_1", "core", "de", "i", "oil", "reg", "tfp", "y_star"]


def mnb(**parameters: float) -> Model:
    """The Hungarian central bank's forecasting model (2016), in our calibration.

    Keywords set parameters.
    """
    return _mnb().with_parameters(**parameters)


@cache
def _mnb() -> Model:
    blocks = [
        _household("1", "savers", a0=3.6),
        _household("2", "the indebted", a0=-2),
        HouseholdIncomes(name="incomes"),
        HouseholdRates(),
        AdaptiveInvestment(name="investment"),
        ReturnOnCapital(),
        FinancialAccelerator(name="accelerator"),
        _baskets(),
        ExportDemand(name="exports"),
        NationalAccounts(),
        ImportedInputProduction(name="production"),
        _prices("1", "core", xi=0.945, ind=0.5).rename(eps_pi_1="eps_core"),
        _prices("x", "export", xi=0.55, ind=0.3).substitute(eps_pi_x=0),
        NonCorePrices(),
        AdaptiveLabourMarket(name="labour_market"),
        RelativePrices(),
        TaylorRule(name="policy"),
        MUIP(name="exchange_rate"),
        ForeignEconomy(name="foreign"),
        WorldPrices(),
        _processes(),
        YearOnYear(name="reporting"),
    ]
    model = Model(
        blocks,
        name="mnb",
        summary="The Hungarian central bank's forecasting model (2016), in our calibration.",
        headline=["gdp", "c", "invest", "x", "i", "pi_yoy", "de", "w", "emp"],
    )
    return with_priors(model)


def with_priors(model: Model, *shocks: str) -> Model:
    """Each shock's size has its calibrated value as the prior's mean and standard deviation."""
    sizes = model.parameters[[f"sigma_{shock}" for shock in (*_ESTIMATED_SHOCKS, *shocks)]]
    priors = {str(name): Prior("inv_gamma", size, size) for name, size in sizes.items()}
    return model.with_estimation(priors=_STRUCTURAL_PRIORS | priors)


def _household(number: str, who: str, a0: float) -> Block:
    return (
        BufferStockHousehold(name="household", a0=a0)
        .with_meanings(
            c=f"consumption of {who}",
            a=f"net wealth of {who}",
            cash=f"cash on hand of {who}",
            n=f"perceived cash on hand of {who}",
            d=f"perceived income of {who}",
        )
        .suffixed(number)
    )


def _prices(suffix: str, sector: str, xi: float, ind: float) -> Block:
    pricing = CalvoPricing(xi=xi, ind=ind).with_meanings(pi=f"{sector} price inflation")
    return pricing.suffixed(suffix).named(f"{sector}_prices")


def _baskets() -> Block:
    uses = [
        ("c", "c", "consumption", 0.68),
        ("i", "invest", "investment", 0.95),
        ("g", "g", "government", 0.9),
    ]
    return Block.group(
        "baskets",
        [
            Basket(chi=chi)
            .with_meanings(y1=f"core goods for {use}", y2=f"non-core goods for {use}")
            .suffixed(suffix)
            .rename(demand=demand)
            for suffix, demand, use, chi in uses
        ],
    )


def _processes() -> Block:
    consumption_shocks = [
        AR1.of(f"u_c_{n}", f"consumption shock of {who}", rho=0.7, std=0.025, tag="c").rename(
            eps_c=f"eps_c_{n}"
        )
        for n, who in (("1", "savers"), ("2", "the indebted"))
    ]
    return Block.group(
        "processes",
        [
            *consumption_shocks,
            AR1.of(
                "u_s",
                "finance-premium shock",
                RATE,
                rho=0.8,
                std=0.001,
                tag="s",
                quantity="premium_disturbance",
            ),
            AR1.of("g", "government spending", rho=0.8, std=0.01, quantity="government_spending"),
            AR1.of("tfp", "productivity", rho=0.9, std=0.005, quantity="technology"),
            AR1.of("prem", "country premium", RATE, rho=0.8, std=0.001, quantity="country_premium"),
            AR1.of("food", "real price of farm goods", rho=0.8, std=0.04),
            AR1.of(
                "risk",
                "perceived probability of job loss",
                "pp",
                rho=0.9,
                std=0.001,
                quantity="job_risk",
            ),
            OilPrice(name="oil"),
        ],
    )
