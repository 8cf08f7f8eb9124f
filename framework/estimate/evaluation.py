"""Out-of-sample forecasts of the model, a random walk and an AR(1), and their errors."""

import numpy as np
import pandas as pd
from attrs import frozen

from ..analyse.events import MOST_PLANNED_PERIODS
from ..data.sample_dates import SampleDate, read_sample_date
from ..support import Array, Kind, ModelError, whole_number
from .forecast import look_ahead
from .history import FilteredSample, data_table
from .sample import Sample

METHODS = ("model", "random walk", "AR(1)")
FEWEST_VALUES = 8  # of each series, before the first forecast


@frozen(eq=False, repr=False)
class Evaluation:
    """Forecasts made at each `origin` from the data up to it, in the data's units.

    Attributes
    ----------
    forecasts
        A row for each series, horizon and origin; a column for each method, and the `outcome`.
        Outcomes are those of the whole sample, which matters for an HP cycle.
    """

    forecasts: pd.DataFrame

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

    def __repr__(self) -> str:
        return f"Root mean squared errors out of sample\n{self.rmse.to_string()}"


def evaluate(past: FilteredSample, periods: int, start: SampleDate) -> Evaluation:
    """Forecast from each period before `start` or a later one, with the parameters as they are."""
    sample, names = past.sample, list(past.sample.names)
    periods = whole_number(periods, "periods", most=MOST_PLANNED_PERIODS)
    counts = range(_first_count(sample, start), len(sample.periods))
    outcomes = np.vstack([data_table(sample).to_numpy(), np.full((periods, len(names)), np.nan)])
    rounds = []
    for count in counts:
        known = FilteredSample(past.model, sample.until(count))
        model = look_ahead(known, (), periods).central[names].to_numpy()
        series = data_table(known.sample).to_numpy().T
        walk = np.transpose([_random_walk(values, periods) for values in series])
        autoregression = np.transpose([_autoregression(values, periods) for values in series])
        rounds.append([model, walk, autoregression, outcomes[count : count + periods]])
    index = pd.MultiIndex.from_product(
        [names, range(1, periods + 1), sample.periods[counts.start - 1 : -1]],
        names=["series", "horizon", "origin"],
    )
    values = np.transpose(rounds, (3, 2, 0, 1)).reshape(len(index), -1)
    return Evaluation(pd.DataFrame(values, index, [*METHODS, "outcome"]))


def _first_count(sample: Sample, start: SampleDate) -> int:
    """How many periods the first forecast knows; by default, half of them."""
    periods = sample.periods
    enough = np.isfinite(sample.values).cumsum(axis=0).min(axis=1) >= FEWEST_VALUES
    if not enough[:-1].any():
        raise ModelError(
            f"an evaluation needs {FEWEST_VALUES} values of each series before its first forecast.",
            kind=Kind.INVALID_SAMPLE,
            hint="use a longer sample, or leave the shortest series out.",
        )
    least = int(enough.argmax()) + 1
    if start is None:
        return max(least, len(periods) // 2)
    first = read_sample_date(start, periods, "start")
    if not periods[least] <= first <= periods[-1]:
        raise ModelError(
            f"the evaluation cannot start in {first}: it needs {FEWEST_VALUES} earlier values of "
            "each series, and an outcome.",
            kind=Kind.INVALID_SAMPLE,
            hint=f"choose a period from {periods[least]} to {periods[-1]}.",
        )
    return int(periods.get_loc(first))


def _random_walk(values: Array, periods: int) -> Array:
    return np.full(periods, values[np.isfinite(values)][-1])


def _autoregression(values: Array, periods: int) -> Array:
    """Least squares with a constant, run forward from the last value that is present."""
    pairs = np.isfinite(values[1:] + values[:-1])
    earlier, later = values[:-1][pairs], values[1:][pairs]
    if len(later) < 3:
        return np.full(periods, np.nan)
    spread = earlier - earlier.mean()
    slope = spread @ later / (spread @ spread) if np.ptp(earlier) else 0.0
    last = np.flatnonzero(np.isfinite(values))[-1]
    path = [values[last]]
    for _ in range(len(values) - 1 - last + periods):
        path.append(later.mean() + slope * (path[-1] - earlier.mean()))
    return np.array(path[-periods:])
