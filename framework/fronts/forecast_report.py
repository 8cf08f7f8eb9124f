"""A forecast in words and tables, for the command line and for its HTML page."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import pandas as pd

from ..analyse.events import Event, Hold, LowerBound
from ..declare.records import Variable
from ..errors import ModelError
from ..estimate.evaluation import METHODS, Evaluation
from ..estimate.history import Grouping
from ..files import FilePath
from ..present.html import Content, Subpart, write_page
from ..present.units import display_factor
from .history import Forecast, History

EVALUATION_NOTE = (
    "Each forecast uses only earlier data, transformed anew; the parameters stay as they are. "
    "Outcomes are those of the whole sample."
)


def summary(history: History) -> str:
    data = history.data
    return (
        f"{history.solution.model.name}: {data.shape[1]} series from {data.index[0]} to "
        f"{data.index[-1]}, log-likelihood {history.loglik:.5f}"
    )


def conditions(forecast: Forecast) -> list[str]:
    first = forecast.path.index[0]
    return [_in_words(event, first) for event in forecast.events]


def _in_words(event: Event, first: pd.Period | int) -> str:
    if isinstance(event, LowerBound):
        return f"{event.variable} does not fall below {event.bound:g}."
    when = f"from {first + event.start}, {'announced' if event.announced else 'unforeseen'}."
    if isinstance(event, Hold):
        values = ", ".join("free" if value is None else f"{value:g}" for value in event.values)
        means = f"by {event.by}" if event.by else "in place of its equation"
        return f"{event.variable} is held at {values} {means} {when}"
    sizes = ", ".join(f"{size:g}" for size in event.size or ()) or "one standard deviation"
    return f"{event.shock} is raised by {sizes} {when}"


def statistics(forecast: Forecast, names: Sequence[str]) -> pd.DataFrame:
    """A row for each variable and period."""
    tables = {"path": forecast.path, "mean": forecast.mean, "std": forecast.std}
    tables |= {f"{p:.0%}": forecast.quantile(p) for p in (0.05, 0.5, 0.95)}
    by_variable = {
        name: pd.DataFrame({label: table[name] for label, table in tables.items()})
        for name in names
    }
    return pd.concat(by_variable, names=["variable"])


def errors_as_shown(evaluation: Evaluation, records: Mapping[str, Variable]) -> pd.DataFrame:
    """In the units of the figures, with the model's errors relative to the random walk's."""
    table = evaluation.rmse
    factors = [display_factor(records[name]) for name in table.index.get_level_values("series")]
    table[list(METHODS)] = table[list(METHODS)].mul(factors, axis=0)
    table.insert(len(METHODS), "model / random walk", table["model"] / table["random walk"])
    return table


def write_report(
    forecast: Forecast,
    path: FilePath,
    shown: Sequence[Variable],
    by: Grouping,
    evaluation: Evaluation | None,
) -> None:
    if not isinstance(evaluation, Evaluation | None):
        raise ModelError(
            "`evaluation` is not one.", hint="give the result of `history.evaluate()`."
        )
    history, names = forecast.history, [variable.name for variable in shown]
    table = statistics(forecast, names)
    if not any(isinstance(event, LowerBound) for event in forecast.events):
        table = table.drop(columns=["path", "50%"])  # both are the mean
    tables = [
        Subpart(_caption(variable), table.loc[variable.name] * display_factor(variable))
        for variable in shown
    ]
    needed = forecast.shocks.loc[:, forecast.shocks.any()]
    parts: list[tuple[str, Content]] = [
        (
            "Forecast",
            [
                "The bands cover future shocks and the uncertain final state. The parameters "
                "count as known.",
                forecast.plot(variables=names),
                *tables,
            ],
        ),
        ("Conditions", [*conditions(forecast), *([needed] if needed.size else [])]),
        (
            "Shocks behind the history",
            [
                history.plot_decomposition(variables=names, by=by),
                Subpart("The latest innovations", history.shocks.tail(8).T),
            ],
        ),
        ("Data", [f"{summary(history)}.", _series_table(history)]),
    ]
    if evaluation is not None:
        errors = errors_as_shown(evaluation, history._records)
        parts.append(("Root mean squared errors out of sample", [EVALUATION_NOTE, errors]))
    periods = forecast.path.index
    title = f"{history.solution.model.name}: forecast from {periods[0]} to {periods[-1]}"
    write_page(path, title, parts)


def _caption(variable: Variable) -> str:
    words = ", ".join(filter(None, [variable.meaning, variable.unit]))
    return f"{variable.name}: {words}" if words else variable.name


def _series_table(history: History) -> pd.DataFrame:
    data = history.data
    return pd.DataFrame(
        {
            "from the data": history.units,
            "first": data.apply(pd.Series.first_valid_index).astype(str),
            "last": data.apply(pd.Series.last_valid_index).astype(str),
            "values": data.count(),
            "measurement error": history._past.sample.error_variances**0.5,
        }
    )
