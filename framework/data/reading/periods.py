"""A column of labels as periods of one frequency."""

import calendar
import datetime
import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np
import pandas as pd
from attrs import frozen

from ...support import Kind, ModelError, counted, listing
from .grids import Cell, Reading, as_text, shown
from .labels import FIRST_YEAR, LAST_YEAR, Label, read_label
from .times import doubtful_time

FREQUENCIES = {"yearly": "Y", "quarterly": "Q", "monthly": "M", "daily": "D"}
_MONTHS_IN = {"Y": 12, "Q": 3, "M": 1}
_CODES = {"year": "Y", "quarter": "Q", "month": "M"}
_SPREADSHEET_DAY_ZERO = datetime.date(1899, 12, 30)
_FRACTIONS = {"": 1, "0": 1, "00": 1, "25": 2, "5": 3, "50": 3, "75": 4}
SPELLINGS = "write periods like 2020Q1, 2020M01, 2020 or 2020-01-31."


def read_labels(cells: Sequence[Cell]) -> list[Label | None]:
    """The label of each cell. Numbers count where the whole column agrees on what they mean."""
    labels = [read_label(cell) for cell in cells]
    if sum(label is not None and label.kind != "year" for label in labels) > len(labels) / 2:
        return labels
    texts = [as_text(cell) for cell in cells]
    numbers = [text for text in texts if re.fullmatch(r"\d{4,8}(?:[.,]\d\d?)?", text)]
    if len(numbers) * 2 > sum(label is not None for label in labels):
        for reader in (_fraction_of_year, _year_and_part, _packed_date, _spreadsheet_date):
            if meanings := reader(numbers):
                return [
                    meanings.get(text, label) for text, label in zip(texts, labels, strict=True)
                ]
    return labels


def _fraction_of_year(numbers: list[str]) -> dict[str, Label]:
    """2020, 2020.25, 2020.5, 2020.75."""
    parts = {text: text.replace(",", ".").partition(".") for text in numbers}
    if not all(_is_year(year) and rest in _FRACTIONS for year, _, rest in parts.values()):
        return {}
    if all(_FRACTIONS[rest] == 1 for _, _, rest in parts.values()):
        return {text: Label("year", int(year)) for text, (year, _, _) in parts.items()}
    return {t: Label("quarter", int(year), _FRACTIONS[r]) for t, (year, _, r) in parts.items()}


def _year_and_part(numbers: list[str]) -> dict[str, Label]:
    """2020.1, 20201 or 202001."""
    found = {text: re.fullmatch(r"(\d{4})[.,]?(\d\d?)", text) for text in numbers}
    parts = {text: match[2] for text, match in found.items() if match and _is_year(match[1])}
    if len(parts) < len(found):
        return {}
    if any(part.startswith("0") for part in parts.values()):
        parts = {text: part.ljust(2, "0") for text, part in parts.items()}  # October as 2020.1
    if not all(1 <= int(part) <= (4 if len(text) == 5 else 12) for text, part in parts.items()):
        return {}
    return {text: Label("part", int(text[:4]), int(p), len(p)) for text, p in parts.items()}


def _packed_date(numbers: list[str]) -> dict[str, Label]:
    """20200131."""
    packed = re.compile(r"\d{4}(0[1-9]|1[0-2])[0-3]\d")
    if not all(packed.fullmatch(text) and _is_year(text[:4]) for text in numbers):
        return {}
    return {text: Label("date", int(text[:4]), int(text[4:6]), int(text[6:])) for text in numbers}


def _spreadsheet_date(numbers: list[str]) -> dict[str, Label]:
    """Days since 1900, believed only if all fall on the first or all on the last of a month."""
    if len(set(numbers)) < 2 or not all(re.fullmatch(r"\d{5}([.,]0+)?", t) for t in numbers):
        return {}
    dates = {t: _SPREADSHEET_DAY_ZERO + datetime.timedelta(int(t[:5])) for t in numbers}
    for shift in (datetime.timedelta(0), datetime.timedelta(1)):
        if all((date + shift).day == 1 for date in dates.values()):
            return {text: Label("date", d.year, d.month, d.day) for text, d in dates.items()}
    return {}


def _is_year(digits: str) -> bool:
    return len(digits) == 4 and FIRST_YEAR <= int(digits) < LAST_YEAR


@frozen
class _Column:
    """The cells that labels came from, for messages."""

    cells: Sequence[Cell]
    place: Callable[[int], str]
    reading: Reading

    def quote(self, slot: int) -> str:
        return f"{shown(self.cells[slot])} ({self.place(slot)})"

    def error(self, kind: Kind, slot: int, message: str, hint: str, **values: str) -> ModelError:
        text = f"{self.quote(slot)} {message}"
        return self.reading.error(
            kind, text, hint, place=self.place(slot), value=self.cells[slot], **values
        )


