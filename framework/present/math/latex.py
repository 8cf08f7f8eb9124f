"""Blocks and models as LaTeX, which needs only amsmath. Users' text stays text."""

import re
from collections.abc import Collection, Container, Iterator, Sequence

from attrs import evolve, frozen

from ...declare.records import Declaration, Equation, Innovation, Vector
from ...expressions import tree
from ...expressions.printing import ATOM, MULTIPLYING, number_text, to_text
from ...expressions.tree import (
    COLUMN,
    STEADY_STATE,
    Dated,
    Expression,
    Name,
    Number,
    Operation,
    Sum,
)
from ..sections import first_line, in_deviations
from .notation import GREEK, Pieces, Typesetter, ends_in_sum, name_parts

_CAPITALS = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"  # the others look Latin
_LETTERS = {
    letter: rf"\{name}"
    for name, letter in GREEK.items()
    if name.islower() or name in _CAPITALS.split()
}
_GREEK = {
    **_LETTERS,
    **{command[1:]: command for command in _LETTERS.values()},
    **{name: rf"\{name}" for name in ("varepsilon", "varphi", "vartheta", "varrho")},
    "eps": r"\varepsilon",
}
_ESCAPES = {
    **{sign: rf"\{sign}" for sign in "#$%&_{}"},
    **{letter: f"${command}$" for letter, command in _LETTERS.items()},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"},
}
_BUILT_IN = ("exp", "log", "ln", "sin", "cos", "tan", "sinh", "cosh", "tanh", "min", "max")
_EXPECTED = r"\mathrm{E}_{t}"
_DEVIATIONS = "Variables are deviations from the steady state."
_NEGATIVE = "{-}"
_SIGNS = {"neg": _NEGATIVE, "<=": r"\leq", ">=": r"\geq", "==": "=", "!=": r"\neq"}
_LINE = 52  # about how many characters fit beside an equation's name

_DEEPEST_BREAK = 4
_BREAKS = ("+", "-", "=")  # the pieces before which a line may break


def block_latex(
    block: Declaration, dated: Collection[str] | None = None, *, says_form: bool = True
) -> str:
    """A heading, the summary and the equations, for the block and for each of its parts."""
    if dated is None:
        dated = {*block.provides, *block.reads, *(e.name for e in block.every(Innovation))}
    paragraphs = []
    for path, part in block.walk():
        moving = {*dated, *(vector.label + COLUMN for vector in part.own(Vector))}
        equations = [_aligned(equation, moving) for equation in part.own(Equation)]
        if equations or part is block:
            level = "subsection" if part is block else "subsubsection"
            lines = [rf"\{level}*{{{escaped(path)}}}", _prose(part.summary)]
            if equations:
                lines.append(_DEVIATIONS if part.linear and says_form else "")
                lines += [r"\begin{align*}", " \\\\\n".join(equations), r"\end{align*}"]
            paragraphs.append("\n".join(filter(None, lines)))
    return "\n\n".join(paragraphs) + "\n"


def model_latex(
    name: str, summary: str, blocks: Sequence[Declaration], dated: Collection[str]
) -> str:
    linear = all(map(in_deviations, blocks))
    heading = [rf"\section*{{{escaped(name)}}}", _prose(summary), _DEVIATIONS if linear else ""]
    parts = (block_latex(block, dated, says_form=not linear) for block in blocks)
    return "\n".join([*filter(None, heading), "", *parts])


def _prose(summary: str) -> str:
    return re.sub(r"`+([^`]+)`+", r"\\texttt{\1}", escaped(first_line(summary)))


def escaped(text: str) -> str:
    printable = "".join(sign if sign.isprintable() else " " for sign in text)
    return "".join(_ESCAPES.get(sign, sign) for sign in printable)


def _sides(equation: Equation, dated: Container[str]) -> tuple[Pieces, Pieces]:
    writer = _Writer(() if equation.role == "static" else dated)
    return writer.write(equation.left), writer.write(equation.right)


def _aligned(equation: Equation, dated: Container[str]) -> str:
    left, right = _sides(equation, dated)
    role = "" if equation.role == "model" else f", {equation.role}"
    short = _width(left) <= _LINE / 3
    lines = _broken(["=", *right] if short else [*left, "=", *right], _LINE - short * _width(left))
    body = " \\\\\n&\\quad ".join(lines)
    return (
        f"{' '.join(left) + ' ' if short else ''}&{body} \\tag{{{escaped(equation.label + role)}}}"
    )


def _broken(pieces: Pieces, room: float) -> list[str]:
    lines: list[Pieces] = [[]]
    for term in _terms(pieces, room):
        if lines[-1] and _width(lines[-1]) + _width(term) > room:
            lines.append([])
        lines[-1] += term
    return [" ".join(line) for line in lines]


def _terms(pieces: Pieces, room: float, level: int = 0, depth: int = 0) -> Iterator[Pieces]:
    """Runs to keep on one line. Only a run that is too long is cut inside its brackets."""
    runs: list[tuple[int, Pieces]] = [(depth, [])]
    for piece in pieces:
        if piece in _BREAKS and depth <= level and runs[-1][1]:
            runs.append((depth, []))
        runs[-1][1].append(piece)
        depth += (piece in ("(", "[")) - piece.startswith((")", "]"))
    for start, run in runs:
        too_long = _width(run) > room and level < _DEEPEST_BREAK
        yield from _terms(run, room, level + 1, start) if too_long else [run]


