"""`osr`: the optimal simple rule."""

import math
import warnings
from collections.abc import Mapping, Sequence
from functools import partial

import pandas as pd

from ..api.solution import Solution
from ..support import Kind, ModelError, listing, unknown
from ..sweeps.optimal import optimal_rule
from .solving import stoch_simul
from .tasks import Task, numbers

# Without a bound, the search goes so many times a parameter's size to either side.
_REACHES = (10, 1000)


def osr(task: Task) -> None:
    memory, start = task.memory, task.model.parameters
    if "osr_params" not in memory.settings or "optim_weights" not in memory.numbers:
        raise ModelError(
            "`osr` has no parameters to choose, or no loss.",
            kind=Kind.SYNTAX,
            hint="put `osr_params` and an `optim_weights` block above it.",
        )
    weights = {n: numbers(n[0], values)[0] for n, values in memory.numbers["optim_weights"]}
    for name in (name for names in weights for name in names if name not in task.model.variables):
        raise unknown("variable", name, task.model.variables, "the file")
    bounds = {n[0]: numbers(n[0], ends) for n, ends in memory.numbers.get("osr_params_bounds", ())}
    names, model = memory.settings["osr_params"].names, task.model
    given = {name: bounds.get(name, [-math.inf, math.inf]) for name in names}
    loss = partial(_loss, weights, task.lasting.is_on("loglinear"))
    for reach in _REACHES:
        ranges = {name: _range(given[name], start.get(name, 0.0), reach) for name in names}
        with warnings.catch_warnings(record=True) as caught:
            found = optimal_rule(model, ranges, loss, progress=memory.progress)
        model = found.model
        if all(found.parameters[name] in given[name] for name in found.at_bound):
            break
    task.notes += [str(each.message) for each in caught]
    if chosen := [f"{a:g} <= {n} <= {b:g}" for n, (a, b) in ranges.items() if [a, b] != given[n]]:
        task.notes.append(f"Where the file sets no bounds, the search keeps to {listing(chosen)}.")
    if found.at_bound:
        task.notes.append(f"The best rule has {listing(found.at_bound)} on a bound.")
    task.add("rule", "OPTIMAL VALUE OF THE PARAMETERS", found.parameters.to_frame())
    task.add("loss", "OBJECTIVE FUNCTION", pd.DataFrame({"value": [found.loss]}, ["optimal"]))
    task.set_parameters(found.parameters)
    task.model = found.model
    stoch_simul(task)


def _range(ends: Sequence[float], value: float, reach: float) -> tuple[float, float]:
    step = reach * max(1, abs(value))
    low, high = (x if math.isfinite(x) else value + math.copysign(step, x) for x in ends)
    return low, high


def _loss(weights: Mapping[tuple[str, ...], float], in_logs: bool, solution: Solution) -> float:
    """As in Dynare, the weight of a pair counts its covariance once."""
    covariance = solution.moments().covariance
    if in_logs:
        levels = solution.model.steady_state()
        covariance = covariance.div(levels, axis=0).div(levels, axis=1)
    return sum(w * covariance.at[names[0], names[-1]] for names, w in weights.items() if w)
