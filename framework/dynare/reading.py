"""Going through a file's statements in order, from one command to the next."""

from __future__ import annotations

import copy
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ..expressions.limits import MOST_VARIABLES
from ..expressions.parser import syntax
from ..expressions.tree import Expression
from ..support import Kind, ModelError, past_limit, shortened
from .after_steady import AfterSteady
from .estimation import Estimation
from .language import keywords
from .language.commands import Command
from .language.grammar import Pairs, parse, variables_in
from .language.limits import MOST_STEADY_COMMANDS
from .language.source import Line, Notices, Place, at, read_lines, unsupported
from .language.statements import ASSIGNMENT, MATLAB, Scanner, Statement
from .language.values import Unknown, Value, Workspace, calculate, finite
from .matlab_lines import ESTIMATION_SETTING, Matlab
from .shocks import Sizes

_SOLVES = re.compile(r"\bstoch_simul\s*\(")
_IN_LOGS = re.compile(r"^\s*\(\s*log\s*\)")
_MARKED = re.compile(r"\b(\w++)\|([exp])\b")
_TAGGED = re.compile(r"""\b(endogenous|exogenous|parameter)\s*=\s*['"](\w+)['"]""")
_MARKS = {"e": "var", "x": "varexo", "p": "parameters"}
_MARKS |= {"endogenous": "var", "exogenous": "varexo", "parameter": "parameters"}


