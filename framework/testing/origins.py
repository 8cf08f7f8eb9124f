"""Which variables an invariant takes as determined, in a block that may have been turned round."""

from collections.abc import Container, Sequence

from ..assemble.equations import WiredEquation
from ..declare.records import Declaration, Invariant, Origin, Variable
from ..expressions.tree import PROBES, Name, Operation, nodes


def determined(part: Declaration, invariant: Invariant) -> tuple[str, ...]:
    """Those that `part` provided when the invariant was written.

    An `Origin` does not say whether it is older than the invariant: a whole may be built on a part
    that was turned round before. So this takes the reading in which the most effects make sense.
    """
    of_parts = (name for each in part.parts for name in each.provides)
    readings = [(*_own(part), *of_parts), _original(part), part.provides]

    def fit(names: Sequence[str]) -> tuple[bool, int]:
        return _fits(invariant, names), sum(_fits(other, names) for other in part.own(Invariant))

    return tuple(dict.fromkeys(max(readings, key=fit)))


def as_written(
    equations: Sequence[WiredEquation], part: Declaration, provided: Sequence[str]
) -> list[WiredEquation]:
    """Without those that came with a variable that `part` took on when it entered a model."""
    kept = list(equations)
    for name in (name for name in part.provides if name not in provided):
        having = [e for e in reversed(kept) if Name(name) in e.terms]
        if having and len(kept) > len(provided):
            kept.remove(max(having, key=lambda equation: equation.left == Name(name)))
    return kept


def _own(part: Declaration) -> tuple[str, ...]:
    origins = part.own(Origin)
    return origins[0].names if origins else tuple(v.name for v in part.own(Variable))


def _original(block: Declaration) -> tuple[str, ...]:
    return tuple(name for _, part in block.walk() for name in _own(part))


def _fits(invariant: Invariant, provided: Container[str]) -> bool:
    for node in (node for claim in invariant.claims for node in nodes(claim)):
        match node:
            case Operation(probe, (Name(variable), _)) if (
                probe in PROBES and variable not in provided
            ):
                return False
            case Operation(probe, (_, Name(source, 0))) if probe in PROBES and source in provided:
                return False
    return True
