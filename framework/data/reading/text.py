"""A text file as a grid of cells."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from ...support import Kind
from .encodings import decode
from .grids import Cell, Grid, Reading, padded
from .labels import read_label
from .numbers import is_number

_SEPARATORS = "\t;,|"
_SAMPLE_ROWS = 300
_SAMPLE_CHARACTERS = 200_000
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\x1a]")
_EXCEL_SEPARATOR = re.compile(r'"?sep=(.)"?[ \t,;]*(?=\n)', re.IGNORECASE)


def text_grid(content: bytes, reading: Reading) -> Grid:
    text = _INVISIBLE.sub("", decode(content, reading))
    text = re.sub("\r\r?\n|\r", "\n", text)
    _refuse_other_formats(text, reading)
    separator = reading.separator
    if declared := _EXCEL_SEPARATOR.match(text):
        separator, text = separator or declared[1], text[declared.end() :]
    separator = separator or _find_separator(text[:_SAMPLE_CHARACTERS])
    reading.check_cells(max(text.count("\n"), 0 if separator == " " else text.count(separator)))

    rows: list[list[Cell]] = []
    lines = []
    line = 1
    try:
        # A quote that is never closed would swallow the rest of the file, and this end mark.
        for last_line, cells in _split(text + "\n\0", separator):
            if any(cells):
                rows.append(list(cells))
                lines.append(line)
            line = last_line + 1
        if rows.pop() != ["\0"]:
            line = lines[-1]
            raise csv.Error
    except csv.Error:
        raise reading.error(
            Kind.UNREADABLE_FILE,
            f"a cell on line {line} does not end.",
            "look for a quotation mark that is not closed.",
        ) from None
    return Grid(padded(rows, reading), lines[:-1], [len(row) for row in rows], separator)


def _split(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    """Each row, with the line that it ends on."""
    lines = map(str.strip, io.StringIO(text)) if separator == " " else io.StringIO(text)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    for cells in reader:
        yield reader.line_num, [cell.strip() for cell in cells]


def _find_separator(sample: str) -> str:
    """The separator under which most of the text falls into numbers and periods."""
    understood = {separator: _understood(sample, separator) for separator in _SEPARATORS}
    best = max(understood, key=understood.__getitem__)
    if understood[best]:
        return best
    return " " if _understood(sample, " ") else max(",;\t|", key=sample.count)


def _understood(sample: str, separator: str) -> int:
    if separator not in sample:
        return 0
    total = 0
    try:
        for _, cells in islice(_split(sample, separator), _SAMPLE_ROWS):
            if len(cells) > 1:
                total += sum(len(cell) for cell in cells if is_number(cell) or read_label(cell))
    except csv.Error:
        pass  # what was understood so far decides, and the full reading reports the fault
    return total


def _refuse_other_formats(text: str, reading: Reading) -> None:
    start = text[:200].lstrip().lower()
    if "\0" in text:
        found = "the content is not text"
    elif start.startswith(("<!doctype", "<html", "<?xml", "<table")):
        found = "the content is a web page or XML, as a failed download leaves"
    elif re.match(r'\[?\s*\{\s*"', start):
        found = "the content is JSON"
    else:
        return
    raise reading.error(Kind.UNREADABLE_FILE, f"{found}.", "save the table as CSV, TSV or xlsx.")
