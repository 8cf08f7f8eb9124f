"""The one expression type: a small immutable tree that keeps the author's own form."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator

from attrs import frozen


@frozen
class Number:
    value: float


@frozen
class Name:
    """A parameter, variable or innovation. `shift` is -1 for `x(-1)` and 1 for `x(+1)`."""

    name: str
    shift: int = 0


@frozen
class Operation:
    """An operator or a function applied to `operands`.

    `+` and `*` take any number of operands, so that long sums stay shallow: `a - b` is
    `+(a, neg(b))` and `a/b` is `*(a, inv(b))`.
    """

    operator: str
    operands: tuple[Expression, ...]


@frozen
class Dated:
    """`expression` at a date that is worked out at assembly, as in `di(+j-1)`."""

    expression: Expression
    date: Expression


@frozen
class Sum:
    """`sum(term for index in first..last)`, both ends included."""

    term: Expression
    index: str
    first: Expression
    last: Expression


Expression = Number | Name | Operation | Dated | Sum

ZERO, ONE = Number(0.0), Number(1.0)
STEADY_STATE = "steady_state"
COLUMN = "[]"  # the operator of `[a, b]`, and the end of the name of a vector or a matrix
COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
KINKED = ("abs", "sign", "min", "max", *COMPARISONS)

# Each function, with the numbers of arguments that it takes.
FUNCTIONS: dict[str, tuple[int, ...]] = {
    **dict.fromkeys(("exp", "log", "ln", "log10", "sqrt", "cbrt", "abs", "sign"), (1,)),
    **dict.fromkeys(("sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh"), (1,)),
    **dict.fromkeys(("erf", "erfc", STEADY_STATE), (1,)),
    **dict.fromkeys(("min", "max"), (2,)),
    **dict.fromkeys(("normcdf", "normpdf"), (1, 3)),
}

# What an invariant may measure; see `fields.invariant`.
PROBES: dict[str, tuple[int, ...]] = {"impact": (2,), "long_run": (2,)}


def children(expression: Expression) -> tuple[Expression, ...]:
    match expression:
        case Operation():
            return expression.operands
        case Dated():
            return (expression.expression, expression.date)
        case Sum():
            return (expression.term, expression.first, expression.last)
    return ()


def rebuilt(expression: Expression, change: Callable[[Expression], Expression]) -> Expression:
    """`expression` with `change` applied to each of its children."""
    match expression:
        case Operation():
            return Operation(expression.operator, tuple([change(o) for o in expression.operands]))
        case Dated():
            return Dated(change(expression.expression), change(expression.date))
        case Sum(term, index, first, last):
            return Sum(change(term), index, change(first), change(last))
    return expression


def nodes(expression: Expression) -> Iterator[Expression]:
    """Every node of the tree, in reading order."""
    waiting = [expression]
    while waiting:
        node = waiting.pop()
        yield node
        waiting.extend(reversed(children(node)))


def names_in(*expressions: Expression) -> tuple[str, ...]:
    """The names that `expressions` use, in reading order. A sum's index is not among them."""
    found: dict[str, None] = {}
    waiting = list(reversed(expressions))
    while waiting:
        node = waiting.pop()
        if isinstance(node, Name):
            found[node.name] = None
        elif isinstance(node, Sum):
            found.update({name: None for name in names_in(node.term) if name != node.index})
            waiting += [node.last, node.first]
        else:
            waiting.extend(reversed(children(node)))
    return tuple(found)


def dated_names(*expressions: Expression) -> tuple[Name, ...]:
    """Each name with its date, once. What stands inside `steady_state()` has no date."""
    found: dict[Name, None] = {}
    waiting = list(reversed(expressions))
    while waiting:
        node = waiting.pop()
        if isinstance(node, Name):
            found[node] = None
        elif not is_operation(node, STEADY_STATE):
            waiting.extend(reversed(children(node)))
    return tuple(found)


def at_rest_in(*expressions: Expression) -> tuple[str, ...]:
    """The names that stand inside `steady_state()`."""
    found = (node for expression in expressions for node in nodes(expression))
    return names_in(*(node for node in found if is_operation(node, STEADY_STATE)))


def is_private(name: str) -> bool:
    """Whether it is a block's vector or matrix, `v[]`, or an entry of one, `household.v[1]`."""
    return name[-1] == "]"


def declared_name(name: str) -> str:
    """`v` for the entry `household.v[1]`."""
    return name.rpartition("[")[0].rpartition(".")[2] if is_private(name) else name


def is_operation(expression: Expression, *operators: str) -> bool:
    return isinstance(expression, Operation) and expression.operator in operators


def apply(operator: str, *operands: Expression) -> Expression:
    return Operation(operator, operands)


def negative(expression: Expression) -> Expression:
    if expression == ZERO:
        return ZERO
    return apply("neg", expression)


def number(value: float) -> Expression:
    """A number as the parser would give it: a negative one has its sign as an operator."""
    return negative(Number(-float(value))) if value < 0 else Number(float(value))


def constant(expression: Expression) -> float | None:
    """The value of a number with or without a sign, or else None."""
    match expression:
        case Number(value):
            return value
        case Operation("neg", (Number(value),)):
            return -value
    return None


def total(terms: Iterable[Expression]) -> Expression:
    """The sum of `terms`, less its zeros."""
    kept = tuple(term for term in terms if term != ZERO)
    if len(kept) <= 1:
        return kept[0] if kept else ZERO
    return Operation("+", kept)


def product(factors: Iterable[Expression]) -> Expression:
    """The product of `factors`, less its ones."""
    kept = tuple(factor for factor in factors if factor not in (ONE, apply("inv", ONE)))
    if ZERO in kept:
        return ZERO
    if not kept or is_operation(kept[0], "inv"):
        kept = (ONE, *kept)
    return kept[0] if len(kept) == 1 else Operation("*", kept)


def difference(left: Expression, right: Expression) -> Expression:
    return total([left, negative(right)])
