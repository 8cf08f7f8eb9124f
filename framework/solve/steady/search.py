"""Finding the steady state: closed forms first, then a search group by group, then a check."""

from collections.abc import Iterator
from functools import cached_property
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from ...assemble.equations import about
from ...assemble.graph import Group
from ...assemble.system import System
from ...expressions.tree import ONE, ZERO, names_in
from ...support import Array, Kind, ModelError, all_finite, indices, listing, raise_all, warn
from ..compile.slots import Formulas
from ..compile.system import Compiled
from .collapse import TINY, hidden_equations, poles
from .drift import Drift, drifting
from .linear import LinearGroups, in_batches
from .newton import ACCEPTED, ROUNDING, Equations, StepBudget, find_root, step_sizes
from .statics import TOLERANCE, StaticSystem, compiled_stage, in_stages

_LAST_RESORT = ACCEPTED / 2  # ranks a root behind any other, and ahead of any failure
_RANDOM_STARTS = 12
_STEPS_FROM_MIRROR = 8
_LARGER_STARTS = (10.0, 1e3, 1e6)
_MOST_FAILED_GROUPS, _STEPS_AFTER_THEM = 50, 15  # the rest then only sharpen the message
_FEW_STEPS = 50
_MOST_SHOWN = 6


class SteadyState:
    def __init__(self, compiled: Compiled, part: System | None = None) -> None:
        """`part` has only some of the system's equations and closed forms."""
        system, slots = self._system, self._slots = part or compiled.system, compiled.slots
        self._statics = self.statics = StaticSystem(system, slots)
        variables = system.variables.values()
        self._roots: dict[Group, tuple[object, Array | None]] = {}
        self.warnings = 0  # how many it has given
        self._logs = slots.in_logs
        self._has_logs = bool(self._logs.any())
        self._guessed = np.array([variable.guess is not None for variable in variables])
        guesses = [v.guess or (ONE if v.log else ZERO) for v in variables]
        self._guesses = Formulas([slots.at_rest(guess) for guess in guesses], slots)
        starts = in_stages(system.planned.starts, system)[0] if system.planned else []
        self._starts = [compiled_stage(stage, slots) for stage in starts]

    @cached_property
    def drift(self) -> Drift:
        return Drift(self._system, self._statics)

    @cached_property
    def _batches(self) -> list[LinearGroups | Group]:
        return in_batches(self._statics)

    @cached_property
    def _linear(self) -> list[LinearGroups]:
        """All the equations, if they are linear. Their root then needs no other check."""
        statics = self._statics
        batches = self._batches if statics.unknown and statics.is_constant.all() else []
        linear = [batch for batch in batches if isinstance(batch, LinearGroups)]
        return linear if sum(batch.rows for batch in linear) == len(statics.equations) else []

    def find(self, values: Array, near: Array | None = None, *, retry: bool = True) -> None:
        """Write the steady state, or a point of a balanced path, into `values`.

        The search starts from the levels `near`, or else from the blocks' guesses. Without
        `retry` it tries no other start.
        """
        statics, levels = self._statics, values[self._slots.levels]
        if statics.unknown:
            levels[:] = self._guesses(values) if near is None else near
        for formulas, places in [*(self._starts if near is None else ()), *statics.stages]:
            values[places] = formulas(values)
        if statics.equations and (
            np.count_nonzero(statics.open_residuals(values)) or self._at_pole(values)
        ):
            with np.errstate(all="ignore"):
                if not (self._linear and all(b.solve(values, self._logs) for b in self._linear)):
                    self._search_and_check(values, retry)
        if not all_finite(levels) or (self._has_logs and (levels[self._logs] <= 0).any()):
            raise_all(self._unusable_levels(levels))

    def _warn(self, message: str) -> None:
        self.warnings += 1
        warn(message)

    def _at_pole(self, values: Array) -> bool:
        """Zero often solves a nonlinear model, but at a pole that nobody means."""
        return bool(self._statics.unknown) and not np.isfinite(self._statics.slopes(values)).all()

    def _search_and_check(self, values: Array, retry: bool) -> None:
        statics, levels = self._statics, values[self._slots.levels]
        failures: list[StepBudget] = []
        guesses = levels.copy()
        unfounded: list[Group] = []
        if statics.unknown and (
            self._failing(values, ROUNDING).any()
            or self._at_pole(values)
            or self._poles(values).any()
        ):
            for group in self._unsolved_groups(values):
                hopeless = len(failures) >= _MOST_FAILED_GROUPS
                steps = StepBudget(_STEPS_AFTER_THEM) if hopeless else _steps_for(group)
                if not self._solve_again(group, values, guesses, steps, retry):
                    failures.append(steps)
                    if not hopeless and self._solve_within_rounding(group, values, guesses):
                        unfounded.append(group)
            # A group that is singular at these values can leave the wrong value to the next.
            failing = self._failing(values)
            if retry and failing.any() and statics.groups != [statics.whole]:
                by_groups, steps = (
                    levels.copy(),
                    StepBudget.for_size(len(statics.unknown), least=30),
                )
                if not self._solve(statics.whole, values, guesses, steps, by_groups):
                    levels[:] = by_groups
                    failures.append(steps)
                failing = self._failing(values)
        else:
            failing = self._failing(values)
        if statics.unknown and (error := self._collapse(values, guesses)):
            raise error
        if (failing.any() or statics.is_unchecked) and self._finds_drift(values):
            return
        if failing.any():
            limit = max((steps.allowed for steps in failures if steps.spent), default=0)
            raise self._growing(values, failing, bool(limit)) or self._not_found(
                values, failing, limit
            )
        self._warn_of_hidden_equations(values, guesses)
        for group in unfounded:
            names = listing([statics.variables[number] for number in group.variables])
            self._warn(
                f"The steady state of {names} holds only within rounding error in "
                f"{statics.equations[group.equations[0]]}, as the log of a zero level does. Do not "
                f"rely on the level or the responses of {names}."
            )

    def _unsolved_groups(self, values: Array) -> Iterator[Group]:
        """In their order. The linear ones between them are solved on the way."""
        for batch in self._batches:
            if isinstance(batch, Group):
                yield batch
            elif not batch.solve(values, self._logs):
                yield from batch.groups

    def _solve_again(
        self, group: Group, values: Array, guesses: Array, steps: StepBudget, retry: bool
    ) -> bool:
        """As `_solve`. A group that reads the same numbers as last time has the same root."""
        levels, part = values[self._slots.levels], self._statics.part(group)
        key = (
            values[part.residuals.inputs].tobytes(),
            guesses[part.columns].tobytes(),
            retry,
            steps.allowed,
        )
        last_key, root = self._roots.get(group, (None, None))
        if key == last_key:
            levels[part.columns] = root
        elif self._solve(group, values, guesses, steps, retry=retry):
            self._roots[group] = key, levels[part.columns]
        else:
            return False
        return True

    def _finds_drift(self, values: Array) -> bool:
        statics = self._statics
        off_rest = statics.off_rest(values, self._sizes(values))
        if not off_rest.any():
            return False
        if self.drift.is_possible and self.drift.find(values):
            return True
        for row, name in statics.cancelling(values).items() if statics.is_unchecked else ():
            if off_rest[row]:
                self._warn(
                    f"`{name}` has a drift in {statics.equations[row]}, which the solution drops, "
                    "as the steady state is not checked. Make the equations linear in "
                    f"`{name}`, and filters and forecasts will follow its trend."
                )
        return False

    def _warn_of_hidden_equations(self, values: Array, guesses: Array) -> None:
        statics, levels = self._statics, values[self._slots.levels]
        shrunk = np.flatnonzero(self._guessed & (np.abs(levels) < TINY) & (np.abs(guesses) >= TINY))
        rows = np.arange(len(statics.equations))
        for row in hidden_equations(statics, values, rows, shrunk)[:1]:
            present = np.intersect1d(shrunk, statics.columns[statics.rows == row])
            self._warn(
                f"The search took {listing([statics.variables[n] for n in present])} to zero, "
                f"where {statics.equations[row]} holds whatever the other variables are. If a "
                "level should grow or shrink for ever, write the model in growth rates."
            )

    def _solve_within_rounding(self, group: Group, values: Array, guesses: Array) -> bool:
        """For variables that only report, such as the log of a level that rests at zero."""
        statics, levels = self._statics, values[self._slots.levels]
        members = indices(group.variables)
        if not np.isin(statics.rows[np.isin(statics.columns, members)], group.equations).all():
            return False
        before, start = levels[members], guesses[members]
        equations = statics.restricted(group, values, self._sizes(values))
        point, error = find_root(equations, start, self._logs[members], StepBudget(_FEW_STEPS))
        levels[members] = before if error else point
        return not error

    def _poles(self, values: Array) -> NDArray[np.bool_]:
        statics = self._statics
        return poles(statics, values, np.arange(len(statics.equations)), indices(statics.unknown))

    def _sizes(self, values: Array) -> Array:
        levels = values[self._slots.levels]
        return step_sizes(levels, self._logs & (levels > 0))

    def _failing(self, values: Array, tolerance: float = TOLERANCE) -> NDArray[np.bool_]:
        return self._statics.failing(values, self._sizes(values), tolerance)

    def _solve(
        self,
        group: Group,
        values: Array,
        guesses: Array,
        steps: StepBudget,
        first: Array | None = None,
        retry: bool = True,
    ) -> bool:
        """Try one start after another, and leave the best point in `values`."""
        statics, levels = self._statics, values[self._slots.levels]
        rows, members = indices(group.equations), indices(group.variables)
        sizes = self._sizes(values)
        # A unit step in a tiny level of an earlier group would dwarf any residual near its pole.
        small = (np.abs(levels) < TINY) & (levels != 0)
        equations = statics.restricted(group, values, np.where(small, np.abs(levels), sizes))
        best, least = guesses[members], np.inf
        logs = self._logs[members]
        starts = _starts(guesses[members], logs, self._guessed[members])
        if first is not None:
            starts = chain([(first[members], logs)], starts)
        larger = list(_LARGER_STARTS)
        while attempt := next(starts, None):
            start, in_logs = attempt
            point, error = find_root(equations, start, in_logs & (start > 0), steps)
            tiny = np.abs(point) < TINY
            shrunk = members[tiny & (np.abs(start) >= TINY)]
            if error == 0 and tiny.any():
                levels[members] = point
                if poles(statics, values, rows, members).any():
                    error = ACCEPTED
                elif hidden_equations(statics, values, rows, shrunk):
                    error = _LAST_RESORT
            if error > _LAST_RESORT and shrunk.size and larger:
                # Zero attracts the starts that lie too far below the true levels.
                above = np.where(start < 0, start, larger.pop(0))
                starts = chain([(above, above > 0)], starts)
            if error < least:
                best, least = np.where(logs & ~in_logs & (abs(point) < 1e-12), 0.0, point), error
            if least == 0 or steps.spent or not retry:
                break
            if np.isfinite(error) and not logs.any() and statics.is_linear(group):
                break  # another start would lead to the same point
        if least == 0 and retry:
            signs = np.sign(guesses[members]) * self._guessed[members]
            best = _with_signs(equations, best, signs, logs)
        levels[members] = best
        return least <= _LAST_RESORT

    def _unusable_levels(self, levels: Array) -> list[ModelError]:
        problems = []
        for variable, level in zip(self._system.variables.values(), levels.tolist(), strict=True):
            name, block = variable.name, self._system.providers[variable.name]
            if not np.isfinite(level):
                message = f"the steady state given for `{name}` of block `{block}` is {level}."
                kind, hint = Kind.NO_STEADY_STATE, "check its closed form at these parameters."
            elif variable.log and level <= 0:
                message = (
                    f"`{name}` of block `{block}` is in logs, but its steady state is {level:.6g}."
                )
                kind, hint = Kind.LOG_OF_A_NON_POSITIVE_LEVEL, "measure it in level deviations."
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

    def _collapse(self, values: Array, guesses: Array) -> ModelError | None:
        """The error for a search that has ended at a pole, with levels at or next to zero."""
        statics, levels = self._statics, values[self._slots.levels]
        searched = indices(statics.unknown)
        tiny = searched[np.abs(levels[searched]) < TINY]
        fallen = tiny[(guesses[tiny] != 0) & self._guessed[tiny]]
        if not fallen.size and not np.count_nonzero(levels[tiny]):
            return None
        undefined = ~np.isfinite(statics.slopes(values)) & np.isin(statics.columns, fallen)
        at_pole = self._poles(values)
        at_pole[statics.rows[undefined]] = True
        if not at_pole.any():
            return None
        suspects = {*fallen.tolist(), *tiny[levels[tiny] != 0].tolist()}
        names = [statics.variables[number] for number in sorted(suspects)]
        # Groups come in the order of cause and effect.
        rows = [r for g in statics.groups if suspects & set(g.variables) for r in g.equations]
        equations = [statics.equations[row] for row in rows[:_MOST_SHOWN]]
        lines = "".join(f"\n    {equation}" for equation in equations)
        error = ModelError(
            f"the search took {listing(names)} to zero, where "
            f"{statics.equations[at_pole.argmax()]} has no finite slope. "
            f"These equations lead there:{lines}",
            kind=Kind.NO_STEADY_STATE,
            hint="check that they allow levels other than zero, which a growing level does not, "
            "or give a closer start with `.with_guess()`.",
            variables=names,
            values={
                "residuals": {},
                "levels": {name: float(values[self._slots.level[name]]) for name in names},
                "out_of_steps": False,
                "searched": tuple(names),
            },
        )
        return about(error, equations)

    def _growing(
        self, values: Array, failing: NDArray[np.bool_], cut_short: bool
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
            group = Group(others, tuple(statics.unknown))
            self._solve(group, values, levels, _steps_for(group))
        still_failing = np.flatnonzero(self._failing(values)).tolist()
        if not still_failing or not set(still_failing) <= set(suspects):
            return None
        row = still_failing[0]
        equation, name = statics.equations[row], cancelling[row]
        searched = {statics.variables[number] for number in statics.unknown} - {name}
        if cut_short and not searched.isdisjoint(names_in(equation.residual)):
            return None  # a longer search might have moved the constant to zero
        residual = float(statics.residuals(values)[row])
        constant = -residual if name in names_in(equation.left) else residual
        remark = "A level may drift only by a fixed amount, in equations that are linear in it."
        return drifting(name, equation, constant, remark)

    def _not_found(self, values: Array, failing: NDArray[np.bool_], limit: int) -> ModelError:
        """`limit` is the number of steps at which the search was cut short, or else 0."""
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
        failed = (
            f"the search stopped at its limit of {limit:,} Newton steps."
            if limit
            else "the search failed."
        )
        all_given = searched.isdisjoint(names)
        error = ModelError(
            ("the given values do not solve the equations." if all_given else failed)
            + f" The largest residuals, left side minus right:{''.join(lines)}\n  at {used}.",
            kind=Kind.WRONG_STEADY_STATE if all_given else Kind.NO_STEADY_STATE,
            hint="correct the closed forms, or have them searched for: `.without_closed_forms()`."
            if all_given
            else "give a closer start with `.with_guess()`, and check that a steady state exists.",
            variables=names,
            values={
                "residuals": {
                    e.name: float(residuals[r]) for r, e in zip(rows, equations, strict=True)
                },
                "levels": levels,
                "out_of_steps": bool(limit),
                "searched": tuple(name for name in names if name in searched),
            },
        )
        return about(error, equations)


def _steps_for(group: Group) -> StepBudget:
    return StepBudget.for_size(len(group.variables))


def _with_signs(equations: Equations, root: Array, signs: Array, logs: NDArray[np.bool_]) -> Array:
    """A root with the guessed `signs` if one lies near the mirror image of `root`, or else `root`.

    Even powers give roots such as negative consumption with negative hours.
    """
    flipped = root * signs < -TINY
    if not flipped.any():
        return root
    start = np.where(flipped, -root, root)
    other, error = find_root(equations, start, logs & (start > 0), StepBudget(_STEPS_FROM_MIRROR))
    sizeable = np.abs(root) > TINY
    return other if error == 0 and (other * np.sign(start) > TINY)[sizeable].all() else root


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
    if guessed.any():  # a guess may lie beyond a pole, as hours above 1 do
        signs = np.where(ones < 0, -0.5, 0.5)
        yield signs, signs > 0
    random = np.random.default_rng(0)
    for attempt in range(_RANDOM_STARTS):
        start = ones * np.exp(random.normal(scale=0.3 + 0.1 * attempt, size=len(ones)))
        yield start, logs if attempt % 2 else start > 0
    yield ones, np.zeros_like(logs)  # finds a level that cannot be logged, to say so
