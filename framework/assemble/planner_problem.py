"""The planner's problem: its loss, and the equations that policy has an effect on, in levels."""

from collections import Counter
from collections.abc import Container, Mapping, Sequence
from functools import partial

from attrs import frozen

from ..declare.records import DEVIATION, Planner, Variable
from ..expressions import tree
from ..expressions.derivatives import slopes, slopes_at
from ..expressions.printing import to_text
from ..expressions.tree import STEADY_STATE, Expression, Name
from ..support import Kind, ModelError, counted, listing, raise_all
from .equations import WiredEquation, about
from .graph import decompose
from .wiring import Resolver

Slopes = Mapping[Name, Expression]
_KINKED = (*tree.KINKED, "cbrt")  # a cube root is differentiated by its two branches


@frozen(eq=False)
class Problem:
    """`of_loss` and `of_constraints` are derivatives by the levels of the `chosen` variables."""

    block: str
    planner: Planner
    discount: Expression
    moving: Mapping[str, str]
    innovations: Container[str]
    chosen: Sequence[str]
    constraints: Sequence[WiredEquation]
    of_loss: Slopes
    of_constraints: Sequence[Slopes]
    is_centred: bool  # the loss is flat at any steady state, and so cannot choose one

    def shifted(self, expression: Expression, periods: int) -> Expression:
        if isinstance(expression, Name) and expression.name in self.moving:
            return Name(expression.name, expression.shift + periods)
        if tree.is_operation(expression, STEADY_STATE):
            return expression
        return tree.rebuilt(expression, lambda child: self.shifted(child, periods))

    @property
    def has_fixed_slopes(self) -> bool:
        """Whether the constraints are linear, and the loss is quadratic."""
        curvatures = (slopes(slope, self.moving) for slope in self.of_loss.values())
        values = (x for each in (*curvatures, *self.of_constraints) for x in each.values())
        return all(term.name not in self.moving for term in tree.dated_names(*values))

    def refusal(self, message: str, hint: str) -> ModelError:
        return _refusal(self.block, message, hint)


def _refusal(block: str, message: str, hint: str) -> ModelError:
    return ModelError(message, kind=Kind.NO_OPTIMAL_POLICY, hint=hint, blocks=[block])


def problem_of(
    block: str,
    planner: Planner,
    equations: Sequence[WiredEquation],
    variables: Mapping[str, Variable],
    resolver: Resolver,
) -> Problem:
    """Processes, and whatever else is settled without the instrument, need no multipliers."""
    refusal = partial(_refusal, block)

    def in_levels(node: Expression, is_deviation: bool) -> Expression:
        if tree.is_operation(node, DEVIATION):
            return in_levels(tree.children(node)[0], True)
        if isinstance(node, Name) and is_deviation and node.name in variables:
            rest = tree.apply(STEADY_STATE, Name(node.name))
            if variables[node.name].log:
                return tree.apply("log", tree.product([node, tree.apply("inv", rest)]))
            return tree.difference(node, rest)
        is_constant = tree.is_operation(node, STEADY_STATE)
        return node if is_constant else tree.rebuilt(node, lambda n: in_levels(n, is_deviation))

    def derivatives(expression: Expression, is_deviation: bool, place: str) -> Slopes:
        for node in tree.nodes(expression):
            if tree.is_operation(node, *_KINKED):
                raise refusal(
                    f"the planner cannot differentiate `{to_text(node)}` in {place}.",
                    "keep one branch, and impose the other as a `LowerBound`.",
                )
        found = slopes(in_levels(expression, is_deviation), resolver.providers)
        return {term: slope for term, slope in found.items() if term.name in chosen}

    resolved = resolver.resolve(
        [planner.loss, planner.discount], f"the planner of `{block}`", block
    )
    raise_all(resolver.all_problems())
    assert resolved is not None
    if moving := [name for name in tree.names_in(resolved[1]) if name in resolver.providers]:
        raise refusal(
            f"the discount factor reads {listing(moving)}.", "give a parameter or a number."
        )
    number, names = {name: n for n, name in enumerate(variables)}, list(variables)
    incidence = [sorted({number[t.name] for t in e.terms if t.name in number}) for e in equations]
    open_groups = decompose(incidence, len(names)).under
    chosen = sorted(names[n] for group in open_groups for n in group.variables)
    constraints = [
        equations[n] for n in sorted(n for group in open_groups for n in group.equations)
    ]
    if len(chosen) - len(constraints) != planner.free:
        raise refusal(
            f"the planner has {counted(planner.free, 'instrument')}, but the model leaves "
            f"{counted(len(chosen) - len(constraints), 'variable')} without an equation.",
            "swap it for the policy rule, and not beside it.",
        )
    if fixed := [name for name in tree.names_in(*planner.instruments) if name not in chosen]:
        error = refusal(f"other equations set the instrument {listing(fixed)}.", "name another.")
        raise about(error, [e for e in equations if e.left == Name(fixed[0])])
    chosen, constraints = _without_reports(chosen, constraints, (resolved[0], *planner.instruments))
    if not (of_loss := derivatives(resolved[0], False, "the loss")):
        raise refusal(
            "policy has no effect on the loss.", "put a variable in it that policy moves."
        )
    of_constraints = [derivatives(e.residual, e.linear, str(e)) for e in constraints]
    flat, _ = slopes_at(in_levels(resolved[0], False), resolver.providers, {})
    at_rest = (slope != 0 for term, slope in flat.items() if term.name in chosen)
    moved, shocks = resolver.providers, resolver.providers.keys() - variables.keys()
    return Problem(
        block,
        planner,
        resolved[1],
        moved,
        shocks,
        chosen,
        constraints,
        of_loss,
        of_constraints,
        not any(at_rest),
    )


def _without_reports(
    chosen: Sequence[str], constraints: Sequence[WiredEquation], read: Sequence[Expression]
) -> tuple[list[str], list[WiredEquation]]:
    """A variable that only its own equation reads, without a lag, constrains nothing."""
    names, kept, needed = list(chosen), list(constraints), tree.names_in(*read)
    while True:
        readers = Counter(name for e in kept for name in {term.name for term in e.terms})
        idle = {name for name in names if readers[name] == 1 and name not in needed}
        reports = {
            e.left.name: e
            for e in kept
            if isinstance(e.left, Name) and e.left.name in idle
            if min(term.shift for term in e.terms if term.name == e.left.name) == 0
        }
        if not reports:
            return names, kept
        names = [name for name in names if name not in reports]
        kept = [e for e in kept if not any(e is report for report in reports.values())]
