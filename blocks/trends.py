"""Trends and levels, with which a model of gaps explains series as they are published."""

from __future__ import annotations

from typing import Any

from attrs import Factory, field, frozen

from ..framework import Block, Quantity, equation, innovation, invariant, provides, reads
from .processes import AR1
from .units import RATE
from .vocabulary import VOCABULARY

_LOG = "% (100 times the log)"
_TRENDS = {
    "output": "potential output",
    "foreign_output": "foreign potential output",
    "policy_rate": "neutral policy rate",
}
# The level of which each rate is the growth.
_LEVELS = {
    "inflation": "consumer prices",
    "core_inflation": "core consumer prices",
    "producer_inflation": "producer prices",
    "wage_inflation": "nominal wages",
    "currency_depreciation": "exchange rate",
    "oil_inflation": "oil price",
}


def _known(quantity: str) -> Quantity:
    return VOCABULARY.get(quantity) or Quantity(quantity.replace("_", " "))


@frozen
class Trend(Block):
    """The actual value of the quantity `of` is the model's gap plus a trend.

    ``Trend(of="output")`` is potential output, ``Trend(of="inflation")`` is trend inflation, and
    ``Trend(of="policy_rate")`` is the neutral nominal rate. The trend is a random walk whose
    changes may persist. That of an amount also has a constant drift, which the filter estimates;
    that of a rate has none. The trend does not act on the gaps.
    """

    linear = True

    of: str = "output"
    name: str = field(
        default=Factory(lambda self: f"{self.of}_trend", takes_self=True), kw_only=True
    )

    def declare(self) -> dict[str, Any]:
        of, known = self.of, _known(self.of)
        is_rate = known.unit.startswith("pp")
        what = _TRENDS.get(of, f"trend {known.meaning}")
        unit = known.unit if is_rate else _LOG
        level, trend, gap = f"{of}_level", f"{of}_trend", f"{of}_deviation"
        change, drift, rho = f"{of}_momentum", f"{of}_drift", f"rho_{of}_momentum"
        slope = change if is_rate else f"{drift} + {change}"
        members = {
            level: provides(f"actual {known.meaning}", unit),
            trend: provides(what, unit, quantity=trend),
            gap: reads(f"{known.meaning}, less its trend", known.unit, quantity=of),
            f"eps_{trend}": innovation(0.001 if is_rate else 0.003, f"shift in {what}"),
            "momentum": _momentum(change, what, 0.5 if is_rate else 0.9, 0 if is_rate else 0.001),
            "actual": equation(f"{level} = {gap} + {trend}"),
            "walk": equation(f"{trend} = {trend}(-1) + {slope} + eps_{trend}"),
            "one_for_one": invariant(
                f"impact({level}, {gap}) = 1; impact({trend}, {gap}) = 0;"
                f"impact({level}, eps_{trend}) = 1; impact({level}, eps_{change}) = 1",
                "the gap and the trend each move the actual value in full, and are independent",
            ),
            "lasting": invariant(
                f"impact({level}, {trend}(-1)) = 1; impact({level}, {change}(-1)) = {rho}",
                "a shift in the trend lasts, and a share of its momentum carries on",
            ),
        }
        if is_rate:
            return members
        return members | {
            drift: provides(f"long-run growth of {what}", RATE),
            "constant_drift": equation(f"{drift} = {drift}(-1)"),
            "growing": invariant(
                f"impact({level}, {drift}(-1)) = 1; {drift}(+1) = {drift}",
                "the drift adds the same growth in every period",
            ),
        }


def _momentum(name: str, what: str, rho: float, std: float) -> Block:
    process = AR1.of(name, f"momentum of {what}", RATE, rho=rho, std=std)
    return process.with_meanings(**{f"eps_{name}": f"gradual shift in {what}"})


@frozen
class PriceLevel(Block):
    """A log price level adds up the inflation rate `of`, with its `Trend` if the model has one.

    ``PriceLevel(of="currency_depreciation")`` is the exchange rate. With `seasonal`, a quarterly
    pattern that changes slowly is added to inflation, for an index that is not seasonally adjusted.
    """

    linear = True

    of: str = "inflation"
    seasonal: bool = False
    name: str = field(
        default=Factory(lambda self: f"{self.of}_index", takes_self=True), kw_only=True
    )

    def declare(self) -> dict[str, Any]:
        of, meaning = self.of, _known(self.of).meaning
        what = _LEVELS.get(of, f"cumulated {meaning}")
        level, gap, trend, season = (f"{of}_{x}" for x in ("index", "deviation", "trend", "season"))
        growth = f"{gap} + {trend} + {season}" if self.seasonal else f"{gap} + {trend}"
        members = {
            level: provides(what, _LOG),
            gap: reads(f"{meaning}, less its trend", RATE, quantity=of),
            trend: reads(f"trend {meaning}", RATE, quantity=trend, optional=True),
            "adding_up": equation(f"{level} = {level}(-1) + {growth}"),
            "no_return": invariant(
                f"impact({level}, {gap}) = 1; impact({level}, {level}(-1)) = 1",
                "prices stay where inflation has left them",
            ),
            "trending": invariant(
                f"impact({level}, {trend}) = 1", "trend inflation raises prices as any other does"
            ),
        }
        if not self.seasonal:
            return members
        year = " + ".join([season, *(f"{season}(-{lag})" for lag in (1, 2, 3))])
        return members | {
            season: provides(f"seasonal part of {meaning}", RATE),
            f"eps_{season}": innovation(0.0005, f"change in the seasonal pattern of {meaning}"),
            "pattern": equation(f"{year} = eps_{season}"),
            "no_season_in_a_year": invariant(
                f"{level} - {level}(-4) = sum({gap}(-j) + {trend}(-j) for j in 0..3)"
                f" + eps_{season}",
                "only a change in the pattern moves inflation over a year",
            ),
        }
