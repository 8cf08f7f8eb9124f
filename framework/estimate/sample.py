"""Data matched to a model's variables, once, so that each likelihood needs only arrays."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from attrs import asdict, evolve, frozen
from attrs.filters import exclude

from ..assemble.system import System
from ..data.observables import Observable, Transformed, declared_observables, is_centred, observe
from ..data.reading import Data, checked_data
from ..data.reading.grids import MOST_PERIODS
from ..data.reading.sources import counts_rows
from ..data.sample_dates import SampleDate
from ..declare.data_options import DataOptions
from ..solve.solved import Solved
from ..support import (
    Array,
    Kind,
    ModelError,
    ModelWarning,
    as_names,
    listing,
    near_matches,
    raise_all,
    unknown,
    warn,
)
from .comparing import compared_space, lines_of, parameter_value
from .kalman import Observations, log_likelihood
from .kalman.problem import Problem, lay_out
from .measurement import Definition, ExtendedSolution, define, extend

Observables: TypeAlias = Mapping[str, Observable | str] | Iterable[str]

# A sample mean this many of its own standard errors from the model's is worth a warning.
FAR = 4.0
# Of each variable in the first period under `lik_init=2`, as in Dynare.
VAGUE_VARIANCE = 10.0
_PLAIN = DataOptions()


@frozen(eq=False)
class Sample:
    """The series `names` in the model's terms. It suits any model that has their variables.

    Attributes
    ----------
    values
        `periods` by `names`, with NaN where a value is missing.
    error_variances
        Of the measurement errors that observables declare. They take the place of the model's.
    centred
        The series that are deviations, as their mean or trend was taken out.
    definitions
        Of the series that are expressions in the model's variables.
    transformed
        The way back to the data's units, if observables were declared.
    errors, slopes
        The model's parameters that hold measurement errors and trends, as `EstimationDefaults`
        has them.
    """

    names: tuple[str, ...]
    values: Array
    periods: pd.Index
    error_variances: Array
    centred: frozenset[str] = frozenset()
    definitions: tuple[Definition, ...] = ()
    transformed: Transformed | None = None
    options: DataOptions = _PLAIN
    errors: tuple[tuple[tuple[str, ...], str], ...] = ()
    slopes: tuple[tuple[str, str], ...] = ()

    @property
    def first_obs(self) -> int:
        """The number of its first period in the data, from which a trend counts."""
        return self.transformed.first_obs if self.transformed else 1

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

    def error_sizes(self, solved: Solved) -> Array:
        """The standard deviation of each series' measurement error."""
        sizes = np.sqrt(self.error_variances)
        for series, parameter in self.errors:
            if len(series) == 1 and not sizes[place := self.names.index(series[0])]:
                sizes[place] = parameter_value(solved, parameter)
        return sizes

    def error_correlations(self, solved: Solved) -> Array | None:
        if not (pairs := [pair for pair in self.errors if len(pair[0]) == 2]):
            return None
        correlations = np.eye(len(self.names))
        for series, parameter in pairs:
            one, other = map(self.names.index, series)
            correlations[one, other] = correlations[other, one] = parameter_value(solved, parameter)
        return correlations

    def problem(self, model: ExtendedSolution) -> Problem:
        solved, space = model.solved, compared_space(model, self)
        observations = Observations(
            self.values,
            np.array([model.row(name) for name in self.names]),
            self.names,
            means=lines_of(model, self, self.names).over(len(self.values)),
            error_variances=self.error_sizes(solved) ** 2 if self.errors else self.error_variances,
            error_correlations=self.error_correlations(solved),
            periods=self.periods,
            presample=self.options.presample,
            first_variance=VAGUE_VARIANCE if self.options.lik_init == 2 else None,
        )
        return lay_out(space, observations)


def prepare(
    system: System,
    data: Data | Sequence[Data],
    observables: Observables | None = None,
    start: SampleDate = None,
    end: SampleDate = None,
    *,
    observed: Sequence[str] = (),
    options: DataOptions = _PLAIN,
) -> Sample:
    """Without `observables`, columns match variables by name; `observed` narrows them down."""
    if observables is None:
        data, columns, values = _by_name(data, system, observed)
        observables = _narrowed(columns, observed)
        is_cut = (options.first_obs or 1) > 1 or options.nobs
        has_steps = options.prefilter or options.loglinear or is_cut
        if start is None and end is None and not has_steps:
            if observables != columns:
                values = data[observables].to_numpy()
            if np.isfinite(values).any(axis=0).all():
                errors = np.zeros(len(observables))
                sample = Sample(tuple(observables), values, data.index, errors, options=options)
                return _with_days_checked(sample)
        start = data.index[0] if start is None else start
        end = data.index[-1] if end is None else end
    if not isinstance(observables, Mapping):
        observables = as_they_are(observables)
    declared = {n: _with_steps(o, options) for n, o in declared_observables(observables).items()}
    return _with_days_checked(_declared_sample(system, data, declared, start, end, options))


