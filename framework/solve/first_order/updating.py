"""Solving again when only a few rows have changed, from the solution at the steady state.

Let `v = (lagged x(-1), z)`, and let `d` be how far the expected terms `F x + J y` depart from the
old rule. The changed rows act on the old solution as wedges, and leave a small system

    lagged x = A v + B d(+1),    d = C v + D d(+1)

whose stable solution `d = X v` comes from doubling the period. The result must pass the same
checks as a full one: its residual, and that the roots lie where they should. If it does not, the
caller solves in full.
"""

from itertools import islice

import numpy as np

from ...assemble.partition import LAG, LEAD, NOW
from ...support import Array, Indices
from .doubling import MOST_DOUBLINGS, Squares, doubled, multiplier_of
from .uhlig import Rule, dated_parts, satisfies

_NEARLY_SINGULAR = 1e6  # a scaled coefficient this large leaves too few digits


class Updater:
    """For changes to endogenous `rows` that leave their leads alone. It works in scaled units."""

    def __init__(self, base: Rule, rows: Indices) -> None:
        shape = self._shape = base.shape
        lagged, endogenous = shape.lagged, shape.endogenous
        row_scales, columns = base.scales
        self._base, self._rows = base, rows
        self._row_scales = row_scales[rows, None, None] * columns
        self._parts = base.scaled_parts
        self._size = lagged + shape.size - endogenous  # of v
        self._units = np.concatenate([columns[:lagged], columns[endogenous:]])
        self._units = self._units / columns[:endogenous, None]
        processes = columns[endogenous:]
        squares = Squares(base.persistence * (processes[:, None] / processes))
        self._persistences = [*islice(squares, MOST_DOUBLINGS + 1)]

        # The effects of (v, d(+1)), and of the wedges: first on (x, y), then on (lagged x, d).
        wedges = base.wedge_impact[:endogenous, :endogenous]
        wedges = wedges * (columns[:endogenous, None] * row_scales[:endogenous])
        policy = np.hstack([base.on_states, base.on_processes]) / self._units
        self._on_variables = np.hstack([policy, wedges[:, shape.deterministic :]]), wedges[:, rows]
        lead = self._parts[shape.deterministic :, LEAD, :endogenous]
        self._on_system = [np.vstack([on[:lagged], lead @ on]) for on in self._on_variables]
        self._on_system[0][lagged:, : self._size] = 0

    def rule(self, matrix: Array) -> Rule | None:
        """The rule for `matrix`, or None if this way does not prove it unique and stable."""
        lagged, endogenous, size = self._shape.lagged, self._shape.endogenous, self._size
        parts = self._parts.copy()
        parts[self._rows] = changed = dated_parts(matrix)[self._rows] / self._row_scales
        change = changed - self._parts[self._rows]
        direct, loop = (change[:, NOW, :endogenous].dot(on) for on in self._on_variables)
        direct[:, :lagged] += change[:, LAG, :lagged]
        direct[:, lagged:size] += change[:, NOW, endogenous:]

        with np.errstate(all="ignore"):
            wedges = multiplier_of(loop).dot(direct)
            system = self._on_system[0] + self._on_system[1].dot(wedges)
            ahead, is_saddle = doubled(system, lagged, self._persistences)
            effects = self._on_variables[0] + self._on_variables[1].dot(wedges)
            policy = effects[:, :size] + effects[:, size:].dot(ahead)
            is_sound = (
                is_saddle
                and np.vdot(policy, policy) < _NEARLY_SINGULAR**2
                and satisfies(parts, self._shape, policy, self._persistences[0])
            )
        if not is_sound:
            return None
        policy *= self._units
        base = self._base
        on_states, on_processes = policy[:, :lagged], policy[:, lagged:]
        return Rule(
            matrix,
            base.shape,
            base.scales,
            on_states,
            on_processes,
            base.persistence,
            base.loadings,
        )
