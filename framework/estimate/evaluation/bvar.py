"""A Bayesian VAR with the conjugate Minnesota prior, as a rival forecaster.

The prior makes each series a random walk with a free drift. The coefficient of series j at lag l
in equation i has the standard deviation ``TIGHTNESS / l * s_i / s_j``, where s is the standard
deviation of a series' changes. Forecasts use the posterior mean of the coefficients.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...support import Array

TIGHTNESS = 0.2
FEWEST_ROWS = 3  # periods in which every series and all its lags have a value


def bvar(values: Array, periods: int, lags: int) -> Array:
    """`values`, periods by series, with the forecast below. It is NaN if few rows are complete.

    Only complete rows are fitted. Later values, as in a ragged edge, condition the forecast, and
    the gaps among the last `lags` periods are filled in.
    """
    size = values.shape[1]
    if len(values) <= lags or len(rows := _complete(_stacked(values, lags + 1))) < FEWEST_ROWS:
        return np.vstack([values, np.full((periods, size), np.nan)])
    scales = np.nanstd(np.diff(values, axis=0), axis=0)
    scales[scales <= 1e-12 * np.nanmax(np.abs(values), axis=0)] = 1.0  # its drift fits exactly
    fitted = _fit(rows / np.tile(scales, lags + 1), size)
    return np.vstack([values[:-lags], _forecast(values / scales, periods, *fitted) * scales])


def _stacked(values: Array, count: int) -> Array:
    """Each row has `count` successive periods side by side, the latest first."""
    windows = sliding_window_view(values, count, axis=0)[:, :, ::-1]
    return windows.transpose(0, 2, 1).reshape(len(windows), -1)


def _complete(rows: Array) -> Array:
    return rows[np.isfinite(rows).all(axis=1)]


def _fit(rows: Array, size: int) -> tuple[Array, Array, Array]:
    """The constants, the coefficients of the stacked lags, and the covariance up to a factor."""
    lagged = rows[:, size:]
    changes = rows[:, :size] - lagged[:, :size]
    x, y = lagged - lagged.mean(axis=0), changes - changes.mean(axis=0)
    precision = np.diag((np.arange(x.shape[1]) // size + 1.0) ** 2 / TIGHTNESS**2)
    slopes = np.linalg.solve(x.T @ x + precision, x.T @ y)
    constants = changes.mean(axis=0) - lagged.mean(axis=0) @ slopes
    covariance = np.eye(size) + y.T @ (y - x @ slopes)
    return constants, slopes.T + np.eye(size, x.shape[1]), covariance


def _forecast(
    values: Array, periods: int, constants: Array, coefficients: Array, covariance: Array
) -> Array:
    """The periods of the final state, and those after it. The Kalman filter bridges any gaps."""
    size, width = coefficients.shape
    transition = np.vstack([coefficients, np.eye(width - size, width)])
    states = _stacked(values, width // size)
    last = np.flatnonzero(np.isfinite(states).all(axis=1))[-1]
    state, variance = states[last], np.zeros((width, width))

    def advanced(state: Array) -> Array:
        return transition @ state + np.pad(constants, (0, width - size))

    for row in states[last + 1 :, :size]:
        state, variance = advanced(state), transition @ variance @ transition.T
        variance[:size, :size] += covariance
        seen = np.flatnonzero(np.isfinite(row))
        gain = np.linalg.solve(variance[np.ix_(seen, seen)], variance[seen]).T
        state, variance = state + gain @ (row[seen] - state[seen]), variance - gain @ variance[seen]
    path = list(state.reshape(-1, size)[::-1])
    for _ in range(periods):
        state = advanced(state)
        path.append(state[:size])
    return np.array(path)
