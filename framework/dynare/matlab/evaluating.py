"""The value of an expression: a matrix, text, a cell array, a struct or a function."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple, Protocol, TypeGuard

import numpy as np

from ...data.reading.mfile_expressions import Evaluator, as_matrix
from ...data.reading.mfile_matrices import Matrix, NotEvaluated, number, scalar
from ...data.reading.mfile_statements import Token
from ..language.limits import MOST_MACRO_ITEMS, MOST_SOLVER_UNKNOWNS
from ..language.values import Unknown
from .solvers import solved_linear
from .tracing import TracingArithmetic

# A matrix, text, a tuple for a cell array, a dict for a struct, a `Handle`, or an `Unknown`.
Thing = Any
_OPENING, _CLOSING = ("(", "[", "{"), (")", "]", "}")


class Row(tuple):
    """A cell array of one row. Of a plain tuple, as from a file, the direction is not known."""


class Column(tuple):
    """A cell array of one column."""


def is_cells(thing: Thing) -> TypeGuard[tuple[Thing, ...]]:
    return type(thing) in (tuple, Row, Column)


class Handle(NamedTuple):
    call: Callable[[list[Thing]], list[Thing]]


class Struct(dict[str, Thing]):
    """One with all its fields. A plain dict, such as `M_`, has only those that are known here."""


class Later(NamedTuple):
    """A field that is worked out only if it is read."""

    value: Callable[[], Thing]


class Scope(Protocol):
    @property
    def arithmetic(self) -> TracingArithmetic: ...

    def get(self, name: str) -> Thing | None: ...

    def call(self, name: str, arguments: list[Thing]) -> list[Thing]: ...

    def anonymous(self, names: Sequence[str], body: Sequence[Token]) -> Handle: ...

    def unknown(self, why: NotEvaluated) -> Unknown: ...


def known(thing: Thing) -> Thing:
    thing = thing.value() if isinstance(thing, Later) else thing
    if isinstance(thing, Unknown):
        raise NotEvaluated(thing)
    return thing


def settled(thing: Thing) -> Thing:
    """A struct with the present values in its fields, to keep."""
    if isinstance(thing, Mapping):
        kind = Struct if isinstance(thing, Struct) else dict
        return kind({name: settled(field) for name, field in thing.items()})
    try:
        return thing.value() if isinstance(thing, Later) else thing
    except NotEvaluated:
        return None


def field_of(struct: Thing, name: str) -> Thing:
    if not isinstance(struct, Mapping) or struct.get(name) is None:
        raise NotEvaluated(f"the field `{name}` is not known")
    return known(struct[name])


def cells_of(thing: Thing) -> tuple[Thing, ...]:
    if not is_cells(thing):
        raise NotEvaluated("a cell array is needed")
    return thing


def joined_text(parts: Sequence[Thing]) -> str:
    texts = [part for part in parts if not (isinstance(part, np.ndarray) and not part.size)]
    if not all(isinstance(part, str) for part in texts):
        raise NotEvaluated("text is joined with something else")
    if sum(map(len, texts)) > MOST_MACRO_ITEMS:
        raise NotEvaluated(f"a text has more than {MOST_MACRO_ITEMS:,} characters")
    return "".join(texts)


def split(tokens: Sequence[Token], start: int) -> tuple[list[list[Token]], int]:
    """What stands between commas from `start` on, and the place of the bracket that ends it."""
    parts: list[list[Token]] = [[]]
    depth = 0
    for position in range(start, len(tokens)):
        text = tokens[position].text
        depth += (text in _OPENING) - (text in _CLOSING)
        if depth < 0 or not text:
            return (parts if parts != [[]] else []), position
        if text == "," and not depth:
            parts.append([])
        else:
            parts[-1].append(tokens[position])
    return parts, len(tokens)


def left_divided(arithmetic: TracingArithmetic, left: Matrix, right: Matrix) -> Matrix:
    if left.size == 1:
        return arithmetic.binary("./", right, left)
    if not left.shape[0] == left.shape[1] == len(right) or right.size > 4 * MOST_SOLVER_UNKNOWNS:
        raise NotEvaluated("a linear system is not square, or is too large")
    columns = np.hsplit(right, right.shape[1])
    return np.hstack([solved_linear(arithmetic.trace, left, column) for column in columns])


class Expression(Evaluator):
    """`results` are all those of the last call, for a statement that assigns several."""

    arithmetic: TracingArithmetic

    def __init__(self, tokens: Sequence[Token], scope: Scope, depth: int = 1) -> None:
        super().__init__(tokens, scope.get, scope.arithmetic)
        self.scope = scope
        self.in_list *= depth
        self.results: list[Thing] = []

    def rows(self) -> list[list[Matrix]]:
        """Of a matrix in brackets, which may differ in length."""
        self._expect("[")
        rows = [[as_matrix(entry) for entry in row] for row in self._rows("]") if row]
        self._expect("")
        return rows

    def _binary(self, sign: str, left: Matrix, right: Matrix) -> Matrix:
        if sign == "\\":
            return left_divided(self.arithmetic, left, right)
        if sign == "/" and right.size > 1:
            return left_divided(self.arithmetic, right.T, left.T).T
        if sign == "^" and left.size > 1 and len(left) == left.shape[1] and right.size == 1:
            return self._matrix_power(left, number(right))
        return super()._binary(sign, left, right)

    def _matrix_power(self, square: Matrix, exponent: float) -> Matrix:
        if exponent not in range(-100, 101):
            raise NotEvaluated("the power of a matrix is not a whole number up to 100")
        result = np.eye(len(square))
        base = square if exponent > 0 else left_divided(self.arithmetic, square, result)
        for _ in range(int(abs(exponent))):
            result = self.arithmetic.binary("*", result, base)
        return result

    def _atom(self) -> Thing:
        token = self._next
        if token.kind == "text":
            return self._take().text[1:-1].replace(2 * token.text[0], token.text[0])
        if token.text not in ("@", "[", "{"):
            return super()._atom()
        self._take()
        if token.text == "@":
            return self._handle()
        rows = self._rows("]" if token.text == "[" else "}")
        parts = [part for row in rows for part in row]
        if token.text == "{" and (len(parts) in (len(rows), len(rows[0]))):
            return Row(parts) if len(rows) == 1 else Column(parts)
        if len(rows) == 1 and any(isinstance(part, str) for part in parts):
            return joined_text(parts)
        if token.text == "{":
            raise NotEvaluated("a cell array has rows and columns")
        return self.arithmetic.joined([list(map(as_matrix, row)) for row in rows])

    def _handle(self) -> Handle:
        if (first := self._take()).text != "(":
            return Handle(partial(self.scope.call, first.text))
        names, closing = split(self.tokens, self.position)
        body = (split(self.tokens, closing + 1)[0] or [[]])[0]
        self.position = closing + 1 + len(body)
        return self.scope.anonymous(["".join(t.text for t in name) for name in names], body)

    def _named(self, name: str) -> Thing:
        value = self.scope.get(name)
        if value is None:
            arguments = self.arguments() if self._continues(["("]) else []
            value = self._first(self.scope.call(name, arguments))
        value = known(value)
        while self._continues(("(", ".", "{")) and not self._starts_cell():
            if self._next.text == "(" and isinstance(value, Handle):
                value = self._first(value.call(self.arguments()))
            elif (sign := self._take().text) == ".":
                value = field_of(value, self._field_name())
            elif is_cells(value):
                value = known(self._cell(value, ")" if sign == "(" else "}"))
            elif sign == "(":
                value = self.arithmetic.part(as_matrix(value), self._subscripts(as_matrix(value)))
            else:
                raise NotEvaluated(f"`{name}` is not a cell array")
        return value

    def _starts_cell(self) -> bool:
        return self._next.text == "{" and self.in_list[-1] and self._next.spaced

    def _field_name(self) -> str:
        if self._next.text != "(":
            return self._take().text
        return joined_text([known(each) for each in self.arguments()])

    def _cell(self, cells: tuple[Thing, ...], closing: str) -> Thing:
        """One of them. Dynare 4 kept names as rows of text, so `names(i, :)` is one too."""
        self.ends.append(len(cells))
        parts = self._parts(closing)
        chosen = [self._inner(part).value() for part in parts if [t.text for t in part] != [":"]]
        self.ends.pop()
        places = sorted(number(as_matrix(each)) for each in chosen)
        if not places or set(places[:-1]) - {1} or places[-1] not in range(1, len(cells) + 1):
            raise NotEvaluated("a cell array has no such entry")
        cell = cells[int(places[-1]) - 1]
        return Row([cell]) if closing == ")" and len(chosen) == len(parts) else cell

    def _first(self, results: list[Thing]) -> Thing:
        self.results = results
        return results[0] if results else scalar(np.nan)[:0]

    def _parts(self, closing: str) -> list[list[Token]]:
        parts, self.position = split(self.tokens, self.position)
        self._expect(closing)
        return parts

    def _inner(self, tokens: list[Token]) -> Expression:
        self._open(is_list=False)
        self.in_list.pop()
        inner = Expression(tokens, self.scope, len(self.in_list) + 1)
        inner.in_list[:], inner.ends = [False] * len(inner.in_list), self.ends
        return inner

    def arguments(self) -> list[Thing]:
        """One that is not known does no harm until the function reads it."""
        self._expect("(")
        arguments: list[Thing] = []
        for part in self._parts(")"):
            is_spread = [token.text for token in part[-3:]] == ["{", ":", "}"]
            try:
                value = self._inner(part[:-3] if is_spread else part).value()
                arguments += cells_of(value) if is_spread else [value]
            except NotEvaluated as why:
                arguments.append(self.scope.unknown(why))
        return arguments
