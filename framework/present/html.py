"""One self-contained HTML page: no script, nothing fetched, and users' text escaped."""

from __future__ import annotations

import base64
import io
import math
from collections.abc import Iterator, Sequence
from functools import cache
from importlib import resources
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any, TypeAlias

import pandas as pd
from attrs import frozen

from ..files import FilePath, whole_file
from .describing import Section

if TYPE_CHECKING:
    from jinja2 import Template
    from matplotlib.figure import Figure

MOST_ROWS, MOST_COLUMNS = 2_000, 100  # of a table; the page says what it leaves out
_MOST_SVG_BYTES = 600_000  # a figure with more detail than this is lighter as pixels

Content: TypeAlias = (
    "str | pd.DataFrame | pd.Series | Figure | Section | Subpart | Sequence[Content]"
)


@frozen(eq=False)
class Subpart:
    """Content under a heading of its own, which the table of contents lists too."""

    heading: str
    content: Content


@frozen
class _Table:
    caption: str
    header: Sequence[Sequence[tuple[str, int]]]  # rows of (text, columns spanned)
    styles: Sequence[str]  # of each column: "code", "words" or "number"
    rows: Sequence[Sequence[str]]


def write_page(path: FilePath, title: str, parts: Sequence[tuple[str, Content]]) -> None:
    """Write `parts`, each a heading with its content. A part without a heading is not listed."""
    text = page(title, parts)
    with whole_file(path) as draft:
        draft.write_text(text, encoding="utf-8", errors="replace")


def page(title: str, parts: Sequence[tuple[str, Content]]) -> str:
    shown = [(heading, list(_items(content, heading))) for heading, content in parts]
    return _template().render(title=title, parts=[part for part in shown if part[1]])


@cache
def _template() -> Template:
    import jinja2

    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    source = resources.files(__package__).joinpath("page.jinja").read_text(encoding="utf-8")
    return environment.from_string(source)


def _items(content: Content, heading: str) -> Iterator[tuple[str, Any]]:
    """Each piece of `content`, as the kind that the template knows and what it needs of it."""
    if isinstance(content, str):
        yield from (("paragraph", text) for text in content.split("\n\n") if text.strip())
    elif isinstance(content, Subpart):
        yield "subpart", (content.heading, list(_items(content.content, content.heading)))
    elif isinstance(content, Section):
        yield from _bounded(_section_table(content), len(content.rows), len(content.columns))
    elif isinstance(content, pd.Series | pd.DataFrame):
        frame = pd.DataFrame(content)
        yield from _bounded(_frame_table(frame.iloc[:MOST_ROWS, :MOST_COLUMNS]), *frame.shape)
    elif isinstance(content, Sequence):
        for item in content:
            yield from _items(item, heading)
    else:
        yield "figure", (_data_url(content), heading)


def _bounded(table: _Table, rows: int, columns: int) -> Iterator[tuple[str, Any]]:
    yield "table", table
    for count, most, what in ((rows, MOST_ROWS, "rows"), (columns, MOST_COLUMNS, "columns")):
        if count > most:
            yield "paragraph", f"The table shows the first {most:,} of {count:,} {what}."


def _section_table(section: Section) -> _Table:
    rows = section.rows[:MOST_ROWS]
    kept = [n for n in range(len(section.columns)) if any(row[n] for row in rows)][:MOST_COLUMNS]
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
    styles = ["number" if column.dtype.kind in "fiu" else "words" for column in columns]
    cells = [*labels, *([cell_text(cell) for cell in column] for column in columns)]
    return _Table("", header, ["code"] * len(labels) + styles, list(zip(*cells, strict=True)))


def _labels(index: pd.Index, level: int) -> list[str]:
    return [str(label) for label in index.get_level_values(level)]


def _spans(columns: pd.Index, level: int) -> list[tuple[str, int]]:
    """Neighbours that agree down to `level` share one heading."""
    spans: list[tuple[str, int]] = []
    for number, label in enumerate(columns):
        same = number > 0 and label[: level + 1] == columns[number - 1][: level + 1]
        spans.append((str(label[level]), spans.pop()[1] + 1 if same else 1))
    return spans


def cell_text(cell: object) -> str:
    """A number to four significant digits, or to two decimals if that is more."""
    if cell is None or cell is pd.NA or cell is pd.NaT:
        return ""
    if isinstance(cell, Integral) or not isinstance(cell, Real):
        return str(cell)
    value = float(cell) + 0.0
    if math.isnan(value):
        return ""
    return f"{value:.2f}" if 100 <= abs(value) < 1e9 else f"{value:#.4g}" if value else "0"


def _data_url(figure: Figure) -> str:
    """As an image, in which no browser runs or fetches anything. Equal figures give equal bytes."""
    from matplotlib import rc_context

    buffer, kind = io.BytesIO(), "svg+xml"
    with rc_context({"svg.hashsalt": "macroblocks", "svg.fonttype": "none"}):
        figure.savefig(buffer, format="svg", metadata={"Date": None, "Creator": None})
    if buffer.tell() > _MOST_SVG_BYTES or not _is_well_formed(buffer.getvalue()):
        buffer, kind = io.BytesIO(), "png"
        figure.savefig(buffer, format="png", metadata={"Software": None})
    return f"data:image/{kind};base64,{base64.b64encode(buffer.getvalue()).decode()}"


def _is_well_formed(svg: bytes) -> bool:
    """matplotlib copies labels into comments, where a control character breaks the XML."""
    from xml.parsers import expat

    try:
        expat.ParserCreate().Parse(svg, True)
    except expat.ExpatError:
        return False
    return True
