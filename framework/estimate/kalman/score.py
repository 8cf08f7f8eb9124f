"""The derivatives of the log-likelihood by the filter's matrices, in one pass back over the data.

Each row is ``[y; x] = Z x(-1) + noise``, with the noise's covariance Q. Let r be the derivative of
the later rows' log-likelihood by the states' mean, and N minus its second derivative. These are the
smoother's own recursions. The derivative by any covariance is then ``(r r' - N)/2``.

This filter carries covariances and not their factors. That is quicker, and has the digits that a
search or a sampler needs.
"""

from __future__ import annotations

import math
import operator
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from ...solve.first_order.doubling import discounted_sum
from ...support import Array
from .recursion import LOG_2PI


class Law(NamedTuple):
    """Z and Q. If there is a `first`, that is the covariance of the first row, and has no mean."""

    lagged: Array
    noise: Array
    first: Array | None


class Score(NamedTuple):
    loglik: float
    lagged: Array
    noise: Array
    first: Array
    means: Array  # by the mean of each value of the data


class Pass:
    """The filter's way forward over `data`, which are less their means and NaN where missing.

    Raises `LinAlgError` if the states have a unit root, or a row has no density.
    """

    def __init__(self, law: Law, data: Array) -> None:
        self.law, self._present = law, data == data
        periods, series = data.shape
        self._observation, self._transition = np.split(law.lagged, [series])
        self.covariances, self.inverses, self.gains, self.roots = self._covariances()
        self.loops = self._transition - self.gains @ self._observation
        known = np.where(self._present, data, 0.0)
        self.means = np.zeros((periods + 1, len(self._transition)))
        self.means[1:] = (self.gains @ known[..., None])[..., 0]
        for loop, before, after in zip(self.loops, self.means, self.means[1:], strict=False):
            after += loop.dot(before)
        self.errors = (known - self.means[:-1].dot(self._observation.T)) * self._present

    def terms(self) -> tuple[Array, Array]:
        """Each row's log density at errors of zero, and each error in standard deviations."""
        deviations = self.roots.diagonal(0, 1, 2)
        constants = -np.log(deviations).sum(axis=1) - LOG_2PI / 2 * self._present.sum(axis=1)
        return constants, (self.roots.swapaxes(1, 2) @ self.inverses @ self.errors[..., None])[
            ..., 0
        ]

    def score(self, presample: int) -> Score:
        whole = self._score(len(self.errors))
        return Score(*map(operator.sub, whole, self._score(presample))) if presample else whole

    def _covariances(self) -> tuple[Array, Array, Array, Array]:
        (periods, series), law, size = self._present.shape, self.law, len(self._transition)
        covariance: Array | None = np.zeros((size, size))
        if law.first is None:
            covariance = discounted_sum(
                law.noise[series:, series:], self._transition, self._transition.T
            )
        if covariance is None:
            raise np.linalg.LinAlgError
        covariances = np.empty((periods, size, size))
        solved, roots = (
            np.empty((periods, series, series + size)),
            np.empty((periods, series, series)),
        )
        one, noise = np.eye(series), law.noise if law.first is None else law.first
        lagged, transposed = law.lagged, law.lagged.T.copy()
        for period, is_whole in enumerate(self._present.all(axis=1).tolist()):
            covariances[period] = covariance
            joint = lagged.dot(covariance).dot(transposed)
            joint += noise
            if not is_whole:  # a missing value becomes noise that tells nothing
                absent = np.flatnonzero(~self._present[period])
                joint[absent], joint[:, absent] = 0.0, 0.0
                joint[absent, absent] = 1.0
            own = joint[:series, :series].copy()
            joint[:series, :series] = one
            roots[period], solved[period], failed = lapack.dposv(own, joint[:series], lower=1)
            if failed:
                raise np.linalg.LinAlgError
            covariance = joint[series:, series:] - joint[series:, :series].dot(
                solved[period, :, series:]
            )
            noise = law.noise
        inverses = solved[..., :series] * self._present[:, None]
        return covariances, inverses, solved[..., series:].swapaxes(1, 2), np.tril(roots)

    def _score(self, periods: int) -> Score:
        """Of the first `periods` rows."""
        law, observation, series = self.law, self._observation, len(self._observation)
        inverses, gains, loops = self.inverses[:periods], self.gains[:periods], self.loops[:periods]
        weighted = (inverses @ self.errors[:periods, :, None])[..., 0]
        # Entry t + 1 is about the states after row t. Each starts with what that next row says.
        pulls = np.vstack([weighted.dot(observation), np.zeros(len(self._transition))])
        information = np.zeros((periods + 1, *loops.shape[1:]))
        information[:-1] = observation.T @ inverses @ observation
        for period in range(periods - 1, -1, -1):
            loop = loops[period]
            pulls[period] += pulls[period + 1].dot(loop)
            information[period] += loop.T.dot(information[period + 1]).dot(loop)

        joint = np.hstack([weighted - (pulls[1:, None] @ gains)[:, 0], pulls[1:]])
        twice = joint[:, :, None] * joint[:, None]  # twice the derivative by each row's covariance
        spread = information[1:] @ gains
        twice[:, :series, :series] -= inverses + gains.swapaxes(1, 2) @ spread
        twice[:, series:, :series] += spread
        twice[:, :series, series:] += spread.swapaxes(1, 2)
        twice[:, series:, series:] -= information[1:]

        moved = (law.lagged @ self.covariances[:periods]).reshape(-1, law.lagged.shape[1])
        of_lagged = joint.T.dot(self.means[:periods]) + twice.reshape(len(moved), -1).T.dot(moved)
        of_first = twice[0] / 2 * (law.first is not None)
        of_noise = twice.sum(axis=0) / 2 - of_first
        if law.first is None:  # the states start from their unconditional distribution
            of_start = (np.outer(pulls[0], pulls[0]) - information[0]) / 2
            summed = discounted_sum(of_start, self._transition.T, self._transition)
            assert summed is not None
            of_noise[series:, series:] += summed
            of_lagged[series:] += 2 * summed.dot(self._transition).dot(self.covariances[0])
        of_means = np.zeros(self.errors.shape)
        of_means[:periods] = joint[:, :series]
        constants, white = self.terms()
        loglik = math.fsum(constants[:periods]) - np.vdot(white[:periods], white[:periods]) / 2
        return Score(float(loglik), of_lagged, of_noise, of_first, of_means)
