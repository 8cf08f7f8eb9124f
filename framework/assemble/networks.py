"""The model as networkx graphs for the user: who reads what from whom."""

from itertools import product

import networkx as nx

from ..expressions.tree import is_private
from .system import System


def variable_graph(system: System) -> nx.DiGraph:
    """An edge leads from each variable to those whose equations read it.

    A node has its `block`, its `equation` and its `group`, the place of its simultaneous group
    in the order of solution. An edge has the `shifts` at which the variable is read.
    """
    names = list(system.variables)
    graph = nx.DiGraph()
    graph.add_nodes_from(names)
    for place, group in enumerate(system.structure.square):
        for number in group.equations:
            equation, name = system.equations[number], names[system.structure.variable_of[number]]
            graph.add_node(name, block=system.providers[name], equation=equation.name, group=place)
            for term in equation.terms:
                if term.name in system.variables and (term.name != name or term.shift):
                    shifts = graph.get_edge_data(term.name, name, {}).get("shifts", ())
                    graph.add_edge(term.name, name, shifts=tuple(sorted((*shifts, term.shift))))
    return _without_private(graph)


def _without_private(graph: nx.DiGraph) -> nx.DiGraph:
    """A path through a block's vectors becomes an edge without `shifts`, as it has no one date."""
    private = graph.subgraph(filter(is_private, graph)).copy()
    for members in nx.weakly_connected_components(private):
        sources = {source for name in members for source in graph.pred[name]} - members
        readers = {reader for name in members for reader in graph.succ[name]} - members
        new = [pair for pair in sorted(product(sources, readers)) if not graph.has_edge(*pair)]
        graph.add_edges_from(new, shifts=())
    graph.remove_nodes_from(private)
    return graph


def block_graph(system: System) -> nx.DiGraph:
    """An edge leads from each block to those that read it, and has the `variables` read."""
    graph = nx.DiGraph()
    for block in system.blocks:
        graph.add_node(block.name, provides=block.provides, kind=block.kind)
    for equation in system.equations:
        reader = _outermost(equation.block)
        for term in equation.terms:
            provider = _outermost(system.providers[term.name])
            if provider != reader:
                read = graph.get_edge_data(provider, reader, {}).get("variables", ())
                graph.add_edge(provider, reader, variables=tuple(sorted({*read, term.name})))
    return graph


def _outermost(path: str) -> str:
    return path.partition(".")[0]
