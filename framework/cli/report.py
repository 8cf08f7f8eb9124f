"""`macroblocks report`."""

from collections.abc import Sequence
from pathlib import Path

import click

from ..api.comparison import compare
from ..support import unique
from . import options
from .compare import Variants, load_variants, models_argument, variant_option
from .options import spelt_out, wrote


@click.command()
@models_argument
@options.set_option("Set a parameter in every model.")
@options.swap_option("Swap a block in every model.")
@variant_option
@options.names_option(
    "--shock", "shocks", help="Plot these shocks. By default, as many as fit are plotted."
)
@click.option(
    "--explain", is_flag=True, help="Attribute each gap between responses to the changes."
)
@options.periods_option
@options.variables_option
@options.output_option(
    "--html", help="Write the page to this file.", default="report.html", show_default=True
)
def report(
    sources: Sequence[str],
    settings: Sequence[str],
    swaps: Sequence[str],
    variants: Variants,
    shocks: Sequence[str] | None,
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
    variables = spelt_out(variables, unique(v for m in models.values() for v in m.variables))
    if len(models) > 1:
        compare(models).report(
            html, shocks=shocks, variables=variables, periods=periods, explain=explain
        )
    else:
        (model,) = models.values()
        model.report(html, shocks=shocks, variables=variables, periods=periods)
    wrote(html)
