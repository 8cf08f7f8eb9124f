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
    """

    variables: Array
    shocks: Array
    initial: Array


def run_smoother(problem: Problem) -> Smoothed:
    """Filter and smooth the data. Raises a `ModelError` if the model relates series exactly."""
    steps = [step for _, step, _ in walk(problem)]
    normals, error_weights, state_weights = _look_back(steps)
    shocks = normals[:, : len(problem.shock_root)] @ problem.shock_root.T
    initial = problem.start.covariance[:, problem.system.states] @ state_weights
    variables = _replay(problem.system, initial, shocks)
    if any(step.pinning for step in steps):
        delta = _diffuse_coordinates(problem, steps, error_weights, variables)
        initial = initial + problem.start.unit_basis @ delta
        variables = _replay(problem.system, initial, shocks)
    return Smoothed(variables, shocks, initial)


def _look_back(steps: Sequence[Step]) -> tuple[Array, list[Array], Array]:
    """Durbin and Koopman's disturbance smoother: each row's smoothed z and u, and the first r.

    The smoothed value of a normal vector is its covariance with the series times u, plus its
    covariance with the states times r.
    """
    on_states = np.zeros(len(steps[0].gain))
    normals, error_weights = [], []
    for step in reversed(steps):
        on_errors = step.whitening @ step.errors @ step.whitening - on_states @ step.gain
        weights = np.concatenate([on_errors, on_states])
        normals.append(weights @ step.stretch.noise)
        error_weights.append(on_errors)
        on_states = weights @ step.stretch.lagged
    return np.array(normals[::-1]), error_weights[::-1], on_states


def _diffuse_coordinates(
    problem: Problem, steps: Sequence[Step], error_weights: Sequence[Array], variables: Array
) -> Array:
    """The delta that makes up what all else leaves unexplained in the observations that pin it."""
    loadings, gaps = [], []
    for period, step in enumerate(steps):
        if step.pinning:
            stretch, positions = step.stretch, step.pinning.positions
            gap = stretch.data[period - stretch.start] - variables[period, stretch.variables]
            gap -= problem.error_variances[stretch.series] * error_weights[period]
            scale = problem.start.scale[stretch.variables[positions]]
            loadings.append(step.pinning.loadings / scale[:, None])
            gaps.append(gap[positions] / scale)
    return np.linalg.lstsq(np.vstack(loadings), np.concatenate(gaps), rcond=0)[0]


def _replay(system: StateSpace, initial: Array, shocks: Array) -> Array:
    lagged = system.transition[:, system.states]
    variables = shocks @ system.impact.T
    previous = initial
    for current in variables:
        current += lagged @ previous[system.states]
        previous = current
    return variables
