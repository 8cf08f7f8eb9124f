"""Compiled expressions. They all read one vector of values, in which each name has a slot."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Protocol

import numpy as np
import symengine as se

from ...assemble.equations import WiredEquation
from ...assemble.system import System
from ...expressions.symbolic import NAN, Symbolic, has_branches, to_symbolic, without_idle_branches
from ...expressions.tree import Expression, Name, dated_names, is_private
from ...support import Array, Indices, indices

# symengine looks each symbol up in a list, so one large batch would take quadratic time.
_BATCH = 256
_LONG, _PARTS = 64, 31  # a sum or product of more operands is compiled in that many parts
_MANY_TERMS = 12
_HEAVY = 1.5  # names in the average expression
_ZERO = se.Integer(0)
Writer = Callable[[Array, Array], None]  # from the inputs, into the results


class Slots:
    """The vector of values: parameters, steady states, a zero, and the lagged state.

    A variable has a symbol for each date, to be differentiated by, but all of them read the slot
    of its steady state. An innovation reads the zero.
    """

    def __init__(self, system: System) -> None:
        table = system.parameters
        derived = sorted(table.formulas, key=is_private)  # the entries of arrays come last
        self.parameter = {name: slot for slot, name in enumerate([*table.values, *derived])}
        self.public = [name for name in self.parameter if not is_private(name)]
        first = len(self.parameter)
        self.levels = slice(first, first + len(system.variables))
        self.level = {name: slot for slot, name in enumerate(system.variables, first)}
        self.in_logs = np.array([variable.log for variable in system.variables.values()])
        self.level |= dict.fromkeys(system.innovations, self.levels.stop)
        arguments = [a for f in table.distinct() for a in f.arguments]
        lagged = [name for name in dated_names(*arguments) if name.name in system.variables]
        self.state = {name: slot for slot, name in enumerate(lagged, self.levels.stop + 1)}
        self.size = self.levels.stop + 1 + len(lagged)
        self.of_symbol: dict[Symbolic, int] = {}
        self.shift_of: dict[Symbolic, int] = {}
        self._symbols: dict[str, Symbolic] = {}
        self._residuals: dict[int, Symbolic] = {}
        self._branching: set[int] = set()
        self._terms_with: dict[int, dict[Symbolic, list[Symbolic]]] = {}

    def dated(self, name: Name) -> Symbolic:
        if name.name in self.parameter:
            return self._symbol(name.name, self.parameter[name.name])
        symbol = self._symbol(f"{name.name}@{name.shift}", self.level[name.name])
        self.shift_of[symbol] = name.shift
        return symbol

    def steady(self, name: Name) -> Symbolic:
        if name.name in self.parameter:
            return self.dated(name)
        return self._symbol(f"{name.name}@steady", self.level[name.name])

    def at_rest(self, expression: Expression, zeros: Container[str] = ()) -> Symbolic:
        """`expression` with every variable at its steady state, which is zero for `zeros`."""
        return to_symbolic(expression, lambda n: _ZERO if n.name in zeros else self.steady(n))

    def in_state(self, expression: Expression) -> Symbolic:
        """`expression` with each lagged variable standing for its deviation on the path."""

        def symbol(name: Name) -> Symbolic:
            if name in self.state:
                return self._symbol(f"{name.name}#{name.shift}", self.state[name])
            return self.dated(name)

        return to_symbolic(expression, symbol, self.steady)

    def residual(self, equation: WiredEquation) -> Symbolic:
        """Left side minus right side, with dates."""
        if id(equation) not in self._residuals:
            self._residuals[id(equation)] = to_symbolic(equation.residual, self.dated, self.steady)
            if has_branches(self._residuals[id(equation)]):
                self._branching.add(id(equation))
        return self._residuals[id(equation)]

    def slope(self, equation: WiredEquation, symbol: Symbolic) -> Symbolic:
        """Of the residual. In a long sum, only the terms that have `symbol` are differentiated."""
        residual = self.residual(equation)
        if id(equation) in self._branching:
            return without_idle_branches(residual.diff(symbol))
        if len(equation.terms) <= _MANY_TERMS:
            return residual.diff(symbol)
        if id(equation) not in self._terms_with:
            found = self._terms_with[id(equation)] = defaultdict(list)
            for term in _summands(residual):
                for each in term.free_symbols:
                    found[each].append(term)
        return se.Add(*(term.diff(symbol) for term in self._terms_with[id(equation)][symbol]))

    def _symbol(self, label: str, slot: int) -> Symbolic:
        if label not in self._symbols:
            self._symbols[label] = se.Symbol(label)
            self.of_symbol[self._symbols[label]] = slot
        return self._symbols[label]


def _summands(expression: Symbolic) -> list[Symbolic]:
    """Also of a sum that has a factor, such as a minus sign."""
    if isinstance(expression, se.Add):
        return [term for operand in expression.args for term in _summands(operand)]
    factors = expression.args if isinstance(expression, se.Mul) else ()
    long = [f for f in factors if isinstance(f, se.Add) and len(f.args) > _MANY_TERMS]
    if len(long) != 1:
        return [expression]
    rest = se.Mul(*(factor for factor in factors if factor != long[0]))
    return [rest * term for term in _summands(long[0])]


class Placing(Protocol):
    of_symbol: dict[Symbolic, int]


class Formulas:
    """Expressions compiled once, to be evaluated at many vectors of values."""

    def __init__(self, expressions: Sequence[Symbolic], slots: Placing) -> None:
        self._size, self._expressions, self._slots = len(expressions), expressions, slots
        self._batches = []
        for first in range(0, len(expressions), _BATCH):
            batch = list(expressions[first : first + _BATCH])
            symbols = list(set().union(*(expression.free_symbols for expression in batch)))
            symbols = symbols or [se.Symbol("unused")]
            inputs = indices([slots.of_symbol.get(symbol, 0) for symbol in symbols])
            places = slice(first, first + _BATCH)
            self._batches.append((_in_parts(symbols, batch), inputs, places))

    def __len__(self) -> int:
        return self._size

    @cached_property
    def inputs(self) -> Indices:
        """The slots that it reads."""
        return np.unique(np.concatenate([indices([]), *(inputs for _, inputs, _ in self._batches)]))

    def __call__(self, values: Array) -> Array:
        results = np.empty(self._size)
        for function, inputs, places in self._batches:
            function(values[inputs], results[places])
        return results

    def of_rows(self, table: Array) -> Array:
        """The results for each row of values."""
        results = np.empty((len(table), self._size))
        for function, inputs, places in self._batches:
            for values, row in zip(table.take(inputs, axis=1), results[:, places], strict=True):
                function(values, row)
        return results

    def only(self, wanted: Indices) -> Formulas:
        """Of the expressions `wanted`."""
        if np.array_equal(wanted, np.arange(self._size)):
            return self
        return Formulas([self._expressions[number] for number in wanted], self._slots)


def _in_parts(symbols: list[Symbolic], expressions: list[Symbolic]) -> Writer:
    """The n slopes of a product of n factors share most of them, which are then multiplied once."""
    parts: dict[Symbolic, Symbolic] = {}

    def shortened(node: Symbolic) -> Symbolic:
        groups: dict[int, list[Symbolic]] = {}
        for operand in node.args:
            groups.setdefault(hash(operand) % _PARTS, []).append(operand)
        joined = (node.func(*group) for group in groups.values())
        return node.func(*(parts.setdefault(p, se.Symbol(f"part {len(parts)}")) for p in joined))

    def short(expression: Symbolic) -> Symbolic:
        long = [node for node in expression.atoms(se.Add, se.Mul) if len(node.args) > _LONG]
        return expression.xreplace({node: shortened(node) for node in long}) if long else expression

    if len(symbols) > _LONG:
        expressions = [short(e) if len(e.free_symbols) > _LONG else e for e in expressions]
    if not parts:
        return _compile(symbols, expressions)
    first, second = _compile(symbols, [*parts]), _compile([*parts.values(), *symbols], expressions)

    def write(inputs: Array, results: Array) -> None:
        extended = np.concatenate([np.empty(len(parts)), inputs])
        first(inputs, extended[: len(parts)])
        second(extended, results)

    return write


def _compile(symbols: list[Symbolic], expressions: list[Symbolic]) -> Writer:
    def attempt(batch: list[Symbolic]) -> Symbolic | None:
        with suppress(RuntimeError, NotImplementedError):
            return se.Lambdify(symbols, batch, backend="lambda", cse=_share_terms(batch))
        return None

    # A part may have simplified to a complex number or to 1/0. The caller reports the NaN.
    compiled = attempt(expressions) or attempt([e if attempt([e]) else NAN for e in expressions])
    assert compiled is not None
    return compiled.unsafe_real


class Slopes:
    """The derivatives that are not zero: of expression `rows`, by the value at `places`."""

    def __init__(
        self, slots: Placing, expressions: Iterable[Symbolic], places: Container[int]
    ) -> None:
        entries = [
            (row, slots.of_symbol[symbol], expression.diff(symbol))
            for row, expression in enumerate(expressions)
            for symbol in sorted(
                expression.free_symbols, key=lambda s: (slots.of_symbol[s], str(s))
            )
            if slots.of_symbol[symbol] in places
        ]
        self.rows, self.places = (indices([entry[n] for entry in entries]) for n in (0, 1))
        self.symbolic = [slope for _, _, slope in entries]
        self.values = Formulas(self.symbolic, slots)


def _share_terms(batch: list[Symbolic]) -> bool:
    """Whether to look for common parts, as pays in nonlinear equations without conditions."""
    is_heavy = sum(len(expression.free_symbols) for expression in batch) > _HEAVY * len(batch) + 20
    return is_heavy and not any(map(has_branches, batch))
