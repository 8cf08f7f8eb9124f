"""A thin front over a solution of second or third order."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any, NoReturn

import pandas as pd
from attrs import frozen

from ..analyse.events import Event
from ..analyse.pruned import tables
from ..analyse.pruned.moments import Ergodic
from ..analyse.pruned.variances import standard_deviations
from ..analyse.responses import Outcome, random_shocks
from ..present.text.tables import frame_text
from ..solve.higher_order.expansion import Expansion, expand
from ..support import Kind, ModelError, listing
from .moments import Moments
from .solution import Solution

if TYPE_CHECKING:
    from .model import Model


@frozen(eq=False, slots=False, repr=False)
class PrunedSolution:
    """A pruned solution of second or third order, from ``Model.solve(order=2)`` or ``order=3``.

    Paths are deviations from the deterministic steady state, in the same units as those of a
    `Solution`. They start there, and move even without shocks, because agents allow for risk.

    Attributes
    ----------
    model
        The model that was solved.
    """

    model: Model
    _expansion: Expansion

    @property
    def order(self) -> int:
        """The order of the approximation: 2 or 3."""
        return self._expansion.order

    def run(self, *events: Event, periods: int = 20) -> Outcome:
        """Simulate unanticipated shocks, with all other innovations at zero.

        The arguments are those of `Solution.run`, but each event must be a `Shock` that is not
        announced. The result is an `Outcome`.
        """
        return tables.outcome(self._expansion, events, periods)

    def baseline(self, periods: int = 20) -> pd.DataFrame:
        """Return `periods` periods without shocks, from the deterministic steady state."""
        return self.run(periods=periods).path

    def irf(self, shock: str, size: float | None = None, periods: int = 20) -> pd.DataFrame:
        """Compute the generalised impulse response: what an innovation adds to the expected path.

        The expectation is exact. It is taken over the unconditional distribution of the state and
        over all other innovations. The arguments are those of `Solution.irf`, and so are the units,
        but `shock` cannot be a state.
        """
        return tables.response_table(self._ergodic, shock, size, periods)

    def simulate(self, periods: int = 200, *, seed: int = 0, burn_in: int = 0) -> pd.DataFrame:
        """Return a path with normally distributed innovations, in deviations from the steady state.

        The arguments are those of `Solution.simulate`. A seed gives the same innovations at every
        order.
        """
        shocks = random_shocks(self._expansion.solved, periods, seed, burn_in)
        path = tables.path_table(self._expansion, shocks).tail(periods)
        return path.reset_index(drop=True).rename_axis("period")

    def moments(self, **first_order_options: Any) -> PrunedMoments:
        """Return the exact unconditional means and standard deviations.

        The `first_order_options` of `Solution.moments` are not available: giving one raises a
        `ModelError`.
        """
        for name, value in first_order_options.items():
            if value is not None:
                _refuse(f"moments({name}=...)", self.order)
        return PrunedMoments(self)

    @cached_property
    def _ergodic(self) -> Ergodic:
        return Ergodic(self._expansion)

    def __getattr__(self, name: str) -> NoReturn:
        if name.startswith("_") or not hasattr(Solution, name):
            raise AttributeError(f"a solution has no `{name}`")
        _refuse(name, self.order)

    def __repr__(self) -> str:
        return f"<Pruned solution of {self.model.name!r}, of order {self.order}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return pruned_solution, (self.model, self.order)


@frozen(eq=False, repr=False)
class PrunedMoments:
    """The unconditional moments of a pruned solution, from `PrunedSolution.moments`.

    They are the moments of the log deviation for a variable in logs, and of the level for any
    other. A variable with a unit root has NaN.
    """

    _solution: PrunedSolution

    @property
    def mean(self) -> pd.Series:
        """The unconditional mean of each variable, which includes the effect of risk."""
        solved = self._solution._expansion.solved
        return pd.Series(solved.means + self._solution._ergodic.mean, solved.variables, name="mean")

    @property
    def std(self) -> pd.Series:
        """The unconditional standard deviation of each variable."""
        stds = standard_deviations(self._solution._ergodic)
        return pd.Series(stds, self._solution.model.variables, name="std")

    def summary(self) -> pd.DataFrame:
        """Return each variable's deterministic `steady_state`, its `mean` and its `std`."""
        rest = pd.Series(
            self._solution._expansion.solved.means, self.mean.index, name="steady_state"
        )
        return pd.concat([rest, self.mean, self.std], axis=1)

    def __getattr__(self, name: str) -> NoReturn:
        if name.startswith("_") or not hasattr(Moments, name):
            raise AttributeError(f"moments have no `{name}`")
        _refuse(name, self._solution.order)

    def __repr__(self) -> str:
        solution, table = self._solution, self.summary()
        lost = list(table.index[table["mean"].isna()])
        parts = [
            f"{solution.model.name}: moments at order {solution.order}",
            frame_text(table, "{:.6g}".format),
            f"A unit root leaves {listing(lost, 40)} without moments." if lost else "",
        ]
        return "\n\n".join(filter(None, parts))


def pruned_solution(model: Model, order: int) -> PrunedSolution:
    expansion = expand(model._calibrated, order)
    tables.warn_of_what_is_left_out(expansion)
    return PrunedSolution(model, expansion)


def _refuse(name: str, order: int) -> NoReturn:
    raise ModelError(
        f"`{name}` works only at first order, and this solution is of order {order}.",
        kind=Kind.FIRST_ORDER_ONLY,
        hint="use `model.solve()`.",
    )
