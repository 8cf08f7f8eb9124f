"""A block on its way into a model, and which of its names are free to change."""

from __future__ import annotations

from collections.abc import Container, Iterable, Sequence
from functools import cached_property

from attrs import evolve, frozen

from ...declare.edits import map_records, without
from ...declare.quantities import (
    Extraction,
    hand_picked,
    is_tagged,
    marked,
    open_tags,
    port_name,
    spelt_out,
)
from ...declare.records import (
    STEADY_SUFFIX,
    Binding,
    Declaration,
    Equation,
    Parameter,
    Rank,
    Record,
    Tag,
    Variable,
    is_open,
    symbol_of,
)
from ...expressions.tree import names_in
from ...support import unique
from .glossary import Glossary, Weight, are_alike
from .measures import Entry, deviation, is_gross


@frozen(slots=False)
class Arrival:
    """`block` takes the place of `old`, if any. Its `pinned` names wire as they are spelt."""

    block: Declaration
    old: Declaration | None = None
    pinned: frozenset[str] = frozenset()
    has_tags: bool = True  # of its own, as it came

    @cached_property
    def ports(self) -> dict[str, Tag]:
        """By name, apart from the open ones."""
        tags = (tag for tag in self.block.every(Tag) if tag.rank == Rank.PORT)
        named = ((port_name(tag), tag) for tag in tags)
        return {name: tag for name, tag in reversed(list(named)) if name and not is_open(name)}

    @property
    def inputs(self) -> dict[str, Tag]:
        return {name: tag for name, tag in self.ports.items() if name in self.block.reads}

    def becomes(self, block: Declaration, pinned: Iterable[str] = ()) -> Arrival:
        return evolve(self, block=block, pinned=self.pinned.union(pinned))

    def before(self, quantity: str, glossary: Glossary, *, borrowed: bool = False) -> Entry | None:
        """What the replaced block had for `quantity`, if need be `borrowed` from another."""
        tags = [
            tag
            for tag in (self.old.every(Tag) if self.old else ())
            if tag.quantity == quantity
            and tag.rank == Rank.PORT
            and (
                glossary.is_usable(evolve(tag, is_borrowed=False) if borrowed else tag)
                or not names_in(tag.value)
            )
        ]
        entries = glossary.distinct(unique(map(glossary.entry_of, tags)))
        return entries[0] if len(entries) == 1 else None


@frozen
class Place:
    """Where `arrival` comes in: after the blocks of `host`, and before those `waiting`."""

    arrival: Arrival
    host: Glossary
    waiting: Sequence[Arrival]
    chosen: Container[str]  # the names that the user gave to any of the arriving blocks
    remarks: list[str]

    @property
    def others(self) -> tuple[Declaration, ...]:
        return (*self.host.blocks, *(other.block for other in self.waiting))

    def before(self, quantity: str) -> Entry | None:
        return self.arrival.before(quantity, self.host)


def arriving(block: Declaration, old: Declaration | None, around: Glossary) -> Arrival:
    """`around` has all the blocks of the model, old and new."""
    block, at_home = _unpacked(block, old, around)
    if old and (inherited := _inherited_options(block, old)):
        block = spelt_out(block, inherited)
    if not is_tagged(block):
        return Arrival(block, old, frozenset(block.names), has_tags=False)
    tagged = {port_name(tag) for tag in block.every(Tag)}
    by_hand = {n for part in block.parts if not is_tagged(part) for n in part.names} - tagged
    if not block.every(Equation):  # a calibration, whose parameters are there for other blocks
        by_hand |= {*block.parameters} - tagged
    return Arrival(block, old, frozenset({*hand_picked(block), *by_hand, *at_home}))


def _inherited_options(block: Declaration, old: Declaration) -> set[str]:
    """Its own optional parameters whose quantity had another value in the replaced block."""
    values = {record.name: record.value for record in old.every(Parameter)}
    before = {tag.quantity: values.get(port_name(tag) or "") for tag in old.every(Tag)}
    defaults = {record.name: record.value for record in block.every(Parameter) if record.own}
    return {
        symbol_of(name)
        for name, tag in open_tags(block).items()
        if name in defaults and before.get(tag.quantity) not in (None, defaults[name])
    }


