"""The whole way back from a model variable to its column: logs, changes and trends undone."""

from __future__ import annotations

import math
import warnings
from itertools import pairwise, takewhile

import numpy as np
import pandas as pd
from attrs import frozen

from ..support import Array, ModelWarning
from .observables import Observable, Transformed, needed_values, run_of
from .steps import (
    ARITHMETIC,
    CHANGES,
    ON_THE_SAMPLE,
    TO_QUARTERS,
    Step,
    apply_step,
    as_line,
    parse_step,
    periods_looked_back,
)

# The steps that give the same result before and after each way to make quarters.
_COMMUTING = {
    "quarterly_sum": {"*", "/"},
    "quarterly_mean": {*ARITHMETIC},
    "quarterly_last": {*ARITHMETIC, "log"},
}


@frozen(eq=False)
class Publication:
    """One column, at the model's frequency and as far as the sample knows it.

    `stages` are the series before each of the `steps`, and after the last. They begin `lead`
    periods before the sample, as its changes reach back that far.
    """

    variable: str
    observable: Observable
    steps: tuple[Step, ...]
    stages: tuple[pd.Series, ...]
    lead: int

    @property
    def data(self) -> pd.Series:
        return self.stages[0].iloc[self.lead :]

    @property
    def is_multiplicative(self) -> bool:
        """Whether it enters by its log or its growth rate, and so moves in percent."""
        factors = list(takewhile(lambda step: step.name in ("*", "/"), self.steps))
        name = next((step.name for step in self.steps[len(factors) :]), "")
        is_positive = math.prod(as_line(step)[0] for step in factors) > 0
        return is_positive and name in ("log", "growth", "yoy_growth")

    @property
    def is_a_change(self) -> bool:
        return any(step.name in CHANGES for step in self.steps)

    @property
    def is_a_level(self) -> bool:
        """Whether the variable rises with the column's value in the same period, and that alone."""
        signs = (np.sign(as_line(step)[0]) for step in self.steps if step.name in ARITHMETIC)
        return math.prod(signs) > 0 and not self.is_a_change

    @property
    def assumption(self) -> str:
        """What has to be assumed to carry it past the sample."""
        if not any(step.name == "hp_cycle" for step in self.steps):
            return ""
        return "keeps its last slope" if self._trend_grows else "stays at its last level"

    @property
    def _trend_grows(self) -> bool:
        return self.is_multiplicative and not self.is_a_change

    def published(self, values: Array) -> Array:
        """`values` of the variable, with periods from the sample's first along the last axis.

        Where the column has data, the result is the data.
        """
        path = np.concatenate([np.full((*values.shape[:-1], self.lead), np.nan), values], axis=-1)
        for number in reversed(range(len(self.steps))):
            known = _padded(self.stages[number].to_numpy(), path.shape[-1])
            with np.errstate(all="ignore"):
                path = np.where(np.isnan(known), self._undone(number, path, known), known)
        known = _padded(self.stages[0].to_numpy(), path.shape[-1])
        return np.where(np.isnan(known), path, known)[..., self.lead :]

    def in_model_terms(self, values: Array) -> Array:
        """The reverse. NaN in `values` is filled from the data, and stays NaN if there are none."""
        path = np.append(np.full(self.lead, np.nan), values)
        path = np.where(np.isnan(path), _padded(self.stages[0].to_numpy(), len(path)), path)
        index = run_of(self.stages[0].index[0], self.stages[0].index[0] + len(path) - 1)
        series = pd.Series(path, index, name=self.observable.column)
        for number, step in enumerate(self.steps):
            is_fixed = step.name in ON_THE_SAMPLE
            series = (
                series - self._taken_out(number, len(path))
                if is_fixed
                else apply_step(step, series)
            )
        return series.to_numpy()[self.lead :]

    def _undone(self, number: int, path: Array, known: Array) -> Array:
        step, before = self.steps[number], self.stages[number]
        if step.name == "log":
            return np.exp(path)
        if step.name in ON_THE_SAMPLE:
            return path + self._taken_out(number, len(known))
        if step.name in ARITHMETIC:
            factor, shift = as_line(step)
            return (path - shift) / factor
        lag = periods_looked_back(step, before.index, self.observable.column)
        levels = np.broadcast_to(known, path.shape).copy()
        for t in np.flatnonzero(np.isnan(known[lag:])) + lag:
            earlier, change = levels[..., t - lag], path[..., t]
            levels[..., t] = earlier * (1 + change) if "growth" in step.name else earlier + change
        _close_gaps(levels, path, known, lag, "growth" in step.name)
        for t in np.flatnonzero(np.isnan(known[:-lag]))[::-1]:  # before the column's first value
            later, change = levels[..., t + lag], path[..., t + lag]
            back = later / (1 + change) if "growth" in step.name else later - change
            levels[..., t] = np.where(np.isnan(levels[..., t]), back, levels[..., t])
        return levels

    def _taken_out(self, number: int, length: int) -> Array:
        """The mean, or the HP trend."""
        line = (self.stages[number] - self.stages[number + 1]).to_numpy()
        known, periods = np.flatnonzero(~np.isnan(line)), np.arange(length)
        filled = np.interp(periods, known, line[known])
        if self.steps[number].name == "hp_cycle" and self._trend_grows:
            last = known[-1]
            filled += np.maximum(periods - last, 0) * (filled[last] - filled[last - 1])
        return filled


