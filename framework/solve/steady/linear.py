"""Groups of the steady state that are linear in their own variables, and so need no search."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import lapack

from ...assemble.graph import Group
from ...support import Array, all_finite
from .newton import ROUNDING, step_sizes
from .statics import StaticSystem

_LEAST_CONDITION = 1e-9  # below it a level may be free, and the search decides which it takes
_NOISE = (1e-12, 1e-15, 0.0)  # what each round takes to be zero, if the equations then hold


class LinearGroups:
    """Several groups that are solved at once. Their root is unique, so any search would find it."""

    def __init__(self, statics: StaticSystem, groups: Sequence[Group]) -> None:
        self.groups, self._statics = groups, statics
        rows = tuple(row for group in groups for row in group.equations)
        self._part = statics.part(Group(rows, tuple(n for g in groups for n in g.variables)))
        self.rows = len(rows)
        self._last: tuple[bytes, Array] = b"", np.zeros(0)

    def solve(self, values: Array, in_logs: NDArray[np.bool_]) -> bool:
        """Whether it wrote a root into `values`. If not, they are as they were.

        The same numbers as last time, the start included, have the same root.
        """
        columns, levels = self._part.columns, values[self._statics.levels]
        key = values[self._part.residuals.inputs].tobytes() + levels[columns].tobytes()
        last_key, root = self._last
        if key == last_key:
            levels[columns] = root
        elif self._solve(values, in_logs):
            self._last = key, levels[columns]
        else:
            return False
        return True

    def _solve(self, values: Array, in_logs: NDArray[np.bool_]) -> bool:
        part, levels = self._part, values[self._statics.levels]
        before = levels[part.columns]
        local = part.at(values, step_sizes(levels, in_logs))
        if np.abs(local.residuals / local.scale).max() < ROUNDING:
            return all_finite(local.slopes)
        steps = step_sizes(before, in_logs[part.columns])
        factors, pivots, failed = lapack.dgetrf(local.jacobian * steps / local.scale[:, None])
        if failed or not lapack.dgecon(factors, 1.0)[0] > _LEAST_CONDITION:
            return False
        point, residuals = before, local.residuals
        for noise in _NOISE:  # the later rounds only remove rounding error
            point = point - steps * lapack.dgetrs(factors, pivots, residuals / local.scale)[0]
            point[np.abs(point) < noise * np.minimum(steps, 1.0)] = 0.0
            levels[part.columns] = point
            residuals = part.residuals(values)
            scale = part.scale(local.slopes, step_sizes(levels, in_logs))
            if (
                np.abs(residuals / scale).max() < ROUNDING
                and (point[in_logs[part.columns]] > 0).all()
            ):
                return True
        levels[part.columns] = before
        return False


def in_batches(statics: StaticSystem) -> list[LinearGroups | Group]:
    """The groups in an order that solves them, with as many linear ones together as can be."""
    reads = {group: set(statics.part(group).reads) & {*statics.unknown} for group in statics.groups}
    bends = {group: statics.bent_by(group) for group in statics.groups}
    waiting, known = list(statics.groups), set[int]()
    batches: list[LinearGroups | Group] = []
    while waiting:
        together, own = [], set[int]()
        for group in waiting * 2:  # one that reads a later group, as in `y - y(-1)`, joins after it
            if group.variables[0] in own:
                continue
            joined = own | {*group.variables}
            is_square = len(group.equations) == len(group.variables)
            is_linear = not any(v in joined and w in joined for v, w in bends[group])
            if is_square and is_linear and reads[group] <= known | joined:
                together.append(group)
                own = joined
        batches.append(LinearGroups(statics, together) if together else waiting[0])
        done = set(together or waiting[:1])
        known |= {number for group in done for number in group.variables}
        waiting = [group for group in waiting if group not in done]
    return batches
