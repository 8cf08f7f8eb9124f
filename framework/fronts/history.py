"""`History` and `Forecast`: thin fronts over what a solved model says about data.

Their tables show an observed series in the data's units, with demeaning and arithmetic undone.
Any other variable is a level, or a log deviation if it is in logs. What the data leave
undetermined, as they may under a unit root, is NaN.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from statistics import NormalDist
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from attrs import frozen

from ..analyse.events import Event, finite_number, whole_number
from ..analyse.plans import input_name
from ..arrays import Array
from ..declare.block import as_names
from ..declare.records import Variable
from ..errors import ModelError, counted, listing
from ..estimate import counterfactual
from ..estimate.bounds import Bound
from ..estimate.data import Data
from ..estimate.evaluation import Evaluation, evaluate
from ..estimate.forecast import Outlook, look_ahead
from ..estimate.history import (
    Grouping,
    Past,
    checked_loglik,
    contributions,
    data_table,
    decomposition,
)
from ..estimate.measurement import extend
from ..estimate.sample import Observables, Sample, prepare
from ..files import FilePath, as_path
from ..present.series import series_records
from ..present.units import chosen
from .model import Model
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
    _past: Past

    @property
    def data(self) -> pd.DataFrame:
        """The observed series over the sample."""
        return data_table(self._past.sample)

    @property
    def units(self) -> pd.Series:
        """What each observed series stands for, in terms of its column."""
        sample = self._past.sample
        way = sample.transformed
        return way.units.copy() if way else pd.Series(sample.names, list(sample.names))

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
        return self._past.table(self._past.smoothed.variables, self._past.hidden)

    @property
    def shocks(self) -> pd.DataFrame:
        """The innovations given the whole sample, in their own units."""
        past = self._past
        return pd.DataFrame(
            past.smoothed.shocks + 0.0, past.sample.periods, past.model.solved.shocks
        )

    @property
    def filtered_shocks(self) -> pd.DataFrame:
        """Each period's innovations, given the data up to that period."""
        past = self._past
        return pd.DataFrame(
            past.filtered.shocks + 0.0, past.sample.periods, past.model.solved.shocks
        )

    def decomposition(self, variable: str, *, by: Grouping = "shock") -> pd.DataFrame:
        """What each innovation and the initial state contribute to `variable`.

        `by` is ``"shock"``, ``"block"``, or groups such as ``{"demand": ["eps_g", "eps_z"]}``.
        With the mean and measurement error, if there are any, the columns sum to the data.
        """
        return decomposition(self._past, self._contributions, variable, by)

    def plot_decomposition(
        self, *, variables: Iterable[str] | None = None, by: Grouping = "shock", title: str = ""
    ) -> Figure:
        """Stacked decompositions, by default of the observed series."""
        from ..present.history_plots import plot_decompositions

        shown = self._shown(variables)
        parts = {each.name: self.decomposition(each.name, by=by) for each in shown}
        return plot_decompositions(parts, shown, title)

    def forecast(
        self, *events: Event, periods: int = 8, draws: int = 400, seed: int = 0
    ) -> Forecast:
        """The periods after the sample, of which the first is period 0 for the `events`.

        The values of a `Hold` and of a `LowerBound` are those that the forecast is to show.
        `draws` and `seed` matter only with a bound, whose bands are simulated.
        """
        return Forecast(self, events, look_ahead(self._past, events, periods, draws, seed))

    def counterfactual(self, model: Model) -> pd.DataFrame:
        """What `smoothed` would have been in `model`, with the same shocks and initial state."""
        if not isinstance(model, Model):
            raise ModelError(
                f"a counterfactual history needs a model, not {type(model).__name__}.",
                hint="give one such as `model.swap(name, block)`, before solving it.",
            )
        return counterfactual.counterfactual(self._past, model._solve())

    def evaluate(self, *, periods: int = 8, start: Bound = None) -> Evaluation:
        """Forecast the periods from `start` on, by default the sample's second half.

        Each forecast uses only earlier data, transformed anew. The parameters stay as they are.
        """
        return evaluate(self._past, periods, start)

    def __repr__(self) -> str:
        sample = self._past.sample
        return (
            f"<History of {self.solution.model.name!r}: {listing(sample.names)} from "
            f"{sample.periods[0]} to {sample.periods[-1]}, log-likelihood {self.loglik:.5f}>"
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore_history, (self.solution, self.loglik, self._past.sample)

    @cached_property
    def _contributions(self) -> Array:
        return contributions(self._past)

    @cached_property
    def _records(self) -> dict[str, Variable]:
        return series_records(self.solution.model._system.variables, self._past.sample)

    def _shown(self, variables: Iterable[str] | None) -> list[Variable]:
        names = self._past.sample.names if variables is None else as_names(variables, "variables")
        return chosen(names, self._past.report.names, self._records)


@frozen(eq=False, repr=False)
class Forecast:
    """Tables of the periods after a sample, by variables. `History.forecast` makes one.

    The uncertainty is that of future innovations and of the final state. Parameters count as
    known, and measurement error is left out.
    """

    history: History
    events: tuple[Event, ...]
    _outlook: Outlook

    @property
    def path(self) -> pd.DataFrame:
        """What happens without further shocks. It is the `mean`, unless there is a bound."""
        return self._table(self._outlook.path)

    @property
    def mean(self) -> pd.DataFrame:
        outlook = self._outlook
        if outlook.normal:
            return self.path
        return self._table(outlook.simulated(final_state=True).mean(axis=0))

    @property
    def std(self) -> pd.DataFrame:
        return self._outlook.table(self._outlook.std(final_state=True))

    @property
    def std_shocks_only(self) -> pd.DataFrame:
        """The standard deviation if the final state were known."""
        return self._outlook.table(self._outlook.std(final_state=False))

    def quantile(self, probability: float) -> pd.DataFrame:
        """The value that each variable stays below with this probability."""
        probability = _probability(probability)
        if self._outlook.normal:
            return self.path + NormalDist().inv_cdf(probability) * self.std
        return self._table(np.quantile(self._outlook.simulated(final_state=True), probability, 0))

    def band(self, probability: float = 0.9) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The lower and the upper edge of the central band that has this probability."""
        probability = _probability(probability)
        return self.quantile((1 - probability) / 2), self.quantile((1 + probability) / 2)

    @property
    def shocks(self) -> pd.DataFrame:
        """The innovations along `path`. A column named for an equation is what that gave way."""
        outlook, inputs = self._outlook, self._outlook.trajectory.inputs
        solved = outlook.past.model.solved
        names = [input_name(solved, outlook.plan, column) for column in range(inputs.shape[1])]
        return pd.DataFrame(inputs + 0.0, outlook.periods, names)

    def plot(
        self,
        *,
        variables: Iterable[str] | None = None,
        bands: Iterable[float] = (0.3, 0.6, 0.9),
        past: int = 20,
        title: str = "",
    ) -> Figure:
        """Fan charts joined to the last `past` periods, by default of the observed series."""
        from ..present.history_plots import plot_fans

        history, path = self.history, self.path
        shown = history._shown(variables)
        before = history.smoothed.tail(whole_number(past, "past"))
        edges = {p: self.band(p) for p in (bands if isinstance(bands, Iterable) else [bands])}
        free = history.forecast(periods=len(path)).path if self.events else None
        return plot_fans(before, path, edges, shown, title, free)

    def report(
        self,
        path: FilePath,
        *,
        variables: Iterable[str] | None = None,
        by: Grouping = "shock",
        evaluation: Evaluation | None = None,
    ) -> None:
        """Write one HTML page: data, decomposition, forecast, and any `evaluation`."""
        from .forecast_report import write_report

        path = as_path(path, "forecast.html")
        write_report(self, path, self.history._shown(variables), by, evaluation)

    def __repr__(self) -> str:
        periods = self._outlook.periods
        return (
            f"<Forecast of {self.history.solution.model.name!r} from {periods[0]} to "
            f"{periods[-1]}, with {counted(len(self.events), 'event')}>"
        )

    def __reduce__(self) -> tuple[Any, ...]:
        outlook = self._outlook
        settings = (len(outlook.path), outlook.draws, outlook.seed)
        return _restore_forecast, (self.history, self.events, *settings)

    def _table(self, deviations: Array) -> pd.DataFrame:
        return self._outlook.table(self._outlook.past.report.values(deviations))


def _restore_history(solution: Solution, loglik: float, sample: Sample) -> History:
    return History(solution, loglik, Past(extend(solution._solved, sample.definitions), sample))


def _restore_forecast(
    history: History, events: tuple[Event, ...], periods: int, draws: int, seed: int
) -> Forecast:
    return history.forecast(*events, periods=periods, draws=draws, seed=seed)


def _probability(value: float) -> float:
    probability = finite_number(value, "probability")
    if not 0 < probability < 1:
        raise ModelError(
            f"the probability is {probability:g}.", hint="give one between 0 and 1, such as 0.9."
        )
    return probability


def filter_data(
    solution: Solution,
    data: Data | Sequence[Data],
    observables: Observables | None,
    start: Bound,
    end: Bound,
) -> History:
    solved = solution._solved
    solved.require_fixed_coefficients("filtering data")
    observed = solution.model.observed if observables is None else ()
    sample = prepare(solved.system, data, observables, start, end, observed=observed)
    past = Past(extend(solved, sample.definitions), sample)
    return History(solution, checked_loglik(past), past)
