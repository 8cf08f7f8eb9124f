"""A gap between two paths, with its parts stacked."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ...analyse.explaining import SplitGap
from ...declare.records import Variable
from ..units import chosen, display_factor
from .figures import COLOURS, GREY, add_legend, grid, label_bottom, label_panel, stack_bars
from .paths import time_axis

_FILLS = (*(colour for colour in COLOURS if colour != "#000000"), "#999999", "#882255", "#44AA99")
_LINE = {"color": "black", "linewidth": 1.4, "marker": "o", "markersize": 2.5}


def plot_gap(split: SplitGap, names: Iterable[str] | None, title: str = "") -> Figure:
    """Positive parts pile up from zero and negative ones down, so their net is the line."""
    gap, parts, title = split.gap, split.parts, title or split.title
    shown = chosen(split.shown(names), gap.columns, split.base.system.variables)
    figure, panels = grid(len(shown), title, len(parts) + 1)
    fills = [_FILLS[number % len(_FILLS)] for number in range(len(parts))]
    noise = 1e-11 * max(np.abs(part.to_numpy()).max() for part in parts.values())

    def scaled(table: pd.DataFrame, variable: Variable) -> np.ndarray:
        values = table[variable.name].to_numpy()
        return np.where(np.abs(values) < noise, 0.0, values) * display_factor(variable)

    for panel, variable in zip(panels, shown, strict=True):
        times = time_axis(panel, gap.index)
        heights = [scaled(part, variable) for part in parts.values()]
        stack_bars(panel, times - 0.4, times + 0.4, zip(heights, fills, strict=True))
        panel.axhline(0, color=GREY, linewidth=0.6)
        panel.plot(times, scaled(gap, variable), **_LINE)  # type: ignore[arg-type]
        label_panel(panel, variable)
    label_bottom(panels, str(gap.index.name or ""))
    handles = [*(Patch(color=fill) for fill in fills), Line2D([], [], **_LINE)]  # type: ignore[arg-type]
    add_legend(figure, handles, [*parts, "whole gap"])
    return figure
