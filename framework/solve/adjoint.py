"""The chain rule run backward: from a solution to the parameters that it came from.

The adjoint of an array is the derivative of some one number, such as a likelihood, by each entry.
"""

from __future__ import annotations

from collections.abc import Container, Sequence
from functools import lru_cache

import networkx as nx
import numpy as np
from scipy.linalg import lapack

from ..assemble.partition import LAG, LEAD
from ..declare.records import Derived
from ..expressions.tree import Name, difference, names_in
from ..support import Array, Indices, indices
from .compile.slots import Formulas, Slopes
from .compile.system import Compiled
from .first_order.doubling import discounted_sum
from .first_order.uhlig import Rule, dated_parts
from .steady.search import SteadyState

_NUDGE = 1e-5


def of_matrix(rule: Rule, states: Indices, of_transition: Array, of_impact: Array) -> Array | None:
    """The adjoint of the first-order form `[A | B | C | D]`, from those of T's `states` and of U.

    T solves `A T T + B T + C = 0`, and U solves `(A T + B) U + D = 0`.
    """
    lead, transition = dated_parts(rule.matrix)[:, LEAD], rule.transition[:, states]
    ahead, back = np.flatnonzero(lead.any(axis=1)), rule.wedge_impact.T
    of_shocks = back.dot(of_impact)
    of_today = of_shocks.dot(rule.impact.T)
    direct = back.dot(of_transition + lead.T.dot(of_today[:, states]))
    echo, persistence = back.dot(lead[ahead].T), transition[states].T
    if (forward := discounted_sum(direct[ahead], echo[ahead], persistence)) is None:
        return None
    of_lags = np.zeros(of_today.shape)
    of_lags[:, states] = direct + echo.dot(forward).dot(persistence)
    of_today += of_lags[:, states].dot(transition.T)
    return np.hstack([of_today[:, states].dot(transition.T), of_today, of_lags, of_shocks])


class Backward:
    """From the adjoints of the coefficients and of the vector of values to the parameters."""

    def __init__(self, compiled: Compiled) -> None:
        system, slots = self._system, self._slots = compiled.system, compiled.slots
        everywhere, shape = range(slots.size), system.layout.shape
        parts, columns = np.divmod(system.layout.positions % system.layout.width, shape.size)
        copied = system.layout.auxiliary_positions[:, 1] % system.layout.width - LAG * shape.size
        # A coefficient of zero still has a derivative, so these are more than `Solved.states`.
        self.states = np.union1d(
            columns[parts == LAG], copied[(copied >= 0) & (copied < shape.size)]
        )
        self._coefficients = Slopes(slots, compiled.coefficients.symbolic, everywhere)
        self._calibration = compiled.calibration
        sizes = [each.std for each in system.innovations.values()]
        sizes += [placed.record.value for placed in system.correlations]
        self._sizes = Slopes(slots, map(slots.at_rest, sizes), everywhere)
        order = list(system.innovations)
        pairs = [[*map(order.index, placed.record.names)] for placed in system.correlations]
        self._pairs = tuple(np.array(pairs, dtype=np.intp).reshape(-1, 2).T)
        self._definitions = lru_cache(maxsize=4)(lambda names: _Definitions(compiled, names))

    def of_parameters(
        self,
        names: tuple[str, ...],
        values: Array,
        of_form: Array,
        of_covariance: Array,
        of_values: Array,
    ) -> Array:
        """`of_values` is the adjoint of the values by every way but these two."""
        stds, correlation = self._calibration.stds(values), self._calibration.correlation(values)
        both = (of_covariance + of_covariance.T) * stds
        of_sizes = np.append((both * correlation).sum(axis=1), (both * stds[:, None])[self._pairs])
        of_coefficients = of_form.ravel()[self._system.layout.positions]
        for slopes, adjoint in [(self._coefficients, of_coefficients), (self._sizes, of_sizes)]:
            weights = adjoint[slopes.rows] * slopes.values(values)
            # A derivative that nothing asks for need not exist, as that of `0^x` does not.
            weights[adjoint[slopes.rows] == 0] = 0.0
            of_values = of_values + np.bincount(slopes.places, weights, len(values))
        return self._definitions(names).of_sources(values, of_values)


