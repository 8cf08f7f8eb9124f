"""One table of the model's parameters, from the declarations of all its blocks."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, reduce

import networkx as nx
from attrs import frozen

from ..declare.intervals import ANY, Interval
from ..declare.records import Declaration, Derived, Parameter, defined_by, meaning_of
from ..declare.values import inadmissible
from ..expressions.printing import to_text
from ..expressions.tree import Expression, names_in
from ..support import Kind, ModelError, listing, unique


@frozen
class ParameterTable:
    """`values` are the parameters that a user sets; `formulas` work out the derived ones.

    An edge of `graph` leads from a name to a parameter that is derived from it.
    """

    values: Mapping[str, float]
    formulas: Mapping[str, Derived]
    owners: Mapping[str, tuple[str, ...]]
    meanings: Mapping[str, str]
    within: Mapping[str, Interval]
    defaults: Mapping[str, float]
    graph: nx.DiGraph
    feeds: Mapping[str, tuple[str, ...]]  # see `Parameter`

    def __contains__(self, name: str) -> bool:
        return name in self.owners

    def sources(self, names: Iterable[str]) -> list[str]:
        """The parameters that a user sets to move `names`."""
        starts = [name for name in names if name in self]
        layers = nx.bfs_layers(self.graph.reverse(copy=False), starts)
        return [name for layer in layers for name in sorted(layer) if name in self.values]

    def distinct(self, names: Iterable[str] | None = None) -> list[Derived]:
        """The formulas of `names`, or all of them, each once."""
        found = self.formulas.values() if names is None else map(self.formulas.__getitem__, names)
        return list({id(formula): formula for formula in found}.values())

    def following(self, reads: Callable[[Expression], bool]) -> frozenset[str]:
        """The derived parameters with an argument that `reads` something, and all that follow."""
        first = [n for f in self.distinct() if any(map(reads, f.arguments)) for n in f.names]
        return frozenset(name for layer in nx.bfs_layers(self.graph, first) for name in layer)


def tabulate(blocks: Sequence[tuple[str, Declaration]]) -> tuple[ParameterTable, list[ModelError]]:
    declared: dict[str, list[tuple[str, Parameter | Derived]]] = {}
    for path, block in blocks:
        for record in (r for r in block.records if isinstance(r, Parameter | Derived)):
            for name in defined_by(record):
                declared.setdefault(name, []).append((path, record))

    values, formulas, owners, meanings, within, problems = {}, {}, {}, {}, {}, []
    for name, claims in sorted(declared.items()):
        claims.sort(key=lambda claim: -_strength(claim[1]))
        owners[name] = unique(path for path, _ in claims)
        meanings[name] = next(filter(None, (meaning_of(name, record) for _, record in claims)), "")
        within[name] = reduce(Interval.__and__, (record.within for _, record in claims), ANY)
        try:
            value = _agreed_value(name, claims)
        except ModelError as error:
            problems.append(error)
            continue
        if isinstance(value, Derived):
            formulas[name] = value
        elif value in within[name]:
            values[name] = value
        else:
            refusing = [path for path, record in claims if value not in record.within]
            problems.append(inadmissible(name, value, within[name], refusing, meanings[name]))

    graph = nx.DiGraph()
    graph.add_nodes_from(owners)
    sources = cache(lambda formula: names_in(*formula.arguments))
    graph.add_edges_from((source, name) for name, f in formulas.items() for source in sources(f))
    problems += _cycles(graph, owners)
    defaults = {
        name: record.default
        for name, claims in declared.items()
        for _, record in reversed(claims)
        if isinstance(record, Parameter) and record.default is not None
    }
    feeds = {r.name: r.feeds for _, block in blocks for r in block.own(Parameter) if r.feeds}
    table = ParameterTable(values, formulas, owners, meanings, within, defaults, graph, feeds)
    return table, problems


def _strength(record: Parameter | Derived) -> int:
    """A formula or a value that was set outranks a default, which outranks no value."""
    if isinstance(record, Derived):
        return 2
    return 0 if record.value is None else 1 if record.is_default else 2


def _value(record: Parameter | Derived) -> float | Derived | None:
    if isinstance(record, Derived):
        return record
    if isinstance(record.value, Expression):
        return Derived((record.name,), (record.value,))
    return record.value


def _agreed_value(name: str, claims: Sequence[tuple[str, Parameter | Derived]]) -> float | Derived:
    strongest = [claim for claim in claims if _strength(claim[1]) == _strength(claims[0][1])]
    paths = [path for path, _ in strongest]
    offers = {_value(record): path for path, record in reversed(strongest)}
    if len(offers) > 1:
        told = ", ".join(f"`{path}` has {_in_words(value)}" for value, path in offers.items())
        raise ModelError(
            f"blocks share the parameter `{name}` but disagree on it: {told}.",
            kind=Kind.CONFLICTING_PARAMETER,
            hint=f"give one value, with `Model(blocks, parameters={{'{name}': ...}})`, "
            "or rename it in one of the blocks.",
            blocks=paths,
            parameters=[name],
        )
    (value,) = offers
    if value is None:
        raise ModelError(
            f"`{name}` of block `{paths[0]}` has no value.",
            kind=Kind.MISSING_PARAMETER,
            hint=f"give it one, in the block or with `parameters={{'{name}': ...}}`.",
            blocks=paths,
            parameters=[name],
        )
    return value


def _in_words(value: float | Derived | None) -> str:
    return f"`{formula_text(value)}`" if isinstance(value, Derived) else f"{value:.12g}"


def formula_text(formula: Derived) -> str:
    arguments = ", ".join(map(to_text, formula.arguments))
    if formula.function is None:
        return arguments
    return f"{getattr(formula.function, '__name__', 'function').lstrip('_')}({arguments})"


def _cycles(graph: nx.DiGraph, owners: Mapping[str, tuple[str, ...]]) -> list[ModelError]:
    problems = []
    for knot in nx.strongly_connected_components(graph):
        first = min(knot)
        if len(knot) > 1 or graph.has_edge(first, first):
            cycle = [source for source, _ in nx.find_cycle(graph.subgraph(knot), first)]
            blocks = [owners[name][0] for name in cycle]
            problems.append(
                ModelError(
                    f"in block {listing(blocks)}, each of these is derived from the one before: "
                    + " -> ".join(f"`{name}`" for name in [*cycle, cycle[0]])
                    + ".",
                    kind=Kind.CIRCULAR_PARAMETERS,
                    hint="give one of them a number.",
                    blocks=blocks,
                    parameters=sorted(knot),
                )
            )
    return problems
