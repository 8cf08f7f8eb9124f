"""Stacked shock decompositions."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ...declare.records import Variable
from ...estimate.history import (
    ERROR,
    INITIAL,
    JUDGEMENT,
    MEAN,
    OTHER,
    FilteredSample,
    Grouping,
    decomposition,
)
from ..captions import shown_series
from ..units import display_factor
from .figures import COLOURS, GREY, add_legend, grid, label_bottom, label_panel, stack_bars
from .paths import time_axis

_CAUSES = (*(colour for colour in COLOURS if colour != "#000000"), "#882255", "#999933")
_FIXED = {OTHER: "#9A9A9A", INITIAL: "#D9D9D9", ERROR: "#4D4D4D", JUDGEMENT: "#332288"}


def plot_decompositions(
    past: FilteredSample, variables: Iterable[str] | None, by: Grouping, title: str = ""
) -> Figure:
    shown = shown_series(past, variables)
    return plot_parts({each: decomposition(past, each.name, by) for each in shown}, title)


def plot_parts(
    parts: Mapping[Variable, pd.DataFrame], title: str = "", last_known: object = None
) -> Figure:
    """Positive parts stack up from the mean and negative ones down; the line is their sum."""
    colours = _colours({variable.name: table for variable, table in parts.items()})
    figure, panels = grid(len(parts), title, len(colours) + 1)
    for panel, variable in zip(panels, parts, strict=True):
        table = parts[variable] * display_factor(variable)
        times = time_axis(panel, table.index)
        mean = float(table[MEAN].iloc[0]) if MEAN in table else 0.0
        causes = table.drop(columns=MEAN, errors="ignore").fillna(0.0)
        stacked = causes.T.groupby(lambda name: name if name in colours else OTHER).sum().T
        bars = [
            (stacked[name].to_numpy(), fill) for name, fill in colours.items() if name in stacked
        ]
        width = (times[-1] - times[0]) / (len(times) - 1) if len(times) > 1 else 0.25
        edges = np.append(times, times[-1] + width) - width / 2
        stack_bars(panel, edges[:-1], edges[1:], bars, mean)
        panel.axhline(mean, color=GREY, linewidth=0.6)
        panel.plot(times, table.sum(axis=1, skipna=False), color="black", linewidth=1.1)
        if last_known is not None:
            panel.axvline(
                edges[table.index.get_loc(last_known) + 1], color=GREY, linewidth=0.8, linestyle=":"
            )
        label_panel(panel, variable)
    label_time(panels, table.index)
    handles = [Line2D([], [], color="black"), *(Patch(color=c) for c in colours.values())]
    add_legend(figure, handles, ["total", *colours])
    return figure


def _colours(parts: Mapping[str, pd.DataFrame]) -> dict[str, str]:
    """The causes that matter most across the panels get a colour, and the others share a grey."""
    sizes = pd.DataFrame({name: table.abs().sum() for name, table in parts.items()})
    sizes = sizes.drop(MEAN, errors="ignore")
    shares = (sizes / sizes.sum()).sum(axis=1)
    shares = shares[shares > 1e-9]
    causes = shares.drop(list(_FIXED), errors="ignore")
    largest = causes.nlargest(len(_CAUSES)).index
    colours = dict(zip([name for name in causes.index if name in largest], _CAUSES, strict=False))
    present = {*shares.index, *([OTHER] if len(largest) < len(causes) else [])}
    return colours | {name: colour for name, colour in _FIXED.items() if name in present}


def label_time(panels: list[Axes], index: pd.Index) -> None:
    label_bottom(panels, "year" if isinstance(index, pd.PeriodIndex) else "period")
