"""The command that prints a nonlinear path."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click
import numpy as np
import pandas as pd

from ..api.model import Model, calibrated_of
from ..present.text.tables import frame_text
from ..support import raise_all, unknown
from . import options
from .loading import assignments, load_model, parameter_values

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _number(name: str, text: str, option: str) -> float:
    (value,) = parameter_values([f"{name}={text}"], option).values()
    if not isinstance(value, float):
        raise click.BadParameter(f"`{text}` is not a number.", param_hint=option)
    return value


def _numbers(texts: Sequence[str], option: str) -> dict[str, float]:
    return {name: _number(name, text, option) for name, text in assignments(texts, option).items()}


@click.command()
@options.model_argument
@click.option(
    "--shock",
    multiple=True,
    metavar="NAME=X,Y,...",
    help="Give an innovation these values, from period 0 on.",
)
@click.option(
    "--initial",
    multiple=True,
    metavar="NAME=X",
    help="Set the level of a variable before period 0.",
)
@click.option("--from", "earlier", metavar="MODEL", help="Start from this model's steady state.")
@click.option(
    "--permanent",
    multiple=True,
    metavar="NAME=X",
    help="Set a parameter or an innovation to this value permanently, from period 0 on.",
)
@click.option(
    "--periods",
    default=200,
    show_default=True,
    help="Set the number of periods until the final steady state is imposed.",
)
@click.option(
    "--show",
    default=20,
    type=click.IntRange(1),
    help="Print this number of periods. The default is 20.",
)
@options.variables_option
@options.csv_option
@options.plot_option
def foresight(
    model: Model,
    shock: Sequence[str],
    initial: Sequence[str],
    earlier: str | None,
    permanent: Sequence[str],
    periods: int,
    show: int,
    variables: Sequence[str] | None,
    csv: Path | None,
    plot: Path | None,
) -> None:
    """Print the perfect-foresight path of MODEL.

    The path solves the nonlinear equations, and is printed in levels.
    """
    if initial and earlier:
        raise click.UsageError("Give only one of --initial and --from.")
    names = list(dict.fromkeys(options.shown_variables(model, variables)))
    raise_all([unknown("variable", n, model.variables) for n in names if n not in model.variables])
    shocks = {
        name: [_number(name, item, "--shock") for item in text.split(",")]
        for name, text in assignments(shock, "--shock").items()
    }
    path = model.perfect_foresight(
        periods=periods,
        shocks=shocks,
        initial=load_model(earlier) if earlier else _numbers(initial, "--initial"),
        permanent=_numbers(permanent, "--permanent"),
    )
    title, first = f"{model.name}: levels under perfect foresight", path[names].head(show)
    click.echo(f"{title}\n\n{frame_text(first, '{:.6g}'.format)}")
    table = path[names] if variables else path
    options.save(table, csv, lambda: _figure(model, first), plot)


def _figure(model: Model, path: pd.DataFrame) -> Figure:
    """Figures have the units of deviations."""
    records, rest = calibrated_of(model).system.variables, model.steady_state()
    moves = {n: np.log(x / rest[n]) if records[n].log else x - rest[n] for n, x in path.items()}
    title = f"{model.name}: deviations from its steady state before any permanent change"
    return model.plot(pd.DataFrame(moves), variables=list(path), title=title)
