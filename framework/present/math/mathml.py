"""Equations as MathML, which browsers set without a script or a download."""

from collections.abc import Container, Iterable, Iterator

from attrs import evolve, frozen
from markupsafe import Markup, escape

from ...declare.records import Equation
from ...expressions.printing import ATOM, MULTIPLYING, number_text
from ...expressions.tree import STEADY_STATE, Dated, Expression, Name, Number, Operation, Sum, nodes
from ...support import shortened
from .notation import GREEK, Pieces, Typesetter, name_parts

_GREEK = GREEK | {"eps": GREEK["epsilon"]}
_PLUS, _MINUS, _EQUALS = (f'<mo form="infix">{sign}</mo>' for sign in ("+", "&minus;", "="))
_NEGATIVE = '<mo form="prefix">&minus;</mo>'
_THIN = '<mspace width="0.2em"></mspace>'
# In a font that is not made for mathematics, a subscript sinks only as deep as its base reaches.
_STRUT = '<mspace depth="0.2em"></mspace>'
_SIGNS = {
    **{sign: f"<mo>{escape(sign)}</mo>" for sign in ",<>"},
    **{"<=": "<mo>&le;</mo>", ">=": "<mo>&ge;</mo>", "==": "<mo>=</mo>", "!=": "<mo>&ne;</mo>"},
    **{"+": _PLUS, "-": _MINUS, "neg": _NEGATIVE},
}


def typeset(equations: Iterable[Equation], dated: Container[str], room: int) -> Iterator[str]:
    """As MathML, for as long as there is `room` for their nodes, and then as short text."""
    for equation in equations:
        size = sum(1 for side in (equation.left, equation.right) for _ in nodes(side))
        if size <= room:
            room -= size
            yield equation_mathml(equation, dated)
        else:
            yield shortened(str(equation), 500)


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


@frozen
class _Writer(Typesetter):
    SIGNS = _SIGNS

    dated: Container[str]
    date: tuple[str, ...] = ()  # what the `Dated` expressions around this one add to t

    def write(self, expression: Expression) -> Pieces:
        match expression:
            case Number(value):
                return [_number(value)]
            case Name(name, shift):
                return [_symbol(name, self._time(shift) if name in self.dated else "")]
            case Dated(inner, when):
                offset = self.write(when)
                offset = [_MINUS, *offset[1:]] if offset[0] == _NEGATIVE else [_PLUS, *offset]
                return evolve(self, date=(*self.date, *offset)).operand(inner, ATOM)
            case Sum(term, index, first, last):
                low, high = _row([_symbol(index), _EQUALS, *self.write(first)]), self.write(last)
                sign = f"<munderover><mo>&sum;</mo>{low}{_row(high)}</munderover>"
                return [sign, *self.operand(term, MULTIPLYING)]
        return self.operation(expression)

    def operation(self, operation: Operation) -> Pieces:
        match operation:
            case Operation("^", (base, exponent)):
                pieces = self.write(base)
                if not isinstance(base, Name | Number) or "sup>" in pieces[0]:
                    pieces = self.fenced(pieces)
                return [f"<msup>{_row(pieces)}{_row(self.write(exponent))}</msup>"]
            case Operation("sqrt", (operand,)):
                return [f"<msqrt>{_row(self.write(operand))}</msqrt>"]
            case Operation("abs", (operand,)):
                return [_row(self.fenced(self.write(operand), "||"))]
            case Operation(operator, (operand,)) if operator == STEADY_STATE:
                return [f'<mrow class="steady">{_row(_Writer(()).write(operand))}</mrow>']
        return super().operation(operation)

    def fraction(self, above: Pieces, below: Pieces) -> str:
        return f"<mfrac>{_row(above)}{_row(below)}</mfrac>"

    def times(self, factor: Pieces) -> str:
        is_number = factor[0].startswith(("<mn", "<msup><mn", "<mfrac><mn", "<mrow><mn"))
        return "<mo>&sdot;</mo>" if is_number else _THIN

    def function(self, name: str) -> str:
        return f"<mi>{escape(name)}</mi>"

    @staticmethod
    def fenced(pieces: Pieces, fences: str = "()") -> Pieces:
        """Brackets grow around a short, tall formula. A long one must stay free to break."""
        tall = len(pieces) <= 16 and any("<mfrac" in p or "<munderover" in p for p in pieces)
        left, right = (
            f'<mo stretchy="{str(tall).lower()}" form="{form}" lspace="0" rspace="0">{fence}</mo>'
            for fence, form in zip(fences, ("prefix", "postfix"), strict=True)
        )
        return [_row([left, *pieces, right])] if tall else [left, *pieces, right]

    def _time(self, shift: int) -> str:
        steps = [_PLUS if shift > 0 else _MINUS, _number(float(abs(shift)))] if shift else []
        tight = 'lspace="0" rspace="0"'
        return "".join([_letters("t"), *self.date, *steps]).replace('form="infix"', tight)


def _symbol(name: str, time: str = "") -> str:
    head, tails, starred = name_parts(name)
    below = _SIGNS[","].join(filter(None, [*map(_letters, tails), time]))
    scripts = (f"<mrow>{below}</mrow>" if below else "") + ("<mo>&lowast;</mo>" if starred else "")
    tag = "m" + "sub" * bool(below) + "sup" * starred
    base = f"<mrow>{_letters(head)}{_STRUT}</mrow>" if below else _letters(head)
    return f"<{tag}>{base}{scripts}</{tag}>" if scripts else _letters(head)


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


def _row(pieces: Pieces) -> str:
    return pieces[0] if len(pieces) == 1 else f"<mrow>{''.join(pieces)}</mrow>"
