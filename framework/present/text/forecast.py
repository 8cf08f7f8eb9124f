"""A forecast in words and tables."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from ...analyse.events import Bound, Event, LowerBound, Shock, innovations_of
from ...declare.records import Variable
from ...estimate.evaluation import METHODS, Evaluation
from ...estimate.event_dates import by_period, period_of
from ...estimate.forecast import Projection
from ...estimate.history import FilteredSample
from ..captions import headlines, series_records, shown_series
from ..units import display_factor, sentence_case
from .evaluation import main_horizons, notes_on_scores, scores_as_shown
from .tables import aligned, decimals, frame_text, path_table


def forecast_text(
    forecast: Projection, name: str, variables: Iterable[str] | None, evaluation: Evaluation | None
) -> str:
    records, shown = series_records(forecast.past), shown_series(forecast.past, variables)
    names, std = [each.name for each in shown], forecast.table(forecast.std(final_state=True))
    path = forecast.central.mask(forecast.central.abs() < 1e-10 * std, 0.0)  # as at a bound of 0
    parts = [
        sample_summary(forecast.past, name),
        "\n".join(conditions(forecast)),
        "Forecast without further shocks",
        path_table(path, records, names),
        "Standard deviations, in the same units",
        path_table(std[names] * [display_factor(each) for each in shown], {}, names),
    ]
    if variables is None and any(way.steps for way in forecast.past.publications.values()):
        table = pd.DataFrame(
            {
                each.column: forecast.published(each.column, each.measure).central.tail(
                    forecast.length
                )
                for each in headlines(forecast.past)
            }
        )
        key = aligned([each.column, each.meaning, each.unit] for each in headlines(forecast.past))
        parts += [
            "The columns of the data",
            frame_text(table, decimals(2)),
            key,
            *assumptions(forecast.past),
        ]
    if evaluation is not None:
        errors = frame_text(errors_as_shown(evaluation, records), "{:.3f}".format)
        parts += ["Root mean squared errors out of sample", errors]
        scores = frame_text(scores_as_shown(evaluation, main_horizons(evaluation)))
        parts += ["Against the published series", scores, *notes_on_scores(evaluation)]
    return "\n\n".join(filter(None, parts))


def assumptions(past: FilteredSample) -> list[str]:
    return [
        f"{each.meaning}: the model forecasts only the cycle, and the HP trend {assumed}."
        for each in headlines(past)
        if (assumed := past.publications[each.column].assumption)
    ]


def sample_summary(past: FilteredSample, name: str) -> str:
    periods = past.sample.periods
    return (
        f"{name}: {len(past.sample.names)} series from {periods[0]} to {periods[-1]}, "
        f"log-likelihood {past.loglik:.5f}"
    )


def conditions(forecast: Projection, words: Mapping[str, str] | None = None) -> list[str]:
    """`words` stand in for the names of columns, variables and innovations."""
    told = [
        _in_words(event, forecast.past.sample.periods, words or {}) for event in forecast.events
    ]
    return told + ["The scenario's model holds from the first period on."] * bool(forecast.other)


def _in_words(event: Event, sample: pd.Index, words: Mapping[str, str]) -> str:
    name = event.shock if isinstance(event, Shock) else event.column or event.variable
    name = sentence_case(words[name]) if name in words else name
    if isinstance(event, Bound):
        way = "fall below" if isinstance(event, LowerBound) else "rise above"
        return f"{name} does not {way} {plain_number(event.bound)}."
    values = by_period(event, sample)
    first, last = min(values, default=0), max(values, default=0)
    known = "announced" if event.announced else "unforeseen"
    if not isinstance(event.announced, bool):
        known += f" in {sample[-1] + 1 + period_of(event.announced, sample)}"
    when, gap = (
        f"from {sample[-1] + 1 + first}, {known}.",
        "0" if isinstance(event, Shock) else "free",
    )
    listed = ", ".join(
        gap if (x := values.get(n)) is None else plain_number(x) for n in range(first, last + 1)
    )
    if isinstance(event, Shock):
        size = "one standard deviation" if event.size is None else listed
        return f"{name} is raised by {size} {when}"
    by = " and ".join(words.get(each, each) for each in innovations_of(event))
    means = (
        f"by {by}" if by else "in place of its equation" if event.std is None else "by all shocks"
    )
    soft = f", give or take {plain_number(event.std)}," if event.std else ""
    nowcast = " Values within the sample count as data." if first < 0 else ""
    return f"{name} is held at {listed}{soft} {means} {when}{nowcast}"


def plain_number(value: float) -> str:
    return np.format_float_positional(value + 0.0, 6, fractional=False, trim="-")


def errors_as_shown(evaluation: Evaluation, records: Mapping[str, Variable]) -> pd.DataFrame:
    """In the units of the figures, with the model's errors relative to the random walk's."""
    table = evaluation.rmse
    factors = [display_factor(records[name]) for name in table.index.get_level_values("series")]
    table[list(METHODS)] = table[list(METHODS)].mul(factors, axis=0)
    table.insert(len(METHODS), "model / random walk", table["model"] / table["random walk"])
    return table
