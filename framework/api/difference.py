"""`Difference`: what `Model.diff` gives."""

from attrs import frozen

from ..edit.differences import DifferenceTables
from ..present.text.differences import difference_sections, difference_text


@frozen(eq=False, repr=False)
class Difference(DifferenceTables):
    """What turns one model into another. It is false if nothing does.

    Each table has the columns `change`, `old` and `new`. Meanings, units, invariants and the
    order of anything are not compared.

    Attributes
    ----------
    blocks
        Added, removed, renamed or replaced, by path.
    equations
        Added, removed or changed. One that only moved to another block is not listed.
    variables
        Variables and innovations that only one model has.
    parameters, derived
        The values of the parameters that are set, and of those that follow from them.
    other
        Formulas, closed forms, targets, correlations, logs, and whether the model is frozen.
    bindings
        What the ports of blocks were bound to, by their quantities.
    """

    def __bool__(self) -> bool:
        return bool(difference_sections(self))

    def __str__(self) -> str:
        return difference_text(self)

    __repr__ = __str__
