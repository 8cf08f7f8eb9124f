"""`Evaluation`: the tables of an evaluation out of sample."""

import pandas as pd
from attrs import frozen

from ...support import warn
from .cases import Record

METHODS = ("model", "random walk", "AR(1)")


@frozen(eq=False, repr=False)
class Evaluation:
    """Forecasts made at each `origin` from the data up to it.

    `scores` and `cases` are of the data's columns as published, and are computed when first asked
    for. `rmse`, `errors` and `forecasts` are of the observed series, in the data's units.

    Attributes
    ----------
    forecasts
        A row for each series, horizon and origin; a column for each method, and the `outcome`.
        Outcomes are those of the whole sample, which matters for an HP cycle.
    estimates
        A row for each origin at which the mode was found, and a column for each parameter. It is
        empty without `estimate_every`.
    """

    forecasts: pd.DataFrame
    estimates: pd.DataFrame
    _record: Record

    @property
    def errors(self) -> pd.DataFrame:
        """The outcome less each forecast, where the outcome and all the forecasts exist."""
        known = self.forecasts.dropna()
        return known[list(METHODS)].rsub(known["outcome"], axis=0)

    @property
    def rmse(self) -> pd.DataFrame:
        """Root mean squared errors by series and horizon, with the `count` of errors in each."""
        squares = (self.errors**2).groupby(["series", "horizon"], sort=False)
        return (squares.mean() ** 0.5).assign(count=squares.size())

    @property
    def cases(self) -> pd.DataFrame:
        """By column, measure, horizon and origin: each forecast, the model's band, the outcome.

        The measure ``"level"`` is in the column's units, or 100 times its log if the column
        enters by its log or its growth rate. ``"growth"`` is in percent, year on year.
        """
        return self._record.cases.copy()

    @property
    def scores(self) -> pd.DataFrame:
        """By column, measure and horizon: the model's record, and how it compares with each rival.

        `bias` is the mean of the outcome minus the forecast, and `coverage` the share of outcomes
        in the 90% band. A ratio of RMSEs below 1 favours the model. The p-values are those of the
        two-sided Diebold-Mariano test. A warning says why a ratio or a column is missing.
        """
        for note in self._record.notes:
            warn(note)
        return self._record.scores.copy()

    def __repr__(self) -> str:
        return f"Root mean squared errors out of sample\n{self.rmse.to_string()}"


def record_of(evaluation: Evaluation) -> Record:
    return evaluation._record  # noqa: SLF001
