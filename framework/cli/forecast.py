"""From a data file to a shock decomposition and a forecast."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
import pandas as pd

from ..api.model import Model
from ..present.text.tables import write_csv
from ..support import ModelError, as_names
from .data_options import SAMPLE_KEYWORDS, data_argument, read_like_data
from .judgement_text import events_of
from .loading import assignments, load_scenario
from .options import model_argument, output_option, spelt_out, variables_option, wrote

if TYPE_CHECKING:
    from ..api.forecast import Forecast
    from ..estimate.evaluation import Evaluation


@click.command()
@model_argument
@data_argument
@click.option("--periods", default=8, show_default=True, help="Forecast this number of periods.")
@variables_option
@click.option(
    "--hold",
    multiple=True,
    metavar="NAME[@DATE]=VALUES[~STD][:INNOVATIONS]",
    help="Condition on a path for a variable, in the units of --csv, or for a column of the data, "
    "in the file's units. An empty value leaves a period free. STD makes the condition soft. The "
    "INNOVATIONS take the values needed; without them or STD, the variable's equation is "
    "suspended.",
)
@click.option(
    "--shock",
    multiple=True,
    metavar="INNOVATION[@DATE]=VALUES",
    help="Give an innovation these values, as judgement.",
)
@click.option(
    "--announced", is_flag=True, help="Let agents know all holds and shocks from the start."
)
@click.option(
    "--announced-in",
    metavar="PERIOD",
    help="Let agents know all holds and shocks from this period on.",
)
@click.option(
    "--lower-bound",
    multiple=True,
    metavar="NAME=VALUE",
    help="Put a lower bound on a variable or on a column of the data.",
)
@click.option(
    "--scenario",
    "scenarios",
    multiple=True,
    metavar="NAME",
    help="Draw this registered scenario over the fan charts, as an alternative.",
)
@click.option(
    "--previous",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="Compare the report with the forecast from these earlier data. The default is DATA "
    "without its last period.",
)
@click.option(
    "--draws",
    default=400,
    show_default=True,
    help="Simulate the bands with this number of random draws, if there is a bound.",
)
@click.option("--seed", default=0, show_default=True, help="Set the seed of the random draws.")
@click.option(
    "--by",
    type=click.Choice(["shock", "block"]),
    default="shock",
    show_default=True,
    help="Split the shock decomposition by shock or by block.",
)
@click.option(
    "--group",
    multiple=True,
    metavar="NAME=INNOVATIONS",
    help="Show these innovations as one group in the shock decomposition.",
)
@click.option(
    "--evaluate",
    is_flag=True,
    help="Evaluate past forecasts out of sample, against simple benchmarks.",
)
@click.option(
    "--evaluate-from",
    metavar="PERIOD",
    help="Start the evaluation in this period. The default is the middle of the sample.",
)
@click.option(
    "--estimate-every",
    type=click.IntRange(min=1),
    metavar="N",
    help="In the evaluation, re-estimate the model every N periods.",
)
@output_option("--csv", help="Save the forecast with its standard deviations and quantiles.")
@output_option("--series", help="Save the forecast of each column, in the file's units, as CSV.")
@output_option("--history", "history_csv", help="Save the smoothed variables and shocks as CSV.")
@output_option("--plot", help="Save the fan charts as .png, .svg or .pdf.", picture=True)
@output_option("--decomposition", help="Save the figure of the decomposition.", picture=True)
@output_option("--html", help="Save a report as one HTML page.")
def forecast(
    model: Model,
    data: pd.DataFrame | None,
    variables: Sequence[str] | None,
    evaluate: bool,
    evaluate_from: str | None,
    estimate_every: int | None,
    **options: Any,
) -> None:
    """Explain the series in DATA with MODEL, and forecast them.

    MODEL is a registered name, FILE.py:NAME or a .mod file. DATA is a CSV, TSV, xlsx, xls,
    .mat or .m file. The default is the datafile that a .mod file names.
    Tables and figures show the observed series, unless --variables names others.
    """

    def taken(*names: str) -> dict[str, Any]:
        return {name: options.pop(name) for name in names}

    solution, sample, sizes = (
        model.solve(),
        taken(*SAMPLE_KEYWORDS),
        taken("periods", "draws", "seed"),
    )
    history = solution.filter(data, **sample)
    judgement = taken("hold", "shock", "lower_bound", "announced", "announced_in")
    events = events_of(set(() if data is None else data) - set(history.smoothed), **judgement)
    result = history.forecast(*events, **sizes)
    scenarios = [load_scenario(model, name) for name in options.pop("scenarios")]
    alternatives = {each.summary: history.forecast(*events, each, **sizes) for each in scenarios}
    previous = None
    if (earlier := options.pop("previous")) is not None:
        if not options["html"]:
            raise ModelError("`--previous` is only for the report.", hint="add --html FILE.")
        older = solution.filter(read_like_data(earlier), **sample | {"end": None, "nobs": None})
        elapsed = max(0, len(history.data) - len(older.data))
        previous = older.forecast(periods=sizes["periods"] + elapsed)
    if groups := assignments(options.pop("group"), "--group"):
        options["by"] = {name: as_names(shocks, "--group") for name, shocks in groups.items()}
    shown = spelt_out(variables, result.path)
    evaluation = None
    if evaluate or evaluate_from or estimate_every:
        evaluation = history.evaluate(
            periods=len(result.path), start=evaluate_from, estimate_every=estimate_every
        )
    click.echo(result.to_text(variables=shown, evaluation=evaluation))
    _save(result, shown, evaluation, previous, alternatives, **options)


def _save(
    result: Forecast,
    shown: Sequence[str] | None,
    evaluation: Evaluation | None,
    previous: Forecast | None,
    alternatives: Mapping[str, Forecast],
    by: Any,
    **paths: Path | None,
) -> None:
    """Figures come first, so that one that is refused leaves no file behind."""
    history = result.history
    figures = {}
    if paths["plot"]:
        figures[paths["plot"]] = result.plot(variables=shown, alternatives=alternatives)
    if paths["decomposition"]:
        figures[paths["decomposition"]] = history.plot_decomposition(variables=shown, by=by)
    if paths["html"]:
        result.report(
            paths["html"],
            variables=shown,
            by=by,
            evaluation=evaluation,
            previous=previous,
            alternatives=alternatives,
        )
    for path, figure in figures.items():
        from ..present.plots.figures import save_figure

        save_figure(figure, path)
    if paths["csv"]:
        write_csv(result.summary(variables=shown), paths["csv"])
    if paths["series"]:
        write_csv(pd.concat([result.nowcast, result.series]), paths["series"])
    if paths["history_csv"]:
        write_csv(
            history.smoothed[list(shown or result.path)].join(history.shocks), paths["history_csv"]
        )
    wrote(*paths.values())
