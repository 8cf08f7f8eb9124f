"""Solving again when only a few rows have changed, from the solution at the steady state.

Let `v = (lagged x(-1), z)`, and let `d` be how far the expected terms `F x + J y` depart from the
old rule. The changed rows act on the old solution as wedges, and leave a small system

    v(+1) = A v + B d(+1),    d = C v + D d(+1)

whose stable solution `d = X v` comes from doubling the period. The result must pass the same
checks as one by QZ: its residual, and that the roots lie where they should. If it does not, the
caller solves in full.
"""

from __future__ import annotations

import numpy as np
from attrs import evolve
from scipy.linalg import lapack

from ..arrays import Array, Indices
from ..assemble.partition import LAG, LEAD, NOW
from .schur import STABLE
from .uhlig import Rule, dated_parts, satisfies

_MOST_DOUBLINGS = 26  # enough to tell a unit root from `STABLE`
_CONVERGED = 1e-9  # the next doubling would add about the square of this


class Updater:
    """For changes to endogenous `rows` that leave their leads alone. It works in scaled units."""

    def __init__(self, base: Rule, rows: Indices) -> None:
        lagged, endogenous, plain = (
            base.shape.lagged,
            base.shape.endogenous,
            base.shape.deterministic,
        )
        row_scales, columns = base.scales
        self._base, self._rows = base, rows
        self._row_scales = row_scales[rows, None, None] * columns
        self._parts = (dated_parts(base.matrix) / (row_scales[:, None, None] * columns))[
            :endogenous
        ]
        self._v_scales = np.concatenate([columns[:lagged], columns[endogenous:]])
        self._units = self._v_scales / columns[:endogenous, None]
        self._persistence = base.persistence * (columns[endogenous:, None] / columns[endogenous:])

        wedges = base.wedge_impact[:endogenous, :endogenous]
        wedges = wedges * (columns[:endogenous, None] * row_scales[:endogenous])
        policy = np.hstack([base.on_states, base.on_processes]) / self._units
        # The effects on (x, y), and then on (v(+1), d): of (v, d(+1)), and of the wedges.
        self._on_variables = np.hstack([policy, wedges[:, plain:]]), wedges[:, rows]
        self._on_system = tuple(self._to_system(effects) for effects in self._on_variables)
        size = len(self._v_scales)
        self._on_system[0][lagged:size, lagged:size] = self._persistence
        self._on_system[0][size:, :size] = 0

    def _to_system(self, effects: Array) -> Array:
        shape = self._base.shape
        processes = np.zeros((shape.size - shape.endogenous, effects.shape[1]))
        lead = self._parts[shape.deterministic :, LEAD, : shape.endogenous]
        return np.vstack([effects[: shape.lagged], processes, lead @ effects])

    def rule(self, matrix: Array) -> Rule | None:
        """The rule for `matrix`, or None if this way does not prove it unique and stable."""
        shape, size = self._base.shape, len(self._v_scales)
        lagged, endogenous = shape.lagged, shape.endogenous
        parts = self._parts.copy()
        parts[self._rows] = dated_parts(matrix)[self._rows] / self._row_scales
        change = parts[self._rows] - self._parts[self._rows]

        direct = change[:, NOW, :endogenous] @ self._on_variables[0]
        direct[:, :lagged] += change[:, LAG, :lagged]
        direct[:, lagged:size] += change[:, NOW, endogenous:]
        with np.errstate(all="ignore"):
            wedges = _fed_back(change[:, NOW, :endogenous] @ self._on_variables[1], direct)
            system = self._on_system[0] + self._on_system[1] @ wedges
            departure = _doubled(system, size)
            ahead = departure @ system[:size]
            ahead = _fed_back(ahead[:, size:], np.hstack([ahead[:, :size], system[size:, size:]]))
            effects = self._on_variables[0] + self._on_variables[1] @ wedges
            policy = effects[:, :size] + effects[:, size:] @ ahead[:, :size]
            is_sound = (
                satisfies(parts, shape, policy, self._persistence)
                and _dies_out(policy[:lagged, :lagged] / STABLE)
                and _dies_out(ahead[:, size:] * STABLE)
            )
        if not is_sound:
            return None
        policy *= self._units
        return evolve(
            self._base,
            matrix=matrix,
            on_states=policy[:, :lagged],
            on_processes=policy[:, lagged:],
            moduli=np.zeros(0),
        )


def _fed_back(loop: Array, direct: Array) -> Array:
    """Y in `Y = direct + loop @ Y`, or NaN."""
    if not direct.size:
        return direct
    opened = -loop
    opened.flat[:: len(loop) + 1] += 1
    _, _, solved, info = lapack.dgesv(opened, direct)
    return solved * np.nan if info else solved


def _doubled(system: Array, size: int) -> Array:
    """X, from `[A B; C D]`. Each pass eliminates the middle one of three dates."""
    top, bottom = system[:size], system[size:]
    for count in range(_MOST_DOUBLINGS if bottom.size else 0):
        middle = bottom[:, :size] @ top
        loop = middle[:, size:].copy()
        middle[:, size:] = bottom[:, size:]
        middle = _fed_back(loop, middle)

        forward = top[:, size:] @ middle
        forward[:, :size] += top[:, :size]
        new_top, new_bottom = top[:, :size] @ forward, bottom[:, size:] @ middle
        settled = count > 3 and not np.abs(new_bottom[:, :size]).max(initial=0.0) > _CONVERGED
        new_top[:, size:] += top[:, size:]
        new_bottom[:, :size] += bottom[:, :size]
        top, bottom = new_top, new_bottom
        if settled:
            break
    return bottom[:, :size]


def _dies_out(matrix: Array) -> bool:
    """Whether some power has a norm below 1, which puts all roots inside the unit circle."""
    for count in range(_MOST_DOUBLINGS):
        matrix = matrix @ matrix
        if count % 3 == 1 and np.vdot(matrix, matrix) < 1:
            return True
    return False
