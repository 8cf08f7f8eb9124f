"""`History`: a thin front over what a solved model says about data.

Its tables, and those of a forecast, show an observed series in the data's units, with demeaning
and arithmetic undone. Any other variable is a level, or a log deviation if it is in logs. What the
data leave undetermined, as they may under a unit root, is NaN.
"""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import pandas as pd
from attrs import frozen

from ..analyse.events import Event
from ..data.reading import Data
from ..data.sample_dates import SampleDate
from ..declare.priors import Prior
from ..estimate import counterfactual
from ..estimate.continuation import Continuation
from ..estimate.evaluation import Evaluation, evaluate
from ..estimate.forecast import look_ahead
from ..estimate.history import FilteredSample, Grouping, data_table, decomposition
from ..estimate.measurement import extend
from ..estimate.sample import Observables, Sample
from ..estimate.sample_options import sample_for
from ..estimate.scenarios import in_reported_units, warn_of_implausible_holds
from ..support import ModelWarning, listing
from .forecast import Forecast
from .model import Model, calibrated_of
from .scenario import Scenario
from .solution import Solution

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@frozen(eq=False, slots=False, repr=False)
class History:
    """The results of the Kalman filter and smoother on a sample, from `Solution.filter`.

    Its tables have a row for each period. An observed series is shown in the units of the data,
    with demeaning and arithmetic steps undone; steps such as ``log`` and ``diff`` are not undone.
    Any other variable is a level, or a log deviation if it is in logs. A value that the data do not
    determine, as can happen with a unit root, is NaN.

    Attributes
    ----------
    solution
        The solution that was used.
    loglik
        The exact Gaussian log-likelihood of the transformed data, including its constant.
    """

    solution: Solution
    loglik: float
    _past: FilteredSample

    @property
    def data(self) -> pd.DataFrame:
        """The observed series over the sample, each named for its variable."""
        return data_table(self._past.sample)

    @property
    def units(self) -> pd.Series:
        """A description of each observed series in terms of its column, such as ``"log gdp"``."""
        return self._past.units

    @property
    def trends(self) -> pd.DataFrame:
        """The Hodrick-Prescott trend of each series that has the step `hp_cycle`."""
        sample = self._past.sample
        way = sample.transformed
        return way.trends.copy() if way else pd.DataFrame(index=sample.periods)

    @property
    def filtered(self) -> pd.DataFrame:
        """The expected value of each variable, given the data up to and including that period."""
        filtered = self._past.filtered
        return self._past.table(filtered.variables, filtered.undetermined)

    @property
    def smoothed(self) -> pd.DataFrame:
        """The expected value of each variable, given the whole sample."""
        return self._past.smoothed_table

    @property
    def shocks(self) -> pd.DataFrame:
        """The smoothed innovations, given the whole sample, in their own units."""
        return self._past.shock_table(self._past.smoothed.shocks)

    @property
    def filtered_shocks(self) -> pd.DataFrame:
        """The expected innovations of each period, given the data up to and including it."""
        return self._past.shock_table(self._past.filtered.shocks)

    def decomposition(self, variable: str, *, by: Grouping = "shock") -> pd.DataFrame:
        """Compute the historical shock decomposition of one variable.

        Parameters
        ----------
        variable
            The name of the variable.
        by
            ``"shock"`` gives a column for each innovation, and ``"block"`` one for each block. A
            dict gives groups of your own, such as ``{"demand": ["eps_g", "eps_z"]}``.

        Returns
        -------
        DataFrame
            The contributions in each period. Further columns hold the initial state and, where they
            exist, the mean, the trend and measurement error. The columns sum to the data, or to the
            smoothed value where there are no data.
        """
        return decomposition(self._past, variable, by)

    def plot_decomposition(
        self, *, variables: Iterable[str] | None = None, by: Grouping = "shock", title: str = ""
    ) -> Figure:
        """Return a figure of historical shock decompositions, as stacked bars.

        Parameters
        ----------
        variables
            The variables to show. By default they are the observed ones.
        by
            How to group the shocks, as in `decomposition`.
        title
            The title of the figure.
        """
        from ..present.plots.history import plot_decompositions

        return plot_decompositions(self._past, variables, by, title)

    def forecast(
        self, *events: Event | Scenario, periods: int = 8, draws: int = 400, seed: int = 0
    ) -> Forecast:
        """Forecast the periods after the sample, with or without judgement.

        Parameters
        ----------
        *events
            Any number of `Shock`, `Hold`, `LowerBound` and `UpperBound` events and scenarios.
            Period 0 is the first period after the sample. The values of a hold or a bound are those
            that the forecast's tables are to show. In a `Scenario`, a hold is instead a deviation
            from the forecast with the other events; the scenario's swaps and parameters apply from
            period 0, after the same history.
        periods
            The number of periods to forecast.
        draws, seed
            The number and the seed of the random draws. They matter only with a bound, because the
            bands are then simulated.

        Returns
        -------
        Forecast
            The central path and its uncertainty.
        """
        past, model = self._past, self.solution.model
        plain = [event for event in events if not isinstance(event, Scenario)]
        scenarios, changed = [event for event in events if isinstance(event, Scenario)], model
        for scenario in scenarios:
            if scenario._swap or scenario._parameters:
                changed = scenario.applied_to(changed).frozen()
        other = None if changed is model else calibrated_of(changed).solve()
        ahead = Continuation.of(past, other)
        listed = plain + [in_reported_units(ahead, e, plain) for s in scenarios for e in s.events]
        projection = look_ahead(past, listed, periods, draws, seed, other=other)
        projection.warn_of_crossings()
        warn_of_implausible_holds(projection)
        return Forecast(self, events, projection)

    def counterfactual(self, model: Model) -> pd.DataFrame:
        """Return what `smoothed` would be in `model`, with the same shocks and initial state."""
        return counterfactual.counterfactual(self._past, calibrated_of(model).solve())

    def evaluate(
        self,
        *,
        periods: int = 8,
        start: SampleDate = None,
        estimate_every: int | None = None,
        priors: Mapping[str, Prior] | Iterable[str] | None = None,
    ) -> Evaluation:
        """Evaluate the model's forecasts out of sample, against simple benchmarks.

        Each forecast uses only earlier data, to which the transformations are applied again.

        Parameters
        ----------
        periods
            The longest forecast horizon.
        start
            The first period to forecast. By default it is the middle of the sample.
        estimate_every
            If given, the parameters are estimated at the first forecast origin, and again after
            this number of periods. By default they keep their values.
        priors
            The priors for `estimate_every`, as in `Model.estimate`.

        Returns
        -------
        Evaluation
            The forecasts, their errors and their scores.
        """
        model = calibrated_of(self.solution.model)
        return evaluate(self._past, periods, start, model, estimate_every, priors)

    def __repr__(self) -> str:
        sample = self._past.sample
        return (
            f"<History of {self.solution.model.name!r}: {listing(sample.names)} from "
            f"{sample.periods[0]} to {sample.periods[-1]}, log-likelihood {self.loglik:.5f}>"
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore_history, (self.solution, self._past.sample)


def _restore_history(solution: Solution, sample: Sample) -> History:
    past = FilteredSample(extend(solution._solved, sample.definitions), sample)
    with warnings.catch_warnings(action="ignore", category=ModelWarning):  # given the first time
        return History(solution, past.loglik, past)


def filter_data(
    solution: Solution,
    data: Data | Sequence[Data] | None,
    observables: Observables | None,
    start: SampleDate,
    end: SampleDate,
    options: Mapping[str, object],
) -> History:
    solved = solution._solved
    solved.require_fixed_coefficients("filtering data")
    sample = sample_for(calibrated_of(solution.model), data, observables, start, end, options)
    past = FilteredSample(extend(solved, sample.definitions), sample)
    history = History(solution, past.loglik, past)
    past.warn_of_crossings()
    return history
