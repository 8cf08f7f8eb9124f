"""Noticing a path that crosses a kink or a step, of which the solution has one branch."""

from __future__ import annotations

from collections.abc import Mapping
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from ..assemble.system import System
from ..expressions.printing import to_text
from ..expressions.symbolic import evaluate
from ..expressions.tree import (
    STEADY_STATE,
    Expression,
    Name,
    Operation,
    dated_names,
    difference,
    nodes,
    number,
    rebuilt,
)
from ..solve.calibrated import Calibrated
from ..solve.solved import Solved
from ..support import Array, shortened, unique, warn
from .paths import Trajectory
from .plans import Plan

_ROUNDING = 1e-12
_KINKED = ("max", "min", "abs", "sign", "<", "<=", ">", ">=")
_found: WeakKeyDictionary[System, list[tuple[int, Operation]]] = WeakKeyDictionary()


def warn_of_kinks(solved: Solved, plan: Plan, path: Trajectory) -> None:
    """The periods in which an equation gives way are left out, as the user steers it then."""
    system = solved.system
    for place, node in _kinks(system):
        rows = enumerate((row for row, _ in plan.wedges), len(solved.shocks))
        wedges = [column for column, row in rows if row == solved.layout.row_of[place]]
        holds = ~path.inputs[:, wedges].any(axis=1)
        at_rest, moved = _gap(solved, node, path)
        crossed = np.flatnonzero(holds & (np.sign(at_rest) * (at_rest + moved) < -_ROUNDING))
        if crossed.size:
            warn(
                f"In period {crossed[0]} the path crosses the kink of `{shortened(to_text(node))}` "
                f"in equation `{system.equations[place].name}`. The solution keeps the branch of "
                "the steady state. To impose the other, use a `LowerBound` or an `UpperBound`."
            )


def _kinks(system: System) -> list[tuple[int, Operation]]:
    if system not in _found:
        _found[system] = [
            (place, node)
            for place, equation in enumerate(system.equations)
            for node in unique(nodes(equation.residual))
            if isinstance(node, Operation)
            and node.operator in _KINKED
            and any(term.name in system.providers for term in dated_names(node))
        ]
    return _found[system]


def _gap(solved: Solved, kink: Operation, path: Trajectory) -> tuple[float, Array]:
    """Between the two branches: at the steady state, and its change to first order."""
    system, model = solved.system, Calibrated(solved.compiled, solved.values)
    gap = difference(*kink.operands) if len(kink.operands) == 2 else kink.operands[0]
    levels = {**model.parameters, **model.steady_state, **dict.fromkeys(system.innovations, 0.0)}

    def value(dated: Mapping[Name, float]) -> float:
        def visit(node: Expression) -> Expression:
            if isinstance(node, Name):
                return number(dated.get(node, levels[node.name]))
            if isinstance(node, Operation) and node.operator == STEADY_STATE:
                return number(evaluate(node.operands[0], levels))
            return rebuilt(node, visit)

        return evaluate(visit(gap))

    moved, step = np.zeros(len(path.states)), 1e-6
    for term in (term for term in dated_names(gap) if term.name in system.providers):
        if term.name in system.innovations:
            column, scale = path.inputs[:, solved.column(term.name)], 1.0
        else:
            column = path.states[:, solved.row(term.name)]
            scale = levels[term.name] if system.variables[term.name].log else 1.0
        up, down = (value({term: levels[term.name] + sign * step * scale}) for sign in (1, -1))
        dated = pd.Series(column).shift(-term.shift, fill_value=0.0).to_numpy()
        moved += (up - down) / (2 * step) * dated
    return value({}), moved
