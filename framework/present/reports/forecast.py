"""The report of a forecast. It opens with what a committee reads."""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from attrs import evolve

from ...data.steps import CHANGES, has_years, periods_in_year
from ...declare.records import Variable
from ...estimate.evaluation import Evaluation
from ...estimate.explaining import REASONS, Revision, forecast_decomposition
from ...estimate.forecast import Projection, look_ahead
from ...estimate.history import INITIAL, MEAN, TREND, FilteredSample, Grouping, decomposition
from ...support import FilePath, ModelError
from ..captions import (
    Headline,
    headlines,
    sentence_case,
    series_records,
    shock_meanings,
    shown_series,
)
from ..html.page import Content, Subpart, write_page
from ..html.tables import Written
from ..plots.fans import plot_fans, plot_series
from ..plots.history import plot_parts
from ..text.evaluation import main_horizons, notes_on_scores, scores_as_shown
from ..text.forecast import assumptions, conditions
from ..units import display_factor

_PAST_SHOWN = 20


class Contents(NamedTuple):
    variables: Iterable[str] | None
    by: Grouping
    evaluation: Evaluation | None
    previous: Projection | None
    alternatives: Mapping[str, Projection]


def report_forecast(forecast: Projection, name: str, path: FilePath, contents: Contents) -> None:
    past, shown = forecast.past, headlines(forecast.past)
    bands = (
        "The bands cover future shocks and the uncertain present. The model and its parameters "
        "count as known. The dotted line marks the end of the sample."
    )
    fans = [plot_series(forecast, alternatives=contents.alternatives), bands] if shown else []
    parts: list[tuple[str, Content]] = [
        ("The forecast in brief", [*_annual(forecast, shown, contents), *assumptions(past)]),
        ("Fan charts", fans),
        ("What changed and why", _revision(forecast, shown, contents.previous)),
        ("Judgement", _judgement(forecast, contents.alternatives)),
        ("What drives the economy", _drivers(forecast, shown, contents.by)),
        ("Variables of the model", _variables(forecast, contents)),
        ("The forecast by period", [_by_period(forecast, each) for each in shown]),
        ("Data", _data(past, shown)),
    ]
    if contents.evaluation is not None:
        parts.append(("The record of past forecasts", _record(contents.evaluation)))
    write_page(
        path, f"{name}: forecast from {forecast.periods[0]} to {forecast.periods[-1]}", parts
    )


def _rounded(table: pd.DataFrame, sizes: pd.DataFrame | None = None, more: int = 0) -> pd.DataFrame:
    """Each row with the decimals that suit its largest number, or that of its row in `sizes`."""
    largest = (table if sizes is None else sizes).abs().max(axis=1).fillna(0.0)
    rows = []
    for (_, row), size in zip(table.iterrows(), largest, strict=True):
        digits = 1 - math.floor(math.log10(size)) if 1e-9 < size < 1 else 1 if size < 1e4 else 0
        rows.append([Written.of(value, digits + more) for value in row])
    return pd.DataFrame(rows, table.index, table.columns.map(str), dtype=object)


def _annual(forecast: Projection, shown: list[Headline], contents: Contents) -> list[Content]:
    if not shown:
        return []
    is_annual = has_years(forecast.periods)
    first = forecast.periods[0].year - 2 if is_annual else forecast.periods[0]

    def table(ahead: Projection) -> pd.DataFrame:
        rows = {
            each.caption: ahead.published(each.column, each.measure, annual=is_annual).central.loc[
                first:
            ]
            for each in shown
            if each.column in ahead.past.publications
        }
        return _rounded(pd.DataFrame(rows).T)

    last = forecast.past.sample.periods[-1]
    note = f"Annual averages, and the growth of those averages. The sample ends in {last}."
    ends = {e.meaning: forecast.past.publications[e.column].data.last_valid_index() for e in shown}
    if early := [f"{meaning} after {end}" for meaning, end in ends.items() if end != last]:
        note += f" These are the model's estimates: {'; '.join(early)}."
    others = [Subpart(name, table(each)) for name, each in contents.alternatives.items()]
    return [table(forecast), note if is_annual else "", *others]


def _revision(forecast: Projection, shown: list[Headline], previous: Projection | None) -> Content:
    sample = forecast.past.sample
    if not shown or (previous is None and len(sample.periods) < 2):
        return []
    if previous is None:
        try:
            earlier = FilteredSample(forecast.past.model, sample.until(len(sample.periods) - 1))
            previous = look_ahead(earlier, (), forecast.length + 1)
        except ModelError:
            return "There is no earlier forecast to compare with."
        against = f"the one that the same model gives with the data to {sample.periods[-2]}"
        against += ", without judgement"
    else:
        against = f"the previous one, whose sample ended in {previous.past.sample.periods[-1]}"
    revision, rows, sizes, parts = Revision(forecast, previous), {}, {}, {}
    period = revision.periods[:4][-1]
    for each in (each for each in shown if each.column in previous.past.publications):

        def measure(ahead: Projection, each: Headline = each) -> pd.Series:
            return ahead.published(each.column, each.measure).central

        unit = "percentage points" if each.unit.startswith("%") else each.unit
        parts[Variable(each.meaning, unit=unit)] = table = revision.table(measure)
        old, new = measure(previous)[period], measure(forecast)[period]
        rows[each.caption] = {"before": old, **table.loc[period], "now": new}
        sizes[each.caption] = [old, new, table.abs().max().max()]
    if not rows:
        return []
    return [
        f"This forecast is compared with {against}. The table is for {period}.",
        _rounded(pd.DataFrame(rows).T[["before", *REASONS, "now"]], pd.DataFrame(sizes).T, more=1),
        plot_parts(parts),
    ]


