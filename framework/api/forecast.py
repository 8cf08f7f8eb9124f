"""`Forecast`: a thin front over the periods after a sample."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import pandas as pd
from attrs import frozen

from ..analyse.events import Event
from ..estimate.evaluation import Evaluation
from ..estimate.explaining import Revision, forecast_decomposition
from ..estimate.forecast import Projection
from ..estimate.history import Grouping
from ..estimate.series import Published, checked_probability
from ..present.captions import shown_series
from ..present.text.forecast import forecast_text
from ..support import (
    FilePath,
    ModelError,
    as_mapping,
    as_path,
    counted,
    listing,
    warn,
    whole_number,
)
from .scenario import Scenario

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from .history import History


@frozen(eq=False, repr=False)
class Forecast:
    """A forecast for the periods after a sample, from `History.forecast`.

    Its tables have a row for each period and a column for each variable, in the units of a
    `History`. `series`, `nowcast`, `growth`, `annual` and `series_band` have the columns of the
    data instead, with the transformations undone.

    The uncertainty comes from future innovations and from the estimate of the final state.
    Parameters are treated as known, and measurement error is left out.

    Attributes
    ----------
    history
        The filtered sample from which the forecast starts.
    events
        The judgement and the scenarios that the forecast includes.
    """

    history: History
    events: tuple[Event | Scenario, ...]
    _projection: Projection

    @property
    def path(self) -> pd.DataFrame:
        """The forecast if no further shocks occur. It equals `mean`, unless there is a bound."""
        return self._projection.central

    @property
    def mean(self) -> pd.DataFrame:
        """The expected value of each variable."""
        return self._projection.mean

    @property
    def std(self) -> pd.DataFrame:
        """The standard deviation of the forecast error."""
        return self._projection.table(self._projection.std(final_state=True))

    @property
    def std_shocks_only(self) -> pd.DataFrame:
        """The standard deviation of the forecast error if the final state were known exactly."""
        return self._projection.table(self._projection.std(final_state=False))

    def quantile(self, probability: float) -> pd.DataFrame:
        """Return the value that each variable stays below with `probability`, between 0 and 1."""
        return self._projection.quantile(probability)

    def band(self, probability: float = 0.9) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Return the lower and the upper edge of the central band that has this `probability`."""
        return self._projection.band(probability)

    @property
    def shocks(self) -> pd.DataFrame:
        """The innovations along `path`, in their own units.

        A column that is named for a suspended equation holds the wedge in that equation, in the
        units of the variable that is held or bounded.
        """
        return self._projection.shocks

    # In the data file's own units

    @property
    def series(self) -> pd.DataFrame:
        """`path` in the columns and units of the data. Without a bound, these are the medians."""
        return self._published(lambda each: each.central)

    @property
    def nowcast(self) -> pd.DataFrame:
        """Like `series`, for the last periods of the sample, in which some series are missing."""
        ahead = self._projection
        table = self._published(lambda each: each.central, whole=True).iloc[: -ahead.length]
        return table.tail(ahead.past.ragged_edge)

    def growth(self, over: int | None = None) -> pd.DataFrame:
        """Return the growth of `series` in percent, year on year or `over` a number of periods.

        It has the columns that enter the model as logs or as growth rates.
        """
        over = None if over is None else whole_number(over, "over", most=len(self.history.data))
        return self._published(lambda each: each.central, growth=True, over=over)

    def annual(self, *, growth: bool = False) -> pd.DataFrame:
        """Return the annual averages of `series` or, with `growth`, their growth in percent.

        It has a row for each complete year that ends within the forecast.
        """
        return self._published(lambda each: each.central, growth=growth, annual=True)

    def series_band(
        self, probability: float = 0.9, *, growth: bool = False, annual: bool = False
    ) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Return the lower and the upper edge of the central band around `series`.

        Parameters
        ----------
        probability
            The probability of the band, between 0 and 1.
        growth
            If True, the band is for the year-on-year growth in percent.
        annual
            If True, the band is for the annual averages, or for their growth.
        """
        tail = (1 - checked_probability(probability)) / 2
        low, high = (
            self._published(
                partial(Published.quantile, probability=p), growth=growth, annual=annual
            )
            for p in (tail, 1 - tail)
        )
        return low, high

    # Explaining it

    def decomposition(self, variable: str, *, by: Grouping = "shock") -> pd.DataFrame:
        """Return the shock decomposition of the forecast of one variable.

        The arguments are those of `History.decomposition`. A further column, `judgement`, has the
        effect of the events, if there are any. The columns sum to `mean`.
        """
        return forecast_decomposition(self._projection, variable, by, self.mean)

    def revision(self, old: Forecast, variable: str) -> pd.DataFrame:
        """Explain why the forecast of one variable differs from an earlier forecast.

        The old judgement stays in force while first the data and then the model change.

        Parameters
        ----------
        old
            The earlier forecast.
        variable
            The name of the variable.

        Returns
        -------
        DataFrame
            A row for each period that both forecasts have. The columns `revised data`, `new data`,
            `judgement` and `model` sum to the new `mean` minus the old one.
        """
        earlier = _projection_of(old, "old")
        for each in (self._projection, earlier):
            each.past.report.position(variable)
        return Revision(self._projection, earlier).table(lambda each: each.mean[variable])

    # Showing it

    def summary(self, *, variables: Iterable[str] | None = None) -> pd.DataFrame:
        """Return `path`, `mean`, `std` and the 5%, 50% and 95% quantiles in one table.

        It has a row for each variable and period. By default, `variables` are all variables.
        """
        past = self._projection.past
        shown = shown_series(past, past.report.names if variables is None else variables)
        return self._projection.summary(variable.name for variable in shown)

    def to_text(
        self, *, variables: Iterable[str] | None = None, evaluation: Evaluation | None = None
    ) -> str:
        """Return the forecast as the command line prints it.

        It shows the `variables`, by default the observed series. If an `evaluation` from
        `History.evaluate` is given, the accuracy of past forecasts is added.
        """
        return forecast_text(self._projection, self._name, variables, _checked(evaluation))

    def plot(
        self,
        *,
        variables: Iterable[str] | None = None,
        bands: Iterable[float] = (0.3, 0.6, 0.9),
        past: int = 20,
        title: str = "",
        alternatives: Mapping[str, Forecast] | None = None,
    ) -> Figure:
        """Return a figure of fan charts, one for each variable.

        Parameters
        ----------
        variables
            The variables to show. By default they are the observed ones.
        bands
            The probabilities of the bands, each between 0 and 1.
        past
            The number of periods of the sample to show before the forecast.
        title
            The title of the figure.
        alternatives
            Other forecasts by name. Their paths are drawn over the fan.
        """
        from ..present.plots.fans import plot_fans

        return plot_fans(self._projection, variables, bands, past, title, _others(alternatives))

    def plot_series(
        self,
        *,
        bands: Iterable[float] = (0.3, 0.6, 0.9),
        past: int = 20,
        title: str = "",
        alternatives: Mapping[str, Forecast] | None = None,
    ) -> Figure:
        """Return a figure of fan charts for the columns of the data, as the report shows them.

        The arguments are those of `Forecast.plot`.
        """
        from ..present.plots.fans import plot_series

        self._warn_of_assumptions()
        return plot_series(self._projection, bands, past, title, _others(alternatives))

    def report(
        self,
        path: FilePath,
        *,
        variables: Iterable[str] | None = None,
        by: Grouping = "shock",
        evaluation: Evaluation | None = None,
        previous: Forecast | None = None,
        alternatives: Mapping[str, Forecast] | None = None,
    ) -> None:
        """Write a report as one HTML page: an annual table, fan charts, and what changed and why.

        Parameters
        ----------
        path
            The file to write.
        variables
            Variables of the model to show in a section of their own.
        by
            How to group the shocks, as in `History.decomposition`.
        evaluation
            The result of `History.evaluate`, to add the accuracy of past forecasts.
        previous
            The forecast to compare with. By default it is the one that the same data give without
            their last period.
        alternatives
            Other forecasts by name. Their paths are drawn over the fans.
        """
        from ..present.reports.forecast import Contents, report_forecast

        earlier = None if previous is None else _projection_of(previous, "previous")
        contents = Contents(variables, by, _checked(evaluation), earlier, _others(alternatives))
        report_forecast(self._projection, self._name, as_path(path, "forecast.html"), contents)

    def __repr__(self) -> str:
        periods = self._projection.periods
        return (
            f"<Forecast of {self.history.solution.model.name!r} from {periods[0]} to "
            f"{periods[-1]}, with {counted(len(self.events), 'event')}>"
        )

    @property
    def _name(self) -> str:
        return self.history.solution.model.name

    def _published(
        self,
        take: Callable[[Published], pd.Series],
        *,
        growth: bool = False,
        over: int | None = None,
        annual: bool = False,
        whole: bool = False,
    ) -> pd.DataFrame:
        ahead, measure = self._projection, "growth" if growth else "level"
        columns = [
            c for c, way in ahead.past.publications.items() if way.is_multiplicative or not growth
        ]
        if not columns:
            raise ModelError(
                "no column of the data "
                + ("has a growth rate." if growth else "can be recovered from the model."),
                hint="observe one with the step `log`, and with `quarterly_mean` before any other.",
            )
        self._warn_of_assumptions()
        table = pd.concat(
            [take(ahead.published(c, measure, over, annual)) for c in columns], axis=1
        )
        return (
            table if whole else table.loc[ahead.periods[0].year if annual else ahead.periods[0] :]
        )

    def _warn_of_assumptions(self) -> None:
        past = self._projection.past
        if trends := [
            f"`{c}` {p.assumption}" for c, p in past.publications.items() if p.assumption
        ]:
            warn(f"The model forecasts no HP trend. Here, that of {', and that of '.join(trends)}.")
        way = past.sample.transformed
        if lost := way and {o.column for o in way.observables.values()} - past.publications.keys():
            warn(
                f"{listing(sorted(lost))} is left out, because it is transformed before it is "
                "aggregated to quarters."
            )

    def __reduce__(self) -> tuple[Any, ...]:
        projection = self._projection
        periods, draws, seed = len(projection.path), projection.draws, projection.seed
        again = partial(type(self.history).forecast, periods=periods, draws=draws, seed=seed)
        return again, (self.history, *self.events)


def _checked(evaluation: Evaluation | None) -> Evaluation | None:
    if not isinstance(evaluation, Evaluation | None):
        hint = "give the result of `history.evaluate()`."
        raise ModelError("`evaluation` must be an `Evaluation`.", hint=hint)
    return evaluation


def _projection_of(forecast: object, name: str) -> Projection:
    if not isinstance(forecast, Forecast):
        hint = "give the result of `history.forecast()`."
        raise ModelError(f"`{name}` must be a `Forecast`.", hint=hint)
    return forecast._projection


def _others(alternatives: Mapping[str, Forecast] | None) -> dict[str, Projection]:
    given = as_mapping(alternatives, "alternatives")
    return {str(name): _projection_of(each, str(name)) for name, each in given.items()}