def _width(pieces: Pieces) -> float:
    """Roughly, in characters."""
    text = re.sub(r"\\(mathit|mathrm|left|right|frac|overline|operatorname)\b", "", "".join(pieces))
    visible = re.sub(r"[{}_^ ]|\\,", "", re.sub(r"\\[a-zA-Z]+", "x", text))
    return 0.85 * len(visible) + sum(piece in _BREAKS for piece in pieces)


@frozen
class _Writer(Typesetter):
    SIGNS = _SIGNS | {sign: sign for sign in "+-,<>"}

    dated: Container[str]
    date: str = ""  # what the `Dated` expressions around this one add to t
    expected: bool = False  # already inside an expectation

    def write(self, expression: Expression) -> Pieces:
        """An expectation goes as far inside as linearity allows."""
        linear = isinstance(expression, Sum) or tree.is_operation(expression, "+", "neg", "*")
        if not linear and self._looks_ahead(expression):
            return self._expectation(expression)
        match expression:
            case Number(value):
                return [_number(value)]
            case Name(name, shift):
                time = f"t{self.date}{f'{shift:+d}' if shift else ''}"
                return [_symbol(name, time if name in self.dated else "")]
            case Dated(inner, when):
                offset = _Writer(()).line(when)
                sign = "-" if offset.startswith(_NEGATIVE) else "+"
                date = self.date + sign + offset.removeprefix(_NEGATIVE).strip()
                return evolve(self, date=date).operand(inner, ATOM)
            case Sum(term, index, first, last):
                limits = f"_{{{_symbol(index)}={self.line(first)}}}^{{{self.line(last)}}}"
                return [rf"\sum{limits}", *self.operand(term, MULTIPLYING)]
        return self.operation(expression)

    def line(self, expression: Expression) -> str:
        return " ".join(self.write(expression))

    def _looks_ahead(self, expression: Expression) -> bool:
        if self.expected or tree.is_operation(expression, STEADY_STATE):
            return False
        match expression:
            case Name(name, shift):
                return shift > 0 and name in self.dated
            case Dated(_, when) if not to_text(when).startswith("-"):
                return True
        return any(map(self._looks_ahead, tree.children(expression)))

    def _expectation(self, expression: Expression) -> Pieces:
        inner = evolve(self, expected=True).write(expression)
        return [
            _EXPECTED,
            *(inner if isinstance(expression, Name | Dated) else self.fenced(inner, "[]")),
        ]

    def operation(self, operation: Operation) -> Pieces:
        match operation:
            case Operation("^", (base, exponent)):
                *before, last = pieces = self.write(base)
                if not isinstance(base, Name | Number) or "^" in last:
                    *before, last = self.fenced(pieces)
                return [*before, f"{last}^{{{self.line(exponent)}}}"]
            case Operation("sqrt", (operand,)):
                return [rf"\sqrt{{{self.line(operand)}}}"]
            case Operation("abs", (operand,)):
                return [rf"\left| {self.line(operand)} \right|"]
            case Operation(operator, (operand,)) if operator == STEADY_STATE:
                return [rf"\overline{{{_Writer(()).line(operand)}}}"]
        return super().operation(operation)

    def product(self, factors: Sequence[Expression]) -> Pieces:
        """One expectation covers all the factors that look ahead."""
        ahead = [number for number, factor in enumerate(factors) if self._looks_ahead(factor)]
        if not ahead or (len(ahead) == 1 and not tree.is_operation(factors[ahead[0]], "inv")):
            return super().product(factors)
        first = ahead[0]
        while first and tree.is_operation(factors[first], "inv"):
            first -= 1
        known = self.product(factors[:first]) if first else []
        if first and ends_in_sum(factors[first - 1]):
            known = self.fenced(known)
        return [*known, *self._expectation(Operation("*", tuple(factors[first:])))]

    def fraction(self, above: Pieces, below: Pieces) -> str:
        return rf"\frac{{{' '.join(above)}}}{{{' '.join(below)}}}"

    def times(self, factor: Pieces) -> str:
        return r"\cdot" if re.match(r"(\\frac\{)?\d", factor[0]) else r"\,"

    def function(self, name: str) -> str:
        return rf"\{name}" if name in _BUILT_IN else rf"\operatorname{{{escaped(name)}}}"

    @staticmethod
    def fenced(pieces: Pieces, fences: str = "()") -> Pieces:
        """Brackets grow around a short, tall formula. A long one must stay free to break."""
        if any(r"\frac" in piece or r"\sum" in piece for piece in pieces) and _width(pieces) < 40:
            return [rf"\left{fences[0]} {' '.join(pieces)} \right{fences[1]}"]
        return [fences[0], *pieces, fences[1]]


def _symbol(name: str, time: str = "") -> str:
    head, tails, starred = name_parts(name)
    below = ",".join(filter(None, [*map(_letters, tails), time]))
    return _letters(head) + ("^{*}" if starred else "") + (f"_{{{below}}}" if below else "")


def _letters(text: str) -> str:
    if text in _GREEK:
        return _GREEK[text]
    if not text.isascii():
        return rf"\textit{{{escaped(text)}}}"
    is_plain = text.isdigit() or (len(text) == 1 and text.isalpha())
    return text if is_plain else rf"\mathit{{{escaped(text)}}}"


def _number(value: float) -> str:
    digits, _, exponent = number_text(value).partition("e")
    return rf"{digits} \times 10^{{{int(exponent)}}}" if exponent else digits
