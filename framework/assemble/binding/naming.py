"""What an arriving block's own variables, innovations and parameters are to be called.

One that the model already has, by its quantity, takes the model's name. One that only shares its
spelling with something else is renamed.
"""

from __future__ import annotations

from collections.abc import Container, Mapping, Sequence
from functools import partial

from attrs import define, evolve, field

from ...declare.edits import map_records, set_meanings
from ...declare.quantities import entry, free_name, port_name, respelt, sole_name, suffix_of
from ...declare.records import (
    Author,
    Binding,
    Declaration,
    Derived,
    Innovation,
    Input,
    Own,
    Parameter,
    Record,
    Tag,
    Variable,
    declared_by,
    is_open,
    meaning_of,
    std_parameter,
)
from ...declare.renaming import Substitution, own_names
from ...expressions.tree import Expression, Name, constant, names_in
from ...support import unique
from .arrivals import Arrival, Place
from .clashes import clashes, misleads, readers_name
from .closing import bound
from .counterparts import is_leaving, of_innovation, of_parameter, of_variable, old_size
from .glossary import Glossary, Weight
from .refusals import astray


@define
class Naming:
    """Collects the changes to one block. For `merges`, see `counterparts.of_variable`."""

    place: Place
    merges: bool
    _renamed: dict[str, str] = field(factory=dict)
    _values: dict[str, Expression] = field(factory=dict)
    _formulas: dict[str, Expression] = field(factory=dict)
    _sizes: dict[str, float] = field(factory=dict)
    _meanings: dict[str, str] = field(factory=dict)
    _notes: list[Binding] = field(factory=list)

    def named(self) -> Arrival:
        arrival = self.place.arrival
        sizes = {std_parameter(name) for name in arrival.block.innovations}
        own = {
            name: record
            for record in arrival.block.every_record()
            if isinstance(record, Own)
            for name in declared_by(record)
            if not is_open(name) and name not in sizes
        }
        placed = {name for name, record in own.items() if self._takes_place(name, record)}
        private = {name: own[name] for name in own if name not in placed | arrival.pinned}
        if arrival.old:
            self._follow(arrival.old, private)
        self._avoid_clashes(private, placed)
        return self._applied() if self._notes or self._renamed or self._sizes else arrival

    def _takes_place(self, name: str, record: Own) -> bool:
        arrival, host = self.place.arrival, self.place.host
        port, is_pinned = arrival.ports.get(name), name in arrival.pinned
        if port is None or (is_pinned and not self._is_astray(name, record, port)):
            return False
        if isinstance(record, Variable):
            found = of_variable(self.place, name, port, self.merges)
        elif isinstance(record, Innovation):
            found = of_innovation(self.place, port)
        else:
            found = of_parameter(self.place, name, record, port)
        if found is None:
            return False
        value = host.port_value(port, found)
        is_name = isinstance(value, Name) and not value.shift
        if isinstance(record, Innovation) and not is_name and is_leaving(value, host):
            # The old innovation had another unit or sign. The new one takes only its size.
            if (size := old_size(value, host)) is not None:
                self._sizes[std_parameter(name)] = size
            return False
        if isinstance(record, Innovation) and sole_name(value) in self._renamed.values():
            return False
        is_process = isinstance(record, Innovation) and sole_name(value) in host.variables
        if isinstance(value, Name) and is_name and not is_process:
            self._renamed[name] = value.name
        else:
            (self._formulas if isinstance(record, Parameter) else self._values)[name] = value
        if value != Name(name):
            self._notes.append(Binding(name, port.quantity, value, found.why))
            if is_pinned:
                self.place.remarks.append(astray(arrival.block, name, port, value))
        return True

    def _is_astray(self, name: str, record: Own, port: Tag) -> bool:
        """The user called it something that the model does not know, and the old one is needed."""
        arrival, host = self.place.arrival, self.place.host
        if not isinstance(record, Variable) or not arrival.old or name in host.names | host.read:
            return False
        found = self.place.before(port.quantity)
        supplied = {n for other in (arrival, *self.place.waiting) for n in other.block.provides}
        names = set(names_in(found.value)) if found else set()
        return bool(names) and names <= ({*arrival.old.provides} & host.read) - supplied

    def _follow(self, old: Declaration, private: Mapping[str, Own]) -> None:
        """What has no tag goes by the old block's name for the same meaning, or by its suffix."""
        arrival, suffix = self.place.arrival, suffix_of(old)
        placed = {*arrival.ports, *arrival.pinned}
        inputs = (r for r in arrival.block.every(Input) if not is_open(r.name))
        records: dict[str, Own | Input] = {r.name: r for r in inputs if r.name not in placed}
        for name, record in {**records, **private}.items():
            same = unique(
                other
                for each in old.every(type(record))
                for other in declared_by(each)
                if meaning_of(other, each) == meaning_of(name, record) != ""
            )
            sectoral = [n for n, new in self._renamed.items() if new.endswith(f"_{suffix}")]
            is_apart = suffix and any(self._would_overwrite(other, record) for other in same)
            if len(same) == 1 and same[0] not in self._renamed.values() and not is_apart:
                self._renamed[name] = same[0]
            elif suffix and name in own_names(arrival.block, own=sectoral):
                self._renamed[name] = f"{name}_{suffix}"

    def _would_overwrite(self, name: str, record: Own | Input) -> bool:
        """The user gave this copy its own value, where the old one shared `name` with others."""
        if not (isinstance(record, Parameter) and record.own and record.is_set):
            return False
        shared = (r for block in self.place.host.blocks for r in block.every(Parameter))
        return any(other.name == name and other.value != record.value for other in shared)

    def _avoid_clashes(self, private: Mapping[str, Own], placed: Container[str]) -> None:
        place, arrival = self.place, self.place.arrival
        claimed = {new for name, new in self._renamed.items() if name in placed}
        claimed |= {*names_in(*self._values.values(), *self._formulas.values())}
        claimed |= {std_parameter(name) for name in claimed & place.host.innovations}
        taken = {name for block in (arrival.block, *place.others) for name in block.names}
        taken |= place.host.names | claimed
        for name, record in {
            **dict.fromkeys([*arrival.inputs, *self._formulas]),
            **private,
        }.items():
            wanted, port = self._renamed.get(name, name), arrival.ports.get(name)
            is_variable = isinstance(record, Variable)
            if not (
                wanted in claimed
                or (name in self._formulas and wanted in place.host.names)
                or (record and clashes(place, name, wanted, record))
                or (is_variable and misleads(place, name))
            ):
                continue
            if port and is_variable and (new := readers_name(place, port)):
                self._meanings[name] = entry(port.quantity).meaning
            else:
                new = free_name(wanted, taken, arrival.block.name)
            self._renamed[name] = new
            taken.add(new)
            if record:
                why = f"`{wanted}` is something else in this model"
                self._notes.append(Binding(name, port.quantity if port else "", Name(new), why))

    def _applied(self) -> Arrival:
        arrival = self.place.arrival
        # Whatever is to be replaced first gets out of the way of the names that come in.
        aside = {name: f"{name}__replaced" for name in self._values}
        block = respelt(set_meanings(arrival.block, self._meanings), aside)
        block = map_records(block, self._with_size)
        if names := sorted((old, Name(new)) for old, new in self._renamed.items() if old != new):
            block = Substitution(tuple(names), True, by=Author.BINDING).apply(block)
        processes = {
            aside[name]: entry(arrival.ports[name].quantity).process
            for name, value in self._values.items()
            if name in arrival.block.innovations and names_in(value)
        }
        block = map_records(block, partial(_retagged, processes))
        block = bound(block, {aside[name]: value for name, value in self._values.items()})
        formulas = {self._renamed.get(name, name): value for name, value in self._formulas.items()}
        block = map_records(block, partial(_derived, formulas))
        settled = {*names_in(*self._values.values(), *formulas.values())} - {*block.provides}
        return arrival.becomes(block.with_records(*self._notes), settled)

    def _with_size(self, record: Record, _: Declaration) -> list[Record]:
        if isinstance(record, Parameter) and record.is_default and record.name in self._sizes:
            return [evolve(record, value=self._sizes[record.name], is_default=False)]
        return [record]


