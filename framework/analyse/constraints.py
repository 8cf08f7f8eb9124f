"""Choosing the inputs that keep held variables on their paths and bounded ones within bounds.

A bound is a hold over the periods in which it binds, by a wedge in the variable's equation. The
periods are guessed, and then verified, which is OccBin's method.
"""

from collections.abc import Sequence
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from ..solve.first_order.uhlig import Rule
from ..solve.solved import Solved
from ..support import Array, Kind, ModelError, indices, listing
from .plans import HeldValue, Plan, input_name

_MOST_STEPS = 60
_MOST_GUESSES = 300
_ROUNDING = 1e-12


class Economy(Protocol):
    def rule(self, period: int) -> Rule: ...

    def impact(self, rule: Rule) -> Array: ...

    def advance(self, first: int, known: Array, periods: int) -> Array: ...


class ConstraintSolver:
    def __init__(self, solved: Solved, plan: Plan, economy: Economy) -> None:
        self._solved, self._plan, self._economy = solved, plan, economy

    def has_news(self, period: int) -> bool:
        """Whether something happens that the last choice did not foresee."""
        unforeseen = any(aim.period == period and not aim.announced for aim in self._plan.aims)
        return period == 0 or unforeseen or bool(self._plan.surprises[period].any())

    def choose(self, period: int, known: Array) -> tuple[Array, NDArray[np.bool_]]:
        """The inputs to add to those `known` from `period` on, and when each floor binds."""
        floors = self._plan.floors
        aims = [
            aim
            for aim in self._plan.aims
            if aim.period == period or (aim.announced and aim.period > period)
        ]
        binding = np.zeros((len(known), len(floors)), dtype=bool)
        if not floors:
            return self._meet(aims, period, known), binding

        rows, wedges = [floor.row for floor in floors], [floor.input for floor in floors]
        bounds = np.array([floor.value for floor in floors])
        sides = np.array([floor.side for floor in floors])
        tried: set[bytes] = set()
        while binding.tobytes() not in tried and len(tried) < _MOST_GUESSES:
            tried.add(binding.tobytes())
            spells = [
                HeldValue(rows[floor], wedges[floor], period + step, bounds[floor], announced=True)
                for step, floor in np.argwhere(binding).tolist()
            ]
            steered = self._meet(aims + spells, period, known)
            path = self._economy.advance(period, known + steered, len(known))[:, rows]
            verified = np.where(
                binding, sides * steered[:, wedges] > 0, sides * (path - bounds) < -_ROUNDING
            )
            if verified[-1].any():
                raise self._no_regime(period, "never leaves its bound")
            if (verified == binding).all():
                return steered, binding
            binding = verified
        raise self._no_regime(period, "has no spell at its bound that agents could foresee")

    def _meet(self, aims: Sequence[HeldValue], period: int, known: Array) -> Array:
        """One step is exact if the coefficients are fixed; Broyden's steps follow if not."""
        steered = np.zeros_like(known)
        if not aims:
            return steered
        steps = indices([aim.period - period for aim in aims])
        rows, inputs = indices([aim.row for aim in aims]), indices([aim.input for aim in aims])
        wanted = np.array([aim.value for aim in aims])

        def misses() -> Array:
            return (
                wanted
                - self._economy.advance(period, known + steered, steps.max() + 1)[steps, rows]
            )

        effects, miss = self._effects(aims, period), misses()
        scale = max(np.abs(wanted).max(), np.abs(miss).max())
        for _ in range(_MOST_STEPS):
            if np.abs(miss).max() <= _ROUNDING * scale + 1e-15:
                return steered
            move = np.linalg.solve(effects, miss)
            steered[steps, inputs] += move
            miss = misses()
            if self._solved.state_dependent:
                effects -= np.outer(miss, move) / (move @ move)
        if np.abs(miss).max() <= 1e-8 * scale:
            return steered
        raise self._refusal(aims, "no values of {by} were found that hold {held} as asked.")

    def _effects(self, aims: Sequence[HeldValue], period: int) -> Array:
        """Of each aim's input on each aim's variable, when all are known in `period`."""
        rule = self._economy.rule(period)
        steps = indices([aim.period - period for aim in aims])
        inputs, kind = np.unique([aim.input for aim in aims], return_inverse=True)
        ahead = [self._economy.impact(rule)[:, inputs]]
        for _ in range(steps.max()):
            ahead.append(rule.anticipation @ ahead[-1])
        foreseen = np.array(ahead)

        rows = indices([aim.row for aim in aims])
        states, effects = np.zeros((rule.shape.size, len(aims))), np.zeros((len(aims), len(aims)))
        for step in range(steps.max() + 1):
            coming = steps >= step
            states = rule.transition @ states
            states[:, coming] += foreseen[steps[coming] - step, :, kind[coming]].T
            effects[steps == step] = states[rows[steps == step]]

        reach = np.maximum(np.abs(foreseen[0]).max(axis=0)[kind], 1e-300)
        if np.linalg.svd(effects / reach, compute_uv=False)[-1] < 1e-11:
            when = f"in period {period}" if not steps.any() else "in each of the periods asked"
            raise self._refusal(aims, f"{{by}} cannot move {{held}} {when}.")
        return effects

    def _refusal(self, aims: Sequence[HeldValue], message: str) -> ModelError:
        held = [self._solved.layout.names[aim.row] for aim in aims]
        by = [input_name(self._solved, self._plan, aim.input) for aim in aims]
        return ModelError(
            message.format(by=listing(by), held=listing(held)),
            kind=Kind.MEANINGLESS_SCENARIO,
            hint="hold each variable by an innovation that moves it at once, and in its own way.",
            blocks=[self._solved.system.providers[name] for name in held],
            variables=[*held, *(name for name in by if name in self._solved.shocks)],
        )

    def _no_regime(self, period: int, what: str) -> ModelError:
        names = [self._solved.layout.names[floor.row] for floor in self._plan.floors]
        return ModelError(
            f"from period {period} on, {listing(names)} {what}.",
            kind=Kind.NO_SOLUTION_AT_THE_BOUND,
            hint="use a smaller shock, or a bound further from the steady state, which is zero.",
            blocks=[self._solved.system.providers[name] for name in names],
            variables=names,
            values={"period": period},
        )
