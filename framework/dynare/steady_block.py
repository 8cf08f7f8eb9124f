"""`steady_state_model`: assignments in order become closed forms and derived parameters.

So the steady state follows later changes of parameters, as it does in Dynare.
"""

import re
from typing import NamedTuple

from ..expressions import tree
from ..expressions.parser import syntax
from ..expressions.tree import FUNCTIONS, STEADY_STATE, Expression, Name, Number, Operation, number
from ..support import Kind, ModelError, shortened, suggestion
from .language.definitions import Definition, Namer, function_call
from .language.grammar import CALL, parse
from .language.matlab_functions import SCALAR_FUNCTIONS
from .language.source import Place, at
from .language.statements import Statement
from .language.values import BEYOND_SCALARS, Unknown, Value
from .reading import ModFile

_SEVERAL = re.compile(r"\[([\w\s,~]*)\]\s*=")


class _Step(NamedTuple):
    target: str
    value: Expression | Unknown  # reads an earlier step by its number, as the name `3`
    place: Place


class _BeyondScalars(Exception):
    pass


class SteadyBlock:
    """`forms` are the variables' steady states, and `definitions` the parameters."""

    def __init__(self, file: ModFile, namer: Namer) -> None:
        self._file, self._namer = file, namer
        self._steps: dict[str, _Step] = {}
        self._latest: dict[str, str] = {}
        self.forms: dict[str, Definition] = {}
        self.definitions: dict[str, Definition] = {}
        self.former: dict[str, str] = {}  # a new name for the value that a parameter had before
        for entry in (entry for block in file.steady_states for entry in block.body):
            with at(entry.place):
                self._entry(entry)
        self._name_steps()

    def _entry(self, entry: Statement) -> None:
        if several := _SEVERAL.match(entry.code):
            for name in re.findall(r"\w+", several[1]):
                self._assign(name, self._supplied(name, entry.place), entry.place)
            return
        names, written = parse(entry.text, "assignment")
        if len(names) != 1 or written is None:
            text = shortened(entry.text, 60)
            raise syntax(f"`{text}` is not an assignment.", "write it as `name = value;`.")
        try:
            value: Expression | Unknown = self._resolved(written, entry.place)
        except _BeyondScalars:
            value = self._supplied(names[0], entry.place)
        self._assign(names[0], value, entry.place)

    def _supplied(self, name: str, place: Place) -> Expression | Unknown:
        return _expression(
            self._file.workspace.or_supplied(name, Unknown(name, place, BEYOND_SCALARS))
        )

    def _assign(self, name: str, value: Expression | Unknown, place: Place) -> None:
        if self._file.kinds.get(name) == "shock":
            raise syntax(f"`steady_state_model` sets the shock `{name}`.", "set it in `initval`.")
        self._latest[name] = self._step(name, value, place).name

    def _step(self, target: str, value: Expression | Unknown, place: Place) -> Name:
        key = str(len(self._steps))
        self._steps[key] = _Step(target, value, place)
        return Name(key)

    def _resolved(self, node: Expression, place: Place) -> Expression:
        if isinstance(node, Name):
            return self._named(node.name, place)
        if isinstance(node, Number):
            return node
        assert isinstance(node, Operation)
        operands = tuple(self._resolved(operand, place) for operand in node.operands)
        name = node.operator.removesuffix(CALL)
        if name == node.operator:
            return Operation(name, operands)
        if name in self._file.kinds or name in self._latest or name.lower() == STEADY_STATE:
            raise _BeyondScalars
        if name.lower() in FUNCTIONS:
            return function_call(name.lower(), operands)
        if name in SCALAR_FUNCTIONS:  # equations cannot call it, but a parameter can
            return self._step(f"{name}_value", Operation(node.operator, operands), place)
        raise _BeyondScalars

    def _named(self, name: str, place: Place) -> Expression:
        kind = self._file.kinds.get(name)
        if name in self._latest:
            return Name(self._latest[name])
        if kind in ("parameter", "shock"):
            return Name(name)
        if kind == "variable":
            return self._step(name, _expression(self._file.value(name)), place)
        raise ModelError(
            f"`steady_state_model` reads `{name}`, which is neither declared nor set above.",
            kind=Kind.UNKNOWN_NAME,
            hint="declare it with `parameters`."
            if name in self._file.workspace.constants
            else suggestion(name, [*self._file.kinds, *self._latest]),
            variables=[name],
        )

    def _sources(self, keys: set[str]) -> set[str]:
        """`keys` and all the steps that they read."""
        found = set(keys)
        for key, step in reversed(self._steps.items()):
            if key in found and not isinstance(step.value, Unknown):
                found.update(name for name in tree.names_in(step.value) if name in self._steps)
        return found

    def _name_steps(self) -> None:
        """A parameter can read only parameters, so whatever feeds one becomes one too."""
        kinds = self._file.kinds
        final = {key: name for name, key in self._latest.items() if name in kinds}
        levels = {key for key, name in final.items() if kinds[name] == "variable"}
        live = self._sources(set(final))
        parameters = self._sources(live - levels)
        names: dict[str, str] = {}

        def renamed(node: Expression) -> Expression:
            if not isinstance(node, Name):
                return tree.rebuilt(node, renamed)
            if node.name in self._steps:
                return Name(names[node.name])
            if node.name in self._latest:
                if node.name not in self.former:
                    self.former[node.name] = self._namer(f"{node.name}_given")
                return Name(self.former[node.name])
            return node

        for key, (target, value, place) in self._steps.items():
            if key not in live:
                continue
            definition = Definition(value if isinstance(value, Unknown) else renamed(value), place)
            if key not in parameters:
                names[key], self.forms[target] = target, definition
                continue
            is_own_name = key in final and key not in levels
            names[key] = target if is_own_name else self._namer(target, f"{target}_steady")
            self.definitions[names[key]] = definition
            if key in levels:
                self.forms[target] = Definition(Name(names[key]), place)


def _expression(value: Value | None) -> Expression | Unknown:
    assert value is not None
    return value if isinstance(value, Unknown) else number(value)
