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


def fingerprint(value: object, unseen: Unseen = lambda value: type(value).__name__) -> str:
    """Sweep journals store it, so it must not change for a value that has not changed.

    An object that has `__fingerprint__` counts with the parts that this returns. One that cannot
    be seen into counts as what `unseen` makes of it.
    """
    essence = repr(_essence(value, frozenset(), unseen))
    return hashlib.sha256(essence.encode(errors="replace")).hexdigest()[:20]


def _essence(value: Any, seen: frozenset[int], unseen: Unseen) -> object:
    """What decides a result, in a form that is the same in every process.

    A function counts with its code, and with the values, tables, models and functions of its own
    module that it reads.
    """
    if isinstance(value, int | float | complex | str | bytes | range | None):
        return value
    if id(value) in seen:
        return "itself"
    seen = seen | {id(value)}
    if isinstance(value, tuple | list):
        return [_essence(item, seen, unseen) for item in value]
    if isinstance(value, set | frozenset):
        return sorted(repr(_essence(item, seen, unseen)) for item in value)
    if isinstance(value, dict | MappingProxyType):
        return _essence(list(value.items()), seen, unseen)
    if isinstance(value, CodeType):
        return value.co_code, value.co_names, _essence(value.co_consts, seen, unseen)
    if isinstance(value, partial):
        return _essence((value.func, value.args, value.keywords), seen, unseen)
    if isinstance(value, MethodType):
        return _essence((value.__func__, value.__self__), seen, unseen)
    if isinstance(value, ModelError):
        return value.message
    if hasattr(type(value), "__fingerprint__"):
        return tuple(_essence(part, seen, unseen) for part in value.__fingerprint__())
    if isinstance(value, PurePath | pd.Period | date):
        return str(value)
    if isinstance(value, pd.Series | pd.DataFrame):
        return value.to_csv()
    if isinstance(value, np.ndarray | np.generic | pd.Index):
        return _essence(value.tolist(), seen, unseen)
    if isinstance(value, FunctionType):
        return _of_function(value, seen, unseen)
    if attrs.has(type(value)):
        fields = [getattr(value, field.name) for field in attrs.fields(type(value)) if field.eq]
        return type(value).__name__, _essence(fields, seen, unseen)
    return unseen(value)


def _of_function(function: FunctionType, seen: frozenset[int], unseen: Unseen) -> object:
    read = [function.__globals__.get(name) for name in _names_in(function.__code__)]
    own = [
        value
        for value in read
        if not isinstance(value, FunctionType) or value.__module__ == function.__module__
    ]
    enclosed = []
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # not assigned yet
            enclosed.append(cell.cell_contents)
    defaults = function.__defaults__, function.__kwdefaults__
    return _essence((function.__code__, defaults, enclosed, own), seen, unseen)


def _names_in(code: CodeType) -> list[str]:
    inner = (constant for constant in code.co_consts if isinstance(constant, CodeType))
    own = [step.argval for step in dis.get_instructions(code) if step.opname == "LOAD_GLOBAL"]
    return [*own, *(name for nested in inner for name in _names_in(nested))]
