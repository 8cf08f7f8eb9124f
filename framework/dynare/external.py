"""The functions of `external_function`, as formulas that equations can hold."""

import math
from collections.abc import Callable, Mapping, Sequence

from ..data.reading.mfile_expressions import as_matrix
from ..data.reading.mfile_matrices import NotEvaluated
from ..expressions import tree
from ..expressions.tree import Expression, Name, Operation
from ..support import Kind, ModelError
from .contents import ModFile
from .language.grammar import CALL
from .language.limits import MOST_EXTERNAL_STEPS
from .language.source import Place
from .language.values import Unknown
from .matlab.evaluating import Thing, known
from .matlab.interpreter import Interpreter
from .matlab.session import Session
from .matlab.tracing import Trace, entries, formula_of, matrix
from .structures import model_struct


class ExternalFunctions:
    """`checked` refuses a formula that has grown too large."""

    def __init__(self, file: ModFile, checked: Callable[[Expression], Expression]) -> None:
        self._checked = checked
        self._trace = trace = Trace(lambda name: math.nan, Place(file.path.name, 1))
        trace.has_values = False
        parameters = [trace.named(name) for name in file.names("parameter")]
        base: dict[str, Thing] = {"M_": model_struct(file, lambda: matrix(parameters), file.sizes)}
        session = Session(file.folder(), base, trace, lambda instruction: None)
        session.steps_left = MOST_EXTERNAL_STEPS
        self._interpreter = Interpreter(session, {})
        self._results: dict[tuple[str, int], Expression] = {}

    def call(self, name: str, arguments: Sequence[Expression]) -> Expression:
        written = {f"argument {n}": argument for n, argument in enumerate(arguments)}
        try:
            if (name, len(written)) not in self._results:
                self._results[name, len(written)] = self._traced(name, list(written))
            result = self._results[name, len(written)]
            for key in self._trace.sources(tree.names_in(result)):
                written[key] = self._step(key, written)
            return self._checked(_filled(result, written))
        except NotEvaluated as why:
            cause = why.args[0]
            if isinstance(cause, Unknown):
                cause = f"in {cause.place}, `{cause.name}` {cause.reason}"
            raise ModelError(
                f"the external function `{name}` cannot be written as a formula: {cause}.",
                kind=Kind.NEEDS_MATLAB,
                hint="write the function out in the equations.",
            ) from None

    def _traced(self, name: str, keys: Sequence[str]) -> Expression:
        results = self._interpreter.call(name, [matrix([self._trace.named(key)]) for key in keys])
        if not results or as_matrix(known(results[0])).size != 1:
            raise NotEvaluated("it does not give one number")
        return formula_of(entries(results[0])[0])

    def _step(self, key: str, written: Mapping[str, Expression]) -> Expression:
        value, _, function = self._trace.steps[key]
        if isinstance(value, Unknown):
            raise NotEvaluated(value)
        value = _filled(value, written)
        if function and isinstance(value, Operation):
            value = _lognormal(value.operator.removesuffix(CALL), value.operands)
        return self._checked(value)


def _filled(node: Expression, written: Mapping[str, Expression]) -> Expression:
    if isinstance(node, Name):
        return written.get(node.name, node)
    return tree.rebuilt(node, lambda child: _filled(child, written))


def _lognormal(name: str, arguments: Sequence[Expression]) -> Expression:
    if name not in ("logncdf", "lognpdf") or len(arguments) not in (1, 3):
        raise NotEvaluated(f"`{name}` is not a function of equations")
    x, *shape = arguments
    normal = Operation(name.replace("logn", "norm"), (Operation("log", (x,)), *shape))
    return normal if name == "logncdf" else tree.product([normal, tree.apply("inv", x)])
