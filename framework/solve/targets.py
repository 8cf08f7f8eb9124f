"""Calibration to targets: the parameter values at which the steady state meets them."""

from __future__ import annotations

import time

import numpy as np

from ..arrays import Array
from ..assemble.system import System
from ..declare.printing import to_text
from ..errors import ModelError, listing
from .calibration import Calibration, settings
from .compiling import Formulas, Slots, indices
from .newton import Local, find_root
from .steady_state import MOST_SECONDS, SteadyState

_NUDGE = 1e-7


class Targets:
    """Searches over the parameters, with the steady state found anew at each trial.

    So closed forms and derived parameters hold throughout, whatever they depend on.
    """

    def __init__(
        self, system: System, slots: Slots, calibration: Calibration, steady_state: SteadyState
    ) -> None:
        self._system, self._slots = system, slots
        self._calibration, self._steady_state = calibration, steady_state
        targets = [placed.record for placed in system.targets]
        self._names = [target.name for target in targets]
        self._places = indices([slots.parameter[name] for name in self._names])
        self._left = Formulas([slots.at_rest(target.left) for target in targets], slots)
        self._right = Formulas([slots.at_rest(target.right) for target in targets], slots)

    def meet(self, values: Array) -> None:
        """Write the parameters and their steady state into `values`."""
        deadline = time.monotonic() + MOST_SECONDS
        self._steady_state.find(values, deadline)
        near = values[self._slots.levels].copy()

        def misses(point: Array) -> Array:
            ranges = self._system.parameters.within
            if all(value in ranges[name] for name, value in zip(self._names, point, strict=True)):
                try:
                    self._settle(values, point, deadline, near)
                    return self._left(values) - self._right(values)
                except ModelError:
                    pass
            return np.full(len(point), np.nan)

        def equations(point: Array, sizes: Array) -> Local:
            residuals = misses(point)
            slopes = []
            for step in np.diag(_NUDGE * sizes):
                forward = misses(point + step) - residuals
                slopes.append(
                    forward if np.isfinite(forward).all() else residuals - misses(point - step)
                )
            return Local(residuals, np.array(slopes).T / _NUDGE, scale)

        start = values[self._places]
        scale = np.maximum(np.abs(self._right(values)), 1e-2)
        point, error = find_root(equations, start, start > 0, deadline)
        if error:
            point, error = min(
                (point, error),
                find_root(equations, start, start > np.inf, deadline),
                key=lambda found: found[1],
            )
        self._settle(values, point, time.monotonic() + MOST_SECONDS, near)
        if error:
            raise self._missed(values)

    def _settle(self, values: Array, point: Array, deadline: float, near: Array) -> None:
        """`near` holds the last steady state found, which is where the next search starts."""
        values[self._places] = point
        self._calibration.complete(values)
        self._steady_state.find(values, deadline, near)
        near[:] = values[self._slots.levels]

    def _missed(self, values: Array) -> ModelError:
        misses = self._left(values) - self._right(values)
        targets = [
            f"{to_text(p.record.left)} = {to_text(p.record.right)}" for p in self._system.targets
        ]
        lines = "".join(f"\n    {m:.3g} in `{t}`" for m, t in zip(misses, targets, strict=True))
        return ModelError(
            f"no admissible value of {listing(self._names)} was found that meets the targets. "
            f"The closest is {settings(self._names, self._slots, values)}, which leaves, left "
            f"side minus right:{lines}",
            kind="target missed",
            hint="choose a parameter that moves the target, or start it nearer.",
            blocks=[placed.block for placed in self._system.targets],
            parameters=self._names,
            values={"residuals": dict(zip(targets, misses.tolist(), strict=True))},
        )
