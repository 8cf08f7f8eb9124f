"""Scales for equations and variables, so that no check depends on the units of either."""

from typing import NamedTuple

import numpy as np

from ...support import Array

_TINY = 1e-5


class Scaling(NamedTuple):
    """What to divide each row and each variable's coefficients by."""

    rows: Array
    columns: Array
    is_fitted: bool = False  # in other units than the user's


def scalings(parts: Array, endogenous: int) -> list[Scaling]:
    """One choice or two, best first.

    `parts` is indexed by row, date and variable. The processes are scaled by their own rows.
    """
    magnitude = np.maximum.reduce(np.abs(parts.swapaxes(0, 1), order="C"))
    magnitude[:endogenous, endogenous:] = 0
    rows, columns, tiny = _by_largest(magnitude)
    if not tiny:
        return [Scaling(rows, columns)]
    # Either a variable in far other units dwarfs the rest of each row that it stands in, or the
    # tiny entries are rounding errors, and then they mislead a fit of the units.
    units = _typical_sizes(magnitude)
    other_rows, other_columns, still_tiny = _by_largest(magnitude / units)
    choices = [Scaling(rows, columns), Scaling(other_rows, other_columns * units, True)]
    if still_tiny >= tiny:
        return choices[:1]
    return choices[::-1] if 2 * still_tiny < tiny else choices


def equilibrate(parts: Array, endogenous: int) -> tuple[Array, Array]:
    return scalings(parts, endogenous)[0][:2]


def _by_largest(magnitude: Array) -> tuple[Array, Array, int]:
    """Scales that make the largest entry of each row and column 1, and how many stay tiny."""
    rows = np.maximum.reduce(magnitude, axis=1)
    if np.count_nonzero(rows) < len(rows):
        rows[rows == 0] = 1
    scaled = magnitude / rows[:, None]
    columns = np.maximum.reduce(scaled, axis=0)
    if np.count_nonzero(columns) < len(columns):
        columns[columns == 0] = 1
    tiny = np.count_nonzero(scaled > 0) - np.count_nonzero(scaled > _TINY * columns)
    return rows, columns, int(tiny)


def _typical_sizes(magnitude: Array) -> Array:
    """Curtis and Reid's column scales: the least-squares fit of log entries by row and column."""
    pattern = (magnitude > 0).astype(float)
    logs = np.log(magnitude + (1 - pattern))
    shares = pattern / np.maximum(pattern.sum(axis=1, keepdims=True), 1)
    normal = np.diag(pattern.sum(axis=0) + 1e-9) - shares.T @ pattern
    fitted = np.linalg.solve(normal, logs.sum(axis=0) - logs.sum(axis=1) @ shares)
    return np.exp(fitted.clip(-100, 100))
