"""Choosing the inputs that keep held variables on their paths and bounded ones within bounds.

A bound is a hold over the periods in which it binds, by a wedge in the variable's equation. So is a
constraint of the model: the wedge then makes the regime's equation hold. The periods are guessed,
and then verified, which is OccBin's method.
"""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from ..solve.first_order.uhlig import Rule
from ..solve.solved import Solved
from ..support import Array, Indices, Kind, ModelError, indices, listing
from .plans import HeldValue, Plan, input_name

_MOST_STEPS = 60
_MOST_GUESSES = 300
_ROUNDING = 1e-12


class Economy(Protocol):
    def rule(self, period: int) -> Rule: ...

    def impact(self, rule: Rule) -> Array: ...

    def advance(self, first: int, known: Array, periods: int) -> Array: ...

    def past(self, row: int, period: int) -> float: ...


class _Terms(NamedTuple):
    """For each term of what is held: its aim, its step from now, its row and its weight."""

    aims: Indices
    steps: Indices
    rows: Indices
    weights: Array


class ConstraintSolver:
    def __init__(self, solved: Solved, plan: Plan, economy: Economy) -> None:
        self._solved, self._plan, self._economy = solved, plan, economy

    def has_news(self, period: int) -> bool:
        """Whether something happens that the last choice did not foresee."""
        plan = self._plan
        is_told = period in plan.later_news or any(aim.known_from == period for aim in plan.aims)
        # A floor with limited foresight comes into view for one more period each time.
        is_told |= any(floor.foresight for floor in plan.floors)
        return period == 0 or is_told or bool(plan.surprises[period].any())

    def choose(
        self, period: int, known: Array, expected: NDArray[np.bool_]
    ) -> tuple[Array, NDArray[np.bool_]]:
        """The inputs to add to those `known` from `period` on, and when each bound binds.

        The floors come first among the bounds, and then the model's constraints. For these the
        first guess is what was `expected` before, as in OccBin.
        """
        floors, regimes = self._plan.floors, self._plan.regimes
        aims = [aim for aim in self._plan.aims if aim.known_from <= period <= aim.period]
        binding = np.zeros((len(known), len(floors) + len(regimes.names)), dtype=bool)
        if not binding.size:
            return self._meet(aims, period, known), binding

        binding[:, len(floors) :] = expected[:, len(floors) :]
        rows, wedges = indices([f.row for f in floors]), indices([f.input for f in floors])
        bounds = np.array([floor.value for floor in floors])
        sides = np.array([floor.side for floor in floors])
        foresight = [floor.foresight or len(known) for floor in floors]
        in_view = np.arange(len(known))[:, None] < foresight
        reach = len(known) if regimes.names else min(len(known), max(foresight))
        path = np.zeros((len(known), self._solved.layout.shape.size))
        tried: set[bytes] = set()
        while binding.tobytes() not in tried and len(tried) < _MOST_GUESSES:
            tried.add(binding.tobytes())
            at_floor, in_regime = np.hsplit(binding, [len(floors)])
            steered = self._meet(
                self._with_spells(aims, period, at_floor, in_regime), period, known
            )
            path[:reach] = self._economy.advance(period, known + steered, reach)
            below = (sides * (path[:, rows] - bounds) < -_ROUNDING) & in_view
            in_next_regime = regimes.verified(in_regime, path)
            below[(in_next_regime & ~in_regime).any(axis=1)] = False  # a regime may settle it
            at_floor = np.where(at_floor, sides * steered[:, wedges] > 0, below)
            verified = np.hstack([at_floor, in_next_regime])
            if verified[-1].any():
                raise self._no_regime(period, "never leaves its bound")
            if (verified == binding).all():
                return steered, binding
            binding = verified
        raise self._no_regime(
            period, "has no sequence of periods at its bound that agents could foresee"
        )

    def _with_spells(
        self,
        aims: Sequence[HeldValue],
        period: int,
        at_floor: NDArray[np.bool_],
        in_regime: NDArray[np.bool_],
    ) -> list[HeldValue]:
        """Where an event steers an equation, the equation's regime waits."""
        plan = self._plan
        events = [*aims] + [
            HeldValue(floor.row, floor.input, period + step, floor.value, period)
            for floor, binding in zip(plan.floors, at_floor.T, strict=True)
            for step in np.flatnonzero(binding).tolist()
        ]
        steered = {(plan.row_of(aim.input), aim.period) for aim in events}
        return events + [
            HeldValue(min(new.terms)[0], wedge, period + step, new.value, period, new.terms)
            for new, wedge in zip(plan.regimes.replacements, plan.regime_inputs, strict=True)
            for step in np.flatnonzero(new.applies(in_regime)).tolist()
            if (plan.row_of(wedge), period + step) not in steered
        ]

    def _meet(self, aims: Sequence[HeldValue], period: int, known: Array) -> Array:
        """One step is exact if the coefficients are fixed; Broyden's steps follow if not."""
        steered = np.zeros_like(known)
        if not aims:
            return steered
        steps = indices([aim.period - period for aim in aims])
        inputs = indices([aim.input for aim in aims])
        wanted, terms = self._ahead(aims, period, len(known))

        def misses() -> Array:
            reach, all_inputs = terms.steps.max(initial=0) + 1, known + steered
            path = np.hstack([self._economy.advance(period, all_inputs, reach), all_inputs[:reach]])
            held = terms.weights * path[terms.steps, terms.rows]
            return wanted - np.bincount(terms.aims, held, len(aims))

        effects, miss = self._effects(aims, terms, period), misses()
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

    def _ahead(self, aims: Sequence[HeldValue], period: int, length: int) -> tuple[Array, _Terms]:
        """The terms from `period` on, and what they must add up to, given those in the past."""
        wanted, ahead = np.array([aim.value for aim in aims]), []
        for number, aim in enumerate(aims):
            for row, shift, weight in aim.terms or [(aim.row, 0, 1.0)]:
                if (step := aim.period + shift - period) < 0:
                    wanted[number] -= weight * self._economy.past(row, period + step)
                elif step < length:
                    ahead.append((number, step, row, weight))
        *places, weights = np.reshape(ahead, (-1, 4)).T
        numbers, steps, rows = (place.astype(np.intp) for place in places)
        return wanted, _Terms(numbers, steps, rows, weights)

    def _effects(self, aims: Sequence[HeldValue], terms: _Terms, period: int) -> Array:
        """Of each aim's input on what each aim holds, when all are known in `period`."""
        rule = self._economy.rule(period)
        steps, size = indices([aim.period - period for aim in aims]), rule.shape.size
        inputs, kind = np.unique([aim.input for aim in aims], return_inverse=True)
        ahead = [self._economy.impact(rule)[:, inputs]]
        for _ in range(steps.max()):
            ahead.append(rule.anticipation @ ahead[-1])
        foreseen = np.array(ahead)

        path = np.zeros((size + self._plan.surprises.shape[1], len(aims)))
        effects = np.zeros((len(aims), len(aims)))
        for step in range(terms.steps.max(initial=0) + 1):
            coming, now = steps >= step, terms.steps == step
            path[:size] = rule.transition @ path[:size]
            path[:size, coming] += foreseen[steps[coming] - step, :, kind[coming]].T
            path[size:] = 0.0
            path[size + inputs[kind], np.arange(len(aims))] = steps == step
            np.add.at(effects, terms.aims[now], terms.weights[now, None] * path[terms.rows[now]])

        reach = np.maximum(np.abs(foreseen[0]).max(axis=0)[kind], 1e-300)
        weight = np.maximum(np.bincount(terms.aims, np.abs(terms.weights), len(aims)), 1e-300)
        if np.linalg.svd(effects / reach / weight[:, None], compute_uv=False)[-1] < 1e-11:
            when = f"in period {period}" if not steps.any() else "in each of the held periods"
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
            f"from period {period} on, {listing([*names, *self._plan.regimes.names])} {what}.",
            kind=Kind.NO_SOLUTION_AT_THE_BOUND,
            hint="use a smaller shock, or a bound further from the steady state."
            + (" A bound is a deviation from the steady state, not a level." if names else ""),
            blocks=[self._solved.system.providers[name] for name in names],
            variables=names,
            values={"period": period},
        )
