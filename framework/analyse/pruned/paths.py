"""Pruned paths, in which each order is driven only by those below it, and responses."""

import numpy as np

from ...solve.higher_order.expansion import Expansion
from ...support import Array
from .moments import Ergodic

_MOST_CELLS = 2_000_000  # in the products of one batch of periods


def pruned_path(g: Expansion, shocks: Array) -> Array:
    """Deviations by period and variable, with all parts starting at zero."""
    with np.errstate(all="ignore"):
        y1, z1 = _first_part(g, shocks)
        y2 = _carried(g, (_form(g.zz, z1, z1) + g.ss) / 2)
        return y1 + y2 + _carried(g, _third_push(g, z1, y2))


def generalised_response(ergodic: Ergodic, shocks: Array) -> Array:
    """What `shocks` add to the expected path, when they come on top of random innovations.

    The state is drawn from the unconditional distribution. Up to second order, that plays no part.
    """
    g, count = ergodic.g, len(ergodic.h)
    y1, z1 = _first_part(g, shocks)
    y2 = _carried(g, _form(g.zz, z1, z1) / 2)
    if g.zzz is None:
        return (y1 + y2)[:, : g.levels.shown]
    covariance, h_zz = ergodic.covariance, ergodic.of_states(g.zz)
    pushes = _third_push(g, z1, y2) + z1 @ ergodic.slopes_from_risk.T
    # The shocks change how random innovations move the second-order part of the states.
    together = np.zeros((count, count))
    for push, z in zip(pushes, z1, strict=True):
        push += np.tensordot(g.zz[:, :count, :count], together)
        together = ergodic.h @ together @ ergodic.h.T + ergodic.h_z @ covariance @ (h_zz @ z).T
    return ergodic.known(y1 + y2 + _carried(g, pushes))


def _first_part(g: Expansion, shocks: Array) -> tuple[Array, Array]:
    y1 = _carried(g, shocks @ g.z[:, len(g.states) :].T)
    return y1, np.hstack([_lagged(g, y1), shocks])


def _third_push(g: Expansion, z1: Array, y2: Array) -> Array:
    if g.zzz is None or g.zss is None:
        return np.zeros(y2.shape)
    mixed = _form(g.zz[:, :, : len(g.states)], z1, _lagged(g, y2))
    return mixed + _form(g.zzz, z1, z1, z1) / 6 + z1 @ g.zss.T / 2


def _carried(g: Expansion, pushes: Array) -> Array:
    """``y = g_x x(-1) + push``."""
    states, h = pushes[:, g.states], g.x[g.states]
    for period in range(1, len(states)):
        states[period] += h @ states[period - 1]
    path = pushes.copy()
    path[1:] += states[:-1] @ g.x.T
    return path


def _lagged(g: Expansion, path: Array) -> Array:
    return np.vstack([np.zeros(len(g.states)), path[:-1, g.states]])


def _form(tensor: Array, *paths: Array) -> Array:
    """`tensor` on each period's values."""
    flat, parts = tensor.reshape(len(tensor), tensor[0].size).T, []
    for first in range(0, len(paths[0]), batch := 1 + _MOST_CELLS // max(1, len(flat))):
        products, *others = (path[first : first + batch] for path in paths)
        for other in others:
            products = (products[:, :, None] * other[:, None]).reshape(len(other), -1)
        parts.append(products @ flat)
    return np.vstack(parts)
