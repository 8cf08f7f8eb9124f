"""One self-contained HTML page: no script, nothing fetched, and users' text escaped."""

from __future__ import annotations

import base64
import io
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import pandas as pd
from attrs import frozen

from ...support import FilePath, whole_file
from ..sections import Section
from .tables import table_html, template

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_ROWS, MOST_COLUMNS = 2_000, 100  # of a table; the page says what it leaves out
_MOST_SVG_BYTES = 600_000  # a figure with more detail than this is lighter as pixels

Content: TypeAlias = (
    "str | pd.DataFrame | pd.Series | Figure | Chart | Section | Subpart | Sequence[Content]"
)


@frozen
class Chart:
    """A figure that is written already."""

    svg: bytes


@frozen(eq=False)
class Subpart:
    """Content under a heading of its own, which the table of contents lists too."""

    heading: str
    content: Content
    tag: str = ""  # stands before the heading in the table of contents, which cuts long ones short


def write_page(path: FilePath, title: str, parts: Sequence[tuple[str, Content]]) -> None:
    """Write `parts`, each a heading with its content. A part without a heading is not listed."""
    text = page(title, parts)
    with whole_file(path) as draft:
        draft.write_text(text, encoding="utf-8", errors="replace")


def page(title: str, parts: Sequence[tuple[str, Content]]) -> str:
    shown = [(heading, list(_items(content, heading))) for heading, content in parts]
    return template("page.jinja").render(title=title, parts=[part for part in shown if part[1]])


def _items(content: Content, heading: str) -> Iterator[tuple[str, Any]]:
    """Each piece of `content`, as the kind that the template knows and what it needs of it."""
    if isinstance(content, str):
        yield from (("paragraph", text) for text in content.split("\n\n") if text.strip())
    elif isinstance(content, Subpart):
        items = list(_items(content.content, content.heading))
        yield "subpart", (content.heading, items, content.tag)
    elif isinstance(content, Section | pd.Series | pd.DataFrame):
        table = content.to_frame() if isinstance(content, pd.Series) else content
        yield "table", table_html(table, MOST_ROWS, MOST_COLUMNS)
    elif isinstance(content, Sequence):
        for item in content:
            yield from _items(item, heading)
    else:
        yield "figure", (_data_url(content), heading)


def _data_url(figure: Figure | Chart) -> str:
    """As an image, in which no browser runs or fetches anything."""
    kind, image = ("svg+xml", figure.svg) if isinstance(figure, Chart) else _saved(figure)
    return f"data:image/{kind};base64,{base64.b64encode(image).decode()}"


def _saved(figure: Figure) -> tuple[str, bytes]:
    """Its format and content. Equal figures give equal bytes."""
    from matplotlib import rc_context

    buffer, kind = io.BytesIO(), "svg+xml"
    with rc_context({"svg.hashsalt": "macroblocks", "svg.fonttype": "none"}):
        figure.savefig(buffer, format="svg", metadata={"Date": None, "Creator": None})
    if buffer.tell() > _MOST_SVG_BYTES or not _is_well_formed(buffer.getvalue()):
        buffer, kind = io.BytesIO(), "png"
        figure.savefig(buffer, format="png", metadata={"Software": None})
    return kind, buffer.getvalue()


def _is_well_formed(svg: bytes) -> bool:
    """matplotlib copies labels into comments, where a control character breaks the XML."""
    from xml.parsers import expat

    try:
        expat.ParserCreate().Parse(svg, True)
    except expat.ExpatError:
        return False
    return True
