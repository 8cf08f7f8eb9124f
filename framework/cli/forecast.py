"""From a data file to a shock decomposition and a forecast."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
import pandas as pd

from ..analyse.events import Event, Hold, LowerBound, Shock
from ..api.model import Model
from ..present.text.tables import write_csv
from ..support import ModelError
from .data_options import SAMPLE_KEYWORDS, data_argument
from .options import model_argument, output_option, spelt_out, variables_option, wrote

if TYPE_CHECKING:
    from ..api.history import Forecast
    from ..estimate.evaluation import Evaluation

_FORMS = {
    "--hold": "VARIABLE=VALUES[:INNOVATION], such as i=0.5,0.5,0.25:eps_i",
    "--shock": "INNOVATION=VALUES, such as eps_g=0.01,0.01",
    "--lower-bound": "VARIABLE=VALUE, such as INT=0",
}


@click.command()
@model_argument
@data_argument
@click.option("--periods", default=8, show_default=True, help="How many periods to forecast.")
@variables_option
@click.option(
    "--hold",
    multiple=True,
    metavar="VARIABLE=VALUES[:INNOVATION]",
    help="Give a variable its path, in the numbers of the CSV; an empty value is free. Without "
    "an innovation, the variable's equation is set aside.",
)
@click.option("--shock", multiple=True, metavar="INNOVATION=VALUES", help="Add judgement.")
@click.option("--announced", is_flag=True, help="Holds and shocks are known from the start.")
@click.option("--lower-bound", multiple=True, metavar="VARIABLE=VALUE", help="Bound a variable.")
@click.option("--draws", default=400, show_default=True, help="For the bands under a bound.")
@click.option("--seed", default=0, show_default=True, help="Of those draws.")
@click.option(
    "--by",
    type=click.Choice(["shock", "block"]),
    default="shock",
    show_default=True,
    help="The parts of the decomposition.",
)
@click.option("--evaluate", is_flag=True, help="Compare past forecasts with two simple rules.")
@click.option("--evaluate-from", metavar="PERIOD", help="By default, the middle of the sample.")
@output_option("--csv", help="Save the forecast with its standard deviations and quantiles.")
@output_option("--history", "history_csv", help="Save the smoothed variables and shocks as CSV.")
@output_option("--plot", help="Save the fan charts: .png, .svg or .pdf.", picture=True)
@output_option("--decomposition", help="Save the figure of the decomposition.", picture=True)
@output_option("--html", help="Save a report as one page.")
def forecast(
    model: Model,
    data: pd.DataFrame | None,
    variables: Sequence[str] | None,
    evaluate: bool,
    evaluate_from: str | None,
    **options: Any,
) -> None:
    """Explain the series in DATA with MODEL, and forecast them.

    MODEL is a registered name, FILE.py:NAME or a .mod file. DATA is a CSV, TSV, xlsx, xls,
    .mat or .m file; by default, the datafile that a .mod file names.
    Tables and figures show the observed series, unless --variables names others.
    """

    def taken(*names: str) -> dict[str, Any]:
        return {name: options.pop(name) for name in names}

    events = _events(**taken("hold", "shock", "lower_bound", "announced"))
    history = model.solve().filter(data, **taken(*SAMPLE_KEYWORDS))
    result = history.forecast(*events, **taken("periods", "draws", "seed"))
    shown = spelt_out(variables, result.path)
    evaluation = None
    if evaluate or evaluate_from:
        evaluation = history.evaluate(periods=len(result.path), start=evaluate_from)
    click.echo(result.to_text(variables=shown, evaluation=evaluation))
    _save(result, shown, evaluation, **options)


def _events(
    hold: Sequence[str], shock: Sequence[str], lower_bound: Sequence[str], announced: bool
) -> list[Event]:
    if announced and not hold and not shock:
        raise ModelError("there is nothing to announce.", hint="add --hold or --shock.")
    events: list[Event] = []
    for text in hold:
        path, _, by = text.partition(":")
        events.append(Hold(*_path("--hold", path), by=by.strip() or None, announced=announced))
    for text in shock:
        name, values = _path("--shock", text)
        events.append(Shock(name, [value or 0.0 for value in values], announced=announced))
    for text in lower_bound:
        name, (bound, *others) = _path("--lower-bound", text)
        if bound is None or others:
            raise _unreadable("--lower-bound", text)
        events.append(LowerBound(name, bound))
    return events


def _path(option: str, text: str) -> tuple[str, list[float | None]]:
    name, _, listed = text.partition("=")
    try:
        values = [float(value) if value.strip() else None for value in listed.split(",")]
    except ValueError:
        values = []
    if not name.strip() or all(value is None for value in values):
        raise _unreadable(option, text)
    return name.strip(), values


def _unreadable(option: str, text: str) -> ModelError:
    return ModelError(f"`{option} {text}` cannot be read.", hint=f"write {_FORMS[option]}.")


def _save(
    result: Forecast,
    shown: Sequence[str] | None,
    evaluation: Evaluation | None,
    by: str,
    **paths: Path | None,
) -> None:
    """Figures come first, so that one that is refused leaves no file behind."""
    history = result.history
    figures = {}
    if paths["plot"]:
        figures[paths["plot"]] = result.plot(variables=shown)
    if paths["decomposition"]:
        figures[paths["decomposition"]] = history.plot_decomposition(variables=shown, by=by)
    if paths["html"]:
        result.report(paths["html"], variables=shown, by=by, evaluation=evaluation)
    for path, figure in figures.items():
        from ..present.plots.figures import save_figure

        save_figure(figure, path)
    if paths["csv"]:
        write_csv(result.summary(variables=shown), paths["csv"])
    if paths["history_csv"]:
        write_csv(
            history.smoothed[list(shown or result.path)].join(history.shocks), paths["history_csv"]
        )
    wrote(*paths.values())
