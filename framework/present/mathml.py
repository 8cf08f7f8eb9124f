"""Equations as MathML, which browsers set without a script or a download."""

from __future__ import annotations

import unicodedata
from collections.abc import Container, Iterable

from markupsafe import Markup, escape

from ..declare.expressions import (
    COMPARISONS,
    STEADY_STATE,
    Dated,
    Expression,
    Name,
    Number,
    Operation,
    Sum,
    is_operation,
    nodes,
)
from ..declare.printing import ADDING, ATOM, MULTIPLYING, binding, number_text
from ..declare.records import Equation

_LETTERS = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega"
)
_GREEK = {
    spelling: unicodedata.lookup(f"greek {case} letter {name.replace('lambda', 'lamda')}")
    for name in _LETTERS.split()
    for spelling, case in ((name, "small"), (name.capitalize(), "capital"))
}
_GREEK["eps"] = _GREEK["epsilon"]
_SIGNS = {"<": "&lt;", "<=": "&le;", ">": "&gt;", ">=": "&ge;", "==": "=", "!=": "&ne;"}
_PLUS, _MINUS, _EQUALS = (f'<mo form="infix">{sign}</mo>' for sign in ("+", "&minus;", "="))
_NEGATIVE = '<mo form="prefix">&minus;</mo>'
_THIN = '<mspace width="0.2em"></mspace>'

Pieces = list[str]  # elements that stand side by side


def equation_mathml(equation: Equation, dated: Container[str]) -> Markup:
    """The names in `dated` get the date t.

    No browser breaks a formula across lines, so it is cut into several at its signs.
    """
    writer = _Writer(dated)
    runs: list[Pieces] = [[]]
    for piece in [*writer.write(equation.left), _EQUALS, *writer.write(equation.right)]:
        if piece in (_PLUS, _MINUS, _EQUALS):
            runs.append([])
        runs[-1].append(piece)
    formulas = "<wbr>".join(f"<math>{''.join(run)}</math>" for run in runs)
    return Markup(f'<span class="formula" title="{escape(str(equation))}">{formulas}</span>')


class _Writer:
    def __init__(self, dated: Container[str]) -> None:
        self._dated = dated

    def write(self, expression: Expression, date: Pieces | None = None) -> Pieces:
        """`date` is what the `Dated` expressions around this one add to t."""
        date = date or []
        match expression:
            case Number(value):
                return [_number(value)]
            case Name(name, shift):
                return [_symbol(name, self._time(shift, date) if name in self._dated else "")]
            case Dated(inner, when):
                offset = self.write(when)
                offset = [_MINUS, *offset[1:]] if offset[0] == _NEGATIVE else [_PLUS, *offset]
                return self._operand(inner, ATOM, [*date, *offset])
            case Sum(term, index, first, last):
                low, high = _row([_symbol(index), _EQUALS, *self.write(first)]), self.write(last)
                sign = f"<munderover><mo>&sum;</mo>{low}{_row(high)}</munderover>"
                return [sign, *self._operand(term, MULTIPLYING, date)]
        return self._operation(expression, date)

    def _operation(self, operation: Operation, date: Pieces) -> Pieces:
        def row(expression: Expression) -> str:
            return _row(self.write(expression, date))

        match operation:
            case Operation("+", (first, *rest)):
                terms = (piece for term in rest for piece in self._term(term, date))
                return [*self._operand(first, ADDING, date), *terms]
            case Operation("*", factors):
                return self._product(factors, date)
            case Operation("neg", (operand,)):
                return [_NEGATIVE, *self._operand(operand, MULTIPLYING, date)]
            case Operation("inv", (operand,)):
                return [f"<mfrac><mn>1</mn>{row(operand)}</mfrac>"]
            case Operation("^", (base, exponent)):
                pieces = self.write(base, date)
                bare = isinstance(base, Name | Number) and not pieces[0].startswith("<mrow")
                return [f"<msup>{_row(pieces if bare else _fenced(pieces))}{row(exponent)}</msup>"]
            case Operation("sqrt", (operand,)):
                return [f"<msqrt>{row(operand)}</msqrt>"]
            case Operation("abs", (operand,)):
                return [_row(_fenced(self.write(operand, date), "||"))]
            case Operation(operator, (operand,)) if operator == STEADY_STATE:
                level = _row(_Writer(()).write(operand))
                return [f'<mrow class="steady">{level}</mrow>']
            case Operation(operator, (left, right)) if operator in COMPARISONS:
                sign = f"<mo>{_SIGNS[operator]}</mo>"
                return [
                    *self._operand(left, ADDING, date),
                    sign,
                    *self._operand(right, ADDING, date),
                ]
        arguments = _joined((self.write(o, date) for o in operation.operands), "<mo>,</mo>")
        return [f"<mi>{escape(operation.operator)}</mi>", *_fenced(arguments)]

    def _term(self, term: Expression, date: Pieces) -> Pieces:
        match term:
            case Operation("neg", (operand,)):
                return [_MINUS, *self._operand(operand, MULTIPLYING, date)]
        return [_PLUS, *self._operand(term, MULTIPLYING, date)]

    def _product(self, factors: Iterable[Expression], date: Pieces) -> Pieces:
        """A divisor goes under the factor before it, as the author wrote it."""
        written: list[Pieces] = []
        factors = list(factors)
        for number, factor in enumerate(factors):
            following = factors[number + 1 :]
            if number and isinstance(factor, Operation) and factor.operator == "inv":
                divisor = _row(self.write(factor.operands[0], date))
                written[-1] = [f"<mfrac>{_row(written[-1])}{divisor}</mfrac>"]
            elif following and is_operation(following[0], "inv"):
                written.append(self.write(factor, date))
            elif following and any(isinstance(node, Sum) for node in _open_ends(factor)):
                written.append(_fenced(self.write(factor, date)))
            else:
                signed = number == 0 and is_operation(factor, "neg")
                written.append(self._operand(factor, ADDING if signed else MULTIPLYING, date))
        pieces = written[0]
        for factor_pieces in written[1:]:
            is_number = factor_pieces[0].startswith(("<mn", "<msup><mn", "<mfrac><mn", "<mrow><mn"))
            pieces += ["<mo>&sdot;</mo>" if is_number else _THIN, *factor_pieces]
        return pieces

    def _operand(self, expression: Expression, least: int, date: Pieces) -> Pieces:
        pieces = self.write(expression, date)
        return pieces if binding(expression) >= least else _fenced(pieces)

    @staticmethod
    def _time(shift: int, date: Pieces) -> str:
        steps = [_PLUS if shift > 0 else _MINUS, _number(float(abs(shift)))] if shift else []
        tight = 'lspace="0" rspace="0"'
        return "".join([_letters("t"), *date, *steps]).replace('form="infix"', tight)


