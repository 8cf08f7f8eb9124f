"""Uhlig's solver.

    0 = A x + B x(-1) + C y + D z                                      l rows
    0 = E[F x(+1) + G x + H x(-1) + J y(+1) + K y + L z(+1) + M z]     m + n - l rows
    z = N z(-1) + U eps

has the solution `x = P x(-1) + Q z`, `y = R x(-1) + S z`. The processes z come first, since
nothing feeds back into them. Then one orthogonal step eliminates y, for l = n and l > n alike,
and with it those of x that are never lagged. With `w = F x + J y`, what is left is a pencil in
`(lagged x(-1), w)`. It has the roots of Uhlig's 2m by 2m pencil less some that are zero or
infinite by construction, so QZ works on a much smaller matrix.

LAPACK is called directly, and products use `.dot` and not `@`: for models of usual size, the checks
on the way cost more than the work.
"""

from __future__ import annotations

import math
from functools import cached_property, lru_cache

import numpy as np
from attrs import frozen

from ..arrays import Array
from ..assemble.partition import LAG, LEAD, NOW, Shape
from ..lapack import lapack
from .scaling import scalings
from .schur import STABLE, NoSolution, sorted_schur

_SINGULAR = 1e-13
_RESIDUAL = 1e-8
_NO_ROOTS = np.zeros(0)


@frozen(eq=False, slots=False)
class Rule:
    """The solution: `(x, y) = on_states @ lagged x(-1) + on_processes @ z`."""

    matrix: Array
    shape: Shape
    scales: tuple[Array, Array]  # of the rows and of the variables
    on_states: Array
    on_processes: Array
    persistence: Array  # N
    loadings: Array  # U
    moduli: Array = _NO_ROOTS  # of the pencil's roots, if they were computed

    @cached_property
    def transition(self) -> Array:
        """T in `s = T s(-1) + impact @ eps`, for s = (x, y, z)."""
        lagged, endogenous = self.shape.lagged, self.shape.endogenous
        transition = np.zeros((self.shape.size, self.shape.size))
        transition[:endogenous, :lagged] = self.on_states
        transition[:endogenous, endogenous:] = self.on_processes.dot(self.persistence)
        transition[endogenous:, endogenous:] = self.persistence
        return transition

    @cached_property
    def impact(self) -> Array:
        return np.concatenate([self.on_processes.dot(self.loadings), self.loadings])

    @cached_property
    def wedge_impact(self) -> Array:
        """The effect on s today of a unit added, by surprise, to the left side of each row."""
        parts, rows = dated_parts(self.matrix), self.scales[0]
        today = (parts[:, NOW] + parts[:, LEAD] @ self.transition) / rows[:, None]
        return -np.linalg.inv(today) / rows

    @cached_property
    def anticipation(self) -> Array:
        """The effect on s today of a move in s that is known to be coming next period."""
        return self.wedge_impact @ dated_parts(self.matrix)[:, LEAD]


identity = lru_cache(maxsize=8)(np.eye)  # shared, so never to be written to


def dated_parts(matrix: Array) -> Array:
    """A view of the coefficients on variables, indexed by row, LEAD/NOW/LAG and variable."""
    size = len(matrix)
    return matrix[:, : 3 * size].reshape(size, 3, size)


def solve_rule(matrix: Array, shape: Shape) -> Rule:
    """The unique stable solution, with its residual checked, or else `NoSolution`."""
    best, *others = scalings(dated_parts(matrix), shape.endogenous)
    try:
        return _solve_scaled(matrix, shape, *best)
    except NoSolution as failure:
        # Another scaling may mend a loss of digits. A count of roots it should never change.
        if not others or failure.kind in ("indeterminacy", "no stable solution"):
            raise
    return _solve_scaled(matrix, shape, *others[0])


