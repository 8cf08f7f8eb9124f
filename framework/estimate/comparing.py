"""How a deviation compares with data: its unit, its mean and its trend."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..analyse.stationary import StateSpace
from ..solve.solved import Solved
from ..support import Array, Kind, ModelError, listing
from .measurement import ExtendedSolution, model_means

if TYPE_CHECKING:
    from .sample import Sample


class Lines(NamedTuple):
    """Without shocks, a series is ``means + trends + slopes * t``, with t from 0 in the sample."""

    means: Array
    trends: Array
    slopes: Array

    def over(self, periods: int) -> Array:
        """Periods by series, or one row for all periods."""
        if not self.slopes.any():
            return self.means
        return self.means + self.trends + np.outer(np.arange(periods), self.slopes)


def lines_of(model: ExtendedSolution, sample: Sample, names: Sequence[str]) -> Lines:
    """For variables and defined series, before any step of an observable is undone."""
    solved = model.solved
    by_name = model_means(solved, sample.definitions)
    means, trends, slopes = np.array([by_name[n] for n in names]), *np.zeros((2, len(names)))
    if solved.drift.any():
        slopes, lags = _drifts(solved, sample, names)
        means, trends = means + lags, slopes.copy()  # the steady state is that before the sample
    if sample.options.loglinear:
        levels = dict(zip(solved.variables, solved.steady_state.tolist(), strict=True))
        means = np.array([math.log(levels[n]) if levels[n] > 0 else by_name[n] for n in names])
        units = row_units(model, sample)[[model.row(name) for name in names]]
        trends, slopes = trends / units, slopes / units
    for series, parameter in sample.slopes:
        place, slope = names.index(series), parameter_value(solved, parameter)
        trends[place] += slope * sample.first_obs
        slopes[place] += slope
    for place in map(names.index, sample.centred):
        if sample.transformed and names[place] in sample.transformed.trends:
            slopes[place] = 0.0
        means[place], trends[place] = 0.0, -slopes[place] * (len(sample.periods) - 1) / 2
    return Lines(means, trends, slopes)


def _drifts(solved: Solved, sample: Sample, names: Sequence[str]) -> Array:
    """Each series' change in a period, and what a defined one gains as its terms are lagged."""
    drifts = {name: (rate, 0.0) for name, rate in zip(solved.variables, solved.drift, strict=True)}
    for each in sample.definitions:
        rates = np.array([weight * drifts[term.name][0] for term, weight in each.terms])
        cancels = abs(rates.sum()) <= 1e-12 * np.abs(rates).sum()
        shifts = [term.shift for term, _ in each.terms]
        drifts[each.name] = (0.0 if cancels else rates.sum(), rates @ shifts)
    return np.transpose([drifts[name] for name in names])


def parameter_value(solved: Solved, name: str) -> float:
    return float(solved.values[solved.compiled.slots.parameter[name]])


def row_units(model: ExtendedSolution, sample: Sample) -> Array:
    """What a deviation is divided by to compare it with data: under `loglinear`, its level."""
    if not sample.options.loglinear:
        return np.ones(model.size)
    solved = model.solved
    levels = dict(zip(solved.variables, solved.steady_state.tolist(), strict=True))
    if faulty := [name for name in sample.names if not levels[name] > 0]:
        raise ModelError(
            f"`loglinear` takes logs, but the steady state of {listing(faulty)} is not positive.",
            kind=Kind.LOG_OF_A_NON_POSITIVE_LEVEL,
            hint="leave `loglinear` out, and write the logs that you need as equations.",
            variables=faulty,
        )
    units = {n: x for n, x in levels.items() if x > 0 and not solved.system.variables[n].log}
    return np.array([units.get(held.name, 1.0) for held in solved.layout.holds])


def compared_space(model: ExtendedSolution, sample: Sample) -> StateSpace:
    """The model in those units."""
    space = model.space
    if not sample.options.loglinear:
        return space
    units = row_units(model, sample)
    transition, impact = space.transition * units / units[:, None], space.impact / units[:, None]
    return StateSpace(transition, impact, space.shock_covariance, space.states)
