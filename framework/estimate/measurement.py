"""Series that are expressions in a model's variables, such as `pi + pi(-1)`, as further rows of s.

The solved model stays as it is. Each such series, and each lag that it needs, is one more
variable e with ``e_t = now @ s_t + before @ (s, e)_{t-1}``.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import symengine as se
from attrs import frozen

from ..analyse.paths import simulate
from ..analyse.plans import Plan
from ..analyse.stationary import StateSpace
from ..assemble.system import System
from ..expressions import tree
from ..expressions.linearity import nonlinear_part
from ..expressions.parser import parse_expression
from ..expressions.rewriting import settle_dates, write_out
from ..expressions.symbolic import evaluate, to_symbolic
from ..expressions.tree import STEADY_STATE, Expression, Name
from ..solve.solved import Solved
from ..support import Array, Kind, ModelError, raise_all, shortened, unknown

LONGEST_LAG = 100
_USE_A_BLOCK = "add a block that provides the series, and observe its variable."


@frozen
class Definition:
    """The series `name` is `constant` plus a weighted sum of variables at their dates."""

    name: str
    text: str
    terms: tuple[tuple[Name, float], ...]
    constant: float


def define(name: str, text: str, system: System) -> Definition:
    def refuse(what: str, hint: str = _USE_A_BLOCK) -> ModelError:
        message = f"`{name} = {shortened(text)}` {what}"
        return ModelError(message, kind=Kind.INVALID_OBSERVABLE, hint=hint, variables=[name])

    if name in system.public:
        raise refuse("defines a variable that the model has.", "drop `equals`, or rename it.")
    expression = parse_expression(text)
    strangers = [used for used in tree.names_in(expression) if used not in system.public]
    if any(used in system.providers or used in system.parameters.owners for used in strangers):
        raise refuse("may hold only variables and numbers.")
    raise_all([unknown("variable", used, system.public) for used in strangers])

    def count(bound: Expression) -> float:
        if tree.names_in(bound):
            raise refuse("has a date or a limit that is not a number.")
        return evaluate(bound)

    expression = write_out(settle_dates(expression, system.public), count)
    levels = any(tree.is_operation(node, STEADY_STATE) for node in tree.nodes(expression))
    if levels or nonlinear_part(expression, system.public) is not None:
        raise refuse("is not a weighted sum of variables.")
    symbols = {term: se.Symbol(f"x{n}") for n, term in enumerate(tree.dated_names(expression))}
    if not symbols or not all(-LONGEST_LAG <= term.shift <= 0 for term in symbols):
        raise refuse(f"must hold variables of today, or of up to {LONGEST_LAG} periods ago.")
    line = to_symbolic(expression, symbols.__getitem__)
    constant = float(line.subs(dict.fromkeys(symbols.values(), 0)))
    terms = tuple((term, float(line.diff(symbol))) for term, symbol in symbols.items())
    if not math.isfinite(constant + sum(weight for _, weight in terms)):
        raise refuse("has a weight that is not finite.", "look for a division by zero.")
    return Definition(name, text, terms, constant)


@frozen(eq=False)
class ExtendedSolution:
    """A solved model with its defined series. Its vector is `s`, and then the `added` rows."""

    solved: Solved
    space: StateSpace
    added: Mapping[Name, int]
    now: Array
    before: Array

    @property
    def size(self) -> int:
        return len(self.space.transition)

    def row(self, name: str) -> int:
        added = self.added.get(Name(name)) if self.added else None
        return added or self.solved.row(name)

    def along(self, states: Array, start: Array) -> Array:
        """A path of `s` with the added rows, given the whole vector of the period before it."""
        if not self.added:
            return states
        path = np.hstack([states, states @ self.now.T])
        for current in path:
            current[states.shape[1] :] += self.before @ start
            start = current
        return path

    def run(self, plan: Plan, start: Array, periods: int) -> Array:
        states = simulate(self.solved, plan, periods, start[: len(self.solved.transition)]).states
        return self.along(states, start)

    def replay(self, start: Array, shocks: Array, jump: Array | None = None) -> Array:
        """The path from `start`, when each row of `shocks` comes unforeseen.

        `jump` displaces the first period.
        """
        path = self.run(Plan.of_surprises(shocks), start, len(shocks))
        if jump is not None and jump.any():
            path = path + np.vstack([jump, self.replay(jump, 0 * shocks)[:-1]])
        return path


def extend(solved: Solved, definitions: Sequence[Definition]) -> ExtendedSolution:
    size = len(solved.transition)
    if not definitions:
        space = StateSpace(solved.transition, solved.impact, solved.covariance, solved.states)
        return ExtendedSolution(solved, space, {}, np.empty((0, size)), np.empty((0, size)))

    sums = {Name(each.name): each.terms for each in definitions}
    for each in definitions:
        for term, _ in each.terms:
            for shift in range(term.shift + 1, 0):
                sums[Name(term.name, shift)] = ((Name(term.name, shift), 1.0),)
    added = {name: size + number for number, name in enumerate(sums)}
    now, before = np.zeros((len(sums), size)), np.zeros((len(sums), size + len(sums)))
    for number, terms in enumerate(sums.values()):
        for term, weight in terms:
            if term.shift < -1:
                before[number, added[Name(term.name, term.shift + 1)]] += weight
            else:
                (before if term.shift else now)[number, solved.row(term.name)] += weight

    transition = np.zeros((size + len(sums), size + len(sums)))
    transition[:size, :size] = solved.transition
    transition[size:] = now @ transition[:size] + before
    impact = np.vstack([solved.impact, now @ solved.impact])
    states = np.flatnonzero(transition.any(axis=0))
    return ExtendedSolution(
        solved, StateSpace(transition, impact, solved.covariance, states), added, now, before
    )


def model_means(solved: Solved, definitions: Sequence[Definition]) -> dict[str, float]:
    """What a deviation of zero is in the data, for each variable and defined series."""
    means = dict(zip(solved.system.public, solved.means.tolist(), strict=True))
    for each in definitions:
        means[each.name] = each.constant + sum(w * means[term.name] for term, w in each.terms)
    return means
