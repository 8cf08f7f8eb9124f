"""The blocks as they are wired: open ports filled, and twins made from the rest of the model."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container, Mapping, Sequence
from functools import partial

from attrs import evolve

from ...declare.edits import map_records, without
from ...declare.quantities import IN_TWIN, free_name, open_tags, port_name
from ...declare.records import (
    Arrays,
    Binding,
    ClosedForm,
    Declaration,
    Derived,
    Equation,
    Parameter,
    Record,
    Tag,
    Twin,
    Variable,
    Vector,
    by_path,
    defined_by,
    is_open,
    names_of,
    symbol_of,
)
from ...declare.renaming import own_names, rewritten
from ...expressions.rewriting import settle_dates, substitute
from ...expressions.tree import STEADY_STATE, ZERO, Expression, Name, apply, rebuilt
from ...expressions.vectors import has_vectors
from ...support import Kind, ModelError, listing, raise_all
from .closing import bound, closed
from .counting import surplus
from .glossary import Glossary
from .refusals import lacking, no_role
from .roles import Swap, changed, players, replace_blocks, swaps_of


def completed(sources: Sequence[Declaration]) -> tuple[Declaration, ...]:
    blocks = tuple(_with_twin(block, sources) if block.every(Twin) else block for block in sources)
    if not any(is_open(name) for block in blocks for name in block.names):
        return blocks
    glossary, done, problems = Glossary(blocks), [], []
    for block in blocks:
        try:
            done.append(closed(block, glossary))
        except ModelError as error:
            problems.append(error)
    raise_all(problems)
    return tuple(done)


def _with_twin(block: Declaration, sources: Sequence[Declaration]) -> Declaration:
    if not block.own(Twin):
        return evolve(
            block, parts=tuple(_with_twin(p, sources) if p.every(Twin) else p for p in block.parts)
        )
    twin = block.own(Twin)[0]
    try:
        copy, names = _copy(twin, block, sources)
    except ModelError as error:
        raise error.about(f"for the twin of block `{block.name}`", blocks=[block.name]) from None
    glossary, values, notes = Glossary(copy), {}, []
    for name, port in open_tags(block).items():
        if port.quantity.startswith(IN_TWIN):
            if (found := glossary.find(port.quantity.removeprefix(IN_TWIN))) is None:
                raise lacking(port.quantity, block.name, name)
            values[name] = substitute(glossary.port_value(port, found), names)
            notes.append(Binding(symbol_of(name), port.quantity, values[name], found.why))
    declared = {name for source in sources for name in (*source.parameters, *source.innovations)}
    parts = (_suffixed(part, names, declared) for part in copy)
    block = bound(without(block, Twin), values, notes)
    return evolve(block, parts=(*block.parts, *filter(None, parts)))


def _copy(
    twin: Twin, block: Declaration, sources: Sequence[Declaration]
) -> tuple[tuple[Declaration, ...], dict[str, Expression]]:
    """The changed model, and the names that its own variables are to have."""
    rest = replace_blocks(sources, {p: None for p, b in by_path(sources).items() if b.own(Twin)})
    variables = Glossary(rest).variables
    for role, quantity in twin.at_once:
        undated = {
            path: _undated(b, quantity, variables) for path, b in players(rest, role).items()
        }
        rest = replace_blocks(rest, undated)
    swaps: list[Swap] = []
    for number, (role, new) in enumerate(twin.swaps):
        playing = players(rest, role)
        if not playing and not number:
            raise no_role(role, rest)
        swaps += swaps_of(playing, new)
    swapped = {path for swap in swaps for path in swap.paths}
    rest = _without_readers(rest, set(block.provides), swapped)
    glossary = Glossary(rest)
    silenced = {
        name: ZERO
        for quantity in twin.without
        for _, tag in glossary.tags.get(quantity, ())
        if (name := port_name(tag))
    }
    blocks = completed(changed(rest, swaps, (), _no_levels).blocks)
    if (
        surplus(blocks)
        or not {n for b in blocks for n in b.used} & variables.keys() <= Glossary(blocks).names
    ):
        raise ModelError(
            "the copy does not have one equation for each of its variables.",
            kind=Kind.UNEQUAL_COUNTS,
            hint=f"give the roles {listing(role for role, _ in twin.swaps)} to whole blocks.",
        )
    blocks = tuple(map_records(b, partial(_silenced, silenced)) for b in blocks)
    own = _endogenous(blocks, sources)
    taken = {name for source in sources for name in source.names}
    names: dict[str, Expression] = {}
    for name in sorted(own):
        suffixed = free_name(f"{name}_{twin.suffix}", taken)
        taken.add(suffixed)
        names[name] = Name(suffixed)
    return blocks, names


def _no_levels() -> Mapping[str, float]:
    return defaultdict(float)


def _undated(block: Declaration, quantity: str, variables: Container[str]) -> Declaration:
    """What is left of its equations when nothing holds its variables back."""
    ports = {port_name(tag) for tag in block.every(Tag) if tag.quantity == quantity}
    names = {*block.provides, *ports}

    moving = {*block.provides, *(n for n in block.reads if n in variables)}

    def today(node: Expression) -> Expression:
        if isinstance(node, Name):
            return Name(node.name) if node.name in names else node
        return rebuilt(node, today)

    def change(record: Record, _: Declaration) -> list[Record]:
        if not isinstance(record, Equation):
            return [record]
        left, right = (today(settle_dates(s, moving)) for s in (record.left, record.right))
        return [evolve(record, left=left, right=right)]

    return map_records(block, change)


def _without_readers(
    blocks: tuple[Declaration, ...], names: set[str], spared: Container[str]
) -> tuple[Declaration, ...]:
    """A block that reads what the twin gives, such as a loss, is no part of the twin."""
    for path, block in by_path(blocks).items():
        is_spared = any(
            path == other or path.startswith(f"{other}.")
            for other in by_path(blocks)
            if other in spared
        )
        if not is_spared and not names.isdisjoint(evolve(block, parts=()).used) and block.provides:
            rest = replace_blocks(blocks, {path: None})
            return _without_readers(rest, names | set(block.provides), spared)
    return blocks


def _silenced(values: Mapping[str, Expression], record: Record, block: Declaration) -> list[Record]:
    own = {variable.name for variable in block.own(Variable)}
    if not isinstance(record, Equation) or not own.isdisjoint(values):
        return [record]
    rest = {n: ZERO if block.linear else apply(STEADY_STATE, Name(n)) for n in values}
    return [rewritten(record, rest)]


def _endogenous(blocks: Sequence[Declaration], sources: Sequence[Declaration]) -> set[str]:
    """All the variables but those of processes, which the twin shares with the model."""
    original = {part.records for part in by_path(sources).values()}
    parts = [evolve(part, parts=()) for part in by_path(blocks).values()]
    variables = {name for part in parts for name in part.provides}
    shared: set[str] = set()
    while (
        more := {
            name
            for part in parts
            if part.records in original
            and not surplus([part])
            and (part.used & variables) <= shared | {*part.provides}
            for name in part.provides
        }
        - shared
    ):
        shared |= more
    whole = Declaration("twin", tuple(r for p in parts for r in p.own(Derived)))
    return own_names(whole, own=variables - shared)


def _suffixed(
    block: Declaration, names: Mapping[str, Expression], declared: Container[str]
) -> Declaration | None:
    """Only what is the twin's own. Its parameters and innovations are the model's."""

    def is_own(record: Record) -> bool:
        if isinstance(record, Parameter | Derived):
            return any(name in names or name not in declared for name in defined_by(record))
        has_vector = isinstance(record, Equation) and has_vectors(record.left, record.right)
        if has_vector or isinstance(record, Vector | Arrays):
            return any(variable.name in names for variable in block.own(Variable))
        is_kept = isinstance(record, Variable | Equation | ClosedForm)
        return is_kept and not names.keys().isdisjoint(names_of(record))

    records = [
        evolve(r, meaning=f"{r.meaning or r.name}, in the twin") if isinstance(r, Variable) else r
        for r in filter(is_own, block.records)
    ]
    parts = tuple(filter(None, (_suffixed(part, names, declared) for part in block.parts)))
    copied = tuple(rewritten(record, names) for record in records)
    kind = block.kind if any(has_vectors(e.left, e.right) for e in block.own(Equation)) else ""
    return (
        Declaration(block.name, copied, block.linear, kind, parts=parts)
        if copied or parts
        else None
    )
