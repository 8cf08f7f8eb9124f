"""Exact unconditional moments of the pruned system."""

from functools import cached_property

import numpy as np
from attrs import frozen
from numpy.typing import NDArray
from scipy.linalg import block_diag, schur

from ...solve.higher_order.expansion import Expansion
from ...solve.higher_order.tensors import along, by_rows, inner, summed
from ...support import Array
from ..stationary import LOADING_TOLERANCE, UNIT_ROOT_TOLERANCE


@frozen(eq=False, slots=False)
class Ergodic:
    """States with a unit root are set aside, and whatever reads them has no moments."""

    g: Expansion

    @cached_property
    def wandering(self) -> NDArray[np.bool_]:
        """By variable."""
        g, count = self.g, len(self.g.states)
        if not count:
            return np.zeros(len(g.z), bool)
        _, basis, units = schur(
            g.x[g.states], sort=lambda a, b: np.hypot(a, b) > 1 - UNIT_ROOT_TOLERANCE
        )
        is_unit = np.abs(basis[:, :units]).max(axis=1, initial=0.0) > LOADING_TOLERANCE
        reads, largest = np.zeros((len(g.z), count), bool), np.abs(g.z).max(axis=1)[:, None]
        for tensor in (g.z, g.zz) if g.zzz is None else (g.z, g.zz, g.zzz):
            sizes = np.abs(tensor).reshape(*g.z.shape, -1).max(axis=2)
            largest = np.maximum(largest, sizes.max(axis=1)[:, None])
            reads |= sizes[:, :count] > LOADING_TOLERANCE * largest
        for _ in range(count if units else 0):
            is_unit |= reads[g.states] @ is_unit
        wandering = reads @ is_unit
        wandering[g.states] |= is_unit
        return wandering

    @cached_property
    def h_z(self) -> Array:
        return self.of_states(self.g.z)

    @property
    def h(self) -> Array:
        return self.h_z[:, : len(self.h_z)]

    def of_states(self, tensor: Array) -> Array:
        rows = tensor[self.g.states]
        rows[self.wandering[self.g.states]] = 0.0
        return rows

    @cached_property
    def covariance(self) -> Array:
        """Of z at first order."""
        shocks, impact = self.g.solved.covariance, self.h_z[:, len(self.h) :]
        states, both = summed(self.h, self.h.T, impact @ shocks @ impact.T), len(self.h_z.T)
        return block_diag(states, shocks).reshape(both, both)

    @cached_property
    def second_mean(self) -> Array:
        """Of the variables' second-order part, which is also their mean at third order."""
        pushed = (np.tensordot(self.g.zz, self.covariance) + self.g.ss) / 2
        states = np.linalg.solve(np.eye(len(self.h)) - self.h, self.of_states(pushed))
        return pushed + self.g.x @ states

    @property
    def mean(self) -> Array:
        return self.known(self.second_mean)

    @cached_property
    def slopes_from_risk(self) -> Array:
        """What the terms of third order add to the slopes in z, on average."""
        g = self.g
        assert g.zzz is not None
        by_mean = g.zz[:, :, : len(self.h)] @ self.second_mean[g.states]
        return by_mean + np.tensordot(g.zzz, self.covariance) / 2

    @cached_property
    def _paired(self) -> Array:
        """The covariances of the quadratic terms with z times z."""
        return along(self.g.zz, self.covariance, self.covariance)

    @cached_property
    def crossed(self) -> Array:
        """The covariances of the states' second-order part with x times x."""
        today = along(self.of_states(self._paired), self.h_z.T, self.h_z.T)
        return summed(self.h, self.h.T, today)

    @cached_property
    def second_covariance(self) -> Array:
        """Of the states' second-order part."""
        h, x, forms = self.h, slice(len(self.h)), self.of_states(self.g.zz / 2)
        mixed = h @ inner(self.crossed, forms[:, x, x])
        return summed(h, h.T, mixed + mixed.T + inner(forms, self.of_states(self._paired)))

    @property
    def first_variances(self) -> Array:
        return (self.g.z @ self.covariance * self.g.z).sum(axis=1)

    @property
    def second_variances(self) -> Array:
        """That part is uncorrelated with the odd ones, as the innovations are symmetric."""
        g, x = self.g, slice(len(self.h))
        return (
            (g.x @ self.second_covariance * g.x).sum(axis=1)
            + (by_rows(g.x, self.crossed) * g.zz[:, x, x]).sum(axis=(1, 2))
            + (g.zz * self._paired).sum(axis=(1, 2)) / 2
        )

    def known(self, values: Array) -> Array:
        """The last axis is cut to the model's own variables, with NaN for those that wander."""
        return np.where(self.wandering, np.nan, values)[..., : self.g.levels.shown] + 0.0
