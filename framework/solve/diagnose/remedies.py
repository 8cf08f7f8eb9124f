"""Which parameters move a misplaced root, and a value of one at which the model does solve."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import TypeVar

from ...assemble.equations import WiredEquation
from ...expressions.tree import names_in
from ...support import Array, ModelError
from ..compile.system import Compiled
from ..first_order.stability import STABLE
from ..first_order.uhlig import solve_rule
from ..steady.targets import with_steady_state

_WORK = 3 * 10**9  # for each of the three searches, where a trial counts as the model's size cubed
_MOST_SUSPECTS = 8
_MOVES = (0.1, 0.3, 0.6, 0.95, 2.0)  # in units of a parameter's `_room`


T = TypeVar("T")


class Remedies:
    """Experiments on the parameters of `equations`, one at a time."""

    def __init__(
        self, compiled: Compiled, values: Array, equations: Sequence[WiredEquation]
    ) -> None:
        self._compiled, self._values = compiled, values
        self._table = compiled.system.parameters
        sources = self._table.sources(names_in(*(equation.residual for equation in equations)))
        self._trials = max(2, _WORK // compiled.system.layout.shape.size**3)
        self.cut_short = False
        self._names = [name for name in sources if name not in compiled.system.horizons]

    def culprits(self) -> dict[str, float]:
        """Parameters that were changed, each with its earlier value, at which the model solves."""
        declared, defaults = self._table.values, self._table.defaults
        suspects = [(name, declared[name]) for name in self._names]
        suspects += [(name, defaults[name]) for name in self._names if name in defaults]
        changed = [pair for pair in dict.fromkeys(suspects) if pair[1] != self._value(pair[0])]
        found: dict[str, float] = {}
        for name, earlier in self._affordable(changed[:_MOST_SUSPECTS]):
            if name not in found and self._solves(name, earlier):
                found[name] = earlier
        return found

    def effects(self, weights: Array) -> dict[str, float]:
        """How far the root's modulus moves across a plausible rise of each, largest first.

        `weights` are its derivatives by the model's coefficients.
        """
        before, effects = self._compiled.coefficients(self._values), {}
        for name in self._affordable(self._names, per_solution=10):
            direction = 1 if self._room(name, 1) else -1
            nudge = 1e-5 * direction * self._room(name, direction)
            try:
                after = self._compiled.coefficients(self._with(name, self._value(name) + nudge))
            except ModelError:
                continue
            effects[name] = float(weights @ (after - before)) * 1e5 * direction
        least = max([1e-7, *(0.02 * abs(effect) for effect in effects.values())])
        ranked = sorted(effects, key=lambda name: -abs(effects[name]))
        return {name: effects[name] for name in ranked if abs(effects[name]) > least}

    def advice(
        self, culprits: Mapping[str, float], effects: Mapping[str, float], root: complex
    ) -> str:
        """One thing to try, to move `root` out of the unit circle or into it."""
        outwards = abs(root) < STABLE
        directions = {
            name: 1 if (effect > 0) == outwards else -1 for name, effect in effects.items()
        }
        for name, value in (culprits or self._working_value(directions)).items():
            return f"change {self._described(name)}; at {value:.6g} the model solves."
        # No single parameter was found to cure it, so none is recommended.
        if outwards and abs(root - 1) < STABLE - 1:
            return "a unit root leaves a level undetermined: let an equation respond to that level."
        if outwards:
            return "make a rule respond more strongly, so that all paths but one explode."
        return "strengthen the feedback that should return these variables to the steady state."

    def _working_value(self, directions: Mapping[str, int]) -> dict[str, float]:
        suspects = list(directions.items())[:_MOST_SUSPECTS]
        for move, (name, direction) in self._affordable([*itertools.product(_MOVES, suspects)]):
            moved = self._value(name) + direction * move * self._room(name, direction)
            if self._solves(name, trial := float(f"{moved:.3g}")):
                return {name: trial}
        return {}

    def _affordable(self, trials: Sequence[T], per_solution: int = 1) -> Iterator[T]:
        """As many as the model's size allows, of which `per_solution` cost one solution."""
        yield from trials[: self._trials * per_solution]
        self.cut_short |= len(trials) > self._trials * per_solution

    def _value(self, name: str) -> float:
        return float(self._values[self._compiled.slots.parameter[name]])

    def _room(self, name: str, direction: int) -> float:
        """A plausible move: the parameter's own size, if its range allows that."""
        value, within = self._value(name), self._table.within[name]
        return min(
            max(abs(value), 0.01), within.high - value if direction > 0 else value - within.low
        )

    def _described(self, name: str) -> str:
        return f"`{name}` of block `{self._table.owners[name][0]}`, now {self._value(name):.6g}"

    def _with(self, name: str, value: float) -> Array:
        if value not in self._table.within[name]:
            raise ModelError(f"`{name}` is out of its range.")
        values = self._values.copy()
        values[self._compiled.slots.parameter[name]] = value
        self._compiled.calibration.complete(values)
        return with_steady_state(self._compiled, values)

    def _solves(self, name: str, value: float) -> bool:
        try:
            solve_rule(
                self._compiled.matrix(self._with(name, value)), self._compiled.system.layout.shape
            )
        except ModelError:
            return False
        return True
