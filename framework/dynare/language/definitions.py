"""What equations and `steady_state_model` have in common: calls, and new parameters."""

from collections.abc import Iterable
from typing import NamedTuple

from ...expressions.parser import syntax
from ...expressions.tree import FUNCTIONS, Expression, Operation
from ...support import counted
from .source import Place
from .values import Unknown


class Definition(NamedTuple):
    """A parameter that follows others, or the steady state of a variable."""

    value: Expression | Unknown
    place: Place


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
