"""Lines of MATLAB. Arithmetic on scalars is evaluated; the rest makes numbers unknown."""

import re
from collections.abc import Iterator
from pathlib import Path

from attrs import define, field

from ..support import Kind, ModelError, shortened
from .language.grammar import parse_matlab
from .language.keywords import HARMLESS_MATLAB
from .language.limits import MOST_STATEMENTS
from .language.matlab_functions import SCALAR_FUNCTIONS
from .language.source import Notices, Place, read_lines, unsupported
from .language.statements import Statement, outside_brackets, too_many_statements
from .language.values import BEYOND_SCALARS, Unknown, Value, Workspace, calculate
from .shocks import Sizes

_OPENS = ("if", "for", "parfor", "while", "switch", "try", "do", "unwind_protect", "function")
_CLOSES = re.compile(r"end(if|for|parfor|while|switch|function|_try_catch|_unwind_protect)?|until")
_STRUCTURES = {"M_", "oo_", "options_"}  # in which Dynare keeps the model and its results
_BRANCHES = ("else", "elseif", "case", "otherwise", "catch")
_RUNS_CODE = re.compile(r"(?<![\w.])(eval|evalc|evalin|feval|assignin|set_param_value)\s*\(")
_TOUCHES_MODEL = re.compile(r"\b(M_|oo_|set_param_value|assignin|evalin)\b")
_SET_PARAMETER = re.compile(r"""set_param_value\s*\(\s*['"](\w+)['"]\s*,(.*)\)""", re.DOTALL)
ESTIMATION_SETTING = re.compile(r"\.(prior|options|subsamples)\s*\(")  # `alpha.prior(...)`
_EQUALS = re.compile(r"(?<![<>~!=])=(?!=)")
_NAME = re.compile(r"(?<![\w.])[^\W\d]\w*")
_NUMBER = re.compile(r"\s*[+-]?([0-9]++\.?[0-9]*+|\.[0-9]+)([eE][+-]?[0-9]+)?\s*")


