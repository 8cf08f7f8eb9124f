"""The spellings of one period. What only a whole column can settle is left to `periods`."""

import re
import unicodedata
from functools import lru_cache
from typing import Literal, NamedTuple

from .grids import Cell, as_text

Kind = Literal["year", "quarter", "month", "date", "either", "part", "span"]


class Label(NamedTuple):
    """A period as written.

    `first` is the quarter or month, and `second` the day. An ``either`` date may have them the
    other way round, and a ``part``, as in 2020:1, may be a quarter or a month. A ``span`` is a
    stretch such as a half year, or the year to date.
    """

    kind: Kind
    year: int
    first: int = 1
    second: int = 1


FIRST_YEAR, LAST_YEAR = 1700, 2200

_YEAR = r"(?:1[7-9]|2[01])\d\d"
_TIME = r"(?:[ t]\d\d?:\d\d(?::\d\d(?:\.\d+)?)? ?(?:[ap]m|z|utc|[+-]\d\d:?\d\d)?)?"
_YEAR_FIRST = re.compile(rf"({_YEAR})[-/.] ?(\d\d?)[-/.] ?(\d\d?)\.?{_TIME}")
_YEAR_LAST = re.compile(rf"(\d\d?)([-/.]) ?(\d\d?)\2 ?({_YEAR}|\d\d){_TIME}")
_AROUND_YEAR = re.compile(rf"(.*?)(?<!\d)({_YEAR})(?!\d)(.*)")
_SHORT_YEAR = (
    re.compile(r"(?P<rest>[1-4]q|q[1-4][ '/-]+|(?:\d\d?[ -]?)?[a-z]{3,9}[ '-]+)(?P<year>\d\d)"),
    re.compile(r"(?P<year>\d\d)(?P<rest>[ :-]?q[1-4])"),
)
_FOOTNOTE = re.compile(r" ?(?:[*+]+|[(\[][a-z]{1,4}[)\]]|\[yr\w+\]| [efpr])$")
_ROMAN = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii")
_NUMERALS = {
    **{numeral: number for number, numeral in enumerate(_ROMAN, start=1)},
    **{word: n for n, word in enumerate(("first", "second", "third", "fourth"), start=1)},
}
_FILLER = re.compile(r"st|nd|rd|th|of|de|er|e|eme|o|ev|year")
_QUARTER = re.compile(
    r"q|qr|qu|qtr|quarter|quartal|negyedev|ne|nev|n|t|trim|trimestre|k|kv|kw|kvartal|kwartal"
    r"|kwartaal|ctvrtleti|vj|vierteljahr"
)
_MONTH = re.compile(r"m|month|ho|honap|monat|mois")
_HALF = re.compile(r"h|s|half|felev|hj|halbjahr|semester|semestre")
_MONTH_NAMES = (
    "january januar janner janvier enero gennaio",
    "february februar fevrier febrero febbraio",
    "march marcius marz mrz mars marzo",
    "april aprilis avril abril aprile",
    "may majus mai mayo maggio",
    "june junius juni juin junio giugno",
    "july julius juli juillet julio luglio",
    "august augusztus aout agosto",
    "september szeptember septembre septiembre settembre",
    "october oktober octobre octubre ottobre",
    "november novembre noviembre",
    "december dezember decembre diciembre dicembre",
)
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, start=1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"  # juin or juillet
}


def plain(text: str) -> str:
    """Lower case, without accents, and with one kind of dash and space."""
    if not text.isascii():
        text = re.sub("[\u2010-\u2015\u2212]", "-", text)
        text = re.sub("[¹²³\u2070-\u2079]", "", text)  # footnotes, not digits
        text = "".join(
            c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c)
        )
    return " ".join(text.casefold().split())


def read_label(cell: Cell) -> Label | None:
    """The period that a cell spells, if any. Of plain numbers, only years count here."""
    text = as_text(cell)
    return _read(text) if 4 <= len(text) <= 48 else None


@lru_cache(maxsize=8192)
def _read(text: str) -> Label | None:
    text = _FOOTNOTE.sub("", plain(text)).strip("'\"=")
    if re.fullmatch(r"[-+]?[\d ]*[.,]?\d*", text):
        year = re.fullmatch(rf"({_YEAR})\.?", text)
        return Label("year", int(year[1])) if year else None
    if date := _YEAR_FIRST.fullmatch(text):
        return Label("date", *map(int, date.groups()))
    if date := _YEAR_LAST.fullmatch(text):
        first, second, year_written = int(date[1]), int(date[3]), int(date[4])
        return Label("either", year_written, first, second)
    if around := _AROUND_YEAR.fullmatch(text):
        return _within_year(int(around[2]), f"{around[1]} {around[3]}")
    for pattern in _SHORT_YEAR:
        if short := pattern.fullmatch(text):
            label = _within_year(int(short["year"]), short["rest"])
            return label if label and label.kind in ("quarter", "date") else None
    return None


def _within_year(year: int, rest: str) -> Label | None:
    """Read what stands beside the year, such as `q1`, `iii. negyedev` or `31 mar`."""
    if re.search(r"[^a-z0-9 .,:/'_()-]", rest):
        return None
    tokens = [t for t in re.findall(r"[a-z]+|\d+", rest) if not _FILLER.fullmatch(t)]
    numerals = [t for t in tokens if t.isdigit() or t in _NUMERALS]
    numbers = [_NUMERALS.get(t) or int(t) for t in numerals]
    words = [t for t in tokens if t not in numerals]
    if words and all(word in _MONTHS for word in words):
        return _named_months(year, [_MONTHS[word] for word in words], numbers)
    if not numbers:
        return Label("year", year) if words in ([], ["y"], ["a"]) else None
    if len(set(words)) > 1 or len(numbers) > 2 or not all(1 <= n <= 12 for n in numbers):
        return None
    word = words[0] if words else ""
    if word and not any(unit.fullmatch(word) for unit in (_QUARTER, _MONTH, _HALF)):
        return None
    if len(numbers) == 2 or _HALF.fullmatch(word):
        return Label("span", year)
    if _QUARTER.fullmatch(word):
        return Label("quarter", year, numbers[0]) if numbers[0] <= 4 else None
    if word:
        return Label("month", year, numbers[0])
    return Label("part", year, numbers[0], second=len(numerals[0]) if numerals[0].isdigit() else 0)


def _named_months(year: int, months: list[int], days: list[int]) -> Label | None:
    if len(months) == 1 and len(days) <= 1:
        return Label("date", year, months[0], days[0] if days else 1)
    if len(months) != 2 or days:
        return None
    if months[0] % 3 == 1 and months[1] == months[0] + 2:
        return Label("quarter", year, months[1] // 3)
    return Label("span", year)
