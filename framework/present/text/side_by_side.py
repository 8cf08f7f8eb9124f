"""Several versions of the same paths or figures, as text with the versions side by side."""

from collections.abc import Iterable, Mapping, Sequence

import pandas as pd

from ...analyse.explaining import SplitGap
from ...analyse.variants import Variants
from ...declare.records import Variable
from ...support import as_names
from ..units import caption, chosen, display_factor
from .tables import frame_text, path_table


def variants_text(variants: Variants, table: pd.DataFrame, names: Iterable[str] | None) -> str:
    """`table` has paths by variant and period, or moments by variant."""
    if isinstance(table, pd.DataFrame) and table.columns.names == ["moment", "variant"]:
        shown = moments_to_show(table, variants.records, variants.shown(names, table.index))
        return frame_text(shown.rename_axis(None))
    names = None if names is None else as_names(names, "variables")
    tables = list(variants.split(table, names).items())
    return _panels(tables, variants.records_of(table), variants.shown(names, table.columns))


def gap_text(split: SplitGap, names: Iterable[str] | None) -> str:
    tables = [*split.parts.items(), ("whole gap", split.gap)]
    return f"{split.title}\n\n{_panels(tables, split.base.system.variables, split.shown(names))}"


def _panels(
    tables: Sequence[tuple[str, pd.DataFrame]],
    variables: Mapping[str, Variable],
    names: Iterable[str],
) -> str:
    """For each variable, periods down and labels across, in display units."""
    panels = []
    for variable in chosen(names, [name for _, table in tables for name in table], variables):
        columns = {label: t[variable.name] for label, t in tables if variable.name in t}
        table = pd.DataFrame(columns) * display_factor(variable)
        panels.append(f"{caption(variable)}\n{path_table(table, {}, table.columns)}")
    return "\n\n".join(panels)


def moments_to_show(
    moments: pd.DataFrame, variables: Mapping[str, Variable], names: Iterable[str]
) -> pd.DataFrame:
    """The rows `names`, with `std` in display units, and without means that are all zero."""
    shown = chosen(names, moments.index, variables)
    table = moments.loc[[variable.name for variable in shown]].copy()
    kinds = table.columns.get_level_values(0)
    for column in table.columns[kinds == "std"]:
        table[column] *= [display_factor(variable) for variable in shown]
    for column in table.columns[kinds == "autocorrelation"]:
        table[column] = table[column].round(10) + 0.0
    if not table["mean"].any(axis=None):
        table = table.loc[:, kinds != "mean"].copy()
    if any(variable.unit for variable in shown):
        heading = ("unit of std", "") if table.columns.nlevels > 1 else "unit of std"
        table[heading] = [variable.unit for variable in shown]
    return table
