"""The Hodrick-Prescott filter."""

from typing import TypeVar

import numpy as np
import pandas as pd
from scipy.linalg import solveh_banded

from ..analyse.cycles import checked_smoothing
from ..support import Array, Indices, Kind, ModelError

Labelled = TypeVar("Labelled", pd.Series, pd.DataFrame)

_LONGEST_CALENDAR = 10_000_000


def hp_filter(data: Labelled, *, smoothing: float = 1600) -> Labelled:
    """Compute the cyclical component of each series by the Hodrick-Prescott filter.

    The trend minimises ``sum((data - trend)**2) + smoothing * sum(diff(trend, 2)**2)``. The first
    sum runs over the values that exist, so nothing is interpolated, and missing values stay
    missing.

    Parameters
    ----------
    data
        A Series or a DataFrame. Periods that a `PeriodIndex` skips count as missing. With any other
        index, the rows are taken to be evenly spaced.
    smoothing
        The smoothing parameter, lambda. It is usually 1600 for quarterly data, 129600 for monthly
        data and 6.25 for annual data.

    Returns
    -------
    Series or DataFrame
        The cycle, with the labels and units of `data`. The trend is ``data - cycle``.
    """
    if not isinstance(data, pd.Series | pd.DataFrame):
        raise ModelError(
            f"hp_filter needs a Series or a DataFrame, not {type(data).__name__}.",
            hint="pass pandas.Series(values), or what read_data returns.",
        )
    smoothing = checked_smoothing(smoothing)
    times = _times(data.index)
    frame = data.to_frame() if isinstance(data, pd.Series) else data
    cycles = np.full(frame.shape, np.nan)
    for position, (_, series) in enumerate(frame.items()):
        values = _finite(series)
        seen = ~np.isnan(values)
        cycles[seen, position] = _cycle(times[seen], values[seen], smoothing)
    if isinstance(data, pd.Series):
        return pd.Series(cycles[:, 0], data.index, name=data.name)
    return pd.DataFrame(cycles, data.index, data.columns)


def _times(index: pd.Index) -> Indices:
    """The place of each row in time."""
    if not isinstance(index, pd.PeriodIndex | pd.DatetimeIndex) or index.empty:
        return np.arange(len(index))
    if index.has_duplicates or index.hasnans:
        label = index[index.duplicated() | index.isna()][0]
        raise ModelError(
            f"the period `{label}` is repeated or empty.",
            kind=Kind.DUPLICATE_PERIOD,
            hint="keep one row for each period.",
        )
    if isinstance(index, pd.DatetimeIndex):
        return np.argsort(np.argsort(index.asi8))
    if np.ptp(index.asi8) > _LONGEST_CALENDAR:
        raise ModelError(
            f"the data span more than {_LONGEST_CALENDAR:,} periods.",
            kind=Kind.DATA_TOO_LARGE,
            hint="give them a lower frequency.",
        )
    return index.asi8


def _finite(series: pd.Series) -> Array:
    values = pd.to_numeric(series.astype(object), errors="coerce").to_numpy(float, na_value=np.nan)
    bad = np.flatnonzero(~np.isfinite(values) & series.notna().to_numpy())
    if bad.size:
        raise ModelError(
            f"`{series.iloc[bad[0]]}` in row {series.index[bad[0]]}, column `{series.name}` is "
            "not a finite number.",
            kind=Kind.TEXT_IN_DATA,
            hint="correct the cell, or filter only the columns of numbers.",
            variables=[str(series.name)],
        )
    return values


def _cycle(times: Indices, values: Array, smoothing: float) -> Array:
    """Solve (W + smoothing D'D) trend = W values, where W marks the times that have a value."""
    if len(values) < 3:
        return np.zeros(len(values))  # a line passes through them
    times = times - times.min()
    length = int(times.max()) + 1
    # A line is its own trend. Taking it out first keeps large levels from costing digits.
    values = values - np.polyval(np.polyfit(times, values, 1), times)

    rows = np.ones(length - 2)  # of D, each holding 1, -2, 1
    bands = np.zeros((3, length))
    bands[0] = np.convolve(rows, [1, 4, 1])
    bands[1, :-1] = np.convolve(rows, [-2, -2])
    bands[2, :-2] = rows
    bands *= smoothing
    bands[0, times] += 1
    weighted = np.zeros(length)
    weighted[times] = values
    return values - solveh_banded(bands, weighted, lower=True)[times]
