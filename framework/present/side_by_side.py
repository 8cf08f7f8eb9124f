"""Several versions of the same paths or figures, as text with the versions side by side."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

import pandas as pd

from ..declare.records import Variable
from .tables import path_table
from .units import chosen, display_factor


def panels_text(
    tables: Sequence[tuple[str, pd.DataFrame]],
    variables: Mapping[str, Variable],
    names: Iterable[str],
) -> str:
    """For each variable, periods down and labels across, in display units."""
    panels = []
    for variable in chosen(names, [name for _, table in tables for name in table], variables):
        columns = {label: t[variable.name] for label, t in tables if variable.name in t}
        table = pd.DataFrame(columns) * display_factor(variable)
        about = ", ".join(filter(None, [variable.meaning, variable.unit]))
        heading = f"{variable.name}: {about}" if about else variable.name
        panels.append(f"{heading}\n{path_table(table, {}, table.columns)}")
    return "\n\n".join(panels)


def in_display_units(
    moments: pd.DataFrame, variables: Mapping[str, Variable], names: Iterable[str]
) -> pd.DataFrame:
    """The rows `names` of a table whose columns are `std` and others, with each one's unit."""
    shown = chosen(names, moments.index, variables)
    table = moments.loc[[variable.name for variable in shown]].copy()
    for column in table.columns[table.columns.get_level_values(0) == "std"]:
        table[column] *= [display_factor(variable) for variable in shown]
    if any(variable.unit for variable in shown):
        table["unit of std"] = [variable.unit for variable in shown]
    return table
