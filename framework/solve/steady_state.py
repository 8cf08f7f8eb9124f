"""Finding the steady state: closed forms first, then a search group by group, then a check."""

from __future__ import annotations

import time
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ..arrays import Array, all_finite
from ..assemble.equations import about
from ..assemble.graph import Group
from ..assemble.system import System
from ..declare.expressions import ONE, ZERO, names_in
from ..errors import ModelError, raise_all
from .compiling import Formulas, Slots, indices
from .newton import ROUNDING, find_root, step_sizes
from .statics import StaticSystem

MOST_SECONDS = 15.0
_TOLERANCE = 1e-8  # of a residual, relative to its equation's scale
_RANDOM_STARTS = 12
_MOST_SHOWN = 6


class SteadyState:
    def __init__(self, system: System, slots: Slots) -> None:
        self._system, self._slots = system, slots
        self._statics = StaticSystem(system, slots)
        variables = system.variables.values()
        self._logs = slots.in_logs
        self._has_logs = bool(self._logs.any())
        self._guessed = np.array([variable.guess is not None for variable in variables])
        guesses = [v.guess or (ONE if v.log else ZERO) for v in variables]
        self._guesses = Formulas([slots.at_rest(guess) for guess in guesses], slots)

    def find(self, values: Array, deadline: float | None = None, near: Array | None = None) -> None:
        """Write the steady state into `values`, whose parameters are complete.

        The search starts from the levels `near`, or else from the blocks' guesses.
        """
        statics, levels = self._statics, values[self._slots.levels]
        if statics.unknown:
            levels[:] = self._guesses(values) if near is None else near
        for formulas, places in statics.stages:
            values[places] = formulas(values)
        if statics.equations and (
            np.count_nonzero(statics.open_residuals(values)) or self._at_pole(values)
        ):
            with np.errstate(all="ignore"):
                self._search_and_check(values, deadline or time.monotonic() + MOST_SECONDS)
        if not all_finite(levels) or (self._has_logs and (levels[self._logs] <= 0).any()):
            raise_all(self._unusable_levels(levels))

    def _at_pole(self, values: Array) -> bool:
        """Zero often solves a nonlinear model, but at a pole that nobody means."""
        return bool(self._statics.unknown) and not np.isfinite(self._statics.slopes(values)).all()

    def _search_and_check(self, values: Array, deadline: float) -> None:
        statics, levels = self._statics, values[self._slots.levels]
        if statics.unknown and (self._failing(values, ROUNDING).any() or self._at_pole(values)):
            guesses = levels.copy()
            for group in statics.groups:
                self._solve(group, values, guesses, deadline)
            # A group that is singular at these values can leave the wrong value to the next.
            if self._failing(values).any() and statics.groups != [statics.whole]:
                by_groups = levels.copy()
                if not self._solve(statics.whole, values, guesses, deadline, by_groups):
                    levels[:] = by_groups
        if (failing := self._failing(values)).any():
            raise self._drift(values, failing, deadline) or self._not_found(values, failing)

    def _sizes(self, values: Array) -> Array:
        levels = values[self._slots.levels]
        return step_sizes(levels, self._logs & (levels > 0))

    def _failing(self, values: Array, tolerance: float = _TOLERANCE) -> NDArray[np.bool_]:
        statics = self._statics
        scales = statics.scales(statics.slopes(values), self._sizes(values))
        return ~(np.abs(statics.residuals(values)) <= tolerance * scales + statics.tolerances)

    def _solve(
        self,
        group: Group,
        values: Array,
        guesses: Array,
        deadline: float,
        first: Array | None = None,
    ) -> bool:
        """Try one start after another, and leave the best point in `values`."""
        members = indices(group.variables)
        equations = self._statics.restricted(group, values, self._sizes(values))
        best, least = guesses[members], np.inf
        logs = self._logs[members]
        starts = _starts(guesses[members], logs, self._guessed[members])
        for start, in_logs in starts if first is None else [(first[members], logs), *starts]:
            point, error = find_root(equations, start, in_logs & (start > 0), deadline)
            if error < least:
                best, least = np.where(logs & ~in_logs & (abs(point) < 1e-12), 0.0, point), error
            if least == 0 or time.monotonic() > deadline:
                break
        values[self._slots.levels][members] = best
        return least == 0

    def _unusable_levels(self, levels: Array) -> list[ModelError]:
        problems = []
        for variable, level in zip(self._system.variables.values(), levels.tolist(), strict=True):
            name, block = variable.name, self._system.providers[variable.name]
            if not np.isfinite(level):
                message = f"the steady state given for `{name}` of block `{block}` is {level}."
                kind, hint = "no steady state", "check its closed form at these parameters."
            elif variable.log and level <= 0:
                message = (
                    f"`{name}` of block `{block}` is in logs, but its steady state is {level:.6g}."
                )
                kind, hint = "log of a non-positive level", "measure it in level deviations."
            else:
                continue
            problems.append(
                ModelError(
                    message,
                    kind=kind,
                    hint=hint,
                    blocks=[block],
                    variables=[name],
                    values={name: level},
                )
            )
        return problems

    def _drift(
        self, values: Array, failing: NDArray[np.bool_], deadline: float
    ) -> ModelError | None:
        """If all else can rest, a variable whose dates cancel in a failing equation never does."""
        statics, values = self._statics, values.copy()
        cancelling = statics.cancelling(values)
        rows = np.flatnonzero(failing & np.isfinite(statics.residuals(values))).tolist()
        suspects = [row for row in rows if row in cancelling]
        if not suspects:
            return None
        others = tuple(row for row in range(len(failing)) if row not in suspects)
        if others and statics.unknown:
            levels = values[self._slots.levels].copy()
            self._solve(Group(others, tuple(statics.unknown)), values, levels, deadline)
        still_failing = np.flatnonzero(self._failing(values)).tolist()
        if not still_failing or not set(still_failing) <= set(suspects):
            return None
        row = still_failing[0]
        equation, name = statics.equations[row], cancelling[row]
        residual = float(statics.residuals(values)[row])
        constant = -residual if name in names_in(equation.left) else residual
        error = ModelError(
            f"`{name}` has no steady state: {equation} moves it by the constant {constant:.6g} "
            "each period.",
            kind="drift",
            hint=f"write the model in growth rates, such as `{name} - {name}(-1)`.",
            variables=[name],
            values={"constant": constant},
        )
        return about(error, [equation])

    def _not_found(self, values: Array, failing: NDArray[np.bool_]) -> ModelError:
        statics = self._statics
        residuals = statics.residuals(values)
        sizes = np.nan_to_num(np.abs(residuals), nan=np.inf)
        rows = sorted(np.flatnonzero(failing), key=lambda row: -sizes[row])
        equations = [statics.equations[row] for row in rows]
        shown = equations[:_MOST_SHOWN]
        searched = {statics.variables[number] for number in statics.unknown}
        names = [n for n in names_in(*(e.residual for e in shown)) if n in self._system.variables]
        levels = {name: float(values[self._slots.level[name]]) for name in names}
        lines = [f"\n    {residuals[row]:.3g} in {e}" for row, e in zip(rows, shown, strict=False)]
        used = ", ".join(
            f"`{name}` = {level:.6g} ({'searched' if name in searched else 'given'})"
            for name, level in levels.items()
        )
        all_given = searched.isdisjoint(names)
        error = ModelError(
            ("the given values do not solve the equations." if all_given else "the search failed.")
            + f" The largest residuals, left side minus right:{''.join(lines)}\n  at {used}.",
            kind="wrong steady state" if all_given else "no steady state",
            hint="correct the closed forms, or have them searched for: `.without_closed_forms()`."
            if all_given
            else "give a closer start with `.with_guess()`, and check that the equations can rest.",
            variables=names,
            values={
                "residuals": {
                    e.name: float(residuals[r]) for r, e in zip(rows, equations, strict=True)
                },
                "levels": levels,
                "searched": tuple(name for name in names if name in searched),
            },
        )
        return about(error, equations)


def _starts(
    guess: Array, logs: NDArray[np.bool_], guessed: NDArray[np.bool_]
) -> Iterator[tuple[Array, NDArray[np.bool_]]]:
    """Points to search from, each with the variables that are to stay positive."""
    yield guess, logs
    ones = np.where(guessed | logs, guess, 1.0)
    yield ones, ones > 0
    halves = np.where(guessed, guess, 0.5)  # shares and hours have a pole at 1
    yield halves, halves > 0
    yield ones, logs
    random = np.random.default_rng(0)
    for attempt in range(_RANDOM_STARTS):
        start = ones * np.exp(random.normal(scale=0.3 + 0.1 * attempt, size=len(ones)))
        yield start, logs if attempt % 2 else start > 0
    yield ones, np.zeros_like(logs)  # finds a level that cannot be logged, to say so
