"""A forecaster's events, with dates and in reported units, become periods and deviations."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from attrs import define, evolve, field

from ..analyse.events import MOST_PLANNED_PERIODS, Bound, Event, Hold, Shock
from ..analyse.plans import horizon
from ..data.publishing import Publication
from ..support import Array, Kind, ModelError, listing, past_limit, unknown
from .continuation import Continuation
from .event_dates import by_period, period_of, warn_of_sparse_days
from .history import FilteredSample, data_table


class Fact(NamedTuple):
    """An observation of a row, with an error of `std`. Periods in the sample are negative.

    A level is a sum of changes. Its error is that of this fact plus the `earlier` ones, which
    are given by their number and weight.
    """

    row: int
    period: int
    value: float
    std: float
    earlier: tuple[tuple[int, float], ...] = ()


@define
class Judgement:
    """`interventions` go to the simulator. `facts` and `past_shocks` change what is likely."""

    interventions: list[Event] = field(factory=list)
    facts: list[Fact] = field(factory=list)
    past_shocks: list[tuple[int, int, float]] = field(factory=list)  # period, innovation and size

    @property
    def depth(self) -> int:
        """How far it reaches back into the sample."""
        return -min([0, *(f.period for f in self.facts), *(s[0] for s in self.past_shocks)])

    @property
    def in_sample(self) -> "Judgement":
        """What counts as data."""
        kept = [number for number, fact in enumerate(self.facts) if fact.period < 0]
        facts = [
            fact._replace(earlier=tuple((kept.index(n), weight) for n, weight in fact.earlier))
            for fact in map(self.facts.__getitem__, kept)
        ]
        return Judgement([], facts, self.past_shocks)


def read_judgement(
    ahead: Continuation, events: Sequence[Event], elapsed: int | None = None
) -> Judgement:
    """With `elapsed`, the events are that many periods old, and what data overtook is dropped."""
    judgement = Judgement()
    for event in events:
        if isinstance(event, Shock | Hold):
            warn_of_sparse_days(event, ahead.past.sample.periods)
        if isinstance(event, Shock):
            _add_shock(judgement, ahead, event, elapsed)
        elif isinstance(event, Hold):
            _add_hold(judgement, ahead, event, elapsed)
        elif isinstance(event, Bound):
            judgement.interventions.append(_bound(ahead, event))
        else:
            horizon([event], 1)  # it says what an event is
    return judgement


def _announced(event: Shock | Hold, periods: pd.Index, elapsed: int | None) -> bool | int:
    if isinstance(event.announced, bool):
        return event.announced
    return max(0, period_of(event.announced, periods, elapsed)) or True


def _add_shock(
    judgement: Judgement, ahead: Continuation, event: Shock, elapsed: int | None
) -> None:
    past = ahead.past
    announced = _announced(event, past.sample.periods, elapsed)
    for period, size in by_period(event, past.sample.periods, elapsed).items():
        if period >= 0:
            judgement.interventions.append(
                Shock(event.shock, size, start=period, announced=announced)
            )
        elif -period <= past.ragged_edge:
            column = past.model.solved.column(event.shock)
            std = past.model.solved.covariance[column, column] ** 0.5
            judgement.past_shocks.append((period, column, std if size is None else size))
        elif size != 0 and elapsed is None:
            raise ModelError(
                f"`{event.shock}` is given a value in {past.sample.periods[period]}, for which all "
                "the data are in.",
                kind=Kind.MEANINGLESS_SCENARIO,
                hint="date it later, or end the sample before it.",
                variables=[event.shock],
            )


def _add_hold(judgement: Judgement, ahead: Continuation, event: Hold, elapsed: int | None) -> None:
    past = ahead.past
    values = {
        n: x for n, x in by_period(event, past.sample.periods, elapsed).items() if x is not None
    }
    if max(values, default=0) >= MOST_PLANNED_PERIODS:
        raise past_limit("a hold is too far ahead", MOST_PLANNED_PERIODS, "check its `start`.")
    publication = None if event.column is None else publication_of(past, event.column)
    name = publication.variable if publication else event.variable
    position = _position(past, name)
    values = dict(_not_in_the_data(past, name, publication, values, elapsed is not None))
    slopes = np.eye(len(values))
    if publication:
        slopes = _slopes(past, publication, values) if event.std and values else slopes
        values = _from_column(past, publication, values)
    stds = dict(zip(values, (event.std or 0.0) * np.abs(np.diag(slopes)), strict=True))
    weights = np.tril(np.diag(slopes)[:, None] * np.linalg.inv(slopes), -1)
    row, scale = past.report.rows[position], past.report.scales[position]
    announced, moves = _announced(event, past.sample.periods, elapsed), {}
    first = len(judgement.facts)
    for (period, value), sums in zip(values.items(), weights, strict=True):
        _require_level(past, name, period)
        deviation = (value - _line(past, position, period)) / scale
        earlier = tuple((first + int(n), float(sums[n])) for n in np.flatnonzero(sums))
        if period < 0 or (event.std is not None and event.by is None and not announced):
            judgement.facts.append(Fact(row, period, deviation, stds[period] / scale, earlier))
        elif earlier:
            raise ModelError(
                f"`{event.column}` enters the model as a change, so a soft hold on several of its "
                "levels can have no `by` and cannot be announced.",
                kind=Kind.MEANINGLESS_SCENARIO,
                hint=f"leave those or `std` out, or hold `{name}`.",
                variables=[name],
            )
        else:
            moves[period] = deviation - ahead.moved(period)[row]
    if moves:
        _require_variable(ahead, name)
    # A soft hold on a column can have an error of another size in each period.
    for group in ([n] for n in moves) if event.std else [list(moves)] if moves else ():
        path = [moves.get(n) for n in range(group[0], group[-1] + 1)]
        std = event.std and stds[group[0]] / scale
        judgement.interventions.append(
            evolve(
                event,
                variable=name,
                values=path,
                start=group[0],
                announced=announced,
                std=std,
                column=None,
            )
        )


def _slopes(past: FilteredSample, publication: Publication, values: Mapping[int, float]) -> Array:
    """Of the variable in each held period, by the column's value in each."""
    step = 1e-6 * max(map(abs, values.values())) or 1e-6

    def nudged(period: int, by: float) -> Array:
        path = {**values, period: values[period] + by}
        return np.array([*_from_column(past, publication, path).values()])

    return np.transpose([nudged(n, step) - nudged(n, -step) for n in values]) / (2 * step)


