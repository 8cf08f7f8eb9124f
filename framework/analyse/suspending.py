"""Which equation gives way when a variable is held or bounded."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..assemble.binding.glossary import Glossary
from ..assemble.binding.roles import players
from ..assemble.equations import WiredEquation
from ..assemble.system import System
from ..declare.quantities import entry
from ..declare.records import BOUNDS, by_path
from ..expressions.tree import Name, dated_names
from ..solve.solved import Solved
from ..support import listing, unknown, warn


def giving_way(system: System, variable: str, asked: str | None) -> WiredEquation:
    """The one that was `asked` for, or else the variable's own. In doubt, it warns."""
    if asked is not None:
        named = {equation.name: equation for equation in system.equations}
        if not isinstance(asked, str) or asked not in named:
            raise unknown("equation", asked, named)
        return named[asked]
    having = [equation for equation in system.equations if Name(variable) in equation.terms]
    if len(certain := _relaxed(system, variable, having) or _of_role(system, variable)) == 1:
        return certain[0]
    block = system.providers[variable]
    own = certain or [equation for equation in having if equation.block == block]
    matched = system.equations[system.equation_of(variable)]
    if by_path(system.blocks)[block].kind and not certain:  # a class states each of its variables
        return next((e for e in own if e.left == Name(variable)), matched)
    return _likeliest(system, variable, own or having, matched)


def _relaxed(system: System, variable: str, having: Sequence[WiredEquation]) -> list[WiredEquation]:
    """Those that a file's constraint on the variable replaces while it binds."""
    bounding = [e for e in system.equations if f"{BOUNDS}={variable}" in e.declared.tags]
    return bounding or [
        equation
        for equation in having
        if _set_by(system, equation) == [variable]
        and any(tag.startswith("relax=") for tag in equation.declared.tags)
    ]


def _of_role(system: System, variable: str) -> list[WiredEquation]:
    """The equations of the policy rule, if the variable is its instrument."""
    roles = {
        entry(quantity).rule_of for quantity in Glossary(system.sources).quantities_of(variable)
    }
    paths = tuple(f"{path}." for role in roles if role for path in players(system.sources, role))
    equations = [e for e in system.equations if f"{e.block}.".startswith(paths)]
    return [e for e in equations if Name(variable) in e.terms] or (
        equations if len(equations) == 1 else []
    )


def _set_by(system: System, equation: WiredEquation) -> list[str]:
    """Today's variables on its left side."""
    return [
        t.name for t in dated_names(equation.left) if t.name in system.variables and not t.shift
    ]


def _likeliest(
    system: System, variable: str, equations: Sequence[WiredEquation], matched: WiredEquation
) -> WiredEquation:
    """An equation that sets another variable is that variable's. An arbitrage looks ahead."""

    def is_stating(equation: WiredEquation) -> bool:
        return _set_by(system, equation) == [variable]

    def looks_ahead(equation: WiredEquation) -> bool:
        return any(term.shift > 0 for term in equation.terms)

    def likelihood(equation: WiredEquation) -> int:
        has_past = Name(variable, -1) in equation.terms
        has_shock = any(term.name in system.innovations for term in equation.terms)
        return 4 * is_stating(equation) - 5 * looks_ahead(equation) + 6 * has_past + 2 * has_shock

    is_process = [
        {t.name for t in e.terms} & system.variables.keys() == {variable} for e in equations
    ]
    if len(equations) == 1 or sum(is_process) == 1:
        return equations[is_process.index(True) if any(is_process) else 0]
    candidates = [e for e in equations if is_stating(e) or len(_set_by(system, e)) != 1]
    if not candidates:
        best, rivals = matched, [equation for equation in equations if equation is not matched]
    else:
        best = max(candidates, key=lambda equation: (likelihood(equation), equation is matched))
        is_sure = is_stating(best)
        rivals = [
            e
            for e in candidates
            if e is not best and (not is_sure or is_stating(e) or not looks_ahead(e))
        ]
    if rivals:
        warn(
            f"For `{variable}`, {best} gives way. If it should be one of these, name it with "
            f"`equation=`: {listing(equation.name for equation in rivals)}."
        )
    return best


def warn_if_unread(solved: Solved, variable: str, equation: WiredEquation) -> None:
    """Holding a variable that only reports, such as annual inflation, moves nothing else."""
    system = solved.system
    readers = (e for e in system.equations if any(term.name == variable for term in e.terms))
    if any(other is not equation for other in readers) or Name(variable) not in equation.terms:
        return
    if not any(t.name != variable and t.name in system.variables for t in equation.terms):
        return
    effects = np.abs(solved.impact[solved.row(variable)]) * solved.covariance.diagonal() ** 0.5
    moving = [
        solved.shocks[n] for n in np.argsort(-effects)[:5] if effects[n] > 1e-9 * effects.max()
    ]
    warn(
        f"No other equation reads `{variable}`, so holding it changes only {equation}."
        + (f" To move the economy, hold it `by` {listing(moving, joint='or')}." if moving else "")
    )
