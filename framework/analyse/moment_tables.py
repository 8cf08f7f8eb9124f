"""The population moments of a solved model, with labels."""

from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache

import numpy as np
import pandas as pd
from attrs import evolve, frozen

from ..solve.solved import Solved
from ..support import Array, as_names, whole_number
from .cycles import CycleMoments, checked_smoothing
from .moments import SecondMoments, state_space_of

MOST_LAGS = 1000


@frozen(eq=False, slots=False, repr=False)
class MomentTables:
    """Each table is worked out when it is first read."""

    _solved: Solved
    smoothing: float | None
    shocks: tuple[str, ...] | None
    _second: SecondMoments

    @property
    def nonstationary(self) -> tuple[str, ...]:
        """The variables that have a unit root, and therefore no moments."""
        return tuple(self._names[self._second.nonstationary[self._rows]])

    @property
    def mean(self) -> pd.Series:
        """Each variable's mean: its steady state, or zero for a log deviation or an HP cycle."""
        means = self._solved.means if self.smoothing is None else 0.0
        return pd.Series(
            np.where(np.isnan(self._std), np.nan, means + 0.0), self._names, name="mean"
        )

    @property
    def std(self) -> pd.Series:
        """The standard deviation of each variable."""
        return pd.Series(self._std, self._names, name="std", copy=False)

    @property
    def covariance(self) -> pd.DataFrame:
        """The covariance matrix of the variables."""
        exists = np.sign(self._std)  # 1, 0 or NaN
        return self._square(self._covariance * np.outer(exists, exists) + 0.0)

    @property
    def correlation(self) -> pd.DataFrame:
        """The correlation matrix of the variables."""
        values = self._covariance / np.outer(self._divisor, self._divisor)
        np.fill_diagonal(values, self._divisor / self._divisor)
        return self._square(values.clip(-1, 1))

    def autocorrelation(self, lags: int = 5) -> pd.DataFrame:
        """Return each variable's autocorrelations, with a row for each lag from 1 to `lags`."""
        lags = whole_number(lags, "lags", most=MOST_LAGS)
        values = [lagged.diagonal()[self._rows] for lagged in self._second.autocovariances(lags)]
        return self._by_lag(np.array(values) / self._divisor**2, first=1)

    def cross_correlation(self, variable: str, lags: int = 4) -> pd.DataFrame:
        """Return the correlations of all variables with `variable`, at leads and lags.

        Row j has the correlation of each variable in period t + j with `variable` in period t, for
        j from minus `lags` to `lags`. A leading variable has its peak at a negative j.
        """
        row, rows = self._solved.row(variable), self._rows
        lags = whole_number(lags, "lags", least=0, most=MOST_LAGS)
        values = np.empty((2 * lags + 1, len(rows)))
        values[lags] = self._second.covariance[rows, row]
        for lag, lagged in enumerate(self._second.autocovariances(lags), start=1):
            values[lags + lag], values[lags - lag] = lagged[rows, row], lagged[row, rows]
        own = self._divisor[self._names.get_loc(variable)]
        return self._by_lag(values / (self._divisor * own), first=-lags)

    def summary(self, *, lags: int = 1, against: str | None = None) -> pd.DataFrame:
        """Return a row for each variable, with its mean, standard deviation and autocorrelations.

        Parameters
        ----------
        lags
            The longest lag, in periods.
        against
            If given, add the cross-correlations with this variable.
        """
        tables = [self.mean, self.std, self.autocorrelation(lags).T.add_prefix("autocorr_")]
        if against is not None:
            crossed = self.cross_correlation(against, lags).T
            tables.append(crossed.rename(columns=lambda lag: f"corr_{against}_{lag:+d}"))
        return pd.concat(tables, axis=1).rename_axis(index="variable", columns=None)

    @property
    def _rows(self) -> np.ndarray:
        return self._solved.rows

    @cached_property
    def _names(self) -> pd.Index:
        return _index(tuple(self._solved.variables)).copy()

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


def moment_fields(
    solved: Solved, smoothing: float | None, shocks: Iterable[str] | None
) -> tuple[Solved, float | None, tuple[str, ...] | None, SecondMoments]:
    """The fields of `MomentTables`, from a user's arguments."""
    solved.require_fixed_coefficients("moments")
    kept = None if shocks is None else as_names(shocks, "shocks")
    space = state_space_of(solved, kept)
    if smoothing is None:
        return solved, None, kept, SecondMoments(space)
    smoothing = checked_smoothing(smoothing)
    return solved, smoothing, kept, CycleMoments(space, smoothing)


def main_moments(
    solved: Solved, smoothing: float | None = None, shocks: Sequence[str] | None = None
) -> pd.DataFrame:
    """Mean, std and autocorrelation by variable, with state-dependent coefficients frozen."""
    moments = MomentTables(*moment_fields(evolve(solved, state_dependent=False), smoothing, shocks))
    return moments.summary().rename(columns={"autocorr_1": "autocorrelation"})


@lru_cache(maxsize=8)
def _index(names: tuple[str, ...]) -> pd.Index:
    """Making an index of text takes as long as the moments, and sweeps need thousands."""
    return pd.Index(names, name="variable")
