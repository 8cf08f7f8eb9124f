"""A steady state of a block's equations, when nothing determines its inputs."""

from collections.abc import Collection, Mapping

import numpy as np

from ..assemble.equations import about
from ..assemble.graph import Group
from ..assemble.system import System
from ..expressions.tree import ONE, Name, names_in
from ..solve.compile.calibration import Derivation
from ..solve.compile.slots import Formulas, Slots
from ..solve.steady.newton import StepBudget, find_root, step_sizes
from ..solve.steady.statics import StaticSystem
from ..support import Array, Kind, ModelError, indices

_TOLERANCE = 1e-8
_RANDOM_STARTS = 6
_MOST_ROUNDS = 50


class BlockSteadyState:
    """Inputs stay at their guesses if the equations allow it, and else move as little as will do.

    Those that are `held` never move.

    A closed form must then hold at that point's values of the variables that it reads. Were these
    free to move too, a wrong form could pass at the one point where it happens to be right.
    """

    def __init__(
        self, system: System, slots: Slots, inputs: Collection[str], held: Collection[str]
    ) -> None:
        self._slots, self._statics = slots, StaticSystem(system, slots)
        self._is_dependent = bool(system.steady_dependent)
        self._dependent = Derivation(system, slots, system.steady_dependent)
        variables = system.variables.values()
        self._logs = np.array([variable.log for variable in variables])
        self._guesses = Formulas([slots.at_rest(v.guess or ONE) for v in variables], slots)

        statics, own = self._statics, {id(equation) for equation in system.all_equations}
        rows = tuple(row for row, e in enumerate(statics.equations) if id(e) in own)
        forms = [equation for equation in statics.equations if id(equation) not in own]
        read = set(names_in(*(form.right for form in forms)))
        read -= {form.left.name for form in forms if isinstance(form.left, Name)}

        def unknown_but(names: Collection[str]) -> tuple[int, ...]:
            fixed = {*names, *held}
            return tuple(n for n in statics.unknown if statics.variables[n] not in fixed)

        self._attempts = [Group(rows, unknown_but(inputs)), Group(rows, unknown_but(()))]
        self._with_forms = Group(statics.whole.equations, unknown_but(read)) if forms else None

    def find(self, values: Array, start: Mapping[str, float]) -> None:
        """Write the point into `values`, whose parameters are complete. `start` has guesses."""
        levels = values[self._slots.levels]
        guesses = zip(self._statics.variables, self._guesses(values), strict=True)
        levels[:] = [start.get(name, guess) for name, guess in guesses]
        for _ in range(_MOST_ROUNDS):  # parameters that read the steady state may also move it
            self._dependent.run(values)
            before = levels.copy()
            self._find(values)
            if not self._is_dependent or np.allclose(levels, before, 1e-12, 1e-14):
                break

    def _find(self, values: Array) -> None:
        levels = values[self._slots.levels]
        for formulas, places in self._statics.stages:
            values[places] = formulas(values)
        if not self._statics.equations:
            return
        with np.errstate(all="ignore"):
            self._search(values)
            if self._with_forms:
                at_rest = levels.copy()
                if not self._solve(self._with_forms, values):
                    levels[:] = at_rest
                    raise self._failure(self._with_forms, values, forms=True)

    def _search(self, values: Array) -> None:
        levels, free = values[self._slots.levels], self._attempts[-1]
        guesses, members = levels.copy(), indices(free.variables)
        for group in self._attempts:
            levels[:] = guesses
            if self._solve(group, values):
                return
        first, random = levels.copy(), np.random.default_rng(0)
        for _ in range(_RANDOM_STARTS):
            levels[members] = guesses[members] * np.exp(random.normal(size=len(members)))
            if self._solve(free, values):
                return
        levels[:] = first
        raise self._failure(free, values, forms=False)

    def _solve(self, group: Group, values: Array) -> bool:
        levels, members = values[self._slots.levels], indices(group.variables)
        if group.equations and group.variables:
            equations = self._statics.restricted(group, values, step_sizes(levels, self._logs))
            start, steps = levels[members], StepBudget.for_size(len(members))
            levels[members], error = find_root(equations, start, self._logs[members], steps)
            if error > _TOLERANCE or (levels[self._logs] <= 0).any():
                return False
        return not self._failing(group, values)

    def _failing(self, group: Group, values: Array) -> list[int]:
        sizes = step_sizes(values[self._slots.levels], self._logs)
        failing = self._statics.failing(values, sizes, _TOLERANCE)
        return [row for row in group.equations if failing[row]]

    def _failure(self, group: Group, values: Array, *, forms: bool) -> ModelError:
        statics, residuals = self._statics, self._statics.residuals(values)
        rows = self._failing(group, values) or group.equations
        equations = [statics.equations[row] for row in rows]
        names = [n for n in names_in(*(e.residual for e in equations)) if n in statics.variables]
        point = ", ".join(f"{name} = {values[self._slots.level[name]]:.6g}" for name in names)
        lines = "".join(f"\n    {residuals[row]:.3g} in {statics.equations[row]}" for row in rows)
        error = ModelError(
            (
                "a closed form does not hold in the steady state."
                if forms
                else "no steady state of the equations was found."
            )
            + f" Left side minus right is{lines}\n    at {point}",
            kind=Kind.WRONG_STEADY_STATE if forms else Kind.NO_STEADY_STATE,
            hint="correct the closed form."
            if forms
            else "check any closed forms, and give each variable a plausible `guess`.",
            variables=names,
        )
        return about(error, equations)
