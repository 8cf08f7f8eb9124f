"""Judging the claims of an invariant at one calibration."""

from collections.abc import Callable, Collection, Iterator, Sequence
from typing import Protocol

from attrs import frozen

from ..assemble.equations import WiredEquation
from ..assemble.system import System
from ..assemble.wiring import Resolver
from ..declare.records import STEADY_SUFFIX, Equation, Invariant
from ..expressions import tree
from ..expressions.linearity import nonlinear_part
from ..expressions.printing import to_text
from ..expressions.symbolic import evaluate
from ..expressions.tree import PROBES, STEADY_STATE, ZERO, Expression, Name, Number, Operation
from ..solve.compile.coefficients import Coefficients
from ..solve.compile.slots import Formulas, Slots
from ..support import Array, ModelError, listing, raise_all, shortened, unknown
from .effects import FirstOrder, Row, Undetermined

_EQUAL, _DISTINCT, _NOTHING = 1e-8, 1e-14, 1e-13
_MOST_TERMS_SHOWN = 8


@frozen(eq=False)
class Scope:
    """The block or part that makes a claim. Whatever it does not provide is an input to it."""

    path: str
    provides: Sequence[str]
    names: Collection[str]
    linear: bool
    system: System
    slots: Slots
    resolver: Resolver

    def resolve(self, expressions: Sequence[Expression]) -> tuple[Expression, ...]:
        known = [*self.names, *self.system.parameters.owners]
        raise_all(
            [
                unknown("name", name, known, "the block")
                for name in tree.names_in(*expressions)
                if name not in known and name.removesuffix(STEADY_SUFFIX) not in self.names
            ]
        )
        resolved = self.resolver.resolve(expressions, "its claim", self.path)
        raise_all(self.resolver.all_problems())
        assert resolved is not None
        return resolved

    def moving(self, *expressions: Expression) -> tuple[Name, ...]:
        return tuple(t for t in tree.dated_names(*expressions) if t.name in self.system.providers)


class Claim(Protocol):
    def objection(self, values: Array, equations: FirstOrder) -> str | None:
        """Why the claim is false at `values`, or None if it is true."""


def claims_of(invariant: Invariant, scope: Scope) -> Iterator[Claim]:
    if invariant.function is not None:
        yield Predicate(invariant.function, invariant.arguments, scope)
    for claim in invariant.claims:
        text = f"`{shortened(to_text(claim).replace(' == ', ' = '), 200)}`"
        left, right = scope.resolve(claim.operands)
        if not scope.moving(*(_measured(side, lambda _: 0.0) for side in (left, right))):
            yield Comparison(text, claim.operator, left, right, scope)
        elif claim.operator == "==" and not _probes(left, right):
            yield Identity(text, left, right, scope)
        else:
            raise ModelError(
                f"{text} mixes variables with an inequality or an effect.",
                hint="compare `impact(y, x)`, `long_run(y, x)` or `steady_state(y)` instead.",
            )


class Predicate:
    def __init__(
        self, function: Callable[..., bool], arguments: Sequence[Expression], scope: Scope
    ) -> None:
        self._function, self._names = function, [to_text(argument) for argument in arguments]
        resolved = scope.resolve(arguments)
        if moving := scope.moving(*resolved):
            raise ModelError(
                f"its function is given {listing(map(to_text, moving))}.",
                hint="give it parameters, or `steady_state(x)`.",
            )
        self._arguments = Formulas([scope.slots.at_rest(a) for a in resolved], scope.slots)

    def objection(self, values: Array, equations: FirstOrder) -> str | None:
        arguments = self._arguments(values).tolist()
        try:
            if result := self._function(*arguments):
                return None
            outcome = f"gave {result}"
        except Exception as error:
            outcome = f"raised {type(error).__name__}: {error}"
        given = ", ".join(f"{n}={a:.6g}" for n, a in zip(self._names, arguments, strict=True))
        return f"`{getattr(self._function, '__name__', 'function')}({given})` {outcome}"


class Comparison:
    """Of two numbers, made of parameters, steady states and effects."""

    def __init__(
        self, text: str, operator: str, left: Expression, right: Expression, scope: Scope
    ) -> None:
        self._text, self._operator, self._sides = text, operator, (left, right)
        self._probes, self._scope = _probes(left, right), scope
        for probe in self._probes:
            _check_probe(probe, scope)

    def objection(self, values: Array, equations: FirstOrder) -> str | None:
        effects = {}
        for probe in self._probes:
            try:
                effects[probe] = _effect(probe, equations)
            except Undetermined as why:
                return f"`{to_text(probe)}` is not determined: {why}."
        sides = [_measured(side, effects.__getitem__) for side in self._sides]
        return _compared(self._text, self._operator, sides, self._scope.slots, values)


