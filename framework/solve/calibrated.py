"""A system with a value for each parameter. The steps take this in the place of a `Model`."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import Any

from attrs import frozen

from ..assemble.estimable import EstimationDefaults
from ..assemble.system import System, assemble
from ..declare.edits import with_values
from ..declare.records import Constraint, Declaration
from ..support import Array, Kind, ModelError, as_names, listing
from .compile.system import Compiled
from .solved import Solved, checked_rule, require_fixed_coefficients
from .steady.search import SteadyState
from .steady.targets import with_steady_state


@frozen(eq=False, slots=False)
class Calibrated:
    """`values` hold every parameter, before any is calibrated to a target.

    If it `is_frozen`, state-dependent coefficients keep their steady-state values. The other
    fields are what the model says of itself, and change no number.
    """

    compiled: Compiled
    values: Array
    is_frozen: bool = False
    name: str = "model"
    summary: str = ""
    headline: tuple[str, ...] = ()
    estimation: EstimationDefaults = EstimationDefaults()

    @classmethod
    def of(cls, system: System, *rest: Any) -> Calibrated:
        """At the values that the blocks declare. `rest` are the fields after `values`."""
        compiled = Compiled(system)
        return cls(compiled, compiled.calibration.declared_values(), *rest)

    def with_values(self, values: Array) -> Calibrated:
        return Calibrated(self.compiled, values, *self._rest)

    def with_system(self, system: System) -> Calibrated:
        return Calibrated.of(system, *self._rest)

    def with_blocks(self, declarations: Iterable[Declaration]) -> Calibrated:
        return self.with_system(assemble(declarations))

    @property
    def system(self) -> System:
        return self.compiled.system

    @property
    def state_dependent(self) -> bool:
        return bool(self.system.state_dependent) and not self.is_frozen

    @property
    def settable(self) -> dict[str, float]:
        return dict(zip(self.system.parameters.values, self.values.tolist(), strict=False))

    @property
    def parameters(self) -> dict[str, float]:
        """Those that are set, then those that are derived, with any targets met."""
        return dict(zip(self.compiled.slots.public, self.parameter_values.tolist(), strict=False))

    @property
    def parameter_values(self) -> Array:
        """In their slots, with the entries of private arrays."""
        return self.point if self.system.targets or self.system.steady_dependent else self.values

    @property
    def steady_state(self) -> dict[str, float]:
        return dict(zip(self.system.public, self.levels.values(), strict=False))

    @property
    def levels(self) -> dict[str, float]:
        """The steady state with the entries of private vectors."""
        levels = self.point[self.compiled.slots.levels] + 0.0
        return dict(zip(self.system.variables, levels.tolist(), strict=True))

    def require_steady_state(self) -> None:
        """In a model that drifts, `steady_state` is only one point of its balanced path."""
        self.compiled.once(SteadyState).drift.refuse(self.point)

    def require_plain_equations(self, purpose: str) -> None:
        """Trends, state-dependent coefficients and regimes have a meaning only at first order."""
        self.require_steady_state()
        if self.state_dependent:
            require_fixed_coefficients(self.system, purpose)
        if self.system.planned and self.system.planned.is_approximate:
            raise ModelError(
                f"under discretion, {purpose} needs linear equations and a quadratic loss.",
                kind=Kind.FIRST_ORDER_ONLY,
                hint="use `solve()`, or commitment.",
            )
        blocks = (block for top in self.system.blocks for _, block in top.walk())
        if names := [each.label for block in blocks for each in block.own(Constraint)]:
            raise ModelError(
                f"{purpose} cannot apply the OccBin constraints {listing(names)}.",
                kind=Kind.FIRST_ORDER_ONLY,
                hint="use `solve().run`, or state them by `max` or `min` for `perfect_foresight`.",
            )

    @cached_property
    def declarations(self) -> tuple[Declaration, ...]:
        """The blocks, with the present values in their parameters."""
        settable = self.settable
        return tuple(with_values(block, settable) for block in self.system.sources)

    @cached_property
    def point(self) -> Array:
        """The values with the steady state, and with targets met."""
        return with_steady_state(self.compiled, self.values)

    def solve(self, *, explain: bool = True) -> Solved:
        """Without `explain`, a failure raises a short error at once, which suits searches."""
        if self.system.planned and self.state_dependent:
            require_fixed_coefficients(self.system, "optimal policy")
        rule = checked_rule(self.compiled, self.point, explain)
        return Solved(self.compiled, self.point, rule, self.state_dependent)

    def shown(self, variables: Iterable[str] | None = None) -> tuple[str, ...]:
        """The variables that were asked for, or else the headline ones, or else all."""
        if variables is not None:
            return as_names(variables, "variables")
        known = self.system.public
        return tuple(name for name in self.headline if name in known) or tuple(known)

    @property
    def _rest(self) -> tuple[Any, ...]:
        return self.is_frozen, self.name, self.summary, self.headline, self.estimation

    def __fingerprint__(self) -> tuple[object, ...]:
        return self.is_frozen, self.declarations

    def __reduce__(self) -> tuple[Any, ...]:
        # Compiled code does not travel between processes; the declarations do.
        return _restore, (self.declarations, self._rest)


def _restore(declarations: Iterable[Declaration], rest: tuple[Any, ...]) -> Calibrated:
    return Calibrated.of(assemble(declarations), *rest)
