"""Rewriting expressions: putting one in place of a name, moving dates, writing sums out."""

from collections.abc import Callable, Container, Mapping

from ..support import Kind, ModelError
from . import limits
from .printing import to_text
from .tree import (
    ONE,
    STEADY_STATE,
    Dated,
    Expression,
    Name,
    Operation,
    Sum,
    constant,
    is_operation,
    names_in,
    negative,
    number,
    product,
    rebuilt,
    total,
)


def substitute(expression: Expression, replacements: Mapping[str, Expression]) -> Expression:
    """Put all of `replacements` in at once. Where a name has a date, its replacement takes it."""

    def visit(node: Expression) -> Expression:
        if isinstance(node, Name):
            return _at(replacements[node.name], node.shift) if node.name in replacements else node
        if isinstance(node, Sum):
            return _substitute_in_sum(node, replacements)
        changed = rebuilt(node, visit)
        return node if changed == node else _tidy(changed)

    return visit(expression)


def _at(expression: Expression, shift: int) -> Expression:
    if shift == 0 or constant(expression) is not None:
        return expression
    if isinstance(expression, Name):
        return Name(expression.name, expression.shift + shift)
    # Only the assembled model knows which of its names are variables, and so take the date.
    return Dated(expression, number(shift))


def _substitute_in_sum(node: Sum, replacements: Mapping[str, Expression]) -> Expression:
    inside = {name: replacements[name] for name in names_in(node.term) if name in replacements}
    inside.pop(node.index, None)
    index, taken = node.index, {*names_in(*inside.values())}
    while index in taken:  # a name that moves in must not be mistaken for the index
        taken.update(names_in(node.term))
        index += "_"
    first, last = substitute(node.first, replacements), substitute(node.last, replacements)
    if first == last and constant(first) is not None:
        return substitute(node.term, {**inside, node.index: first})
    return Sum(substitute(node.term, {**inside, node.index: Name(index)}), index, first, last)


def _tidy(node: Expression) -> Expression:
    """Drop the zeros and ones that a substitution leaves behind."""
    match node:
        case Operation("+", terms):
            values = [constant(term) for term in terms]
            return total(terms) if None in values else number(sum(filter(None, values)))
        case Operation("*", factors):
            return product(factors)
        case Operation("neg", (operand,)):
            return negative(operand)
        case Operation("^", (base, power)) if ONE in (base, power):
            return base
        case Dated(inner, _) if constant(inner) is not None:
            return inner
        case Dated(Name() as name, date):
            return _name_at(name, date)
    return node


def settle_dates(expression: Expression, dated: Container[str]) -> Expression:
    """Pass the date of a whole expression on to those of its names that are in `dated`."""

    def moved(node: Expression, date: Expression) -> Expression:
        if isinstance(node, Name):
            return _name_at(node, date) if node.name in dated else node
        if isinstance(node, Dated):
            return Dated(node.expression, total([node.date, date]))
        if is_operation(node, STEADY_STATE):
            return node
        if isinstance(node, Sum):
            term = moved(substitute(node.term, {node.index: Name("#")}), date)
            term = substitute(term, {"#": Name(node.index)})
            return Sum(term, node.index, node.first, node.last)
        return rebuilt(node, lambda child: moved(child, date))

    def visit(node: Expression) -> Expression:
        if not isinstance(node, Dated):
            return rebuilt(node, visit)
        if isinstance(node.expression, Name):
            return _name_at(node.expression, node.date)
        return moved(visit(node.expression), node.date)

    return visit(expression)


def _name_at(name: Name, date: Expression) -> Expression:
    shift = constant(date)
    if shift is not None and shift.is_integer():
        limits.check_shift(name.name, name.shift + shift)
        return Name(name.name, name.shift + int(shift))
    return Dated(Name(name.name), total([date, number(name.shift)]))


def write_out(expression: Expression, value_of: Callable[[Expression], float]) -> Expression:
    """Write each sum out and work out each date, once `settle_dates` has run.

    `value_of` evaluates a horizon or a date, which may be an expression in parameters.
    """
    room = limits.MOST_NODES

    def whole(node: Expression, indices: Mapping[str, Expression], what: str) -> int:
        value = value_of(substitute(node, indices))
        if not value.is_integer():
            raise ModelError(
                f"{what} is `{to_text(node)}` = {value:g}, which is not a whole number.",
                kind=Kind.INADMISSIBLE_PARAMETER,
                hint="count periods in whole numbers.",
                parameters=[name for name in names_in(node) if name not in indices],
            )
        return int(value)

    def visit(node: Expression, indices: Mapping[str, Expression]) -> Expression:
        nonlocal room
        room -= 1
        if room < 0:
            raise limits.too_many_nodes()
        match node:
            case Name(name, 0) if name in indices:
                return indices[name]
            case Dated(Name(name) as variable, date):
                return _name_at(variable, number(whole(date, indices, f"the date of `{name}`")))
            case Sum(term, index, first, last):
                low, high = (whole(end, indices, "the end of a sum") for end in (first, last))
                _check_terms(node, high - low + 1)
                steps = range(low, high + 1)
                return total([visit(term, {**indices, index: number(j)}) for j in steps])
        return rebuilt(node, lambda child: visit(child, indices))

    return visit(expression, {})


def _check_terms(node: Sum, count: int) -> None:
    if count > limits.MOST_TERMS_IN_SUM:
        error = limits.past_limit(
            f"the sum up to `{to_text(node.last)}` has {count:,} terms",
            limits.MOST_TERMS_IN_SUM,
            "shorten the horizon, or write the sum as a recursion.",
        )
        raise error.about(parameters=names_in(node.first, node.last))
