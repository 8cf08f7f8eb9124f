"""All the symbolic work on one system. After it, a change of parameters only does arithmetic."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from ...assemble.system import System
from ...expressions.tree import ZERO
from ...support import Array, Indices, indices
from .calibration import Calibration, Derivation
from .coefficients import Coefficients
from .slots import Formulas, Slots

T = TypeVar("T")


class Compiled:
    """Each part is compiled when it is first needed, and shared by all calibrations."""

    def __init__(self, system: System) -> None:
        self.system = system
        self.slots = Slots(system)
        self.calibration = Calibration(system, self.slots)
        self._parts: dict[Callable[[Compiled], Any], Any] = {}

    def __fingerprint__(self) -> tuple[object, ...]:
        return ()  # it follows from the model that it is held with, and grows as it is used

    def once(self, build: Callable[[Compiled], T]) -> T:
        """What a later step compiles for itself, kept for every calibration of the system."""
        if build not in self._parts:
            self._parts[build] = build(self)
        return self._parts[build]

    def matrix(self, values: Array) -> Array:
        """The first-order form, as `assemble.partition` lays it out."""
        return self.system.layout.matrix(self.coefficients(values))

    @cached_property
    def coefficients(self) -> Coefficients:
        return Coefficients(self.system, self.slots, self.system.equations)

    @cached_property
    def spare_coefficients(self) -> Coefficients | None:
        spare = [e for e in self.system.all_equations if e.declared.role == "spare"]
        return Coefficients(self.system, self.slots, spare, checked=True) if spare else None

    @cached_property
    def state_dependence(self) -> Derivation:
        return Derivation(self.system, self.slots, self.system.state_dependent)

    @cached_property
    def rows_to_update(self) -> Indices | None:
        """The rows with state-dependent coefficients, if `updating` can serve for them."""
        coefficients, layout = self.coefficients, self.system.layout
        moving = [
            entry
            for entry in range(len(coefficients.terms))
            if self.system.state_dependent.intersection(coefficients.parameters_in(entry))
        ]
        rows, columns = np.divmod(layout.positions[moving], layout.width)
        on_leads, on_processes = columns < layout.shape.size, rows >= layout.shape.endogenous
        return None if not moving or (on_leads | on_processes).any() else np.unique(rows)

    @cached_property
    def variable_rows(self) -> Indices:
        return indices([self.system.layout.index[name] for name in self.system.public])

    @cached_property
    def starts(self) -> Formulas:
        """Each variable's deviation before period 0 of the baseline."""
        starts = [variable.start or ZERO for variable in self.system.public.values()]
        return Formulas([self.slots.at_rest(start) for start in starts], self.slots)
