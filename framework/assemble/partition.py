"""Uhlig's partition, and the first-order form of the model that the solver works on.

With `s` all the variables in the order x, y, z, and one matrix of coefficients,

    [lead | now | lag | shock] [E s(+1); s; s(-1); eps] = 0

The rows are in the order: no expectation, expectational, exogenous processes. Longer leads and
lags go through auxiliary variables, each named for what it holds: `pi(-2)`, `pi(+3)`.
"""

from __future__ import annotations

from collections.abc import Container, Mapping, Sequence

import numpy as np
from attrs import evolve, field, frozen

from ..expressions import limits
from ..expressions.printing import to_text
from ..expressions.tree import Name
from ..support import Array, Indices, indices
from .equations import WiredEquation
from .graph import Decomposition, Group, match

LEAD, NOW, LAG, SHOCK = range(4)
_ROOTS_IN_GROUP = 48
Cell = tuple[int, str]  # the part of the matrix, and the name of the column within it


@frozen
class Shape:
    """How many variables and rows there are of each kind."""

    lagged: int  # the first of x: those that stand with a lag
    endogenous: int  # x and y
    size: int  # x, y and z
    deterministic: int  # Uhlig's l: the rows without an expectation
    # The rows and columns of each part of x and y that reads only those before it, if that pays.
    groups: tuple[tuple[Indices, Indices], ...] = field(default=(), eq=False)

    @property
    def roots(self) -> int:
        """The size of the pencil: one for each lagged variable and each expectational row."""
        return self.lagged + self.endogenous - self.deterministic


@frozen(eq=False)
class Layout:
    names: tuple[str, ...]
    index: Mapping[str, int]
    holds: tuple[Name, ...]  # for each of `names`, the user's variable and date
    rows: tuple[str, ...]
    row_of: Indices  # the row of each equation of the model
    shape: Shape
    states: int  # Uhlig's m: the lagged variables, and those that the rank rule adds
    width: int
    positions: Indices  # in the flat matrix, of each term of each equation, in order
    auxiliary_positions: Indices  # pairs: +1 for an auxiliary variable, -1 for what it copies

    def matrix(self, coefficients: Array) -> Array:
        """The first-order form, from a coefficient for each term of each equation."""
        matrix = np.zeros(self.shape.size * self.width)
        matrix[self.auxiliary_positions] = (1.0, -1.0)
        matrix[self.positions] = coefficients
        return matrix.reshape(self.shape.size, self.width)


def lay_out(
    equations: Sequence[WiredEquation],
    variables: Sequence[str],
    innovations: Sequence[str],
    structure: Decomposition,
) -> Layout:
    processes = _exogenous_groups(equations, variables, structure.square)
    exogenous = {variables[v] for group in processes for v in group.variables} | {*innovations}
    process_rows = {row for group in processes for row in group.equations}

    form = _FirstOrderForm(exogenous, set(innovations))
    for number, equation in enumerate(equations):
        form.add_equation(equation, number in process_rows)
    held = {name: Name(name) for name in variables} | form.auxiliary
    if len(held) > limits.MOST_VARIABLES:
        raise limits.past_limit(
            f"the model has {len(held):,} variables, counting one for each step of a long lead "
            "or lag",
            limits.MOST_VARIABLES,
            "shorten the longest leads and lags.",
        )

    rows = form.equations + form.identities
    order = sorted(range(len(rows)), key=lambda number: rows[number].rank)
    z = [name for name, holds in held.items() if holds.name in exogenous and holds.shift <= 0]
    lagged, moved, y = _split_endogenous(sorted(held.keys() - z, key=alphabetical), rows)
    names = (*lagged, *moved, *y, *z)
    index = {name: number for number, name in enumerate(names)}
    shock_index = {name: number for number, name in enumerate(innovations)}
    size, width = len(names), 3 * len(names) + len(innovations)
    row_of = np.argsort(order)
    flat = np.array(
        [
            start + part * size + (shock_index if part == SHOCK else index)[name]
            for row, start in zip(rows, (row_of * width).tolist(), strict=True)
            for part, name in row.cells
        ],
        dtype=np.intp,
    )
    shape = Shape(len(lagged), size - len(z), size, sum(row.rank == 0 for row in rows))
    # An auxiliary variable, and its row, go with the variable that it holds.
    place = {variables[v]: n for n, group in enumerate(structure.square) for v in group.variables}
    owners = [variables[structure.variable_of[number]] for number in range(len(equations))]
    owners += [held[row.name].name for row in form.identities]
    of_rows = [place.get(owners[number], -1) for number in order[: shape.endogenous]]
    of_columns = [place.get(held[name].name, -1) for name in names[: shape.endogenous]]
    terms = len(flat) - 2 * len(form.identities)
    return Layout(
        names=names,
        index=index,
        holds=tuple(held[name] for name in names),
        rows=tuple(rows[number].name for number in order),
        row_of=row_of[: len(equations)],
        shape=evolve(shape, groups=_in_groups(shape, indices(of_rows), indices(of_columns))),
        states=len(lagged) + len(moved),
        width=width,
        positions=flat[:terms],
        auxiliary_positions=flat[terms:].reshape(-1, 2),
    )


