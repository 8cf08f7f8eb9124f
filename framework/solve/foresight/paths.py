"""A path under perfect foresight: the search for it, and the checks on what was found."""

from collections.abc import Mapping

import numpy as np
from attrs import frozen

from ...assemble.equations import about
from ...expressions.tree import Name
from ...support import Array, Kind, ModelError, listing, past_limit, warn
from ..calibrated import Calibrated
from ..solved import checked_rule
from .ends import point_after, rest_under
from .stacked import Attempt, Problem, Stacked

MOST_CELLS = 20_000_000
_MOST_ATTEMPTS = 40
_SHORTEST_STRIDE = 1e-3
_SETTLED = 1e-3  # the share of its largest distance from the end that a variable may have left


@frozen(eq=False)
class Future:
    """All that is learnt in period 0. `initial` are the levels of the variables until then."""

    initial: Array
    shocks: Array
    permanent_shocks: Array
    parameters: Mapping[str, float]


def check_size(model: Calibrated, periods: int) -> None:
    stacked = model.compiled.once(Stacked)
    width = stacked.levels.steady + 2 * stacked.levels.own + len(stacked.slopes.rows)
    if (cells := periods * width) > MOST_CELLS:
        raise past_limit(
            f"the path takes {cells:,} numbers", MOST_CELLS, "ask for fewer `periods`."
        )


def foreseen_path(model: Calibrated, future: Future) -> Array:
    """Levels, by period and variable."""
    model.require_plain_equations("perfect foresight")
    stacked = model.compiled.once(Stacked)
    levels, size = stacked.levels, stacked.levels.size
    point = point_after(model, future.parameters)
    end = rest_under(stacked, point, future.permanent_shocks)
    rest = rest_under(stacked, model.point, 0 * future.permanent_shocks)[: levels.own]
    is_displaced = future.initial != model.point[model.compiled.slots.levels]
    initial = np.where(is_displaced, levels.coordinates(future.initial), rest)
    before = levels.at_rest(model.point, initial)[:size]
    shocks = future.shocks + future.permanent_shocks
    path = _levels_on_path(stacked, before, shocks, end)
    try:
        checked_rule(model.compiled, point, explain=False)
    except ModelError as error:
        if error.kind == Kind.NO_OPTIMAL_POLICY:
            raise
        warn(
            "The model has no unique stable solution at first order, so this path may be one of "
            "many, and may change with `periods`. `solve()` says why."
        )
    return path


def path_between(
    model: Calibrated,
    before: Mapping[str, float],
    history: Mapping[Name, float],
    shocks: Array,
    after: Mapping[str, float],
) -> Array:
    """Between levels that need not be steady states. `history` overrides `before` at its dates.

    They give variables and innovations, as a Dynare file does. `steady_state()` reads `after`.
    """
    stacked, system = model.compiled.once(Stacked), model.system
    levels, point = stacked.levels, model.values.copy()
    if not after.keys() >= system.variables.keys():  # multipliers, and expectations
        point = model.point.copy()
    rests = dict(zip(system.variables, point[model.compiled.slots.levels], strict=True))

    def vector(values: Mapping[str, float]) -> Array:
        own = np.array([values.get(name, rest) for name, rest in rests.items()])
        return levels.at_rest(point, own, np.array([values[name] for name in system.innovations]))

    point[model.compiled.slots.levels] = vector(after)[: levels.own]
    end, start = vector(after), vector(before)[: levels.size]
    for number, name in enumerate(levels.form.variables):
        held = levels.form.holds.get(name, Name(name))
        start[number] = (
            history.get(held, start[number]) if isinstance(held, Name) else start[number]
        )
    return _levels_on_path(stacked, start, shocks, end)


def _levels_on_path(stacked: Stacked, before: Array, shocks: Array, end: Array) -> Array:
    levels = stacked.levels
    problem = Problem(before, end[: levels.size], shocks, end[levels.moving :])
    with np.errstate(all="ignore"):
        path = _search(stacked, problem, end)
    _warn_of_the_end(stacked, path, problem.after)
    return levels.as_levels(path) + 0.0


def _search(stacked: Stacked, problem: Problem, end: Array) -> Array:
    """If need be, by homotopy: from rest in the last steady state, a share of the way at a time."""
    resting = end[3 * stacked.levels.size : stacked.levels.moving]
    path, done, stride = np.tile(problem.after, (len(problem.shocks), 1)), 0.0, 1.0
    for _ in range(_MOST_ATTEMPTS):
        share = min(1.0, done + stride)
        part = problem._replace(
            before=share * problem.before + (1 - share) * problem.after,
            shocks=share * problem.shocks + (1 - share) * resting,
        )
        attempt = stacked.newton(part, path)
        if attempt.solved and share == 1:
            return attempt.path
        if attempt.solved:
            path, done, stride = attempt.path, share, 2 * stride
        elif (stride := (share - done) / 2) < _SHORTEST_STRIDE:
            break
    raise _no_path(stacked, attempt, done)


def _no_path(stacked: Stacked, attempt: Attempt, done: float) -> ModelError:
    period, row = map(int, np.unravel_index(np.argmax(attempt.errors), attempt.errors.shape))
    equation = stacked.levels.form.equations[row].source
    how = "is furthest from holding" if np.isfinite(attempt.errors).all() else "has no value"
    singular = " There the equations do not determine the path." if attempt.singular else ""
    error = ModelError(
        f"the search got {done:.0%} of the way from the steady state to the given initial values "
        f"and shocks. Beyond that, {equation} {how} in period {period}.{singular}",
        kind=Kind.NO_PATH,
        hint="try smaller shocks, or a start nearer the steady state.",
        values={"period": period, "share": done},
    )
    return about(error, [equation])


def _warn_of_the_end(stacked: Stacked, path: Array, end: Array) -> None:
    """The end counts only for variables with a lead."""
    gaps, form = np.abs(path - end), stacked.levels.form
    is_away = gaps[-1] > np.maximum(_SETTLED * gaps.max(axis=0), 1e-9 * (1 + np.abs(end)))
    if away := [form.variables[n].strip("[]") for n in stacked.read_at(1) if is_away[n]]:
        warn(
            f"By period {len(path) - 1}, {listing(away)} did not come to the level that "
            "is imposed after it. That can bend every period of the path, above all under a unit "
            "root. Ask for more `periods`, until those that you need no longer change."
        )
