"""`Solution`: a thin front over the steps that use a solved model."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd
from attrs import frozen

from ..analyse import responses
from ..analyse.events import Event
from ..analyse.forms import StateSpaceForm, state_space_form
from ..solve.first_order import matrices
from ..solve.solved import Solved
from ..support import as_mapping, counted

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..data.reading import Data
    from ..data.sample_dates import SampleDate
    from ..estimate.sample import Observables
    from .history import History
    from .model import Model
    from .moments import Moments


@frozen(eq=False, slots=False, repr=False)
class Solution:
    """The first-order solution ``x = P x(-1) + Q z`` and ``y = R x(-1) + S z``, from `Model.solve`.

    Here x are the endogenous states, y the other endogenous variables, and z the exogenous
    processes. If coefficients depend on the state, the model is solved again in each period of a
    path, and P, Q, R and S are those of the steady state.

    A path is a DataFrame with a row for each period, from 0, and a column for each variable. It
    holds deviations from the steady state in the model's own units, and log deviations for
    variables in logs. In library blocks, 0.01 is 1% or one percentage point, unless the variable's
    unit says otherwise.

    Attributes
    ----------
    model
        The model that was solved.
    """

    model: Model
    _solved: Solved
    _asked: matrices.Partition | None = None

    # Uhlig's matrices

    @cached_property
    def partition(self) -> matrices.Partition:
        """The variables in x, y and z, which label the rows and columns of P, Q, R and S."""
        return self._asked or matrices.partition(self._solved.layout, self._solved.rule.matrix)

    @property
    def P(self) -> pd.DataFrame:
        """The effect of last period's states x(-1), in columns, on the states x, in rows."""
        return self._matrix("P")

    @property
    def Q(self) -> pd.DataFrame:
        """The effect of the exogenous processes z, in columns, on the states x, in rows."""
        return self._matrix("Q")

    @property
    def R(self) -> pd.DataFrame:
        """The effect of last period's states x(-1), in columns, on the variables y, in rows."""
        return self._matrix("R")

    @property
    def S(self) -> pd.DataFrame:
        """The effect of the exogenous processes z, in columns, on the variables y, in rows."""
        return self._matrix("S")

    @property
    def roots(self) -> pd.Series:
        """The moduli of the generalised eigenvalues, in rising order.

        With m endogenous states there are 2m of them, and the first m are stable. Because of
        rounding, a repeated zero root may appear as a small number, and an infinite root as a large
        one.
        """
        return pd.Series(matrices.root_moduli(self._solved.rule, self.partition), name="modulus")

    # Paths

    def irf(self, shock: str, size: float | None = None, periods: int = 20) -> pd.DataFrame:
        """Compute the impulse response to one shock in period 0.

        Parameters
        ----------
        shock
            The name of an innovation, or of a quantity such as ``"monetary_shock"``. It may also
            name a state to displace: an exogenous process is displaced in period 0, and an
            endogenous state in the period before.
        size
            The size in the shock's own units, not in standard deviations. For a quantity it is a
            fraction per period. The default is one standard deviation, or 0.01 for a state.
        periods
            The length of the response.

        Returns
        -------
        DataFrame
            The path with the shock minus the path without it, with a row for each period and a
            column for each variable. Variables in logs have log deviations.
        """
        return responses.response_table(self._solved, shock, size, periods)

    def baseline(self, periods: int = 20) -> pd.DataFrame:
        """Return `periods` periods without shocks, in deviations from the steady state.

        It is zero, unless a block declares that a variable starts away from its steady state.
        """
        periods = responses.checked_periods(self._solved, periods)
        return self._table(responses.baseline(self._solved, periods))

    def transition(self, start: Mapping[str, float], periods: int = 20) -> pd.DataFrame:
        """Compute the path without shocks from a given initial state.

        Parameters
        ----------
        start
            For each state, its deviation from the steady state in all periods before period 0. A
            key with a lag, such as ``"y(-1)"``, sets only that period.
        periods
            The length of the path.

        Returns
        -------
        DataFrame
            Deviations from the steady state, by period and variable.
        """
        return self._table(responses.transition(self._solved, as_mapping(start, "start"), periods))

    def simulate(self, periods: int = 200, *, seed: int = 0, burn_in: int = 0) -> pd.DataFrame:
        """Simulate the model with normally distributed innovations.

        Parameters
        ----------
        periods
            The number of periods to return.
        seed
            The seed of the random draws. The same seed gives the same path.
        burn_in
            The number of earlier periods that are simulated and discarded.

        Returns
        -------
        DataFrame
            Deviations from the steady state, by period and variable.
        """
        return self._table(responses.random_path(self._solved, periods, seed, burn_in))

    def run(self, *events: Event, periods: int = 20) -> responses.Outcome:
        """Simulate a scenario: shocks, variables held on a path, and occasionally binding bounds.

        The `occbin_constraints` of a Dynare file apply too, unless a hold or a bound replaces them.

        Parameters
        ----------
        *events
            Any number of `Shock`, `Hold`, `LowerBound` and `UpperBound` events.
        periods
            The length of the paths.

        Returns
        -------
        Outcome
            The response, the path, the innovations, and the periods in which each bound binds.
        """
        return responses.outcome(self._solved, events, periods)

    # Moments

    def moments(
        self, *, smoothing: float | None = None, shocks: Iterable[str] | None = None
    ) -> Moments:
        """Compute the exact theoretical moments, without simulation.

        Parameters
        ----------
        smoothing
            If given, the moments are those of the Hodrick-Prescott cycle with this smoothing
            parameter. 1600 is usual for quarterly data.
        shocks
            If given, only these innovations are active.

        Returns
        -------
        Moments
            Means, standard deviations and correlations, in the units of the paths.
        """
        from .moments import moments_of

        return moments_of(self, smoothing, shocks)

    def variance_decomposition(self, horizon: int | None = None) -> pd.DataFrame:
        """Compute the share of each innovation in the variance of each variable.

        Correlated innovations are separated by the symmetric square root of their correlation
        matrix, so their order does not matter.

        Parameters
        ----------
        horizon
            If given, decompose the variance of the forecast error at this horizon, where 1 is the
            impact period. By default the unconditional variance is decomposed.

        Returns
        -------
        DataFrame
            A row for each variable and a column for each innovation. Each row sums to 1, or is NaN
            if the variance is zero or does not exist.
        """
        from ..analyse.variance import variance_shares

        return variance_shares(self._solved, horizon)

    def plot_variance_decomposition(
        self, horizon: int | None = None, *, variables: Iterable[str] | None = None
    ) -> Figure:
        """Return a figure of the `variance_decomposition` at `horizon`.

        It has one bar for each of the `variables`, which are the headline ones by default.
        """
        from ..present.plots.moments import plot_shares

        model, shares = self.model._calibrated, self.variance_decomposition(horizon)
        title = f"{model.name}: shares of variance" + (f" at horizon {horizon}" if horizon else "")
        return plot_shares(shares, model.system.variables, model.shown(variables), title)

    def state_space(self) -> StateSpaceForm:
        """Return the solution as labelled matrices: ``s = transition @ s(-1) + impact @ eps``."""
        return state_space_form(self._solved)

    # Data

    def filter(
        self,
        data: Data | Sequence[Data] | None = None,
        *,
        observables: Observables | None = None,
        start: SampleDate = None,
        end: SampleDate = None,
        first_obs: int | None = None,
        nobs: int | None = None,
        presample: int | None = None,
        prefilter: bool | None = None,
        lik_init: int | None = None,
        diffuse_filter: bool | None = None,
        loglinear: bool | None = None,
        logdata: bool | None = None,
    ) -> History:
        """Run the Kalman filter and smoother on data.

        For a model from a Dynare file, the defaults are that file's `datafile` and options.

        Parameters
        ----------
        data
            A DataFrame, the path of a file that `read_data` reads, or a list of these.
        observables
            For each observed variable, an `Observable` or the name of a column. It may also be a
            list of the columns to use. By default, columns are matched to variables by name.
        start, end
            The first and the last period of the sample, such as ``"2002Q1"``.
        first_obs, nobs
            Instead of `start` and `end`: the first row, counted from 1, and the number of rows.
        presample
            The number of initial periods that are filtered but left out of the likelihood.
        prefilter
            Whether to demean each series, and match it to deviations from the steady state.
        lik_init, diffuse_filter
            With `lik_init` 1 or 3, or with `diffuse_filter`, the filter starts from the
            unconditional distribution, which is diffuse if there are unit roots. With `lik_init` 2,
            each variable starts with a variance of 10.
        loglinear
            Whether to match the logs of the variables to the logs of the data.
        logdata
            With `loglinear`, whether the data are already in logs.

        Returns
        -------
        History
            The log-likelihood, the smoothed variables and shocks, and the start for a forecast.
        """
        from .history import filter_data

        options = {"first_obs": first_obs, "nobs": nobs, "presample": presample}
        options |= {"prefilter": prefilter, "lik_init": lik_init, "diffuse_filter": diffuse_filter}
        options |= {"loglinear": loglinear, "logdata": logdata}
        return filter_data(self, data, observables, start, end, options)

    def __repr__(self) -> str:
        split = self.partition
        return (
            f"<Solution of {self.model.name!r}: {counted(len(split.x), 'state')}, "
            f"{counted(len(split.y), 'other endogenous variable')}, "
            f"{len(split.z)} exogenous process{'' if len(split.z) == 1 else 'es'}>"
        )

    def _repr_html_(self) -> str:
        from ..present.html.notebook import solution_html

        solved = self._solved
        rule = matrices.solution_matrices(solved.layout, solved.rule, self.partition)
        note = "The coefficients depend on the state. These are those of the steady state."
        return solution_html(repr(self)[1:-1], rule, note if solved.state_dependent else "")

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (self.model, self._asked)

    def _matrix(self, letter: str) -> pd.DataFrame:
        solved = self._solved
        return matrices.solution_matrices(solved.layout, solved.rule, self.partition)[letter]

    def _table(self, states: Any) -> pd.DataFrame:
        return responses.labelled(self._solved, states)


def _restore(model: Model, partition: matrices.Partition | None) -> Solution:
    return Solution(model, model._calibrated.solve(), partition)
