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
    """The conditions of optimal policy, which are derived anew after every change to the model.

    They count as one equation, for the block's variable `instrument`. Give the `loss` of a period,
    or its `welfare`. The names of quantities in it are deviations, and other variables are levels.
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