def _solve_scaled(matrix: Array, shape: Shape, rows: Array, columns: Array) -> Rule:
    lagged, endogenous, size = shape.lagged, shape.endogenous, shape.size
    parts = dated_parts(matrix) / (rows[:, None, None] * columns)

    shocks = matrix[endogenous:, 3 * size :] / rows[endogenous:, None]
    persistence, loadings, radius = _processes(parts[endogenous:, :, endogenous:], shocks)
    if endogenous:
        expectations, moduli = _stable_manifold(parts[:endogenous], shape)
        decay = radius / moduli[lagged:].min(initial=math.inf)
        policy = _policy(parts[:endogenous], shape, expectations, persistence, decay)
        if not satisfies(parts[:endogenous], shape, policy, persistence):
            raise NoSolution("the solution found does not satisfy the equations.", "inaccurate")
    else:
        policy, moduli = np.zeros((0, size)), _NO_ROOTS

    policy /= columns[:endogenous, None]
    processes = columns[endogenous:]
    return Rule(
        matrix,
        shape,
        (rows, columns),
        on_states=policy[:, :lagged] * columns[:lagged],
        on_processes=policy[:, lagged:] * processes,
        persistence=persistence * (processes / processes[:, None]),
        loadings=loadings / processes[:, None],
        moduli=moduli,
    )


def _processes(parts: Array, shocks: Array) -> tuple[Array, Array, float]:
    """N, U and the largest modulus among N's roots."""
    count = len(parts)
    if not count:
        return np.zeros((0, 0)), shocks, 0.0
    solved = -_solve(parts[:, NOW], np.concatenate([parts[:, LAG], shocks], axis=1))
    persistence = solved[:, :count]
    real, imaginary, _, _, info = lapack.dgeev(persistence, compute_vl=0, compute_vr=0)
    radius = np.hypot(real, imaginary).max()
    if info or not radius < STABLE:
        raise NoSolution("an exogenous process explodes.", "no stable solution")
    return persistence, solved[:, count:], radius


def pencil(parts: Array, shape: Shape) -> tuple[Array, Array]:
    """Matrices `(current, following)` with `following @ v(+1) = current @ v`."""
    lagged, endogenous, plain = shape.lagged, shape.endogenous, shape.deterministic
    static, size = endogenous - lagged, lagged + endogenous - plain
    # Rows: the model's, then the definition of w. Columns: what to eliminate, v(+1), v.
    stacked = np.zeros((static + size, static + 2 * size), order="F")
    both = np.concatenate([parts[:, NOW, :endogenous], parts[plain:, LEAD, :endogenous]])
    stacked[:, :static] = both[:, lagged:]
    stacked[:, static : static + lagged] = both[:, :lagged]
    stacked[:endogenous, static + size : endogenous + size] = -parts[:, LAG, :lagged]
    stacked[plain:endogenous, endogenous : static + size] = identity(size - lagged)
    stacked[endogenous:, endogenous + size :] = identity(size - lagged)

    rest = stacked[:, static:]
    if static:
        factored, reflections, _, _ = lapack.dgeqrf(stacked[:, :static], 32 * static, 1)
        if np.abs(factored.diagonal()).min() < _SINGULAR:
            raise NoSolution("the equations do not determine every variable.", "singular model")
        if size:
            rest = lapack.dormqr("L", "T", factored, reflections, rest, 64 * size + 4160, 1)[0]
    return rest[static:, size:], rest[static:, :size]


