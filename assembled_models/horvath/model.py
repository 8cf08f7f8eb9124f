"""Horváth's real business cycle model, and the same economy with money and sticky prices.

The article prints no parameter value, so the calibration is ours.
"""

from functools import cache

from ...blocks import (
    AR1,
    CalvoPricing,
    CapitalAccumulation,
    CapitalArbitrage,
    CapitalDemand,
    CobbDouglas,
    ConsumptionEuler,
    FisherEquation,
    FlexiblePricing,
    GoodsMarket,
    HouseholdBudget,
    Inflation,
    LabourDemand,
    LabourSupply,
    MoneyDemand,
    MoneyMarket,
)
from ...framework import Block, Model, ModelError

REAL_HEADLINE = ("y", "c", "invest", "l", "k", "w", "r", "h", "A")
_PREFERENCES = {"sigma": 0.8, "beta": 0.99}


def rbc(**parameters: float) -> Model:
    """Horváth's real business cycle model, in our calibration.

    Keywords set parameters.
    """
    return _rbc().with_parameters(**parameters)


def sticky_price(*, flexible: int = 0, **parameters: float) -> Model:
    """Horváth's model with money and sticky prices, in our calibration.

    Keywords set parameters. ``flexible=1`` swaps in flexible prices, under which `xi` and `iota`
    play no part.
    """
    if flexible not in (0, 1):
        raise ModelError(
            f"`flexible` is {flexible!r}.",
            kind="inadmissible parameter",
            hint="set `flexible` to 1 for flexible prices, or to 0.",
            blocks=["calvo_pricing"],
            parameters=["flexible"],
        )
    sticky = _sticky_price().with_parameters(**parameters)
    if not flexible:
        return sticky
    kept = {name: value for name, value in parameters.items() if name not in ("xi", "iota")}
    return _flexible_price().with_parameters(**kept)


def real_blocks() -> list[Block]:
    """Households, firms and technology. Firms are competitive until a pricing block is added."""
    return [
        ConsumptionEuler(name="euler"),
        CapitalArbitrage(name="capital_return"),
        LabourSupply(),
        CobbDouglas(name="production"),
        CapitalDemand(),
        LabourDemand(),
        HouseholdBudget(name="budget"),
        CapitalAccumulation(name="capital"),
        GoodsMarket(),
        AR1.of("A", "technology", rho=0.95, std=0.007, quantity="technology")
        .in_logs()
        .named("technology"),
    ]


@cache
def _rbc() -> Model:
    return Model(
        real_blocks(),
        parameters=_PREFERENCES,
        name="rbc",
        summary="Horváth's real business cycle model, in our calibration.",
        headline=REAL_HEADLINE,
    )


@cache
def _sticky_price() -> Model:
    # The money market sets prices, so the Phillips curve is left to say what they do to costs.
    pricing = (
        CalvoPricing()
        .rename(slope="xi", xi="stickiness", ind="iota")
        .with_parameters(xi=0.1)
        .substitute(eps_pi=0)
        .providing("mc", instead_of="pi")
        .in_logs()
    )
    blocks = [
        *real_blocks(),
        FisherEquation(name="fisher"),
        MoneyDemand(),
        MoneyMarket(),
        Inflation().with_quantities(trend_inflation=1),
        pricing,
        AR1.of("M", "money stock", rho=0.95, std=0.005, quantity="money_stock")
        .in_logs()
        .named("money_supply")
        .with_role("policy"),
    ]
    return Model(
        blocks,
        parameters=_PREFERENCES,
        name="sticky_price",
        summary="Horváth's model with money and sticky prices, in our calibration.",
        headline=["y", "c", "invest", "l", "w", "r", "R", "pi", "P"],
    )


@cache
def _flexible_price() -> Model:
    model = _sticky_price().change(
        swap={"calvo_pricing": FlexiblePricing()}, rename={"calvo_pricing": "flexible_pricing"}
    )
    return model.named(model.name, "Horváth's model with money and flexible prices.")
