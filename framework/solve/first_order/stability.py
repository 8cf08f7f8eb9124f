"""What every route to a solution shares: which roots are stable, and how to refuse."""

from collections.abc import Callable
from functools import lru_cache
from typing import TypeVar

import numpy as np
from scipy.linalg import lapack

from ...support import Array, Kind, ModelError, counted

STABLE = 1 + 1e-6  # a unit root counts as stable, whatever rounding does to it
SINGULAR = 1e-13
SLOW_SIZE = 800  # one decomposition of a larger matrix takes LAPACK seconds or minutes

T = TypeVar("T")

identity = lru_cache(maxsize=8)(np.eye)  # shared, so never to be written to


class NoSolution(ModelError):
    """A failed check, before the costly work of explaining it in the user's names."""

    def __init__(self, message: str, kind: Kind = Kind.NO_UNIQUE_STABLE_SOLUTION) -> None:
        super().__init__(message, kind=kind)


def patiently(size: int, function: Callable[..., T], *arguments: object) -> T:
    """LAPACK does not listen to Ctrl-C, so a slow call runs in a process that can be ended."""
    if size <= SLOW_SIZE:
        return function(*arguments)
    from ...support.workers import interruptibly

    return interruptibly(function, *arguments)


def wrong_count(stable: int, lagged: int) -> NoSolution:
    kind = Kind.INDETERMINACY if stable > lagged else Kind.NO_STABLE_SOLUTION
    roots, states = counted(stable, "stable root"), counted(lagged, "state")
    return NoSolution(
        f"the Blanchard-Kahn condition fails: the model has {roots} for {states}.", kind
    )


def solve_regular(matrix: Array, right: Array, least: float = SINGULAR) -> Array:
    """For a matrix with entries of about one, whose inverse must have a norm below `1/least`."""
    factored, pivots, info = lapack.dgetrf(matrix)
    if info or not lapack.dgecon(factored, 1.0)[0] > least:
        raise NoSolution("some equations depend on each other.", Kind.SINGULAR_MODEL)
    return lapack.dgetrs(factored, pivots, right)[0] if right.size else right
