"""Whether a name of an arriving block means something else in the model."""

from __future__ import annotations

from collections.abc import Sequence

from ...declare.quantities import entry, is_tagged, port_name
from ...declare.records import (
    Binding,
    Declaration,
    Derived,
    Innovation,
    Own,
    Parameter,
    Rank,
    Tag,
    Variable,
    declared_by,
    meaning_of,
    symbol_of,
)
from ...expressions.tree import Expression
from .arrivals import Place
from .glossary import are_alike

Holders = Sequence[tuple[Declaration, Own]]  # the blocks that declare a name, with their records


def clashes(place: Place, name: str, wanted: str, record: Own) -> bool:
    """`wanted` is what the block's `name` is about to be called."""
    later = [other.block for other in place.waiting if wanted in other.pinned]
    holders = [
        (part, other)
        for block in (*place.host.blocks, *later)
        if wanted in block.names
        for _, part in block.walk()
        for other in part.records
        if isinstance(other, Own) and wanted in declared_by(other)
    ]
    if not holders:
        return _captures(place, name, wanted, record)
    is_parameter = isinstance(record, Parameter | Derived)
    if is_parameter != isinstance(holders[0][1], Parameter | Derived):
        return True
    port, said = place.arrival.ports.get(name), place.host.quantities_of(wanted)
    is_same = any(meaning_of(wanted, r) == meaning_of(name, record) != "" for _, r in holders)
    is_known = bool(said) or any(place.host.knows(part) for part, _ in holders)
    if not is_parameter:
        return not is_same and (is_known or isinstance(record, Innovation))
    if _is_meant_for_sharing(place, wanted, record, holders):
        return False
    has_formula = isinstance(record, Parameter) and isinstance(record.value, Expression)
    if has_formula and not port and any(isinstance(other, Derived) for _, other in holders):
        return True
    if port and said:
        return port.quantity not in said
    if port and not is_same and place.host.is_stated and not any(is_tagged(b) for b, _ in holders):
        place.remarks.append(
            f"The model does not say that its `{wanted}` is the {entry(port.quantity).meaning}, so "
            f"block `{place.arrival.block.name}` keeps its own. To share it, use "
            f"`.with_quantities({port.quantity}=...)` on the model."
        )
    is_helper = isinstance(record, Derived) and not port  # it would overwrite the model's value
    return not is_same and (is_known or is_helper)


def _is_meant_for_sharing(place: Place, wanted: str, record: Own, holders: Holders) -> bool:
    """The user chose the name for a block that arrives too, or one side has left the value open."""
    sides = ([record], [other for _, other in holders])
    is_open = any(all(isinstance(r, Parameter) and r.value is None for r in s) for s in sides)
    return is_open or wanted in place.chosen


def _captures(place: Place, name: str, wanted: str, record: Own) -> bool:
    """Whether it would take over the readers, or the value, of something that is leaving."""
    host, port = place.host, place.arrival.ports.get(name)
    if not isinstance(record, Variable) and wanted in host.read and wanted in host.variables:
        return True
    if isinstance(record, Parameter):
        olds = (r for block in host.leaving if host.knows(block) for r in block.every(Parameter))
        meanings = {old.meaning for old in olds if old.name == wanted}
        return bool(meanings) and record.meaning not in meanings and not record.is_set
    said = host.quantities_of(wanted)
    return bool(port and said and not are_alike(port.quantity, said))


def misleads(place: Place, name: str) -> bool:
    """Another block provided something else as `name`, and readers have a name for this."""
    host, port = place.host, place.arrival.ports.get(name)
    if port is None or place.arrival.old or name in host.names | host.read:
        return False
    notes = (note for block in host.blocks for note in block.every(Binding))
    said = {note.quantity for note in notes if note.port == name and not note.why}
    return bool(said and not are_alike(port.quantity, said) and readers_name(place, port))


def readers_name(place: Place, port: Tag) -> str | None:
    """What the blocks that read the same quantity call it, if that name is free."""
    tags = (tag for block in place.others for tag in block.every(Tag) if tag.rank == Rank.PORT)
    names = {symbol_of(n) for t in tags if t.quantity == port.quantity and (n := port_name(t))}
    blocks = (*place.others, place.arrival.block)
    return min(names - {n for b in blocks for n in b.names if n not in b.reads}, default=None)
