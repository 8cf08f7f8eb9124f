"""Forecasts of one series from its own past. Missing values are skipped."""

import numpy as np

from ...support import Array


def random_walk(values: Array, periods: int, *, drift: bool = False) -> Array:
    """From the last value that is present. The drift is the mean change since the first."""
    present = np.flatnonzero(np.isfinite(values))
    if len(present) <= drift:
        return np.full(periods, np.nan)
    first, last = present[[0, -1]]
    slope = (values[last] - values[first]) / (last - first) if drift else 0.0
    return values[last] + slope * (np.arange(periods) + len(values) - last)


def autoregression(values: Array, periods: int) -> Array:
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
