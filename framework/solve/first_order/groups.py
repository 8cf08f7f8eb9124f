"""The solution group by group, where no group feeds back into those before it.

Each group has a small pencil of its own. To it, the states of the earlier groups are exogenous
processes, whose law of motion is already known.
"""

from collections.abc import Callable, Sequence

import numpy as np

from ...assemble.partition import LAG, LEAD, NOW, Shape
from ...support import Array, Indices
from .doubling import Squares, discounted_sum
from .stability import NoSolution, solve_regular

Route = Callable[[Array, Shape, Array, float], Array]


def policy(parts: Array, shape: Shape, persistence: Array, alone: Route) -> Array | None:
    """`[P Q; R S]` without the zero columns of P and R, or None if some group has no solution.

    The whole may have one even so, if one group's unstable root pins another group down.
    """
    lagged, endogenous, plain = shape.lagged, shape.endogenous, shape.deterministic
    size = lagged + len(persistence)
    # Every variable, and next period's v, in terms of `v = (lagged x(-1), z)`.
    found, motion = np.eye(shape.size, size, lagged - endogenous), np.zeros((size, size))
    found[:endogenous], motion[lagged:, lagged:] = 0.0, persistence
    earlier = [(np.arange(lagged, size), Squares(persistence))]
    for rows, columns in shape.groups:
        block, states, ahead = parts[rows], columns[columns < lagged], rows >= plain
        own = block[..., columns]
        try:
            small = Shape(len(states), len(rows), len(rows), int((~ahead).sum()))
            on_own = alone(own, small, np.zeros((0, 0)), 0.0)
            today = own[:, NOW].copy()
            today[:, : len(states)] += own[:, LEAD].dot(on_own)
            read = np.flatnonzero(block[:, [LEAD, NOW]].any(axis=(0, 1)))
            forcing = block[:, NOW, read].dot(found[read])
            leads = block[:, LEAD, read] * np.isin(read, columns, invert=True)
            far = leads.any(axis=1)
            forcing[far] += leads[far].dot(found[read]).dot(motion)
            forcing[:, :lagged] += block[:, LAG, :lagged]
            forcing[:, states] = 0.0
            effects = -solve_regular(today, np.hstack([forcing, np.eye(len(rows))[:, ahead]]))
        except NoSolution:
            return None
        on_expected = own[ahead, LEAD].dot(effects)
        expected = _expected(on_expected[:, :size], on_expected[:, size:], motion, earlier)
        if expected is None:
            return None
        found[columns] = effects[:, :size] + effects[:, size:].dot(expected)
        found[np.ix_(columns, states)] = on_own
        motion[states] = found[states]
        earlier.append((states, Squares(on_own[: len(states)])))
    return found[:endogenous]


def _expected(
    direct: Array, feedback: Array, motion: Array, blocks: Sequence[tuple[Indices, Squares]]
) -> Array | None:
    """`Y @ motion` where `Y = direct + feedback @ Y @ motion`.

    `motion` is triangular in `blocks`, each of which comes with its own square on the diagonal.
    """
    expected, echoes = np.zeros(direct.shape), Squares(feedback)
    for block, own in reversed(blocks):
        if (known := direct[:, block] + feedback.dot(expected[:, block])).any():
            if (solved := discounted_sum(known, echoes, own)) is None:
                return None
            expected += solved.dot(motion[block])
    return expected
