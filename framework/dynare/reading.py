"""Going through a file's statements in order, from one command to the next."""

from __future__ import annotations

import copy
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from attrs import evolve

from ..expressions.parser import syntax
from ..expressions.tree import Expression, Name, names_in
from ..support import Kind, ModelError, shortened
from .contents import ModFile
from .declaring import read_declaration
from .language import keywords
from .language.commands import Command
from .language.grammar import parse
from .language.source import Line, Notices, Place, at, read_lines, unsupported
from .language.statements import ASSIGNMENT, Scanner, Statement
from .language.values import Value, Workspace, calculate, finite
from .levels import Levels
from .matlab.control import State
from .matlab.evaluating import Column, is_cells
from .matlab.interpreter import RETURN
from .matlab.programs import Instruction
from .matlab_lines import ESTIMATION_SETTING, Matlab
from .options import PLANNER_OPTIONS, lasting_options
from .ordering import Script

_CALLS_STOCH_SIMUL = re.compile(r"(?:[^=]*=)?stoch_simul\((?:M_,options_,oo_,)?(\w*|[\[{].*)\)")
_EDITS_PATH = re.compile(r"oo_\.(?:endo|exo)_simul.*=")
_COST_OF_A_COMMAND = 1000  # in MATLAB steps, each time that a loop comes back to it


