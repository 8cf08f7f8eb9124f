"""The model's equations, each keeping its block and name, and the checks on their structure."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from attrs import frozen

from ..declare.records import Declaration, Equation, Variable
from ..expressions.linearity import nonlinear_part
from ..expressions.printing import to_text
from ..expressions.tree import Expression, Name, dated_names, difference
from ..support import Kind, ModelError, counted, listing, raise_all, shortened
from .graph import Decomposition, Group, decompose
from .wiring import Resolver

_MOST_QUOTED = 8


@frozen
class WiredEquation:
    """An equation with its sums written out and its names checked."""

    block: str
    declared: Equation
    left: Expression
    right: Expression
    linear: bool  # in deviations from the steady state, and not in levels
    terms: tuple[Name, ...]  # the dated variables and innovations in it

    @property
    def name(self) -> str:
        return f"{self.block}.{self.declared.label}"

    @property
    def residual(self) -> Expression:
        return difference(self.left, self.right)

    def __str__(self) -> str:
        return _quoted(self.block, self.declared)


def _quoted(block: str, equation: Equation) -> str:
    source = f", {equation.source}" if equation.source else ""
    text = shortened(str(equation.whole or equation))
    return f"`{text}` (equation `{equation.label}` of block `{block}`{source})"


def quoting(equations: Iterable[WiredEquation]) -> str:
    """Equations for a message, one to a line."""
    lines = [f"\n    {equation}" for equation in equations]
    more = len(lines) - _MOST_QUOTED
    return "".join(lines[:_MOST_QUOTED]) + (f"\n    and {more} more" if more > 0 else "")


def about(error: ModelError, equations: Sequence[WiredEquation]) -> ModelError:
    """`error` with the names of `equations` and their blocks among its fields."""
    return error.about(blocks=[e.block for e in equations], equations=[e.name for e in equations])


def wire(path: str, block: Declaration, resolver: Resolver) -> list[WiredEquation]:
    wired = []
    for equation in block.own(Equation):
        name = f"{path}.{equation.label}"
        sides = resolver.resolve(
            (equation.left, equation.right), _quoted(path, equation), path, name
        )
        if sides is not None:
            left, right = sides
            terms = tuple(t for t in dated_names(left, right) if t.name in resolver.providers)
            linear = bool(block.linear) and equation.role != "static"
            wired.append(WiredEquation(path, equation, left, right, linear, terms))
    return wired


def check_linearity(
    block: Declaration,
    equations: Sequence[WiredEquation],
    variables: Mapping[str, Variable],
    providers: Mapping[str, str],
) -> list[ModelError]:
    if block.linear:
        parts = [(e, nonlinear_part(e.residual, providers)) for e in equations if e.linear]
        return [_not_linear(e, part, providers) for e, part in parts if part is not None]
    if block.linear is None:
        read = (term.name for e in equations for term in e.terms if term.name in variables)
        in_logs = [v for v in read if variables[v].log and providers[v] != equations[0].block]
        if in_logs and all(nonlinear_part(e.residual, providers) is None for e in equations):
            return [_levels_or_deviations(equations, in_logs)]
    return []


def _not_linear(equation: WiredEquation, part: Expression, moving: Mapping[str, str]) -> ModelError:
    error = ModelError(
        f"{equation} is declared linear, but `{shortened(to_text(part))}` is not.",
        kind=Kind.NOT_LINEAR,
        hint="linearise it, or declare the block's equations in levels with `linear=False`.",
        variables=[name.name for name in dated_names(part) if name.name in moving],
    )
    return about(error, [equation])


def _levels_or_deviations(equations: Sequence[WiredEquation], in_logs: list[str]) -> ModelError:
    error = ModelError(
        f"block `{equations[0].block}` is linear in {listing(in_logs)}, which the model measures "
        "in logs, so it could be meant in levels or in log deviations.",
        kind=Kind.LEVELS_OR_DEVIATIONS,
        hint="give `Block.from_text` `linear=True` for deviations, or `linear=False` for levels.",
        variables=in_logs,
    )
    return about(error, equations)


def match_equations(
    equations: Sequence[WiredEquation], variables: Sequence[str], providers: Mapping[str, str]
) -> Decomposition:
    """Give each equation a variable to determine, or say which have too many or too few."""
    index = {name: number for number, name in enumerate(variables)}

    def candidates(equation: WiredEquation) -> list[int]:
        # An equation prefers its own block's variables, today's first, in reading order.
        terms = sorted(
            (term for term in equation.terms if term.name in index),
            key=lambda term: (providers[term.name] != equation.block, term.shift != 0),
        )
        return list(dict.fromkeys(index[term.name] for term in terms))

    structure = decompose([candidates(equation) for equation in equations], len(variables))
    if structure.over or structure.under:
        problems = _unequal_counts(equations, [providers[name] for name in variables], variables)
        problems += [_competing(g, equations, variables) for g in structure.over]
        problems += [_undetermined(g, equations, variables, providers) for g in structure.under]
        raise_all(problems)
    return structure


def _unequal_counts(
    equations: Sequence[WiredEquation], providers: Sequence[str], variables: Sequence[str]
) -> list[ModelError]:
    if len(equations) == len(variables):
        return []
    stated, provided = Counter(equation.block for equation in equations), Counter(providers)
    problems = []
    for block in sorted(b for b in stated | provided if stated[b] != provided[b]):
        names = [name for name, path in zip(variables, providers, strict=True) if path == block]
        problems.append(
            ModelError(
                f"block `{block}` has {counted(stated[block], 'equation')} for "
                f"{counted(provided[block], 'variable')} ({listing(names)}); the model has "
                f"{len(equations)} for {len(variables)}.",
                kind=Kind.UNEQUAL_COUNTS,
                hint="give the block one equation for each variable that it provides.",
                blocks=[block],
                variables=names,
                values={"equations": len(equations), "variables": len(variables)},
            )
        )
    return problems


def _competing(
    group: Group, equations: Sequence[WiredEquation], variables: Sequence[str]
) -> ModelError:
    names = [variables[number] for number in group.variables]
    involved = [equations[number] for number in group.equations]
    error = ModelError(
        f"{len(involved)} equations compete for {listing(names)}:{quoting(involved)}"
        if names
        else f"no variable appears in {involved[0]}.",
        kind=Kind.OVER_DETERMINED,
        hint=f"drop {len(involved) - len(names)} of them, or keep it as a `spare` equation.",
        variables=names,
    )
    return about(error, involved)


def _undetermined(
    group: Group,
    equations: Sequence[WiredEquation],
    variables: Sequence[str],
    providers: Mapping[str, str],
) -> ModelError:
    names = [variables[number] for number in group.variables]
    involved = [equations[number] for number in group.equations]
    error = ModelError(
        f"{listing(names)} share {counted(len(involved), 'equation')}:{quoting(involved)}"
        if involved
        else f"`{names[0]}` of block `{providers[names[0]]}` appears in no equation.",
        kind=Kind.UNDER_DETERMINED,
        hint=f"add {counted(len(names) - len(involved), 'equation')}.",
        blocks=[providers[name] for name in names],
        variables=names,
    )
    return about(error, involved)
