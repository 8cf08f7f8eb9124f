"""The whole system in levels: the one form for work that goes beyond the first-order solution.

A variable in logs is replaced by its logarithm, under the same name. An equation in deviations
measures each variable from its steady state. So every equation holds exactly in these coordinates,
and its derivatives are the first-order coefficients.
"""

from collections import deque
from collections.abc import Mapping

from attrs import frozen

from ..expressions import tree
from ..expressions.printing import to_text
from ..expressions.rewriting import settle_dates
from ..expressions.tree import ONE, STEADY_STATE, ZERO, Dated, Expression, Name, Operation
from .equations import WiredEquation
from .system import System


@frozen
class LevelEquation:
    """`source` is the model's equation, which an auxiliary equation was made for."""

    source: WiredEquation
    left: Expression
    right: Expression


class InLevels:
    """Rewrites the expressions of `system`."""

    def __init__(self, system: System) -> None:
        self._system = system
        self.logs = {name for name, variable in system.variables.items() if variable.log}
        given = {placed.record.name: placed.record.value for placed in system.closed_forms}
        # Those that are deviations themselves, whatever the parameters.
        self.centred = {n for n, form in given.items() if form == (ONE if n in self.logs else ZERO)}
        self.closed_forms = {name: self._closed_form(name, form) for name, form in given.items()}

    def equation(self, equation: WiredEquation) -> LevelEquation:
        at_rest = equation.declared.role == "static"
        left, right = (
            self._from_deviations(side) if equation.linear else self.expression(side, at_rest)
            for side in (equation.left, equation.right)
        )
        return LevelEquation(equation, left, right)

    def expression(self, node: Expression, at_rest: bool = False) -> Expression:
        """Of an expression in levels. `at_rest` drops its dates and innovations."""
        match node:
            case Name(name) if at_rest and name in self._system.innovations:
                return ZERO
            case Name(name):
                dated = Name(name) if at_rest else node
                return tree.apply("exp", dated) if name in self.logs else dated
            case Operation("log" | "ln", (Name(name) as dated,)) if name in self.logs:
                return Name(name) if at_rest else dated
            case Operation(operator, (operand,)) if operator == STEADY_STATE:
                level = self.expression(operand, at_rest=True)
                return level if at_rest else tree.apply(STEADY_STATE, level)
        return tree.rebuilt(node, lambda child: self.expression(child, at_rest))

    def _from_deviations(self, node: Expression) -> Expression:
        match node:
            case Name(name) if name in self._system.variables and name not in self.centred:
                return tree.difference(node, tree.apply(STEADY_STATE, Name(name)))
            case Operation(operator) if operator == STEADY_STATE:
                return self.expression(node)
        return tree.rebuilt(node, self._from_deviations)

    def _closed_form(self, name: str, form: Expression) -> Expression:
        if name in self.centred:
            return ZERO
        value = self.expression(form, at_rest=True)
        return tree.apply("log", value) if name in self.logs else value


@frozen(eq=False)
class LevelSystem:
    """One equation for each of `variables`, with no date beyond one period from today.

    Innovations stand only at today's date. The model's own variables and equations come first.
    Each auxiliary variable is named for what it `holds`, whose value at rest is its steady state.
    """

    variables: tuple[str, ...]
    equations: tuple[LevelEquation, ...]
    holds: Mapping[str, Expression]


def level_system(system: System) -> LevelSystem:
    in_levels, auxiliaries = InLevels(system), _Auxiliaries(system)
    own = [auxiliaries.shortened(in_levels.equation(equation)) for equation in system.equations]
    added = []
    while auxiliaries.waiting:
        added.append(auxiliaries.shortened(auxiliaries.waiting.popleft()))
    return LevelSystem((*system.variables, *auxiliaries.holds), (*own, *added), auxiliaries.holds)


class _Auxiliaries:
    """An equation holds in expectation as a whole, so a long lead is replaced with its term."""

    def __init__(self, system: System) -> None:
        self._system = system
        self.holds: dict[str, Expression] = {}
        self.waiting: deque[LevelEquation] = deque()

    def shortened(self, equation: LevelEquation) -> LevelEquation:
        source = equation.source
        left, right = (
            self._near_lags(self._near_leads(side, source), source)
            for side in (equation.left, equation.right)
        )
        return LevelEquation(source, left, right)

    def _near_leads(self, node: Expression, source: WiredEquation) -> Expression:
        if not self._is_far(node):
            return node
        if isinstance(node, Operation) and node.operator in ("+", "neg", "*"):
            far = [operand for operand in node.operands if self._is_far(operand)]
            if node.operator != "*" or len(far) == 1:
                return tree.rebuilt(node, lambda operand: self._near_leads(operand, source))
            # What is known next period can stay outside of that period's expectation.
            known = [operand for operand in node.operands if operand not in far]
            return tree.product([*known, self._one_step(tree.product(far), 1, source)])
        return self._one_step(node, 1, source)

    def _near_lags(self, node: Expression, source: WiredEquation) -> Expression:
        """Copies of the past, and of innovations, are exact wherever they stand."""
        if not isinstance(node, Name):
            is_constant = tree.is_operation(node, STEADY_STATE)
            return node if is_constant else tree.rebuilt(node, lambda o: self._near_lags(o, source))
        if node.shift < -1 or (node.shift and node.name in self._system.innovations):
            return self._one_step(node, 1 if node.shift > 0 else -1, source)
        return node

    def _is_far(self, node: Expression) -> bool:
        return any(name.shift > 1 for name in tree.dated_names(node))

    def _one_step(self, term: Expression, step: int, source: WiredEquation) -> Name:
        """`term`, as an auxiliary variable that is read `step` periods from today."""
        held = settle_dates(Dated(term, tree.number(-step)), self._system.providers)
        name = f"[{to_text(held)}]"
        if name not in self.holds:
            self.holds[name] = held
            self.waiting.append(LevelEquation(source, Name(name), held))
        return Name(name, step)
