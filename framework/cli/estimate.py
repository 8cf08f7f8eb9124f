"""`macroblocks estimate`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from ..api.model import Model
from ..api.posterior import Posterior
from ..declare.priors import Prior
from ..present.text.tables import frame_text
from ..support import Kind, ModelError, listing
from . import options
from .data_options import data_argument
from .options import Command, note, save, wrote
from .prior_text import parse_priors, read_priors

_SAMPLING = ("chains", "seed", "burn_in", "scale", "method", "workers", "store")


def _count_option(name: str, default: int, *, least: int = 0, help: str) -> Command:
    whole = click.IntRange(min=least)
    return click.option(
        name, type=whole, default=default, show_default=True, metavar="N", help=help
    )


@click.command()
@options.model_argument
@data_argument
@click.option(
    "--prior",
    "texts",
    multiple=True,
    metavar="NAME=PRIOR",
    help="Add or replace a prior, given by its mean and standard deviation, as in "
    "'tau=gamma(2, 0.5)'.",
)
@click.option(
    "--priors",
    "file",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="Use the priors in this file, one on each line, instead of the model's.",
)
@options.names_option("--parameters", help="Estimate only these parameters.")
@click.option(
    "--ml",
    is_flag=True,
    help="Use maximum likelihood. Only the bounds and starting values of priors are kept.",
)
@click.option(
    "--search/--no-search",
    default=None,
    help="Search for the mode, or take the starting values as the mode. By default it searches, "
    "unless a .mod file has mode_compute=0.",
)
@click.option(
    "--draws",
    type=click.IntRange(min=0),
    default=0,
    metavar="N",
    help="Keep N posterior draws in each chain. By default, only the mode is found.",
)
@_count_option("--chains", 4, least=1, help="Run N Markov chains.")
@_count_option("--burn-in", 1000, help="Discard N additional draws at the start of each chain.")
@_count_option("--seed", 0, help="Set the seed of the random draws.")
@click.option(
    "--scale",
    type=click.FloatRange(min=0, min_open=True),
    help="Set the scale of the proposals. By default, it is tuned during the burn-in.",
)
@click.option(
    "--method",
    type=click.Choice(["random-walk", "nuts"]),
    default="random-walk",
    help="Sample by random-walk Metropolis-Hastings, the default, or by the No-U-Turn sampler.",
)
@_count_option("--workers", 1, least=1, help="Run the chains in N processes.")
@options.output_option(
    "--save", "store", help="Save the chains to this file as they run, or continue from it."
)
@options.csv_option
@options.plot_option
@options.output_option("--html", help="Save a report as one HTML page.")
def estimate(
    model: Model,
    data: Any,
    texts: Sequence[str],
    file: Path | None,
    parameters: Sequence[str] | None,
    ml: bool,
    draws: int,
    csv: Path | None,
    plot: Path | None,
    html: Path | None,
    **settings: Any,
) -> None:
    """Estimate parameters of MODEL on DATA.

    It finds the mode, and with --draws the whole posterior. MODEL is a registered name,
    FILE.py:NAME or a .mod file. DATA is a CSV, TSV, xlsx, xls, .mat or .m file. The default is the
    datafile that a .mod file names.
    """
    sampling = _sampling(draws, {name: settings.pop(name) for name in _SAMPLING})
    is_own = not (texts or file or parameters or ml) and model.priors
    priors = None if is_own else _priors(model, texts, file, parameters, ml)
    found = model.estimate(data, priors=priors, **settings)
    click.echo(found)
    table, posterior = found.summary(), None
    if draws:
        try:
            posterior = found.sample(draws, **sampling)
        except KeyboardInterrupt:
            if (path := sampling["path"]) and path.exists():
                note(f"the chains so far are in {path}. The same command continues them.")
            raise
        click.echo(f"\n{posterior}")
        table = _with_diagnostics(posterior)
    save(table, csv, (posterior or found).plot, plot)
    if html:
        found.report(html, posterior=posterior)
        wrote(html)


def _sampling(draws: int, settings: dict[str, Any]) -> dict[str, Any]:
    source = click.get_current_context().get_parameter_source
    given = [name for name in settings if source(name) is not ParameterSource.DEFAULT]
    if given and not draws:
        flags = ["--save" if name == "store" else f"--{name.replace('_', '-')}" for name in given]
        raise ModelError(
            f"without draws there is no use for {listing(flags)}.", hint="add --draws."
        )
    path = settings.pop("store")
    return {**settings, "path": path}


def _priors(
    model: Model,
    texts: Sequence[str],
    file: Path | None,
    parameters: Sequence[str] | None,
    ml: bool,
) -> dict[str, Prior]:
    priors = read_priors(file) if file else dict(model.priors)
    added = parse_priors(("`--prior`", text) for text in texts)
    priors |= added
    names = parameters or list(priors)
    if unused := [name for name in added if name not in names]:
        raise ModelError(
            f"`--prior` is given for {listing(unused)}, which `--parameters` leaves out.",
            hint="add it to --parameters, or drop its prior.",
            parameters=unused,
        )
    if not names:
        raise ModelError(
            f"`{model.name}` has no priors, so there is nothing to estimate.",
            kind=Kind.MISSING_PRIORS,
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
        note(error)
        return posterior.summary()
    click.echo(f"\n{frame_text(diagnostics)}")
    return posterior.summary().join(diagnostics)
