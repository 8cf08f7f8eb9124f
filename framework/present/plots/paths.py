"""A grid of paths, one panel for each variable."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ...analyse.variants import Variants
from ...declare.records import Variable
from ...support import as_names, unique
from ..units import chosen, display_factor, numeric_tables
from .figures import COLOURS, GREY, VisibleTicks, add_legend, grid, label_bottom, label_panel

_DASHES = ("-", "--", "-.", ":")


def plot_paths(
    paths: pd.DataFrame | Mapping[str, pd.DataFrame],
    variables: Mapping[str, Variable],
    names: Iterable[str] | None,
    title: str = "",
    headline: Iterable[str] = (),
) -> Figure:
    """Several tables are overlaid; one that lacks a variable is left out of that panel.

    Without `names`, it shows those of the `headline` that the tables have, or else all.
    """
    tables = numeric_tables(paths)
    available = unique(name for table in tables.values() for name in table)
    if names is None:
        names = [name for name in headline if name in available] or available
    shown = chosen(names, available, variables)
    overlaid = isinstance(paths, Mapping)
    figure, panels = grid(len(shown), title, len(tables) if overlaid else 0)
    for panel, (variable, lines) in zip(panels, scaled_paths(tables, shown), strict=True):
        panel.axhline(0, color=GREY, linewidth=0.6)
        for number, path in lines.items():
            marker = "o" if len(path) == 1 else ""
            panel.plot(time_axis(panel, path.index), path, marker=marker, **line_style(number))
        label_panel(panel, variable)
    first = next(iter(tables.values())).index
    label_bottom(panels, "year" if isinstance(first, pd.PeriodIndex) else str(first.name or ""))
    if overlaid:
        handles = [Line2D([], [], **line_style(number)) for number in range(len(tables))]
        add_legend(figure, handles, list(tables))
    return figure


def plot_variants(
    variants: Variants, paths: pd.DataFrame, names: Iterable[str] | None, title: str = ""
) -> Figure:
    names = None if names is None else as_names(names, "variables")
    tables = variants.split(paths, names)
    shown = variants.shown(names, paths.columns)
    return plot_paths(tables, variants.records_of(paths), shown, title)


def scaled_paths(
    tables: Mapping[str, pd.DataFrame], shown: Iterable[Variable]
) -> Iterator[tuple[Variable, dict[int, pd.Series]]]:
    """Each variable's paths by the number of their table, in its unit, without rounding noise."""
    cells = [table.to_numpy(dtype=float, na_value=np.nan) for table in tables.values()]
    noise = 1e-11 * max(np.abs(each[np.isfinite(each)]).max(initial=0.0) for each in cells)
    for variable in shown:
        lines = {}
        for number, table in enumerate(tables.values()):
            if variable.name in table:
                path = table[variable.name].to_numpy(dtype=float, na_value=np.nan)
                scaled = np.where(np.abs(path) < noise, 0.0, path) * display_factor(variable)
                lines[number] = pd.Series(scaled, table.index)
        yield variable, lines


def period_ticks() -> VisibleTicks:
    return VisibleTicks(5, integer=True, steps=[1, 2, 4, 5, 10])


def line_style(number: int) -> dict:
    dashes = _DASHES[(number + number // len(COLOURS)) % len(_DASHES)]
    return {"color": COLOURS[number % len(COLOURS)], "linestyle": dashes, "linewidth": 1.8}


def time_axis(panel: Axes, index: pd.Index) -> np.ndarray:
    """The positions of periods or dates, with the panel's ticks on whole periods or years."""
    panel.margins(x=0.01)
    panel.xaxis.set_major_locator(period_ticks())
    if not isinstance(index, pd.PeriodIndex):
        return index.to_numpy()
    panel.ticklabel_format(axis="x", useOffset=False)
    return (index.start_time.year + (index.start_time.month - 1) / 12).to_numpy()
