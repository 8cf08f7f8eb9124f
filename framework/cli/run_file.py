"""`macroblocks run`."""

from collections.abc import Sequence
from pathlib import Path

import click

from ..running.results import closing_text
from ..running.runner import Runner
from ..support import make_folder
from . import options
from .loading import assignments, parameter_values


@click.command()
@click.argument("file", metavar="FILE.mod", type=click.Path(path_type=Path))
@options.set_option("Replace every value that the file assigns to the parameter NAME.")
@click.option(
    "--define", "-D", "defines", multiple=True, metavar="NAME=VALUE", help="Set a macro variable."
)
@click.option(
    "--draws",
    type=click.IntRange(min=0),
    metavar="N",
    help="Limit each chain of an estimation to N steps. The default is the file's mh_replic.",
)
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    metavar="FOLDER",
    help="Save each table as CSV, the figures, and one page, index.html.",
)
def run(
    file: Path, settings: Sequence[str], defines: Sequence[str], draws: int | None, out: Path | None
) -> None:
    """Run the commands of a Dynare file.

    The output ends with a list of what was skipped. The exit status is 1 if a command failed.
    """
    macros = {name: _macro_value(text) for name, text in assignments(defines, "--define").items()}
    runner = Runner(file, parameter_values(settings), macros, draws, progress=True)
    if out:
        make_folder(out)
    for result in runner.results():
        click.echo(f"{result}\n")
    finished = runner.finished()
    if out:
        finished.write(out)
    click.echo(closing_text(finished))
    options.wrote(out and out / "index.html")
    click.get_current_context().exit(int(any(each.failed for each in finished.skipped)))


def _macro_value(text: str) -> object:
    try:
        return float(text)
    except ValueError:
        return {"true": True, "false": False}.get(text, text.strip("\"'"))
