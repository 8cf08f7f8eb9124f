"""What the series of a table are called."""

import re
import unicodedata
from collections.abc import Callable, Sequence

from ...support import Kind, listing
from .axis import names_periods
from .grids import Cell, Grid, Reading, as_text, shown
from .labels import read_label
from .numbers import is_number


def as_name(cell: Cell) -> str:
    return unicodedata.normalize("NFC", " ".join(as_text(cell).split()))


def find_header(
    grid: Grid, first_row: int, period: int, numeric: Sequence[int], reading: Reading
) -> int:
    """The row of names, among the titles, units and comments above the first row of data."""
    if reading.header_line is not None:
        if reading.header_line not in grid.lines[:first_row]:
            raise reading.error(
                Kind.NO_HEADER,
                f"{grid.unit} {reading.header_line} is empty or not above the first values.",
                f"pass a header_line= below {grid.lines[first_row]}, counting from 1.",
                keyword="header_line",
            )
        return grid.lines.index(reading.header_line)

    def names(row: int) -> list[str]:
        return [as_name(grid.rows[row][c]) for c in numeric if grid.rows[row][c] != ""]

    candidates = [r for r in range(first_row) if names(r) and not read_label(grid.rows[r][period])]
    if not candidates:
        raise reading.error(
            Kind.NO_HEADER,
            f"no names stand above the values, which start on {grid.place(first_row)}.",
            "add a first line that names the columns, such as `date,gdp,cpi`.",
        )
    most = max(len(names(row)) for row in candidates)
    signs: list[Callable[[int], bool]] = [
        lambda row: not all(is_number(name) or read_label(name) for name in names(row)),
        lambda row: names_periods(grid.rows[row][period]),
        lambda row: len(names(row)) == most,
        lambda row: len(set(names(row))) == len(names(row)),
        lambda row: grid.lines[candidates[-1]] - grid.lines[row] == candidates[-1] - row,
        lambda row: all(re.fullmatch(r"[^\W\d][\w.]*", name) for name in names(row)),
    ]
    for sign in signs:
        candidates = [row for row in candidates if sign(row)] or candidates
    header, *others = candidates
    if others:
        reading.notice(
            f"the names {listing(names(header), most=3)} were taken from {grid.place(header)}. "
            f"Pass header_line={grid.lines[others[-1]]} for {listing(names(others[-1]), most=3)}."
        )
    return header


def column_names(grid: Grid, header: int, numeric: Sequence[int]) -> list[str]:
    """The header's names. Where they repeat under group titles, each starts with its group."""
    names = [as_name(cell) for cell in grid.rows[header]]
    if header == 0 or len({names[column] for column in numeric}) == len(numeric):
        return names
    grouped = list(names)
    group = ""
    for column in numeric:
        group = as_name(grid.rows[header - 1][column]) or group
        grouped[column] = f"{group} {names[column]}".strip() if names[column] else ""
    return grouped if len({grouped[column] for column in numeric}) == len(numeric) else names


def telling_apart(rows: Sequence[object], candidates: Sequence[Sequence[Cell]]) -> list[int]:
    """The first few of the candidate columns that tell equal `rows` apart."""
    keys: list[object] = list(rows)
    distinct = len(set(keys))
    chosen = []
    for position, cells in enumerate(candidates):
        if distinct == len(keys):
            break
        finer: list[object] = list(zip(keys, cells, strict=True))
        if len(set(finer)) > distinct:
            keys, distinct = finer, len(set(finer))
            chosen.append(position)
    return chosen


def with_sections(names: Sequence[str], sections: Sequence[str], reading: Reading) -> list[str]:
    """A name that comes again under a later heading gets that heading in brackets."""
    first: dict[str, str] = {}
    full = [
        name if first.setdefault(name, section) == section else f"{name} ({section})"
        for name, section in zip(names, sections, strict=True)
    ]
    for name, long_name in zip(names, full, strict=True):
        if name != long_name:
            reading.notice(
                f"names repeat under several headings: `{name}` is the series under "
                f"{shown(first[name]) if first[name] else 'none'}, and the next is `{long_name}`."
            )
            break
    return full
