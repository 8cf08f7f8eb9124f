"""A scenario's events in a forecast, and a look at whether held values are plausible."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from attrs import evolve

from ..analyse.by_quantity import in_own_names
from ..analyse.events import Bound, Event, Hold
from ..support import warn
from .continuation import Continuation
from .event_dates import by_period
from .forecast import Projection, look_ahead

# A held value this many standard deviations from the free forecast may be in the wrong unit.
IMPLAUSIBLE = 10.0


def in_reported_units(ahead: Continuation, event: Event, baseline: Sequence[Event]) -> Event:
    """In a scenario, a hold is measured from the `baseline`, and a bound from its steady state."""
    past, report = ahead.past, ahead.past.report
    if not isinstance(event, Hold | Bound) or event.column is not None:
        return event
    if isinstance(event, Bound):
        position = report.position(event.variable)
        bound = event.bound + ahead.moved(0)[report.rows[position]]
        return evolve(event, bound=report.offsets[position] + bound * report.scales[position])
    event = in_own_names(past.model.solved, event)
    assert isinstance(event, Hold)
    scale = past.report.scales[past.report.position(event.variable)]
    values, count = by_period(event, past.sample.periods), len(past.sample.periods)
    free = look_ahead(past, baseline, max([0, *values]) + 1)
    path = pd.concat([past.table(free.history, past.hidden), free.central])[event.variable]
    held = pd.Series({n: path.iloc[count + n] + scale * (x or 0.0) for n, x in values.items()})
    std, start = event.std and event.std * scale, min(values, default=0)
    if isinstance(path.index, pd.PeriodIndex):
        return evolve(
            event, values=held.tolist(), start=tuple(path.index[count + held.index]), std=std
        )
    path = held.reindex(range(start, max(values, default=0) + 1))
    return evolve(event, values=path.tolist(), start=start, std=std)


def warn_of_implausible_holds(forecast: Projection) -> None:
    past, report, told = forecast.past, forecast.past.report, set()
    if not forecast.held:
        return
    free = look_ahead(past, (), max(1, *(period + 1 for _, period, _, _ in forecast.held)))
    means, stds, paths = free.central, free.table(free.std(final_state=True)), free.path
    if depth := forecast.judgement.depth:
        means, stds = (
            pd.concat(pair) for pair in zip(free.recent(depth), (means, stds), strict=True)
        )
        paths = np.vstack([past.smoothed.variables[-depth:], paths])
    for row, period, deviation, error in forecast.held:
        position = report.rows.index(row)
        value, std = (table.iloc[depth + period, position] for table in (means, stds))
        gap, error = (
            np.array([deviation - paths[depth + period, row], error]) * report.scales[position]
        )
        if position not in told and abs(gap) > IMPLAUSIBLE * np.hypot(std, error) > 0:
            told.add(position)
            name, way = report.names[position], past.sample.transformed
            unit = f", which is: {way.units[name]}" if way and name in way.units else ""
            warn(
                f"`{name}` is held at {value + gap:.4g} in {means.index[depth + period]}, "
                f"where its forecast is {value:.4g} with a standard deviation of {std:.2g}. "
                f"Check the unit{unit}."
            )
