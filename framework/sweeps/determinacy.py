"""Where in the space of parameters a model has one stable solution."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd
from attrs import frozen

from ..api.model import Model
from ..support import FilePath, ModelError, counted, listing
from ..support.workers import Workers
from .points import Models, Points, design
from .results import SOLVED
from .running import REASON, STATUS, run

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@frozen(eq=False, repr=False)
class DeterminacyMap:
    """The parameter values at which a model has a unique stable solution, from `determinacy_map`.

    Attributes
    ----------
    table
        A row for each point, with its `status` and `reason`, as `sweep` returns them.
    """

    table: pd.DataFrame
    _parameters: tuple[str, ...]
    _title: str

    @property
    def determinate(self) -> pd.Series:
        """Whether each row of `table` has a unique stable solution."""
        return (self.table[STATUS] == SOLVED).rename("determinate")

    def plot(self) -> Figure:
        """Return a figure of the regions, with the first two parameters that vary as its axes.

        It has a panel for each value of anything else that varies.
        """
        from ..present.plots.sweeps import plot_regions

        table = self.table.drop(columns=REASON).replace({STATUS: {SOLVED: "determinate"}})
        varying = [name for name in table.columns[:-1] if table[name].nunique() > 1]
        numeric = [name for name in self._parameters if table[name].dtype.kind == "f"]
        axes = [name for name in numeric if name in varying][:2] or numeric[:1]
        if not axes:
            raise ModelError("the map has no parameter for an axis.", hint="read its `.table`.")
        panels = [name for name in varying if name not in axes]
        return plot_regions(table, axes, panels, STATUS, self._title)

    def __repr__(self) -> str:
        counts = self.table[STATUS].value_counts()
        over = f"{counted(len(self.table), 'point')} in {listing(self.table.columns[:-2])}"
        lines = [f"  {count:>7,}  {status}" for status, count in counts.items()]
        return "\n".join([f"{self._title}, over {over}", *lines])


def determinacy_map(
    model: Models,
    points: Points,
    *,
    workers: Workers = 1,
    progress: bool = True,
    path: FilePath | None = None,
) -> DeterminacyMap:
    """Find the points at which a model satisfies the Blanchard-Kahn conditions.

    The arguments are those of `sweep`.

    Returns
    -------
    DeterminacyMap
        For each point, whether there is a unique stable solution, and otherwise why not.
    """
    plan = design(model, points)
    table = run(lambda solution: None, plan, workers, progress, path)
    title = f"{model.name}: determinacy" if isinstance(model, Model) else "Determinacy"
    return DeterminacyMap(table, plan.parameters, title)
