"""One quantity in two spellings: units, logs and levels."""

from __future__ import annotations

from collections.abc import Container, Mapping, Sequence

from attrs import frozen

from ...declare.records import Tag, Variable
from ...expressions.derivatives import as_symbolic, as_tree, linear_terms, slopes_at, weighted_sum
from ...expressions.linearity import has_constant_term, nonlinear_part
from ...expressions.rewriting import substitute
from ...expressions.tree import (
    STEADY_STATE,
    Expression,
    Name,
    Number,
    Operation,
    apply,
    children,
    dated_names,
    difference,
    is_operation,
    names_in,
    negative,
    nodes,
    product,
    rebuilt,
    total,
)


@frozen
class Entry:
    """How a model spells a quantity. `why` says so where that took more than a tag."""

    value: Expression
    in_levels: bool = False
    why: str = ""

    @property
    def looks_ahead(self) -> bool:
        return any(term.shift > 0 for term in dated_names(self.value))


def solved_for(name: str, expression: Expression, value: Expression) -> Expression | None:
    """What `name` is if `expression` equals `value`. None unless it stands there once."""
    if not isinstance(expression, Operation):
        return value if expression == Name(name) else None
    holding = [operand for operand in expression.operands if name in names_in(operand)]
    if len(holding) != 1:
        return None
    rest = [operand for operand in expression.operands if operand is not holding[0]]
    match expression.operator:
        case "+":
            value = total([value, *map(negative, rest)])
        case "*":
            value = product(
                [*map(_inverse, rest), value]
                if _all_divide(rest)
                else [value, *map(_inverse, rest)]
            )
        case "neg":
            value = _unwrapped(value, "neg") or negative(value)
        case "inv":
            value = product([_inverse(value)])
        case "log" | "ln":
            value = _unwrapped(value, "log") or apply("exp", value)
        case "exp":
            value = apply("log", value)
        case "^" if holding[0] is expression.operands[0]:
            value = apply("^", value, product([_inverse(rest[0])]))
        case _:
            return None
    return solved_for(name, holding[0], value)


def _all_divide(factors: Sequence[Expression]) -> bool:
    return all(is_operation(factor, "inv") for factor in factors)


def _inverse(factor: Expression) -> Expression:
    return _unwrapped(factor, "inv") or apply("inv", factor)


def _unwrapped(expression: Expression, operator: str) -> Expression | None:
    is_wrapped = isinstance(expression, Operation) and expression.operator == operator
    return children(expression)[0] if is_wrapped else None


def is_gross(tag: Tag | Entry) -> bool:
    """Whether it is about a positive level."""
    return tag.in_levels and is_operation(tag.value, "log")


def deviation(entry: Entry, variables: Mapping[str, Variable]) -> Expression:
    """As equations in deviations read it: in logs for the variables that are measured in logs."""
    if not entry.in_levels:
        return entry.value
    inner = _unwrapped(entry.value, "log")
    if isinstance(inner, Name) and inner.name in variables and variables[inner.name].log:
        return inner
    slopes, _ = slopes_at(entry.value, variables, {})
    for term in slopes:
        if variables[term.name].log:
            slopes[term] *= as_symbolic(_at_rest(term), variables)
    return weighted_sum({term: as_tree(slope) for term, slope in slopes.items() if slope != 0})


def level(entry: Entry, variables: Mapping[str, Variable]) -> Expression | None:
    """The positive level that `entry` is the log of, if the model has one."""
    if entry.in_levels:
        return _unwrapped(entry.value, "log")
    name = product(children(entry.value)) if is_operation(entry.value, "*") else entry.value
    return (
        name
        if isinstance(name, Name) and name.name in variables and variables[name.name].log
        else None
    )


def for_levels(entry: Entry, variables: Mapping[str, Variable], flat: Container[str]) -> Expression:
    """The deviation as equations in levels must write it. The variables `flat` rest at zero."""

    def moved(name: str) -> Expression:
        if variables[name].log:
            return apply("log", product([Name(name), apply("inv", _at_rest(Name(name)))]))
        return Name(name) if name in flat else difference(Name(name), _at_rest(Name(name)))

    def visit(node: Expression) -> Expression:
        if isinstance(node, Name) and node.name in variables:
            return substitute(node, {node.name: moved(node.name)})
        return node if is_operation(node, STEADY_STATE) else rebuilt(node, visit)

    return visit(deviation(entry, variables))


def simplified(value: Expression, moving: Container[str]) -> Expression:
    """`400*(r/100)` as `4*r`."""
    if not any(isinstance(node, Number) for node in nodes(value)) or nonlinear_part(value, moving):
        return value
    return value if has_constant_term(value, moving) else weighted_sum(linear_terms(value, moving))


def _at_rest(term: Name) -> Expression:
    return apply(STEADY_STATE, Name(term.name))
