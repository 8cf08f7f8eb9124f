"""Damped Newton steps for a system that may have more equations than unknowns, or fewer."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from attrs import define
from numpy.typing import NDArray

from ...support import Array

ROUNDING = 1e-14
ACCEPTED = 1e-10
_MOST_STEPS = 150
_NUDGE = 1e-7
_LONGEST_LOG_STEP = 3.0
_LONGEST_POLISH = 0.01
_DAMPING = (0.0, 1e-10, 1e-8, 1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 0.1, 1.0, 10.0, 100.0, 1e4)


class Local(NamedTuple):
    """The equations near a point. Residuals are judged against `scale`, one for each."""

    residuals: Array
    jacobian: Array
    scale: Array

    @property
    def finite(self) -> bool:
        return bool(np.isfinite(self.residuals).all() and np.isfinite(self.jacobian).all())

    @property
    def error(self) -> float:
        return float(np.abs(self.residuals / self.scale).max(initial=0.0))


# Takes the point and the size of a unit step in each unknown, by which it scales the Jacobian.
Equations = Callable[[Array, Array], Local]


def by_differences(misses: Callable[[Array], Array], scale: Array) -> Equations:
    """For residuals that have no formula for their slopes, and are NaN where they fail."""

    def equations(point: Array, sizes: Array) -> Local:
        residuals, slopes = misses(point), []
        for step in np.diag(_NUDGE * sizes):
            forward = misses(point + step) - residuals
            slopes.append(
                forward if np.isfinite(forward).all() else residuals - misses(point - step)
            )
        return Local(residuals, np.array(slopes).T / _NUDGE, scale)

    return equations


@define
class StepBudget:
    """How many Newton steps a search may still take. A count gives one answer on any machine."""

    allowed: int
    taken: int = 0

    @classmethod
    def for_size(cls, unknowns: int, least: int = _MOST_STEPS) -> StepBudget:
        """A step's work grows with the cube of the size, so a large group gets fewer."""
        return cls(min(3_000, max(least, 10**10 // max(unknowns, 1) ** 3)))

    @property
    def spent(self) -> bool:
        return self.taken >= self.allowed


def step_sizes(point: Array, in_logs: NDArray[np.bool_]) -> Array:
    return np.where(in_logs, np.abs(point), np.maximum(np.abs(point), 1.0))


def find_root(
    equations: Equations, point: Array, in_logs: NDArray[np.bool_], steps: StepBudget
) -> tuple[Array, float]:
    """The best point found, and its error, which is zero if it counts as a root.

    Unknowns `in_logs` move by factors, so they stay positive. Where the equations leave a
    direction free, as under a unit root, the point does not move along it.
    """
    start = point
    with np.errstate(all="ignore"):
        local = first = equations(point, step_sizes(point, in_logs))
        if not local.finite:
            return point, np.inf
        for _ in range(_MOST_STEPS):
            if local.error < ROUNDING or steps.spent:
                break
            steps.taken += 1
            if (improved := _step(equations, point, in_logs, local)) is None:
                break
            point, local = improved
        # Two false roots: next to a pole, such as sqrt(k) at 0, any residual looks small against
        # the slope; and an unknown in logs may have shrunk until it no longer matters.
        shrunk = np.abs(point) < 1e-9 * np.abs(start)
        at_pole = (shrunk & ~in_logs).any() and (local.scale > 1e3 * first.scale).any()
        weights = np.abs(local.jacobian / local.scale[:, None]).max(axis=0, initial=0.0)
        vanished = shrunk & in_logs & (weights < 1e-9)
    if local.error < ACCEPTED and not at_pole and not vanished.any():
        return point, 0.0
    return np.where(vanished, 0.0, point), max(local.error, ACCEPTED)


def _step(
    equations: Equations, point: Array, in_logs: NDArray[np.bool_], local: Local
) -> tuple[Array, Local] | None:
    """Newton's step if it helps, or else the least damped one that does."""
    if not point.size:
        return None
    residuals, sizes = local.residuals / local.scale, step_sizes(point, in_logs)
    left, singular, right = np.linalg.svd(local.jacobian / local.scale[:, None], False)
    kept = singular > 1e-13
    singular, along, right = singular[kept], residuals @ left[:, kept], right[kept]
    distance = np.linalg.norm(residuals)
    for damping in _DAMPING[: 1 if local.error < ACCEPTED else None]:
        step = -(along * singular / (singular**2 + damping)) @ right
        step *= min(1.0, _LONGEST_LOG_STEP / np.abs(step[in_logs]).max(initial=1.0))
        if local.error < ACCEPTED and np.abs(step).max(initial=0.0) > _LONGEST_POLISH:
            break  # a root already, and only rounding error would push it that far
        for fraction in (1.0, 0.25) if damping == 0 else (1.0,):
            moved = fraction * step
            trial = np.where(in_logs, point * np.exp(moved), point + sizes * moved)
            there = equations(trial, step_sizes(trial, in_logs))
            if there.finite and np.linalg.norm(there.residuals / local.scale) < 0.9999 * distance:
                return trial, there
    return None
