"""The sheets of an xlsx workbook as grids of cells."""

import datetime
import io
import math
import numbers
import re
import warnings
import zipfile
from typing import Any

from ...support import Kind, ModelError, unknown
from .grids import MEGABYTE, MOST_UNPACKED_BYTES, Cell, Grid, Reading, padded

_LAST_ROW = 1_048_576
_LITERAL_IN_FORMAT = re.compile(r'"[^"]*"|\\.|_.')


def sheet_grids(content: bytes, reading: Reading) -> dict[str, Grid]:
    """The sheet that was asked for, or else all that are visible."""
    try:
        _check_unpacked_size(content, reading)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl's, on styles and extensions that it skips
            book = _open(content, values=True)
            visible = [sheet.title for sheet in book.worksheets if sheet.sheet_state == "visible"]
            names = wanted_sheets(book.sheetnames, visible, reading)
            return {name: _grid(book[name], content, reading) for name in names}
    except ModelError:
        raise
    except Exception as error:  # damage surfaces as any error of zip, XML or openpyxl
        raise reading.error(
            Kind.UNREADABLE_FILE,
            "the content is an archive, but not a sound xlsx workbook.",
            "unpack it, or open it in a spreadsheet program and save it as xlsx or CSV.",
        ) from error


def as_cell(value: object) -> Cell:
    """A value of a workbook or a DataFrame, with dates as text."""
    if value is None:
        return ""
    if isinstance(value, datetime.datetime) and (value.hour or value.minute):
        return f"{value.isoformat()[:10]} {value:%H:%M:%S}{value.strftime('%z')[:5]}"
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        number = float(value)
        return "" if math.isnan(number) else number
    return str(value).strip()


def _check_unpacked_size(content: bytes, reading: Reading) -> None:
    # zipfile never unpacks more than an entry declares, so the declared sizes can be trusted.
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        size = sum(entry.file_size for entry in archive.infolist())
    if size > MOST_UNPACKED_BYTES:
        raise reading.too_large(
            f"unpacks to {size / MEGABYTE:,.1f} MB", f"{MOST_UNPACKED_BYTES // MEGABYTE} MB"
        )


def _open(content: bytes, *, values: bool) -> Any:
    import openpyxl

    return openpyxl.load_workbook(
        io.BytesIO(content), read_only=True, data_only=values, keep_links=False
    )


def wanted_sheets(names: list[str], by_default: list[str], reading: Reading) -> list[str]:
    if reading.sheet is None:
        return by_default
    for number, name in enumerate(names, start=1):
        if reading.sheet in (name, number):
            return [name]
    raise unknown("sheet", reading.sheet, names, where=reading.source)


def within_range(grid: Grid, reading: Reading) -> Grid:
    """The cells of a range such as `B2:D200` or `B:D`. Rows and columns keep their numbers."""
    if reading.cell_range is None:
        return grid
    from openpyxl.utils import range_boundaries

    try:
        left, top, right, bottom = range_boundaries(reading.cell_range)
    except ValueError:
        message = f"`{reading.cell_range}` is not a range of cells."
        raise reading.error(Kind.INVALID_INPUT, message, "write it like `B2:D200`.") from None
    before: list[Cell] = [""] * ((left or 1) - 1)
    kept = {
        line: before + row[len(before) : right]
        for line, row in zip(grid.lines, grid.rows, strict=True)
        if (top or 1) <= line <= (bottom or line) and set(row[len(before) : right]) - {""}
    }
    return Grid(list(kept.values()), list(kept), unit=grid.unit)


def _grid(sheet: Any, content: bytes, reading: Reading) -> Grid:
    sheet.reset_dimensions()  # some programs state them wrongly
    rows, lines = [], []
    blanks = set()
    count = 0
    for line, cells in enumerate(sheet.iter_rows(), start=1):
        count += len(cells)
        reading.check_cells(count)
        if line > _LAST_ROW:
            raise reading.too_large("has too many rows", f"{_LAST_ROW:,}")
        row = [as_displayed(cell.value, cell.number_format, reading) for cell in cells]
        blanks |= {cell.coordinate for cell in cells if _may_be_uncalculated(cell)}
        while row and row[-1] == "":
            row.pop()
        if row:
            rows.append(row)
            lines.append(line)
    if blanks:
        _refuse_uncalculated(_open(content, values=False)[sheet.title], blanks, reading)
    return Grid(padded(rows, reading), lines, unit="row")


def as_displayed(stored: object, style: str | None, reading: Reading) -> Cell:
    """A cell shown as 5% holds 0.05. It is read as the same sheet saved as CSV would be."""
    value = as_cell(stored)
    if not reading.percent_as_shown:
        return value
    if isinstance(value, float) and "%" in _LITERAL_IN_FORMAT.sub("", style or ""):
        return f"{100 * value:.14e}%"
    return value


def _may_be_uncalculated(cell: Any) -> bool:
    return cell.value is None and cell.data_type == "n" and hasattr(cell, "coordinate")


def _refuse_uncalculated(formulas: Any, blanks: set[str], reading: Reading) -> None:
    formulas.reset_dimensions()
    for cells in formulas.iter_rows():
        for cell in cells:
            if cell.data_type == "f" and cell.coordinate in blanks:
                raise reading.error(
                    Kind.UNREADABLE_FILE,
                    f"cell {cell.coordinate} of sheet `{formulas.title}` holds a formula that "
                    "was never calculated.",
                    "open the workbook in a spreadsheet program and save it again.",
                )
