"""Keeping one equation for each variable, whichever block was written to provide which.

A variable that the model already determines becomes an input of the arriving block, and one that
only the old block provided is taken over. What is then missing is an equation that the old block
had, or one that defines a quantity.
"""

from __future__ import annotations

from collections.abc import Container, Iterable, Iterator, Sequence

from attrs import evolve

from ...declare.edits import definitions, with_origin
from ...declare.quantities import entry, free_name, port_name, suffix_of
from ...declare.records import (
    Binding,
    Declaration,
    Equation,
    Input,
    Planner,
    Rank,
    Tag,
    Variable,
    Vector,
    defined_by,
    names_of,
)
from ...expressions.parser import parse_expression
from ...expressions.printing import to_text
from ...expressions.tree import COLUMN, Name, children, is_operation, names_in
from ...support import ModelError
from .arrivals import Arrival
from .closing import bound
from .glossary import Glossary, Weight
from .measures import Entry, deviation, is_gross
from .refusals import undetermined

NEW_VARIABLE = "a new variable"


def surplus(blocks: Iterable[Declaration]) -> int:
    """Of variables over equations. A private vector counts as one, and so does its equation."""
    records = [record for block in blocks for record in block.every_record()]
    stated = (r for r in records if isinstance(r, Equation) and r.role in ("model", "dynamic"))
    equations = sum(len(children(e.left)) if is_operation(e.left, COLUMN) else 1 for e in stated)
    equations += sum(record.free for record in records if isinstance(record, Planner))
    return sum(isinstance(record, Variable | Vector) for record in records) - equations


def reading(arrival: Arrival, provided: Container[str]) -> Arrival:
    """With the tagged variables that are `provided` elsewhere as its inputs."""
    twice = {
        n for n in arrival.block.provides if n in provided and n in arrival.ports
    } - arrival.pinned

    def visit(block: Declaration) -> Declaration:
        block = evolve(block, parts=tuple(map(visit, block.parts)))
        if not any(variable.name in twice for variable in block.own(Variable)):
            return block
        records = (
            Input(r.name, r.meaning, r.unit, r.guess, own=True)
            if isinstance(r, Variable) and r.name in twice
            else r
            for r in with_origin(block).records
        )
        return evolve(block, records=tuple(records))

    return arrival.becomes(visit(arrival.block), twice) if twice else arrival


def providing(block: Declaration, variable: Variable) -> Declaration:
    """In the part that reads it, if one does."""
    readers = [part for part in block.parts if variable.name in part.names]
    if readers and variable.name not in evolve(block, parts=()).names:
        parts = (providing(p, variable) if p is readers[0] else p for p in block.parts)
        return evolve(block, parts=tuple(parts))
    own = [r for r in block.own(Input) if r.name == variable.name]
    guess = None if block.linear else next((r.guess for r in own if r.guess), variable.guess)
    records = (record for record in with_origin(block).records if record not in own)
    return evolve(block, records=(*records, evolve(variable, guess=guess, start=None)))


def opening(arrival: Arrival, model: Glossary, has_spare_equation: bool) -> Arrival:
    """A pricing block makes marginal cost a variable in a model that had taken it as fixed.

    A block with an equation to spare does so for any input that the model cannot supply.
    """
    for name, port in arrival.inputs.items():
        known = entry(port.quantity)
        is_its_own = known.role in arrival.block.roles
        is_wanting = has_spare_equation and not port.fallback and model.find(port.quantity) is None
        if not (is_its_own or is_wanting) or name in arrival.pinned:
            continue
        waits = (tag for block in model.blocks for tag in block.every(Tag) if tag.fallback)
        if port.fallback and all(tag.quantity != port.quantity for tag in waits):
            continue
        sectoral = f"_{suffix}" if arrival.old and (suffix := suffix_of(arrival.old)) else ""
        has_it = arrival.before(port.quantity, model) or (model.weight(port.quantity) is not None)
        if has_it or (
            name in model.variables
            and not model.quantities_of(name)
            and not model.knows(model.provider(name) or arrival.block)
        ):
            continue
        new = free_name(
            name + sectoral,
            {*model.names, *arrival.block.names} - ({name} - model.names),
            arrival.block.name,
        )
        tags = (tag for block in model.blocks for tag in block.every(Tag))
        has_level = any(tag.quantity == port.quantity and is_gross(tag) for tag in tags)
        unit = next((r.unit for r in arrival.block.every(Input) if r.name == name), "")
        variable = Variable(new, known.meaning, unit, has_level or is_gross(port))
        note = Binding(name, port.quantity, Name(new), NEW_VARIABLE)
        block = providing(bound(arrival.block, {name: Name(new)}, [note]), variable)
        arrival = arrival.becomes(block)
    return arrival


