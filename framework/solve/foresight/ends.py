"""The steady state in which a path ends, after permanent changes."""

from collections.abc import Mapping

import numpy as np

from ...assemble.equations import about
from ...support import Array, Kind, ModelError, listing, warn
from ..calibrated import Calibrated
from ..steady.dependence import DependentSteadyState
from ..steady.newton import Local, StepBudget, find_root
from ..steady.search import SteadyState
from ..steady.targets import with_steady_state
from .stacked import Stacked

_STAGES = 4


def point_after(model: Calibrated, parameters: Mapping[str, float]) -> Array:
    """Parameters that were calibrated to targets keep their values, or they would undo a reform."""
    if not parameters:
        return model.point
    compiled, point = model.compiled, model.point.copy()
    point[[compiled.slots.parameter[name] for name in parameters]] = list(parameters.values())
    compiled.calibration.complete(point)
    if (planned := model.system.planned) and planned.planner.level:
        return with_steady_state(compiled, point)  # the planner's own level is such a parameter
    compiled.once(DependentSteadyState).find(point, model.point[compiled.slots.levels])
    compiled.once(SteadyState).drift.refuse(point)
    return point


def rest_under(stacked: Stacked, point: Array, shocks: Array) -> Array:
    """The vector of values at rest, if the innovations stay at `shocks` and `mcp` tags apply."""
    levels = stacked.levels
    vector, size, own = levels.at_rest(point), levels.size, levels.own
    if not shocks.any() and not (np.abs(stacked.residuals(vector)[stacked.limited]) > 1e-9).any():
        return vector
    dated, steady = stacked.slopes, stacked.steady_slopes
    rows = np.append(dated.rows, steady.rows)
    columns = np.append(dated.places % size, steady.places - levels.steady)

    def equations(rest: Array, steps: Array) -> Local:
        vector[: 3 * size], vector[levels.steady :][:own] = np.tile(rest, 3), rest[:own]
        slopes = np.append(dated.values(vector), steady.values(vector)) * steps[columns]
        jacobian, scale = np.zeros((size, size)), np.zeros(size)
        np.add.at(jacobian, (rows, columns), slopes)
        np.maximum.at(scale, rows, np.abs(slopes))
        return Local(stacked.residuals(vector), jacobian, np.where(scale > 0, scale, 1.0))

    rest = vector[:size].copy()
    for stage in range(1, _STAGES + 1):
        vector[3 * size : levels.moving] = shocks * stage / _STAGES
        rest, error = find_root(equations, rest, np.zeros(size, bool), StepBudget.for_size(size))
    local = equations(rest, np.maximum(np.abs(rest), 1.0))
    if error:
        worst = levels.form.equations[int(np.argmax(np.abs(local.residuals / local.scale)))].source
        failure = ModelError(
            "no steady state was found under the "
            f"{'permanent shock' if shocks.any() else 'bounds'}. The worst equation is {worst}.",
            kind=Kind.NO_STEADY_STATE,
            hint="a process with a unit root moves permanently after one innovation, so give that "
            "in `shocks`. Otherwise try a smaller value.",
        )
        raise about(failure, [worst])
    _, roots, directions = np.linalg.svd(local.jacobian / local.scale[:, None])
    is_free = np.abs(directions[roots < 1e-9]).max(axis=0, initial=0.0) > 1e-6
    read = sorted({*stacked.read_at(1), *(steady.places - levels.steady)})
    if free := [levels.form.variables[number] for number in read if is_free[number]]:
        warn(
            f"The equations leave the new steady state of {listing(free)} "
            "open. The path ends in one that is near the old."
        )
    return vector
