"""A block in levels, linearised for a model that is in deviations."""

from __future__ import annotations

import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress

import numpy as np
import symengine as se
from attrs import evolve, frozen

from ...declare.edits import definitions, set_parameters
from ...declare.linearising import OWN_LEVEL, Expansion, Terms, resting_ports
from ...declare.quantities import entry, open_tags, port_name
from ...declare.records import (
    Binding,
    ClosedForm,
    Declaration,
    Equation,
    Input,
    Level,
    Parameter,
    Rank,
    Record,
    Tag,
    Variable,
    symbol_of,
)
from ...expressions.derivatives import as_symbolic, as_tree
from ...expressions.printing import to_text
from ...expressions.rewriting import substitute
from ...expressions.symbolic import Symbolic
from ...expressions.tree import Expression, Name, apply, names_in
from ...support import Kind, ModelError, listing
from .arrivals import Arrival
from .glossary import Glossary
from .inputs import Reading
from .measures import is_gross, solved_for

_LEVEL = "__level"


def in_deviations(arrival: Arrival, model: Glossary) -> Arrival:
    """Around its own closed forms. It is refused if its coefficients need any other level."""
    both = Glossary((*model.blocks, arrival.block), model.leaving)

    def visit(block: Declaration) -> Declaration:
        if block.linear or not block.own(Equation):
            return evolve(block, parts=tuple(map(visit, block.parts)))
        block = _with_levels_of(model, block)
        return _ScaleFree(block, _point(block, both), _plain(block)).linearised()

    return arrival.becomes(visit(arrival.block))


def _with_levels_of(model: Glossary, block: Declaration) -> Declaration:
    """A `Level` that is at its default follows the parameters that give it in the model."""
    if not block.own(Level):
        return block
    before, ports = Glossary((*model.blocks, *model.leaving)), Arrival(block).ports
    unset = {record.name for record in block.own(Parameter) if not record.is_set}
    for level in block.own(Level):
        name, port = to_text(level.parameter), ports.get(to_text(level.value))
        formula = entry(port.quantity).level if port and name in unset else ""
        if not port or not formula or not (gross := before.written(formula, {})):
            continue
        value = solved_for(to_text(level.value), port.value, apply("log", gross))
        if value and {*block.names}.isdisjoint(names_in(value)):
            value = as_tree(as_symbolic(value))
            staying = Glossary(model.blocks).names
            sources = definitions(names_in(value), model.leaving, staying)
            block = set_parameters(block, {name: value}).with_records(*sources)
    return block


def model_levels(arrival: Arrival, reading: Reading) -> Iterator[Level]:
    """Its `Level`s that the model has a level for, in the model's names."""
    inputs = {**open_tags(arrival.block), **arrival.inputs}
    for level in arrival.block.every(Level):
        if (port := inputs.get(name := to_text(level.value))) is None:
            continue
        with suppress(ModelError):  # binding the input will report it
            is_bound = name in arrival.inputs
            found = reading.target(arrival, name)[0] if is_bound else reading.model.find_for(port)
            rest = found and reading.model.with_level(found, is_gross(port))
            if rest and (value := solved_for(name, port.value, rest)):
                yield Level(level.parameter, value)


def around(block: Declaration, levels: Iterable[Level], remarks: list[str]) -> Declaration:
    """A linearised block, tied to `levels` where no formula has taken their place."""
    numbers: dict[Expression, Parameter] = {
        Name(r.name): r for r in block.every(Parameter) if isinstance(r.value, float)
    }
    tied = {level.parameter: level for level in levels if level.parameter in numbers}
    for note in (note for note in block.every(Binding) if note.why == OWN_LEVEL):
        own, known = numbers.get(note.value), entry(note.quantity)
        if own and known.level and not own.is_set and note.value not in tied:
            remarks.append(
                f"This model does not give the steady state of the {known.meaning}, so block "
                f"`{block.name}` takes it to be `{own.name}` = {own.value:g}. Set that parameter."
            )
    return block.with_records(*tied.values())


