"""The command that rebuilds a paper's tables, claims and figures."""

import inspect
from collections.abc import Callable, Iterator
from pathlib import Path

import click

from ..analyse.replication import Illustration
from ..api.replication import Replication
from ..present.sections import first_line
from ..present.text.tables import aligned
from ..support import ModelError, make_folder, plugins, warn
from ..support.plugins import REPLICATIONS


@click.command()
@click.argument("paper", required=False)
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    metavar="FOLDER",
    help="Write the figures, the tables as CSV and one HTML page there.",
)
def replicate(paper: str | None, out: Path | None) -> None:
    """Rebuild the results that PAPER prints, or list the papers."""
    if paper is None:
        if out is not None:
            raise click.UsageError("--out needs a PAPER; `macroblocks replicate` lists them.")
        click.echo(aligned(_papers(), indent=""))
        return
    build = _builder(paper)
    if out is not None:
        make_folder(out)
    replication = _built(paper, build)
    click.echo(replication)
    figures = [part for part in replication.parts if isinstance(part, Illustration)]
    if out is not None:
        replication.report(out)
        click.echo(f"Wrote {out / 'index.html'}, with each table and figure beside it", err=True)
    elif figures:
        click.echo("Add --out FOLDER for the figures.", err=True)


def _builder(paper: str) -> Callable[[], object]:
    build = plugins.load(REPLICATIONS, paper, "paper")
    if not callable(build):
        raise plugins.broken(REPLICATIONS, paper, TypeError("it is no function"))
    return build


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
