"""A solution in the terms of a Dynare command: its variables, its units and its shocks."""

from functools import cached_property

import numpy as np
import pandas as pd

from ..expressions.tree import Name
from ..support import Array, Kind, ModelError, listing
from .tasks import Task, numbers


class Measures:
    """With `loglinear`, a deviation is that of the log."""

    def __init__(self, task: Task) -> None:
        self._task, self.solved = task, task.solved
        self.in_logs = task.lasting.is_on("loglinear")
        self._levels = dict(zip(self.solved.variables, self.solved.steady_state, strict=True))
        self._drift = dict(zip(self.solved.variables, self.solved.drift, strict=True))
        unfit = [name for name in task.file.names("variable") if self._levels[name] <= 0]
        if self.in_logs and unfit:
            raise ModelError(
                f"`loglinear` needs positive steady states, which {listing(unfit)} lack.",
                kind=Kind.LOG_OF_A_NON_POSITIVE_LEVEL,
                hint="leave the option out, and add variables for the logs that you need.",
                variables=unfit,
            )
        self.rows = [self.solved.row(name) for name in task.variables]
        self.units = np.array([self.unit(name) for name in task.variables])
        self.columns = [self.solved.column(name) for name in task.file.random_shocks]
        levels = np.array([self._levels[name] for name in task.variables])
        self.means = np.log(levels) if self.in_logs else levels

    def unit(self, name: str) -> float:
        """The deviation of a level that is shown as 1."""
        return self._levels.get(name, 1.0) if self.in_logs else 1.0

    def of(self, states: Array) -> Array:
        """The command's variables, along the last axis."""
        return states[..., self.rows] / self.units

    def levels(self, states: Array) -> pd.DataFrame:
        """Of all variables in a path from period 1 on, along any drift."""
        periods, columns = pd.RangeIndex(1, len(states) + 1, name="period"), {}
        for name in self._task.file.names("variable"):
            moves = states[:, self.solved.row(name)] + self._drift[name] * periods.to_numpy()
            rest = self._levels[name]
            columns[name] = moves / rest + np.log(rest) if self.in_logs else moves + rest
        return pd.DataFrame(columns, periods)

    @cached_property
    def shock_covariance(self) -> Array:
        return self.solved.covariance[np.ix_(self.columns, self.columns)]

    @cached_property
    def cholesky(self) -> Array:
        """Lower triangular in the order of declaration. A shock with nothing left has zeros."""
        rest, factor = self.shock_covariance.copy(), np.zeros(self.shock_covariance.shape)
        for n, variance in enumerate(self.shock_covariance.diagonal()):
            if rest[n, n] > 1e-12 * variance:
                factor[n:, n] = rest[n:, n] / np.sqrt(rest[n, n])
                rest -= np.outer(factor[:, n], factor[:, n])
        if np.tril(factor, -1).any():
            self._task.notes.append(
                "The shocks are correlated. As in Dynare, responses and shares of variance use "
                "their Cholesky factor, in the order of `varexo`."
            )
        return factor

    @cached_property
    def impulses(self) -> Array:
        """`cholesky`, with a row for each innovation of the solution."""
        impulses = np.zeros((len(self.solved.shocks), len(self.columns)))
        impulses[self.columns] = self.cholesky
        return impulses

    def start(self) -> Array:
        """The state before the first period: that of `histval`, or else the steady state."""
        task, holds = self._task, self.solved.layout.holds
        if task.memory.lost_history:
            raise ModelError(
                f"the start is set by {task.memory.lost_history}, which was skipped.",
                kind=Kind.UNSUPPORTED,
                hint="give the start in a `histval` block.",
            )
        start, unset = np.zeros(len(self.solved.transition)), []
        for column in self.solved.states if task.memory.history is not None else ():
            held: Name = holds[column]
            given = (task.memory.history or {}).get((held.name, held.shift))
            if held.name not in task.file.kinds:
                continue
            if given is None and held.name in self._levels:
                unset.append(f"{held.name}({held.shift})")
            rest = self._levels.get(held.name, task.file.value(held.name) or 0.0)
            level, rest = numbers(held.name, [given or 0.0, rest])
            rest += self._drift.get(held.name, 0.0) * held.shift
            if self.in_logs and held.name in self._levels and level <= 0:
                raise ModelError(
                    f"`loglinear` needs a positive `{held.name}({held.shift})` in `histval`.",
                    kind=Kind.LOG_OF_A_NON_POSITIVE_LEVEL,
                    hint="give it one.",
                )
            is_logged = self.in_logs and held.name in self._levels
            start[column] = rest * np.log(level / rest) if is_logged else level - rest
        if unset:
            task.notes.append(f"`histval` leaves out {listing(unset)}, so as in Dynare it is 0.")
        return start
