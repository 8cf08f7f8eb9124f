"""The two ways to a declaration: from a block class, and from text."""

import inspect
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any, TypeGuard

import attrs

from ..expressions.limits import MOST_CHARACTERS_IN_BLOCK, check_length
from ..expressions.parser import check_name, parse_equation, split_equations
from ..expressions.tree import COLUMN, ONE, ZERO, Name, dated_names, is_operation, number
from ..support import Kind, ModelError, raise_all, suggestion
from .edits import map_records
from .fields import Item, correlation_records, innovation_records
from .quantities import IN_TWIN, UNSHARED, check_quantity, port_tag, respelt, tag_in
from .records import (
    STEADY_SUFFIX,
    Arrays,
    Declaration,
    Details,
    Equation,
    Innovation,
    Input,
    Level,
    Parameter,
    Planner,
    Plays,
    Rank,
    Record,
    Tag,
    Use,
    Variable,
    Vector,
    names_of,
    open_name,
    std_parameter,
)
from .renaming import rewritten
from .values import Default, with_value


def read_class(block: Any, members: Mapping[str, Item | Declaration]) -> Declaration:
    """The declaration of an instance of a block class, whose class attributes are `members`."""
    kind = type(block)
    records: list[Record] = [Plays(kind.role)] if isinstance(kind.role, str) and kind.role else []
    optional: dict[str, str] = {}
    for field in attrs.fields(kind):
        if template := field.metadata.get(Parameter):
            record, value = attrs.evolve(template, name=field.name), getattr(block, field.name)
            records.append(record if value is None else with_value(record, value, block.name))
            quantity, is_optional = field.metadata[Tag]
            records += _parameter_tags(record, value, quantity, is_optional, optional)
            if level_of := field.metadata[Level]:
                records.append(Level(Name(field.name), Name(level_of)))
    parts = []
    for name, member in members.items():
        if isinstance(member, Declaration):
            parts.append(attrs.evolve(_deferring(member, records), name=name))
            continue
        try:
            records += _member_records(name, member, kind.linear, optional)
        except ModelError as error:
            raise error.about(f"in `{kind.__name__}.{name}`", blocks=[block.name]) from None
    records = _with_moving_arguments(_with_private_names(records))
    summary = inspect.cleandoc(kind.__doc__ or "")
    declaration = Declaration(
        block.name, tuple(records), kind.linear, kind.__name__, summary, tuple(parts)
    )
    _refuse_undeclared_names(declaration)
    if not kind.linear:
        placed = (tag_in(declaration, r) if _is_aside(r) else r for r in records)
        declaration = attrs.evolve(declaration, records=tuple(placed))
    return respelt(declaration, {name: open_name(name, q) for name, q in optional.items()})


def _with_private_names(records: list[Record]) -> list[Record]:
    """No other block can spell them, so no renaming or binding can capture them."""
    labels = [r.label for r in records if isinstance(r, Vector)]
    labels += [label for r in records if isinstance(r, Arrays) for label in r.labels]
    names = {label: Name(label + COLUMN) for label in labels}
    return [rewritten(r, names) if names and isinstance(r, Equation) else r for r in records]


def _with_moving_arguments(records: list[Record]) -> list[Record]:
    variables = {record.name for record in records if isinstance(record, Variable | Input)}

    def marked(details: Details) -> Details:
        moving = (any(t.name in variables for t in dated_names(a)) for a in details.arguments)
        return attrs.evolve(details, moving=tuple(moving))

    return [marked(record) if isinstance(record, Details) else record for record in records]


def _is_aside(record: Record) -> TypeGuard[Tag]:
    return isinstance(record, Tag) and record.rank == Rank.ASIDE


def _parameter_tags(
    record: Parameter, value: object, quantity: str, is_optional: bool, optional: dict[str, str]
) -> list[Record]:
    """An optional parameter needs no quantity: without one, it is there only if it is set."""
    if not (is_optional and isinstance(value, Default)):
        return [Tag(check_quantity(quantity), Name(record.name))] if quantity else []
    optional[record.name] = quantity or UNSHARED
    return [Tag(quantity or UNSHARED, Name(record.name), fallback=number(value))]


