"""The bridge to symengine, which differentiates and compiles. It is handed trees, never text."""

import math
import operator
from collections.abc import Callable, Mapping
from typing import Any

import symengine as se

from .tree import STEADY_STATE, Expression, Name, Number, Operation

Symbolic = Any  # symengine has no type annotations
NAN = se.RealDouble(math.nan)

_COMPARE = {"<": se.Lt, "<=": se.Le, ">": se.Gt, ">=": se.Ge, "==": se.Eq, "!=": se.Ne}


def _when(condition: Symbolic, then: Symbolic, otherwise: Symbolic) -> Symbolic:
    # Unlike symengine's own max and abs, a piecewise function can be differentiated.
    return se.Piecewise((then, condition), (otherwise, True))


def has_branches(expression: Symbolic) -> bool:
    return "Piecewise" in str(expression)


def without_idle_branches(slope: Symbolic) -> Symbolic:
    """symengine leaves the slope of a constant `max` as branches of 0, and 0*inf is no number."""
    while has_branches(slope) and (
        idle := [p for p in slope.atoms(se.Piecewise) if all(x == 0 for x in p.args[::2])]
    ):
        slope = slope.xreplace(dict.fromkeys(idle, se.Integer(0)))
    return slope


def _normal_cdf(x: Symbolic, mean: Symbolic = 0, std: Symbolic = 1) -> Symbolic:
    return se.erfc((mean - x) / (std * math.sqrt(2))) / 2


def _normal_pdf(x: Symbolic, mean: Symbolic = 0, std: Symbolic = 1) -> Symbolic:
    return se.exp(-(((x - mean) / std) ** 2) / 2) / (std * math.sqrt(2 * math.pi))


def _power(base: Symbolic, exponent: Symbolic) -> Symbolic:
    if base.is_Number and exponent.is_Number:
        return _number(math.pow(float(base), float(exponent)))
    # An exact exponent would let `(2*x)^999` start arithmetic on enormous integers.
    if exponent.is_Number and exponent not in (-1, 0, 1):
        exponent = se.RealDouble(float(exponent))
    return base**exponent


def _indicator(compare: Callable[..., Symbolic]) -> Callable[..., Symbolic]:
    return lambda left, right: _when(compare(left, right), 1, 0)


_PLAIN = ("exp", "log", "sqrt", "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh")
_OPERATORS: dict[str, Callable[..., Symbolic]] = {
    **{name: getattr(se, name) for name in (*_PLAIN, "erf", "erfc")},
    **{name: _indicator(compare) for name, compare in _COMPARE.items()},
    "+": se.Add,
    "*": se.Mul,
    "neg": operator.neg,
    "inv": lambda x: 1 / x,
    "^": _power,
    "ln": se.log,
    "log10": lambda x: se.log(x) / math.log(10),
    "cbrt": lambda x: _when(se.Ge(x, 0), x ** (1 / 3), -((-x) ** (1 / 3))),
    "abs": lambda x: _when(se.Ge(x, 0), x, -x),
    "sign": lambda x: _when(se.Gt(x, 0), 1, _when(se.Lt(x, 0), -1, 0)),
    "max": lambda a, b: _when(se.Ge(a, b), a, b),
    "min": lambda a, b: _when(se.Le(a, b), a, b),
    "normcdf": _normal_cdf,
    "normpdf": _normal_pdf,
}


def to_symbolic(
    expression: Expression,
    symbol: Callable[[Name], Symbolic],
    steady_symbol: Callable[[Name], Symbolic] | None = None,
) -> Symbolic:
    """Convert a written-out tree. `steady_symbol` serves for names inside `steady_state()`."""
    if isinstance(expression, Name):
        return symbol(expression)
    if isinstance(expression, Number):
        return _number(expression.value)
    assert isinstance(expression, Operation), "sums and dates are written out at assembly"
    if expression.operator == STEADY_STATE:
        return to_symbolic(expression.operands[0], steady_symbol or symbol)
    operands = [to_symbolic(operand, symbol, steady_symbol) for operand in expression.operands]
    if any(operand is NAN for operand in operands):
        return NAN
    try:
        result = _OPERATORS[expression.operator](*operands)
        # Numbers alone are worked out at once, so that `sqrt(-1)` and `1/0` become NaN.
        if all(operand.is_Number for operand in operands) and not result.is_Rational:
            return _number(float(result))
    except (RuntimeError, TypeError, ValueError, ZeroDivisionError, OverflowError):
        return NAN
    return result


def evaluate(expression: Expression, values: Mapping[str, float] | None = None) -> float:
    """The value of a written-out tree, or NaN. For work done once; the solver compiles instead."""
    if isinstance(expression, Number) and math.isfinite(expression.value):
        return float(expression.value)
    known = values or {}
    return float(to_symbolic(expression, lambda name: _number(known[name.name])))


def _number(value: float) -> Symbolic:
    if not math.isfinite(value):
        return NAN
    whole = float(value).is_integer() and abs(value) < 1e6
    return se.Integer(int(value)) if whole else se.RealDouble(float(value))
