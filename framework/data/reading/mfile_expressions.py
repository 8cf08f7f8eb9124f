"""The value of one expression of a script."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeAlias

import numpy as np

from .grids import shown
from .mfile_matrices import Arithmetic, Matrix, NotEvaluated, Subscript, extents, number, scalar
from .mfile_statements import Token

Known: TypeAlias = Matrix | tuple[str, ...]

_MOST_DEPTH = 30
_END = Token("sign", "")
# From the loosest to the tightest. Signs in front, powers and transposes are tighter still.
_LEVELS = (
    ("||",),
    ("&&",),
    ("|",),
    ("&",),
    ("<", "<=", ">", ">=", "==", "~=", "!="),
    (":",),
    ("+", "-"),
    ("*", "/", "\\", ".*", "./"),
)
_PREFIXES = ("+", "-", "~", "!")


class Evaluator:
    """Reads tokens from the left. `look_up` gives a variable's value, or None for a function."""

    def __init__(
        self,
        tokens: Sequence[Token],
        look_up: Callable[[str], Known | None],
        arithmetic: Arithmetic,
    ) -> None:
        self.tokens = [*tokens, _END, _END]
        self.look_up = look_up
        self.arithmetic = arithmetic
        self.position = 0
        self.in_list = [False]  # for each open bracket, whether a space separates entries
        self.ends: list[int] = []

    def value(self) -> Known:
        value = self._expression()
        self._expect("")
        return value

    def subscripts_of(self, x: Matrix) -> list[Subscript]:
        self._expect("(")
        subscripts = self._subscripts(x)
        self._expect("")
        return subscripts

    @property
    def _next(self) -> Token:
        return self.tokens[self.position]

    def _take(self) -> Token:
        self.position += 1
        return self.tokens[self.position - 1]

    def _expect(self, text: str) -> None:
        if (token := self._take()).text != text:
            raise _unexpected(token)

    def _continues(self, signs: Sequence[str]) -> bool:
        """Whether one of `signs` follows, and does not start the next entry of a list."""
        token = self._next
        if token.text not in signs or not (self.in_list[-1] and token.spaced):
            return token.text in signs
        if token.text in ("+", "-"):
            return self.tokens[self.position + 1].spaced
        return token.text != "("

    def _expression(self, level: int = 0) -> Known:
        if level == len(_LEVELS):
            return self._signed(self._power)
        left = self._expression(level + 1)
        while self._continues(_LEVELS[level]):
            sign, right = self._take().text, as_matrix(self._expression(level + 1))
            if sign != ":":
                left = self._binary(sign, as_matrix(left), right)
                continue
            step = scalar(1)
            if self._continues([":"]):
                self._take()
                step, right = right, as_matrix(self._expression(level + 1))
            left = self.arithmetic.range(number(as_matrix(left)), number(step), number(right))
        return left

    def _binary(self, sign: str, left: Matrix, right: Matrix) -> Matrix:
        return self.arithmetic.binary(sign, left, right)

    def _signed(self, operand: Callable[[], Known]) -> Known:
        signs = []
        while self._next.text in _PREFIXES:
            signs.append(self._take().text)
        value = operand()
        for sign in reversed(signs):
            operation, other = {"+": (".*", 1), "-": (".*", -1)}.get(sign, ("==", 0))
            value = self.arithmetic.binary(operation, as_matrix(value), scalar(other))
        return value

    def _power(self) -> Known:
        value = self._atom()
        while self._continues(("^", ".^", "'", ".'")):
            if (sign := self._take().text).endswith("'"):
                value = value.T if isinstance(value, np.ndarray) else value
            else:
                exponent = as_matrix(self._signed(self._atom))
                value = self._binary(sign, as_matrix(value), exponent)
        return value

    def _atom(self) -> Known:
        token = self._take()
        if token.matrix is not None:
            self.arithmetic.spend(token.matrix.size)
            return token.matrix
        if token.kind == "number":
            if self._next.kind in ("name", "number") and not self._next.spaced:
                raise NotEvaluated(f"{shown(token.text + self._next.text)} is not a real number")
            return scalar(float(token.text.lower().replace("d", "e")))
        if token.kind == "text":
            return (token.text[1:-1].replace(2 * token.text[0], token.text[0]).strip(),)
        if token.text == "end" and self.ends:
            return scalar(self.ends[-1])
        if token.kind == "name":
            return self._named(token.text)
        if token.text == "(":
            self._open(is_list=False)
            value = self._expression()
            self._close(")")
            return value
        if token.text == "[":
            return self.arithmetic.joined([list(map(as_matrix, row)) for row in self._rows("]")])
        if token.text == "{":
            cells = [cell for row in self._rows("}") for cell in row]
            if all(isinstance(cell, tuple) and len(cell) == 1 for cell in cells):
                return tuple(str(cell[0]) for cell in cells)
        raise _unexpected(token)

    def _named(self, name: str) -> Known:
        value = self.look_up(name)
        if not self._continues(["("]):
            return self.arithmetic.call(name, []) if value is None else value
        self._take()
        if value is not None:
            return self.arithmetic.part(as_matrix(value), self._subscripts(as_matrix(value)))
        self._open(is_list=False)
        arguments = [self._expression() for _ in self._entries()]
        self._close(")")
        if name == "dates" and len(arguments) == 1 and isinstance(arguments[0], tuple):
            return arguments[0]
        return self.arithmetic.call(name, list(map(as_matrix, arguments)))

    def _subscripts(self, x: Matrix) -> list[Subscript]:
        self._open(is_list=False)
        count, depth = 1, 0
        for position in range(self.position, len(self.tokens)):  # `end` depends on their number
            text = self.tokens[position].text
            depth += (text in ("(", "[", "{")) - (text in (")", "]", "}"))
            count += text == "," and not depth
            if depth < 0:
                break
        subscripts: list[Subscript] = []
        for _, extent in zip(self._entries(), extents(x, count), strict=False):
            self.ends.append(extent)
            if self._next.text == ":":
                self._take()
                subscripts.append(None)
            else:
                subscripts.append(as_matrix(self._expression()))
            self.ends.pop()
        self._close(")")
        return subscripts

    def _entries(self) -> Iterator[None]:
        """Stops before each entry between parentheses."""
        if self._next.text != ")":
            yield
        while self._next.text == ",":
            self._take()
            yield

    def _rows(self, closing: str) -> list[list[Known]]:
        self._open(is_list=True)
        rows: list[list[Known]] = [[]]
        while self._next.text != closing:
            if self._next.text in (";", "\n"):
                self._take()
                rows.append([])
                continue
            rows[-1].append(self._expression())
            if self._next.text == ",":
                self._take()
            elif not (self._next.spaced or self._next.text in (";", "\n", closing)):
                raise _unexpected(self._next)
        self._close(closing)
        return rows

    def _open(self, *, is_list: bool) -> None:
        if len(self.in_list) > _MOST_DEPTH:
            raise NotEvaluated(f"brackets are nested more than {_MOST_DEPTH} deep")
        self.in_list.append(is_list)

    def _close(self, closing: str) -> None:
        self._expect(closing)
        self.in_list.pop()


def as_matrix(value: Known) -> Matrix:
    if not isinstance(value, np.ndarray):
        raise NotEvaluated("text stands where numbers are needed")
    return value


def _unexpected(token: Token) -> NotEvaluated:
    if not token.text.strip():
        return NotEvaluated("the expression ends too soon")
    return NotEvaluated(f"{shown(token.text)} is not understood there")
