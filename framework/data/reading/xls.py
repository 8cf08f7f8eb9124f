"""The sheets of an xls workbook, as Excel saved them until 2003, as grids of cells."""

import io
from typing import Any

from ...support import Kind, ModelError
from .grids import Cell, Grid, Reading, padded
from .workbook import as_cell, as_displayed, wanted_sheets

XLS_MARK = b"\xd0\xcf\x11\xe0"


def xls_grids(content: bytes, reading: Reading) -> dict[str, Grid]:
    """The sheet that was asked for, or else all that are visible."""
    import xlrd

    try:
        _check_chains(content)
        book = xlrd.open_workbook(
            file_contents=content,
            logfile=io.StringIO(),
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
        )
        grids = {}
        cells = 0
        for name in wanted_sheets(book.sheet_names(), book.sheet_names(), reading):
            sheet = book.sheet_by_name(name)
            reading.check_cells(cells := cells + sum(map(sheet.row_len, range(sheet.nrows))))
            if reading.sheet is not None or not sheet.visibility:
                grids[name] = _grid(sheet, reading)
            book.unload_sheet(name)
        return grids
    except ModelError:
        raise
    except Exception as error:  # damage surfaces as any error of struct or xlrd
        raise reading.error(
            Kind.UNREADABLE_FILE,
            "the content is not a sound xls workbook, or it has a password.",
            "open it in a spreadsheet program and save it as xlsx or CSV.",
        ) from error


def _check_chains(content: bytes) -> None:
    """xlrd would follow a circle of short sectors until memory runs out."""
    from xlrd.compdoc import CompDoc

    document = CompDoc(content, logfile=io.StringIO())
    seen = set()
    for entry in document.dirlist:
        if (
            entry.name.lower() in ("workbook", "book")
            and entry.tot_size < document.min_size_std_stream
        ):
            sector = entry.first_SID
            while sector >= 0:
                if sector in seen:
                    raise ValueError("a sector comes twice")
                seen.add(sector)
                sector = document.SSAT[sector]


def _grid(sheet: Any, reading: Reading) -> Grid:
    rows, lines = [], []
    for line, cells in enumerate(sheet.get_rows(), start=1):
        row = [_value(cell, sheet.book, reading) for cell in cells]
        while row and row[-1] == "":
            row.pop()
        if row:
            rows.append(row)
            lines.append(line)
    return Grid(padded(rows, reading), lines, unit="row")


def _value(cell: Any, book: Any, reading: Reading) -> Cell:
    import xlrd

    if cell.ctype == xlrd.XL_CELL_DATE:
        return as_cell(xlrd.xldate_as_datetime(cell.value, book.datemode))
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code[cell.value]
    if cell.ctype == xlrd.XL_CELL_NUMBER:
        style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return as_displayed(cell.value, style and style.format_str, reading)
    return as_cell(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)