def _member_records(name: str, item: Item, linear: bool, optional: dict[str, str]) -> list[Record]:
    match list(item.records(name)):
        case [Variable() | Input() as port, Tag() as tag]:
            tag = port_tag(port, tag, linear)
            if item.is_optional:
                optional[name] = tag.quantity
                if tag.fallback is None and not tag.quantity.startswith(IN_TWIN):
                    tag = attrs.evolve(
                        tag, fallback=ONE if is_operation(tag.value, "log") else ZERO
                    )
            return [port, tag]
        case others:
            return others


def _deferring(part: Declaration, records: list[Record]) -> Declaration:
    """A part's default gives way to the whole block's."""
    outer = {record.name: record for record in records if isinstance(record, Parameter)}

    def change(record: Record, _: Declaration) -> list[Record]:
        if isinstance(record, Parameter) and record.is_default and record.name in outer:
            return [attrs.evolve(record, value=outer[record.name].value, is_default=True)]
        return [record]

    return map_records(part, change)


def _refuse_undeclared_names(declaration: Declaration) -> None:
    outside = set(declaration.reads) - {record.name for record in declaration.every(Input)}
    outside -= {name for part in declaration.parts for name in part.reads}
    outside -= {name for each in declaration.own(Planner) for name in names_of(each)}  # the user's
    declared = set(declaration.names) - outside
    raise_all(
        [
            ModelError(
                f"the block class `{declaration.kind}` uses `{name}` but does not declare it.",
                kind=Kind.UNKNOWN_NAME,
                hint=f"declare it with `reads`, `provides` or `parameter`; or "
                f"{suggestion(name, declared)}",
                blocks=[declaration.name],
                variables=[name],
            )
            for name in sorted(outside)
            if name.removesuffix(STEADY_SUFFIX) not in declared
        ]
    )


def read_text(
    name: str,
    equations: str | Iterable[str],
    provides: Iterable[str],
    parameters: Mapping[str, object],
    shocks: Mapping[str, object],
    correlations: Mapping[tuple[str, str], object],
    spare: str | Iterable[str],
    linear: bool | None,
) -> Declaration:
    records: list[Record] = [Variable(check_name(v, "a variable")) for v in provides]
    for key, value in parameters.items():
        record = Parameter(check_name(key, "a parameter"), None)
        records.append(record if value is None else with_value(record, value, name))
    for shock, std in shocks.items():
        size = std_parameter(check_name(shock, "an innovation"))
        if size in parameters and std == size:
            records.append(Innovation(shock, Name(size)))
            continue
        # The equations may have a `sigma_e` of their own that scales an innovation of size 1.
        size = f"std_{shock}" if size in parameters else size
        records += innovation_records(shock, std, "", size, name)
    for pair, value in correlations.items():
        records += correlation_records(pair, value, name)
    records += _equations(name, {"model": equations, "spare": spare})
    return Declaration(name, tuple(records), linear)


def _equations(block: str, texts: Mapping[Use, str | Iterable[str]]) -> list[Equation]:
    equations, problems = [], []
    for role, text in texts.items():
        for label, equation in split_equations(_one_text(text, block)):
            try:
                equations.append(Equation(label, *parse_equation(equation), role=role))
            except ModelError as error:
                problems.append(error.about(f"in block `{block}`", blocks=[block]))
    raise_all(problems)
    return labelled(equations)


def _one_text(text: object, block: str) -> str:
    lines = [text] if isinstance(text, str) or not isinstance(text, Iterable) else list(text)
    if not all(isinstance(line, str) for line in lines):
        raise ModelError(
            f"the equations of block `{block}` are not text.",
            hint="write them as 'y = rho*y(-1) + e; c = 0.8*y'.",
            blocks=[block],
        )
    joined = ";".join(map(str, lines))
    try:
        check_length(joined, MOST_CHARACTERS_IN_BLOCK)
    except ModelError as error:
        raise error.about(f"in block `{block}`", blocks=[block]) from None
    return joined


def labelled(equations: list[Equation]) -> list[Equation]:
    """Give each equation a label of its own: the one it has, its left side, or its number."""
    wanted = [
        equation.label or (equation.left.name if isinstance(equation.left, Name) else str(number))
        for number, equation in enumerate(equations, 1)
    ]
    count = Counter(wanted)
    return [
        attrs.evolve(equation, label=label if count[label] == 1 else f"{label}#{number}")
        for number, (equation, label) in enumerate(zip(equations, wanted, strict=True), 1)
    ]
