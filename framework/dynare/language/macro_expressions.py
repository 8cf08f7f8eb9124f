"""Evaluating the expressions of the macro processor, within a budget of steps."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from lark import Lark, Token, Tree, UnexpectedInput

from ...expressions import limits as expression_limits
from ...expressions.parser import build_parser, syntax
from ...support import Kind, ModelError, past_limit, shortened, suggestion
from . import macro_values as values
from .grammar import check_brackets
from .limits import MOST_MACRO_NESTING, MOST_MACRO_STEPS
from .macro_values import Value

Node = Any  # a lark tree
_CONSTANTS = {"true": True, "false": False}
_ITEMS_IN_A_STEP = 10


@cache
def _parser() -> Lark:
    grammar = Path(__file__).with_name("macros.lark")
    return build_parser(grammar, lexer="basic", start=["expression", "definition", "loop"])


@lru_cache(maxsize=1024)
def _parse(text: str, start: str) -> Node:
    expression_limits.check_length(text, expression_limits.MOST_CHARACTERS_IN_EQUATION)
    check_brackets(text)
    try:
        return _parser().parse(text, start=start)
    except UnexpectedInput:
        raise syntax(
            f"cannot read the macro expression `{shortened(text)}`.",
            'write it as in `n = 2`, `c in ["home", "abroad"]` or `n > 1`, with no `;`.',
        ) from None


class Evaluator:
    """The macro variables and functions that are defined so far."""

    def __init__(self, defined: Mapping[str, Value]) -> None:
        self.variables = dict(defined)
        self._functions: dict[str, tuple[list[str], Node]] = {}
        self._arguments: dict[str, Value] = {}  # of the function that is being evaluated
        self._steps = self._nesting = self._depth = 0

    def spend(self, steps: int = 1) -> None:
        self._steps += steps
        if self._steps > MOST_MACRO_STEPS:
            raise past_limit(
                "the macros take too many steps", MOST_MACRO_STEPS, "shorten the loops."
            )

    @contextmanager
    def nested(self) -> Iterator[None]:
        self._nesting += 1
        if self._nesting > MOST_MACRO_NESTING:
            raise past_limit(
                "macro loops, conditions, calls and includes are nested too deep",
                MOST_MACRO_NESTING,
                "flatten them, and let no macro function call itself.",
            )
        yield
        self._nesting -= 1

    def is_defined(self, name: str) -> bool:
        return name in self.variables or name in self._functions

    def value(self, text: str) -> Value:
        if text in self.variables:
            return self.variables[text]
        with _explained(text):
            return self._value(_parse(text, "expression"))

    def holds(self, text: str) -> bool:
        with _explained(text):
            return values.is_true(self.value(text))

    def define(self, text: str) -> str:
        """Obey a definition, and give the name that it defines."""
        name, arguments, body = _parse(text, "definition").children
        if arguments and body:
            self._functions[str(name)] = ([*map(str, arguments.children)], body)
        else:
            with _explained(text):
                self.variables[str(name)] = self._value(body) if body else True
        return str(name)

    def turns(self, text: str) -> Iterator[None]:
        """Set the index of `i in list when condition` to each of its values in turn."""
        with _explained(text):
            yield from self._turns(*_parse(text, "loop").children)

    def _turns(self, index: Node, over: Node, condition: Node | None) -> Iterator[None]:
        items = self._value(over)
        if not isinstance(items, list):
            raise TypeError("a loop runs over a list")
        for item in items:
            self.spend()
            if isinstance(index, Token):
                self.variables[str(index)] = item
            else:
                self.variables.update(zip(map(str, index.children), item, strict=True))
            if condition is None or values.is_true(self._value(condition)):
                yield

    def _value(self, node: Node) -> Value:
        self._depth += 1
        if self._depth > expression_limits.MOST_DEPTH:
            raise past_limit(
                "a macro expression is nested too deep",
                expression_limits.MOST_DEPTH,
                "define it in parts, and let no macro function call itself.",
            )
        value = getattr(self, f"_on_{node.data}")(*node.children)
        self._depth -= 1
        self.spend(1 if type(value) is float else 1 + values.size_of(value) // _ITEMS_IN_A_STEP)
        return float(value) if type(value) is int else value

    # One method for each rule of the grammar.

    def _on_number(self, digits: Token) -> Value:
        return float(digits.lower().replace("d", "e"))

    def _on_string(self, quoted: Token) -> Value:
        return quoted[1:-1]

    def _on_name(self, name: Token) -> Value:
        if name in self._arguments:
            return self._arguments[name]
        if name in self.variables:
            return self.variables[name]
        if name.lower() in _CONSTANTS:
            return _CONSTANTS[name.lower()]
        raise ModelError(
            f"the macro variable `{name}` is not defined.",
            kind=Kind.UNKNOWN_NAME,
            hint=f"write `@#define {name} = ...` above, or pass `defines={{'{name}': ...}}`.",
        )

    def _on_list(self, items: Node | None) -> Value:
        return [self._value(item) for item in items.children] if items else []

    def _on_tuple(self, first: Node, rest: Node | None) -> Value:
        return (self._value(first), *self._on_list(rest))

    def _on_either(self, left: Node, right: Node) -> Value:
        return values.is_true(self._value(left)) or values.is_true(self._value(right))

    def _on_both(self, left: Node, right: Node) -> Value:
        return values.is_true(self._value(left)) and values.is_true(self._value(right))

    def _on_binary(self, left: Node, operator: Token, right: Node) -> Value:
        return values.BINARY[operator](self._value(left), self._value(right))

    def _on_prefixed(self, operator: Token, operand: Node) -> Value:
        return values.PREFIXES[operator.strip("() \t")](self._value(operand))

    def _on_span(self, *ends: Node) -> Value:
        return values.span(*map(self._value, ends))

    def _on_indexed(self, whole: Node, indices: Node) -> Value:
        return values.indexed(self._value(whole), self._on_list(indices))

    def _on_mapped(self, item: Node, loop: Node) -> Value:
        return [self._value(item) for _ in self._turns(*loop.children)]

    def _on_filtered(self, member: Node, condition: Node) -> Value:
        if member.data != "binary" or member.children[1] != "in":
            raise TypeError("`when` must follow `name in list`")
        item, _, over = member.children
        names = list(item.scan_values(lambda leaf: isinstance(leaf, Token)))
        index = names[0] if item.data == "name" else Tree("arguments", names)
        return [self._value(item) for _ in self._turns(index, over, condition)]

    def _on_call(self, name: Token, items: Node | None) -> Value:
        if name == "defined" and items:
            return self.is_defined(str(items.children[0].children[0]))
        arguments = self._on_list(items)
        if name in self._functions:
            names, body = self._functions[name]
            outer, self._arguments = self._arguments, dict(zip(names, arguments, strict=True))
            with self.nested():
                result = self._value(body)
            self._arguments = outer
            return result
        if name not in values.FUNCTIONS:
            known = [*self._functions, *values.FUNCTIONS]
            raise syntax(f"there is no macro function `{name}`.", suggestion(name, known))
        return values.FUNCTIONS[name](*arguments)


@contextmanager
def _explained(text: str) -> Iterator[None]:
    try:
        yield
    except (TypeError, ValueError, ArithmeticError, IndexError) as error:
        raise ModelError(
            f"cannot evaluate the macro expression `{shortened(text)}`: {error}.",
            kind=Kind.MACRO,
            hint="check which of its values are numbers, strings and lists.",
        ) from None
