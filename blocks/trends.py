"""Trends and levels, with which a model of gaps explains series as they are published."""

from __future__ import annotations

from typing import Any

from attrs import Factory, field, fields, frozen

from ..framework import (
    Block,
    ModelError,
    Quantity,
    equation,
    innovation,
    invariant,
    provides,
    reads,
)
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


def _known(quantity: str, unit: str = "%") -> Quantity:
    return VOCABULARY.get(quantity) or Quantity(quantity.replace("_", " "), unit)


def _is_name(block: Block, _: object, of: object) -> None:
    if not (isinstance(of, str) and of.isidentifier()):
        raise ModelError(
            f"`of` of `{type(block).__name__}` must be the name of a quantity, not {of!r}.",
            hint='write of="inflation".',
        )


def _named_for_quantity(suffix: str) -> Any:
    """A default name that differs by quantity, so that one model can take several such blocks."""
    name = Factory(lambda block: f"{block.of}_{suffix}", takes_self=True)
    return field(default=name, kw_only=True, converter=fields(Block).name.converter)


@frozen
class Trend(Block):
    """The actual value of the quantity `of` is the model's gap plus a trend.

    ``Trend(of="output")`` is potential output, ``Trend(of="inflation")`` is trend inflation, and
    ``Trend(of="policy_rate")`` is the neutral nominal rate. The trend is a random walk that does
    not act on the gaps. That of an amount has a constant drift, which the filter estimates; that
    of a rate has none. With `momentum`, a second innovation moves the trend over several periods.
    """

    linear = True

    of: str = field(default="output", kw_only=True, validator=_is_name)
    momentum: bool = field(default=False, kw_only=True)
    name: str = _named_for_quantity("trend")

    def declare(self) -> dict[str, Any]:
        of, known = self.of, _known(self.of)
        is_amount = known.unit == "%"
        what, unit = _TRENDS.get(of, f"trend {known.meaning}"), _LOG if is_amount else known.unit
        level, trend, gap = f"{of}_level", f"{of}_trend", f"{of}_deviation"
        drift, momentum = f"{of}_drift", f"{of}_momentum"
        changes = [drift] * is_amount + [momentum] * self.momentum + [f"eps_{trend}"]
        members: dict[str, Any] = {
            level: provides(f"actual {known.meaning}", unit),
            trend: provides(what, unit, quantity=trend),
            gap: reads(f"{known.meaning}, minus its trend", known.unit, quantity=of),
            f"eps_{trend}": innovation(0.003 if is_amount else 0.001, f"shift in {what}"),
            "actual": equation(f"{level} = {gap} + {trend}"),
            "walk": equation(f"{trend} = {trend}(-1) + {' + '.join(changes)}"),
            "one_for_one": invariant(
                f"impact({level}, {gap}) = 1; impact({trend}, {gap}) = 0",
                "the gap moves the actual value in full, and leaves the trend alone",
            ),
            "lasting": invariant(
                f"impact({level}, eps_{trend}) = 1; impact({level}, {trend}(-1)) = 1",
                "a shift in the trend lasts for ever",
            ),
        }
        if is_amount:
            members |= {
                drift: provides(f"long-run growth of {what}", RATE),
                "constant_drift": equation(f"{drift} = {drift}(-1)"),
                "growing": invariant(
                    f"impact({level}, {drift}(-1)) = 1; {drift}(+1) = {drift}",
                    "the drift adds the same growth in every period",
                ),
            }
        if self.momentum:
            process = AR1.of(momentum, f"momentum of {what}", RATE, std=0.001)
            members |= {
                "gradual": process.with_meanings(**{f"eps_{momentum}": f"gradual shift in {what}"}),
                "carrying_on": invariant(
                    f"impact({level}, eps_{momentum}) = 1;"
                    f"impact({level}, {momentum}(-1)) = rho_{momentum}",
                    "a share of the trend's last gradual change carries on",
                ),
            }
        return members


@frozen
class PriceLevel(Block):
    """A log price level adds up the inflation rate `of`, with its `Trend` if the model has one.

    ``PriceLevel(of="currency_depreciation")`` is the exchange rate. With `seasonal`, a quarterly
    pattern that changes slowly is added to inflation, for an index that is not seasonally adjusted.
    """

    linear = True

    of: str = field(default="inflation", kw_only=True, validator=_is_name)
    seasonal: bool = field(default=False, kw_only=True)
    name: str = _named_for_quantity("index")

    def __attrs_post_init__(self) -> None:
        if _known(self.of, RATE).unit != RATE:
            raise ModelError(
                f"block `{self.name}` adds up a rate of change, and `{self.of}` is not one.",
                hint=f'`Trend(of="{self.of}")` gives the level of an amount.',
                blocks=[self.name],
            )

    def declare(self) -> dict[str, Any]:
        of, meaning = self.of, _known(self.of).meaning
        what = _LEVELS.get(of, f"cumulated {meaning}")
        level, gap, trend, season = (f"{of}_{x}" for x in ("index", "deviation", "trend", "season"))
        growth = f"{gap} + {trend} + {season}" if self.seasonal else f"{gap} + {trend}"
        members = {
            level: provides(what, _LOG),
            gap: reads(f"{meaning}, minus its trend", RATE, quantity=of),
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
