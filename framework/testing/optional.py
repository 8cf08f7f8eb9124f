"""The optional inputs and parameters of a block that is tested alone."""

from collections.abc import Container, Mapping
from functools import partial

from attrs import evolve

from ..declare.edits import definitions, map_records
from ..declare.quantities import open_tags, spelt_out
from ..declare.records import (
    STEADY_SUFFIX,
    Author,
    Declaration,
    Equation,
    Input,
    Invariant,
    Record,
    names_of,
    symbol_of,
)
from ..declare.renaming import Substitution
from ..expressions.tree import Expression, constant


def settled(block: Declaration, kept: Container[str]) -> tuple[Declaration, frozenset[str]]:
    """The block under its plain symbols, and its optional inputs, which must stay at rest.

    What no equation uses is taken at its fallback, unless it is `kept`: a subclass inherits the
    invariants about it, but need not have the term.
    """
    fallbacks = {name: tag.fallback for name, tag in open_tags(block).items() if tag.fallback}
    used = _used_by_equations(block)
    unused = {n: v for n, v in fallbacks.items() if n not in used and symbol_of(n) not in kept}
    block = map_records(block, partial(_at_fallbacks, fallbacks, unused))
    if unused:
        block = Substitution(tuple(sorted(unused.items())), by=Author.BINDING).apply(block)
    plain = spelt_out(block)
    inputs = zip(block.every(Input), plain.every(Input), strict=True)
    return plain, frozenset(new.name for old, new in inputs if _is_number(fallbacks.get(old.name)))


def _used_by_equations(block: Declaration) -> set[str]:
    direct = [name for equation in block.every(Equation) for name in names_of(equation)]
    used = {*direct, *(name for r in definitions(direct, [block]) for name in names_of(r))}
    return used | {name.removesuffix(STEADY_SUFFIX) for name in used}


def _at_fallbacks(
    fallbacks: Mapping[str, Expression],
    unused: Mapping[str, Expression],
    record: Record,
    part: Declaration,
) -> list[Record]:
    if isinstance(record, Input) and _is_number(fallback := fallbacks.get(record.name)):
        return [evolve(record, guess=fallback if part.linear else record.guess or fallback)]
    if isinstance(record, Invariant):  # a limiting case that the fallback meets already
        when = (setting for setting in record.when if unused.get(setting.name) != setting.value)
        return [evolve(record, when=tuple(when))]
    return [record]


def _is_number(value: Expression | None) -> bool:
    return value is not None and constant(value) is not None
