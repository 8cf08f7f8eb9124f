"""The system in levels, as symbols to differentiate and as formulas to evaluate."""

from collections.abc import Iterable
from functools import partial

import numpy as np
import symengine as se

from ...assemble.levels import level_system
from ...expressions import tree
from ...expressions.symbolic import Symbolic, to_symbolic
from ...expressions.tree import Expression, Name
from ...support import Array, indices
from .slots import Formulas
from .system import Compiled


class Levels:
    """Its formulas read one vector: the `moving` values, the parameters, and two steady states.

    The moving values are the `size` variables yesterday, today and tomorrow, and then the
    innovations. `steady_state()` reads the first steady state. Equations in deviations measure from
    the second, which differs only under a permanent shock.
    """

    def __init__(self, compiled: Compiled) -> None:
        self.system, self._slots = compiled.system, compiled.slots
        self.form = level_system(self.system)
        self.size, self.own = len(self.form.variables), len(self.system.variables)
        self.shown = len(self.system.public)
        self.moving = 3 * self.size + len(self.system.innovations)
        self.steady = self.moving + len(self._slots.parameter)
        self.of_symbol: dict[Symbolic, int] = {}
        self._variable = {name: number for number, name in enumerate(self.form.variables)}
        self._innovation = {
            name: n for n, name in enumerate(self.system.innovations, 3 * self.size)
        }
        self.residuals = [
            self.symbolic(tree.difference(each.left, each.right), each.source.linear)
            for each in self.form.equations
        ]
        held = [to_symbolic(each, self._today, self._steady) for each in self.form.holds.values()]
        self._held = Formulas(held, self)

    def symbolic(self, expression: Expression, in_deviations: bool = False) -> Symbolic:
        return to_symbolic(expression, self._dated, partial(self._steady, second=in_deviations))

    def coordinates(self, levels: Array) -> Array:
        """Of the model's own variables: the log of those that are in logs."""
        return np.log(levels, out=levels.copy(), where=self._slots.in_logs)

    def as_levels(self, coordinates: Array) -> Array:
        own = coordinates[..., : self.own]
        return np.exp(own, out=own.copy(), where=self._slots.in_logs)

    def at_rest(self, point: Array, own: Array | None = None, shocks: Array | None = None) -> Array:
        """The vector of a calibrated `point`, or with its variables staying at `own` for ever."""
        steady = self.coordinates(point[self._slots.levels])
        vector = np.concatenate(
            [np.zeros(self.moving), point[: self.steady - self.moving], steady, steady]
        )
        dates = vector[: 3 * self.size].reshape(3, self.size)
        dates[:, : self.own] = steady if own is None else own
        vector[3 * self.size : self.moving] = 0.0 if shocks is None else shocks
        dates[:, self.own :] = self._held(vector)
        return vector

    def place(self, name: Name) -> int:
        if name.name in self._variable:
            return (1 + name.shift) * self.size + self._variable[name.name]
        if name.name in self._innovation:
            return self._innovation[name.name]
        return self.moving + self._slots.parameter[name.name]

    def _dated(self, name: Name) -> Symbolic:
        return self._symbol(self.place(name))

    def _today(self, name: Name) -> Symbolic:
        return self._dated(Name(name.name))

    def _steady(self, name: Name, second: bool = False) -> Symbolic:
        if name.name in self._variable:
            return self._symbol(self.steady + second * self.own + self._variable[name.name])
        return se.Integer(0) if name.name in self._innovation else self._dated(name)

    def _symbol(self, place: int) -> Symbolic:
        symbol = se.Symbol(f"v{place}")
        self.of_symbol[symbol] = place
        return symbol


class Slopes:
    """The derivatives that are not zero: of expression `rows`, by the value at `places`."""

    def __init__(self, levels: Levels, expressions: Iterable[Symbolic], places: range) -> None:
        entries = [
            (row, levels.of_symbol[symbol], expression.diff(symbol))
            for row, expression in enumerate(expressions)
            for symbol in sorted(expression.free_symbols, key=levels.of_symbol.__getitem__)
            if levels.of_symbol[symbol] in places
        ]
        self.rows, self.places = (indices([entry[n] for entry in entries]) for n in (0, 1))
        self.symbolic = [slope for _, _, slope in entries]
        self.values = Formulas(self.symbolic, levels)
