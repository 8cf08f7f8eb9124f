"""The command that prints moments."""

from __future__ import annotations

import math
from collections.abc import Sequence
from pathlib import Path

import click
import pandas as pd

from ..fronts.model import Model
from ..present.tables import aligned
from ..present.units import chosen, display_factor
from .options import (
    csv_option,
    model_argument,
    names_option,
    plot_option,
    save,
    shown_variables,
    smoothing_option,
    variables_option,
    with_fixed_coefficients,
)


@click.command()
@model_argument
@smoothing_option
@names_option("--shock", "shocks", help="Keep only these innovations at work.")
@click.option("--lags", default=1, show_default=True, help="How many autocorrelations.")
@click.option("--against", metavar="NAME", help="Add correlations with this variable, by lag.")
@click.option("--shares", is_flag=True, help="Print each innovation's share of variance instead.")
@click.option("--horizon", type=int, help="The shares in the forecast error so many periods ahead.")
@variables_option
@csv_option
@plot_option
def moments(
    model: Model,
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
    """Print exact moments of MODEL, or its variance decomposition."""
    records = chosen(shown_variables(model, variables), model.variables, model._system.variables)
    names = [record.name for record in records]
    shares = shares or horizon is not None
    if shares and (smoothing is not None or shocks or against or lags != 1):
        raise click.UsageError("Shares take none of --smoothing, --shock, --lags, --against.")
    solution = with_fixed_coefficients(model).solve()

    if shares:
        table = solution.variance_decomposition(horizon)
        what = "variance" if horizon is None else f"the forecast error at horizon {horizon}"
        lines = [f"{model.name}: shares of {what}, %", _text(100 * table.loc[names], 1)]
    else:
        found = solution.moments(smoothing=smoothing, shocks=shocks)
        table = found._table(lags, against)
        shown = table.loc[names]
        factors = [display_factor(record) for record in records]
        shown = shown.assign(mean=shown["mean"] * factors, std=shown["std"] * factors)
        key = aligned([r.name, r.meaning, r.unit] for r in records if r.meaning or r.unit)
        lines = [found._title, _text(shown, 3), key, found._note]
    click.echo("\n\n".join(filter(None, lines)))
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


def _text(table: pd.DataFrame, decimals: int) -> str:
    def number(value: float) -> str:
        return f"{round(value, decimals) + 0.0:.{decimals}f}"

    def size(value: float) -> str:
        """A small standard deviation must not read as none."""
        return "" if math.isnan(value) else f"{value:.2e}" if 0 < value < 0.01 else number(value)

    bare = table.rename_axis(index=None, columns=None)
    return bare.to_string(float_format=number, formatters={"std": size}, na_rep="")
