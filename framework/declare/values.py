"""The value of a parameter, checked against its range."""

from __future__ import annotations

from collections.abc import Sequence

import attrs

from ..expressions.parser import as_expression
from ..expressions.tree import Expression, constant
from ..support import Kind, ModelError, as_number, shortened
from .intervals import Interval
from .records import Parameter


class Default(float):
    """A value that the user did not set, and that so gives way to the model's."""

    __slots__ = ()


def with_value(record: Parameter, value: object, block: str) -> Parameter:
    """`record` set to a number in its range, or to an expression."""
    if isinstance(value, str | Expression):
        try:
            value = as_expression(value)
        except ModelError as error:
            place = f"for parameter `{record.name}` of block `{block}`"
            raise error.about(place, blocks=[block], parameters=[record.name]) from None
        if constant(value) is None:
            return attrs.evolve(record, value=value, is_default=False)
        value = constant(value)
    number = as_number(value)
    if number is None or number not in record.within:
        raise inadmissible(record.name, value, record.within, [block], record.meaning)
    return attrs.evolve(record, value=number, is_default=isinstance(value, Default))


def inadmissible(
    name: str, value: object, within: Interval, blocks: Sequence[str], meaning: str
) -> ModelError:
    number = as_number(value)
    shown = shortened(repr(value), 40) if number is None else f"{number:.12g}"
    return ModelError(
        f"`{name}`{f' ({meaning})' if meaning else ''} of block `{blocks[0]}` is {shown}.",
        kind=Kind.INADMISSIBLE_PARAMETER,
        hint=f"set `{name}` to {within.in_words}.",
        blocks=blocks,
        parameters=[name],
        values={name: value},
    )
