"""Matching equations to variables, and finding the simultaneous groups and their order.

Equations and variables are numbers here, so that the dynamic model, the steady state and the
diagnosis of a failed solution can all use it.
"""

from collections.abc import Iterable, Sequence

import networkx as nx
from attrs import frozen

Incidence = Sequence[Sequence[int]]  # for each equation, its variables, likeliest match first


@frozen
class Group:
    equations: tuple[int, ...]
    variables: tuple[int, ...]


@frozen
class Decomposition:
    """The Dulmage-Mendelsohn decomposition, which is the same for every maximum matching.

    `over` groups have more equations than variables and `under` groups fewer. `square` are the
    simultaneous groups of the rest. Each group reads only those before it, in that order:
    over, square, under.
    """

    variable_of: dict[int, int]
    over: tuple[Group, ...]
    square: tuple[Group, ...]
    under: tuple[Group, ...]


def match(candidates: Incidence) -> dict[int, int]:
    """A maximum matching of each item to one of its candidates.

    First choices are honoured where they can be, and an item that is matched stays matched.
    """
    # An edge leads from an item to a candidate, and from a taken candidate (~n) to its holder.
    graph = nx.DiGraph()
    graph.add_nodes_from(range(len(candidates)))
    graph.add_edges_from((item, ~c) for item, options in enumerate(candidates) for c in options)
    for item in range(len(candidates)):
        came_from: dict[int, int] = {}
        for source, node in nx.bfs_edges(graph, item):
            came_from[node] = source
            if node < 0 and not graph.succ[node]:
                _reverse_path(graph, came_from, node)
                break
    return {holder: ~node for node, holder in graph.edges if node < 0}


def _reverse_path(graph: nx.DiGraph, came_from: dict[int, int], end: int) -> None:
    while end in came_from:
        graph.remove_edge(came_from[end], end)
        graph.add_edge(end, came_from[end])
        end = came_from[end]


def decompose(incidence: Incidence, variable_count: int) -> Decomposition:
    variable_of = match(incidence)
    equation_of = {variable: equation for equation, variable in variable_of.items()}

    # An edge leads from each variable (~n) to its readers, and from an equation to its variable.
    flow = nx.DiGraph()
    flow.add_nodes_from(range(-variable_count, len(incidence)))
    flow.add_edges_from((~v, equation) for equation, row in enumerate(incidence) for v in row)
    flow.add_edges_from((equation, ~variable) for equation, variable in variable_of.items())

    spare_equations = [e for e in range(len(incidence)) if e not in variable_of]
    free_variables = [~v for v in range(variable_count) if v not in equation_of]
    over = _reached(flow.reverse(copy=False), spare_equations)
    under = _reached(flow, free_variables)
    over_groups, under_groups = _connected(flow, over), _connected(flow, under)
    flow.remove_nodes_from(over | under)

    order = nx.condensation(flow)
    members = {node: _group(nodes) for node, nodes in order.nodes(data="members")}
    ordered = nx.lexicographical_topological_sort(order, key=lambda n: members[n].variables)
    return Decomposition(variable_of, over_groups, tuple(members[n] for n in ordered), under_groups)


def _reached(graph: nx.DiGraph, sources: list[int]) -> set[int]:
    return {node for layer in nx.bfs_layers(graph, sources) for node in layer}


def _connected(graph: nx.DiGraph, nodes: set[int]) -> tuple[Group, ...]:
    groups = map(_group, nx.weakly_connected_components(graph.subgraph(nodes)))
    return tuple(sorted(groups, key=lambda group: (group.variables, group.equations)))


def _group(nodes: Iterable[int]) -> Group:
    nodes = sorted(nodes)
    return Group(tuple(n for n in nodes if n >= 0), tuple(~n for n in reversed(nodes) if n < 0))
