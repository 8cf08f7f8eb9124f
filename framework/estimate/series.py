"""A column of the data carried through a forecast, in the file's own units."""

from collections.abc import Callable
from functools import cached_property
from statistics import NormalDist

import numpy as np
import pandas as pd
from attrs import frozen

from ..data.publishing import Publication
from ..data.steps import periods_in_year
from ..support import Array, ModelError, finite_number

_STEP = 1e-3  # in standard deviations


@frozen(eq=False, slots=False)
class Published:
    """Its level or, with `over`, its percentage change over so many periods or years.

    `mean` is the path of the observed variable over `periods`. `others` gives further paths: draws
    if `are_draws`, or else the mean plus each independent source of error.
    """

    publication: Publication
    periods: pd.Index
    mean: Array
    others: Callable[[], Array]
    are_draws: bool
    over: int = 0
    annual: bool = False

    @cached_property
    def central(self) -> pd.Series:
        return self._labelled(self._measured(self.mean))

    def quantile(self, probability: float) -> pd.Series:
        """Exact for the level and the growth of a series in logs; otherwise linearised."""
        probability = checked_probability(probability)
        if self.are_draws:
            return self._labelled(np.quantile(self._measured(self.others()), probability, axis=0))
        spread = NormalDist().inv_cdf(probability) * self._std
        if not self.publication.is_multiplicative:
            return self.central + spread
        base = 100.0 if self.over else 0.0
        return (base + self.central) * np.exp(spread) - base

    @cached_property
    def _std(self) -> Array:
        """Of the log, if the series moves in percent."""
        central = self.central.to_numpy()
        moves = self._measured(self.mean + _STEP * (self.others() - self.mean)) - central
        if self.publication.is_multiplicative:
            moves = np.log1p(moves / (central + (100.0 if self.over else 0.0)))
        return np.linalg.norm(moves, axis=0) / _STEP

    def _measured(self, paths: Array) -> Array:
        values = self.publication.published(paths)
        if self.annual:
            first, years = self._years
            count = periods_in_year(self.periods)
            values = values[..., first : first + count * len(years)]
            values = values.reshape(*values.shape[:-1], len(years), count).mean(axis=-1)
        if not self.over:
            return values
        growth = np.full(values.shape, np.nan)
        growth[..., self.over :] = 100 * (values[..., self.over :] / values[..., : -self.over] - 1)
        return growth

    @cached_property
    def _years(self) -> tuple[int, pd.Index]:
        """The position of the first whole year, and all the whole years."""
        count, years = periods_in_year(self.periods), self.periods.year
        whole = pd.Index([y for y in years.unique() if (years == y).sum() == count], name="year")
        return (int(np.argmax(years == whole[0])) if len(whole) else 0), whole

    def _labelled(self, values: Array) -> pd.Series:
        index = self._years[1] if self.annual else self.periods
        return pd.Series(values + 0.0, index, name=self.publication.observable.column)


def checked_probability(value: float) -> float:
    probability = finite_number(value, "probability")
    if not 0 < probability < 1:
        raise ModelError(
            f"the probability is {probability:g}.", hint="give one between 0 and 1, such as 0.9."
        )
    return probability
