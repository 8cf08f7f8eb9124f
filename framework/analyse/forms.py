"""A model and its solution in the forms that other tools and textbooks use, with labels."""

import numpy as np
import pandas as pd
from attrs import frozen

from ..assemble.partition import LAG, LEAD, NOW
from ..assemble.system import System
from ..expressions.printing import to_text
from ..expressions.tree import Name
from ..solve.first_order.uhlig import dated_parts
from ..solve.solved import Solved
from ..support import Array, counted


@frozen(eq=False, repr=False)
class StateSpaceForm:
    """A solution as ``s = transition @ s(-1) + impact @ eps``, from `Solution.state_space`.

    The vector s holds the variables, in deviations from the steady state, and then any auxiliary
    variables, each named for what it holds.

    Attributes
    ----------
    transition
        The effect of s(-1), in columns, on s, in rows.
    impact
        The effect of one unit of each innovation, in columns, on s, in rows.
    shock_covariance
        The covariance matrix of the innovations.
    states
        The elements of s whose lags enter the solution. The other columns of `transition` are zero.
    """

    transition: pd.DataFrame
    impact: pd.DataFrame
    shock_covariance: pd.DataFrame
    states: tuple[str, ...]

    def __repr__(self) -> str:
        return _shown(
            "s = transition @ s(-1) + impact @ eps",
            {
                f"transition, in the columns of its {counted(len(self.states), 'state')}": (
                    self.transition[list(self.states)]
                ),
                "impact": self.impact,
                "shock_covariance": self.shock_covariance,
            },
        )


@frozen(eq=False, repr=False)
class FirstOrderForm:
    """A linearised model as ``gamma_1 @ E x(+1) = gamma_0 @ x + gamma_eps @ eps(+1)``.

    `Model.first_order_form` returns it. The vector x holds the variables, in deviations from the
    steady state, and then auxiliary variables such as `k(-1)`. Each row is an equation.

    Attributes
    ----------
    gamma_1
        The coefficients of next period's variables.
    gamma_0
        The coefficients of this period's variables.
    gamma_eps
        The coefficients of next period's innovations.
    realised
        The rows that are laws of motion: they hold for x(+1) itself, and not only for its
        expectation. No other row has an innovation.
    """

    gamma_1: pd.DataFrame
    gamma_0: pd.DataFrame
    gamma_eps: pd.DataFrame
    realised: tuple[str, ...]

    def __repr__(self) -> str:
        return _shown(
            "gamma_1 @ E x(+1) = gamma_0 @ x + gamma_eps @ eps(+1)",
            {"gamma_1": self.gamma_1, "gamma_0": self.gamma_0, "gamma_eps": self.gamma_eps},
        )


def state_space_form(solved: Solved) -> StateSpaceForm:
    solved.require_fixed_coefficients("a state space")
    names, shocks = solved.layout.names, solved.shocks
    order = _variables_first(solved.system, list(names))
    lagged = {names[column] for column in solved.states}
    return StateSpaceForm(
        transition=pd.DataFrame(solved.transition + 0.0, names, names).loc[order, order],
        impact=pd.DataFrame(solved.impact + 0.0, names, shocks).loc[order],
        shock_covariance=pd.DataFrame(solved.covariance + 0.0, shocks, shocks),
        states=tuple(name for name in order if name in lagged),
    )


def first_order_form(system: System, matrix: Array) -> FirstOrderForm:
    """From the coefficients as `assemble.partition` lays them out."""
    layout, parts = system.layout, dated_parts(matrix)
    endogenous, size = layout.shape.endogenous, layout.shape.size
    copies = [to_text(Name(x.name, x.shift - 1)) for x in layout.holds[: layout.shape.lagged]]
    added = [name for name in copies if name not in layout.index]
    rows, names = [*layout.rows, *added], [*layout.names, *added]
    following, current = np.zeros((2, len(rows), len(names)))
    shocks = np.zeros((len(rows), len(system.innovations)))

    following[:endogenous, :size] = parts[:endogenous, LEAD]
    current[:endogenous, :size] = -parts[:endogenous, NOW]
    # The processes are dated one period later, which leaves them no lag.
    following[endogenous:size, :size] = parts[endogenous:, NOW]
    current[endogenous:size, :size] = -parts[endogenous:, LAG]
    shocks[:size] = -matrix[:, 3 * size :]
    for lagged, copy in enumerate(copies):
        current[:endogenous, names.index(copy)] -= parts[:endogenous, LAG, lagged]
    for lagged, copy in enumerate(copies):
        row = rows.index(copy)
        following[row], current[row] = 0.0, 0.0
        following[row, names.index(copy)] = current[row, lagged] = 1.0

    order, labels = _variables_first(system, names), pd.Index(rows, name="equation")
    return FirstOrderForm(
        gamma_1=pd.DataFrame(following + 0.0, labels, names)[order],
        gamma_0=pd.DataFrame(current + 0.0, labels, names)[order],
        gamma_eps=pd.DataFrame(shocks + 0.0, labels, list(system.innovations)),
        realised=(*layout.rows[endogenous:], *copies),
    )


def _variables_first(system: System, names: list[str]) -> list[str]:
    return [*system.variables, *sorted(set(names) - system.variables.keys())]


def _shown(heading: str, tables: dict[str, pd.DataFrame]) -> str:
    parts = (f"{name}\n{table.round(10) + 0.0!r}" for name, table in tables.items())
    return "\n\n".join([heading, *parts])
