"""Dynare's `M_`, as MATLAB beside a file sees it."""

from collections.abc import Callable, Sequence

import numpy as np

from ..data.reading.mfile_matrices import Matrix, NotEvaluated, scalar
from .contents import ModFile
from .language.values import Unknown, Value
from .matlab.evaluating import Column, Later, Thing
from .matlab.tracing import Missing, Scalar, Traced, entries, matrix
from .shocks import Sizes


def model_struct(file: ModFile, parameters: Callable[[], Thing], sizes: Sizes) -> dict[str, Thing]:
    shocks, variables = tuple(file.random_shocks), tuple(file.names("variable"))
    names = {"param": tuple(file.names("parameter")), "endo": variables, "exo": shocks}
    return {
        **{f"{kind}_names": Column(listed) for kind, listed in names.items()},
        **{f"{kind}_nbr": scalar(len(listed)) for kind, listed in names.items()},
        "orig_endo_nbr": scalar(len(variables)),
        "fname": file.path.stem,
        "params": Later(parameters),
        "Sigma_e": Later(lambda: _covariance(sizes, shocks)),
    }


def column(values: Sequence[Value | None]) -> Matrix:
    return matrix([Missing(x) if isinstance(x, Unknown) else x or 0.0 for x in values])


def values_in(thing: Thing, count: int, otherwise: Unknown) -> list[Value]:
    """The numbers of a matrix that should have `count` of them."""
    if not isinstance(thing, np.ndarray) or thing.size != count:
        return [thing if isinstance(thing, Unknown) else otherwise] * count
    return [value_of(each) for each in entries(thing)]


def value_of(x: Scalar) -> Value:
    return x.cause if isinstance(x, Missing) else x.value if isinstance(x, Traced) else x


def _covariance(sizes: Sizes, shocks: Sequence[str]) -> Matrix:
    if len(shocks) > 300:
        raise NotEvaluated("`M_.Sigma_e` is too large")
    values = [sizes.covariance(first, second) for first in shocks for second in shocks]
    return column(values).reshape(len(shocks), len(shocks))
