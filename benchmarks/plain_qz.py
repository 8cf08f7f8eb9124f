"""A state-dependent response the textbook way: `ordqz` of the whole system in every period.

Only the coefficients come from macroblocks. Nothing is eliminated, reused or checked.
"""

import numpy as np
import pandas as pd
from macroblocks.framework import Model
from scipy.linalg import ordqz, solve


def plain_rule(matrix: np.ndarray, *, companion: bool) -> np.ndarray:
    """`[T R]` in `s = T s(-1) + R eps`, from a pencil in `s(-1)` and the variables with a lead.

    The companion form treats every variable as having one.
    """
    size = len(matrix)
    lead, now, lag = np.hsplit(matrix[:, : 3 * size], 3)
    ahead = np.arange(size) if companion else np.flatnonzero(lead.any(axis=0))
    following = np.zeros((size + len(ahead),) * 2)
    following[:size] = np.hstack([now, lead[:, ahead]])
    following[size + np.arange(len(ahead)), ahead] = 1
    current = np.eye(len(following))
    current[:size, :size] = -lag
    *_, vectors = ordqz(current, following, sort=lambda a, b: abs(a) < abs(b) * (1 + 1e-6))
    expected = solve(vectors[:size, :size].T, vectors[size:, :size].T).T
    return -solve(now + lead[:, ahead] @ expected, matrix[:, 2 * size :])


def plain_path(model: Model, impulse: np.ndarray, periods: int, companion: bool) -> np.ndarray:
    compiled, layout = model._calibrated.compiled, model._calibrated.system.layout
    read = list(compiled.slots.state)
    shifts, rows = np.array([(name.shift, layout.index[name.name]) for name in read]).T
    starts = dict(zip(model.variables, compiled.starts(model._calibrated.point), strict=True))
    before = -shifts.min()
    states = np.zeros((before + periods, len(layout.names)))
    states[:before] = [starts.get(held.name, 0) * (held.shift <= 0) for held in layout.holds]
    for period in range(before, len(states)):
        values = model._calibrated.point.copy()
        values[-len(read) :] = states[period + shifts, rows]
        compiled.state_dependence.run(values)
        rule = plain_rule(compiled.matrix(values), companion=companion)
        states[period] = rule @ np.append(states[period - 1], impulse * (period == before))
    return states[before:, [layout.index[name] for name in model.variables]]


def plain_response(
    model: Model, shock: str, size: float, periods: int, *, companion: bool
) -> pd.DataFrame:
    impulse = size * (np.array(model.shocks) == shock)
    shocked, baseline = (plain_path(model, i, periods, companion) for i in (impulse, 0 * impulse))
    return pd.DataFrame(shocked - baseline, columns=model.variables)