def orphans(old: Declaration, blocks: Sequence[Declaration]) -> list[Variable]:
    """The variables of `old` that some block still needs, and that none provides."""
    used = {name for block in blocks for name in block.used}
    provided = {n for b in blocks for n in (*b.provides, *b.parameters, *b.innovations)}
    return [v for v in old.every(Variable) if v.name in used and v.name not in provided]


def with_old_equation(
    block: Declaration, old: Declaration, name: str, model: Glossary
) -> Declaration | None:
    """With the equation that defined `name`, if the block has taken over the old one's main job."""
    tagged = any(port_name(tag) == name for tag in old.every(Tag))
    equations = [
        e for _, p in old.walk() if p.linear for e in p.own(Equation) if e.left == Name(name)
    ]
    if not tagged or len(equations) != 1 or not block.linear or name in block.used:
        return None
    needed = definitions(names_of(equations[0]), [old], model.names)
    known = model.names | {n for record in needed for n in defined_by(record)}
    if not known.issuperset(names_of(equations[0])):
        return None
    note = Binding(name, "", equations[0].right, "kept from the old block")
    return block.with_records(equations[0], *needed, note)


def with_definition(arrival: Arrival, name: str, model: Glossary) -> Declaration | None:
    """With the equation that the vocabulary has for the variable `name`, which it provides."""
    block = arrival.block
    tags = (*block.every(Tag), *(arrival.old.every(Tag) if arrival.old else ()))
    tag = next((t for t in tags if t.value == Name(name) and t.rank == Rank.PORT), None)
    if tag is None or not block.linear:
        return None
    olds = {t.quantity for t in tags}
    given = {q: found for q in olds if (found := arrival.before(q, model))}
    found = model.defined(tag.quantity, {**given, tag.quantity: Entry(tag.value)})
    if found is None or not model.names.issuperset(names_in(found.value)):
        return None
    note = Binding(name, tag.quantity, found.value, found.why)
    return block.with_records(Equation(tag.quantity, Name(name), found.value), note)


def identities(model: Glossary, before: Glossary) -> Iterator[Declaration]:
    """Definitions that now link variables which the model had not had together."""
    for quantity in sorted(model.tags):
        if len(rivals := model.rivals(quantity)) != 1 or not entry(quantity).definition:
            continue
        text = entry(quantity).definition[0]
        if quantity in names_in(parse_expression(text)):
            continue
        try:
            value = model.written(text, {}, (quantity,))
            was_there = before.tagged(quantity) and before.written(text, {}, (quantity,))
        except ModelError:
            continue
        left = deviation(rivals[0], model.variables)
        if value is not None and value != left and not was_there and Entry(value).looks_ahead:
            equation = Equation("definition", left, value)
            note = Binding(to_text(left), quantity, value, f"by its definition, {text}")
            yield Declaration(quantity, (equation, note), linear=True)


def wanting(arrived: Iterable[Declaration], model: Glossary) -> list[ModelError]:
    """Why a variable that a block has opened has no equation: what its definition would need."""
    problems = []
    for block in arrived:
        for note in (note for note in block.every(Binding) if note.why == NEW_VARIABLE):
            linked = [
                note.quantity,
                *(q for q in sorted(model.tags) if model.weight(q) == Weight.PROVIDER),
            ]
            texts = (text for quantity in linked for text in entry(quantity).definition[:1])
            for parts in (names_in(parse_expression(text)) for text in texts):
                lacking = [q for q in parts if model.weight(q) is None and not entry(q).definition]
                lacking = [
                    q for q in lacking if entry(q).unit and entry(q).stand_in not in model.tags
                ]
                if len(lacking) == 1 and len(parts) > 1:
                    problems.append(undetermined(block.name, note.quantity, lacking[0]))
                    break
    return problems
