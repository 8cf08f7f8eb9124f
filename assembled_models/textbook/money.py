"""Money in the utility function, from McCandless (2008), chapter 9, in his calibration.

It is Hansen's economy with indivisible labour. Prices are flexible, so money moves nothing real.
"""

from functools import cache

from ...blocks import (
    AR1,
    CapitalAccumulation,
    CapitalArbitrage,
    CapitalDemand,
    CobbDouglas,
    ConsumptionEuler,
    FisherEquation,
    GoodsMarket,
    HouseholdBudget,
    Inflation,
    LabourDemand,
    LabourSupply,
    MoneyDemand,
    MoneyMarket,
)
from ...blocks.units import RATE
from ...framework import Block, Model


def mccandless_money(**parameters: float) -> Model:
    """McCandless's real business cycle model with money in utility (2008, chapter 9).

    Keywords set parameters.
    """
    return _mccandless_money().with_parameters(**parameters)


@cache
def _mccandless_money() -> Model:
    stock = Block.from_text("money_stock", "M = M(-1) + g", ["M"], linear=True)
    supply = [
        stock.with_meanings(M="money stock").with_quantities(money_stock="M").in_logs(),
        AR1.of("g", "money growth", RATE, rho=0.48),
    ]
    blocks = [
        ConsumptionEuler(name="household"),
        CapitalArbitrage(name="capital_return"),
        # A lottery decides who works the share 0.583 of the day, so disutility is linear in hours.
        LabourSupply(name="wages", phi=0).with_parameters(chi="-1.72*log(1 - 0.583)/0.583"),
        CobbDouglas(name="production"),
        CapitalDemand(),
        LabourDemand(),
        HouseholdBudget(name="budget"),
        CapitalAccumulation(name="capital"),
        GoodsMarket(),
        FisherEquation(name="fisher"),
        MoneyDemand(nu=1, money_weight=0.01),
        MoneyMarket(),
        Inflation(),
        Block.group("policy", supply).with_role("policy"),
        AR1.of("A", "technology", rho=0.95, quantity="technology").in_logs(),
    ]
    return Model(
        blocks,
        parameters={"beta": 0.99, "sigma": 1, "delta": 0.025, "alpha": 0.36},
        name="mccandless_money",
        summary="McCandless's real business cycle model with money in utility (2008, chapter 9).",
        headline=["y", "c", "invest", "l", "w", "R", "pi", "P"],
    )
