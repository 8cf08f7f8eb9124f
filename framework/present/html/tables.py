"""The one writer of HTML tables. Users' text is escaped."""

import math
from collections.abc import Sequence
from functools import cache
from importlib import resources
from numbers import Integral, Real

import pandas as pd
from attrs import evolve, frozen
from jinja2 import Environment, StrictUndefined, Template
from markupsafe import Markup

from ..sections import Section


class Written(str):
    """A number that has been rounded for display."""

    @classmethod
    def of(cls, value: float, decimals: int) -> "Written":
        return cls("" if math.isnan(value) else f"{round(value, decimals) + 0.0:,.{decimals}f}")


@frozen
class _Table:
    caption: str
    header: Sequence[Sequence[tuple[str, int]]]  # rows of (text, columns spanned)
    styles: Sequence[str]  # of each column: "code", "words" or "number"
    rows: Sequence[Sequence[str]]


def table_html(table: Section | pd.DataFrame, most_rows: int, most_columns: int) -> Markup:
    """It says what it leaves out."""
    if isinstance(table, Section):
        rows, columns = len(table.rows), len(table.columns)
        cells = _section_table(evolve(table, rows=table.rows[:most_rows]))
    else:
        (rows, columns), cells = table.shape, _frame_table(table.iloc[:most_rows, :most_columns])
    cuts = [(most_rows, rows, "rows"), (most_columns, columns, "columns")]
    notes = [f"The table shows the first {n:,} of {of:,} {what}." for n, of, what in cuts if of > n]
    return Markup(template("table.jinja").render(table=cells, notes=notes))


@cache
def template(name: str) -> Template:
    environment = Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=StrictUndefined
    )
    source = resources.files(__package__).joinpath(name).read_text(encoding="utf-8")
    return environment.from_string(source)


def _section_table(section: Section) -> _Table:
    rows = section.rows
    kept = [n for n in range(len(section.columns)) if any(row[n] for row in rows)]
    return _Table(
        section.title,
        [[(section.columns[n], 1) for n in kept]],
        ["code" if n < section.code else "words" for n in kept],
        [[row[n] for n in kept] for row in rows],
    )


def _frame_table(frame: pd.DataFrame) -> _Table:
    labels = [_labels(frame.index, level) for level in range(frame.index.nlevels)]
    columns = [frame.iloc[:, n] for n in range(frame.shape[1])]
    corner = [("" if name is None else str(name), 1) for name in frame.index.names]
    levels = range(frame.columns.nlevels)
    header = [[("", len(corner)), *_spans(frame.columns, level)] for level in levels[:-1]]
    header.append([*corner, *((label, 1) for label in _labels(frame.columns, levels[-1]))])
    is_written = [any(isinstance(cell, Written) for cell in column) for column in columns]
    pairs = zip(columns, is_written, strict=True)
    styles = ["number" if written or c.dtype.kind in "fiu" else "words" for c, written in pairs]
    cells = [*labels, *([_cell_text(cell) for cell in column] for column in columns)]
    return _Table(
        "",
        header,
        ["words" if any(is_written) else "code"] * len(labels) + styles,
        list(zip(*cells, strict=True)),
    )


def _labels(index: pd.Index, level: int) -> list[str]:
    return [str(label) for label in index.get_level_values(level)]


def _spans(columns: pd.Index, level: int) -> list[tuple[str, int]]:
    """Neighbours that agree down to `level` share one heading."""
    spans: list[tuple[str, int]] = []
    for number, label in enumerate(columns):
        same = number > 0 and label[: level + 1] == columns[number - 1][: level + 1]
        spans.append((str(label[level]), spans.pop()[1] + 1 if same else 1))
    return spans


def _cell_text(cell: object) -> str:
    """A number to four significant digits, or to two decimals if that is more."""
    if cell is None or cell is pd.NA or cell is pd.NaT:
        return ""
    if isinstance(cell, Integral) or not isinstance(cell, Real):
        return str(cell)
    value = float(cell) + 0.0
    if math.isnan(value):
        return ""
    return f"{value:.2f}" if 100 <= abs(value) < 1e9 else f"{value:#.4g}" if value else "0"
