"""The one table of a file, among the sheets that it may have."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import pandas as pd
from attrs import evolve

from ...support import Kind, ModelError, listing
from .axis import Axis, find_axis
from .frame import build_frame
from .grids import Grid, Reading, Table
from .layout import find_table
from .undated import undated_table


class _Attempt(NamedTuple):
    found: tuple[Table, pd.Index | None] | ModelError
    notices: list[str]

    @property
    def fault(self) -> str | None:
        return self.found.kind if isinstance(self.found, ModelError) else None


def only_table(grids: dict[str, Grid], reading: Reading) -> pd.DataFrame:
    """A table with periods goes before any without."""
    grids = {name: grid for name, grid in grids.items() if grid.rows}
    if not grids:
        raise reading.error(Kind.NO_DATA, "there is nothing to read.", "export the data again.")
    axes = {name: axis for name, grid in grids.items() if (axis := find_axis(grid, reading))}
    dated = {name: _attempt(partial(_dated_table, axis), reading) for name, axis in axes.items()}
    undated = {}
    # A date on a cover sheet or in a title has no numbers beside it.
    if all(each.fault == Kind.NO_DATA for each in dated.values()):
        tried = {name: _attempt(partial(undated_table, grids[name]), reading) for name in grids}
        undated = {n: each for n, each in tried.items() if n not in dated or each.fault is None}
    tables = _with_series(dated) or _with_series(undated) or dict([*(dated or undated).items()][:1])
    if len(tables) > 1:
        raise reading.error(
            Kind.AMBIGUOUS_SHEET,
            f"the sheets {listing(tables)} all hold {'series' if undated else 'periods'}.",
            f'choose one: read_data(path, sheet="{next(iter(tables))}").',
            keyword="sheet",
        )
    [(found, notices)] = tables.values()
    if isinstance(found, ModelError):
        raise found
    reading.notices.extend(notices)
    return build_frame(found[0], reading, found[1])


def _dated_table(axis: Axis, reading: Reading) -> tuple[Table, None]:
    return find_table(axis, reading), None


def _attempt(
    find: Callable[[Reading], tuple[Table, pd.Index | None]], reading: Reading
) -> _Attempt:
    own = evolve(reading, notices=[])
    try:
        return _Attempt(find(own), own.notices)
    except ModelError as error:
        return _Attempt(error, [])


def _with_series(attempts: dict[str, _Attempt]) -> dict[str, _Attempt]:
    empty = (Kind.NO_DATA, Kind.NO_HEADER)
    return {name: each for name, each in attempts.items() if each.fault not in empty}
