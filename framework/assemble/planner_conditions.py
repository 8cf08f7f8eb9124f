"""The planner's first-order conditions, as a block with a multiplier for each constraint."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence

from attrs import evolve, frozen

from ..declare.edits import map_records
from ..declare.quantities import free_name
from ..declare.records import (
    BOUNDS,
    ClosedForm,
    Declaration,
    Equation,
    Planner,
    Record,
    Requirement,
    Target,
    Variable,
)
from ..expressions import tree
from ..expressions.tree import ONE, ZERO, Expression, Name, Operation, is_private
from .definitions import Placed
from .discretion import leverage
from .planner_problem import Problem


@frozen
class Planned:
    """`starts` are closed forms of the model under a rule, from which the search now starts."""

    planner: Planner
    starts: tuple[Placed[ClosedForm], ...]
    is_approximate: bool  # discretion, in a model that is not linear-quadratic


def with_conditions(
    blocks: Sequence[Declaration], problem: Problem, forms: Sequence[Placed[ClosedForm]]
) -> tuple[tuple[Declaration, ...], Planned]:
    planner, taken = problem.planner, {name for block in blocks for name in block.names}
    multipliers = _multiplier_names(problem, taken)
    terms: dict[str, list[Expression]] = defaultdict(list)
    weighted = zip([None, *multipliers], [problem.of_loss, *problem.of_constraints], strict=True)
    for multiplier, slopes in weighted:
        for term, slope in slopes.items():
            if planner.commitment or term.shift <= 0:
                terms[term.name].append(_seen_from(problem, multiplier, slope, term.shift))
    records: list[Record] = [
        Variable(name, f"multiplier on {equation.name}")
        for name, equation in zip(multipliers, problem.constraints, strict=True)
    ]
    for claim in (
        Operation(">", (problem.discount, ZERO)),
        Operation("<=", (problem.discount, ONE)),
    ):
        records.append(Requirement(claim, "the planner's discount factor lies between 0 and 1"))
    if not planner.commitment:
        derived, effects = leverage(problem, forms, taken)
        records += [*derived, *(ClosedForm(name, ZERO) for name in multipliers)]
        for (row, state), name in effects.items():
            terms[state.name].append(_seen_from(problem, multipliers[row], Name(name), state.shift))
    records += _equations(problem, terms)
    searched = _searched(blocks, problem)
    conditions = Declaration("conditions", tuple(records), linear=False)
    planned = tuple(_changed(block, conditions, searched) for block in blocks)
    is_approximate = not planner.commitment and not problem.has_fixed_slopes
    return planned, Planned(planner, tuple(forms) if searched else (), is_approximate)


def _seen_from(
    problem: Problem, multiplier: str | None, slope: Expression, shift: int
) -> Expression:
    """Today's variable is a lag in later periods' equations, and a lead in earlier ones'."""
    weight = tree.apply("^", problem.discount, tree.number(abs(shift)))
    weight = problem.discount if abs(shift) == 1 else weight if shift else ONE
    moved = Name(multiplier, -shift) if multiplier else ONE, problem.shifted(slope, -shift)
    return tree.product([*moved, tree.apply("inv", weight) if shift > 0 else weight])


def _equations(problem: Problem, terms: Mapping[str, list[Expression]]) -> Iterable[Record]:
    level, instruments = problem.planner.level, tree.names_in(*problem.planner.instruments)
    for name in problem.chosen:
        equation = Equation(f"optimal_{name}", tree.total(terms[name]), ZERO)
        if name in instruments:
            equation = evolve(equation, tags=(f"{BOUNDS}={name}",))
            if isinstance(level, Name):
                equation = evolve(equation, role="dynamic")
                yield Target(level.name, equation.left, ZERO)
        yield equation


def _multiplier_names(problem: Problem, taken: set[str]) -> list[str]:
    labels, names = Counter(e.declared.label for e in problem.constraints), []
    for equation in problem.constraints:
        if equation.declared.is_row and is_private(equation.name):
            names.append(f"mult_{equation.name}")  # as private as the vector
            continue
        label = equation.declared.label if labels[equation.declared.label] == 1 else equation.name
        names.append(free_name("mult_" + re.sub(r"\W+", "_", label, flags=re.ASCII)[:60], taken))
        taken.add(names[-1])
    return names


def _searched(blocks: Sequence[Declaration], problem: Problem) -> set[str]:
    """The planner chooses the steady state too, of the variables that have equations in levels."""
    if not problem.planner.commitment or problem.planner.level is not None or problem.is_centred:
        return set()
    in_levels = {term.name for e in problem.constraints if not e.linear for term in e.terms}
    parts = [part for block in blocks for _, part in block.walk()]
    fixed = {v.name for p in parts if p.linear and not p.own(Planner) for v in p.own(Variable)}
    return (in_levels - fixed) & set(problem.chosen)


def _changed(block: Declaration, conditions: Declaration, searched: set[str]) -> Declaration:
    def change(record: Record, owner: Declaration) -> list[Record]:
        if isinstance(record, ClosedForm) and record.name in searched:
            return []
        is_rule = isinstance(record, Equation) and record.role == "static" and owner.own(Planner)
        if is_rule and searched:
            return []
        if isinstance(record, Variable) and record.name in searched and owner.linear:
            # A guess is what marks a variable of a linear block as one to search for.
            return [evolve(record, guess=record.guess or (ONE if record.log else ZERO))]
        return [record]

    def placed(part: Declaration) -> Declaration:
        parts = (*map(placed, part.parts), *([conditions] if part.own(Planner) else []))
        records = tuple(record for record in part.records if not isinstance(record, Planner))
        return evolve(part, records=records, parts=parts)

    return placed(map_records(block, change))
