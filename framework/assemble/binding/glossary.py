"""A model's glossary: how its blocks spell each quantity."""

from __future__ import annotations

from collections.abc import Container, Mapping, Sequence
from enum import IntEnum
from functools import cached_property

from attrs import evolve, frozen

from ...declare.quantities import (
    UNSHARED,
    entry,
    hand_picked,
    is_tagged,
    open_tags,
    port_name,
    sole_name,
)
from ...declare.records import STEADY_SUFFIX, ClosedForm, Declaration, Rank, Tag, Variable, is_open
from ...expressions.parser import parse_expression
from ...expressions.rewriting import settle_dates, substitute
from ...expressions.tree import STEADY_STATE, Expression, Name, apply, names_in, product
from ...support import unique
from .measures import Entry, deviation, for_levels, is_gross, level, simplified, solved_for
from .refusals import ambiguous, no_level, not_invertible


class Weight(IntEnum):
    """Whose word counts, where several blocks name one quantity."""

    READER = 0
    ASIDE = 1
    ADAPTED = 2  # one of several copies, or renamed by hand
    PROVIDER = 3
    STATED = 4


@frozen(slots=False, eq=False)
class Glossary:
    """Of `blocks`. The variables and parameters of the `leaving` blocks count as still there."""

    blocks: tuple[Declaration, ...]
    leaving: tuple[Declaration, ...] = ()

    @cached_property
    def variables(self) -> dict[str, Variable]:
        return {v.name: v for block in self._all for v in block.every(Variable)}

    @cached_property
    def innovations(self) -> set[str]:
        return {name for block in self._all for name in block.innovations}

    @cached_property
    def moving(self) -> set[str]:
        return {*self.variables, *self.innovations}

    @cached_property
    def names(self) -> set[str]:
        return self.moving | {name for block in self._all for name in block.parameters}

    @cached_property
    def read(self) -> set[str]:
        return {name for block in self.blocks for name in block.reads}

    @cached_property
    def is_stated(self) -> bool:
        """Whether the user has said what the model's names are."""
        return any(weight == Weight.STATED for tags in self.tags.values() for weight, _ in tags)

    def knows(self, block: Declaration) -> bool:
        """Whether a name of `block` that has no tag is for that reason no quantity."""
        return self.is_stated or is_tagged(block) or bool(block.roles)

    def provider(self, variable: str) -> Declaration | None:
        parts = (part for block in self.blocks for _, part in block.walk())
        return next((p for p in parts if any(v.name == variable for v in p.own(Variable))), None)

    @cached_property
    def flat(self) -> set[str]:
        """The variables that are only deviations, and have no level."""
        parts = [part for block in self._all for _, part in block.walk()]
        given = {form.name for part in parts for form in part.own(ClosedForm)}
        linear = (v for part in parts if part.linear for v in part.own(Variable))
        return {v.name for v in linear if not v.log and v.guess is None} - given

    @cached_property
    def tags(self) -> dict[str, list[tuple[Weight, Tag]]]:
        found: dict[str, list[tuple[Weight, Tag]]] = {}
        for part in (part for block in self.blocks for _, part in block.walk()):
            tags = [tag for tag in part.own(Tag) if self.is_usable(tag)]
            adapted = hand_picked(part) if tags else set()
            for tag in tags:
                weight = _weight(tag, part, adapted)
                # What the user made one block read says nothing of the rest of the model.
                if weight > Weight.READER or (port_name(tag) or "") not in {"", *adapted}:
                    found.setdefault(tag.quantity, []).append((weight, tag))
        return found

    def is_usable(self, tag: Tag) -> bool:
        names = names_in(tag.value)
        if tag.is_borrowed or (
            tag.rank == Rank.PORT and (not names or is_open(port_name(tag) or ""))
        ):
            return False
        return all(
            n in self.names or is_open(n) or n.removesuffix(STEADY_SUFFIX) in self.variables
            for n in names
        )

    def quantities_of(self, name: str) -> set[str]:
        """What the blocks say that a variable, innovation or parameter is."""
        return self._by_port.get(name, set())

    def weight(self, quantity: str) -> Weight | None:
        return max((weight for weight, _ in self.tags.get(quantity, ())), default=None)

    def rivals(self, quantity: str, seen: tuple[str, ...] = ()) -> list[Entry]:
        """The spellings that count most. More than one means that the model has several."""
        best = self.weight(quantity)
        tags = unique(tag for weight, tag in self.tags.get(quantity, ()) if weight == best)
        entries = unique(self.entry_of(tag, (*seen, quantity)) for tag in tags)
        return self.distinct(entries)

    def distinct(self, entries: Sequence[Entry]) -> list[Entry]:
        """Of spellings that agree to first order, one in levels says most."""
        if len(entries) < 2:
            return list(entries)
        by_levels = sorted(entries, key=lambda each: each.in_levels)
        spelt = (simplified(deviation(each, self.variables), self.moving) for each in by_levels)
        return list(dict(zip(spelt, by_levels, strict=True)).values())

    def entry_of(self, tag: Tag, seen: tuple[str, ...] = ()) -> Entry:
        return Entry(self._filled_in(tag.value, seen), tag.in_levels)

    def tagged(self, quantity: str, seen: tuple[str, ...] = ()) -> Entry | None:
        rivals = [] if quantity in seen else self.rivals(quantity, seen)
        if len(rivals) > 1:
            raise ambiguous(quantity, rivals, self.variables)
        return rivals[0] if rivals else None

    def find(self, quantity: str, seen: tuple[str, ...] = ()) -> Entry | None:
        """By a tag, or else by its definition, or else by the quantity that serves for it."""
        if quantity in seen:
            return None
        if found := self.tagged(quantity, seen):
            return found
        if found := self.defined(quantity, {}, seen):
            return found
        other = entry(quantity).stand_in
        found = self.find(other, (*seen, quantity)) if other else None
        return found and evolve(found, why=f"{SERVES}`{other}`")

    def find_for(self, port: Tag, seen: tuple[str, ...] = ()) -> Entry | None:
        """A port that warns of its fallback takes no other quantity in the place of its own."""
        found = self.find(port.quantity, seen)
        return None if port.warning and found and found.why.startswith(SERVES) else found

    def defined(
        self, quantity: str, given: Mapping[str, Entry], seen: tuple[str, ...] = ()
    ) -> Entry | None:
        """By the first of its definitions that the model, with `given`, has all the parts of."""
        for text in entry(quantity).definition:
            if quantity in names_in(parse_expression(text)) and quantity not in given:
                continue
            if (value := self.written(text, given, (*seen, quantity))) is not None:
                return Entry(value, why=_BY_DEFINITION + text)
        return None

    def written(
        self, text: str, given: Mapping[str, Entry], seen: tuple[str, ...] = ()
    ) -> Expression | None:
        """An expression in quantities, in the model's own names and in deviations."""
        formula, parts = parse_expression(text), {}
        for name in names_in(formula):
            if (found := given.get(name) or self.find(name, seen)) is None:
                return None
            parts[name] = deviation(found, self.variables)
        return settle_dates(substitute(formula, parts), self.moving)

    def with_level(self, found: Entry, in_logs: bool) -> Expression | None:
        """`found` for equations in levels, if the model has more than its deviation."""
        if found.why.startswith(_BY_DEFINITION):
            formula = parse_expression(found.why.removeprefix(_BY_DEFINITION))
            entries = {name: self.find(name) for name in names_in(formula)}
            parts = {n: x for n, e in entries.items() if e and (x := self.with_level(e, in_logs))}
            return substitute(formula, parts) if len(parts) == len(entries) else None
        if not self.flat.isdisjoint(names_in(found.value)):
            return None
        if gross := level(found, self.variables):
            return apply("log", gross)
        return found.value if found.in_levels and not in_logs else None

    def port_value(self, port: Tag, found: Entry) -> Expression:
        """What takes the place of the name that `port` is about."""
        value: Expression | None
        if port.in_levels and (name := self._same_level(port, found)):
            return Name(name)
        if not port.in_levels:
            value = deviation(found, self.variables)
        elif (gross := level(found, self.variables)) is not None:
            value = apply("log", gross)
        elif not is_gross(port):
            value = found.value if found.in_levels else for_levels(found, self.variables, self.flat)
        elif (rest := self.resting_level(port)) is None:
            raise no_level(port.quantity)
        else:
            moved = apply("exp", for_levels(found, self.variables, self.flat))
            value = apply("log", product([rest, moved]))
        if (value := solved_for(port_name(port) or "", port.value, value)) is None:
            raise not_invertible(port)
        return settle_dates(simplified(value, self.moving), self.moving)

    def _same_level(self, port: Tag, found: Entry) -> str | None:
        """The variable that has a level, and measures the quantity just as `port` does."""
        name = sole_name(found.value)
        if name not in self.variables or name in self.flat:
            return None
        is_level = found.in_levels or (found.value == Name(name) and not self.variables[name].log)
        as_port = substitute(port.value, {port_name(port) or "": Name(name)})
        return name if is_level and as_port == found.value else None

    def resting_level(self, port: Tag) -> Expression | None:
        formula = entry(port.quantity).level
        if found := self.written(formula, {}) if formula else None:
            return found
        moves = port.fallback and not self.moving.isdisjoint(names_in(port.fallback))
        return apply(STEADY_STATE, port.fallback) if port.fallback and moves else port.fallback

    def fill(self, port: Tag, seen: tuple[str, ...] = ()) -> tuple[Expression, str] | None:
        """The value of an open port, and the reason for it."""
        if port.quantity != UNSHARED and (found := self.find_for(port, seen)):
            return self.port_value(port, found), found.why
        if port.fallback is None:
            return None
        return self._filled_in(port.fallback, (*seen, port.quantity)), LACKING

    def _filled_in(self, value: Expression, seen: tuple[str, ...]) -> Expression:
        ports = {name: self._open.get(name) for name in names_in(value) if is_open(name)}
        filled = {name: port and self.fill(port, seen) for name, port in ports.items()}
        values = {name: pair[0] for name, pair in filled.items() if pair}
        return settle_dates(substitute(value, values), self.moving) if values else value

    @cached_property
    def _all(self) -> tuple[Declaration, ...]:
        return (*self.leaving, *self.blocks)

    @cached_property
    def _open(self) -> dict[str, Tag]:
        return {name: tag for block in self._all for name, tag in open_tags(block).items()}

    @cached_property
    def _by_port(self) -> dict[str, set[str]]:
        by_port: dict[str, set[str]] = {}
        for quantity, tags in self.tags.items():
            for name in filter(None, (port_name(tag) for _, tag in tags)):
                by_port.setdefault(name, set()).add(quantity)
        return by_port


SERVES, LACKING, _BY_DEFINITION = "served by ", "the model has none", "by its definition, "


def _weight(tag: Tag, block: Declaration, adapted: Container[str]) -> Weight:
    if tag.rank != Rank.PORT:
        return Weight.STATED if tag.rank == Rank.STATED else Weight.ASIDE
    name = port_name(tag)
    if name in block.provides or name in block.innovations or name in block.parameters:
        return Weight.ADAPTED if name in adapted else Weight.PROVIDER
    return Weight.READER


def are_alike(quantity: str, others: Container[str]) -> bool:
    return quantity in others or entry(quantity).stand_in in others
