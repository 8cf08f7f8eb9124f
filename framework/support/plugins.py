"""Finding blocks, models and scenarios by name, through entry points. Ours register as any do."""

from collections.abc import Mapping
from functools import cache
from importlib import metadata
from typing import Any, TypeVar

from .errors import ModelError, unknown, warn
from .kinds import Kind
from .wording import listing

BLOCKS, MODELS, SCENARIOS = "macroblocks.blocks", "macroblocks.models", "macroblocks.scenarios"
QUANTITIES = "macroblocks.quantities"
OBSERVABLES, REPLICATIONS = "macroblocks.observables", "macroblocks.replications"
OURS = "macroblocks"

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
    return {name: entry for name, (entry, _) in by_unique_name(claims).items()}


def load(group: str, name: str, what: str) -> Any:
    """What is registered as `name`. A plug-in that fails to load is a `ModelError`."""
    if name not in entries(group):
        raise unknown(what, name, entries(group), "the library")
    return load_entry(entries(group)[name])


def for_model(group: str, model: str, kind: type[T]) -> Mapping[str, T]:
    """The dict of scenarios or observables that is registered under a model's name, if any."""
    if model not in entries(group):
        return {}
    found = load_entry(entries(group)[model])
    if not isinstance(found, Mapping) or not all(isinstance(v, kind) for v in found.values()):
        raise broken(group, model, ModelError(f"it is not a dict of `{kind.__name__}` by name."))
    return found


def broken(group: str, name: str, error: BaseException) -> ModelError:
    return left_out(entries(group)[name], error)


def load_entry(entry: metadata.EntryPoint) -> Any:
    try:
        return entry.load()
    except (Exception, SystemExit) as error:
        raise left_out(entry, error) from error


def left_out(entry: metadata.EntryPoint, error: BaseException, name: str = "") -> ModelError:
    why = error.message if isinstance(error, ModelError) else f"{type(error).__name__}: {error}"
    return ModelError(
        f"`{name or entry.name}` of the package `{_package(entry)}` ({entry.value}) is left out: "
        f"{why}",
        kind=Kind.BROKEN_PLUG_IN,
        hint=f"mend or uninstall `{_package(entry)}`.",
    )


def by_unique_name(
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
        warn(ModelError(message, kind=Kind.PLUG_IN_CLASH, hint=f"call them {listing(names)}."))
        found |= names
    return found


def _package(entry: metadata.EntryPoint) -> str:
    return entry.dist.name if entry.dist else entry.module
