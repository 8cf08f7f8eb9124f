"""Whether an expression is linear in the variables, as it is written."""

from collections.abc import Container

from .tree import ONE, STEADY_STATE, ZERO, Expression, Name, Operation, dated_names


def nonlinear_part(expression: Expression, moving: Container[str]) -> Expression | None:
    """The first product, power or function of the names in `moving`, if there is one."""
    if not isinstance(expression, Operation) or expression.operator == STEADY_STATE:
        return None
    if expression.operator in ("+", "neg"):
        operands = list(expression.operands)
    else:
        operands = [operand for operand in expression.operands if _moves(operand, moving)]
        scaled = expression.operator == "*" and len(operands) == 1
        unchanged = expression.operator == "^" and expression.operands[1] == ONE
        if operands and not scaled and not unchanged:
            return expression
    for operand in operands:
        if (part := nonlinear_part(operand, moving)) is not None:
            # `a/y` reads better in a message than its factor `1/y`.
            return expression if expression.operator == "*" and part is operand else part
    return None


def has_constant_term(expression: Expression, moving: Container[str]) -> bool:
    """Whether a linear expression may differ from zero when all of `moving` are zero."""
    match expression:
        case Name(name):
            return name not in moving
        case Operation("+" | "neg", operands):
            return any(has_constant_term(operand, moving) for operand in operands)
        case Operation("*", operands):
            return all(has_constant_term(operand, moving) for operand in operands)
    return expression != ZERO


def _moves(expression: Expression, moving: Container[str]) -> bool:
    return any(name.name in moving for name in dated_names(expression))
