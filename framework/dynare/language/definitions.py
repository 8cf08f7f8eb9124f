"""What equations and `steady_state_model` have in common: calls, and new parameters."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from ...expressions.parser import syntax
from ...expressions.tree import FUNCTIONS, Expression, Operation, children, names_in
from ...support import counted
from .source import Place
from .values import Unknown, Value, calculate, not_a_number


class Definition(NamedTuple):
    """A parameter that follows others, or the steady state of a variable.

    With a `function`, `value` is an operation whose operands are its arguments.
    """

    value: Expression | Unknown
    place: Place
    function: Callable[..., float] | None = None

    @property
    def reads(self) -> tuple[str, ...]:
        return () if isinstance(self.value, Unknown) else names_in(self.value)

    def worked_out(self, look_up: Callable[[str], Value | None], name: str) -> Value:
        if isinstance(self.value, Unknown):
            return self.value
        if self.function is None:
            return calculate(self.value, look_up, name, self.place)
        arguments = [calculate(each, look_up, name, self.place) for each in children(self.value)]
        if cause := next((each for each in arguments if isinstance(each, Unknown)), None):
            return cause
        try:
            return float(self.function(*arguments))
        except (TypeError, ValueError, ArithmeticError):
            return not_a_number(name, self.place)


class Namer:
    """Gives names that nothing else in the model has."""

    def __init__(self, taken: Iterable[str]) -> None:
        self._taken = {*taken, *FUNCTIONS}
        self._tried: dict[str, int] = {}

    def __call__(self, wanted: str, *fallbacks: str) -> str:
        name = next((n for n in (wanted, *fallbacks) if n not in self._taken), wanted)
        while name in self._taken:
            self._tried[wanted] = self._tried.get(wanted, 1) + 1
            name = f"{wanted}_{self._tried[wanted]}"
        self._taken.add(name)
        return name


def function_call(name: str, arguments: tuple[Expression, ...]) -> Expression:
    """A call of one of the functions of equations."""
    if len(arguments) not in FUNCTIONS[name]:
        takes = " or ".join(counted(count, "argument") for count in FUNCTIONS[name])
        raise syntax(f"`{name}` takes {takes}, not {len(arguments)}.", "count the commas.")
    return Operation(name, arguments)
