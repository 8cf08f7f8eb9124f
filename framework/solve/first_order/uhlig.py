"""Uhlig's solver.

    0 = A x + B x(-1) + C y + D z                                      l rows
    0 = E[F x(+1) + G x + H x(-1) + J y(+1) + K y + L z(+1) + M z]     m + n - l rows
    z = N z(-1) + U eps

has the solution `x = P x(-1) + Q z`, `y = R x(-1) + S z`. The processes z come first, since
nothing feeds back into them. With `w = F x + J y`, the rest is a pencil in `(lagged x(-1), w)`. It
has the roots of Uhlig's 2m by 2m pencil less some that are zero or infinite by construction, and so
is much smaller. Its stable subspace comes from `shifted`, or from `qz` if that route loses digits.
A large model first tries `groups` and `doubling`.

LAPACK is called directly, and products use `.dot` and not `@`: for models of usual size, the checks
on the way cost more than the work.
"""

import math
from contextlib import suppress
from functools import cached_property

import numpy as np
from attrs import frozen
from scipy.linalg import lapack

from ...assemble.partition import LAG, LEAD, NOW, Shape
from ...support import Array, Kind, warn
from . import doubling, groups, qz, shifted
from .scaling import Scaling, scalings
from .stability import SLOW_SIZE, STABLE, NoSolution, patiently, solve_regular

_RESIDUAL = 1e-8
_ROUNDING = 1e-11  # past this residual, QZ may do better
_MOST_DENSE = 400
_MOST_ROOTS_BY_QZ = 120  # LAPACK's QZ does not work in blocks, so it is slow on a large pencil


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

    @property
    def scaled_parts(self) -> Array:
        """The endogenous rows of `dated_parts`, as the solver saw them."""
        rows, columns = self.scales
        return (dated_parts(self.matrix) / (rows[:, None, None] * columns))[: self.shape.endogenous]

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


def dated_parts(matrix: Array) -> Array:
    """A view of the coefficients on variables, indexed by row, LEAD/NOW/LAG and variable."""
    size = len(matrix)
    return matrix[:, : 3 * size].reshape(size, 3, size)


def solve_rule(matrix: Array, shape: Shape) -> Rule:
    """The unique stable solution, with its residual checked, or else `NoSolution`."""
    best, *others = scalings(dated_parts(matrix), shape.endogenous)
    try:
        rule = _solve_scaled(matrix, shape, best)
    except NoSolution as failure:
        # Another scaling may mend a loss of digits. A count of roots it should never change.
        if not others or failure.kind in (Kind.INDETERMINACY, Kind.NO_STABLE_SOLUTION):
            raise
        return _solve_scaled(matrix, shape, others[0])
    if not best.is_fitted or _holds(rule, others[0]):
        return rule
    # A coefficient that is mere rounding has misled the fit of the units.
    with suppress(NoSolution):
        rule = _solve_scaled(matrix, shape, others[0])
        if _holds(rule, best):
            return rule
    warn(
        "The coefficients differ so much in size that the solution may have few right digits. "
        "Measure the variables in units of like size, and write a negligible coefficient as 0."
    )
    return rule


def _holds(rule: Rule, scaling: Scaling) -> bool:
    """Whether it satisfies the equations in these scales too."""
    shape, (rows, columns, _) = rule.shape, scaling
    own, processes = np.split(columns, [shape.endogenous])
    states = own[: shape.lagged]
    parts = dated_parts(rule.matrix) / (rows[:, None, None] * columns)
    policy = np.hstack([rule.on_states / states, rule.on_processes / processes]) * own[:, None]
    persistence = rule.persistence * (processes[:, None] / processes)
    return satisfies(parts[: shape.endogenous], shape, policy, persistence)


def _solve_scaled(matrix: Array, shape: Shape, scaling: Scaling) -> Rule:
    rows, columns, _ = scaling
    lagged, endogenous, size = shape.lagged, shape.endogenous, shape.size
    parts = dated_parts(matrix) / (rows[:, None, None] * columns)

    shocks = matrix[endogenous:, 3 * size :] / rows[endogenous:, None]
    persistence, loadings, radius = _processes(parts[endogenous:, :, endogenous:], shocks)
    policy = _policy(parts[:endogenous], shape, persistence, radius)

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
    )


