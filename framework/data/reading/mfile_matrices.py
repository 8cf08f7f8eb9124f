"""MATLAB's operators, functions and subscripts, on 2-D arrays of floats or of truth values."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeAlias

import numpy as np

from .grids import MOST_CELLS, Reading

Matrix: TypeAlias = np.ndarray
Subscript: TypeAlias = Matrix | None  # None is a lone colon

MOST_COMPUTED = 4 * MOST_CELLS

_ELEMENTWISE: dict[str, Callable[..., Matrix]] = {
    **{"+": np.add, "-": np.subtract, ".*": np.multiply, "./": np.divide, ".^": np.power},
    **{"<": np.less, "<=": np.less_equal, ">": np.greater, ">=": np.greater_equal},
    **{"==": np.equal, "~=": np.not_equal, "!=": np.not_equal},
    **{"&": np.logical_and, "|": np.logical_or},
}


class NotEvaluated(Exception):
    """Why a value is not known, in words that can follow `because`."""


def scalar(value: float) -> Matrix:
    return np.full((1, 1), float(value))


def number(matrix: Matrix) -> float:
    if matrix.size != 1:
        raise NotEvaluated("a matrix stands where one number is needed")
    return float(matrix.item())


def _whole(matrix: Matrix) -> int:
    if not (value := number(matrix)).is_integer() or value < 0:
        raise NotEvaluated(f"{value:g} is not a count")
    return int(value)


def _shape(arguments: Sequence[Matrix]) -> tuple[int, int]:
    """Of `zeros(2, 3)`, `zeros([2 3])`, `zeros(2)` or `zeros`."""
    sizes = [_whole(size) for argument in arguments for size in argument.ravel()[:3]]
    if len(sizes) < len(arguments):
        raise NotEvaluated("a matrix is empty")
    rows, columns = sizes if len(sizes) > 1 else 2 * (sizes or [1])
    return rows, columns


def _real(function: Callable[..., Matrix], *arguments: Matrix) -> Matrix:
    try:
        with np.errstate(invalid="raise"):
            return function(*arguments)
    except FloatingPointError:
        raise NotEvaluated("a log, root or power of a negative number is not real") from None


def _axis(x: Matrix, dimension: Matrix | None = None) -> int:
    """Down the columns, unless there is only one row or `dimension` says otherwise."""
    if not x.size:
        raise NotEvaluated("a matrix is empty")
    if dimension is None:
        return int(x.shape[0] == 1)
    return (1, 2).index(_whole(dimension))


def _along(function: Callable[..., Matrix], x: Matrix, dimension: Matrix | None = None) -> Matrix:
    return function(x, axis=_axis(x, dimension), keepdims=True)


def _diff(x: Matrix, order: Matrix | None = None, dimension: Matrix | None = None) -> Matrix:
    axis, times = _axis(x, dimension), 1 if order is None else _whole(order)
    if not 0 < times < min(x.shape[axis], 10):
        raise NotEvaluated(f"`diff` of order {times} does not fit its argument")
    return np.diff(x, times, axis)


def _demean(x: Matrix) -> Matrix:
    if np.isnan(x).any():
        raise NotEvaluated("Dynare's two `demean` functions treat missing values differently")
    return x - _along(np.mean, x)


def _detrend(x: Matrix, degree: Matrix | None = None) -> Matrix:
    if x.shape[0] == 1 < x.shape[1]:
        return _detrend(x.T, degree).T
    if (terms := 2 if degree is None else _whole(degree) + 1) > 3 or not np.isfinite(x).all():
        raise NotEvaluated("`detrend` needs finite values and a degree of at most 2")
    trend = np.vander(np.linspace(-1, 1, len(x)), terms)
    return x - trend @ np.linalg.lstsq(trend, x, rcond=None)[0]


def _size(x: Matrix, dimension: Matrix | None = None) -> Matrix:
    return np.array([x.shape], float) if dimension is None else scalar(x.shape[_axis(x, dimension)])


def _reshape(x: Matrix, *sizes: Matrix) -> Matrix:
    parts = sizes[0].reshape(2, 1) if len(sizes) == 1 else sizes
    rows, columns = (_whole(size) if size.size else -1 for size in parts)
    return x.reshape((rows, columns), order="F")


# These need no limit of their own, as no result is larger than its arguments.
_FUNCTIONS: dict[str, Callable[..., Matrix]] = {
    **{
        name: partial(lambda function, x: _real(function, x), getattr(np, name))
        for name in ("log", "log10", "log2", "log1p", "exp", "sqrt", "abs", "floor", "ceil")
    },
    **{name: partial(_along, getattr(np, name)) for name in ("mean", "nanmean", "median", "sum")},
    "std": lambda x: x.std(_axis(x), ddof=min(x.shape[_axis(x)] - 1, 1), keepdims=True),
    "cumsum": lambda x, dimension=None: np.cumsum(x, _axis(x, dimension)),
    "cumprod": lambda x, dimension=None: np.cumprod(x, _axis(x, dimension)),
    "diff": _diff,
    "demean": _demean,
    "detrend": _detrend,
    "isnan": lambda x: np.isnan(x),
    "flipud": np.flipud,
    "fliplr": np.fliplr,
    "transpose": lambda x: x.T,
    "reshape": _reshape,
    "size": _size,
    "numel": lambda x: scalar(x.size),
    "length": lambda x: scalar(max(x.shape) if x.size else 0),
    "pi": lambda: scalar(math.pi),
}
_FILLED = {"zeros": 0.0, "ones": 1.0, "NaN": math.nan, "nan": math.nan, "NA": math.nan}
_FILLED |= {"Inf": math.inf, "inf": math.inf}
FUNCTION_NAMES = frozenset({*_FUNCTIONS, *_FILLED, "vertcat", "horzcat", "repmat"})


class Arithmetic:
    """The operations of one script. Each counts its numbers before it makes them."""

    def __init__(self, reading: Reading) -> None:
        self.reading = reading
        self.computed = 0.0

    def spend(self, count: float) -> None:
        self.computed += count
        if self.computed > MOST_COMPUTED:
            raise self.reading.too_large("computes too many numbers", f"{MOST_COMPUTED:,}")

    def _spend_on(self, *sizes: int) -> None:
        self.spend(math.prod(max(size, 1) * 1.0 for size in sizes))

    def binary(self, sign: str, left: Matrix, right: Matrix) -> Matrix:
        by_element = {"*": 1 in (left.size, right.size), "/": right.size == 1}
        if by_element.get(sign, sign == "^" and left.size == right.size == 1):
            sign = f".{sign}"
        if sign == "*" and left.shape[1] == right.shape[0]:
            self._spend_on(*left.shape, right.shape[1])
            return left.astype(float) @ right.astype(float)
        if sign not in _ELEMENTWISE:
            raise NotEvaluated(f"`{sign}` between matrices is not the elementwise `.{sign}`")
        if any(a != b and 1 not in (a, b) for a, b in zip(left.shape, right.shape, strict=True)):
            raise NotEvaluated(f"the sizes on the two sides of `{sign}` differ")
        self._spend_on(*np.broadcast_shapes(left.shape, right.shape))
        operands = left.astype(float), right.astype(float)
        return _real(np.power, *operands) if sign == ".^" else _ELEMENTWISE[sign](*operands)

    def call(self, name: str, arguments: Sequence[Matrix]) -> Matrix:
        self.spend(sum(argument.size for argument in arguments))
        if name in ("vertcat", "horzcat"):
            return self.joined([arguments] if name == "horzcat" else [[x] for x in arguments])
        try:
            if name == "repmat":
                x, *times = arguments
                self._spend_on(*x.shape, *_shape(times))
                return np.tile(x, _shape(times))
            if name not in _FILLED:
                return _FUNCTIONS[name](*(argument.astype(float) for argument in arguments))
            self._spend_on(*_shape(arguments))
            return np.full(_shape(arguments), _FILLED[name])
        except (TypeError, ValueError):
            raise NotEvaluated(f"`{name}` is not evaluated with these arguments") from None

    def range(self, first: float, step: float, last: float) -> Matrix:
        steps = (last - first) / step if step else -1.0
        if not math.isfinite(steps):
            raise NotEvaluated("a range has no end")
        count = max(math.floor(steps + 1e-10) + 1, 0)
        self.spend(count)
        return first + step * np.arange(count, dtype=float)[None]

    def joined(self, rows: Sequence[Sequence[Matrix]]) -> Matrix:
        self.spend(sum(part.size for row in rows for part in row))
        filled = [parts for row in rows if (parts := [part for part in row if part.size])]
        try:
            return np.vstack([np.hstack(row) for row in filled]) if filled else np.empty((0, 0))
        except ValueError:
            raise NotEvaluated("the rows in brackets differ in length") from None

    def part(self, x: Matrix, subscripts: Sequence[Subscript]) -> Matrix:
        positions = self._positions(x, subscripts)
        if len(positions) == 2:
            return x[np.ix_(*positions)]
        self.spend(x.size)
        values, subscript = x.ravel("F")[positions[0]], subscripts[0]
        if subscript is None:
            return values[:, None]
        # A vector keeps its direction. Otherwise the subscript gives the shape.
        is_mask = subscript.dtype == bool
        if 1 in x.shape and x.size > 1 and 1 in subscript.shape:
            return values[None] if x.shape[0] == 1 else values[:, None]
        if is_mask:
            return values[None] if 1 in (x.shape[0], subscript.shape[0]) else values[:, None]
        return values.reshape(subscript.shape, order="F")

    def with_part(self, x: Matrix, subscripts: Sequence[Subscript], value: Matrix) -> Matrix:
        """A copy of `x` after `x(subscripts) = value`, which may not enlarge it."""
        positions = self._positions(x, subscripts)
        shape = [len(each) for each in positions]
        sides = [[size for size in sizes if size != 1] for sizes in (shape, value.shape)]
        if value.size != 1 and sides[0] != sides[1]:
            raise NotEvaluated("the sizes on the two sides of `=` differ")
        self.spend(x.size)
        copy = x.astype(np.result_type(x, value), order="F")
        target = copy if len(positions) == 2 else copy.reshape(-1, order="F")
        target[np.ix_(*positions)] = value.item() if value.size == 1 else value.reshape(shape)
        return copy

    def without_part(self, x: Matrix, subscripts: Sequence[Subscript]) -> Matrix:
        """`x` after `x(subscripts) = []`."""
        positions = self._positions(x, subscripts)
        given = [axis for axis, subscript in enumerate(subscripts) if subscript is not None]
        if len(given) != 1 or (len(positions) == 1 and 1 not in x.shape):
            raise NotEvaluated("only whole rows or columns can be deleted")
        self.spend(x.size)
        return np.delete(x, positions[given[0]], given[0] if len(positions) == 2 else _axis(x))

    def _positions(self, x: Matrix, subscripts: Sequence[Subscript]) -> list[Matrix]:
        if len(subscripts) not in (1, 2):
            raise NotEvaluated("a matrix takes one or two subscripts")
        positions = []
        for subscript, size in zip(subscripts, extents(x, len(subscripts)), strict=True):
            self.spend(size if subscript is None else subscript.size)
            found = np.arange(1, size + 1) if subscript is None else subscript.ravel("F")
            if found.dtype == bool:
                found = np.flatnonzero(found) + 1
            if (wrong := found[(found < 1) | (found > size) | (found != np.floor(found))]).size:
                raise NotEvaluated(f"the subscript {wrong[0]:g} is not among 1 to {size}")
            positions.append(found.astype(np.intp) - 1)
        self._spend_on(*map(len, positions))
        return positions


def extents(x: Matrix, subscripts: int) -> tuple[int, ...]:
    """What `end` stands for in each of so many subscripts."""
    return (x.size,) if subscripts == 1 else (*x.shape, *[1] * (subscripts - 2))
