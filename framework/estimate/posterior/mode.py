"""The search for the highest point of a log density.

Three methods take turns. BFGS covers the distance, in coordinates that have no bounds. Newton's
method, in the parameters themselves, finishes and shows that the point is a peak. If it cannot,
an evolution strategy, which needs no slopes, feels its way along walls and off saddles. Slopes are
exact where the surface has a gradient, and differences elsewhere.
"""

import math
from collections.abc import Sequence

import numpy as np
from attrs import frozen

from ...support import Array
from .curvature import STEP, Axes, Mask, probe_axes, quadratic
from .surface import LogDensity, Opening, Surface

MOST_ROUNDS = 6
# The search has converged when Newton's method promises less than this gain in log density.
TOLERANCE = 1e-6
_WORTH_A_ROUND = 1e-4
_NEAR_ENOUGH = 1e-2  # a given point counts as the peak unless one beside it is higher by this
_LONGEST_STEP = 2.0  # in a log or a logit; a longer one would strand a parameter on its bound


@frozen(eq=False)
class Peak:
    """`precision` is minus the Hessian in units of `basis`, whose columns are the free steps."""

    point: Array
    height: float
    axes: Axes
    basis: Array
    precision: Array | None
    converged: bool


def find_peak(surfaces: Sequence[Surface]) -> Peak:
    """Climb from each start, all of which have a density, and finish the highest climb."""
    for surface in surfaces:
        _climb(surface)
    surface = max(surfaces, key=lambda each: each.height)
    for number in range(MOST_ROUNDS):
        peak = _finish(surface)
        if peak.converged and not _at_wall(surface, peak):
            break
        _wander(surface, peak.axes, np.random.default_rng(number))
        _climb(surface)
        if surface.height < peak.height + _WORTH_A_ROUND:
            break
    else:
        peak = _finish(surface)
    return peak


def take_as_peak(surface: Surface) -> Peak:
    """The curvature at its start, without a search."""
    point = surface.best
    height, axes = surface.height, probe_axes(surface, point)
    basis = np.diag(axes.steps * axes.room)[:, axes.free]
    found = quadratic(surface, point, basis, roughly=True)
    is_peak = found is not None and surface.height < height + _NEAR_ENOUGH
    return Peak(point, height, axes, basis, found[1] if found else None, is_peak)


def on_bounds(peak: Peak, low: Array, high: Array) -> Mask:
    """Which coordinates the box has stopped. The others that are on an edge have met a wall."""
    near = np.minimum(peak.point - low, high - peak.point) <= peak.axes.steps
    return peak.axes.on_edge & near


def _at_wall(surface: Surface, peak: Peak) -> bool:
    return bool((peak.axes.on_edge & ~on_bounds(peak, surface.low, surface.high)).any())


def _climb(surface: Surface) -> None:
    """BFGS, begun afresh with new scales for as long as it runs out of steps or gains much."""
    for _ in range(8):
        before = surface.height
        if _run_bfgs(surface) or surface.height < before + 0.1:
            return


def _run_bfgs(surface: Surface) -> bool:
    """Whether it ended where the slope is next to nothing."""
    opening = Opening(surface.low, surface.high)
    axes = probe_axes(surface, surface.best)
    origin = opening.opened(surface.best)
    scale = np.abs(opening.opened(surface.best + 1e-3 * axes.steps) - origin) / (1e-3 * STEP)
    scale = np.where(opening.bounded, np.minimum(scale, 1.0), scale)
    basis = np.diag(scale)[:, ~axes.flat]

    def height_at(place: Array) -> float:
        return surface(opening.closed(origin + basis @ place))

    def slope_at(place: Array, height: float) -> tuple[Array, float]:
        """With the gain in height that is too small to be worth a step along it."""
        point = opening.closed(origin + basis @ place)
        if (exact := surface.gradient(point)) is not None:
            return (exact * opening.stretch(point)) @ basis, TOLERANCE / 10
        return _slope(height_at, place, height), 1e-4

    place, inverse = np.zeros(basis.shape[1]), np.eye(basis.shape[1])
    first = height = height_at(place)
    if height == -math.inf:
        return False
    slope, least = slope_at(place, height)
    for _ in range(20 + 3 * len(place)):
        direction = inverse @ slope
        if slope @ direction < least:
            return height < first + 1e3  # after a longer way the scales are no longer to be trusted
        stride = np.abs(basis @ direction)[opening.bounded].max(initial=1e-300)
        step, height = _line_search(height_at, place, height, direction, _LONGEST_STEP / stride)
        if not step.any():
            return False
        place, before = place + step, slope
        slope, least = slope_at(place, height)
        if (bend := step @ (before - slope)) > 1e-12:
            shift = np.eye(len(place)) - np.outer(step, before - slope) / bend
            inverse = shift @ inverse @ shift.T + np.outer(step, step) / bend
    return False


