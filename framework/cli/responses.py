"""Commands that print paths."""

from typing import Any

import click

from ..api.model import Model
from ..api.scenario import warn_of_overriding
from ..present.text.tables import aligned
from . import options
from .loading import load_scenario, scenarios_of
from .options import show_paths


@click.command()
@options.model_argument
@click.option(
    "--shock", required=True, metavar="NAME", help="An innovation, or a state to displace."
)
@click.option("--size", type=float, help="By default, one standard deviation.")
@options.periods_option
@options.variables_option
@options.csv_option
@options.plot_option
def irf(model: Model, shock: str, size: float | None, periods: int, **output: Any) -> None:
    """Print the response of MODEL to one shock.

    MODEL is a registered name, FILE.py:NAME or a .mod file.
    """
    response = model.solve().irf(shock, size=size, periods=periods)
    usual = (
        "one standard deviation of"
        if model.quantities.get(shock, shock) not in model.variables
        else "a displacement of 0.01 in"
    )
    what = f"{usual} {shock}" if size is None else f"{shock} = {size:g}"
    show_paths(model, response, f"{model.name}: response to {what}", **output)


@click.command()
@options.model_argument
@options.periods_option
@options.variables_option
@options.csv_option
@options.plot_option
def baseline(model: Model, periods: int, **output: Any) -> None:
    """Print the path of MODEL without shocks.

    It begins at the start that its blocks declare.
    """
    show_paths(model, model.solve().baseline(periods), f"{model.name}: baseline", **output)


@click.command()
@options.model_argument
@click.argument("name", required=False)
@options.periods_option
@options.variables_option
@options.csv_option
@options.plot_option
def scenario(model: Model, name: str | None, periods: int, **output: Any) -> None:
    """Run the scenario NAME of MODEL, or list its scenarios."""
    if name is None:
        if output["csv"] or output["plot"]:
            raise click.UsageError("Name the scenario whose result is to be saved.")
        rows = aligned([key, each.summary] for key, each in scenarios_of(model).items())
        click.echo(rows or f"No scenarios are registered for {model.name}.")
        return
    chosen = load_scenario(model, name)
    given = click.get_current_context().params
    changes = (*given["settings"], *given["swaps"])
    warn_of_overriding(chosen, (text.partition("=")[0].strip() for text in changes))
    response = chosen.run(model, periods=periods).response
    show_paths(chosen.applied_to(model), response, f"{model.name}: {chosen.summary}", **output)
