"""Priors beside posteriors, and the paths of chains."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ...declare.priors import Prior
from ...estimate.posterior.estimation import Estimated
from ...estimate.posterior.storage import Run
from ...support import Array
from .figures import COLOURS, GREY, add_legend, grid, label_bottom, literal

_MOST_POINTS = 500  # of a chain's line
_PRIOR: dict[str, Any] = {"color": GREY, "linewidth": 1.4}
_POSTERIOR: dict[str, Any] = {"facecolor": COLOURS[0], "alpha": 0.55, "linewidth": 0}
_MODE: dict[str, Any] = {"color": COLOURS[1], "linewidth": 1.1, "linestyle": "--"}


def plot_mode(found: Estimated) -> Figure:
    return _densities(found.density.priors, found.fit.mode, found.title, std=found.std)


def plot_draws(run: Run) -> Figure:
    title = f"{run.model}: priors and posteriors"
    return _densities(run.priors, run.sampler.mode, title, draws=run.kept)


def _densities(
    priors: Mapping[str, Prior],
    mode: Array,
    title: str,
    *,
    draws: Array | None = None,
    std: Array | None = None,
) -> Figure:
    """The posterior is a histogram of `draws`, or else a normal density with `std`."""
    figure, panels = grid(len(priors), title, legend_entries=3)
    for number, (panel, (name, prior)) in enumerate(zip(panels, priors.items(), strict=True)):
        if draws is not None:
            ends = _histogram(panel, draws[..., number].ravel())
        else:
            assert std is not None
            ends = _normal(panel, mode[number], std[number], prior)
        _prior(panel, prior, *ends)
        panel.axvline(mode[number], **_MODE)
        panel.set_title(literal(name), size=9.5)
        panel.set_yticks([])
        panel.spines["left"].set_visible(False)
    posterior = "posterior" if draws is not None else "normal approximation"
    keys = {posterior: Patch(**_POSTERIOR), "mode": Line2D([], [], **_MODE)}
    if any(prior.distribution != "flat" for prior in priors.values()):
        keys = {"prior": Line2D([], [], **_PRIOR), **keys}
    add_legend(figure, list(keys.values()), list(keys))
    return figure


def _histogram(panel: Axes, values: Array) -> tuple[float, float]:
    bins = int(np.clip(len(values) ** (1 / 3), 10, 50))
    heights, edges = np.histogram(values, bins, density=True)
    panel.stairs(heights, edges, fill=True, **_POSTERIOR)
    return edges[0], edges[-1]


def _normal(panel: Axes, mode: float, std: float, prior: Prior) -> tuple[float, float]:
    if math.isnan(std):
        margin = 0.25 * (abs(mode) or 1.0)
        return mode - margin, mode + margin
    x = np.linspace(max(mode - 4 * std, prior.bounds[0]), min(mode + 4 * std, prior.bounds[1]), 120)
    density = np.exp(-(((x - mode) / std) ** 2) / 2) / (std * math.sqrt(2 * math.pi))
    panel.fill_between(x, density, **_POSTERIOR)
    return x[0], x[-1]


def _prior(panel: Axes, prior: Prior, low: float, high: float) -> None:
    """The axis takes in the bulk of the prior, as far as the posterior stays visible."""
    top, reach = panel.dataLim.y1, 3 * (high - low)
    if prior.distribution != "flat":
        first, last = prior.bounds
        if prior.mean is not None and prior.std is not None:
            spread = 2 * (prior.std if prior.std < math.inf else abs(prior.mean))
            first, last = np.clip([prior.mean - spread, prior.mean + spread], first, last)
        low, high = min(low, max(first, low - reach)), max(high, min(last, high + reach))
        x = np.linspace(low, high, 200)
        density = np.exp([prior.log_density(value) for value in x.tolist()])
        panel.plot(x, density, **_PRIOR)
        top = max(top, float(np.quantile(density, 0.98)))  # it may be infinite at a bound
    margin = 0.02 * (high - low)
    panel.set(xlim=(low - margin, high + margin), ylim=(0, 1.08 * top if top > 0 else 1.0))


def plot_chains(run: Run) -> Figure:
    names, draws, title = list(run.priors), run.kept, run.title
    named = len(draws) if 1 < len(draws) <= len(COLOURS) else 0
    figure, panels = grid(len(names), title, legend_entries=named)
    shown = np.arange(0, draws.shape[1], math.ceil(draws.shape[1] / _MOST_POINTS))
    for panel, name, chains in zip(panels, names, np.moveaxis(draws, 2, 0), strict=True):
        for number, chain in enumerate(chains):
            colour = COLOURS[number % len(COLOURS)]
            panel.plot(shown, chain[shown], color=colour, linewidth=0.6, alpha=0.8)
        panel.set_title(literal(name), size=9.5)
    label_bottom(panels, "draw")
    if named:
        handles = [Line2D([], [], color=colour) for colour in COLOURS[:named]]
        add_legend(figure, handles, [f"chain {number}" for number in range(named)])
    return figure
