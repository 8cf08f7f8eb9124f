"""Finding blocks, models and scenarios by name, through entry points. Ours register as any do."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Mapping
from functools import cache
from importlib import metadata
from types import ModuleType
from typing import Any

from .assemble.fitting import in_names_of
from .declare.block import Block, declaration_of
from .declare.records import Declaration
from .errors import ModelError, ModelWarning, listing, unknown

BLOCKS, MODELS, SCENARIOS = "macroblocks.blocks", "macroblocks.models", "macroblocks.scenarios"
OBSERVABLES = "macroblocks.observables"


@cache
def entries(group: str) -> Mapping[str, metadata.EntryPoint]:
    """The entry points of a group, not yet loaded.

    If two packages claim a name, each is known as `package.name`, and the bare name is ours or
    nobody's: the order of installation decides nothing.
    """
    claims: dict[str, list[metadata.EntryPoint]] = {}
    for entry in metadata.entry_points(group=group):
        claims.setdefault(entry.name, []).append(entry)
    return _by_unique_name({n: [(_package(e), e) for e in found] for n, found in claims.items()})


def load(group: str, name: str, what: str) -> Any:
    """What is registered as `name`. A plug-in that fails to load is a `ModelError`."""
    if name not in entries(group):
        raise unknown(what, name, entries(group), "the library")
    entry = entries(group)[name]
    try:
        return entry.load()
    except (Exception, SystemExit) as error:
        raise broken(group, name, error) from error


def broken(group: str, name: str, error: BaseException) -> ModelError:
    entry = entries(group)[name]
    return ModelError(
        f"`{name}` of the package `{_package(entry)}` ({entry.value}) is left out: "
        f"{type(error).__name__}: {error}",
        kind="broken plug-in",
        hint=f"mend or uninstall `{_package(entry)}`.",
    )


def warn(error: ModelError) -> None:
    warnings.warn(str(error), ModelWarning, stacklevel=3)


@cache
def block_classes() -> Mapping[str, type[Block]]:
    """Every registered block class. An entry point names one, or a module that exports some."""
    claims: dict[str, list[tuple[str, type[Block]]]] = {}
    for name, entry in entries(BLOCKS).items():
        try:
            for kind in _classes_in(load(BLOCKS, name, "block"), name):
                claims.setdefault(kind.__name__, []).append((_package(entry), kind))
        except ModelError as error:
            warn(error)
    return _by_unique_name(claims)


def block_class(name: str) -> type[Block]:
    """By the name of its class, also when written as `fixed_rate` for `FixedRate`."""
    classes = block_classes()
    folded = {_folded(known): kind for known, kind in classes.items()}
    if name not in classes and _folded(name) not in folded:
        raise unknown("block", name, classes, "the library")
    return classes.get(name) or folded[_folded(name)]


def default_blocks() -> Iterator[tuple[str, Block]]:
    """Each registered block at its defaults. One that cannot be made is left out with a warning."""
    for name, kind in block_classes().items():
        try:
            block = kind()
            declaration_of(block)
        except Exception as error:
            message = f"the block `{name}` of `{kind.__module__}` is left out: {error}"
            warn(ModelError(message, kind="broken plug-in"))
        else:
            yield name, block


def blocks_that_fit(old: Declaration, wanted: str, taken: set[str]) -> list[str]:
    """The library blocks that would provide `wanted` in the place of `old`, and none of `taken`."""
    fitting = []
    for name, block in default_blocks():
        try:
            new = in_names_of(declaration_of(block), old, taken | set(old.names))
        except ModelError:
            continue
        # Many blocks call a variable `c` or `x`; one that fits also reads what the model has.
        readable = taken | set(old.reads)
        if wanted in new.provides and taken.isdisjoint(new.provides) and readable >= set(new.reads):
            fitting.append(name)
    return fitting


def _classes_in(loaded: object, name: str) -> list[type[Block]]:
    members = [loaded]
    if isinstance(loaded, ModuleType):
        public = getattr(loaded, "__all__", [n for n in vars(loaded) if not n.startswith("_")])
        members = [getattr(loaded, member, None) for member in public]
        package = loaded.__name__.partition(".")[0]
        members = [m for m in members if getattr(m, "__module__", "").partition(".")[0] == package]
    classes = [m for m in members if isinstance(m, type) and issubclass(m, Block)]
    if not classes:
        raise broken(BLOCKS, name, TypeError("it is no block class, nor a module that has one"))
    return classes


def _by_unique_name(claims: Mapping[str, list[tuple[str, Any]]]) -> dict[str, Any]:
    found = {}
    for name, offered in sorted(claims.items()):
        by_package = dict(offered)
        if len(set(by_package.values())) == 1:
            found[name] = offered[0][1]
            continue
        names = {
            name if package == "macroblocks" else f"{package}.{name}": value
            for package, value in sorted(by_package.items())
        }
        message = f"several packages register `{name}`; call them {listing(names)}."
        warn(ModelError(message, kind="plug-in clash"))
        found |= names
    return found


def _package(entry: metadata.EntryPoint) -> str:
    return entry.dist.name if entry.dist else entry.module


def _folded(name: str) -> str:
    return name.replace("_", "").casefold()
