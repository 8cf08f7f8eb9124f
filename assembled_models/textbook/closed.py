"""The basic New Keynesian model of Galí (2015), chapters 3 and 6, in his calibration."""

from functools import cache

from ...blocks import (
    AR1,
    AllConsumed,
    CalvoPricingInLevels,
    CalvoWages,
    CobbDouglas,
    ConsumptionEuler,
    FisherEquation,
    FixedCapitalPricing,
    FlexiblePriceTwin,
    LabourDemand,
    LabourSupply,
    ResourceConstraint,
    TaylorRule,
    TaylorRuleInLevels,
)
from ...blocks.units import RATE
from ...framework import Block, Model

_CALIBRATION = {"beta": 0.99, "sigma": 1, "phi": 5, "alpha": 0.25, "theta": 9, "xi": 0.75}


def gali(**parameters: float) -> Model:
    """Galí's basic New Keynesian model (2015, chapter 3).

    Keywords set parameters.
    """
    return _gali().with_parameters(**parameters)


@cache
def _gali() -> Model:
    rule = TaylorRule(rho_i=0, r_pi=1.5, r_gdp=0.125, T_pi=1, lead_pi=0)
    blocks = [
        *_economy(),
        ResourceConstraint(name="resources"),
        FixedCapitalPricing(name="pricing", ind=0).substitute(eps_pi=0),
        rule.with_quantities(output="gdp"),  # it answers to output, and not to the gap
        FlexiblePriceTwin(name="potential"),
    ]
    return Model(
        blocks,
        parameters=_CALIBRATION,
        name="gali",
        summary="Galí's basic New Keynesian model (2015, chapter 3).",
        headline=["y", "y_gap", "pi", "i", "r", "l", "w"],
    )


def gali_sticky_wages(**parameters: float) -> Model:
    """Galí's model with sticky prices and sticky wages (2015, chapter 6).

    Keywords set parameters.
    """
    return _gali_sticky_wages().with_parameters(**parameters)


@cache
def _gali_sticky_wages() -> Model:
    model = _gali().swap("wages", CalvoWages(gamma_w=0.75, ind_w=0, theta_w=4.5))
    return model.named(
        "gali_sticky_wages", "Galí's model with sticky prices and sticky wages (2015, chapter 6)."
    )


def gali_levels(**parameters: float) -> Model:
    """Galí's basic New Keynesian model in levels (2015, chapter 3).

    Keywords set parameters.
    """
    return _gali_levels().with_parameters(**parameters)


@cache
def _gali_levels() -> Model:
    blocks = [
        *_economy(in_levels=True),
        AllConsumed(name="resources"),
        CalvoPricingInLevels(name="pricing"),
        TaylorRuleInLevels(name="taylor_rule"),
        FisherEquation(name="fisher").providing("r", instead_of="R"),
        FlexiblePriceTwin(name="potential"),
    ]
    return Model(
        blocks,
        parameters=_CALIBRATION,
        name="gali_levels",
        summary="Galí's basic New Keynesian model in levels (2015, chapter 3).",
        headline=["y", "y_gap", "pi", "R", "r", "l", "w"],
    )


def _economy(*, in_levels: bool = False) -> list[Block]:
    """Households and firms are in levels. Beside blocks in deviations they are linearised."""
    processes = [
        AR1.of("a", "technology", rho=0.9, std=0.01, quantity="technology"),
        AR1.of("z", "weight on today's utility", rho=0.5, std=0.005, quantity="impatience"),
    ]
    shock = AR1.of(
        "nu", "policy disturbance", RATE, rho=0.5, std=0.0025, quantity="policy_disturbance"
    )
    return [
        ConsumptionEuler(name="household"),
        LabourSupply(name="wages"),
        CobbDouglas(name="production"),
        LabourDemand(),
        *(process.in_logs() if in_levels else process for process in processes),
        shock.with_role("policy"),
    ]
