"""The steps from a published series to a model variable, and what each does to the unit."""

import math
import re

import numpy as np
import pandas as pd
from attrs import frozen

from ..analyse.cycles import MOST_SMOOTHING
from ..support import Kind, ModelError, near_matches
from .hp import hp_filter

TO_QUARTERS = ("quarterly_mean", "quarterly_sum", "quarterly_last")
CHANGES = ("diff", "growth", "yoy", "yoy_growth")
ON_THE_SAMPLE = ("hp_cycle", "demean")
ARITHMETIC = ("*", "/", "+", "-")
NAMES = ("log", *CHANGES, *ON_THE_SAMPLE, *TO_QUARTERS)

_NUMBER = r"-?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_WITH_NUMBER = re.compile(rf"([*/+-]) *({_NUMBER})|(hp_cycle)\( *({_NUMBER}) *\)")
_PER_YEAR = {"Y": 1, "Q": 4, "M": 12}
_DAYS_OF_GRACE = 7  # a quarter of daily data may start or end with holidays, or with a week's wait
_UNITS = {
    "log": "log {}",
    "diff": "change in {}",
    "growth": "growth rate of {}",
    "yoy": "year-on-year change in {}",
    "yoy_growth": "year-on-year growth rate of {}",
    "hp_cycle": "deviation of {} from its HP trend",
    "quarterly_sum": "quarterly sum of {}",
    "quarterly_last": "end-of-quarter {}",
}


@frozen
class Step:
    name: str
    number: float | None = None

    def unit(self, before: str) -> str:
        return _UNITS.get(self.name, "{}").format(before)


def parse_step(text: object) -> Step:
    if isinstance(text, str) and text.strip() in NAMES:
        return Step(text.strip())
    if isinstance(text, str) and (match := _WITH_NUMBER.fullmatch(text.strip())):
        name, number = match[1] or match[3], float(match[2] or match[4])
        in_range = 0 < number <= MOST_SMOOTHING if name == "hp_cycle" else number != 0
        if in_range and math.isfinite(number):
            return Step(name, number)
        raise ModelError(
            f"the number in the step `{text}` is out of range.",
            kind=Kind.INVALID_STEP,
            hint="use a finite number other than zero, and a positive one for `hp_cycle`.",
        )
    near = near_matches(text, NAMES)
    raise ModelError(
        f"`{text}` is not a step.",
        kind=Kind.UNKNOWN_STEP,
        hint=f"did you mean `{near[0]}`?"
        if near
        else f"choose from {', '.join(NAMES)}, or arithmetic such as *100 and /400.",
    )


def periods_looked_back(step: Step, index: pd.Index, column: str) -> int:
    if step.name not in CHANGES:
        return 0
    return _per_year(step, index, column) if step.name.startswith("yoy") else 1


def apply_step(step: Step, series: pd.Series) -> pd.Series:
    """The series after one step. Its name is the column that it came from."""
    column = str(series.name)
    if step.name == "log":
        _refuse(series, series <= 0, "has no log", "drop `log`, or choose a sample without it.")
        return np.log(series)
    if step.name in CHANGES:
        earlier = series.shift(periods_looked_back(step, series.index, column))
        if not step.name.endswith("growth"):
            return series - earlier
        hint = "use `diff` or `yoy` for a series that can be zero or negative."
        _refuse(series, series <= 0, "has no growth rate", hint)
        return series / earlier - 1
    if step.name in TO_QUARTERS:
        return _to_quarters(step, series)
    if step.name == "hp_cycle":
        return hp_filter(series, smoothing=step.number or _usual_smoothing(step, series))
    if step.name == "demean":
        return series - series.mean()
    if step.name == "/":
        return series / step.number
    factor, shift = as_line(step)
    return series * factor + shift


def as_line(step: Step) -> tuple[float, float]:
    """An arithmetic step as a factor and a shift."""
    number = step.number or 1.0
    lines = {"*": (number, 0.0), "/": (1 / number, 0.0), "+": (1.0, number), "-": (1.0, -number)}
    return lines[step.name]


def frequency_of(index: pd.Index) -> str:
    """Y, Q, M or D, and nothing for rows that are only numbered."""
    return index.freqstr.partition("-")[0] if isinstance(index, pd.PeriodIndex) else ""


def periods_in_year(index: pd.Index) -> int:
    if frequency_of(index) not in _PER_YEAR:
        raise ModelError(
            "a year is needed, but the data are not dated by years, quarters or months.",
            kind=Kind.WRONG_FREQUENCY,
            hint="give the data such dates, or ask for the growth `over` a number of periods.",
        )
    return _PER_YEAR[frequency_of(index)]


def has_years(index: pd.Index) -> bool:
    return frequency_of(index) in _PER_YEAR


def _per_year(step: Step, index: pd.Index, column: str) -> int:
    if frequency_of(index) not in _PER_YEAR:
        raise _wrong_frequency(step, column, "years, quarters or months")
    return _PER_YEAR[frequency_of(index)]


def _usual_smoothing(step: Step, series: pd.Series) -> float:
    """1600 for quarters, scaled by the fourth power of the frequency, after Ravn and Uhlig."""
    if not frequency_of(series.index):
        return 1600
    return 1600 * (_per_year(step, series.index, str(series.name)) / 4) ** 4


def _to_quarters(step: Step, series: pd.Series) -> pd.Series:
    """A quarter that is not complete stays missing."""
    frequency = frequency_of(series.index)
    if frequency == "Q":
        return series
    if frequency not in ("M", "W", "B", "D"):
        raise _wrong_frequency(step, str(series.name), "months or days")
    present = series.dropna()
    quarters = present.index.asfreq("Q")
    result = present.groupby(quarters).agg(step.name.removeprefix("quarterly_"))
    # Months of the quarter, and days from its two ends, that each value stands for.
    months = pd.Series(present.index.asfreq("M").asi8 % 3).groupby(quarters)
    days = pd.Series(present.index.asfreq("D", "end").asi8).groupby(quarters)
    grace = 0 if frequency == "M" else _DAYS_OF_GRACE
    complete = result.index.asfreq("D", "end").asi8 - days.max() <= grace
    if step.name != "quarterly_last":
        complete &= months.nunique() == 3
        if grace:
            complete &= days.min() - result.index.asfreq("D", "start").asi8 <= grace
    return result.where(complete).reindex(series.index.asfreq("Q").unique())


def _wrong_frequency(step: Step, column: str, needed: str) -> ModelError:
    return ModelError(
        f"the step `{step.name}` needs column `{column}` to be dated by {needed}.",
        kind=Kind.WRONG_FREQUENCY,
        hint="give the data such periods. For daily data, put `quarterly_mean` first.",
        variables=[column],
    )


def _refuse(series: pd.Series, bad: pd.Series, what: str, hint: str) -> None:
    if bad.any():
        period = bad.idxmax()
        raise ModelError(
            f"column `{series.name}` comes to {series[period]:g} in {period}, which {what}.",
            kind=Kind.DATA_NOT_POSITIVE,
            hint=hint,
            variables=[str(series.name)],
            values={"column": series.name, "period": period, "value": series[period]},
        )
