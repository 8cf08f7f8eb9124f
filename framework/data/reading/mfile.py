"""What each statement of a script does to its variables.

An assignment that cannot be worked out makes its name unknown, and so all that is made from it.
A statement that could change any variable stops the reading.
"""

import re
import warnings
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np

from ...support import Kind, ModelError
from .encodings import decode
from .grids import Reading, shown
from .mfile_expressions import Evaluator, Known, as_matrix
from .mfile_loading import Loader, NotLoaded
from .mfile_matrices import FUNCTION_NAMES, Arithmetic, NotEvaluated
from .mfile_statements import WITH_CONDITION, Token, assignment_sign, statements
from .variables import Unknown, Variables

_OPENING = ("if", "for", "parfor", "while", "switch", "try")
_CLOSING = ("end", "endif", "endfor", "endwhile", "endswitch", "end_try_catch")
_REACHING_ANY = ("eval", "evalc", "evalin", "assignin", "run", "source", "feval")
_HARMLESS = re.compile(
    "clc|close|format|warning|disp|display|fprintf|printf|save|addpath|tic|toc|more|figure|plot"
    "|subplot|title|legend|[xy]label|[xy]lim|axis|hold|grid|print|saveas|(?:xls|csv|dlm)write"
)


def script_variables(content: bytes, folder: Path, reading: Reading) -> Variables:
    """The variables at the end of the script. It may `load` files from within its `folder`."""
    script = _Script(folder, reading)
    # Only comments and text can be outside ASCII, so a guess at the encoding needs no notice.
    text = decode(content, Reading(source=reading.source, encoding=reading.encoding))
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore", RuntimeWarning)  # numpy's, on the mean of nothing
        for script.line, tokens in statements(text, reading):
            if tokens[0].text == "return" and not script.blocks:
                break
            try:
                script.follow(tokens)
            except NotLoaded as fault:
                raise script.refusal(str(fault)) from None
    if script.blocks:
        script.line = script.blocks[-1]
        raise script.refusal("starts a block that has no `end`")
    return script.variables


class _Script:
    def __init__(self, folder: Path, reading: Reading) -> None:
        self.folder = folder
        self.reading = reading
        self.arithmetic = Arithmetic(reading)
        self.variables: Variables = {}
        self.blocks: list[int] = []  # the line of each open loop or condition
        self.loader = Loader(folder, self.arithmetic)
        self.line = 0

    def refusal(self, what: str) -> ModelError:
        return self.reading.error(
            Kind.UNREADABLE_FILE,
            f"line {self.line} {what}.",
            "correct the line, or run the file in MATLAB or Octave and keep its series with "
            "`save('-v7', 'data.mat')`.",
            line=self.line,
        )

    def follow(self, tokens: list[Token]) -> None:
        for token in tokens[1:]:
            if token.text in _REACHING_ANY and token.text not in self.variables:
                raise self.refusal(f"uses `{token.text}`, which could change any series")
        word = tokens[0].text
        if word in _OPENING:
            self.blocks.append(self.line)
        if word in ("for", "parfor"):
            self._forget([token for token in tokens[1:] if token.kind == "name"][:1])
        elif word in _CLOSING and self.blocks and len(tokens) == 1:
            self.blocks.pop()
        elif word in ("else", "otherwise", "try") and self.blocks:
            if len(tokens) > 1:
                if tokens[1].text in ("else", "otherwise", "try"):
                    raise self.refusal("is not understood")
                self.follow(tokens[1:])
        elif word in WITH_CONDITION and self.blocks:
            pass
        elif word == "function":
            raise self.refusal("defines a function, but a file of data must be a plain script")
        elif (sign := assignment_sign(tokens)) is not None:
            self._assign(tokens[:sign], tokens[sign].text, tokens[sign + 1 :])
        else:
            self._command(word, tokens[1:])

    def _command(self, word: str, rest: list[Token]) -> None:
        words = [token.text.strip("'\"") for token in rest if token.kind == "text"]
        is_plain = all(token.kind == "text" or token.text in ("(", ",", ")") for token in rest)
        if _HARMLESS.fullmatch(word) or (word in self.variables and not rest):
            return
        if self.blocks and word in ("error", "break", "continue", "catch"):
            return
        if self.blocks or not is_plain or word not in ("clear", "clearvars", "load"):
            raise self.refusal(f"starts with {shown(word)}, which could change any series")
        if word == "load":
            for key, value in self.loader.variables(words).items():
                self.variables[key.partition(".")[0]] = None if "." in key else value
        elif words in ([], ["all"], ["-all"], ["variables"]):
            self.variables.clear()
        elif all(map(str.isidentifier, words)):
            for name in words:
                self.variables.pop(name, None)
        else:
            raise self.refusal(f"gives `{word}` something other than names")

    def _assign(self, target: list[Token], sign: str, source: list[Token]) -> None:
        if not target or (target[0].kind != "name" and target[0].text != "["):
            raise self.refusal("assigns to something that is not a name")
        if assignment_sign(source) is not None:
            raise self.refusal("has two assignments in one statement")
        if target[0].text == "[" or self.blocks:
            self._forget(target if target[0].text == "[" else target[:1])
            return
        name = target[0].text
        try:
            value = self._value(source)
            if len(target) > 1:
                value = self._with_part(name, target[1:], value, source)
            if sign != "=":
                raise NotEvaluated(f"`{sign}` is not evaluated")
            self.variables[name] = value
        except NotEvaluated as why:
            cause = why.args[0]
            self.variables[name] = (
                cause if isinstance(cause, Unknown) else Unknown(self.line, cause)
            )

    def _value(self, source: list[Token]) -> Known:
        shape = [token.kind if token.kind == "text" else token.text for token in source]
        if shape == ["load", "(", "text", ")"] and "load" not in self.variables:
            return self.loader.table(source[2].text[1:-1])
        return self._evaluator(source).value()

    def _with_part(self, name: str, part: list[Token], value: Known, source: list[Token]) -> Known:
        if name not in self.variables or part[0].text != "(":
            raise NotEvaluated(f"`{name}` is built part by part")
        whole = as_matrix(self._look_up(name))  # type: ignore[arg-type]
        subscripts = self._evaluator(part).subscripts_of(whole)
        if [token.text for token in source] == ["[", "]"]:
            return self.arithmetic.without_part(whole, subscripts)
        return self.arithmetic.with_part(whole, subscripts, as_matrix(value))

    def _evaluator(self, tokens: list[Token]) -> Evaluator:
        return Evaluator(tokens, self._look_up, self.arithmetic)

    def _look_up(self, name: str) -> Known | None:
        if name not in self.variables:
            if name not in FUNCTION_NAMES and name != "dates":
                raise NotEvaluated(f"{shown(name)} is neither assigned nor a supported function")
            if (self.folder / f"{name}.m").exists():
                raise NotEvaluated(f"`{name}` is the folder's own `{name}.m`")
            return None
        value = self.variables[name]
        if isinstance(value, Unknown):
            raise NotEvaluated(value)
        # MATLAB rounds all arithmetic on integer types.
        if value is None or (isinstance(value, np.ndarray) and value.dtype.kind in "iu"):
            raise NotEvaluated(f"`{name}` does not hold floating-point numbers")
        return value

    def _forget(self, tokens: Sequence[Token]) -> None:
        why = "loops and conditions" if self.blocks else "functions with several results"
        for before, token in pairwise([Token("sign", ""), *tokens]):
            if token.kind == "name" and before.text != ".":
                self.variables[token.text] = Unknown(self.line, f"{why} are not evaluated")
