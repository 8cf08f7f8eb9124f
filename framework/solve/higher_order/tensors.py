"""Tensors whose first axis is a row, and the Sylvester equation that they solve."""

import numpy as np

from ...support import Array, Kind, ModelError

_MOST_DOUBLINGS = 40


def along(tensor: Array, *matrices: Array) -> Array:
    """Each axis after the first, times one of `matrices`. No Kronecker product is formed."""
    for matrix in matrices:
        tensor = np.tensordot(tensor, matrix, (1, 0))
    return tensor


def by_rows(matrix: Array, tensor: Array) -> Array:
    return np.tensordot(matrix, tensor, 1)


def inner(first: Array, second: Array) -> Array:
    """For each pair of rows, the sum of products over all other axes."""
    others = list(range(1, first.ndim))
    return np.tensordot(first, second, (others, others))


def in_three_ways(tensor: Array) -> Array:
    """It is symmetric in two of its last three axes. The sum puts the third in each place."""
    return tensor + tensor.transpose(0, 1, 3, 2) + tensor.transpose(0, 3, 2, 1)


def summed(left: Array, right: Array, constant: Array) -> Array:
    """X with ``X = constant + left @ along(X, right, right, ...)``.

    X is a sum over powers, and each step doubles the number of its terms.
    """
    total, order = constant, constant.ndim - 1
    with np.errstate(all="ignore"):
        for _ in range(_MOST_DOUBLINGS):
            more = by_rows(left, along(total, *[right] * order))
            total = total + more
            if (np.abs(more) <= 1e-17 * np.abs(total)).all():
                return total
            left, right = left @ left, right @ right
    raise ModelError(
        "the terms of higher order grow without bound, as the model has roots too near 1.",
        kind=Kind.NO_HIGHER_ORDER,
        hint="discount the future in each forward-looking equation, or use `order=1`.",
    )
