"""The solution by QZ, which needs nothing of the model but that it has one.

One orthogonal step eliminates y, for l = n and l > n alike, and with it those of x that are never
lagged. What is left is the pencil in `v = (lagged x(-1), w)`.
"""

import math

import numpy as np
from scipy.linalg import lapack

from ...assemble.partition import LAG, LEAD, NOW, Shape
from ...support import Array, Kind, warn
from .stability import SINGULAR, STABLE, NoSolution, identity, patiently, solve_regular, wrong_count

_NEAR_ONE = 1.001
_COEFFICIENT_ERROR = 1e-14  # relative, after the arithmetic that gave a coefficient
_NOTABLE_ERROR = 5e-4


def policy(parts: Array, shape: Shape, persistence: Array, radius: float) -> Array:
    """`[P Q; R S]` without the zero columns of P and R. `radius` is N's largest root."""
    found, least_unstable = _policy(parts, shape, persistence, radius)
    if least_unstable < _NEAR_ONE:
        _check_rounding(found, least_unstable, parts, shape, persistence, radius)
    return found


def _check_rounding(
    found: Array, root: float, parts: Array, shape: Shape, persistence: Array, radius: float
) -> None:
    """Beside a unit root a small residual proves little, so solve again with other rounding."""
    noise = _COEFFICIENT_ERROR * np.random.default_rng(0).uniform(-1, 1, parts.shape)
    try:
        up, down = (
            _policy(parts * (1 + n), shape, persistence, radius)[0] for n in (noise, -noise)
        )
    except NoSolution:
        warn(
            f"The root {root:.7g} counts as unstable, but rounding error alone could make it a "
            "unit root, and the solution would then not be unique. Move it further from 1."
        )
        return
    # The noise itself moves the two in opposite ways, so their mean keeps only the solver's error.
    moved = np.abs((up + down) / 2 - found) / np.abs(found).max(axis=0, initial=1.0)
    error = moved.max(initial=0.0)
    if error > _NOTABLE_ERROR:
        warn(
            f"The unstable root {root:.7g} lies so near a stable one that rounding moves the "
            f"solution by about {error:.2%}. Move either root further from 1."
        )


def _policy(parts: Array, shape: Shape, persistence: Array, radius: float) -> tuple[Array, float]:
    lagged, endogenous, plain = shape.lagged, shape.endogenous, shape.deterministic
    expectations, least_unstable = patiently(shape.roots, _stable_manifold, parts, shape)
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
    effects = solve_regular(today, forcing)

    found = effects[:, :known]
    on_w = lead.dot(effects[:, lagged:])
    direct, feedback = on_w[:, : len(persistence)], on_w[:, len(persistence) :]
    expected = _discounted_sum(direct, feedback, persistence, radius / least_unstable)
    found[:, lagged:] += effects[:, known:].dot(expected.dot(persistence))
    return found, least_unstable


def roots(parts: Array, shape: Shape) -> tuple[np.ndarray, np.ndarray]:
    """Each root as a top and a bottom."""
    real, imaginary, bottom, *_, info = lapack.dggev(
        *_pencil(parts, shape), compute_vl=0, compute_vr=0
    )
    if info:
        raise NoSolution("the roots could not be found.")
    return real + 1j * imaginary, bottom


def _pencil(parts: Array, shape: Shape) -> tuple[Array, Array]:
    """Matrices `(current, following)` with `following @ v(+1) = current @ v`."""
    lagged, endogenous, plain = shape.lagged, shape.endogenous, shape.deterministic
    static, size = endogenous - lagged, shape.roots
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
        if np.abs(factored.diagonal()).min() < SINGULAR:
            raise NoSolution("the equations do not determine every variable.", Kind.SINGULAR_MODEL)
        if size:
            rest = lapack.dormqr("L", "T", factored, reflections, rest, 64 * size + 4160, 1)[0]
    return rest[static:, size:], rest[static:, :size]


def _stable_manifold(parts: Array, shape: Shape) -> tuple[Array, float]:
    """X in `w = X @ lagged x(-1)`, and the least modulus among the unstable roots."""
    current, following = _pencil(parts, shape)
    lagged, size = shape.lagged, shape.roots
    if not size:
        return np.zeros((0, 0)), math.inf
    _, _, stable, real, imaginary, bottom, _, vectors, _, info = lapack.dgges(
        _is_stable, current, following, jobvsl=0, sort_t=1, lwork=64 * size + 16
    )
    if info:
        raise NoSolution("the roots could not be sorted.")
    top, bottom = np.hypot(real, imaginary), np.abs(bottom)
    if (top + bottom).min() < SINGULAR:
        raise NoSolution("some equations depend on each other.", Kind.SINGULAR_MODEL)
    if stable != lagged:
        raise wrong_count(stable, lagged)

    least_unstable = (top / np.maximum(bottom, 1e-300))[lagged:].min(initial=math.inf)
    if lagged in (0, size):
        return np.zeros((size - lagged, lagged)), least_unstable
    _, _, solved, info = lapack.dgesv(vectors[:lagged, :lagged].T, vectors[lagged:, :lagged].T)
    if info or not np.abs(solved).max() < 1e10:
        raise NoSolution("the stable roots do not belong to the states.", Kind.RANK_FAILURE)
    return solved.T, least_unstable


def _is_stable(real: float, imaginary: float, bottom: float) -> bool:
    return math.hypot(real, imaginary) < STABLE * abs(bottom)


def _discounted_sum(direct: Array, feedback: Array, persistence: Array, decay: float) -> Array:
    """Y in `Y = direct + feedback @ Y @ persistence`, by doubling.

    The terms shrink by the factor `decay`, once chains of lags and leads have run out.
    """
    terms = max(direct.shape) + (50 / -math.log(decay) if decay > 0 else 0)
    for _ in range(min(30, math.ceil(math.log2(terms + 1)))):
        direct = direct + feedback.dot(direct).dot(persistence)
        feedback, persistence = feedback.dot(feedback), persistence.dot(persistence)
    return direct
