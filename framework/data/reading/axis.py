"""Where a grid keeps its periods: down a column or across a row, in one cell or in two."""

import re
from collections.abc import Collection, Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from attrs import evolve

from ...support import unknown
from .calendars import first_disagreement
from .grids import Cell, Grid, Reading, as_text
from .labels import Label, plain, read_label
from .numbers import is_number
from .periods import read_labels

_SEARCHED = 300  # rows, and columns
_QUARTER_WORDS = r"quarter|qtr|negyedev|quartal|trimestre"
_MONTH_WORDS = r"month|honap|monat|mois"
_YEAR_WORDS = r"year|ev|jahr|annee|ano|rok"
_PERIOD_NAME = re.compile(
    r"(?:(?:observation|obs|time|ref|reference)[ _]?)?"
    rf"(?:date|time|period|datum|idoszak|fecha|{_QUARTER_WORDS}|{_MONTH_WORDS}|{_YEAR_WORDS})s?"
)


class Axis(NamedTuple):
    """The row (if `across`) or the column of `grid` that holds the periods."""

    grid: Grid
    across: bool
    position: int


def names_periods(cell: Cell) -> bool:
    """Whether a heading says that periods follow."""
    return isinstance(cell, str) and len(cell) < 30 and bool(_PERIOD_NAME.fullmatch(plain(cell)))


def find_axis(grid: Grid, reading: Reading) -> Axis | None:
    if not grid.rows:
        return None
    if reading.period_column is not None:
        return _named_axis(_with_years_joined(grid, reading.period_column), reading)
    grid = _with_years_joined(grid)
    top = grid.rows[:_SEARCHED]
    cells = list(zip(*top, strict=True))
    columns = [_column_score(column, position) for position, column in enumerate(cells)]
    rows = [_row_score(row[:_SEARCHED]) for row in top]
    named, score = max(columns)
    if not named and max(rows) > max(score, 1):
        return Axis(grid, True, rows.index(max(rows)))
    if not score:
        return None
    best = columns.index((named, score))
    finer = (n for n, (_, s) in enumerate(columns) if s > score and _divides(cells[n], cells[best]))
    best = next(finer, best)
    spelled = (n for n, (_, s) in enumerate(columns) if s and _outranks(cells[n], cells[best]))
    return Axis(grid, False, next(spelled, best))


def _outranks(periods: Sequence[Cell], dates: Sequence[Cell]) -> bool:
    """Whether quarters or months stand beside dates outside them, such as days of release."""
    pairs = [
        (p, d) for p, d in zip(read_labels(periods), read_labels(dates), strict=True) if p and d
    ]
    return (
        all(p.kind in ("quarter", "month") and d.kind in ("date", "either") for p, d in pairs)
        and len({p for p, _ in pairs}) == len(set(pairs))
        and len({(p.year, p.first) for p, _ in pairs}) >= len({d for _, d in pairs})
        and first_disagreement(dates, periods) is not None
    )


def _divides(periods: Sequence[Cell], years: Sequence[Cell]) -> bool:
    """Whether a column of years only repeats the years of another column's finer periods."""
    pairs = [
        (p, y) for p, y in zip(read_labels(periods), read_labels(years), strict=True) if p and y
    ]
    same_years = all(year.kind == "year" and year.year == period.year for period, year in pairs)
    return same_years and len({period for period, _ in pairs}) > len({year for _, year in pairs})


def _score(found: Collection[Cell]) -> float:
    """How many different periods there are. Spelled ones count more than bare numbers."""
    spelled = sum(not is_number(cell) for cell in found)
    return len(found) + (spelled / 2 if spelled > 1 else 0)


def _named_axis(grid: Grid, reading: Reading) -> Axis:
    for row in grid.rows[:_SEARCHED]:
        if reading.period_column in row:
            return Axis(grid, False, row.index(reading.period_column))
    names = {cell for row in grid.rows[:10] for cell in row if isinstance(cell, str) and cell}
    known = [name for name in names if not is_number(name) and not read_label(name)]
    raise unknown("column", reading.period_column, known, where=reading.source)


