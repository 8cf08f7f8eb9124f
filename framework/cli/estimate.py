"""`macroblocks estimate`."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from ..declare.priors import Prior
from ..errors import ModelError, listing
from ..fronts.model import Model
from ..fronts.posterior import Posterior, text_table
from .data_options import data_argument
from .options import csv_option, model_argument, output_option, plot_option, save
from .prior_text import parse_priors, read_priors

_SAMPLING = ("chains", "seed", "burn_in", "scale", "workers", "store")


@click.command()
@model_argument
@data_argument
@click.option(
    "--prior",
    "texts",
    multiple=True,
    metavar="NAME=PRIOR",
    help="As in 'tau=gamma(2, 0.5)', by mean and standard deviation. It adds to the model's "
    "priors, or replaces one.",
)
@click.option(
    "--priors",
    "file",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="A prior on each line, in place of the model's.",
)
@click.option("--parameters", multiple=True, metavar="A,B,...", help="Estimate only these.")
@click.option("--ml", is_flag=True, help="Maximise the likelihood: use no priors.")
@click.option(
    "--draws",
    type=click.IntRange(min=0),
    default=0,
    metavar="N",
    help="Draws to keep in each chain. By default, only the mode is found.",
)
@click.option("--chains", type=click.IntRange(min=1), default=4, show_default=True, metavar="N")
@click.option("--burn-in", type=click.IntRange(min=0), default=1000, show_default=True, metavar="N")
@click.option("--seed", type=click.IntRange(min=0), default=0, show_default=True, metavar="N")
@click.option("--scale", type=float, help="Of the proposals. By default, tuned in the burn-in.")
@click.option("--workers", type=click.IntRange(min=1), default=1, metavar="N", help="Processes.")
@output_option("--save", "store", help="Save the chains as they run, or continue those saved.")
@csv_option
@plot_option
@output_option("--html", help="Save a report as one page.")
def estimate(
    model: Model,
    data: Any,
    texts: Sequence[str],
    file: Path | None,
    parameters: Sequence[str],
    ml: bool,
    draws: int,
    csv: Path | None,
    plot: Path | None,
    html: Path | None,
    **options: Any,
) -> None:
    """Estimate parameters of MODEL on DATA: the mode, and with --draws the whole posterior.

    MODEL is a registered name, FILE.py:NAME or a .mod file.
    """
    sampling = _sampling(draws, {name: options.pop(name) for name in _SAMPLING}, [csv, plot, html])
    found = model.estimate(data, priors=_priors(model, texts, file, parameters, ml), **options)
    click.echo(found)
    table, posterior = found.summary(), None
    if draws:
        posterior = found.sample(draws, **sampling)
        click.echo(f"\n{posterior}")
        table = _with_diagnostics(posterior)
    save(table, csv, (posterior or found).plot, plot)
    if html:
        found.report(html, posterior=posterior)
        click.echo(f"Wrote {html}", err=True)


def _sampling(draws: int, options: dict[str, Any], outputs: list[Path | None]) -> dict[str, Any]:
    source = click.get_current_context().get_parameter_source
    given = [name for name in options if source(name) is not ParameterSource.DEFAULT]
    if given and not draws:
        flags = ["--save" if name == "store" else f"--{name.replace('_', '-')}" for name in given]
        raise ModelError(
            f"without draws there is no use for {listing(flags)}.", hint="add --draws."
        )
    path = options.pop("store")
    if path and path.resolve() in [output.resolve() for output in outputs if output]:
        raise ModelError(
            f"another output would overwrite `{path}`.", hint="give each its own name."
        )
    return {**options, "path": path}


def _priors(
    model: Model, texts: Sequence[str], file: Path | None, parameters: Sequence[str], ml: bool
) -> dict[str, Prior]:
    priors = read_priors(file) if file else dict(model.priors)
    priors |= parse_priors(("`--prior`", text) for text in texts)
    names = [name for text in parameters for name in text.replace(",", " ").split()] or list(priors)
    if not names:
        raise ModelError(
            f"`{model.name}` has no priors, so there is nothing to estimate.",
            kind="missing priors",
            hint="add --prior 'NAME=gamma(2, 0.5)', --priors FILE, or --parameters A,B for "
            "maximum likelihood.",
        )
    chosen = {name: priors.get(name, Prior("flat")) for name in names}
    if not ml:
        return chosen
    return {
        name: Prior("flat", lower=_finite(low), upper=_finite(high), start=prior.start)
        for name, prior in chosen.items()
        for low, high in [prior.bounds]
    }


def _finite(bound: float) -> float | None:
    return bound if abs(bound) < float("inf") else None


def _with_diagnostics(posterior: Posterior) -> Any:
    """Print them. Without arviz the draws are still worth having."""
    try:
        diagnostics = posterior.diagnostics()
    except ModelError as error:
        click.echo(f"Note: {error}", err=True)
        return posterior.summary()
    click.echo(f"\n{text_table(diagnostics)}")
    return posterior.summary().join(diagnostics)
