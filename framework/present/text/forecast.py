"""A forecast in words and tables."""

from collections.abc import Iterable, Mapping

import pandas as pd

from ...analyse.events import Bound, Event, Hold, LowerBound
from ...declare.records import Variable
from ...estimate.evaluation import METHODS, Evaluation
from ...estimate.forecast import Projection
from ...estimate.history import FilteredSample
from ..captions import series_records, shown_series
from ..units import display_factor
from .tables import frame_text, path_table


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
    if evaluation is not None:
        errors = frame_text(errors_as_shown(evaluation, records), "{:.3f}".format)
        parts += ["Root mean squared errors out of sample", errors]
    return "\n\n".join(filter(None, parts))


def sample_summary(past: FilteredSample, name: str) -> str:
    periods = past.sample.periods
    return (
        f"{name}: {len(past.sample.names)} series from {periods[0]} to {periods[-1]}, "
        f"log-likelihood {past.loglik:.5f}"
    )


def conditions(forecast: Projection) -> list[str]:
    return [_in_words(event, forecast.periods[0]) for event in forecast.events]


def _in_words(event: Event, first: pd.Period | int) -> str:
    if isinstance(event, Bound):
        way = "fall below" if isinstance(event, LowerBound) else "rise above"
        return f"{event.variable} does not {way} {event.bound:g}."
    when = f"from {first + event.start}, {'announced' if event.announced else 'unforeseen'}."
    if isinstance(event, Hold):
        values = ", ".join("free" if value is None else f"{value:g}" for value in event.values)
        means = f"by {event.by}" if event.by else "in place of its equation"
        return f"{event.variable} is held at {values} {means} {when}"
    sizes = ", ".join(f"{size:g}" for size in event.size or ()) or "one standard deviation"
    return f"{event.shock} is raised by {sizes} {when}"


def errors_as_shown(evaluation: Evaluation, records: Mapping[str, Variable]) -> pd.DataFrame:
    """In the units of the figures, with the model's errors relative to the random walk's."""
    table = evaluation.rmse
    factors = [display_factor(records[name]) for name in table.index.get_level_values("series")]
    table[list(METHODS)] = table[list(METHODS)].mul(factors, axis=0)
    table.insert(len(METHODS), "model / random walk", table["model"] / table["random walk"])
    return table
