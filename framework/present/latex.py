"""Blocks and models as LaTeX, which needs only amsmath. Users' text stays text."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Container, Iterator, Sequence

from attrs import evolve, frozen

from ..declare.expressions import (
    COMPARISONS,
    STEADY_STATE,
    Dated,
    Expression,
    Name,
    Number,
    Operation,
    Sum,
    children,
    dated_names,
    is_operation,
    nodes,
)
from ..declare.printing import ADDING, ATOM, MULTIPLYING, binding, number_text, to_text
from ..declare.records import Declaration, Equation, Innovation
from .describing import first_line

_SMALL = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega"
)
_CAPITAL = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
_LETTERS = {
    unicodedata.lookup(
        f"greek {'small' if name.islower() else 'capital'} letter "
        + name.lower().replace("lambda", "lamda")
    ): rf"\{name}"
    for name in f"{_SMALL} {_CAPITAL}".split()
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
_SIGNS = {"<=": r"\leq", ">=": r"\geq", "==": "=", "!=": r"\neq"}
_BUILT_IN = ("exp", "log", "ln", "sin", "cos", "tan", "sinh", "cosh", "tanh", "min", "max")
_EXPECTED = r"\mathrm{E}_{t}"
_DEVIATIONS = "Variables are deviations from the steady state."
_NEGATIVE = "{-}"
_LINE = 52  # about how many characters fit beside an equation's name

_DEEPEST_BREAK = 4
_BREAKS = ("+", "-", "=")  # the pieces before which a line may break

Pieces = list[str]


def block_latex(
    block: Declaration, dated: Container[str] | None = None, *, says_form: bool = True
) -> str:
    """A heading, the summary and the equations, for the block and for each of its parts."""
    if dated is None:
        dated = {*block.provides, *block.reads, *(e.name for e in block.every(Innovation))}
    paragraphs = []
    for path, part in block.walk():
        equations = [_aligned(equation, dated) for equation in part.own(Equation)]
        if equations or part is block:
            level = "subsection" if part is block else "subsubsection"
            lines = [rf"\{level}*{{{escaped(path)}}}", _prose(part.summary)]
            if equations:
                lines.append(_DEVIATIONS if part.linear and says_form else "")
                lines += [r"\begin{align*}", " \\\\\n".join(equations), r"\end{align*}"]
            paragraphs.append("\n".join(filter(None, lines)))
    return "\n\n".join(paragraphs) + "\n"


def model_latex(
    name: str, summary: str, blocks: Sequence[Declaration], dated: Container[str]
) -> str:
    linear = all(part.linear for top in blocks for _, part in top.walk() if part.own(Equation))
    heading = [rf"\section*{{{escaped(name)}}}", _prose(summary), _DEVIATIONS if linear else ""]
    parts = (block_latex(block, dated, says_form=not linear) for block in blocks)
    return "\n".join([*filter(None, heading), "", *parts])


def _prose(summary: str) -> str:
    return re.sub(r"`+([^`]+)`+", r"\\texttt{\1}", escaped(first_line(summary)))


def escaped(text: str) -> str:
    printable = "".join(sign if sign.isprintable() else " " for sign in text)
    return "".join(_ESCAPES.get(sign, sign) for sign in printable)


def _sides(equation: Equation, dated: Container[str] | None) -> tuple[Pieces, Pieces]:
    if dated is None:
        dated = {term.name for term in dated_names(equation.left, equation.right) if term.shift}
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
class _Writer:
    dated: Container[str]
    date: str = ""  # what the `Dated` expressions around this one add to t
    expected: bool = False  # already inside an expectation

    def write(self, expression: Expression) -> Pieces:
        """An expectation goes as far inside as linearity allows."""
        linear = isinstance(expression, Sum) or is_operation(expression, "+", "neg", "*")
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
                return evolve(self, date=date)._operand(inner, ATOM)
            case Sum(term, index, first, last):
                limits = f"_{{{_symbol(index)}={self.line(first)}}}^{{{self.line(last)}}}"
                return [rf"\sum{limits}", *self._operand(term, MULTIPLYING)]
        return self._operation(expression)

    def line(self, expression: Expression) -> str:
        return " ".join(self.write(expression))

    def _looks_ahead(self, expression: Expression) -> bool:
        if self.expected or is_operation(expression, STEADY_STATE):
            return False
        match expression:
            case Name(name, shift):
                return shift > 0 and name in self.dated
            case Dated(_, when) if not to_text(when).startswith("-"):
                return True
        return any(map(self._looks_ahead, children(expression)))

    def _expectation(self, expression: Expression) -> Pieces:
        inner = evolve(self, expected=True).write(expression)
        return [
            _EXPECTED,
            *(inner if isinstance(expression, Name | Dated) else _fenced(inner, "[]")),
        ]

    def _operation(self, operation: Operation) -> Pieces:
        match operation:
            case Operation("+", (first, *rest)):
                terms = (piece for term in rest for piece in self._term(term))
                return [*self._operand(first, ADDING), *terms]
            case Operation("*", factors):
                return self._product(factors)
            case Operation("neg", (operand,)):
                return [_NEGATIVE, *self._operand(operand, MULTIPLYING)]
            case Operation("inv", (operand,)):
                return [rf"\frac{{1}}{{{self.line(operand)}}}"]
            case Operation("^", (base, exponent)):
                *before, last = pieces = self.write(base)
                if not isinstance(base, Name | Number) or "^" in last:
                    *before, last = _fenced(pieces)
                return [*before, f"{last}^{{{self.line(exponent)}}}"]
            case Operation("sqrt", (operand,)):
                return [rf"\sqrt{{{self.line(operand)}}}"]
            case Operation("abs", (operand,)):
                return [rf"\left| {self.line(operand)} \right|"]
            case Operation(operator, (operand,)) if operator == STEADY_STATE:
                return [rf"\overline{{{_Writer(()).line(operand)}}}"]
            case Operation(operator, (left, right)) if operator in COMPARISONS:
                sign = _SIGNS.get(operator, operator)
                return _fenced([*self._operand(left, ADDING), sign, *self._operand(right, ADDING)])
        name = operation.operator
        arguments = [piece for each in operation.operands for piece in (",", *self.write(each))]
        function = rf"\{name}" if name in _BUILT_IN else rf"\operatorname{{{escaped(name)}}}"
        return [function, *_fenced(arguments[1:])]

    def _term(self, term: Expression) -> Pieces:
        match term:
            case Operation("neg", (operand,)):
                return ["-", *self._operand(operand, MULTIPLYING)]
        return ["+", *self._operand(term, MULTIPLYING)]

    def _product(self, factors: Sequence[Expression]) -> Pieces:
        """A divisor goes under the factor before it, as the author wrote it."""
        ahead = [number for number, factor in enumerate(factors) if self._looks_ahead(factor)]
        if len(ahead) > 1 or (ahead and is_operation(factors[ahead[0]], "inv")):
            first = ahead[0]
            while first and is_operation(factors[first], "inv"):
                first -= 1
            known = self._product(factors[:first]) if first else []
            if first and _ends_in_sum(factors[first - 1]):
                known = _fenced(known)
            return [*known, *self._expectation(Operation("*", tuple(factors[first:])))]
        written: list[Pieces] = []
        for number, factor in enumerate(factors):
            following = factors[number + 1 : number + 2]
            if number and isinstance(factor, Operation) and factor.operator == "inv":
                divisor = self.line(factor.operands[0])
                written[-1] = [rf"\frac{{{' '.join(written[-1])}}}{{{divisor}}}"]
            elif following and is_operation(following[0], "inv"):
                written.append(self.write(factor))
            elif following and _ends_in_sum(factor):
                written.append(_fenced(self.write(factor)))
            else:
                signed = number == 0 and is_operation(factor, "neg")
                written.append(self._operand(factor, ADDING if signed else MULTIPLYING))
        pieces = written[0]
        for factor_pieces in written[1:]:
            is_number = re.match(r"(\\frac\{)?\d", factor_pieces[0])
            pieces += [r"\cdot" if is_number else r"\,", *factor_pieces]
        return pieces

    def _operand(self, expression: Expression, least: int) -> Pieces:
        pieces = self.write(expression)
        enclosed = binding(expression) >= least or is_operation(expression, *COMPARISONS)
        return pieces if enclosed else _fenced(pieces)


def _ends_in_sum(factor: Expression) -> bool:
    """Whether a reader could take a sum in `factor` to reach over the next factor."""
    open_ends = nodes(factor) if is_operation(factor, "*", "neg") else [factor]
    return any(isinstance(node, Sum) for node in open_ends)


def _fenced(pieces: Pieces, fences: str = "()") -> Pieces:
    """Brackets grow around a short, tall formula. A long one must stay free to break."""
    if any(r"\frac" in piece or r"\sum" in piece for piece in pieces) and _width(pieces) < 40:
        return [rf"\left{fences[0]} {' '.join(pieces)} \right{fences[1]}"]
    return [fences[0], *pieces, fences[1]]


def _symbol(name: str, time: str = "") -> str:
    """`rho_i` has its `i` below, `psi1` its 1, and `pi_c` its `c` beside the date."""
    head, *tails = name.split("_") if all(name.split("_")) else [name]
    if numbered := re.fullmatch(r"([^\W\d_]+)([0-9]+)", head):
        head, tails = numbered[1], [numbered[2], *tails]
    above = "^{*}" if "star" in tails else ""
    below = ",".join(filter(None, [*(_letters(tail) for tail in tails if tail != "star"), time]))
    return _letters(head) + above + (f"_{{{below}}}" if below else "")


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
