"""Series on one calendar: sorted, each period once, and none skipped."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from ...support import (
    Array,
    Indices,
    Kind,
    ModelError,
    counted,
    listing,
    near_matches,
    raise_all,
    suggestion,
)
from .grids import MOST_PERIODS, Cell, RawSeries, Reading, Table
from .labels import read_label
from .numbers import read_numbers
from .periods import read_periods


def build_frame(table: Table, reading: Reading, index: pd.Index | None = None) -> pd.DataFrame:
    """Read a table. `index` gives its periods, or its row numbers, if they are known already."""
    if index is None:
        slots, index = read_periods(table.labels, table.place, reading)
    else:
        slots = list(range(len(index)))
    calendar, positions = _calendar(index, reading)
    if len(slots) == len(table.labels):
        _notice_gaps(calendar, positions, reading)
    position_of = np.full(len(table.labels), -1)
    position_of[slots] = positions

    names = [series.name for series in table.series]
    problems = missing_columns(reading.columns or (), names, reading.source)
    if reading.check_names:
        problems += reading.check_names(names)
    wanted = [s for s in table.series if reading.columns is None or s.name in reading.columns]
    reading.check_cells(len(calendar) * len(wanted))
    values, unreadable = read_numbers(table, wanted, reading)
    raise_all(problems + unreadable)

    columns: dict[str, Array] = {}
    for series, numbers in zip(wanted, values, strict=True):
        column = _on_calendar(series, numbers, position_of, calendar, table, reading)
        if not np.array_equal(columns.setdefault(series.name, column), column, equal_nan=True):
            raise reading.error(
                Kind.DUPLICATE_COLUMN,
                f"two different series are named `{series.name}`.",
                "rename or delete one of them.",
                column=series.name,
            )
    if not columns:
        raise reading.error(Kind.NO_DATA, "no column holds numbers.", "check how they are written.")
    return pd.DataFrame({name: columns[name] for name in reading.columns or columns}, calendar)


def missing_columns(wanted: Iterable[str], names: list[str], source: str) -> list[ModelError]:
    return [
        ModelError(
            f"there is no column `{name}` in {source}.",
            kind=Kind.MISSING_COLUMN,
            hint=suggestion(name, names),
            variables=[name],
            values={"near": near_matches(name, names)},
        )
        for name in wanted
        if name not in names
    ]


def _calendar(index: pd.Index, reading: Reading) -> tuple[pd.Index, Indices]:
    """Every period from the first to the last, and the position of each label among them."""
    dated = isinstance(index, pd.PeriodIndex)
    ordinals = np.asarray(index.asi8 if dated else index, dtype=np.intp)
    first, last = int(ordinals.min()), int(ordinals.max())
    if last - first >= MOST_PERIODS:
        raise reading.too_large(
            f"runs from {index.min()} to {index.max()}", f"{MOST_PERIODS:,} periods"
        )
    if dated:
        return pd.period_range(index.min(), index.max(), name="period"), ordinals - first
    return pd.RangeIndex(first, last + 1, name=index.name), ordinals - first


def _notice_gaps(calendar: pd.Index, positions: Indices, reading: Reading) -> None:
    absent = calendar.delete(np.unique(positions))
    if len(absent) and getattr(calendar, "freqstr", "") != "D":  # weekends are no news
        reading.notice(
            f"the calendar skips {counted(len(absent), 'period')}, added as missing: "
            f"{listing(absent, most=4)}."
        )


def _on_calendar(
    series: RawSeries,
    numbers: Array,
    position_of: Indices,
    calendar: pd.Index,
    table: Table,
    reading: Reading,
) -> Array:
    """Place the values. A period may come twice only if its values agree."""
    slots = np.asarray(series.slots, dtype=np.intp)
    present = (position_of[slots] >= 0) & ~np.isnan(numbers)
    slots, numbers = slots[present], numbers[present]
    positions = position_of[slots]
    column = np.full(len(calendar), np.nan)
    column[positions] = numbers
    if (clashes := np.flatnonzero(column[positions] != numbers)).size:
        one = clashes[0]
        other = np.flatnonzero((positions == positions[one]) & (numbers != numbers[one]))[0]
        hint = "delete one, correct its period, or add a column that names the series of each row."
        more = {}
        if _are_two_dates(table.labels[slots[one]], table.labels[slots[other]]):
            hint = (
                'their dates differ, so pass frequency="daily" to keep both, or "monthly" if '
                f"they stand for months. Otherwise {hint}"
            )
            more = {"keyword": "frequency"}
        raise reading.error(
            Kind.DUPLICATE_PERIOD,
            f"`{series.name}` has two values for {calendar[positions[one]]}: "
            f"{numbers[one]:.12g} ({table.place(slots[one])}) and "
            f"{numbers[other]:.12g} ({table.place(slots[other])}).",
            hint,
            column=series.name,
            period=calendar[positions[one]],
            **more,
        )
    return column


def _are_two_dates(*cells: Cell) -> bool:
    labels = {read_label(cell) for cell in cells}
    return len(labels) > 1 and all(label and label.kind in ("date", "either") for label in labels)
