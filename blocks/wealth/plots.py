"""Figures of a `WealthDistribution`."""

import io

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

_SHOWN_SHARE = 0.95  # of households; the few above would squeeze the rest against the axis
_CAUSES = {
    "rate": ("real rate (direct)", "#0072B2"),
    "income": ("labour income (indirect)", "#D55E00"),
    "transfers": ("transfers (indirect)", "#009E73"),
    "consumption shock": ("consumption shock", "#CC79A7"),
}


class _Picture(Figure):
    def _repr_png_(self) -> bytes:
        """A notebook then shows it even if pyplot was never imported."""
        buffer = io.BytesIO()
        self.savefig(buffer, format="png")
        return buffer.getvalue()


def plot_steady_state(
    mass: pd.DataFrame, consumption: pd.DataFrame, saving: pd.DataFrame, mpc: pd.DataFrame
) -> Figure:
    figure = _Picture(figsize=(9, 6), layout="constrained")
    first, *panels = figure.subplots(2, 2, sharex=True).flat
    below = mass.sum(axis=1).cumsum()
    shown = max(10, int(np.searchsorted(below, _SHOWN_SHARE)) + 1)
    first.step(below.index[:shown], 100 * below.iloc[:shown], where="post", color="black")
    first.set_ylim(0, 100)
    _label(first, "Distribution of wealth", "% of households with at most this")
    curves = [
        (consumption, "Consumption", "goods"),
        (saving.sub(saving.index, axis=0), "Change in wealth", "goods"),
        (mpc, "Marginal propensity to consume", "share spent within the quarter"),
    ]
    for axes, (table, title, unit) in zip(panels, curves, strict=True):
        _lines(axes, table.iloc[:shown].rename(columns="{:.2f}".format))
        _label(axes, title, unit)
    for axes in panels[1:]:
        axes.set_xlabel("wealth at the start of the quarter")
    panels[-1].legend(title="productivity", frameon=False, ncols=2)
    return figure


def plot_response(by_cause: pd.DataFrame, by_group: pd.DataFrame) -> Figure:
    figure = _Picture(figsize=(9, 3.6), layout="constrained")
    left, right = figure.subplots(1, 2)
    for cause in by_cause.columns[by_cause.abs().max() > 1e-9 * by_cause.abs().max(axis=None)]:
        label, colour = _CAUSES[cause]
        left.plot(100 * by_cause[cause], label=label, color=colour)
    left.plot(100 * by_cause.sum(axis=1), label="total", color="black")
    _lines(right, 100 * by_group)
    for axes, title in [(left, "Consumption, by cause"), (right, "Consumption, by wealth group")]:
        _label(axes, title, "% from the steady state")
        axes.axhline(0, color="grey", linewidth=0.6)
        axes.set_xlabel("quarter")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.legend(frameon=False)
    return figure


def _lines(axes: Axes, table: pd.DataFrame) -> None:
    colours = colormaps["viridis"](np.linspace(0, 0.9, table.shape[1]))
    for (label, line), colour in zip(table.items(), colours, strict=True):
        axes.plot(line, label=label, color=colour)


def _label(axes: Axes, title: str, unit: str) -> None:
    axes.set_title(title, loc="left")
    axes.set_ylabel(unit)
    axes.spines[["top", "right"]].set_visible(False)
