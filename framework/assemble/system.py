"""Assembly: a list of blocks becomes one wired, matched and partitioned system."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import TypeVar

from attrs import evolve, frozen

from ..declare.edits import check_part_names
from ..declare.records import (
    ClosedForm,
    Constraint,
    Correlation,
    Declaration,
    Innovation,
    Planner,
    Requirement,
    Target,
    Variable,
)
from ..expressions.tree import COLUMN, at_rest_in, dated_names, declared_name, is_private
from ..support import Kind, ModelError, listing, raise_all
from . import definitions
from .binding.twins import completed
from .definitions import Placed
from .equations import WiredEquation, check_linearity, match_equations, wire
from .graph import Decomposition
from .parameters import ParameterTable, tabulate
from .partition import Layout, alphabetical, lay_out
from .planner_conditions import Planned, with_conditions
from .planner_problem import problem_of
from .scalars import in_scalars, with_levels
from .wiring import Resolver, find_providers

Named = TypeVar("Named", Variable, Innovation)


@frozen(eq=False, slots=False)
class System:
    """The structure of a model. Parameters can change without it, except those in `horizons`."""

    sources: tuple[Declaration, ...]  # as they are changed: with open ports, and no twin made
    blocks: tuple[Declaration, ...]
    variables: Mapping[str, Variable]  # the entries of private vectors come last
    innovations: Mapping[str, Innovation]
    providers: Mapping[str, str]
    parameters: ParameterTable
    state_dependent: frozenset[str]  # derived parameters that read lagged variables
    steady_dependent: frozenset[str]  # those that read steady states
    horizons: frozenset[str]
    all_equations: tuple[WiredEquation, ...]  # with the spare and the static ones
    equations: tuple[WiredEquation, ...]
    closed_forms: tuple[Placed[ClosedForm], ...]
    targets: tuple[Placed[Target], ...]
    requirements: tuple[Placed[Requirement], ...]
    correlations: tuple[Placed[Correlation], ...]
    structure: Decomposition
    layout: Layout
    planned: Planned | None = None  # if some of the equations are a planner's conditions

    @property
    def targeted(self) -> set[str]:
        """The parameters that are calibrated to targets."""
        return {target.record.name for target in self.targets}

    @cached_property
    def public(self) -> dict[str, Variable]:
        """The variables that results show."""
        return {name: record for name, record in self.variables.items() if not is_private(name)}

    @cached_property
    def lagged(self) -> frozenset[str]:
        """The variables whose past some equation reads."""
        terms = (term for equation in self.equations for term in equation.terms)
        return frozenset(t.name for t in terms if t.shift < 0 and t.name in self.variables)

    @cached_property
    def constraints(self) -> dict[str, Constraint]:
        """OccBin's, by label."""
        return {each.label: each for block in self.blocks for each in block.every(Constraint)}

    @cached_property
    def dated(self) -> set[str]:
        """The names that have a date in `written_equations`."""
        return {
            *self.providers,
            *(declared_name(n) + COLUMN for n in self.variables if is_private(n)),
        }

    @cached_property
    def written_equations(self) -> tuple[WiredEquation, ...]:
        """For display: all the equations, with each one that has vectors as its author wrote it."""
        wholes = (
            evolve(e, declared=e.declared.whole) if e.declared.whole else e
            for e in self.all_equations
        )
        return tuple({(e.block, id(e.declared)): e for e in wholes}.values())

    def equation_of(self, variable: str) -> int:
        """The number of the equation that is matched to `variable`."""
        number = list(self.variables).index(variable)
        return next(e for e, v in self.structure.variable_of.items() if v == number)


def assemble(declarations: Iterable[Declaration]) -> System:
    sources = tuple(sorted(declarations, key=lambda block: block.name))
    check_part_names(sources, "the model")
    return _assembled(sources, completed(sources))


def _assembled(
    sources: tuple[Declaration, ...], top: tuple[Declaration, ...], planned: Planned | None = None
) -> System:
    blocks, sizes = in_scalars(with_levels([pair for block in top for pair in block.walk()]))

    parameters, problems = tabulate(blocks)
    providers, clashes = find_providers(blocks, parameters)
    resolver = Resolver(providers, parameters)
    variables = _by_name(definitions.variables(blocks, resolver))
    innovations = _by_name(record for _, block in blocks for record in block.own(Innovation))
    formulas = definitions.formulas(resolver, variables)
    all_equations: list[WiredEquation] = []
    for path, block in blocks:
        wired = wire(path, block, resolver)
        problems += check_linearity(block, wired, variables, providers)
        all_equations += wired
    closed_forms = definitions.closed_forms(blocks, resolver, variables)
    targets = definitions.targets(blocks, resolver)
    requirements = definitions.requirements(blocks, resolver)
    correlations = definitions.correlations(blocks, resolver, innovations)
    raise_all(clashes + problems + resolver.all_problems())
    if not variables:
        raise ModelError(
            "no block of the model provides a variable.",
            kind=Kind.EMPTY_MODEL,
            hint="list each block's variables in `provides`.",
            blocks=[block.name for block in top],
        )

    equations = tuple(e for e in all_equations if e.declared.role in ("model", "dynamic"))
    if planners := [(path, each) for path, block in blocks for each in block.own(Planner)]:
        if len(planners) > 1:
            raise ModelError(
                f"the blocks {listing(path for path, _ in planners)} each have a planner.",
                kind=Kind.NO_OPTIMAL_POLICY,
                hint="keep one, and give the other instrument a rule.",
            )
        problem = problem_of(*planners[0], equations, variables, resolver)
        return _assembled(sources, *with_conditions(top, problem, closed_forms))
    structure = match_equations(equations, list(variables), providers)
    parameters = evolve(parameters, formulas=formulas)
    return System(
        sources=sources,
        blocks=top,
        variables=variables,
        innovations=innovations,
        providers=providers,
        parameters=parameters,
        state_dependent=parameters.following(
            lambda a: any(t.name in variables for t in dated_names(a))
        ),
        steady_dependent=parameters.following(lambda a: any(n in variables for n in at_rest_in(a))),
        horizons=frozenset(resolver.horizons | sizes),
        all_equations=tuple(all_equations),
        equations=equations,
        closed_forms=closed_forms,
        targets=targets,
        requirements=requirements,
        correlations=correlations,
        structure=structure,
        layout=lay_out(equations, list(variables), list(innovations), structure),
        planned=planned,
    )


def _by_name(records: Iterable[Named]) -> dict[str, Named]:
    ordered = sorted(records, key=lambda r: (is_private(r.name), alphabetical(r.name)))
    return {record.name: record for record in ordered}
