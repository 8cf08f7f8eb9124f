"""The unconditional distribution of a solved model, with or without unit roots."""

import attrs
import numpy as np
from numpy.typing import NDArray
from scipy.linalg import lapack

from ..support import Array, Indices, Kind, ModelError

UNIT_ROOT_TOLERANCE = 1e-6
# A loading on a unit root below this share of the variable's scale is rounding.
LOADING_TOLERANCE = 1e-8
# A response to unit innovations below this is the solver's rounding, not a small variable.
ROUNDING = 1e-13


@attrs.frozen(eq=False)
class StateSpace:
    """``s_t = T s_{t-1} + U eps_t`` with ``Var(eps) = Sigma``, for n variables in deviations.

    Attributes
    ----------
    transition
        T, n by n. Only the columns in `states` are read; the others must be zero.
    impact
        U, n by k.
    shock_covariance
        Sigma, k by k and positive semi-definite.
    states
        The positions of the variables that enter with a lag.
    """

    transition: Array
    impact: Array
    shock_covariance: Array
    states: Indices


@attrs.frozen(eq=False)
class Unconditional:
    """The split ``s_t = y_t + unit_basis @ u_t`` into a stationary part and d unit roots.

    For a variable that has moments, y is the variable itself. For the others, y is only a
    remainder that depends on how the split is made, and is not to be reported.

    Attributes
    ----------
    stationary
        The law of motion of y, with the same variables, states and innovations as s. All its
        roots are stable. Without unit roots it is the system itself.
    covariance
        Var(y), n by n. ``Cov(y_t, y_{t-j}) = stationary.transition^j @ covariance``.
    nonstationary
        For each variable, whether it loads on a unit root, and so has no moments. This depends
        on T, not on whether an innovation moves that root.
    unit_basis, unit_transition
        n by d and d by d, with ``T @ unit_basis = unit_basis @ unit_transition``. The rows of
        stationary variables are zero: exactly so, unless a root is only nearly a unit root.
    scale
        The size of each variable, by which loadings are judged: the state rows of
        ``unit_basis / scale[:, None]`` have orthonormal columns. Of no use if d is zero.
    loading_tolerance
        The share of its scale up to which a variable's loading counts as none.
    """

    stationary: StateSpace
    covariance: Array
    nonstationary: NDArray[np.bool_]
    unit_basis: Array
    unit_transition: Array
    scale: Array
    loading_tolerance: float = LOADING_TOLERANCE


def unconditional(system: StateSpace) -> Unconditional:
    """Solve ``V = T V T' + U Sigma U'``, after splitting off any unit roots.

    A root counts as a unit root if its modulus is at least ``1 - UNIT_ROOT_TOLERANCE``.
    """
    states = system.states
    lagged = system.transition.take(states, 1)
    noise = system.impact.dot(system.shock_covariance).dot(system.impact.T)
    # 2^20 terms cannot converge unless every root is well clear of the unit-root band.
    state_covariance = _sum_by_doubling(
        lagged.take(states, 0), noise.take(states, 0).take(states, 1), doublings=20
    )
    if state_covariance is None:
        return _split_off_unit_roots(system)
    count = len(lagged)
    return Unconditional(
        stationary=system,
        covariance=_symmetric(lagged.dot(state_covariance).dot(lagged.T) + noise),
        nonstationary=np.zeros(count, dtype=bool),
        unit_basis=np.zeros((count, 0)),
        unit_transition=np.zeros((0, 0)),
        scale=np.ones(count),
    )


def _symmetric(matrix: Array) -> Array:
    return 0.5 * (matrix + matrix.T)


def _sum_by_doubling(power: Array, total: Array, doublings: int) -> Array | None:
    """The sum of ``A^j Q A'^j`` over all j, or None if it is not reached accurately."""
    for _ in range(doublings + 1):
        size = np.vdot(power, power)
        if size < 1e-60:  # so small that the variables' units cannot matter
            return total
        # A large diagonal, which no change of units explains, means that squaring cancels digits.
        if not size < 1e3 and not np.abs(power.diagonal()).max() < 30:
            return None
        total = total + power.dot(total).dot(power.T)
        power = power.dot(power)
    return None


