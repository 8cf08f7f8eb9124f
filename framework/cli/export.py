"""The command that writes a model for Dynare."""

from pathlib import Path

import click

from ..api.model import Model
from .options import model_argument, wrote


@click.command()
@model_argument
@click.argument("path", metavar="FILE", type=click.Path(path_type=Path))
def export(model: Model, path: Path) -> None:
    """Write MODEL to FILE as a .mod file that Dynare runs.

    A model whose coefficients depend on the state is written frozen.
    """
    model.write_mod(path)
    wrote(path)
