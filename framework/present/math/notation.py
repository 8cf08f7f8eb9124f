"""What LaTeX and MathML have in common: how names split, and where signs and brackets go."""

import re
import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import ClassVar

from ...expressions.printing import ADDING, MULTIPLYING, binding
from ...expressions.tree import (
    COLUMN,
    COMPARISONS,
    ONE,
    Expression,
    Operation,
    Sum,
    is_operation,
    nodes,
)

_ALPHABET = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega"
)
GREEK = {
    spelling: unicodedata.lookup(f"greek {case} letter {name.replace('lambda', 'lamda')}")
    for name in _ALPHABET.split()
    for spelling, case in ((name, "small"), (name.capitalize(), "capital"))
}

Pieces = list[str]  # what stands side by side


def name_parts(name: str) -> tuple[str, list[str], bool]:
    """The head, what goes below it, and whether it has a star: `rho_i`, `psi1`, `y_star`."""
    name = name.removesuffix(COLUMN)
    head, *tails = name.split("_") if all(name.split("_")) else [name]
    if numbered := re.fullmatch(r"([^\W\d_]+)([0-9]+)", head):
        head, tails = numbered[1], [numbered[2], *tails]
    return head, [tail for tail in tails if tail != "star"], "star" in tails


def ends_in_sum(factor: Expression) -> bool:
    """Whether a reader could take a sum in `factor` to reach over the next factor."""
    open_ends = nodes(factor) if is_operation(factor, "*", "neg") else [factor]
    return any(isinstance(node, Sum) for node in open_ends)


class Typesetter(ABC):
    """Arithmetic and calls. A format adds names, dates, powers and its own marks."""

    SIGNS: ClassVar[Mapping[str, str]]  # of `+ - , neg` and the comparisons

    @abstractmethod
    def write(self, expression: Expression) -> Pieces: ...

    @abstractmethod
    def fenced(self, pieces: Pieces, fences: str = "()") -> Pieces: ...

    @abstractmethod
    def fraction(self, above: Pieces, below: Pieces) -> str: ...

    @abstractmethod
    def times(self, factor: Pieces) -> str:
        """What goes before a further factor: a dot if it starts with a number, else a space."""

    @abstractmethod
    def function(self, name: str) -> str: ...

    def operand(self, expression: Expression, least: int) -> Pieces:
        pieces = self.write(expression)
        enclosed = binding(expression) >= least or is_operation(expression, *COMPARISONS)
        return pieces if enclosed else self.fenced(pieces)

    def operation(self, operation: Operation) -> Pieces:
        match operation:
            case Operation("+", (first, *rest)):
                terms = (piece for term in rest for piece in self._term(term))
                return [*self.operand(first, ADDING), *terms]
            case Operation("*", factors):
                return self.product(factors)
            case Operation("neg", (operand,)):
                return [self.SIGNS["neg"], *self.operand(operand, MULTIPLYING)]
            case Operation("inv", (operand,)):
                return [self.fraction(self.write(ONE), self.write(operand))]
            case Operation(operator, sides) if operator in COMPARISONS:
                left, right = (self.operand(side, ADDING) for side in sides)
                return self.fenced([*left, self.SIGNS[operator], *right])
        comma = self.SIGNS[","]
        arguments = [piece for each in operation.operands for piece in (comma, *self.write(each))]
        if operation.operator == COLUMN:
            return self.fenced(arguments[1:], "[]")
        return [self.function(operation.operator), *self.fenced(arguments[1:])]

    def product(self, factors: Sequence[Expression]) -> Pieces:
        """A divisor goes under the factor before it, as the author wrote it."""
        written: list[Pieces] = []
        for number, factor in enumerate(factors):
            following = factors[number + 1 : number + 2]
            if number and isinstance(factor, Operation) and factor.operator == "inv":
                written[-1] = [self.fraction(written[-1], self.write(factor.operands[0]))]
            elif following and is_operation(following[0], "inv"):
                written.append(self.write(factor))
            elif following and ends_in_sum(factor):
                written.append(self.fenced(self.write(factor)))
            else:
                signed = number == 0 and is_operation(factor, "neg")
                written.append(self.operand(factor, ADDING if signed else MULTIPLYING))
        first, *rest = written
        return [*first, *(piece for factor in rest for piece in (self.times(factor), *factor))]

    def _term(self, term: Expression) -> Pieces:
        match term:
            case Operation("neg", (operand,)):
                return [self.SIGNS["-"], *self.operand(operand, MULTIPLYING)]
        return [self.SIGNS["+"], *self.operand(term, MULTIPLYING)]