def _column_score(cells: Sequence[Cell], position: int) -> tuple[bool, float]:
    """Whether the column is headed as one of periods, and its score."""
    labels = read_labels(cells)
    found = {cell: label for cell, label in zip(cells, labels, strict=True) if label}
    if not found:
        return False, 0
    first = next(row for row, label in enumerate(labels) if label)
    named = any(map(names_periods, cells[:first])) and (len(found) > 1 or len(cells) < first + 3)
    # A series may pass through values that look like years, even under a period of its own.
    bare = sum(map(is_number, found))
    if bare and bare >= len(found) - 1:
        others = sum(is_number(cell) and cell not in found for cell in cells)
        if others > len(found) / 4 or not (named or (position == 0 and _yearly(found.values()))):
            return False, 0
    return named, _score(found)


def _row_score(cells: Sequence[Cell]) -> float:
    """The score of a row, if it could head a table."""
    found = {cell: label for cell, label in zip(cells, read_labels(cells), strict=True) if label}
    if all(map(is_number, found)):
        others = sum(is_number(cell) and cell not in found for cell in cells)
        if others or not _yearly(found.values()):
            return 0
    return _score(found)


def _yearly(labels: Iterable[Label]) -> bool:
    """Whether there are several labels, and most are no more than a year from the next."""
    years = sorted(label.year for label in labels)
    steps = [later - year for year, later in pairwise(years)]
    return bool(steps) and sum(step <= 1 for step in steps) >= 0.75 * len(steps)


def _with_years_joined(grid: Grid, only: str | None = None) -> Grid:
    """Write `2020` and `Q1` as one label, where they stand in two columns or two rows."""
    columns = [list(cells) for cells in zip(*grid.rows[:_SEARCHED], strict=True)][:_SEARCHED]
    for year, part in _neighbours(columns, either_order=True):
        if only is not None and only not in (*columns[year], *columns[part]):
            continue
        if _join(columns[year], columns[part]) is not None:
            joined = _join(grid.column(year), grid.column(part)) or grid.column(part)
            rows = [list(row) for row in grid.rows]
            for row, label in zip(rows, joined, strict=True):
                heading = row[year] if only is not None and row[year] == only else label
                row[year], row[part] = "", heading
            return evolve(grid, rows=rows)
    for year, part in _neighbours(grid.rows[:30], either_order=False):
        if (joined_row := _join(grid.rows[year], grid.rows[part])) is not None:
            rows = list(grid.rows)
            rows[year], rows[part] = [""] * len(joined_row), joined_row
            return evolve(grid, rows=rows)
    return grid


def _neighbours(lines: Sequence[object], *, either_order: bool) -> list[tuple[int, int]]:
    pairs = list(pairwise(range(len(lines))))
    return pairs + [(second, first) for first, second in pairs] if either_order else pairs


def _join(years: Sequence[Cell], parts: Sequence[Cell]) -> list[Cell] | None:
    """The joined labels, with a year that is written once carried on; None if these are not."""
    joined = list(parts)
    unit = year = ""
    hits = misses = 0
    for position, (year_cell, part_cell) in enumerate(zip(years, parts, strict=True)):
        part = as_text(part_cell)
        label = read_label(year_cell)
        if label and label.kind == "year":
            year = str(label.year)
        elif year_cell != "":
            year = ""
        if not year:
            if not hits and re.fullmatch(f"q|{_QUARTER_WORDS}", plain(part)):
                unit = "Q"
            elif not hits and re.fullmatch(_MONTH_WORDS, plain(part)):
                unit = "M"
            elif part and year_cell != "" and hits:
                joined[position] = f"{as_text(year_cell)} {part}"
            elif not part:
                joined[position] = year_cell
            continue
        if not part:
            joined[position] = year_cell
            continue
        joined[position] = f"{year} {unit if part.isdigit() else ''}{part}"
        whole = read_label(joined[position]) if unit or not is_number(part) else None
        hits += whole is not None and whole.kind != "year"
        misses += whole is None
        if misses > hits + 3:
            return None
    return joined if hits > max(1, 2 * misses) else None
