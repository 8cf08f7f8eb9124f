"""`osr`: the optimal simple rule."""

import math
from collections.abc import Mapping
from functools import partial

import pandas as pd

from ..api.solution import Solution
from ..support import Kind, ModelError, listing, unknown
from ..sweeps.optimal import optimal_rule
from .solving import stoch_simul
from .tasks import Task, numbers

_REACH = 10  # times a parameter's size, on either side of it, where the file gives no bound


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
    ranges, chosen = {}, []
    for name in memory.settings["osr_params"].names:
        value = start.get(name, 0.0)
        low, high = bounds.get(name, (-math.inf, math.inf))
        reach = _REACH * max(1, abs(value))
        low, high = (
            x if math.isfinite(x) else value + math.copysign(reach, x) for x in (low, high)
        )
        ranges[name] = low, high
        chosen += [f"{low:g} <= {name} <= {high:g}"] * ([low, high] != bounds.get(name))
    if chosen:
        task.notes.append(f"Where the file sets no bounds, the search keeps to {listing(chosen)}.")
    found = optimal_rule(task.model, ranges, partial(_loss, weights), progress=memory.progress)
    if found.at_bound:
        task.notes.append(f"The best rule has {listing(found.at_bound)} on a bound.")
    task.add("rule", "OPTIMAL VALUE OF THE PARAMETERS", found.parameters.to_frame())
    losses = pd.DataFrame({"value": [found.initial_loss, found.loss]}, ["initial", "optimal"])
    task.add("loss", "OBJECTIVE FUNCTION", losses)
    workspace = task.file.workspace
    workspace.supplied = {k: v for k, v in workspace.supplied.items() if k not in ranges}
    for name, value in found.parameters.items():
        workspace.write(str(name), float(value))
    task.model = found.model
    stoch_simul(task)


def _loss(weights: Mapping[tuple[str, ...], float], solution: Solution) -> float:
    """As in Dynare, the weight of a pair counts its covariance once."""
    covariance = solution.moments().covariance
    return sum(w * covariance.at[names[0], names[-1]] for names, w in weights.items() if w)
