"""Quantities: economic meanings, each with one measure, by which blocks find each other.

The measure is the deviation from the steady state, as a fraction, for one period. For amounts and
gross rates it is the log deviation.
"""

from __future__ import annotations

import itertools
import re
from collections.abc import Container, Iterable, Mapping, Sequence
from functools import cache, partial

from attrs import evolve, field, frozen

from ..expressions.linearity import has_constant_term, nonlinear_part
from ..expressions.parser import check_name
from ..expressions.tree import (
    ONE,
    Expression,
    Name,
    Number,
    apply,
    constant,
    dated_names,
    names_in,
    product,
    total,
)
from ..support import Kind, ModelError, warn
from ..support.plugins import OURS, QUANTITIES, entries, for_model
from .edits import map_records
from .records import (
    STEADY_SUFFIX,
    Author,
    ClosedForm,
    Declaration,
    Edit,
    Equation,
    Input,
    Rank,
    Record,
    Tag,
    Variable,
    is_open,
    symbol_of,
)
from .renaming import Substitution, rewritten

# How many of each unit make a whole. `%` and `pp` are fractions that are only shown times 100.
_SCALES = {"%": 1, "pp": 1, "fraction": 1, "percent": 100, "per cent": 100, "basis point": 10_000}
_GOODS, _NET = "goods", re.compile(r"\bnet$")  # an amount in levels, and a rate such as 0.01
_YEARLY, _PERIODS_IN_YEAR = re.compile(r"\byear|annu|\bp\.a\b"), 4
IN_TWIN = "twin."
UNSHARED = "own"  # stands for the quantity of an optional parameter that has none


def _texts(definitions: str | Iterable[str]) -> tuple[str, ...]:
    return (definitions,) if isinstance(definitions, str) else tuple(definitions)


@frozen
class Quantity:
    """An economic meaning, such as the policy rate, by which blocks find each other's variables.

    A package registers a dict of them, by name, in the entry-point group
    ``macroblocks.quantities``.

    Attributes
    ----------
    meaning
        A short description, for captions and errors.
    unit
        The unit in which the quantity is shown.
    stand_in
        Another quantity to use in a model that has only that one.
    definition
        An expression in other quantities, for a model that does not have this one. Of several, the
        first one whose parts the model has is used. A definition that names the quantity itself is
        an equation for it.
    role
        A role whose block makes the quantity a variable, where the model treated it as constant.
    is_common
        Whether comparisons show it by default, and models list it even if no name is marked as it.
    rule_of
        A role. If no block plays that role, the equation of this quantity plays it.
    process
        For an innovation, the quantity that it drives in a model that has a process for it.
    level
        Its steady state as a gross rate, as an expression in quantities that are parameters.
    called
        For an innovation, what titles call a negative and a positive one, such as
        ``("rate cut", "rate rise")``.
    moves
        The quantity that must move that way on impact for a title to use those words.
    """

    meaning: str
    unit: str = "%"
    stand_in: str = field(default="", kw_only=True)
    definition: tuple[str, ...] = field(default=(), kw_only=True, converter=_texts)
    role: str = field(default="", kw_only=True)
    is_common: bool = field(default=False, kw_only=True)
    rule_of: str = field(default="", kw_only=True)
    process: str = field(default="", kw_only=True)
    level: str = field(default="", kw_only=True)
    called: tuple[str, str] | None = field(default=None, kw_only=True)
    moves: str = field(default="", kw_only=True)


@cache
def vocabulary() -> Mapping[str, Quantity]:
    """Ours stand, so that no plug-in changes what a quantity means."""
    known: dict[str, Quantity] = {}
    listed = entries(QUANTITIES)
    for name in sorted(listed, key=lambda name: not listed[name].value.startswith(f"{OURS}.")):
        try:
            known = {**for_model(QUANTITIES, name, Quantity), **known}
        except ModelError as error:
            warn(error)
    return known


def entry(quantity: str) -> Quantity:
    """A user's own quantity needs no entry."""
    name = quantity.removeprefix(IN_TWIN)
    return vocabulary().get(name) or Quantity(name.replace("_", " "))


def check_quantity(quantity: object) -> str:
    check_name(str(quantity).removeprefix(IN_TWIN), "a quantity")
    return str(quantity)


def unit_scale(unit: str) -> float | None:
    """400 for `percent a year`, and None for a unit that says nothing of its size."""
    text = unit.strip().lower()
    scale = next((scale for word, scale in _SCALES.items() if text.startswith(word)), None)
    return scale and float(scale * (_PERIODS_IN_YEAR if _YEARLY.search(text) else 1))


