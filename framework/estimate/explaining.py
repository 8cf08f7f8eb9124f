"""Why a forecast is what it is, and why it differs from an earlier one."""

import warnings
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np
import pandas as pd
from attrs import evolve

from ..data.sample_dates import periods_between
from ..support import ModelError, ModelWarning
from .forecast import Projection, look_ahead
from .history import JUDGEMENT, FilteredSample, Grouping, data_table, parts_by_cause
from .sample import Sample

REASONS = ("revised data", "new data", JUDGEMENT, "model")


def forecast_decomposition(
    forecast: Projection, variable: str, by: Grouping, total: pd.DataFrame
) -> pd.DataFrame:
    """`total` is its mean or its path. All that events or a scenario add is one further part."""
    past, count = forecast.past, len(forecast.past.sample.periods)
    causes = past.causes_until(count + forecast.length)[count:]
    parts = parts_by_cause(past, variable, by, causes, count).set_axis(forecast.periods)
    if forecast.is_judged:
        parts[JUDGEMENT] = total[variable] - forecast.free.mean[variable]
    return parts.mask(total[variable].isna(), axis=0) + 0.0


class Revision:
    """From the `old` forecast to the `new` one, in four steps.

    The old judgement stays in force, at its own dates, while the data are revised, new data come
    in and the model changes. So a judgement that is carried over explains nothing.
    """

    def __init__(self, new: Projection, old: Projection) -> None:
        is_alike = new.periods.dtype == old.periods.dtype
        self.periods = old.periods.intersection(new.periods) if is_alike else old.periods[:0]
        if self.periods.empty or old.periods[0] > new.periods[0]:
            raise ModelError(
                f"the old forecast, for {old.periods[0]} to {old.periods[-1]}, does not lead up to "
                f"the new one, for {new.periods[0]} to {new.periods[-1]}.",
                hint="call `new.revision(old, ...)`, with an old forecast that is long enough.",
            )
        self._new, self._old = new, old
        before, now = old.past.sample, new.past.sample
        known, columns = _columns(before), _columns(before) | _columns(now)
        revised = {name: _revised(x, columns[name]) for name, x in known.items()}
        with warnings.catch_warnings(action="ignore", category=ModelWarning):  # given by the two
            updated = FilteredSample(old.past.model, _on(before, columns, now.periods))
            self._steps = [
                old,
                self._as_judged(
                    FilteredSample(old.past.model, _on(before, revised, before.periods)), old
                ),
                self._as_judged(updated, old),
            ]
            try:
                self._models = [self._steps[-1], self._as_judged(new.past, new)]
            except ModelError:  # the old judgement means nothing in the new model
                self._models = [look_ahead(p, (), len(self.periods)) for p in (updated, new.past)]

    def table(self, measure: Callable[[Projection], pd.Series]) -> pd.DataFrame:
        def changes(forecasts: Sequence[Projection]) -> list[pd.Series]:
            paths = [measure(each).reindex(self.periods) for each in forecasts]
            return [later - earlier for earlier, later in pairwise(paths)]

        revised, arrived, rest = changes([*self._steps, self._new])
        (model,) = changes(self._models)
        return pd.concat([revised, arrived, rest - model, model], axis=1, keys=REASONS) + 0.0

    def _as_judged(self, past: FilteredSample, model_of: Projection) -> Projection:
        old = self._old
        elapsed = periods_between(old.past.sample.periods[-1], past.sample.periods[-1])
        like = self._new if elapsed else old  # the same draws cancel where a bound is carried over
        sampling = like.length, like.draws, like.seed
        return look_ahead(past, old.events, *sampling, other=model_of.other, elapsed=elapsed)


def _revised(old: pd.Series, new: pd.Series) -> pd.Series:
    """A period that the new file does not reach back to was not revised."""
    return new.reindex(old.index).where(old.notna()).where(old.index.isin(new.index), old)


def _columns(sample: Sample) -> dict[str, pd.Series]:
    if sample.transformed:
        return dict(sample.transformed.columns)
    return {str(name): series for name, series in data_table(sample).items()}


def _on(sample: Sample, columns: dict[str, pd.Series], periods: pd.Index) -> Sample:
    """The same series and steps, from other data."""
    if sample.transformed is None:
        values = np.column_stack([columns[name].reindex(periods) for name in sample.names])
        return evolve(sample, values=values, periods=periods)
    way = sample.transformed.of(columns, periods[0], periods[-1])
    return evolve(sample, values=way.data.to_numpy(), periods=way.data.index, transformed=way)
