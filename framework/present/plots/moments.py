"""Correlations by lag, and shares of variance."""

import textwrap
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator, PercentFormatter

from ...declare.records import Variable
from ...support import past_limit
from ..units import chosen, display_factor
from .figures import (
    COLOURS,
    GREY,
    MOST_PANELS,
    add_legend,
    grid,
    label_bottom,
    label_panel,
    literal,
)

_ROW = 0.28  # inches for each bar


def plot_correlations(
    correlations: pd.DataFrame,
    std: pd.Series,
    variables: Mapping[str, Variable],
    names: Iterable[str],
    title: str,
    axis: str,
) -> Figure:
    """One panel for each variable, with its standard deviation in the corner."""
    shown = chosen(names, correlations.columns, variables)
    figure, panels = grid(len(shown), title)
    for panel, variable in zip(panels, shown, strict=True):
        panel.axhline(0, color=GREY, linewidth=0.6)
        panel.bar(correlations.index, correlations[variable.name].fillna(0.0), color=COLOURS[0])
        panel.set_ylim(-1.05, 1.05)
        panel.xaxis.set_major_locator(MaxNLocator(9, integer=True))
        label_panel(panel, variable)
        panel.set_ylabel("correlation")
        size = std[variable.name] * display_factor(variable)
        note = "no moments" if np.isnan(size) else f"std {size:.3g} {variable.unit}"
        panel.text(0.02, 0.03, literal(note), size=8, color=GREY, transform=panel.transAxes)
    label_bottom(panels, axis)
    return figure


def plot_shares(
    shares: pd.DataFrame, variables: Mapping[str, Variable], names: Iterable[str], title: str
) -> Figure:
    """One bar for each variable. Past the number of colours, the least innovations are pooled."""
    rows = [variable.name for variable in chosen(names, shares.index, variables)]
    if len(rows) > MOST_PANELS:
        raise past_limit(f"the plot has {len(rows)} bars", MOST_PANELS, "choose some `variables`.")
    missing = shares.loc[rows].isna().all(axis=1).to_numpy()
    shown = shares.loc[rows].fillna(0.0)
    colours = list(COLOURS[: shown.shape[1]])
    if shown.shape[1] > len(COLOURS):
        largest = shown.max().nlargest(len(COLOURS)).index
        others = shown.drop(columns=largest).sum(axis=1).rename("all others")
        shown, colours = pd.concat([shown[largest], others], axis=1), [*colours, "#BBBBBB"]

    figure, (panel,) = grid(1, title, shown.shape[1])
    _fit(figure, len(rows), max(map(len, rows)))
    starts = shown.cumsum(axis=1) - shown
    for shock, colour in zip(shown, colours, strict=True):
        panel.barh(range(len(rows)), shown[shock], left=starts[shock], color=colour, height=0.75)
    for row in np.flatnonzero(missing).tolist():
        panel.text(0.01, row, "no variance to share", size=8, color=GREY, va="center")
    labels = [literal(textwrap.shorten(name, 30, placeholder=name[:27] + "...")) for name in rows]
    panel.set_yticks(range(len(rows)), labels)
    panel.set(xlim=(0, 1), ylim=(len(rows) - 0.5, -0.5))
    panel.xaxis.set_major_formatter(PercentFormatter(1))
    if colours:
        add_legend(figure, [Patch(color=colour) for colour in colours], list(shown))
    return figure


def _fit(figure: Figure, rows: int, longest: int) -> None:
    """Make the one panel as tall as its bars need, keeping the margins above and below."""
    panel, (width, height) = figure.axes[0], figure.get_size_inches()
    box = panel.get_position()
    below, above, bars = box.y0 * height, (1 - box.y1) * height, _ROW * max(rows, 3)
    total, left = below + bars + above, (0.4 + 0.07 * min(longest, 30)) / width
    figure.set_figheight(total)
    panel.set_position((left, below / total, 0.94 - left, bars / total))
    for heading in figure.texts:
        heading.set_y(1 - 0.12 / total)
