"""The model in which a forecast goes on: that of the history, or that of a scenario."""

from functools import cached_property

import numpy as np
from attrs import frozen
from numpy.typing import NDArray

from ..analyse.events import MOST_PLANNED_PERIODS
from ..analyse.private_states import require_same_private_states
from ..expressions.tree import Name
from ..solve.calibrated import Calibrated
from ..solve.solved import Solved
from ..support import Array, Kind, ModelError, indices, listing, warn
from .counterfactual import held_in_rows, moves_of, still_defined
from .history import FilteredSample
from .measurement import ExtendedSolution, extend


@frozen(eq=False, slots=False)
class Continuation:
    """Paths go in and come out in the rows and deviations of the history's model.

    Levels carry over, so a state is further from a steady state that a scenario has moved.
    """

    past: FilteredSample
    model: ExtendedSolution

    @classmethod
    def of(cls, past: FilteredSample, other: Solved | None = None) -> "Continuation":
        if other is None:
            return cls(past, past.model)
        other.require_fixed_coefficients("a forecast")
        models = (past.model.solved, other)
        require_same_private_states(*(Calibrated(m.compiled, m.values) for m in models[::-1]))
        ahead = cls(past, extend(other, still_defined(past.sample.definitions, other)))
        if past.sample.options.loglinear and np.abs(ahead.moved(0) / past.row_units).max() > 1e-9:
            raise ModelError(
                "the scenario moves the steady state, around which `loglinear` takes its logs.",
                kind=Kind.MEANINGLESS_SCENARIO,
                hint="leave `loglinear` out, and write the logs that you need as equations.",
            )
        return ahead

    @cached_property
    def rows(self) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """Those that the two models share: the history's, and this model's."""
        source = {name: row for row, name in enumerate(held_in_rows(self.past.model))}
        pairs = [(source[n], row) for row, n in enumerate(held_in_rows(self.model)) if n in source]
        return indices([ours for ours, _ in pairs]), indices([theirs for _, theirs in pairs])

    @property
    def lost(self) -> NDArray[np.bool_]:
        return ~np.isin(np.arange(self.past.model.size), self.rows[0])

    def moved(self, period: int) -> Array:
        return self._moves[period + 1]

    def into(self, errors: Array) -> Array:
        """Rows by sources."""
        carried = np.zeros((self.model.size, *errors.shape[1:]))
        carried[self.rows[1]] = errors[self.rows[0]]
        return carried

    def back(self, errors: Array) -> Array:
        """Periods by rows, and then sources if there are any."""
        carried = np.zeros((len(errors), self.past.model.size, *errors.shape[2:]))
        carried[:, self.rows[0]] = errors[:, self.rows[1]]
        return carried

    def start(self, state: Array) -> Array:
        return self.into(state - self._moves[0]) + self._new_states

    def path(self, states: Array, start: Array) -> Array:
        """From the rows of `s` after `start`."""
        return self.back(self.model.along(states, start)) + self._moves[1 : len(states) + 1]

    @cached_property
    def _moves(self) -> Array:
        """From the sample's last period on."""
        past, count = self.past, len(self.past.sample.periods)
        if self.model is past.model:
            return np.broadcast_to(0.0, (2 * MOST_PLANNED_PERIODS + 2, past.model.size))
        defined, held = list(past.sample.definitions), held_in_rows(past.model)
        ours, theirs = past.model.solved, self.model.solved
        return moves_of(ours, theirs, defined, held, count + 2 * MOST_PLANNED_PERIODS + 1)[count:]

    @cached_property
    def _new_states(self) -> Array:
        """A lag that only this model needs is taken from the smoothed history."""
        past, held, start = self.past, held_in_rows(self.model), np.zeros(self.model.size)
        unknown = []
        for row in np.setdiff1d(self.model.space.states, self.rows[1]):
            name: Name = held[row]
            if name.name in past.model.solved.system.variables and -name.shift < len(
                past.sample.periods
            ):
                own = past.model.row(name.name)
                rate = self._moves[1, own] - self._moves[0, own]
                moved = self._moves[0, own] + rate * name.shift
                start[row] = past.smoothed.variables[name.shift - 1, own] - moved
            else:
                unknown.append(name.name)
        if unknown:
            warn(f"The history has no {listing(unknown)}, so it starts at its steady state.")
        return start
