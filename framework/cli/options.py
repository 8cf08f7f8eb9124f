"""What the commands have in common: the model, and where results go."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
import pandas as pd

from ..api.model import Model
from ..present.text.tables import write_csv
from ..support import Kind, ModelError, as_names
from .loading import load_model, showing
from .overwriting import sparing_inputs

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Command = Callable[..., Any]
_SPREADSHEETS = (".xlsx", ".xlsm", ".xls", ".ods")


def set_option(
    help: str = "Set a parameter. Repeat the option to set several.",
) -> Callable[[Command], Command]:
    return click.option("--set", "settings", multiple=True, metavar="NAME=VALUE", help=help)


def swap_option(
    help: str = "Replace a block, as in policy=FixedRate or 'policy=TaylorRule(r_pi=2)'.",
) -> Callable[[Command], Command]:
    return click.option("--swap", "swaps", multiple=True, metavar="NAME=BLOCK", help=help)


def names_option(*names: str, help: str) -> Callable[[Command], Command]:
    """It may be repeated, or hold a list. The command receives the names, or None."""

    def listed(_: click.Context, __: click.Parameter, texts: Sequence[str]) -> list[str] | None:
        return [name for text in texts for name in as_names(text, names[0])] or None

    return click.option(*names, multiple=True, metavar="A,B,...", callback=listed, help=help)


def model_argument(command: Command) -> Command:
    """MODEL with `--set` and `--swap`. The command receives the finished `model`."""

    @click.argument("source", metavar="MODEL")
    @set_option()
    @swap_option()
    @functools.wraps(command)
    def with_model(source: str, settings: Sequence[str], swaps: Sequence[str], **rest: Any) -> Any:
        with sparing_inputs([source]):
            model = showing(load_model(source, settings, swaps), rest.get("variables"))
        return command(model=model, **rest)

    return with_model


def _output(_: click.Context, __: click.Parameter, path: Path | None) -> Path | None:
    """Refuse a file that cannot be written before any work is done, or any other file written."""
    if path is not None and (path.is_dir() or not path.parent.is_dir()):
        raise ModelError(
            f"cannot write `{path}`: "
            + ("it is a folder." if path.is_dir() else f"there is no folder `{path.parent}`."),
            kind=Kind.UNWRITABLE_FILE,
            hint="name a file in a folder that exists.",
        )
    return path


def _picture(context: click.Context, parameter: click.Parameter, path: Path | None) -> Path | None:
    if path is not None:
        from ..present.plots.figures import check_format

        check_format(path)
    return _output(context, parameter, path)


def _table(context: click.Context, parameter: click.Parameter, path: Path | None) -> Path | None:
    if path is not None and path.suffix.lower() in _SPREADSHEETS:
        raise ModelError(
            f"`{path}` names a workbook, but the table is written as CSV text.",
            kind=Kind.UNWRITABLE_FILE,
            hint=f"name it `{path.with_suffix('.csv')}`.",
        )
    return _output(context, parameter, path)


def output_option(
    *names: str, help: str, picture: bool = False, **more: Any
) -> Callable[[Command], Command]:
    callback = _picture if picture else _table if "--csv" in names else _output
    return click.option(
        *names,
        type=click.Path(path_type=Path),
        metavar="FILE",
        callback=callback,
        help=help,
        **more,
    )


periods_option = click.option(
    "--periods", default=20, show_default=True, help="Set the number of periods."
)
variables_option = names_option(
    "--variables",
    help="Show these variables, or `all`. The default is the model's headline variables.",
)
order_option = click.option(
    "--order",
    type=click.IntRange(1, 3),
    default=1,
    show_default=True,
    help="Set the order of the approximation.",
)
smoothing_option = click.option(
    "--smoothing",
    type=float,
    help="Use the Hodrick-Prescott cycle with this smoothing parameter (1600 for quarterly data).",
)
csv_option = output_option(
    "--csv", help="Save the result as CSV, in the model's own units (not multiplied by 100)."
)
plot_option = output_option("--plot", help="Save a figure as .png, .svg or .pdf.", picture=True)


def spelt_out(variables: Sequence[str] | None, available: Iterable[str]) -> Sequence[str] | None:
    """`all` stands for those that are available, unless one of them has that name."""
    everything = list(available)
    return everything if variables == ["all"] and "all" not in everything else variables


def shown_variables(model: Model, variables: Sequence[str] | None) -> Sequence[str]:
    return spelt_out(variables, model.variables) or model.headline


def with_fixed_coefficients(model: Model) -> Model:
    if not model.state_dependent:
        return model
    note(f"{model.name} is frozen: its coefficients keep their steady-state values.")
    return model.frozen()


def note(text: object) -> None:
    click.echo(f"Note: {text}", err=True)


def wrote(*paths: Path | None) -> None:
    for path in filter(None, paths):
        click.echo(f"Wrote {path}", err=True)


def save(
    table: pd.DataFrame | None, csv: Path | None, draw: Callable[[], Figure], plot: Path | None
) -> None:
    """Draw first, so that a figure that is refused leaves no file behind."""
    if plot:
        from ..present.plots.figures import save_figure

        save_figure(draw(), plot)
    if csv and table is not None:
        write_csv(table, csv)
    wrote(csv, plot)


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
    click.echo(f"{title}\n\n{model.to_text(paths, variables=shown)}")
    table = paths[list(shown)] if variables else paths
    save(table, csv, lambda: model.plot(paths, variables=shown, title=title), plot)