def port_tag(record: Variable | Input, tag: Tag, linear: bool) -> Tag:
    """The tag of a class's variable, with its unit and its form taken into account."""
    scale = 1 if record.unit == _GOODS else unit_scale(record.unit or "%")
    if scale is None:
        raise ModelError(
            f"`{record.name}` is `{tag.quantity}`, but its unit `{record.unit}` cannot be "
            "converted to a fraction for one period.",
            kind=Kind.CONFLICTING_UNITS,
            hint="use a unit such as `%`, `pp a quarter` or `percent a year`, or give the measure "
            "as an expression, with `with_quantities`.",
            variables=[record.name],
        )
    value = product([tag.value, apply("inv", Number(scale))])
    if not linear and _NET.search(record.unit):
        value = apply("log", total([ONE, value]))
    elif not linear and scale == 1 and _is_gross(record):
        value = apply("log", value)
    return evolve(tag, value=value, in_levels=not linear)


def _is_gross(record: Variable | Input) -> bool:
    """In levels an amount is positive. A rate is gross, unless its guess says that it is net."""
    if not record.unit.startswith(("pp", "% of", _GOODS)) or getattr(record, "log", False):
        return True
    guess = None if record.guess is None else constant(record.guess)
    return isinstance(record, Input) if guess is None else guess > 0.5


def is_in_own_units(record: Variable | Input) -> bool:
    """Whether its unit says that it is an amount or a net rate, and so no log deviation."""
    return record.unit == _GOODS or bool(_NET.search(record.unit))


def as_log_deviation(unit: str) -> str:
    """The unit of such a variable, once its block is linearised."""
    return "%" if unit == _GOODS else _NET.sub("", unit).rstrip(", ")


def port_name(tag: Tag) -> str | None:
    return sole_name(tag.value)


def sole_name(value: Expression) -> str | None:
    """The name that `value` is about, if it is only that, its log, or a multiple of it."""
    terms = dated_names(value)
    levels = {term.name + STEADY_SUFFIX for term in terms}
    names = [term for term in terms if term.name not in levels]
    return names[0].name if len(names) == 1 and not names[0].shift else None


def open_tags(block: Declaration) -> dict[str, Tag]:
    named = ((port_name(tag), tag) for tag in block.every(Tag) if tag.rank == Rank.PORT)
    by_fallback = sorted(named, key=lambda pair: pair[1].fallback is not None)
    return {name: tag for name, tag in by_fallback if name and is_open(name)}


def respelt(block: Declaration, names: Mapping[str, str]) -> Declaration:
    """Renamed, but by no edit that another block would repeat."""
    replacements = {old: Name(new) for old, new in names.items()}
    return map_records(block, lambda r, _: [rewritten(r, replacements)]) if names else block


def spelt_out(block: Declaration, symbols: Container[str] | None = None) -> Declaration:
    """With its open ports, or those among `symbols`, as ordinary ones under their own symbols."""
    names: dict[str, str] = {}
    for name in block.names:
        if is_open(name) and (symbols is None or symbol_of(name) in symbols):
            names[name] = free_name(symbol_of(name), {*block.names, *names.values()})
    unshared = {Name(name) for name in names.values()}
    return map_records(
        respelt(block, names),
        lambda r, _: (
            [] if isinstance(r, Tag) and r.quantity == UNSHARED and r.value in unshared else [r]
        ),
    )


def free_name(wanted: str, taken: Container[str], suffix: str = "") -> str:
    stem = f"{wanted}_{re.sub(r'[ .-]', '_', suffix)}" if suffix else wanted
    numbered = (f"{stem}_{number}" for number in itertools.count(2))
    return next(name for name in itertools.chain([wanted, stem], numbered) if name not in taken)


def hand_picked(block: Declaration) -> set[str]:
    """The names in a block that the user put there, by renaming or substitution."""
    picked: set[str] = set()
    for _, part in block.walk():
        own: set[str] = set()
        for edit in part.edits:
            if isinstance(edit, Extraction):
                own = set()
            elif isinstance(edit, Inheritance):
                own |= set(edit.names)
            elif isinstance(edit, Tagging):
                own -= set(edit.names)
            elif isinstance(edit, Substitution):
                moved = [
                    pair for pair in edit.replacements if edit.by == Author.USER or pair[0] in own
                ]
                own -= {old for old, _ in edit.replacements}
                own |= {
                    name
                    for old, new in moved
                    if not edit.suffix or new != Name(old)
                    for name in names_in(new)
                }
        picked |= own
    return picked


