"""The real business cycle model with trend growth. The slides print no parameter value."""

from functools import cache

from attrs import frozen

from ...framework import Block, Model, derived, parameter
from ..horvath.model import REAL_HEADLINE, real_blocks


def rbc_growth(**parameters: float) -> Model:
    """Mutschler's real business cycle model with trend growth, in our calibration.

    Keywords set parameters.
    """
    return _rbc_growth().with_parameters(**parameters)


@frozen
class Calibration(Block):
    """Discounting and growth as net rates, and the log utility that balanced growth needs."""

    rho: float = parameter(0.01, "rate of time preference", "[0, inf)", typical=(0.002, 0.03))
    g_trend: float = parameter(0.005, "growth of the trend", "(-1, inf)", typical=(0, 0.02))
    sigma: float = parameter(
        1, "curvature of utility; balanced growth needs 1", "[1, 1]", quantity="risk_aversion"
    )

    beta = derived("1/(1 + rho)", "discount factor", quantity="discount_factor")
    G = derived("1 + g_trend", "gross growth of the trend", quantity="trend_growth")


@cache
def _rbc_growth() -> Model:
    return Model(
        [*real_blocks(), Calibration()],
        name="rbc_growth",
        summary="Mutschler's real business cycle model with trend growth, in our calibration.",
        headline=REAL_HEADLINE,
    )
