"""Uhlig's partition and matrices, with labels, for the user to inspect."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd
from attrs import frozen

from ...assemble.partition import LAG, LEAD, NOW, Layout
from ...support import Array, Kind, ModelError, listing, raise_all, unknown
from .scaling import equilibrate
from .uhlig import Rule, dated_parts, pencil_roots


@frozen
class Partition:
    """The variables and equations as Uhlig's method classifies them, from `Model.partition`.

    An auxiliary variable and its equation are named for what the variable holds, such as `pi(+2)`.

    Attributes
    ----------
    x
        The endogenous state variables.
    y
        The other endogenous variables.
    z
        The exogenous processes.
    deterministic
        The equations without an expectation.
    expectational
        The equations with an expectation.
    """

    x: tuple[str, ...]
    y: tuple[str, ...]
    z: tuple[str, ...]
    deterministic: tuple[str, ...]
    expectational: tuple[str, ...]


def partition(layout: Layout, matrix: Array, states: Sequence[str] | None = None) -> Partition:
    """The partition at these coefficients, with the `states` asked for or else our own.

    Assembly applies the rank rule to the pattern of C. Coefficients that cancel can lower its
    rank further, and then more variables move to x.
    """
    shape, names = layout.shape, layout.names
    endogenous = names[: shape.endogenous]
    x = list(names[: layout.states]) if states is None else _checked_states(layout, states)
    y = [name for name in endogenous if name not in x]
    if dependent := _dependent_columns(layout, matrix, y):
        if states is not None:
            raise _rank_failure(layout, matrix, y, dependent)
        x, y = x + dependent, [name for name in y if name not in dependent]
    return Partition(
        tuple(x),
        tuple(y),
        names[shape.endogenous :],
        layout.rows[: shape.deterministic],
        layout.rows[shape.deterministic : shape.endogenous],
    )


def _checked_states(layout: Layout, states: Sequence[str]) -> list[str]:
    endogenous = layout.names[: layout.shape.endogenous]
    raise_all(
        [unknown("endogenous variable", n, endogenous) for n in states if n not in endogenous]
    )
    asked = list(dict.fromkeys(states))
    left_out = [name for name in layout.names[: layout.shape.lagged] if name not in asked]
    if own := [name for name in left_out if not layout.holds[layout.index[name]].shift]:
        raise ModelError(
            f"{listing(own)} cannot be left out of x: the equations have a lag of each.",
            kind=Kind.INVALID_PARTITION,
            hint="add them to `states`.",
            variables=own,
        )
    auxiliary = [n for n in endogenous[: layout.states] if layout.holds[layout.index[n]].shift]
    return asked + [name for name in auxiliary if name not in asked]


def _c_matrix(layout: Layout, matrix: Array, y: Iterable[str]) -> Array:
    parts, plain = dated_parts(matrix), layout.shape.deterministic
    rows, columns = equilibrate(parts, layout.shape.endogenous)
    chosen = [layout.index[name] for name in y]
    return (parts[:plain, NOW] / rows[:plain, None] / columns)[:, chosen]


def _dependent_columns(layout: Layout, matrix: Array, y: Sequence[str]) -> list[str]:
    """Those of y whose columns of C add nothing to the columns before them."""
    columns = _c_matrix(layout, matrix, y)
    basis, rank, dependent = np.zeros_like(columns), 0, []
    for name, column in zip(y, columns.T, strict=True):
        for _ in range(2):  # once leaves too much rounding error
            column = column - basis[:, :rank] @ (column @ basis[:, :rank])
        if (length := np.linalg.norm(column)) < 1e-10:
            dependent.append(name)
        else:
            basis[:, rank], rank = column / length, rank + 1
    return dependent


def _rank_failure(layout: Layout, matrix: Array, y: list[str], dependent: list[str]) -> ModelError:
    columns = _c_matrix(layout, matrix, y)
    absent = [name for name, column in zip(y, columns.T, strict=True) if not column.any()]
    reason = (
        f"{listing(absent)} appears only in equations with an expectation, so its column is zero"
        if absent
        else f"the equations without an expectation cannot tell {listing(dependent)} from the rest"
    )
    return ModelError(
        f"C must have full column rank {len(y)}, but has rank {len(y) - len(dependent)}: {reason}.",
        kind=Kind.INVALID_PARTITION,
        hint=f"add {listing(dependent)} to `states`, or leave the partition to the solver.",
        variables=[*absent, *dependent],
        values={"rank": len(y) - len(dependent), "needed": len(y)},
    )


def system_matrices(layout: Layout, matrix: Array, split: Partition) -> dict[str, pd.DataFrame]:
    """A to N. Each row is an equation's left side minus its right side."""
    parts, shape = dated_parts(matrix), layout.shape
    plain = (slice(shape.deterministic), split.deterministic)
    expected = (slice(shape.deterministic, shape.endogenous), split.expectational)
    places = {
        "A": (plain, NOW, split.x),
        "B": (plain, LAG, split.x),
        "C": (plain, NOW, split.y),
        "D": (plain, NOW, split.z),
        "F": (expected, LEAD, split.x),
        "G": (expected, NOW, split.x),
        "H": (expected, LAG, split.x),
        "J": (expected, LEAD, split.y),
        "K": (expected, NOW, split.y),
        "L": (expected, LEAD, split.z),
        "M": (expected, NOW, split.z),
    }
    matrices = {
        letter: _frame(parts[rows, part][:, [layout.index[n] for n in names]], labels, names)
        for letter, ((rows, labels), part, names) in places.items()
    }
    processes = parts[shape.endogenous :, :, shape.endogenous :]
    persistence = -np.linalg.solve(processes[:, NOW], processes[:, LAG])
    return matrices | {"N": _frame(persistence, split.z, split.z)}


def solution_matrices(layout: Layout, rule: Rule, split: Partition) -> dict[str, pd.DataFrame]:
    """P, Q, R and S."""
    x, y = ([layout.index[name] for name in names] for names in (split.x, split.y))
    return {
        "P": _frame(rule.transition[np.ix_(x, x)], split.x, split.x),
        "Q": _frame(rule.on_processes[x], split.x, split.z),
        "R": _frame(rule.transition[np.ix_(y, x)], split.y, split.x),
        "S": _frame(rule.on_processes[y], split.y, split.z),
    }


def root_moduli(rule: Rule, split: Partition) -> Array:
    """The moduli of the 2m roots of Uhlig's pencil, in rising order."""
    states, moduli = len(split.x), np.abs(pencil_roots(rule.scaled_parts, rule.shape))
    # Past the 2m-th, the roots of our pencil are infinite; short of it, Uhlig's are.
    moduli = np.concatenate([np.zeros(states - rule.shape.lagged), moduli, np.full(states, np.inf)])
    return np.where(moduli > 1e12, np.inf, moduli)[: 2 * states]


def _frame(values: np.ndarray, rows: Sequence[str], columns: Sequence[str]) -> pd.DataFrame:
    return pd.DataFrame(values + 0.0, index=list(rows), columns=list(columns))
