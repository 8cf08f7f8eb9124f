"""A solved model, as the later steps take it."""

from functools import cached_property

import numpy as np
from attrs import frozen

from ..assemble.partition import Layout
from ..assemble.system import System
from ..support import Array, Indices, Kind, ModelError, listing, together, unknown
from .compile.calibration import settings
from .compile.system import Compiled
from .first_order.spare import check_spare_equations
from .first_order.stability import NoSolution
from .first_order.uhlig import Rule, solve_rule
from .first_order.updating import Updater
from .optimality import check_second_order
from .steady.search import SteadyState


@frozen(eq=False, slots=False)
class Solved:
    """`s = transition @ s(-1) + impact @ eps`, in deviations from the steady state.

    `s` follows `layout.names` and has the auxiliary variables too; `rows` picks the user's
    `variables` out of it. `eps` follows `shocks`. If the model is `state_dependent`, `rule` is
    the one at the steady state, and `rule_in` gives that of any other state.
    """

    compiled: Compiled
    values: Array
    rule: Rule
    state_dependent: bool

    @property
    def system(self) -> System:
        return self.compiled.system

    @property
    def layout(self) -> Layout:
        return self.system.layout

    @property
    def variables(self) -> list[str]:
        return list(self.system.public)

    @property
    def shocks(self) -> list[str]:
        return list(self.system.innovations)

    @property
    def transition(self) -> Array:
        return self.rule.transition

    @property
    def impact(self) -> Array:
        return self.rule.impact

    @property
    def rows(self) -> Indices:
        return self.compiled.variable_rows

    @cached_property
    def states(self) -> Indices:
        """The columns of `transition` that are not zero."""
        return np.logical_or.reduce(self.transition, axis=0).nonzero()[0]

    @cached_property
    def covariance(self) -> Array:
        """Of the innovations."""
        return self.compiled.calibration.covariance(self.values)

    @property
    def steady_state(self) -> Array:
        """The level of each of `variables`."""
        return self.values[self.compiled.slots.levels][: len(self.rows)]

    @property
    def in_logs(self) -> Array:
        return self.compiled.slots.in_logs[: len(self.rows)]

    @cached_property
    def drift(self) -> Array:
        """Each variable's move in a period on the balanced path through `steady_state`."""
        return self.compiled.once(SteadyState).drift.rates(self.values)[: len(self.rows)]

    @cached_property
    def means(self) -> Array:
        """What to add to a deviation to compare it with data: zero for a variable in logs."""
        return np.where(self.in_logs, 0.0, self.steady_state)

    def row(self, variable: str) -> int:
        """The place of one of the user's variables in `s`."""
        if not isinstance(variable, str) or variable not in self.system.variables:
            raise unknown("variable", variable, self.system.public)
        return self.layout.index[variable]

    def column(self, shock: str) -> int:
        """The place of an innovation in `eps`."""
        if not isinstance(shock, str) or shock not in self.system.innovations:
            raise unknown("innovation", shock, self.system.innovations)
        return self.shocks.index(shock)

    def require_fixed_coefficients(self, purpose: str) -> None:
        if self.state_dependent:
            require_fixed_coefficients(self.system, purpose)

    def values_in(self, state: Array, period: int) -> Array:
        """The values with the coefficients of `state`, which follows `compiled.slots.state`."""
        values = self.values.copy()
        values[len(values) - len(state) :] = state
        try:
            self.compiled.state_dependence.run(values)
        except ModelError as error:
            raise error.about(f"in period {period}", values={"period": period}) from None
        return values

    @cached_property
    def _updater(self) -> Updater | None:
        rows = self.compiled.rows_to_update
        return None if rows is None else Updater(self.rule, rows)

    def rule_in(self, state: Array, period: int) -> Rule:
        """The rule of agents who take the coefficients of `state` as lasting."""
        values = self.values_in(state, period)
        try:
            return checked_rule(self.compiled, values, True, self._updater)
        except ModelError as error:
            names, slots = sorted(self.system.state_dependent), self.compiled.slots
            heading = (
                f"In period {period} of the path, the coefficients are "
                f"{settings(names, slots, values, most=40)}, and the model has no solution. "
                "Start nearer the steady state, or use `.frozen()`, which has the same "
                "coefficients in every quarter."
            )
            found = {name: float(values[slots.parameter[name]]) for name in names}
            raise together([error], heading).about(
                parameters=names, values={"period": period, **found}
            ) from None


def require_fixed_coefficients(system: System, purpose: str) -> None:
    if names := sorted(system.state_dependent):
        raise ModelError(
            f"for {purpose} the coefficients must be fixed, but {listing(names)} depend on "
            "the state.",
            kind=Kind.STATE_DEPENDENT_MODEL,
            hint="solve `model.frozen()`, which keeps their steady-state values.",
            blocks=[system.parameters.owners[name][0] for name in names],
            parameters=names,
        )


def checked_rule(
    compiled: Compiled, values: Array, explain: bool, updater: Updater | None = None
) -> Rule:
    matrix = compiled.matrix(values)
    try:
        rule = (updater and updater.rule(matrix)) or solve_rule(
            matrix, compiled.system.layout.shape
        )
    except NoSolution as failure:
        if not explain:
            raise
        from .diagnose.diagnosis import diagnose

        raise diagnose(compiled, values, matrix, failure) from None
    check_spare_equations(compiled, values, rule)
    check_second_order(compiled.system, rule)
    return rule
