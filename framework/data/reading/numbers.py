"""Cells as numbers, under the decimal mark that their column or their file shows."""

import math
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from attrs import frozen

from ...support import Array, Kind, ModelError, listing
from .grids import Cell, RawSeries, Reading, Table, shown

_MISSING = frozenset(
    {"", ".", "..", "...", "…", ":", "-", "--", "\u2013", "\u2014", "?", "x", "na", "n/a", "n.a."}
    | {"n.a", "nan", "nat", "<na>", "null", "none", "nd", "n.d.", "missing", "(na)", "\\n"}
    | {"#n/a", "#na", "#n/a n/a", "#nv", "#hiányzik"}
)
_SIGNS = str.maketrans("\u2212\u2013\uff0d\uff0e\uff0c\xa0\u202f\u2009\u2019", "---.,   '")
_FLAGS = re.compile(r"(?<=[\d:]) +[bcdefimnprsuz]{1,4}$")


def _grammar(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<by>[{thousands} '])\d{{3}}(?:(?P=by)\d{{3}})*"
    return re.compile(
        rf"[-+]?(?:(?:\d+|{grouped})(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d+)?"
    )


_WITH_POINT, _WITH_COMMA = _grammar(".", ","), _grammar(",", ".")
_PLAIN = re.compile(r"-?\d+\.(?:\d\d?|\d{4,})")
_NOT_CLEAN = re.compile("[^-+.0-9eE]")
_BETWEEN_THOUSANDS = re.compile("[ ']")


class _Number(NamedTuple):
    """What a cell is worth under each decimal mark: None where that mark cannot be meant."""

    point: float | None
    comma: float | None
    percent: bool = False

    def under(self, mark: str) -> float | None:
        return self.point if mark == "." else self.comma

    @property
    def ambiguous(self) -> bool:
        return self.point is not None and self.comma is not None and self.point != self.comma


def _parse(cell: Cell, flagged: bool) -> _Number | None:
    if not isinstance(cell, str):
        return _Number(cell, cell)
    if _PLAIN.fullmatch(cell):
        return _Number(float(cell), None)
    text = cell if cell.isascii() else cell.translate(_SIGNS)
    text = _FLAGS.sub("", text) if flagged else text
    percent = text.endswith("%")
    text = text.removesuffix("%").rstrip()
    point = comma = None
    if _WITH_POINT.fullmatch(text):
        point = float(_BETWEEN_THOUSANDS.sub("", text).replace(",", ""))
    if _WITH_COMMA.fullmatch(text):
        comma = float(_BETWEEN_THOUSANDS.sub("", text).replace(".", "").replace(",", "."))
    return None if point is None and comma is None else _Number(point, comma, percent)


def is_number(cell: Cell) -> bool:
    return _parse(cell, flagged=True) is not None


def is_missing(cell: Cell, reading: Reading) -> bool:
    if cell in reading.missing:
        return True
    if not isinstance(cell, str):
        return False
    return cell.casefold() in _MISSING or (cell[0] == ":" and _FLAGS.sub("", cell) == ":")


def holds_text(cells: Iterable[Cell], reading: Reading) -> bool:
    """Whether these are names or notes, and not a series with some bad cells."""
    present = [cell for cell in cells if cell != ""]
    sample = [c for c in present[:: len(present) // 200 + 1] if not is_missing(c, reading)]
    return 3 * sum(map(is_number, sample)) < len(sample)


def read_numbers(
    table: Table, series: list[RawSeries], reading: Reading
) -> tuple[list[Array], list[ModelError]]:
    """The values of each series, and an error for each series that cannot be read."""
    clean = [_clean_values(one.cells, reading) for one in series]
    parsed = [
        _parse_all(one.cells, table, reading) if ready is None else {}
        for one, ready in zip(series, clean, strict=True)
    ]
    marks = [_marks_shown(numbers.values()) for numbers in parsed]
    of_file = {mark for own in marks for mark in own}
    if any(
        ready is not None and _shows_point(s.cells) for s, ready in zip(series, clean, strict=True)
    ):
        of_file.add(".")
    values, problems = [], []
    for one, ready, numbers, own in zip(series, clean, parsed, marks, strict=True):
        if ready is not None:
            values.append(ready)
            continue
        try:
            cells = _Cells(table, one, reading)
            valid = _refuse_text(cells, numbers)
            mark = reading.decimal or _decimal_mark(cells, valid, own, of_file)
            values.append(_values(cells, valid, mark))
        except ModelError as error:
            problems.append(error)
    in_percent = [
        one.name
        for one, numbers in zip(series, parsed, strict=True)
        if any(number and number.percent for number in numbers.values())
    ]
    if in_percent:
        reading.notice(f"the percentages of {listing(in_percent)} were read as shown: 5% is 5.")
    return values, problems


def _shows_point(cells: Sequence[Cell]) -> bool:
    return any(isinstance(cell, str) and _PLAIN.fullmatch(cell) for cell in cells)


def _clean_values(cells: Sequence[Cell], reading: Reading) -> Array | None:
    """The values at once, if no cell needs a closer look. Most series are like that."""
    if reading.missing or reading.decimal == ",":
        return None
    text = "".join(cell for cell in cells if isinstance(cell, str))
    if text and (_NOT_CLEAN.search(text) or not _shows_point(cells)):
        return None
    try:
        values = np.array([math.nan if cell == "" else float(cell) for cell in cells])
    except ValueError:
        return None
    return None if np.isinf(values).any() else values


def _parse_all(cells: Sequence[Cell], table: Table, reading: Reading) -> dict[int, _Number | None]:
    return {
        position: _parse(cell, table.flagged)
        for position, cell in enumerate(cells)
        if not is_missing(cell, reading)
    }


def _marks_shown(numbers: Iterable[_Number | None]) -> list[str]:
    """The decimal marks that some cell requires, the commoner first."""
    counts = {".": 0, ",": 0}
    for number in numbers:
        if number is not None:
            counts["."] += number.comma is None
            counts[","] += number.point is None
    return sorted((mark for mark in counts if counts[mark]), key=lambda mark: -counts[mark])


@frozen
class _Cells:
    """A series that needs a closer look, with what messages say of its cells."""

    table: Table
    series: RawSeries
    reading: Reading

    def quote(self, position: int) -> str:
        series = self.series
        return f"{shown(series.cells[position])} in {series.place(series.slots[position])}"

    def error(self, kind: Kind, position: int, message: str, hint: str, **more: str) -> ModelError:
        table, series, slot = self.table, self.series, self.series.slots[position]
        text = f"{self.quote(position)} {message}"
        where = {"column": series.name, "row": table.labels[slot], "place": table.place(slot)}
        error = self.reading.error(kind, text, hint, **where, value=series.cells[position], **more)
        return error.about(variables=[series.name])


def _refuse_text(cells: _Cells, numbers: dict[int, _Number | None]) -> dict[int, _Number]:
    valid = {position: number for position, number in numbers.items() if number is not None}
    bad = [position for position in numbers if position not in valid]
    if not bad:
        return valid
    more = f", nor are {len(bad) - 1} more cells of that series" if len(bad) > 1 else ""
    hint = (
        "correct or empty the cell. If it marks a missing value, list it in read_data's missing=."
    )
    raise cells.error(Kind.TEXT_IN_DATA, bad[0], f"is not a number{more}.", hint, keyword="missing")


def _decimal_mark(
    cells: _Cells, numbers: dict[int, _Number], own: list[str], of_file: set[str]
) -> str:
    """Settle cells such as 1,234 by the column, then the file, then the separator."""
    written, separator = cells.series.cells, cells.table.separator
    doubtful = [position for position, number in numbers.items() if number.ambiguous]
    mark = own[0] if own else next(iter(of_file)) if len(of_file) == 1 else None
    if not doubtful:
        return mark or "."
    if mark is not None:
        # A lone 1,234 among values like 1.2 is likelier a slip than a thousand.
        sure = [abs(n.under(mark) or 0) for n in numbers.values() if not n.ambiguous]
        doubtful = [p for p in doubtful if mark not in str(written[p])]
        # Values in the hundreds confirm thousands, and so do quotes in a file of commas.
        if doubtful and not own and max(sure, default=0) < 100 and (mark, separator) != (".", ","):
            cells.reading.notice(
                f"{cells.quote(doubtful[0])} was read as {numbers[doubtful[0]].under(mark):g}, "
                f'since other series have the decimal mark `{mark}`. Pass decimal="{mark}" to '
                "confirm, or write all series with one mark."
            )
        if not (own and doubtful and max(sure) < 20):
            return mark
    elif not of_file and all("." in str(written[position]) for position in doubtful):
        if separator in (",", None):
            return "."
        if separator != ";":
            cells.reading.notice(
                f"the point of {cells.quote(doubtful[0])} was read as a decimal mark. "
                'Pass decimal="," if it separates thousands, or decimal="." to confirm.'
            )
            return "."
    number = numbers[doubtful[0]]
    raise cells.error(
        Kind.AMBIGUOUS_NUMBER,
        doubtful[0],
        f"may be {number.point:g} or {number.comma:g}, and the other cells do not tell which.",
        'give the decimal mark to read_data: decimal="." or decimal=",".',
        keyword="decimal",
    )


def _values(cells: _Cells, numbers: dict[int, _Number], mark: str) -> Array:
    values = np.full(len(cells.series.cells), np.nan)
    in_percent = any(number.percent for number in numbers.values())
    for position, number in numbers.items():
        value = number.under(mark)
        if value is None:
            message = f"does not fit the decimal mark `{mark}` of its series."
            hint = "write the whole series with one mark, and check decimal= if you passed it."
            raise cells.error(Kind.MIXED_NUMBERS, position, message, hint, keyword="decimal")
        if value in cells.reading.missing:
            continue
        if not math.isfinite(value):
            hint = "correct the cell, or empty it."
            raise cells.error(Kind.INFINITE_DATA, position, "is not finite.", hint)
        if in_percent and not number.percent and value:
            message = "has no % sign, though other cells of its series have one."
            hint = "write the whole series in one unit."
            raise cells.error(Kind.MIXED_NUMBERS, position, message, hint)
        values[position] = value
    return values
