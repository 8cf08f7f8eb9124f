"""`forecast` and `occbin_solver`: paths from a given start, under given shocks."""

from statistics import NormalDist

import numpy as np
import pandas as pd

from ..analyse.events import MOST_PLANNED_PERIODS, Shock
from ..analyse.moments import state_space_of
from ..analyse.paths import simulate
from ..analyse.plans import horizon, plan_events
from ..analyse.responses import by_period, checked_periods, run_events
from ..analyse.stationary import square_root
from ..dynare.options import SAME_SOLUTION
from ..dynare.shock_paths import Paths, path_values
from ..support import Array, Kind, ModelError, listing, past_limit
from .measures import Measures
from .tasks import Task, numbers

_OCCBIN = {"simul_periods", "simul_maxit", "simul_check_ahead_periods", "simul_debug"}
_OCCBIN |= {"simul_max_check_ahead_periods", "simul_reset_check_ahead_periods"}


def forecast(task: Task) -> None:
    options, measures = task.lasting, Measures(task)
    task.name_options(
        {**task.fields("forecasts"), **task.command.options}, SAME_SOLUTION | {"conf_sig"}
    )
    solved, file = measures.solved, task.file
    periods = checked_periods(solved, options.count("periods", 0) or 5)
    paths = {name: path for name, path in file.sizes.paths.items() if name in file.deterministic}
    if others := file.sizes.paths.keys() - paths.keys():
        task.notes.append(
            f"As in Dynare, only `varexo_det` has a path here, not {listing(others)}."
        )
    events = _events(task, paths, announced=True)
    zeros = np.zeros((horizon(events, periods), len(solved.transition)))
    states = run_events(solved, events, periods, measures.start(), zeros)[1].states
    space = state_space_of(solved)
    response, variances = space.impact @ square_root(space.shock_covariance).T, []
    for _ in range(periods):
        variances.append((response**2).sum(axis=1))
        response = space.transition @ response
    mean = measures.levels(states)[task.variables]
    spread = measures.of(np.sqrt(np.cumsum(variances, axis=0)))
    add_forecast(task, mean, spread, options.number("conf_sig", 0.9))
    start = "the steady state" if task.memory.history is None else "the history that the file sets"
    task.notes.append(f"The forecast is of first order, and starts from {start}.")


def add_forecast(task: Task, mean: pd.DataFrame, std: Array, probability: float) -> None:
    if not 0 < probability < 1:
        raise task.lasting.faulty("conf_sig", "between 0 and 1")
    half = NormalDist().inv_cdf((1 + probability) / 2) * std
    paths = {"mean": mean, "lower": mean - half, "upper": mean + half}
    stacked = pd.concat({k: table.T.stack() for k, table in paths.items()}, axis=1)
    title = f"FORECAST, with a band of {probability:.0%}"
    task.add("forecast", title, stacked.rename_axis(["variable", "period"]), len(stacked) <= 200)
    task.draw("forecast", title.capitalize(), paths)


def occbin_solver(task: Task) -> None:
    setup = task.memory.settings.get("occbin_setup")
    if setup is None or not task.memory.surprises:
        raise ModelError(
            "`occbin_solver` has no shocks to simulate.",
            kind=Kind.SYNTAX,
            hint="put a `shocks(surprise)` block and then `occbin_setup;` above it.",
        )
    task.name_options({**task.fields("occbin"), **setup.options, **task.command.options}, _OCCBIN)
    periods = task.lasting.count("simul_periods", 100)
    events = _events(task, task.memory.surprises, announced=False)
    outcome, solved = task.solution.run(*events, periods=periods), task.solved
    zeros = np.zeros((horizon(events, periods), len(solved.transition)))
    levels, rows = task.model.steady_state()[task.variables], [*map(solved.row, task.variables)]
    slack = simulate(solved, plan_events(solved, events, zeros, False), periods).states[:, rows]
    paths = {"piecewise": outcome.path[task.variables], "linear": by_period(slack, task.variables)}
    paths = {name: (path + levels).set_axis(path.index + 1) for name, path in paths.items()}
    task.add("piecewise", "PATH WITH THE CONSTRAINTS", paths["piecewise"], printed=False)
    task.add("linear", "PATH WITHOUT THE CONSTRAINTS", paths["linear"], printed=False)
    binding = outcome.binding.set_axis(outcome.binding.index + 1)
    task.add("binding", "WHETHER EACH CONSTRAINT BINDS", binding, printed=False)
    spells = {
        name: [column.sum(), *(column.index[column][[0, -1]] if column.any() else ("", ""))]
        for name, column in binding.items()
    }
    summary = pd.DataFrame(spells, ["periods", "first", "last"], dtype=object).T
    task.add("regimes", "PERIODS IN WHICH THE CONSTRAINTS BIND", summary)
    task.draw("paths", "With and without the constraints", paths)


def _events(task: Task, paths: Paths, announced: bool) -> list[Shock]:
    """An announced value is a level, and a surprise is a deviation from the resting level."""
    events = []
    for name, given in paths.items():
        if (last := max(path.last for path in given)) > 10 * MOST_PLANNED_PERIODS:
            raise past_limit(
                f"the path of `{name}` is too long", 10 * MOST_PLANNED_PERIODS, "cut it."
            )
        (rest,) = numbers(name, [task.file.value(name) or 0.0]) if announced else (0.0,)
        values = np.nan_to_num(path_values(name, given, last) - rest)
        events.append(Shock(name, values, announced=announced))
    return events
