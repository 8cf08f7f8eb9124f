"""From deviations to levels."""

import numpy as np
from numpy.typing import ArrayLike

from ..support import Array


def to_levels(deviations: Array, steady_state: Array, in_logs: ArrayLike) -> Array:
    """The last axis runs over variables. Those `in_logs` have log deviations."""
    with np.errstate(over="ignore", invalid="ignore"):
        return np.where(in_logs, steady_state * np.exp(deviations), steady_state + deviations)
