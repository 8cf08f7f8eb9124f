"""Newton's method on the equations of all periods, with a sparse factorisation."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import symengine as se
from numpy.lib.stride_tricks import sliding_window_view
from scipy.sparse import csc_array
from scipy.sparse.linalg import SuperLU, splu

from ...assemble.equations import WiredEquation, about
from ...assemble.levels import InLevels
from ...expressions import tree
from ...expressions.symbolic import Symbolic
from ...support import Array, Kind, ModelError
from ..compile.levels import Levels
from ..compile.slots import Formulas, Slopes
from ..compile.system import Compiled

_ACCEPTED = 1e-10  # of a residual, against what its most telling variable does to it
_FAST = 0.1
_MOST_STEPS = 50
_MOST_HALVINGS = 12
_MOST_BOLD_STEPS = 3


class Problem(NamedTuple):
    """`before` and `after` are the variables outside the periods, and `shocks` those within."""

    before: Array
    after: Array
    shocks: Array
    constants: Array


class Attempt(NamedTuple):
    """`errors` are by period and equation. They are infinite where an equation has no value."""

    path: Array
    errors: Array
    solved: bool = False
    singular: bool = False


class Stacked:
    def __init__(self, compiled: Compiled) -> None:
        levels = self.levels = compiled.once(Levels)
        self._symbolic = list(levels.residuals)
        self.limited: list[int] = []
        for row, equation in enumerate(levels.system.equations):
            if any(tag.startswith("mcp=") for tag in equation.declared.tags):
                self._symbolic[row] = _complementary(levels, equation, self._symbolic[row])
                self.limited.append(row)
        self.residuals = Formulas(self._symbolic, levels)
        self.slopes = Slopes(levels, self._symbolic, range(3 * levels.size))

    @cached_property
    def steady_slopes(self) -> Slopes:
        first = self.levels.steady
        return Slopes(self.levels, self._symbolic, range(first, first + self.levels.own))

    def read_at(self, shift: int) -> list[int]:
        """The variables that some equation reads at this date."""
        dates, variables = np.divmod(self.slopes.places, self.levels.size)
        return np.unique(variables[dates == shift + 1]).tolist()

    def newton(self, problem: Problem, path: Array) -> Attempt:
        residuals, bold = self._each(self.residuals, problem, path), 0
        for _ in range(_MOST_STEPS):
            slopes = self._each(self.slopes.values, problem, path)
            scales = self._scales(problem, path, slopes)
            errors = np.where(np.isfinite(residuals + scales), np.abs(residuals) / scales, np.inf)
            if not np.isfinite(errors).all():
                break
            try:
                factors = self._factors(slopes / scales[:, self.slopes.rows])
            except RuntimeError:
                return Attempt(path, errors, singular=True)
            step = factors.solve(-(residuals / scales).ravel()).reshape(path.shape)
            if _is_solved(path, step, errors):
                return Attempt(path + step, errors, solved=True)
            distance, longest = np.linalg.norm(errors), None
            for halvings in range(_MOST_HALVINGS):
                trial = path + step / 2**halvings
                there = self._each(self.residuals, problem, trial)
                if (reached := np.linalg.norm(there / scales)) < distance:
                    break
                if longest is None and np.isfinite(reached):
                    longest = trial, there
            else:  # at a kink, the way to the solution may first raise the residuals
                if longest is None or (bold := bold + 1) > _MOST_BOLD_STEPS:
                    break
                trial, there = longest
            path, residuals = trial, there
            # A factorisation costs as much as five steps, so it serves while they converge fast.
            while not halvings:
                step = factors.solve(-(residuals / scales).ravel()).reshape(path.shape)
                if _is_solved(path, step, errors := np.abs(residuals) / scales):
                    return Attempt(path + step, errors, solved=True)
                there = self._each(self.residuals, problem, path + step)
                if not np.linalg.norm(there / scales) < _FAST * np.linalg.norm(errors):
                    break
                path, residuals = path + step, there
        return Attempt(path, errors)

    def _moving(self, problem: Problem, path: Array) -> Array:
        whole, size = np.concatenate([problem.before, path.ravel(), problem.after]), path.shape[1]
        return sliding_window_view(whole, 3 * size)[::size]

    def _each(self, formulas: Formulas, problem: Problem, path: Array) -> Array:
        moving = np.hstack([self._moving(problem, path), problem.shocks])
        constants = np.broadcast_to(problem.constants, (len(path), len(problem.constants)))
        return formulas.of_rows(np.hstack([moving, constants]))

    def _scales(self, problem: Problem, path: Array, slopes: Array) -> Array:
        sizes = np.maximum(np.abs(self._moving(problem, path)[:, self.slopes.places]), 1.0)
        scales, (rows, firsts) = np.zeros(path.shape), np.unique(self.slopes.rows, True)
        scales[:, rows] = np.maximum.reduceat(np.abs(slopes) * sizes, firsts, axis=1)
        return np.where(scales == 0, 1.0, scales)

    def _factors(self, slopes: Array) -> SuperLU:
        size, count = self.levels.size, self.levels.size * len(slopes)
        firsts = size * np.arange(len(slopes))[:, None]
        rows, columns = firsts + self.slopes.rows, firsts + self.slopes.places - size
        inside = (columns >= 0) & (columns < count) & (slopes != 0)
        matrix = csc_array((slopes[inside], (rows[inside], columns[inside])), shape=(count, count))
        return splu(matrix, relax=1, panel_size=1)


def _is_solved(path: Array, step: Array, errors: Array) -> bool:
    return bool(errors.max() < _ACCEPTED and np.abs(step / (1 + np.abs(path))).max() < 1e-6)


def _complementary(levels: Levels, equation: WiredEquation, residual: Symbolic) -> Symbolic:
    """Either the equation holds, or its variable is at the limit."""
    if (limit := equation.declared.limit) is None:
        error = ModelError(
            f"the `mcp` tag of {equation} is not a bound on a variable.",
            kind=Kind.MEANINGLESS_SCENARIO,
            hint="write it like `[mcp='i > 0']`, with a number.",
        )
        raise about(error, [equation])
    room = levels.symbolic(InLevels(levels.system).expression(tree.difference(*limit.operands)))
    binds = se.Lt(room, residual) if limit.operator == ">" else se.Gt(room, residual)
    return se.Piecewise((room, binds), (residual, True))
