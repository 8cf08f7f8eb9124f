"""Labelled paths: the baseline, responses, transitions, scenarios and random draws."""

import re
from collections.abc import Mapping, Sequence
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
from attrs import field, frozen

from ..expressions.tree import Name
from ..solve.calibrated import Calibrated
from ..solve.solved import Solved
from ..support import Array, Kind, ModelError, finite_number, listing, unknown, warn, whole_number
from .by_quantity import own_name
from .events import Bound, Event, Hold, Shock
from .kinks import warn_of_crossings
from .levels import to_levels
from .paths import Trajectory, simulate, state_from
from .plans import Plan, horizon, input_name, plan_events
from .private_states import require_own_states
from .stationary import square_root
from .tunes import Tuning

DISPLACEMENT = 0.01
_DATED = re.compile(r"(\w+)\(-(\d{1,6})\)")
MOST_CELLS = 50_000_000  # periods times variables
_baselines: WeakKeyDictionary[Solved, Array] = WeakKeyDictionary()


@frozen(eq=False)
class Outcome:
    """The result of a scenario, from `Solution.run`. Its tables have a row for each period.

    Attributes
    ----------
    response
        The effect of the events: `path` minus `baseline`.
    path
        The deviations from the steady state with the events, in the model's own units.
    baseline
        The deviations from the steady state without the events.
    shocks
        The values of each innovation, including those that a `Hold` needed. A column that is named
        for a suspended equation holds the wedge in that equation, in the units of the
        variable that is held or bounded.
    binding
        Whether each bound, and each of the model's own constraints, binds.
    suspended
        The name of the suspended equation, for each constraint and for each variable that is
        bounded, or held without `by`.
    levels
        `path` in levels, also for variables in logs.
    """

    response: pd.DataFrame
    path: pd.DataFrame
    baseline: pd.DataFrame
    shocks: pd.DataFrame
    binding: pd.DataFrame
    suspended: pd.Series = field(factory=lambda: pd.Series(dtype=object))
    levels: pd.DataFrame = field(factory=pd.DataFrame)


def by_period(values: np.ndarray, columns: Sequence[str]) -> pd.DataFrame:
    return pd.DataFrame(values, pd.RangeIndex(len(values), name="period"), list(columns))


def labelled(solved: Solved, states: Array) -> pd.DataFrame:
    """Rows of `s` as a table of the user's variables."""
    if not np.isfinite(states).all():
        raise ModelError("the path is too large to compute.", hint="use a smaller shock.")
    return by_period(states[:, solved.rows] + 0.0, solved.variables)


def in_levels(solved: Solved, path: pd.DataFrame) -> pd.DataFrame:
    """A model that drifts is at its `steady_state` in the period before the path."""
    rest = solved.steady_state + np.outer(np.arange(1, len(path) + 1), solved.drift)
    levels = to_levels(path.to_numpy(), rest, solved.in_logs)
    return by_period(levels, solved.variables)


def checked_periods(solved: Solved, periods: object) -> int:
    most = 10_000 if solved.state_dependent else MOST_CELLS // max(50, len(solved.transition))
    return whole_number(periods, "periods", most=most)


def declared_start(solved: Solved) -> dict[str, float]:
    return dict(zip(solved.variables, solved.compiled.starts(solved.values), strict=True))


def watched_path(solved: Solved, plan: Plan, periods: int, start: Array | None) -> Trajectory:
    trajectory = simulate(solved, plan, periods, start)
    warn_of_crossings(solved, plan, trajectory.states, trajectory.inputs, start)
    return trajectory


def free_path(solved: Solved, start: Array, periods: int) -> Array:
    """The states without any shock."""
    plan = Plan.of_surprises(np.zeros((periods, len(solved.shocks))))
    return watched_path(solved, plan, periods, start).states


def baseline(solved: Solved, periods: int) -> Array:
    """From the start that the blocks declare. Every response needs it, so it is kept."""
    if len(_baselines.get(solved, ())) < periods:
        _baselines[solved] = free_path(solved, state_from(solved, declared_start(solved)), periods)
    return _baselines[solved][:periods]


def run_events(
    solved: Solved,
    events: Sequence[Event],
    periods: int,
    start: Array | None,
    reference: Array,
    constrained: bool = False,
) -> tuple[Plan, Trajectory]:
    """Simulate from `start`, with holds measured from `reference`, which spans the `horizon`."""
    plan = plan_events(solved, events, reference, constrained)
    if plan.tunes:
        plan = Tuning(solved, plan, periods).met(plan, start)
    return plan, watched_path(solved, plan, periods, start)


