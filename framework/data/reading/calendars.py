"""Two columns of periods in one table, and whether they date its rows alike."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from statistics import median

from .grids import Cell, Reading, shown
from .labels import Label, plain
from .periods import read_labels

_OF_PUBLICATION = re.compile(r"updat|releas|publi|revis|vintage|modif|realtime")


def first_disagreement(own: Sequence[Cell], other: Sequence[Cell]) -> int | None:
    """The first row that `other` would put in another period than `own` does."""
    labels = zip(read_labels(own), read_labels(other), strict=True)
    pairs = {row: (a, b) for row, (a, b) in enumerate(labels) if a and b}
    if 2 * len(pairs) <= len(own) or len({b for _, b in pairs.values()}) < 2:
        return None
    spacing = _months_apart([a for a, _ in pairs.values()])
    for row, (a, b) in pairs.items():
        if not any(_agree(one, two, spacing) for one in _meanings(a) for two in _meanings(b)):
            return row
    return None


def notice_disagreement(
    name: str, own: Sequence[Cell], other_name: str, other: Sequence[Cell], reading: Reading
) -> None:
    if _OF_PUBLICATION.search(plain(other_name)) and not _OF_PUBLICATION.search(plain(name)):
        return
    if (row := first_disagreement(own, other)) is not None:
        reading.notice(
            f"`{name}` and `{other_name}` give different periods, such as {shown(own[row])} and "
            f"{shown(other[row])}. Those of `{name}` were used. Keep only one of the two, or "
            "name it with read_data's period_column=."
        )


def _meanings(label: Label) -> Iterator[tuple[int, int, int]]:
    """The first month, the length in months and the day, for each way to read a label."""
    kind, year, first, second = label
    january = 12 * (year % 100)  # the century may not be written
    if kind in ("year", "span"):
        yield january, 12, 0
    if kind in ("quarter", "part") and first <= 4:
        yield january + 3 * first - 3, 3, 0
    if kind in ("month", "part"):
        yield january + first - 1, 1, 0
    if kind in ("date", "either") and first <= 12:
        yield january + first - 1, 0, second
    if kind == "either" and second <= 12:
        yield january + second - 1, 0, first


def _months_apart(labels: Sequence[Label]) -> int:
    """12, 3 or 1, or 0 for days."""
    distinct = set(labels)
    firsts = {label.first for label in distinct if label.kind == "either"}
    day_first = firsts == {1} or max(firsts, default=0) > 12
    found = (list(_meanings(label)) for label in distinct)
    months = sorted(each[-1 if day_first else 0][0] for each in found if each)
    step = median([later - month for month, later in pairwise(months)] or [0])
    return next(length for length in (12, 3, 1, 0) if step >= length)


def _agree(one: tuple[int, int, int], two: tuple[int, int, int], spacing: int) -> bool:
    length = max(one[1], two[1], spacing)
    return one[0] // length == two[0] // length if length else one == two
