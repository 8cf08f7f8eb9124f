"""Slopes and curvature by finite differences, with steps that suit each parameter's units."""

import math

import numpy as np
from attrs import frozen
from numpy.typing import NDArray

from ...support import Array
from .surface import LogDensity, Surface

Mask = NDArray[np.bool_]

# A step is this share of a standard deviation: well above rounding, and well within the range
# where a log density is quadratic.
STEP = 0.03
_NEARER = (1.0, 1 / 6, 1 / 36)  # the shares of a step that are tried beside a bound or a wall


@frozen(eq=False)
class Axes:
    """What is found by moving one coordinate at a time."""

    steps: Array  # about STEP standard deviations, given the other coordinates
    room: Array  # the share of the step that can be taken both ways; zero on an edge
    flat: Mask  # nothing changes, however long the step

    @property
    def free(self) -> Mask:
        return (self.room > 0) & ~self.flat

    @property
    def on_edge(self) -> Mask:
        return (self.room == 0) & ~self.flat


def probe_axes(surface: Surface, point: Array, steps: Array | None = None) -> Axes:
    """`steps` are first guesses, such as those of a point nearby."""
    height, size = surface(point), np.maximum(np.abs(point), 1.0)
    guesses = 1e-3 * np.where(point == 0, 1.0, np.abs(point)) if steps is None else steps
    longest = np.minimum((surface.high - surface.low) / 4, 1e3 * size)
    found = [
        _probe(surface, point, height, axis, min(guess, most), most)
        for axis, guess, most in zip(np.eye(len(point)), guesses, longest, strict=True)
    ]
    return Axes(*map(np.array, zip(*found, strict=True)))


def _probe(
    surface: Surface, point: Array, height: float, axis: Array, step: float, longest: float
) -> tuple[float, float, bool]:
    wanted = max(STEP**2, 1e4 * surface.rounding)
    taken, two_sided, largest = step, False, 0.0
    for _ in range(14):
        changes = [surface(point + sign * step * axis) - height for sign in (1, -1)]
        finite = [change for change in changes if change > -math.inf]
        if not finite:
            longest = step = step / 10
            continue
        taken, two_sided, change = step, len(finite) == 2, abs(sum(finite))
        largest = max(largest, *map(abs, finite))
        if change < 5 * wanted and (change > wanted / 5 or step >= longest):
            break
        step = min(longest, step * min(30.0, math.sqrt(wanted / max(change, 1e-300))))
    if two_sided:
        return taken, 1.0, largest < 100 * surface.rounding
    shares = (
        share
        for share in _NEARER[1:]
        if all(surface(point + sign * share * taken * axis) > -math.inf for sign in (1, -1))
    )
    return taken, next(shares, 0.0), bool(finite) and largest < 100 * surface.rounding


def quadratic(
    surface: Surface, point: Array, basis: Array, *, roughly: bool = False
) -> tuple[Array, Array] | None:
    """The gradient and minus the Hessian in `u` of ``surface(point + basis @ u)``.

    None if a wall is too near for any differences. An exact gradient is differenced if there is
    one. With `roughly`, forward differences are enough if they show a peak.
    """
    if found := _by_gradients(surface, point, basis, roughly):
        return found
    height = surface(point)
    for share in _NEARER:
        found = _differences(surface, point, height, share * basis.T)
        if found:
            return found[0] / share, found[1] / share**2
    return None


def _by_gradients(
    surface: Surface, point: Array, basis: Array, roughly: bool
) -> tuple[Array, Array] | None:
    slopes = surface.gradient(point)
    if slopes is None or (up := _bend(surface, point, slopes, basis)) is None:
        return None
    if not _agrees(surface, point, basis, slopes @ basis, up.diagonal()):
        surface.drop_gradient()
        return None
    if roughly and (np.linalg.eigvalsh(up) > 0).all():
        return slopes @ basis, up
    down = _bend(surface, point, slopes, -basis)
    return None if down is None else (slopes @ basis, (up + down) / 2)


def _agrees(surface: Surface, point: Array, basis: Array, slopes: Array, bends: Array) -> bool:
    """Whether the height itself changes along each step as the gradients at its two ends say."""
    height = surface(point)
    rises = np.array([surface(point + step) - height for step in basis.T])
    allowed = 0.05 * (np.abs(bends) + STEP * np.abs(slopes)) + 100 * surface.rounding
    return bool((np.abs(rises - slopes + bends / 2) <= allowed).all())


def _bend(surface: Surface, point: Array, slopes: Array, basis: Array) -> Array | None:
    moved = [surface.gradient(point + step) for step in basis.T]
    if any(each is None for each in moved):
        return None
    falls = (slopes - np.reshape(np.array(moved), basis.T.shape)) @ basis
    return (falls + falls.T) / 2


def _differences(
    log_density: LogDensity, point: Array, height: float, steps: Array
) -> tuple[Array, Array] | None:
    count = len(steps)
    gradient, precision = np.zeros(count), np.zeros((count, count))
    for i in range(count):
        for j in range(i, -1, -1):
            step = steps[i] if i == j else steps[i] + steps[j]
            up, down = log_density(point + step), log_density(point - step)
            fall = 2 * height - up - down
            if not math.isfinite(fall):
                return None
            if i == j:
                gradient[i], precision[i, i] = (up - down) / 2, fall
            else:
                precision[i, j] = precision[j, i] = (fall - precision[i, i] - precision[j, j]) / 2
    return gradient, precision


def covariance_root(surface: Surface, point: Array, basis: Array, precision: Array) -> Array | None:
    """R, where R R' is the inverse Hessian within the span of `basis`; None if not at a peak.

    `precision` is a first measure in that basis. The second is taken along its principal axes,
    where strong correlation no longer magnifies the errors of differencing.
    """
    if not len(precision):
        return basis
    values, vectors = np.linalg.eigh(precision)
    principal = basis @ vectors * np.minimum(STEP / np.sqrt(np.abs(values) + 1e-300), 100.0)
    if again := quadratic(surface, point, principal):
        basis, (values, vectors) = principal, np.linalg.eigh(again[1])
    return basis @ vectors / np.sqrt(values) if values[0] > 1e-5 * STEP**2 else None
