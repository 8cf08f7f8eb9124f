"""The levels that a file's variables stand at: from `initval`, `endval`, and each `steady`."""

from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ..assemble.system import assemble
from ..solve.calibrated import Calibrated
from ..support import ModelError, past_limit, raise_all
from .building import Builder
from .contents import ModFile
from .language.limits import MOST_HOMOTOPY_STEPS, MOST_MATLAB_STEPS, MOST_STEADY_COMMANDS
from .language.source import Place
from .language.values import Unknown, Value, missing_values
from .steady_steps import SteadySteps


class _Search(NamedTuple):
    """A `steady` whose search has been put off, as most files never read what it finds."""

    place: Place
    file: ModFile
    names: set[str]  # the variables that it sets, less those that have been set since


class Levels:
    """It keeps `file.initial`, which is Dynare's `oo_.steady_state` and `oo_.exo_steady_state`."""

    def __init__(self, file: ModFile) -> None:
        self._file = file
        self.homotopy: dict[str, tuple[Value | None, Value]] = {}  # first and last values
        self._search: _Search | None = None
        self._runs = self._steps = 0

    def value(self, name: str) -> Value | None:
        """Of any name, as one of Dynare's statements reads it."""
        if self._search and name in self._search.names:
            self._settle(for_guesses=False)
        return self._file.value(name)

    def set(self, levels: Mapping[str, Value]) -> None:
        self._file.initial.update(levels)
        if self._search:
            self._search.names.difference_update(levels)

    def before_command(self) -> None:
        """A search starts from the last steady state, which matters if the model has changed."""
        if not self._search:
            return
        now, then = self._file, self._search.file
        if now.workspace.parameters != then.workspace.parameters or now.initial != then.initial:
            self._settle(for_guesses=True)

    def follow_homotopy(self, place: Place, steps: int) -> None:
        """Up to the last values, from each steady state to the next."""
        ends = {n: (self.value(n) if a is None else a, b) for n, (a, b) in self.homotopy.items()}
        raise_all(missing_values((n, x) for n in ends for x in ends[n] if isinstance(x, Unknown)))
        for share in np.linspace(0, 1, min(max(steps, 1), MOST_HOMOTOPY_STEPS) + 1).tolist():
            for name, (first, last) in ends.items():
                assert isinstance(first, float) and isinstance(last, float)
                if self._file.kinds[name] == "parameter":
                    self._file.workspace.write(name, (1 - share) * first + share * last)
                else:
                    self.set({name: (1 - share) * first + share * last})
            self.before_command()
            if share < 1:
                self.steady(place)

    def steady(self, place: Place, found: Mapping[str, float] | None = None) -> None:
        """What `steady` leaves behind. `found` are the levels, if they are known already."""
        given = {n: x for n, x in self.set_parameters().items() if isinstance(x, float)}
        self.set(given := {**given, **(found or {})})
        searched = set(self._file.names("variable")) - given.keys()
        self._search = _Search(place, self._file.without_shocks(), searched) if searched else None

    def set_parameters(self) -> dict[str, Value]:
        """Go through the file's own steps for the steady state, and return the levels."""
        self._runs += 1
        if self._runs > MOST_STEADY_COMMANDS or self._steps > 3 * MOST_MATLAB_STEPS:
            raise past_limit("`steady` is run too often", MOST_STEADY_COMMANDS, "keep the last.")
        with suppress(ModelError):  # the next command will say what is wrong
            steps = SteadySteps(self._file)
            self._steps += steps.steps_taken
            for name, value in steps.values("parameter").items():
                self._file.workspace.write(name, value)
            return steps.values("variable")
        return {}

    def count_anew(self) -> None:
        """The limit is on the work between two commands that have a result."""
        self._runs = self._steps = 0

    def _settle(self, for_guesses: bool) -> None:
        assert self._search
        (place, file, names), self._search = self._search, None
        try:
            model = Calibrated.of(assemble(Builder(file, (), {}).declarations()))
            levels = model.steady_state if names else {}
        except ModelError as error:
            if for_guesses:
                self._file.notices.add(
                    "found no steady state to start the next from", "steady", place
                )
                return
            fault = error.message.splitlines()[0].rstrip(".")
            why = f"is read after `steady`, which fails ({fault})"
            self.set({name: Unknown(name, place, why) for name in names})
        else:
            self.set({name: levels[name] for name in names if name in levels})
