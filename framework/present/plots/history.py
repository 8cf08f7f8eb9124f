"""Stacked shock decompositions and fan charts."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_hex, to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ...declare.records import Variable
from ...estimate.forecast import Projection, look_ahead
from ...estimate.history import ERROR, INITIAL, MEAN, OTHER, FilteredSample, Grouping, decomposition
from ...support import Array, whole_number
from ..captions import shown_series
from ..units import display_factor
from .figures import COLOURS, GREY, add_legend, grid, label_bottom, label_panel, stack_bars
from .paths import time_axis

_CAUSES = (*(colour for colour in COLOURS if colour != "#000000"), "#882255", "#999933")
_GREYS = {OTHER: "#9A9A9A", INITIAL: "#D9D9D9", ERROR: "#4D4D4D"}


def plot_decompositions(
    past: FilteredSample, variables: Iterable[str] | None, by: Grouping, title: str = ""
) -> Figure:
    """Positive parts stack up from the mean and negative ones down; the line is their sum."""
    shown = shown_series(past, variables)
    parts = {each.name: decomposition(past, each.name, by) for each in shown}
    colours = _colours(parts)
    figure, panels = grid(len(shown), title, len(colours) + 1)
    for panel, variable in zip(panels, shown, strict=True):
        table = parts[variable.name] * display_factor(variable)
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
        label_panel(panel, variable)
    _label_time(panels, table.index)
    handles = [Line2D([], [], color="black"), *(Patch(color=c) for c in colours.values())]
    add_legend(figure, handles, ["total", *colours])
    return figure


def _colours(parts: Mapping[str, pd.DataFrame]) -> dict[str, str]:
    """The causes that matter most across the panels get a colour, and the others share a grey."""
    sizes = pd.DataFrame({name: table.abs().sum() for name, table in parts.items()})
    sizes = sizes.drop(MEAN, errors="ignore")
    shares = (sizes / sizes.sum()).sum(axis=1)
    shares = shares[shares > 1e-9]
    causes = shares.drop(list(_GREYS), errors="ignore")
    largest = causes.nlargest(len(_CAUSES)).index
    colours = dict(zip([name for name in causes.index if name in largest], _CAUSES, strict=False))
    present = {*shares.index, *([OTHER] if len(largest) < len(causes) else [])}
    return colours | {name: grey for name, grey in _GREYS.items() if name in present}


def plot_fans(
    ahead: Projection,
    variables: Iterable[str] | None,
    probabilities: Iterable[float] = (0.3, 0.6, 0.9),
    periods: int = 20,
    title: str = "",
) -> Figure:
    """Bands of these `probabilities`, joined to the last `periods` of the history."""
    shown, path = shown_series(ahead.past, variables), ahead.central
    past = ahead.past.smoothed_table.tail(whole_number(periods, "past"))
    asked = probabilities if isinstance(probabilities, Iterable) else [probabilities]
    bands = {probability: ahead.band(probability) for probability in asked}
    free = look_ahead(ahead.past, (), len(path)).central if ahead.events else None
    widest_first = sorted(bands, reverse=True)
    shades = dict(zip(widest_first, map(_shade, np.linspace(0.16, 0.55, len(bands))), strict=True))
    lines: dict[str, dict] = {"history": {"color": "black", "linewidth": 1.3}}
    lines["forecast"] = {"color": COLOURS[0], "linewidth": 1.8}
    if free is not None:
        lines["without the conditions"] = {"color": COLOURS[1], "linewidth": 1.2, "linestyle": "--"}
    figure, panels = grid(len(shown), title, len(lines) + len(bands))
    for panel, variable in zip(panels, shown, strict=True):
        times = time_axis(panel, past.index.append(path.index))
        future = times[len(past) - 1 :]
        for probability, shade in shades.items():
            low, high = (_joined(past, edge, variable) for edge in bands[probability])
            panel.fill_between(future, low, high, color=shade, linewidth=0)
        panel.axvline(future[0], color=GREY, linewidth=0.6, linestyle=":")
        history = past[variable.name] * display_factor(variable)
        panel.plot(times[: len(past)], history, **lines["history"])
        for style, table in zip(list(lines.values())[1:], (path, free), strict=False):
            panel.plot(future, _joined(past, table, variable), **style)
        if path[variable.name].isna().all():
            panel.text(
                0.5, 0.5, "not determined by the data", ha="center", transform=panel.transAxes
            )
        label_panel(panel, variable)
    _label_time(panels, past.index)
    handles = [Line2D([], [], **style) for style in lines.values()]
    patches = [Patch(color=shade) for shade in shades.values()]
    add_legend(figure, [*handles, *patches], [*lines, *(f"{100 * p:g}% band" for p in shades)])
    return figure


def _joined(past: pd.DataFrame, future: pd.DataFrame, variable: Variable) -> Array:
    values = np.append(past[variable.name].iloc[-1], future[variable.name])
    return values * display_factor(variable)


def _shade(strength: float) -> str:
    return to_hex(tuple(1 - strength * (1 - np.array(to_rgb(COLOURS[0])))))


def _label_time(panels: list[Axes], index: pd.Index) -> None:
    label_bottom(panels, "year" if isinstance(index, pd.PeriodIndex) else "period")
