"""The plain filter, for all the variables."""

import attrs
import numpy as np
from numpy.typing import NDArray

from ...support import Array
from .diffuse import Diffuse
from .problem import Problem
from .recursion import Belief, Step, walk


@attrs.frozen(eq=False)
class Filtered:
    """What the rows up to each period say about it. Variables are in deviations.

    Attributes
    ----------
    loglik, contributions
        The exact log-likelihood, constant included, and each row's part of it. An empty row
        contributes zero, and those of the presample are left out of the sum.
    variables
        ``E[s_t | rows to t]``, periods by n.
    shocks
        ``E[eps_t | rows to t]``, periods by k.
    undetermined
        Periods by n: where a variable still loads on a unit root that the data have not pinned.
        Its variance is infinite there, and its level in `variables` is a convention. All false
        without unit roots. In the last row, it tells which variables have no forecast.
    final_covariance
        ``Var(s_T | all rows)``, n by n. Rows and columns of undetermined variables hold only
        the finite part.
    diffuse
        The diffuse directions left after the last row, usually none. `Diffuse.free_loadings` gives
        the variables' loadings on them, and `Diffuse.later` moves them to other periods.
    """

    loglik: float
    contributions: Array
    variables: Array
    shocks: Array
    undetermined: NDArray[np.bool_]
    final_covariance: Array
    diffuse: Diffuse | None

    @property
    def final_mean(self) -> Array:
        """``E[s_T | all rows]``, from which forecasts start."""
        return self.variables[-1]


def run_filter(problem: Problem) -> Filtered:
    """Filter the data. Raises a `ModelError` if the model relates some series exactly."""
    system = problem.system
    lagged = system.transition[:, system.states]
    usual = system.impact @ problem.shock_root
    periods = len(problem.observations.values)
    variables = np.empty((periods, len(lagged)))
    shocks = np.empty((periods, usual.shape[1]))
    undetermined = np.zeros(variables.shape, dtype=bool)
    contributions = np.empty(periods)
    for period, (before, step, after) in enumerate(walk(problem)):
        contributions[period] = step.loglik
        impact = usual if period or problem.first is None else problem.first
        # The forecast errors are `of_series` times standard normals: those behind `root`, then z.
        present, states = len(step.errors), len(before.mean)
        of_series = np.hstack(
            [step.stretch.lagged[:present] @ before.root, step.stretch.noise[:present]]
        )
        revealed = step.whitening @ of_series
        normals = step.whitening @ step.errors @ revealed
        variables[period] = lagged @ (before.mean + before.root @ normals[:states])
        variables[period] += impact @ normals[states : states + impact.shape[1]]
        shocks[period] = problem.shock_root @ normals[states : states + usual.shape[1]]
        if impact is not usual:
            shocks[period] = problem.first_shocks(variables[period])
        if step.pinning:
            variables[period] += _pinning_gain(before, step) @ (step.errors - of_series @ normals)
        if after.diffuse:
            undetermined[period] = after.diffuse.free_loadings().any(axis=1)

    root = np.zeros((len(lagged), of_series.shape[1]))
    root[:, : states + impact.shape[1]] = np.hstack([lagged @ before.root, impact])
    if step.pinning:
        root -= _pinning_gain(before, step) @ of_series
    root -= root @ revealed.T @ revealed
    return Filtered(
        loglik=float(contributions[problem.observations.presample :].sum()),
        contributions=contributions,
        variables=variables,
        shocks=shocks,
        undetermined=undetermined,
        final_covariance=root @ root.T,
        diffuse=after.diffuse,
    )


def _pinning_gain(before: Belief, step: Step) -> Array:
    """The effect of the forecast errors on all the variables, through the directions pinned."""
    assert before.diffuse and step.pinning
    return before.diffuse.later().loadings() @ step.pinning.revision
