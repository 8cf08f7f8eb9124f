"""Which equation is suspended when a variable is held or bounded."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import networkx as nx
import numpy as np

from ..assemble.binding.glossary import Glossary
from ..assemble.binding.roles import players
from ..assemble.equations import WiredEquation
from ..assemble.networks import variable_graph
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
    if not certain and len(rule := _rule_behind(system, variable)) == 1:
        return rule[0]
    block = system.providers[variable]
    own = certain or [equation for equation in having if equation.block == block]
    matched = system.equations[system.equation_of(variable)]
    stating = [equation for equation in own if equation.left == Name(variable)]
    if len(stating) == 1 and by_path(system.blocks)[block].kind:  # a class says what it sets
        return stating[0]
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


def _rule_behind(system: System, variable: str) -> list[WiredEquation]:
    """The policy rule, if the variable only restates its instrument, as `rate = i + trend` does."""
    identity = system.equations[system.equation_of(variable)]
    terms = [t for t in identity.terms if t.name in system.variables and t != Name(variable)]
    instruments = [term.name for term in terms if not term.shift and _of_role(system, term.name)]
    if len(instruments) != 1:
        return []
    graph, (instrument,) = variable_graph(system), instruments
    moved = nx.descendants(graph, instrument) | {instrument}
    others = {term.name for term in terms if term != Name(instrument)}
    only_reports = instrument not in nx.descendants(graph, variable)
    return _of_role(system, instrument) if only_reports and moved.isdisjoint(others) else []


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

    forecasts = {  # such as `expected = pi(+1)`
        Name(name)
        for e in system.equations
        for name in _set_by(system, e)
        if len(e.terms) > 1 and all(term.shift > 0 or term == Name(name) for term in e.terms)
    }

    def looks_ahead(equation: WiredEquation) -> bool:
        return any(
            term.shift > 0 or term in forecasts - {Name(variable)} for term in equation.terms
        )

    def likelihood(equation: WiredEquation) -> int:
        has_past = Name(variable, -1) in equation.terms
        has_shock = any(term.name in system.innovations for term in equation.terms)
        return 4 * is_stating(equation) - 5 * looks_ahead(equation) + 6 * has_past + 2 * has_shock

    def is_arbitrage(equation: WiredEquation) -> bool:
        own = (term for term in equation.terms if term.name == variable and term.shift)
        shocks = (term for term in equation.terms if term.name in system.innovations)
        return looks_ahead(equation) and not any(own) and not any(shocks)

    alone = [
        e for e in equations if {t.name for t in e.terms} & system.variables.keys() == {variable}
    ]
    if len(alone) == 1:  # a process, or a target
        return alone[0]
    candidates = [e for e in equations if is_stating(e) or len(_set_by(system, e)) != 1]
    best = max(candidates, key=lambda e: (likelihood(e), e is matched), default=None)
    best = best or (matched if matched in equations or not equations else equations[0])
    is_sure = is_stating(best) and not is_arbitrage(best)
    if looks_ahead(best) and Name(variable, -1) not in best.terms:
        # It may be an arbitrage with a shock, while the rule sets something else, such as money.
        candidates += [e for e in equations if e not in candidates and not looks_ahead(e)]
    rivals = [
        equation.name
        for equation in candidates or equations
        if equation is not best
        and (not is_sure or is_stating(equation) or not looks_ahead(equation))
    ]
    if rivals or not is_sure:
        others = f": {listing(rivals)}." if rivals else ", such as a rule or a target."
        warn(
            f"For `{variable}`, {best} is suspended. To suspend another equation, name it with "
            f"`equation=`{others}"
        )
    return best


def _reporting(system: System, equation: WiredEquation, variable: str) -> list[str] | None:
    """The variables that follow `variable`, or None if it may feed back into the economy.

    A variable that stands in one equation only reports. Without that equation, so may others.
    """
    reads = {e.name: {t.name for t in e.terms} & system.variables.keys() for e in system.equations}
    left, owners = dict(reads), dict[str, str]()
    while True:
        counts = Counter(name for names in left.values() for name in names)
        lone = {label: name for label, names in left.items() for name in names if counts[name] == 1}
        if not lone:
            break
        owners |= lone
        left = {label: names for label, names in left.items() if label not in lone}
    following = {variable}
    for label, name in reversed(owners.items()):
        if label != equation.name and reads[label] & following:
            following.add(name)
    if all(variable not in names for label, names in reads.items() if label != equation.name):
        return []
    # In a model without any feedback, to move what follows is the purpose of a hold.
    return sorted(following - {variable}) if equation.name in owners and left else None


def warn_if_unread(solved: Solved, variable: str, equation: WiredEquation, is_bound: bool) -> None:
    """Holding a variable that only reports, such as annual inflation, moves nothing else."""
    system = solved.system
    if (
        Name(variable) not in equation.terms
        or (moved := _reporting(system, equation, variable)) is None
    ):
        return
    if not any(t.name != variable and t.name in system.variables for t in equation.terms):
        return
    rows = (
        solved.row(t.name)
        for t in equation.terms
        if t.name != variable and t.name in system.variables
    )
    if is_bound and all(row >= solved.layout.shape.endogenous for row in rows):
        return  # it censors what is given from outside
    effects = np.abs(solved.impact[solved.row(variable)]) * solved.covariance.diagonal() ** 0.5
    moving = [
        solved.shocks[n] for n in np.argsort(-effects)[:5] if effects[n] > 1e-9 * effects.max()
    ]
    warn(
        (
            f"Only {listing(moved)} follows `{variable}`, so holding or bounding it changes "
            "nothing else."
            if moved
            else f"No other equation reads `{variable}`, so holding or bounding it changes "
            f"only {equation}."
        )
        + (f" To move the economy, hold it `by` {listing(moving, joint='or')}." if moving else "")
    )
