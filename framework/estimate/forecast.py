"""Forecasts from the end of a sample, with or without events, and the uncertainty around them."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import cached_property, partial
from statistics import NormalDist

import numpy as np
import pandas as pd
from attrs import evolve, frozen
from numpy.typing import NDArray

from ..analyse.events import MOST_PLANNED_PERIODS, Event
from ..analyse.kinks import warn_of_crossings
from ..analyse.moments import Modes
from ..analyse.paths import Trajectory, simulate
from ..analyse.plans import Plan, horizon, input_name, plan_events
from ..analyse.responses import MOST_CELLS, checked_periods
from ..data.steps import periods_in_year
from ..solve.solved import Solved
from ..support import Array, Kind, ModelError, past_limit, warn, whole_number
from .continuation import Continuation
from .history import FilteredSample
from .judgement import Judgement, publication_of, read_judgement
from .series import Published, checked_probability
from .spread import Effects, Spread
from .window import deepest_window, uncertain_end, window_of

MOST_DRAWS = 100_000
# Up to this share of the draws may have no solution at a bound, and be left out with a warning.
MOST_FAILURES = 0.05
# A level with a unit root may never leave its bound, so agents count on it for only so long.
FORESIGHT = 12


@frozen(eq=False, slots=False)
class Projection:
    """A forecast in deviations. `path` is what happens if nothing else does."""

    ahead: Continuation
    events: tuple[Event, ...]
    judgement: Judgement
    effects: Effects
    length: int
    draws: int
    seed: int

    @property
    def past(self) -> FilteredSample:
        return self.ahead.past

    @property
    def other(self) -> Solved | None:
        """A scenario's model."""
        return None if self.ahead.model is self.past.model else self.ahead.model.solved

    @property
    def is_judged(self) -> bool:
        return bool(self.events or self.other)

    @cached_property
    def free(self) -> "Projection":
        """Without events, and in the history's own model."""
        return look_ahead(self.past, (), self.length) if self.is_judged else self

    @property
    def plan(self) -> Plan:
        return self.effects.plan

    @cached_property
    def periods(self) -> pd.Index:
        last = self.past.sample.periods[-1]
        if isinstance(last, pd.Period):
            return pd.period_range(last + 1, periods=self.length, name="period")
        return pd.RangeIndex(last + 1, last + 1 + self.length, name="period")

    @cached_property
    def hidden(self) -> NDArray[np.bool_]:
        return self.past.undetermined(range(1, self.length + 1)) | self.ahead.lost

    def table(self, values: Array) -> pd.DataFrame:
        return self.past.report.table(values, self.periods, self.hidden)

    @property
    def normal(self) -> bool:
        """Holds keep the model linear, and only a bound does not."""
        return not self.plan.floors

    # The central path

    @property
    def path(self) -> Array:
        return self._central[1][: self.length]

    @property
    def trajectory(self) -> Trajectory:
        return self._central[2]

    @cached_property
    def history(self) -> Array:
        """The smoothed sample, with what the judgement changes in its last periods."""
        history, changes = self.past.smoothed.variables.copy(), self._central[0][:-1]
        history[len(history) - len(changes) :] += changes
        return history

    @property
    def central(self) -> pd.DataFrame:
        """`path`, in reported units."""
        return self._reported(self.path)

    @property
    def mean(self) -> pd.DataFrame:
        drawn = None if self.normal else self._draws[:, -self.length :]
        return self._reported(self.path if drawn is None else drawn.mean(axis=0))

    @property
    def shocks(self) -> pd.DataFrame:
        inputs, solved = self.trajectory.inputs[: self.length], self.ahead.model.solved
        names = [input_name(solved, self.plan, column) for column in range(inputs.shape[1])]
        return pd.DataFrame(inputs + 0.0, self.periods, names)

    # Its uncertainty

    def std(self, *, final_state: bool) -> Array:
        """Of the reported variables, with or without uncertainty about the final state."""
        if not self.normal:
            draws = self._draws if final_state else self._draws_of_shocks
            deviations = draws[:, -self.length :].std(axis=0, ddof=1)
        elif self.judgement.facts or self.plan.tunes:
            spread = self._spread if final_state else self._spread_of_shocks
            deviations = np.linalg.norm(spread.loadings[spread.depth :][: self.length], axis=-1)
        else:
            variances = self._variances_from_shocks
            deviations = np.sqrt(variances + (self._variances_from_state if final_state else 0))
        deviations = deviations[: self.length].copy()
        for row, period, _, std in self.held:  # what is left there is rounding
            if not std and 0 <= period < self.length:
                deviations[period, row] = 0.0
        return deviations[:, self.past.report.rows] * self.past.report.scales

    def quantile(self, probability: float) -> pd.DataFrame:
        probability = checked_probability(probability)
        if self.normal:
            spread = self.table(self.std(final_state=True))
            return self.central + NormalDist().inv_cdf(probability) * spread
        return self._reported(np.quantile(self._draws[:, -self.length :], probability, 0))

    def band(self, probability: float) -> tuple[pd.DataFrame, pd.DataFrame]:
        probability = checked_probability(probability)
        return self.quantile((1 - probability) / 2), self.quantile((1 + probability) / 2)

    def recent(self, periods: int) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The last periods of the history in reported units, and their standard deviations."""
        past, report = self.past, self.past.report
        window = window_of(past, max(min(periods, deepest_window(past)), self.judgement.depth))
        history, paths = self.history, window.paths
        if self.judgement.facts or self.judgement.past_shocks:
            spread = evolve(self._spread, window=window)
            moved = spread.prior[: spread.depth] @ self._likely(spread)
            history, paths = past.smoothed.variables.copy(), spread.loadings[: spread.depth]
            history[len(history) - len(moved) :] += moved
        stds = np.full(history.shape, np.nan)
        stds[len(stds) - len(paths) :] = np.linalg.norm(paths, axis=-1)
        stds = report.table(stds[:, report.rows] * report.scales, past.sample.periods, past.hidden)
        return past.table(history, past.hidden).tail(periods), stds.tail(periods)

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

    def published(
        self, column: str, measure: str = "level", over: int | None = None, annual: bool = False
    ) -> Published:
        """Over the sample and the forecast. `growth` is over a year, or `over` so many periods."""
        past, publication = self.past, publication_of(self.past, column)
        position = past.report.position(publication.variable)
        row, periods = past.report.rows[position], past.sample.periods.append(self.periods)
        hidden = np.append(past.hidden[:, row], self.hidden[:, row])
        deviations = np.where(hidden, np.nan, np.append(self.history[:, row], self.path[:, row]))
        line = past.report.offsets[position] + past.report.trend(0, len(periods))[:, position]

        def as_observed(paths: Array) -> Array:
            reported = paths * past.report.scales[position] + line
            return past.in_model_terms(publication.variable, reported)

        def others() -> Array:
            if self.normal:
                spread = self._spread
                ends = spread.loadings[: spread.depth + self.length, row].T
                ends = ends + deviations[-ends.shape[1] :]
            else:
                ends = self._draws[..., row]
            paths = np.tile(deviations, (len(ends), 1))
            paths[:, -ends.shape[1] :] = ends
            return as_observed(np.where(hidden, np.nan, paths))

        lag = 0 if measure == "level" else over or (1 if annual else periods_in_year(periods))
        mean = as_observed(deviations)
        return Published(publication, periods, mean, others, not self.normal, lag, annual)

    def warn_of_crossings(self) -> None:
        """Of `path` alone: the bands may cross a kink that it stays clear of."""
        trajectory, start = self.trajectory, self.ahead.start(self.past.filtered.final_mean)
        states, inputs = trajectory.states[: self.length], trajectory.inputs[: self.length]
        solved, labels = self.ahead.model.solved, list(self.periods)
        warn_of_crossings(solved, self.plan, states, inputs, start, labels, "the forecast")
        if any(floor.foresight for floor in self.plan.floors):
            self._warn_of_long_spells(start[: len(solved.transition)])

    # The work

    def _reported(self, deviations: Array) -> pd.DataFrame:
        return self.table(self.past.report.values(deviations, len(self.past.sample.periods)))

    @cached_property
    def held(self) -> list[tuple[int, int, float, float]]:
        """All that is held, as the row of the history's model, period, value and error."""
        rows, plan = dict(zip(*reversed(self.ahead.rows), strict=True)), self.plan
        steered = [(a.row, a.period, a.value, 0.0) for a in plan.aims]
        steered += [(t.row, t.period, t.value, t.std) for t in plan.tunes]
        moved = self.ahead.moved
        return [
            *((rows[row], t, float(x + moved(t)[rows[row]]), std) for row, t, x, std in steered),
            *(fact[:4] for fact in self.judgement.facts),
        ]

    @cached_property
    def _announced(self) -> Plan:
        state, known = self.past.filtered.final_mean, self.judgement.in_sample
        if self.plan.tunes and known.depth:
            spread = evolve(self._spread, judgement=known)
            path = np.zeros(spread.prior.shape[:2])
            path[: spread.depth] = self.past.smoothed.variables[-spread.depth :]
            state = state + spread.disturbed(self.plan, spread.likely_sources(path))[0][-1]
        start = self.ahead.start(state)
        return self.effects.with_announcements(start[: len(self.ahead.model.solved.transition)])

    @cached_property
    def _spread(self) -> Spread:
        depth = max(min(uncertain_end(self.past), deepest_window(self.past)), self.judgement.depth)
        return Spread(window_of(self.past, depth), self.effects, self.judgement)

    @cached_property
    def _spread_of_shocks(self) -> Spread:
        window = self._spread.window
        return evolve(
            self._spread, window=evolve(window, paths=0 * window.paths, final=0 * window.final)
        )

    @cached_property
    def _variances_from_shocks(self) -> Array:
        return self.effects.variances(np.zeros((self.past.model.size, 0)), self.effects.shock_root)

    @cached_property
    def _variances_from_state(self) -> Array:
        return self.effects.variances(window_of(self.past, 0).final, self.effects.shock_root[:, :0])

    def _run(self, plan: Plan, state: Array) -> tuple[Array, Trajectory]:
        model, start = self.ahead.model, self.ahead.start(state)
        own = start[: len(model.solved.transition)]
        try:
            plan = self.effects.tuning.met(plan, own) if self.effects.tuning else plan
            trajectory = simulate(model.solved, plan, self.effects.periods, own)
        except ModelError as error:
            raise _in_reported_units(self.past, error) from None
        return self.ahead.path(trajectory.states, start), trajectory

    def _warn_of_long_spells(self, start: Array) -> None:
        solved = self.ahead.model.solved
        with suppress(
            ModelError
        ):  # it is only the periods after the forecast that have no solution
            binding = simulate(solved, self.plan, self.length + FORESIGHT, start).binding
            for floor, binds in zip(self.plan.floors, binding.T, strict=False):
                is_long = (
                    FORESIGHT in np.convolve(binds, np.ones(FORESIGHT), "valid")[: self.length]
                )
                if is_long and floor.foresight:
                    warn(
                        f"`{solved.layout.names[floor.row]}` stays at its bound for long. As "
                        f"it has a unit root, agents count on the bound for {FORESIGHT} periods "
                        "ahead, and no further."
                    )

    def _likely(self, spread: Spread) -> Array:
        past, plan, state = self.past, self._announced, self.past.filtered.final_mean
        recent = past.smoothed.variables[len(past.sample.periods) - spread.depth :]
        base = np.vstack([recent, self._run(plan, state)[0]])
        run = partial(self._disturbed, spread, plan, recent, state)
        return self._at_the_bound(spread, spread.likely_sources(base), base, run)

    def _disturbed(
        self, spread: Spread, plan: Plan, recent: Array, state: Array, sources: Array
    ) -> Array:
        changes, shocked = spread.disturbed(plan, sources)
        return np.vstack([recent + changes[:-1], self._run(shocked, state + changes[-1])[0]])

    def _at_the_bound(
        self, spread: Spread, sources: Array, base: Array, run: Callable[[Array], Array]
    ) -> Array:
        is_bent = not self.normal and any(fact.period >= 0 for fact in self.judgement.facts)
        return spread.corrected(sources, base, run) if is_bent else sources

    @cached_property
    def _sources(self) -> Array | None:
        is_informed = self.judgement.facts or self.judgement.past_shocks
        return self._likely(self._spread) if is_informed else None

    @cached_property
    def _central(self) -> tuple[Array, Array, Trajectory]:
        """What the judgement adds to the window and its final state, and the path from there."""
        changes, plan = np.zeros((1, self.past.model.size)), self._announced
        if self._sources is not None:
            changes, plan = self._spread.disturbed(plan, self._sources)
        return changes, *self._run(plan, self.past.filtered.final_mean + changes[-1])

    @cached_property
    def _draws(self) -> Array:
        return self._drawn(self._spread)

    @cached_property
    def _draws_of_shocks(self) -> Array:
        return self._drawn(self._spread_of_shocks)

    def _drawn(self, spread: Spread) -> Array:
        """Draws by periods, of the window and then the forecast, by rows."""
        past, effects = self.past, self.effects
        if (cells := self.draws * (spread.depth + self.length) * past.model.size) > MOST_CELLS:
            what = f"the bands take {cells:,} simulated values"
            raise past_limit(what, MOST_CELLS, "ask for fewer `draws` or `periods`.")
        root = spread.root if self.judgement.facts else None
        count = spread.window.final.shape[1] + effects.periods * len(effects.shock_root)
        count = count + len(self.plan.tunes) if root is None else root.shape[1]
        drawn = np.random.default_rng(self.seed).standard_normal((self.draws, count))
        drawn -= drawn.mean(axis=0)  # or a bound that never binds would move the mean
        plan = self._announced
        if self._sources is not None:
            plan = self._spread.disturbed(plan, self._sources)[1]
        recent = self.history[len(self.history) - spread.depth :] if spread.depth else self.path[:0]
        state, base = past.filtered.final_mean + self._central[0][-1], [recent, self._central[1]]
        run, paths, failures = partial(self._disturbed, spread, plan, recent, state), [], 0
        for sources in drawn if root is None else drawn @ root.T:
            try:
                path = run(self._at_the_bound(spread, sources, np.vstack(base), run))
                paths.append(path[: spread.depth + self.length])
            except ModelError as error:
                failures += 1
                if failures > MOST_FAILURES * self.draws:
                    raise error.about(
                        f"in over {MOST_FAILURES:.0%} of the draws for the bands"
                    ) from None
        if failures:
            warn(
                f"{failures} of {self.draws} draws have no solution at the bound and are left "
                "out, so the bands are too narrow on that side."
            )
        return np.array(paths)


