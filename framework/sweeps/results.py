"""What one point of a sweep gives, in plain values that are the same on every route."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from attrs import frozen

from ..api.model import Model, calibrated_of
from ..api.solution import Solution
from ..support import MISUSES, ModelError, shortened
from .points import Point, check_free

SOLVED, VALUE = "solved", "value"

Cell = bool | int | float | str | None
Function = Callable[[Solution], Any]


class PointResult(NamedTuple):
    """`rows` are the function's results; a point that failed has one empty row."""

    status: str
    reason: str
    rows: Sequence[Mapping[str, Cell]]


@frozen(eq=False)
class Evaluator:
    """All that a worker needs, which it receives once."""

    function: Function
    variants: Sequence[Model | ModelError]

    def __call__(self, points: Sequence[Point]) -> list[PointResult]:
        return [self.outcome(point) for point in points]

    def outcome(self, point: Point) -> PointResult:
        variant = self.variants[point[0]]
        if isinstance(variant, ModelError):
            return _failure(variant)
        try:
            model = variant.with_parameters(**point[1])
            solution = Solution(model, calibrated_of(model).solve(explain=False))
        except ModelError as error:
            return _failure(error)
        try:
            result = self.function(solution)
        except Exception as error:
            if isinstance(error, ModelError) and MISUSES.isdisjoint(p.kind for p in error.problems):
                return _failure(error)
            error.add_note(f"It happened at the point {point[1]} of a sweep.")
            raise
        return PointResult(SOLVED, "", _rows(result))


def _failure(error: ModelError) -> PointResult:
    return PointResult(error.kind, error.message, [{}])


def _rows(result: Any) -> list[dict[str, Cell]]:
    if result is None:
        return [{}]
    if isinstance(result, pd.DataFrame):
        names = [_name(name) for name in [*_index_names(result.index), *result.columns]]
        rows = result.reset_index(allow_duplicates=True).itertuples(index=False, name=None)
        return [_row(names, row) for row in rows] or [{}]
    if isinstance(result, Mapping | pd.Series):
        items = list(result.items())
        return [_row([_name(name) for name, _ in items], [value for _, value in items])]
    return [{VALUE: _cell(result)}]


def _row(names: Sequence[str], values: Sequence[Any]) -> dict[str, Cell]:
    row = dict(zip(names, map(_cell, values), strict=True))
    if len(row) < len(names):
        check_free([name for name in row if names.count(name) > 1], names)
    return row


def _index_names(index: pd.Index) -> list[object]:
    unnamed = ["row"] if index.nlevels == 1 else [f"row_{n}" for n in range(index.nlevels)]
    return [name or default for name, default in zip(index.names, unnamed, strict=True)]


def _name(label: object) -> str:
    return "_".join(map(str, label)) if isinstance(label, tuple) else str(label)


def _cell(value: Any) -> Cell:
    if isinstance(value, pd.Period | pd.Timestamp):
        return str(value)
    if isinstance(value, np.generic) or (isinstance(value, np.ndarray) and not value.ndim):
        value = value.item()
    if value is None or value is pd.NA:
        return None
    if isinstance(value, bool | int | float | str):
        return value
    raise ModelError(
        f"the function gave `{shortened(repr(value), 60)}`, which does not fit in a table's cell.",
        hint="return a number, a dict or Series of numbers, or a DataFrame.",
    )
