"""The report of a forecast."""

from collections.abc import Iterable

import pandas as pd

from ...analyse.events import Bound
from ...estimate.evaluation import Evaluation
from ...estimate.forecast import Projection
from ...estimate.history import FilteredSample, Grouping, data_table
from ...support import FilePath
from ..captions import series_records, shown_series
from ..html.page import Content, Subpart, write_page
from ..plots.history import plot_decompositions, plot_fans
from ..text.forecast import conditions, errors_as_shown, sample_summary
from ..units import caption, display_factor

EVALUATION_NOTE = (
    "Each forecast uses only earlier data, transformed anew; the parameters stay as they are. "
    "Outcomes are those of the whole sample."
)


def report_forecast(
    forecast: Projection,
    name: str,
    path: FilePath,
    variables: Iterable[str] | None,
    by: Grouping,
    evaluation: Evaluation | None,
) -> None:
    past, shown = forecast.past, shown_series(forecast.past, variables)
    names = [variable.name for variable in shown]
    table = forecast.summary(names)
    if not any(isinstance(event, Bound) for event in forecast.events):
        table = table.drop(columns=["path", "50%"])  # both are the mean
    tables = [
        Subpart(caption(variable), table.loc[variable.name] * display_factor(variable))
        for variable in shown
    ]
    needed = forecast.shocks.loc[:, forecast.shocks.any()]
    parts: list[tuple[str, Content]] = [
        (
            "Forecast",
            [
                "The bands cover future shocks and the uncertain final state. The parameters "
                "count as known.",
                plot_fans(forecast, names),
                *tables,
            ],
        ),
        ("Conditions", [*conditions(forecast), *([needed] if needed.size else [])]),
        (
            "Shocks behind the history",
            [
                plot_decompositions(past, names, by),
                Subpart("The latest innovations", past.shock_table(past.smoothed.shocks).tail(8).T),
            ],
        ),
        ("Data", [f"{sample_summary(past, name)}.", _series_table(past)]),
    ]
    if evaluation is not None:
        errors = errors_as_shown(evaluation, series_records(past))
        parts.append(("Root mean squared errors out of sample", [EVALUATION_NOTE, errors]))
    periods = forecast.periods
    title = f"{name}: forecast from {periods[0]} to {periods[-1]}"
    write_page(path, title, parts)


def _series_table(past: FilteredSample) -> pd.DataFrame:
    data = data_table(past.sample)
    return pd.DataFrame(
        {
            "from the data": past.units,
            "first": data.apply(pd.Series.first_valid_index).astype(str),
            "last": data.apply(pd.Series.last_valid_index).astype(str),
            "values": data.count(),
            "measurement error": past.error_sizes,
        }
    )
