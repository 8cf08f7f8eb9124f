"""What can happen in a scenario: innovations, a variable held on a path, a bound."""

import datetime
import re
from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from attrs import frozen

from ..support import ModelError, finite_number, shortened, whole_number

MOST_PLANNED_PERIODS = 1_000  # how far ahead an announcement, a hold or a bound may reach
Date: TypeAlias = str | pd.Period | datetime.date
# A period's number, the date of the first value, or a date for each value.
Start: TypeAlias = int | Date | tuple[Date, ...]


def _is_date(value: object) -> bool:
    if isinstance(value, str):
        return bool(re.search(r"\d{4}", value))
    return isinstance(value, pd.Period | datetime.date)


def _path(values: Any, start: Any) -> tuple[list[object], Start]:
    """A path is a list from `start` on, so labels that say otherwise must not be dropped."""
    is_labelled = isinstance(values, pd.Series) and [*values.index] != [*range(len(values))]
    if is_labelled and all(map(_is_date, values.index)):
        if start != 0:
            raise ModelError("a dated path has a `start` too.", hint="leave `start` out.")
        return values.tolist(), tuple(values.index)
    if is_labelled or isinstance(values, dict | set):
        raise ModelError(
            "a path is read in order, or by the dates of a Series, and not by other labels.",
            hint="give a list, such as `series.tolist()`, and the period of its first as `start`.",
        )
    if isinstance(values, np.ndarray):
        values = values.tolist()
    several = isinstance(values, Iterable) and not isinstance(values, str)
    listed = list(values) if several else [values]
    is_dates = type(start) is tuple and len(start) == len(listed) and all(map(_is_date, start))
    return listed, start if is_dates or _is_date(start) else whole_number(start, "start", least=0)


def _announcement(announced: Any) -> bool | int | Date:
    if isinstance(announced, bool | np.bool_):
        return bool(announced)
    if isinstance(announced, int | np.integer):
        return whole_number(announced, "announced", least=0) or True
    if not _is_date(announced):
        raise ModelError(
            f"`announced` is {shortened(repr(announced), 40)}.",
            hint="give True, False, or the period from which the path is known.",
        )
    return announced


def _subject(kind: str, variable: Any, column: Any, numbers: Any) -> tuple[Any, Any]:
    """The variable and the numbers. Beside `column=`, the numbers may come first."""
    if column is not None and numbers is None and not isinstance(variable, str):
        variable, numbers = None, variable
    if (variable is None) == (column is None):
        raise ModelError(
            f"a {kind} needs either a variable or a `column`.", hint="give exactly one of them."
        )
    return variable, numbers


@frozen(init=False)
class Shock:
    """An event in which an innovation takes given values.

    Parameters
    ----------
    shock
        The name of the innovation.
    size
        Its value in its own units, or a list of values for consecutive periods. The default is one
        standard deviation. In a forecast it may be a Series with dates.
    start
        The period of the first value, counted from 0. In a forecast it may be a date.
    announced
        By default each value is a surprise. If True, all values are known from period 0 (a news
        shock). A period's number, or a date in a forecast, says from when they are known.
    """

    shock: str
    size: tuple[float, ...] | None
    start: Start
    announced: bool | int | Date

    def __init__(
        self,
        shock: str,
        size: float | Iterable[float] | None = None,
        *,
        start: Start = 0,
        announced: bool | int | Date = False,
    ) -> None:
        listed, start = _path(size, start)
        sizes = None if size is None else tuple(finite_number(value, "size") for value in listed)
        self.__attrs_init__(shock, sizes, start, _announcement(announced))


