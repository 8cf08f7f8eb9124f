"""Finding blocks by their path or their role, and putting others in their place."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence

from attrs import evolve, frozen

from ...declare.quantities import Inheritance, free_name, suffix_of
from ...declare.records import Declaration, Equation, Plays, by_path
from ...support import unknown
from .closing import closed
from .entering import Incoming, enter, is_whole
from .glossary import Glossary
from .inputs import is_definition
from .replacement import in_place_of


def find_block(blocks: Iterable[Declaration], name: str) -> tuple[str, Declaration]:
    """By its path, such as `sector.pricing`, or by the end of its path if only one has that."""
    paths = by_path(blocks)
    ending = [path for path in paths if path.endswith(f".{name}")]
    if not isinstance(name, str) or (name not in paths and len(ending) != 1):
        raise unknown("block", name, ending or paths)
    path = name if name in paths else ending[0]
    return path, paths[path]


def replace_blocks(
    blocks: Iterable[Declaration],
    new: Mapping[str, Declaration | None],
    names: Mapping[str, str] | None = None,
    prefix: str = "",
) -> tuple[Declaration, ...]:
    """Put each of `new` at its path, where None removes the block, or give it one of `names`."""
    replaced = []
    for block in blocks:
        path = prefix + block.name
        parts = replace_blocks(block.parts, new, names, f"{path}.")
        name = (names or {}).get(path, block.name)
        replaced.append(new[path] if path in new else evolve(block, name=name, parts=parts))
    return tuple(filter(None, replaced))


def players(blocks: Iterable[Declaration], role: str) -> dict[str, Declaration]:
    """The outermost blocks that play `role`, by path."""
    found: dict[str, Declaration] = {}
    for path, block in by_path(blocks).items():
        plays = Plays(role) in block.own(Plays)
        is_its_group = (
            bool(block.parts)
            and not block.own(Plays)
            and block.roles == (role,)
            and all(part.roles for part in block.parts)
            and not block.own(Equation)
        )
        is_inside = any(path.startswith(f"{outer}.") for outer in found)
        if (plays or is_its_group) and not is_inside:
            found[path] = block
    return found


@frozen
class Swap:
    """`new` takes the first of `paths` and the others go. None removes them all."""

    paths: tuple[str, ...]
    old: Declaration
    new: Declaration | None


def swaps_of(playing: Mapping[str, Declaration], new: Declaration | None) -> list[Swap]:
    """One for each sector, unless `new` already provides for several of them."""
    sectors: dict[str, list[str]] = {}
    # A process reads nothing, and the new block had better not take its name.
    for path, block in sorted(playing.items(), key=lambda pair: not pair[1].reads):
        sectors.setdefault(suffix_of(block), []).append(path)
    served = [
        s
        for s, paths in sectors.items()
        if new and any({*playing[p].provides} & {*new.provides} for p in paths)
    ]
    groups = [list(playing)] if len(served) > 1 else sectors.values()
    return [
        Swap(tuple(paths), together_as_one([playing[p] for p in paths]), new) for paths in groups
    ]


def together_as_one(blocks: Sequence[Declaration], name: str = "") -> Declaration:
    if len(blocks) == 1:
        return blocks[0]
    taken: set[str] = set()
    parts = []
    for block in blocks:
        parts.append(evolve(block, name=free_name(block.name, taken)))
        taken.add(parts[-1].name)
    edits = blocks[0].edits if len({*map(suffix_of, blocks)}) == 1 else ()
    suffix = (Inheritance((), suffix_of(blocks[0])),) if edits else ()
    return Declaration(name or blocks[0].name, parts=tuple(parts), edits=suffix)


@frozen
class Changed:
    blocks: tuple[Declaration, ...]
    staying: tuple[Declaration, ...]
    arrived: tuple[Declaration, ...]
    remarks: tuple[str, ...]


def changed(
    blocks: Sequence[Declaration],
    swaps: Sequence[Swap],
    additions: Sequence[Declaration],
    steady_state: Callable[[], Mapping[str, float]],
    finish: Callable[[Declaration, Sequence[Declaration]], Declaration] = lambda block, _: block,
) -> Changed:
    """`finish` is applied to each block that has arrived, and is shown all of them."""
    places: dict[str, Declaration | None] = {path: None for swap in swaps for path in swap.paths}
    filled = [(evolve(s.new, name=s.old.name), s) for s in swaps if s.new is not None]
    before = Glossary(tuple(blocks))
    incoming: Incoming = [
        *((new, closed(swap.old, before)) for new, swap in filled),
        *((new, None) for new in additions),
    ]
    staying, leaving = replace_blocks(blocks, places), [swap.old for swap in swaps]
    entered = enter(staying, incoming, leaving)
    # A definition that was added for one block gives way to another that states it itself.
    needless = [block for block in staying if is_definition(block, [new for new, _ in incoming])]
    if needless and not is_whole(staying, entered):
        fewer = tuple(block for block in staying if block not in needless)
        if is_whole(fewer, again := enter(fewer, incoming, [*leaving, *needless])):
            staying, entered = fewer, again
            places |= dict.fromkeys(block.name for block in needless)
    arrived = [
        in_place_of(new, old, steady_state) if old else new
        for new, (_, old) in zip(entered.blocks, incoming, strict=True)
    ]
    arrived += entered.extra
    done = [finish(block, arrived) for block in arrived]
    places |= {swap.paths[0]: block for (_, swap), block in zip(filled, done, strict=False)}
    result = (*replace_blocks(blocks, places), *done[len(filled) :])
    return Changed(result, staying, tuple(arrived), entered.remarks)


def roles_of(blocks: Sequence[Declaration]) -> dict[str, tuple[str, ...]]:
    roles = sorted({role for block in blocks for role in block.roles})
    return {role: tuple(players(blocks, role)) for role in roles}
