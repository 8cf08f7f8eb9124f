"""Data matched to a model's variables, once, so that each likelihood needs only arrays."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from attrs import evolve, frozen

from ..arrays import Array
from ..assemble.system import System
from ..declare.block import as_names
from ..errors import (
    ModelError,
    ModelWarning,
    listing,
    near_matches,
    raise_all,
    suggestion,
    unknown,
)
from ..solve.solved import Solved
from .bounds import Bound
from .data import Data, as_data
from .data.records import MOST_PERIODS
from .kalman import Observations, log_likelihood
from .kalman.problem import Problem
from .measurement import Definition, Extended, define, extend, model_means
from .observables import Observable, Transformed, declared_observables, observe

Observables: TypeAlias = Mapping[str, Observable | str] | Iterable[str]

# A sample mean this many of its own standard errors from the model's is worth a warning.
FAR = 4.0


@frozen(eq=False)
class Sample:
    """The series `names` in the model's terms. It suits any model that has their variables.

    Attributes
    ----------
    values
        `periods` by `names`, with NaN where a value is missing.
    error_variances
        Of measurement error; zero unless declared.
    centred
        The series that are deviations, as their mean or trend was taken out.
    definitions
        Of the series that are expressions in the model's variables.
    transformed
        The way back to the data's units, if observables were declared.
    """

    names: tuple[str, ...]
    values: Array
    periods: pd.Index
    error_variances: Array
    centred: frozenset[str] = frozenset()
    definitions: tuple[Definition, ...] = ()
    transformed: Transformed | None = None

    def until(self, count: int) -> Sample:
        """The sample as it was known after its first `count` periods, transformations included."""
        if self.transformed is None:
            return evolve(self, values=self.values[:count], periods=self.periods[:count])
        with warnings.catch_warnings():  # the whole sample has given them already
            warnings.simplefilter("ignore", ModelWarning)
            known = self.transformed.until(self.periods[count - 1])
        return evolve(
            self, values=known.data.to_numpy(), periods=known.data.index, transformed=known
        )

    def means(self, solved: Solved) -> dict[str, float]:
        """What to add to a deviation to compare it with these data."""
        return model_means(solved, self.definitions) | dict.fromkeys(self.centred, 0.0)

    def observations(self, model: Extended) -> Observations:
        means = self.means(model.solved)
        return Observations(
            self.values,
            np.array([model.row(name) for name in self.names]),
            self.names,
            means=np.array([means[name] for name in self.names]),
            error_variances=self.error_variances,
            periods=self.periods,
        )


def prepare(
    system: System,
    data: Data | Sequence[Data],
    observables: Observables | None = None,
    start: Bound = None,
    end: Bound = None,
    *,
    observed: Sequence[str] = (),
) -> Sample:
    """Without `observables`, columns match variables by name; `observed` narrows them down."""
    if observables is None:
        if not _is_clean(data, system):
            data = _read_by_name(data, system, observed)
        assert isinstance(data, pd.DataFrame)
        columns = data.columns.tolist()
        observables = _narrowed(columns, observed)
        if start is None and end is None:
            values = np.array((data if observables == columns else data[observables]).to_numpy())
            if not np.isinf(values).any() and not np.isnan(values).all(axis=0).any():
                return Sample(tuple(observables), values, data.index, np.zeros(len(observables)))
        start = data.index[0] if start is None else start
        end = data.index[-1] if end is None else end
    if not isinstance(observables, Mapping):
        observables = {name: name for name in as_names(observables, "observables")}
    return _declared_sample(system, data, declared_observables(observables), start, end)


def sample_loglik(solved: Solved, sample: Sample) -> float:
    """The exact Gaussian log-likelihood, by the fast filter."""
    solved.require_fixed_coefficients("filtering data")
    model = extend(solved, sample.definitions)
    return log_likelihood(model.space, sample.observations(model))


def _is_clean(data: object, system: System) -> bool:
    """Whether `data` is already what reading it would give, which takes longer than filtering."""
    if not isinstance(data, pd.DataFrame) or not 0 < len(data) < MOST_PERIODS:
        return False
    index, names = data.index, data.columns.tolist()
    if isinstance(index, pd.PeriodIndex):
        ordinals = index.asi8
        regular = index.freq.n == 1 and bool((ordinals[1:] - ordinals[:-1] == 1).all())
        regular = regular and not index.hasnans
    else:
        regular = isinstance(index, pd.RangeIndex) and index.step == 1 and index.start < 1000
    return (
        regular
        and 0 < len(names) == len(system.variables.keys() & names)
        and data.to_numpy().dtype == np.float64
    )


def _read_by_name(data: Any, system: System, observed: Sequence[str]) -> pd.DataFrame:
    def strangers(columns: Sequence[str]) -> list[ModelError]:
        if observed and set(observed) <= set(columns):
            return []
        return [_stranger(name, system) for name in columns if name not in system.variables]

    if isinstance(data, list | tuple):
        raise ModelError(
            "several data sets need `observables`.", hint="say which column each variable is."
        )
    return as_data(data, check_names=strangers)


def _stranger(column: str, system: System) -> ModelError:
    near = near_matches(column, system.variables)
    hint = suggestion(column, system.variables)
    return ModelError(
        f"the column `{column}` matches no variable of the model"
        + (f", and so `{near[0]}` may be missing." if near else "."),
        kind="unknown column",
        hint=f"{hint} Rename or drop the column, or declare the observables.",
        variables=[column, *near[:1]],
        values={"near": near},
    )


def _narrowed(columns: list[str], observed: Sequence[str]) -> list[str]:
    kept = [name for name in columns if name in observed] or columns
    if len(kept) < len(columns):
        warnings.warn(
            f"The model observes {listing(observed)}, so these columns were left out: "
            f"{listing(name for name in columns if name not in kept)}. Declare the observables "
            "to choose others.",
            ModelWarning,
            stacklevel=5,
        )
    return kept


def _declared_sample(
    system: System, data: Any, observables: Mapping[str, Observable], start: Bound, end: Bound
) -> Sample:
    problems, definitions = [], []
    for name, observable in observables.items():
        try:
            if observable.equals is not None:
                definitions.append(define(name, observable.equals, system))
            elif name not in system.variables:
                raise unknown("variable", name, system.variables)
        except ModelError as error:
            problems.append(error)
    raise_all(problems)
    transformed = observe(data, observables, start=start, end=end)
    return Sample(
        names=tuple(observables),
        values=transformed.data.to_numpy(),
        periods=transformed.data.index,
        error_variances=transformed.errors.to_numpy() ** 2,
        centred=frozenset(name for name, each in observables.items() if each.centred),
        definitions=tuple(definitions),
        transformed=transformed,
    )


def warn_of_far_means(problem: Problem, observations: Observations) -> None:
    """A series far from the model's mean is usually in other units, or was not demeaned."""
    assert observations.means is not None
    rows, gaps = observations.variables, observations.values - observations.means
    present = gaps == gaps
    counts = np.maximum(present.sum(axis=0), 1)
    mean_gaps = np.where(present, gaps, 0.0).sum(axis=0) / counts
    variances = problem.start.covariance.diagonal()[rows] + problem.error_variances
    suspects = (mean_gaps**2 > variances) & ~problem.start.nonstationary[rows]
    for series in suspects.nonzero()[0]:
        gap, mean = mean_gaps[series], observations.means[series]
        noise = _variance_of_mean(problem, rows[series], present[:, series])
        noise += problem.error_variances[series] / counts[series]
        if abs(gap) > max(FAR * np.sqrt(noise), np.nanstd(gaps[:, series])):
            warnings.warn(
                f"`{observations.names[series]}` has a mean of {mean + gap:.4g} in the data, but "
                f"of {mean + 0.0:.4g} in the model. Check its unit, or declare the step `demean`.",
                ModelWarning,
                stacklevel=5,
            )


def _variance_of_mean(problem: Problem, row: int, present: np.ndarray) -> float:
    """The model's variance of a variable's mean over the periods in which it is `present`."""
    system = problem.start.stationary
    lagged = system.transition[:, system.states]
    own = problem.start.covariance[:, row]
    total, earlier = 0.0, np.zeros(len(own))  # the covariance of s with the sum so far
    for here in present:
        earlier = lagged @ earlier[system.states]
        if here:
            total += 2 * earlier[row] + own[row]
            earlier += own
    return max(total, 0.0) / present.sum() ** 2
