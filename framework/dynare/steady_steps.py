"""The steps by which a file works out its steady state: in `steady_state_model`, or in MATLAB."""

import re
from functools import lru_cache, partial

import numpy as np
from attrs import evolve

from ..data.reading.mfile_matrices import NotEvaluated
from ..data.reading.mfile_statements import Token
from ..expressions.parser import syntax
from ..expressions.tree import FUNCTIONS, STEADY_STATE, Expression, Name, Number, Operation, number
from ..support import Kind, ModelError, shortened, suggestion
from .contents import ModFile
from .language.definitions import Definition, function_call
from .language.grammar import CALL, parse
from .language.matlab_functions import SCALAR_FUNCTIONS
from .language.source import Place, at
from .language.statements import Statement
from .language.values import BEYOND_SCALARS, Unknown, Value
from .matlab.evaluating import Later, Thing, field_of
from .matlab.interpreter import Interpreter
from .matlab.programs import Instruction
from .matlab.session import Session, Unfollowed
from .matlab.tracing import Missing, Scalar, Trace, Traced, entries, formula_of, matrix
from .structures import column, model_struct

_SEVERAL = re.compile(r"\[([\w\s,~]*)\]\s*=(.*)", re.DOTALL)
_parsed = lru_cache(maxsize=2000)(parse)  # each `steady` goes through the block again


