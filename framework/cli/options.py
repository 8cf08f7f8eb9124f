"""What the commands have in common: the model, and where results go."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
import pandas as pd

from ..errors import ModelError
from ..fronts.model import Model
from ..present.tables import path_table, write_csv
from .loading import load_model

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Command = Callable[..., Any]


def model_argument(command: Command) -> Command:
    """MODEL with `--set` and `--swap`. The command receives the finished `model`."""

    @click.argument("source", metavar="MODEL")
    @click.option("--set", "settings", multiple=True, metavar="NAME=VALUE", help="Set a parameter.")
    @click.option(
        "--swap",
        "swaps",
        multiple=True,
        metavar="NAME=BLOCK",
        help="Swap a block, as in policy=FixedRate or 'policy=TaylorRule(r_pi=2)'.",
    )
    @functools.wraps(command)
    def with_model(source: str, settings: Sequence[str], swaps: Sequence[str], **rest: Any) -> Any:
        return command(model=load_model(source, settings, swaps), **rest)

    return with_model


def _variables(_: click.Context, __: click.Parameter, texts: Sequence[str]) -> list[str] | None:
    return [name for text in texts for name in text.replace(",", " ").split()] or None


def _output(_: click.Context, __: click.Parameter, path: Path | None) -> Path | None:
    """Refuse a file that cannot be written before any work is done, or any other file written."""
    if path is not None and (path.is_dir() or not path.parent.is_dir()):
        raise ModelError(
            f"cannot write `{path}`: "
            + ("it is a folder." if path.is_dir() else f"there is no folder `{path.parent}`."),
            kind="unwritable file",
            hint="name a file in a folder that exists.",
        )
    return path


def _picture(context: click.Context, parameter: click.Parameter, path: Path | None) -> Path | None:
    if path is not None:
        from ..present.figures import check_format

        check_format(path)
    return _output(context, parameter, path)


def output_option(
    *names: str, help: str, picture: bool = False, **more: Any
) -> Callable[[Command], Command]:
    callback = _picture if picture else _output
    return click.option(
        *names,
        type=click.Path(path_type=Path),
        metavar="FILE",
        callback=callback,
        help=help,
        **more,
    )


periods_option = click.option("--periods", default=20, show_default=True, help="How many periods.")
variables_option = click.option(
    "--variables",
    multiple=True,
    metavar="A,B,...",
    callback=_variables,
    help="The variables to show, or `all`. By default, the model's headline ones.",
)
csv_option = output_option("--csv", help="Save the result as CSV, in the model's own numbers.")
plot_option = output_option("--plot", help="Save a figure: .png, .svg or .pdf.", picture=True)


def shown_variables(model: Model, variables: Sequence[str] | None) -> Sequence[str]:
    everything = variables == ["all"] and "all" not in model.variables
    return model.variables if everything else variables or model.headline


def save(
    table: pd.DataFrame | None, csv: Path | None, draw: Callable[[], Figure], plot: Path | None
) -> None:
    """Draw first, so that a figure that is refused leaves no file behind."""
    if plot:
        from ..present.figures import save_figure

        save_figure(draw(), plot)
    if csv and table is not None:
        write_csv(table, csv)
    for path in filter(None, (csv, plot)):
        click.echo(f"Wrote {path}", err=True)


def show_paths(
    model: Model,
    paths: pd.DataFrame,
    title: str,
    variables: Sequence[str] | None,
    csv: Path | None,
    plot: Path | None,
) -> None:
    """Print and save. The CSV has every variable unless some were asked for."""
    shown = shown_variables(model, variables)
    click.echo(f"{title}\n\n{path_table(paths, model._system.variables, shown)}")
    table = paths[list(shown)] if variables else paths
    save(table, csv, lambda: model.plot(paths, variables=shown, title=title), plot)
