"""What a planner without commitment can still do to expectations: move the states.

The conditions are those of commitment, with that effect in the place of the past's promises. It is
the slope of the rule that later planners follow, which is found by Dennis's (2007) iteration.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress

import numpy as np
from attrs import frozen

from ..declare.quantities import free_name
from ..declare.records import ClosedForm, Derived
from ..expressions import tree
from ..expressions.derivatives import slopes
from ..expressions.tree import STEADY_STATE, Expression, Name
from ..support import Array, Kind, ModelError, listing
from .definitions import Placed
from .planner_problem import Problem

_LAG, _NOW, _LEAD, _LOSS = range(4)
_MOST_ROUNDS = 20_000
Cell = tuple[int, int, int]  # a matrix, a row and a column


def leverage(
    problem: Problem, forms: Sequence[Placed[ClosedForm]], taken: set[str]
) -> tuple[list[Derived], dict[tuple[int, Name], str]]:
    """Parameters for what a state, dated today or earlier, does to a constraint's expectations."""
    if ahead := [term.name for term in problem.of_loss if term.shift > 0]:
        raise problem.refusal(
            f"under discretion the loss cannot have a lead, as of {listing(ahead)}.",
            "give the expectation a variable of its own.",
        )
    nodes = {Name(name): number for number, name in enumerate(problem.chosen)}
    entries: dict[Cell, Expression] = {}

    def place(row: int, term: Name, value: Expression) -> None:
        step = int(np.sign(term.shift))
        entries[_NOW + step, row, node(Name(term.name, term.shift - step))] = value

    def node(held: Name) -> int:
        """A long lead or lag has a copy for each step, with an identity after the constraints."""
        if held not in nodes:
            nodes[held] = len(nodes)
            row = nodes[held] - problem.planner.free
            entries[_NOW, row, nodes[held]] = tree.number(-1)
            place(row, held, tree.ONE)
        return nodes[held]

    for row, terms in enumerate(problem.of_constraints):
        for term, slope in terms.items():
            place(row, term, slope)
    for term, slope in problem.of_loss.items():
        for other, curvature in slopes(slope, problem.moving).items():
            if other.name in problem.chosen:
                entries[_LOSS, node(term), node(other)] = curvature
    held = list(nodes)
    rows = sorted({r for part, r, _ in entries if part == _LEAD and r < len(problem.constraints)})
    states = sorted({column for part, _, column in entries if part == _LAG})
    names = {}
    for row, state in ((row, held[column]) for row in rows for column in states):
        lag = f"_lag{-state.shift}" if state.shift else ""
        names[row, state] = free_name(f"leverage_{row + 1}_{state.name}{lag}", taken)
        taken.add(names[row, state])
    if not names:
        return [], {}
    given = {form.record.name: form.record.value for form in forms}
    values = [_at_rest(problem, value, given) for value in entries.values()]
    solver = _Dennis(tuple(entries), len(nodes), problem.planner.free, tuple(rows), tuple(states))
    return [Derived(tuple(names.values()), (problem.discount, *values), solver.leverage)], names


def _at_rest(
    problem: Problem,
    node: Expression,
    given: Mapping[str, Expression],
    within: tuple[str, ...] = (),
) -> Expression:
    """In parameters alone."""
    if tree.is_operation(node, STEADY_STATE):
        return _at_rest(problem, tree.children(node)[0], given, within)
    if not isinstance(node, Name) or node.name not in problem.moving:
        return tree.rebuilt(node, lambda child: _at_rest(problem, child, given, within))
    if node.name in problem.innovations:
        return tree.ZERO
    if node.name not in given or node.name in within:
        raise problem.refusal(
            "discretion is linear-quadratic, but a slope depends on the steady state of "
            f"`{node.name}`, which has no closed form.",
            "give it one, or use the model in deviations.",
        )
    return _at_rest(problem, given[node.name], given, (*within, node.name))


@frozen
class _Dennis:
    cells: tuple[Cell, ...]
    size: int
    free: int
    rows: tuple[int, ...]
    states: tuple[int, ...]

    def leverage(self, discount: float, *values: float) -> list[float]:
        parts = np.zeros((4, self.size, self.size))
        parts[tuple(np.transpose(self.cells))] = values
        lag, now, lead = parts[:_LOSS, : self.size - self.free]
        states, size = list(self.states), self.size
        loss = parts[_LOSS] / (np.abs(parts[_LOSS]).max() or 1.0)
        rule, value = np.zeros((size, len(states))), np.zeros((len(states), len(states)))
        pushes = np.vstack([np.zeros(rule.shape), -lag[:, states]])
        system = np.zeros((len(pushes), len(pushes)))
        for _ in range(_MOST_ROUNDS):
            weights, constraints = loss.copy(), now.copy()
            weights[np.ix_(states, states)] += discount * value
            constraints[:, states] += lead @ rule
            system[:size], system[size:, :size] = np.hstack([weights, constraints.T]), constraints
            before, rule = (rule, value), _solved(system, pushes)[:size]
            value = rule.T @ weights @ rule
            if not np.abs(value).max() < 1e100:
                break
            pairs = zip((rule, value), before, strict=True)
            if all(np.abs(a - b).max() <= 1e-12 * max(1, np.abs(a).max()) for a, b in pairs):
                return np.ravel(lead[list(self.rows)] @ rule).tolist()
        raise ModelError(
            "the rules of successive planners do not converge, so no policy under discretion "
            "was found.",
            kind=Kind.NO_OPTIMAL_POLICY,
            hint="use a lower `discount`, or put the instrument in the loss.",
        )


def _solved(system: Array, pushes: Array) -> Array:
    """The last planner is indifferent if policy acts only with a lag, and then does least."""
    with suppress(np.linalg.LinAlgError):
        if np.abs(solution := np.linalg.solve(system, pushes)).max() < 1e10:
            return np.asarray(solution, float)
    return np.asarray(np.linalg.lstsq(system, pushes, rcond=1e-12)[0], float)
