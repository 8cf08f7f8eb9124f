"""The exact diffuse start: what the data have revealed so far of the unit-root coordinates.

The state before the first row is its stationary part plus ``unit_basis @ delta``, where delta
has variance ``kappa * I`` and kappa goes to infinity. An observation that loads on a direction
of delta that is still free pins that direction, and says nothing else.

Normalisation
-------------
As in Durbin and Koopman's exact diffuse likelihood, and in statsmodels, such an observation
contributes ``-(log(2 pi) + log F_inf) / 2``. F_inf depends on the units of delta. Ours make the
diffuse variance of the states before the first row kappa times the orthogonal projector on their
unit-root subspace, in the model's own units: for a random walk, kappa itself. Only the states on
which the series depend count, so that an equation that merely reports changes nothing. Another
choice moves the log-likelihood by a term that is free of the data and of the innovations' sizes.
Log-likelihoods compare only between models with the same unit roots.
"""

from __future__ import annotations

import attrs
import numpy as np
from scipy.linalg import qr, solve_triangular

from ...analyse.stationary import LOADING_TOLERANCE, Unconditional
from ...support import Array, Indices
from .problem import Problem

# A lag's term below this share of a variable's scale is the solver's rounding.
_NO_EFFECT = 1e-10


@attrs.frozen(eq=False)
class Pinning:
    """How one row's forecast errors v split into those that pin delta and the rest."""

    positions: Indices  # which of the series present pin a direction
    loadings: Array  # their loadings on all of delta
    revision: Array  # v's effect on the estimate of delta
    remainder: Array  # combinations of v that are free of delta, one for each other series
    log_variance: float  # the sum of log F_inf


@attrs.frozen(eq=False)
class Diffuse:
    """The variables of the current period load on delta by ``unit_basis @ drift``.

    The work is done in the well-scaled coordinates of `unit_basis`; only F_inf is converted to
    the normalisation above.
    """

    start: Unconditional
    drift: Array
    free: Array  # an orthonormal basis of the directions not yet pinned
    normalised: Array  # the factor of their diffuse variance, in the documented normalisation

    @classmethod
    def before_data(cls, problem: Problem) -> Diffuse | None:
        start = problem.start
        count = start.unit_basis.shape[1]
        if not count:
            return None
        basis = _normalising_rows(problem)
        # Sorted rows and pivoted columns keep the factor accurate when the units differ widely.
        largest_first = np.argsort(-np.abs(basis).max(axis=1))
        triangle, order = qr(basis[largest_first], mode="r", pivoting=True)
        normalised = np.empty((count, count))
        normalised[order] = solve_triangular(triangle[:count], np.eye(count))
        return cls(start, np.eye(count), np.eye(count), normalised)

    def later(self, periods: int = 1) -> Diffuse:
        power = np.linalg.matrix_power(self.start.unit_transition, periods)
        return attrs.evolve(self, drift=power @ self.drift)

    def loadings(self, variables: Indices | slice = slice(None)) -> Array:
        return self.start.unit_basis[variables] @ self.drift

    def free_loadings(self, variables: Indices | slice = slice(None)) -> Array:
        """Loadings on the free directions, with exact zeros for a variable that has none."""
        loadings = self.loadings(variables) @ self.free
        tolerance = self.start.loading_tolerance * max(1.0, np.abs(self.drift).max())
        loadings[np.linalg.norm(loadings, axis=1) <= tolerance * self.start.scale[variables]] = 0.0
        return loadings

    def observe(self, variables: Indices) -> tuple[Pinning | None, Diffuse | None]:
        """What observing `variables` pins, if anything, and what then stays diffuse."""
        loadings = self.loadings(variables)
        revision = np.zeros((len(self.drift), len(variables)))
        remainder = np.eye(len(variables))
        positions: list[int] = []
        log_variance, left = 0.0, self
        while (free := left.free_loadings(variables)).any():
            strength = np.linalg.norm(free, axis=1) / self.start.scale[variables]
            best = int(strength.argmax())
            direction = left.free @ free[best] / (free[best] @ free[best])
            revision += np.outer(direction, remainder[best])
            remainder = remainder - np.outer(loadings @ direction, remainder[best])
            positions.append(best)
            normalised = free[best] @ left.free.T @ left.normalised
            log_variance += float(np.log(normalised @ normalised))
            left = attrs.evolve(
                left,
                free=left.free @ _complement(free[best]),
                normalised=left.normalised @ _complement(normalised),
            )
        if not positions:
            return None, self
        pinning = Pinning(
            positions=np.array(positions),
            loadings=loadings[positions],
            revision=revision,
            remainder=np.delete(remainder, positions, axis=0),
            log_variance=log_variance,
        )
        return pinning, left if left.free.size else None


def _normalising_rows(problem: Problem) -> Array:
    """The loadings on delta of the states behind the series, completed to full column rank."""
    start, states = problem.start, problem.system.states
    terms = np.abs(problem.system.transition[:, states]) * start.scale[states]
    reads = terms > _NO_EFFECT * start.scale[:, None]
    behind = reads[np.concatenate([stretch.variables for stretch in problem.stretches])].any(axis=0)
    while (more := reads[states[behind]].any(axis=0) & ~behind).any():
        behind |= more
    basis, scale = start.unit_basis[states[behind]], start.scale[states[behind]]
    if behind.all():
        return basis
    # No series ever pins a direction that these states do not load on, so its units are free.
    _, strengths, directions = np.linalg.svd(basis / scale[:, None])
    unseen = directions[np.count_nonzero(strengths > LOADING_TOLERANCE) :]
    return np.vstack([basis, unseen * (np.abs(basis).max(initial=0.0) or 1.0)])


def _complement(vector: Array) -> Array:
    """An orthonormal basis of the vectors orthogonal to `vector`, accurate in small entries."""
    largest = int(np.abs(vector).argmax())
    mirror = vector.copy()
    mirror[largest] += np.copysign(np.linalg.norm(vector), vector[largest])
    reflection = np.eye(len(vector)) - 2 * np.outer(mirror, mirror) / (mirror @ mirror)
    return np.delete(reflection, largest, axis=1)
