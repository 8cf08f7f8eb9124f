"""Exact unconditional moments of the pruned system."""

from functools import cached_property

import numpy as np
from attrs import frozen
from numpy.typing import NDArray
from scipy.linalg import block_diag, schur

from ...solve.higher_order.expansion import Expansion
from ...solve.higher_order.tensors import along, by_rows, summed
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

    @property
    def std(self) -> Array:
        """At second order. The two parts are uncorrelated, as the innovations are symmetric."""
        g, h, h_z, x, covariance = self.g, self.h, self.h_z, slice(len(self.h)), self.covariance
        forms = g.zz / 2
        paired = 2 * along(forms, covariance, covariance)  # the covariances with z times z
        own, own_paired = self.of_states(forms), self.of_states(paired)
        # The covariances of the states' second-order part with x times x, and then with itself
        crossed = summed(h, h.T, along(own_paired, h_z.T, h_z.T))
        mixed = h @ np.tensordot(crossed, own[:, x, x], ((1, 2), (1, 2)))
        states = summed(h, h.T, mixed + mixed.T + np.tensordot(own, own_paired, ((1, 2), (1, 2))))
        variances = (
            (g.z @ covariance * g.z).sum(axis=1)
            + (g.x @ states * g.x).sum(axis=1)
            + 2 * (by_rows(g.x, crossed) * forms[:, x, x]).sum(axis=(1, 2))
            + (forms * paired).sum(axis=(1, 2))
        )
        return self.known(np.sqrt(np.maximum(variances, 0.0)))

    def known(self, values: Array) -> Array:
        """The last axis is cut to the model's own variables, with NaN for those that wander."""
        return np.where(self.wandering, np.nan, values)[..., : self.g.levels.own] + 0.0
