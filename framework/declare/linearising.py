"""Turning a block in levels into the linear block that a paper in deviations would print."""

from __future__ import annotations

from collections.abc import Container, Mapping, Sequence
from functools import cached_property

from attrs import evolve, frozen

from ..expressions.derivatives import as_symbolic, as_tree, slopes_at, weighted_sum
from ..expressions.rewriting import substitute
from ..expressions.symbolic import Symbolic
from ..expressions.tree import (
    PROBES,
    STEADY_STATE,
    ZERO,
    Expression,
    Name,
    Number,
    Operation,
    apply,
    constant,
    dated_names,
    difference,
    is_operation,
    nodes,
    rebuilt,
)
from ..support import ModelError, listing
from .edits import map_records
from .quantities import marked, open_tags
from .records import (
    STEADY_SUFFIX,
    ClosedForm,
    Declaration,
    Equation,
    Input,
    Invariant,
    Record,
    Requirement,
    Tag,
    Variable,
)

_ROUNDING = 1e-9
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
    """An optional input is taken to rest where it has no effect."""
    tags = open_tags(block).items()
    return {
        n: t.fallback
        for n, t in tags
        if t.in_levels and t.fallback and constant(t.fallback) is not None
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
            if term.name in self.point and term.name not in self.plain:
                slopes[term] *= as_symbolic(self.point[term.name], self._moving)
        return slopes, level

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
            case Equation():
                left, right, levels = self.sides(
                    *map(self._without_suffixes, (record.left, record.right))
                )
                linear = evolve(record, left=self.written(left), right=self.written(right))
                return [linear, *self.conditions(record, levels)]
            case Variable():
                return [evolve(record, log=False, guess=None)]
            case Input():
                return [evolve(record, guess=None)]
            case Requirement():
                return [evolve(record, implied=True)]
            case Tag() if record.in_levels:
                return [self._tag(record)]
            case Invariant():
                return [self._invariant(record)]
        return [] if isinstance(record, ClosedForm) else [record]

    def _without_suffixes(self, side: Expression) -> Expression:
        levels = {n + STEADY_SUFFIX: apply(STEADY_STATE, Name(n)) for n in self.point}
        return substitute(side, {n: v for n, v in levels.items() if n not in self.block.parameters})

    def _tag(self, tag: Tag) -> Tag:
        is_log = is_operation(tag.value, "log")
        fallback = tag.fallback and (apply("log", tag.fallback) if is_log else tag.fallback)
        value, fallback = (v and self.written(self.terms(v)[0]) for v in (tag.value, fallback))
        return evolve(tag, value=value or ZERO, fallback=fallback, in_levels=False)

    def _invariant(self, invariant: Invariant) -> Invariant:
        """Effects were in log deviations already. Identities are linearised as equations are."""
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
        return rebuilt(node, self._at_point)

    def number(self, value: Symbolic) -> Expression:
        return as_tree(value)


def _marked_linear(block: Declaration) -> Declaration:
    return evolve(block, linear=True, parts=tuple(map(_marked_linear, block.parts)))
