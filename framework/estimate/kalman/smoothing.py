"""The smoother: what the whole sample says about each period.

A backward pass finds the innovations and the state before the first row. The variables are then
the model's own response to those, so that a shock decomposition adds up by construction.
"""

from collections.abc import Sequence

import attrs
import numpy as np

from ...analyse.stationary import StateSpace
from ...support import Array
from .problem import Problem
from .recursion import Step, walk

_ROUNDING = 1e-14  # of a series, relative to its largest value
_MOST_REFINEMENTS = 8


@attrs.frozen(eq=False)
class Smoothed:
    """Expectations given all rows, with ``variables[t] = T variables[t-1] + U shocks[t]``.

    Attributes
    ----------
    variables
        Periods by n, in deviations. Where the data never pin a unit root (see
        `Filtered.undetermined`), it starts from zero before the first row.
    shocks
        The innovations in their own units, periods by k.
    initial
        All n variables in the period before the first row.
    jump
        What is added to them in the first row. It is zero unless there is a `first_variance`.
    """

    variables: Array
    shocks: Array
    initial: Array
    jump: Array


def run_smoother(problem: Problem) -> Smoothed:
    """Filter and smooth the data. Raises a `ModelError` if the model relates series exactly."""
    steps = [step for _, step, _ in walk(problem)]
    data = np.full(problem.observations.values.shape, np.nan)
    for stretch in problem.stretches:
        data[stretch.start : stretch.start + len(stretch.data), stretch.series] = stretch.data
    sizes = np.abs(np.nan_to_num(data)).max(axis=0)
    sizes[sizes == 0] = np.inf

    def miss(gaps: Array) -> float:
        return float(np.abs(np.nan_to_num(gaps) / sizes).max())

    # A huge initial variance magnifies rounding. The smoother is linear in the data, so smoothing
    # what it has missed gives the correction.
    best, gaps = _smooth(problem, steps, data)
    for _ in range(_MOST_REFINEMENTS):
        if miss(gaps) <= _ROUNDING:
            break
        more, left = _smooth(problem, steps, gaps)
        if not miss(left) < miss(gaps):
            break
        gaps = left
        parts = (attrs.astuple(each, recurse=False) for each in (best, more))
        best = Smoothed(*map(np.add, *parts))
    return best


def _smooth(problem: Problem, steps: Sequence[Step], data: Array) -> tuple[Smoothed, Array]:
    """For `data` in place of the series, with the gaps that rounding leaves in explaining them."""
    normals, state_weights = _look_back(steps, _forecast_errors(steps, data))
    count = len(problem.shock_root)
    shocks = np.array([row[:count] for row in normals]) @ problem.shock_root.T
    errors = np.array([row[count : count + problem.error_root.shape[1]] for row in normals])
    exact = data - errors @ problem.error_root.T
    observed = np.asarray(problem.observations.variables)
    initial = problem.start.covariance[:, problem.system.states] @ state_weights
    jump = np.zeros(len(initial))
    if problem.first is not None:
        shocks[0] = problem.first_shocks(first := problem.first @ normals[0])
        jump = first - problem.system.impact @ shocks[0]
    variables = _replay(problem.system, initial, shocks, jump)
    if any(step.pinning for step in steps):
        delta = _diffuse_coordinates(problem, steps, exact - variables[:, observed])
        initial = initial + problem.start.unit_basis @ delta
        variables = _replay(problem.system, initial, shocks, jump)
    return Smoothed(variables, shocks, initial, jump), exact - variables[:, observed]


def _forecast_errors(steps: Sequence[Step], data: Array) -> list[Array]:
    mean, errors = np.zeros(len(steps[0].gain)), []
    for step, row in zip(steps, data, strict=True):
        forecast, present = step.stretch.lagged.dot(mean), len(step.errors)
        errors.append(row[step.stretch.series] - forecast[:present])
        mean = forecast[present:] + step.gain.dot(errors[-1])
    return errors


def _look_back(steps: Sequence[Step], errors: Sequence[Array]) -> tuple[list[Array], Array]:
    """Durbin and Koopman's disturbance smoother: each row's smoothed z, and the first r.

    The smoothed value of a normal vector is its covariance with the series times u, plus its
    covariance with the states times r.
    """
    on_states = np.zeros(len(steps[0].gain))
    normals = []
    for step, error in zip(reversed(steps), reversed(errors), strict=True):
        on_errors = step.whitening @ error @ step.whitening - on_states @ step.gain
        weights = np.concatenate([on_errors, on_states])
        normals.append(weights @ step.stretch.noise)
        on_states = weights @ step.stretch.lagged
    return normals[::-1], on_states


def _diffuse_coordinates(problem: Problem, steps: Sequence[Step], unexplained: Array) -> Array:
    """The delta that makes up what all else leaves unexplained in the observations that pin it."""
    loadings, gaps = [], []
    for period, step in enumerate(steps):
        if step.pinning:
            stretch, positions = step.stretch, step.pinning.positions
            gap = unexplained[period, stretch.series]
            scale = problem.start.scale[stretch.variables[positions]]
            loadings.append(step.pinning.loadings / scale[:, None])
            gaps.append(gap[positions] / scale)
    return np.linalg.lstsq(np.vstack(loadings), np.concatenate(gaps), rcond=0)[0]


def _replay(system: StateSpace, initial: Array, shocks: Array, jump: Array) -> Array:
    lagged = system.transition[:, system.states]
    variables = shocks @ system.impact.T
    variables[0] += jump
    previous = initial
    for current in variables:
        current += lagged @ previous[system.states]
        previous = current
    return variables
