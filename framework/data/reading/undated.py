"""Tables without dates, told apart from those whose dates were not understood."""

import re
from collections.abc import Sequence
from functools import partial
from itertools import pairwise

import numpy as np
import pandas as pd

from ...support import Kind, ModelError, counted, listing
from .axis import names_periods
from .grids import Cell, Grid, RawSeries, Reading, Table, as_text, shown
from .labels import plain, read_label
from .layout import SUMMARY, notice_short_rows, refuse_unnamed
from .names import column_names, find_header
from .numbers import holds_text, is_missing, is_number
from .periods import SPELLINGS, read_labels

_COUNTER = re.compile(r"|t|n|no\.?|#|id|row|index|obs|observation|unnamed: 0")
_HEADINGS = ("x", "X", "-")  # above the values, a name or a unit, and not a missing value
_REMEDY = f"{SPELLINGS} To number the rows instead, put the oldest first and delete that column."


def observation_numbers(count: int, reading: Reading, first: int = 1) -> pd.RangeIndex:
    reading.notice(
        f"no dates were found. The observations were numbered {first} to {first + count - 1}, "
        "and the first is taken to be the oldest."
    )
    return pd.RangeIndex(first, first + count, name="period")


def undated_table(grid: Grid, reading: Reading) -> tuple[Table, pd.RangeIndex]:
    """Named columns of numbers, with one row for each observation."""
    if len(grid.rows) == 1:
        raise reading.error(Kind.NO_DATA, "there is only one line.", "export the data again.")
    rows = _body(grid, reading)
    columns = {c: [grid.rows[row][c] for row in rows] for c in range(len(grid.rows[0]))}
    text = [c for c, cells in columns.items() if holds_text(cells, reading)]
    numeric = [c for c, cells in columns.items() if c not in text and any(map(is_number, cells))]
    header = find_header(grid, rows[0], 0, numeric, reading)
    names = column_names(grid, header, numeric)
    if all(is_number(names[c]) or read_label(names[c]) for c in numeric if names[c]):
        message = f"{grid.place(header)} does not name the series."
        raise reading.error(Kind.NO_HEADER, message, "add a first line such as `gdp,cpi`.")

    counters = {
        c: start for c in columns if (start := _counts_from(names[c], columns[c])) is not None
    }
    text = [c for c in text if c not in counters]
    for c, cells in columns.items():
        if c not in counters and (names_periods(names[c]) or (c in text and not _are_notes(cells))):
            raise _unread_periods(grid, rows, c, names[c], reading)
    refuse_unnamed(
        grid, rows, [c for c in numeric if not names[c] and c not in counters], -1, reading
    )
    values = [c for c in columns if names[c] and c not in text and c not in counters]
    for c in values:
        check_order(names[c], columns[c], reading)
    if text and not reading.columns:
        left_out = listing(names[c] or f"column {c + 1}" for c in text)
        reading.notice(f"columns of text were left out: {left_out}.")
    notice_short_rows(grid, rows, values, reading)

    slots = range(len(rows)) if counters else _slots(grid, rows, reading)
    row_of = dict(zip(slots, rows, strict=True))
    first = next((start for c, start in counters.items() if names[c]), 1)
    index = observation_numbers(slots[-1] + 1, reading, first)

    def place(slot: int) -> str:
        return grid.place(row_of[slot])

    def cell_place(name: str, slot: int) -> str:
        return f"{place(slot)}, column `{name}`"

    series = [RawSeries(names[c], slots, columns[c], partial(cell_place, names[c])) for c in values]
    return Table(list(map(float, index)), place, series, grid.separator), index