def extracted(block: Declaration, glossary: Glossary) -> Declaration:
    """Marked as taken out of a model, so that another model fits it by its quantities."""
    known = {
        name: evolve(tag, rank=Rank.PORT, fallback=None)
        for tags in glossary.tags.values()
        for weight, tag in sorted(tags, key=lambda pair: pair[0])
        if weight >= Weight.ADAPTED and (name := port_name(tag)) and name in block.names
    }
    return marked(block, Extraction(tuple(known.values())))


def _unpacked(
    block: Declaration, old: Declaration | None, around: Glossary
) -> tuple[Declaration, set[str]]:
    """A block from a model keeps its names if they mean the same here, or else goes by its tags."""
    marks = [edit for edit in block.edits if isinstance(edit, Extraction)]
    if not marks:
        pairs = [_unpacked(part, old, around) for part in block.parts]
        at_home = {name for _, names in pairs for name in names}
        return evolve(block, parts=tuple(part for part, _ in pairs)), at_home
    known = [tag for tag in marks[-1].known if port_name(tag) in block.names]
    if _is_at_home(block, known, old, around):
        return _unmarked(block), set(block.names)
    tagged = {port_name(tag) for tag in block.every(Tag)}
    for tag in (tag for tag in known if port_name(tag) not in tagged):
        in_levels = tag.in_levels and not block.linear
        value = (
            tag.value
            if in_levels
            else deviation(
                Entry(tag.value, tag.in_levels),
                {name: Variable(name, log=is_gross(tag)) for name in names_in(tag.value)[:1]},
            )
        )
        block = block.with_records(evolve(tag, value=value, in_levels=in_levels))
    # These were left open only for want of a variable, which the new model may have.
    needed = (n for n, tag in open_tags(block).items() if tag.fallback is None or tag.warning)
    block = spelt_out(block, {symbol_of(name) for name in needed if name in block.reads})
    return _with_shared_parameters_unset(without(block, Binding)), set()


def _is_at_home(
    block: Declaration, known: Sequence[Tag], old: Declaration | None, around: Glossary
) -> bool:
    needed = (name.removesuffix(STEADY_SUFFIX) for name in block.reads if not is_open(name))
    if not all(name in around.names or name + STEADY_SUFFIX in around.names for name in needed):
        return False
    if (
        old
        and block.provides
        and not _renamed_since(block)
        and {*old.provides}.isdisjoint(block.provides)
    ):
        return False
    host = Glossary(tuple(b for b in around.blocks if b.records != block.records), around.blocks)
    for tag in {port_name(tag): tag for tag in (*block.every(Tag), *known)}.values():
        name = port_name(tag) if tag.rank == Rank.PORT else None
        said = host.quantities_of(name or "")
        if said and not are_alike(tag.quantity, said):
            return False
        same = [t for _, t in host.tags.get(tag.quantity, ()) if said and port_name(t) == name]
        if same and not any(t.value == tag.value or t.in_levels != tag.in_levels for t in same):
            return False
    return True


def _renamed_since(block: Declaration) -> bool:
    return not hand_picked(block).isdisjoint(block.provides)


def _unmarked(block: Declaration) -> Declaration:
    edits = tuple(edit for edit in block.edits if not isinstance(edit, Extraction))
    return evolve(block, parts=tuple(map(_unmarked, block.parts)), edits=edits)


def _with_shared_parameters_unset(block: Declaration) -> Declaration:
    """Its discount factor was that of its old model, and gives way. Its own values stand."""
    tagged = {port_name(tag) for tag in block.every(Tag)}

    def change(record: Record, _: Declaration) -> list[Record]:
        if isinstance(record, Parameter) and isinstance(record.value, float):
            return [evolve(record, is_default=record.name in tagged and not record.own)]
        return [record]

    return map_records(block, change)
