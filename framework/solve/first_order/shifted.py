"""The solution by the Schur form of one matrix, which is faster than QZ.

With `v = (lagged x(-1), w)` and `d = v(+1) - SHIFT*v`, one linear solve gives x, y and v in terms
of d and z. In `v = K d + J z`, K has the pencil's invariant subspaces, and `1/(root - SHIFT)` for
each root. The shift lies on the circle that bounds the stable roots, so that circle becomes a line.

Forming K loses digits if the model has a root near the shift, and a small residual can hide a large
error if an unstable root lies beside a stable one. In both cases this route declines.
"""

import math

import numpy as np
from scipy.linalg import lapack

from ...assemble.partition import LAG, LEAD, Shape
from ...support import Array
from .stability import STABLE, NoSolution, identity, solve_regular, wrong_count

_SHIFT = -STABLE  # on the side of the circle where economic models have few roots
_BORDER = -0.5 / _SHIFT  # K's roots to the left of this are the unstable ones
_CLEAR = 1e-4  # a refusal that a root nearer the border might reverse is left to QZ
_NEARLY_SINGULAR = 1e-7
_EPSILON = float(np.finfo(float).eps)
_FORWARD_ERROR = 1e-8
_DATE_WEIGHTS = -np.array([_SHIFT, 1, 1 / _SHIFT])


def policy(parts: Array, shape: Shape, persistence: Array) -> Array | None:
    """`[P Q; R S]` without the zero columns of P and R, or None to decline."""
    lagged, size = shape.lagged, shape.roots
    try:
        on_variables, on_v = _in_differences(parts, shape)
    except NoSolution:
        return None

    # Of the transpose: the first vectors then pick out the parts of d that are solved forward.
    schur, _, real, _, vectors, _, info = _centred_schur(on_v[:, :size].T)
    if info:
        return None
    schur, vectors, _, _, unstable, independence, _, info = lapack.dtrsen(
        real <= 0, schur, vectors, "E", lwork=size * size // 4 + 1, overwrite_t=1, overwrite_q=1
    )
    if not _is_accurate(schur, real, independence):
        return None
    if unstable != size - lagged and np.abs(real).min() > _CLEAR:
        raise wrong_count(size - unstable, lagged)
    if info or unstable != size - lagged:
        return None
    forward = vectors[:, :unstable].T
    forced = _forced(schur[:unstable, :unstable], forward.dot(on_v[:, size:]), persistence)

    # d follows from `lagged x(-1) = K d + J z` in its first rows, and `forward @ d = forced @ z`.
    conditions = np.concatenate([on_v[:lagged, :size], forward])
    _, _, solved, info = lapack.dgesv(conditions.T, on_variables[:, :size].T, overwrite_a=1)
    if info or not np.vdot(solved, solved) < _NEARLY_SINGULAR**-2:
        return None
    given = np.concatenate([-on_v[:lagged, size:], forced])
    return np.concatenate([solved[:lagged].T, on_variables[:, size:] + solved.T.dot(given)], axis=1)


def _is_accurate(schur: Array, real: Array, independence: float) -> bool:
    """Whether the estimated forward error is small, and no root can be on the wrong side.

    Rounding moves the roots by `eps*|K|` over the `independence` of the two subspaces. The solution
    divides by the gap between an unstable root and a stable one or one of N, so it errs by that
    move over the gap. The border lies in every such gap.
    """
    move = _EPSILON * math.sqrt(np.vdot(schur.T, schur.T))
    gap = min((-root for root in real.tolist() if root <= 0), default=math.inf)
    return move <= _FORWARD_ERROR * gap * independence


def roots(parts: Array, shape: Shape) -> tuple[np.ndarray, np.ndarray] | None:
    """Each root as a top and a bottom, or None to decline."""
    try:
        _, on_v = _in_differences(parts, shape)
    except NoSolution:
        return None
    real, imaginary, _, _, info = lapack.dgeev(on_v[:, : shape.roots], compute_vl=0, compute_vr=0)
    bottom = real + 1j * imaginary
    return None if info else (1 + _SHIFT * bottom, bottom)


def _in_differences(parts: Array, shape: Shape) -> tuple[Array, Array]:
    """The coefficients of (x, y) and of v on (d, z). Here w has the expected z in it too."""
    lagged, endogenous, plain = shape.lagged, shape.endogenous, shape.deterministic
    size = shape.roots
    # Put in x(-1) = (x - d)/SHIFT and w(+1) = SHIFT*w + d, and only (x, y) is left on one side.
    at_shift = _DATE_WEIGHTS @ parts
    right = np.concatenate(
        [
            parts[:, LAG, :lagged] / -_SHIFT,
            identity(endogenous, size - lagged, -plain),
            -at_shift[:, endogenous:],
        ],
        axis=1,
    )
    on_variables = solve_regular(at_shift[:, :endogenous], right, _NEARLY_SINGULAR)
    on_x = (on_variables[:lagged] - identity(lagged, right.shape[1])) / _SHIFT
    on_w = parts[plain:, LEAD, :endogenous].dot(on_variables)
    on_w[:, size:] += parts[plain:, LEAD, endogenous:]
    return on_variables, np.concatenate([on_x, on_w])


def _forced(unstable: Array, direct: Array, persistence: Array) -> Array:
    """Y in `Y @ (inverse(N - SHIFT) - BORDER) = unstable.T @ Y + direct`, or NaN."""
    if not direct.size:
        return direct
    one = identity(len(persistence))
    _, _, inverse, singular = lapack.dgesv(persistence - _SHIFT * one, one, overwrite_a=1)
    schur, _, _, _, vectors, _, failed = _centred_schur(inverse)
    solved, scale, close = lapack.dtrsyl(unstable, schur, direct.dot(vectors), "T", "N", -1)
    return solved.dot(vectors.T) * (np.nan if singular or failed or close else -1 / scale)


def _centred_schur(matrix: Array) -> tuple[Array, int, Array, Array, Array, Array, int]:
    """Of `matrix - BORDER`. The slow roots then lie near zero, and keep as many digits as by QZ.

    It is unsorted, since sorting by a callback would cost as much as the decomposition.
    """
    size = len(matrix)
    room = 3 * size if size < 75 else max(64 * size, 20_000)  # LAPACK works in blocks from 75
    return lapack.dgees(_never, matrix - _BORDER * identity(size), lwork=room, overwrite_a=1)


def _never(real: float, imaginary: float) -> bool:
    return False
