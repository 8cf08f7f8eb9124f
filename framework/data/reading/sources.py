"""The two ways in: `read_data` for a file, and `as_data` for whatever a user passes as data."""

import os
from collections.abc import Iterable
from functools import partial
from typing import TypeAlias

import numpy as np
import pandas as pd
from attrs import evolve

from ...support import Kind, ModelError, as_path, listing, read_bounded, warn, whole_number
from .axis import Axis, find_axis, names_periods
from .calendars import notice_disagreement
from .frame import build_frame
from .grids import MOST_BYTES, Cell, Grid, NameCheck, RawSeries, Reading, Table, as_text, shown
from .layout import find_table
from .matfile import is_matfile, mat_variables
from .mfile import script_variables
from .names import as_name
from .numbers import holds_text
from .periods import FREQUENCIES, SPELLINGS
from .sheets import only_table
from .text import text_grid
from .variables import variables_frame
from .workbook import as_cell, sheet_grids, within_range
from .xls import XLS_MARK, xls_grids

Data: TypeAlias = str | os.PathLike[str] | pd.DataFrame

_MOST_NOTICES = 10
_OTHER_FORMATS = {
    b"\x1f\x8b": "compressed with gzip",
    b"%PDF": "a PDF document",
}
# What other programs store, by suffix, and the call that loads it.
_LOADED_BY = {
    ".dta": ("a Stata file", "pandas.read_stata(path)"),
    ".sav": ("an SPSS file", "pandas.read_spss(path)"),
    ".sas7bdat": ("a SAS file", "pandas.read_sas(path)"),
    ".parquet": ("a Parquet file", "pandas.read_parquet(path)"),
    ".feather": ("a Feather file", "pandas.read_feather(path)"),
    ".npy": ("a NumPy file", "numpy.load(path)"),
    ".npz": ("a NumPy file", "numpy.load(path)"),
}