def _judgement(forecast: Projection, alternatives: Mapping[str, Projection]) -> Content:
    past = forecast.past
    words = {name: v.meaning for name, v in series_records(past).items() if v.meaning}
    words |= shock_meanings(past)
    columns = {each.column: each.meaning for each in headlines(past)}

    def told(ahead: Projection) -> list[str]:
        named = {getattr(event, "column", None) for event in ahead.events}
        return conditions(ahead, words | {c: text for c, text in columns.items() if c in named})

    others = [Subpart(name, told(each) or "None.") for name, each in alternatives.items()]
    return [told(forecast) or "The forecast has no judgement.", *others]


def _drivers(forecast: Projection, shown: list[Headline], by: Grouping) -> Content:
    """A series that is observed as a log level is explained by its growth."""
    past, parts = forecast.past, {}
    names = shock_meanings(past) if by == "shock" else {}
    names[TREND] = INITIAL
    for each in shown:
        way = past.publications[each.column]
        table = pd.concat(
            [
                decomposition(past, way.variable, by),
                forecast_decomposition(forecast, way.variable, by, forecast.central),
            ]
        )
        table = table.T.groupby(lambda name: names.get(name, name), sort=False).sum().T
        steps = {step.name for step in way.steps}
        label = series_records(past)[way.variable]
        if "log" in steps and steps.isdisjoint((*CHANGES, "hp_cycle")) and has_years(table.index):
            table = table.drop(columns=MEAN, errors="ignore").diff(periods_in_year(table.index))
            label = Variable(each.meaning, unit="% on a year earlier, in logs")
        elif steps.isdisjoint(("log", *CHANGES, "hp_cycle")):
            label = Variable(each.meaning, unit=label.unit)
        else:
            change = "cycle" if "hp_cycle" in steps else "change" if steps & {*CHANGES} else "log"
            label = Variable(f"{each.meaning}: {change}", unit=label.unit)
        parts[label] = table.tail(_PAST_SHOWN + forecast.length)
    note = (
        "The bars show what each kind of shock adds. The initial state includes the trends as they "
        "stood at the start of the sample. The dotted line marks its end."
    )
    return [plot_parts(parts, last_known=past.sample.periods[-1]), note] if parts else []


def _variables(forecast: Projection, contents: Contents) -> Content:
    if contents.variables is None and forecast.past.publications:
        return []
    shown = shown_series(forecast.past, contents.variables)
    names = [variable.name for variable in shown]
    table = forecast.summary(names)[["mean", "5%", "95%"]]

    def by_meaning(variable: Variable) -> Variable:
        return evolve(variable, name=sentence_case(variable.meaning) or variable.name, meaning="")

    tables = []
    for variable in shown:
        values = (table.loc[variable.name] * display_factor(variable)).T
        heading = ", ".join(filter(None, [by_meaning(variable).name, variable.unit]))
        tables.append(Subpart(heading, _with_one_format(values)))
    return [
        plot_fans(forecast, names, alternatives=contents.alternatives, labels=by_meaning),
        *tables,
    ]


def _with_one_format(table: pd.DataFrame) -> pd.DataFrame:
    return _rounded(table, pd.DataFrame(np.full((len(table), 1), table.abs().max().max())))


def _by_period(forecast: Projection, shown: Headline) -> Subpart:
    published = forecast.published(shown.column, shown.measure)
    rows = {"central": published.central}
    rows |= {
        "90% band, lower": published.quantile(0.05),
        "90% band, upper": published.quantile(0.95),
    }
    missing = int(published.publication.data[::-1].notna().argmax())
    table = pd.DataFrame(rows).tail(missing + forecast.length).T.rename_axis(columns=None)
    return Subpart(shown.caption, _with_one_format(table))


def _record(evaluation: Evaluation) -> Content:
    scores = scores_as_shown(evaluation, main_horizons(evaluation)).map(Written)
    note = "Each forecast uses only the data that came before it."
    return [note, scores, *notes_on_scores(evaluation)]


def _data(past: FilteredSample, shown: list[Headline]) -> Content:
    rows = {}
    for each in shown:
        way = past.publications[each.column]
        first, last = way.data.first_valid_index(), way.data.last_valid_index()
        rows[each.meaning] = [each.column, str(first), str(last), past.units[way.variable]]
    table = pd.DataFrame(rows, ["column", "first", "last", "enters the model as"]).T
    periods = past.sample.periods
    return [
        f"The sample is {periods[0]} to {periods[-1]}. The log-likelihood is {past.loglik:.2f}.",
        table,
    ]
