"""The share of each innovation in each variable's variance."""

import numpy as np
import pandas as pd

from ..solve.solved import Solved
from ..support import Array, whole_number
from .moments import Modes, has_unlike_shocks, shock_by_shock, state_space_of, without_rounding
from .stationary import StateSpace, square_root

LONGEST_HORIZON = 10_000


def variance_shares(solved: Solved, horizon: int | None) -> pd.DataFrame:
    """Variables by innovations. A variable without a variance, or with none, has NaN."""
    solved.require_fixed_coefficients("a variance decomposition")
    space = state_space_of(solved)
    impact = space.impact @ square_root(space.shock_covariance).T
    if horizon is None:
        parts, undefined = _unconditional(space, impact)
    else:
        periods = whole_number(horizon, "horizon", most=LONGEST_HORIZON)
        parts, undefined = forecast_errors(space, impact, periods), np.False_
    if has_unlike_shocks(space):
        for part, alone in zip(parts.T, shock_by_shock(space), strict=True):
            part[:] = without_rounding(part, alone)
        total = parts.sum(axis=1)
    else:
        total = without_rounding(parts.sum(axis=1), space)
    shares = parts / np.where(undefined | (total == 0), np.nan, total)[:, None]
    shares[shares < 1e-20] = 0.0
    return pd.DataFrame(
        shares[solved.rows],
        pd.Index(solved.variables, name="variable"),
        pd.Index(solved.shocks, name="shock"),
    )


def _unconditional(space: StateSpace, impact: Array) -> tuple[Array, np.ndarray | np.bool_]:
    modes, parts = Modes(space), np.zeros(impact.shape)
    for column in np.flatnonzero(impact.any(axis=0)):
        parts[:, column] = modes.covariance_after(impact[:, [column]]).diagonal()
    return np.maximum(parts, 0.0), modes.wandering()


def forecast_errors(space: StateSpace, response: Array, periods: int) -> Array:
    lagged, parts = space.transition[:, space.states], np.zeros(response.shape)
    for _ in range(periods):
        parts += response**2
        response = lagged @ response[space.states]
    return parts
