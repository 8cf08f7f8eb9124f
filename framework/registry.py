"""Finding blocks, models and scenarios by name, through entry points. Ours register as any do."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from importlib import metadata
from types import ModuleType
from typing import Any, TypeVar

from .assemble.fitting import in_names_of
from .declare.block import Block, declaration_of
from .declare.records import Declaration
from .errors import ModelError, ModelWarning, listing, unknown

BLOCKS, MODELS, SCENARIOS = "macroblocks.blocks", "macroblocks.models", "macroblocks.scenarios"
OBSERVABLES = "macroblocks.observables"
OURS = "macroblocks"

Offer = Block | type[Block]
T = TypeVar("T")


@cache
def entries(group: str) -> Mapping[str, metadata.EntryPoint]:
    """The entry points of a group, not yet loaded.

    If two packages claim a name, each is known as `package.name`, and the bare name is ours or
    nobody's: the order of installation decides nothing.
    """
    claims: dict[str, list[tuple[metadata.EntryPoint, str]]] = {}
    for entry in metadata.entry_points(group=group):
        claims.setdefault(entry.name, []).append((entry, entry.value))
    return {name: entry for name, (entry, _) in _by_unique_name(claims).items()}


def load(group: str, name: str, what: str) -> Any:
    """What is registered as `name`. A plug-in that fails to load is a `ModelError`."""
    if name not in entries(group):
        raise unknown(what, name, entries(group), "the library")
    return _loaded(entries(group)[name])


def for_model(group: str, model: str, kind: type[T]) -> Mapping[str, T]:
    """The dict of scenarios or observables that is registered under a model's name, if any."""
    if model not in entries(group):
        return {}
    found = _loaded(entries(group)[model])
    if not isinstance(found, Mapping) or not all(isinstance(v, kind) for v in found.values()):
        raise broken(group, model, ModelError(f"it is not a dict of `{kind.__name__}` by name."))
    return found


def broken(group: str, name: str, error: BaseException) -> ModelError:
    return _left_out(entries(group)[name], error)


def _loaded(entry: metadata.EntryPoint) -> Any:
    try:
        return entry.load()
    except (Exception, SystemExit) as error:
        raise _left_out(entry, error) from error


def _left_out(entry: metadata.EntryPoint, error: BaseException, name: str = "") -> ModelError:
    why = error.message if isinstance(error, ModelError) else f"{type(error).__name__}: {error}"
    return ModelError(
        f"`{name or entry.name}` of the package `{_package(entry)}` ({entry.value}) is left out: "
        f"{why}",
        kind="broken plug-in",
        hint=f"mend or uninstall `{_package(entry)}`.",
    )


def warn(error: ModelError) -> None:
    warnings.warn(str(error), ModelWarning, stacklevel=3)


def block_classes() -> Mapping[str, Callable[[], Block]]:
    """What makes each registered block, which is most often its class."""
    return {name: _maker(offer) for name, (_, offer) in _offered_blocks().items()}


def block_class(name: str) -> Callable[[], Block]:
    """By its name, also when written as `fixed_rate` for `FixedRate` if only one fits that."""
    classes = block_classes()
    alike = [known for known in classes if _folded(known) == _folded(name)]
    if name not in classes and len(alike) != 1:
        raise unknown("block", name, classes, "the library")
    return classes[name if name in classes else alike[0]]


def default_blocks() -> Iterator[tuple[str, Block]]:
    """Each registered block at its defaults. One that cannot be made is left out with a warning."""
    for name, (entry, offer) in _offered_blocks().items():
        try:
            block = _maker(offer)()
            declaration_of(block)
        except (Exception, SystemExit) as error:
            warn(_left_out(entry, error, name))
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


@cache
def _offered_blocks() -> Mapping[str, tuple[metadata.EntryPoint, Offer]]:
    # An entry point's own name may be shared, as a class goes by the name of the class.
    claims: dict[str, list[tuple[metadata.EntryPoint, Offer]]] = {}
    for entry in metadata.entry_points(group=BLOCKS):
        try:
            for name, offer in _blocks_in(entry):
                claims.setdefault(name, []).append((entry, offer))
        except ModelError as error:
            warn(error)
    return _by_unique_name(claims)


def _blocks_in(entry: metadata.EntryPoint) -> list[tuple[str, Offer]]:
    """An entry point names a block, a block class, or a module that exports some classes."""
    loaded = _loaded(entry)
    if isinstance(loaded, Block):
        return [(entry.name, loaded)]
    members = [loaded]
    if isinstance(loaded, ModuleType):
        public = getattr(loaded, "__all__", [n for n in vars(loaded) if not n.startswith("_")])
        members = [getattr(loaded, member, None) for member in public]
        package = loaded.__name__.partition(".")[0]
        members = [m for m in members if _top_module(m) == package]
    classes = [m for m in members if isinstance(m, type) and issubclass(m, Block)]
    if not classes:
        why = "it is not a block, a block class or a module that exports one."
        raise _left_out(entry, ModelError(why))
    return [(kind.__name__, kind) for kind in classes]


def _maker(offer: Offer) -> Callable[[], Block]:
    return (lambda: offer) if isinstance(offer, Block) else offer


def _by_unique_name(
    claims: Mapping[str, list[tuple[metadata.EntryPoint, T]]],
) -> dict[str, tuple[metadata.EntryPoint, T]]:
    found = {}
    for name, offers in sorted(claims.items()):
        offers.sort(
            key=lambda offer: (_package(offer[0]) != OURS, _package(offer[0]), offer[0].name)
        )
        rivals = [o for n, o in enumerate(offers) if all(o[1] != other[1] for other in offers[:n])]
        if len(rivals) == 1:
            found[name] = rivals[0]
            continue
        packages = [_package(entry) for entry, _ in rivals]
        names = {}
        for package, rival in zip(packages, rivals, strict=True):
            owner = package if packages.count(package) == 1 else f"{package}.{rival[0].name}"
            names[name if owner == OURS else f"{owner}.{name}"] = rival
        message = f"`{name}` is registered more than once, by {listing(packages)}."
        warn(ModelError(message, kind="plug-in clash", hint=f"call them {listing(names)}."))
        found |= names
    return found


def _top_module(member: object) -> str:
    return str(getattr(member, "__module__", "")).partition(".")[0]


def _package(entry: metadata.EntryPoint) -> str:
    return entry.dist.name if entry.dist else entry.module


def _folded(name: str) -> str:
    return name.replace("_", "").casefold()
