"""The IMF's quarterly projection model of the US (Carabenciov and others, 2008), with bank lending.

Rates are fractions for a quarter, where the paper has percent a year.
"""

from functools import cache

from ...blocks import AR1, GapDemand, GapPhillipsCurve, OkunsLaw, TaylorRule, YearOnYear
from ...blocks.units import RATE
from ...framework import Block, Model


def imf_qpm(**parameters: float) -> Model:
    """The IMF's small quarterly projection model of the US (2008).

    Keywords set parameters.
    """
    return _imf_qpm().with_parameters(**parameters)


@cache
def _imf_qpm() -> Model:
    # Tighter lending weighs on demand for nine quarters, and most in the fifth.
    lending = Block.from_text(
        "lending",
        "tight = lending_weight*sum((5 - abs(j - 5))/25*eps_lending(-j) for j in 1..9)",
        ["tight"],
        {"lending_weight": 1.2824},
        {"eps_lending": 0.008082},
        linear=True,
    ).with_meanings(
        tight=("drag from tight lending", "%"), eps_lending="tightening of bank lending"
    )
    blocks = [
        GapDemand(name="demand", gap_lag=0.684, gap_lead=0.0495, gap_rate=0.136),
        GapPhillipsCurve(name="pricing", pi_lead=0.7091, pi_gap=0.2224),
        TaylorRule(name="policy", rho_i=0.7762, r_pi=2.2993, r_gdp=0.2102, T_pi=4, lead_pi=0),
        OkunsLaw(name="unemployment", okun_lag=0.871, okun=0.1688),
        AR1.of(
            "r_bar", "neutral real rate", RATE, rho=0.076, std=0.0002335, quantity="neutral_rate"
        ),
        lending.with_quantities(lending_drag="tight"),
        YearOnYear(name="reporting"),
    ]
    calibration = {
        "sigma_gap": 0.00349,
        "sigma_pi": 0.00308825,
        "sigma_i": 0.001178,
        "sigma_u": 0.000989,
    }
    return Model(
        blocks,
        parameters=calibration,
        name="imf_qpm",
        summary="The IMF's small quarterly projection model of the US (2008).",
        headline=["gap", "pi", "pi_yoy", "i", "r", "u_gap"],
    )
