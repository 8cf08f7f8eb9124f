"""The blocks that are installed, ours and those of plug-ins."""

from collections.abc import Callable, Iterator, Mapping
from functools import cache
from importlib import metadata
from types import ModuleType

from ..support import ModelError, unknown, warn
from ..support.plugins import BLOCKS, by_unique_name, left_out, load_entry
from .block import Block, declaration_of

Offer = Block | type[Block]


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
            warn(left_out(entry, error, name))
        else:
            yield name, block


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
    return by_unique_name(claims)


def _blocks_in(entry: metadata.EntryPoint) -> list[tuple[str, Offer]]:
    """An entry point names a block, a block class, or a module that exports some classes."""
    loaded = load_entry(entry)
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
        raise left_out(entry, ModelError(why))
    return [(kind.__name__, kind) for kind in classes]


def _maker(offer: Offer) -> Callable[[], Block]:
    return (lambda: offer) if isinstance(offer, Block) else offer


def _top_module(member: object) -> str:
    return str(getattr(member, "__module__", "")).partition(".")[0]


def _folded(name: str) -> str:
    return name.replace("_", "").casefold()
