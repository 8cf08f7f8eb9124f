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
    """A solution of second or third order. ``Model.solve(order=2)`` makes one.

    Paths are deviations from the deterministic steady state, as those of a `Solution` are. They
    start there, and so move even without shocks, as agents allow for risk.
    """

    model: Model
    _expansion: Expansion

    @property
    def order(self) -> int:
        return self._expansion.order

    def run(self, *events: Event, periods: int = 20) -> Outcome:
        """Play out unforeseen shocks, after which no innovation comes."""
        return tables.outcome(self._expansion, events, periods)

    def baseline(self, periods: int = 20) -> pd.DataFrame:
        """The path without shocks."""
        return self.run(periods=periods).path

    def irf(self, shock: str, size: float | None = None, periods: int = 20) -> pd.DataFrame:
        """The generalised response: what the innovation adds to the expected path.

        The expectation is exact, and is over the unconditional state and all other innovations.
        """
        return tables.response_table(self._ergodic, shock, size, periods)

    def simulate(self, periods: int = 200, *, seed: int = 0, burn_in: int = 0) -> pd.DataFrame:
        """A path with random innovations. A seed gives the same ones at each order."""
        shocks = random_shocks(self._expansion.solved, periods, seed, burn_in)
        path = tables.path_table(self._expansion, shocks).tail(periods)
        return path.reset_index(drop=True).rename_axis("period")

    def moments(self, **first_order_options: Any) -> PrunedMoments:
        """Exact unconditional means and standard deviations."""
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
    """They are those of the log deviation for a variable in logs, and otherwise of the level.

    A variable that a unit root reaches has NaN.
    """

    _solution: PrunedSolution

    @property
    def mean(self) -> pd.Series:
        solved = self._solution._expansion.solved
        return pd.Series(solved.means + self._solution._ergodic.mean, solved.variables, name="mean")

    @property
    def std(self) -> pd.Series:
        stds = standard_deviations(self._solution._ergodic)
        return pd.Series(stds, self._solution.model.variables, name="std")

    def summary(self) -> pd.DataFrame:
        """The value at rest without risk, the mean, and the standard deviation."""
        rest = pd.Series(self._solution._expansion.solved.means, self.mean.index, name="rest")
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