class _Definitions:
    """The equations that give the values which follow from the parameters `names`."""

    def __init__(self, compiled: Compiled, names: Sequence[str]) -> None:
        system, slots = compiled.system, compiled.slots
        table, statics = system.parameters, compiled.once(SteadyState).statics
        starts = [*names, *system.targeted, *system.steady_dependent]
        reached = {name for layer in nx.bfs_layers(table.graph, starts) for name in layer}
        formulas = [
            f for f in table.distinct(sorted(reached & table.formulas.keys())) if f.is_smooth
        ]
        forms = [form for form in statics.forms if names_in(form.value)]
        derived = (difference(Name(f.names[0]), *f.arguments) for f in formulas if not f.function)
        rows = (row for group in statics.groups for row in group.equations)
        at_rest = [
            *(difference(Name(form.name), form.value) for form in forms),
            *(difference(placed.record.left, placed.record.right) for placed in system.targets),
            *(statics.equations[row].residual for row in rows),
        ]
        gaps = [*map(slots.in_state, derived), *map(slots.at_rest, at_rest)]
        self._slopes = Slopes(slots, gaps, range(slots.size))
        moving = {slots.parameter[name] for name in reached if name in slots.parameter}
        moving |= {*range(slots.size)[slots.levels]}
        self._calls = [_Call(compiled, formula, moving) for formula in formulas if formula.function]
        self._shape = len(gaps), slots.size
        parameters = [*(name for f in formulas for name in f.names), *sorted(system.targeted)]
        levels = [*(form.name for form in forms), *(statics.variables[n] for n in statics.unknown)]
        self._follow = indices(
            [*map(slots.parameter.__getitem__, parameters), *map(slots.level.__getitem__, levels)]
        )
        self._sources = indices([slots.parameter[name] for name in names])

    def of_sources(self, values: Array, of_values: Array) -> Array:
        if not len(self._follow):
            return of_values[self._sources]
        slopes = np.zeros(self._shape)
        np.add.at(slopes, (self._slopes.rows, self._slopes.places), self._slopes.values(values))
        slopes = np.vstack([slopes, *(call.slopes(values) for call in self._calls)])
        on_own, wanted = slopes[:, self._follow].T, of_values[self._follow]
        is_square = on_own.shape[0] == on_own.shape[1]
        *_, multipliers, failed = lapack.dgesv(on_own, wanted) if is_square else (wanted, True)
        if failed:  # a level is left free, or an equation is only checked
            multipliers = np.linalg.lstsq(on_own, wanted, rcond=None)[0]
        return of_values[self._sources] - multipliers.dot(slopes[:, self._sources])


class _Call:
    """A Python function has no formula for its derivatives, so central differences serve."""

    def __init__(self, compiled: Compiled, formula: Derived, moving: Container[int]) -> None:
        slots, self._formula = compiled.slots, formula
        arguments = [slots.in_state(argument) for argument in formula.arguments]
        self._arguments, self._inner = Formulas(arguments, slots), Slopes(slots, arguments, moving)
        self._results = indices([slots.parameter[name] for name in formula.names])

    def slopes(self, values: Array) -> Array:
        """Of each result minus the function, by each value."""
        slopes = np.zeros((len(self._results), len(values)))
        slopes[np.arange(len(slopes)), self._results] = 1.0
        arguments, inner = self._arguments(values), self._inner
        for row, place, weight in zip(inner.rows, inner.places, inner.values(values), strict=True):
            step = _NUDGE * max(abs(arguments[row]), 1e-2) * (np.arange(len(arguments)) == row)
            up, down = (self._formula.call((arguments + s).tolist()) for s in (step, -step))
            slopes[:, place] -= weight * np.subtract(up, down) / (2 * step[row])
        return slopes
