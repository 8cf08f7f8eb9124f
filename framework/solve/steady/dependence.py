"""The steady state of a model in which some parameters are worked out from the steady state."""

import warnings
from contextlib import suppress

import numpy as np
from attrs import evolve

from ...expressions.tree import Expression, at_rest_in, names_in
from ...support import Array, Kind, ModelError, indices, listing, together
from ..compile.calibration import Derivation, Requirements
from ..compile.system import Compiled
from .newton import ACCEPTED, StepBudget, by_differences, find_root
from .search import SteadyState
from .statics import static_equations

_DIGITS = 13  # a search leaves noise beyond these, which must not count as a new argument
_MOST_STEPS = 40


class DependentSteadyState:
    """First the levels that need no such parameter, then the parameters, and then the rest.

    Where a parameter feeds back into a level that it reads, that level is searched for.
    """

    def __init__(self, compiled: Compiled) -> None:
        system, slots = compiled.system, compiled.slots
        late, self._compiled = system.steady_dependent, compiled
        self._whole, self._derivation = compiled.once(SteadyState), Derivation(system, slots, late)
        self._requirements = Requirements(system, slots, at_steady_state=True)
        arguments = [a for formula in system.parameters.distinct(late) for a in formula.arguments]
        self._names = [name for name in at_rest_in(*arguments) if name in system.variables]
        self._read = indices([slots.level[name] for name in self._names])

        def is_early(expression: Expression) -> bool:
            return not late or late.isdisjoint(names_in(expression))

        forms = tuple(form for form in system.closed_forms if is_early(form.record.value))
        static = static_equations(system)
        equations = tuple(e for e in static if is_early(e.residual))
        self._first = None
        if (len(forms), len(equations)) != (len(system.closed_forms), len(static)):
            part = evolve(system, closed_forms=forms, all_equations=equations, planned=None)
            self._first = SteadyState(compiled, part)

        starts = system.planned.starts if system.planned else ()
        read = names_in(
            *arguments,
            *(equation.residual for equation in static),
            *(form.record.value for form in (*system.closed_forms, *starts)),
            *(variable.guess for variable in system.variables.values() if variable.guess),
        )
        # With the slot of the zero, the key is never empty.
        sources = (slots.parameter[n] for n in read if n in slots.parameter and n not in late)
        self._inputs = indices([slots.levels.stop, *sources])
        self._outputs = indices(
            [*range(slots.size)[slots.levels], *map(slots.parameter.__getitem__, late)]
        )
        self._last: tuple[bytes, Array] = b"", np.zeros(0)

    def find(self, values: Array, near: Array | None = None, *, retry: bool = True) -> None:
        """As `SteadyState.find`, and it writes those parameters too.

        The last result is kept, as it serves again if no parameter that it rests on has changed.
        """
        key, (last_key, results) = near is None and values[self._inputs].tobytes(), self._last
        if key and key == last_key:
            values[self._outputs] = results
        else:
            doubts = self._whole.warnings
            self._find(values, near, retry)
            if key and doubts == self._whole.warnings:
                self._last = key, values[self._outputs]
        if self._requirements.placed:
            self._requirements.check(values)
        if self._compiled.calibration.correlations_wait:
            self._compiled.calibration.check_correlations(values)

    def _find(self, values: Array, near: Array | None, retry: bool) -> None:
        try:
            if self._first:
                return self._find_together(self._first, values, near, retry)
            self._whole.find(values, near, retry=retry)
        except ModelError as error:
            if error.kind not in (Kind.NO_STEADY_STATE, Kind.WRONG_STEADY_STATE):
                raise
            # A level that a block was told wrongly is the likelier cause.
            wrong = self._requirements.failures(values, only="==")
            raise together([*wrong, error]) from None
        if self._names:
            self._derive(values, values[self._read])

    def _derive(self, values: Array, assumed: Array) -> None:
        levels = values[self._read]
        values[self._read] = [float(f"{x:.{_DIGITS}g}") if abs(x) > 1e-15 else 0.0 for x in assumed]
        self._derivation.run(values)
        values[self._read] = levels

    def _find_together(
        self, first: SteadyState, values: Array, near: Array | None, retry: bool
    ) -> None:
        # This only gives a start. Whatever is wrong with it, the whole search will report.
        with suppress(ModelError), warnings.catch_warnings(action="ignore"):
            first.find(values, near, retry=retry)

        def misses(assumed: Array) -> Array:
            self._derive(values, assumed)
            self._whole.find(values, near, retry=retry)
            return values[self._read] - assumed

        def guarded(assumed: Array) -> Array:
            with suppress(ModelError):
                return misses(assumed)
            return np.full(len(assumed), np.nan)

        start = values[self._read]
        if not start.all():  # a level that is not known yet may stand at 0, and be divided by
            try:
                self._derive(values, start)
            except ModelError:
                start[start == 0] = 1.0
        scale = np.maximum(np.abs(start), 1e-2)
        if (np.abs(misses(start)) <= ACCEPTED * scale).all():
            return
        equations, plain = by_differences(guarded, scale), np.zeros(len(start), dtype=bool)
        point, error = find_root(equations, start, plain, StepBudget(_MOST_STEPS))
        if error or not np.isfinite(misses(point)).all():
            parameters = sorted(
                set(self._compiled.slots.public) & self._compiled.system.steady_dependent
            )
            raise ModelError(
                f"{listing(parameters)} are worked out from the steady state of "
                f"{listing(self._names)}, and also move it. No levels were found that agree.",
                kind=Kind.NO_STEADY_STATE,
                hint="give a closer start with `.with_guess()`.",
                variables=self._names,
                parameters=parameters,
            )
