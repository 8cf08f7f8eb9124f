"""`Moments`: a thin front that labels the population moments of a solution."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from attrs import frozen

from ..analyse.cycles import CycleMoments, checked_smoothing
from ..analyse.events import whole_number
from ..analyse.moments import SecondMoments, state_space_of
from ..arrays import Array
from ..declare.block import as_names
from ..errors import listing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from .solution import Solution

MOST_LAGS = 1000


@frozen(eq=False, slots=False, repr=False)
class Moments:
    """Exact population moments, each worked out when first read. `Solution.moments` makes them.

    A variable without moments has NaN throughout, and one that nothing moves has NaN correlations.

    Attributes
    ----------
    smoothing
        That of the Hodrick-Prescott filter, if the moments are those of its cycle.
    shocks
        The innovations at work, if not all are.
    """

    _solution: Solution
    smoothing: float | None
    shocks: tuple[str, ...] | None
    _second: SecondMoments

    @classmethod
    def _of(
        cls, solution: Solution, smoothing: float | None, shocks: Iterable[str] | None
    ) -> Moments:
        solution._solved.require_fixed_coefficients("moments")
        kept = None if shocks is None else as_names(shocks, "shocks")
        space = state_space_of(solution._solved, kept)
        if smoothing is None:
            return cls(solution, None, kept, SecondMoments(space))
        smoothing = checked_smoothing(smoothing)
        return cls(solution, smoothing, kept, CycleMoments(space, smoothing))

    @property
    def nonstationary(self) -> tuple[str, ...]:
        """The variables that inherit a unit root, and so have no moments."""
        return tuple(self._names[self._second.nonstationary[self._rows]])

    @property
    def mean(self) -> pd.Series:
        """The steady state; zero for a variable in logs, and for a cycle."""
        means = self._solution._solved.means if self.smoothing is None else 0.0
        return pd.Series(
            np.where(np.isnan(self._std), np.nan, means + 0.0), self._names, name="mean"
        )

    @property
    def std(self) -> pd.Series:
        return pd.Series(self._std, self._names, name="std", copy=False)

    @property
    def covariance(self) -> pd.DataFrame:
        exists = np.sign(self._std)  # 1, 0 or NaN
        return self._square(self._covariance * np.outer(exists, exists) + 0.0)

    @property
    def correlation(self) -> pd.DataFrame:
        values = self._covariance / np.outer(self._divisor, self._divisor)
        np.fill_diagonal(values, self._divisor / self._divisor)
        return self._square(values.clip(-1, 1))

    def autocorrelation(self, lags: int = 5) -> pd.DataFrame:
        """Lags 1 to `lags`, by variables."""
        lags = whole_number(lags, "lags", most=MOST_LAGS)
        values = [lagged.diagonal()[self._rows] for lagged in self._second.autocovariances(lags)]
        return self._by_lag(np.array(values) / self._divisor**2, first=1)

    def cross_correlation(self, variable: str, lags: int = 4) -> pd.DataFrame:
        """Row j has the correlation of each variable in period t + j with `variable` in t.

        j runs from `-lags` to `lags`. A variable that leads `variable` peaks at a negative j.
        """
        row, rows = self._solution._solved.row(variable), self._rows
        lags = whole_number(lags, "lags", least=0, most=MOST_LAGS)
        values = np.empty((2 * lags + 1, len(rows)))
        values[lags] = self._second.covariance[rows, row]
        for lag, lagged in enumerate(self._second.autocovariances(lags), start=1):
            values[lags + lag], values[lags - lag] = lagged[rows, row], lagged[row, rows]
        own = self._divisor[self._names.get_loc(variable)]
        return self._by_lag(values / (self._divisor * own), first=-lags)

    def plot(
        self, *, variables: Iterable[str] | None = None, against: str | None = None, lags: int = 8
    ) -> Figure:
        """Each variable's autocorrelations, or its cross-correlations `against` one variable."""
        from ..present.moment_plots import plot_correlations

        model = self._solution.model
        if against is None:
            table, axis = self.autocorrelation(lags), "autocorrelation at lag"
        else:
            table, axis = self.cross_correlation(against, lags), f"periods after {against}"
        records, shown = model._system.variables, model._shown(variables)
        return plot_correlations(table, self.std, records, shown, self._title, axis)

    def __repr__(self) -> str:
        table = self._table().rename_axis(None)
        text = table.to_string(float_format="{:.6g}".format, max_rows=200)
        return "\n\n".join(filter(None, [self._title, text, self._note]))

    def _repr_html_(self) -> str:
        from ..present.notebook import fragment, frame_html

        correlation = self.correlation.round(12)
        parts = [
            frame_html("By variable", self._table()),
            frame_html("Correlation", correlation, folded=True),
        ]
        return fragment(self._title, [self._note], parts)

    def _table(self, lags: int = 1, against: str | None = None) -> pd.DataFrame:
        tables = [self.mean, self.std, self.autocorrelation(lags).T.add_prefix("autocorr_")]
        if against is not None:
            crossed = self.cross_correlation(against, lags).T
            tables.append(crossed.rename(columns=lambda lag: f"corr_{against}_{lag:+d}"))
        return pd.concat(tables, axis=1).rename_axis(index="variable", columns=None)

    @property
    def _title(self) -> str:
        cycle = "" if self.smoothing is None else f" of the HP cycle ({self.smoothing:g})"
        only = f"only {listing(self.shocks)}" if self.shocks else "no innovation"
        shocks = "" if self.shocks is None else f", with {only} at work"
        return f"{self._solution.model.name}: moments{cycle}{shocks.replace('`', '')}"

    @property
    def _note(self) -> str:
        names = self.nonstationary
        return f"A unit root leaves {listing(names, 40)} without moments." if names else ""

    def __reduce__(self) -> tuple[Any, ...]:
        return Moments._of, (self._solution, self.smoothing, self.shocks)

    @property
    def _rows(self) -> np.ndarray:
        return self._solution._solved.rows

    @cached_property
    def _names(self) -> pd.Index:
        return _index(tuple(self._solution._solved.variables)).copy()

    @property
    def _std(self) -> Array:
        return self._second.std[self._rows]

    @cached_property
    def _divisor(self) -> Array:
        return np.where(self._std > 0, self._std, np.nan)

    @property
    def _covariance(self) -> Array:
        covariance = self._second.covariance[np.ix_(self._rows, self._rows)]
        return 0.5 * (covariance + covariance.T)

    def _square(self, values: Array) -> pd.DataFrame:
        return pd.DataFrame(values, self._names, self._names.rename(None))

    def _by_lag(self, values: Array, first: int) -> pd.DataFrame:
        lags = pd.RangeIndex(first, first + len(values), name="lag")
        return pd.DataFrame(values.clip(-1, 1) + 0.0, lags, self._names.rename(None))


@lru_cache(maxsize=8)
def _index(names: tuple[str, ...]) -> pd.Index:
    """Making an index of text takes as long as the moments, and sweeps need thousands."""
    return pd.Index(names, name="variable")
