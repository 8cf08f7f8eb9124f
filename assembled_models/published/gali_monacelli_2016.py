"""The gains from wage flexibility, after Galí and Monacelli (2016), in their baseline calibration.

Policy holds domestic prices still. Swap it for `Peg()` to get their currency union.
"""

from functools import cache

from ...blocks import (
    AR1,
    UIP,
    CalvoWages,
    CobbDouglas,
    ExportDemand,
    FixedCapitalPricing,
    FlexiblePriceTwin,
    ImportPrices,
    LabourDemand,
    RiskSharingHousehold,
    StrictTarget,
    TradeBalance,
    WorldRate,
)
from ...framework import Block, Model


def gali_monacelli_2016(**parameters: float) -> Model:
    """Galí and Monacelli's small open economy with sticky wages (2016).

    Keywords set parameters.
    """
    return _gali_monacelli_2016().with_parameters(**parameters)


@cache
def _gali_monacelli_2016() -> Model:
    # A shift in foreigners' patience moves their consumption and the world's rate, not exports.
    world = [
        AR1.of("y_star", "demand for exports", rho=0.9, quantity="foreign_output"),
        WorldRate(name="foreign_rate"),
    ]
    # Unions' markup leaves 11.8% of workers unemployed.
    wages = CalvoWages(name="wages", varphi=2.22, gamma_w=0.8, ind_w=0)
    blocks = [
        RiskSharingHousehold(name="household", h=0),
        wages.with_parameters(theta_w="1/(1 - exp(-0.118*varphi))"),
        CobbDouglas(name="production"),
        LabourDemand(),
        FixedCapitalPricing(name="pricing", xi=0.8, ind=0, theta=3.85).substitute(eps_pi=0),
        ImportPrices(),
        TradeBalance(subs_m=1),
        ExportDemand(name="exports", theta_1=0, theta_2=1, theta_3=1),
        UIP(name="exchange_rate").substitute(eps_de=0),
        StrictTarget("producer_inflation", name="policy"),
        Block.group("foreign", world).with_role("foreign"),
        # The household shares risk with it under any other foreign block too.
        AR1.of("cstar", "foreign consumption", rho=0.9, quantity="foreign_consumption"),
        AR1.of("a", "technology", rho=0.9, quantity="technology"),
        AR1.of("z", "weight on today's utility", rho=0.9, quantity="impatience"),
        AR1.of("tax", "payroll tax", "pp", rho=0.9, quantity="payroll_tax"),
        FlexiblePriceTwin(name="potential"),
    ]
    return Model(
        blocks,
        parameters={"beta": 0.99, "sigma": 1, "alpha": 0.26, "openness": 0.3},
        name="gali_monacelli_2016",
        summary="Galí and Monacelli's small open economy with sticky wages (2016).",
        headline=["y", "y_gap", "lab", "w", "pi", "i", "de", "qx"],
    )
