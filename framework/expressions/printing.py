"""Expressions as text that the parser reads back."""

from .tree import COLUMN, COMPARISONS, Dated, Expression, Name, Number, Operation, Sum

COMPARING, ADDING, MULTIPLYING, RAISING, ATOM = range(5)
_BINDING = {
    **dict.fromkeys(COMPARISONS, COMPARING),
    **{"+": ADDING, "neg": ADDING, "*": MULTIPLYING, "inv": MULTIPLYING, "^": RAISING},
}


def binding(expression: Expression) -> int:
    """How tightly `expression` holds together; a looser one needs brackets as an operand."""
    if not isinstance(expression, Operation):
        return ATOM
    if expression.operator == "*":  # `-a*b` starts with a sign
        return ADDING if _starts_with_sign(expression) else MULTIPLYING
    return _BINDING.get(expression.operator, ATOM)


def number_text(value: float) -> str:
    return str(int(value)) if value.is_integer() and abs(value) < 1e15 else repr(value)


def to_text(expression: Expression) -> str:
    match expression:
        case Number(value):
            return number_text(value)
        case Name(name, shift):
            return name.removesuffix(COLUMN) + (f"({shift:+d})" if shift else "")
        case Dated(inner, date):
            when = to_text(date).replace(" ", "")
            return f"{_operand(inner, ATOM)}({when if when[0] == '-' else '+' + when})"
        case Sum(term, index, first, last):
            return f"sum({to_text(term)} for {index} in {to_text(first)}..{to_text(last)})"
        case Operation("+", (first, *rest)):
            return _operand(first, ADDING) + "".join(map(_term, rest))
        case Operation("*", (first, *rest)):
            lead = to_text(first) if _starts_with_sign(first) else _operand(first, MULTIPLYING)
            return lead + "".join(map(_factor, rest))
        case Operation("neg", (operand,)):
            return f"-{_operand(operand, MULTIPLYING)}"
        case Operation("inv", (operand,)):
            return f"1/{_operand(operand, RAISING)}"
        case Operation("^", (base, exponent)):
            return f"{_operand(base, ATOM)}^{_operand(exponent, ATOM)}"
        case Operation(operator, (left, right)) if operator in COMPARISONS:
            return f"{_operand(left, ADDING)} {operator} {_operand(right, ADDING)}"
    assert isinstance(expression, Operation)
    listed = ", ".join(map(to_text, expression.operands))
    return f"[{listed}]" if expression.operator == COLUMN else f"{expression.operator}({listed})"


def _starts_with_sign(expression: Expression) -> bool:
    match expression:
        case Operation("neg", _):
            return True
        case Operation("*", (first, *_)):
            return _starts_with_sign(first)
    return False


def _operand(expression: Expression, least: int) -> str:
    text = to_text(expression)
    return text if binding(expression) >= least else f"({text})"


def _term(term: Expression) -> str:
    match term:
        case Operation("neg", (operand,)):
            return f" - {_operand(operand, MULTIPLYING)}"
    return f" + {_operand(term, MULTIPLYING)}"


def _factor(factor: Expression) -> str:
    match factor:
        case Operation("inv", (operand,)):
            return f"/{_operand(operand, RAISING)}"
    return f"*{_operand(factor, RAISING)}"
