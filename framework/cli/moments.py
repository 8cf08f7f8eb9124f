"""The command that prints moments."""

from collections.abc import Sequence
from pathlib import Path

import click

from ..api.model import Model
from ..present.text.tables import decimals, frame_text, write_csv
from ..support import raise_all, unknown
from . import options
from .options import save, shown_variables, with_fixed_coefficients


@click.command()
@options.model_argument
@options.order_option
@options.smoothing_option
@options.names_option("--shock", "shocks", help="Keep only these innovations active.")
@click.option("--lags", default=1, show_default=True, help="Show autocorrelations up to this lag.")
@click.option("--against", metavar="NAME", help="Add the cross-correlations with this variable.")
@click.option(
    "--shares", is_flag=True, help="Print the variance decomposition instead, in percent."
)
@click.option(
    "--horizon",
    type=int,
    help="Decompose the variance of the forecast error at this horizon. 1 is the impact period.",
)
@options.variables_option
@options.csv_option
@options.plot_option
def moments(
    model: Model,
    order: int,
    smoothing: float | None,
    shocks: Sequence[str] | None,
    lags: int,
    against: str | None,
    shares: bool,
    horizon: int | None,
    variables: Sequence[str] | None,
    csv: Path | None,
    plot: Path | None,
) -> None:
    """Print the moments of MODEL, or its variance decomposition."""
    names = list(dict.fromkeys(shown_variables(model, variables)))
    raise_all([unknown("variable", n, model.variables) for n in names if n not in model.variables])
    shares = shares or horizon is not None
    if shares and (smoothing is not None or shocks or against or lags != 1):
        raise click.UsageError(
            "A variance decomposition cannot use --smoothing, --shock, --lags or --against."
        )
    if order > 1:
        if shares or smoothing is not None or shocks or against or lags != 1 or plot:
            raise click.UsageError(
                "Above first order there are only means and standard deviations."
            )
        table = (
            with_fixed_coefficients(model).solve(order=2 if order == 2 else 3).moments().summary()
        )
        text = frame_text(table.loc[names], "{:.6g}".format)
        click.echo(f"{model.name}: moments at order {order}, in the model's own units\n\n{text}")
        if csv:
            write_csv(table.loc[names] if variables else table, csv)
            options.wrote(csv)
        return
    solution = with_fixed_coefficients(model).solve()

    if shares:
        table = solution.variance_decomposition(horizon)
        what = "variance" if horizon is None else f"the forecast error at horizon {horizon}"
        text = frame_text(100 * table.loc[names].rename_axis(None), decimals(1))
        click.echo(f"{model.name}: shares of {what}, %\n\n{text}")
    else:
        found = solution.moments(smoothing=smoothing, shocks=shocks)
        table = found.summary(lags=lags, against=against)
        click.echo(found.to_text(variables=names, lags=lags, against=against))
    save(
        table.loc[names] if variables else table,
        csv,
        lambda: (
            solution.plot_variance_decomposition(horizon, variables=names)
            if shares
            else found.plot(variables=names, against=against, lags=lags if lags > 1 else 8)
        ),
        plot,
    )
