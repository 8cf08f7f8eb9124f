"""The functions of MATLAB and of Dynare that are known here, beyond those of data scripts."""

import math
import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ...data.reading.mfile_expressions import as_matrix
from ...data.reading.mfile_matrices import FUNCTION_NAMES, Matrix, NotEvaluated, number, scalar
from ...expressions.tree import Name
from ..language.matlab_functions import SCALAR_FUNCTIONS
from ..language.values import CONSTANTS
from .evaluating import (
    Column,
    Handle,
    Row,
    Scope,
    Struct,
    Thing,
    field_of,
    is_cells,
    joined_text,
    known,
    left_divided,
)
from .solvers import solved
from .tracing import Trace, Traced, TracingArithmetic, entries, matrix

# For each solver, the first argument that it hands on to the function, and its further results.
_SOLVERS: dict[str, tuple[int, Callable[[Matrix], list[Thing]]]] = {
    "fsolve": (3, lambda x: [np.zeros(x.shape), scalar(1), {}]),
    "fzero": (3, lambda x: [scalar(0), scalar(1), {}]),
    "csolve": (5, lambda x: [scalar(0)]),
    "fcsolve": (3, lambda x: [scalar(0)]),
}
# Authors copy these solvers beside their files. Their searches take random steps.
COPIED_SOLVERS = ("csolve", "fcsolve")
# Where a file offers two ways to one result, these choose that of a recent MATLAB.
_ANSWERS = {"user_has_matlab_license": 1, "isoctave": 0, "matlab_ver_less_than": 0}
_FOLDS = {"sum": "+", "prod": "*", "max": "max", "min": "min", "any": "|", "all": "&"}


def _shape(thing: Thing) -> Matrix:
    """Something of its size."""
    if isinstance(thing, str | Row):
        return np.broadcast_to(0.0, (1, len(thing)))
    return np.broadcast_to(0.0, (len(thing), 1) if is_cells(thing) else as_matrix(thing).shape)


def _text(thing: Thing) -> str:
    return joined_text([thing])


def _whole_number(x: Matrix) -> str:
    if not number(as_matrix(x)).is_integer():
        raise NotEvaluated("only whole numbers are written as text")
    return str(int(number(x)))


def _formatted(form: Thing, *values: Thing) -> str:
    first, *rest = re.split("%[dius]", _text(form))
    if len(rest) != len(values) or re.search(r"[%\\]", "".join([first, *rest])):
        raise NotEvaluated("`sprintf` is evaluated only with `%d` and `%s`")
    texts = [value if isinstance(value, str) else _whole_number(value) for value in values]
    return joined_text([first, *(part for pair in zip(texts, rest, strict=True) for part in pair)])


def _same_text(first: Thing, second: Thing) -> Matrix:
    cells, text = (first, second) if is_cells(first) else (second, first)
    cells = cells if is_cells(cells) else (cells,)
    same = np.array([_text(cell) == _text(text) for cell in cells], dtype=bool)
    return same.reshape(_shape(cells).shape)


def _find(x: Matrix) -> Matrix:
    places = np.flatnonzero(as_matrix(x).astype(float).ravel("F")) + 1.0
    return places[None] if len(x) == 1 else places[:, None]


def _matching(text: Thing, names: Thing, exact: str = "") -> Matrix:
    rows = [_text(name) for name in (names if is_cells(names) else (names,))]
    found = [row == _text(text) if exact else row.startswith(_text(text)) for row in rows]
    return np.flatnonzero(found)[:, None] + 1.0


def _present(test: Callable[[Any], Any]) -> Callable[[Matrix], Matrix]:
    """Of the present values."""

    def tested(x: Matrix) -> Matrix:
        values = [e.value if isinstance(e, Traced) else float(e) for e in entries(as_matrix(x))]
        return test(np.reshape(values, x.shape, order="F"))

    return tested


def _diagonal(x: Matrix) -> Matrix:
    if len(as_matrix(x)) > 300 or x.shape[1] > 300:
        raise NotEvaluated("the matrix is too large for `diag`")
    square = np.diag(x.ravel()) if 1 in x.shape else np.diag(x)[:, None]
    return matrix(entries(square), square.shape)


def _cholesky(x: Matrix, side: str = "upper") -> Matrix:
    if len(as_matrix(x)) > 300:
        raise NotEvaluated("the matrix is too large for `chol`")
    return np.linalg.cholesky(x.astype(float), upper={"upper": True, "lower": False}[side])


def _spaced(first: Matrix, last: Matrix, count: Matrix) -> Matrix:
    if not 1 < number(count) <= 10_000:
        raise NotEvaluated("`linspace` makes 2 to 10,000 numbers")
    return np.linspace(number(first), number(last), int(number(count)))[None]


def _field_names(struct: Thing) -> tuple[str, ...]:
    if not isinstance(struct, Struct):
        raise NotEvaluated("the fields of a struct are not all known")
    return Column(struct)


def _struct(*parts: Thing) -> Struct:
    if any(map(is_cells, parts)):
        raise NotEvaluated("an array of structs is not evaluated")
    return Struct(zip(map(_text, parts[::2]), parts[1::2], strict=True))


