"""Which blocks of one model became which blocks of another."""

from collections.abc import Hashable, Iterator, Sequence
from typing import TypeAlias

from attrs import frozen

from ..declare.records import (
    Declaration,
    Derived,
    Equation,
    Innovation,
    Input,
    Invariant,
    Parameter,
    Record,
    Requirement,
    Variable,
)
from ..support.fingerprint import fingerprint

Located: TypeAlias = tuple[str, Declaration]  # a block with its path


@frozen(eq=False)
class Pair:
    """A block before and after. If `change` is empty, its parts have pairs of their own."""

    change: str  # "", "added", "removed", "renamed" or "replaced"
    old: Located | None
    new: Located | None

    @property
    def path(self) -> str:
        located = self.old or self.new
        assert located
        return located[0]

    def blocks(self, *, after: bool) -> list[Located]:
        """The block of one side, with those of its parts that the pair stands for."""
        if (located := self.new if after else self.old) is None:
            return []
        path, block = located
        return list(block.walk(path.removesuffix(block.name))) if self.change else [located]


def pair_blocks(
    old: Sequence[Declaration], new: Sequence[Declaration], prefix: str = ""
) -> Iterator[Pair]:
    """Blocks pair up by name, and failing that, by saying the same."""
    waiting = {block.name: block for block in new}
    names = {block.name for block in old}
    arrived: dict[Hashable, list[str]] = {}
    for name in sorted(waiting.keys() - names):
        arrived.setdefault(_whole_substance(waiting[name]), []).append(name)

    for block in sorted(old, key=lambda block: block.name):
        before = (prefix + block.name, block)
        if (successor := waiting.pop(block.name, None)) is not None:
            same = _substance(block) == _substance(successor)
            yield Pair("" if same else "replaced", before, (before[0], successor))
            if same:
                yield from pair_blocks(block.parts, successor.parts, f"{before[0]}.")
        elif alike := arrived.get(_whole_substance(block)):
            name = alike.pop(0)
            yield Pair("renamed", before, (prefix + name, waiting.pop(name)))
        else:
            yield Pair("removed", before, None)
    yield from (Pair("added", None, (prefix + name, waiting[name])) for name in sorted(waiting))


def _whole_substance(block: Declaration) -> Hashable:
    return _substance(block), frozenset((part.name, _whole_substance(part)) for part in block.parts)


def _substance(block: Declaration) -> Hashable:
    """All that can move a number, but for the values of parameters. Wording and order cannot."""
    said = frozenset(map(_statement, block.records)) - {None}
    return said, bool(block.linear and block.own(Equation))


def _statement(record: Record) -> Hashable:
    match record:
        case Input() | Invariant() | Requirement():
            return None
        case Parameter():
            return record.name
        case Derived():
            # A function that a block makes anew for each declaration is still the same function.
            function = record.function
            same = function and (getattr(function, "__module__", ""), fingerprint(function, id))
            return record.names, record.arguments, same
        case Variable():
            return record.name, record.log, record.guess, record.start
        case Innovation():
            return record.name, record.std
        case Equation():
            return record.left, record.right, record.role
    return record