def _processes(parts: Array, shocks: Array) -> tuple[Array, Array, float]:
    """N, U and the largest modulus among N's roots."""
    count = len(parts)
    if not count:
        return np.zeros((0, 0)), shocks, 0.0
    solved = -solve_regular(parts[:, NOW], np.concatenate([parts[:, LAG], shocks], axis=1))
    persistence = solved[:, :count]
    real, imaginary, _, _, info = lapack.dgeev(persistence, compute_vl=0, compute_vr=0)
    radius = max(map(math.hypot, real.tolist(), imaginary.tolist()))
    if info or not radius < STABLE:
        raise NoSolution("an exogenous process explodes.", Kind.NO_STABLE_SOLUTION)
    return persistence, solved[:, count:], radius


def _policy(parts: Array, shape: Shape, persistence: Array, radius: float) -> Array:
    """`[P Q; R S]` without the zero columns of P and R."""
    if not shape.endogenous:
        return np.zeros((0, shape.size))
    is_large = shape.roots > _MOST_ROOTS_BY_QZ
    for route, tolerance in _LARGE_ROUTES if is_large else _SMALL_ROUTES:
        policy = route(parts, shape, persistence) if shape.roots else None
        if policy is not None and satisfies(parts, shape, policy, persistence, tolerance):
            return policy
    if shape.roots > SLOW_SIZE:
        warn(
            f"Only QZ can solve this model, whose {shape.roots:,} roots may take it several "
            "minutes. Ctrl-C stops it. Shorter leads and lags would make it quicker."
        )
    policy = qz.policy(parts, shape, persistence, radius)
    if not satisfies(parts, shape, policy, persistence):
        raise NoSolution("the solution found does not satisfy the equations.", Kind.INACCURATE)
    return policy


def _by_groups(parts: Array, shape: Shape, persistence: Array) -> Array | None:
    return groups.policy(parts, shape, persistence, _policy) if shape.groups else None


def _by_schur(parts: Array, shape: Shape, persistence: Array) -> Array | None:
    return patiently(shape.roots, shifted.policy, parts, shape, persistence)


# Each may decline, and has the residual that it may leave. QZ comes after them.
_SMALL_ROUTES = [(_by_schur, _ROUNDING)]
_LARGE_ROUTES = [(_by_groups, _ROUNDING), (doubling.policy, _ROUNDING), (_by_schur, _RESIDUAL)]


def satisfies(
    parts: Array, shape: Shape, policy: Array, persistence: Array, tolerance: float = _RESIDUAL
) -> bool:
    """Whether `[P Q; R S]` solves the scaled endogenous rows, for every state and process."""
    lagged, endogenous, plain = shape.lagged, shape.endogenous, shape.deterministic
    times = _sparse_product if endogenous > _MOST_DENSE else np.ndarray.dot
    residual = times(parts[:, NOW, :endogenous], policy)
    residual += np.concatenate([parts[:, LAG, :lagged], parts[:, NOW, endogenous:]], axis=1)
    lead = parts[plain:, LEAD]
    ahead = times(lead[:, :endogenous], policy)
    expected = residual[plain:]
    expected += ahead[:, :lagged].dot(policy[:lagged])
    expected[:, lagged:] += (ahead[:, lagged:] + lead[:, endogenous:]).dot(persistence)
    if np.vdot(residual, residual) <= tolerance * tolerance:
        return True
    allowed = tolerance * np.maximum.reduce(np.abs(policy), axis=0, initial=1.0)
    return bool((np.abs(residual) <= allowed).all())


def _sparse_product(coefficients: Array, policy: Array) -> Array:
    """An equation of a large model has few of its variables."""
    terms = (np.flatnonzero(row) for row in coefficients != 0)
    rows = [row[read].dot(policy[read]) for row, read in zip(coefficients, terms, strict=True)]
    return np.reshape(rows, (len(coefficients), policy.shape[1]))


def pencil_roots(parts: Array, shape: Shape) -> np.ndarray:
    """Of the scaled endogenous rows, in rising order of modulus. Infinite ones are merely huge."""
    if not shape.roots:
        return np.zeros(0, complex)
    size = shape.roots
    quick = patiently(size, shifted.roots, parts, shape) if size > _MOST_ROOTS_BY_QZ else None
    top, bottom = quick or patiently(size, qz.roots, parts, shape)
    roots = top / np.where(bottom == 0, 1e-200, bottom)
    return roots[np.argsort(np.abs(roots), kind="stable")]
