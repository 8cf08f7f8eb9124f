"""A fingerprint that also sees into objects, classes, modules and the data files that they name."""

import dis
import hashlib
import importlib.util
import os
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import PurePath
from types import CodeType, FunctionType, GetSetDescriptorType, MemberDescriptorType, ModuleType
from typing import Any

import attrs
import numpy as np

from .fingerprint import Essence, digest, globals_in

_DATA_FILES = (
    *(".csv", ".tsv", ".xlsx", ".xls", ".mod", ".mat", ".m", ".dta", ".parquet"),
    *(".npy", ".npz", ".pkl", ".json", ".toml", ".yaml", ".yml"),
)


class Inspection(Essence):
    """The user's own code counts with all that it reads, and installed code with its name.

    `unseen` gathers what could not be compared. The file `ignored` counts only with its name.
    """

    def __init__(self, ignored: PurePath) -> None:
        super().__init__()
        self.unseen: set[str] = set()
        self._ignored = os.path.realpath(ignored)
        self._known: dict[int, tuple[object, str]] = {}  # holds each object, so ids stay its own

    def fingerprint(self, value: object) -> str:
        return digest(self.of(value, frozenset()))

    def of(self, value: Any, seen: frozenset[int]) -> object:
        essence = super().of(value, seen)
        if isinstance(value, str | PurePath) and (content := self._content(str(value))):
            return essence, content
        kind = type(value)
        is_record = isinstance(value, tuple | list | dict) or attrs.has(kind)
        if is_record and id(value) not in seen and _is_users(kind.__module__):
            return essence, self.of((kind, getattr(value, "__dict__", None)), seen | {id(value)})
        return essence

    def of_function(self, function: FunctionType, seen: frozenset[int]) -> object:
        essence = super().of_function(function, seen)
        if not _is_users(function.__globals__.get("__name__")):
            return essence
        codes = list(_codes_in(function.__code__))
        self.unseen |= {f"import {name}" for code in codes for name in _own_imports(code)}
        return (essence, self.of(vars(function), seen)) if vars(function) else essence

    def of_globals(self, function: FunctionType, seen: frozenset[int]) -> list[object]:
        if not _is_users(function.__globals__.get("__name__")):
            return Essence().of_globals(function, seen)
        names = {name for code in _codes_in(function.__code__) for name in code.co_names}
        return [
            self._of_global(function.__globals__.get(name), names, seen)
            for name in globals_in(function.__code__)
        ]

    def _of_global(self, value: object, names: set[str], seen: frozenset[int]) -> object:
        """Of a module, only the members among `names` count."""
        if isinstance(value, FunctionType) and not _is_users(value.__globals__.get("__name__")):
            # A name does not tell apart closures, nor wrappers of the user's functions.
            if "<" not in value.__qualname__ and not _is_users(value.__module__):
                return value.__module__, value.__qualname__
        elif isinstance(value, ModuleType) and _is_users(value.__name__) and id(value) not in seen:
            return [
                (name, self._of_global(vars(value)[name], names, seen | {id(value)}))
                for name in sorted(names & set(vars(value)))
            ]
        return self.of(value, seen)

    def of_other(self, value: Any, seen: frozenset[int]) -> object:
        if id(value) not in self._known:
            try:
                essence = self.of(_parts(value), seen)
            except Exception:  # an object may refuse in any way to give its state
                essence = type(value).__name__
                self.unseen.add(essence)
            self._known[id(value)] = value, digest(essence)
        return self._known[id(value)][1]

    def _content(self, name: str) -> str | None:
        if name.lower().endswith(_DATA_FILES):
            with suppress(OSError, ValueError):
                path = os.path.realpath(os.path.expanduser(name))
                if path != self._ignored and os.path.isfile(path):
                    with open(path, "rb") as file:
                        return hashlib.file_digest(file, "sha256").hexdigest()
        return None


def _parts(value: Any) -> object:
    if value is Ellipsis or value is NotImplemented:
        return repr(value)
    if isinstance(value, ModuleType):
        return value.__name__, _members(value) if _is_users(value.__name__) else None
    if isinstance(value, type):
        own = (value.__bases__, _members(value)) if _is_users(value.__module__) else None
        return value.__qualname__, own or value.__module__
    if isinstance(value, property):
        return value.fget
    if isinstance(value, cached_property):
        return value.func
    if hasattr(type(value), "__get__") and hasattr(value, "__wrapped__"):  # such as a cache
        wrapped = value.__wrapped__
        is_own = _is_users(getattr(wrapped, "__module__", None))
        return wrapped if is_own else (wrapped.__module__, wrapped.__qualname__)
    if isinstance(value, np.ufunc | MemberDescriptorType | GetSetDescriptorType):
        return type(value).__name__, value.__name__
    reduced = value.__reduce_ex__(4)  # what a copy would be made from
    if isinstance(reduced, str):
        return getattr(value, "__module__", None), reduced
    _, arguments, *state = reduced
    if state and isinstance(state[0], dict):
        state[0] = {name: part for name, part in state[0].items() if not _is_cached(value, name)}
    return type(value), arguments, [list(p) if isinstance(p, Iterator) else p for p in state]


def _is_cached(value: object, name: object) -> bool:
    return isinstance(getattr(type(value), str(name), None), cached_property)


def _members(owner: type | ModuleType) -> dict[str, object]:
    """Without what Python itself keeps there."""
    return {
        name: member
        for name, member in vars(owner).items()
        if isinstance(member, FunctionType) or not name.startswith(("__", "_abc_"))
        if name not in ("__repr__", "__hash__") and type(member).__name__ != "_tuplegetter"
    }


def _codes_in(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _codes_in(constant)


def _own_imports(code: CodeType) -> Iterator[str]:
    """The user's modules that a function imports only as it runs."""
    for step in dis.get_instructions(code):
        if step.opname == "IMPORT_NAME":
            package = step.argval.partition(".")[0]
            with suppress(ImportError, ValueError):
                spec = importlib.util.find_spec(package)
                if spec and _is_own_file(package, spec.origin):
                    yield package


def _is_users(module: str | None) -> bool:
    if module is None:
        return False
    return _is_own_file(module, getattr(sys.modules.get(module), "__file__", None))


def _is_own_file(module: str, file: str | None) -> bool:
    package = module.partition(".")[0]
    if package == "macroblocks" or {"site-packages", "dist-packages"} & {
        *PurePath(file or "").parts
    }:
        return False
    if package not in sys.stdlib_module_names:
        return True
    return os.path.isabs(file or "") and not str(file).startswith(sysconfig.get_path("stdlib"))
