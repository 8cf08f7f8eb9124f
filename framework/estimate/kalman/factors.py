"""Square roots of covariance matrices that may be singular, and in any units."""

import functools

import numpy as np
from scipy.linalg import lapack

from ...support import Array


def square_root(covariance: Array, sizes: Array | None = None) -> Array:
    """A square S with ``S S' = covariance``.

    Entry (i, j) is trusted up to the rounding of ``sizes[i] * sizes[j]``; the sizes default to
    the standard deviations. Pivoting in those units keeps a variance that is mere rounding from
    spoiling the others.
    """
    variances = covariance.diagonal()
    if np.count_nonzero(covariance) == np.count_nonzero(variances):
        return np.sqrt(np.maximum(covariance, 0.0))
    if sizes is None:
        sizes = np.sqrt(np.abs(variances))
    divisor = np.where(sizes > 0, sizes, np.inf)
    factor, order, rank, _ = lapack.dpstrf(covariance / divisor / divisor[:, None], lower=1)
    factor[:, rank:] = 0.0
    root = np.empty(factor.shape)
    root[order - 1] = factor * _lower_triangle(len(factor))
    return root * sizes[:, None]


def term_sizes(deviations: Array, weights: Array) -> Array:
    """The size of the terms that cancel in states which move by the absolute `weights`."""
    sizes = np.maximum(deviations, weights.dot(deviations))
    for _ in sizes:  # the lags of a state that cancels inherit its rounding
        terms = weights.dot(sizes)
        cancels = terms > 100 * sizes
        if not cancels.any():
            break
        sizes[cancels] = terms[cancels]
    return sizes


def triangular(factor: Array) -> Array:
    """The lower triangular L with ``L L' = factor factor'``. Overwrites `factor`."""
    size = len(factor)
    packed = lapack.dgeqrf(factor.T, lwork=32 * size, overwrite_a=1)[0]
    return packed.T[:, :size] * _lower_triangle(size)


@functools.lru_cache(maxsize=8)
def _lower_triangle(size: int) -> Array:
    """A mask, as `np.tril` costs more than a small factorisation does."""
    mask = np.tri(size)
    mask.flags.writeable = False
    return mask
