"""Counting the roots of one simultaneous group, and tracing a wrong one to its sources."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import scipy.linalg
from attrs import frozen

from ...assemble.equations import WiredEquation, about
from ...assemble.graph import Group
from ...assemble.partition import LAG, LEAD, NOW, Shape
from ...assemble.system import System
from ...expressions.tree import Name, is_private
from ...support import Array, Indices, Kind, ModelError, counted, indices, listing
from ..compile.system import Compiled
from ..first_order.stability import STABLE, NoSolution
from ..first_order.uhlig import pencil_roots, solve_rule
from .remedies import Remedies

_INFINITE = 1e9
_MOST_NAMED = 6
_CANDIDATES = 12


@frozen(eq=False)
class Scaled:
    """The model's coefficients on its variables, divided by the scales of `rows` and `columns`."""

    compiled: Compiled
    values: Array
    parts: Array
    rows: Array
    columns: Array

    def at(self, root: complex) -> Array:
        """The matrix that a path growing by the factor `root` must annul."""
        return _polynomial(self.parts, root)


def _polynomial(parts: Array, root: complex) -> Array:
    return parts[:, LEAD] * root + parts[:, NOW] + parts[:, LAG] / root


@frozen(eq=False)
class GroupRoots:
    """The roots of a group, with the rest of the model held still."""

    rows: Indices
    columns: Indices
    parts: Array
    stable: list[complex]  # largest first
    unstable: list[complex]  # the finite ones, smallest first
    surplus: int  # stable roots beyond the one that each lagged variable needs
    faulty: bool

    @classmethod
    def of(cls, scaled: Scaled, group: Group) -> GroupRoots:
        rows, columns = indices(group.equations), indices(group.variables)
        parts = scaled.parts[rows][:, :, columns]
        looks_ahead, is_lagged = parts[:, LEAD].any(axis=1), parts[:, LAG].any(axis=0)
        by_row, by_column = (
            np.argsort(looks_ahead, kind="stable"),
            np.argsort(~is_lagged, kind="stable"),
        )
        parts, size = parts[by_row][:, :, by_column], len(rows)
        shape = Shape(int(is_lagged.sum()), size, size, int((~looks_ahead).sum()))
        roots: list[complex] = []
        try:
            roots = pencil_roots(parts, shape).tolist()
            if sum(abs(root) < STABLE for root in roots) == shape.lagged:
                solve_rule(parts.reshape(size, 3 * size), shape)
            solvable = True
        except NoSolution:
            solvable = False
        stable = [root for root in reversed(roots) if abs(root) < STABLE]
        unstable = [root for root in roots if STABLE <= abs(root) < _INFINITE]
        surplus = len(stable) - shape.lagged if solvable else 0
        faulty = bool(surplus) or (not solvable and bool(unstable))
        return cls(rows[by_row], columns[by_column], parts, stable, unstable, surplus, faulty)


@frozen(eq=False)
class _Mode:
    """A root with its null vectors. The weights say whose leads and lags give rise to it."""

    root: complex
    left: Array
    right: Array
    lead_weights: Array
    lag_weights: Array

    @classmethod
    def of(cls, parts: Array, root: complex) -> _Mode:
        near = root * (1 + 1e-9) if abs(root) > 1e-6 else 1e-6
        *factored, _ = scipy.linalg.lapack.zgetrf(_polynomial(parts, near))
        pivots = factored[0].diagonal()  # one may be zero, next to a multiple root
        np.fill_diagonal(factored[0], np.where(pivots == 0, 1e-18, pivots))
        left = right = np.random.default_rng(0).normal(size=len(parts)) + 0j
        for _ in range(2):  # inverse iteration
            left = scipy.linalg.lu_solve(factored, left / np.abs(left).max(), trans=1)
            right = scipy.linalg.lu_solve(factored, right / np.abs(right).max())
        left, right = left / np.abs(left).max(), right / np.abs(right).max()
        lead, lag = left @ parts[:, LEAD] * right, -left @ parts[:, LAG] * right / near**2
        return cls(near, left, right, lead, lag)

    @property
    def forward_share(self) -> float:
        lead, lag = np.abs(self.lead_weights).sum(), np.abs(self.lag_weights).sum()
        return float(lead / max(lead + lag, 1e-300))


def explain_roots(scaled: Scaled, group: GroupRoots) -> ModelError:
    system = scaled.compiled.system
    if group.surplus <= 0 and not group.unstable:
        return _undecidable(scaled, group)
    root, mode = _misplaced_root(group)
    weights = np.abs(mode.lead_weights) + np.abs(mode.lag_weights)
    names = _user_names(scaled, group.columns[np.argsort(-weights, kind="stable")])[:_MOST_NAMED]
    equations = _equations(scaled, group.rows[np.argsort(-np.abs(mode.left), kind="stable")])
    blocks = [system.providers[name] for name in names]
    indeterminate, found = group.surplus > 0, len(group.unstable)
    remedies = Remedies(scaled.compiled, scaled.values, equations)
    culprits = remedies.culprits()
    effects = remedies.effects(_root_weights(scaled, group, mode))
    movers = [*culprits, *(name for name in effects if name not in culprits)][:_MOST_NAMED]

    kind, message = _verdict(group, root, f"{listing(names)} of block {listing(blocks)}")
    if movers:
        message += f" Parameters that move this root: {listing(movers)}."
    late_stock = _late_stock(equations) if indeterminate else ""
    hint = late_stock or _loose_stock(system, names) or remedies.advice(culprits, effects, root)
    if remedies.cut_short:
        message += " The model is large, so only some changes of parameters were tried."
    error = ModelError(
        message,
        kind=kind,
        hint=hint,
        blocks=[*blocks, *(system.parameters.owners[name][0] for name in movers)],
        variables=names,
        parameters=movers,
        values={
            "root": root if root.imag else root.real,
            "unstable": found,
            "needed": found + group.surplus,
        },
    )
    return about(error, equations[:_MOST_NAMED])


