"""A short name for a model or a function, which changes when its results could."""

import dis
import hashlib
from collections.abc import Callable
from contextlib import suppress
from datetime import date
from functools import partial
from pathlib import PurePath
from types import CodeType, FunctionType, MappingProxyType, MethodType
from typing import Any

import attrs
import numpy as np
import pandas as pd

from .errors import ModelError

Unseen = Callable[[object], object]


def _type_name(value: object) -> object:
    return type(value).__name__


def fingerprint(value: object, unseen: Unseen = _type_name) -> str:
    """Sweep journals store it, so it must not change for a value that has not changed.

    An object that has `__fingerprint__` counts with the parts that this returns. One that cannot
    be seen into counts as what `unseen` makes of it.
    """
    return digest(Essence(unseen).of(value, frozenset()))


def digest(essence: object) -> str:
    return hashlib.sha256(repr(essence).encode(errors="replace")).hexdigest()[:20]


class Essence:
    """What decides a result, in a form that is the same in every process.

    A function counts with its code, and with the values, tables, models and functions of its own
    module that it reads.
    """

    def __init__(self, stand_in: Unseen = _type_name) -> None:
        self._stand_in = stand_in

    def of(self, value: Any, seen: frozenset[int]) -> object:
        if isinstance(value, int | float | complex | str | bytes | range | None):
            return value
        if id(value) in seen:
            return "itself"
        seen = seen | {id(value)}
        if isinstance(value, tuple | list):
            return [self.of(item, seen) for item in value]
        if isinstance(value, set | frozenset):
            return sorted(repr(self.of(item, seen)) for item in value)
        if isinstance(value, dict | MappingProxyType):
            return self.of(list(value.items()), seen)
        if isinstance(value, CodeType):
            return value.co_code, value.co_names, self.of(value.co_consts, seen)
        if isinstance(value, partial):
            return self.of((value.func, value.args, value.keywords), seen)
        if isinstance(value, MethodType):
            return self.of((value.__func__, value.__self__), seen)
        if isinstance(value, ModelError):
            return value.message
        if hasattr(type(value), "__fingerprint__"):
            return tuple(self.of(part, seen) for part in value.__fingerprint__())
        if isinstance(value, PurePath | pd.Period | date):
            return str(value)
        if isinstance(value, pd.Series | pd.DataFrame):
            return value.to_csv()
        if isinstance(value, np.ndarray | np.generic | pd.Index):
            return self.of(value.tolist(), seen)
        if isinstance(value, FunctionType):
            return self.of_function(value, seen)
        if attrs.has(type(value)):
            fields = [getattr(value, field.name) for field in attrs.fields(type(value)) if field.eq]
            return type(value).__name__, self.of(fields, seen)
        return self.of_other(value, seen)

    def of_function(self, function: FunctionType, seen: frozenset[int]) -> object:
        enclosed = []
        for cell in function.__closure__ or ():
            with suppress(ValueError):  # not assigned yet
                enclosed.append(cell.cell_contents)
        defaults = function.__defaults__, function.__kwdefaults__
        parts = [self.of(part, seen) for part in (function.__code__, defaults, enclosed)]
        return [*parts, self.of_globals(function, seen)]

    def of_globals(self, function: FunctionType, seen: frozenset[int]) -> list[object]:
        read = [function.__globals__.get(name) for name in globals_in(function.__code__)]
        return [
            self.of(value, seen)
            for value in read
            if not isinstance(value, FunctionType) or value.__module__ == function.__module__
        ]

    def of_other(self, value: Any, seen: frozenset[int]) -> object:
        return self._stand_in(value)


def globals_in(code: CodeType) -> list[str]:
    inner = (constant for constant in code.co_consts if isinstance(constant, CodeType))
    own = [step.argval for step in dis.get_instructions(code) if step.opname == "LOAD_GLOBAL"]
    return [*own, *(name for nested in inner for name in globals_in(nested))]
