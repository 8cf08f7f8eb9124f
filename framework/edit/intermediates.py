"""The models between two variants: those that have some of the changes and not the others."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from functools import partial
from typing import TypeAlias

import networkx as nx
from attrs import evolve

from ..declare.edits import map_records
from ..declare.records import (
    Declaration,
    Derived,
    Equation,
    Innovation,
    Parameter,
    Record,
    Variable,
    names_of,
)
from ..expressions.tree import Expression, names_in
from ..solve.calibrated import Calibrated
from .pairing import Pair, pair_blocks
from .parameters import with_parameters

FREEZING = "frozen coefficients"
Definition: TypeAlias = float | Expression


class Intermediates:
    """Splits the way from `old` to `new` into `changes`, and builds the model with any of them.

    A change is a block that was added, removed or replaced, a parameter that both models set,
    or the freezing of coefficients. A parameter that only one changed block has, or that a block
    derives in one of the models, goes with that block.
    """

    def __init__(self, old: Calibrated, new: Calibrated) -> None:
        self._old, self._new = old, new
        self._before, self._after = _definitions(old), _definitions(new)
        pairs = list(pair_blocks(old.system.blocks, new.system.blocks))
        self._kept = [pair for pair in pairs if pair.change in ("", "renamed")]
        moved = [pair for pair in pairs if pair.change not in ("", "renamed")]
        parameters = {*old.system.parameters.owners, *new.system.parameters.owners}
        self._blocks = {
            f"block {pair.path}" if pair.path in {*parameters, FREEZING} else pair.path: pair
            for pair in moved
        }
        # The value of a parameter with a target is only where the search starts.
        before, after = old.system.targeted, new.system.targeted
        self._before |= {n: self._after[n] for n in before - after if n in self._after}
        self._after |= {n: self._before[n] for n in after if n in self._before}
        both = sorted(self._before.keys() & self._after.keys())
        self._change_of = {n: self._carrier(n) for n in both if self._before[n] != self._after[n]}
        self._parameters = [name for name, change in self._change_of.items() if change == name]
        horizons = old.system.horizons | new.system.horizons
        self._numbers = {
            name
            for name in self._parameters
            if name not in horizons and name in old.settable and name in new.settable
        }
        moving = old.system.state_dependent or new.system.state_dependent
        freezing = [FREEZING] if moving and old.is_frozen != new.is_frozen else []
        self.changes = (*self._blocks, *self._parameters, *freezing)
        self._last: tuple[frozenset[str], Calibrated] = (frozenset(), old)

    def is_structural(self, change: str) -> bool:
        """Whether the model must be assembled anew. `model` is quick while these stay the same."""
        return change not in self._numbers and change != FREEZING

    def model(self, changes: Collection[str]) -> Calibrated:
        if len(changes) in (0, len(self.changes)):
            return self._new if changes else self._old
        values = self._before | self._after
        values |= {n: self._before[n] for n, by in self._change_of.items() if by not in changes}
        structure = frozenset(filter(self.is_structural, changes))
        if structure != self._last[0]:
            self._last = structure, self._old.with_blocks(self._declarations(changes, values))
        model = self._last[1]
        numbers = {name: values[name] for name in self._numbers if name in model.settable}
        frozen = (self._new if FREEZING in changes else self._old).is_frozen
        return evolve(with_parameters(model, numbers), is_frozen=frozen)

    def inseparable(self) -> nx.Graph:
        """The changes, with an edge between those that make a whole model only together."""
        graph = nx.Graph()
        graph.add_nodes_from(self.changes)
        suppliers, users = self._suppliers_and_users()
        exclusive = {*self._old.system.providers, *self._new.system.providers}
        for name, (before, after) in suppliers.items():
            # A parameter may have many suppliers, and one that stays is enough.
            if not (before & after) or (name in exclusive and before != after):
                nx.add_path(graph, sorted((before | after | users[name]) - {""}))
        unbalanced = [
            change
            for change, pair in self._blocks.items()
            if _surplus(pair, after=False) != _surplus(pair, after=True)
        ]
        nx.add_path(graph, unbalanced)
        graph.add_edges_from(self._out_of_range())
        return graph

    def _out_of_range(self) -> Iterator[tuple[str, str]]:
        """Each changed block, with the parameters whose other value it does not admit."""
        for change, pair in self._blocks.items():
            for after, others in ((False, self._after), (True, self._before)):
                for record in (r for _, b in pair.blocks(after=after) for r in b.own(Parameter)):
                    if record.name in self._change_of:
                        value = others[record.name]
                        if not isinstance(value, Expression) and value not in record.within:
                            yield change, self._change_of[record.name]

    def _carrier(self, parameter: str) -> str:
        """The change that sets `parameter`: itself, or the one changed block that has it."""
        for change, pair in self._blocks.items():
            if all(
                set(model.system.parameters.owners[parameter])
                <= {path for path, _ in pair.blocks(after=after)}
                for model, after in ((self._old, False), (self._new, True))
            ):
                return change
        return parameter

    def _suppliers_and_users(
        self,
    ) -> tuple[dict[str, tuple[set[str], set[str]]], dict[str, set[str]]]:
        """For each name, the changes that supply it before and after, and those that need it.

        The blocks that stay count as the change `""`.
        """
        suppliers: dict[str, tuple[set[str], set[str]]] = defaultdict(lambda: (set(), set()))
        users: dict[str, set[str]] = defaultdict(set)
        for after, settable in ((False, self._before), (True, self._after)):
            for change, pair in [*self._blocks.items(), *(("", pair) for pair in self._kept)]:
                records = [r for _, block in pair.blocks(after=after) for r in block.records]
                supplied = {name for record in records for name in _supplied(record, settable)}
                for name in supplied:
                    suppliers[name][after].add(change)
                for name in {name for record in records for name in names_of(record)} - supplied:
                    users[name].add(change)
            for parameter, change in self._change_of.items():
                if isinstance(formula := settable[parameter], Expression):
                    for name in names_in(formula):
                        users[name].add(change)
        return suppliers, users

    def _declarations(
        self, changes: Collection[str], values: Mapping[str, Definition]
    ) -> list[Declaration]:
        """Without their groups, but under their paths, so that messages name them as before."""
        located = [block for pair in self._kept for block in pair.blocks(after=False)]
        for change, pair in self._blocks.items():
            located += pair.blocks(after=change in changes)
        derived = {name for _, block in located for r in block.own(Derived) for name in r.names}
        set_values = partial(_valued, {n: v for n, v in values.items() if n not in derived})
        return [map_records(evolve(b, name=path, parts=()), set_values) for path, b in located]


def _definitions(model: Calibrated) -> dict[str, Definition]:
    """The number or formula of each parameter that no block derives."""
    table, blocks = model.system.parameters, model.system.blocks
    fixed = {name for block in blocks for record in block.every(Derived) for name in record.names}
    formulas = {
        record.name: record.value
        for block in blocks
        for record in block.every(Parameter)
        if isinstance(record.value, Expression)
        and record.name in table.formulas
        and record.name not in fixed
    }
    return {**model.settable, **formulas}


def _valued(values: Mapping[str, Definition], record: Record, _: Declaration) -> list[Record]:
    if isinstance(record, Parameter):
        return [evolve(record, value=values.get(record.name), is_default=False)]
    return [record]


def _supplied(record: Record, settable: Collection[str]) -> Iterator[str]:
    if isinstance(record, Derived):
        yield from record.names
    elif isinstance(record, Variable | Innovation) or (
        isinstance(record, Parameter) and record.name in settable
    ):
        yield record.name


def _surplus(pair: Pair, *, after: bool) -> int:
    """How many more equations than variables one side has."""
    return sum(
        sum(e.role in ("model", "dynamic") for e in block.own(Equation)) - len(block.own(Variable))
        for _, block in pair.blocks(after=after)
    )
