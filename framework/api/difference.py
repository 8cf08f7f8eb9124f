"""`Difference`: what `Model.diff` gives."""

from attrs import frozen

from ..edit.differences import DifferenceTables
from ..present.text.differences import difference_sections, difference_text


@frozen(eq=False, repr=False)
class Difference(DifferenceTables):
    """The differences between two models, from `Model.diff`. It is false if there are none.

    Each table has the columns `change`, `old` and `new`. Meanings, units, invariants and the order
    of declarations are not compared.

    Attributes
    ----------
    blocks
        The blocks that were added, removed, renamed or replaced.
    equations
        The equations that were added, removed or changed. One that only moved to another block is
        not listed.
    variables
        The variables and innovations that only one of the models has.
    parameters
        The parameters that are set to different values.
    derived
        The derived parameters whose values differ.
    other
        Changes in formulas, closed forms, targets, correlations, which variables are in logs, and
        whether the model is frozen.
    bindings
        Changes in the variables to which the blocks' quantities are connected.
    """

    def __bool__(self) -> bool:
        return bool(difference_sections(self))

    def __str__(self) -> str:
        return difference_text(self)

    __repr__ = __str__
