"""The command line."""

from __future__ import annotations

import warnings
from typing import Any

import click

from ..errors import ModelError, ModelWarning
from .check import check
from .compare import compare
from .estimate import estimate
from .export import export
from .forecast import forecast
from .library import blocks, describe, graph, models
from .moments import moments
from .replicate import replicate
from .report import report
from .responses import baseline, irf, scenario


class _Commands(click.Group):
    """Mistakes end in a message and exit code 1, and notices come without a line of source."""

    def invoke(self, context: click.Context) -> Any:
        with warnings.catch_warnings():
            warnings.simplefilter("default", ModelWarning)
            warnings.showwarning = lambda message, *_, **__: click.echo(
                f"Note: {message}", err=True
            )
            try:
                return super().invoke(context)
            except ModelError as error:
                click.echo(str(error), err=True)
                context.exit(1)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="macroblocks")
def main() -> None:
    """Macroeconomic models as lists of reusable blocks."""


for command in (
    baseline,
    blocks,
    check,
    compare,
    describe,
    estimate,
    export,
    forecast,
    graph,
    irf,
    models,
    moments,
    replicate,
    report,
    scenario,
):
    main.add_command(command)

__all__ = ["main"]
