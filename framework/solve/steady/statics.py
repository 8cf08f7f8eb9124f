"""The equations of the steady state: the model's own with dates dropped, and the closed forms."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...assemble.definitions import Placed
from ...assemble.equations import WiredEquation
from ...assemble.graph import Group, decompose
from ...assemble.system import System
from ...declare.records import ClosedForm, Equation
from ...expressions.tree import (
    KINKED,
    ZERO,
    Name,
    dated_names,
    is_operation,
    is_private,
    names_in,
    nodes,
)
from ...support import Array, Indices, indices
from ..compile.slots import Formulas, Slots
from .newton import Equations, Local

TOLERANCE = 1e-8  # of a residual, relative to its equation's scale
_MOST_TOLERATED = 1e-4
_LARGE = 10.0


class StaticSystem:
    """`stages` give some variables outright. `equations` must give the rest, the `unknown`."""

    def __init__(self, system: System, slots: Slots) -> None:
        self._slots, self.levels = slots, slots.levels
        self.variables = list(system.variables)
        stages, implicit = in_stages(system.closed_forms, system)
        self.forms = [form for stage in stages for form in stage]
        self.stages = [compiled_stage(stage, slots) for stage in stages]
        given = {form.name for stage in stages for form in stage}
        self.unknown = [number for number, name in enumerate(self.variables) if name not in given]
        self.equations = [
            equation
            for equation in static_equations(system)
            if equation.declared.role in ("model", "static")
        ] + [_as_equation(form, system) for form in implicit]
        self._only_checked = _spoken_for(
            system, self.equations[: len(self.equations) - len(implicit)]
        )
        self.tolerances = np.array([equation.declared.tolerance for equation in self.equations])
        self.is_unchecked = bool(np.isinf(self.tolerances).any())

        # One slope for each date of a variable: their sum is the static Jacobian, and the largest
        # of them is the equation's scale even where they cancel.
        residuals = [slots.residual(equation) for equation in self.equations]
        first, last = slots.levels.start, slots.levels.stop
        entries = [
            (row, symbol, slots.slope(self.equations[row], symbol))
            for row, residual in enumerate(residuals)
            for symbol in residual.free_symbols
            if first <= slots.of_symbol[symbol] < last
        ]
        self.residuals = Formulas(residuals, slots)
        # Closed forms of zero, as most linear models have, leave little to check at each solve.
        zeros = {form.name for stage in stages for form in stage if form.value == ZERO}
        left = (slots.at_rest(e.residual, zeros) for e in self.equations)
        self.open_residuals = (
            Formulas([residual for residual in left if residual != 0], slots)
            if zeros
            else self.residuals
        )
        self.slopes = Formulas([slope for _, _, slope in entries], slots)
        self.rows = indices([row for row, _, _ in entries])
        self.columns = indices([slots.of_symbol[symbol] - first for _, symbol, _ in entries])
        self.shifts = indices([slots.shift_of.get(symbol, 0) for _, symbol, _ in entries])
        self._parts: dict[Group, Part] = {}
        self._symbolic_slopes = [slope for _, _, slope in entries]

    @cached_property
    def is_constant(self) -> NDArray[np.bool_]:
        """Which slopes have only parameters in them."""
        slot, first = self._slots.of_symbol, self.levels.start
        symbols = (slope.free_symbols for slope in self._symbolic_slopes)
        return np.array([all(slot[s] < first for s in each) for each in symbols], dtype=bool)

    def is_linear(self, group: Group) -> bool:
        return bool(self.is_constant[np.isin(self.columns, group.variables)].all())

    def largest(self, entries: Array) -> Array:
        """For each equation, the largest modulus among `entries`, of which each slope has one."""
        largest = np.zeros(len(self.equations))
        np.maximum.at(largest, self.rows, np.abs(entries))
        return largest

    def failing(self, values: Array, sizes: Array, tolerance: float) -> NDArray[np.bool_]:
        """An equation's own tolerance is absolute, so it counts only while the terms dwarf it."""
        scales = self._scales(values, sizes)
        own = np.minimum(self.tolerances, _MOST_TOLERATED * scales)
        own[np.isinf(self.tolerances)] = np.inf
        return ~(np.abs(self.residuals(values)) <= tolerance * scales + own)

    def off_rest(self, values: Array, sizes: Array) -> NDArray[np.bool_]:
        """The equations that fail, whatever tolerance they have of their own."""
        return ~(np.abs(self.residuals(values)) <= TOLERANCE * self._scales(values, sizes))

    def _scales(self, values: Array, sizes: Array) -> Array:
        """How much each residual moves when its most telling variable moves by its size."""
        slopes, steps = self.slopes(values), sizes[self.columns]
        if steps.max(initial=0.0) > _LARGE:
            # The level of `p` in `p = p(-1) + g` is arbitrary, and must not hide `g`.
            arbitrary = self._cancels(slopes) & self.is_constant
            steps = np.where(arbitrary, np.maximum(1e-6 * steps, 1.0), steps)
        return _usable(self.largest(slopes * steps))

    def cancelling(self, values: Array) -> dict[int, str]:
        """The equations in which the dates of a variable cancel, each with such a variable."""
        cancels = self._cancels(self.slopes(values))
        pairs = zip(self.rows[cancels].tolist(), self.columns[cancels].tolist(), strict=True)
        return {row: self.variables[column] for row, column in sorted(pairs)}

    def _cancels(self, slopes: Array) -> NDArray[np.bool_]:
        _, cell = np.unique(self.rows * len(self.variables) + self.columns, return_inverse=True)
        net, gross = np.bincount(cell, slopes), np.bincount(cell, np.abs(slopes))
        return (np.abs(net) < 1e-12 * gross)[cell]

    @cached_property
    def groups(self) -> list[Group]:
        """The unknowns in simultaneous groups, in the order in which they can be solved."""
        place = {self._slots.levels.start + v: n for n, v in enumerate(self.unknown)}
        incidence: list[list[int]] = []
        for row, equation in enumerate(self.equations):
            if row in self._only_checked:
                incidence.append([])
                continue
            # With dates dropped, `P/P(-1)` no longer has `P` in it, and the groups are smaller.
            slots = (
                self._slots.of_symbol[s]
                for s in self._slots.at_rest(equation.residual).free_symbols
            )
            incidence.append(sorted(place[slot] for slot in slots if slot in place))
        parts = decompose(incidence, len(self.unknown))
        return [
            Group(group.equations, tuple(self.unknown[number] for number in group.variables))
            for group in (*parts.over, *parts.square, *parts.under)
            if group.equations and group.variables
        ]

    @property
    def whole(self) -> Group:
        return Group(tuple(range(len(self.equations))), tuple(self.unknown))

    def bent_by(self, group: Group) -> set[tuple[int, int]]:
        """The pairs of variables in which the equations of `group` are not linear."""
        slot, first, last = self._slots.of_symbol, self.levels.start, self.levels.stop
        return {
            (int(self.columns[entry]), slot[symbol] - first)
            for entry in self.part(group).entries
            for symbol in self._symbolic_slopes[entry].free_symbols
            if first <= slot[symbol] < last
        } | {(number, number) for row in group.equations for number in self._kinked(row)}

    def _kinked(self, row: int) -> list[int]:
        """A branch can have a slope of zero, and so look linear."""
        kinks = (n for n in nodes(self.equations[row].residual) if is_operation(n, *KINKED))
        slots = (self._slots.level.get(name, -1) - self.levels.start for name in names_in(*kinks))
        return [number for number in slots if number >= 0]

    def part(self, group: Group) -> Part:
        if group not in self._parts:
            self._parts[group] = Part(self, group)
        return self._parts[group]

    def restricted(self, group: Group, values: Array, sizes: Array) -> Equations:
        """The equations of `group` in its variables. Each call writes the point into `values`."""
        part, levels, sizes = self.part(group), values[self.levels], sizes.copy()

        def equations(point: Array, steps: Array) -> Local:
            levels[part.columns], sizes[part.columns] = point, steps
            found = part.at(values, sizes)
            return Local(found.residuals, found.jacobian * steps, found.scale)

        return equations


