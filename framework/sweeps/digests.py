"""A short name for a model or a function, which changes when its results could."""

from __future__ import annotations

import dis
import hashlib
from contextlib import suppress
from datetime import date
from functools import partial
from pathlib import PurePath
from types import CodeType, FunctionType, MappingProxyType, MethodType
from typing import Any

import attrs
import numpy as np
import pandas as pd

from ..errors import ModelError
from ..fronts.model import Model


def digest(value: object) -> str:
    essence = repr(_essence(value, set()))
    return hashlib.sha256(essence.encode(errors="replace")).hexdigest()[:20]


def _of_model(model: Model | ModelError) -> object:
    if isinstance(model, ModelError):
        return model.message
    return model._frozen, _essence(model._declarations, set())


def _essence(value: Any, seen: set[int]) -> object:
    """What decides a result, in a form that is the same in every process.

    A function counts with its code, and with the values, tables, models and functions of its own
    module that it reads. Any other object counts by its type alone.
    """
    if isinstance(value, int | float | complex | str | bytes | range | None):
        return value
    if id(value) in seen:
        return "itself"
    seen = seen | {id(value)}
    if isinstance(value, tuple | list):
        return [_essence(item, seen) for item in value]
    if isinstance(value, set | frozenset):
        return sorted(repr(_essence(item, seen)) for item in value)
    if isinstance(value, dict | MappingProxyType):
        return _essence(list(value.items()), seen)
    if isinstance(value, CodeType):
        return value.co_code, value.co_names, _essence(value.co_consts, seen)
    if isinstance(value, partial):
        return _essence((value.func, value.args, value.keywords), seen)
    if isinstance(value, MethodType):
        return _essence((value.__func__, value.__self__), seen)
    if isinstance(value, Model | ModelError):
        return _of_model(value)
    if isinstance(value, PurePath | pd.Period | date):
        return str(value)
    if isinstance(value, pd.Series | pd.DataFrame):
        return value.to_csv()
    if isinstance(value, np.ndarray | np.generic | pd.Index):
        return _essence(value.tolist(), seen)
    if isinstance(value, FunctionType):
        return _of_function(value, seen)
    if attrs.has(type(value)):
        fields = [getattr(value, field.name) for field in attrs.fields(type(value)) if field.eq]
        return type(value).__name__, _essence(fields, seen)
    return type(value).__name__


def _of_function(function: FunctionType, seen: set[int]) -> object:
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
    return _essence((function.__code__, defaults, enclosed, own), seen)


def _names_in(code: CodeType) -> list[str]:
    inner = (constant for constant in code.co_consts if isinstance(constant, CodeType))
    own = [step.argval for step in dis.get_instructions(code) if step.opname == "LOAD_GLOBAL"]
    return [*own, *(name for nested in inner for name in _names_in(nested))]