def read_periods(
    cells: Sequence[Cell], place: Callable[[int], str], reading: Reading
) -> tuple[list[int], pd.PeriodIndex]:
    """The slots that hold a period of the table's frequency, and those periods."""
    column = _Column(cells, place, reading)
    labels = {}
    for slot, label in enumerate(read_labels(cells)):
        if label is None:
            raise column.error(Kind.UNREADABLE_PERIOD, slot, "is not a period.", SPELLINGS)
        labels[slot] = label
    labels = _with_centuries(labels, column)
    labels = _with_day_order(labels, column)
    labels = _with_parts_named(labels, column)
    labels = _of_one_kind(labels, column)
    dates = [_first_day(slot, label, column) for slot, label in labels.items()]
    first_slot, first = next(iter(labels.items()))
    asked, written = FREQUENCIES.get(reading.frequency or ""), _CODES.get(first.kind)
    if asked and written in ("Y", "Q") and asked != written:
        message = f"is a {first.kind}, but frequency is {reading.frequency}."
        raise column.error(
            Kind.WRONG_FREQUENCY, first_slot, message, "leave frequency= out.", keyword="frequency"
        )
    frequency = asked or written or _spacing(dates, first_slot, column)
    _check_times(dict(zip(labels, dates, strict=True)), frequency, column)
    if frequency == "D":
        ordinals = [(date - datetime.date(1970, 1, 1)).days for date in dates]
    else:
        ordinals = [_month_number(date) // _MONTHS_IN[frequency] for date in dates]
    return list(labels), pd.PeriodIndex.from_ordinals(ordinals, freq=frequency)


def _check_times(dates: dict[int, datetime.date], frequency: str, column: _Column) -> None:
    cells = {slot: column.cells[slot] for slot in dates}
    if (doubt := doubtful_time(cells, dates, _MONTHS_IN.get(frequency, 0))) is None:
        return
    message = f"may be {doubt.meant} in the local time of the data."
    remedy = "export dates without times, or convert them to local time, as with `tz_convert`."
    if doubt.is_strong:
        raise column.error(Kind.AMBIGUOUS_DATE, doubt.slot, message, remedy)
    column.reading.notice(
        f"{column.quote(doubt.slot)} {message} It was read as written. If that is wrong, {remedy}"
    )


def _with_centuries(labels: dict[int, Label], column: _Column) -> dict[int, Label]:
    """Two-digit years become the shortest run of years that ends before 2050."""
    short = {slot: label for slot, label in labels.items() if label.year < 100}
    if not short:
        return labels
    years = sorted({label.year for label in short.values()})
    last, _ = max(pairwise([*years, years[0] + 100]), key=lambda pair: pair[1] - pair[0])
    end = last + (2000 if last < 50 else 1900)
    full = {s: label._replace(year=end - (last - label.year) % 100) for s, label in short.items()}
    slot = next(iter(short))
    column.reading.notice(
        f"years have two digits, and {column.quote(slot)} was put in {full[slot].year}. "
        "Write four digits if that is wrong."
    )
    return labels | full


def _with_day_order(labels: dict[int, Label], column: _Column) -> dict[int, Label]:
    open_ = {slot: label for slot, label in labels.items() if label.kind == "either"}
    if not open_:
        return labels
    day_first = column.reading.day_first
    if day_first is None:
        day_first = _is_day_first(open_, column)
    return labels | {
        slot: Label("date", year, b, a) if day_first else Label("date", year, a, b)
        for slot, (_, year, a, b) in open_.items()
    }


def _is_day_first(labels: dict[int, Label], column: _Column) -> bool:
    for label in labels.values():
        if max(label.first, label.second) > 12:
            return label.first > 12
    doubtful = [slot for slot, label in labels.items() if label.first != label.second]
    if not doubtful or all("." in as_text(column.cells[slot]) for slot in doubtful):
        return True
    # The first of each month or quarter, unless they could be days running in one January.
    firsts = {label.first for label in labels.values()}
    seconds = {label.second for label in labels.values()}
    several_years = len({label.year for label in labels.values()}) > 1
    for days, months, day_first in ((firsts, seconds, True), (seconds, firsts, False)):
        if days == {1} and (several_years or (len(months) > 2 and months <= {1, 4, 7, 10})):
            return day_first
    raise column.error(
        Kind.AMBIGUOUS_DATE,
        doubtful[0],
        "may give the day or the month first, and no other date tells which.",
        "pass day_first=True or day_first=False to read_data.",
        keyword="day_first",
    )


def _with_parts_named(labels: dict[int, Label], column: _Column) -> dict[int, Label]:
    parts = {slot: label for slot, label in labels.items() if label.kind == "part"}
    if not parts:
        return labels
    if _are_quarters(parts, column):
        return labels | {s: Label("quarter", p.year, p.first) for s, p in parts.items()}
    return labels | {s: Label("date", p.year, p.first) for s, p in parts.items()}


def _are_quarters(parts: dict[int, Label], column: _Column) -> bool:
    """Whether 2020:1 and its like count quarters. A part's `second` is its number of digits."""
    numbers = {label.first for label in parts.values()}
    digits = {label.second for label in parts.values()}
    if max(numbers) > 4:
        return False
    if column.reading.frequency:
        return column.reading.frequency == "quarterly" and (digits != {2} or bool(numbers - {1, 4}))
    if digits == {0}:  # Roman
        return True
    periods = {(label.year, label.first) for label in parts.values()}
    if any(number == 4 and (year + 1, 1) in periods for year, number in periods):
        return digits != {2} or bool(numbers - {1, 4})  # else January and April
    if digits == {2}:
        return False
    raise column.error(
        Kind.AMBIGUOUS_PERIOD,
        next(iter(parts)),
        "may be a quarter or a month.",
        'pass frequency="quarterly" or frequency="monthly" to read_data.',
        keyword="frequency",
    )


def _of_one_kind(labels: dict[int, Label], column: _Column) -> dict[int, Label]:
    """Leave out spans, and the years or quarters that stand among finer periods."""
    counts = Counter(label.kind for label in labels.values() if label.kind != "span")
    if not counts:
        raise column.error(
            Kind.UNREADABLE_PERIOD,
            next(iter(labels)),
            "covers several periods, as do all the others.",
            "use a table of single quarters, months or years.",
        )
    asked = [
        k for k in counts if _CODES.get(k) == FREQUENCIES.get(column.reading.frequency or "", 0)
    ]
    if not asked and "date" in counts and column.reading.frequency in ("monthly", "daily"):
        asked = ["date"]  # as `2019 JAN` and `2019-01` are
    kind = (asked or [max(counts, key=lambda k: (k != "year", counts[k]))])[0]
    if kind != "year" and counts["year"] > 2 * counts[kind] and not asked:
        kind = "year"
    kept = {slot: label for slot, label in labels.items() if label.kind == kind}
    others = [slot for slot in labels if slot not in kept]
    if not asked and {"date", "quarter"} <= set(counts):
        odd = next(slot for slot in others if labels[slot].kind in ("date", "quarter"))
        raise column.error(
            Kind.MIXED_PERIODS,
            odd,
            f"is not written like {column.quote(next(iter(kept)))}.",
            'write all periods one way, or keep one kind with frequency="quarterly" or "monthly".',
            keyword="frequency",
        )
    if others:
        names = list(dict.fromkeys(as_text(column.cells[slot]) for slot in others))
        cumulated = any(labels[slot].kind == "span" for slot in others)
        why = "cumulated over several periods" if cumulated else "of another frequency"
        unit = "month" if kind == "date" and column.reading.frequency == "monthly" else kind
        column.reading.notice(
            f"only single {unit}s were read. Left out as {why}: "
            f"{counted(len(names), 'label')}, {listing(names, most=3)}."
        )
    return kept


def _first_day(slot: int, label: Label, column: _Column) -> datetime.date:
    month = 3 * label.first - 2 if label.kind == "quarter" else label.first
    if not (1 <= month <= 12 and 1 <= label.second <= calendar.monthrange(label.year, month)[1]):
        raise column.error(
            Kind.UNREADABLE_PERIOD,
            slot,
            f"would be day {label.second} of month {month}.",
            "correct the date, or give the order with day_first=True or day_first=False.",
            keyword="day_first",
        )
    return datetime.date(label.year, month, label.second)


def _month_number(date: datetime.date) -> int:
    return 12 * (date.year - 1970) + date.month - 1


def _spacing(dates: list[datetime.date], slot: int, column: _Column) -> str:
    """The frequency at which dates follow each other."""
    distinct = sorted(set(dates))
    if len(distinct) == 1:
        raise column.error(
            Kind.AMBIGUOUS_PERIOD,
            slot,
            "is the only date, so the frequency is unknown.",
            'pass frequency="quarterly", "monthly" or "yearly" to read_data.',
            keyword="frequency",
        )
    if np.median([(later - date).days for date, later in pairwise(distinct)]) < 25:
        return "D"
    steps = np.diff(sorted({_month_number(date) for date in distinct}))
    if not steps.size:
        return "M"
    if not (steps % 12).any():
        return "Y"
    # One date a month off does not make quarters monthly. Two in a quarter are refused later.
    return "Q" if np.mean(steps % 3 == 0) > 0.5 else "M"
