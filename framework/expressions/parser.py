"""The one parser of equations. Text becomes a tree; none of it is ever executed."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, lru_cache
from importlib.util import cache_from_source
from numbers import Real
from pathlib import Path
from typing import Any

from lark import Lark, Token, Transformer, UnexpectedInput, v_args

from ..support import Kind, ModelError, shortened, suggestion
from . import limits
from .tree import (
    COLUMN,
    FUNCTIONS,
    PROBES,
    Dated,
    Expression,
    Name,
    Number,
    Operation,
    Sum,
    apply,
    constant,
    nodes,
    number,
)

GRAMMAR = Path(__file__).with_name("equations.lark")
_NAME = re.compile(r"[^\W\d]\w*")
_LABEL = re.compile(r"\s*(\w+)\s*:")


@v_args(inline=True)
class TreeBuilder(Transformer[Token, Any]):
    """One method for each rule of the grammar."""

    def equation(self, *sides: Expression) -> tuple[Expression, ...]:
        return sides

    expressions = equation

    def comparison(self, left: Expression, operator: Token, right: Expression) -> Expression:
        return apply(str(operator), left, right)

    def terms(self, first: Expression, *rest: Any) -> Expression:
        return apply("+", first, *map(self.signed, rest[::2], rest[1::2]))

    def factors(self, first: Expression, *rest: Any) -> Expression:
        pairs = zip(rest[::2], rest[1::2], strict=True)
        return apply("*", first, *(x if sign == "*" else apply("inv", x) for sign, x in pairs))

    def signed(self, sign: Token, operand: Expression) -> Expression:
        return operand if sign == "+" else apply("neg", operand)

    def power(self, base: Expression, exponent: Expression) -> Expression:
        return apply("^", base, exponent)

    def number(self, digits: Token) -> Expression:
        value = float(digits.lower().replace("d", "e"))
        if math.isinf(value):
            raise syntax(f"the number `{shortened(digits)}` is too large.", "rescale it.")
        return Number(value)

    def name(self, name: Token) -> Expression:
        return Name(str(name))

    def call(self, name: Token, *arguments: Expression) -> Expression:
        """`log(x)` is a function and `x(-1)` is a date: only the name tells them apart."""
        if len(arguments) in FUNCTIONS.get(name, ()) or len(arguments) in PROBES.get(name, ()):
            return apply(str(name), *arguments)
        if name in FUNCTIONS:
            takes = " or ".join(map(str, FUNCTIONS[name]))
            raise syntax(
                f"`{name}` takes {takes} argument(s), not {len(arguments)}.", "count the commas."
            )
        if len(arguments) > 1:
            raise syntax(f"there is no function `{name}`.", suggestion(name, FUNCTIONS))
        shift = constant(arguments[0])
        if shift is None or not shift.is_integer():
            return Dated(Name(str(name)), arguments[0])
        limits.check_shift(str(name), shift)
        return Name(str(name), int(shift))

    def column(self, *entries: Expression) -> Expression:
        return apply(COLUMN, *entries)

    def summation(
        self, name: Token, term: Expression, index: Token, first: Expression, last: Expression
    ) -> Expression:
        if name != "sum":
            raise syntax(f"`{name}` cannot run over an index.", "write `sum(... for j in 1..T)`.")
        return Sum(term, str(index), first, last)


def build_parser(*grammars: Path, **options: Any) -> Lark:
    """A parser of `grammars`, read one after the other.

    Working out its tables takes longer than solving a model, so they are kept where Python keeps
    compiled modules, if it can write there. lark checks that they are those of this grammar.
    """
    text = "\n".join(file.read_text(encoding="utf-8") for file in grammars)
    with suppress(OSError, NotImplementedError):
        tables = Path(cache_from_source(grammars[-1])).with_suffix(".tables")
        tables.parent.mkdir(parents=True, exist_ok=True)
        return Lark(text, parser="lalr", cache=str(tables), **options)
    return Lark(text, parser="lalr", **options)


@cache
def _parser() -> Lark:
    grammars, starts = (GRAMMAR, GRAMMAR.with_name("columns.lark")), ["equation", "expressions"]
    return build_parser(*grammars, start=starts, transformer=TreeBuilder())


@lru_cache(maxsize=4096)
def _parse(text: str, start: str, allowed: tuple[str, ...] = ()) -> tuple[Expression, ...]:
    """`allowed` are the operators that only some places may use."""
    limits.check_length(text, limits.MOST_CHARACTERS_IN_EQUATION)
    try:
        parts: Any = _parser().parse(text, start=start)
        for part in parts:
            limits.check_tree(part)
            _refuse_special_operators(part, allowed)
    except UnexpectedInput as error:
        raise unreadable(text, error) from None
    except ModelError as error:
        raise error.about(f"in `{shortened(text)}`") from None
    return parts


def parse_expression(text: str) -> Expression:
    expression, *others = parse_list(text)
    if others:
        raise syntax(f"`{shortened(text)}` is a list.", "use `.` as the decimal mark.")
    return expression


def parse_list(text: str) -> tuple[Expression, ...]:
    """Expressions separated by commas."""
    return _parse(text, "expressions")


def parse_equation(text: str, *, columns: bool = False) -> tuple[Expression, Expression]:
    """The left and the right side."""
    left, *right = _parse(text, "equation", (COLUMN,) if columns else ())
    if not right:
        raise syntax(f"`{shortened(text)}` has no `=`.", "write it as `left = right`.")
    return left, right[0]


def parse_claim(text: str, *, probes: bool = False) -> Operation:
    """An equality or an inequality. An equality has the operator `==`."""
    sides = _parse(text, "equation", tuple(PROBES) if probes else ())
    claim = Operation("==", sides) if len(sides) == 2 else sides[0]
    if not isinstance(claim, Operation) or claim.operator not in ("==", "<", "<=", ">", ">="):
        raise syntax(f"`{shortened(text)}` claims nothing.", "compare two sides with = < or >.")
    return claim


def as_expression(value: object) -> Expression:
    """A number, the text of an expression, or an expression."""
    if isinstance(value, Expression):
        return value
    if isinstance(value, str):
        return parse_expression(value)
    if isinstance(value, Real) and math.isfinite(value):
        return number(float(value))
    raise ModelError(
        f"`{shortened(repr(value))}` is neither a finite number nor the text of an expression.",
        hint="give a number such as 0.5, or text such as '1/beta'.",
    )


def split_equations(text: str) -> Iterator[tuple[str, str]]:
    """Each equation of a block's text, after its label (`euler: c = ...`) or an empty one.

    `;` and line ends separate equations and `#` starts a comment. An equation runs on to the
    next line inside brackets, or where an operator stands at the break.
    """
    uncommented = re.sub(r"#.*", "", text.removeprefix("\ufeff").replace("\r", "\n"))
    for statement in uncommented.split(";"):
        for equation in _joined_lines(statement):
            label = _LABEL.match(equation)
            yield (label[1], equation[label.end() :].strip()) if label else ("", equation)


def _joined_lines(statement: str) -> list[str]:
    equations: list[list[str]] = []
    open_brackets = 0
    for line in filter(None, map(str.strip, statement.splitlines())):
        runs_on = equations and (
            open_brackets > 0
            or equations[-1][-1][-1] in "+-*/^=:"
            or line[0] in "*/^="
            or (line[0] in "+-" and "=" not in line)
        )
        if not runs_on:
            equations.append([])
            open_brackets = 0
        equations[-1].append(line)
        open_brackets += line.count("(") - line.count(")")
    return [" ".join(lines) for lines in equations]


def check_name(name: object, what: str) -> str:
    """`name`, if an equation could use it."""
    if not isinstance(name, str) or not _NAME.fullmatch(name):
        raise ModelError(
            f"`{shortened(str(name))}` cannot be the name of {what}.",
            kind=Kind.INVALID_NAME,
            hint="use letters, digits and `_`, and start with a letter.",
        )
    if name in FUNCTIONS:
        raise ModelError(
            f"`{name}` is a function, so it cannot be the name of {what}.",
            kind=Kind.INVALID_NAME,
            hint=f"call it `{name}_`.",
        )
    return name


def unreadable(text: str, error: UnexpectedInput) -> ModelError:
    """Say where the parser stopped, and the likeliest reason."""
    at_end = getattr(getattr(error, "token", None), "type", "") == "$END"
    position = len(text) if at_end else error.pos_in_stream or 0
    rest = text[position:]
    if text.count("(") != text.count(")"):
        hint = "match the brackets."
    elif at_end:
        hint = "finish the expression."
    elif rest.startswith(("^", "**")):
        hint = "bracket a power of a power, as `a^(b^c)` or `(a^b)^c`."
    elif rest.startswith("="):
        hint = "give each equation one `=`, and separate equations with `;`."
    elif re.match(r"[\w(]", rest):
        hint = "write `*` between factors."
    else:
        hint = "write equations as in `y = rho*y(-1) + log(x(+1))^2`."
    where = "it ends too soon" if at_end else f"it goes wrong at `{shortened(rest, 24)}`"
    shown = shortened(text[max(0, position - 120) :])
    return syntax(f"cannot read `{shown}`: {where}.", hint)


def _refuse_special_operators(expression: Expression, allowed: tuple[str, ...]) -> None:
    for node in nodes(expression):
        if not isinstance(node, Operation) or node.operator in allowed:
            continue
        if node.operator in PROBES:
            raise syntax(f"only an invariant can use `{node.operator}`.", "write the effect out.")
        if node.operator == COLUMN:
            raise syntax(
                "only an equation of a block class can have a vector.", "use round brackets."
            )


def syntax(message: str, hint: str) -> ModelError:
    return ModelError(message, kind=Kind.SYNTAX, hint=hint)
