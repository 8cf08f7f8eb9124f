"""`check`, and the strategy that it draws from."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from attrs import evolve, frozen

from ..api.model import Model
from ..declare.block import Block
from ..declare.fields import Value
from ..support import ModelError, as_mapping, counted, whole_number
from .mutation import mutations
from .search import search, strategy
from .subjects import subjects

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy

DRAWS = 50


@frozen
class Checked:
    """What a successful `check` has covered.

    Attributes
    ----------
    title
        The block or model that was checked.
    invariants
        The number of invariants that were tested.
    admissible
        The number of admissible calibrations that were tested.
    refused
        The number of further draws that were not admissible.
    unsolved
        For a model, the number of draws without a unique stable solution, by kind of error.
    notes
        What was not checked, such as an invariant that a substitution removed.
    planted
        With ``mutate=True``, the number of errors that were planted, and otherwise None.
    uncaught
        The planted errors that no test detected.
    """

    title: str
    invariants: int
    admissible: int
    refused: int
    unsolved: Mapping[str, int]
    notes: tuple[str, ...]
    planted: int | None = None
    uncaught: tuple[str, ...] = ()

    def __str__(self) -> str:
        lines = [
            f"{self.title[0].upper()}{self.title[1:]} passes: "
            f"{counted(self.invariants, 'invariant')}, {counted(self.admissible, 'calibration')}."
        ]
        if self.refused:
            lines.append(f"Not admissible, and left out: {counted(self.refused, 'more draw')}.")
        if self.unsolved:
            kinds = ", ".join(f"{count} with {kind}" for kind, count in self.unsolved.items())
            lines.append(f"Without a unique stable solution: {kinds}.")
        if not self.invariants:
            lines.append("No invariant is declared, so a wrong sign or weight would pass too.")
        lines += self.notes
        if self.planted is not None:
            outcome = f"{len(self.uncaught)} not caught:" if self.uncaught else "none uncaught."
            lines.append(f"Planted {counted(self.planted, 'error')}, {outcome}")
        return "\n  ".join([*lines, *(f"  {line}" for line in self.uncaught)])


def check(
    subject: Block | type[Block] | Model,
    *,
    draws: int = DRAWS,
    seed: int = 0,
    parameters: Mapping[str, Value] | None = None,
    ranges: Mapping[str, tuple[float, float]] | None = None,
    mutate: bool = False,
) -> Checked:
    """Test a block or a model at its own calibration and at randomly drawn ones.

    A block is tested alone, over the `typical` range of each parameter, or else its admissible
    range. A steady state must exist, and the closed forms, spare equations and invariants must
    hold. A model is tested near its own calibration: its steady state, its spare equations, the
    residual of its solution, and the invariants of every block.

    Parameters
    ----------
    subject
        The block, block class or model to test.
    draws, seed
        The number of admissible calibrations to draw, and the seed of the random draws.
    parameters
        Values to hold fixed. They may include parameters that a block reads from other blocks.
    ranges
        The lowest and the highest value to draw for a parameter, instead of its declared range.
    mutate
        Whether to run mutation tests on a block that passes. A wrong sign, weight or date is
        planted in each term of its equations, one at a time, and `Checked.uncaught` lists those
        that pass too. An error that only rescales a first-order equation is not counted.

    Returns
    -------
    Checked
        What was tested.

    Raises
    ------
    ModelError
        If a test fails. Its kind is ``"failed check"``, its `values` are the smallest change of
        parameters that fails, and its `equations` name the claims that are false there.
    """
    __tracebackhide__ = True  # pytest then shows the user's line and the message
    draws, seed = whole_number(draws, "draws"), whole_number(seed, "seed", least=0, most=2**64)
    given = as_mapping(parameters, "parameters"), as_mapping(ranges, "ranges")
    if mutate and isinstance(subject, Model):
        raise ModelError(
            "errors can be planted in a block, but not in a whole model.",
            hint="check each of its blocks with `mutate`, and the model without it.",
        )
    try:
        done = [
            (each, search(each.title, each.trial, each.ranges, draws, seed))
            for each in subjects(subject, *given)
        ]
    except ModelError as error:
        raise error.with_traceback(None) from None
    first, tally = done[0]
    invariants = sum(each.invariants for each, _ in done)
    checked = Checked(
        first.title, invariants, tally.admissible, tally.refused, dict(tally.unsolved), first.notes
    )
    if not mutate or first.bench is None:
        return checked
    found = mutations(first.bench, tally.passed)
    return evolve(checked, planted=found.planted, uncaught=found.uncaught)


def calibrations(
    subject: Block | type[Block] | Model,
    *,
    parameters: Mapping[str, Value] | None = None,
    ranges: Mapping[str, tuple[float, float]] | None = None,
) -> SearchStrategy[dict[str, Value]]:
    """Return a Hypothesis strategy that draws admissible calibrations from the ranges of `check`.

    The arguments are those of `check`. Each calibration is a dict to pass to `with_parameters`, and
    shrinks towards the subject's own values.
    """
    held = as_mapping(parameters, "parameters")
    first = next(subjects(subject, held, as_mapping(ranges, "ranges")))
    return strategy(first.ranges).filter(first.admits).map(lambda drawn: held | drawn)
