"""The MNB model with trends, so that it explains the series as they are published.

The paper has no trends. These and their calibration are ours.
"""

from functools import cache

from ...blocks import AR1, PriceLevel, Trend
from ...blocks.units import RATE
from ...framework import Block, Model
from .model import mnb, with_priors

_ESTIMATED_SHOCKS = ["pot", "g_pot", "pot_ea", "g_pot_ea", "pi_bar", "wedge", "g_r_bar", "de_bar"]

# By block. Beside the actual values, the paper's variables are gaps.
_MEANINGS = {
    "national_accounts": {"gdp": "output gap"},
    "foreign": {"y_star": "foreign output gap"},
    "policy": {"i": "policy rate minus the neutral rate"},
    "exchange_rate": {"de": "depreciation, minus its trend"},
    "core_prices": {"pi_1": "core inflation, minus its trend"},
    "reporting": {"pi_yoy": "CPI inflation, year on year, minus its trend"},
    "non_core_prices": {"pi_c": "CPI inflation, minus its trend"},
    "processes": {
        "eps_c_1": "savers' consumption shock",
        "eps_c_2": "borrowers' consumption shock",
        "eps_food": "farm-price shock",
        "eps_g": "government spending shock",
        "eps_prem": "country-premium shock",
        "eps_risk": "job-risk shock",
        "eps_s": "finance-premium shock",
        "eps_tfp": "productivity shock",
    },
}


def mnb_levels(**parameters: float) -> Model:
    """The Hungarian central bank's model with trends, for forecasting series as published.

    Its coefficients are fixed, as those of ``mnb().frozen()`` are. Keywords set parameters.
    """
    return _mnb_levels().with_parameters(**parameters)


@cache
def _mnb_levels() -> Model:
    # The price of oil is observed here, and is closer to a random walk than the paper's experiment.
    paper = mnb(sigma_oil=0.13, rho_oil=0.2)
    gaps = Model(
        [block.with_meanings(**_MEANINGS.get(name, {})) for name, block in paper.blocks.items()],
        name="mnb_levels",
        summary="The Hungarian central bank's model with trends, for series as published.",
        headline=paper.headline,
    )
    gaps = gaps.frozen().with_quantities(core_inflation="pi_1", oil_inflation="pi_oil")
    return with_priors(gaps.add(*_trends(), *_price_levels()), *_ESTIMATED_SHOCKS)


def _trend(of: str, level: str, trend: str, *, momentum: bool = False, **more: str) -> Block:
    """The trend of a quantity, under short names."""
    names = {f"{of}_{part}": name for part, name in more.items()}
    names |= {f"{of}_level": level, f"{of}_trend": trend, f"eps_{of}_trend": f"eps_{trend}"}
    if momentum:
        names |= {f"{kind}{of}_momentum": f"{kind}g_{trend}" for kind in ("", "eps_", "rho_")}
    return Trend(of=of, momentum=momentum).rename(**names)


def _trends() -> list[Block]:
    abroad = _trend("foreign_output", "y_ea", "pot_ea", momentum=True, drift="drift_ea")
    # Central banks move their rates in runs of small steps, so this trend has no jumps.
    neutral = _trend("policy_rate", "rate", "r_bar", momentum=True).substitute(eps_r_bar=0)
    # Without this trend, only a lasting slump could explain why a currency keeps losing value.
    currency = _trend("currency_depreciation", "depreciation", "de_bar")
    return [
        _trend("output", "y", "pot", momentum=True, drift="drift"),
        abroad.with_parameters(sigma_pot_ea=0.002),
        neutral.with_parameters(rho_g_r_bar=0.7),
        currency.with_parameters(sigma_de_bar=0.0005),
        _trend("core_inflation", "pi_core", "pi_bar"),
        AR1.of(
            "wedge", "trend CPI inflation minus trend core inflation", RATE, rho=1, std=0.0005
        ).with_meanings(eps_wedge="shift in trend non-core inflation"),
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
