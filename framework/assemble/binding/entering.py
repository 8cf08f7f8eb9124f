"""Blocks enter a model: their names are fitted to it, by the quantities that they name."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress

from attrs import define, evolve, field, frozen

from ...declare.edits import map_records
from ...declare.quantities import free_name, hand_picked, is_tagged, sole_name, suffix_of
from ...declare.records import Binding, Declaration, Level, Plays, Record, Tag, open_name
from ...declare.renaming import rewritten
from ...expressions.printing import to_text
from ...expressions.tree import Name, names_in
from ...support import ModelError, raise_all, unique
from .arrivals import Arrival, Place, arriving
from .counting import (
    NEW_VARIABLE,
    identities,
    opening,
    orphans,
    providing,
    reading,
    surplus,
    wanting,
    with_definition,
    with_old_equation,
)
from .deviations import around, in_deviations, model_levels
from .glossary import Glossary
from .inputs import Reading
from .measures import is_gross, level
from .naming import Naming, following_formulas
from .replacement import in_names_of, in_old_levels, measured_as

Incoming = Sequence[tuple[Declaration, Declaration | None]]  # each with the block that it replaces


@frozen
class Entered:
    """`blocks` are in the order in which they came. `extra` ones define what links them."""

    blocks: tuple[Declaration, ...]
    extra: tuple[Declaration, ...] = ()
    remarks: tuple[str, ...] = ()


def enter(
    staying: Sequence[Declaration], incoming: Incoming, leaving: Sequence[Declaration] = ()
) -> Entered:
    """`leaving` are all the blocks that go, whether replaced or not."""
    everything = Glossary((*staying, *leaving, *(new for new, _ in incoming)))
    in_model = Glossary((*staying, *leaving)).names
    arrivals = [
        arriving(in_names_of(new, old, in_model) if old else new, old, everything)
        for new, old in incoming
    ]
    recounting, as_written = (
        _Entering(tuple(staying), tuple(leaving), [*arrivals], recounts)
        for recounts in (True, False)
    )
    try:
        entered = recounting.run()
    except ModelError as error:
        if recounting.has_recounted and "quantity" not in error.values:
            return as_written.run()
        with suppress(ModelError):
            if (
                recounting.has_recounted
                and not recounting.has_opened
                and is_whole(staying, entered := as_written.run())
            ):
                return entered
        raise
    # If the counts still differ, the mistake is best told of the blocks as they were written.
    return (
        entered if not recounting.has_recounted or is_whole(staying, entered) else as_written.run()
    )


def is_whole(staying: Sequence[Declaration], entered: Entered) -> bool:
    blocks = [*staying, *entered.blocks, *entered.extra]
    names = [name for block in blocks for name in block.provides]
    return len(set(names)) == len(names) and not surplus(blocks)


@define
class _Entering:
    staying: tuple[Declaration, ...]
    leaving: tuple[Declaration, ...]
    arrivals: list[Arrival]
    recounts: bool
    has_recounted: bool = False
    has_opened: bool = False
    remarks: list[str] = field(factory=list)

    def run(self) -> Entered:
        self._name()
        if not self.staying:
            self.arrivals = following_formulas(self.arrivals, self._glossary())
        if self.recounts:
            for number in (n for n in self._order() if self.arrivals[n].block.roles):
                before, model = self.arrivals[number], self._glossary(but=number)
                is_spare = not self.staying and surplus([before.block]) < 0
                self.arrivals[number] = opening(before, model, is_spare)
                self.has_opened |= self.arrivals[number] is not before
            self.has_recounted |= self.has_opened
        levels = self._linearise()
        reading = Reading(self._glossary(), self._chosen, self.remarks)
        problems = []
        for number in self._order():
            try:
                block = reading.bound(self.arrivals[number])
                self._put(number, around(block, levels.get(number, ()), self.remarks))
            except ModelError as error:
                problems.append(error)
        raise_all(problems)
        extra = list(reading.defined.values())
        if self.recounts:
            extra += self._recount(extra)
        taken = {block.name for block in (*self.staying, *self._blocks)}
        extra = [evolve(block, name=free_name(block.name, taken)) for block in extra]
        return Entered(self._blocks, tuple(extra), unique(self.remarks))

    @property
    def _blocks(self) -> tuple[Declaration, ...]:
        return tuple(arrival.block for arrival in self.arrivals)

    @property
    def _chosen(self) -> set[str]:
        """The variables that the user renamed, for other arriving blocks to read by that name."""
        blocks = (a.block for a in self.arrivals if not a.old and not suffix_of(a.block))
        return {name for block in blocks for name in hand_picked(block) if name in block.provides}

    def _put(self, number: int, block: Declaration) -> None:
        self.arrivals[number] = self.arrivals[number].becomes(block)

    def _order(self) -> list[int]:
        """By name, and the blocks with a role last: they are the ones to give way."""
        keys = [(bool(a.block.roles), a.block.name, a.block.provides) for a in self.arrivals]
        return sorted(range(len(keys)), key=keys.__getitem__)

    def _glossary(self, but: int = -1) -> Glossary:
        """An input that is still in its block's own spelling says nothing of the model."""
        blocks = (_silent(a) for number, a in enumerate(self.arrivals) if number != but)
        return Glossary((*self.staying, *blocks), self.leaving)

    def _name(self) -> None:
        order, placed = self._order(), list(self.staying)
        fixed = {name for arrival in self.arrivals for name in arrival.pinned}
        for place, number in enumerate(order):
            arrival = self.arrivals[number]
            if arrival.has_tags:
                host = Glossary(tuple(placed), self.leaving)
                if self._takes_over_deviations(arrival, host):
                    arrival = in_deviations(arrival, host)
                waiting = [self.arrivals[later] for later in order[place + 1 :]]
                arrival = Naming(
                    Place(arrival, host, waiting, fixed, self.remarks), self.recounts
                ).named()
                if self.recounts and not _shares_role(arrival, placed):
                    before, provided = arrival, {n for block in placed for n in block.provides}
                    arrival = reading(arrival, provided)
                    self.has_recounted |= arrival is not before
            if arrival.old:
                arrival = arrival.becomes(measured_as(arrival.block, arrival.old, self.staying))
            self.arrivals[number] = arrival
            placed.append(_silent(arrival))

    def _takes_over_deviations(self, arrival: Arrival, host: Glossary) -> bool:
        for name, port in arrival.ports.items():
            if is_gross(port) and name in arrival.block.provides and name not in arrival.pinned:
                rivals = [arrival.before(port.quantity, host), *host.rivals(port.quantity)]
                found = next(filter(None, rivals), None)
                is_variable = found and sole_name(found.value)
                if found and is_variable and level(found, host.variables) is None:
                    return True
        return False

    def _linearise(self) -> dict[int, list[Level]]:
        """A block in levels that reads a mere deviation is linearised, and so are its readers.

        Its other inputs may have levels, which are returned.
        """
        levels: dict[int, list[Level]] = {}
        while True:
            model = self._glossary()
            numbers = [n for n in self._order() if _reads_deviations(self.arrivals[n], model)]
            changed = {n: in_deviations(self.arrivals[n], model) for n in numbers}
            if all(arrival.block == self.arrivals[n].block for n, arrival in changed.items()):
                return levels
            host = Glossary(self.staying, self.leaving)
            for number, arrival in changed.items():
                found = model_levels(self.arrivals[number], Reading(model, self._chosen, []))
                levels.setdefault(number, [*found])
                block = in_old_levels(arrival, host)
                block = measured_as(block, arrival.old) if arrival.old else block
                self.arrivals[number] = arrival.becomes(block)

    def _recount(self, extra: Sequence[Declaration]) -> list[Declaration]:
        def blocks() -> tuple[Declaration, ...]:
            return (*self.staying, *self._blocks, *extra)

        adopted: dict[int, list[str]] = {}
        for number in self._order():
            arrival = self.arrivals[number]
            lost = orphans(arrival.old, blocks()) if arrival.old and arrival.has_tags else []
            for variable in lost:
                self._put(number, providing(self.arrivals[number].block, variable))
            notes = arrival.block.every(Binding)
            adopted[number] = [v.name for v in lost]
            adopted[number] += [to_text(n.value) for n in notes if n.why == NEW_VARIABLE]
            self.has_recounted |= bool(lost)
        for number, names in adopted.items():
            for name in names:
                if surplus(blocks()) > 0:
                    self._close(number, name, Glossary(blocks()))
        if (missing := surplus(blocks())) <= 0 or not self.has_recounted:
            return []
        before = Glossary((*self.staying, *self.leaving))
        found = list(identities(Glossary(blocks()), before))
        if len(found) != missing:
            raise_all(wanting(self._blocks, Glossary(blocks())))
        return found if len(found) == missing else []

    def _close(self, number: int, name: str, model: Glossary) -> None:
        arrival, block = self.arrivals[number], None
        is_for_a_port = all(is_tagged(other) for other in self.staying if name in other.used)
        if is_for_a_port and arrival.old and {*arrival.old.provides} & arrival.block.used:
            block = with_old_equation(arrival.block, arrival.old, name, model)
        if block := block or with_definition(arrival, name, Glossary(model.blocks, self.leaving)):
            self._put(number, block)


