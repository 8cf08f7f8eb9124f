"""Balanced paths, on which some variables move by a constant each period.

On the path `x + g*t` the equations must hold at every t. Only a variable that stands in them with
constant slopes may drift, so the first-order form is the same all along. With J the static
Jacobian and D the sum of each slope times its date, that is `J g = 0` and `residual + D g = 0`.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import null_space

from ...assemble.equations import WiredEquation, about
from ...assemble.graph import Group
from ...assemble.system import System
from ...support import Array, Kind, ModelError
from .newton import Local, StepBudget, find_root, step_sizes
from .statics import StaticSystem

_NEGLIGIBLE = 1e-12


class Drift:
    def __init__(self, system: System, statics: StaticSystem) -> None:
        self._statics = statics
        in_levels = {equation.block for equation in statics.equations}
        variables = system.variables.values()
        self._logs = np.array([variable.log for variable in variables])
        self._may_drift = np.array([system.providers[v.name] in in_levels for v in variables])
        self._may_drift &= ~self._logs
        self._may_drift[statics.columns[~statics.is_constant]] = False
        self.is_possible = bool(statics.shifts[self._may_drift[statics.columns]].any())

    def find(self, values: Array) -> bool:
        """Write a point of a balanced path into `values`, if there is one."""
        statics, levels = self._statics, values[self._statics.levels]
        directions, effects = self._directions(values)
        if not effects.any():
            return False
        # Where a drifting level starts is free, even if a closed form gives it.
        free = self._may_drift.copy() if statics.is_unchecked else directions.any(axis=1)
        free[statics.unknown] = True
        count, before = int(free.sum()), levels.copy()
        logs: NDArray[np.bool_] = self._logs & (levels > 0)
        group = Group(statics.whole.equations, tuple(np.flatnonzero(free).tolist()))
        at_rest = statics.restricted(group, values, step_sizes(levels, logs))

        def equations(point: Array, steps: Array) -> Local:
            residuals, jacobian, scale = at_rest(point[:count], steps[:count])
            moving = effects * steps[count:]
            return Local(residuals + effects @ point[count:], np.hstack([jacobian, moving]), scale)

        rates = np.linalg.lstsq(effects, -np.nan_to_num(statics.residuals(values)), rcond=None)[0]
        start, in_logs = np.append(before[free], rates), np.append(logs[free], rates > np.inf)
        point, error = find_root(equations, start, in_logs, StepBudget.for_size(len(start)))
        levels[free] = point[:count]
        if error or not statics.off_rest(values, step_sizes(levels, logs)).any():
            levels[:] = before
            return False
        return True

    def rates(self, values: Array) -> Array:
        """How much each variable moves in a period, on the path through the point `values`."""
        statics, levels = self._statics, values[self._statics.levels]
        sizes, still = step_sizes(levels, self._logs), np.zeros(len(levels))
        if not self.is_possible or not statics.off_rest(values, sizes).any():
            return still
        directions, effects = self._directions(values)
        residuals = np.nan_to_num(statics.residuals(values))
        weights = np.linalg.lstsq(effects, -residuals, rcond=None)[0]
        if np.abs(residuals + effects @ weights).max() > 1e-4 * np.abs(residuals).max():
            return still  # an unchecked steady state that is simply off
        rates = directions @ weights
        return np.where(np.abs(rates) > _NEGLIGIBLE * np.abs(rates).max(), rates, 0.0)

    def refuse(self, values: Array) -> None:
        """For what needs a steady state. One that a file leaves unchecked is taken as given."""
        statics = self._statics
        if statics.is_unchecked or not (rates := self.rates(values)).any():
            return
        moving = (statics.shifts != 0) & (rates[statics.columns] != 0)
        entry = min(np.flatnonzero(moving), key=lambda n: (statics.rows[n], statics.columns[n]))
        row, column = statics.rows[entry], statics.columns[entry]
        remedy = "Filters and forecasts need no steady state, and follow the trend."
        raise drifting(statics.variables[column], statics.equations[row], rates[column], remedy)

    def _directions(self, values: Array) -> tuple[Array, Array]:
        """A basis of the g with `J g = 0`, and D times it."""
        statics = self._statics
        shape = (len(statics.equations), len(statics.variables))
        slopes = np.where(self._may_drift[statics.columns], statics.slopes(values), 0.0)
        static, dated = np.zeros((2, *shape))
        if not self.is_possible or not np.isfinite(slopes).all():
            return np.zeros((shape[1], 0)), np.zeros((shape[0], 0))
        gross = np.maximum(statics.largest(slopes), 1e-300)[:, None]
        np.add.at(static, (statics.rows, statics.columns), slopes)
        np.add.at(dated, (statics.rows, statics.columns), slopes * statics.shifts)
        scaled = np.where(np.abs(static) > _NEGLIGIBLE * gross, static / gross, 0.0)
        basis = null_space(scaled[:, self._may_drift], _NEGLIGIBLE)
        directions = np.zeros((shape[1], basis.shape[1]))
        directions[self._may_drift] = np.where(np.abs(basis) > _NEGLIGIBLE, basis, 0.0)
        effects = dated @ directions
        return directions, np.where(np.abs(effects) > _NEGLIGIBLE * gross, effects, 0.0)


def drifting(name: str, equation: WiredEquation, constant: float, remark: str) -> ModelError:
    error = ModelError(
        f"`{name}` has no steady state: {equation} moves it by the constant {constant:.6g} "
        f"each period. {remark}",
        kind=Kind.DRIFT,
        hint=f"write the model in growth rates, such as `{name} - {name}(-1)`.",
        variables=[name],
        values={"constant": float(constant)},
    )
    return about(error, [equation])
