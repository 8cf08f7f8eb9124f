"""Checks of the arguments that users pass."""

import math
from collections.abc import Iterable
from numbers import Integral, Real
from typing import Any

import numpy as np

from .errors import ModelError, past_limit
from .wording import shortened

MOST_PERIODS = 1_000_000


def as_number(value: object) -> float | None:
    if not isinstance(value, Real | np.bool_):
        return None
    try:
        return float(value)
    except OverflowError:
        return None


def finite_number(value: object, name: str) -> float:
    number = as_number(value)
    if number is None or not math.isfinite(number):
        raise ModelError(f"`{name}` is {shortened(repr(value), 40)}.", hint="give a finite number.")
    return number


def whole_number(value: object, name: str, least: int = 1, most: int = MOST_PERIODS) -> int:
    """An argument such as `periods`, checked."""
    if not isinstance(value, Integral) or isinstance(value, bool) or int(value) < least:
        raise ModelError(
            f"`{name}` is {shortened(repr(value), 40)}.",
            hint=f"give a whole number of at least {least}.",
        )
    if int(value) > most:
        raise past_limit(f"`{name}` is {int(value):,}", most, "ask for fewer.")
    return int(value)


def as_names(names: object, argument: str) -> tuple[str, ...]:
    """A list of names, also from text such as ``"y, c"``."""
    if isinstance(names, str):
        return tuple(names.replace(",", " ").split())
    if isinstance(names, Iterable):
        listed = tuple(names)
        if all(isinstance(name, str) for name in listed):
            return listed
    raise ModelError(f"`{argument}` is not a list of names.", hint="write it as ['y', 'c'].")


def as_mapping(values: Any, argument: str) -> dict[Any, Any]:
    """A dict from names, also from a Series."""
    if values is None:
        return {}
    if not hasattr(values, "items"):
        raise ModelError(f"`{argument}` is not a dict.", hint="write it as {'name': value}.")
    return dict(values.items())
