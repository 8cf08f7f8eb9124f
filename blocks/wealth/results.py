"""What `model.details` shows of `HeterogeneousHouseholds`."""

from __future__ import annotations

from collections.abc import Callable
from itertools import pairwise
from numbers import Integral
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from attrs import frozen

from ...framework import Model, ModelError
from . import linear_form, news
from .reduction import Reduced
from .saving import Stationary

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Path = Callable[[pd.DataFrame], np.ndarray]
_MOST_GROUPS, _MOST_PERIODS = 20, 200


@frozen(eq=False, repr=False)
class WealthDistribution:
    """The households behind a `HeterogeneousHouseholds` block, at one model's calibration.

    The tables of the steady state have a row for each level of wealth at the start of the quarter,
    and a column for each level of productivity. Amounts are in the block's units of goods.
    """

    _model: Model
    _economy: Stationary
    _reduced: Reduced
    _attention: float
    _inputs: tuple[Path, ...]

    @property
    def distribution(self) -> pd.DataFrame:
        """The share of households at each point. The shares sum to 1."""
        return self._table(self._economy.mass)

    @property
    def consumption(self) -> pd.DataFrame:
        """The policy function for consumption."""
        return self._table(self._economy.policy.consumption)

    @property
    def saving(self) -> pd.DataFrame:
        """The policy function for wealth at the end of the quarter."""
        return self._table(self._economy.policy.saving)

    @property
    def mpc(self) -> pd.DataFrame:
        """The share of a small, unexpected transfer that is spent within the quarter."""
        return self._table(1 - self._economy.policy.slope)

    def by_wealth(self, groups: int = 5) -> pd.DataFrame:
        """The steady state of `groups` groups of equal size, from the poorest to the richest.

        The columns are the group's mean wealth, labour income, consumption and marginal propensity
        to consume, and the share of it that is at the borrowing limit.
        """
        economy, problem = self._economy, self._economy.problem
        columns = {
            "wealth": problem.grid[:, None],
            "income": problem.inc * problem.productivity,
            "consumption": economy.policy.consumption,
            "mpc": 1 - economy.policy.slope,
            "at_limit": (problem.grid == problem.a_min)[:, None],
        }
        below = [np.zeros(1), *(economy.poorest(share)[0] for share in _shares(groups))]
        members = [groups * (upper - lower) for lower, upper in pairwise(below)]
        means = {name: [economy.mean(m * x) for m in members] for name, x in columns.items()}
        return pd.DataFrame(means, _labels(groups))

    def irf_by_wealth(
        self, shock: str, size: float | None = None, periods: int = 20, *, groups: int = 5
    ) -> pd.DataFrame:
        """The response of each group's consumption, as a fraction of its own steady state.

        `shock`, `size` and `periods` are those of `Solution.irf`. The `groups` are formed anew each
        quarter, by wealth at its start. They use the exact responses to the model's paths.
        """
        economy, shares = self._economy, _shares(groups)
        inputs, splurge = self._paths(shock, size, periods)
        outputs = [news.poor_consumption(economy, share) for share in shares]
        inputs[:, -1] -= splurge
        means = news.response(news.fake_news(economy, outputs, periods), inputs, self._attention)
        own = groups * np.diff(means.sum(axis=2) * shares, prepend=0.0) + splurge[:periods, None]
        table = pd.DataFrame(own, pd.RangeIndex(periods, name="period"), _labels(groups))
        return table / self.by_wealth(groups)["consumption"]

    def decomposition(
        self, shock: str, size: float | None = None, periods: int = 20
    ) -> pd.DataFrame:
        """The response of consumption by cause, as a fraction of its steady state.

        `shock`, `size` and `periods` are those of `Solution.irf`. The column ``rate`` is the direct
        effect of the real rate. ``income`` and ``transfers`` are the indirect effects, and
        ``consumption shock`` appears if that moves. The columns sum to the block's consumption.
        """
        economy = self._economy
        inputs, splurge = self._paths(shock, size, periods)
        wealth = self._reduced.of_outputs([0]).fake_news(periods + 1, news.HORIZON)[:periods]

        def spent(paths: np.ndarray) -> np.ndarray:
            saved = news.response(wealth, paths, self._attention)[:, 0]
            return linear_form.from_budget(economy, saved, paths[:periods])

        parts = dict(zip(("rate", "income", "transfers"), spent(inputs).T, strict=True))
        if splurge.any():
            parts["consumption shock"] = (
                splurge[:periods] - spent(np.outer(splurge, [0, 0, 1]))[:, 2]
            )
        table = pd.DataFrame(parts, pd.RangeIndex(periods, name="period"))
        return table / economy.mean(economy.policy.consumption) + 0.0

    def plot(self) -> Figure:
        """The distribution, the policy functions and the marginal propensities to consume."""
        from .plots import plot_steady_state

        return plot_steady_state(self.distribution, self.consumption, self.saving, self.mpc)

    def plot_irf(
        self, shock: str, size: float | None = None, periods: int = 20, *, groups: int = 5
    ) -> Figure:
        """A figure of `decomposition` beside `irf_by_wealth`.

        `shock`, `size`, `periods` and `groups` are as there.
        """
        from .plots import plot_response

        by_group = self.irf_by_wealth(shock, size, periods, groups=groups)
        return plot_response(self.decomposition(shock, size, periods), by_group)

    def __repr__(self) -> str:
        points, levels = self._economy.mass.shape
        return f"<WealthDistribution: {points} levels of wealth, {levels} of productivity>"

    def _table(self, values: np.ndarray) -> pd.DataFrame:
        problem = self._economy.problem
        rows = pd.Index(problem.grid, name="wealth", copy=True)
        columns = pd.Index(problem.productivity, name="productivity", copy=True)
        return pd.DataFrame(values, rows, columns, copy=True)

    def _paths(self, shock: str, size: float | None, periods: int) -> tuple[np.ndarray, np.ndarray]:
        """The three inputs, and the goods that a consumption shock buys."""
        length = _count(periods, "periods", _MOST_PERIODS) + news.HORIZON
        if self._model.state_dependent:
            raise ModelError(
                "households foresee the model's paths only if its coefficients are fixed.",
                kind="state-dependent model",
                hint="ask for the details of `model.frozen()`.",
            )
        if shock in self._model.variables:
            raise ModelError(
                f"`{shock}` is a variable, and households' responses start from the steady state.",
                hint="give an innovation.",
            )
        responses = self._model.solve().irf(shock, size, length)
        *inputs, splurge = (path(responses) for path in self._inputs)
        return np.transpose(inputs), splurge * self._economy.mean(self._economy.policy.consumption)


def wealth_distribution(
    model: Model, r: Path, inc: Path, tr: Path, u_c: Path, attention: float, *settings: float
) -> WealthDistribution:
    economy, reduced = linear_form.stationary(*settings[3:]), linear_form.reduced(*settings)
    return WealthDistribution(model, economy, reduced, attention, (r, inc, tr, u_c))


def _count(value: object, name: str, most: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not 1 <= int(value) <= most:
        raise ModelError(f"`{name}` is {value!r}.", hint=f"give a whole number from 1 to {most}.")
    return int(value)


def _shares(groups: int) -> np.ndarray:
    return np.arange(1, _count(groups, "groups", _MOST_GROUPS) + 1) / groups


def _labels(groups: int) -> pd.Index:
    edges = [f"{100 * number / groups:.3g}" for number in range(groups + 1)]
    return pd.Index([f"{low}-{high}%" for low, high in pairwise(edges)], name="wealth group")
