"""Each origin's forecasts of the columns as published: the model's, its band, and the rivals'."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from attrs import frozen

from ...data.publishing import Publication
from ...data.steps import CHANGES, periods_in_year
from ...support import Array, listing
from ..forecast import look_ahead
from ..history import FilteredSample
from ..measurement import ExtendedSolution
from ..sample import Sample
from .bvar import bvar
from .rivals import autoregression, random_walk
from .scores import HIGH, LOW, RIVALS, ROWS, score_notes, scores

LEVEL, GROWTH = "level", "growth"
_USUAL_LAGS = 5  # of the BVAR, if the periods have no such frequency


@frozen
class Target:
    """A column in one measure. A growth rate compares periods that are a `year` apart."""

    column: str
    measure: str
    in_logs: bool
    year: int
    meaning: str
    unit: str
    assumption: str

    def scored(self, published: pd.Series) -> Array:
        """Of a forecast of this measure."""
        values = published.to_numpy()
        return _levels(values, self.in_logs and self.measure == LEVEL)

    def of_levels(self, levels: Array) -> Array:
        if self.measure == LEVEL:
            return levels
        earlier = np.append(np.full(self.year, np.nan), levels)[: len(levels)]
        return 100 * np.expm1((levels - earlier) / 100)


def _levels(values: Array, in_logs: bool) -> Array:
    """The edge of a band may lie below zero, which counts as minus infinity in logs."""
    with np.errstate(divide="ignore"):
        return 100 * np.log(np.maximum(values, 0.0)) if in_logs else values


class Record:
    """The model and the window of each origin. The `cases` are computed when first asked for."""

    def __init__(
        self,
        past: FilteredSample,
        origins: tuple[tuple[ExtendedSolution, Sample], ...],
        periods: int,
    ) -> None:
        self._past, self._origins, self._periods = past, origins, periods

    @cached_property
    def targets(self) -> list[Target]:
        variables, found = self._past.model.solved.system.variables, []
        year = periods_in_year(self._past.sample.periods)
        for column, way in self._past.publications.items():
            own = variables[way.variable].meaning if way.variable in variables else ""
            if own and any(step.name in CHANGES for step in way.steps):
                own = f"{column} (from {own})"  # the variable is not the column's level
            words = (way.observable.meaning or own, way.observable.unit, way.assumption)
            for measure in (LEVEL, GROWTH) if way.is_multiplicative and year else (LEVEL,):
                found.append(Target(column, measure, way.is_multiplicative, year, *words))
        return found

    @cached_property
    def left_out(self) -> list[str]:
        way = self._past.sample.transformed
        declared = {each.column for each in way.observables.values()} if way else set()
        return sorted(declared - self._past.publications.keys())

    @cached_property
    def cases(self) -> pd.DataFrame:
        columns = ["model", *RIVALS, LOW, HIGH, "outcome"]
        keys = [
            (target.column, target.measure, horizon, window.periods[-1])
            for target in self.targets
            for horizon in range(1, self._periods + 1)
            for _, window in self._origins
        ]
        index = pd.MultiIndex.from_tuples(keys, names=[*ROWS, "origin"])
        if not keys:
            return pd.DataFrame(index=index, columns=columns, dtype=float)
        rounds = [list(self._round(FilteredSample(*origin))) for origin in self._origins]
        values = np.transpose(rounds, (1, 3, 0, 2)).reshape(len(index), -1)
        return pd.DataFrame(values, index, columns)

    @cached_property
    def scores(self) -> pd.DataFrame:
        return scores(self.cases)

    @cached_property
    def notes(self) -> list[str]:
        return [*self._omissions(), *score_notes(self.cases)]

    def _omissions(self) -> Iterator[str]:
        if self.left_out:
            yield (
                f"The scores leave out {listing(self.left_out)}, as the steps before the quarters "
                "are made cannot be undone. Make the quarters first."
            )
        if len(unknown := self.cases[self.cases["model"].isna() & self.cases["outcome"].notna()]):
            yield (
                f"The data leave some forecasts of {listing(unknown.index.unique('column'))} "
                "undetermined, and the scores leave those out."
            )

    def _round(self, known: FilteredSample) -> Iterator[list[Array]]:
        """For each target, the columns of `cases` over the horizons."""
        count, periods = len(known.sample.periods), self._periods
        projection, year = look_ahead(known, (), periods), self.targets[0].year
        levels = {column: _data(way) for column, way in known.publications.items()}
        joint = bvar(
            np.transpose(list(levels.values())), periods, year + 1 if year else _USUAL_LAGS
        )
        for target in self.targets:
            own = projection.published(target.column, target.measure)
            paths = (own.central, own.quantile(0.05), own.quantile(0.95))
            central, low, high = (target.scored(path)[count:] for path in paths)
            past = target.of_levels(levels[target.column])
            outcomes = np.append(self._outcomes[target], np.full(periods, np.nan))
            yield [
                central,
                random_walk(past, periods, drift=target.in_logs and target.measure == LEVEL),
                autoregression(past, periods),
                target.of_levels(joint[:, list(levels).index(target.column)])[count:],
                low,
                high,
                outcomes[count : count + periods],
            ]

    @cached_property
    def _outcomes(self) -> dict[Target, Array]:
        ways = self._past.publications
        return {target: target.of_levels(_data(ways[target.column])) for target in self.targets}

    def __getstate__(self) -> dict[str, Any]:
        """A solved model does not travel between processes, so the results do."""
        return {name: getattr(self, name) for name in ("targets", "left_out", "cases")}


def _data(way: Publication) -> Array:
    return _levels(way.data.to_numpy(), way.is_multiplicative)
