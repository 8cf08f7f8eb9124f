"""`planner`: what a block declares in the place of a policy rule."""

from ..expressions import tree
from ..expressions.parser import as_expression, check_name
from ..expressions.tree import STEADY_STATE, Expression, Name
from ..support import ModelError
from .fields import Item, Value, reads
from .quantities import vocabulary
from .records import DEVIATION, Planner, Record


def planner(
    instrument: str,
    *,
    loss: str | None = None,
    welfare: str | None = None,
    discount: Value,
    commitment: bool = True,
) -> Item:
    """Declare optimal policy, in place of a policy rule.

    The planner's first-order conditions are derived again after every change to the model. They
    count as one equation, which determines the instrument.

    Parameters
    ----------
    instrument
        The block's variable that the planner sets.
    loss, welfare
        The objective of one period, as an expression; give exactly one of the two. In it, the names
        of quantities are deviations from the steady state, and other variables are levels.
    discount
        The planner's discount factor per period, as a number or an expression in parameters.
    commitment
        True gives optimal policy under commitment (Ramsey policy), and False under discretion.
    """
    if (loss is None) == (welfare is None):
        raise ModelError("a planner needs `loss` or `welfare`.", hint="give exactly one of them.")
    if not isinstance(commitment, bool):
        raise ModelError(f"`commitment` is {commitment!r}.", hint="give True or False.")
    cost = as_expression(loss) if welfare is None else tree.negative(as_expression(welfare))
    quantities = [name for name in tree.names_in(cost) if name in vocabulary()]
    chosen = (Name(check_name(instrument, "an instrument")),)

    def marked(node: Expression) -> Expression:
        if isinstance(node, Name) and node.name in quantities:
            return tree.apply(DEVIATION, node)
        return node if tree.is_operation(node, STEADY_STATE) else tree.rebuilt(node, marked)

    def records(_: str) -> list[Record]:
        read = [name for name in quantities if name != instrument]
        ports = (r for n in read for r in reads(vocabulary()[n].meaning, quantity=n).records(n))
        return [*ports, Planner(marked(cost), as_expression(discount), chosen, commitment)]

    return Item(records)
