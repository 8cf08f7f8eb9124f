"""Expressions with vectors and matrices, written out entry by entry."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from itertools import pairwise

import numpy as np
from attrs import evolve

from ..support import Kind, ModelError, shortened
from .printing import to_text
from .tree import (
    COLUMN,
    Dated,
    Expression,
    Name,
    Operation,
    Sum,
    children,
    is_operation,
    is_private,
    negative,
    nodes,
    product,
    rebuilt,
    total,
)

Entries = np.ndarray  # of expressions, with no axis for a scalar


def has_vectors(*expressions: Expression) -> bool:
    found = (node for expression in expressions for node in nodes(expression))
    return any(
        is_operation(n, COLUMN) or (isinstance(n, Name) and n.name.endswith(COLUMN)) for n in found
    )


def entry_names(stem: str, shape: Sequence[int]) -> np.ndarray:
    """`A[1,1]`, `A[1,2]` and so on, in an array of that shape."""
    names = [f"{stem}[{','.join(str(n + 1) for n in at)}]" for at in np.ndindex(*shape)]
    return np.array(names, dtype=object).reshape(shape)


def rows_of(
    left: Expression, right: Expression, names: Mapping[str, np.ndarray]
) -> list[tuple[Expression, Expression]]:
    """The scalar equations that `left = right` stands for. `names` are those of the entries."""
    sides = [_entries(side, names) for side in (left, right)]
    if sides[0].shape != sides[1].shape or sides[0].ndim > 1:
        raise _mismatch(f"the left side is {_kind(sides[0])}, and the right side {_kind(sides[1])}")
    return list(zip(sides[0].flat, sides[1].flat, strict=True))


def _entries(node: Expression, names: Mapping[str, np.ndarray]) -> Entries:
    if not has_vectors(node):
        return np.array(node, dtype=object)
    match node:
        case Name(name, shift):
            return _each(lambda entry: Name(entry, shift), names[name])
        case Dated(inner, _):
            return _each(lambda entry: evolve(node, expression=entry), _entries(inner, names))
        case Sum(term, _, _, _):
            return _each(lambda entry: evolve(node, term=entry), _entries(term, names))
    parts = [_entries(operand, names) for operand in children(node)]
    if is_operation(node, "neg"):
        return _each(negative, parts[0])
    if is_operation(node, "+") and len({part.shape for part in parts}) == 1:
        return _each(lambda *terms: total(terms), *parts)
    if is_operation(node, "*") and (found := _product(parts)) is not None:
        return found
    if any(part.ndim for part in parts):
        raise _mismatch(f"`{shortened(to_text(node))}` combines {' and '.join(map(_kind, parts))}")
    scalars = iter(part.item() for part in parts)
    if is_operation(node, COLUMN):
        return np.array([*scalars], dtype=object)
    return np.array(rebuilt(node, lambda _: next(scalars)), dtype=object)


def _product(factors: Sequence[Entries]) -> Entries | None:
    """The matrix product of those that have axes, times the scalars. None if they do not fit."""
    arrays = [factor for factor in factors if factor.ndim]
    scalars = [factor.item() for factor in factors if not factor.ndim]
    inner = (a.shape[-1] == b.shape[0] for a, b in pairwise(arrays))
    if not arrays or not all(inner) or any(array.ndim < 2 for array in arrays[1:-1]):
        return None
    joined = reduce(lambda right, left: _times(left, right), reversed(arrays))
    return _each(lambda entry: product([*scalars, entry]), joined)


def _times(left: Entries, right: Entries) -> Entries:
    rows, columns = left.reshape(-1, len(right)), right.reshape(len(right), -1).T
    sums = [total(map(_pair, row, column)) for row in rows for column in columns]
    return np.array(sums, dtype=object).reshape(left.shape[:-1] + right.shape[1:])


def _pair(first: Expression, second: Expression) -> Expression:
    return product([first, second])


def _each(change: Callable[..., Expression], *arrays: np.ndarray) -> Entries:
    changed = list(map(change, *(array.flat for array in arrays)))
    return np.array(changed, dtype=object).reshape(arrays[0].shape)


def _kind(entries: Entries) -> str:
    size = " by ".join(map(str, entries.shape))
    return ["a scalar", f"a vector of {size}", f"a {size} matrix"][entries.ndim]


def _mismatch(what: str) -> ModelError:
    return ModelError(
        f"{what}.",
        kind=Kind.WRONG_SHAPE,
        hint="check the declared sizes. Vectors can be added, scaled, and multiplied as matrices.",
    )


def linear_in_entries(
    node: Expression, moves: Callable[[str], bool], linear: Callable[[Expression], Expression]
) -> Expression:
    """With `linear` applied to each scalar term. `moves` tells variables from coefficients."""
    if not has_vectors(node):
        return linear(node)
    if is_operation(node, "+", "neg", COLUMN):
        changed = [linear_in_entries(operand, moves, linear) for operand in children(node)]
        assert isinstance(node, Operation)
        return total(changed) if node.operator == "+" else Operation(node.operator, tuple(changed))
    moving = [
        child
        for child in children(node)
        if any(isinstance(n, Name) and moves(n.name) for n in nodes(child))
    ]
    if isinstance(node, Name) and is_private(node.name):
        return node
    if not is_operation(node, "*") or len(moving) != 1:
        raise ModelError(
            f"`{shortened(to_text(node))}` has a vector, and cannot be linearised.",
            kind=Kind.NOT_LINEAR,
            hint="write it as coefficients times one vector.",
        )
    return rebuilt(node, lambda f: linear_in_entries(f, moves, linear) if f is moving[0] else f)
