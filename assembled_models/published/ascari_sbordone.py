"""The New Keynesian model with trend inflation of Ascari and Sbordone (2014), in their calibration.

Their figures set `pi_A` to 0, 2, 4 and 6.
"""

from functools import cache

from attrs import frozen

from ...blocks import (
    AR1,
    AllConsumed,
    CalvoPricingInLevels,
    CobbDouglas,
    ConsumptionEuler,
    FisherEquation,
    LabourDemand,
    LabourSupply,
    TaylorRuleInLevels,
)
from ...framework import Block, Model, derived, parameter


@frozen
class Calibration(Block):
    """The inflation target, in the paper's unit."""

    pi_A: float = parameter(0, "trend inflation, in percent a year", "(-100, inf)", typical=(0, 4))

    pi_ss = derived("(1 + pi_A/100)^(1/4)", "gross trend inflation", quantity="trend_inflation")


def ascari_sbordone(**parameters: float) -> Model:
    """Ascari and Sbordone's New Keynesian model with trend inflation (2014).

    Keywords set parameters.
    """
    return _ascari_sbordone().with_parameters(**parameters)


@cache
def _ascari_sbordone() -> Model:
    blocks = [
        ConsumptionEuler(name="household"),
        # Without trend inflation, households work a third of their time.
        LabourSupply(name="wages", chi=8.1),
        CobbDouglas(name="production"),
        LabourDemand(),
        AllConsumed(name="resources"),
        CalvoPricingInLevels(name="pricing", xi=0.75, theta=10),
        TaylorRuleInLevels(name="policy", r_pi=2, r_gdp=0.125, smoothing=0.8),
        FisherEquation(name="fisher").providing("r", instead_of="R"),
        AR1.of("a", "technology", rho=0, quantity="technology").in_logs(),
        AR1.of("zeta", "disutility of work", rho=0, quantity="work_disutility").in_logs(),
        Calibration(),
    ]
    return Model(
        blocks,
        parameters={"beta": 0.99, "sigma": 1, "phi": 1, "alpha": 0},
        name="ascari_sbordone",
        summary="Ascari and Sbordone's New Keynesian model with trend inflation (2014).",
        headline=["y", "pi", "R", "r", "l", "w", "spread"],
    )