class Reader:
    """`commands` reads on, and stops at each command in turn. `file` is what is in force there."""

    def __init__(self, text: Text, workspace: Workspace) -> None:
        self.file = file = ModFile(text.path, workspace, copy.deepcopy(text.notices))
        self.levels = Levels(file)
        self.matlab = Matlab(file, self.levels.value, self.levels.set)
        self.found: Mapping[str, float] | None = None  # by the `steady` at which it has stopped
        self.endval: Place | None = None
        self.before_endval: dict[str, Value] = {}
        self.path_edit: Place | None = None  # MATLAB that writes into the path that was set up
        scanner = Scanner(text.lines or [Line(Place(text.path.name, 1), "")], file.kinds)
        self._script = Script(scanner, self.matlab.statements)
        self._position = self._declared = 0
        self._has_looked_ahead = False

    @property
    def is_in_doubt(self) -> bool:
        """Whether it is not known if Dynare reaches this point, or how often."""
        return self.matlab.control.state is State.IN_DOUBT

    def commands(self) -> Iterator[Command]:
        control, seen = self.matlab.control, 0
        while step := self._script.at(self._position):
            position, self._position = self._position, self._position + 1
            is_new, seen = position >= seen, max(seen, self._position)
            with at(step.place):
                if isinstance(step, Statement) and step.word in keywords.STRUCTURE:
                    self._declare(step, position)
                elif command := not control.skips and self._command_in(step):
                    self.matlab.session.steps_left -= 0 if is_new else _COST_OF_A_COMMAND
                    yield from self._command(command)
                elif isinstance(step, Instruction):
                    if not control.skips and _EDITS_PATH.match(_joined(step)):
                        self.path_edit = step.place
                    if (following := self.matlab.follow(step, position)) == RETURN:
                        self.matlab.add_notices()
                        yield Command("return", step.place, {})
                        return
                    self._position = following
                elif not control.skips:
                    self.matlab.session.steps_left -= 0 if is_new else _size(step)
                    self._statement(step)
        self._script.check_end(control.open[0].position if control.skips else None)
        self.levels.before_command()
        self.matlab.add_notices()

    def skim(self) -> Iterator[Statement | Instruction]:
        """The statements that are left, without acting on them. They need not be readable."""
        with suppress(ModelError):
            while step := self._script.at(self._position):
                self._position += 1
                if step.word not in keywords.STRUCTURE or self._position > self._declared:
                    yield step

    def calculate(self, expression: Expression, name: str, place: Place) -> Value:
        if doubt := self.matlab.doubt(name, place):
            return doubt
        return calculate(expression, self.levels.value, name, place, self.file.workspace.matlab)

    def _declare(self, statement: Statement, position: int) -> None:
        """The preprocessor reads it once, whatever MATLAB stands around it."""
        if position >= self._declared:
            read_declaration(self.file, statement)
            self._declared = position + 1

    def _declare_ahead(self) -> None:
        """It also does so before any command runs. A fault waits until we come to it."""
        if self._has_looked_ahead:
            return
        self._has_looked_ahead, position = True, self._position
        with suppress(ModelError):
            while step := self._script.at(position):
                if isinstance(step, Statement) and step.word in keywords.STRUCTURE:
                    self._declare(step, position)
                elif isinstance(step, Statement) and step.word in keywords.PLANNING:
                    self.file.planning = self.file.planning or Command.of(step)
                position += 1

    def _command_in(self, step: Statement | Instruction) -> Command | None:
        """MATLAB may call two of them as functions. They then take the options of earlier ones."""
        if isinstance(step, Statement):
            return Command.of(step) if step.word in keywords.COMPUTING | keywords.OTHER else None
        text = _joined(step)
        if text in ("steady", "steady()"):
            return Command("steady", step.place, {})
        if not (call := _CALLS_STOCH_SIMUL.fullmatch(text)):
            if "stoch_simul(" in text:
                self.file.notices.add("not run, as it has other arguments", str(step), step.place)
            return None
        listed = self.matlab.get(call[1]) if call[1].isidentifier() else call[1]
        if isinstance(listed, str):
            listed = tuple(re.findall(r"\w+", listed))
        if not is_cells(listed) or not all(isinstance(name, str) for name in listed):
            self.file.notices.add("all variables are shown, in place of", call[1], step.place)
            listed = ()
        options = {"order": self.file.options.get("order", "2")}
        return Command("stoch_simul", step.place, options, listed)

    def _command(self, command: Command) -> Iterator[Command]:
        file, levels = self.file, self.levels
        if command.word == "unit_root_vars":
            command = evolve(command, options={"diffuse_filter": ""})
            file.estimation.options |= command.options
        if command.is_on("nocheck") or command.is_on("diffuse_filter"):
            file.unchecked = command.place
        if command.word not in keywords.COMPUTING | {"steady", "check"}:
            yield command
            return
        if command.word in keywords.PLANNING:
            command = self._as_stoch_simul(command)
        self._declare_ahead()
        file.estimation.note(command)
        file.options = lasting_options(file.options, command)
        levels.before_command()
        if command.word == "steady":
            self._prepare_steady(command)
        elif command.word != "check":
            self.matlab.add_notices()
        if command.word in keywords.COMPUTING:
            self.matlab["var_list_"] = Column(command.names)
        self.found = None
        yield command
        if command.word == "steady":
            levels.steady(command.place, self.found)
        elif command.word in ("stoch_simul", "osr", *keywords.USING_DATA):
            levels.set_parameters()
        if command.word in ("stoch_simul", "osr"):
            self.matlab.take_series(command.place)
        if command.word in keywords.COMPUTING or self.found:
            levels.count_anew()

    def _as_stoch_simul(self, command: Command) -> Command:
        first = self.file.planning = self.file.planning or command
        own = {k: v for k, v in command.options.items() if k in PLANNER_OPTIONS}
        self.file.planning = evolve(first, options={**first.options, **own})
        rest = {k: v for k, v in command.options.items() if k not in own}
        return evolve(command, word="stoch_simul", options={"order": "1", **rest})

    def _prepare_steady(self, command: Command) -> None:
        lasting = Command("steady", command.place, self.file.options)
        if self.levels.homotopy and lasting.is_on("homotopy_mode"):
            self.levels.follow_homotopy(command.place, lasting.count("homotopy_steps", 1))
        elif self.levels.homotopy:
            heading = "as in Dynare 5, no homotopy is followed without `homotopy_mode`"
            self.file.notices.add(heading, "steady", command.place)

    def _statement(self, statement: Statement) -> None:
        word, file = statement.word, self.file
        if word == ASSIGNMENT:
            self._assign(statement)
        elif word in ("initval", "endval"):
            self._set_levels(statement)
        elif word == "shocks":
            file.sizes.read(statement, self.calculate)
        elif word == "sigma_e":
            self.matlab.read_covariance(statement)
        elif word == "homotopy_setup":
            self.levels.homotopy = dict(map(self._homotopy_entry, statement.body))
        elif word == "load_params_and_steady_state":
            self._load(statement)
        elif word in keywords.ESTIMATION:
            file.estimation.read(statement)
        else:
            raise unsupported(f"`{word}`", keywords.REFUSED[word])

    def _assign(self, statement: Statement) -> None:
        file = self.file
        if re.fullmatch(r"\w+\s*", statement.code):
            return  # it only shows the value
        if ESTIMATION_SETTING.search(statement.code):
            file.notices.add("ignored", shortened(statement.text, 30), statement.place)
            return
        name, value = self._assignment(statement)
        if file.kinds[name] != "parameter":
            raise syntax(
                f"`{name}` is a {file.kinds[name]}, so it cannot be assigned here.",
                "give its value in an `initval` block, or declare it as a parameter.",
            )
        file.workspace.set_parameter(name, value)
        file.places[name] = statement.place

    def _set_levels(self, block: Statement) -> None:
        if "learnt_in" in block.code:
            self.file.notices.add("ignored", block.word + shortened(block.text, 30), block.place)
            return
        if self.endval and block.word == "initval":
            heading = (
                "unlike in Dynare, later paths start anew from this block, which follows `endval`"
            )
            self.file.notices.add(heading, "initval", block.place)
        self.endval = block.place if block.word == "endval" else None
        if self.endval:
            moving = (
                name for name, kind in self.file.kinds.items() if kind in ("variable", "shock")
            )
            self.before_endval = {name: self.levels.value(name) or 0.0 for name in moving}
        for entry in block.body:
            with at(entry.place):
                name, value = self._assignment(entry)
            if self.file.kinds.get(name) in ("variable", "shock"):
                self.levels.set({name: finite(value, name, entry.place)})
            elif name in self.file.kinds:
                message = f"`{block.word}` sets the {self.file.kinds[name]} `{name}`."
                raise entry.place.error(message, Kind.SYNTAX, "assign it outside the block.")
            else:
                self.file.notices.add(f"in `{block.word}` but not declared", name, entry.place)

    def _assignment(self, statement: Statement) -> tuple[str, Value]:
        names, written = parse(statement.text, "assignment")
        if len(names) != 1 or written is None:
            text = shortened(statement.text, 60)
            raise syntax(f"`{text}` is not an assignment.", "write it as `name = value;`.")
        value = self.calculate(written, names[0], statement.place)
        self.file.sources[names[0]] = self.file.sources_of(names_in(written)) - {*names}
        return names[0], value

    def _homotopy_entry(self, entry: Statement) -> tuple[str, tuple[Value | None, Value]]:
        with at(entry.place):
            subject, *ends = parse(entry.text, "fields")
            name = subject.name if isinstance(subject, Name) else ""
            is_whole = len(ends) in (1, 2) and all(ends)
            if not is_whole or self.file.kinds.get(name) not in ("parameter", "shock"):
                raise syntax(
                    f"cannot read `{shortened(entry.text, 60)}` in `homotopy_setup`.",
                    "write `name, last value;` for a parameter or a shock.",
                )
        *first, last = (self.calculate(end, name, entry.place) for end in ends)
        return name, (first[0] if first else None, last)

    def _load(self, statement: Statement) -> None:
        """A file of `save_params_and_steady_state`: names, each with its value."""
        name = statement.text.strip().strip("()").strip().strip("'\"").replace("\\", "/")
        lines = read_lines(self.file.path.parent / name, name)
        words = [(word, line.place) for line in lines for word in line.text.split()]
        for (key, place), (text, _) in zip(words[::2], [*words[1::2], ("", None)], strict=False):
            try:
                value = self.matlab.doubt(key, place) or finite(float(text), key, place)
            except ValueError:
                message = f"`{shortened(key, 40)}` is not followed by a number."
                raise place.error(message, Kind.SYNTAX, "write a name and its value.") from None
            if self.file.kinds.get(key) == "parameter":
                self.file.workspace.write(key, value)
            elif key in self.file.kinds:
                self.levels.set({key: value})
            else:
                self.file.notices.add("loaded but not declared", shortened(key, 40), place)


def _joined(step: Instruction) -> str:
    return "".join(token.text for token in step.tokens)


def _size(statement: Statement) -> int:
    return 5 + len(statement.text) // 2 + sum(map(_size, statement.body))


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
