"""Planting errors in a block's equations, to find those that its claims let through."""

from __future__ import annotations

from collections.abc import Container, Iterator, Sequence
from functools import partial
from math import isclose

from attrs import evolve, frozen

from ..declare.edits import map_records
from ..declare.records import Declaration, Equation, Record
from ..expressions import tree
from ..expressions.printing import to_text
from ..expressions.tree import STEADY_STATE, Dated, Expression, Name, Number, Operation, Sum
from ..support import ModelError
from .bench import Bench
from .effects import Row
from .search import Settings

_WEIGHT = Number(0.9)  # near 1, so that a claim about a sign or a bound does not catch it by luck
_DRAWS = 5
_SAME = 1e-7


@frozen
class Mutations:
    planted: int
    uncaught: tuple[str, ...]


@frozen
class _Error:
    """What a wrong sign, weight or date turns an expression into."""

    kind: str
    result: Expression


def mutations(bench: Bench, passed: Sequence[Settings]) -> Mutations:
    """Try each error at a few of the calibrations that the block has `passed`, its own first."""
    own, *drawn = passed
    # At its default a parameter may hide a term, as a habit of 0 does.
    drawn.sort(key=lambda settings: sum(settings[name] == own[name] for name in own))
    calibrations = [own, *drawn[:_DRAWS]]
    originals = [bench.first_order(settings) for settings in calibrations]
    planted, uncaught = 0, []
    for line, block in _mutants(bench):
        try:
            mutant = bench.with_block(block)
            rows = map(mutant.first_order, calibrations)
            if all(map(_are_equivalent, originals, rows)):
                continue
            if not any(mutant.trial(settings).problems for settings in calibrations):
                uncaught.append(line)
        except ModelError:
            pass  # no steady state, or a closed form that is now wrong: the check would fail
        planted += 1
    return Mutations(planted, tuple(uncaught))


def _mutants(bench: Bench) -> Iterator[tuple[str, Declaration]]:
    variables = bench.system.providers
    for path, part in bench.block.walk():
        for equation in part.own(Equation):
            if (name := f"{path}.{equation.label}") not in bench.equations:
                continue
            for line, wrong in _wrong_equations(equation, variables):
                change = partial(_replaced, part, equation, wrong)
                yield f"`{name}`: {line}", map_records(bench.block, change)


def _replaced(
    owner: Declaration, old: Equation, new: Equation, record: Record, part: Declaration
) -> list[Record]:
    return [new if record is old and part is owner else record]


def _wrong_equations(
    equation: Equation, variables: Container[str]
) -> Iterator[tuple[str, Equation]]:
    for is_left, whole in ((True, equation.left), (False, equation.right)):
        terms = tree.children(whole) if tree.is_operation(whole, "+") else (whole,)
        for place, term in enumerate(terms):
            for error in (*_as_term(term), *_within(term, variables)):
                wrong = tree.total([*terms[:place], error.result, *terms[place + 1 :]])
                line = f"wrong {error.kind}, `{to_text(error.result)}` for `{to_text(term)}`"
                left, right = (wrong, equation.right) if is_left else (equation.left, wrong)
                yield line, evolve(equation, left=left, right=right)


def _as_term(term: Expression) -> Iterator[_Error]:
    if term == tree.ZERO:
        return
    is_negative = tree.is_operation(term, "neg")
    size = tree.children(term)[0] if is_negative else term
    factors = tree.children(size) if tree.is_operation(size, "*") else (size,)
    lighter = tree.product([_WEIGHT, *factors])
    yield _Error("sign", size if is_negative else tree.negative(size))
    yield _Error("weight", tree.negative(lighter) if is_negative else lighter)


def _as_factor(factor: Expression) -> Iterator[_Error]:
    """In logs, a factor is a term, and its exponent has the sign and the weight."""
    match factor:
        case Operation("inv", (inner,)):
            for error in _as_factor(inner):
                yield evolve(error, result=tree.apply("inv", error.result))
        case Operation("^", (base, exponent)):
            for error in _as_term(exponent):
                yield evolve(error, result=tree.apply("^", base, error.result))
        case _:
            yield from _as_factor(tree.apply("^", factor, tree.ONE))


def _within(node: Expression, variables: Container[str]) -> Iterator[_Error]:
    """The errors in the dates of `node`, and in the terms of the brackets that it has."""
    match node:
        case Name(name, shift) if name in variables:
            yield _Error("date", Name(name, _wrong_shift(shift)))
        case Dated(inner, date) if (fixed := tree.constant(date)) is not None:
            wrong = _wrong_shift(int(fixed))
            yield _Error("date", Dated(inner, tree.number(wrong)) if wrong else inner)
        case Dated(inner, date):
            yield _Error("date", Dated(inner, tree.difference(date, tree.ONE)))
        case Sum(term):
            for error in _within(term, variables):
                yield evolve(error, result=evolve(node, term=error.result))
        case Operation(operator, operands) if operator != STEADY_STATE:
            moving = [any(n.name in variables for n in tree.dated_names(o)) for o in operands]
            for place, operand in enumerate(operands):
                errors = list(_within(operand, variables))
                is_nonlinear = sum(moving) > 1 or tree.is_operation(operand, "^")
                if operator == "+":
                    errors += _as_term(operand)
                elif operator == "*" and moving[place] and is_nonlinear:
                    errors += _as_factor(operand)
                for error in errors:
                    changed = (*operands[:place], error.result, *operands[place + 1 :])
                    yield evolve(error, result=Operation(operator, changed))


def _wrong_shift(shift: int) -> int:
    """The commonest slip is to forget a lag or a lead."""
    return shift + 1 if shift < 0 else shift - 1


def _are_equivalent(first: Sequence[Row], second: Sequence[Row]) -> bool:
    return all(map(_are_proportional, first, second))


def _are_proportional(first: Row, second: Row) -> bool:
    pivot = max(first, key=lambda term: abs(first[term]), default=None)
    if pivot is None or not first[pivot] or not second.get(pivot):
        return not any(first.values()) and not any(second.values())
    return all(
        isclose(
            first.get(term, 0.0) / first[pivot],
            second.get(term, 0.0) / second[pivot],
            rel_tol=_SAME,
            abs_tol=1e-12,
        )
        for term in {*first, *second}
    )
