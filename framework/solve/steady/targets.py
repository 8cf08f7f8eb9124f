"""Calibration to targets: the parameter values at which the steady state meets them."""

import numpy as np

from ...expressions.printing import to_text
from ...support import Array, Kind, ModelError, indices, listing
from ..compile.calibration import settings
from ..compile.slots import Formulas
from ..compile.system import Compiled
from .dependence import DependentSteadyState
from .newton import StepBudget, by_differences, find_root

_MOST_STEPS = 300
_MOST_RETRIED = 10  # after so many trials without a steady state, each gets only one start


def with_steady_state(compiled: Compiled, values: Array) -> Array:
    """A copy of complete parameter values, with the steady state and any targets met."""
    values = values.copy()
    try:
        if compiled.system.targets:
            compiled.once(Targets).meet(values)
        else:
            compiled.once(DependentSteadyState).find(values)
    except ModelError as error:
        planned = compiled.system.planned
        if planned and not planned.planner.commitment:
            error.hint = "under discretion, the loss must have no slope at the steady state."
        raise
    return values


class Targets:
    """Searches over the parameters, with the steady state found anew at each trial.

    So closed forms and derived parameters hold throughout, whatever they depend on.
    """

    def __init__(self, compiled: Compiled) -> None:
        system, slots = self._system, self._slots = compiled.system, compiled.slots
        self._calibration, self._steady_state = (
            compiled.calibration,
            compiled.once(DependentSteadyState),
        )
        targets = [placed.record for placed in system.targets]
        self._names = [target.name for target in targets]
        self._places = indices([slots.parameter[name] for name in self._names])
        self._left = Formulas([slots.at_rest(target.left) for target in targets], slots)
        self._right = Formulas([slots.at_rest(target.right) for target in targets], slots)

    def meet(self, values: Array) -> None:
        """Write the parameters and their steady state into `values`."""
        self._steady_state.find(values)
        steps, failures = StepBudget(_MOST_STEPS), 0
        near = values[self._slots.levels].copy()

        def misses(point: Array) -> Array:
            nonlocal failures
            ranges, trial = self._system.parameters.within, zip(self._names, point, strict=True)
            if all(value in ranges[name] for name, value in trial):
                try:
                    self._settle(values, point, near, failures < _MOST_RETRIED)
                    return self._left(values) - self._right(values)
                except ModelError as error:
                    failures += error.kind == Kind.NO_STEADY_STATE
            return np.full(len(point), np.nan)

        start = values[self._places]
        equations = by_differences(misses, np.maximum(np.abs(self._right(values)), 1e-2))
        point, error = find_root(equations, start, start > 0, steps)
        if error:
            point, error = min(
                (point, error),
                find_root(equations, start, start > np.inf, steps),
                key=lambda found: found[1],
            )
        self._settle(values, point, near)
        if error:
            raise self._missed(values, steps.spent)

    def _settle(self, values: Array, point: Array, near: Array, retry: bool = True) -> None:
        """`near` holds the last steady state found, which is where the next search starts."""
        values[self._places] = point
        self._calibration.complete(values)
        self._steady_state.find(values, near, retry=retry)
        near[:] = values[self._slots.levels]

    def _missed(self, values: Array, out_of_steps: bool) -> ModelError:
        misses = self._left(values) - self._right(values)
        targets = [
            f"{to_text(p.record.left)} = {to_text(p.record.right)}" for p in self._system.targets
        ]
        lines = "".join(f"\n    {m:.3g} in `{t}`" for m, t in zip(misses, targets, strict=True))
        return ModelError(
            f"no admissible value of {listing(self._names)} was found that meets the targets"
            f"{', within the limit of steps' if out_of_steps else ''}. "
            f"The closest is {settings(self._names, self._slots, values)}, which leaves, left "
            f"side minus right:{lines}",
            kind=Kind.TARGET_MISSED,
            hint="choose a parameter that moves the target, or start it nearer.",
            blocks=[placed.block for placed in self._system.targets],
            parameters=self._names,
            values={
                "residuals": dict(zip(targets, misses.tolist(), strict=True)),
                "out_of_steps": out_of_steps,
            },
        )
