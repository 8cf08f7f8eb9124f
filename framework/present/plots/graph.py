"""A picture of the graph of blocks."""

import textwrap
from collections.abc import Mapping, Sequence
from itertools import accumulate, cycle, pairwise
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import FancyBboxPatch, Patch, PathPatch
from matplotlib.path import Path
from matplotlib.transforms import Affine2D, Transform

from ...assemble.networks import block_graph
from ...assemble.system import System
from ...support import past_limit, shortened
from .figures import COLOURS, GREY, Picture, literal
from .layers import layers_of
from .routing import LETTER, LINE, Layout, Route

MOST_BLOCKS = 150
MOST_LABELLED_ARROWS = 100
_MOST_IN_LABEL = 3
_ROLE_COLOURS = (*COLOURS[:6], "#882255", "#999933", "#332288", "#44AA99", "#8C510A")
_NAME_LETTER, _NAME_LINE, _PADDING = 0.082, 0.16, 0.16  # inches
_LEAST_WIDTH, _ABOVE, _LEGEND_ROW, _LEGEND_COLUMN = 6.0, 0.75, 0.24, 1.9


def draw_blocks(system: System, title: str) -> Figure:
    """The blocks in layers, coloured by role, with an arrow to each block that reads another."""
    graph = block_graph(system)
    if len(graph) > MOST_BLOCKS:
        raise past_limit(
            f"the model has {len(graph)} blocks", MOST_BLOCKS, "gather some in groups."
        )
    roles = {b.name: ", ".join(b.roles).replace("_", " ") for b in system.blocks}
    palette = dict(zip(sorted(set(roles.values()) - {""}), cycle(_ROLE_COLOURS)))
    colours = {block: palette.get(role, GREY) for block, role in roles.items()}
    is_labelled = 0 < len(graph.edges) <= MOST_LABELLED_ARROWS
    labels = {(a, b): _label(read) * is_labelled for a, b, read in graph.edges(data="variables")}
    names = {block: _name(block) for block in graph}
    # Where the arrows do not name the variables, the box does.
    notes = {
        block.name: []
        if is_labelled and graph.out_degree[block.name]
        else _note(block.provides, len(graph))
        for block in system.blocks
    }
    sizes = {block: _size(names[block], notes[block]) for block in graph}
    layout = Layout(layers_of(graph, roles), sizes, labels)
    routes = layout.routes()

    keys = _keys(palette, routes)
    width = max(layout.width + 0.3, _LEAST_WIDTH)
    columns = int(width / _LEGEND_COLUMN)
    height = _ABOVE + layout.height + 0.25 + _LEGEND_ROW * -(-len(keys) // columns)
    figure = Picture(figsize=(width, height), dpi=100)
    inches = Affine2D().scale(1, -1).translate((width - layout.width) / 2, height - _ABOVE)
    page = inches + figure.dpi_scale_trans

    def write(x: float, y: float, lines: Sequence[str], **style: Any) -> None:
        text = literal("\n".join(lines))
        figure.text(x, y, text, ha="center", va="center", transform=page, **style)

    write(layout.width / 2, -0.52, [shortened(title, 60)], size=13)
    write(layout.width / 2, -0.27, [_reading(len(labels))], size=9, color=GREY)
    for route in sorted(routes, key=lambda route: not route.leads_down):
        _draw_route(figure, page, route, colours[route.source])
    for (x, y), lines in layout.labels():
        write(x, y, lines, size=7.5, family="monospace", linespacing=1.1)
    for block, (x, y, wide, tall) in layout.boxes.items():
        corner, style = (x - wide / 2, y - tall / 2), "round,pad=0,rounding_size=0.05"
        look = _look(colours[block])
        figure.add_artist(FancyBboxPatch(corner, wide, tall, style, transform=page, **look))
        write(x, y - LINE * len(notes[block]) / 2, names[block], size=9.5)
        if notes[block]:
            below = y + _NAME_LINE * len(names[block]) / 2
            write(x, below, notes[block], size=7.5, family="monospace", color=GREY)
    if keys:
        figure.legend(
            keys.values(), keys, loc="lower center", ncols=columns, frameon=False, fontsize=9
        )
    return figure


def _reading(arrows: int) -> str:
    if not arrows:
        return "No block reads a variable of another."
    what = "the variables on it" if arrows <= MOST_LABELLED_ARROWS else "the other's variables"
    return f"Each arrow leads to a block that reads {what}."


def _name(block: str) -> list[str]:
    """A line may break after an underscore, as textwrap lets it after a hyphen."""
    name = shortened(block, 48)
    lines = textwrap.wrap(name.replace("_", "-"), 17, drop_whitespace=False)
    return [name[start:end] for start, end in pairwise(accumulate(map(len, lines), initial=0))]


def _label(variables: Sequence[str]) -> list[str]:
    kept = len(variables) if len(variables) <= _MOST_IN_LABEL else _MOST_IN_LABEL - 1
    more = [f"+{len(variables) - kept}"] if kept < len(variables) else []
    return [*(shortened(name, 14) for name in variables[:kept]), *more]


def _note(variables: Sequence[str], blocks: int) -> list[str]:
    letters, lines = (48, 6) if blocks <= 3 else (14, 2)
    return textwrap.wrap(" ".join(variables), letters, max_lines=lines, placeholder=" ...")


def _size(name: Sequence[str], note: Sequence[str]) -> tuple[float, float]:
    widths = [_NAME_LETTER * len(line) for line in name] + [LETTER * len(line) for line in note]
    return max(widths) + _PADDING, _NAME_LINE * len(name) + LINE * len(note) + _PADDING


def _look(colour: str) -> dict[str, Any]:
    return {"facecolor": to_rgba(colour, 0.14), "edgecolor": colour}


def _dashes(leads_down: bool) -> str | tuple[int, tuple[int, int]]:
    return "-" if leads_down else (0, (3, 2))


def _draw_route(figure: Figure, page: Transform, route: Route, colour: str) -> None:
    codes = [Path.MOVETO, Path.CURVE4, Path.CURVE4, Path.CURVE4] * len(route.curves)
    lines = Path([point for curve in route.curves for point in curve], codes)
    if route.leads_down:  # a white edge tells a crossing from a fork
        figure.add_artist(PathPatch(lines, transform=page, fill=False, color="white", lw=2.8))
    dashes = _dashes(route.leads_down)
    figure.add_artist(PathPatch(lines, transform=page, fill=False, color=colour, lw=0.9, ls=dashes))
    corners = [
        [(x, y), (x - 0.032, y + 0.085 * side), (x + 0.032, y + 0.085 * side)]
        for (x, y), side in route.tips
    ]
    tips = Path.make_compound_path_from_polys(np.array(corners))
    figure.add_artist(PathPatch(tips, transform=page, color=colour, lw=0))


def _keys(palette: Mapping[str, str], routes: Sequence[Route]) -> dict[str, Artist]:
    keys: dict[str, Artist] = {
        f" {literal(shortened(role, 24))}": Patch(**_look(colour))
        for role, colour in palette.items()
    }
    if not all(route.leads_down for route in routes):
        keys["arrow up or sideways"] = Line2D([], [], color=GREY, lw=0.9, ls=_dashes(False))
    return keys