class Evaluated(NamedTuple):
    residuals: Array
    slopes: Array
    jacobian: Array
    scale: Array


class Part:
    """Some of the equations, in some of the variables."""

    def __init__(self, statics: StaticSystem, group: Group) -> None:
        rows, self.columns = indices(group.equations), indices(group.variables)
        row_place = np.full(len(statics.equations), -1)
        column_place = np.full(len(statics.variables), -1)
        row_place[rows], column_place[self.columns] = range(len(rows)), range(len(self.columns))
        self.entries = np.flatnonzero(row_place[statics.rows] >= 0)
        self._rows, self.reads = (
            row_place[statics.rows[self.entries]],
            statics.columns[self.entries],
        )
        self._shape = len(rows), len(self.columns)
        self._inside = np.flatnonzero(column_place[self.reads] >= 0)
        self._cells = (self._rows * len(self.columns) + column_place[self.reads])[self._inside]
        self._statics, self._equations = statics, rows

    @cached_property
    def residuals(self) -> Formulas:
        return self._statics.residuals.only(self._equations)

    @cached_property
    def _slopes(self) -> Formulas:
        return self._statics.slopes.only(self.entries)

    def at(self, values: Array, sizes: Array) -> Evaluated:
        slopes = self._slopes(values)
        jacobian: np.ndarray = np.bincount(
            self._cells, slopes[self._inside], math.prod(self._shape)
        )
        return Evaluated(
            self.residuals(values), slopes, jacobian.reshape(self._shape), self.scale(slopes, sizes)
        )

    def scale(self, slopes: Array, sizes: Array) -> Array:
        """How much each residual moves when its most telling variable moves by its size."""
        scale = np.zeros(self._shape[0])
        np.maximum.at(scale, self._rows, np.abs(slopes * sizes[self.reads]))
        return _usable(scale)


