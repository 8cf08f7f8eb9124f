"""What a block's equations imply to first order: effects of its inputs, and identities."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from ..expressions.tree import Name
from ..support import Array

Row = Mapping[Name, float]  # the coefficient on each dated term of one equation

_SINGULAR = 1e-11  # the rows and columns are scaled to 1
_TOLERANCE = 1e-8
_FURTHER_SHIFTS = 4


class Undetermined(Exception):
    """The equations give an effect no value. The message says why."""


class FirstOrder:
    """Linear equations in the `provided` variables and in inputs."""

    def __init__(self, rows: Sequence[Row], provided: Sequence[str]) -> None:
        self._rows = [_scaled(row) for row in rows if any(row.values())]
        self._column = {name: column for column, name in enumerate(provided)}

    def impact(self, variable: str, source: Name) -> float:
        push = np.array([row.get(source, 0.0) for row in self._rows])
        return self._today.solve(-push, self._column[variable])

    def long_run(self, variable: str, source: str) -> float:
        """Each variable may follow a line `a + b*t`, so that a price level can drift."""
        push = np.array([sum(c for t, c in row.items() if t.name == source) for row in self._rows])
        push[np.abs(push) < _SINGULAR * self._sizes_of(source)] = 0.0
        column, target = self._column[variable], np.concatenate([-push, np.zeros(len(push))])
        if self._lasting.solve(target, len(self._column) + column):
            raise Undetermined(f"`{variable}` then moves on without limit")
        return self._lasting.solve(target, column)

    def counterexample(self, left: Row, right: Row) -> dict[Name, float] | None:
        """A path that meets the equations at every date but not `left = right`, if there is one."""
        claim = {term: left.get(term, 0.0) - right.get(term, 0.0) for term in (*left, *right)}
        size = max(map(abs, [0.0, *left.values(), *right.values()]))
        if not any(abs(coefficient) > _SINGULAR * size for coefficient in claim.values()):
            return None
        for further in (0, _FURTHER_SHIFTS):
            rows = self._shifted(claim, further)
            terms = list(dict.fromkeys(term for row in (claim, *rows) for term in row))
            place = {term: column for column, term in enumerate(terms)}
            matrix = np.zeros((len(rows) + 1, len(terms)))
            for line, row in zip(matrix, (claim, *rows), strict=True):
                line[[place[term] for term in row]] = list(row.values())
            wanted, equations = matrix[0] / size, matrix[1:].T
            # What no combination of the equations accounts for is itself a path that meets them.
            left_over = wanted - equations @ np.linalg.lstsq(equations, wanted, rcond=_SINGULAR)[0]
            if (largest := np.abs(left_over).max()) < _TOLERANCE:
                return None
        return dict(zip(terms, (left_over / largest).tolist(), strict=True))

    def _shifted(self, claim: Row, further: int) -> list[Row]:
        """Each equation at the dates where it overlaps `claim`, and at `further` on either side."""
        first, last = _span(claim)
        return [
            {Name(term.name, term.shift + shift): value for term, value in row.items()}
            for row in self._rows
            for earliest, latest in [_span(row)]
            for shift in range(first - latest - further, last - earliest + further + 1)
        ]

    def _sizes_of(self, name: str) -> Array:
        return np.array([sum(abs(c) for t, c in r.items() if t.name == name) for r in self._rows])

    @cached_property
    def _parts(self) -> Array:
        """By variable: today's coefficient, their sum over dates, weighted by date, and in size."""
        parts = np.zeros((4, len(self._rows), len(self._column)))
        for number, row in enumerate(self._rows):
            for term, value in row.items():
                if term.name in self._column:
                    each = (value * (term.shift == 0), value, value * term.shift, abs(value))
                    parts[:, number, self._column[term.name]] += each
        return parts

    @cached_property
    def _today(self) -> _Equations:
        return _Equations(self._parts[0], np.abs(self._parts[0]))

    @cached_property
    def _lasting(self) -> _Equations:
        _, summed, dated, sizes = self._parts
        return _Equations(np.block([[summed, dated], [0 * summed, summed]]), np.tile(sizes, (2, 2)))


class _Equations:
    """`matrix @ x = target`, which may fix some of `x` only. `sizes` are before any cancelling."""

    def __init__(self, matrix: Array, sizes: Array) -> None:
        self._rows = _or_one(sizes.max(axis=1, initial=0.0))
        self._columns = _or_one((sizes / self._rows[:, None]).max(axis=0, initial=0.0))
        left, singular, right = np.linalg.svd(matrix / self._rows[:, None] / self._columns, False)
        kept = singular > _SINGULAR
        self._left, self._singular, self._right = left[:, kept], singular[kept], right[kept]

    def solve(self, target: Array, column: int) -> float:
        target = target / self._rows
        along = target @ self._left
        if _length(target - self._left @ along) > _TOLERANCE * _length(target):
            raise Undetermined("the equations cannot all hold after such a change")
        if _length(self._right[:, column]) < 1 - _TOLERANCE:
            raise Undetermined("the equations leave it free")
        solution = (along / self._singular) @ self._right
        # Rounding error must not pass for a positive or a negative effect.
        noise = 1e-15 * _length(solution) * (100 + 1 / self._singular[-1])
        return 0.0 if abs(solution[column]) <= noise else solution[column] / self._columns[column]


def _length(vector: Array) -> float:
    """On a few numbers, `np.linalg.norm` takes several times as long."""
    return math.hypot(*vector.tolist())


def _or_one(sizes: Array) -> Array:
    return np.where(sizes > 0, sizes, 1.0)


def _scaled(row: Row) -> Row:
    size = max(map(abs, row.values()))
    return {term: value / size for term, value in row.items() if value}


def _span(row: Row) -> tuple[int, int]:
    shifts = [term.shift for term in row]
    return min(shifts), max(shifts)