class SteadySteps:
    """`latest` has the key of the step of `trace` that last set each name.

    `source` is what messages call the block or the file. It is empty if there is neither.
    """

    def __init__(self, file: ModFile) -> None:
        self._file, self._workspace = file, file.workspace
        self.latest: dict[str, str] = {}
        self.reads_sizes = False
        self.supplied: set[str] = set()  # the names for which a number of the user's may stand in
        self.source, self.place = "", Place(file.path.name, 1)
        # Reading a supplied number here does not yet mean that the model has a use for it.
        unmarked = file.without_shocks()
        unmarked.workspace.used = set()
        self.trace = Trace(unmarked.value, self.place)
        self._base: dict[str, Thing] = dict(file.shared)
        self._session = Session(file.folder(), self._base, self.trace, lambda instruction: None)
        self._session.shared.update(file.shared)
        self._interpreter = Interpreter(self._session, {})
        if self._session.folder.has(file.steady_program):
            self.source, self.place = (
                f"{file.steady_program}.m",
                Place(f"{file.steady_program}.m", 1),
            )
            self._run_program()
        elif file.steady_states:
            self.source, self.place = "steady_state_model", file.steady_states[0].place
            for entry in (entry for block in file.steady_states for entry in block.body):
                with at(entry.place):
                    self._entry(entry)

    @property
    def steps_taken(self) -> int:
        return self._session.steps_taken

    def values(self, kind: str) -> dict[str, Value]:
        """The present values of the variables, or of the parameters, that the steps set."""
        kinds = self._file.kinds
        return {n: self.trace.values[k] for n, k in self.latest.items() if kinds.get(n) == kind}

    def _assign(self, name: str, value: Expression | Unknown) -> None:
        if self._file.kinds.get(name) == "shock":
            raise syntax(f"`steady_state_model` sets the shock `{name}`.", "set it in `initval`.")
        if isinstance(value, Unknown):
            value = _expression(self._workspace.or_supplied(name, value))
            self.supplied.add(name)
        self.latest[name] = self._step(name, value).name

    def _step(self, target: str, value: Expression | Unknown) -> Name:
        formula = self.trace.record(target, Definition(value, self.trace.place)).formula
        assert isinstance(formula, Name)
        return formula

    def _take(self, name: str, x: Scalar) -> None:
        """A result of MATLAB. It keeps its own step if that has its name already."""
        key = x.formula.name if isinstance(x, Traced) and isinstance(x.formula, Name) else ""
        if self.trace.targets.get(key) == name and not self.trace.steps[key].function:
            self.latest[name] = key
            return
        try:
            self._assign(name, formula_of(x))
        except NotEvaluated as why:
            self._assign(name, evolve(self._interpreter.unknown(why), name=name))

    # steady_state_model

    def _entry(self, entry: Statement) -> None:
        self._interpreter.stand_at(Instruction(entry.place, [Token("name", "")]))
        if several := _SEVERAL.match(entry.code):
            names, (written, *_) = re.findall(r"\w+|~", several[1]), _parsed(several[2], "fields")
        else:
            names, written = _parsed(entry.text, "assignment")
        if not names or (len(names) > 1 and not several) or written is None:
            text = shortened(entry.text, 60)
            raise syntax(f"`{text}` is not an assignment.", "write it as `name = value;`.")
        try:
            if not several:
                self._assign(names[0], self._resolved(written))
                return
            results = self._called(written)
        except NotEvaluated as why:
            results = [Missing(self._interpreter.unknown(why))] * len(names)
        lacking = Missing(Unknown("", entry.place, BEYOND_SCALARS))
        for name, result in zip(names, [*results, *[lacking] * len(names)], strict=False):
            self._take(name, result)

    def _resolved(self, node: Expression) -> Expression:
        if isinstance(node, Name):
            return self._named(node.name)
        if isinstance(node, Number):
            return node
        assert isinstance(node, Operation)
        name = node.operator.removesuffix(CALL)
        is_plain = name == node.operator or name.lower() in FUNCTIONS or name in SCALAR_FUNCTIONS
        if name in self._file.kinds or name in self.latest or name.lower() == STEADY_STATE:
            raise NotEvaluated(f"`{name}` takes no arguments here")
        if not is_plain:
            return formula_of(self._called(node)[0])
        operands = tuple(map(self._resolved, node.operands))
        if name == node.operator:
            return Operation(name, operands)
        if name.lower() in FUNCTIONS:
            return function_call(name.lower(), operands)
        return self.trace.call(name, SCALAR_FUNCTIONS[name], operands).formula

    def _called(self, call: Expression) -> list[Scalar]:
        """The results of a function beside the file."""
        if not isinstance(call, Operation) or not call.operator.endswith(CALL):
            raise NotEvaluated("only a function gives several results")
        steps = [self._step("argument", self._resolved(operand)) for operand in call.operands]
        arguments = [matrix([self.trace.named(step.name)]) for step in steps]
        try:
            results = self._interpreter.call(call.operator.removesuffix(CALL), arguments)
        except Unfollowed as fault:
            raise NotEvaluated(f"{fault.place} has {fault.reason}") from None
        return [self._numbers(result, 1)[0] for result in results or [None]]

    def _named(self, name: str) -> Expression:
        kind = self._file.kinds.get(name)
        if name in self.latest:
            return Name(self.latest[name])
        if kind in ("parameter", "shock"):
            return Name(name)
        if kind == "variable":
            return self._step(name, _expression(self._file.value(name)))
        raise ModelError(
            f"`steady_state_model` reads `{name}`, which is neither declared nor set above.",
            kind=Kind.UNKNOWN_NAME,
            hint="declare it with `parameters`."
            if name in self._workspace.constants
            else suggestion(name, [*self._file.kinds, *self.latest]),
            variables=[name],
        )

    # A steady-state file

    def _run_program(self) -> None:
        try:
            levels, parameters, failed = self._results()
        except (NotEvaluated, Unfollowed) as fault:
            raise self._not_followed(fault) from None
        if isinstance(failed, np.ndarray) and any(x for x in entries(failed) if type(x) is float):
            message = "the function reports that there is no steady state."
            raise self.trace.place.error(message, Kind.NO_STEADY_STATE, "check the parameters.")
        variables, names = self._file.names("variable"), self._file.names("parameter")
        for name, x in zip(names, self._numbers(parameters, len(names)), strict=True):
            if not isinstance(x, Traced) or x.formula != Name(name):
                self._take(name, x)
        for name, x in zip(variables, self._numbers(levels, len(variables)), strict=True):
            self._take(name, x)

    def _results(self) -> tuple[Thing, Thing, Thing]:
        """Before Dynare 4.6, the function had two arguments, and set parameters in `M_`."""
        file, program = self._file, self._session.folder.program(self._file.steady_program)
        if program.script is not None:
            raise NotEvaluated("it is not a function")
        function = program.functions[file.steady_program]
        parameters = matrix([self.trace.named(name) for name in file.names("parameter")])
        levels = column([file.value(name) for name in file.names("variable")])
        shocks = matrix([self.trace.named(name) for name in file.random_shocks])
        self._base["M_"] = model = model_struct(file, lambda: parameters, file.sizes)
        model["Sigma_e"] = Later(partial(self._sizes_read, model["Sigma_e"]))
        self._base["oo_"] = {"steady_state": levels, "exo_steady_state": shocks}
        arguments = [levels, shocks, model, self._base.get("options_", {})]
        inner = self._interpreter.entering(program, function, arguments)
        gives_parameters = min(len(function.outputs), len(function.inputs)) > 2
        inner.failure_flag = [*function.outputs, "", "", ""][1 + gives_parameters]
        inner.run(function.body)
        results = [*map(inner.get, function.outputs), None, None]
        if gives_parameters:
            return results[0], results[1], results[2]
        return results[0], field_of(self._base["M_"], "params"), results[1]

    def _sizes_read(self, sizes: Later) -> Thing:
        self.reads_sizes = True
        return sizes.value()

    def _numbers(self, thing: Thing, count: int) -> list[Scalar]:
        """Dynare's own auxiliary variables may follow them."""
        if isinstance(thing, np.ndarray) and (thing.size == count or thing.size > count > 1):
            return entries(thing)[:count]
        unread = Unknown("", self.trace.place, BEYOND_SCALARS)
        return [Missing(thing if isinstance(thing, Unknown) else unread)] * count

    def _not_followed(self, fault: NotEvaluated | Unfollowed) -> ModelError:
        if isinstance(fault, Unfollowed):
            place, why = fault.place, f"It has {fault.reason}"
        else:
            place, why = (
                self.trace.place,
                f"What it gives {self._interpreter.unknown(fault).reason}",
            )
        return place.error(
            f"`{self.source}` gives the steady state and may set parameters, but cannot be "
            f"followed. {why}.",
            Kind.NEEDS_MATLAB,
            "write its assignments in a `steady_state_model` block or its results in `initval`, "
            "and move it away.",
        )


def _expression(value: Value | None) -> Expression | Unknown:
    assert value is not None
    return value if isinstance(value, Unknown) else number(value)
