"""The look that all our figures share, and saving one. No window or global state is involved."""

import io
import math
import textwrap
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import ScaledTranslation

from ...declare.records import Variable
from ...support import Array, FilePath, ModelError, listing, past_limit, whole_file
from ..units import sentence_case

# Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#F0E442")
GREY = "#666666"
FORMATS = (".png", ".svg", ".pdf", ".jpg", ".jpeg")
MOST_PANELS = 120
_PANEL = (3.3, 2.35)  # inches
_LEGEND_ROW = 0.28
_STEPS = [1, 2, 2.5, 5, 10]


class Picture(Figure):
    """A figure that a notebook shows even if pyplot was never imported."""

    def _repr_png_(self) -> bytes:
        buffer = io.BytesIO()
        self.savefig(buffer, format="png")
        return buffer.getvalue()


class VisibleTicks(MaxNLocator):
    """Only the ticks in view: matplotlib spends most of its time making ticks."""

    def tick_values(self, vmin: float, vmax: float) -> Any:
        low, high = sorted((vmin, vmax))
        slack = 1e-9 * (high - low)
        return [
            tick for tick in super().tick_values(vmin, vmax) if low - slack <= tick <= high + slack
        ]


def literal(text: object) -> str:
    """Users' text, which matplotlib must not read as mathematics."""
    return str(text).replace("$", r"\$")


def value_ticks() -> VisibleTicks:
    return VisibleTicks(4, steps=_STEPS, min_n_ticks=3)


def grid_columns(panels: int) -> int:
    if panels <= 4:
        return 2 if panels == 4 else panels
    return 3 if panels <= 12 else 4 if panels <= 32 else 6


def grid(count: int, title: str = "", legend_entries: int = 0) -> tuple[Figure, list[Axes]]:
    """A figure of `count` panels. Its margins are fixed, as automatic layout doubles the time."""
    if count > MOST_PANELS:
        raise past_limit(f"the plot has {count} panels", MOST_PANELS, "choose some `variables`.")
    columns = grid_columns(count)
    rows = math.ceil(count / columns)
    width = max(_PANEL[0] * columns, 5.5)
    heading = textwrap.wrap(literal(title), int(width * 9))
    top = 0.55 + 0.3 * len(heading)
    bottom = 0.5 + _LEGEND_ROW * math.ceil(legend_entries / _legend_columns(width))
    height = (_PANEL[1] * rows if count > 1 else 3.4) - 0.85 + top + bottom
    figure = Picture(figsize=(width, height), dpi=110)
    spacing = figure.add_gridspec(
        rows, columns, left=0.8 / width, right=1 - 0.2 / width, top=1 - top / height,
        bottom=bottom / height, wspace=0.34, hspace=0.57,
    )  # fmt: skip
    if heading:
        figure.text(0.5, 1 - 0.12 / height, "\n".join(heading), ha="center", va="top", size=13)
    panels = [figure.add_subplot(spacing[number]) for number in range(count)]
    for panel in panels:
        panel.spines[["top", "right"]].set_visible(False)
        panel.spines[["left", "bottom"]].set_color(GREY)
        panel.tick_params(labelsize=8, colors=GREY, length=3)
        panel.yaxis.get_offset_text().set_fontsize(7)
        panel.xaxis.set_major_locator(VisibleTicks(5, steps=_STEPS))
        panel.yaxis.set_major_locator(value_ticks())
    return figure, panels


def stack_bars(
    panel: Axes, lefts: Array, rights: Array, parts: Iterable[tuple[Array, str]], base: float = 0.0
) -> None:
    """Each part is heights and a colour. Positive ones pile up from `base`, and negative down."""
    # One stepped shape for all of a part's bars draws much faster than a rectangle for each.
    edges = np.column_stack([lefts, rights]).ravel()
    above, below = np.full((2, len(lefts)), base)
    for heights, colour in parts:
        feet = np.where(heights >= 0, above, below)
        lows, highs = np.repeat(feet, 2), np.repeat(feet + heights, 2)
        highs[1::2] = lows[1::2]  # nothing between one bar and the next
        panel.fill_between(edges, lows, highs, step="post", color=colour, linewidth=0)
        above, below = above + heights.clip(min=0), below + heights.clip(max=0)


def caption_lines(variable: Variable) -> list[str]:
    meaning = sentence_case(variable.meaning)
    is_its_name = variable.meaning == variable.name.replace("_", " ")
    caption = (
        f"{meaning} ({variable.name})" if meaning and not is_its_name else meaning or variable.name
    )
    return textwrap.wrap(caption, 36, max_lines=2, placeholder="...")


def label_panel(panel: Axes, variable: Variable) -> None:
    panel.set_title(literal("\n".join(caption_lines(variable))), size=9.5, y=1.0, pad=9)
    panel.set_ylabel(literal(variable.unit), size=8, color=GREY)
    # A label that is left to place itself measures every tick first.
    inches = panel.figure.dpi_scale_trans
    panel.yaxis.set_label_coords(0, 0.5, panel.transAxes + ScaledTranslation(-0.5, 0, inches))
    panel.xaxis.set_label_coords(0.5, 0, panel.transAxes + ScaledTranslation(0, -0.27, inches))


def label_bottom(panels: list[Axes], text: str) -> None:
    """Name the horizontal axis under the lowest panel of each column."""
    columns = panels[0].get_gridspec().ncols  # type: ignore[union-attr]
    for panel in panels[-columns:]:
        panel.set_xlabel(literal(text), size=8, color=GREY)


def add_legend(figure: Figure, handles: list, labels: list[str]) -> None:
    columns = min(len(labels), _legend_columns(figure.get_figwidth()))
    # A label that starts with `_` would be dropped, so each gets a space in front.
    texts = [f" {literal(legend_label(label))}" for label in labels]
    figure.legend(handles, texts, loc="lower center", ncols=columns, frameon=False, fontsize=9)


def legend_label(label: object) -> str:
    return textwrap.shorten(str(label), 44, placeholder="...")


def _legend_columns(width: float) -> int:
    return max(1, int(width / 2.4))


def check_format(path: FilePath) -> None:
    if Path(path).suffix.lower() not in FORMATS:
        raise ModelError(
            f"`{path}` does not say which kind of picture to write.",
            hint=f"end its name with one of {listing(FORMATS)}.",
        )


def save_figure(figure: Figure, path: FilePath) -> None:
    check_format(path)
    with whole_file(path) as draft:
        figure.savefig(draft, format=Path(path).suffix[1:].lower())