def _close_gaps(levels: Array, changes: Array, known: Array, lag: int, as_ratio: bool) -> None:
    """Levels carried through a gap miss the one after it. Each change takes an equal share."""
    for first in range(lag):
        seen = first + lag * np.flatnonzero(~np.isnan(known[first::lag]))
        for before, after in pairwise(seen):
            if after - before > lag:
                gap = np.arange(before + lag, after, lag)
                shares = (gap - before) / (after - before)
                last, change = levels[..., gap[-1:]], changes[..., [after]]
                if as_ratio:
                    levels[..., gap] *= (known[after] / (last * (1 + change))) ** shares
                else:
                    levels[..., gap] += (known[after] - last - change) * shares


def _padded(values: Array, length: int) -> Array:
    return np.append(values, np.full(max(0, length - len(values)), np.nan))[:length]


def as_it_is(name: str, series: pd.Series) -> Publication:
    return Publication(name, Observable(name), (), (series,), 0)


def publications(way: Transformed) -> dict[str, Publication]:
    """By column. One that several variables observe goes by the one with the fewest changes.

    A column is left out if its quarters do not follow from the variable, as with a mean of logs.
    """
    found: dict[str, Publication] = {}
    for name, observable in way.observables.items():
        with warnings.catch_warnings(action="ignore", category=ModelWarning):  # given before
            publication = _publication(name, observable, way)
        rival = found.get(observable.column)
        if publication and (rival is None or _distance(publication) < _distance(rival)):
            found[observable.column] = publication
    return found


def _distance(publication: Publication) -> int:
    return sum(step.name in (*CHANGES, "hp_cycle") for step in publication.steps)


def _publication(name: str, observable: Observable, way: Transformed) -> Publication | None:
    steps, (first, last) = [parse_step(s) for s in observable.steps], way.data.index[[0, -1]]
    raw = way.columns[observable.column]
    series = needed_values(raw, [s for s in steps if s.name not in ON_THE_SAMPLE], first, last)
    for step in [step for step in steps if step.name in TO_QUARTERS]:
        earlier = {each.name for each in steps[: steps.index(step)]}
        if raw.index.dtype != way.data.index.dtype and not earlier <= _COMMUTING[step.name]:
            return None
        series = apply_step(step, series)
        steps.remove(step)
    lead = sum(periods_looked_back(step, way.data.index, observable.column) for step in steps)
    stages = [series.reindex(run_of(first - lead, last))]
    for step in steps:
        known = stages[-1].loc[first:] if step.name in ON_THE_SAMPLE else stages[-1]
        stages.append(apply_step(step, known).reindex(stages[0].index))
    return Publication(name, observable, tuple(steps), tuple(stages), lead)