def look_ahead(
    past: FilteredSample,
    events: Sequence[Event],
    periods: int,
    draws: int = 400,
    seed: int = 0,
    *,
    other: Solved | None = None,
    elapsed: int | None = None,
) -> Projection:
    """Period 0 of the events is the first after the sample. Their values are in reported units.

    From there on, the model is `other` if that is given. For `elapsed`, see `read_judgement`.
    """
    periods = whole_number(periods, "periods", most=MOST_PLANNED_PERIODS)
    draws = whole_number(draws, "draws", least=2, most=MOST_DRAWS)
    seed = whole_number(seed, "seed", least=0, most=2**128)
    ahead = Continuation.of(past, other)
    solved, judgement = ahead.model.solved, read_judgement(ahead, events, elapsed)
    reach = checked_periods(solved, horizon(judgement.interventions, periods))
    reach = max([reach, *(fact.period + 1 for fact in judgement.facts)])
    plan = plan_events(solved, judgement.interventions, np.zeros((reach, len(solved.transition))))
    if plan.floors:
        _refuse_soft_holds_on_bounds(ahead, judgement, plan)
        wandering = Modes(ahead.model.space).wandering()
        floors = (evolve(f, foresight=FORESIGHT) if wandering[f.row] else f for f in plan.floors)
        plan = evolve(plan, floors=tuple(floors))
    needed = max(
        [periods, *(f.period + 1 for f in judgement.facts), *(t.period + 1 for t in plan.tunes)]
    )
    effects = Effects(ahead, plan, needed)
    projection = Projection(ahead, tuple(events), judgement, effects, periods, draws, seed)
    if not np.isfinite(projection.path).all():
        raise ModelError("the forecast is too large to compute.", hint="use smaller values.")
    return projection