@frozen(init=False)
class Hold:
    """An event that holds a variable on a given path, as in a conditional forecast.

    Parameters
    ----------
    variable
        The name of the variable.
    values
        Its deviations from the baseline in consecutive periods, in the model's own units. None
        leaves a period free. In a forecast, they are the values that the forecast's tables are to
        show, and may be a Series with dates.
    by
        The innovation that takes the values needed, in the held periods only. Of a list of
        innovations, the most likely combination is used. Without `by`, the variable's own equation
        is suspended in those periods.
    start
        The period of the first value, counted from 0. In a forecast it may be a date.
    announced
        By default each value is a surprise. If True, the whole path is known from period 0. A
        period's number, or a date in a forecast, says from when it is known.
    equation
        The equation to suspend instead of the variable's own, named as ``"block.label"``.
    std
        If given, the condition is soft: the values count as observations whose error has this
        standard deviation. Without `by`, all innovations then help to explain them.
    column
        In a forecast, a column of the data to hold instead of a `variable`. `values` and `std` are
        then in the units of the data file.
    """

    variable: str
    values: tuple[float | None, ...]
    by: str | tuple[str, ...] | None
    start: Start
    announced: bool | int | Date
    equation: str | None
    std: float | None
    column: str | None

    def __init__(
        self,
        variable: Any = None,
        values: float | Iterable[float | None] | None = None,
        *,
        by: str | Iterable[str] | None = None,
        start: Start = 0,
        announced: bool | int | Date = False,
        equation: str | None = None,
        std: float | None = None,
        column: str | None = None,
    ) -> None:
        variable, values = _subject("hold", variable, column, values)
        listed, start = _path(values, start)
        held = tuple(None if x is None or x != x else finite_number(x, "values") for x in listed)
        if isinstance(by, Iterable) and not isinstance(by, str):
            by = tuple(dict.fromkeys(map(str, by)))
        std = None if std is None else finite_number(std, "std")
        if values is None or by == ():
            raise ModelError(
                f"the hold has no {'`by`' if by == () else 'values'}.", hint="give at least one."
            )
        if std is not None and std < 0:
            raise ModelError(f"`std` is {std:g}.", hint="give zero or a positive number.")
        if equation is not None and (by is not None or std is not None):
            other = "by" if by is not None else "std"
            raise ModelError(f"a hold has both `{other}` and `equation`.", hint="give one of them.")
        self.__attrs_init__(
            variable, held, by, start, _announcement(announced), equation, std, column
        )


@frozen(init=False)
class _Bound:
    variable: str
    bound: float
    equation: str | None
    column: str | None

    def __init__(
        self,
        variable: Any = None,
        bound: float | None = None,
        *,
        equation: str | None = None,
        column: str | None = None,
    ) -> None:
        variable, bound = _subject("bound", variable, column, bound)
        self.__attrs_init__(variable, finite_number(bound, "bound"), equation, column)


@frozen(init=False)
class LowerBound(_Bound):
    """An occasionally binding constraint: ``variable = max(bound, what its equation gives)``.

    Agents foresee how long the bound will bind, as in OccBin.

    Parameters
    ----------
    variable
        The name of the variable.
    bound
        The bound, as a deviation from the steady state in the model's own units. In a forecast, it
        is the value that the forecast's tables show.
    equation
        The equation that is suspended while the bound binds, named as ``"block.label"``. By default
        it is the one that determines the variable. It may be the equation that keeps a Lagrange
        multiplier at zero: the bound then binds while the multiplier pushes the variable up.
    column
        In a forecast, a column of the data to bound instead of a `variable`. `bound` is then in the
        units of the data file.
    """


@frozen(init=False)
class UpperBound(_Bound):
    """An occasionally binding constraint: ``variable = min(bound, what its equation gives)``.

    The arguments are those of `LowerBound`.
    """


Bound = LowerBound | UpperBound
Event = Shock | Hold | Bound


def innovations_of(hold: Hold) -> tuple[str, ...]:
    return () if hold.by is None else hold.by if isinstance(hold.by, tuple) else (hold.by,)


def first_period(event: Shock | Hold) -> int:
    if not isinstance(event.start, int) or not isinstance(event.announced, int):
        raise ModelError(
            "an event has a date, but only a forecast has dates.",
            hint="give `start` as the number of a period, and the values as a list.",
        )
    return event.start


def known_from(event: Shock | Hold, period: int) -> int:
    """The period in which agents learn of the event's value for `period`."""
    if isinstance(event.announced, bool):
        return 0 if event.announced else period
    assert isinstance(event.announced, int)
    return min(period, event.announced)