def _open_ends(factor: Expression) -> Iterable[Expression]:
    """What a reader could take to reach over the next factor."""
    return nodes(factor) if is_operation(factor, "*", "neg") else [factor]


def _symbol(name: str, time: str = "") -> str:
    """`rho_i` has its `i` below, and so has `pi_c`, beside the date."""
    head, *tails = name.split("_") if all(name.split("_")) else [name]
    below = "<mo>,</mo>".join([*map(_letters, tails), *filter(None, [time])])
    return f"<msub>{_letters(head)}<mrow>{below}</mrow></msub>" if below else _letters(head)


def _letters(text: str) -> str:
    """The style sheet slants them, so that they need no font with mathematical italics."""
    if text.isdigit():
        return f"<mn>{escape(text)}</mn>"
    return f'<mi mathvariant="normal">{escape(_GREEK.get(text, text))}</mi>'


def _number(value: float) -> str:
    digits, _, exponent = number_text(value).partition("e")
    if not exponent:
        return f"<mn>{digits}</mn>"
    power = f"<msup><mn>10</mn><mn>{int(exponent)}</mn></msup>".replace("-", "&minus;")
    return f"<mrow><mn>{digits}</mn><mo>&times;</mo>{power}</mrow>"


def _fenced(pieces: Pieces, fences: str = "()") -> Pieces:
    """Brackets grow around a short, tall formula. A long one must stay free to break."""
    tall = len(pieces) <= 16 and any("<mfrac" in p or "<munderover" in p for p in pieces)
    left, right = (
        f'<mo stretchy="{str(tall).lower()}" form="{form}" lspace="0" rspace="0">{fence}</mo>'
        for fence, form in zip(fences, ("prefix", "postfix"), strict=True)
    )
    return [_row([left, *pieces, right])] if tall else [left, *pieces, right]


def _joined(groups: Iterable[Pieces], separator: str) -> Pieces:
    return [piece for group in groups for piece in (separator, *group)][1:]


def _row(pieces: Pieces) -> str:
    return pieces[0] if len(pieces) == 1 else f"<mrow>{''.join(pieces)}</mrow>"
