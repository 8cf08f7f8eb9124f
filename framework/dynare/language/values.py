"""The numbers that a file assigns, and the reasons why some of them cannot be known."""

import math
import operator
import sys
from collections.abc import Callable, Iterable, Mapping

from attrs import define, field, frozen

from ...expressions.tree import Expression, Name, Number, Operation
from ...support import Kind, ModelError, listing
from .grammar import CALL
from .matlab_functions import SCALAR_FUNCTIONS
from .source import Place

BEYOND_SCALARS = "is computed by MATLAB, beyond arithmetic on scalars"

_CONSTANTS = {"pi": math.pi, "eps": sys.float_info.epsilon, "true": 1.0, "false": 0.0}
_OPERATORS: dict[str, Callable[..., float]] = {
    **SCALAR_FUNCTIONS,
    "+": lambda *terms: sum(terms),
    "neg": operator.neg,
    "^": math.pow,
    **{"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge},
    **{"==": operator.eq, "!=": operator.ne},
}


@frozen
class Unknown:
    """In place of a number: `name`, at `place`, `reason`. It passes to whatever reads it."""

    name: str
    place: Place
    reason: str
    kind: Kind = Kind.NEEDS_MATLAB
    remedy: str = ""


Value = float | Unknown


class _Blocked(Exception):
    def __init__(self, cause: Unknown) -> None:
        self.cause = cause


def calculate(
    expression: Expression, look_up: Callable[[str], Value | None], name: str, place: Place
) -> Value:
    """The value of `expression`, which is assigned to `name` at `place`."""

    def visit(node: Expression) -> float:
        if isinstance(node, Number):
            return node.value
        if isinstance(node, Name):
            return named(node.name)
        assert isinstance(node, Operation)
        if node.operator == "*":
            return multiplied(node.operands)
        return called(node.operator, node.operands)

    def named(word: str) -> float:
        value = look_up(word)
        if value is None:
            value = float(word) if word.lower() in ("inf", "nan") else _CONSTANTS.get(word)
        if value is None:
            value = Unknown(word, place, "has no value here", Kind.MISSING_PARAMETER)
        if isinstance(value, Unknown):
            raise _Blocked(value)
        return value

    def multiplied(factors: Iterable[Expression]) -> float:
        # Dividing, and not multiplying by an inverse, gives MATLAB's last digit: `floor(49/49)`.
        result = 1.0
        for factor in factors:
            if isinstance(factor, Operation) and factor.operator == "inv":
                divisor = visit(factor.operands[0])
                result = result / divisor if divisor else result * math.copysign(math.inf, divisor)
            else:
                result *= visit(factor)
        return result

    def called(written: str, operands: Iterable[Expression]) -> float:
        word = written.removesuffix(CALL)
        is_indexed = word != written and look_up(word) is not None
        if is_indexed or word.lower() not in _OPERATORS or written == "neg" + CALL:
            raise _Blocked(Unknown(name, place, BEYOND_SCALARS))
        arguments = [visit(operand) for operand in operands]
        try:
            return float(_OPERATORS[word.lower()](*arguments))
        except TypeError:
            raise _Blocked(Unknown(name, place, BEYOND_SCALARS)) from None
        except (ValueError, ArithmeticError):
            raise _Blocked(not_a_number(name, place)) from None

    try:
        result = visit(expression)
    except _Blocked as blocked:
        return blocked.cause
    return not_a_number(name, place) if math.isnan(result) else result


def not_a_number(name: str, place: Place) -> Unknown:
    remedy = "look for a division by zero, or a log or root of a negative number"
    return Unknown(name, place, "is not a finite real number", Kind.INADMISSIBLE_PARAMETER, remedy)


def finite(value: Value, name: str, place: Place) -> Value:
    return not_a_number(name, place) if isinstance(value, float) and math.isinf(value) else value


@define
class Workspace:
    """Dynare keeps the model's `parameters` apart from MATLAB's own variables, the `constants`.

    `supplied` numbers stand in for the file's; with `only_missing`, just for those it cannot give.
    """

    supplied: Mapping[str, float]
    only_missing: bool
    parameters: dict[str, Value] = field(factory=dict)
    constants: dict[str, Value] = field(factory=dict)
    used: set[str] = field(factory=set)  # of the supplied
    hidden_change: tuple[Place, str] | None = None  # the last thing that may have set any name
    _lately_set: set[str] = field(factory=set)  # the parameters set or declared since then

    def value(self, name: str) -> Value | None:
        """As a Dynare statement reads it."""
        if name in self.parameters:
            return self.or_supplied(name, self.parameters[name])
        return self.constant(name)

    def constant(self, name: str) -> Value | None:
        """As a MATLAB line reads it."""
        value = self.constants.get(name)
        is_built_in = name in _CONSTANTS or name.lower() in (*_OPERATORS, "inf", "nan")
        if value is None and self.hidden_change and not is_built_in:
            value = Unknown(name, *self.hidden_change)
        return self.or_supplied(name, value)

    def or_supplied(self, name: str, value: Value | None) -> Value | None:
        if name not in self.supplied or (self.only_missing and isinstance(value, float)):
            return value
        self.used.add(name)
        return self.supplied[name]

    def set_parameter(self, name: str, value: Value) -> None:
        self.parameters[name] = self.constants[name] = value
        self._lately_set.add(name)

    def declare(self, name: str, place: Place) -> None:
        unset = Unknown(name, place, "has no value", Kind.MISSING_PARAMETER)
        self.parameters[name] = Unknown(name, *self.hidden_change) if self.hidden_change else unset
        self._lately_set.add(name)

    def forget(self, place: Place, reason: str) -> None:
        """Something that is not read may have changed any number."""
        self.parameters |= {name: Unknown(name, place, reason) for name in self._lately_set}
        self.hidden_change, self.constants, self._lately_set = (place, reason), {}, set()


def missing_values(needed: Iterable[tuple[str, Unknown]]) -> list[ModelError]:
    """One error for each line that leaves needed values unknown."""
    by_cause: dict[tuple[Place, str], list[tuple[str, Unknown]]] = {}
    for name, cause in needed:
        by_cause.setdefault((cause.place, cause.reason), []).append((name, cause))
    problems = []
    for (place, reason), pairs in by_cause.items():
        cause = pairs[0][1]
        roots = list(dict.fromkeys(cause.name for _, cause in pairs))
        others = [name for name, _ in pairs if name not in roots]
        error = ModelError(
            f"{'each of ' * (len(roots) > 1)}{listing(roots)} {reason}, and the model needs it"
            + (f" for {listing(others)}." if others else "."),
            kind=cause.kind,
            hint=f"{cause.remedy or 'assign the number in the file'}, or supply it: "
            f"`read_mod(path, parameters={{'{roots[0]}': ...}})` or `--set {roots[0]}=...`.",
            parameters=[*roots, *others],
        )
        problems.append(place.locate(error))
    return problems
