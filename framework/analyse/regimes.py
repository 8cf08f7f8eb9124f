"""A model's own occasionally binding constraints, with the equations that hold while they bind."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from weakref import WeakKeyDictionary

import numpy as np
import symengine as se
from attrs import frozen
from numpy.typing import NDArray

from ..assemble.equations import WiredEquation
from ..declare.records import Constraint, Regime, names_of
from ..expressions.symbolic import to_symbolic
from ..expressions.tree import Name, Operation, dated_names, difference
from ..solve.compile.slots import Formulas
from ..solve.solved import Solved
from ..support import Array, Kind, ModelError, listing, unique, warn
from .levels import to_levels

Term = tuple[int, int, float]  # a row of `s` or, past those, an input; its date; and its weight
_ROUNDING = 1e-11


@frozen
class Replacement:
    """A regime's equation to first order: its `terms` add up to `value`."""

    equation: WiredEquation  # the one that it stands in for
    bound: tuple[int, ...]
    slack: tuple[int, ...]
    terms: tuple[Term, ...]
    value: float

    def restated_by(self, equation: str, row: int, side: int) -> bool:
        """Whether a user's bound is this one: in its equation, on its variable and on its side."""
        weight = sum(weight for term, shift, weight in self.terms if (term, shift) == (row, 0))
        return equation == self.equation.name and side * weight * self.value < 0

    def applies(self, binding: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """In which periods, given when each constraint binds."""
        return np.asarray(binding[:, self.bound].all(axis=1) & ~binding[:, self.slack].any(axis=1))


class Condition:
    """A comparison, which is evaluated on the levels of a path and not linearised, as in OccBin."""

    def __init__(self, solved: Solved, comparison: Operation) -> None:
        slots = solved.compiled.slots
        names = [t.name for t in dated_names(comparison) if t.name in solved.system.variables]

        def steady(name: Name) -> se.Expr:
            return se.RealDouble(solved.values[slots.of_symbol[slots.steady(name)]])

        sides = [to_symbolic(side, slots.dated, steady) for side in comparison.operands]
        self._sides, self._values = Formulas(sides, slots), solved.values.copy()
        self._slots = [slots.level[name] for name in names]
        self._rows = [solved.row(name) for name in names]
        self._rests = solved.values[self._slots]
        self._logs = np.array([solved.system.variables[name].log for name in names], dtype=bool)
        self._sign = 1 if comparison.operator.startswith(">") else -1
        self._holds_at_equality = comparison.operator.endswith("=")

    def holds(self, states: Array) -> NDArray[np.bool_]:
        path = to_levels(states[:, self._rows], self._rests, self._logs)
        sides = np.empty((len(states), 2))
        for period, levels in enumerate(path):
            self._values[self._slots] = levels
            sides[period] = self._sides(self._values)
        # A binding constraint makes the two sides equal, and rounding must not decide then.
        margin = _ROUNDING * max(np.nanmax(np.abs(sides), initial=0.0), 1e-3)
        gap = self._sign * (sides[:, 0] - sides[:, 1])
        return gap >= -margin if self._holds_at_equality else gap > margin


@frozen
class Regimes:
    names: tuple[str, ...] = ()
    binds: tuple[Condition, ...] = ()
    relaxes: tuple[Condition, ...] = ()
    replacements: tuple[Replacement, ...] = ()

    def verified(self, binding: NDArray[np.bool_], states: Array) -> NDArray[np.bool_]:
        """When each constraint binds on the path `states`, which came from the guess `binding`."""
        verified = binding.copy()
        for number, guess in enumerate(binding.T):
            stays, starts = ~self.relaxes[number].holds(states), self.binds[number].holds(states)
            verified[:, number] = np.where(guess, stays, starts)
        return verified


_declared: WeakKeyDictionary[Solved, Regimes] = WeakKeyDictionary()


def regimes_of(solved: Solved, bounds: Collection[tuple[str, int, int]] = ()) -> Regimes:
    """Without those that the user's `bounds` restate. Each is an equation, a row and a side."""
    if solved not in _declared:
        _declared[solved] = _regimes(solved, ())
    declared = _declared[solved]
    restated = {
        declared.names[number]
        for new in declared.replacements
        if len(new.bound) == 1 and any(new.restated_by(*bound) for bound in bounds)
        for number in new.bound
    }
    return _regimes(solved, restated) if restated else declared


def _regimes(solved: Solved, left_out: Collection[str]) -> Regimes:
    system = solved.system
    constraints = {c.label: c for block in system.blocks for c in block.every(Constraint)}
    if not constraints:
        return Regimes()
    regimes = [regime for block in system.blocks for regime in block.every(Regime)]
    relaxed = {tag: e for e in system.equations for tag in e.declared.tags if _is_relaxed(e)}
    known = {*system.providers, *solved.compiled.slots.parameter}
    lost = {label for label, c in constraints.items() if not known.issuperset(names_of(c))}
    for regime in regimes:
        equation = relaxed.get(f"name={regime.replaces}")
        if equation is None or not known.issuperset(names_of(regime)):
            lost.update(regime.bound)
    if lost:
        warn(
            f"The constraint {listing(sorted(lost))} is not applied, since a change to the model "
            "removed an equation or a name that it needs. State it again with a `LowerBound` or "
            "an `UpperBound`."
        )
    names = tuple(label for label in constraints if label not in {*lost, *left_out})
    return Regimes(
        names,
        tuple(Condition(solved, constraints[name].binds) for name in names),
        tuple(Condition(solved, constraints[name].relaxes) for name in names),
        tuple(
            _linearised(solved, regime, relaxed[f"name={regime.replaces}"], names)
            for regime in regimes
            if set(names).issuperset(regime.bound)
        ),
    )


def _is_relaxed(equation: WiredEquation) -> bool:
    return any(tag.startswith("relax=") for tag in equation.declared.tags)


def _linearised(
    solved: Solved, regime: Regime, replaced: WiredEquation, names: Sequence[str]
) -> Replacement:
    """Around the steady state of the slack regime, at which it need not hold."""
    system, slots = solved.system, solved.compiled.slots
    residual = difference(regime.left, regime.right)
    moving = unique(t for t in dated_names(residual) if t.name in system.providers)
    symbolic = to_symbolic(residual, slots.dated, slots.steady)
    derivatives = [symbolic.diff(slots.dated(term)) for term in moving]
    constant, *slopes = Formulas([symbolic, *derivatives], slots)(solved.values).tolist()
    if not np.isfinite([constant, *slopes]).all() or not any(slopes):
        raise ModelError(
            f"the equation that stands in for {replaced} while {listing(regime.bound)} binds has "
            "no finite slope other than zero at the steady state.",
            kind=Kind.MEANINGLESS_SCENARIO,
            hint="write it as a variable that equals its bound.",
            equations=[replaced.name],
        )
    terms = []
    for term, slope in zip(moving, slopes, strict=True):
        if term.name in system.innovations:
            row = solved.layout.shape.size + solved.column(term.name)
        else:
            row = solved.row(term.name)
            slope *= solved.values[slots.level[term.name]] if system.variables[term.name].log else 1
        terms.append((row, term.shift, slope))
    bound = tuple(names.index(name) for name in regime.bound)
    slack = tuple(names.index(name) for name in regime.slack if name in names)
    return Replacement(replaced, bound, slack, tuple(terms), -constant)