def _plain(block: Declaration) -> set[str]:
    """The variables that are no positive levels, such as net rates."""
    tags = {port_name(tag): tag for tag in block.every(Tag) if tag.rank == Rank.PORT}
    unlogged = {v.name for v in block.every(Variable) if not v.log and v.name not in tags}
    return unlogged | {name for name, tag in tags.items() if name and not is_gross(tag)}


def _point(block: Declaration, model: Glossary) -> dict[str, Expression]:
    variables = [*block.provides, *(r.name for r in block.every(Input))]
    variables += [
        name for name in block.reads if name in model.variables or name in Arrival(block).ports
    ]
    forms = {form.name: form.value for form in block.every(ClosedForm)}
    point: dict[str, Expression] = {name: Name(name + _LEVEL) for name in variables}
    point |= resting_ports(block)
    own = Glossary((block,))
    for name, tag in Arrival(block).ports.items():
        formula = entry(tag.quantity).level
        if name in point and formula and (value := own.written(formula, {})):
            point[name] = value
    for _ in forms:  # one may rest on another
        point |= {name: substitute(value, point) for name, value in forms.items()}
    return point


@frozen(slots=False)
class _ScaleFree(Expansion):
    """Each side is divided by its own level, so that a common scale drops out."""

    def sides(self, left: Expression, right: Expression) -> tuple[Terms, Terms, list[Symbolic]]:
        first, second, levels = super().sides(left, right)
        is_net = any(term.name in self.plain for term in first)
        if not is_net and all(abs(_sample(each, 0)) > 1e-12 for each in levels):
            first, second = (
                {term: slope / at for term, slope in terms.items()}
                for terms, at in zip((first, second), levels, strict=True)
            )
        self._refuse_unknown_weights(first, second, f"{to_text(left)} = {to_text(right)}")
        return first, second, levels

    def conditions(self, equation: Equation, levels: Sequence[Symbolic]) -> list[Record]:
        return []

    def _refuse_unknown_weights(self, first: Terms, second: Terms, text: str) -> None:
        net = [first.get(term, 0) - second.get(term, 0) for term in {**first, **second}]
        one, other = (np.array([_sample(slope, draw) for slope in net]) for draw in (0, 1))
        if not np.allclose(np.outer(one, other), np.outer(other, one), rtol=1e-9, atol=1e-12):
            free = (name for x in net for name in names_in(as_tree(x)) if name.endswith(_LEVEL))
            names = sorted({symbol_of(name.removesuffix(_LEVEL)) for name in free})
            raise ModelError(
                f"block `{self.block.name}` is in levels, and this model is in deviations. The "
                f"weights of `{text}` depend on the steady state of {listing(names)}.",
                kind=Kind.LEVELS_OR_DEVIATIONS,
                hint="give the block its steady state, with `.linearised(...)`.",
                blocks=[self.block.name],
            )

    def number(self, value: Symbolic) -> Expression:
        value = se.sympify(value)
        levels = [symbol for symbol in value.free_symbols if _LEVEL in str(symbol)]
        at_one = value.subs(dict.fromkeys(levels, 1))  # any level serves, where it is defined
        is_defined = np.isfinite(_sample(at_one, 0)) and (
            at_one != 0 or abs(_sample(value, 0)) < 1e-12
        )
        return as_tree(at_one if is_defined else value.subs({s: _arbitrary(s, 0) for s in levels}))


def _sample(value: Symbolic, draw: int) -> complex:
    value = se.sympify(value)
    at_point = value.subs({symbol: _arbitrary(symbol, draw) for symbol in value.free_symbols})
    return complex("nan") if at_point in (se.zoo, se.nan) else complex(at_point.n())


def _arbitrary(symbol: Symbolic, draw: int) -> float:
    """Between 0.3 and 0.8. Only that of an unknown level differs between the draws."""
    seed = f"{symbol}{draw if _LEVEL in str(symbol) else ''}"
    return 0.3 + zlib.crc32(seed.encode()) / 2**33
