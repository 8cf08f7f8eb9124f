"""States that a block keeps in a private vector. They have no meaning apart from its arrays."""

from collections.abc import Iterable, Sequence

import numpy as np

from ..assemble.graph import decompose
from ..assemble.system import System
from ..expressions.tree import Name, is_private
from ..solve.calibrated import Calibrated
from ..solve.compile.system import Compiled
from ..support import Array, Kind, ModelError, listing


def private_states(system: System) -> dict[str, str]:
    """By name, their blocks. With them go the variables that sum them up, or equal such sums."""
    rows = [e for e in system.equations if e.declared.is_row]
    found = {
        term.name: e.block
        for e in rows
        if any(is_private(t.name) and t.shift < 0 for t in e.terms)
        for term in e.terms
        if not term.shift and system.providers[term.name] == e.block
    }
    undated = [e.terms for e in system.equations if found and not any(t.shift for t in e.terms)]
    sums = [(terms, found[t.name]) for terms in undated for t in terms if t.name in found]
    for terms in _identities(system, undated):
        sums += [(terms, found[term.name]) for term in terms if term.name in found]
    return {term.name: block for terms, block in sums for term in terms} | found


def _identities(system: System, undated: Sequence[Sequence[Name]]) -> list[tuple[Name, ...]]:
    """The sets of lagged variables that chains of these equations tie to each other."""
    place = {name: n for n, name in enumerate(system.variables) if name not in system.lagged}
    incidence = [[place[t.name] for t in terms if t.name in place] for terms in undated]
    groups = decompose(incidence, len(system.variables)).over if undated else ()
    return [tuple(t for row in group.equations for t in undated[row]) for group in groups]


def require_own_states(system: System, names: Iterable[str]) -> None:
    tied = private_states(system)
    for name in (name for name in names if name in tied):
        raise ModelError(
            f"`{name}` follows from the private state of block `{tied[name]}`, so a start for it "
            "alone has no meaning.",
            kind=Kind.NOT_A_STATE,
            hint="move it with a shock.",
            blocks=[tied[name]],
            variables=[name],
        )


def not_carried(ours: tuple[Compiled, Array], theirs: tuple[Compiled, Array]) -> dict[str, str]:
    """Those of their `private_states` that mean something else in our model, or nothing."""

    def entries(compiled: Compiled, values: Array, block: str) -> Array:
        slots, owners = compiled.slots.parameter, compiled.system.parameters.owners
        return values[[slots[n] for n in slots if is_private(n) and owners[n][0] == block]]

    states, known = private_states(theirs[0].system), ours[0].system.variables
    changed = {block for name, block in states.items() if is_private(name) and name not in known}
    for block in {*states.values()} - changed:
        if not np.array_equal(entries(*ours, block), entries(*theirs, block)):
            changed.add(block)
    return {name: block for name, block in states.items() if block in changed}


def require_same_private_states(model: Calibrated, earlier: Calibrated) -> None:
    if blocks := {
        *not_carried((earlier.compiled, earlier.point), (model.compiled, model.point)).values()
    }:
        raise ModelError(
            f"the private state of block {listing(sorted(blocks))} is measured at one calibration, "
            "and cannot start from another.",
            kind=Kind.MEANINGLESS_SCENARIO,
            hint="keep the parameters that the block works from as they were, and use shocks.",
            blocks=sorted(blocks),
        )
