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
    """`x = P x(-1) + Q z` and `y = R x(-1) + S z`. `Model.solve` makes one.

    Paths are tables of periods by variables, in deviations from the steady state: log deviations
    for variables in logs. If coefficients depend on the state, paths are solved anew each period,
    and P, Q, R and S are those of the steady state.
    """

    model: Model
    _solved: Solved
    _asked: matrices.Partition | None = None

    # Uhlig's matrices

    @cached_property
    def partition(self) -> matrices.Partition:
        """The labels of P, Q, R and S."""
        return self._asked or matrices.partition(self._solved.layout, self._solved.rule.matrix)

    @property
    def P(self) -> pd.DataFrame:
        return self._matrix("P")

    @property
    def Q(self) -> pd.DataFrame:
        return self._matrix("Q")

    @property
    def R(self) -> pd.DataFrame:
        return self._matrix("R")

    @property
    def S(self) -> pd.DataFrame:
        return self._matrix("S")

    @property
    def roots(self) -> pd.Series:
        """The moduli of the 2m roots of Uhlig's pencil, in rising order. The first m are stable.

        Rounding can leave repeated zero roots merely small, and infinite ones merely large.
        """
        return pd.Series(matrices.root_moduli(self._solved.rule, self.partition), name="modulus")

    # Paths

    def irf(self, shock: str, size: float | None = None, periods: int = 20) -> pd.DataFrame:
        """The response to one innovation in period 0, by default of one standard deviation.

        `shock` may be a quantity, such as ``"monetary_shock"``, and `size` is then a fraction for
        one period. It may also name a state, to displace it by `size`, by default 0.01: an
        exogenous process in period 0, or an endogenous state in the period before.
        """
        return responses.response_table(self._solved, shock, size, periods)

    def baseline(self, periods: int = 20) -> pd.DataFrame:
        """The path without shocks, from the start that the blocks declare."""
        periods = responses.checked_periods(self._solved, periods)
        return self._table(responses.baseline(self._solved, periods))

    def transition(self, start: Mapping[str, float], periods: int = 20) -> pd.DataFrame:
        """The path without shocks, from states that stood at the deviations `start` until now.

        A key with a date, such as ``"y(-1)"``, sets the state in that one period before period 0.
        """
        return self._table(responses.transition(self._solved, as_mapping(start, "start"), periods))

    def simulate(self, periods: int = 200, *, seed: int = 0, burn_in: int = 0) -> pd.DataFrame:
        """A path with random innovations, after `burn_in` periods that are left out."""
        return self._table(responses.random_path(self._solved, periods, seed, burn_in))

    def run(self, *events: Event, periods: int = 20) -> responses.Outcome:
        """Play out any number of `Shock`, `Hold`, `LowerBound` and `UpperBound` events together.

        The `occbin_constraints` of a Dynare file apply too, unless an event steers their equation.
        """
        return responses.outcome(self._solved, events, periods)

    # Moments

    def moments(
        self, *, smoothing: float | None = None, shocks: Iterable[str] | None = None
    ) -> Moments:
        """Exact population moments, with only `shocks` at work if they are given.

        With `smoothing`, 1600 for quarters, they are those of the Hodrick-Prescott cycle.
        """
        from .moments import moments_of

        return moments_of(self, smoothing, shocks)

    def variance_decomposition(self, horizon: int | None = None) -> pd.DataFrame:
        """The share of each innovation in the variance of each variable. Rows sum to 1.

        With `horizon` it is the variance of the forecast error; 1 is the impact period alone.
        Correlated innovations are split by the symmetric root of their correlation matrix.
        """
        from ..analyse.variance import variance_shares

        return variance_shares(self._solved, horizon)

    def plot_variance_decomposition(
        self, horizon: int | None = None, *, variables: Iterable[str] | None = None
    ) -> Figure:
        """One bar for each variable, split among the innovations."""
        from ..present.plots.moments import plot_shares

        model, shares = self.model._calibrated, self.variance_decomposition(horizon)
        title = f"{model.name}: shares of variance" + (f" at horizon {horizon}" if horizon else "")
        return plot_shares(shares, model.system.variables, model.shown(variables), title)

    def state_space(self) -> StateSpaceForm:
        """The solution as ``s = transition @ s(-1) + impact @ eps``, with labels."""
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
        """Take the model to `data`, a file or a DataFrame, from period `start` to `end`.

        `observables` maps variables to an `Observable` or a column's name, or lists the columns
        to use. Without it, each column must be named for a variable. A model from a Dynare
        file has that file's `datafile` and options as its defaults.

        Parameters
        ----------
        first_obs, nobs
            In place of `start` and `end`: the first row, counting from 1, and how many to use.
        presample
            How many periods at the start are filtered but left out of the likelihood.
        prefilter
            Take each series' mean out, and compare it with deviations from the steady state.
        lik_init, diffuse_filter
            With 1, 3 or `diffuse_filter`, the filter starts from the unconditional distribution,
            which is diffuse under unit roots. With 2, each variable starts with a variance of 10.
        loglinear, logdata
            Compare the logs of variables with those of the data, which `logdata` says are logs.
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
