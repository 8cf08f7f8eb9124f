"""`periods` and `values`: the path that a block gives to one name."""

import re
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from ..expressions.parser import syntax
from ..expressions.tree import Expression
from ..support import Array, ModelError, raise_all
from .language.grammar import parse
from .language.source import Place
from .language.statements import Statement, outside_brackets
from .language.values import Unknown, Value, missing_values

_SPAN = re.compile(r"(\d{1,9})(?::(\d{1,9}))?")


class Path(NamedTuple):
    """A value for each span of periods, which count from 1. It may be a vector, or be unknown."""

    place: Place
    spans: list[tuple[int, int, Value]]
    fault: ModelError | None = None  # which matters only to a command that needs the path

    @property
    def last(self) -> int:
        return max((last for _, last, _ in self.spans), default=0)


Paths = dict[str, list[Path]]


def read_path(
    periods: Statement,
    values: Statement | None,
    name: str,
    calculate: Callable[[Expression, str, Place], Value],
) -> Path:
    listed = re.sub(r"\s*:\s*", ":", periods.code[len("periods") :]).replace(",", " ").split()
    spans = [found for item in listed if (found := _SPAN.fullmatch(item))]
    text = values.text[len("values") :] if values and values.code[:6].lower() == "values" else ""
    items = re.finditer(r"\(\s*\)|[-+]?\s*[^\s,()]+", outside_brackets(text))
    try:
        written = [
            _value(text[slice(*item.span())], name, periods.place, calculate) for item in items
        ]
        ends = [(int(span[1]), int(span[2] or span[1])) for span in spans]
        if not len(listed) == len(ends) == len(written) or any(not 0 < a <= b for a, b in ends):
            raise syntax(
                f"the `periods` and the `values` of `{name}` do not match.",
                "write them as `periods 1 2:4; values 0.1 (2*a);`.",
            )
    except ModelError as error:
        return Path(periods.place, [], periods.place.locate(error))
    return Path(periods.place, [(*end, x) for end, x in zip(ends, written, strict=True)])


def _value(
    text: str, name: str, place: Place, calculate: Callable[[Expression, str, Place], Value]
) -> Value:
    return calculate(parse(text, "fields")[0], name, place)


def path_values(name: str, paths: Iterable[Path], periods: int) -> Array:
    """NaN in the periods that have no value. A later span overrides an earlier one."""
    values = np.full(periods, np.nan)
    for path in paths:
        raise_all([path.fault] if path.fault else [])
        for first, last, value in path.spans:
            part = values[first - 1 : last]
            given = value.content if isinstance(value, Unknown) else None
            if (
                isinstance(given, np.ndarray)
                and given.dtype != object
                and given.size == last - first + 1
            ):
                part[:] = given.ravel()[: len(part)]
            elif isinstance(value, Unknown):
                raise_all(missing_values([(name, value)]))
            else:
                part[:] = value
    return values
