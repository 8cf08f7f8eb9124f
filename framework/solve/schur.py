"""The Schur form of a pencil `current - root*following`, with its stable roots first."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..errors import ModelError
from ..lapack import lapack

STABLE = 1 + 1e-6  # a unit root counts as stable, whatever rounding does to it
LARGEST_FOR_QZ = 120
_SHIFT = -0.8173  # on the side of the circle where economic models have few roots


class NoSolution(ModelError):
    """A failed check, before the costly work of explaining it in the user's names."""

    def __init__(self, message: str, kind: str = "no unique stable solution") -> None:
        super().__init__(message, kind=kind)


class Schur(NamedTuple):
    """Each root is `top/bottom`. The first `stable` of `vectors` span the stable paths."""

    stable: int
    top: np.ndarray
    bottom: np.ndarray
    vectors: Array


def sorted_schur(current: Array, following: Array) -> Schur:
    if len(current) > LARGEST_FOR_QZ and (schur := _by_inversion(current, following)):
        return schur
    return _by_qz(current, following)


def _by_qz(current: Array, following: Array) -> Schur:
    _, _, stable, real, imaginary, bottom, _, vectors, _, info = lapack.dgges(
        _is_stable, current, following, jobvsl=0, sort_t=1, lwork=64 * len(current) + 16
    )
    if info:
        raise NoSolution("the roots could not be sorted.")
    return Schur(stable, real + 1j * imaginary, bottom, vectors)


def _is_stable(real: float, imaginary: float, bottom: float) -> bool:
    return math.hypot(real, imaginary) < STABLE * abs(bottom)


def _by_inversion(current: Array, following: Array) -> Schur | None:
    """From the roots `1/(root - shift)` of one matrix, if forming it loses few digits.

    LAPACK's QR works in blocks and its QZ does not, so on a large pencil this is many times faster.
    """
    shifted = current - _SHIFT * following
    factored, pivots, info = lapack.dgetrf(shifted)
    if info or not lapack.dgecon(factored, np.abs(shifted).sum(axis=0).max())[0] > 1e-7:
        return None
    inverted, _ = lapack.dgetrs(factored, pivots, following)

    def is_stable(real: float, imaginary: float) -> bool:
        return _is_stable(1 + _SHIFT * real, _SHIFT * imaginary, math.hypot(real, imaginary))

    _, stable, real, imaginary, vectors, _, info = lapack.dgees(
        is_stable, inverted, sort_t=1, lwork=max(64 * len(current), 20_000)
    )
    bottom = real + 1j * imaginary
    return None if info else Schur(stable, 1 + _SHIFT * bottom, bottom, vectors)
