"""What a solved model says about a sample: its variables, its shocks, and what each shock did."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import TypeAlias

import numpy as np
import pandas as pd
from attrs import evolve, frozen
from numpy.typing import NDArray

from ..analyse.kinks import has_branches, warn_of_crossings
from ..analyse.plans import Plan
from ..data.publishing import Publication, as_it_is, publications
from ..solve.solved import Solved
from ..support import Array, ModelError, as_names, listing, unknown, warn
from .comparing import lines_of, row_units
from .kalman import Filtered, Smoothed, log_likelihood, run_filter, run_smoother
from .kalman.problem import Problem
from .measurement import ExtendedSolution
from .sample import Sample, warn_of_far_means

Grouping: TypeAlias = str | Mapping[str, Iterable[str]]

# The parts of a decomposition beside the innovations.
MEAN, INITIAL, ERROR, OTHER = "mean", "initial state", "measurement error", "other shocks"
TREND, JUDGEMENT = "trend", "judgement"


@frozen(eq=False)
class ReportedUnits:
    """How results are shown: each of `names` is ``scale * deviation + offset``, plus a trend.

    That is ``trend + slope * t``, where t counts from 0 in the sample's first period.
    """

    names: list[str]
    rows: list[int]
    scales: Array
    offsets: Array
    trends: Array
    slopes: Array

    def position(self, name: str) -> int:
        if name not in self.names:
            raise unknown("variable", name, self.names)
        return self.names.index(name)

    def trend(self, start: int, periods: int) -> Array:
        return self.trends + np.outer(np.arange(start, start + periods), self.slopes)

    def values(self, path: Array, start: int = 0) -> Array:
        """Of a path from period `start`."""
        return path[:, self.rows] * self.scales + self.offsets + self.trend(start, len(path))

    def table(self, values: Array, periods: pd.Index, hidden: NDArray[np.bool_]) -> pd.DataFrame:
        """`values` follow `names`, and `hidden` the rows of the model."""
        shown = np.where(hidden[:, self.rows], np.nan, values + 0.0)
        return pd.DataFrame(shown, periods, self.names)


@frozen(eq=False, slots=False)
class FilteredSample:
    """A model with a sample. Each result is computed when first asked for."""

    model: ExtendedSolution
    sample: Sample

    @cached_property
    def _problem(self) -> Problem:
        return self.sample.problem(self.model)

    @cached_property
    def filtered(self) -> Filtered:
        found, units = run_filter(self._problem), self.row_units
        covariance = found.final_covariance * np.outer(units, units)
        return evolve(found, variables=found.variables * units, final_covariance=covariance)

    @cached_property
    def smoothed(self) -> Smoothed:
        found, units = run_smoother(self._problem), self.row_units
        return Smoothed(
            found.variables * units, found.shocks, found.initial * units, found.jump * units
        )

    @cached_property
    def row_units(self) -> Array:
        """The filter works in these."""
        return row_units(self.model, self.sample)

    @cached_property
    def error_sizes(self) -> Array:
        return self.sample.error_sizes(self.model.solved)

    @property
    def error_root(self) -> Array:
        """The measurement errors are this times independent standard normals."""
        return self._problem.error_root

    @cached_property
    def ragged_edge(self) -> int:
        """The number of periods at the end in which some series has not come in yet."""
        return int(np.isfinite(self.sample.values[::-1]).argmax(axis=0).max())

    @cached_property
    def report(self) -> ReportedUnits:
        """Observed series come in the data's units, and other variables with the model's mean."""
        model, sample = self.model, self.sample
        names = [*model.solved.variables, *(each.name for each in sample.definitions)]
        rows, scales = [model.row(name) for name in names], np.ones(len(names))
        offsets, trends, slopes = lines_of(model, sample, names)
        if way := sample.transformed:
            for name in set(sample.names).intersection(names):
                place = names.index(name)
                scales[place] = way.scales[name]
                offsets[place] = way.in_data_units(name, offsets[place])
        if sample.options.loglinear:
            levels = zip(model.solved.variables, model.solved.steady_state, strict=True)
            if unlogged := [name for name, level in levels if not level > 0]:
                warn(
                    f"Despite `loglinear`, {listing(unlogged)} cannot be shown in logs, as the "
                    "steady state is not positive."
                )
        return ReportedUnits(
            names, rows, scales / self.row_units[rows], offsets, trends * scales, slopes * scales
        )

    @cached_property
    def hidden(self) -> NDArray[np.bool_]:
        return self.undetermined(range(1 - len(self.sample.periods), 1))

    @cached_property
    def loglik(self) -> float:
        """Its errors show whether the data fit at all. It also takes a look at their means."""
        loglik = log_likelihood(self._problem)
        warn_of_far_means(self._problem)
        return loglik

    @cached_property
    def causes(self) -> Array:
        """Periods by reported variables by causes: each innovation, and then the initial state."""
        return self.causes_until(len(self.sample.periods))

    def causes_until(self, count: int) -> Array:
        """The same for `count` periods, with no innovations after the sample."""
        shocks, model = self.smoothed.shocks, self.model
        shocks = np.pad(shocks, [(0, count - len(shocks)), (0, 0)])
        paths = [model.replay(np.zeros(model.size), shocks * e) for e in np.eye(shocks.shape[1])]
        paths.append(model.replay(self.smoothed.initial, np.zeros_like(shocks), self.smoothed.jump))
        return np.stack(paths, axis=-1)[:, self.report.rows] * self.report.scales[:, None]

    @property
    def units(self) -> pd.Series:
        way, names = self.sample.transformed, self.sample.names
        return way.units.copy() if way else pd.Series(names, list(names))

    @cached_property
    def publications(self) -> dict[str, Publication]:
        """The way back to each column of the data."""
        if self.sample.transformed:
            return publications(self.sample.transformed)
        return {str(name): as_it_is(str(name), x) for name, x in data_table(self.sample).items()}

    def in_model_terms(self, name: str, reported: Array) -> Array:
        """Reported values of an observed series, as the sample holds them."""
        way = self.sample.transformed
        return (reported - way.offsets[name]) / way.scales[name] if way else reported

    @property
    def smoothed_table(self) -> pd.DataFrame:
        return self.table(self.smoothed.variables, self.hidden)

    def warn_of_crossings(self) -> None:
        """The likelihood, too, rests on the branch of the steady state."""
        if has_branches(solved := self.model.solved):
            found = self.smoothed
            start = np.where(found.jump.any(), np.nan, found.initial)
            watch(solved, found.variables, found.shocks, start, self.sample, "the smoothed history")

    def shock_table(self, shocks: Array) -> pd.DataFrame:
        return pd.DataFrame(shocks + 0.0, self.sample.periods, self.model.solved.shocks)

    def undetermined(self, steps: range) -> NDArray[np.bool_]:
        """Which rows the whole sample leaves open, so many `steps` after its last period."""
        diffuse = self.filtered.diffuse
        if diffuse is None:
            return np.zeros((len(steps), self.model.size), dtype=bool)
        return np.array([diffuse.later(step).free_loadings().any(axis=1) for step in steps])

    def table(self, path: Array, hidden: NDArray[np.bool_]) -> pd.DataFrame:
        return self.report.table(self.report.values(path), self.sample.periods, hidden)


def watch(
    solved: Solved, path: Array, shocks: Array, start: Array, sample: Sample, what: str
) -> None:
    """Warn if a path over the sample crosses a kink or a constraint."""
    states, plan = path[:, : len(solved.transition)], Plan.of_surprises(shocks)
    warn_of_crossings(solved, plan, states, shocks, start, list(sample.periods), what)


def data_table(sample: Sample) -> pd.DataFrame:
    """The sample in the data's units."""
    table = pd.DataFrame(sample.values, sample.periods, list(sample.names), copy=True)
    way = sample.transformed
    return table * way.scales + way.offsets if way else table