def _misplaced_root(group: GroupRoots) -> tuple[complex, _Mode]:
    """A stable root that leads give rise to, or an unstable one that lags do.

    Among such roots, a change of parameters has likeliest moved the one nearest the unit circle.
    """
    if group.surplus > 0:
        modes = [(root, _Mode.of(group.parts, root)) for root in group.stable[:_CANDIDATES]]
        return max(modes, key=lambda pair: pair[1].forward_share * abs(pair[0]))
    modes = [(root, _Mode.of(group.parts, root)) for root in group.unstable[:_CANDIDATES]]
    return max(modes, key=lambda pair: (1 - pair[1].forward_share) / abs(pair[0]))


def _root_weights(scaled: Scaled, group: GroupRoots, mode: _Mode) -> Array:
    """The derivative of the root's modulus by each coefficient of the model."""
    layout = scaled.compiled.system.layout
    slope = (mode.lead_weights + mode.lag_weights).sum()
    if abs(slope) < 1e-12:
        return np.zeros(len(layout.positions))  # a repeated root has none
    size = layout.shape.size
    left, right = np.zeros(size, complex), np.zeros(size, complex)
    left[group.rows] = mode.left / scaled.rows[group.rows]
    right[group.columns] = mode.right / scaled.columns[group.columns]
    by_column = np.zeros(layout.width, complex)
    by_column[: 3 * size] = np.concatenate([right * mode.root, right, right / mode.root])
    rows, columns = np.divmod(layout.positions, layout.width)
    return (-left[rows] * by_column[columns] / slope * np.conj(mode.root)).real / abs(mode.root)


def _verdict(group: GroupRoots, root: complex, where: str) -> tuple[str, str]:
    found = len(group.unstable)
    count = (
        "The Blanchard-Kahn condition fails: this part of the model has "
        f"{counted(found, 'finite unstable root')} and needs {found + group.surplus}, "
        "one for each forward-looking variable that can jump"
    )
    if group.surplus > 0:
        return Kind.INDETERMINACY, (
            f"{where} can follow many stable paths. {count}. "
            f"The stable root {_text(root)} is one too many."
        )
    explosion = f"the root {_text(root)} makes {where} explode, and nothing can jump to offset it."
    if group.surplus:
        return Kind.NO_STABLE_SOLUTION, f"{explosion} {count}."
    return Kind.RANK_FAILURE, (
        f"{explosion} The number of unstable roots is right, but the Blanchard-Kahn rank "
        "condition fails."
    )


def _undecidable(scaled: Scaled, group: GroupRoots) -> ModelError:
    """A variable that stands only with a lag has an infinite root."""
    names = _user_names(scaled, group.columns)
    equations = _equations(scaled, group.rows)
    error = ModelError(
        f"{equations[0]} sets {listing(names)} for a period that is already past, and nothing can "
        "jump to offset it.",
        kind=Kind.NO_STABLE_SOLUTION,
        hint="date each variable by the period in which it is decided.",
        variables=names,
    )
    return about(error, equations)


def _user_names(scaled: Scaled, columns: Indices) -> list[str]:
    holds = scaled.compiled.system.layout.holds
    names = list(dict.fromkeys(holds[column].name for column in columns))
    return [name for name in names if not is_private(name)] or names


def _equations(scaled: Scaled, rows: Indices) -> list[WiredEquation]:
    system = scaled.compiled.system
    in_row = dict(zip(system.layout.row_of.tolist(), system.equations, strict=True))
    if own := [in_row[row] for row in rows.tolist() if row in in_row]:
        return own
    # The rows only define auxiliary variables: name the equations that called for them.
    layout = system.layout
    held = [layout.holds[layout.index[layout.rows[row]]] for row in rows]
    return [
        equation
        for equation in system.equations
        if any(
            t.name == h.name and t.shift * h.shift >= h.shift**2
            for t in equation.terms
            for h in held
        )
    ]


def _text(root: complex) -> str:
    digits = 3 if abs(abs(root) - 1) > 5e-3 else 7
    return f"{root.real:.{digits}g}" if not root.imag else f"of modulus {abs(root):.{digits}g}"


def _late_stock(equations: Sequence[WiredEquation]) -> str:
    """The hint for a stock written `k(+1) = 0.9*k + ...`, if there is one."""
    lagged = {term.name for equation in equations for term in equation.terms if term.shift < 0}
    for equation in equations:
        left = equation.left
        is_next_value = isinstance(left, Name) and left.shift > 0 and left.name not in lagged
        if isinstance(left, Name) and is_next_value and Name(left.name) in equation.terms:
            return (
                f"`{left.name}` has a lead but no lag, so it counts as a jump. If it is a stock, "
                f"date it one period earlier throughout: `{left.name} = ... {left.name}(-1)`."
            )
    return ""


def _loose_stock(system: System, names: Sequence[str]) -> str:
    """The hint for a stock that sums up a private state, and that no other block reads."""
    for name in names:
        having = [e for e in system.equations if any(term.name == name for term in e.terms)]
        is_stock = any(Name(name, -1) in e.terms for e in having)
        is_unread = all(e.block == system.providers[name] for e in having)
        if is_stock and is_unread and any(e.declared.is_row for e in having):
            return (
                f"no other block reads the stock `{name}`, so clear the asset market in the place "
                f"of the goods market: set `{name}` equal to the supply of assets, and keep the "
                "goods market as a `spare` equation."
            )
    return ""