@frozen
class Extraction:
    """Marks a block that was taken out of a model, whose names it has. `known` is what the model
    said of the variables that the block reads."""

    known: tuple[Tag, ...] = field(default=(), eq=False)

    def repeat(self, declaration: Declaration) -> Declaration:
        return declaration


@frozen
class Tagging:
    """Marks that `names` were given their quantities after any renaming."""

    names: tuple[str, ...]

    def repeat(self, declaration: Declaration) -> Declaration:
        return declaration


@frozen
class Inheritance:
    """Marks the `names` and the `suffix` that the user gave to the block that this one replaced."""

    names: tuple[str, ...]
    suffix: str

    def repeat(self, declaration: Declaration) -> Declaration:
        return declaration


def suffix_of(block: Declaration) -> str:
    """Which copy it is, such as `T` for a sector."""
    edits = (edit for edit in block.edits if isinstance(edit, Substitution | Inheritance))
    return "_".join(edit.suffix for edit in edits if edit.suffix)


def marked(block: Declaration, edit: Edit) -> Declaration:
    parts = tuple(marked(part, edit) for part in block.parts)
    return evolve(block, parts=parts, edits=(*block.edits, edit))


def with_tags(block: Declaration, values: Mapping[str, Expression | None]) -> Declaration:
    """Each takes the place of the tags that its quantity or its variable had. None only removes."""
    block = _said_to_be_linear(block, names_in(*filter(None, values.values())))
    for quantity, value in values.items():
        port = value and sole_name(value)
        old = [
            tag
            for tag in block.every(Tag)
            if (tag.quantity == quantity and not is_open(port_name(tag) or ""))
            or (port and port_name(tag) == port and tag.quantity not in values)
        ]
        block = map_records(block, partial(_unless, old))
        if value is not None:
            fallback = next((tag.fallback for tag in old if port_name(tag) == port), None)
            rank = Rank.PORT if port else Rank.ASIDE
            block = _placed(block, Tag(check_quantity(quantity), value, False, fallback, rank))
    ports = (sole_name(value) for value in values.values() if value is not None)
    return marked(block, Tagging(tuple(filter(None, ports))))


def _unless(unwanted: Sequence[Record], record: Record, _: Declaration) -> list[Record]:
    return [] if record in unwanted else [record]


def _placed(block: Declaration, tag: Tag) -> Declaration:
    """In the part that has its names, so that it leaves with that part."""
    names = set(names_in(tag.value))
    fitting = [part for part in block.parts if names <= set(part.names)]
    fitting.sort(key=lambda part: names.isdisjoint({*part.provides, *part.innovations}))
    if names and fitting and not names <= set(evolve(block, parts=()).provides):
        parts = (_placed(part, tag) if part is fitting[0] else part for part in block.parts)
        return evolve(block, parts=tuple(parts))
    return block.with_records(tag_in(block, tag))


def tag_in(block: Declaration, tag: Tag) -> Tag:
    """In a block in levels, a bare name is a positive level or a gross rate, unless a share."""
    variables = {*block.provides, *block.reads}
    if block.linear or variables.isdisjoint(names_in(tag.value)):
        return tag
    is_gross = isinstance(tag.value, Name) and not (block.linear is None and _is_linear(block, ()))
    is_gross = is_gross and not entry(tag.quantity).unit.startswith("% of")
    return evolve(tag, value=apply("log", tag.value) if is_gross else tag.value, in_levels=True)


def _is_linear(block: Declaration, variables: Iterable[str]) -> bool:
    sides = [side for e in block.own(Equation) for side in (e.left, e.right)]
    dated = [name.name for name in dated_names(*sides) if name.shift]
    moving = {*block.provides, *block.innovations, *dated, *variables} - set(block.parameters)
    return all(nonlinear_part(side, moving) is None for side in sides)


def _said_to_be_linear(block: Declaration, tagged: Iterable[str]) -> Declaration:
    """Text that is linear in its quantities, with no constant, is in deviations as they are.

    Text that is not linear in them is in levels.
    """
    if block.linear is not None or not block.own(Equation):
        return block
    if not _is_linear(block, [*tagged, *names_in(*(tag.value for tag in block.own(Tag)))]):
        return evolve(block, linear=False)
    variables = set(block.names) - set(block.parameters)
    sides = (side for e in block.own(Equation) for side in (e.left, e.right))
    has_constant = any(has_constant_term(side, variables) for side in sides)
    return block if has_constant or block.own(ClosedForm) else evolve(block, linear=True)


def is_tagged(block: Declaration) -> bool:
    return any(tag.rank != Rank.STATED for tag in block.every(Tag))
