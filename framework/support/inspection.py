"""A fingerprint that also sees into objects, classes, modules and the data files that they name."""

import dis
import hashlib
import importlib.util
import os
import re
import sys
import sysconfig
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from itertools import pairwise
from pathlib import PurePath
from types import CodeType, FunctionType, GetSetDescriptorType, MemberDescriptorType, ModuleType
from typing import Any

import attrs
import numpy as np
import pandas as pd

from .fingerprint import Essence, digest, globals_in

_OUTPUTS = (".png", ".pdf", ".svg", ".jpg", ".html", ".log")
# What these give depends on more than the names in the code.
_DYNAMIC = frozenset({"argv", "environ", "eval", "exec", "getenv", "globals", "query", "vars"})
_INCLUDES = re.compile(rb"@#\s*include")
_READING = re.compile(r"open|read_\w+|load|loadmat|loadtxt|genfromtxt|load_workbook")


class Inspection(Essence):
    """The user's own code counts with all that it reads, and installed code with its name.

    `unseen` gathers what could not be compared. The file `ignored` counts only with its name.
    """

    def __init__(self, ignored: PurePath) -> None:
        super().__init__()
        self.unseen: set[str] = set()
        self._ignored = os.path.realpath(ignored)
        self._files = 0  # how many have been compared
        self._known: dict[int, tuple[object, str]] = {}  # holds each object, so ids stay its own

    def fingerprint(self, value: object) -> str:
        return digest(self.of(value, frozenset()))

    def of(self, value: Any, seen: frozenset[int]) -> object:
        essence = super().of(value, seen)
        if isinstance(value, str | PurePath) and (content := self._content(str(value))):
            return essence, content
        if isinstance(value, defaultdict) and id(value) not in seen:
            return essence, self.of(value.default_factory, seen | {id(value)})
        if isinstance(value, pd.Series | pd.DataFrame) and value.attrs:
            return essence, self.of(value.attrs, seen | {id(value)})
        kind = type(value)
        is_record = isinstance(value, tuple | list | dict) or attrs.has(kind)
        if is_record and id(value) not in seen and _is_users(kind.__module__):
            return essence, self.of((kind, getattr(value, "__dict__", None)), seen | {id(value)})
        return essence

    def of_function(self, function: FunctionType, seen: frozenset[int]) -> object:
        files = self._files
        essence = super().of_function(function, seen)
        if not _is_users(function.__globals__.get("__name__")):
            return essence
        codes = list(_codes_in(function.__code__))
        self.unseen |= {f"import {name}" for code in codes for name in _own_imports(code)}
        names = {name for code in codes for name in code.co_names}
        self.unseen |= names & _DYNAMIC
        if self._files == files:  # so the path is put together as it runs
            self.unseen |= set(filter(_READING.fullmatch, names))
        return (essence, self.of(vars(function), seen)) if vars(function) else essence

    def of_globals(self, function: FunctionType, seen: frozenset[int]) -> list[object]:
        if not _is_users(function.__globals__.get("__name__")):
            return Essence().of_globals(function, seen)
        codes, scope = list(_codes_in(function.__code__)), function.__globals__
        names = {name for code in codes for name in code.co_names}
        steps = [pair for code in codes for pair in pairwise(dis.get_instructions(code))]
        # A class body reads globals in its own way, and a module may be handed on whole.
        more = [
            scope[step.argval]
            for step, following in steps
            if step.opname in ("LOAD_NAME", "LOAD_GLOBAL") and step.argval in scope
            if step.opname == "LOAD_NAME"
            or (
                isinstance(scope[step.argval], ModuleType)
                and following.opname not in ("LOAD_ATTR", "LOAD_METHOD")
            )
        ]
        read = [self._of_global(scope.get(n), names, seen) for n in globals_in(function.__code__)]
        return read + [self.of(value, seen) for value in more]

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
        if "." in name and not name.lower().endswith(_OUTPUTS):
            with suppress(OSError, ValueError):
                path = os.path.realpath(os.path.expanduser(name))
                if path != self._ignored and os.path.isfile(path):
                    with open(path, "rb") as file:
                        if name.lower().endswith((".mod", ".dyn")):
                            self.unseen |= {"@#include"} if _INCLUDES.search(file.read()) else set()
                            file.seek(0)
                        self._files += 1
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
