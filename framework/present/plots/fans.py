"""Fan charts: of a model's variables, and of the columns of the data."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.colors import to_hex, to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ...declare.records import Variable
from ...estimate.forecast import Projection
from ...estimate.series import checked_probability
from ...support import whole_number
from ..captions import Headline, headlines, shown_series
from ..units import display_factor
from .figures import COLOURS, GREY, add_legend, grid, label_panel
from .history import label_time
from .paths import line_style, time_axis

_FREE = "without the conditions"


class _Fan(NamedTuple):
    """Each series runs over the history and the forecast. `known` is NaN where it is estimated."""

    label: Variable
    central: pd.Series
    known: pd.Series
    quantile: Callable[[float], pd.Series]
    others: Mapping[str, pd.Series]


def plot_fans(
    ahead: Projection,
    variables: Iterable[str] | None,
    probabilities: Iterable[float] = (0.3, 0.6, 0.9),
    periods: int = 20,
    title: str = "",
    alternatives: Mapping[str, Projection] | None = None,
    labels: Callable[[Variable], Variable] = lambda variable: variable,
) -> Figure:
    """Bands of these `probabilities`, over the last `periods` of the history and the forecast."""
    history, stds = ahead.recent(whole_number(periods, "past"))
    central, others = pd.concat([history, ahead.central]), _with_free(ahead, alternatives)

    def quantile(variable: Variable, probability: float) -> pd.Series:
        recent = history + NormalDist().inv_cdf(probability) * stds
        return pd.concat([recent, ahead.quantile(probability)])[variable.name] * display_factor(
            variable
        )

    fans = []
    for variable in shown_series(ahead.past, variables):
        name, factor = variable.name, display_factor(variable)
        paths = {
            label: pd.concat([each.recent(1)[0], each.central]).get(name)
            for label, each in others.items()
        }
        paths = {label: path * factor for label, path in paths.items() if path is not None}
        known = history[name] * factor
        fans.append(
            _Fan(
                labels(variable), central[name] * factor, known, partial(quantile, variable), paths
            )
        )
    return _draw(fans, ahead, probabilities, title, list(others))


def plot_series(
    ahead: Projection,
    probabilities: Iterable[float] = (0.3, 0.6, 0.9),
    periods: int = 20,
    title: str = "",
    alternatives: Mapping[str, Projection] | None = None,
) -> Figure:
    others, count = _with_free(ahead, alternatives), whole_number(periods, "past") + ahead.length

    def fan(shown: Headline) -> _Fan:
        published = ahead.published(shown.column, shown.measure)
        central = published.central.tail(count)
        known = central.where(published.publication.data.reindex(central.index).notna())
        last = known.last_valid_index() or central.index[0]
        paths = {
            label: each.published(shown.column, shown.measure).central.loc[last:]
            for label, each in others.items()
            if shown.column in each.past.publications
        }
        label = Variable(shown.meaning, unit=shown.unit)
        return _Fan(label, central, known, lambda p: published.quantile(p).tail(count), paths)

    return _draw(
        [fan(each) for each in headlines(ahead.past)], ahead, probabilities, title, list(others)
    )


def _with_free(ahead: Projection, others: Mapping[str, Projection] | None) -> dict[str, Projection]:
    return dict(others) if others else {_FREE: ahead.free} if ahead.is_judged else {}


def _draw(
    fans: Sequence[_Fan],
    ahead: Projection,
    probabilities: Iterable[float],
    title: str,
    others: Sequence[str],
) -> Figure:
    asked = probabilities if isinstance(probabilities, Iterable) else [probabilities]
    widest_first = sorted(set(map(checked_probability, asked)), reverse=True)
    strengths = np.linspace(0.16, 0.55, len(widest_first))
    shades = dict(zip(widest_first, map(_shade, strengths), strict=True))
    lines: dict[str, dict] = {"history": {"color": "black", "linewidth": 1.3}}
    lines["forecast"] = {"color": COLOURS[0], "linewidth": 1.8}
    styles: dict[str, dict] = {
        name: line_style(n) | {"linewidth": 1.3} for n, name in enumerate(others, 1)
    }
    figure, panels = grid(len(fans), title, len(lines) + len(styles) + len(shades))
    for panel, fan in zip(panels, fans, strict=True):
        times = time_axis(panel, fan.central.index)
        for probability, shade in shades.items():
            low, high = (fan.quantile((1 + side * probability) / 2) for side in (-1, 1))
            panel.fill_between(times, low, high, color=shade, linewidth=0)
        panel.axvline(times[-ahead.length - 1], color=GREY, linewidth=0.6, linestyle=":")
        known = fan.known.iloc[: len(times) - ahead.length]
        last = len(known) - 1 - int(known[::-1].notna().argmax())
        panel.plot(times[: last + 1], fan.central.iloc[: last + 1], **lines["history"])
        panel.plot(times[last:], fan.central.iloc[last:], **lines["forecast"])
        for name, path in fan.others.items():
            panel.plot(time_axis(panel, path.index), path, **styles[name])
        if fan.central.isna().all():
            panel.text(
                0.5, 0.5, "not determined by the data", ha="center", transform=panel.transAxes
            )
        label_panel(panel, fan.label)
    label_time(panels, ahead.periods)
    handles = [Line2D([], [], **style) for style in (*lines.values(), *styles.values())]
    patches = [Patch(color=shade) for shade in shades.values()]
    names = [*lines, *styles, *(f"{100 * p:g}% band" for p in shades)]
    add_legend(figure, [*handles, *patches], names)
    return figure


def _shade(strength: float) -> str:
    return to_hex(tuple(1 - strength * (1 - np.array(to_rgb(COLOURS[0])))))
