"""The values of the macro language, and its operators and functions."""

import itertools
import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from ...support import ModelError, past_limit
from .limits import MOST_MACRO_ITEMS, MOST_MACRO_NESTING
from .matlab_functions import SCALAR_FUNCTIONS

Value = Any  # bool, float, str, or a list or tuple of values


def size_of(value: Value) -> int:
    """How many items and characters it has, at every depth."""
    size, level = 0, [value]
    for _ in range(MOST_MACRO_NESTING):
        size += sum(len(item) for item in level if isinstance(item, str | list | tuple))
        check_size(size)
        level = [part for item in level if isinstance(item, list | tuple) for part in item]
        if not level:
            return size
    raise past_limit("a macro list is nested too deep", MOST_MACRO_NESTING, "flatten it.")


def check_size(size: float) -> None:
    if size > MOST_MACRO_ITEMS:
        raise past_limit("a macro list or string is too long", MOST_MACRO_ITEMS, "shorten it.")


def as_text(value: Value) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, list | tuple):
        items = ", ".join(map(as_text, value))
        return f"[{items}]" if isinstance(value, list) else f"({items})"
    return value if isinstance(value, str) else f"{value:.15g}"


def is_true(value: Value) -> bool:
    if not isinstance(value, bool | float):
        raise TypeError("a condition must be a number, `true` or `false`")
    return bool(value)


def span(*ends: float) -> list[float]:
    """`first:last` or `first:step:last`, both ends included."""
    first, step, last = ends if len(ends) == 3 else (ends[0], 1.0, ends[1])
    check_size((last - first) / step)
    return [first + step * n for n in range(math.floor((last - first) / step + 1e-10) + 1)]


def indexed(value: Value, indices: list[Value]) -> Value:
    """Counting starts at 1, and a list of indices picks a list."""
    flat = [n for index in indices for n in (index if isinstance(index, list) else [index])]
    if not all(1 <= n <= len(value) and n == int(n) for n in flat):
        raise ValueError(f"an index is not a whole number from 1 to {len(value)}")
    picked = [value[int(n) - 1] for n in flat]
    if isinstance(value, str):
        return "".join(picked)
    return picked[0] if len(picked) == 1 else picked


def _as_tuple(value: Value) -> tuple[Value, ...]:
    return value if isinstance(value, tuple) else (value,)


def _times(left: Value, right: Value) -> Value:
    if isinstance(left, list) and isinstance(right, list):
        check_size(len(left) * size_of(right) + len(right) * size_of(left))
        return [_as_tuple(a) + _as_tuple(b) for a, b in itertools.product(left, right)]
    return _real(left) * _real(right)


def _power(base: Value, exponent: float) -> Value:
    if not isinstance(base, list):
        return math.pow(base, exponent)
    if not 1 <= exponent <= MOST_MACRO_NESTING:
        raise ValueError(f"the power of a list must be from 1 to {MOST_MACRO_NESTING}")
    result = base
    for _ in range(int(exponent) - 1):
        result = _times(result, base)
    return result


def _picked(items: list[Value], others: list[Value], *, shared: bool) -> list[Value]:
    if not isinstance(items, list) or not isinstance(others, list):
        raise TypeError("both sides must be lists")
    keys = set(map(repr, others))
    return [item for item in items if (repr(item) in keys) == shared]


def _minus(left: Value, right: Value) -> Value:
    return _picked(left, right, shared=False) if isinstance(left, list) else left - _real(right)


def _real(value: Value) -> float:
    if not isinstance(value, bool | float):
        raise TypeError(f"`{as_text(value)[:40]}` is not a number")
    return float(value)


def _single(value: Value) -> Value:
    return value[0] if isinstance(value, list | tuple) and len(value) == 1 else value


def _to_bool(value: Value) -> bool:
    value = _single(value)
    words = {"true": 1.0, "false": 0.0}
    return bool(float(words.get(value.lower(), value) if isinstance(value, str) else value))


def _is(kind: type) -> Callable[[Value], bool]:
    return lambda value: isinstance(value, kind)


BINARY: dict[str, Callable[[Value, Value], Value]] = {
    "==": lambda left, right: type(left) is type(right) and left == right,
    "!=": lambda left, right: type(left) is not type(right) or left != right,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "+": operator.add,
    "-": _minus,
    "*": _times,
    "/": operator.truediv,
    "^": _power,
    "in": lambda item, items: item in list(items),
    "|": lambda left, right: left + _picked(right, left, shared=False),
    "&": lambda left, right: _picked(right, left, shared=True),
}
PREFIXES: dict[str, Callable[[Value], Value]] = {
    "+": _real,
    "-": lambda value: -_real(value),
    "!": lambda value: not is_true(value),
    "bool": _to_bool,
    "real": lambda value: float(_single(value)),
    "string": as_text,
    "tuple": lambda value: tuple(value) if isinstance(value, list) else _as_tuple(value),
    "array": lambda value: list(value) if isinstance(value, list | tuple) else [value],
}
FUNCTIONS: dict[str, Callable[..., Value]] = {
    **SCALAR_FUNCTIONS,
    "mod": math.fmod,
    "length": len,
    "isempty": lambda value: len(value) == 0,
    "sum": math.fsum,
    "isboolean": _is(bool),
    "isreal": _is(float),
    "isstring": _is(str),
    "istuple": _is(tuple),
    "isarray": _is(list),
}


def from_python(name: str, value: object, depth: int = 0) -> Value:
    """A value that the caller defines."""
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, bool | str):
        return value
    if isinstance(value, int | float) and abs(value) < 1e300:
        return float(value)
    if isinstance(value, list | tuple | range) and depth < MOST_MACRO_NESTING:
        check_size(len(value))
        items = [from_python(name, item, depth + 1) for item in value]
        return tuple(items) if isinstance(value, tuple) and depth else items
    raise ModelError(
        f"the macro variable `{name}` cannot have that value.",
        hint="give a number, a string, True, False, or a list of these.",
    )
