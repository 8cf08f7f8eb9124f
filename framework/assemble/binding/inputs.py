"""Which of the model's variables an arriving block reads."""

from __future__ import annotations

from collections.abc import Container, Iterable
from functools import partial

from attrs import define, evolve, field

from ...declare.edits import map_records
from ...declare.quantities import (
    Tagging,
    entry,
    free_name,
    hand_picked,
    port_name,
    respelt,
    sole_name,
    unit_scale,
)
from ...declare.records import (
    Binding,
    Declaration,
    Equation,
    Input,
    Record,
    Tag,
    Variable,
    meaning_of,
    open_name,
)
from ...declare.renaming import Substitution
from ...expressions.printing import to_text
from ...expressions.tree import ZERO, Expression, Name, Number, apply, constant, product
from ...support import ModelError, raise_all
from .arrivals import Arrival
from .closing import bound, reads_past
from .glossary import LACKING, SERVES, Glossary, Weight, are_alike
from .measures import Entry, deviation, is_gross
from .refusals import astray, lacking, other_unit


@define
class Reading:
    """`model` has every block in its final names, but for the inputs of those that arrive."""

    model: Glossary
    chosen: Container[str]  # what the user has called the variables of the arriving blocks
    remarks: list[str]
    defined: dict[str, Declaration] = field(factory=dict)  # new blocks, by their quantity

    def target(self, arrival: Arrival, name: str) -> tuple[Entry | None, bool]:
        """The model's spelling of an input, and whether the input is to keep to it for good."""
        port, model = arrival.inputs[name], self.model
        quantity = port.quantity
        if found := arrival.before(quantity, model):
            is_general = not self._is_variable(found) and self._is_glossarys(quantity, found)
            return (model.find(quantity), False) if is_general else (found, True)
        said = model.quantities_of(name)
        if quantity in said:
            tags = [tag for _, tag in sorted(model.tags[quantity], key=lambda pair: -pair[0])]
            if model.weight(quantity) != Weight.STATED or port_name(tags[0]) == name:
                return next(model.entry_of(t) for t in tags if port_name(t) == name), True
        is_named_for_it = name in self.chosen and name in model.variables
        if is_named_for_it or (
            name in model.variables and not said and self._goes_by_name(arrival, name)
        ):
            return Entry(port.value, port.in_levels, _BY_NAME), True
        if (
            are_alike(quantity, said)
            and model.weight(quantity) is None
            and len(model.rivals(other := entry(quantity).stand_in)) > 1
        ):
            tag = next(tag for _, tag in model.tags[other] if port_name(tag) == name)
            return evolve(model.entry_of(tag), why=f"{SERVES}`{other}`"), True
        found = model.find_for(port)
        return found, found is not None and (self._is_variable(found) or found.looks_ahead)

    def bound(self, arrival: Arrival) -> Declaration:
        block = arrival.block
        values: dict[str, Expression] = {}
        opened, borrowed, notes, problems = {}, set(), [], []
        for name, port in arrival.inputs.items():
            if name in arrival.pinned and not self._is_astray(arrival, name):
                continue
            try:
                found, for_good = self.target(arrival, name)
                if found is None and port.fallback is None:
                    raise lacking(port.quantity, block.name, name)
                if found is None or not for_good:
                    opened[name] = open_name(name, port.quantity)
                    if found is None and port.warning:
                        self.remarks.append(
                            f"This model has no {entry(port.quantity).meaning} for block "
                            f"`{block.name}`. {port.warning}"
                        )
                    if found is None and constant(port.fallback or Name("")) is not None:
                        notes.append(Binding(name, port.quantity, port.fallback or ZERO, LACKING))
                    continue
                is_old = found == arrival.before(port.quantity, self.model)
                if found.looks_ahead and (not is_old or reads_past(block, name)):
                    found = evolve(self._as_variable(name, port.quantity, found), why=found.why)
                value = Name(name) if found.why == _BY_NAME else self.model.port_value(port, found)
            except ModelError as error:
                problems.append(error.about(blocks=[block.name]))
                continue
            if found.why != _BY_NAME:
                values[name] = value
            is_other = found.why == _BY_NAME and self.model.quantities_of(name)
            if found.why.startswith(SERVES) or is_other:
                borrowed.add(port)
            if value != Name(name) or found.why.startswith(SERVES):
                notes.append(Binding(name, port.quantity, value, found.why))
            if name in arrival.pinned:
                self.remarks.append(astray(block, name, port, value))
        raise_all(problems)
        values |= self._conversions(arrival, {*values, *opened}, notes)
        if borrowed:
            block = map_records(block, partial(_borrowed, borrowed))
        return bound(respelt(block, opened), values, notes)

    def _is_variable(self, found: Entry) -> bool:
        return sole_name(found.value) in self.model.variables

    def _is_glossarys(self, quantity: str, found: Entry) -> bool:
        rivals = self.model.rivals(quantity) if self.model.weight(quantity) else []
        is_same = len(rivals) == 1 == len(self.model.distinct([found, *rivals]))
        return is_same and not found.looks_ahead

    def _goes_by_name(self, arrival: Arrival, name: str) -> bool:
        """A variable of the same name that has no tag is the one, unless the model knows better."""
        quantity = arrival.inputs[name].quantity
        holder = self.model.provider(name)
        try:
            found = self.model.find(quantity)
        except ModelError:
            found = None
        if holder is not None and self.model.knows(holder):
            theirs = meaning_of(name, self.model.variables[name])
            return any(r.name == name and r.meaning == theirs for r in arrival.block.every(Input))
        edits = (edit for _, part in arrival.block.walk() for edit in part.edits)
        if found and any(isinstance(edit, Tagging) and name in edit.names for edit in edits):
            return False
        if found and not found.why and self.model.weight(quantity) == Weight.PROVIDER:
            self.remarks.append(
                f"Block `{arrival.block.name}` reads `{name}` by its name, though the model's "
                f"{entry(quantity).meaning} is `{to_text(found.value)}`."
            )
        return True

    def _is_astray(self, arrival: Arrival, name: str) -> bool:
        """The user renamed it to something that the model does not have."""
        suffixes = tuple(
            f"_{edit.suffix}"
            for _, part in arrival.block.walk()
            for edit in part.edits
            if isinstance(edit, Substitution) and edit.suffix
        )
        is_declared = any(record.name == name for record in arrival.block.every(Input))
        if name in self.model.names or name.endswith(suffixes) or not is_declared:
            return False
        try:
            return self.target(arrival, name)[1]
        except ModelError:
            return False

    def _as_variable(self, name: str, quantity: str, found: Entry) -> Entry:
        """An expectation becomes a variable, as its lag is not the lag of what is expected."""
        if quantity not in self.defined:
            taken = {*self.model.names, *(n for b in self.defined.values() for n in b.provides)}
            value = deviation(found, self.model.variables)
            self.defined[quantity] = defining(quantity, free_name(name, taken, quantity), value)
        return Entry(Name(self.defined[quantity].provides[0]))

    def _conversions(
        self, arrival: Arrival, done: Container[str], notes: list[Binding]
    ) -> dict[str, Expression]:
        """An input that wires by name still has its stated unit converted."""
        values: dict[str, Expression] = {}
        chosen = hand_picked(arrival.block)
        for _, part in arrival.block.walk():
            for record in part.own(Input):
                name, port = record.name, arrival.ports.get(record.name)
                variable = self.model.variables.get(name)
                is_stated = port or (name in chosen and record.unit not in ("", "%"))
                if variable and is_stated and name not in done and name in arrival.block.reads:
                    value = self._converted(part, record, port, variable)
                    if value != Name(name) and name not in values:
                        values[name] = value
                        notes.append(
                            Binding(name, port.quantity if port else "", value, "in its unit")
                        )
        return values

    def _converted(
        self, block: Declaration, record: Input, port: Tag | None, variable: Variable
    ) -> Expression:
        tags = self.model.tags.get(port.quantity, ()) if port else ()
        firm = [t for w, t in tags if w > Weight.ASIDE and port_name(t) == record.name]
        if port and firm and block.linear:
            return self.model.port_value(port, self.model.entry_of(firm[0]))
        mine, theirs = unit_scale(record.unit), unit_scale(variable.unit)
        if mine and theirs is None and variable.unit and record.unit != "%":
            raise other_unit(block.name, record, variable)
        if not mine or not theirs or mine == theirs:
            return Name(record.name)
        if not block.linear and port and is_gross(port):
            raise other_unit(block.name, record, variable)
        return rescaled(record.name, mine, theirs)


_BY_NAME = "by its name"


def rescaled(name: str, top: float, bottom: float) -> Expression:
    factor = Number(top / bottom) if top > bottom else apply("inv", Number(bottom / top))
    return product([factor, Name(name)] if top > bottom else [Name(name), factor])


def _borrowed(ports: Container[Tag], record: Record, _: Declaration) -> list[Record]:
    return [
        evolve(record, is_borrowed=True) if isinstance(record, Tag) and record in ports else record
    ]


def defining(quantity: str, name: str, value: Expression) -> Declaration:
    """A block whose one variable is a quantity that the model had only as an expression."""
    records: tuple[Record, ...] = (
        Variable(name, entry(quantity).meaning, entry(quantity).unit),
        Equation("definition", Name(name), value),
        Tag(quantity, Name(name)),
    )
    return Declaration(quantity, records, linear=True)


def is_definition(block: Declaration, others: Iterable[Declaration]) -> bool:
    """Whether `defining` made it, for a quantity that one of `others` has a variable for."""
    labels = [equation.label for equation in block.own(Equation)]
    return labels == ["definition"] and any(
        tag.quantity == block.name and port_name(tag) in other.provides
        for other in others
        for tag in other.every(Tag)
    )
