"""Calling the functions that work out a block's coefficients, once for each set of arguments."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from attrs import frozen

from ..support import Kind, ModelError, counted, listing

Function = Callable[..., Any]
_FUNCTIONS_KEPT, _CALLS_KEPT = 128, 32


@lru_cache(maxsize=_FUNCTIONS_KEPT)
def _remembering(function: Function) -> Callable[..., tuple[Any, ...]]:
    """Shared by all models, so that a swap of another block repeats no work."""

    @lru_cache(maxsize=_CALLS_KEPT)
    def call(*arguments: float) -> tuple[Any, ...]:
        results = function(*arguments)
        is_one = not isinstance(results, Iterable) or getattr(results, "ndim", 1) == 0
        # The function may fill the same array again, so it is copied.
        return tuple(map(_real, [results] if is_one else results))

    return call


def _real(result: Any) -> Any:
    if type(result) is float:
        return result
    numbers = np.array(result)
    if numbers.dtype.kind == "c" and not numbers.imag.any():
        return numbers.real
    if numbers.dtype.kind == "c" or result is None:
        raise ModelError(
            f"the function gave {'None' if result is None else 'complex numbers'}.",
            kind=Kind.INADMISSIBLE_PARAMETER,
            hint="return real numbers, or narrow the declared ranges of its arguments.",
        )
    return numbers if numbers.ndim else result


def results_of(function: Function, arguments: Sequence[float], names: Sequence[str]) -> tuple:
    """One for each of `names`."""
    results = _remembering(function)(*arguments)
    if len(results) != len(names):
        raise ModelError(
            f"the function gave {counted(len(results), 'number')} for {listing(names)}.",
            hint="return one number, or one array, for each name in `gives`.",
        )
    return results


@frozen
class Part:
    """The results `wanted` of a function that gives `names`.

    With `shapes` they are arrays, and it gives their entries one after another.
    """

    function: Function
    names: tuple[str, ...]
    wanted: tuple[str, ...]
    shapes: tuple[tuple[int, ...], ...] = ()

    @property
    def __name__(self) -> str:
        return getattr(self.function, "__name__", "function")

    def __call__(self, *arguments: float) -> list[Any]:
        is_alone = len(self.names) == 1  # a lone array is not a list of results
        function = _Listed(self.function) if is_alone else self.function
        results = dict(zip(self.names, results_of(function, arguments, self.names), strict=True))
        shapes = self.shapes or [()] * len(self.wanted)
        for name, shape in zip(self.wanted, shapes, strict=True):
            if np.shape(results[name]) != shape:
                raise ModelError(
                    f"the function gave `{name}` the shape {np.shape(results[name])}, but it is "
                    f"declared with {shape}.",
                    kind=Kind.WRONG_SHAPE,
                    hint="correct the function, or `shapes`.",
                )
        return np.concatenate([np.ravel(results[name]) for name in self.wanted]).tolist()


@frozen
class _Listed:
    function: Function

    def __call__(self, *arguments: float) -> list[Any]:
        result = self.function(*arguments)
        return [*result] if isinstance(result, tuple) and len(result) == 1 else [result]