def _silent(arrival: Arrival) -> Declaration:
    ports = {name: tag for name, tag in arrival.inputs.items() if name not in arrival.pinned}
    unbound = {name: Name(open_name(name, tag.quantity)) for name, tag in ports.items()}

    def change(record: Record, _: Declaration) -> list[Record]:
        return [rewritten(record, unbound) if isinstance(record, Tag) else record]

    return map_records(arrival.block, change) if unbound else arrival.block


def _shares_role(arrival: Arrival, placed: Iterable[Declaration]) -> bool:
    """Two blocks in one role that provide the same variable are a mistake."""
    roles, provided = {*arrival.block.roles}, {*arrival.block.provides}
    parts = (
        part for block in placed for _, part in block.walk() if not part.parts or part.own(Plays)
    )
    return any(roles & {*part.roles} and provided & {*part.provides} for part in parts)


def _reads_deviations(arrival: Arrival, model: Glossary) -> bool:
    for name, port in arrival.inputs.items():
        if not is_gross(port) or name in hand_picked(arrival.block):
            continue
        try:
            found, _ = Reading(model, (), []).target(arrival, name)
        except ModelError:
            continue
        if found is None and _has_no_level(arrival, name):
            return True
        if found and found.looks_ahead and found != arrival.before(port.quantity, model):
            return True  # it will be read through a new variable, which is a deviation
        if (
            found
            and names_in(found.value)
            and (level(found, model.variables) is None or (sole_name(found.value) in model.flat))
        ):
            return True
    return False


def _has_no_level(arrival: Arrival, name: str) -> bool:
    """The block needs the steady state of an input that only its own variables would give."""
    fallback, block = arrival.inputs[name].fallback, arrival.block
    needs_level = any(each.value == Name(name) for each in block.every(Level))
    return (
        needs_level
        and fallback is not None
        and not {*block.provides}.isdisjoint(names_in(fallback))
    )