def read_data(
    path: str | os.PathLike[str],
    *,
    columns: Iterable[str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    missing: Iterable[str | float] = (),
    day_first: bool | None = None,
    frequency: str | None = None,
    period_column: str | None = None,
    header_line: int | None = None,
) -> pd.DataFrame:
    """Read time series from a CSV, TSV, xlsx or xls file, or from MATLAB's `.mat` or `.m`.

    The path alone is usually enough. If a file can be read in two ways, a `ModelError` or a
    `ModelWarning` names the keyword that decides between them.

    Parameters
    ----------
    path
        The file to read.
    columns
        The names of the series to read. By default all are read.
    sheet
        The name of the sheet in a workbook.
    encoding, separator
        The encoding and the column separator of a text file, such as ``"cp1250"`` and ``";"``.
    decimal
        The decimal mark: ``"."`` or ``","``.
    missing
        Further marks of a missing value, such as ``["tba", -999]``.
    day_first
        Whether the day comes before the month, so that 01/02/2020 is in February.
    frequency
        ``"yearly"``, ``"quarterly"``, ``"monthly"`` or ``"daily"``. It says what the dates mean,
        and never aggregates the data.
    period_column
        The name of the column that holds the dates.
    header_line
        The number of the line that names the columns, counted from 1.

    Returns
    -------
    DataFrame
        A column of floats for each series, with a `PeriodIndex` that ascends without gaps. A file
        without dates gives a `RangeIndex` of observation numbers instead, and a warning.
    """
    _check_choice("decimal", decimal, [".", ","])
    _check_choice("day_first", day_first, [True, False])
    _check_choice("frequency", frequency, list(FREQUENCIES))
    _check_choice("separator", separator, [",", ";", "\t", "|", " ", ":", "~"])
    if header_line is not None:
        header_line = whole_number(header_line, "header_line")
    reading = Reading(
        source=f"`{path}`",
        sheet=None if sheet is None else str(sheet),
        encoding=None if encoding is None else str(encoding),
        separator=separator,
        decimal=decimal,
        day_first=day_first,
        frequency=frequency,
        header_line=header_line,
        period_column=period_column,
        columns=_names(columns),
        missing=frozenset(map(as_cell, _listed(missing))),
    )
    return _with_notices(_from_file(path, reading), reading)


def as_data(data: Data, *, columns: Iterable[str] | None = None) -> pd.DataFrame:
    """Check a table of time series, and convert it to the form that `read_data` returns.

    Parameters
    ----------
    data
        A DataFrame, a named Series or the path of a file. The dates may be in the index or in a
        column.
    columns
        The names of the series to read and check. By default all are read.

    Returns
    -------
    DataFrame
        A new table of floats, with a `PeriodIndex` that ascends without gaps. A table without dates
        keeps its row numbers, as a `RangeIndex`.
    """
    return checked_data(data, columns)


def checked_data(
    data: Data, columns: Iterable[str] | None = None, check_names: NameCheck | None = None
) -> pd.DataFrame:
    """As `as_data`. The errors from `check_names` are reported with those of the cells."""
    if isinstance(data, str | os.PathLike):
        reading = Reading(source=f"`{data}`", columns=_names(columns), check_names=check_names)
        return _with_notices(_from_file(data, reading), reading)
    if isinstance(data, pd.Series) and data.name is not None:
        data = data.to_frame()
    if not isinstance(data, pd.DataFrame):
        raise ModelError(
            f"data must be a DataFrame or the path of a file, not {type(data).__name__}.",
            hint="make a DataFrame with one named column for each series.",
        )
    reading = Reading(source="the DataFrame", columns=_names(columns), check_names=check_names)
    return _with_notices(_from_frame(data, reading), reading)


def read_datafile(
    path: str | os.PathLike[str],
    *,
    columns: Iterable[str] | None = None,
    sheet: str | int = 1,
    cell_range: str | None = None,
) -> pd.DataFrame:
    """A file as Dynare's `datafile`, `xls_sheet` and `xls_range` mean it.

    The sheet is a name, or a position from 1. A cell that is shown as 5% is 0.05.
    """
    reading = Reading(
        source=f"`{path}`",
        columns=_names(columns),
        sheet=sheet,
        cell_range=cell_range,
        percent_as_shown=False,
    )
    return _with_notices(_from_file(path, reading), reading)


def _check_choice(keyword: str, value: object, choices: list[object]) -> None:
    if value is not None and value not in choices:
        raise ModelError(
            f"{keyword}={value!r} is not understood.",
            hint=f"choose from {', '.join(map(repr, choices))}.",
        )


def _names(columns: Iterable[str] | None) -> tuple[str, ...] | None:
    if columns is None:
        return None
    if not (names := _listed(columns)):
        raise ModelError("`columns` is empty.", hint="name a series, or leave it out to read all.")
    return tuple(dict.fromkeys(as_name(str(name)) for name in names))


def _listed(values: object) -> list[object]:
    if values is None:
        return []
    return (
        list(values) if isinstance(values, Iterable) and not isinstance(values, str) else [values]
    )


def _with_notices(frame: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    notices = reading.notices
    if len(notices) > _MOST_NOTICES:
        notices = [*notices[: _MOST_NOTICES - 1], " ".join(notices[_MOST_NOTICES - 1 :])[:2000]]
    for notice in notices:
        warn(notice)
    return frame


def _from_file(path: str | os.PathLike[str], reading: Reading) -> pd.DataFrame:
    if not isinstance(path, str | os.PathLike):
        raise ModelError(
            f"read_data needs the path of a file, not {type(path).__name__}.",
            hint="a DataFrame can be passed as it is wherever data are asked for.",
        )
    content = read_bounded(path, MOST_BYTES, absent=Kind.UNREADABLE_FILE, large=Kind.DATA_TOO_LARGE)
    file = as_path(path, "data.csv")
    suffix = file.suffix.lower()
    if is_matfile(content) or (suffix == ".mat" and b"\0" in content):
        return variables_frame(dict(mat_variables(content, reading)), reading)
    if suffix == ".m":
        return variables_frame(script_variables(content, file.parent, reading), reading)
    _refuse_other_formats(suffix, content, reading)
    if content.startswith((b"PK\x03\x04", XLS_MARK)):
        sheets = (xls_grids if content.startswith(XLS_MARK) else sheet_grids)(content, reading)
        grids = {name: within_range(grid, reading) for name, grid in sheets.items()}
    else:
        grids = {"": text_grid(content, reading)}
    return only_table(grids, reading)


def _refuse_other_formats(suffix: str, content: bytes, reading: Reading) -> None:
    if suffix in _LOADED_BY and b"\0" in content:
        what, call = _LOADED_BY[suffix]
        raise reading.error(
            Kind.UNREADABLE_FILE,
            f"the content is {what}.",
            f"load it with `{call}` and pass its series as a DataFrame, or save them as CSV.",
        )
    if content.startswith(b"version https://git-lfs"):
        message = "there is only Git LFS's pointer to the data."
        raise reading.error(Kind.UNREADABLE_FILE, message, "fetch them with `git lfs pull`.")
    for start, what in _OTHER_FORMATS.items():
        if content.startswith(start):
            hint = "save the table as CSV, TSV or xlsx."
            raise reading.error(Kind.UNREADABLE_FILE, f"the content is {what}.", hint)


def _from_frame(frame: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    if frame.empty:
        raise reading.error(Kind.NO_DATA, "there are no values.", "check how it was selected.")
    reading.check_cells(frame.size)
    if isinstance(frame.index, pd.MultiIndex) or _is_long_form(frame):
        frame = frame.reset_index(allow_duplicates=True)
    index = frame.index
    if isinstance(index, pd.PeriodIndex) and index.freq.n != 1:
        message = f"periods of `{index.freqstr}` are not supported."
        raise reading.error(Kind.WRONG_FREQUENCY, message, "use years, quarters or months.")
    if index.hasnans:
        row = int(np.flatnonzero(index.isna())[0])
        raise reading.error(Kind.UNREADABLE_PERIOD, f"row {row} has no period.", "drop or date it.")
    names = [_column_name(name) for name in frame.columns]
    cells = [_cells(frame.iloc[:, position]) for position in range(len(names))]
    numbered = counts_rows(index)
    if numbered and (axis := _period_column(names, cells, index, reading)):
        reading = evolve(reading, header_line=axis.grid.lines[0])
        return build_frame(find_table(axis, reading), reading)
    known = index if numbered or isinstance(index, pd.PeriodIndex) else None
    labels = _cells(index)
    series = [
        RawSeries(name, range(len(index)), column, partial(_frame_place, labels, name))
        for name, column in zip(names, cells, strict=True)
    ]
    for one in series if not numbered else ():
        if names_periods(one.name) or holds_text(one.cells, reading):
            notice_disagreement(str(index.name or "index"), labels, one.name, one.cells, reading)
    if reading.columns is None:
        if text := [one.name for one in series if holds_text(one.cells, reading)]:
            reading.notice(f"columns of text were left out: {listing(text)}.")
        series = [one for one in series if one.name not in text]
    return build_frame(Table(labels, "row {}".format, series), reading, known)


def counts_rows(index: pd.Index) -> bool:
    """Whole numbers are years only under a name such as `year`. A simulation's periods are not."""
    if not pd.api.types.is_integer_dtype(index):
        return False
    if index.name == "period":
        return isinstance(index, pd.RangeIndex) or index.min() < 1000
    return index.name is None or not names_periods(str(index.name))


def _is_long_form(frame: pd.DataFrame) -> bool:
    """Whether the index repeats periods, beside a column that may name their series."""
    numeric = pd.api.types.is_numeric_dtype
    repeats = frame.index.has_duplicates and not numeric(frame.index)
    return repeats and not all(map(numeric, frame.dtypes))


def _column_name(name: object) -> str:
    parts = name if isinstance(name, tuple) else (name,)
    return as_name(" ".join(map(str, parts)))


def _cells(values: pd.Series | pd.Index) -> list[Cell]:
    absent = np.asarray(values.isna())
    if values.dtype == np.float64:
        return ["" if gone else v for v, gone in zip(values.tolist(), absent, strict=True)]
    return ["" if gone else as_cell(v) for v, gone in zip(values.tolist(), absent, strict=True)]


def _frame_place(labels: list[Cell], name: str, slot: int) -> str:
    return f"row {as_text(labels[slot])}, column `{name}`"


def _period_column(
    names: list[str], cells: list[list[Cell]], index: pd.Index, reading: Reading
) -> Axis | None:
    """The periods among the columns of a frame whose rows are only numbered."""
    dated_by_name = any(map(names_periods, names))
    if not dated_by_name and all(isinstance(c, float) or not c for one in cells for c in one):
        return None
    rows: list[list[Cell]] = [list(names), *map(list, zip(*cells, strict=True))]
    grid = Grid(rows, [int(index.min()) - 1, *map(int, index)], unit="row")
    axis = find_axis(grid, reading)
    if axis is None:
        for position, name in enumerate(names):
            if names_periods(name) and holds_text(cells[position], reading):
                raise reading.error(
                    Kind.UNREADABLE_PERIOD,
                    f"{shown(cells[position][0])} in column `{name}` is not a period.",
                    SPELLINGS,
                )
    return axis
