"""Carrying a block's invariants through a substitution, or saying which could not come along."""

from __future__ import annotations

from collections import Counter
from collections.abc import Container, Mapping

from attrs import evolve, frozen

from ..expressions.derivatives import linear_terms, ratio, times
from ..expressions.linearity import nonlinear_part
from ..expressions.rewriting import substitute
from ..expressions.tree import (
    ONE,
    PROBES,
    Expression,
    Name,
    Operation,
    Sum,
    dated_names,
    is_operation,
    names_in,
    nodes,
    rebuilt,
)
from ..support import listing
from .records import (
    STEADY_SUFFIX,
    Declaration,
    Dropped,
    Input,
    Invariant,
    Record,
    Setting,
    Variable,
    names_of,
    symbol_of,
)


def sole_variable(value: Expression, parameters: Container[str]) -> tuple[Name, Expression] | None:
    """The variable and the factor, if `value` is a multiple of one variable."""
    terms = _linear_terms(value, parameters)
    return next(iter(terms.items())) if len(terms) == 1 else None


def _linear_terms(value: Expression, parameters: Container[str]) -> dict[Name, Expression]:
    names = (name.name for name in dated_names(value) if not name.name.endswith(STEADY_SUFFIX))
    moving = {name for name in names if name not in parameters}
    is_plain = not any(isinstance(node, Sum) for node in nodes(value))
    return linear_terms(value, moving) if is_plain and nonlinear_part(value, moving) is None else {}


def in_logs(record: Variable | Input) -> bool:
    """Whether a block in levels measures effects in its log."""
    return record.log if isinstance(record, Variable) else record.unit == "%"


@frozen
class Probes:
    """Rewrites `impact(y, x)` and `long_run(y, x)` when `y` or `x` changes its units."""

    block: Declaration
    replacements: Mapping[str, Expression]
    gone: Container[str]
    parameters: Container[str]

    def kept(self, invariant: Invariant) -> list[Record]:
        if self.replacements.keys().isdisjoint(names_of(invariant)):
            return [invariant]
        if lost := [setting.name for setting in invariant.when if setting.name in self.gone]:
            return [Dropped(invariant.label, f"its limiting case needs {listing(lost)}")]
        lost = [name for name in invariant.probed if self._measured(name) is None]
        claims = [c for c in invariant.claims if set(lost).isdisjoint(_probed(c))]
        notes = (
            [Dropped(invariant.label, f"{listing(map(symbol_of, lost))} was replaced")]
            if lost
            else []
        )
        if not claims and invariant.function is None:
            return list(notes)
        changed = evolve(
            invariant,
            claims=tuple(evolve(c, operands=tuple(map(self._claim, c.operands))) for c in claims),
            arguments=tuple(substitute(a, self.replacements) for a in invariant.arguments),
            when=tuple(map(self._setting, invariant.when)),
        )
        return [changed, *notes]

    def _setting(self, setting: Setting) -> Setting:
        (name,) = names_in(substitute(Name(setting.name), self.replacements))
        return Setting(name, substitute(setting.value, self.replacements))

    def _claim(self, node: Expression) -> Expression:
        if not _probed(node):
            return substitute(node, self.replacements)
        if not (isinstance(node, Operation) and node.operator in PROBES):
            return rebuilt(node, self._claim)
        operands, scales = [], []
        for operand in node.operands:
            name = names_in(operand)[0]
            variable, scale = self._measured(name) or (name, ONE)
            operands.append(substitute(operand, {**self.replacements, name: Name(variable)}))
            scales.append(scale)
        return times(ratio(*scales), Operation(node.operator, tuple(operands)))

    def _measured(self, name: str) -> tuple[str, Expression] | None:
        """A variable that moves nothing but what stands for `name`, and by how much it does."""
        value = self.replacements.get(name, Name(name))
        others = (self.replacements.get(n, Name(n)) for n in self.block.names if n != name)
        elsewhere = names_in(*others)
        if isinstance(value, Name) and not value.shift:
            return None if value.name in elsewhere else (value.name, ONE)
        terms = _linear_terms(value, self.parameters)
        dates = Counter(term.name for term in terms)
        free = [t for t in terms if not t.shift and dates[t.name] == 1 and t.name not in elsewhere]
        if not free or not (self.block.linear or len(terms) == 1):
            return None
        ports = (r for r in self.block.every_record() if isinstance(r, Variable | Input))
        is_log = not self.block.linear and any(r.name == name and in_logs(r) for r in ports)
        return free[0].name, ONE if is_log else terms[free[0]]


def _probed(node: Expression) -> tuple[str, ...]:
    return names_in(*(probe for probe in nodes(node) if is_operation(probe, *PROBES)))