class Identity:
    """An equality in variables. It holds in the steady state, and to first order near it."""

    def __init__(self, text: str, left: Expression, right: Expression, scope: Scope) -> None:
        for side in (left, right) if scope.linear else ():
            if part := nonlinear_part(side, scope.system.providers):
                raise ModelError(
                    f"the block is linear, but `{shortened(to_text(part))}` is not.",
                    hint="write the claim in deviations.",
                )
        self._text, self._scope = text, scope
        self._at_rest = [self._resting(side) for side in (left, right)]
        changes = [
            WiredEquation(
                scope.path, Equation("claim", left, right), side, rest, scope.linear, terms
            )
            for side, rest in zip((left, right), self._at_rest, strict=True)
            for terms in [scope.moving(side)]
        ]
        self._coefficients = Coefficients(scope.system, scope.slots, changes)

    def objection(self, values: Array, equations: FirstOrder) -> str | None:
        text, slots = self._text, self._scope.slots
        if off := _compared(f"in the steady state, {text}", "==", self._at_rest, slots, values):
            return off
        sides = rows_of(self._coefficients, values)
        if (path := equations.counterexample(*sides)) is None:
            return None
        left, right = (sum(c * path.get(term, 0.0) for term, c in side.items()) for side in sides)
        terms = list(dict.fromkeys(term for side in sides for term in side))
        shown = ", ".join(f"{to_text(t)} = {round(path[t], 9):.4g}" for t in terms)
        shown = shown if len(terms) <= _MOST_TERMS_SHOWN else shortened(shown, 160)
        return (
            f"{text} does not follow from the equations. They allow the deviations {shown}, "
            f"where {_both(left, right)}."
        )

    def _resting(self, node: Expression) -> Expression:
        if not self._scope.linear:
            return tree.apply(STEADY_STATE, node)
        if isinstance(node, Name) and node.name in self._scope.system.providers:
            return ZERO
        return node if tree.is_operation(node, STEADY_STATE) else tree.rebuilt(node, self._resting)


def rows_of(coefficients: Coefficients, values: Array) -> list[Row]:
    rows: list[dict[Name, float]] = [{} for _ in coefficients.equations]
    for (row, term), slope in zip(coefficients.terms, coefficients(values).tolist(), strict=True):
        rows[row][term] = slope
    return list(rows)


def _probes(*sides: Expression) -> list[Operation]:
    found = (node for side in sides for node in tree.nodes(side) if isinstance(node, Operation))
    return list(dict.fromkeys(node for node in found if node.operator in PROBES))


def _measured(node: Expression, effect: Callable[[Operation], float]) -> Expression:
    if isinstance(node, Operation) and node.operator in PROBES:
        return Number(effect(node))
    return tree.rebuilt(node, lambda child: _measured(child, effect))


def _check_probe(probe: Operation, scope: Scope) -> None:
    variable, source = probe.operands
    lasting = probe.operator == "long_run"
    if variable not in [Name(name) for name in scope.provides]:
        fault = f"`{to_text(variable)}` is not a variable that the block provides, today"
    elif not isinstance(source, Name) or not scope.moving(source):
        fault = f"`{to_text(source)}` is not a variable or an innovation"
    elif source.name in scope.provides and (lasting or not source.shift):
        fault = f"the block itself determines `{source.name}`"
    elif lasting and source.shift:
        fault = "a permanent change has no date"
    else:
        return
    raise ModelError(
        f"in `{to_text(probe)}`, {fault}.",
        hint=f"measure the effect on {listing(scope.provides)} of something that the block reads.",
    )


def _effect(probe: Operation, equations: FirstOrder) -> float:
    variable, source = probe.operands
    assert isinstance(variable, Name) and isinstance(source, Name)
    if probe.operator == "impact":
        return equations.impact(variable.name, source)
    return equations.long_run(variable.name, source.name)


def _compared(
    text: str, operator: str, sides: Sequence[Expression], slots: Slots, values: Array
) -> str | None:
    place = slots.parameter | slots.level
    known = {name: float(values[place[name]]) for name in tree.names_in(*sides)}
    terms = [[evaluate(term, known) for term in _terms(side)] for side in sides]
    left, right = map(sum, terms)
    # Rounding error is in proportion to the terms, however much of them cancels.
    size = sum(abs(term) for side in terms for term in side)
    excess = right - left if operator in ("<", "<=") else left - right
    if operator in ("<", ">"):
        holds = excess > _DISTINCT * size
    else:
        holds = (-abs(excess) if operator == "==" else excess) >= -_EQUAL * size - _NOTHING
    return None if holds else f"{text} is false: {_both(left, right)}."


def _terms(side: Expression) -> Sequence[Expression]:
    match side:
        case Operation("+", terms):
            return terms
        case Operation("steady_state", (inner,)):
            return _terms(inner)
    return [side]


def _both(left: float, right: float) -> str:
    digits = next((d for d in (6, 9, 12) if f"{left:.{d}g}" != f"{right:.{d}g}"), 6)
    return f"the left side is {left + 0.0:.{digits}g} and the right side {right + 0.0:.{digits}g}"
