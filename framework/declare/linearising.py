"""Turning a block in levels into the linear block that a paper in deviations would print."""

from __future__ import annotations

from collections.abc import Container, Mapping, Sequence
from functools import cached_property

from attrs import evolve, frozen

from ..expressions.derivatives import as_symbolic, as_tree, slopes_at, weighted_sum
from ..expressions.rewriting import substitute
from ..expressions.symbolic import Symbolic
from ..expressions.tree import (
    COLUMN,
    ONE,
    PROBES,
    STEADY_STATE,
    ZERO,
    Expression,
    Name,
    Number,
    Operation,
    apply,
    children,
    constant,
    dated_names,
    difference,
    is_operation,
    names_in,
    nodes,
    product,
    rebuilt,
)
from ..expressions.vectors import has_vectors, linear_in_entries
from ..support import ModelError, listing
from .edits import map_records
from .quantities import as_log_deviation, is_in_own_units, marked, open_tags, port_name, sole_name
from .records import (
    STEADY_SUFFIX,
    Arrays,
    Binding,
    ClosedForm,
    Declaration,
    Derived,
    Details,
    Equation,
    Input,
    Invariant,
    Level,
    Record,
    Requirement,
    Tag,
    Variable,
    Vector,
)

_ROUNDING = 1e-9
OWN_LEVEL = "the block is linearised around it"
Terms = dict[Name, Symbolic]


@frozen
class Linearisation:
    """Log deviations around `levels`, which must be a steady state of the block."""

    levels: tuple[tuple[str, Expression], ...]

    def apply(self, block: Declaration) -> Declaration:
        point = {**resting_ports(block), **dict(self.levels)}
        variables = [*block.provides, *(record.name for record in block.every(Input))]
        if missing := [name for name in variables if name not in point]:
            raise ModelError(
                f"to linearise block `{block.name}`, {listing(missing)} must have a level too.",
                hint="give the steady state of every variable, up to a common scale.",
                blocks=[block.name],
                variables=missing,
            )
        return marked(Expansion(block, point).linearised(), self)

    def repeat(self, block: Declaration) -> Declaration:
        return block if all(part.linear for _, part in block.walk()) else self.apply(block)


def resting_ports(block: Declaration) -> dict[str, Expression]:
    """An input is taken to rest at its `Level`, and an optional one where it has no effect."""
    tags = open_tags(block).items()
    idle = {
        n: t.fallback
        for n, t in tags
        if t.in_levels and t.fallback and constant(t.fallback) is not None
    }
    levels = block.every(Level)
    return idle | {
        each.value.name: each.parameter for each in levels if isinstance(each.value, Name)
    }


