"""The first-order rule of the system in levels, from the one first-order solver."""

import numpy as np

from ...assemble.equations import WiredEquation, match_equations
from ...assemble.partition import lay_out
from ...expressions.tree import dated_names
from ...support import Array
from ..compile.levels import Levels
from ..compile.system import Compiled
from ..first_order.uhlig import solve_rule
from ..solved import Solved
from .derivatives import Derivatives


class _Partitioned:
    """Needed only with auxiliary variables, as those of first order hold other things."""

    def __init__(self, compiled: Compiled) -> None:
        levels, system = compiled.once(Levels), compiled.system
        names = levels.form.variables
        providers, equations = {**dict.fromkeys(names, ""), **system.providers}, []
        for each in levels.form.equations:
            terms = tuple(t for t in dated_names(each.left, each.right) if t.name in providers)
            block, declared = each.source.block, each.source.declared
            equations.append(WiredEquation(block, declared, each.left, each.right, False, terms))
        structure = match_equations(equations, names, providers)
        self.layout = lay_out(equations, names, list(system.innovations), structure)
        self.rows = [row for row, equation in enumerate(equations) for _ in equation.terms]
        self.places = [levels.place(term) for equation in equations for term in equation.terms]


def first_order(solved: Solved, derivatives: Derivatives, jacobian: Array) -> Array:
    """Variables by yesterday's states and today's innovations."""
    layout, rule, form = solved.layout, solved.rule, derivatives.levels.form
    if form.holds:
        own = solved.compiled.once(_Partitioned)
        layout = own.layout
        rule = solve_rule(layout.matrix(jacobian[own.rows, own.places]), layout.shape)
    rows = np.array([layout.index[name] for name in form.variables])
    return np.hstack([rule.transition[np.ix_(rows, rows[derivatives.states])], rule.impact[rows]])
