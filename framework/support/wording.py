"""Pieces of messages: lists of names, counts and near matches."""

import difflib
from collections.abc import Iterable
from typing import TypeVar

_Item = TypeVar("_Item")


def unique(names: Iterable[_Item]) -> tuple[_Item, ...]:
    return tuple(dict.fromkeys(names))


def listing(names: Iterable[object], most: int = 12, joint: str = "and") -> str:
    """`a`, `b` and `c`."""
    quoted = [f"`{name}`" for name in dict.fromkeys(names)]
    if len(quoted) > most:
        return f"{', '.join(quoted[:most])} and {len(quoted) - most} more"
    if len(quoted) <= 1:
        return quoted[0] if quoted else "none"
    return f"{', '.join(quoted[:-1])} {joint} {quoted[-1]}"


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def near_matches(name: object, known: Iterable[str]) -> list[str]:
    """The known names that `name` may be a misspelling of, best first."""
    spellings: dict[str, list[str]] = {}
    for candidate in sorted(known):
        spellings.setdefault(candidate.casefold(), []).append(candidate)
    close = difflib.get_close_matches(str(name).casefold(), spellings, n=3, cutoff=0.6)
    return [candidate for folded in close for candidate in spellings[folded]]


def suggestion(name: object, known: Iterable[str]) -> str:
    """A hint for a name that is not among `known`."""
    known = sorted(known)
    if near := near_matches(name, known):
        return f"did you mean {' or '.join(f'`{match}`' for match in near)}?"
    return f"choose from {listing(known, most=20)}."


def shortened(text: str, width: int = 160) -> str:
    text = " ".join(text[: 4 * width].split())
    return text if len(text) <= width else f"{text[: width - 3]}..."
