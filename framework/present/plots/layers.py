"""Which layer of a picture each block stands in, so that most arrows lead down."""

import math
from collections.abc import Hashable, Mapping

import networkx as nx
import numpy as np

from ...support import Array

# What an arrow costs if it leads up or stays in its layer, and for each layer that it passes.
_UP, _LEVEL, _PASSING = 2.0, 1.4, 0.35
_CROWDING = 0.25  # times the square of a layer's blocks
_USUAL_ARROWS = 4  # for each block; with more, each counts less, or all would crowd together
_STARTS = 12
_MOST_IN_OUTER_LAYER = 10


def layers_of(graph: nx.DiGraph, roles: Mapping[str, Hashable]) -> list[list[str]]:
    """First the blocks that read no other, and last those that no other reads.

    Between them, blocks that have the same role share a layer.
    """
    first = [block for block in graph if graph.out_degree[block] and not graph.in_degree[block]]
    last = [block for block in graph if not graph.out_degree[block]]
    inner = graph.subgraph(set(graph) - {*first, *last})
    blocks = [block for block in graph if block in inner]
    middle = _along_chain(inner) or _by_flow(inner, blocks, roles)
    return [*_rows(first, _MOST_IN_OUTER_LAYER), *middle, *_rows(last, _MOST_IN_OUTER_LAYER)]


def _rows(blocks: list[str], most: int) -> list[list[str]]:
    count = math.ceil(len(blocks) / most)
    return [blocks[len(blocks) * n // count : len(blocks) * (n + 1) // count] for n in range(count)]


def _along_chain(graph: nx.DiGraph) -> list[list[str]]:
    """A long chain or ring, as of regions, winds through its layers. Any other graph gets none."""
    links = nx.Graph(sorted(graph.edges))
    links.add_nodes_from(graph)
    if len(links) <= _MOST_IN_OUTER_LAYER or max(count for _, count in links.degree) > 2:
        return []
    order: dict[str, None] = {}
    for start in sorted(
        links, key=lambda block: (links.degree[block], graph.in_degree[block], block)
    ):
        if start not in order:
            order |= dict.fromkeys(nx.dfs_preorder_nodes(links, start))
    rows = _rows(list(order), math.ceil(math.sqrt(len(order))))
    # From the right, where the arrows that close a ring pass the layers.
    return [row[:: -((-1) ** number)] for number, row in enumerate(rows)]


def _by_flow(
    graph: nx.DiGraph, blocks: list[str], roles: Mapping[str, Hashable]
) -> list[list[str]]:
    if not blocks:
        return []
    count = math.ceil(1.3 * math.sqrt(len(blocks)))
    alike: dict[Hashable, list[str]] = {}
    for block in blocks:
        alike.setdefault((roles[block],) if roles[block] else block, []).append(block)
    groups = [row for each in alike.values() for row in _rows(each, max(count, 4))]
    members = np.array([[block in group for block in blocks] for group in groups], dtype=float)
    arrows = members @ nx.to_numpy_array(graph, blocks) @ members.T
    np.fill_diagonal(arrows, 0)
    arrows /= max(1.0, arrows.sum() / (_USUAL_ARROWS * len(blocks)))
    random = np.random.default_rng(0)
    starts = random.integers(count, size=(_STARTS, len(groups)))
    found = (_improved(start, arrows, members.sum(axis=1), count) for start in starts)
    _, best = min(found, key=lambda pair: round(pair[0], 6))
    layers = [[b for n in np.flatnonzero(best == k) for b in groups[n]] for k in range(count)]
    return [layer for layer in layers if layer]


def _improved(layer: np.ndarray, arrows: Array, sizes: Array, count: int) -> tuple[float, Array]:
    """Move one group at a time to its cheapest layer, until none gains. Returns the cost too."""
    drop = np.arange(count) - np.arange(count)[:, None]  # from the row's layer to the column's
    cost = _UP * (drop < 0) + _LEVEL * (drop == 0) + _PASSING * np.maximum(np.abs(drop) - 1, 0)
    moved = True
    while moved:
        moved = False
        for group, size in enumerate(sizes):
            others = np.bincount(layer, sizes, count) - size * (np.arange(count) == layer[group])
            costs = cost[:, layer] @ arrows[group] + arrows[:, group] @ cost[layer]
            costs = (costs + 2 * _CROWDING * size * others).round(6)
            if costs.min() < costs[layer[group]]:
                layer[group], moved = costs.argmin(), True
    crowding = _CROWDING * (np.bincount(layer, sizes, count) ** 2).sum()
    return (arrows * cost[np.ix_(layer, layer)]).sum() + crowding, layer
