"""How published series become model variables, and how model values get back."""

from __future__ import annotations

import math
import numbers
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pandas as pd
from attrs import evolve, field, frozen

from ..support import Kind, ModelError, listing, raise_all, unknown
from .reading import Data, as_data
from .reading.frame import missing_columns
from .reading.names import as_name
from .sample_dates import (
    SampleDate,
    check_sample_dates,
    counted_dates,
    periods_between,
    read_sample_date,
)
from .steps import (
    ARITHMETIC,
    ON_THE_SAMPLE,
    TO_QUARTERS,
    Step,
    apply_step,
    as_line,
    frequency_of,
    parse_step,
    periods_looked_back,
)

_TEXT_FORM = "write VARIABLE=COLUMN:STEP,STEP, such as pi=cpi:log,diff,demean,error=0.001."


@frozen(init=False, repr=False)
class Observable:
    """The transformation from a column of data to a variable of the model.

    ``Observable("hicp", "log", "yoy", "demean")`` is year-on-year inflation minus its mean.

    Parameters
    ----------
    column
        The name of the series in the data.
    *steps
        The transformations, which are applied in order: ``log``; ``diff`` and ``yoy``, the change
        over a period and over a year; ``growth`` and ``yoy_growth``, the same as a fraction of the
        earlier value; arithmetic such as ``*100``, ``/400`` or ``-100``; ``quarterly_mean``,
        ``quarterly_sum`` and ``quarterly_last``; ``hp_cycle`` or ``hp_cycle(1600)``; ``demean``.
        The last two use only the sample, and come last, apart from arithmetic.
    error
        The standard deviation of the measurement error, in the units of the model's variable.
    equals
        The measurement equation of a series that is not a variable of the model. It is a weighted
        sum of variables and their lags, such as ``"pi + pi(-1) + pi(-2) + pi(-3)"``.
    meaning, unit
        The description and the unit of the column in reports, such as ``"policy rate"`` and
        ``"% a year"``. A column that enters in logs and has no unit, such as a price index, is
        reported as its growth rate.
    """

    column: str
    steps: tuple[str, ...]
    error: float
    equals: str | None
    meaning: str = field(eq=False)
    unit: str = field(eq=False)

    def __init__(
        self,
        column: str,
        *steps: str,
        error: float = 0.0,
        equals: str | None = None,
        meaning: str = "",
        unit: str = "",
    ) -> None:
        if not isinstance(column, str) or not column.strip():
            raise ModelError(
                f"an observable needs the name of a column, not {column!r}.",
                hint='write Observable("gdp", "log", "hp_cycle").',
            )
        if not (isinstance(error, numbers.Real) and 0 <= float(error) < math.inf):
            raise ModelError(
                f"the measurement error of `{column}` must be zero or positive, not {error!r}.",
                hint="give its standard deviation, in the unit of the model variable.",
                variables=[column],
            )
        if not isinstance(equals, str | None):
            raise ModelError(
                f"`equals` of `{column}` must be text, not {equals!r}.",
                hint='write equals="y - y(-1)".',
                variables=[column],
            )
        _check_order(column, [parse_step(step) for step in steps])
        steps = tuple(step.strip() for step in steps)
        self.__attrs_init__(as_name(column), steps, float(error), equals, str(meaning), str(unit))

    def __repr__(self) -> str:
        error = f", error={self.error!r}" if self.error else ""
        equals = "" if self.equals is None else f", equals={self.equals!r}"
        return f"Observable({', '.join(map(repr, (self.column, *self.steps)))}{error}{equals})"


def is_centred(observable: Observable) -> bool:
    """Whether the steps leave a deviation: they take out a mean or a trend, and add none."""
    names = [parse_step(step).name for step in observable.steps]
    return next((n for n in reversed(names) if n not in ("*", "/")), "") in ON_THE_SAMPLE


def _check_order(column: str, steps: list[Step]) -> None:
    last = ""
    for name in (step.name for step in steps if step.name not in ARITHMETIC):
        if last == "demean" or (last == "hp_cycle" and name != "demean"):
            raise ModelError(
                f"the step `{name}` of `{column}` cannot follow `{last}`.",
                kind=Kind.INVALID_STEP,
                hint="put logs, changes and quarters first, then `hp_cycle`, then `demean`.",
                variables=[column],
            )
        last = name


def parse_observables(texts: Iterable[str]) -> dict[str, Observable]:
    """Read declarations like ``gdp=real_gdp:log,hp_cycle,demean,error=0.001``.

    Without ``VARIABLE=``, the variable is named like the column. The steps follow the last colon,
    so a column's name may hold any character. ``error=`` and ``equals=`` come after the steps.
    """
    observables = {}
    for text in texts:
        head, colon, tail = text.rpartition(":")
        head, tail = (head, tail) if colon else (text, "")
        variable, equals, column = (part.strip() for part in head.partition("="))
        if not variable or (equals and not column):
            raise ModelError(f"`{text}` does not declare an observable.", hint=_TEXT_FORM)
        if variable in observables:
            raise ModelError(
                f"`{variable}` is declared twice.", hint="keep one.", variables=[variable]
            )
        steps = [step.strip() for step in tail.split(",") if step.strip()]
        options: dict[str, str] = {}
        while steps and (declared := re.fullmatch(r"(error|equals) *=(.*)", steps[-1])):
            if declared[1] in options:
                raise ModelError(f"`{text}` has `{declared[1]}` twice.", hint="keep one.")
            options[declared[1]] = declared[2].strip()
            steps.pop()
        try:
            error = float(options.get("error", 0))
        except ValueError:
            raise ModelError(f"the error in `{text}` is not a number.", hint=_TEXT_FORM) from None
        observables[variable] = Observable(
            column or variable, *steps, error=error, equals=options.get("equals")
        )
    return observables


