"""Results as text for the terminal, and as CSV."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence

import pandas as pd

from ..declare.records import Variable
from ..files import FilePath, whole_file
from .units import chosen, display_factor

WIDTH = 100


def aligned(rows: Iterable[Sequence[str]], indent: str = "  ") -> str:
    """Rows of text in columns. A column that is empty throughout takes no room."""
    rows = list(rows)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        indent
        + "  ".join(
            cell.ljust(width) for cell, width in zip(row, widths, strict=True) if width
        ).rstrip()
        for row in rows
    )


def path_table(paths: pd.DataFrame, variables: Mapping[str, Variable], names: Iterable[str]) -> str:
    """Periods down, variables across in their display units, and a key to both below."""
    shown = chosen(names, paths.columns, variables)
    scaled = {v.name: paths[v.name] * display_factor(v) for v in shown}
    noise = 1e-10 * max(column.abs().max() for column in scaled.values())
    periods = [str(paths.index.name or "period"), *map(str, paths.index)]
    columns = [[name, *_numbers(column, noise)] for name, column in scaled.items()]

    panels, room = [[periods]], WIDTH - max(map(len, periods))
    used = 0
    for column in columns:
        width = max(map(len, column)) + 2
        if used and used + width > room:
            panels, used = [*panels, [periods]], 0
        panels[-1].append(column)
        used += width
    key = aligned([v.name, v.meaning, v.unit] for v in shown if v.meaning or v.unit)
    return "\n\n".join(filter(None, [*map(_panel, panels), key]))


def _numbers(column: pd.Series, noise: float) -> list[str]:
    """With enough decimals to show two digits of the largest."""
    largest = column.abs().max()
    decimals = 3 if not largest > noise else min(10, max(3, 1 - math.floor(math.log10(largest))))
    return ["" if math.isnan(x) else f"{round(x, decimals) + 0.0:.{decimals}f}" for x in column]


def _panel(columns: list[list[str]]) -> str:
    widths = [max(map(len, column)) for column in columns]
    rows = zip(*columns, strict=True)
    return "\n".join("  ".join(map(str.rjust, row, widths)) for row in rows)


def write_csv(table: pd.DataFrame, path: FilePath) -> None:
    """In the model's own numbers. Text is marked so that no spreadsheet takes it for a formula."""
    safe = table.rename(index=_as_text, columns=_as_text)
    safe = safe.apply(
        lambda column: column if column.dtype.kind in "fiub" else column.map(_as_text)
    )
    with whole_file(path) as draft:
        safe.to_csv(draft, encoding="utf-8", compression=None)


def _as_text(cell: object) -> object:
    risky = isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r"))
    return f"'{cell}" if risky else cell
