"""Exact second moments of a solved model, as arrays over all of `s`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property

import attrs
import numpy as np
from numpy.typing import NDArray
from scipy.linalg import solve_sylvester

from ..solve.solved import Solved
from ..support import Array
from .stationary import ROUNDING, StateSpace, Unconditional, square_root, unconditional

# A variance is a difference of terms, so below this share of their square it is rounding.
_CANCELLED = 1e-14
_UNLIKE = 1e4  # a ratio of the sizes of two innovations


def state_space_of(solved: Solved, shocks: Sequence[str] | None = None) -> StateSpace:
    """With only `shocks` active, if they are given."""
    covariance = solved.covariance
    if shocks is not None:
        kept = np.zeros(len(covariance))
        kept[[solved.column(shock) for shock in shocks]] = 1.0
        covariance = covariance * kept * kept[:, None]
    return StateSpace(solved.transition, solved.impact, covariance, solved.states)


@attrs.frozen(eq=False, slots=False)
class Modes:
    """A system split into its stable modes and its unit roots, which evolve apart.

    In the terms of `Unconditional`, the stable modes are ``y + unit_basis @ X @ y``. They are the
    whole of any variable that loads on no unit root that the innovations move.
    """

    space: StateSpace

    @cached_property
    def split(self) -> Unconditional:
        return unconditional(self.space)

    @property
    def has_unit_roots(self) -> bool:
        return bool(self.split.unit_transition.size)

    @cached_property
    def stable(self) -> StateSpace:
        if not self.has_unit_roots:
            return self.space
        rest = self.split.stationary
        return attrs.evolve(
            rest, transition=self._lifted(rest.transition), impact=self._lifted(rest.impact)
        )

    @cached_property
    def covariance(self) -> Array:
        """Of the stable modes."""
        if not self.has_unit_roots:
            return self.split.covariance
        return self._lifted(self._lifted(self.split.covariance).T)

    def covariance_after(self, impact: Array) -> Array:
        """The same, if uncorrelated innovations of unit size had this `impact`."""
        if self.has_unit_roots:
            impact = self._lifted(impact - self.split.unit_basis @ self._coordinates(impact))
        driven = attrs.evolve(self.stable, impact=impact, shock_covariance=np.eye(impact.shape[1]))
        return unconditional(driven).covariance

    def wandering(self, differences: int = 0) -> NDArray[np.bool_]:
        """Which variables have no moments, even when differenced so many times."""
        split, roots = self.split, self.split.unit_transition
        if not self.has_unit_roots:
            return split.nonstationary
        at_work = self.space.shock_covariance.diagonal() > 0
        moved = self._coordinates(self.space.impact - self.stable.impact)[:, at_work]
        moved = np.linalg.matrix_power(roots - np.eye(len(roots)), differences) @ moved
        loadings, reach = split.unit_basis / split.scale[:, None], np.zeros(len(split.scale))
        for _ in roots:
            reach = np.maximum(reach, np.abs(loadings @ moved).max(axis=1, initial=0.0))
            moved = roots @ moved
        return split.nonstationary & (reach > split.loading_tolerance)

    def _coordinates(self, vectors: Array) -> Array:
        """u in ``unit_basis @ u = vectors``."""
        states, scale = self.space.states, self.split.scale[:, None]
        return (self.split.unit_basis / scale)[states].T @ (vectors / scale)[states]

    @cached_property
    def _coupling(self) -> Array:
        """X, which solves ``X Ty = unit_transition X + G`` on the states."""
        states, rest = self.space.states, self.split.stationary.transition
        scale = self.split.scale[states]
        feed = self._coordinates((self.space.transition - rest)[:, states]) * scale
        scaled = rest[np.ix_(states, states)] * scale / scale[:, None]
        return solve_sylvester(-self.split.unit_transition, scaled, feed) / scale

    def _lifted(self, matrix: Array) -> Array:
        return matrix + self.split.unit_basis @ (self._coupling @ matrix[self.space.states])


@attrs.frozen(eq=False, slots=False)
class SecondMoments:
    """Of `s` itself. Entries of `nonstationary` variables are finite, but mean nothing."""

    space: StateSpace

    @cached_property
    def modes(self) -> Modes:
        return Modes(self.space)

    @cached_property
    def nonstationary(self) -> NDArray[np.bool_]:
        return self.modes.wandering()

    @cached_property
    def covariance(self) -> Array:
        return self.modes.covariance

    @cached_property
    def std(self) -> Array:
        """NaN without moments, and exactly zero where only rounding moves a variable."""
        if has_unlike_shocks(self.space):
            parts = (attrs.evolve(self, space=space) for space in shock_by_shock(self.space))
            variance = np.sum(
                [without_rounding(p.covariance.diagonal(), p.space) for p in parts], 0
            )
        else:
            variance = without_rounding(self.covariance.diagonal(), self.space)
        return np.where(self.nonstationary, np.nan, np.sqrt(variance))

    def autocovariances(self, lags: int) -> Iterator[Array]:
        """``Cov(s_t, s_{t-j})`` for j from 1 to `lags`."""
        states, covariance = self.space.states, self.covariance
        lagged = self.modes.stable.transition[:, states]
        for _ in range(lags):
            yield (covariance := lagged @ covariance[states])


def has_unlike_shocks(space: StateSpace) -> bool:
    """Whether the rounding of one innovation's effects could hide the true effects of another."""
    variances = space.shock_covariance.diagonal()
    return bool(
        variances.max(initial=0.0) > _UNLIKE**2 * variances[variances > 0].min(initial=np.inf)
    )


def shock_by_shock(space: StateSpace) -> Iterator[StateSpace]:
    """The system with each orthogonalised innovation active alone."""
    for row in square_root(space.shock_covariance):
        yield attrs.evolve(space, shock_covariance=np.outer(row, row))


def without_rounding(variance: Array, space: StateSpace) -> Array:
    """`variance`, with zeros where the solver's error or cancellation is all there is."""
    std, sizes = np.sqrt(np.abs(variance)), np.sqrt(space.shock_covariance.diagonal())
    coefficients = np.abs(np.concatenate([space.transition, space.impact], axis=1))
    terms = coefficients @ np.concatenate([std, sizes])
    # The solver's error in a row grows with that row's largest coefficient.
    typical = min(sizes.max(initial=0.0), std.max(initial=0.0))
    error = ROUNDING * typical * coefficients.max(axis=1, initial=1.0)
    return np.where(variance > _CANCELLED * terms**2 + error**2, variance, 0.0)
