"""A report's grids of paths, written as SVG: matplotlib took 20 ms a panel, and this under 1."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ...declare.records import Variable
from ..plots.figures import GREY, caption_lines, grid_columns, legend_label, value_ticks
from ..plots.paths import line_style, period_ticks, scaled_paths
from .page import Chart
from .tables import template

_WIDTH, _HEIGHT = 330, 215  # of a panel with its labels, in pixels
_LEFT, _RIGHT, _TOP, _BOTTOM = 70, 318, 42, 180  # of its axes
_LEGEND_ROW = 22
_DASHES = {"-": "none", "--": "8 4", "-.": "12 3 2 3", ":": "2 3"}
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def chart(tables: Mapping[str, pd.DataFrame], shown: list[Variable], *, legend: bool) -> Chart:
    """As `plot_paths` draws them, for tables by period."""
    columns = grid_columns(len(shown))
    panels = [
        _panel(variable, paths)
        | {"x": _WIDTH * (number % columns), "y": _HEIGHT * (number // columns)}
        | {"is_lowest": number >= len(shown) - columns}
        for number, (variable, paths) in enumerate(scaled_paths(tables, shown))
    ]
    below = panels[-1]["y"] + _HEIGHT
    keys: list[dict[str, Any]] = [
        _stroke(number)
        | {"x": _WIDTH * (number % columns), "y": below + _LEGEND_ROW * (number // columns + 1)}
        | {"label": legend_label(label)}
        for number, label in enumerate(tables if legend else ())
    ]
    text = template("chart.jinja").render(
        width=_WIDTH * columns,
        height=(keys[-1]["y"] if keys else below) + 8,
        box={"left": _LEFT, "right": _RIGHT, "top": _TOP, "bottom": _BOTTOM},
        grey=GREY,
        panels=panels,
        keys=keys,
    )
    return Chart(_NOT_IN_XML.sub("\N{REPLACEMENT CHARACTER}", text).encode())


def _panel(variable: Variable, paths: Mapping[int, pd.Series]) -> dict[str, Any]:
    finite = {number: path[np.isfinite(path.to_numpy())] for number, path in paths.items()}
    values = np.concatenate([[0.0], *(path.to_numpy() for path in finite.values())])
    margin = 0.05 * (np.ptp(values) or 1.0)
    low, high = values.min() - margin, values.max() + margin
    last = max(1, *(path.index[-1] for path in paths.values()))

    def across(periods: Any) -> Any:
        return np.interp(periods, (-0.01 * last, 1.01 * last), (_LEFT, _RIGHT)).round(1)

    def up(numbers: Any) -> Any:
        return np.interp(numbers, (low, high), (_BOTTOM, _TOP)).round(1)

    lines = [
        _stroke(number) | {"points": list(zip(across(path.index), up(path), strict=True))}
        for number, path in finite.items()
    ]
    return {
        "caption": caption_lines(variable),
        "unit": variable.unit,
        "zero": up(0.0),
        "periods": [(across(t), _label(t)) for t in period_ticks().tick_values(0, last)],
        "values": [(up(v), _label(v)) for v in value_ticks().tick_values(low, high)],
        "lines": lines,
    }


def _stroke(number: int) -> dict[str, Any]:
    style = line_style(number)
    return {"colour": style["color"], "dashes": _DASHES[style["linestyle"]]}


def _label(tick: float) -> str:
    return f"{tick + 0.0:.4g}".replace("-", "\N{MINUS SIGN}")
