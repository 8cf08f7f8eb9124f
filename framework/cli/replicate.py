"""The command that rebuilds a paper's tables, claims and figures."""

import inspect
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

import click
from attrs import evolve

from ..analyse.replication import Illustration
from ..api.replication import Replication
from ..present.sections import first_line
from ..present.text.tables import aligned
from ..support import ModelError, make_folder, plugins, warn
from ..support.plugins import REPLICATIONS
from .loading import load_model
from .options import set_option, swap_option


@click.command()
@click.argument("paper", required=False)
@set_option("Set a parameter of the paper's model.")
@swap_option()
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    metavar="FOLDER",
    help="Write the figures, the tables as CSV and one HTML page into this folder.",
)
def replicate(
    paper: str | None, settings: Sequence[str], swaps: Sequence[str], out: Path | None
) -> None:
    """Replicate the published results of PAPER, or list the papers.

    With --set and --swap, see which of them hold in a variant of its model.
    """
    changes = [*(f"--swap {text}" for text in swaps), *(f"--set {text}" for text in settings)]
    if paper is None:
        if out is not None or changes:
            option = changes[0].split()[0] if changes else "--out"
            raise click.UsageError(f"{option} needs a PAPER; `macroblocks replicate` lists them.")
        click.echo(aligned(_papers(), indent=""))
        return
    build = _builder(paper)
    if changes:
        _require_one_model(paper, build)
        build = partial(build, model=load_model(paper, settings, swaps))
    if out is not None:
        make_folder(out)
    replication = _built(paper, build)
    if changes:
        said = f"These results are for a variant of the model: {' '.join(changes)}."
        replication = evolve(replication, notes=(said, *replication.notes))
    click.echo(replication)
    figures = [part for part in replication.parts if isinstance(part, Illustration)]
    if out is not None:
        replication.report(out)
        click.echo(f"Wrote {out / 'index.html'}, with each table and figure beside it", err=True)
    elif figures:
        click.echo("Add --out FOLDER for the figures.", err=True)


def _builder(paper: str) -> Callable[..., object]:
    build = plugins.load(REPLICATIONS, paper, "paper")
    if not callable(build):
        raise plugins.broken(REPLICATIONS, paper, TypeError("it is no function"))
    return build


def _require_one_model(paper: str, build: Callable[..., object]) -> None:
    if "model" not in inspect.signature(build).parameters:
        raise ModelError(
            f"the replication `{paper}` builds its own models, so it takes no `--set` or `--swap`.",
            hint="leave them out. To accept them, its function needs an argument `model`.",
        )
    if paper not in plugins.entries(plugins.MODELS):
        raise ModelError(
            f"`--set` and `--swap` change the model named `{paper}`, and none is registered.",
            hint="register the paper's model under the name of its replication.",
        )


def _built(paper: str, build: Callable[[], object]) -> Replication:
    try:
        replication = build()
    except ModelError:
        raise
    except Exception as error:
        raise plugins.broken(REPLICATIONS, paper, error) from error
    if not isinstance(replication, Replication):
        raise plugins.broken(REPLICATIONS, paper, TypeError("it returns no `Replication`"))
    return replication


def _papers() -> Iterator[list[str]]:
    for paper in plugins.entries(REPLICATIONS):
        try:
            yield [paper, first_line(inspect.getdoc(_builder(paper)) or "")]
        except ModelError as error:
            warn(error)