@frozen(slots=False)
class Expansion:
    """To first order around `point`, in log deviations but for the variables that are `plain`."""

    block: Declaration
    point: Mapping[str, Expression]
    plain: Container[str] = ()

    def linearised(self) -> Declaration:
        return _marked_linear(map_records(self.block, self._linear_records))

    def sides(self, left: Expression, right: Expression) -> tuple[Terms, Terms, list[Symbolic]]:
        """The coefficients of both sides, and their levels."""
        (first, at_left), (second, at_right) = self.terms(left), self.terms(right)
        return first, second, [at_left, at_right]

    def terms(self, side: Expression) -> tuple[Terms, Symbolic]:
        slopes, level = slopes_at(side, self._moving, self._levels)
        for term in slopes:
            slopes[term] *= as_symbolic(self._unit(term.name), self._moving)
        return slopes, level

    def _unit(self, name: str) -> Expression:
        """How far the level moves for a deviation of 1. A net rate goes by its gross rate."""
        if name not in self.point or name in self.plain:
            return ONE
        return substitute(self._logged.get(name, Name(name)), {name: self.point[name]})

    @cached_property
    def _logged(self) -> dict[str | None, Expression]:
        logs = (tag.value for tag in self.block.every(Tag) if is_operation(tag.value, "log"))
        inner = (children(value)[0] for value in logs)
        return {sole_name(x): x for x in inner if is_operation(x, "+") and ONE in children(x)}

    def _linear(self, expression: Expression) -> Expression:
        return self.written(self.terms(self._without_suffixes(expression))[0])

    def _moves(self, name: str) -> bool:
        vectors = (vector.label + COLUMN for vector in self.block.every(Vector))
        return name in self._moving or name in vectors

    def written(self, terms: Terms) -> Expression:
        return weighted_sum(
            {term: self.number(slope) for term, slope in terms.items() if slope != 0}
        )

    def conditions(self, equation: Equation, levels: Sequence[Symbolic]) -> list[Record]:
        gap = apply("abs", difference(*map(as_tree, levels)))
        meaning = f"`{equation}` holds at the levels that it is linearised around"
        return [Requirement(Operation("<=", (gap, Number(_ROUNDING))), meaning, True)]

    @cached_property
    def _levels(self) -> dict[str, Expression]:
        return {**dict.fromkeys(self.block.innovations, ZERO), **self.point}

    @cached_property
    def _moving(self) -> set[str]:
        return set(self._levels)

    def _linear_records(self, record: Record, part: Declaration) -> list[Record]:
        match record:
            case _ if part.linear:
                return [record]
            case Equation(_, left, right) if has_vectors(left, right):
                left, right = (
                    linear_in_entries(s, self._moves, self._linear) for s in (left, right)
                )
                return [evolve(record, left=left, right=right)]
            case Details(_, arguments):
                pairs = zip(arguments, record.moving, strict=True)
                return [
                    evolve(record, arguments=tuple(self._linear(a) if m else a for a, m in pairs))
                ]
            case Derived(_, arguments) | Arrays(_, _, _, arguments):
                return [evolve(record, arguments=tuple(map(self._at_point, arguments)))]
            case Level(parameter, Name(port)):
                said = (t.quantity for t in part.own(Tag) if port_name(t) == port)
                return [Binding(f"steady_state({port})", next(said, ""), parameter, OWN_LEVEL)]
            case Equation():
                sides = map(self._without_suffixes, (record.left, record.right))
                first, second, levels = self.sides(*sides)
                linear = evolve(record, left=self.written(first), right=self.written(second))
                return [linear, *self.conditions(record, levels)]
            case Variable():
                return [evolve(record, log=False, guess=None, unit=self._unit_text(record))]
            case Input():
                return [evolve(record, guess=None, unit=self._unit_text(record))]
            case Requirement():
                claim = evolve(
                    record.claim, operands=(*map(self._at_point, record.claim.operands),)
                )
                return [evolve(record, claim=claim, implied=True)]
            case Tag() if record.in_levels:
                return [self._tag(record)]
            case Invariant():
                return [self._invariant(record)]
        return [] if isinstance(record, ClosedForm | Level) else [record]

    def _unit_text(self, record: Variable | Input) -> str:
        return record.unit if record.name in self.plain else as_log_deviation(record.unit)

    def _without_suffixes(self, side: Expression) -> Expression:
        levels = {n + STEADY_SUFFIX: apply(STEADY_STATE, Name(n)) for n in self.point}
        return substitute(side, {n: v for n, v in levels.items() if n not in self.block.parameters})

    def _tag(self, tag: Tag) -> Tag:
        is_log = is_operation(tag.value, "log")
        inner = self._logged.get(name := port_name(tag) or "", Name(name))
        logged = tag.fallback and apply("log", substitute(inner, {name: tag.fallback}))
        fallback = logged if is_log else tag.fallback
        value, fallback = (v and self.written(self.terms(v)[0]) for v in (tag.value, fallback))
        return evolve(tag, value=value or ZERO, fallback=fallback, in_levels=False)

    def _invariant(self, invariant: Invariant) -> Invariant:
        """Most effects were in log deviations already. Identities are linearised as equations."""
        claims = []
        for claim in invariant.claims:
            sides = [self._at_point(self._without_suffixes(side)) for side in claim.operands]
            is_probe = any(is_operation(node, *PROBES) for node in nodes(claim))
            if not is_probe and not self._moving.isdisjoint(t.name for t in dated_names(claim)):
                sides = [self.written(terms) for terms in self.sides(*sides)[:2]]
            claims.append(Operation(claim.operator, tuple(sides)))
        arguments = tuple(map(self._at_point, invariant.arguments))
        return evolve(invariant, claims=tuple(claims), arguments=arguments)

    def _at_point(self, node: Expression) -> Expression:
        if isinstance(node, Operation) and node.operator == STEADY_STATE:
            return self.number(slopes_at(node.operands[0], self._moving, self._levels)[1])
        if isinstance(node, Operation) and node.operator in PROBES:
            # Where an effect was in a port's own units, it is now in log deviations.
            ports = (r for r in self.block.every_record() if isinstance(r, Variable | Input))
            own = {record.name for record in ports if is_in_own_units(record)}
            top, bottom = (
                self._unit(name) if name in own else ONE
                for name in (names_in(operand)[0] for operand in node.operands)
            )
            return product([top, node, apply("inv", bottom)])
        return rebuilt(node, self._at_point)

    def number(self, value: Symbolic) -> Expression:
        return as_tree(value)


def _marked_linear(block: Declaration) -> Declaration:
    return evolve(block, linear=True, parts=tuple(map(_marked_linear, block.parts)))
