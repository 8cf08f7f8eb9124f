"""Parsing one statement, with the grammar of equations and Dynare's additions to it."""

import re
from collections.abc import Mapping
from functools import cache
from itertools import accumulate
from pathlib import Path
from typing import Any, NamedTuple

from lark import Lark, Token, UnexpectedInput, v_args

from ...expressions import limits
from ...expressions.parser import GRAMMAR, TreeBuilder, build_parser, unreadable
from ...expressions.tree import ZERO, Expression, Operation
from ...support import Kind, ModelError, unknown
from .limits import MOST_CHARACTERS_IN_STATEMENT
from .statements import Statement

# Only the declarations tell `x(-1)` from `f(-1)`, so a call is first an operator named `x()`.
CALL = "()"
EXPECTATION = "expectation"
Pairs = dict[str, str]
_STARTS = {"mod": ["entry", "assignment", "fields", "symbols"], "matlab": ["expression"]}


class Entry(NamedTuple):
    tags: Pairs
    left: Expression
    right: Expression


class Local(NamedTuple):
    name: str
    value: Expression


class Assignment(NamedTuple):
    names: tuple[str, ...]
    value: Expression | None


@v_args(inline=True)
class _Builder(TreeBuilder):
    def call(self, name: Token, *arguments: Expression) -> Expression:
        return Operation(name + CALL, arguments)

    def expectation(self, name: Token, date: Expression, operand: Expression) -> Expression:
        return Operation(name.lower() + CALL + CALL, (date, operand))

    def entry(self, tags: Pairs | None, sides: tuple[Expression, ...]) -> Entry:
        return Entry(tags or {}, *map(_checked, (*sides, ZERO)[:2]))

    def local(self, name: Token, value: Expression) -> Local:
        return Local(str(name), _checked(value))

    def assignment(self, *parts: Any) -> Assignment:
        return Assignment(tuple(map(str, parts[:-1])), parts[-1] and _checked(parts[-1]))

    def fields(self, *values: Expression | None) -> list[Expression | None]:
        return [value and _checked(value) for value in values]

    def symbols(self, *symbols: tuple[str, Pairs]) -> list[tuple[str, Pairs]]:
        return list(symbols)

    def symbol(self, name: Token, _: Token | None, pairs: Pairs | None) -> tuple[str, Pairs]:
        return str(name), pairs or {}

    def pairs(self, *pairs: tuple[str, str]) -> Pairs:
        return dict(pairs)

    def pair(self, key: Token, quoted: Token | None) -> tuple[str, str]:
        return key.lower(), " ".join(quoted[1:-1].split()) if quoted else ""


def _checked(expression: Expression) -> Expression:
    limits.check_tree(expression)
    return expression


@cache
def _parser(language: str) -> Lark:
    own = Path(__file__).with_name(f"{language}.lark")
    return build_parser(
        GRAMMAR, own, lexer="basic", start=_STARTS[language], transformer=_Builder()
    )


def check_brackets(text: str) -> None:
    if text.count("(") + text.count("[") > limits.MOST_DEPTH:
        steps = (1 if bracket in "([" else -1 for bracket in re.findall(r"[][()]", text))
        if max(accumulate(steps)) > limits.MOST_DEPTH:
            raise limits.past_limit(
                "the brackets are nested too deep", limits.MOST_DEPTH, "write it in parts."
            )


def parse(text: str, start: str, language: str = "mod") -> Any:
    """What the builder makes of the rule `start`."""
    limits.check_length(text, MOST_CHARACTERS_IN_STATEMENT)
    check_brackets(text)
    try:
        return _parser(language).parse(text, start=start)
    except UnexpectedInput as error:
        problem = unreadable(text, error)
        before, rest = text[: (place := error.pos_in_stream or 0)], text[place:]
        if before.rstrip(" \t").endswith("\n") or ("\n" in before and rest.startswith("=")):
            problem.hint = "end the statement before it with `;`."
        raise problem from None


def parse_matlab(text: str) -> Expression:
    """Arithmetic on scalars, for which `.*` is `*`."""
    plain = re.sub(r"\.([*/^])", r"\1", text).replace("~=", "!=")
    if plain.count("^") > 1:
        return _checked(parse(plain, "expression", "matlab"))
    # Without a second power the languages agree, and a second parser need not be loaded.
    value, *others = parse(plain, "fields")
    if value is None or others:
        raise ModelError("this is not one expression.", kind=Kind.SYNTAX)
    return value


def variables_in(statement: Statement, kinds: Mapping[str, str]) -> list[str]:
    """The list of names that follows a keyword."""
    names = [name for name, _ in parse(statement.text, "symbols")]
    for name in names:
        if kinds.get(name) != "variable":
            raise unknown(
                "variable", name, [n for n in kinds if kinds[n] == "variable"], "the file"
            )
    return names
