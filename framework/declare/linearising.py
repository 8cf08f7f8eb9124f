"""Turning a block in levels into the linear block that a paper in deviations would print."""

import math
from collections.abc import Mapping

import symengine as se
from attrs import evolve

from ..expressions.parser import parse_expression
from ..expressions.rewriting import settle_dates, substitute
from ..expressions.symbolic import Symbolic, to_symbolic
from ..expressions.tree import (
    Dated,
    Expression,
    Name,
    Number,
    Operation,
    Sum,
    apply,
    dated_names,
    difference,
    names_in,
    nodes,
    product,
    total,
)
from ..support import ModelError, listing
from .edits import map_records
from .records import (
    ClosedForm,
    Declaration,
    Equation,
    Innovation,
    Input,
    Invariant,
    Record,
    Requirement,
    Variable,
)

_ROUNDING = 1e-9


def linearise(declaration: Declaration, levels: Mapping[str, Expression]) -> Declaration:
    """The block in log deviations around `levels`, which must be a steady state of it."""
    point = {name: to_symbolic(level, _symbol) for name, level in levels.items()}
    innovations = {innovation.name for innovation in declaration.every(Innovation)}
    variables = [*declaration.provides, *(record.name for record in declaration.every(Input))]
    if missing := [name for name in variables if name not in levels]:
        raise ModelError(
            f"to linearise block `{declaration.name}`, {listing(missing)} must have a level too.",
            hint="give the steady state of every variable, up to a common scale.",
            blocks=[declaration.name],
            variables=missing,
        )

    def change(record: Record, block: Declaration) -> list[Record]:
        if block.linear:
            return [record]
        if isinstance(record, Equation):
            return _linear_equation(record, point, innovations)
        if isinstance(record, Variable):
            return [evolve(record, log=False, guess=None)]
        if isinstance(record, Input):
            return [evolve(record, guess=None)]
        if isinstance(record, Requirement):
            return [evolve(record, implied=True)]
        # Closed forms and invariants speak of levels, which are gone.
        return [] if isinstance(record, ClosedForm | Invariant) else [record]

    return _marked_linear(map_records(declaration, change))


def _marked_linear(block: Declaration) -> Declaration:
    return evolve(block, linear=True, parts=tuple(map(_marked_linear, block.parts)))


def _linear_equation(
    equation: Equation, point: Mapping[str, Symbolic], innovations: set[str]
) -> list[Record]:
    moving = {*point, *innovations}
    sides = [settle_dates(side, moving) for side in (equation.left, equation.right)]
    if any(isinstance(node, Sum | Dated) for side in sides for node in nodes(side)):
        raise ModelError(
            f"`{equation}` has a horizon, so it cannot be linearised on its own.",
            hint="use the block in levels, or write its linear form.",
        )
    (left, left_level), (right, right_level) = (_first_order(s, point, moving) for s in sides)
    gap = apply("abs", difference(left_level, right_level))
    at_rest = Operation("<=", (gap, Number(_ROUNDING)))
    return [
        evolve(equation, left=left, right=right),
        Requirement(
            at_rest, f"`{equation}` holds at the levels that it is linearised around", True
        ),
    ]


def _first_order(
    side: Expression, point: Mapping[str, Symbolic], moving: set[str]
) -> tuple[Expression, Expression]:
    """The linear terms of one side, and its level."""
    dated = [name for name in dated_names(side) if name.name in moving]
    symbolic = to_symbolic(side, _symbol, lambda name: point.get(name.name, _symbol(name)))
    at_point = {_symbol(name): point.get(name.name, 0) for name in dated}
    terms = []
    for name in dated:
        slope = symbolic.diff(_symbol(name)).subs(at_point) * point.get(name.name, 1)
        terms.append(product([_expression(slope), name]))
    return total(terms), _expression(symbolic.subs(at_point))


def _symbol(name: Name) -> Symbolic:
    return se.Symbol(f"_{name.name}_{name.shift + 1000}")


def _expression(symbolic: Symbolic) -> Expression:
    """Back to our tree, by way of the text that symengine prints."""
    printed = parse_expression(str(symbolic))
    names = {
        name: Name(name[1:].rpartition("_")[0]) if name[0] == "_" else _CONSTANTS[name]
        for name in names_in(printed)
    }
    return substitute(printed, names)


_CONSTANTS: dict[str, Expression] = {"E": Number(math.e), "pi": Number(math.pi)}
