"""Following statements in one scope: that of the .mod file, or that of a function."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext

import numpy as np

from ...data.reading.mfile_expressions import as_matrix
from ...data.reading.mfile_matrices import NotEvaluated, scalar
from ...data.reading.mfile_statements import Token, assignment_sign
from ...support import Kind
from ..language.keywords import HARMLESS_MATLAB
from ..language.limits import MOST_MATLAB_NESTING
from ..language.source import Place
from ..language.values import Unknown
from .assigning import with_part
from .built_in import COPIED_SOLVERS, call_built_in, is_built_in
from .control import Control, State
from .evaluating import Expression, Handle, Row, Struct, Thing, field_of, joined_text, known, split
from .programs import Function, Instruction, Program, instructions
from .session import Session, Unfollowed, Variables
from .tracing import TracingArithmetic

RETURN = 10**9  # a position past every statement
_RUN_CODE = ("eval", "evalc", "evalin", "feval", "assignin", "run", "set_param_value")
_WRITERS = ("datatomfile", "xlswrite", "csvwrite", "dlmwrite", "writetable", "writematrix")
_ON_WORDS = ("global", "persistent", "load", "save", "addpath")
_COMMANDS = (*_RUN_CODE, *_ON_WORDS, "error", "get_param_by_name")


class Interpreter:
    """`program` is the file whose local functions can be called."""

    def __init__(
        self, session: Session, variables: Variables, program: Program | None = None
    ) -> None:
        self.session, self.variables, self._program = session, variables, program
        self.control = Control(session, self.value, self.store)
        self.failure_flag = ""  # the result by which a steady-state file says that it gives up
        self._globals: set[str] = set()
        self._may_have_returned = self._may_have_failed = False
        self._now = Instruction(session.arithmetic.trace.place, [Token("name", "")])
        self._target = ""

    @property
    def arithmetic(self) -> TracingArithmetic:
        return self.session.arithmetic

    def doubt(self, name: str, place: Place) -> Unknown | None:
        """If it is not known whether an assignment here runs, or how often."""
        if self.control.state is State.IN_DOUBT:
            inside = self.control.open[-1].word
            return Unknown(name, place, f"is assigned inside `{inside}`, which is not run")
        if self._may_have_returned:
            return Unknown(name, place, "is assigned after a `return` that may have been reached")
        return None

    def unknown(self, why: NotEvaluated) -> Unknown:
        if isinstance(cause := why.args[0], Unknown):
            return cause
        return Unknown(self._target, self._now.place, f"is computed by MATLAB ({cause})")

    # Variables

    def _holder(self, name: str) -> Variables:
        if name not in self._globals:
            return self.variables
        return self.session.base if name in self.session.shared else self.session.globals

    def get(self, name: str) -> Thing | None:
        return self._holder(name).get(name)

    def store(self, name: str, value: Thing) -> None:
        if isinstance(value, np.ndarray):
            value = self.arithmetic.trace.assigned(name, value)
        self._holder(name)[name] = value

    def value(self, tokens: Sequence[Token]) -> Thing:
        return Expression(tokens, self).value()

    # Statements

    def run(self, body: Sequence[Instruction]) -> None:
        """A function, a script or the text of an `eval`. Its blocks must end within it."""
        outer, self.control = self.control, Control(self.session, self.value, self.store)
        try:
            with self._deeper():
                position = 0
                while position < len(body):
                    position = self.follow(body[position], position)
            if self.control.open and position < RETURN:
                raise Unfollowed(body[self.control.open[-1].position], "has no `end`")
        finally:
            self.control = outer

    def follow(self, instruction: Instruction, position: int) -> int:
        """The position of the next statement."""
        self.stand_at(instruction)
        word, tokens = instruction.word, instruction.tokens
        if self.session.depth or self.control.open:
            self.session.steps_left -= 1 if self.control.skips else len(tokens)
        if self.control.takes(word) and self.get(word) is None:
            following = self.control.follow(instruction, position)
            if self.control.state is State.IN_DOUBT:
                self._check_unfollowed(instruction)
            if word not in ("else", "try", "otherwise") or len(tokens) == 1:
                return following
            if self.control.takes(tokens[1].text) and tokens[1].text != "if":
                raise Unfollowed(instruction)
            return self.follow(Instruction(instruction.place, tokens[1:]), position)
        if self.control.skips:
            return position + 1
        if word == "return" and self.control.state is State.RUNS:
            return RETURN
        if word == "return":
            self._may_have_returned |= not self._may_have_failed
        elif (sign := assignment_sign(tokens)) is not None:
            self._assign(instruction, sign)
        else:
            self._command(instruction)
        return position + 1

    def stand_at(self, instruction: Instruction, target: str = "") -> None:
        self._now, self._target, self.arithmetic.trace.place = (
            instruction,
            target,
            instruction.place,
        )

    def _assign(self, instruction: Instruction, sign: int) -> None:
        left, right = instruction.tokens[:sign], instruction.tokens[sign + 1 :]
        targets = _targets(left[1:-1]) if left and left[0].text == "[" else [left]
        if not all(targets) or not targets or assignment_sign(right) is not None:
            raise Unfollowed(instruction)
        self._target = targets[0][0].text
        doubt = self.doubt(self._target, instruction.place)
        try:
            if doubt or instruction.tokens[sign].text != "=":
                raise NotEvaluated(doubt or f"`{instruction.tokens[sign].text}` is not evaluated")
            expression = Expression(right, self)
            values = [expression.value(), *expression.results[1:]]
            if right[0].text == "size" and len(targets) == 2 == np.size(values[0]):
                values = [*np.hsplit(as_matrix(values[0]), 2)]
            if len(values) < len(targets):  # the first result may differ too
                raise NotEvaluated("a function is not evaluated with so many results")
        except NotEvaluated as why:
            # With a result, `eval` takes an expression, which assigns nothing.
            self._check_unfollowed(
                instruction._replace(tokens=[t for t in instruction.tokens if t.text != "eval"])
            )
            values = [self.unknown(why)] * len(targets)
        self._may_have_failed = bool(doubt) and (
            self._may_have_failed or self._target == self.failure_flag
        )
        for number, (first, *path) in enumerate(targets):
            self.stand_at(instruction, first.text)
            value = values[number]
            if first.kind == "name":
                whole = self._to_extend(first.text, path)
                self.store(first.text, with_part(whole, path, value, self, not doubt))

    def _to_extend(self, name: str, path: Sequence[Token]) -> Thing | None:
        """A struct starts empty, unless a line that was not followed may have made it."""
        whole = self.get(name)
        is_new = whole is None and name not in self._globals and not self.session.undefined(name)
        return Struct() if is_new and path and path[0].text == "." else whole

    def _command(self, instruction: Instruction) -> None:
        word, rest = instruction.word, instruction.tokens[1:]
        is_known = self.get(word) is not None or instruction.tokens[0].kind != "name"
        is_program = self._function(word) or self.session.folder.has(word)
        if word in _WRITERS and not (is_known or is_program):
            self._write_data(instruction)
            return
        if is_known or not (is_program or word in _COMMANDS):
            is_harmless = word in HARMLESS_MATLAB or word.startswith("write_latex_")
            if not (is_known or is_harmless or is_built_in(word)):
                raise Unfollowed(instruction)
            self._check_unfollowed(instruction)
            self.session.ignored(instruction)
            return
        if rest and rest[0].kind == "text":  # as in `load data`
            quoted = ["'" + token.text.strip("'\"") + "'" for token in rest]
            listed = [t for text in quoted for t in (Token("sign", ","), Token("text", text))]
            rest = [Token("sign", "("), *listed[1:], Token("sign", ")")]
        try:
            if doubt := self.doubt("", instruction.place):
                raise NotEvaluated(doubt)
            arguments = Expression(rest, self).arguments() if rest else []
            self._act(word, arguments, instruction)
        except NotEvaluated as why:
            self._give_up(word, rest, instruction, why)

    def _write_data(self, instruction: Instruction) -> None:
        """Nothing is written. `datatomfile` keeps the simulated variables, as `save` does."""
        try:
            arguments = Expression(instruction.tokens[1:], self).arguments()
        except NotEvaluated:
            arguments = []
        files = [each for each in arguments[:2] if isinstance(each, str)]
        if not files:
            self.session.may_have_saved = True
        elif instruction.word == "datatomfile" and not self.doubt("", instruction.place):
            self.session.save(files[:1], self.session.base)
        else:
            self.session.save([files[0], "-append"], self.variables)
        self.session.ignored(instruction)

    def _act(self, word: str, arguments: list[Thing], instruction: Instruction) -> None:
        folder = self.session.folder
        if word == "set_param_value" and len(arguments) == 2:
            self._set_parameter(joined_text([known(arguments[0])]), arguments[1])
        elif word == "feval" and arguments and isinstance(arguments[0], str):
            with self._deeper():
                self._act(arguments[0], arguments[1:], instruction)
        elif word == "error":
            self._stop(instruction)
        elif word in (*_ON_WORDS, "eval", "run") and not folder.has(word):
            self._act_on_words(word, [joined_text([known(each)]) for each in arguments])
        elif folder.has(word) and (script := folder.program(word).script) is not None:
            self.run(script)
        else:
            self.call(word, arguments)

    def _act_on_words(self, word: str, words: list[str]) -> None:
        if word == "global":
            self._globals.update(words)
            if self.variables is self.session.base:
                self.session.shared.update(words)
        elif word == "persistent":  # as at the first call
            for name in words:
                self.store(name, np.zeros((0, 0)))
        elif word == "load":
            for name, value in self.session.load(words).items():
                unread = Unknown(name, self._now.place, "is loaded in a form that is not read")
                self.store(name, unread if value is None else value)
        elif word == "addpath":
            self.session.folder.add_to_path(words)
        elif word == "save":
            self.session.save(words, self.variables)
        elif word == "eval" and len(words) == 1:
            self.run(instructions(words[0], [self._now.place]))
        elif word == "run" and len(words) == 1 and words[0] != "run":
            self._act(words[0].removesuffix(".m"), [], self._now)
        else:
            raise NotEvaluated(f"`{word}` is not evaluated with these arguments")

    def _stop(self, instruction: Instruction) -> None:
        if any(block.word == "try" for block in self.control.open) or self.variables is not (
            self.session.base
        ):
            raise NotEvaluated(f"it stops with `{instruction}`")
        message = f"the file stops itself with `{instruction}`."
        raise instruction.place.error(
            message, Kind.UNSUPPORTED, "change the settings that lead there."
        )

    def _give_up(
        self, word: str, rest: list[Token], instruction: Instruction, why: NotEvaluated
    ) -> None:
        """A command that is not followed. Forget no more than it could have changed."""
        self.stand_at(instruction)
        is_doubted = self.doubt("", instruction.place)
        self.control.note_failure()
        if word == "set_param_value" and rest[1:] and rest[1].kind == "text":
            name = rest[1].text[1:-1]
            self._check_unfollowed(Instruction(instruction.place, rest))
            self._set_parameter(name, self.doubt(name, instruction.place) or self.unknown(why))
        elif word == "save":
            self.session.may_have_saved = True
        elif word == "error" and not (is_doubted or self.control.state is State.IN_DOUBT):
            raise Unfollowed(instruction, "stops the function")
        elif word in ("load", "global", "persistent") or self._is_script(word):
            told = f"is not run, as {why.args[0]}" if isinstance(why.args[0], str) else ""
            raise Unfollowed(instruction, told)
        elif word != "error":
            self._check_unfollowed(instruction)
        self.session.ignored(instruction)

    def _is_script(self, word: str) -> bool:
        try:
            return self.session.folder.has(word) and not self.session.folder.program(word).functions
        except NotEvaluated:
            return True

    def _check_unfollowed(self, instruction: Instruction) -> None:
        """The calls in a statement that was not worked out must not reach beyond their results."""
        self.control.note_failure()
        folder = self.session.folder
        for name in {token.text for token in instruction.tokens if token.kind == "name"}:
            file = (
                next(iter(self._program.functions))
                if self._function(name) and self._program
                else name
            )
            if self.get(name) is None and (name in _RUN_CODE or folder.has(file)):
                self.session.may_have_saved |= folder.saves(file)
                if name in _RUN_CODE or folder.reaches_out(file):
                    raise Unfollowed(instruction)

    def _set_parameter(self, name: str, value: Thing) -> None:
        model = known(self.session.base.get("M_"))
        path = instructions(f"M_.params({self._place_of(name)})", [self._now.place])[0].tokens
        if isinstance(value, np.ndarray):
            value = self.arithmetic.trace.assigned(name, value)
        self.session.base["M_"] = with_part(model, path[1:], value, self, sure=True)
        self.session.base[name] = value

    def _place_of(self, parameter: str) -> int:
        names = field_of(known(self.session.base.get("M_")), "param_names")
        if parameter not in names:
            raise Unfollowed(self._now, "names no parameter")
        return names.index(parameter) + 1

    # Functions

    def _function(self, name: str) -> Function | None:
        return self._program.functions.get(name) if self._program else None

    def call(self, name: str, arguments: list[Thing]) -> list[Thing]:
        if self._program and (function := self._function(name)):
            return self._called(self._program, function, arguments)
        if self.session.folder.has(name) and name not in COPIED_SOLVERS:
            if (program := self.session.folder.program(name)).functions:
                return self._called(program, program.functions[name], arguments)
        elif is_built_in(name):
            with self._deeper() if name == "feval" else nullcontext():
                return call_built_in(name, arguments, self)
        elif name in _COMMANDS and arguments:
            return self._reading(name, [joined_text([known(each)]) for each in arguments])
        raise NotEvaluated(self.session.undefined(name) or f"`{name}` is not known here")

    def _reading(self, name: str, words: list[str]) -> list[Thing]:
        if name == "load":
            return [self.session.loaded(words)]
        if name == "get_param_by_name":
            values = field_of(self.session.base.get("M_"), "params")
            return [self.arithmetic.part(values, [scalar(self._place_of(words[0]))])]
        listed = instructions(words[0], [self._now.place]) if name == "eval" else []
        if len(listed) != 1:
            raise NotEvaluated(f"`{name}` gives no value here")
        with self._deeper():
            try:
                return [self.value(listed[0].tokens)]
            except NotEvaluated:
                self._check_unfollowed(listed[0])
                raise

    def _called(self, program: Program, function: Function, arguments: list[Thing]) -> list[Thing]:
        inner = self.entering(program, function, arguments)
        try:
            inner.run(function.body)
        except Unfollowed as fault:
            raise NotEvaluated(f"{fault.place} has {fault.reason}") from None
        finally:
            self.stand_at(self._now, self._target)
        unset = self.unknown(NotEvaluated("a function leaves a result unset"))
        return [unset if (x := inner.get(name)) is None else x for name in function.outputs]

    def entering(self, program: Program, function: Function, arguments: list[Thing]) -> Interpreter:
        inner = Interpreter(self.session, {"nargin": scalar(len(arguments))}, program)
        for name, value in zip(function.inputs, arguments, strict=False):
            inner.store(name, value)
        if function.inputs[-1:] == ["varargin"]:
            inner.store("varargin", Row(arguments[len(function.inputs) - 1 :]))
        return inner

    def anonymous(self, names: Sequence[str], body: Sequence[Token]) -> Handle:
        """It keeps the values that its variables have now."""
        kept = {t.text: x for t in body if t.kind == "name" and (x := self.get(t.text)) is not None}

        def call(arguments: list[Thing]) -> list[Thing]:
            inner = Interpreter(self.session, dict(kept), self._program)
            inner.stand_at(self._now, self._target)
            for name, value in zip(names, arguments, strict=False):
                inner.store(name, value)
            self.session.steps_left -= len(body)
            with self._deeper():
                return [inner.value(body)]

        return Handle(call)

    @contextmanager
    def _deeper(self) -> Iterator[None]:
        if self.session.depth >= MOST_MATLAB_NESTING or self.session.steps_left <= 0:
            raise NotEvaluated("the file's loops and calls are past the limit")
        self.session.depth += 1
        try:
            yield
        except RecursionError:
            raise NotEvaluated("calls and brackets are nested too deep") from None
        finally:
            self.session.depth -= 1


def _targets(tokens: Sequence[Token]) -> list[list[Token]]:
    """Of `[a, b c.d] = ...`, where spaces separate too."""
    targets: list[list[Token]] = []
    for part in split(tokens, 0)[0]:
        depth = 0
        for place, token in enumerate(part):
            if not place or (not depth and token.spaced and token.text not in ("(", ".")):
                targets.append([])
            depth += (token.text in ("(", "{")) - (token.text in (")", "}"))
            targets[-1].append(token)
    return targets