@frozen(eq=False)
class Transformed:
    """Data in the model's terms, with the way back: ``scale * model value + offset``.

    Attributes
    ----------
    data
        Periods by model variables.
    errors
        The standard deviation of each variable's measurement error, zero unless declared.
    scales, offsets, units
        The way back for each variable, and what it arrives at. Scales are positive, so a
        standard deviation is only multiplied by its scale.
    trends
        What `hp_cycle` took out of each series that has this step, in the data's units.
    observables, columns
        The declaration, and the series as they were read.
    first_obs
        The number of the first period among those of the data, from 1.
    """

    data: pd.DataFrame
    errors: pd.Series
    scales: pd.Series
    offsets: pd.Series
    units: pd.Series
    trends: pd.DataFrame
    observables: Mapping[str, Observable]
    columns: Mapping[str, pd.Series]
    first_obs: int = 1

    def until(self, end: SampleDate) -> Transformed:
        """The same steps on the sample up to `end`."""
        return self.of(self.columns, self.data.index[0], end)

    def of(
        self, columns: Mapping[str, pd.Series], start: SampleDate, end: SampleDate
    ) -> Transformed:
        """The same steps on other data."""
        return _observe(columns, self.observables, start, end)

    def in_data_units(self, variable: str, values: Any) -> Any:
        """Values of `variable` with demeaning and arithmetic undone, in `units[variable]`.

        The map is a rising line, so it holds for means and quantiles alike. Logs and changes are
        not undone, and an HP cycle stays a deviation, as its trend is not forecast.
        """
        if variable not in self.scales.index:
            raise unknown("observable", variable, self.scales.index, where="the declaration")
        return values * self.scales[variable] + self.offsets[variable]


def observe(
    data: Data | Sequence[Data],
    observables: Mapping[str, Observable | str],
    *,
    start: SampleDate = None,
    end: SampleDate = None,
    first_obs: int | None = None,
    nobs: int | None = None,
) -> Transformed:
    """Take each model variable from its column, over the sample from `start` to `end`.

    Changes reach back before `start`; filters and means see the sample alone; and no value after
    `end` is used. `data` may be a list, such as a monthly and a quarterly file. A bound that is
    not given is the first or last period in which any variable has a value. `first_obs` and
    `nobs` give the bounds by counting the data's periods.
    """
    declared = declared_observables(observables)
    columns = _columns(data, [observable.column for observable in declared.values()])
    return _observe(columns, declared, start, end, first_obs, nobs)


def _observe(
    columns: Mapping[str, pd.Series],
    declared: Mapping[str, Observable],
    start: SampleDate,
    end: SampleDate,
    first_obs: int | None = None,
    nobs: int | None = None,
) -> Transformed:
    steps = {name: [parse_step(s) for s in declared[name].steps] for name in declared}
    raw = {name: columns[declared[name].column] for name in declared}
    calendar = _common_calendar(raw, steps)
    first, last = read_sample_date(start, calendar, "start"), read_sample_date(end, calendar, "end")
    first, last = counted_dates(first, last, calendar, first_obs, nobs)
    check_sample_dates(first, last, calendar)

    problems = []
    results = {}
    for name in declared:
        try:
            results[name] = _transform(raw[name], steps[name], first, last)
        except ModelError as error:
            problems.append(error)
    raise_all(problems)

    if first is None:
        first = min(series.first_valid_index() for series, _ in results.values())
    if last is None:
        last = max(series.last_valid_index() for series, _ in results.values())
    sample = run_of(first, last)
    ways = {name: way for name, (_, way) in results.items()}
    return Transformed(
        data=pd.DataFrame({name: series.reindex(sample) for name, (series, _) in results.items()}),
        errors=pd.Series({name: observable.error for name, observable in declared.items()}),
        scales=pd.Series({name: 1 / abs(way.factor) for name, way in ways.items()}),
        offsets=pd.Series({name: 0 - way.shift / abs(way.factor) for name, way in ways.items()}),
        units=pd.Series({name: way.signed_unit for name, way in ways.items()}),
        trends=pd.DataFrame(
            {name: way.trend for name, way in ways.items() if way.trend is not None}, sample
        ),
        observables=declared,
        columns=columns,
        first_obs=periods_between(calendar[0], first) + 1,
    )


