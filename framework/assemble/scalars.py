"""Blocks as the wiring takes them: vectors written out, and levels tied to the steady state."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from attrs import evolve

from ..declare.computing import Part
from ..declare.records import (
    Arrays,
    ClosedForm,
    Declaration,
    Derived,
    Equation,
    Level,
    Parameter,
    Record,
    Requirement,
    Variable,
    Vector,
    defined_by,
)
from ..expressions import limits
from ..expressions.printing import to_text
from ..expressions.tree import (
    COLUMN,
    STEADY_STATE,
    ZERO,
    Expression,
    Name,
    Operation,
    apply,
    names_in,
)
from ..expressions.vectors import entry_names, has_vectors, rows_of
from ..support import Kind, ModelError, past_limit, raise_all
from .parameters import tabulate
from .wiring import Resolver

Blocks = Sequence[tuple[str, Declaration]]
MOST_ENTRIES = 250_000  # of a block's arrays


def with_levels(blocks: Blocks) -> Blocks:
    """A level that nobody has chosen follows the steady state. Any other is checked against it."""
    if not any(block.own(Level) for _, block in blocks):
        return blocks
    variables = {variable.name for _, block in blocks for variable in block.own(Variable)}
    claims = [(p, r) for p, b in blocks for r in b.records if isinstance(r, Parameter | Derived)]

    def tied(path: str, level: Level) -> Record:
        rest, names = apply(STEADY_STATE, level.value), names_in(level.parameter)
        owners = [(p, record) for p, record in claims if {*names} & {*defined_by(record)}]
        match level.parameter, owners:
            case Name(name), [(owner, Parameter() as own)] if owner == path and not own.is_set:
                return Derived((name,), (rest,), None, (own.meaning,), own.within)
        meaning = f"`{to_text(level.parameter)}` is the steady state of `{to_text(level.value)}`"
        return Requirement(Operation("==", (level.parameter, rest)), meaning)

    def moves(level: Level) -> bool:
        return not variables.isdisjoint(names_in(level.value))

    return [
        (path, block.with_records(*(tied(path, each) for each in block.own(Level) if moves(each))))
        for path, block in blocks
    ]


def in_scalars(blocks: Blocks) -> tuple[Blocks, set[str]]:
    """With a name for each entry, as `household.v[1]`, and the parameters that sizes rest on."""
    if not any(map(_has_vectors, (block for _, block in blocks))):
        return blocks, set()
    parameters, problems = tabulate(blocks)
    raise_all(problems)
    resolver, written = Resolver({}, parameters), []
    for path, block in blocks:
        records = tuple(_records(path, block, resolver)) if _has_vectors(block) else block.records
        written.append((path, evolve(block, records=records)))
    return written, resolver.horizons


def _has_vectors(block: Declaration) -> bool:
    # Only a class can have any, and the equations of a file are too many to look through.
    equations = block.own(Equation) if block.kind else ()
    declared = any(isinstance(record, Vector | Arrays) for record in block.records)
    return declared or any(has_vectors(e.left, e.right) for e in equations)


def _records(path: str, block: Declaration, resolver: Resolver) -> Iterator[Record]:
    shapes = {v.label: (v.size,) for v in block.own(Vector)} | {
        label: shape
        for a in block.own(Arrays)
        for label, shape in zip(a.labels, a.shapes, strict=True)
    }
    sizes = {
        label: tuple(_size(axis, label, path, resolver) for axis in shape)
        for label, shape in shapes.items()
    }
    if (count := sum(map(math.prod, sizes.values()))) > MOST_ENTRIES:
        what = f"the vectors and matrices of block `{path}` have {count:,} entries"
        raise past_limit(what, MOST_ENTRIES, "make them smaller.")
    names = {label + COLUMN: entry_names(f"{path}.{label}", size) for label, size in sizes.items()}
    for record in block.records:
        match record:
            case Vector(label, _, meaning):
                for name in names[label + COLUMN]:
                    yield from (Variable(name, meaning), ClosedForm(name, ZERO))
            case Arrays(labels, _, _, arguments, Part() as part):
                entries = tuple(name for label in labels for name in names[label + COLUMN].flat)
                function = evolve(part, shapes=tuple(sizes[label] for label in labels))
                yield Derived(entries, arguments, function, is_smooth=record.is_smooth)
            case Equation(label, left, right) if has_vectors(left, right):
                try:
                    rows = rows_of(left, right, names)
                except ModelError as error:
                    place = f"in `{record}` (equation `{label}` of block `{path}`)"
                    raise error.about(place, blocks=[path], equations=[f"{path}.{label}"]) from None
                for number, (left, right) in enumerate(rows, 1):
                    row = f"{label}[{number}]" if len(rows) > 1 else label
                    yield evolve(record, label=row, left=left, right=right, whole=record)
            case _:
                yield record


def _size(axis: Expression, label: str, path: str, resolver: Resolver) -> int:
    place = f"the size of `{label}` in block `{path}`"
    try:
        size = resolver.value_of(axis)
    except ModelError as error:
        raise error.about(f"for {place}", blocks=[path]) from None
    if not size.is_integer() or not 1 <= size <= limits.MOST_VARIABLES:
        raise ModelError(
            f"{place} is `{to_text(axis)}` = {size:g}.",
            kind=Kind.INADMISSIBLE_PARAMETER,
            hint=f"make it a whole number from 1 to {limits.MOST_VARIABLES:,}.",
            blocks=[path],
            parameters=names_in(axis),
        )
    return int(size)
