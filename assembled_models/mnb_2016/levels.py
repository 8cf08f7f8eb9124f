"""The MNB model with trends, so that it explains the series as they are published.

The paper has no trends. These and their calibration are ours.
"""

from functools import cache

from ...blocks import AR1, PriceLevel, Trend
from ...blocks.units import RATE
from ...framework import Block, Model
from .model import mnb, with_priors


def mnb_levels(**parameters: float) -> Model:
    """The Hungarian central bank's model with trends, for forecasting series as published.

    Its coefficients are fixed, as those of ``mnb().frozen()`` are. Keywords set parameters.
    """
    return _mnb_levels().with_parameters(**parameters)


@cache
def _mnb_levels() -> Model:
    gaps = mnb(sigma_oil=0.13, rho_oil=0.2).frozen()
    gaps = gaps.with_quantities(core_inflation="pi_1", oil_inflation="pi_oil")
    model = gaps.add(*_trends(), *_price_levels()).named(
        "mnb_levels", "The Hungarian central bank's model with trends, for series as published."
    )
    return with_priors(
        model, "pot", "g_pot", "pot_ea", "g_pot_ea", "pi_bar", "r_bar", "wedge", "seas_core"
    )


def _trend(of: str, level: str, trend: str, **more: str) -> Block:
    """The trend of a quantity, under short names."""
    names = {"level": level, "trend": trend, "momentum": f"g_{trend}", **more}
    return Trend(of=of).rename(
        **{f"{of}_{part}": name for part, name in names.items()},
        **{f"eps_{of}_{part}": f"eps_{names[part]}" for part in ("trend", "momentum")},
        **{f"rho_{of}_momentum": f"rho_g_{trend}"},
    )


def _trends() -> list[Block]:
    return [
        _trend("output", "y", "pot", drift="drift"),
        _trend("foreign_output", "y_ea", "pot_ea", drift="drift_ea").with_parameters(
            sigma_pot_ea=0.002
        ),
        _trend("core_inflation", "pi_core", "pi_bar"),
        _trend("policy_rate", "rate", "r_bar").with_parameters(sigma_r_bar=0.0015),
        AR1.of("wedge", "trend of CPI inflation less that of core", RATE, rho=1, std=0.0005),
        Block.from_text("inflation_trend", "pi_c_bar = pi_bar + wedge", ["pi_c_bar"], linear=True)
        .with_meanings(pi_c_bar=("trend CPI inflation", RATE))
        .with_quantities(inflation_trend="pi_c_bar"),
    ]


def _price_levels() -> list[Block]:
    return [
        PriceLevel(of="core_inflation", seasonal=True).rename(
            core_inflation_index="p_core",
            core_inflation_season="seas_core",
            eps_core_inflation_season="eps_seas_core",
        ),
        PriceLevel(seasonal=True)
        .substitute(inflation_deviation="pi_c + chi_c*seas_core")
        .rename(inflation_index="p", inflation_season="seas", eps_inflation_season="eps_seas"),
        PriceLevel(of="currency_depreciation").rename(currency_depreciation_index="fx"),
        PriceLevel(of="oil_inflation").rename(oil_inflation_index="brent"),
    ]
