"""The series among the variables of a `.mat` or `.m` file: vectors of one length."""

from collections import Counter
from functools import partial
from typing import TypeAlias, TypeGuard

import numpy as np
import pandas as pd
from attrs import frozen

from ...support import Kind, listing, raise_all, unknown
from .axis import names_periods
from .frame import build_frame, missing_columns
from .grids import MOST_COLUMNS, MOST_PERIODS, Cell, RawSeries, Reading, Table, as_text, shown
from .labels import FIRST_YEAR, read_label
from .matfile import Value
from .periods import read_labels
from .undated import check_order, observation_numbers

# What Dynare's dseries store beside the series.
_SETTINGS = ("INIT__", "FREQ__", "NAMES__", "DATA__")
_DESCRIPTIONS = ("TEX__", "OPS__", "TAGS__")
_FREQUENCIES = {"year": ("Y", 1), "quarter": ("Q", 4), "month": ("M", 12), "date": ("D", 365)}


@frozen(order=True)
class Unknown:
    """A variable of a script, whose value was lost on a line."""

    line: int
    why: str


Variables: TypeAlias = dict[str, Value | Unknown]


def variables_frame(variables: Variables, reading: Reading) -> pd.DataFrame:
    vectors = _vectors(variables, reading)
    _report_unknown(variables, bool(vectors), reading)
    if not vectors:
        held = f", only {listing(variables, most=6)}" if variables else ""
        raise reading.error(
            Kind.NO_DATA,
            f"no variable is a vector of numbers{held}.",
            "give each series a variable of its own, as in `y = data(:, 1)`.",
        )
    raise_all(missing_columns(reading.columns or (), list(vectors), reading.source))
    length = _common_length(vectors, reading)
    if length > MOST_PERIODS:
        raise reading.too_large(f"has {length:,} observations", f"{MOST_PERIODS:,} periods")
    if len(vectors) > MOST_COLUMNS:
        raise reading.too_large(f"has {len(vectors):,} series", f"{MOST_COLUMNS:,}")
    names = [name for name, vector in vectors.items() if vector.size == length]
    reading.check_cells(length * len(names))
    columns = {name: _cells(vectors[name]) for name in names}

    index = None if reading.period_column else _stated_periods(variables, length, reading)
    labels: list[Cell] = [float(number) for number in range(1, length + 1)]
    if index is None and (dated := _dates(variables, length, reading)):
        labels = dated[1]
        columns.pop(dated[0], None)
    elif index is None:
        for name, cells in columns.items():
            check_order(name, cells, reading)
        index = observation_numbers(length, reading)
    series = [
        RawSeries(name, range(length), cells, partial(_place, f" of `{name}`"))
        for name, cells in columns.items()
    ]
    return build_frame(Table(labels, partial(_place, ""), series), reading, index)


def _place(of: str, slot: int) -> str:
    return f"observation {slot + 1}{of}"


def _cells(value: np.ndarray | tuple[str, ...]) -> list[Cell]:
    if isinstance(value, tuple):
        return list(value)
    return [cell if cell == cell else "" for cell in value.astype(float).ravel().tolist()]


def _vectors(variables: Variables, reading: Reading) -> dict[str, np.ndarray]:
    names, table = variables.get("NAMES__"), variables.get("DATA__")
    if isinstance(table, np.ndarray):
        if not isinstance(names, tuple) or not table.shape[1] == len(names) == len(set(names)):
            message = "`NAMES__` does not give each column of `DATA__` a name of its own."
            raise reading.error(Kind.NO_HEADER, message, "save the dseries again.")
        return dict(zip(names, table.T, strict=True))
    vectors = {
        name: value
        for name, value in variables.items()
        if isinstance(value, np.ndarray) and min(value.shape) == 1 < value.size
        if name not in (*_SETTINGS, *_DESCRIPTIONS) and "." not in name
    }
    if not isinstance(names, tuple) or not names:
        return vectors
    if absent := [name for name in names if name not in vectors]:
        reading.notice(f"`NAMES__` lists {listing(absent)}, for which there is no series.")
    return {name: vectors[name] for name in names if name in vectors}


