"""False steady states, in which levels have shrunk to nothing.

Zero is an ordinary steady state for a deviation, so a level near it proves nothing. What gives a
false one away is a pole, such as that of `k^0.36` or `1/c`, or a factor that hides an equation.
"""

import numpy as np
from numpy.typing import NDArray

from ...support import Array, Indices
from .statics import StaticSystem

TINY = 1e-6
_SHARE_OF_TERMS = 1e-6  # a larger residual is small only because all the terms are
_GOLDEN = (5**0.5 - 1) / 2


def poles(
    statics: StaticSystem, values: Array, rows: Indices, searched: Indices
) -> NDArray[np.bool_]:
    """Which of `rows` have a pole at the zero to which some of the variables `searched` tend.

    A tiny level tends to zero if it stands in an equation that fails beside the size of its terms.
    The levels of an economy in small units do not.
    """
    values = values.copy()
    levels, found = values[statics.levels], np.zeros(len(statics.equations), dtype=bool)
    tiny = np.zeros(len(levels), dtype=bool)
    tiny[searched] = (np.abs(levels[searched]) < TINY) & (levels[searched] != 0)
    if not tiny.any():
        return found[rows]
    slopes = statics.slopes(values)
    steepest, vanished = statics.largest(slopes), np.zeros_like(tiny)
    while True:
        terms = statics.largest(slopes * levels[statics.columns])
        loose = np.zeros_like(found)
        loose[rows] = (np.abs(statics.residuals(values)) > _SHARE_OF_TERMS * terms)[rows]
        vanishing = statics.columns[loose[statics.rows] & tiny[statics.columns]]
        if not vanishing.size:
            # A CES keeps its slopes on the way to zero, but has none at zero. `x^0` stays flat.
            levels[vanished] = 0.0
            at_zero = np.where(slopes == 0, 0.0, statics.slopes(values))
            return (found | (np.isfinite(steepest) & ~np.isfinite(statics.largest(at_zero))))[rows]
        vanished[vanishing] = True
        # At unlike speeds, since `k^a*n^(1 - a)` keeps its slopes along a ray.
        levels[vanishing] *= 10.0 ** -(20 + 50 * (vanishing * _GOLDEN % 1))
        tiny[vanishing] = False
        slopes = statics.slopes(values)
        # An equation that was flat, such as `x*y = 0`, only gets flatter.
        found |= np.isfinite(steepest) & ~(statics.largest(slopes) <= 2 * steepest)


def hidden_equations(
    statics: StaticSystem, values: Array, rows: Indices, shrunk: Indices
) -> list[int]:
    """The dynamic equations that hold only as a multiple of one of the levels `shrunk` to zero.

    So `c = 0` solves `c(+1) = beta*c*r` for any r. It is a root, but rarely the one that is meant.
    """
    if not shrunk.size:
        return []
    slopes, levels = statics.slopes(values), values[statics.levels]
    of_shrunk = np.isin(statics.columns, shrunk)
    own = statics.largest(np.where(of_shrunk, slopes, 0.0))
    others = statics.largest(np.where(of_shrunk, 0.0, slopes))
    has_others = statics.largest(np.where(of_shrunk, 0.0, levels[statics.columns])) > TINY
    suspects = rows[(has_others & (others < TINY * own))[rows]].tolist()
    dated = {row: statics.columns[(statics.rows == row) & of_shrunk].tolist() for row in suspects}
    return [row for row, columns in dated.items() if len(set(columns)) < len(columns)]
