"""A picture of the graph of blocks."""

import math
import textwrap

import networkx as nx
import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch, Patch

from ...support import past_limit
from .figures import GREY, Picture, add_legend, literal

MOST_BLOCKS = 150
_ROLES = {
    "solved together": ("#DCEBF5", "#0072B2"),
    "solved before": ("#FCEBD0", "#C77700"),
    "solved after": ("#D9F0E7", "#009E73"),
}


def draw_blocks(graph: nx.DiGraph, title: str) -> Figure:
    """The blocks on a ring, neighbours side by side, with an arrow to each reader."""
    if len(graph) > MOST_BLOCKS:
        raise past_limit(
            f"the model has {len(graph)} blocks", MOST_BLOCKS, "gather some in groups."
        )
    order, roles = _ring_order(graph), _roles(graph)
    width = max(6.0, 2.5 + 0.45 * len(order))
    figure = Picture(figsize=(width, 0.78 * width + 0.6), dpi=100)
    axes = figure.add_axes((0.02, 0.06, 0.96, 0.87), xlim=(-1.22, 1.22), ylim=(-1.12, 1.12))
    axes.set_axis_off()
    figure.suptitle(literal(f"{title}: an arrow leads from a block to one that reads it"), size=12)

    places, boxes = {}, {}
    for number, name in enumerate(order):
        angle = math.pi - 2 * math.pi * number / len(order)
        places[name] = (math.cos(angle), math.sin(angle)) if len(order) > 1 else (0.0, 0.0)
        fill, edge = _ROLES[roles[name]]
        provided = textwrap.shorten(" ".join(graph.nodes[name]["provides"]), 22, placeholder=" ...")
        label = "\n".join(
            [*textwrap.wrap(name.replace("_", " "), 20), f"({provided})" if provided else ""]
        ).strip()
        box = {"boxstyle": "round,pad=0.35", "facecolor": fill, "edgecolor": edge}
        text = axes.text(
            *places[name], literal(label), ha="center", va="center", size=8.5, bbox=box
        )
        boxes[name] = text

    for source, reader in graph.edges:
        bend = _bend(order.index(source), order.index(reader), len(order))
        axes.add_artist(  # `add_patch` would work out each arrow once more, for the axes' limits
            FancyArrowPatch(
                places[source],
                places[reader],
                patchA=boxes[source].get_bbox_patch(),
                patchB=boxes[reader].get_bbox_patch(),
                connectionstyle=f"arc3,rad={bend}",
                arrowstyle="-|>",
                mutation_scale=11,
                color=GREY if roles[source] == "solved together" else _ROLES[roles[source]][1],
                alpha=0.6,
                zorder=4,  # after the boxes, whose size an arrow is cut to
                linewidth=0.9,
            )
        )
    used = [role for role in _ROLES if role in roles.values()]
    add_legend(figure, [Patch(facecolor=_ROLES[r][0], edgecolor=_ROLES[r][1]) for r in used], used)
    return figure


def _bend(source: int, reader: int, count: int) -> float:
    """Short arrows bow towards the centre, so that they do not pass behind other blocks."""
    steps = (reader - source) % count
    clockwise, near = steps <= count / 2, min(steps, count - steps)
    if near == 1:
        return 0.55 if clockwise else -0.9
    bend = 0.08 + 0.5 * (1 - 2 * near / count) ** 2
    return bend if clockwise else -bend - 0.1


def _roles(graph: nx.DiGraph) -> dict[str, str]:
    """Each block's place against the largest group of blocks that read each other."""
    core = max(nx.strongly_connected_components(graph), key=lambda group: (len(group), min(group)))
    before = nx.ancestors(graph, min(core))
    roles = dict.fromkeys(graph, "solved after") | dict.fromkeys(before, "solved before")
    return roles | dict.fromkeys(core, "solved together")


def _ring_order(graph: nx.DiGraph) -> list[str]:
    """Exchange pairs of blocks for as long as that shortens the arrows."""
    names = sorted(graph)
    links = nx.to_numpy_array(graph, names)
    links += links.T
    seats = np.arange(len(names))
    gaps = np.abs(seats[:, None] - seats)
    distance = np.minimum(gaps, len(names) - gaps)
    for _ in range(20 * len(names)):
        between = distance[np.ix_(seats, seats)]
        cost = links @ between  # of block i, were it in the seat of block j
        gain = cost.diagonal() + cost.diagonal()[:, None] - cost - cost.T - 2 * links * between
        first, second = np.unravel_index(gain.argmax(), gain.shape)
        if gain[first, second] <= 0:
            break
        seats[[first, second]] = seats[[second, first]]
    return [names[block] for block in np.argsort(seats)]
