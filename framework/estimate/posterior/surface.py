"""A log density as the searches see it: a function on a box, with walls that it does not show."""

import math
from collections.abc import Callable

import numpy as np

from ...support import Array

LogDensity = Callable[[Array], float]
Gradient = Callable[[Array], Array | None]  # None where there is none


class Surface:
    """Minus infinity outside the box and beyond a wall. It remembers the highest point met."""

    def __init__(
        self,
        log_density: LogDensity,
        low: Array,
        high: Array,
        start: Array,
        gradient: Gradient | None = None,
    ) -> None:
        self._log_density, self.low, self.high = log_density, low, high
        self._gradient = gradient
        self.best, self.height = start.copy(), log_density(start)

    def __call__(self, point: Array) -> float:
        if not ((self.low <= point) & (point <= self.high)).all():
            return -math.inf
        height = self._log_density(point)
        if not math.isfinite(height):
            return -math.inf
        if height > self.height + self.rounding:
            self.best, self.height = point.copy(), height
        return height

    def gradient(self, point: Array) -> Array | None:
        is_inside = ((self.low <= point) & (point <= self.high)).all()
        return self._gradient(point) if self._gradient and is_inside else None

    def drop_gradient(self) -> None:
        self._gradient = None

    @property
    def rounding(self) -> float:
        """A change of height that is too small to mean anything."""
        return 1e-10 + 1e-12 * abs(self.height)


class Opening:
    """Maps the box onto the whole space: by a logit between two bounds, by a log beside one."""

    def __init__(self, low: Array, high: Array) -> None:
        self._low, self._high = low, high
        self._above, self._below = np.isfinite(low), np.isfinite(high)
        self.bounded = self._above | self._below

    def opened(self, point: Array) -> Array:
        with np.errstate(all="ignore"):
            over = np.log(np.maximum(point - self._low, 1e-300))
            under = np.log(np.maximum(self._high - point, 1e-300))
        logs = np.where(self._above, over, 0.0) - np.where(self._below, under, 0.0)
        return np.where(self.bounded, logs, point)

    def closed(self, place: Array) -> Array:
        with np.errstate(all="ignore"):
            between = self._low + (self._high - self._low) / (1 + np.exp(-place))
            beside = np.where(self._above, self._low + np.exp(place), self._high - np.exp(-place))
        bounded = np.where(self._above & self._below, between, beside)
        return np.where(self.bounded, bounded, place)

    def stretch(self, point: Array) -> Array:
        """The derivative of `closed`, at the place of `point`."""
        over = np.where(self._above, point - self._low, 1.0)
        under = np.where(self._below, self._high - point, 1.0)
        return over * under / np.where(self._above & self._below, over + under, 1.0)

    def log_stretch_slope(self, point: Array) -> Array:
        """The derivative of the log of `stretch`, by the place."""
        with np.errstate(all="ignore"):
            between = (self._high + self._low - 2 * point) / (self._high - self._low)
        return np.where(self._above & self._below, between, 1.0 * self._above - self._below)


def off_bounds(point: Array, low: Array, high: Array) -> Array:
    """The point, with each coordinate that sits on a bound moved a little inside."""
    margin = 0.01 * np.minimum(high - low, np.maximum(np.abs(point), 1.0))
    return np.where(point <= low, low + margin, np.where(point >= high, high - margin, point))