def _refuse_soft_holds_on_bounds(ahead: Continuation, judgement: Judgement, plan: Plan) -> None:
    """No innovation moves a variable that stands at its bound."""
    rows = dict(zip(*ahead.rows, strict=True))
    held = {rows.get(fact.row) for fact in judgement.facts if fact.period >= 0}
    for row in {floor.row for floor in plan.floors} & (held | {tune.row for tune in plan.tunes}):
        name = ahead.model.solved.layout.names[row]
        raise ModelError(
            f"`{name}` is both held and bounded.",
            kind=Kind.MEANINGLESS_SCENARIO,
            hint="drop the bound, or hold another variable.",
            variables=[name],
        )


def _in_reported_units(past: FilteredSample, error: ModelError) -> ModelError:
    """A scenario's hint speaks of deviations, which a forecast's bounds are not."""
    if error.kind == Kind.NO_SOLUTION_AT_THE_BOUND:
        rests = {n: past.report.offsets[past.report.position(n)] for n in error.variables}
        for column, way in past.publications.items():
            if way.variable in error.variables and way.steps and way.is_a_level:
                line = np.full(len(past.sample.periods) + 1, rests[way.variable])
                rests[column] = way.published(past.in_model_terms(way.variable, line))[-1]
        listed = ", ".join(
            f"`{name}` = {round(value, 12) + 0.0:.4g}" for name, value in rests.items()
        )
        error.hint = f"use a bound further from the steady state, which is {listed}."
    return error
