"""The first and last period of a sample, as users write them."""

import re
from typing import Any, TypeAlias

import pandas as pd

from ..support import Kind, ModelError, warn
from .reading.grids import MOST_PERIODS
from .reading.labels import read_label

SampleDate: TypeAlias = str | int | pd.Period | None


def read_sample_date(value: SampleDate, calendar: pd.Index, side: str) -> Any:
    """A bound as a period of the calendar. A year starts in its first and ends in its last."""
    if value is None:
        return None
    if not isinstance(calendar, pd.PeriodIndex):
        if re.fullmatch(r"-?\d{1,9}", str(value)):
            return int(str(value))
    elif (period := _as_period(value, calendar.freqstr)) is not None:
        bound = period.asfreq(calendar.freq, side)
        # A quarter would reach past an `end` in its middle, and take in later data.
        if bound.asfreq("D", side) == period.asfreq("D", side):
            return bound
    raise ModelError(
        f"{side}={value!r} is not the {side} of a period of the data.",
        kind=Kind.INVALID_SAMPLE,
        hint=f"write it like {calendar[0]}.",
    )


def _as_period(value: SampleDate, frequency: str) -> pd.Period | None:
    """Years and quarters are the data's own, which may be fiscal ones, as in `Q-MAR`."""
    if isinstance(value, pd.Period):
        return value
    label = read_label(str(value))
    if label is None or label.year < 100:
        return None
    kind, year, first, second = label
    closing = frequency[2:] if frequency.startswith(("Y-", "Q-")) else "DEC"
    try:
        if kind == "year":
            return pd.Period(f"{year}Q4", f"Q-{closing}").asfreq(f"Y-{closing}")
        if kind == "quarter":
            return pd.Period(f"{year}Q{first}", f"Q-{closing}")
        if kind == "month" or (kind == "part" and second == 2):
            return pd.Period(year=year, month=first, freq="M")
        return pd.Period(f"{year}-{first:02}-{second:02}", "D") if kind == "date" else None
    except ValueError:
        return None


def periods_between(first: Any, last: Any) -> int:
    return int(getattr(last - first, "n", last - first))


def counted_dates(
    first: Any, last: Any, calendar: pd.Index, first_obs: int | None, nobs: int | None
) -> tuple[Any, Any]:
    """`first` and `last`, or the bounds that `first_obs` and `nobs` give in their place."""
    if first_obs is None and nobs is None:
        return first, last
    skipped = first_obs - 1 if first_obs else 0
    if first_obs is None and first is not None:
        skipped = periods_between(calendar[0], first)
    if skipped + (nobs or 1) > len(calendar):
        asked = f"{nobs:,} observations from" if nobs else "the observations from"
        raise ModelError(
            f"the sample is to have {asked} number {skipped + 1:,} on, but the data have only "
            f"{len(calendar):,}.",
            kind=Kind.INVALID_SAMPLE,
            hint="give a lower `first_obs` or `nobs`.",
        )
    first = calendar[0] + skipped
    return first, last if nobs is None else first + (nobs - 1)


def check_sample_dates(first: Any, last: Any, calendar: pd.Index) -> None:
    span = f"{calendar[0]} to {calendar[-1]}"
    first = calendar[0] if first is None else first
    last = calendar[-1] if last is None else last
    length = periods_between(first, last) + 1
    if not 0 < length <= MOST_PERIODS or first > calendar[-1] or last < calendar[0]:
        raise ModelError(
            f"the sample from {first} to {last} does not fit the data, which run from {span}.",
            kind=Kind.INVALID_SAMPLE,
            hint="choose start and end within the data, in that order.",
        )
    if first < calendar[0] or last > calendar[-1]:
        warn(
            f"The sample from {first} to {last} reaches beyond the data, which run from {span}. "
            "The other periods count as missing."
        )