def outcome(solved: Solved, events: Sequence[Event], periods: int) -> Outcome:
    periods = checked_periods(solved, periods)
    reference = baseline(solved, checked_periods(solved, horizon(events, periods)))
    start = state_from(solved, declared_start(solved))
    plan, trajectory = run_events(solved, events, periods, start, reference, constrained=True)
    inputs = [input_name(solved, plan, column) for column in range(plan.surprises.shape[1])]
    bounded = [event.variable for event in events if isinstance(event, Bound)]
    bounded += plan.regimes.names
    binding = by_period(trajectory.binding, bounded)
    if len(set(bounded)) < len(bounded):  # a floor and a ceiling
        binding = binding.T.groupby(level=0, sort=False).any().T
    path = labelled(solved, trajectory.states)
    return Outcome(
        response=labelled(solved, trajectory.states - reference[:periods]),
        path=path,
        levels=in_levels(solved, path),
        baseline=labelled(solved, reference[:periods]),
        shocks=by_period(trajectory.inputs, inputs),
        binding=binding,
        suspended=pd.Series(plan.suspended, dtype=object, name="equation").rename_axis("variable"),
    )


def impulse_response(solved: Solved, shock: str, size: float | None, periods: int) -> Array:
    """To an innovation, to a process displaced in period 0, or to a state displaced before it."""
    periods = checked_periods(solved, periods)
    size = None if size is None else finite_number(size, "size")
    # With fixed coefficients the baseline drops out exactly, so it is not computed.
    start = state_from(solved, declared_start(solved) if solved.state_dependent else {})
    events: list[Event] = []
    if own := own_name(Calibrated(solved.compiled, solved.values), shock):
        if size is None and own[0] in solved.shocks:
            size = solved.covariance.diagonal()[solved.column(own[0])] ** 0.5 / abs(own[1]) or None
        shock, size = own[0], size and size * own[1]
    if shock in solved.shocks:
        column = solved.column(shock)
        if size is None and not solved.covariance[column, column]:
            warn(f"`{shock}` has a standard deviation of zero: give the response a `size`.")
        events.append(Shock(shock, size))
    elif shock not in solved.variables:
        raise unknown("innovation", shock, solved.shocks)
    elif solved.row(shock) >= solved.layout.shape.endogenous:
        events.append(Hold(shock, DISPLACEMENT if size is None else size))
    else:
        _require_states(solved, [shock])
        start[solved.row(shock)] += DISPLACEMENT if size is None else size
    zeros = np.zeros((periods, len(start)))
    reference = baseline(solved, periods) if solved.state_dependent else zeros
    return run_events(solved, events, periods, start, reference)[1].states - reference


def response_table(solved: Solved, shock: str, size: float | None, periods: int) -> pd.DataFrame:
    return labelled(solved, impulse_response(solved, shock, size, periods))


def transition(solved: Solved, start: Mapping[str, float], periods: int) -> Array:
    periods = checked_periods(solved, periods)
    deviations = {name: finite_number(value, name) for name, value in start.items()}
    dated = {key: found for key in deviations if (found := _DATED.fullmatch(str(key)))}
    _require_states(solved, [dated[key][1] if key in dated else key for key in deviations])
    state, holds = state_from(solved, deviations), list(solved.layout.holds)
    for key, found in dated.items():
        if (held := Name(found[1], 1 - int(found[2]))) not in holds or held.shift > 0:
            raise ModelError(
                f"no equation of period 0 reads `{key}`.",
                kind=Kind.NOT_A_STATE,
                hint=f"write the last period before the path as `{found[1]}(-1)`.",
                variables=[found[1]],
            )
        state[holds.index(held)] = deviations[key]
    return free_path(solved, state, periods)


def _require_states(solved: Solved, names: Sequence[str]) -> None:
    lagged = solved.system.lagged | {name.name for name in solved.compiled.slots.state}
    require_own_states(solved.system, names)
    for name in names:
        solved.row(name)
        if name not in lagged:
            states = [state for state in solved.variables if state in lagged]
            raise ModelError(
                f"`{name}` is not a state: no equation has its lag, so its past moves nothing.",
                kind=Kind.NOT_A_STATE,
                hint=f"use an innovation ({listing(solved.shocks, 20)}) or a state "
                f"({listing(states)}).",
                blocks=[solved.system.providers[name]],
                variables=[name],
            )


def random_shocks(solved: Solved, periods: int, seed: int, burn_in: int) -> Array:
    burn_in = whole_number(burn_in, "burn_in", least=0)
    length = checked_periods(solved, checked_periods(solved, periods) + burn_in)
    random = np.random.default_rng(whole_number(seed, "seed", least=0, most=2**128))
    return random.standard_normal((length, len(solved.shocks))) @ square_root(solved.covariance)


def random_path(solved: Solved, periods: int, seed: int, burn_in: int) -> Array:
    """With normal innovations, from the baseline's start."""
    draws = random_shocks(solved, periods, seed, burn_in)
    start = state_from(solved, declared_start(solved))
    return watched_path(solved, Plan.of_surprises(draws), len(draws), start).states[-int(periods) :]
