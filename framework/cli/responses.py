"""Commands that print paths."""

from typing import Any

import click
import pandas as pd

from ..api.model import Model, calibrated_of
from ..api.scenario import warn_of_overriding
from ..present.text.tables import aligned
from ..present.titles import response_title
from . import options
from .loading import load_scenario, scenarios_of
from .options import show_paths


@click.command()
@options.model_argument
@click.option(
    "--shock",
    metavar="NAME",
    help="Shock this innovation, or displace this state. By default, each innovation is shown.",
)
@click.option(
    "--size",
    type=float,
    help="Set the size of the shock, in its own units. The default is one standard deviation, "
    "or 0.01 for a state.",
)
@options.order_option
@options.periods_option
@options.variables_option
@options.csv_option
@options.plot_option
def irf(
    model: Model, shock: str | None, size: float | None, order: int, periods: int, **output: Any
) -> None:
    """Print the response of MODEL to one shock, or to each in turn.

    MODEL is a registered name, FILE.py:NAME or a .mod file. Above first order, the response is the
    generalised one.
    """
    solution = model.solve(order=order)
    if shock is not None:
        response = solution.irf(shock, size=size, periods=periods)
        show_paths(model, response, _title(model, shock, size, response), **output)
        return
    if not model.shocks:
        raise click.UsageError("The model has no shock. Name a state to displace with --shock.")
    responses = {name: solution.irf(name, size=size, periods=periods) for name in model.shocks}
    shown = options.shown_variables(model, output["variables"])
    for name, response in responses.items():
        title = _title(model, name, size, response)
        click.echo(f"{title}\n\n{model.to_text(response, variables=shown)}\n")
    table = pd.concat(responses, names=["shock"])
    options.save(
        table[list(shown)] if output["variables"] else table,
        output["csv"],
        lambda: model.plot(responses, variables=shown, title=f"{model.name}: responses"),
        output["plot"],
    )


def _title(model: Model, shock: str, size: float | None, response: pd.DataFrame) -> str:
    return f"{model.name}: {response_title([(calibrated_of(model), response)], shock, size)}"


@click.command()
@options.model_argument
@options.order_option
@options.periods_option
@options.variables_option
@options.csv_option
@options.plot_option
def baseline(model: Model, order: int, periods: int, **output: Any) -> None:
    """Print the path of MODEL without shocks.

    It begins at the start that its blocks declare.
    """
    show_paths(
        model, model.solve(order=order).baseline(periods), f"{model.name}: baseline", **output
    )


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
