"""Wiring by name: who provides each name, and what each name in an expression stands for."""

from collections.abc import Mapping, Sequence

import networkx as nx
from attrs import define, field

from ..declare.records import STEADY_SUFFIX, Declaration, Innovation, Variable
from ..expressions import limits
from ..expressions.printing import to_text
from ..expressions.rewriting import settle_dates, substitute, write_out
from ..expressions.symbolic import evaluate
from ..expressions.tree import (
    STEADY_STATE,
    Dated,
    Expression,
    Name,
    Sum,
    apply,
    is_private,
    names_in,
    nodes,
)
from ..support import Kind, ModelError, listing, near_matches, suggestion
from .parameters import ParameterTable

_MOST_SUGGESTIONS = 20  # looking for near matches is slow in a large model


class _Unavailable(Exception):
    """A horizon rests on a parameter whose own mistake is already noted."""


def find_providers(
    blocks: Sequence[tuple[str, Declaration]], parameters: ParameterTable
) -> tuple[dict[str, str], list[ModelError]]:
    """The one block that provides each variable and innovation."""
    providers: dict[str, list[str]] = {}
    for path, block in blocks:
        for record in block.records:
            if isinstance(record, Variable | Innovation):
                providers.setdefault(record.name, []).append(path)
    problems = []
    for name, paths in sorted(providers.items()):
        if len(paths) > 1:
            problems.append(_two_providers(name, paths))
        if name in parameters:
            owners = parameters.owners[name]
            problems.append(
                ModelError(
                    f"`{name}` is a variable of block `{paths[0]}` and a parameter of block "
                    f"`{owners[0]}`.",
                    kind=Kind.ONE_NAME_OF_TWO_KINDS,
                    hint=f"rename one of them, with `.rename({name}=...)`.",
                    blocks=[*paths, *owners],
                    variables=[name],
                    parameters=[name],
                )
            )
    return {name: paths[0] for name, paths in providers.items()}, problems


def _two_providers(name: str, paths: list[str]) -> ModelError:
    once = len(set(paths)) == 1
    return ModelError(
        f"block `{paths[0]}` declares `{name}` twice."
        if once
        else f"`{name}` is provided by each of the blocks {listing(paths)}.",
        kind=Kind.TWO_PROVIDERS,
        hint="list it once."
        if once
        else f"swap one block for the other, or rename it in one with `.rename({name}=...)`.",
        blocks=paths,
        variables=[name],
    )


@define
class Resolver:
    """Checks the names in each expression and writes it out. It collects mistakes as it goes."""

    providers: Mapping[str, str]
    parameters: ParameterTable
    problems: list[ModelError] = field(factory=list)
    horizons: set[str] = field(factory=set)  # the parameters that the written-out form rests on
    _known: dict[str, float] = field(factory=dict)
    _waiting: dict[str, list[tuple[str, str, str]]] = field(factory=dict)

    def resolve(
        self, expressions: Sequence[Expression], place: str, block: str, equation: str = ""
    ) -> tuple[Expression, ...] | None:
        """`expressions` written out, or None if a mistake was noted."""
        free = [n for n in names_in(*expressions) if not self._declared(n)]
        steady = {n: v for n in free if (v := n.removesuffix(STEADY_SUFFIX)) in self.providers}
        if unknown := [name for name in free if name not in steady]:
            for name in unknown:
                self._waiting.setdefault(name, []).append((place, block, equation))
            return None
        levels = {name: apply(STEADY_STATE, Name(variable)) for name, variable in steady.items()}
        try:
            return tuple(self._written_out(e, levels) for e in expressions)
        except _Unavailable:
            return None
        except ModelError as error:
            equations = [equation] if equation else []
            self.problems.append(error.about(f"in {place}", blocks=[block], equations=equations))
            return None

    def all_problems(self) -> list[ModelError]:
        waiting = enumerate(self._waiting.items())
        return [self._unknown(n, r, i < _MOST_SUGGESTIONS) for i, (n, r) in waiting] + self.problems

    def _declared(self, name: str) -> bool:
        return name in self.providers or name in self.parameters

    def _written_out(self, expression: Expression, levels: Mapping[str, Expression]) -> Expression:
        if levels:
            expression = substitute(expression, levels)
        unfinished = False
        for node in nodes(expression):
            unfinished = unfinished or isinstance(node, Dated | Sum)
            match node:
                case Name(name, shift) if shift and name not in self.providers:
                    raise self._dated_parameter(name, node)
                case Dated(Name(name), _) if name not in self.providers:
                    raise self._dated_parameter(name, node)
        if unfinished:
            expression = write_out(settle_dates(expression, self.providers), self.value_of)
            limits.check_tree(expression)
        return expression

    def _dated_parameter(self, name: str, node: Expression) -> ModelError:
        owners = self.parameters.owners.get(name, ())
        what = f"a parameter of block `{owners[0]}`" if owners else "the index of a sum"
        return ModelError(
            f"`{to_text(node)}` has a lag or lead, but `{name}` is {what}.",
            kind=Kind.PARAMETER_USED_AS_A_VARIABLE,
            hint=f"drop the date, write `{name}*(...)` for a product, or provide it as a variable.",
            blocks=owners,
            parameters=[name],
        )

    def value_of(self, expression: Expression) -> float:
        """Of a date, a horizon or a size. The parameters that it rests on become horizons."""
        names = names_in(expression)
        if missing := [name for name in names if name not in self._known]:
            self._work_out(missing)
        return evaluate(write_out(expression, self.value_of), self._known)

    def _work_out(self, names: Sequence[str]) -> None:
        graph = self.parameters.graph
        needed = {*names, *(a for n in names if n in graph for a in nx.ancestors(graph, n))}
        if moving := sorted(name for name in needed if name not in self.parameters):
            raise ModelError(
                f"a date or horizon depends on {listing(moving)}, which is not a parameter.",
                kind=Kind.VARIABLE_USED_AS_A_PARAMETER,
                hint="write a date as `x(-1)`, and a product as `x*(...)`.",
                variables=moving,
            )
        ancestry = graph.subgraph(needed - self._known.keys())
        valued = all(n in self.parameters.values or n in self.parameters.formulas for n in needed)
        if not valued or not nx.is_directed_acyclic_graph(ancestry):
            raise _Unavailable
        for name in nx.topological_sort(ancestry):
            if name in self.parameters.values:
                self._known[name] = self.parameters.values[name]
                self.horizons.add(name)
            elif name not in self._known:
                formula = self.parameters.formulas[name]
                results = formula.call([self.value_of(a) for a in formula.arguments])
                self._known.update(zip(formula.names, results, strict=True))

    def _unknown(self, name: str, readers: list[tuple[str, str, str]], suggest: bool) -> ModelError:
        known = [
            n for n in (*self.providers, *self.parameters.owners) if suggest and not is_private(n)
        ]
        near = near_matches(name, known)
        others = dict.fromkeys(block for _, block, _ in readers[1:] if block != readers[0][1])
        return ModelError(
            f"no block provides `{name}`, which is read by {readers[0][0]}"
            + (f", and by block {listing(others)}." if others else "."),
            kind=Kind.UNKNOWN_NAME,
            hint=suggestion(name, known)
            if near
            else "add a block that provides it, or declare it as a parameter or a shock.",
            blocks=[block for _, block, _ in readers],
            equations=[equation for _, _, equation in readers if equation],
            variables=[name],
            values={"near": near},
        )