def _slope(height_at: LogDensity, place: Array, height: float) -> Array:
    """By forward differences, or backward ones beside a wall."""
    size = max(1e-4, math.sqrt(1e-11 * abs(height)))
    slope = np.zeros(len(place))
    for number, axis in enumerate(np.eye(len(place))):
        for step in (size, -size):
            if (change := height_at(place + step * axis) - height) > -math.inf:
                slope[number] = change / step
                break
    return slope


def _line_search(
    height_at: LogDensity, place: Array, height: float, direction: Array, longest: float
) -> tuple[Array, float]:
    """A step along `direction` that gains height, or a step of zero."""
    length = min(1.0, longest)
    for shortened in range(16):
        if (reached := height_at(place + length * direction)) > height:
            while not shortened and 2.5 * length <= min(longest, 1e6):
                if (further := height_at(place + 2.5 * length * direction)) <= reached:
                    break
                length, reached = 2.5 * length, further
            return length * direction, reached
        length *= 0.3
    return 0 * direction, height


def _finish(surface: Surface) -> Peak:
    """Newton's method on the coordinates that are free to move both ways."""
    steps = None
    for _ in range(10):
        point, height = surface.best, surface.height
        axes = probe_axes(surface, point, steps)
        steps, basis = axes.steps, np.diag(axes.steps * axes.room)[:, axes.free]
        found = quadratic(surface, point, basis, roughly=True)
        if found is None:
            return Peak(point, height, axes, basis, None, converged=False)
        gradient, precision = found
        # Scaled so that a coordinate on its own has a curvature of about 1.
        scale = 1 / (STEP * axes.room[axes.free])
        values, vectors = np.linalg.eigh(precision * scale * scale[:, None])
        step = scale * (vectors @ (vectors.T @ (scale * gradient) / (np.abs(values) + 1e-4)))
        if gradient @ step / 2 > surface.rounding:
            _line_search(surface, point, height, basis @ step, 1.0)
        _approach_edges(surface, axes)
        room = np.minimum(surface.best - surface.low, surface.high - surface.best)
        if surface.height < height + 2 * TOLERANCE and (room >= steps * axes.room / 2).all():
            # A promise that no step keeps is the error of the differences, if it is small.
            settled = gradient @ step / 2 < 100 * TOLERANCE and (values > -1e-3).all()
            return Peak(surface.best, surface.height, axes, basis, precision, bool(settled))
    return Peak(point, height, axes, basis, precision, converged=False)


def _approach_edges(surface: Surface, axes: Axes) -> None:
    """Try the bound itself for each coordinate that is within a step of one."""
    for number in np.flatnonzero((axes.room < 1) & ~axes.flat):
        for bound in (surface.low[number], surface.high[number]):
            if abs(bound - surface.best[number]) <= axes.steps[number]:
                surface(np.where(np.arange(len(axes.steps)) == number, bound, surface.best))


def _wander(surface: Surface, axes: Axes, random: np.random.Generator) -> None:
    """A (1+1) evolution strategy: steps stretch along past successes and shrink across walls."""
    moving = ~axes.flat
    count = int(moving.sum())
    widths = np.minimum(axes.steps / STEP, np.maximum(np.abs(surface.best), 1.0))
    basis, root = np.diag(widths)[:, moving], np.eye(count)
    path, wall = np.zeros(count), np.zeros(count)
    size, successes, idle = 0.3, 2 / 11, 0
    for _ in range(400 * count):
        step, before = root @ random.standard_normal(count), surface.height
        trial = np.clip(surface.best + size * basis @ step, surface.low, surface.high)
        reached = surface(trial)
        idle = 0 if reached > before + TOLERANCE else idle + 1
        if idle > 100 + 20 * count:
            return
        if reached == -math.inf:
            wall += (step - wall) / (count + 2)
            root = _stretched(root, wall, 1 - 0.1 / (count + 2))
            continue
        success = surface.height > before
        successes += (success - successes) / 12
        size *= math.exp((successes - 2 / 11) / (9 / 11) / (1 + count / 2))
        if success:
            path += (step - path) * 2 / (count + 2)
            root = _stretched(root, path, 1 + 1 / (count + 2)) * (1 - 1 / (count + 2)) ** (
                1 / count
            )


def _stretched(root: Array, direction: Array, factor: float) -> Array:
    """The root of a covariance, with its extent along `direction` multiplied by `factor`."""
    white = np.linalg.lstsq(root, direction, rcond=None)[0]
    return root + (factor - 1) * np.outer(direction, white) / (white @ white + 1e-300)