def _with_steps(observable: Observable, options: DataOptions) -> Observable:
    """Those that the options ask for. A series with steps of its own is not logged again."""
    steps = list(observable.steps)
    if options.loglinear and observable.equals is not None:
        raise ModelError(
            f"`loglinear` cannot be applied to the series that equals `{observable.equals}`.",
            kind=Kind.INVALID_OBSERVABLE,
            hint="make that series a variable of the model.",
        )
    if options.loglinear and not options.logdata and not steps:
        steps.append("log")
    if options.prefilter and "demean" not in steps:
        steps.append("demean")
    return Observable(
        observable.column, *steps, **asdict(observable, filter=exclude("column", "steps"))
    )


def _with_days_checked(sample: Sample) -> Sample:
    """The reader fills in weekends and the days between weekly dates without a word."""
    is_daily = isinstance(getattr(sample.periods, "freq", None), pd.offsets.Day)
    if is_daily and (empty := int(np.isnan(sample.values).all(axis=1).sum())):
        warn(
            f"The data count as daily, so a period of the model is one calendar day, and {empty:,} "
            f"of {len(sample.periods):,} have no value. Declare the step `quarterly_mean`, or drop "
            "the dates to make each row a period."
        )
    return sample


def as_they_are(names: Iterable[str]) -> dict[str, str]:
    try:
        return {name: name for name in as_names(names, "observables")}
    except ModelError as error:
        error.hint = (
            "list columns as ['y', 'c'], or map variables: {'y': Observable('gdp', 'log')}."
        )
        raise


def sample_loglik(solved: Solved, sample: Sample) -> float:
    """The exact Gaussian log-likelihood, by the fast filter."""
    solved.require_fixed_coefficients("filtering data")
    return log_likelihood(sample.problem(extend(solved, sample.definitions)))


def _with_quarters_read(data: Any) -> Any:
    """A short cut for labels from 1990Q1 on without a gap, as `pandas.read_csv` leaves them."""
    if not isinstance(data, pd.DataFrame) or isinstance(data.index, pd.PeriodIndex) or data.empty:
        return data
    in_column = data.index.name is None and data.columns[0] in ("date", "period", "quarter")
    in_column = in_column and isinstance(data.index, pd.RangeIndex)
    labels = (data.iloc[:, 0] if in_column else data.index[: MOST_PERIODS + 1]).tolist()
    if not (first := re.fullmatch(r"([12][0-9]{3})Q([1-4])", str(labels[0]))):
        return data
    quarters = range(start := 4 * int(first[1]) + int(first[2]) - 1, start + len(data))
    if labels != [f"{quarter // 4}Q{quarter % 4 + 1}" for quarter in quarters]:
        return data
    periods = pd.period_range(labels[0], periods=len(data), freq="Q", name="period")
    return (data.iloc[:, 1:] if in_column else data).set_axis(periods)


def _by_name(
    data: Any, system: System, observed: Sequence[str]
) -> tuple[pd.DataFrame, list[str], Array]:
    """A clean frame is not read again, as that takes longer than filtering it."""
    frame = _with_quarters_read(data)
    if isinstance(frame, pd.DataFrame) and _is_regular(frame.index):
        columns, values = frame.columns.tolist(), frame.to_numpy(copy=True)
        named = 0 < len(columns) == len(system.public.keys() & columns)
        if named and values.dtype == np.float64 and not np.isinf(values).any():
            return frame, columns, values
    frame = _read_by_name(data, system, observed)
    return frame, frame.columns.tolist(), frame.to_numpy()


def _is_regular(index: pd.Index) -> bool:
    if not 0 < len(index) < MOST_PERIODS:
        return False
    if isinstance(index, pd.PeriodIndex):
        ordinals = index.asi8
        steps = ordinals[1:] - ordinals[:-1]
        return index.freq.n == 1 and not index.hasnans and bool((steps == 1).all())
    return isinstance(index, pd.RangeIndex) and index.step == 1 and counts_rows(index)


def _read_by_name(data: Any, system: System, observed: Sequence[str]) -> pd.DataFrame:
    def strangers(columns: Sequence[str]) -> list[ModelError]:
        names = [name for name in columns if name not in system.public]
        if not names or (observed and set(observed) <= set(columns)):
            return []
        return [_unknown_columns(names, columns, system)]

    if isinstance(data, list | tuple):
        raise ModelError(
            "several data sets need `observables`.", hint="say which column each variable is."
        )
    return checked_data(data, check_names=strangers)


