"""Forecasts from the end of a sample, with or without events, and the uncertainty around them."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from statistics import NormalDist

import numpy as np
import pandas as pd
from attrs import evolve, frozen
from numpy.typing import NDArray

from ..analyse.events import MOST_PLANNED_PERIODS, Bound, Event, Hold
from ..analyse.kinks import warn_of_crossings
from ..analyse.paths import Trajectory, simulate
from ..analyse.plans import Plan, horizon, input_name, plan_events
from ..analyse.responses import MOST_CELLS, checked_periods, square_root
from ..support import Array, Kind, ModelError, finite_number, past_limit, warn, whole_number
from .history import FilteredSample
from .kalman import factors

MOST_DRAWS = 100_000
# Up to this share of the draws may have no solution at a bound, and be left out with a warning.
MOST_FAILURES = 0.05
# A held value this many standard deviations from the free forecast may be in the wrong unit.
IMPLAUSIBLE = 10.0


@frozen(eq=False, slots=False)
class Projection:
    """A forecast in deviations. `path` is what happens if nothing else does."""

    past: FilteredSample
    events: tuple[Event, ...]
    plan: Plan
    trajectory: Trajectory
    path: Array
    draws: int
    seed: int

    @cached_property
    def periods(self) -> pd.Index:
        last, count = self.past.sample.periods[-1], len(self.path)
        if isinstance(last, pd.Period):
            return pd.period_range(last + 1, periods=count, name="period")
        return pd.RangeIndex(last + 1, last + 1 + count, name="period")

    @cached_property
    def hidden(self) -> NDArray[np.bool_]:
        return self.past.undetermined(range(1, len(self.path) + 1))

    def table(self, values: Array) -> pd.DataFrame:
        return self.past.report.table(values, self.periods, self.hidden)

    @property
    def normal(self) -> bool:
        """Holds keep the model linear, and only a bound does not."""
        return not self.plan.floors

    def std(self, *, final_state: bool) -> Array:
        """Of the reported variables, with or without uncertainty about the final state."""
        report = self.past.report
        if not self.normal:
            deviations = (self._draws if final_state else self._draws_of_shocks).std(axis=0, ddof=1)
        else:
            variances = self._variances_from_shocks
            deviations = np.sqrt(
                variances + self._variances_from_state if final_state else variances
            )
        for aim in self.plan.aims:  # what is left there is rounding
            deviations[aim.period : aim.period + 1, aim.row] = 0.0
        return deviations[:, report.rows] * report.scales

    @property
    def central(self) -> pd.DataFrame:
        """`path`, in reported units."""
        return self._reported(self.path)

    @property
    def mean(self) -> pd.DataFrame:
        return self.central if self.normal else self._reported(self._draws.mean(axis=0))

    def quantile(self, probability: float) -> pd.DataFrame:
        probability = _probability(probability)
        if self.normal:
            spread = self.table(self.std(final_state=True))
            return self.central + NormalDist().inv_cdf(probability) * spread
        return self._reported(np.quantile(self._draws, probability, 0))

    def band(self, probability: float) -> tuple[pd.DataFrame, pd.DataFrame]:
        probability = _probability(probability)
        return self.quantile((1 - probability) / 2), self.quantile((1 + probability) / 2)

    def summary(self, names: Iterable[str]) -> pd.DataFrame:
        """A row for each variable and period."""
        std = self.table(self.std(final_state=True))
        tables = {"path": self.central, "mean": self.mean, "std": std}
        tables |= {f"{p:.0%}": self.quantile(p) for p in (0.05, 0.5, 0.95)}
        by_variable = {
            name: pd.DataFrame({label: table[name] for label, table in tables.items()})
            for name in names
        }
        return pd.concat(by_variable, names=["variable"])

    @property
    def shocks(self) -> pd.DataFrame:
        inputs, solved = self.trajectory.inputs, self.past.model.solved
        names = [input_name(solved, self.plan, column) for column in range(inputs.shape[1])]
        return pd.DataFrame(inputs + 0.0, self.periods, names)

    def warn_of_crossings(self) -> None:
        """Of `path` alone: the bands may cross a kink that it stays clear of."""
        states, inputs = self.trajectory.states, self.trajectory.inputs
        solved, start = self.past.model.solved, self.past.filtered.final_mean
        labels = list(self.periods)
        warn_of_crossings(solved, self.plan, states, inputs, start, labels, "the forecast")

    def _reported(self, deviations: Array) -> pd.DataFrame:
        return self.table(self.past.report.values(deviations, len(self.past.sample.periods)))

    @cached_property
    def _variances_from_shocks(self) -> Array:
        shock_root = square_root(self.past.model.space.shock_covariance).T
        return _variances(self, self._state_root[:, :0], shock_root)

    @cached_property
    def _variances_from_state(self) -> Array:
        return _variances(self, self._state_root, np.zeros((len(self.past.model.solved.shocks), 0)))

    @cached_property
    def _draws(self) -> Array:
        return _draw_paths(self, self._state_root)

    @cached_property
    def _draws_of_shocks(self) -> Array:
        return _draw_paths(self, 0 * self._state_root)

    @cached_property
    def _state_root(self) -> Array:
        """Independent sources of error in the final state, a column for each."""
        model, states = self.past.model, self.past.model.space.states
        root = np.zeros((model.size, len(states)))
        root[states] = factors.square_root(
            self.past.filtered.final_covariance[np.ix_(states, states)]
        )
        return root[:, root.any(axis=0)]


def look_ahead(
    past: FilteredSample, events: Sequence[Event], periods: int, draws: int = 400, seed: int = 0
) -> Projection:
    """Period 0 of the events is the first after the sample. Their values are in reported units."""
    model, solved = past.model, past.model.solved
    periods = whole_number(periods, "periods", most=MOST_PLANNED_PERIODS)
    draws = whole_number(draws, "draws", least=2, most=MOST_DRAWS)
    seed = whole_number(seed, "seed", least=0, most=2**128)
    reach = checked_periods(solved, horizon(events, periods))
    start, size = past.filtered.final_mean, len(solved.transition)
    in_deviations = [_in_deviations(past, event, reach) for event in events]
    try:
        plan = plan_events(solved, in_deviations, np.zeros((reach, size)), False)
        trajectory = simulate(solved, plan, periods, start[:size])
    except ModelError as error:
        raise _in_reported_units(past, error) from None
    path = model.along(trajectory.states, start)
    if not np.isfinite(path).all():
        raise ModelError("the forecast is too large to compute.", hint="use smaller values.")
    if plan.aims:
        _warn_of_implausible_holds(past, plan)
    return Projection(past, tuple(events), plan, trajectory, path, draws, seed)


def _in_deviations(past: FilteredSample, event: Event, reach: int) -> Event:
    if not isinstance(event, Hold | Bound):
        return event
    report, name = past.report, event.variable
    position = report.position(name)
    if name not in past.model.solved.system.variables:
        raise ModelError(
            f"`{name}` is defined by an observable, and no equation of the model can steer it.",
            kind=Kind.MEANINGLESS_SCENARIO,
            hint="add a block that provides it, and observe that variable.",
            variables=[name],
        )
    if past.undetermined(range(1, reach + 1))[:, report.rows[position]].any():
        raise ModelError(
            f"`{name}` has a unit root, and the data do not say where it stands.",
            kind=Kind.MEANINGLESS_SCENARIO,
            hint="observe its level, or hold its change.",
            variables=[name],
        )
    scale, offset = report.scales[position], report.offsets[position]
    if isinstance(event, Bound):
        if report.slopes[position]:
            raise ModelError(
                f"`{name}` has a trend, so a bound on its level would move in every period.",
                kind=Kind.MEANINGLESS_SCENARIO,
                hint="bound its change, or hold it with `Hold`.",
                variables=[name],
            )
        return evolve(event, bound=(event.bound - offset) / scale)
    trend = report.trend(len(past.sample.periods) + event.start, len(event.values))[:, position]
    pairs = zip(event.values, offset + trend, strict=True)
    return evolve(event, values=[v if v is None else (v - line) / scale for v, line in pairs])


def _in_reported_units(past: FilteredSample, error: ModelError) -> ModelError:
    """A scenario's hint speaks of deviations, which a forecast's bounds are not."""
    if error.kind == Kind.NO_SOLUTION_AT_THE_BOUND:
        report = past.report
        rests = [f"`{n}` = {report.offsets[report.position(n)]:.4g}" for n in error.variables]
        error.hint = f"use a bound further from the steady state, which is {', '.join(rests)}."
    return error


def _warn_of_implausible_holds(past: FilteredSample, plan: Plan) -> None:
    free = look_ahead(past, (), max(aim.period for aim in plan.aims) + 1)
    report = past.report
    values, stds = report.values(free.path, len(past.sample.periods)), free.std(final_state=True)
    told = set()
    for aim in plan.aims:
        position = report.rows.index(aim.row)
        value, std = values[aim.period, position], stds[aim.period, position]
        held = value + (aim.value - free.path[aim.period, aim.row]) * report.scales[position]
        if position not in told and abs(held - value) > IMPLAUSIBLE * std > 0:
            told.add(position)
            name, way = report.names[position], past.sample.transformed
            unit = f", which is: {way.units[name]}" if way and name in way.units else ""
            warn(
                f"`{name}` is held at {held:.4g} in {free.periods[aim.period]}, where its forecast "
                f"is {value:.4g} with a standard deviation of {std:.2g}. Check the unit{unit}."
            )


def _variances(projection: Projection, root: Array, shock_root: Array) -> Array:
    """Periods by rows, from independent sources of error: the columns of the two roots."""
    space = projection.past.model.space
    lagged = space.transition[:, space.states]
    variances = np.zeros(projection.path.shape)
    for period in range(len(variances)):
        if any(aim.period >= period for aim in projection.plan.aims):
            root = _steered_step(projection, period, root, shock_root)
        else:
            root = np.hstack([lagged @ root[space.states], space.impact @ shock_root])
        variances[period] = (root**2).sum(axis=1)
        # Only the states carry over, and they need no more sources than there are of them.
        carried = np.transpose(np.linalg.qr(root[space.states].T, mode="r"))
        root = np.zeros((len(root), carried.shape[1]))
        root[space.states] = carried
    return variances


def _steered_step(projection: Projection, period: int, root: Array, shock_root: Array) -> Array:
    """What each source adds in `period`, once the holds have answered it to stay on their paths."""
    plan, model = projection.plan, projection.past.model
    aims = [evolve(a, period=a.period - period, value=0.0) for a in plan.aims if a.period >= period]
    quiet = Plan(0 * plan.surprises[period:], 0 * plan.news[period:], plan.wedges, tuple(aims))
    effects = [model.run(quiet, start, 1)[0] for start in root.T]
    for shocks in shock_root.T:
        surprises = quiet.surprises.copy()
        surprises[0, : len(shocks)] = shocks
        effects.append(model.run(evolve(quiet, surprises=surprises), np.zeros(len(root)), 1)[0])
    return np.reshape(effects, (-1, len(root))).T


def _draw_paths(projection: Projection, state_root: Array) -> Array:
    plan, periods, past = projection.plan, len(projection.path), projection.past
    if (cells := projection.draws * projection.path.size) > MOST_CELLS:
        what = f"the bands take {cells:,} simulated values"
        raise past_limit(what, MOST_CELLS, "ask for fewer `draws` or `periods`.")
    random = np.random.default_rng(projection.seed)
    shock_root = square_root(past.model.space.shock_covariance)
    paths, failures = [], 0
    for _ in range(projection.draws):
        start = past.filtered.final_mean + state_root @ random.standard_normal(state_root.shape[1])
        surprises = plan.surprises.copy()
        shocks = random.standard_normal((periods, len(shock_root))) @ shock_root
        surprises[:periods, : len(shock_root)] += shocks
        try:
            paths.append(past.model.run(evolve(plan, surprises=surprises), start, periods))
        except ModelError as error:
            failures += 1
            if failures > MOST_FAILURES * projection.draws:
                raise _in_reported_units(past, error).about(
                    f"in over {MOST_FAILURES:.0%} of the draws for the bands"
                ) from None
    if failures:
        warn(
            f"{failures} of {projection.draws} draws have no solution at the bound and are left "
            "out, so the bands are too narrow on that side."
        )
    return np.array(paths)


def _probability(value: float) -> float:
    probability = finite_number(value, "probability")
    if not 0 < probability < 1:
        raise ModelError(
            f"the probability is {probability:g}.", hint="give one between 0 and 1, such as 0.9."
        )
    return probability