def _position(past: FilteredSample, name: str) -> int:
    if name not in past.report.names and name in past.publications:
        raise ModelError(
            f"`{name}` is a column of the data, and not a variable of the model.",
            kind=Kind.UNKNOWN_VARIABLE,
            hint=f'write `column="{name}"`.',
            variables=[name],
        )
    return past.report.position(name)


def publication_of(past: FilteredSample, column: str) -> Publication:
    if not isinstance(column, str) or column not in past.publications:
        raise unknown("column", column, past.publications, "the sample")
    return past.publications[column]


def _not_in_the_data(
    past: FilteredSample,
    name: str,
    publication: Publication | None,
    values: Mapping[int, float],
    tolerant: bool,
) -> Iterator[tuple[int, float]]:
    """A path may repeat the data, as when it was made for an earlier round."""
    sample = past.sample
    data = publication.data if publication else data_table(sample).get(name)
    for period, value in values.items():
        known = np.nan if data is None or period >= 0 else data.iloc[period]
        if np.isnan(known):
            yield period, value
        elif not tolerant and not np.isclose(known, value, rtol=1e-9, atol=1e-12):
            shown = publication.observable.column if publication else name
            raise ModelError(
                f"`{shown}` is held at {value:g} in {sample.periods[period]}, where the data say "
                f"{known:g}.",
                kind=Kind.MEANINGLESS_SCENARIO,
                hint="start the path after the data, or end the sample earlier.",
                variables=[name],
            )


def _from_column(
    past: FilteredSample, publication: Publication, values: Mapping[int, float]
) -> dict[int, float]:
    """In the units of the forecast's tables."""
    count, name = len(past.sample.periods), publication.variable
    path = np.full(count + max([0, *values]) + 1, np.nan)
    path[[count + period for period in values]] = list(values.values())
    path = publication.in_model_terms(path)
    if loose := [period for period in values if np.isnan(path[count + period])]:
        column, last = publication.observable.column, past.sample.periods[-1]
        raise ModelError(
            f"`{column}` enters the model as a change, so its level in "
            f"{listing(str(last + 1 + period) for period in loose)} does not fix `{name}`.",
            kind=Kind.MEANINGLESS_SCENARIO,
            hint=f"give its path without a gap from its last data on, or hold `{name}`.",
            variables=[name],
        )
    if publication.is_a_change and publication.data.iloc[count + min([0, *values]) :].notna().any():
        raise ModelError(
            f"`{publication.observable.column}` enters the model as a change, and is held before "
            "its last value in the data.",
            kind=Kind.MEANINGLESS_SCENARIO,
            hint="put that value in the data.",
            variables=[name],
        )
    way = past.sample.transformed
    reported: Array = way.in_data_units(name, path) if way else path
    return {period: float(reported[count + period]) for period in values}


def _line(past: FilteredSample, position: int, period: int) -> float:
    """The reported value of a deviation of zero."""
    trend = past.report.trend(len(past.sample.periods) + period, 1)[0, position]
    return float(past.report.offsets[position] + trend)


def _bound(ahead: Continuation, event: Bound) -> Bound:
    past, name, bounds = ahead.past, event.variable, [event.bound] * 2
    if event.column is not None:
        publication = publication_of(past, event.column)
        name = publication.variable
        if not publication.is_a_level:
            raise _moving_bound(
                name, f"`{event.column}` enters the model as a change or a falling line"
            )
        bounds = list(_from_column(past, publication, dict(enumerate(bounds))).values())
    position = _position(past, name)
    _require_variable(ahead, name)
    _require_level(past, name, 0)
    row, scale = past.report.rows[position], past.report.scales[position]
    first, second = (
        (bound - _line(past, position, period)) / scale - ahead.moved(period)[row]
        for period, bound in enumerate(bounds)
    )
    if first != second:
        raise _moving_bound(name, f"`{name}` has a trend")
    return evolve(event, variable=name, bound=first, column=None)


def _moving_bound(name: str, why: str) -> ModelError:
    return ModelError(
        f"{why}, so a bound on its level would move in every period.",
        kind=Kind.MEANINGLESS_SCENARIO,
        hint="bound its change, or hold it with `Hold`.",
        variables=[name],
    )


def _require_variable(ahead: Continuation, name: str) -> None:
    if name not in ahead.past.model.solved.system.variables:
        raise ModelError(
            f"`{name}` is defined by an observable, and no equation of the model determines it.",
            kind=Kind.MEANINGLESS_SCENARIO,
            hint="give the hold a `std` and no `by`, or add a block that provides the variable.",
            variables=[name],
        )


def _require_level(past: FilteredSample, name: str, period: int) -> None:
    if past.undetermined(range(period + 1, period + 2))[0, past.model.row(name)]:
        raise ModelError(
            f"`{name}` has a unit root, and the data do not say where it stands.",
            kind=Kind.MEANINGLESS_SCENARIO,
            hint="observe its level, or hold its change.",
            variables=[name],
        )
