"""First derivatives of an expression, as expressions again."""

from __future__ import annotations

import math
from collections.abc import Container, Mapping

import symengine as se

from ..support import ModelError
from .parser import parse_expression
from .printing import to_text
from .rewriting import settle_dates, substitute
from .symbolic import Symbolic, to_symbolic
from .tree import (
    ONE,
    STEADY_STATE,
    Dated,
    Expression,
    Name,
    Number,
    Operation,
    Sum,
    apply,
    dated_names,
    is_private,
    names_in,
    negative,
    nodes,
    product,
    rebuilt,
    total,
)

_CONSTANTS: dict[str, Expression] = {"E": Number(math.e), "pi": Number(math.pi)}
_STEADY = "s"  # in the place of a symbol's date


def linear_terms(expression: Expression, moving: Container[str]) -> dict[Name, Expression]:
    """The coefficient of each dated name in an expression that is linear in `moving`."""
    if isinstance(expression, Name):
        return {expression: ONE} if expression.name in moving else {}
    slopes, _ = slopes_at(expression, moving, {})
    return {term: as_tree(slope) for term, slope in slopes.items() if slope != 0}


def slopes_at(
    expression: Expression, moving: Container[str], point: Mapping[str, Expression]
) -> tuple[dict[Name, Symbolic], Symbolic]:
    """The derivative by each dated name in `moving`, and the value, at `point`.

    A name that `point` leaves out stands at its own steady state.
    """

    def level(name: Name) -> Symbolic:
        if name.name in point:
            return as_symbolic(point[name.name], moving)
        return _steady(name) if name.name in moving else _dated(name)

    expression = settle_dates(expression, moving)
    if any(isinstance(node, Sum | Dated) for node in nodes(expression)):
        raise ModelError(
            f"`{to_text(expression)}` has a horizon, so it cannot be linearised on its own.",
            hint="use the block in levels, or write its linear form.",
        )
    terms = [name for name in dated_names(expression) if name.name in moving]
    symbolic, at_point = (
        to_symbolic(expression, _dated, level),
        {_dated(t): level(t) for t in terms},
    )
    return {t: symbolic.diff(_dated(t)).subs(at_point) for t in terms}, symbolic.subs(at_point)


def slopes(expression: Expression, moving: Container[str]) -> dict[Name, Expression]:
    """The derivative by each dated name in `moving`, at any point. `steady_state()` is constant."""
    symbolic = as_symbolic(expression, moving)
    found = {t: symbolic.diff(_dated(t)) for t in dated_names(expression) if t.name in moving}
    return {term: as_tree(slope) for term, slope in found.items() if slope != 0}


def as_symbolic(expression: Expression, moving: Container[str] = ()) -> Symbolic:
    return to_symbolic(expression, _dated, lambda n: _steady(n) if n.name in moving else _dated(n))


def as_tree(symbolic: Symbolic) -> Expression:
    """Back to our tree, by way of the text that symengine prints."""
    printed = _as_division(parse_expression(str(symbolic)))
    return substitute(printed, {name: _meant(name) for name in names_in(printed)})


def _as_division(node: Expression) -> Expression:
    match node:
        case Operation("^", (base, Operation("neg", (Number(1.0),)))):
            return product([apply("inv", _as_division(base))])
    return rebuilt(node, _as_division)


def weighted_sum(terms: Mapping[Name, Expression]) -> Expression:
    return total(times(weight, term) for term, weight in terms.items())


def times(weight: Expression, value: Expression) -> Expression:
    """A product, written as a reader would: `-x`, `x/400` or `a*x`."""
    match weight:
        case Operation("neg", (positive,)):
            return negative(times(positive, value))
        case Operation("*", (Number(1.0), Operation("inv") as divisor)):
            return product([value, divisor])
    return product([weight, value])


def ratio(top: Expression, bottom: Expression) -> Expression:
    if bottom in (ONE, top):
        return top if bottom == ONE else ONE
    return as_tree(as_symbolic(top, names_in(top)) / as_symbolic(bottom, names_in(bottom)))


def _dated(name: Name) -> Symbolic:
    return _symbol(name.name, name.shift + 1000)


def _steady(name: Name) -> Symbolic:
    return _symbol(name.name, _STEADY)


def _symbol(name: str, date: object) -> Symbolic:
    """The parser must read it back, and cannot read the name of an entry of a vector."""
    return se.Symbol(f"x{name.encode().hex()}_{date}" if is_private(name) else f"_{name}_{date}")


def _meant(symbol: str) -> Expression:
    if symbol in _CONSTANTS:
        return _CONSTANTS[symbol]
    name, _, date = symbol[1:].rpartition("_")
    name = bytes.fromhex(name).decode() if symbol[0] == "x" else name
    return apply(STEADY_STATE, Name(name)) if date == _STEADY else Name(name, int(date) - 1000)
