"""A check that a planner's conditions are those of a best policy, and not of a worst."""

import numpy as np

from ..assemble.system import System
from ..declare.records import BOUNDS
from ..expressions.tree import names_in
from ..support import Kind, ModelError
from .first_order.uhlig import Rule


def check_second_order(system: System, rule: Rule) -> None:
    """At a minimum, a small added cost of the instrument makes the planner use less of it."""
    if not system.planned or not system.planned.planner.is_signed:
        return
    for name in names_in(*system.planned.planner.instruments):
        for equation, row in zip(system.equations, system.layout.row_of, strict=True):
            if f"{BOUNDS}={name}" in equation.declared.tags:
                effects = rule.wedge_impact[:, row]
                if effects[system.layout.index[name]] > 1e-11 * np.abs(effects).max():
                    raise ModelError(
                        f"the conditions for `{name}` do not give the least loss, or the most "
                        "welfare: another policy nearby does better.",
                        kind=Kind.NO_OPTIMAL_POLICY,
                        hint="check the signs, and whether it is a `loss` or `welfare`.",
                        blocks=[equation.block],
                        variables=[name],
                    )
