"""`macroblocks report`."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import click

from ..comparison.variants import compare
from ..errors import unique
from .compare import Variants, load_variants, models_argument, variant_option
from .options import output_option, periods_option, variables_option


@click.command()
@models_argument
@click.option(
    "--set", "settings", multiple=True, metavar="NAME=VALUE", help="Set a parameter in every model."
)
@click.option(
    "--swap", "swaps", multiple=True, metavar="NAME=BLOCK", help="Swap a block in every model."
)
@variant_option
@click.option(
    "--shock",
    "shocks",
    multiple=True,
    metavar="NAME",
    help="A shock to plot. By default, as many as fit.",
)
@click.option("--explain", is_flag=True, help="Split each gap between responses by change.")
@periods_option
@variables_option
@output_option("--html", help="The page to write.", default="report.html", show_default=True)
def report(
    sources: Sequence[str],
    settings: Sequence[str],
    swaps: Sequence[str],
    variants: Variants,
    shocks: Sequence[str],
    explain: bool,
    periods: int,
    variables: Sequence[str] | None,
    html: Path,
) -> None:
    """Write one self-contained HTML page on MODEL.

    With several models, or with --variant, the page compares them.
    """
    if explain and len(sources) + len(variants) < 2:
        raise click.UsageError("--explain needs a second MODEL or a --variant.")
    models = load_variants(sources, variants, settings, swaps)
    everything = unique(name for model in models.values() for name in model.variables)
    if variables == ["all"] and "all" not in everything:
        variables = everything
    plotted = [name for text in shocks for name in text.replace(",", " ").split()] or None
    if len(models) > 1:
        compare(models).report(
            html, shocks=plotted, variables=variables, periods=periods, explain=explain
        )
    else:
        (model,) = models.values()
        model.report(html, shocks=plotted, variables=variables, periods=periods)
    click.echo(f"Wrote {html}", err=True)
