"""The small open economy of Galí and Monacelli (2005), in their calibration.

Swap the policy for `Peg()` or a `TaylorRule` to get their other regimes.
"""

from functools import cache

from ...blocks import (
    AR1,
    UIP,
    CalvoPricing,
    CobbDouglas,
    ExportDemand,
    FlexiblePriceTwin,
    ImportPrices,
    LabourDemand,
    LabourSupply,
    RiskSharingHousehold,
    StrictTarget,
    TradeBalance,
    WorldRate,
)
from ...framework import Block, Model


def gali_monacelli(**parameters: float) -> Model:
    """Galí and Monacelli's small open economy (2005), with stable domestic prices.

    Keywords set parameters.
    """
    return _gali_monacelli().with_parameters(**parameters)


@cache
def _gali_monacelli() -> Model:
    world = [
        AR1.of("y_star", "foreign output", rho=0.86, std=0.0078, quantity="foreign_output"),
        WorldRate(name="foreign_rate"),
    ]
    blocks = [
        RiskSharingHousehold(name="household", h=0),
        LabourSupply(name="wages"),
        CobbDouglas(name="production"),
        LabourDemand(),
        CalvoPricing(name="pricing", xi=0.75, ind=0).substitute(eps_pi=0),
        ImportPrices(),
        TradeBalance(subs_m=1),
        ExportDemand(name="exports", theta_1=0, theta_2=1, theta_3=1),
        UIP(name="exchange_rate").substitute(eps_de=0),
        StrictTarget("producer_inflation", name="policy"),
        Block.group("foreign", world).with_role("foreign"),
        AR1.of("a", "technology", rho=0.9, std=0.0071, quantity="technology"),
        FlexiblePriceTwin(name="potential"),
    ]
    calibration = {"beta": 0.99, "sigma": 1, "phi": 3, "alpha": 0, "openness": 0.4}
    return Model(
        blocks,
        parameters=calibration,
        name="gali_monacelli",
        summary="Galí and Monacelli's small open economy (2005), with stable domestic prices.",
        headline=["y", "y_gap", "c", "pi", "pi_c", "i", "de", "qx"],
    )
