"""Noticing a path that crosses a kink, a step or a constraint, of which it has only one side."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from weakref import WeakKeyDictionary

import numpy as np
import symengine as se
from numpy.typing import NDArray

from ..assemble.equations import WiredEquation
from ..assemble.system import System
from ..expressions.printing import to_text
from ..expressions.symbolic import to_symbolic
from ..expressions.tree import Name, Operation, dated_names, difference, nodes
from ..solve.solved import Solved
from ..support import Array, shortened, unique, warn
from .levels import to_levels
from .plans import Plan, row_of
from .regimes import regimes_of

_ROUNDING = 1e-9
_SMALL = 1e-6
_KINKED = ("max", "min", "abs", "sign", "<", "<=", ">", ">=")
_found: WeakKeyDictionary[System, list[tuple[WiredEquation, Operation]]] = WeakKeyDictionary()


def has_branches(solved: Solved) -> bool:
    return bool(_kinks(solved.system) or regimes_of(solved).names)


def kinked_equations(system: System) -> list[str]:
    return list(unique(equation.name for equation, _ in _kinks(system)))


def warn_of_crossings(
    solved: Solved,
    plan: Plan,
    states: Array,
    inputs: Array,
    start: Array | None = None,
    periods: Sequence[object] = (),
    path: str = "the path",
) -> None:
    """The periods in which an equation is suspended are left out, as an event replaces it then.

    `start` is the state before the first row of `states`. `periods` are labels for those rows,
    which are otherwise counted from 0. `path` is what the warning calls them.
    """

    def first_of(crossed: NDArray[np.bool_], *equations: WiredEquation) -> str:
        rows = {row_of(solved, equation) for equation in equations}
        wedges = [n for n in range(inputs.shape[1]) if plan.row_of(n) in rows]
        found = np.flatnonzero(crossed & ~inputs[:, wedges].any(axis=1))
        return "" if not found.size else str(periods[found[0]] if len(periods) else found[0])

    dated = partial(_dated, solved, plan, states, inputs, start)
    for equation, node in _kinks(solved.system):
        if when := first_of(_crosses(solved, node, dated), equation):
            warn(
                f"In period {when} {path} crosses the kink of `{shortened(to_text(node))}` "
                f"in equation `{equation.name}`. The solution keeps the branch of "
                "the steady state. To impose the other, use a `LowerBound` or an `UpperBound`."
            )
    regimes = regimes_of(solved)
    for number, name in enumerate(regimes.names):
        replaced = (new.equation for new in regimes.replacements if number in new.bound)
        if name not in plan.regimes.names and (
            when := first_of(regimes.binds[number].holds(states), *replaced)
        ):
            warn(
                f"In period {when} the constraint `{name}` would bind, but {path} is that of "
                "the slack regime. To apply the constraint, use `solution.run(Shock(...))` with no "
                "bound in its place."
            )


def _kinks(system: System) -> list[tuple[WiredEquation, Operation]]:
    if system not in _found:
        _found[system] = [
            (equation, node)
            for equation in system.equations
            for node in unique(nodes(equation.residual))
            if isinstance(node, Operation)
            and node.operator in _KINKED
            and any(term.name in system.providers for term in dated_names(node))
        ]
    return _found[system]


def _dated(
    solved: Solved, plan: Plan, states: Array, inputs: Array, start: Array | None, term: Name
) -> Array:
    """A term as each period's equations see it: a lead is what is expected then."""
    is_shock = term.name in solved.system.innovations
    now = inputs[:, solved.column(term.name)] if is_shock else states[:, solved.row(term.name)]
    if term.shift <= 0:
        held = {} if start is None else dict(zip(solved.layout.holds, start, strict=False))
        before = [held.get(Name(term.name, shift + 1), 0.0) for shift in range(term.shift, 0)]
        return np.append(before, now)[: len(now)]
    expected = np.zeros(len(now))
    if not is_shock:
        weights = solved.transition[solved.row(term.name)]
        for _ in range(term.shift - 1):
            weights = weights @ solved.transition
        expected = states @ weights
    if plan.looks_ahead:
        # The transition does not know of these, so the path itself is the better guide.
        expected[: -term.shift], expected[-term.shift :] = now[term.shift :], np.nan
    return expected


def _crosses(solved: Solved, kink: Operation, dated: Callable[[Name], Array]) -> NDArray[np.bool_]:
    """Whether the gap between the branches has changed its sign, exactly or to first order."""
    system, slots = solved.system, solved.compiled.slots
    gap = difference(*kink.operands) if len(kink.operands) == 2 else kink.operands[0]
    terms = unique(term for term in dated_names(gap) if term.name in system.providers)

    def steady(name: Name) -> se.Expr:
        return se.RealDouble(solved.values[slots.of_symbol[slots.steady(name)]])

    symbolic = to_symbolic(gap, lambda n: slots.dated(n) if n in terms else steady(n), steady)
    compiled = se.Lambdify([slots.dated(term) for term in terms], [symbolic], backend="lambda")
    path = np.column_stack([dated(term) for term in terms])
    rests = solved.values[[slots.level[term.name] for term in terms]]
    logs = [t.name in system.variables and system.variables[t.name].log for t in terms]

    def gaps(moved: Array) -> Array:
        return np.ravel(compiled(to_levels(moved, rests, logs).ravel()))

    with np.errstate(all="ignore"):
        at_rest = gaps(np.zeros(len(terms)))
        linear = at_rest + (gaps(_SMALL * path) - gaps(-_SMALL * path)) / (2 * _SMALL)
        return np.fmin(np.sign(at_rest) * linear, np.sign(at_rest) * gaps(path)) < -_ROUNDING
