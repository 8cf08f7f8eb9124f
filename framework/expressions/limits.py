"""The sizes past which equation text is refused, so that no input can hang the program."""

from ..support import ModelError, past_limit
from .tree import Expression, children

MOST_CHARACTERS_IN_EQUATION = 50_000
MOST_CHARACTERS_IN_BLOCK = 1_000_000
MOST_DEPTH = 100
MOST_NODES = 100_000
MOST_SHIFT = 200
MOST_TERMS_IN_SUM = 1_000
MOST_VARIABLES = 4_000  # with one more for each step of a lead or lag beyond the first


def check_length(text: str, limit: int) -> None:
    if len(text) > limit:
        raise past_limit(f"the text has {len(text):,} characters", limit, "split it into parts.")


def check_shift(name: str, shift: float) -> None:
    if abs(shift) > MOST_SHIFT:
        error = past_limit(
            f"`{name}({shift:+g})` is {abs(shift):g} periods away",
            MOST_SHIFT,
            "use a shorter lead or lag, or write the sum as a recursion.",
        )
        raise error.about(variables=[name])


def check_tree(expression: Expression) -> None:
    """Refuse a tree too deep for recursion or too large to differentiate."""
    hint = "give a part of it a name and an equation of its own."
    level, size = [expression], 0
    for _ in range(MOST_DEPTH):
        size += len(level)
        if size > MOST_NODES:
            raise too_many_nodes()
        level = [child for node in level for child in children(node)]
        if not level:
            return
    raise past_limit("the expression is nested too deep", MOST_DEPTH, hint)


def too_many_nodes() -> ModelError:
    return past_limit(
        "the expression has too many names, numbers and operators once it is written out",
        MOST_NODES,
        "give a part of it a name and an equation of its own.",
    )
