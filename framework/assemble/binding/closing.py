"""Filling the open ports of blocks, which is done anew after every change to a model."""

from __future__ import annotations

from collections.abc import Container, Iterable, Mapping
from functools import partial

from attrs import evolve

from ...declare.edits import map_records
from ...declare.quantities import IN_TWIN, entry, open_tags
from ...declare.records import (
    Author,
    Binding,
    ClosedForm,
    Declaration,
    Dropped,
    Equation,
    Record,
    Tag,
    by_path,
    is_open,
    symbol_of,
)
from ...declare.renaming import Substitution
from ...expressions.printing import to_text
from ...expressions.tree import ZERO, Expression, Name, constant, dated_names, names_in, rebuilt
from ...support import Kind, ModelError
from .glossary import LACKING, Glossary
from .measures import Entry, solved_for
from .refusals import lacking


def bound(
    block: Declaration, values: Mapping[str, Expression], notes: Iterable[Binding] = ()
) -> Declaration:
    """With `values` in the place of names, and `notes` for the reader."""
    values = {name: value for name, value in values.items() if value != Name(name)}
    if values:
        block = map_records(block, partial(_with_closed_form_of, values, {*block.parameters}))
        block = Substitution(tuple(sorted(values.items())), by=Author.BINDING).apply(block)
        # An input that fell back on a parameter has left its dates on it.
        if fixed := {v.name for v in values.values() if isinstance(v, Name)} & {*block.parameters}:
            block = map_records(block, partial(_undated, fixed))
    return block.with_records(*notes)


def _undated(names: Container[str], record: Record, _: Declaration) -> list[Record]:
    def visit(node: Expression) -> Expression:
        return (
            Name(node.name)
            if isinstance(node, Name) and node.name in names
            else rebuilt(node, visit)
        )

    if isinstance(record, Equation):
        return [evolve(record, left=visit(record.left), right=visit(record.right))]
    return [record]


def _with_closed_form_of(
    values: Mapping[str, Expression], parameters: Container[str], record: Record, block: Declaration
) -> list[Record]:
    """The steady state of `mc`, where that has become `c^sigma`, is one of `c`."""
    if isinstance(record, ClosedForm) and not isinstance(values.get(record.name, Name("")), Name):
        value = values[record.name]
        names = [name for name in names_in(value) if name not in parameters]
        if len(names) == 1 and names[0] in block.reads and names[0] not in values:
            solved = solved_for(names[0], value, record.value)
            return [ClosedForm(names[0], solved)] if solved else []
    return [record]


def closed(block: Declaration, glossary: Glossary, path: str = "") -> Declaration:
    """Parameters come first, as a port that only a zero multiplies is not needed."""
    if not any(map(is_open, block.names)):
        return block
    path, noted = path or block.name, {*block.every(Dropped)}
    ports = open_tags(evolve(block, parts=()))
    for are_parameters in (True, False):
        values, notes = {}, []
        for name, port in ports.items():
            if port.quantity.startswith(IN_TWIN):
                continue
            if (name in block.parameters) != are_parameters or name not in block.names:
                continue
            is_needed = name in block.used
            try:
                filled = _filled(name, port, block, glossary, path) if is_needed else None
            except ModelError as error:
                raise error.about(blocks=[path]) from None
            value, why = filled or (_unneeded(port, glossary), "")
            values[name] = value
            if filled and (why != LACKING or constant(value) is None):
                notes.append(Binding(symbol_of(name), port.quantity, value, why))
        outdated = [
            n for n in block.own(Binding) if n.quantity in {each.quantity for each in notes}
        ]
        unsaid: list[Record] = [ports[name] for name in values]
        unsaid += [note for note in outdated if note.why == LACKING]
        block = bound(_unsaid(block, unsaid), values, notes)
    block = map_records(
        block, lambda r, _: [] if isinstance(r, Dropped) and r not in noted else [r]
    )
    parts = tuple(closed(part, glossary, f"{path}.{part.name}") for part in block.parts)
    return evolve(block, parts=parts)


def _unsaid(block: Declaration, records: Container[Record]) -> Declaration:
    return map_records(
        block, lambda r, _: [] if isinstance(r, Tag | Binding) and r in records else [r]
    )


def _unneeded(port: Tag, glossary: Glossary) -> Expression:
    """It may still stand in what the block says of other quantities."""
    try:
        return (glossary.fill(port) or (ZERO,))[0]
    except ModelError:
        return port.fallback or ZERO


def _filled(
    name: str, port: Tag, block: Declaration, glossary: Glossary, path: str
) -> tuple[Expression, str]:
    if (filled := glossary.fill(port)) is None:
        raise lacking(port.quantity, path, name)
    if Entry(filled[0]).looks_ahead and reads_past(block, name):
        raise ModelError(
            f"block `{path}` reads the past of {entry(port.quantity).meaning}, which this model "
            f"has only as the expectation `{to_text(filled[0])}`.",
            kind=Kind.UNKNOWN_NAME,
            hint=f"add a block that provides `{port.quantity}` as a variable.",
            values={"quantity": port.quantity},
        )
    return filled


def reads_past(block: Declaration, name: str) -> bool:
    sides = (side for equation in block.every(Equation) for side in (equation.left, equation.right))
    return any(term.name == name and term.shift < 0 for term in dated_names(*sides))


def bindings(blocks: Iterable[Declaration]) -> dict[str, str]:
    """In words, what each `block.port` became and why."""
    return {
        f"{path}.{note.port}": to_text(note.value) + (f" ({why})" if why else "")
        for path, block in by_path(blocks).items()
        for note in block.own(Binding)
        for why in [": ".join(filter(None, [note.quantity, note.why]))]
    }
