"""Results as text for the terminal, and as CSV."""

import math
from collections.abc import Callable, Container, Iterable, Mapping, Sequence

import pandas as pd

from ...declare.records import Variable
from ...support import FilePath, whole_file
from ..units import chosen, display_factor

WIDTH = 100
Format = Callable[[float], str]


def aligned(rows: Iterable[Sequence[str]], indent: str = "  ", right: Container[int] = ()) -> str:
    """Rows of text in columns, with those in `right` flush right. An empty one takes no room."""
    rows = list(rows)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    fits = [(n, str.rjust if n in right else str.ljust) for n, width in enumerate(widths) if width]
    lines = ("  ".join(fit(row[n], widths[n]) for n, fit in fits).rstrip() for row in rows)
    return "\n".join(indent + line for line in lines)


def four_digits(value: float) -> str:
    return f"{value:.0f}" if 1e4 <= abs(value) < 1e9 else f"{value:.4g}"


def decimals(count: int) -> Format:
    return lambda value: f"{round(value, count) + 0.0:.{count}f}"


def frame_text(
    frame: pd.DataFrame, usual: Format = four_digits, special: Mapping[str, Format] | None = None
) -> str:
    """Columns that do not fit the page go below the others. NaN is an empty cell."""
    depth, formats = frame.columns.nlevels, special or {}
    labels = [
        [*[""] * (depth - 1), str(name or ""), *map(str, frame.index.get_level_values(level))]
        for level, name in enumerate(frame.index.names)
    ]
    panels, room = [list(labels)], WIDTH - sum(map(_width, labels))
    used = 0
    for name, values in frame.items():
        write = formats.get(name, usual)
        cells = (("" if math.isnan(x) else write(x)) if isinstance(x, float) else x for x in values)
        column = [*map(str, name if depth > 1 else [name]), *map(str, cells)]
        if used and used + _width(column) > room + 2:
            panels, used = [*panels, list(labels)], 0
        panels[-1].append(column)
        used += _width(column)
    first = 0 if frame.index.dtype.kind == "i" else len(labels)
    return "\n\n".join(aligned(zip(*p, strict=True), "", range(first, len(p))) for p in panels)


def _width(column: Sequence[str]) -> int:
    return max(map(len, column)) + 2


def path_table(paths: pd.DataFrame, variables: Mapping[str, Variable], names: Iterable[str]) -> str:
    """Periods down, variables across in their display units, and a key to both below."""
    shown = chosen(names, paths.columns, variables)
    table = pd.DataFrame({v.name: paths[v.name] * display_factor(v) for v in shown})
    largest = table.abs().max()
    # Enough decimals to show two digits of a column's largest number, unless that is rounding.
    formats = {
        name: decimals(min(10, max(3, 1 - math.floor(math.log10(size)))))
        for name, size in largest[largest > 1e-10 * largest.max()].items()
    }
    text = frame_text(table.rename_axis(paths.index.name or "period"), decimals(3), formats)
    return "\n\n".join(filter(None, [text, _key(shown)]))


def moments_text(
    moments: pd.DataFrame, variables: Mapping[str, Variable], names: Iterable[str]
) -> str:
    """With the mean and the standard deviation in display units."""
    shown = chosen(names, moments.index, variables)
    table = moments.loc[[variable.name for variable in shown]].rename_axis(None)
    factors = [display_factor(variable) for variable in shown]
    table = table.assign(mean=table["mean"] * factors, std=table["std"] * factors)
    # A small standard deviation must not read as none.
    small = {"std": lambda std: f"{std:.2e}" if 0 < std < 0.01 else f"{std:.3f}"}
    return "\n\n".join(filter(None, [frame_text(table, decimals(3), small), _key(shown)]))


def _key(shown: Iterable[Variable]) -> str:
    return aligned([v.name, v.meaning, v.unit] for v in shown if v.meaning or v.unit)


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