def check_order(name: str, cells: Sequence[Cell], reading: Reading) -> None:
    """Numbers that run like a calendar may be dates. Backwards, they would turn time round."""
    if len(cells) < 3 or (name in (reading.columns or ()) and not names_periods(name)):
        return
    try:
        numbers = np.array([float(c.replace(",", ".") if isinstance(c, str) else c) for c in cells])
    except ValueError:
        return
    if not np.isfinite(numbers).all() or numbers[0] == numbers[-1]:
        return
    falls = numbers[-1] < numbers[0]
    steps = np.diff(numbers[::-1] if falls else numbers)
    if steps.min() < 0:
        return
    whole = (numbers == numbers.round()).all()
    even = len(cells) > 3 and steps.max() < 1.2 * steps.min()  # months are 28 to 31 days long
    in_years = np.isclose(steps.mean(), [1 / 4, 1 / 12], rtol=0.02).any()
    # Such as 991231, whose steps are uneven. Few series of whole numbers fall in every period.
    packed = falls and whole and len(cells) > 5 and steps.min() > 0
    if not (
        packed or (even and (whole or in_years)) or names_periods(name) or all(read_labels(cells))
    ):
        return
    span = f"`{name}` runs from {as_text(cells[0])} to {as_text(cells[-1])}, as dates might"
    if falls:
        raise reading.error(
            Kind.NO_PERIODS,
            f"{span} with the newest first.",
            f"{_REMEDY} If it is a series, list it in columns=.",
        )
    reading.notice(f"{span}, but was read as a series. If it holds dates, {SPELLINGS}")


def _body(grid: Grid, reading: Reading) -> list[int]:
    """The rows of observations, without the titles above them and the notes below."""

    def is_blank(row: int) -> bool:
        return all(is_missing(cell, reading) and cell not in _HEADINGS for cell in grid.rows[row])

    filled = [
        row
        for row, cells in enumerate(grid.rows)
        if grid.lines[row] > (reading.header_line or 0) and any(map(is_number, cells))
    ]
    if not filled:
        hint = "check the separator, and how the numbers are written."
        raise reading.error(Kind.NO_DATA, "no cell holds a number.", hint)
    first, last = filled[0], filled[-1]
    while first > 1 and is_blank(first - 1):
        first -= 1
    while last + 1 < len(grid.rows) and all(is_missing(c, reading) for c in grid.rows[last + 1]):
        last += 1
    if last + 1 < len(grid.rows):
        reading.notice(f"the text from {grid.place(last + 1)} on was left out.")
    return list(range(first, last + 1))


def _counts_from(name: str, cells: Sequence[Cell]) -> int | None:
    """The start of a column that only numbers the rows. Dynare writes `1Y`, `2Y` and so on."""
    if names_periods(name) or _COUNTER.fullmatch(plain(name)):
        for start in (0, 1):
            written = (as_text(cell).removesuffix("Y").removesuffix(".0") for cell in cells)
            if all(text == str(number) for number, text in enumerate(written, start)):
                return start
    return None


def _are_notes(cells: Sequence[Cell]) -> bool:
    """Other text may date the rows, or say which series or which total a row belongs to."""
    texts = [plain(as_text(cell)) for cell in cells if cell != ""]
    if len(set(texts)) == 1 < len(texts) == len(cells):
        return True
    doubtful = any(SUMMARY.fullmatch(text) or re.search(r"\d", text) for text in texts)
    return 2 * len(texts) < len(cells) and not doubtful


def _unread_periods(
    grid: Grid, rows: list[int], column: int, name: str, reading: Reading
) -> ModelError:
    row = next((row for row in rows if grid.rows[row][column] != ""), rows[0])
    cell, where = grid.rows[row][column], f"`{name}`" if name else column + 1
    found = f"has {shown(cell)}" if cell != "" else "is empty"
    return reading.error(
        Kind.NO_PERIODS,
        f"column {where} may say what each row stands for, but does not read as periods: "
        f"{grid.place(row)} {found}.",
        _REMEDY,
    )


def _slots(grid: Grid, rows: list[int], reading: Reading) -> Sequence[int]:
    """An empty row is a missing observation, unless one follows every row."""
    lines = [grid.lines[row] for row in rows]
    gaps = [line + 1 for line, later in pairwise(lines) if later > line + 1]
    if not gaps or len(gaps) == len(rows) - 1 > 1:
        return range(len(rows))
    empty = counted(lines[-1] - lines[0] + 1 - len(lines), f"empty {grid.unit}")
    reading.notice(
        f"each empty {grid.unit} between values counts as a missing observation: {empty}, from "
        f"{grid.unit} {gaps[0]} on. Delete any that is not one."
    )
    return [line - lines[0] for line in lines]
