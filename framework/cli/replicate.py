"""The command that rebuilds a paper's tables, claims and figures."""

from __future__ import annotations

import inspect
import math
import textwrap
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import click
import pandas as pd

from .. import registry
from ..errors import ModelError
from ..present.describing import first_line
from ..present.tables import WIDTH, aligned, write_csv
from ..replication import REPLICATIONS, Claim, Claims, Illustration, Replication, Table, tally

PAGE = "index.html"
_INDENT = " " * 5


@click.command()
@click.argument("paper", required=False)
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    metavar="FOLDER",
    help="Write the figures, the tables as CSV and one HTML page there.",
)
def replicate(paper: str | None, out: Path | None) -> None:
    """Rebuild the results that PAPER prints, or list the papers."""
    if paper is None:
        if out is not None:
            raise click.UsageError("--out needs a PAPER; `macroblocks replicate` lists them.")
        click.echo(aligned(_papers(), indent=""))
        return
    build = _builder(paper)
    if out is not None:
        _make_folder(out)
    replication = _built(paper, build)
    click.echo("\n\n".join(_paragraphs(replication)))
    figures = [part for part in replication.parts if isinstance(part, Illustration)]
    if out is not None:
        _write(replication, out)
        click.echo(f"Wrote {out / PAGE}, with each table and figure beside it", err=True)
    elif figures:
        click.echo("Add --out FOLDER for the figures.", err=True)


def _builder(paper: str) -> Callable[[], object]:
    build = registry.load(REPLICATIONS, paper, "paper")
    if not callable(build):
        raise registry.broken(REPLICATIONS, paper, TypeError("it is no function"))
    return build


def _built(paper: str, build: Callable[[], object]) -> Replication:
    try:
        replication = build()
    except ModelError:
        raise
    except Exception as error:
        raise registry.broken(REPLICATIONS, paper, error) from error
    if not isinstance(replication, Replication):
        raise registry.broken(REPLICATIONS, paper, TypeError("it returns no `Replication`"))
    return replication


def _papers() -> Iterator[list[str]]:
    for paper in registry.entries(REPLICATIONS):
        try:
            yield [paper, first_line(inspect.getdoc(_builder(paper)) or "")]
        except ModelError as error:
            registry.warn(error)


def _make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise ModelError(
            f"cannot make the folder `{folder}`: {error.strerror or error}.",
            kind="unwritable file",
            hint="name a folder that you may write to.",
        ) from error


# The terminal


def _paragraphs(replication: Replication) -> Iterator[str]:
    yield replication.title
    yield from (textwrap.fill(note, WIDTH) for note in replication.notes)
    for part in replication.parts:
        if isinstance(part, Table):
            yield f"{_heading(part)}\n{textwrap.fill(_key(part), WIDTH)}"
            yield from _panels(_side_by_side(part))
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


def _panels(texts: pd.DataFrame) -> Iterator[str]:
    """As many columns at a time as fit."""
    if texts.empty:
        return
    labels = ["", *texts.index]
    start = [f"  {label:{max(map(len, labels))}}" for label in labels]
    lines = start
    for name, column in texts.items():
        cells = [f"{name} ", *column]
        width = max(map(len, cells)) + 2
        if lines is not start and len(lines[0]) + width > WIDTH:
            yield "\n".join(map(str.rstrip, lines))
            lines = start
        lines = [line + cell.rjust(width) for line, cell in zip(lines, cells, strict=True)]
    yield "\n".join(map(str.rstrip, lines))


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


# The folder


def _write(replication: Replication, folder: Path) -> None:
    """Draw first, so that a figure that fails leaves no file behind."""
    from ..analyse.workers import progress_bar
    from ..present.figures import save_figure
    from ..present.html import write_page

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
    click.echo("Writing the page...", err=True)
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