def _report_unknown(variables: Variables, has_others: bool, reading: Reading) -> None:
    """An error for a series that is needed, and otherwise a notice for each cause."""
    causes: dict[Unknown, list[str]] = {}
    for name, value in variables.items():
        wanted = reading.columns is None or name in (*reading.columns, *_SETTINGS)
        if isinstance(value, Unknown) and wanted and name not in _DESCRIPTIONS:
            causes.setdefault(value, []).append(name)
    problems = []
    for cause, names in sorted(causes.items()):
        line, lost = cause.line, listing(names, most=6)
        message = f"line {line} leaves {lost} unknown, because {cause.why}."
        if has_others and not set(names) & {*(reading.columns or ()), *_SETTINGS}:
            reading.notice(message)
        else:
            hint = "run the file in MATLAB or Octave, and keep its series with `save('-v7', ...)`."
            problems.append(reading.error(Kind.UNREADABLE_FILE, message, hint, line=line))
    raise_all(problems)


def _common_length(vectors: dict[str, np.ndarray], reading: Reading) -> int:
    """Vectors of unequal length are never lined up, as either end may be the shorter one."""
    sizes = {name: vectors[name].size for name in reading.columns or vectors}
    counts = Counter(sizes.values())
    length = max(counts, key=lambda size: (size * counts[size], counts[size]))
    if others := [name for name, size in sizes.items() if size != length]:
        kept = listing((name for name in sizes if name not in others), most=4)
        differ = f"the length is {length} for {kept}, but {sizes[others[0]]} for `{others[0]}`."
        if reading.columns:
            hint = "give the series one length, with NaN for the periods that one lacks."
            raise reading.error(Kind.INVALID_DATA, differ, hint)
        reading.notice(
            f"{differ} Vectors of other lengths were left out: {listing(others, most=6)}. "
            "Pass columns= to choose the series."
        )
    return length


def _stated_periods(variables: Variables, length: int, reading: Reading) -> pd.PeriodIndex | None:
    """The periods from `INIT__` on. Dynare itself writes `1Y` for data without dates."""
    first, stated = variables.get("INIT__", ("1Y",)), variables.get("FREQ__")
    text = " ".join(map(as_text, _cells(first)[:2])) if _is_known(first) else "?"
    if text in ("1Y", "1"):
        return None
    label = read_label(text)
    try:
        if label is None or label.kind not in _FREQUENCIES or label.year < FIRST_YEAR:
            raise ValueError
        code, per_year = _FREQUENCIES[label.kind]
        month = 3 * label.first if code == "Q" else label.first
        start = pd.Period(f"{label.year}-{month:02}-{label.second:02}", code)
    except ValueError:
        reading.notice(f"`INIT__` is {shown(text)}, which is no year, quarter, month or day.")
        return None
    if isinstance(stated, np.ndarray) and stated.ravel()[:2].tolist() != [per_year]:
        raise reading.error(
            Kind.WRONG_FREQUENCY,
            f"`INIT__` is {shown(text)}, but `FREQ__` is not {per_year}.",
            "correct one of the two.",
        )
    return pd.period_range(start, periods=length)


def _is_known(value: Value | Unknown) -> TypeGuard[np.ndarray | tuple[str, ...]]:
    return value is not None and not isinstance(value, Unknown)


def _dates(variables: Variables, length: int, reading: Reading) -> tuple[str, list[Cell]] | None:
    """A variable that is named as periods are, and gives each observation its own."""
    fitting = {
        name: value
        for name, value in variables.items()
        if _is_known(value) and (len(value) if isinstance(value, tuple) else value.size) == length
    }
    if (asked := reading.period_column) is not None:
        if asked not in fitting:
            raise unknown("column", asked, fitting, where=reading.source)
        return asked, _cells(fitting[asked])
    for name in filter(names_periods, fitting):
        labels = read_labels(cells := _cells(fitting[name]))
        if all(labels) and len(set(labels)) == length:
            return name, cells
        reading.notice(f"`{name}` was not read as dates, as it does not give each row its own.")
    return None
