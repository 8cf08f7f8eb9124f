"""Times of day that may belong to another day in another time zone."""

import datetime
import re
from collections.abc import Mapping
from typing import NamedTuple

from .grids import Cell, as_text

_TIME = re.compile(
    r"[t ](\d\d?):(00|15|30|45)(?::00(?:\.0+)?)? ?([ap]m)?(z|utc|[+-]\d\d:?\d\d)?$", re.IGNORECASE
)
_EARLY_END = re.compile(r"[t ](0?\d|1[01]):[25]9:(?:59|00)(?![\d.]* ?pm)", re.IGNORECASE)
_EARLIEST, _EVENING = 10, 21  # in UTC, midnight at UTC+14 and at UTC+3
_FRIDAY, _SUNDAY = 4, 6


class Doubt(NamedTuple):
    slot: int
    is_strong: bool
    meant: str = "midnight of the next day"


class _Time(NamedTuple):
    hour: int
    zone: str


def doubtful_time(
    cells: Mapping[int, Cell], dates: Mapping[int, datetime.date], months: int
) -> Doubt | None:
    """A stamp that would change its period, which is `months` long, or a day if that is 0."""
    for slot, cell in cells.items() if months else ():
        date = dates[slot]
        if date.day == 1 and (date.month - 1) % months == 0 and _EARLY_END.search(as_text(cell)):
            return Doubt(slot, True, "the end of the day before")
    late = {slot: time for slot, cell in cells.items() if (time := _late_time(cell))}
    if not late:
        return None
    if not months:
        return _among_days(late, dates)
    after = {slot: date + datetime.timedelta(slot in late) for slot, date in dates.items()}
    if 2 * sum(date.day == 1 for date in after.values()) <= len(after):
        return None
    moved = [s for s in late if after[s].day == 1 and (after[s].month - 1) % months == 0]
    if not moved:
        return None
    time = late[moved[0]]
    # An hour that changes from row to row is a sign of another zone's summer time.
    varies = len({each.hour for each in late.values()}) > 1 or len(late) < len(dates)
    return Doubt(moved[0], time.zone != "local" and (time.hour >= _EVENING or varies))


def _among_days(late: Mapping[int, _Time], dates: Mapping[int, datetime.date]) -> Doubt | None:
    for slot, time in late.items():
        if time.hour >= _EVENING and time.zone != "local":
            return Doubt(slot, time.zone == "utc")
    weekdays = {dates[slot].weekday() for slot in late}
    if len(late) >= 5 and _SUNDAY in weekdays and _FRIDAY not in weekdays:
        return Doubt(next(iter(late)), False)
    return None


def _late_time(cell: Cell) -> _Time | None:
    if not (found := _TIME.search(as_text(cell))):
        return None
    hour, offset = int(found[1]), found[4]
    if found[3]:
        hour = hour % 12 + 12 * (found[3].lower() == "pm")
    zone = "unknown" if not offset else "local" if re.search("[1-9]", offset) else "utc"
    return _Time(hour, zone) if hour >= _EARLIEST else None
