"""Exact standard deviations of the pruned system.

At third order, the odd parts are split into what is linear in past innovations and a cubic rest,
which is uncorrelated with it. A product of x with the second-order part has some of each.
"""

import numpy as np

from ...solve.higher_order.tensors import along, by_rows, in_three_ways, inner, summed
from ...support import Array, past_limit
from .moments import Ergodic

MOST_STATES = 40  # the work grows with their sixth power


def standard_deviations(ergodic: Ergodic) -> Array:
    if ergodic.g.order == 2:
        odd = ergodic.first_variances
    else:
        if (count := len(ergodic.h)) > MOST_STATES:
            what = f"third-order standard deviations are requested for {count} states"
            raise past_limit(what, MOST_STATES, "use `order=2`, or a long `simulate`.")
        linear, of_products = _linear_part(ergodic)
        odd = linear + _cubic_part(ergodic, of_products)
    return ergodic.known(np.sqrt(np.maximum(odd + ergodic.second_variances, 0.0)))


def _linear_part(ergodic: Ergodic) -> tuple[Array, Array]:
    """Its variances, and the covariances of the linear parts of x times the second-order part.

    The states of its law of motion are x, those products, and the third-order part of x.
    """
    g, h, h_z, count = ergodic.g, ergodic.h, ergodic.h_z, len(ergodic.h)
    assert g.zss is not None
    pairs, width, x = count**2, h_z.shape[1], slice(count)
    slopes, on_products = (
        g.zss / 2 + ergodic.slopes_from_risk,
        g.zz[:, x, x].reshape(len(g.z), pairs),
    )
    moved = np.einsum("aj,bjz->abz", h_z @ ergodic.covariance, ergodic.of_states(g.zz))
    on_z = np.vstack([h_z, moved.reshape(pairs, width), ergodic.of_states(slopes)])
    products, third = slice(count, count + pairs), slice(count + pairs, None)
    transition, impact = np.zeros((len(on_z), len(on_z))), on_z[:, count:]
    transition[:, x], transition[products, products] = on_z[:, x], np.kron(h, h)
    transition[third, products], transition[third, third] = ergodic.of_states(on_products), h
    shocks = g.solved.covariance
    covariance = summed(transition, transition.T, impact @ shocks @ impact.T)
    both = g.z + slopes
    weights, direct = np.hstack([both[:, x], on_products, g.x]), both[:, count:]
    variances = (weights @ covariance * weights).sum(axis=1) + (direct @ shocks * direct).sum(
        axis=1
    )
    return variances, covariance[products, products].reshape((count,) * 4)


def _cubic_part(ergodic: Ergodic, of_products: Array) -> Array:
    """It is driven by `mixed` on z times the second-order part, and by `cubic` on z three times."""
    g, h, h_z, covariance = ergodic.g, ergodic.h, ergodic.h_z, ergodic.covariance
    assert g.zzz is not None
    x, own = slice(len(h)), ergodic.of_states
    mixed, cubic = g.zz[:, :, x], g.zzz / 6
    crossed = np.zeros((len(h), *covariance.shape))
    crossed[:, x, x] = ergodic.crossed

    # The covariances of that push with its two kinds of product
    spread = np.einsum("iab,aj->ijb", mixed, covariance)
    with_cubes = in_three_ways(np.tensordot(spread, crossed, 1).transpose(0, 2, 3, 1))
    with_cubes += 6 * along(cubic, covariance, covariance, covariance)
    with_mixed = spread @ ergodic.second_covariance
    with_mixed += 3 * covariance @ np.tensordot(cubic, crossed, ((2, 3), (1, 2)))
    with_mixed[:, x] += np.tensordot(mixed[:, x], of_products, ((1, 2), (2, 1)))

    # Those of the states' cubic part with the same products of the states
    cubes = summed(h, h.T, along(own(with_cubes), h_z.T, h_z.T, h_z.T))
    carried = own(with_cubes)
    carried[:, x, x, x] += by_rows(h, cubes)
    formed = h_z @ np.tensordot(carried, own(g.zz / 2), ((2, 3), (1, 2)))
    mixes = summed(h, h.T, along(own(with_mixed), h_z.T, h.T) + formed)

    with_past = inner(mixes, mixed[:, x]) + inner(cubes, cubic[:, x, x, x])
    pushed = inner(with_mixed, mixed) + inner(with_cubes, cubic)
    both = h @ own(with_past.T).T
    states = summed(h, h.T, both + both.T + own(own(pushed).T))
    return ((g.x @ states + 2 * with_past.T) * g.x).sum(axis=1) + pushed.diagonal()