def declared_observables(observables: Mapping[str, Observable | str]) -> dict[str, Observable]:
    if not isinstance(observables, Mapping) or not observables:
        raise ModelError(
            "observables must map at least one model variable to its data.",
            hint='write {"y": Observable("gdp", "log", "hp_cycle")}.',
        )
    return {
        name: value if isinstance(value, Observable) else Observable(value)
        for name, value in observables.items()
    }


def _columns(data: Data | Sequence[Data], names: list[str]) -> dict[str, pd.Series]:
    if not isinstance(data, list | tuple):
        return dict(as_data(data, columns=names).items())
    found: dict[str, pd.Series] = {}
    for source in data:
        for name, series in as_data(source).items():
            if name in found and name in names:
                raise ModelError(
                    f"more than one of the data sets has a column `{name}`.",
                    kind=Kind.DUPLICATE_COLUMN,
                    hint="rename it in one of them.",
                    variables=[name],
                )
            found[name] = series
    raise_all(missing_columns(dict.fromkeys(names), list(found), "the data"))
    return found


def run_of(first: Any, last: Any) -> pd.Index:
    if isinstance(first, pd.Period):
        return pd.period_range(first, last, name="period")
    return pd.RangeIndex(first, last + 1)


def _common_calendar(raw: dict[str, pd.Series], steps: dict[str, list[Step]]) -> pd.Index:
    """All periods that the variables could have, at the one frequency that they must share."""
    indexes = {}
    for name, series in raw.items():
        to_quarters = any(step.name in TO_QUARTERS for step in steps[name])
        finer = frequency_of(series.index) not in ("", "Y", "Q")
        indexes[name] = series.index.asfreq("Q") if to_quarters and finer else series.index
    one, index = next(iter(indexes.items()))
    if others := [name for name in indexes if indexes[name].dtype != index.dtype]:
        raise ModelError(
            f"{listing(others)} would not have the frequency of `{one}`.",
            kind=Kind.WRONG_FREQUENCY,
            hint="give every monthly or daily series the step `quarterly_mean`.",
            variables=[one, *others],
        )
    return run_of(min(i[0] for i in indexes.values()), max(i[-1] for i in indexes.values()))


@frozen(eq=False)
class _Conversion:
    """The series so far is ``factor * (a quantity in unit) + shift``."""

    unit: str
    factor: float = 1.0
    shift: float = 0.0
    trend: pd.Series | None = None

    @property
    def signed_unit(self) -> str:
        # Undoing a change of sign would turn lower quantiles into upper ones, so it stays.
        return self.unit if self.factor > 0 else f"minus {self.unit}"

    def after(self, step: Step, before: pd.Series) -> _Conversion:
        if step.name in ARITHMETIC:
            factor, shift = as_line(step)
            return _Conversion(self.unit, self.factor * factor, self.shift * factor + shift)
        if step.name == "demean":
            return _Conversion(self.unit, self.factor, self.shift - before.mean())
        if step.name in ("diff", "yoy", "hp_cycle"):  # these keep a factor and remove a shift
            return _Conversion(step.unit(self.unit), self.factor)
        if step.name in TO_QUARTERS and not (step.name == "quarterly_sum" and self.shift):
            return _Conversion(step.unit(self.unit), self.factor, self.shift)
        unit = self.unit if self.factor == 1 else f"{self.factor:g} * {self.unit}"
        unit = f"{unit} {self.shift:+g}" if self.shift else unit
        return _Conversion(step.unit(unit if unit == self.unit else f"({unit})"))


def _transform(
    series: pd.Series, steps: list[Step], first: Any, last: Any
) -> tuple[pd.Series, _Conversion]:
    column = str(series.name)
    cut = next((n for n, step in enumerate(steps) if step.name in ON_THE_SAMPLE), len(steps))
    way = _Conversion(column)
    series = needed_values(series, steps[:cut], first, last)
    for step in steps[:cut]:
        series, way = apply_step(step, series), way.after(step, series)
    series = series.loc[first:last]
    least = 3 if any(step.name == "hp_cycle" for step in steps) else 1
    if series.count() < least:
        raise ModelError(
            f"column `{column}` gives {series.count()} values in the sample, and needs {least}.",
            kind=Kind.NO_DATA,
            hint="widen the sample. Changes need earlier values, and quarters must be complete.",
            variables=[column],
        )
    trend = None
    for step in steps[cut:]:
        after = apply_step(step, series)
        if step.name == "hp_cycle":
            trend = (series - after - way.shift) / abs(way.factor)
        series, way = after, way.after(step, series)
    return series, evolve(way, trend=trend)


def needed_values(series: pd.Series, steps: list[Step], first: Any, last: Any) -> pd.Series:
    """The raw values that the sample depends on, and no others."""

    def in_raw_periods(period: Any, side: str) -> Any:
        return period.asfreq(series.index.freq, side) if isinstance(period, pd.Period) else period

    if first is not None:
        for step in reversed(steps):
            if step.name in TO_QUARTERS:
                first = in_raw_periods(first, "start")
            first -= periods_looked_back(step, run_of(first, first), str(series.name))
    return series.loc[first : in_raw_periods(last, "end")]