def _stable_manifold(parts: Array, shape: Shape) -> tuple[Array, Array]:
    """X in `w = X @ lagged x(-1)`, and the moduli of the roots, stable ones first."""
    current, following = pencil(parts, shape)
    lagged, size = shape.lagged, len(current)
    if not size:
        return np.zeros((0, 0)), np.zeros(0)
    stable, top, bottom, vectors = sorted_schur(current, following)
    top, bottom = np.abs(top), np.abs(bottom)
    if (top + bottom).min() < _SINGULAR:
        raise NoSolution("some equations depend on each other.", "singular model")
    if stable != lagged:
        kind = "indeterminacy" if stable > lagged else "no stable solution"
        raise NoSolution(f"there are {stable} stable roots for {lagged} states.", kind)

    moduli = top / np.maximum(bottom, 1e-300)
    if lagged in (0, size):
        return np.zeros((size - lagged, lagged)), moduli
    _, _, solved, info = lapack.dgesv(vectors[:lagged, :lagged].T, vectors[lagged:, :lagged].T)
    if info or not np.abs(solved).max() < 1e10:
        raise NoSolution("the stable roots do not belong to the states.", "rank failure")
    return solved.T, moduli


def _policy(
    parts: Array, shape: Shape, expectations: Array, persistence: Array, decay: float
) -> Array:
    """`[P Q; R S]` without the zero columns of P and R."""
    lagged, endogenous, plain = shape.lagged, shape.endogenous, shape.deterministic
    known = lagged + len(persistence)
    lead, now = parts[plain:, LEAD, :endogenous], parts[:, NOW, :endogenous]

    # Columns: the terms in x(-1), those in z, and a unit in each expectational row.
    forcing = np.zeros((endogenous, known + endogenous - plain))
    forcing[:, :lagged] = parts[:, LAG, :lagged]
    forcing[:, lagged:known] = parts[:, NOW, endogenous:]
    forcing[plain:, lagged:known] += parts[plain:, LEAD, endogenous:].dot(persistence)
    forcing[plain:, known:] = identity(endogenous - plain)
    today = -now
    today[plain:, :lagged] -= expectations
    effects = _solve(today, forcing)

    policy = effects[:, :known]
    on_w = lead.dot(effects[:, lagged:])
    direct, feedback = on_w[:, : len(persistence)], on_w[:, len(persistence) :]
    expected = _discounted_sum(direct, feedback, persistence, decay).dot(persistence)
    policy[:, lagged:] += effects[:, known:].dot(expected)
    return policy


def satisfies(parts: Array, shape: Shape, policy: Array, persistence: Array) -> bool:
    """Whether `[P Q; R S]` solves the scaled endogenous rows, for every state and process."""
    lagged, endogenous, plain = shape.lagged, shape.endogenous, shape.deterministic
    residual = parts[:, NOW, :endogenous].dot(policy)
    residual[:, :lagged] += parts[:, LAG, :lagged]
    residual[:, lagged:] += parts[:, NOW, endogenous:]
    ahead = parts[plain:, LEAD, :endogenous].dot(policy)
    on_processes = ahead[:, lagged:] + parts[plain:, LEAD, endogenous:]
    residual[plain:] += ahead[:, :lagged].dot(policy[:lagged])
    residual[plain:, lagged:] += on_processes.dot(persistence)
    allowed = _RESIDUAL * np.maximum.reduce(np.abs(policy), axis=0, initial=1.0)
    return bool((np.abs(residual) <= allowed).all())


def _discounted_sum(direct: Array, feedback: Array, persistence: Array, decay: float) -> Array:
    """Y in `Y = direct + feedback @ Y @ persistence`, by doubling.

    The terms shrink by the factor `decay`, once chains of lags and leads have run out.
    """
    terms = max(direct.shape) + (50 / -math.log(decay) if decay > 0 else 0)
    for _ in range(min(30, math.ceil(math.log2(terms + 1)))):
        direct = direct + feedback.dot(direct).dot(persistence)
        feedback, persistence = feedback.dot(feedback), persistence.dot(persistence)
    return direct


def _solve(matrix: Array, right: Array) -> Array:
    """For a matrix whose entries are scaled to about one."""
    factored, pivots, info = lapack.dgetrf(matrix)
    if info or not lapack.dgecon(factored, 1.0)[0] > _SINGULAR:
        raise NoSolution("some equations depend on each other.", "singular model")
    return lapack.dgetrs(factored, pivots, right)[0] if right.size else right
