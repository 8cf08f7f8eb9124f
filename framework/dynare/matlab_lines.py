"""The MATLAB lines of a .mod file: what they can read of the model, and what they change in it."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache, partial

import numpy as np
from attrs import evolve

from ..data.reading.mfile_matrices import NotEvaluated, scalar
from ..data.reading.mfile_statements import Token
from ..expressions.parser import syntax
from ..support import shortened
from .contents import ModFile
from .language.commands import Command
from .language.keywords import HARMLESS_MATLAB
from .language.source import Place
from .language.statements import Statement
from .language.values import BEYOND_SCALARS, Unknown, Value, not_a_number
from .matlab.control import State
from .matlab.evaluating import Expression, Later, Thing, settled
from .matlab.interpreter import Interpreter
from .matlab.programs import Instruction, instructions
from .matlab.session import Session, Unfollowed
from .matlab.tracing import Trace, entries
from .structures import column, model_struct, value_of, values_in

ESTIMATION_SETTING = re.compile(r"\.\s*(prior|options|subsamples)\s*\(")  # `alpha.prior(...)`
_NOT_RUN = "MATLAB that was not run"
_KEPT = ""  # a field of `options_` that MATLAB cannot name
_NUMBER = re.compile(r"(-?\d+\.?\d*(e[-+]?\d+)?)?")
_STAND_IN = Token("name", "an_unreadable_line")


class Matlab:
    """It holds the variables of the file's own scope. `level` gives a variable's steady state."""

    def __init__(
        self,
        file: ModFile,
        level: Callable[[str], Value | None],
        set_levels: Callable[[Mapping[str, Value]], None],
    ) -> None:
        self._file, self._workspace = file, file.workspace
        self._level, self._set_levels = level, set_levels
        start = Place(file.path.name, 1)
        self.session = Session(file.folder(), self, Trace(lambda name: None, start), self._ignore)
        self.session.undefined = self._undefined
        self._interpreter = Interpreter(self.session, self)
        self.control = self._interpreter.control
        self.results: dict[str, Thing] = {}  # the fields of `oo_` that commands have left
        self.series: dict[str, Thing] = {}  # the variables that `stoch_simul` has simulated
        self._structs: dict[str, dict[str, Thing]] = {"options_": {}}
        self._state: object = None  # that `M_` was made from
        self._reads: Iterable[str] = ()
        self._hidden: dict[str, Place] = {}  # MATLAB variables that have the name of a parameter
        file.shared["options_"], file.workspace.matlab = {}, self._ask

    def doubt(self, name: str, place: Place) -> Unknown | None:
        return self._interpreter.doubt(name, place)

    def take_series(self, place: Place) -> None:
        """`stoch_simul` overwrites MATLAB's variables of the names `y` and `y_e`."""
        variables, shocks = set(self._file.names("variable")), self._file.random_shocks
        for name in self._workspace.constants:
            if variables & {name, *(name.removesuffix(f"_{shock}") for shock in shocks)}:
                self._workspace.constants[name] = Unknown(name, place, "is set by `stoch_simul`")
        for name, values in self.series.items():
            self._workspace.constants[name] = Unknown(name, place, BEYOND_SCALARS, content=values)
        self.series = {}

    def add_notices(self) -> None:
        self.session.arithmetic.trace.note_searches(self._file.notices)
        heading = "not assigned, as in Dynare a MATLAB statement sets only a MATLAB variable"
        for name, place in self._hidden.items():
            if self._workspace.constants.get(name) != self._workspace.parameters.get(name):
                self._file.notices.add(heading, name, place)

    def statements(self, lines: Sequence[Statement]) -> list[Instruction]:
        """A line that cannot be read could do anything, unless it starts with a harmless word."""
        text, place = "\n".join(line.text for line in lines), lines[0].place
        try:
            return instructions(text, [line.place for line in lines])
        except NotEvaluated:
            word = re.split(r"\W", text)[0]
            first = Token("name", word) if word in HARMLESS_MATLAB else _STAND_IN
            return [Instruction(place, [first, Token("text", shortened(text, 30))])]

    def follow(self, instruction: Instruction, position: int) -> int:
        """The position of the next statement."""
        is_doubted = self.control.state is State.IN_DOUBT
        if (instruction.word == "return" and is_doubted) or _sets_estimation(instruction):
            self._ignore(instruction)  # if the file returns, no later command has a result
            return position + 1
        self._reads = [token.text for token in instruction.tokens[1:] if token.kind == "name"]
        try:
            following = self._interpreter.follow(instruction, position)
        except Unfollowed as fault:
            self._forget(fault.place, f"may be changed by {fault.reason}")
        except NotEvaluated:
            self._forget(instruction.place, f"may be changed by `{instruction}`, which is not run")
        else:
            if self.control.state is State.IN_DOUBT and not is_doubted:
                self._ignore(instruction)
            return following
        self._ignore(instruction)
        return position + 1

    def read_covariance(self, statement: Statement) -> None:
        """`Sigma_e = [...]`, of which either triangle is enough."""
        shocks, place = self._file.random_shocks, statement.place
        (instruction, *_) = self.statements(
            [statement._replace(text=" ".join(statement.text.split()))]
        )
        self._interpreter.stand_at(instruction, "Sigma_e")
        try:
            if doubt := self.doubt("Sigma_e", place):
                raise NotEvaluated(doubt)
            rows = _rows(Expression(instruction.tokens, self._interpreter))
        except NotEvaluated as why:
            self._file.sizes.forget(place, self._interpreter.unknown(why).reason, unmentioned=True)
            return
        lengths, rising = [len(row) for row in rows], list(range(1, len(shocks) + 1))
        if lengths == rising[::-1]:
            rows = [[rows[j][i - j] for j in range(i + 1)] for i in range(len(rows))]
        elif lengths not in (rising, [len(shocks)] * len(shocks)):
            message = f"`Sigma_e` is not a triangle with a row for each of {len(shocks)} shocks."
            raise syntax(message, "give the sizes in a `shocks` block.")
        for i, j in zip(*np.tril_indices(len(shocks)), strict=True):
            self._file.sizes.set_covariance(shocks[i], shocks[j], rows[i][j], place)

    # The variables, as the interpreter sees them

    def get(self, name: str, /) -> Thing | None:
        if name in ("M_", "oo_", "options_"):
            return self._struct(name)
        value = self._workspace.or_supplied(name, self._workspace.constants.get(name))
        if isinstance(value, Unknown):
            return value if value.content is None else value.content
        return None if value is None else scalar(value)

    def keys(self) -> list[str]:
        return list(self._workspace.constants)

    def __setitem__(self, name: str, thing: Thing, /) -> None:
        if name in ("M_", "oo_", "options_"):
            self._write(name, thing)
            return
        file, value = self._file, self._as_value(name, thing := settled(thing))
        self._workspace.constants[name] = value
        if name in self.session.shared:
            file.shared = file.shared | {name: thing}
        if name not in self._workspace.parameters:
            file.sources[name] = file.sources_of(self._reads)
        elif value != self._workspace.parameters[name]:
            self._hidden[name] = self._place

    @property
    def _place(self) -> Place:
        return self.session.arithmetic.trace.place

    def _as_value(self, name: str, thing: Thing) -> Value:
        if isinstance(thing, np.ndarray) and thing.size == 1:
            value = value_of(entries(thing)[0])
            if isinstance(value, float) and math.isnan(value):
                return evolve(not_a_number(name, self._place), content=thing)
            return value
        if isinstance(thing, Unknown):
            return thing
        return Unknown(name, self._place, BEYOND_SCALARS, content=thing)

    def _undefined(self, name: str) -> Unknown | None:
        value = self._workspace.constant(name)
        return value if isinstance(value, Unknown) else None

    def _ask(self, called: str, arguments: Sequence[float], target: str, place: Place) -> Value:
        """For a call or a field in one of Dynare's own statements."""
        text = f"{called}({', '.join(map(repr, arguments))})" if arguments else called
        (instruction, *_) = self.statements([Statement(place, "", text, text)])
        self._interpreter.stand_at(instruction, target)
        try:
            return self._as_value(target, self._interpreter.value(instruction.tokens))
        except NotEvaluated as why:
            return self._interpreter.unknown(why)
        except Unfollowed:
            return Unknown(target, place, BEYOND_SCALARS)

    def _ignore(self, instruction: Instruction) -> None:
        if not self.control.skips:
            self._file.notices.add(_NOT_RUN, shortened(str(instruction), 30), instruction.place)

    def _forget(self, place: Place, reason: str) -> None:
        self._workspace.forget(place, reason)
        self._file.sizes.forget(place, reason, unmentioned=False)

    # Dynare's structures

    def _struct(self, name: str) -> dict[str, Thing]:
        file, sizes = self._file, self._file.sizes
        state = (len(file.kinds), self._workspace.parameters, sizes.stds, sizes.covariances)
        if name == "M_" and state != self._state:
            # A copy that the file keeps must hold the present values, whenever it is read.
            workspace, sizes = evolve(self._workspace.copy(), used=set()), sizes.copy()
            self._state = (state[0], workspace.parameters, sizes.stds, sizes.covariances)
            self.session.arithmetic.spend(10 * len(file.kinds))
            names = file.names("parameter")
            values = cache(lambda: column([workspace.value(each) for each in names]))
            self._structs[name] = model_struct(file, values, sizes)
        elif name == "options_":
            self._show_options()
        elif name == "oo_":
            self.session.arithmetic.spend(10 * len(file.kinds))
            levels = {
                field: Later(partial(self._levels, n)) for field, n in self._levels_by_field()
            }
            self._structs[name] = self.results | levels
        return self._structs[name]

    def _show_options(self) -> None:
        """With what commands have set since. A copy carries all that is needed to go back to it."""
        file, struct = self._file, self._structs["options_"]
        if struct.get(_KEPT, ())[:2] != (file.options, file.estimation.options):
            struct = {name: thing for name, thing in struct.items() if name != _KEPT}
            for name, text in (file.estimation.options | file.options).items():
                if _NUMBER.fullmatch(text) and name.isidentifier():
                    struct[name] = scalar(float(text or 1))
            kept = (dict(file.options), dict(file.estimation.options), struct)
            self._structs["options_"] = file.shared["options_"] = struct | {_KEPT: kept}

    def _levels(self, names: Sequence[str]) -> Thing:
        if Command("", self._place, self._file.options).is_on("loglinear"):
            raise NotEvaluated("Dynare may have put logs in `oo_.steady_state`")
        return column([self._level(name) for name in names])

    def _levels_by_field(self) -> Iterator[tuple[str, list[str]]]:
        yield "steady_state", self._file.names("variable")
        yield "exo_steady_state", self._file.random_shocks

    def _write(self, name: str, new: Thing) -> None:
        old = self._structs.get(name) or self._struct(name)
        if not isinstance(new, Mapping):
            if name == "M_":
                self._forget(self._place, "may be changed by a write to `M_`, which is not run")
            self._file.notices.add(_NOT_RUN, f"{name} = ...", self._place)
            self.results.clear()
            return
        if name == "options_" and (kept := new.get(_KEPT)) and kept is not old.get(_KEPT):
            self._file.options, self._file.estimation.options, old = map(dict, kept)
            self._structs[name] = old | {_KEPT: kept}
        for field, thing in new.items():
            if thing is not old.get(field) and thing is not None and field != _KEPT:
                self._write_field(name, field, thing.value() if isinstance(thing, Later) else thing)

    def _write_field(self, struct: str, field: str, thing: Thing) -> None:
        file, place, target = self._file, self._place, f"{struct}.{field}"
        unread = Unknown("", place, f"is set through `{target}`")
        if struct == "options_":
            self._structs[struct] = file.shared[struct] = self._structs[struct] | {field: thing}
            file.estimation.options |= (options := _as_options(field.lower(), thing))
            file.options |= options
            if "steadystate.nocheck" in options:
                file.unchecked = None if options["steadystate.nocheck"] == "0" else place
        elif target == "M_.params":
            self._write_parameters(values_in(thing, len(self._workspace.parameters), unread))
        elif target == "M_.Sigma_e":
            shocks = file.random_shocks
            values = np.array(values_in(thing, len(shocks) ** 2, unread), dtype=object)
            file.sizes.set_matrix(shocks, values.reshape(len(shocks), len(shocks)), place)
        elif target == "M_.Correlation_matrix":
            file.sizes.forget(place, unread.reason, unmentioned=True)
        elif struct == "oo_" and (names := dict(self._levels_by_field()).get(field)):
            self._set_levels(dict(zip(names, values_in(thing, len(names), unread), strict=True)))
        else:
            self.results.pop(field, None)
            file.notices.add(_NOT_RUN, f"{target} = ...", place)

    def _write_parameters(self, values: Sequence[Value]) -> None:
        now = evolve(self._workspace, used=set())
        for name, value in zip(self._file.names("parameter"), values, strict=True):
            if value != now.value(name):
                self._workspace.write(name, value)
                self._file.places[name] = self._place
                self._file.sources[name] = self._file.sources_of(self._reads) - {name}


def _sets_estimation(instruction: Instruction) -> bool:
    return bool(ESTIMATION_SETTING.search("".join(token.text for token in instruction.tokens)))


def _rows(expression: Expression) -> list[list[Value]]:
    if expression.tokens[0].kind == "matrix":
        return [list(map(float, row)) for row in expression.value()]
    return [[value_of(x) for part in row for x in entries(part)] for row in expression.rows()]


def _as_options(name: str, thing: Thing) -> dict[str, str]:
    """As a command would spell them."""
    if isinstance(thing, Mapping):
        nested = (_as_options(f"{name}.{key.lower()}", value) for key, value in thing.items())
        return {key: text for options in nested for key, text in options.items()}
    if isinstance(thing, np.ndarray) and thing.dtype != object and thing.size < 1000:
        text = " ".join(f"{float(x):.17g}" for x in thing.ravel())
        return {name: text if thing.size == 1 else f"[{text}]"}
    return {name: f"'{thing}'" if isinstance(thing, str) else "unknown"}
