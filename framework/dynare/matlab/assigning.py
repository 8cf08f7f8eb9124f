"""Assigning to a part of a variable: `x(2) = ...`, `s.field = ...` or `names{3} = ...`."""

from collections.abc import Mapping, Sequence

import numpy as np

from ...data.reading.mfile_expressions import as_matrix
from ...data.reading.mfile_matrices import Matrix, NotEvaluated, Subscript, number, scalar
from ...data.reading.mfile_statements import Token
from ..language.values import Unknown
from .evaluating import Expression, Scope, Struct, Thing, cells_of, joined_text, known, split
from .tracing import Missing, matrix


def with_part(whole: Thing, path: Sequence[Token], value: Thing, scope: Scope, sure: bool) -> Thing:
    """A copy of `whole`, with `value` at `path`. Unless `sure`, subscripts are not trusted."""
    if not path:
        return value
    try:
        whole = known(whole)
        if path[0].text == "." and len(path) > 1 and (sure or path[1].kind == "name"):
            return _with_field(whole, path, value, scope, sure)
        if not sure:
            return value
        if path[0].text == "{":
            return _with_cell(cells_of(() if whole is None else whole), path, value, scope)
        if path[0].text != "(" or split(path, 1)[1] != len(path) - 1:
            raise NotEvaluated("it is built part by part")
        return _with_entries(np.zeros((0, 0)) if whole is None else whole, path, value, scope)
    except NotEvaluated as why:
        return scope.unknown(why)


def _with_field(
    whole: Thing, path: Sequence[Token], value: Thing, scope: Scope, sure: bool
) -> Thing:
    if not isinstance(whole, Mapping | None):
        raise NotEvaluated("a field is given to something that is not a struct")
    name, last = path[1].text, 1
    if name == "(":
        last = split(path, 2)[1]
        name = joined_text([Expression(path[2:last], scope).value()])
    kind = Struct if isinstance(whole, Struct) and (sure or name in whole) else dict
    struct = kind(whole or {})
    scope.arithmetic.spend(len(struct))
    struct[name] = with_part(struct.get(name), path[last + 1 :], value, scope, sure)
    return struct


def _with_cell(
    cells: tuple[Thing, ...], path: Sequence[Token], value: Thing, scope: Scope
) -> tuple[Thing, ...]:
    """In one row or one column, which may grow by one cell."""
    parts, last = split(path, 1)
    subscripts = [Expression(part, scope) for part in parts]
    for subscript in subscripts:
        subscript.ends.append(len(cells))
    *others, place = sorted(number(as_matrix(each.value())) for each in subscripts) or [0]
    if set(others) - {1} or place not in range(1, len(cells) + 2):
        raise NotEvaluated("a cell array is not built cell by cell")
    scope.arithmetic.spend(len(cells))
    before, (old, *after) = cells[: int(place) - 1], cells[int(place) - 1 :] or (None,)
    return (*before, with_part(old, path[last + 1 :], value, scope, sure=True), *after)


def _with_entries(whole: Thing, path: Sequence[Token], value: Thing, scope: Scope) -> Matrix:
    x, arithmetic = as_matrix(whole), scope.arithmetic
    subscripts = Expression(path, scope).subscripts_of(x)
    part = matrix([Missing(value)]) if isinstance(value, Unknown) else as_matrix(value)
    if not part.size:
        return arithmetic.without_part(x, subscripts)
    shape = _shape_for(x, subscripts, part)
    if shape != x.shape:
        larger = arithmetic.call("zeros", [scalar(size) for size in shape]).astype(x.dtype)
        larger[: x.shape[0], : x.shape[1]] = x if x.size else 0.0
        x = larger
    return arithmetic.with_part(x, subscripts, part)


def _shape_for(x: Matrix, subscripts: list[Subscript], part: Matrix) -> tuple[int, ...]:
    """MATLAB enlarges a matrix with zeros."""

    def reach(subscript: Subscript, size: int) -> int:
        if subscript is None or subscript.dtype == bool or not subscript.size:
            return size or (part.size if subscript is None else 0)
        return max(size, int(np.clip(np.nan_to_num(subscript.astype(float).max()), 0, 1e9)))

    if len(subscripts) == 2:
        return tuple(map(reach, subscripts, x.shape))
    length = reach(subscripts[0], x.size) if subscripts else x.size
    if length == x.size or min(x.shape) > 1:
        return x.shape
    return (length, 1) if len(x) > 1 else (1, length)
