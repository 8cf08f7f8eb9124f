"""`History` and `Forecast`: thin fronts over what a solved model says about data.

Their tables show an observed series in the data's units, with demeaning and arithmetic undone.
Any other variable is a level, or a log deviation if it is in logs. What the data leave
undetermined, as they may under a unit root, is NaN.
"""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import pandas as pd
from attrs import frozen

from ..analyse.events import Event
from ..data.reading import Data
from ..data.sample_dates import SampleDate
from ..declare.priors import Prior
from ..estimate import counterfactual
from ..estimate.evaluation import Evaluation, evaluate
from ..estimate.forecast import Projection, look_ahead
from ..estimate.history import FilteredSample, Grouping, data_table, decomposition
from ..estimate.measurement import extend
from ..estimate.sample import Observables, Sample
from ..estimate.sample_options import sample_for
from ..present.captions import shown_series
from ..present.text.forecast import forecast_text
from ..support import FilePath, ModelError, ModelWarning, as_path, counted, listing
from .model import Model, calibrated_of
from .solution import Solution

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@frozen(eq=False, slots=False, repr=False)
class History:
    """What a model makes of data. `Solution.filter` makes one.

    Attributes
    ----------
    loglik
        The exact Gaussian log-likelihood of the transformed data, constant included.
    """

    solution: Solution
    loglik: float
    _past: FilteredSample

    @property
    def data(self) -> pd.DataFrame:
        """The observed series over the sample."""
        return data_table(self._past.sample)

    @property
    def units(self) -> pd.Series:
        """What each observed series stands for, in terms of its column."""
        return self._past.units

    @property
    def trends(self) -> pd.DataFrame:
        """What `hp_cycle` took out of each series that has this step."""
        sample = self._past.sample
        way = sample.transformed
        return way.trends.copy() if way else pd.DataFrame(index=sample.periods)

    @property
    def filtered(self) -> pd.DataFrame:
        """Each variable's expected value, given the data up to that period."""
        filtered = self._past.filtered
        return self._past.table(filtered.variables, filtered.undetermined)

    @property
    def smoothed(self) -> pd.DataFrame:
        """Each variable's expected value, given the whole sample."""
        return self._past.smoothed_table

    @property
    def shocks(self) -> pd.DataFrame:
        """The innovations given the whole sample, in their own units."""
        return self._past.shock_table(self._past.smoothed.shocks)

    @property
    def filtered_shocks(self) -> pd.DataFrame:
        """Each period's innovations, given the data up to that period."""
        return self._past.shock_table(self._past.filtered.shocks)

    def decomposition(self, variable: str, *, by: Grouping = "shock") -> pd.DataFrame:
        """What each innovation and the initial state contribute to `variable`.

        `by` is ``"shock"``, ``"block"``, or groups such as ``{"demand": ["eps_g", "eps_z"]}``.
        With the mean and measurement error, if there are any, the columns sum to the data.
        """
        return decomposition(self._past, variable, by)

    def plot_decomposition(
        self, *, variables: Iterable[str] | None = None, by: Grouping = "shock", title: str = ""
    ) -> Figure:
        """Stacked decompositions, by default of the observed series."""
        from ..present.plots.history import plot_decompositions

        return plot_decompositions(self._past, variables, by, title)

    def forecast(
        self, *events: Event, periods: int = 8, draws: int = 400, seed: int = 0
    ) -> Forecast:
        """The periods after the sample, of which the first is period 0 for the `events`.

        The values of a `Hold` and of a `LowerBound` are those that the forecast is to show.
        `draws` and `seed` matter only with a bound, whose bands are simulated.
        """
        projection = look_ahead(self._past, events, periods, draws, seed)
        projection.warn_of_crossings()
        return Forecast(self, events, projection)

    def counterfactual(self, model: Model) -> pd.DataFrame:
        """What `smoothed` would have been in `model`, with the same shocks and initial state."""
        return counterfactual.counterfactual(self._past, calibrated_of(model).solve())

    def evaluate(
        self,
        *,
        periods: int = 8,
        start: SampleDate = None,
        estimate_every: int | None = None,
        priors: Mapping[str, Prior] | Iterable[str] | None = None,
    ) -> Evaluation:
        """Forecast the periods from `start` on, by default the sample's second half.

        Each forecast uses only earlier data, transformed anew. The parameters stay as they are,
        unless `estimate_every` is given: then the mode is found at the first origin, and again
        after every so many periods. `priors` are as in `Model.estimate`.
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


@frozen(eq=False, repr=False)
class Forecast:
    """Tables of the periods after a sample, by variables. `History.forecast` makes one.

    The uncertainty is that of future innovations and of the final state. Parameters count as
    known, and measurement error is left out.
    """

    history: History
    events: tuple[Event, ...]
    _projection: Projection

    @property
    def path(self) -> pd.DataFrame:
        """What happens without further shocks. It is the `mean`, unless there is a bound."""
        return self._projection.central

    @property
    def mean(self) -> pd.DataFrame:
        return self._projection.mean

    @property
    def std(self) -> pd.DataFrame:
        return self._projection.table(self._projection.std(final_state=True))

    @property
    def std_shocks_only(self) -> pd.DataFrame:
        """The standard deviation if the final state were known."""
        return self._projection.table(self._projection.std(final_state=False))

    def quantile(self, probability: float) -> pd.DataFrame:
        """The value that each variable stays below with this probability."""
        return self._projection.quantile(probability)

    def band(self, probability: float = 0.9) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The lower and the upper edge of the central band that has this probability."""
        return self._projection.band(probability)

    @property
    def shocks(self) -> pd.DataFrame:
        """The innovations along `path`. A column named for an equation is what that gave way."""
        return self._projection.shocks

    def summary(self, *, variables: Iterable[str] | None = None) -> pd.DataFrame:
        """By variable and period: `path`, `mean`, `std`, and the 5%, 50% and 95% quantiles."""
        past = self._projection.past
        shown = shown_series(past, past.report.names if variables is None else variables)
        return self._projection.summary(variable.name for variable in shown)

    def to_text(
        self, *, variables: Iterable[str] | None = None, evaluation: Evaluation | None = None
    ) -> str:
        """The forecast as the command line prints it, by default of the observed series."""
        return forecast_text(self._projection, self._name, variables, _checked(evaluation))

    def plot(
        self,
        *,
        variables: Iterable[str] | None = None,
        bands: Iterable[float] = (0.3, 0.6, 0.9),
        past: int = 20,
        title: str = "",
    ) -> Figure:
        """Fan charts joined to the last `past` periods, by default of the observed series."""
        from ..present.plots.history import plot_fans

        return plot_fans(self._projection, variables, bands, past, title)

    def report(
        self,
        path: FilePath,
        *,
        variables: Iterable[str] | None = None,
        by: Grouping = "shock",
        evaluation: Evaluation | None = None,
    ) -> None:
        """Write one HTML page: data, decomposition, forecast, and any `evaluation`."""
        from ..present.reports.forecast import report_forecast

        file = as_path(path, "forecast.html")
        report_forecast(self._projection, self._name, file, variables, by, _checked(evaluation))

    def __repr__(self) -> str:
        periods = self._projection.periods
        return (
            f"<Forecast of {self.history.solution.model.name!r} from {periods[0]} to "
            f"{periods[-1]}, with {counted(len(self.events), 'event')}>"
        )

    @property
    def _name(self) -> str:
        return self.history.solution.model.name

    def __reduce__(self) -> tuple[Any, ...]:
        projection = self._projection
        periods, draws, seed = len(projection.path), projection.draws, projection.seed
        again = partial(History.forecast, periods=periods, draws=draws, seed=seed)
        return again, (self.history, *self.events)


def _checked(evaluation: Evaluation | None) -> Evaluation | None:
    if not isinstance(evaluation, Evaluation | None):
        hint = "give the result of `history.evaluate()`."
        raise ModelError("`evaluation` must be an `Evaluation`.", hint=hint)
    return evaluation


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
