"""Arithmetic that remembers how each number follows from the parameters."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from itertools import count
from typing import NamedTuple, TypeAlias

import numpy as np
from attrs import frozen

from ...data.reading.grids import Reading
from ...data.reading.mfile_matrices import Arithmetic, Matrix, NotEvaluated, Subscript
from ...expressions import tree
from ...expressions.tree import FUNCTIONS, Expression, Name, Operation
from ..language.definitions import Definition
from ..language.grammar import CALL
from ..language.limits import MOST_MATLAB_NUMBERS
from ..language.matlab_functions import SCALAR_FUNCTIONS
from ..language.source import Notices, Place
from ..language.values import OPERATORS, Unknown, Value

_MOST_NODES = 60  # in one formula, before it gets a name of its own
_COST_OF_A_FORMULA = 50  # against that of a number
_SPELT = {".*": "*", "./": "/", ".^": "^", "~=": "!=", "&&": "&", "||": "|"}


@frozen
class Traced:
    """A formula in parameters and earlier steps, with the `value` that it has now."""

    formula: Expression
    value: float
    nodes: int = 1

    def __float__(self) -> float:
        raise NotEvaluated("a parameter stands where a fixed number is needed")


@frozen
class Missing:
    """One entry of a matrix that is not known."""

    cause: Unknown

    def __float__(self) -> float:
        raise NotEvaluated(self.cause)


Scalar: TypeAlias = float | Traced | Missing


class Condition(NamedTuple):
    """The trace holds only as long as `formula` stays true, or stays false."""

    formula: Expression
    holds: bool
    place: Place


class Trace:
    """`steps` in order. A formula reads an earlier step by its key, such as `3`."""

    def __init__(self, given: Callable[[str], Value | None], place: Place) -> None:
        self.place = place
        self.steps: dict[str, Definition] = {}
        self.targets: dict[str, str] = {}  # the name to which each step was assigned
        self.values: dict[str, Value] = {}
        self.conditions: list[Condition] = []
        self.has_values = True  # or else the formulas must hold at any values
        self.searches: dict[str, Place] = {}  # the solvers that were called
        self._given, self._keys = given, map(str, count())

    def note_searches(self, notices: Notices) -> None:
        for name, place in self.searches.items():
            heading = "solved by our own search from the same start, which may find another root"
            notices.add(heading, name, place)

    def look_up(self, name: str) -> Value | None:
        return self.values[name] if name in self.values else self._given(name)

    def named(self, name: str) -> Traced:
        value = self.look_up(name)
        return Traced(Name(name), value if isinstance(value, float) else math.nan)

    def sources(self, names: Iterable[str]) -> list[str]:
        """The keys among `names` and those of all the steps that they read, in order."""
        found = set(names)
        for key, step in reversed(self.steps.items()):
            if key in found:
                found.update(step.reads)
        return [key for key in self.steps if key in found]

    def record(self, target: str, step: Definition) -> Traced:
        key = next(self._keys)
        self.steps[key], self.targets[key] = step, target
        self.values[key] = step.worked_out(self.look_up, target)
        return self.named(key)

    def call(
        self, name: str, function: Callable[..., float], arguments: Sequence[Expression]
    ) -> Traced:
        """Of a function that equations cannot call, though a derived parameter can."""
        step = Definition(Operation(name + CALL, tuple(arguments)), self.place, function)
        return self.record(f"{name}_value", step)

    def assigned(self, target: str, x: Matrix) -> Matrix:
        """`x` with a step for each formula in it, so that reading it twice copies nothing."""
        if x.dtype != object:
            return x
        return matrix([self._as_step(target, each) for each in entries(x)], x.shape)

    def _as_step(self, target: str, x: Scalar) -> Scalar:
        if not isinstance(x, Traced) or isinstance(x.formula, Name):
            return x
        return self.record(target, Definition(x.formula, self.place))

    def is_true(self, x: Scalar) -> bool:
        if not isinstance(x, Traced):
            return float(x) != 0
        if math.isnan(x.value) or not self.has_values:
            raise NotEvaluated("a condition reads a parameter that has no value")
        self.conditions.append(Condition(x.formula, x.value != 0, self.place))
        return x.value != 0

    def apply(self, operator: str, *operands: Scalar) -> Scalar:
        """`operator` is a sign or one of `SCALAR_FUNCTIONS`."""
        if missing := next((x for x in operands if isinstance(x, Missing)), None):
            return missing
        if operator in ("&", "|"):
            truths = [self.apply("!=", x, 0.0) for x in operands]
            return self.apply("min" if operator == "&" else "max", *truths)
        value = _operate(operator, [x.value if isinstance(x, Traced) else x for x in operands])
        if not any(isinstance(x, Traced) for x in operands):
            return value
        if operator == "real":
            return operands[0]
        formulas = [formula_of(x) for x in operands]
        if operator.isidentifier() and len(operands) not in FUNCTIONS.get(operator, ()):
            return self.call(operator, SCALAR_FUNCTIONS[operator], formulas)
        formula = _formula(operator, formulas)
        if formula == tree.ZERO:
            return 0.0
        nodes = 1 + sum(x.nodes if isinstance(x, Traced) else 1 for x in operands)
        result = Traced(formula, value, nodes)
        return self._as_step("part", result) if nodes > _MOST_NODES else result


def formula_of(x: Scalar) -> Expression:
    if isinstance(x, Traced):
        return x.formula
    if not math.isfinite(float(x)):
        raise NotEvaluated("a number in it is not finite and real")
    return tree.number(float(x))


def _formula(operator: str, operands: list[Expression]) -> Expression:
    if operator == "+":
        return tree.total(operands)
    if operator == "-":
        return tree.difference(*operands)
    if operator == "*" and tree.constant(operands[1]) == -1:
        return tree.negative(operands[0])
    if operator == "*":
        return tree.product(operands)
    if operator == "/":
        return tree.product([operands[0], tree.apply("inv", operands[1])])
    return Operation(operator, tuple(operands))


def _operate(operator: str, numbers: list[float | Missing]) -> float:
    x = [float(each) for each in numbers]
    if operator in ("-", "*", "/"):
        with np.errstate(all="ignore"):
            return float({"-": np.subtract, "*": np.multiply, "/": np.divide}[operator](x[0], x[1]))
    try:
        return float(OPERATORS[operator](*x))
    except TypeError:
        raise NotEvaluated(f"`{operator}` is not evaluated with these arguments") from None
    except (ValueError, ArithmeticError):
        return math.nan


def entries(x: Matrix) -> list[Scalar]:
    """Column by column, as MATLAB counts them."""
    listed = x.ravel("F").tolist()
    return [each if isinstance(each, Traced | Missing) else float(each) for each in listed]


def matrix(scalars: Sequence[Scalar], shape: tuple[int, ...] | None = None) -> Matrix:
    """A column, unless `shape` says otherwise."""
    kind = float if all(isinstance(each, float) for each in scalars) else object
    return np.array(scalars, dtype=kind).reshape(shape or (len(scalars), 1), order="F")


class TracingArithmetic(Arithmetic):
    """MATLAB's operations on matrices whose entries may be `Traced` or `Missing`."""

    def __init__(self, trace: Trace) -> None:
        super().__init__(Reading(source="the file"))
        self.trace = trace

    def spend(self, count: float) -> None:
        """Past the limit, scalars can still be worked out."""
        if count > _COST_OF_A_FORMULA:
            if self.computed + count > MOST_MATLAB_NUMBERS:
                raise NotEvaluated(f"the file makes more than {MOST_MATLAB_NUMBERS:,} numbers")
            self.computed += count

    def each(self, operator: str, *operands: Matrix) -> Matrix:
        try:
            self._spend_on(_COST_OF_A_FORMULA, *np.broadcast_shapes(*(x.shape for x in operands)))
            alike = np.broadcast_arrays(*operands)
        except ValueError:
            raise NotEvaluated(f"the sizes of the arguments of `{operator}` differ") from None
        rows = zip(*map(entries, alike), strict=True)
        return matrix([self.trace.apply(operator, *row) for row in rows], alike[0].shape)

    def folded(self, operator: str, x: Matrix) -> Matrix:
        """Down the columns, or along the only row."""
        if not x.size:
            raise NotEvaluated("a matrix is empty")
        rows = [row[None] for row in (x.T if len(x) == 1 else x)]
        return reduce(lambda left, right: self.each(operator, left, right), rows)

    def _elementwise(self, sign: str, left: Matrix, right: Matrix) -> Matrix:
        if object in (left.dtype, right.dtype):
            return self.each(_SPELT.get(sign, sign), left, right)
        with np.errstate(all="ignore"):
            return super()._elementwise(sign, left, right)

    def _product(self, left: Matrix, right: Matrix) -> Matrix:
        if object not in (left.dtype, right.dtype):
            return super()._product(left, right)
        terms = (self.each("*", left[:, [k]], right[[k]]) for k in range(len(right)))
        return reduce(lambda total, term: self.each("+", total, term), terms)

    def _positions(self, x: Matrix, subscripts: Sequence[Subscript]) -> list[Matrix]:
        fixed = [s.astype(float) if s is not None and s.dtype == object else s for s in subscripts]
        return super()._positions(x, fixed)