def _retagged(processes: Mapping[str, str], record: Record, _: Declaration) -> list[Record]:
    if isinstance(record, Tag) and (process := processes.get(port_name(record) or "")):
        return [evolve(record, quantity=process)]
    return [record]


def _derived(formulas: Mapping[str, Expression], record: Record, _: Declaration) -> list[Record]:
    if isinstance(record, Parameter) and record.name in formulas:
        value = formulas[record.name]
        is_number = constant(value) is not None
        return [evolve(record, value=constant(value) if is_number else value, is_default=False)]
    return [record]


def following_formulas(arrivals: Sequence[Arrival], model: Glossary) -> list[Arrival]:
    """A parameter that every block leaves at its default follows what some block says it is."""
    records = [record for block in model.blocks for record in block.every_record()]
    chosen = {
        n
        for r in records
        if isinstance(r, Derived) or (isinstance(r, Parameter) and (r.is_set or r.own))
        for n in declared_by(r)
    }
    chosen |= {name for arrival in arrivals for name in arrival.pinned}
    chosen |= model.names - {name for arrival in arrivals for name in arrival.block.parameters}
    changed = []
    for arrival in arrivals:
        formulas, notes = {}, []
        for name, port in arrival.ports.items():
            said = unique(
                t.value for w, t in model.tags.get(port.quantity, ()) if w == Weight.ASIDE
            )
            if (
                name not in chosen
                and len(said) == 1
                and name not in (*names_in(*said), *model.moving)
            ):
                formulas[name] = said[0]
                notes.append(Binding(name, port.quantity, said[0]))
        block = (
            map_records(arrival.block, partial(_derived, formulas)) if formulas else arrival.block
        )
        changed.append(arrival.becomes(block.with_records(*notes)) if notes else arrival)
    return changed
