"""Differences of logs of negative numbers.

MATLAB gives each such log the same imaginary part, so `log(a) - log(b)` is real. Files rely on it.
"""

from collections.abc import Callable

from ..expressions.tree import Expression, Operation, apply, rebuilt, total


def with_ratios(node: Expression, is_negative: Callable[[Expression], bool]) -> Expression:
    """`log(a/b)` in place of each `log(a) - log(b)` in which both are negative."""
    node = rebuilt(node, lambda child: with_ratios(child, is_negative))
    if not isinstance(node, Operation) or node.operator != "+":
        return node
    added, taken = {}, {}
    for place, term in enumerate(node.operands):
        match term:
            case Operation("log" | "ln", (argument,)) if is_negative(argument):
                added[place] = argument
            case Operation("neg", (Operation("log" | "ln", (argument,)),)) if is_negative(argument):
                taken[place] = argument
    terms = dict(enumerate(node.operands))
    for (first, top), (second, bottom) in zip(added.items(), taken.items(), strict=False):
        terms[first] = apply("log", apply("*", top, apply("inv", bottom)))
        del terms[second]
    return total(terms.values()) if added and taken else node
