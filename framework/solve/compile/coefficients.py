"""Exact first-order coefficients of the equations, differentiated once and then only evaluated."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import symengine as se

from ...assemble.equations import WiredEquation, about
from ...assemble.system import System
from ...expressions import tree
from ...expressions.linearity import has_constant_term
from ...expressions.printing import to_text
from ...expressions.symbolic import Symbolic, to_symbolic
from ...expressions.tree import ZERO, Expression, Name, Operation
from ...support import Array, Kind, ModelError, all_finite, indices, raise_all
from .calibration import settings
from .slots import Formulas, Slots


class Coefficients:
    """One coefficient for each dated term of each of `equations`, on its deviation."""

    def __init__(
        self,
        system: System,
        slots: Slots,
        equations: Sequence[WiredEquation],
        checked: bool = False,
    ) -> None:
        """With `checked`, every residual is checked, as the steady state has not been."""
        self._system, self._slots, self.equations = system, slots, equations
        self.terms = [(row, term) for row, e in enumerate(equations) for term in e.terms]
        self._symbolic = [self._slope(equations[row], term) for row, term in self.terms]
        self._slopes = Formulas(self._symbolic, slots)

        self._resting = [row for row, e in enumerate(equations) if self._may_not_rest(e, checked)]
        self._residuals = Formulas([self._residual(equations[r]) for r in self._resting], slots)
        self._kinks = [(e, node) for e in equations if not e.linear for node in self._kinks_in(e)]
        gaps = [tree.difference(*(*node.operands, ZERO)[:2]) for _, node in self._kinks]
        self._gaps = Formulas([slots.at_rest(gap) for gap in gaps], slots)

    def __call__(self, values: Array) -> Array:
        slopes = self._slopes(values)
        if not all_finite(slopes):
            entries = np.flatnonzero(~np.isfinite(slopes)).tolist()
            raise_all([self._not_finite(entry, values) for entry in entries])
        if self._resting:
            self._check_residuals(values, slopes)
        if self._kinks:
            gaps = np.abs(self._gaps(values))
            raise_all([self._at_kink(*self._kinks[i]) for i in np.flatnonzero(gaps < 1e-12)])
        return slopes

    def parameters_in(self, entry: int) -> list[str]:
        """The parameters that one coefficient has in it."""
        names = sorted(str(symbol) for symbol in self._symbolic[entry].free_symbols)
        return [name for name in names if name in self._slots.parameter]

    @cached_property
    def rows(self) -> np.ndarray:
        return indices([row for row, _ in self.terms])

    @cached_property
    def _size_slots(self) -> np.ndarray:
        """Of the level that each term moves by, or of the zero where it is a mere deviation."""
        slots, in_logs = self._slots, {n for n, v in self._system.variables.items() if v.log}
        plain = (t.name in in_logs or self.equations[row].linear for row, t in self.terms)
        pairs = zip(self.terms, plain, strict=True)
        return indices(
            [slots.levels.stop if is_plain else slots.level[t.name] for (_, t), is_plain in pairs]
        )

    def _slope(self, equation: WiredEquation, term: Name) -> Symbolic:
        symbol = self._slots.dated(term)
        slope = self._slots.slope(equation, symbol)
        variable = self._system.variables.get(term.name)
        return slope * symbol if variable and variable.log and not equation.linear else slope

    def _may_not_rest(self, equation: WiredEquation, checked: bool) -> bool:
        if equation.linear:
            return has_constant_term(equation.residual, self._system.providers)
        moving, checked = self._system.state_dependent, checked or equation.declared.is_row
        return checked or bool(moving and not moving.isdisjoint(tree.names_in(equation.residual)))

    def _residual(self, equation: WiredEquation) -> Symbolic:
        if not equation.linear:
            return self._slots.residual(equation)
        providers, dated = self._system.providers, self._slots.dated
        return to_symbolic(
            equation.residual,
            lambda name: se.Integer(0) if name.name in providers else dated(name),
            self._slots.steady,
        )

    def _kinks_in(self, equation: WiredEquation) -> list[Operation]:
        return [
            node
            for node in tree.nodes(equation.residual)
            if isinstance(node, Operation) and node.operator in tree.KINKED and self._moving(node)
        ]

    def _moving(self, expression: Expression) -> list[str]:
        return [n.name for n in tree.dated_names(expression) if n.name in self._system.providers]

    def _check_residuals(self, values: Array, slopes: Array) -> None:
        residuals = self._residuals(values)
        if not np.count_nonzero(residuals):
            return
        sizes = np.maximum(1.0, np.abs(values[self._size_slots]))
        scale = np.zeros(len(self.equations))
        np.maximum.at(scale, self.rows, np.abs(slopes) * sizes)
        problems = []
        for row, residual in zip(self._resting, residuals.tolist(), strict=True):
            equation = self.equations[row]
            if not abs(residual) <= 1e-7 * scale[row] + equation.declared.tolerance:
                problems.append(about(_off_its_rest(equation, residual), [equation]))
        raise_all(problems)

    def _not_finite(self, entry: int, values: Array) -> ModelError:
        row, term = self.terms[entry]
        equation, names = self.equations[row], self.parameters_in(entry)
        level = values[self._slots.level[term.name]]
        at = f", with {settings(names, self._slots, values)}" if names else ""
        error = ModelError(
            f"the coefficient on `{to_text(term)}` in {equation} is not a finite number at the "
            f"steady state `{term.name}` = {level:.6g}{at}.",
            kind=Kind.UNDEFINED_COEFFICIENT,
            hint="look for a division by zero, or a log or root of a number that is not positive.",
            variables=[term.name],
            parameters=names,
        )
        return about(error, [equation])

    def _at_kink(self, equation: WiredEquation, node: Operation) -> ModelError:
        error = ModelError(
            f"`{to_text(node)}` in {equation} is at its kink in the steady state, where it has no "
            "derivative.",
            kind=Kind.KINK,
            hint="keep one branch in the equation, and impose the other as a `LowerBound`.",
            variables=self._moving(node),
        )
        return about(error, [equation])


def _off_its_rest(equation: WiredEquation, residual: float) -> ModelError:
    if equation.declared.role == "spare":
        kind, hint = Kind.SPARE_EQUATION, "check the block that was changed last."
        what = f"does not hold in the steady state: left side minus right is {residual:.6g}"
    elif equation.linear:
        kind, what = Kind.NOT_LINEAR, f"is in deviations, but has the constant {-residual:.6g}"
        hint = "drop the constant, or declare the block's equations in levels."
    else:
        kind, hint = Kind.MOVING_STEADY_STATE, "let the coefficient multiply a deviation."
        what = f"is off its steady state by {residual:.6g} with this period's coefficients"
    return ModelError(
        f"{equation} {what}.",
        kind=kind,
        hint=hint,
        variables=[term.name for term in equation.terms],
        values={"residual": residual},
    )
