"""Second moments of the cycle of a solved model: Hodrick and Prescott's, or a band of frequencies.

The HP filter has the gain `u/(1 + u)`, with `u = smoothing |1 - z|^4`. So has the one-sided

    h(L) = |a|^2 (1 - L)^4 / ((1 - a L) (1 - conj(a) L))^2

where `a` is a stable root of `1 + u`, and second moments depend on the gain alone. The model is fed
`h(L) eps` until the weights of h are below rounding, and what follows is a Lyapunov sum. Unlike a
grid of frequencies, this loses nothing to roots near the unit circle.
"""

import math
from collections.abc import Iterator
from functools import cached_property, lru_cache

import attrs
import numpy as np
from numpy.typing import NDArray

from ..support import Array, ModelError, as_number, shortened
from .moments import SecondMoments
from .stationary import square_root

MOST_SMOOTHING = 1e12  # beyond it, rounding swamps the weight of the data
_DIFFERENCES = 4
_STRETCH = 64  # periods held in memory at once


def checked_smoothing(smoothing: object) -> float:
    number = None if isinstance(smoothing, bool) else as_number(smoothing)
    if number is None or not 0 < number <= MOST_SMOOTHING:
        raise ModelError(
            f"`smoothing` is {shortened(repr(smoothing), 40)}.",
            hint=f"give a positive number up to {MOST_SMOOTHING:g}; 1600 is usual for quarters.",
        )
    return number


@lru_cache(maxsize=8)
def filter_weights(smoothing: float) -> Array:
    """The coefficients of h, up to where they fall below rounding."""
    half = 0.5j / math.sqrt(smoothing)
    spread = np.sqrt(half * (half - 2))
    root = 1 / max(1 - half + spread, 1 - half - spread, key=abs)
    length = 2 * math.ceil(_DIFFERENCES + 22 / -math.log(abs(root)))
    lag = np.exp(-2j * np.pi * np.fft.rfftfreq(length))
    section = (1 - lag) ** 2 / ((1 - root * lag) * (1 - root.conjugate() * lag))
    return np.fft.irfft(abs(root) ** 2 * section**2, length)


@attrs.frozen(eq=False, slots=False)
class CycleMoments(SecondMoments):
    """Of the cycle of `s`, which exists for variables integrated up to four times."""

    smoothing: float

    @cached_property
    def nonstationary(self) -> NDArray[np.bool_]:
        return self.modes.wandering(_DIFFERENCES)

    @cached_property
    def covariance(self) -> Array:
        total = np.zeros(self.space.transition.shape)
        for _, responses in self._responses():
            flat = responses.transpose(1, 0, 2).reshape(len(total), -1)
            total += flat @ flat.T
        following = self.space.transition @ responses[-1]
        return total + self.modes.covariance_after(following)

    def autocovariances(self, lags: int) -> Iterator[Array]:
        weights = np.concatenate([filter_weights(self.smoothing), np.zeros(lags)])
        # The covariance of s with the filtered innovations 1, 2, ... periods later.
        overlaps = np.zeros((lags, *self._impact.shape))
        for periods, responses in self._responses():
            overlaps += np.tensordot(
                weights[periods + np.arange(1, lags + 1)[:, None]], responses, 1
            )
        states, covariance = self.space.states, self.covariance
        lagged = self.space.transition[:, states]
        for overlap in overlaps:
            yield (covariance := lagged @ covariance[states] + self._impact @ overlap.T)

    @cached_property
    def _impact(self) -> Array:
        """Of uncorrelated innovations of unit size."""
        return self.space.impact @ square_root(self.space.shock_covariance).T

    def _responses(self) -> Iterator[tuple[NDArray[np.intp], Array]]:
        """Stretches of the filtered responses, indexed by period, variable and innovation."""
        weights, states = filter_weights(self.smoothing), self.space.states
        lagged, last = self.space.transition[:, states], np.zeros(self._impact.shape)
        for first in range(0, len(weights), _STRETCH):
            responses = weights[first : first + _STRETCH, None, None] * self._impact
            for response in responses:
                response += lagged.dot(last.take(states, 0))
                last = response
            yield first + np.arange(len(responses)), responses


@attrs.frozen(eq=False, slots=False)
class BandMoments(SecondMoments):
    """Of the waves from `shortest` to `longest` periods, on a grid of `points` frequencies."""

    shortest: float
    longest: float
    points: int

    @cached_property
    def nonstationary(self) -> NDArray[np.bool_]:
        return self.modes.wandering(_DIFFERENCES)

    @cached_property
    def covariance(self) -> Array:
        return self._lagged(0)

    def autocovariances(self, lags: int) -> Iterator[Array]:
        return map(self._lagged, range(1, lags + 1))

    def _lagged(self, lag: int) -> Array:
        total = np.zeros(self.space.transition.shape)
        for angle, response in self._responses:
            both_signs = 1 if angle == np.pi else 2
            total += both_signs * (np.exp(1j * angle * lag) * response @ response.conj().T).real
        return total / self.points

    @cached_property
    def _responses(self) -> list[tuple[float, NDArray[np.complex128]]]:
        space, states, responses = self.space, self.space.states, []
        impact, lagged = space.impact @ square_root(space.shock_covariance).T, space.transition
        for angle in np.arange(self.points // 2 + 1) * (2 * np.pi / self.points):
            if 2 * np.pi / self.longest <= angle <= 2 * np.pi / max(2, self.shortest):
                turned = lagged[:, states] * np.exp(-1j * angle)
                ahead = np.linalg.lstsq(np.eye(len(states)) - turned[states], impact[states])[0]
                responses.append((angle, impact + turned @ ahead))
        return responses
