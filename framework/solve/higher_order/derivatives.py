"""The second and third derivatives of the equations, kept small: each has few variables."""

from collections import defaultdict
from functools import cached_property
from itertools import permutations

import numpy as np

from ...assemble.equations import about
from ...expressions.symbolic import Symbolic, without_idle_branches
from ...support import Array, Indices, Kind, ModelError
from ..compile.levels import Levels
from ..compile.slots import Formulas, Slopes
from ..compile.system import Compiled

Entries = dict[tuple[int, ...], Symbolic]  # by the equation, and then places in rising order


class Derivatives:
    def __init__(self, compiled: Compiled) -> None:
        levels = self.levels = compiled.once(Levels)
        self.first = Slopes(levels, levels.residuals, range(levels.moving))
        dates, variables = np.divmod(self.first.places, levels.size)
        self.states, self.forward = (np.unique(variables[dates == date]) for date in (0, 2))

    def jacobian(self, vector: Array) -> Array:
        jacobian = np.zeros((self.levels.size, self.levels.moving))
        jacobian[self.first.rows, self.first.places] = self.first.values(vector)
        return jacobian

    @cached_property
    def second(self) -> "Sparse":
        keys = zip(self.first.rows.tolist(), self.first.places.tolist(), strict=True)
        return Sparse(self.levels, dict(zip(keys, self.first.symbolic, strict=True)))

    @cached_property
    def third(self) -> "Sparse":
        return Sparse(self.levels, self.second.entries)


class Sparse:
    """The derivatives of `lower`. Each equation has a full tensor in its own few places.

    Equations with equally many places form a group, which is multiplied at once.
    """

    def __init__(self, levels: Levels, lower: Entries) -> None:
        self._levels = levels
        slopes = (
            ((*key, levels.of_symbol[symbol]), without_idle_branches(expression.diff(symbol)))
            for key, expression in lower.items()
            for symbol in expression.free_symbols
            if key[-1] <= levels.of_symbol[symbol] < levels.moving
        )
        self.entries: Entries = {key: slope for key, slope in slopes if slope != 0}
        self._formulas = Formulas(list(self.entries.values()), levels)
        by_row = defaultdict(list)
        for number, (row, *places) in enumerate(self.entries):
            by_row[row].append((number, places))
        by_size = defaultdict(list)
        for row, entries in sorted(by_row.items()):
            own = sorted({place for _, places in entries for place in places})
            numbers = np.full((len(own),) * len(entries[0][1]), -1, np.int32)
            for number, places in entries:
                for cell in permutations(map(own.index, places)):
                    numbers[cell] = number
            by_size[len(own)].append((row, own, numbers))
        self._groups = [tuple(map(np.array, zip(*g, strict=True))) for g in by_size.values()]

    def at(self, vector: Array) -> "Evaluated":
        values = np.append(self._formulas(vector), 0.0)
        if not np.isfinite(values).all():
            row = list(self.entries)[int(np.argmin(np.isfinite(values)))][0]
            equation = self._levels.form.equations[row].source
            error = ModelError(
                f"a higher derivative of {equation} is not a finite number at the steady state.",
                kind=Kind.UNDEFINED_COEFFICIENT,
                hint="look for a power of a value whose steady state is zero.",
            )
            raise about(error, [equation])
        groups = [(rows, places, values[n]) for rows, places, n in self._groups]
        return Evaluated(self._levels.size, groups)


class Evaluated:
    def __init__(self, size: int, groups: list[tuple[Indices, Indices, Array]]) -> None:
        self._size, self._groups = size, groups

    def __call__(self, *directions: Array) -> Array:
        """By equation and the further axes of each direction, whose first axis is the place."""
        shape = [length for each in directions for length in each.shape[1:]]
        flat = [each.reshape(len(each), each[0].size) for each in directions]
        result = np.zeros((self._size, int(np.prod(shape))))
        if not result.size:
            return result.reshape(self._size, *shape)
        for rows, places, tensor in self._groups:
            for direction in flat:
                tensor = tensor.reshape(*places.shape, -1).transpose(0, 2, 1) @ direction[places]
            result[rows] = tensor.reshape(len(rows), -1)
        return result.reshape(self._size, *shape)