def static_equations(system: System) -> list[WiredEquation]:
    """Rows with vectors are many. Where closed forms leave them nothing to give, `solve` checks."""
    given = {form.record.name for form in system.closed_forms}
    searching = {block for name, block in system.providers.items() if name not in given}
    in_levels = (equation for equation in system.all_equations if not equation.linear)
    return [e for e in in_levels if not e.declared.is_row or e.block in searching]


def _usable(scale: Array) -> Array:
    return np.where((scale > 0) & (scale < np.inf), scale, 1.0)


def compiled_stage(stage: Sequence[ClosedForm], slots: Slots) -> tuple[Formulas, Indices]:
    formulas = Formulas([slots.at_rest(form.value) for form in stage], slots)
    return formulas, indices([slots.level[form.name] for form in stage])


def in_stages(
    forms: Sequence[Placed[ClosedForm]], system: System
) -> tuple[list[list[ClosedForm]], list[Placed[ClosedForm]]]:
    """The closed forms that can be evaluated one stage after another, and the others."""
    known: set[str] = set()
    waiting = [
        (form, {name for name in names_in(form.record.value) if name in system.variables})
        for form in forms
    ]
    stages = []
    while ready := {
        form.record.name: form
        for form, reads in reversed(waiting)
        if reads <= known and form.record.name not in known
    }:
        stages.append([form.record for form in ready.values()])
        known |= ready.keys()
        waiting = [pair for pair in waiting if ready.get(pair[0].record.name) is not pair[0]]
    return stages, [form for form, _ in waiting]


def _spoken_for(system: System, equations: Sequence[WiredEquation]) -> set[int]:
    """The rows of blocks that have a closed form for each equation, and so need no search."""
    forms = Counter(form.block for form in system.closed_forms if not is_private(form.record.name))
    stated = Counter(equation.block for equation in equations)
    return {row for row, e in enumerate(equations) if forms[e.block] == stated[e.block]}


def _as_equation(form: Placed[ClosedForm], system: System) -> WiredEquation:
    left, right = Name(form.record.name), form.record.value
    terms: Sequence[Name] = [t for t in dated_names(left, right) if t.name in system.variables]
    declared = Equation(f"steady state of {left.name}", left, right, role="static")
    return WiredEquation(form.block, declared, left, right, False, tuple(terms))
