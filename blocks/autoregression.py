"""Vector autoregressions, from given matrices or fitted to data."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from itertools import combinations, compress
from numbers import Integral
from typing import Any, Self

import numpy as np
import pandas as pd
from attrs import field, frozen
from numpy.typing import ArrayLike

from ..framework import Block, ModelError, as_data, invariant

Pairs = tuple[tuple[Any, Any], ...]
Matrix = tuple[tuple[float, ...], ...]
Columns = tuple[tuple[str, tuple[float, ...]], ...]


def _numbers(values: ArrayLike, dimensions: int, what: str) -> np.ndarray:
    tables = values if isinstance(values, list | tuple) else [values]
    if any(isinstance(table, pd.DataFrame | pd.Series) for table in tables):
        raise ModelError(
            f"{what} has labels, but a VAR reads its numbers by position.",
            hint="put it in the order of `variables`, and give its `.to_numpy()`.",
        )
    try:
        array = np.array(values, dtype=float, ndmin=dimensions)
        if array.ndim == dimensions and np.isfinite(array).all():
            return array
    except (TypeError, ValueError):
        pass
    raise ModelError(f"{what} is not a table of finite numbers.", hint="check its shape and gaps.")


def _matrices(lags: ArrayLike | None) -> tuple[Matrix, ...] | None:
    if lags is None:
        return None
    return tuple(tuple(map(tuple, matrix)) for matrix in _numbers(lags, 3, "`lags`").tolist())


def _columns(columns: Mapping[str, ArrayLike] | Columns) -> Columns:
    pairs = _pairs(columns)
    return tuple((name, tuple(_numbers(column, 1, f"`{name}`").tolist())) for name, column in pairs)


def _pairs(values: Any) -> Pairs:
    """Of a dict. A copy of the block hands the pairs themselves back."""
    values = () if values is None else values
    if isinstance(values, tuple) and all(isinstance(v, tuple) and len(v) == 2 for v in values):
        return values
    if not isinstance(values, Mapping | pd.Series):
        raise ModelError(
            f"a setting of a VAR is a {type(values).__name__}, and not a dict.",
            hint="give `regressors`, `loadings`, `stds` and `correlations` as dicts, by name.",
        )
    return tuple(values.items())


def _names(given: Iterable[str], argument: str) -> tuple[str, ...]:
    names = given.replace(",", " ").split() if isinstance(given, str) else given
    names = tuple(names) if isinstance(names, Iterable) else (names,)
    if not all(isinstance(name, str) for name in names):
        raise ModelError(f"`{argument}` is not a list of names.", hint="write it as ['y', 'c'].")
    return names


def _quoted(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def variable_names(variables: Iterable[str]) -> tuple[str, ...]:
    names = _names(variables, "variables")
    if not names or len(set(names)) < len(names):
        raise ModelError(
            f"a VAR cannot have the variables {list(names)}.",
            hint="name at least one variable, and each once.",
            variables=names,
        )
    return names


@frozen
class VAR(Block):
    """A vector autoregression of any order, with optional regressors from outside.

    `lags` is a matrix, or one for each lag, with a row for each of `variables`. `regressors` and
    `loadings` map this period's outside variables and the innovations to columns. Without
    `loadings`, each variable `v` has an innovation `eps_v`. `stds` gives standard deviations,
    0.01 unless stated, and `correlations` those of pairs.

    Each coefficient is a parameter: `A1_v_w` is that of `w(-1)` in the equation of `v`, `B_v_x`
    that of the regressor `x`, and `C_v_eps` a loading.
    """

    linear = True

    variables: tuple[str, ...] = field(default=("z",), converter=variable_names)
    lags: tuple[Matrix, ...] | None = field(default=None, converter=_matrices, kw_only=True)
    regressors: Columns = field(default=(), converter=_columns, kw_only=True)
    loadings: Columns = field(default=(), converter=_columns, kw_only=True)
    stds: Pairs = field(default=(), converter=_pairs, kw_only=True)
    correlations: Pairs = field(default=(), converter=_pairs, kw_only=True)

    def declare(self) -> dict[str, Any]:
        count = len(self.variables)
        lags = self.lags or _matrices(0.9 * np.eye(count)) or ()
        shocks = [name for name, _ in self.loadings] or [f"eps_{v}" for v in self.variables]
        self._check_shapes(lags, shocks)

        equations = []
        coefficients: dict[str, float] = {}
        for row, variable in enumerate(self.variables):
            terms = {
                f"A{lag}_{variable}_{other}": (f"{other}(-{lag})", matrix[row][column])
                for lag, matrix in enumerate(lags, 1)
                for column, other in enumerate(self.variables)
            }
            terms |= {f"B_{variable}_{x}": (x, column[row]) for x, column in self.regressors}
            terms |= {f"C_{variable}_{e}": (e, column[row]) for e, column in self.loadings}
            right = [f"{name}*{term}" for name, (term, _) in terms.items()]
            equations.append(
                f"{variable} = {' + '.join(right + ([] if self.loadings else [shocks[row]]))}"
            )
            coefficients |= {name: value for name, (_, value) in terms.items()}

        stds = {shock: dict(self.stds).get(shock, 0.01) for shock in shocks}
        block = Block.from_text(
            "equations",
            equations,
            self.variables,
            coefficients,
            stds,
            linear=True,
            correlations=dict(self.correlations),
        )
        first = self.variables[0]
        return {
            "equations": block,
            "backward_looking": invariant(
                f"impact({first}, {first}(-1)) = A1_{first}_{first};"
                f"impact({first}, {first}(+1)) = 0",
                "the past matters through the lag matrix, and expectations not at all",
            ),
            "surprise": invariant(
                f"impact({first}, {shocks[0]}) = "
                + (f"C_{first}_{shocks[0]}" if self.loadings else "1"),
                "an innovation takes effect at once",
            ),
        }

    def _check_shapes(self, lags: tuple[Matrix, ...], shocks: list[str]) -> None:
        count = len(self.variables)
        shapes = {"`lags`": np.shape(lags)[1:]} | {
            f"`{name}`": (len(column), count) for name, column in self.regressors + self.loadings
        }
        for what, shape in shapes.items():
            if shape != (count, count):
                raise ModelError(
                    f"{what} of block `{self.name}` does not fit its {count} variable(s).",
                    hint=f"give each lag as a {count} by {count} matrix, and each regressor or "
                    f"loading as {count} number(s).",
                    blocks=[self.name],
                    variables=self.variables,
                )
        if stray := sorted(dict(self.stds).keys() - set(shocks)):
            raise ModelError(
                f"block `{self.name}` has no innovation `{stray[0]}`.",
                kind="unknown innovation",
                hint=f"choose from {_quoted(shocks)}.",
                variables=stray,
            )

    @classmethod
    def fit(
        cls,
        data: pd.DataFrame | str | os.PathLike[str],
        *,
        variables: Iterable[str] | None = None,
        order: int = 1,
        regressors: Iterable[str] = (),
    ) -> Self:
        """Least squares on the complete rows of `data`, whose columns have the model's names.

        A constant is fitted and dropped, since the block is in deviations. The innovations take
        the residuals' standard deviations and correlations. `variables` defaults to the block's
        own, and for a plain `VAR` to every column but the `regressors`.
        """

        outside = list(_names(regressors, "regressors"))
        if isinstance(order, bool) or not isinstance(order, Integral) or not 1 <= order <= 100:
            raise ModelError(
                f"`order` is {order!r}.",
                kind="past a limit" if isinstance(order, int) and order > 100 else "invalid input",
                hint="give a whole number from 1 to 100.",
            )
        if variables is None and cls is VAR:
            data = as_data(data)
            variables = [name for name in data if name not in outside]
        names = cls().variables if variables is None else variable_names(variables)
        if len({*names, *outside}) < len(names) + len(outside):
            raise ModelError(
                f"a VAR cannot have the variables {_quoted(names)} with the regressors "
                f"{_quoted(outside)}.",
                hint="name each series once.",
                variables=names,
            )
        frame = as_data(data, columns=[*names, *outside])
        lagged = [frame[list(names)].shift(lag).to_numpy() for lag in range(1, order + 1)]
        right = np.hstack([*lagged, frame[outside].to_numpy(), np.ones((len(frame), 1))])
        fitted, covariance = _least_squares(frame[list(names)].to_numpy(), right, names)
        stds = np.sqrt(covariance.diagonal())
        shocks, count = [f"eps_{v}" for v in names], len(names)
        return cls(
            names,
            lags=np.split(fitted[:, : order * count], order, axis=1),
            regressors=dict(zip(outside, fitted[:, order * count : -1].T, strict=True)),
            stds=dict(zip(shocks, stds, strict=True)),
            correlations={
                (shocks[a], shocks[b]): covariance[a, b] / (stds[a] * stds[b])
                for a, b in combinations(range(count), 2)
            },
        )


def _least_squares(
    left: np.ndarray, right: np.ndarray, names: tuple[str, ...]
) -> tuple[np.ndarray, np.ndarray]:
    """A row of coefficients for each of `names`, and the covariance of the residuals."""
    complete = np.isfinite(np.hstack([left, right])).all(axis=1)
    left, right = left[complete], right[complete]
    spare_rows = len(right) - right.shape[1]
    sizes = np.linalg.norm(right, axis=0)
    if (
        spare_rows < len(names)
        or not sizes.all()
        or np.linalg.matrix_rank(right / sizes) < len(sizes)
    ):
        raise ModelError(
            f"{len(right)} complete rows cannot determine {right.shape[1]} coefficients for "
            f"each of {_quoted(names)}.",
            kind="data do not fit",
            hint="lower the order, use more data, or drop a series that repeats another.",
            variables=names,
        )
    fitted = np.linalg.lstsq(right / sizes, left, rcond=None)[0].T / sizes
    residuals = left - right @ fitted.T
    rounding = np.linalg.norm(residuals, axis=0) <= 1e-12 * np.linalg.norm(left, axis=0)
    if exact := list(compress(names, rounding)):
        raise ModelError(
            f"the lags and regressors explain {_quoted(exact)} exactly, and leave no innovation.",
            kind="data do not fit",
            hint="drop a series that is a trend or an identity.",
            variables=exact,
        )
    return fitted, residuals.T @ residuals / spare_rows