def decomposition(past: FilteredSample, variable: str, by: Grouping) -> pd.DataFrame:
    """Parts that sum to the data where there are any, and to the smoothed value elsewhere."""
    sample, hidden = past.sample, past.hidden[:, past.report.rows[past.report.position(variable)]]
    parts = parts_by_cause(past, variable, by, past.causes, 0).set_axis(sample.periods)
    if ERROR in parts:
        parts[ERROR] = (data_table(sample)[variable] - parts.sum(axis=1)).fillna(0.0)
    parts[INITIAL] = parts[INITIAL].mask(hidden)
    return parts + 0.0


def parts_by_cause(
    past: FilteredSample, variable: str, by: Grouping, causes: Array, first: int
) -> pd.DataFrame:
    """`causes` are from the sample's period `first` on. Any measurement error is left at zero."""
    position, sample = past.report.position(variable), past.sample
    parts = {
        group: causes[:, position, columns].sum(axis=1)
        for group, columns in _groups(past.model.solved, by).items()
    }
    rest = {INITIAL: causes[:, position, -1]}
    if offset := past.report.offsets[position]:
        rest[MEAN] = np.full(len(causes), offset)
    if past.report.slopes[position]:
        rest[TREND] = past.report.trend(first, len(causes))[:, position]
    if variable in sample.names and past.error_sizes[sample.names.index(variable)]:
        rest[ERROR] = np.zeros(len(causes))
    if taken := parts.keys() & {*rest, *([JUDGEMENT] if first else [])}:
        raise ModelError(
            f"{listing(taken)} names a part that the decomposition adds by itself.",
            hint="give groups with other names as `by`.",
        )
    return pd.DataFrame(parts | rest)


def _groups(solved: Solved, by: Grouping) -> dict[str, list[int]]:
    groups: dict[str, list[int]] = {}
    if isinstance(by, Mapping):
        for group, shocks in by.items():
            groups[group] = [solved.column(shock) for shock in as_names(shocks, f"`{group}`")]
        placed = [column for columns in groups.values() for column in columns]
        if twice := [solved.shocks[column] for column in placed if placed.count(column) > 1]:
            raise ModelError(
                f"{listing(twice)} would be counted twice.",
                hint="put each innovation in one group.",
                variables=twice,
            )
        if others := [column for column in range(len(solved.shocks)) if column not in placed]:
            groups.setdefault(OTHER, []).extend(others)
    elif isinstance(by, str) and by in ("shock", "block"):
        for column, shock in enumerate(solved.shocks):
            block = solved.system.providers[shock].partition(".")[0]
            groups.setdefault(shock if by == "shock" else block, []).append(column)
    else:
        raise ModelError(
            f"by={by!r} is not understood.",
            hint='choose "shock" or "block", or give groups, as in {"demand": ["eps_g"]}.',
        )
    return groups
