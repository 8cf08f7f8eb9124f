"""`fsolve`, `fzero`, `csolve` and linear systems, as functions of the parameters."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache

import numpy as np
from attrs import frozen

from ...data.reading.mfile_matrices import Matrix, NotEvaluated
from ...expressions.tree import Expression, Name, names_in
from ...support import Array
from ..language.definitions import Definition
from ..language.limits import MOST_SOLVER_UNKNOWNS
from ..language.values import Value
from .tracing import Scalar, Trace, Traced, entries, formula_of, matrix

_MOST_EVALUATIONS = 3_000_000  # of formulas, in one search
_MOST_TRACED_ROWS = 30
_FAR = 1e100  # the residual of a point at which the equations are not real


@frozen(cache_hash=True)
class _Equations:
    """`residuals` read the `unknowns`, the `inputs` and the `steps`, each by its key."""

    unknowns: tuple[str, ...]
    inputs: tuple[str, ...]
    steps: tuple[tuple[str, Definition], ...]
    residuals: tuple[Definition, ...]

    def at(self, point: Iterable[float], inputs: Sequence[float]) -> Array:
        values: dict[str, Value] = dict(zip(self.inputs, inputs, strict=True))
        values.update(zip(self.unknowns, map(float, point), strict=True))
        for key, step in self.steps:
            values[key] = step.worked_out(values.get, key)
        found = [each.worked_out(values.get, "") for each in self.residuals]
        return np.array([x if isinstance(x, float) and abs(x) < _FAR else _FAR for x in found])


@frozen
class _Root:
    """One unknown, from the start of the search and then the inputs of the equations."""

    equations: _Equations
    index: int
    __name__ = "root"

    def __call__(self, *arguments: float) -> float:
        return _search(self.equations, arguments)[self.index]


@lru_cache(maxsize=32)
def _search(equations: _Equations, arguments: tuple[float, ...]) -> list[float]:
    from scipy import optimize

    split = len(arguments) - len(equations.inputs)
    start, left = np.array(arguments[:split]), _MOST_EVALUATIONS

    def residuals(point: Iterable[float]) -> Array:
        nonlocal left
        if (left := left - 30 * (len(equations.steps) + len(equations.residuals) + 10)) < 0:
            raise ValueError("the search does not end")
        return equations.at(point, arguments[split:])

    def is_root(point: Array) -> bool:
        """Against what a small step changes, so that units do not matter."""
        here = residuals(point)
        steps = np.diag(1e-6 * np.maximum(np.abs(point), 1e-3))
        moves = np.abs([residuals(point + step) - here for step in steps])
        return bool((np.abs(here) <= 1e-3 * np.where(moves < _FAR / 2, moves, 0).max(0)).all())

    with np.errstate(all="ignore"):
        if split > len(equations.unknowns):  # `fzero` between two ends
            found = np.array([optimize.brentq(lambda x: residuals([x])[0], *start, xtol=1e-300)])
        else:
            is_square = len(equations.residuals) == split
            found = optimize.root(residuals, start, tol=1e-14).x if is_square else start
            if not is_root(found):
                found = _by_short_steps(residuals, start)
            if not is_root(found):
                found = optimize.least_squares(residuals, start, xtol=1e-15, ftol=None, gtol=None).x
        if not is_root(found):
            raise ValueError("the search finds no solution")
    return found.tolist()


def _by_short_steps(residuals: Callable[[Array], Array], point: Array) -> Array:
    """Newton's method with steps that are too short to leap over a pole beside the root."""
    here = residuals(point)
    for _ in range(200):
        sizes = np.maximum(np.abs(point), 1e-3)
        slopes = np.transpose([residuals(point + step) - here for step in np.diag(1e-7 * sizes)])
        shares = np.linalg.lstsq(slopes / 1e-7, -here)[0]
        shares *= min(1.0, 0.25 / max(np.abs(shares).max(), 1e-300))
        trials = (point + shares * sizes / 2**halvings for halvings in range(12))
        better = next((x for x in trials if np.hypot.reduce(residuals(x)) ** 2 < here @ here), None)
        if better is None:
            break
        point, here = better, residuals(better)
    return point


@frozen
class _Unknown:
    """One unknown of a linear system, from its matrix and its right side, column by column."""

    index: int
    __name__ = "linear_solution"

    def __call__(self, *arguments: float) -> float:
        return _linear_solution(arguments)[self.index]


@lru_cache(maxsize=32)
def _linear_solution(arguments: tuple[float, ...]) -> list[float]:
    both = np.reshape(arguments, (math.isqrt(len(arguments)), -1), order="F")
    if not np.isfinite(both).all() or np.linalg.cond(both[:, :-1]) > 1e14:
        raise ValueError("the matrix is singular")
    return np.linalg.solve(both[:, :-1], both[:, -1]).tolist()


def solved_linear(trace: Trace, left: Matrix, right: Matrix) -> Matrix:
    scalars = [*entries(left), *entries(right)]
    if all(isinstance(x, float) for x in scalars):
        try:
            return matrix(_linear_solution(tuple(map(float, scalars))))
        except ValueError as error:
            raise NotEvaluated(str(error)) from None
    if len(left) > _MOST_TRACED_ROWS:
        raise NotEvaluated(f"a linear system in parameters has more than {_MOST_TRACED_ROWS} rows")
    arguments = [formula_of(x) for x in scalars]
    return matrix([trace.call("solution", _Unknown(n), arguments) for n in range(len(left))])


def solved(
    trace: Trace, residuals_of: Callable[[Matrix], Matrix], start: Matrix, is_bracket: bool = False
) -> Matrix:
    """The point at which the residuals are zero. They are traced once, at the `start`."""
    first = start.ravel()[:1, None] if is_bracket else start
    if not 0 < first.size <= MOST_SOLVER_UNKNOWNS:
        raise NotEvaluated(f"a solver takes 1 to {MOST_SOLVER_UNKNOWNS} unknowns")
    starts = [formula_of(x) for x in entries(start)]
    unknowns = [trace.record("start", Definition(x, trace.place)) for x in starts[: first.size]]
    conditions = len(trace.conditions)
    residuals = [formula_of(x) for x in entries(residuals_of(matrix(unknowns, first.shape)))]
    equations = _equations(trace, unknowns, residuals, conditions)
    arguments = [*starts, *map(Name, equations.inputs)]
    roots = [trace.call("root", _Root(equations, n), arguments) for n in range(first.size)]
    if not residuals or any(math.isnan(root.value) for root in roots):
        raise NotEvaluated("the search for a solution fails")
    is_fixed = not equations.inputs and start.dtype != object
    found: list[Scalar] = [root.value if is_fixed else root for root in roots]
    return matrix(found, first.shape)


def _equations(
    trace: Trace, unknowns: list[Traced], residuals: list[Expression], conditions: int
) -> _Equations:
    keys = names_in(*(each.formula for each in unknowns))
    moving, steps = set(keys), {}
    for key in list(trace.steps)[list(trace.steps).index(keys[-1]) + 1 :]:
        if not moving.isdisjoint(trace.steps[key].reads):
            moving.add(key)
            steps[key] = trace.steps[key]
    if any(moving.intersection(names_in(c.formula)) for c in trace.conditions[conditions:]):
        del trace.conditions[conditions:]
        raise NotEvaluated("a condition depends on the unknown of a solver")
    ends = tuple(Definition(each, trace.place) for each in residuals)
    read = dict.fromkeys(name for each in (*steps.values(), *ends) for name in each.reads)
    return _Equations(keys, tuple(n for n in read if n not in moving), tuple(steps.items()), ends)