@define
class Matlab:
    workspace: Workspace
    notices: Notices
    folder: Path
    sizes: Sizes
    _open: list[str] = field(factory=list)
    _count: int = 0
    _meddles: dict[str, bool] = field(factory=dict)

    def doubt(self, name: str, place: Place) -> Unknown | None:
        """Whether an assignment here runs, or how often, is not known."""
        if not self._open:
            return None
        return Unknown(name, place, f"is assigned inside `{self._open[-1]}`, which is not run")

    def returns(self, line: Statement) -> bool:
        return not self._open and line.code.strip(" \t;") == "return"

    def read_verbatim(self, block: Statement) -> None:
        depth = len(self._open)
        self._open.append("verbatim")
        for line in block.body:
            self.read(line)
        # A loop that the block left open goes on after it.
        self._open[depth:] = [word for word in self._open[depth:] if word != "verbatim"]

    def read(self, line: Statement) -> None:
        for text, code in _parts(line):
            self._count += 1
            if self._count > MOST_STATEMENTS:
                raise too_many_statements()
            self._part(text, code, line.place)

    def _part(self, text: str, code: str, place: Place) -> None:
        first = _NAME.match(code)
        word = first[0] if first else ""
        if _CLOSES.fullmatch(word):
            self._close()
        elif word in _OPENS or word in _BRANCHES:
            self._control(word, code[len(word) :], text, place)
        elif (found := _SET_PARAMETER.fullmatch(text)) and found[1] in self.workspace.parameters:
            self.workspace.set_parameter(found[1], self._value(found[1], found[2], place))
        elif self._runs_code(code):
            self._forget(text, place)
        elif equals := _EQUALS.search(outside_brackets(code)):
            self._assign(code[: equals.start()].strip(), text[equals.end() :], place)
        elif word == "error" and not self._open:
            message = f"the file stops itself with `{shortened(text)}`."
            raise place.error(message, Kind.UNSUPPORTED, "change the settings that lead there.")
        elif not word or self._is_harmless(word) or ESTIMATION_SETTING.search(code):
            self._ignore(text, place)
        else:
            self._forget(text, place)

    def _close(self) -> None:
        loops = [number for number, word in enumerate(self._open) if word != "verbatim"]
        if loops:
            del self._open[loops[-1]]

    def _control(self, word: str, rest: str, text: str, place: Place) -> None:
        """A statement may follow on the line without a comma: `if a b = 1`, `else load x`."""
        if word in _OPENS:
            self._open.append(word)
        self._ignore(text, place)
        flat = outside_brackets(rest)
        if word in ("else", "try", "otherwise", "do") and rest.strip():
            if len(self._open) < 100 and not re.match(r"\s*(else|otherwise)\b", rest):
                self._part(text[len(word) :].strip(), rest.strip(), place)
            else:
                self._forget(text, place)
        elif self._runs_code(rest) or re.search(r"\b(load|run|M_\.\w+\s*=[^=])", flat):
            self._forget(text, place)
        else:
            targets = rest if word in ("for", "parfor") else flat
            for name in re.findall(r"(?<!\w)(\w++)\s*+=(?!=)", targets):
                self._store(name, Unknown(name, place, f"is set by `{word}`, which is not run"))
        if re.search(r"\send$", flat):
            self._close()

    def _assign(self, target: str, text: str, place: Place) -> None:
        names = _NAME.findall(target)[: None if target.startswith("[") else 1]
        if re.match(r"(M_\.)?(Sigma_e|Correlation_matrix)\b", target):
            self.sizes.forget(place, f"is set through `{shortened(target, 40)}`", unmentioned=True)
        elif re.match(r"oo_\.(exo_)?steady_state\b", target):
            raise unsupported(f"writing to `{shortened(target, 40)}`", "use an `initval` block.")
        elif "M_" in names and not re.match(r"M_\.(?!params\b)\w", target):
            self._forget(target, place)
        elif _STRUCTURES.intersection(names):
            self._ignore(target, place)
        elif [target] == names:
            self._store(target, self._value(target, text, place))
            if target in self.workspace.parameters and not self._open:
                heading = "not assigned, as Dynare leaves the rest of a MATLAB line to MATLAB"
                self.notices.add(heading, target, place)
        else:
            for name in names:
                self._store(name, Unknown(name, place, BEYOND_SCALARS))

    def _store(self, name: str, value: Value) -> None:
        self.workspace.constants[name] = value
        if self._open and name in self.workspace.parameters:
            self.workspace.set_parameter(name, value)

    def _value(self, name: str, text: str, place: Place) -> Value:
        if doubt := self.doubt(name, place):
            return doubt
        if _NUMBER.fullmatch(text):
            return float(text)
        try:
            # Text, matrices and fields need no parser to be told from arithmetic.
            if not re.search(r"""[][{}'"@:]""", text):
                return calculate(parse_matlab(text), self.workspace.constant, name, place)
        except ModelError as error:
            if error.kind != Kind.SYNTAX:
                raise
        return Unknown(name, place, BEYOND_SCALARS)

    def _is_harmless(self, word: str) -> bool:
        known = (HARMLESS_MATLAB, SCALAR_FUNCTIONS, self.workspace.constants, _STRUCTURES)
        return any(word in names for names in known) or word.startswith("write_latex_")

    def _runs_code(self, code: str) -> bool:
        """Whether it evaluates text, or calls a function beside the file that reaches the model."""
        called = re.findall(r"(?<![\w.])(\w{1,63}+)\s*(?:\(|$)", code)
        return bool(_RUNS_CODE.search(code)) or any(map(self._function_meddles, called))

    def _function_meddles(self, name: str) -> bool:
        if name not in self._meddles:
            path = self.folder / f"{name}.m"
            lines = read_lines(path, path.name) if name.isascii() and path.is_file() else []
            self._meddles[name] = any(_TOUCHES_MODEL.search(x.text.split("%")[0]) for x in lines)
        return self._meddles[name] and name not in self.workspace.constants

    def _ignore(self, text: str, place: Place) -> None:
        self.notices.add("MATLAB that was not run", shortened(text, 30), place)

    def _forget(self, text: str, place: Place) -> None:
        reason = f"may be changed by `{shortened(text, 40)}`, which is not run"
        self.workspace.forget(place, reason)
        self.sizes.forget(place, reason, unmentioned=False)
        self._ignore(text, place)


def _parts(line: Statement) -> Iterator[tuple[str, str]]:
    """The statements of one line, each as written and with its strings blanked."""
    for part in re.finditer(r"[^;,\s][^;,]*", outside_brackets(line.code)):
        yield line.text[part.start() : part.end()].rstrip(), line.code[slice(*part.span())].rstrip()
