"""A replication as text, and as a folder with a page, tables and figures."""

import math
import textwrap
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from ...analyse.replication import Claim, Claims, Illustration, ReplicatedPaper, Table, tally
from ...support.workers import progress_bar
from ..text.tables import WIDTH, frame_text, write_csv

PAGE = "index.html"


_INDENT = " " * 5


def paragraphs(replication: ReplicatedPaper) -> Iterator[str]:
    yield replication.title
    yield from (textwrap.fill(note, WIDTH) for note in replication.notes)
    for part in replication.parts:
        if isinstance(part, Table):
            yield f"{_heading(part)}\n{textwrap.fill(_key(part), WIDTH)}"
            yield frame_text(_side_by_side(part).add_suffix(" "))
        elif isinstance(part, Claims):
            yield f"{_heading(part)}\n{tally([part])}"
            yield from map(_claim_text, part.claims)
    if totals := replication.totals():
        yield "\n".join(["In all", *(f"  {total}" for total in totals)])


def _heading(part: Table | Claims) -> str:
    return f"{part.title} ({part.reading})" if part.reading else part.title


def _key(table: Table) -> str:
    return f"Printed / computed; * is off by more than {table.tolerance:g}. {tally([table])}"


def _side_by_side(table: Table) -> pd.DataFrame:
    """Each cell as text, computed to one more decimal than the tolerance has."""
    decimals = 1 - math.floor(math.log10(min(max(table.tolerance, 1e-12), 1)))
    cells = table.cells
    places = cells["printed"].map(_decimals).groupby(level="row").transform("max")
    texts = [
        f"{printed:.{shown}f} / {round(computed, decimals) + 0.0:.{decimals}f}"
        + ("*" if miss else " ")
        for printed, shown, computed, miss in zip(
            cells["printed"], places, cells["computed"], cells["miss"], strict=True
        )
    ]
    rows, columns = (cells.index.unique(level) for level in ("row", "column"))
    wide = pd.Series(texts, cells.index).unstack(fill_value="").loc[rows, columns]
    return wide.rename_axis(index=None, columns=None)


def _decimals(printed: float) -> int:
    return len(f"{printed:.10f}".rstrip("0").partition(".")[2])


def _claim_text(claim: Claim) -> str:
    sentence = f"{claim.label:>3}. {claim.verdict.upper()}: {claim.statement}"
    lines = [textwrap.fill(sentence, WIDTH, subsequent_indent=_INDENT)]
    lines += _listed("Measured:", _figures(claim))
    lines += _listed("Not borne out:", claim.failed)
    return "\n".join(lines)


def _figures(claim: Claim) -> list[str]:
    # Rounding first keeps what is zero but for noise from showing as 1e-17.
    return [f"{name} = {round(x, 9) + 0.0:.4g}" for name, x in claim.measured.items()]


def _listed(heading: str, items: Sequence[str]) -> list[str]:
    """Lines that break only between items."""
    if not items:
        return []
    lines = [f"{_INDENT}{heading}"]
    for item in [*(f"{item};" for item in items[:-1]), items[-1]]:
        if len(lines[-1]) + len(item) >= WIDTH:
            lines.append(f"{_INDENT} ")
        lines[-1] += f" {item}"
    return lines


def write_folder(replication: ReplicatedPaper, folder: Path) -> None:
    """Draw first, so that a figure that fails leaves no file behind."""
    from ..html.page import write_page
    from ..plots.figures import save_figure

    figures = {p.name: p.draw() for p in replication.parts if isinstance(p, Illustration)}
    with progress_bar(len(figures), "Saving figures", shown=True) as advance:
        for name, figure in figures.items():
            save_figure(figure, folder / f"{name}.png")
            advance(1)
    page: list[tuple[str, Any]] = [("Summary", [*replication.notes, *replication.totals()])]
    for part in replication.parts:
        if isinstance(part, Table):
            write_csv(part.cells, folder / f"{part.name}.csv")
            page.append((_heading(part), [_key(part), _side_by_side(part)]))
        elif isinstance(part, Claims):
            verdicts = _verdicts(part)
            write_csv(verdicts, folder / f"{part.name}.csv")
            page.append((_heading(part), [tally([part]), verdicts]))
        else:
            page.append((part.title, figures[part.name]))
    write_page(folder / PAGE, replication.title, page)


def _verdicts(part: Claims) -> pd.DataFrame:
    return pd.DataFrame(
        [
            [c.statement, c.verdict, "; ".join(_figures(c)), "; ".join(c.failed)]
            for c in part.claims
        ],
        pd.Index([claim.label for claim in part.claims], name="claim"),
        ["statement", "verdict", "measured", "not borne out"],
    )