def _unknown_columns(strangers: list[str], columns: Sequence[str], system: System) -> ModelError:
    absent = [name for name in system.public if name not in columns]
    near = {name: found[0] for name in strangers[:20] if (found := near_matches(name, absent))}
    guesses = ", ".join(f"`{variable}` for `{column}`" for column, variable in near.items())
    missing = f" The data have no column {listing(near.values())}." if near else ""
    return ModelError(
        f"no variable of the model matches {listing(strangers)} in the data.{missing}",
        kind=Kind.UNKNOWN_COLUMN,
        hint=(f"did you mean {guesses}? Otherwise, " if near else "")
        + "drop what the model does not explain, or declare the observables.",
        variables=[*strangers, *near.values()],
        values={"near": list(near.values())},
    )


def _narrowed(columns: list[str], observed: Sequence[str]) -> list[str]:
    kept = [name for name in columns if name in observed] or columns
    remarks = []
    if left_out := [name for name in columns if name not in kept]:
        remarks.append(f"so these columns were left out: {listing(left_out)}")
    if absent := [name for name in observed if name not in columns]:
        remarks.append(f"but the data lack {listing(absent)}")
    if remarks:
        warn(
            f"The model observes {listing(observed)}, {', '.join(remarks)}. Declare the "
            "observables to choose the series."
        )
    return kept


def _declared_sample(
    system: System,
    data: Any,
    observables: Mapping[str, Observable],
    start: SampleDate,
    end: SampleDate,
    options: DataOptions,
) -> Sample:
    problems, definitions = [], []
    for name, observable in observables.items():
        try:
            if observable.equals is not None:
                definitions.append(define(name, observable.equals, system))
            elif name not in system.public:
                raise unknown("variable", name, system.public)
        except ModelError as error:
            problems.append(error)
    raise_all(problems)
    transformed = observe(
        data, observables, start=start, end=end, first_obs=options.first_obs, nobs=options.nobs
    )
    return Sample(
        names=tuple(observables),
        values=transformed.data.to_numpy(),
        periods=transformed.data.index,
        error_variances=transformed.errors.to_numpy() ** 2,
        centred=frozenset(name for name, each in observables.items() if is_centred(each)),
        definitions=tuple(definitions),
        transformed=transformed,
        options=options,
    )


def warn_of_far_means(problem: Problem) -> None:
    """A series far from the model's mean is usually in other units, or was not demeaned."""
    observations = problem.observations
    assert observations.means is not None
    rows, gaps = observations.variables, (observations.values - observations.means).T.copy()
    present = gaps == gaps
    means = np.atleast_2d(observations.means).mean(axis=0)
    gaps[~present] = 0.0
    counts = np.maximum(present.sum(axis=1), 1)
    mean_gaps = gaps.sum(axis=1) / counts
    in_data = (gaps * gaps).sum(axis=1) / counts - mean_gaps**2
    in_model = problem.start.covariance.diagonal()[rows] + problem.error_variances
    suspects = (mean_gaps**2 > np.maximum(in_data, in_model)) & ~problem.start.nonstationary[rows]
    for series in suspects.nonzero()[0]:
        gap, mean = mean_gaps[series], means[series]
        noise = _variance_of_mean(problem, rows[series], present[series])
        noise += problem.error_variances[series] / counts[series]
        if gap**2 > FAR**2 * noise:
            warn(
                f"`{observations.names[series]}` has a mean of {mean + gap:.4g} in the data, but "
                f"of {mean + 0.0:.4g} in the model. Check its unit, or declare the step `demean`."
            )


def _variance_of_mean(problem: Problem, row: int, present: np.ndarray) -> float:
    """The model's variance of a variable's mean over the periods in which it is `present`."""
    system, periods = problem.start.stationary, len(present)
    lagged = system.transition.take(system.states, 1)
    own = problem.start.covariance[row]
    # Row j is the covariance of the states with the variable j periods before them.
    covariances, power = own.take(system.states)[None], lagged.take(system.states, 0).T
    while len(covariances) < periods - 1:
        covariances = np.concatenate([covariances, covariances.dot(power)])
        power = power.dot(power)
    # How many pairs of present periods lie 0, 1, 2, ... periods apart.
    pairs = np.fft.irfft(np.abs(np.fft.rfft(present, 2 * periods)) ** 2)[:periods].round()
    total = pairs[0] * own[row] + 2 * pairs[1:].dot(covariances[: periods - 1].dot(lagged[row]))
    return float(max(total, 0.0) / pairs[0] ** 2)
