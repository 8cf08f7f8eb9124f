"""The stable solution by doubling the period, which needs only matrix products.

With `v = (lagged x(-1), z)`, and `d` for the terms that are expected, the model is

    lagged x = A v + B d(+1),    d = C v + D d(+1)

and its solution is `d = X v`. On a large model this is quicker than any Schur form. Long leads and
lags, whose roots rounding scatters, do it no harm.
"""

from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np
from scipy.linalg import lapack

from ...assemble.partition import LAG, LEAD, NOW, Shape
from ...support import Array
from .stability import STABLE, NoSolution, identity, solve_regular

MOST_DOUBLINGS = 26  # enough to tell a unit root from `STABLE`
_CONVERGED = 1e-6  # the next doubling would add about the square of this
# More would mean an unstable root so near a stable one that a small residual proves little.
_FEW_DOUBLINGS = 16
_NEARLY_SINGULAR = 1e-9


def policy(parts: Array, shape: Shape, persistence: Array) -> Array | None:
    """`[P Q; R S]` without the zero columns of P and R, or None to decline."""
    lagged, endogenous, plain = shape.lagged, shape.endogenous, shape.deterministic
    size = lagged + len(persistence)
    forcing = np.hstack(
        [
            parts[:, LAG, :lagged],
            parts[:, NOW, endogenous:],
            np.eye(endogenous, endogenous - plain, -plain),
        ]
    )
    forcing[plain:, lagged:size] += parts[plain:, LEAD, endogenous:].dot(persistence)
    try:
        effects = -solve_regular(parts[:, NOW, :endogenous], forcing, _NEARLY_SINGULAR)
    except NoSolution:
        return None
    system = np.vstack([effects[:lagged], parts[plain:, LEAD, :endogenous].dot(effects)])
    powers = [*islice(Squares(persistence), _FEW_DOUBLINGS + 1)]
    with np.errstate(all="ignore"):
        ahead, is_saddle = doubled(system, lagged, powers, converged=1e-9)
        return effects[:, :size] + effects[:, size:].dot(ahead) if is_saddle else None


class Squares:
    """A matrix, its square, the square of that and so on, each computed once."""

    def __init__(self, matrix: Array) -> None:
        self._found = [matrix]

    def __iter__(self) -> Iterator[Array]:
        for number in range(30):
            if number == len(self._found):
                square = self._found[-1].dot(self._found[-1])
                square[np.abs(square) < 1e-100] = 0.0  # numbers near underflow are very slow
                self._found.append(square)
            yield self._found[number]


def discounted_sum(direct: Array, left: Array | Squares, right: Array | Squares) -> Array | None:
    """Y in `Y = direct + left @ Y @ right`. None if the terms do not die out."""
    lefts, rights = (m if isinstance(m, Squares) else Squares(m) for m in (left, right))
    for before, after in zip(lefts, rights, strict=True):
        if (size := np.vdot(before, before) * np.vdot(after, after)) < 1e-34:
            return direct
        if not size < 1e100:
            break
        direct = direct + before.dot(direct).dot(after)
    return None


def multiplier_of(loop: Array) -> Array:
    """The inverse of `I - loop`, or NaN."""
    if not loop.size:
        return loop
    factored, pivots, info = lapack.dgetrf(identity(len(loop)) - loop)
    return loop * np.nan if info else lapack.dgetri(factored, pivots, overwrite_lu=1)[0]


def _motion(a: Array, persistence: Array) -> Array:
    """The matrix that takes v to `v(+1)`, where `a` moves x and `persistence` z."""
    lagged, size = a.shape
    motion = np.zeros((size, size))
    motion[:lagged], motion[lagged:, lagged:] = a, persistence
    return motion


def doubled(
    system: Array, lagged: int, persistences: Sequence[Array], converged: float = _CONVERGED
) -> tuple[Array, bool]:
    """`d(+1)` in terms of v, for the `system` `[A B; C D]`, and whether it is a saddle path.

    `persistences` are the `Squares` of N. Each pass eliminates the middle one of three dates.
    """
    size = system.shape[1] - (len(system) - lagged)
    both, b, d = system[:, :size].copy(), system[:lagged, size:], system[lagged:, size:]
    for count, persistence in enumerate(persistences):
        carried, on_b = both.dot(_motion(both[:lagged], persistence)), both[:, :lagged].dot(b)
        multiplier = multiplier_of(on_b[lagged:])
        on_b[lagged:] = d
        through = on_b.dot(multiplier)
        step, ahead = through.dot(carried[lagged:]), through.dot(d)
        b, d = b + ahead[:lagged], ahead[lagged:]
        both[:lagged] = carried[:lagged]
        both += step
        if count > 3 and not np.vdot(step[lagged:], step[lagged:]) > converged**2:
            break

    # The last system has the same solution, and its roots are the first one's to a high power.
    a, departure = both[:lagged, :lagged], both[lagged:]
    multiplier = multiplier_of(departure[:, :lagged].dot(b))
    own = a + b.dot(multiplier.dot(departure[:, :lagged].dot(a)))
    radius = STABLE ** (2 ** (count + 1))
    is_saddle = _dies_out(own / radius) and _dies_out(multiplier.dot(d) * radius)

    echoed = multiplier_of(departure[:, :lagged].dot(system[:lagged, size:])).dot(departure)
    return echoed.dot(_motion(system[:lagged, :size], persistences[0])), is_saddle


def _dies_out(matrix: Array) -> bool:
    """Whether some power has a norm below 1, which puts all roots inside the unit circle."""
    for _ in range(MOST_DOUBLINGS):
        if np.vdot(matrix, matrix) < 1:
            return True
        matrix = matrix.dot(matrix)
    return False
