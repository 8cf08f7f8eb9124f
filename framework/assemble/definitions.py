"""Wiring what stands beside the equations: formulas, closed forms, targets, requirements."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Generic, TypeVar

from attrs import evolve, frozen

from ..declare.records import (
    ClosedForm,
    Correlation,
    Declaration,
    Derived,
    Innovation,
    Requirement,
    Target,
    Variable,
)
from ..expressions.printing import to_text
from ..expressions.tree import ONE, ZERO, Expression, Operation, at_rest_in, dated_names, names_in
from ..support import Kind, ModelError, listing, unknown
from .wiring import Resolver

R = TypeVar("R")
Blocks = Sequence[tuple[str, Declaration]]


@frozen
class Placed(Generic[R]):
    """A record, written out, with the block that declared it."""

    block: str
    record: R


def variables(blocks: Blocks, resolver: Resolver) -> Iterator[Variable]:
    for path, block in blocks:
        for variable in block.own(Variable):
            if variable.guess is None and variable.start is None:
                yield variable
                continue
            place = f"the guess or start of `{variable.name}` in block `{path}`"
            guess, start = (
                None if value is None else _in_parameters(value, place, path, resolver)
                for value in (variable.guess, variable.start)
            )
            yield evolve(variable, guess=guess, start=start)


def _in_parameters(
    value: Expression, place: str, path: str, resolver: Resolver, *, steady_states: bool = False
) -> Expression:
    (resolved,) = resolver.resolve([value], place, path) or (ZERO,)
    read = [term.name for term in dated_names(resolved)] if steady_states else names_in(resolved)
    if moving := [name for name in read if name in resolver.providers]:
        resolver.problems.append(
            ModelError(
                f"{place} reads {listing(moving)}, but may read only parameters.",
                kind=Kind.VARIABLE_USED_AS_A_PARAMETER,
                hint="write it in parameters and numbers.",
                blocks=[path],
                variables=moving,
            )
        )
    return resolved


def formulas(resolver: Resolver, variables: Mapping[str, Variable]) -> dict[str, Derived]:
    written_out: dict[str, Derived] = {}
    for name, formula in resolver.parameters.formulas.items():
        if name in written_out:
            continue
        path = resolver.parameters.owners[name][0]
        place = f"the definition of {listing(formula.names)} in block `{path}`"
        arguments = resolver.resolve(formula.arguments, place, path) or ()
        written_out |= dict.fromkeys(formula.names, evolve(formula, arguments=arguments))

        moving = [n for n in names_in(*arguments) if n in resolver.providers]
        terms = [term for term in dated_names(*arguments) if term.name in moving]
        wrong = [to_text(t) for t in terms if t.shift >= 0 or t.name not in variables]
        wrong += [
            f"steady_state({n})"
            for n in at_rest_in(*arguments)
            if n in moving and n not in variables
        ]
        if wrong:
            resolver.problems.append(
                ModelError(
                    f"{place} reads {listing(wrong)}, but may read only parameters, lagged "
                    "variables and steady states.",
                    kind=Kind.VARIABLE_USED_AS_A_PARAMETER,
                    hint="write the expression into the equation that uses it.",
                    blocks=[path],
                    variables=moving,
                    parameters=formula.names,
                )
            )
    return written_out


def closed_forms(
    blocks: Blocks, resolver: Resolver, variables: Mapping[str, Variable]
) -> tuple[Placed[ClosedForm], ...]:
    forms = []
    for path, block in blocks:
        for form in block.own(ClosedForm):
            place = f"the steady state of `{form.name}` in block `{path}`"
            if form.name not in variables:
                error = unknown("variable", form.name, variables)
                resolver.problems.append(error.about(f"for {place}", blocks=[path]))
            elif value := resolver.resolve([form.value], place, path):
                forms.append(Placed(path, evolve(form, value=value[0])))

    # Equations in deviations say nothing of the steady state, so unless another is given or is
    # to be searched for, the deviation is the variable itself, or its log.
    given = {form.record.name for form in forms}
    forms += [
        Placed(path, ClosedForm(variable.name, ONE if variable.log else ZERO))
        for path, block in blocks
        for variable in (block.own(Variable) if block.linear else ())
        if variable.name not in given and variable.guess is None
    ]
    return tuple(forms)


def targets(blocks: Blocks, resolver: Resolver) -> tuple[Placed[Target], ...]:
    found = []
    for path, block in blocks:
        for target in block.own(Target):
            place = f"the target for `{target.name}` in block `{path}`"
            if target.name not in resolver.parameters.values:
                error = unknown("parameter", target.name, resolver.parameters.values)
                resolver.problems.append(error.about(f"for {place}", blocks=[path]))
            elif sides := resolver.resolve((target.left, target.right), place, path):
                found.append(Placed(path, Target(target.name, *sides)))
    return tuple(found)


def requirements(blocks: Blocks, resolver: Resolver) -> tuple[Placed[Requirement], ...]:
    found = []
    for path, block in blocks:
        for requirement in block.own(Requirement):
            place = f"the requirement `{to_text(requirement.claim)}` of block `{path}`"
            sides = [
                _in_parameters(s, place, path, resolver, steady_states=True)
                for s in requirement.claim.operands
            ]
            claim = Operation(requirement.claim.operator, tuple(sides))
            found.append(Placed(path, evolve(requirement, claim=claim)))
    return tuple(found)


def correlations(
    blocks: Blocks, resolver: Resolver, innovations: Mapping[str, Innovation]
) -> tuple[Placed[Correlation], ...]:
    found = []
    for path, block in blocks:
        for correlation in block.own(Correlation):
            place = f"the correlation of {listing(correlation.names)} in block `{path}`"
            resolver.problems += [
                unknown("innovation", name, innovations).about(f"for {place}", blocks=[path])
                for name in correlation.names
                if name not in innovations
            ]
            value = _in_parameters(correlation.value, place, path, resolver)
            found.append(Placed(path, evolve(correlation, value=value)))
    return tuple(found)