def _split_off_unit_roots(system: StateSpace) -> Unconditional:
    states = system.states
    scale = _variable_scale(system)
    lagged = system.transition[:, states] * scale[states] / scale[:, None]
    impact = system.impact / scale[:, None]
    form, vectors, count = _schur_with_unit_roots_first(lagged[states])
    unit, stable = vectors[:, :count], vectors[:, count:]

    unit_transition = form[:count, :count]
    basis = np.linalg.solve(unit_transition.T, (lagged @ unit).T).T
    strength, tolerance = np.linalg.norm(basis, axis=1), _loading_tolerance(unit_transition)
    basis[strength <= LOADING_TOLERANCE] = 0.0

    stable_impact = stable.T @ impact[states]
    stable_covariance = _sum_by_doubling(
        form[count:, count:], stable_impact @ system.shock_covariance @ stable_impact.T, 40
    )
    if stable_covariance is None:
        raise _unusable_roots()

    # Take from each variable what the unit-root coordinates of today's states put into it.
    lagged = lagged - basis @ (unit.T @ lagged[states])
    impact = impact - basis @ (unit.T @ impact[states])
    loadings = lagged @ stable
    covariance = loadings @ stable_covariance @ loadings.T
    covariance += impact @ system.shock_covariance @ impact.T

    stationary = system
    if count:
        transition = np.zeros(system.transition.shape)
        transition[:, states] = lagged * scale[:, None] / scale[states]
        stationary = attrs.evolve(system, transition=transition, impact=impact * scale[:, None])
    return Unconditional(
        stationary=stationary,
        covariance=_symmetric(covariance) * np.outer(scale, scale),
        nonstationary=strength > tolerance,
        unit_basis=basis * scale[:, None],
        unit_transition=unit_transition,
        scale=scale,
        loading_tolerance=tolerance,
    )


def _loading_tolerance(unit_transition: Array) -> float:
    """If a root of ``1 - 1e-7`` counts as 1, a growth rate's loading of 1e-7 must count as 0."""
    distance = min(abs(np.linalg.slogdet(unit_transition)[1]), UNIT_ROOT_TOLERANCE)
    return max(LOADING_TOLERANCE, 100 * float(distance))


def _variable_scale(system: StateSpace) -> Array:
    """The size of the terms that make up each variable, some periods after unit innovations.

    It changes with a variable's units, so the scaled system is the same in any units. A
    variable that nothing moves keeps its own.
    """
    lagged = system.transition[:, system.states]
    power, impact = lagged[system.states], system.impact[system.states]
    total = impact @ impact.T
    horizon, reached = 1, -1
    while horizon < 8 or np.count_nonzero(total.diagonal()) > reached:
        reached = int(np.count_nonzero(total.diagonal()))
        total = total + power @ total @ power.T
        power = power @ power
        horizon *= 2
    scale = np.abs(lagged) @ np.sqrt(np.abs(total.diagonal()))
    scale += np.linalg.norm(system.impact, axis=1)
    return np.where(scale > ROUNDING * min(1.0, scale.max()), scale, 1.0)


def _schur_with_unit_roots_first(matrix: Array) -> tuple[Array, Array, int]:
    """The real Schur form, its vectors, and the number of unit roots, which lead it."""
    if not np.isfinite(matrix).all():
        raise _unusable_roots()
    form, _, real, imaginary, vectors, _, failed = lapack.dgees(lambda *root: 0, matrix)
    if failed:
        raise _unusable_roots()
    chosen = _unit_roots(real + 1j * imaginary)
    form, vectors, _, _, count, _, _, failed = lapack.dtrsen(chosen, form, vectors, job="N")
    if failed:
        raise _unusable_roots()
    return form, vectors, int(count)


def _unit_roots(roots: NDArray[np.complex128]) -> NDArray[np.bool_]:
    """Which roots are unit roots.

    Rounding scatters a root of multiplicity j by about ``1e-16^(1/j)``, which from j = 3 is more
    than the tolerance. The mean of such a cluster stays accurate, so it is judged by its mean.
    """
    chosen = np.abs(roots) >= 1 - UNIT_ROOT_TOLERANCE
    for root in roots[chosen]:
        distance = np.abs(roots - root)
        nearest = np.argsort(distance)[: min(8, np.count_nonzero(distance < 0.02))]
        if chosen[nearest].all():
            continue
        for multiplicity in range(2, len(nearest) + 1):
            cluster = roots[nearest[:multiplicity]]
            centre = cluster.mean()
            is_one_root = np.abs(np.poly(cluster - centre)[1:]).max() < 1e-12
            if is_one_root and abs(centre) >= 1 - UNIT_ROOT_TOLERANCE:
                chosen[nearest[:multiplicity]] = True
    return chosen


def _unusable_roots() -> ModelError:
    return ModelError(
        "the solution's stable roots cannot be told apart from its unit roots.",
        kind=Kind.ILL_CONDITIONED_SOLUTION,
        hint="move any persistence that is almost 1 to exactly 1, or further from it.",
    )


def square_root(covariance: Array) -> Array:
    """R with `R' R = covariance`. It favours no order of the innovations, as Cholesky's would."""
    stds = np.sqrt(covariance.diagonal())
    scale = np.where(stds > 0, stds, 1.0)
    roots, vectors = np.linalg.eigh(covariance / scale / scale[:, None])
    return (vectors * np.sqrt(np.maximum(roots, 0.0))) @ vectors.T * stds