class ModFile:
    """What is in force in a file. `commands` reads on, and stops at each command in turn."""

    def __init__(self, text: Text, workspace: Workspace) -> None:
        self.path, self.workspace = text.path, workspace
        self.notices = copy.deepcopy(text.notices)
        self.kinds: dict[str, str] = {}  # variable, shock or parameter, for each declared name
        self.places: dict[str, Place] = {}  # of its declaration, or of a parameter's last value
        self.attributes: dict[str, Pairs] = {}
        self.predetermined: set[str] = set()
        self.models: list[Statement] = []
        self.steady_states: list[Statement] = []
        self.constraints: list[Statement] = []
        self.initial: dict[str, Value] = {}
        self.sizes = Sizes(self.kinds, self.notices)
        self.estimation = Estimation(self.kinds, workspace, self.notices)
        self.unchecked: Place | None = None  # of `steady(nocheck)`
        self._steady: list[AfterSteady] = []
        self._matlab = Matlab(workspace, self.notices, self.path.parent, self.sizes)
        self._scanner = Scanner(text.lines or [Line(Place(self.path.name, 1), "")], self.kinds)
        self._statements = iter(self._scanner)

    def names(self, kind: str) -> list[str]:
        return [name for name, its_kind in self.kinds.items() if its_kind == kind]

    def commands(self) -> Iterator[Command]:
        for statement in self._statements:
            word = statement.word
            with at(statement.place):
                if word == MATLAB and self._matlab.returns(statement):
                    yield Command("return", statement.place, {})
                    return
                if word == MATLAB and _SOLVES.search(statement.code):
                    before = _SOLVES.split(statement.code)[0]
                    self._matlab.read(
                        statement._replace(text=statement.text[: len(before)], code=before)
                    )
                    yield Command("stoch_simul", statement.place, {})
                elif word in keywords.COMPUTING:
                    yield self.estimation.note(Command.of(statement))
                else:
                    self._statement(statement)
        if place := self._scanner.open_comment:
            raise place.error("the comment never ends.", Kind.SYNTAX, "add `*/`.")

    def skim(self) -> Iterator[Statement]:
        """The statements that are left, without acting on them. They need not be readable."""
        with suppress(ModelError):
            yield from self._statements

    def _statement(self, statement: Statement) -> None:
        word = statement.word
        if word == ASSIGNMENT:
            self._assign(statement)
        elif word == MATLAB:
            self._matlab.read(statement)
        elif word == "verbatim":
            self._matlab.read_verbatim(statement)
        elif word in keywords.DECLARATIONS:
            self._declare(statement)
        elif word == "predetermined_variables":
            self.predetermined.update(variables_in(statement, self.kinds))
        elif word == "model":
            self.models.append(statement._replace(body=tuple(map(self._declaring, statement.body))))
        elif word == "steady_state_model":
            self.steady_states.append(statement)
        elif word == "occbin_constraints":
            self.constraints.append(statement)
        elif word == "initval":
            self._initial_values(statement)
        elif word == "shocks":
            self.sizes.read(statement, self._calculate)
        elif word == "steady":
            self._run_steady(statement)
        elif word in keywords.ESTIMATION:
            self.estimation.read(statement)
        elif word in keywords.REFUSED:
            raise unsupported(f"`{word}`", keywords.REFUSED[word])
        elif word != "model_local_variable":
            self.notices.add("ignored", word, statement.place)

    def _run_steady(self, command: Statement) -> None:
        if "nocheck" in command.code.lower():
            self.unchecked = command.place
        if self.steady_states and len(self._steady) >= MOST_STEADY_COMMANDS:
            raise past_limit("`steady` is run too often", MOST_STEADY_COMMANDS, "keep the last.")
        entries = [entry for block in self.steady_states for entry in block.body]
        self._steady.append(
            AfterSteady(command.place, entries, self.kinds, self.workspace, self.initial)
        )

    def _declare(self, statement: Statement) -> None:
        kind, place = keywords.DECLARATIONS[statement.word], statement.place
        text = _IN_LOGS.sub("", statement.text)  # it changes no first-order response
        if text.lstrip().startswith("("):
            raise unsupported(
                f"`{statement.word}` with options", "divide the trends out of the equations."
            )
        for name, attributes in parse(text, "symbols"):
            if self.kinds.get(name, kind) != kind:
                raise ModelError(
                    f"`{name}` is declared as a {kind}, but is a {self.kinds[name]} since "
                    f"line {self.places[name].line}.",
                    kind=Kind.ONE_NAME_OF_TWO_KINDS,
                    hint="rename one of them, or look for a missing `;` above.",
                    variables=[name],
                )
            if name in keywords.DECLARATIONS or name == "model":
                raise syntax(f"`{name}` stands among the declared names.", "add `;` before it.")
            if name in self.kinds:
                self.notices.add("declared twice", name, place)
                continue
            self.kinds[name], self.places[name], self.attributes[name] = kind, place, attributes
            if kind == "parameter":
                self.workspace.declare(name, place)
        if len(self.kinds) - len(self.workspace.parameters) > MOST_VARIABLES:
            raise past_limit(
                "the file declares too many variables and shocks", MOST_VARIABLES, "drop some."
            )

    def _declaring(self, entry: Statement) -> Statement:
        """An equation may declare names itself, as in `[endogenous='y']` or `y|e = a|p*u|x`."""
        marked = [(found[1], found[2]) for found in _MARKED.finditer(entry.code)]
        if entry.code.startswith("["):
            marked += [(name, tag) for tag, name in _TAGGED.findall(entry.text)]
        for name, mark in marked:
            if name not in self.kinds:
                self._declare(Statement(entry.place, _MARKS[mark], name, name))
        return entry._replace(text=_MARKED.sub(r"\1", entry.text)) if marked else entry

    def _assign(self, statement: Statement) -> None:
        if re.fullmatch(r"\w+\s*", statement.code):
            return  # it only shows the value
        if ESTIMATION_SETTING.search(statement.code):
            self.notices.add("ignored", shortened(statement.text, 30), statement.place)
            return
        name, value = self._assignment(statement)
        if self.kinds[name] != "parameter":
            raise syntax(
                f"`{name}` is a {self.kinds[name]}, so it cannot be assigned here.",
                "give its value in an `initval` block, or declare it as a parameter.",
            )
        self.workspace.set_parameter(name, value)
        self.places[name] = statement.place

    def _initial_values(self, block: Statement) -> None:
        for entry in block.body:
            with at(entry.place):
                name, value = self._assignment(entry)
            if self.kinds.get(name) in ("variable", "shock"):
                self.initial[name] = finite(value, name, entry.place)
            elif name in self.kinds:
                message = f"`initval` sets the parameter `{name}`."
                raise entry.place.error(message, Kind.SYNTAX, "assign it outside the block.")
            else:
                self.notices.add("in `initval` but not declared", name, entry.place)

    def _assignment(self, statement: Statement) -> tuple[str, Value]:
        names, written = parse(statement.text, "assignment")
        if len(names) != 1 or written is None:
            text = shortened(statement.text, 60)
            raise syntax(f"`{text}` is not an assignment.", "write it as `name = value;`.")
        value = self._calculate(written, names[0], statement.place)
        if self._steady:
            self._steady[-1].assigned_since.add(names[0])
        return names[0], value

    def _calculate(self, expression: Expression, name: str, place: Place) -> Value:
        return self._matlab.doubt(name, place) or calculate(expression, self._latest, name, place)

    def _latest(self, name: str) -> Value | None:
        value = self._steady[-1].value(name) if self._steady else None
        if isinstance(value, Unknown):
            return self.workspace.or_supplied(name, value)
        return self.value(name) if value is None else value

    def value(self, name: str) -> Value | None:
        """A variable or shock stands for its value in `initval`."""
        if self.kinds.get(name) in ("variable", "shock"):
            level = self.initial.get(name, 0.0)
            return self.workspace.or_supplied(name, level) if isinstance(level, Unknown) else level
        return self.workspace.value(name)


class Text(NamedTuple):
    """A file's lines, with its macros expanded."""

    path: Path
    lines: Sequence[Line]
    notices: Notices

    @classmethod
    def of(cls, path: Path, defines: Mapping[str, object]) -> Text:
        lines, notices = read_lines(path, path.name), Notices(path.name)
        if defines or any("@#" in line.text or "@{" in line.text for line in lines):
            from .language.macros import expand

            lines = expand(path, lines, defines, notices)
        return cls(path, lines, notices)
