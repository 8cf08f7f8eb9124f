"""Regions in the space of parameters, and a loss along each parameter."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from ...support import Kind
from .figures import COLOURS, GREY, add_legend, grid, literal

_USUAL = {
    "determinate": COLOURS[5],
    Kind.INDETERMINACY: COLOURS[4],
    Kind.NO_STABLE_SOLUTION: COLOURS[1],
}
_OTHERS = ("#BBBBBB", COLOURS[3], COLOURS[2], COLOURS[7], COLOURS[6], COLOURS[0])


def plot_regions(
    table: pd.DataFrame, axes: Sequence[str], by: Sequence[str], kind: str, title: str
) -> Figure:
    """Colour one or two `axes` by the column `kind`, in a panel for each value of `by`."""
    table = table[np.isfinite(table[list(axes)]).all(axis=1)]
    present = set(table[kind])
    colours = {name: colour for name, colour in _USUAL.items() if name in present}
    colours |= dict(zip(sorted(present - colours.keys()), cycle(_OTHERS)))
    if by and not table.duplicated(list(by)).any():
        by = []  # a sample in more dimensions is seen from above
    groups = list(table.groupby(list(by), sort=False, dropna=False)) if by else [((), table)]
    figure, panels = grid(len(groups), title, len(colours))
    for panel, (values, group) in zip(panels, groups, strict=True):
        codes = group[kind].map({name: code for code, name in enumerate(colours)})
        across, up = group[axes[0]], group[axes[1]] if axes[1:] else 0.0 * codes
        _colour(panel, across, up, codes, ListedColormap(list(colours.values())))
        caption = ", ".join(f"{name} = {_short(v)}" for name, v in zip(by, values, strict=True))
        panel.set_title(literal(caption), size=9.5)
        panel.set_xlabel(literal(axes[0]), size=9, labelpad=1)
        if axes[1:]:
            panel.set_ylabel(literal(axes[1]), size=9)
        else:
            panel.set_yticks([])
    add_legend(figure, [Patch(color=colour) for colour in colours.values()], list(colours))
    return figure


def _colour(
    panel: Axes, across: pd.Series, up: pd.Series, codes: pd.Series, colours: ListedColormap
) -> None:
    """Cells for a full grid, and dots for anything else."""
    scale: dict[str, Any] = {"cmap": colours, "vmin": -0.5, "vmax": colours.N - 0.5}
    points = pd.Series(codes.to_numpy(), pd.MultiIndex.from_arrays([up, across]))
    if points.index.is_unique and len(points) == across.nunique() * up.nunique():
        cells = points.unstack()
        panel.pcolormesh(_edges(cells.columns), _edges(cells.index), cells.to_numpy(), **scale)
    else:
        panel.scatter(across, up, c=codes, s=9, linewidths=0, **scale)


def _edges(centres: pd.Index) -> np.ndarray:
    values = centres.to_numpy(float)
    if len(values) == 1:
        return values + np.array([-0.5, 0.5])
    middles = (values[1:] + values[:-1]) / 2
    return np.concatenate([[2 * values[0] - middles[0]], middles, [2 * values[-1] - middles[-1]]])


def _short(value: object) -> str:
    return f"{value:.4g}" if isinstance(value, float) else str(value)


def plot_profiles(
    profiles: Mapping[str, pd.Series], best: pd.Series, least: float, title: str
) -> Figure:
    """A grey band marks the values that have no loss."""
    figure, panels = grid(len(profiles), title)
    for panel, (name, losses) in zip(panels, profiles.items(), strict=True):
        exists = np.isfinite(losses)
        panel.plot(losses.index, losses.where(exists), color=COLOURS[0], linewidth=1.8)
        panel.plot([best[name]], [least], "o", color=COLOURS[1], clip_on=False)
        across = panel.get_xaxis_transform()
        panel.fill_between(losses.index, 0, 1, ~exists, color="#E4E4E4", transform=across)
        # Near an edge the loss can explode, which would flatten the rest.
        spread = min(losses[exists].max() - least, 6 * (losses[exists].quantile(0.75) - least))
        if spread > 0:
            panel.set_ylim(least - 0.05 * spread, least + 1.05 * spread)
        panel.set_xlim(losses.index[0], losses.index[-1])
        panel.set_xlabel(literal(name), size=9, labelpad=1)
        panel.set_ylabel("loss", size=8, color=GREY)
    return figure
