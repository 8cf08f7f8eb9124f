"""The dates of a forecaster's events, as periods counted from the end of the sample."""

import datetime
import re
from contextlib import suppress

import numpy as np
import pandas as pd

from ..analyse.events import MOST_PLANNED_PERIODS, Date, Hold, Shock
from ..data.sample_dates import periods_between, read_sample_date
from ..support import ModelError, listing, past_limit, warn

_FIRST_YEAR = 1000  # on dated data, a `start` from here on is a year


def period_of(date: Date | int, periods: pd.Index, elapsed: int | None = None) -> int:
    """0 is the first period after `periods`. A number was counted `elapsed` periods ago."""
    if isinstance(date, int):
        if date < _FIRST_YEAR or not isinstance(periods, pd.PeriodIndex):
            return date - (elapsed or 0)
        date = str(date)
    if isinstance(date, str) and re.fullmatch(r"\d{4}-\d\d-\d\d", date):
        with suppress(ValueError):
            date = datetime.date.fromisoformat(date)
    if not isinstance(periods, pd.PeriodIndex):
        raise ModelError(
            f"an event has the date {date}, but the data have no dates.",
            hint="count `start` from 0, which is the first period after the sample.",
        )
    if isinstance(date, datetime.date):
        first = last = pd.Period(date, periods.freq)
    else:
        first, last = (read_sample_date(date, periods, side) for side in ("start", "end"))
    if first != last or first < periods[0]:
        raise ModelError(
            f"{date} is not one period from {periods[0]} on.",
            hint=f"write it like {periods[-1] + 1}.",
        )
    if (number := periods_between(periods[-1], first) - 1) > MOST_PLANNED_PERIODS:
        raise past_limit(f"{date} is too far ahead", MOST_PLANNED_PERIODS, "check the date.")
    return number


def by_period(
    event: Shock | Hold, periods: pd.Index, elapsed: int | None = None
) -> dict[int, float | None]:
    """Its values. A shock's None is one standard deviation."""
    values = (
        event.values if isinstance(event, Hold) else (None,) if event.size is None else event.size
    )
    if isinstance(event.start, tuple):
        numbers = [period_of(date, periods) for date in event.start]
    else:
        numbers = list(
            range(first := period_of(event.start, periods, elapsed), first + len(values))
        )
    if len(set(numbers)) < len(numbers):
        raise ModelError(
            "a path has two values for one period.", hint="give it the data's frequency."
        )
    pairs = sorted(zip(numbers, values, strict=True), key=lambda pair: pair[0])
    return {n: value for n, value in pairs if value is not None or isinstance(event, Shock)}


def warn_of_sparse_days(event: Shock | Hold, periods: pd.Index) -> None:
    """Days do not tell their frequency, so an annual path looks like one quarter of each year."""
    days = event.start if isinstance(event.start, tuple) else ()
    if len(days) > 1 and all(isinstance(day, datetime.date) for day in days):
        numbers = sorted(period_of(day, periods) for day in days)
        if min(np.diff(numbers)) > 1:
            warn(
                f"A path dated by days applies only in "
                f"{listing(str(periods[-1] + 1 + n) for n in numbers)}, and not in between. Give "
                "it a value for each period, or a `PeriodIndex` if the gaps are meant."
            )
