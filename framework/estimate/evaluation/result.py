"""`Evaluation`: the tables of an evaluation out of sample."""

import pandas as pd
from attrs import frozen

from ...support import warn
from .cases import Record

METHODS = ("model", "random walk", "AR(1)")


@frozen(eq=False, repr=False)
class Evaluation:
    """The accuracy of a model's forecasts out of sample, from `History.evaluate`.

    Each forecast uses the data up to its `origin`. `scores` and `cases` refer to the columns of the
    data as published, and are computed when first used. `rmse`, `errors` and `forecasts` refer to
    the observed series, in the units of `History.data`.

    Attributes
    ----------
    forecasts
        A row for each series, horizon and origin, with a column for each method and one for the
        `outcome`. Outcomes are computed from the whole sample, which matters for an HP cycle.
    estimates
        A row for each origin at which the model was estimated, and a column for each parameter. It
        is empty without `estimate_every`.
    """

    forecasts: pd.DataFrame
    estimates: pd.DataFrame
    _record: Record

    @property
    def errors(self) -> pd.DataFrame:
        """The outcome minus each forecast, where the outcome and all the forecasts exist."""
        known = self.forecasts.dropna()
        return known[list(METHODS)].rsub(known["outcome"], axis=0)

    @property
    def rmse(self) -> pd.DataFrame:
        """The root mean squared errors by series and horizon, with their `count` of errors."""
        squares = (self.errors**2).groupby(["series", "horizon"], sort=False)
        return (squares.mean() ** 0.5).assign(count=squares.size())

    @property
    def cases(self) -> pd.DataFrame:
        """Each forecast, the model's band and the outcome, by column, measure, horizon and origin.

        The measure ``"level"`` is in the column's units, or is 100 times its log if the column
        enters the model as a log or a growth rate. ``"growth"`` is in percent, year on year.
        """
        return self._record.cases.copy()

    @property
    def scores(self) -> pd.DataFrame:
        """The accuracy of the model and of each benchmark, by column, measure and horizon.

        `bias` is the mean of the outcome minus the forecast, and `coverage` is the share of
        outcomes in the 90% band. A ratio of RMSEs below 1 favours the model. The p-values are those
        of the two-sided Diebold-Mariano test. A warning says why a ratio or a column is missing.
        """
        for note in self._record.notes:
            warn(note)
        return self._record.scores.copy()

    def __repr__(self) -> str:
        return f"Root mean squared errors out of sample\n{self.rmse.to_string()}"


def record_of(evaluation: Evaluation) -> Record:
    return evaluation._record  # noqa: SLF001
