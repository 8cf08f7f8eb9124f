"""The one path simulator. Responses, baselines, scenarios and forecasts all run through it.

In each period agents know the state, today's inputs and whatever has been announced. They take
today's coefficients as lasting, so a state-dependent model is solved anew each period.
"""

from collections.abc import Mapping

import numpy as np
from attrs import frozen
from numpy.typing import NDArray

from ..expressions.tree import Name
from ..solve.first_order.uhlig import Rule
from ..solve.solved import Solved
from ..support import Array, indices
from .constraints import ConstraintSolver
from .plans import Plan


@frozen(eq=False)
class Trajectory:
    """A row for each period: all of `s`, the plan's inputs as they fell, and each bound's state."""

    states: Array
    inputs: Array
    binding: NDArray[np.bool_]


def state_from(solved: Solved, deviations: Mapping[str, float]) -> Array:
    """The state before period 0 in which each variable has stood at its deviation all along."""
    return np.array(
        [deviations.get(held.name, 0.0) if held.shift <= 0 else 0.0 for held in solved.layout.holds]
    )


def simulate(solved: Solved, plan: Plan, periods: int, start: Array | None = None) -> Trajectory:
    """Run `plan` from the state `start` of period -1, which defaults to the steady state."""
    economy = _Economy(solved, plan, start)
    inputs = np.zeros_like(plan.surprises)
    inputs[: len(plan.news)] = plan.news
    binding = np.zeros((len(inputs), len(plan.floors) + len(plan.regimes.names)), dtype=bool)
    if plan.aims or plan.is_bounded or plan.later_news:
        constraints = ConstraintSolver(solved, plan, economy)
        steered = np.zeros_like(inputs)
        for period in range(periods):
            inputs[period] += plan.surprises[period]
            inputs += plan.later_news.get(period, 0.0)
            if constraints.has_news(period):
                steered[period:], binding[period:] = constraints.choose(
                    period, inputs[period:], binding[period:]
                )
            economy.advance(period, inputs[period:] + steered[period:], 1)
            economy.inputs[period] = inputs[period] + steered[period]
        inputs += steered
    else:
        economy.advance(0, inputs, periods, plan.surprises)
        inputs += plan.surprises
    economy.check_state(periods)
    return Trajectory(economy.states[:periods], inputs[:periods], binding[:periods])


class _Economy:
    """The states so far, and the step from one to the next."""

    def __init__(self, solved: Solved, plan: Plan, start: Array | None) -> None:
        self._solved, self._wedges = solved, plan.wedges
        read = list(solved.compiled.slots.state)
        self._read_shifts = indices([name.shift for name in read])
        self._read_rows = indices([solved.layout.index[name.name] for name in read])
        self._before = -int(self._read_shifts.min(initial=-1))
        self._history = np.zeros((self._before + len(plan.surprises), solved.layout.shape.size))
        if start is not None:
            self._history[: self._before] = start
        self.states = self._history[self._before :]
        self.inputs = np.zeros_like(plan.surprises)  # kept only while something is held or bounded
        self._last = (np.zeros(len(read)), solved.rule)

    def past(self, row: int, period: int) -> float:
        """A row of `s` or, past those, an input. Before period 0, the start holds the lags."""
        holds = self._solved.layout.holds
        if row >= len(holds):
            return float(self.inputs[period, row - len(holds)]) if period >= 0 else 0.0
        if period < -1 and (lag := Name(holds[row].name, period + 1)) in holds:
            row = holds.index(lag)
        return float(self._history[self._before + max(period, -1), row])

    def rule(self, period: int) -> Rule:
        if self._solved.state_dependent:
            state = self._state_read_in(period)
            if (state != self._last[0]).any():
                self._last = (state, self._solved.rule_in(state, period))
        return self._last[1]

    def impact(self, rule: Rule) -> Array:
        """The effect of each input that comes by surprise."""
        wedges = [rule.wedge_impact[:, [row]] * weight for row, weight in self._wedges]
        return np.hstack([rule.impact, *wedges]) if wedges else rule.impact

    def advance(
        self, first: int, known: Array, periods: int, surprises: Array | None = None
    ) -> Array:
        """Write and return the states from period `first`, when the inputs `known` are known."""
        known = known[: np.flatnonzero(known.any(axis=1)).max(initial=-1) + 1]
        rule, effects, since = None, known, 0
        with np.errstate(over="ignore", invalid="ignore"):
            for step in range(periods):
                if (latest := self.rule(first + step)) is not rule:
                    rule, impact, since = latest, self.impact(latest), step
                    effects = _foreseen_effects(latest, impact, known[step:])
                state = latest.transition @ self._history[self._before + first + step - 1]
                if step - since < len(effects):
                    state += effects[step - since]
                if surprises is not None:
                    state += impact @ surprises[step]
                self.states[first + step] = state
        return self.states[first : first + periods]

    def check_state(self, period: int) -> None:
        """Have the blocks accept the last state too, though no period follows it."""
        if self._solved.state_dependent:
            self._solved.values_in(self._state_read_in(period), period)

    def _state_read_in(self, period: int) -> Array:
        return self._history[self._before + period + self._read_shifts, self._read_rows]


def _foreseen_effects(rule: Rule, impact: Array, known: Array) -> Array:
    """What the inputs of each period and all later ones add to that period's state."""
    effects = known @ impact.T
    for period in range(len(known) - 2, -1, -1):
        effects[period] += rule.anticipation @ effects[period + 1]
    return effects