_PLAIN: dict[str, Callable[..., Thing]] = {
    **dict.fromkeys(("int2str", "num2str"), _whole_number),
    **dict.fromkeys(("optimset", "optimoptions"), lambda *_: {}),
    "char": lambda text: text[0] if is_cells(text) and len(text) == 1 else text,
    "cellstr": lambda text: text if is_cells(text) else Row([_text(text)]),
    "deblank": lambda text: text if is_cells(text) else _text(text).rstrip(),
    "strtrim": lambda text: text if is_cells(text) else _text(text).strip(),
    "strcat": lambda *texts: joined_text([_text(text).rstrip() for text in texts]),
    "sprintf": _formatted,
    "strcmp": _same_text,
    "strmatch": _matching,
    "find": _find,
    "diag": _diagonal,
    "chol": _cholesky,
    "linspace": _spaced,
    "isempty": lambda thing: scalar(not _shape(thing).size),
    "isfield": lambda struct, name: scalar(_is_field(struct, name)),
    "fieldnames": _field_names,
    "getfield": lambda struct, name: field_of(struct, _text(name)),
    "struct": _struct,
    "isnan": _present(np.isnan),
    "isinf": _present(np.isinf),
    "isfinite": _present(np.isfinite),
    "isreal": lambda x: scalar(_real_or_unknown(x)),
    "imag": lambda x: np.zeros(x.shape) * _real_or_unknown(x),
}


def _keep_finite(x: Matrix, trace: Trace) -> None:
    """The answer of a test holds only as long as its numbers stay real and finite."""
    for each in entries(x):
        if not isinstance(each, Traced) or not math.isfinite(each.value):
            continue
        if not isinstance(each.formula, Name) or each.formula.name in trace.steps:
            trace.is_true(trace.apply("<", trace.apply("abs", each), 1e300))


def _is_field(struct: Thing, name: Thing) -> bool:
    if isinstance(struct, Mapping) and _text(name) in struct:
        known(struct[name])  # it may have been assigned in a branch that is not known to run
        return True
    return _text(name) in _field_names(struct)


def _real_or_unknown(x: Matrix) -> bool:
    if _present(np.isnan)(x).any():
        raise NotEvaluated("a number may be complex")
    return True


def is_built_in(name: str) -> bool:
    groups = (_PLAIN, _SOLVERS, _ANSWERS, _FOLDS, SCALAR_FUNCTIONS, CONSTANTS, FUNCTION_NAMES)
    return name in ("deal", "eye", "inv", "feval") or any(name in group for group in groups)


def call_built_in(name: str, arguments: list[Thing], scope: Scope) -> list[Thing]:
    if name == "deal":
        return arguments
    if name == "feval" and arguments:
        return _called(known(arguments[0]), arguments[1:], scope)
    if name in _SOLVERS and len(arguments) > 1:
        return _solve(name, arguments, scope)
    try:
        return [_value(name, [known(each) for each in arguments], scope.arithmetic)]
    except (TypeError, ValueError, KeyError, IndexError, AttributeError):
        raise NotEvaluated(f"`{name}` is not evaluated with these arguments") from None


def _value(name: str, arguments: list[Thing], arithmetic: TracingArithmetic) -> Thing:
    if name in ("isnan", "isinf", "isfinite") and not arithmetic.trace.has_values:
        raise NotEvaluated(f"`{name}` depends on the values")
    if name in ("isnan", "isinf", "isfinite", "isreal", "imag"):
        _keep_finite(as_matrix(arguments[0]), arithmetic.trace)
    if name in _PLAIN:
        return _PLAIN[name](*arguments)
    if name in _ANSWERS or (name in CONSTANTS and not arguments):
        return scalar((CONSTANTS | _ANSWERS)[name])
    if name == "size" and type(arguments[0]) is tuple and len(arguments[0]) > 1:
        raise NotEvaluated("it is not known whether a cell array is a row or a column")
    if name in ("size", "numel", "length"):
        arguments = [_shape(arguments[0]), *arguments[1:]]
    matrices = [as_matrix(each) for each in arguments]
    if name == "eye":
        return np.eye(*arithmetic.call("zeros", matrices).shape)
    if name == "inv":
        (x,) = matrices
        return left_divided(arithmetic, x, _value("eye", [scalar(len(x))], arithmetic))
    if name in _FOLDS and len(matrices) == 1:
        (x,) = matrices
        x = arithmetic.binary("~=", x, scalar(0)) if name in ("any", "all") else x
        return arithmetic.folded(_FOLDS[name], x)
    if name in SCALAR_FUNCTIONS and matrices:
        result = arithmetic.each(name, *matrices)
        if any(isinstance(x, float) and math.isnan(x) for x in entries(result)):
            raise NotEvaluated(f"`{name}` does not give a real number")
        return result
    with np.errstate(all="ignore"):
        return arithmetic.call(name, matrices)


def _called(function: Thing, arguments: list[Thing], scope: Scope) -> list[Thing]:
    if isinstance(function, Handle):
        return function.call(arguments)
    return scope.call(_text(function), arguments)


def _solve(name: str, arguments: list[Thing], scope: Scope) -> list[Thing]:
    function, start = known(arguments[0]), as_matrix(known(arguments[1]))
    handed_on, further = _SOLVERS[name]

    def residuals(x: Matrix) -> Matrix:
        results = _called(function, [x, *arguments[handed_on:]], scope)
        return as_matrix(known(results[0] if results else None))

    root = solved(scope.arithmetic.trace, residuals, start, name == "fzero" and start.size == 2)
    scope.arithmetic.trace.searches[name] = scope.arithmetic.trace.place
    return [root, *further(root)]