def _in_groups(
    shape: Shape, of_rows: Indices, of_columns: Indices
) -> tuple[tuple[Indices, Indices], ...]:
    """Each row and column has its group's number. Small groups are joined, as each has a cost."""
    if shape.roots < 2 * _ROOTS_IN_GROUP:
        return ()
    roots = np.sort(np.append(of_rows[shape.deterministic :], of_columns[: shape.lagged]))
    ends = np.unique(roots[_ROOTS_IN_GROUP - 1 : -_ROOTS_IN_GROUP // 2 : _ROOTS_IN_GROUP])
    ends = ends[ends < roots[-1]]
    if np.bincount(np.searchsorted(ends, roots)).max() > 0.8 * shape.roots:
        return ()
    rows, columns = np.searchsorted(ends, of_rows), np.searchsorted(ends, of_columns)
    return tuple(
        (np.flatnonzero(rows == n), np.flatnonzero(columns == n)) for n in range(len(ends) + 1)
    )


def _exogenous_groups(
    equations: Sequence[WiredEquation], variables: Sequence[str], groups: Sequence[Group]
) -> list[Group]:
    """Uhlig's z: groups that nothing feeds back into, that look only backward, and that have a
    lag of their own or feed one that has."""
    backward: dict[str, Group] = {}
    known = set(variables)
    for group in groups:
        own = {variables[number]: number for number in group.variables}
        rows = [equations[number].terms for number in group.equations]
        terms = [term for row in rows for term in row]
        reads = {term.name for term in terms if term.name in known} - own.keys()
        if all(term.shift <= 0 for term in terms) and all(name in backward for name in reads):
            today = [[own[t.name] for t in row if t.name in own and not t.shift] for row in rows]
            if len(match(today)) == len(own):
                backward |= dict.fromkeys(own, group)

    processes = []
    needed: set[str] = set()
    for group in reversed(list(dict.fromkeys(backward.values()))):
        members = {variables[number] for number in group.variables}
        terms = [term for number in group.equations for term in equations[number].terms]
        if members & needed or any(term.shift and term.name in members for term in terms):
            processes.append(group)
            needed |= {term.name for term in terms}
    return processes


@frozen
class _Row:
    name: str
    cells: tuple[Cell, ...]
    rank: int  # 0 without an expectation, 1 with one, 2 for a process

    @classmethod
    def of(cls, name: str, cells: Sequence[Cell], is_process: bool) -> _Row:
        return cls(name, tuple(cells), 2 if is_process else any(p == LEAD for p, _ in cells))


class _FirstOrderForm:
    """Places each dated term, adding the auxiliary variables that it needs."""

    def __init__(self, exogenous: Container[str], innovations: Container[str]) -> None:
        self.exogenous, self.innovations = exogenous, innovations
        self.auxiliary: dict[str, Name] = {}
        self.equations: list[_Row] = []
        self.identities: list[_Row] = []

    def add_equation(self, equation: WiredEquation, is_process: bool) -> None:
        cells = [self._cell(term, is_process) for term in equation.terms]
        self.equations.append(_Row.of(equation.name, cells, is_process))

    def _cell(self, term: Name, in_process: bool) -> Cell:
        name, shift = term.name, term.shift
        if in_process and not shift and name in self.innovations:
            return SHOCK, name
        if shift > 0:
            return LEAD, self._holder(name, shift - 1)
        # Uhlig's endogenous rows have no lagged z, so the lag itself becomes a z.
        if shift == 0 or (name in self.exogenous and not in_process):
            return NOW, self._holder(name, shift)
        return LAG, self._holder(name, shift + 1)

    def _holder(self, name: str, shift: int) -> str:
        """The variable that holds `name(shift)` today."""
        if name in self.innovations:
            self._define(Name(name), (SHOCK, name))
        step, holder = (1 if shift > 0 else -1), name
        for date in range(step, shift + step, step):
            holder = self._define(Name(name, date), (LEAD if step > 0 else LAG, holder))
        return holder

    def _define(self, holds: Name, source: Cell) -> str:
        name = to_text(holds)
        if name not in self.auxiliary:
            self.auxiliary[name] = holds
            is_process = holds.name in self.exogenous and holds.shift <= 0
            self.identities.append(_Row.of(name, [(NOW, name), source], is_process))
        return name


def _split_endogenous(
    endogenous: Sequence[str], rows: Sequence[_Row]
) -> tuple[list[str], list[str], list[str]]:
    """The lagged variables, those that the rank rule moves to x, and y.

    C can have full column rank only if each y has a row without expectations to itself.
    """
    dated = {cell for row in rows for cell in row.cells}
    lagged = [name for name in endogenous if (LAG, name) in dated]
    rows_with: dict[str, list[int]] = {n: [] for n in endogenous if (LAG, n) not in dated}
    for number, row in enumerate(rows):
        for _, name in row.cells if row.rank == 0 else ():
            if name in rows_with:
                rows_with[name].append(number)
    # Static variables choose first, so that those that move are the forward-looking ones.
    candidates = sorted(rows_with, key=lambda name: (LEAD, name) in dated)
    stays = {candidates[number] for number in match([rows_with[name] for name in candidates])}
    return lagged, [n for n in rows_with if n not in stays], [n for n in rows_with if n in stays]


def alphabetical(name: str) -> tuple[str, str]:
    """The order of labels in every result, whatever the order of the blocks."""
    return name.casefold(), name
