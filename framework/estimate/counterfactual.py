"""Counterfactual history: the shocks and the start that one model found, run through another."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..analyse.private_states import not_carried
from ..expressions.tree import Name, declared_name
from ..solve.solved import Solved
from ..support import Array, ModelError, listing, warn
from .history import FilteredSample, ReportedUnits, watch
from .measurement import Definition, ExtendedSolution, extend


def counterfactual(past: FilteredSample, other: Solved) -> pd.DataFrame:
    """The smoothed shocks and initial state, matched by name, run through `other`."""
    other.require_fixed_coefficients("a counterfactual history")
    ours, sample = past.model, past.sample
    defined = still_defined(sample.definitions, other)
    model = extend(other, defined)
    held, source = held_in_rows(model), carried_rows(ours, other)
    theirs = [row for row, name in enumerate(held) if name in source]
    shared = [source[held[row]] for row in theirs]
    _tell_what_is_lost(past, model, [held[row] for row in model.space.states if row not in theirs])

    # Levels carry over, so a state is further from a steady state that has moved.
    moved = moves_of(ours.solved, other, defined, held, len(sample.periods))
    initial, jump = np.zeros((2, model.size))
    initial[theirs] = past.smoothed.initial[shared] - moved[0, theirs]
    jump[theirs] = past.smoothed.jump[shared]
    shocks = pd.DataFrame(past.smoothed.shocks, columns=ours.solved.shocks)
    shocks = shocks.reindex(columns=other.shocks, fill_value=0.0)
    path = model.replay(initial, shocks.to_numpy(), jump)
    start = np.where(jump.any(), np.nan, initial)
    watch(other, path, shocks.to_numpy(), start, sample, "the counterfactual history")

    hidden = np.zeros(path.shape, dtype=bool)
    hidden[:, theirs] = past.hidden[:, shared]
    _tell_of_open_levels(past, model, theirs, shared, hidden)
    names = [*other.variables, *(each.name for each in defined)]
    lines = zip(other.variables, other.means, other.drift, strict=True)
    own = {name: (1.0, mean, drift, drift) for name, mean, drift in lines}
    report = past.report
    units = np.transpose([report.scales, report.offsets, report.trends, report.slopes])
    own |= dict(zip(report.names, units, strict=True))
    columns = np.array([own[name] for name in names]).T
    report = ReportedUnits(names, [model.row(name) for name in names], *columns)
    return report.table(report.values(path + moved[1:]), sample.periods, hidden)


def still_defined(definitions: Iterable[Definition], other: Solved) -> list[Definition]:
    variables = other.system.variables
    return [
        each
        for each in definitions
        if each.name not in variables and all(term.name in variables for term, _ in each.terms)
    ]


def held_in_rows(model: ExtendedSolution) -> list[Name]:
    """The variable and date in each row."""
    return [*model.solved.layout.holds, *model.added]


def carried_rows(ours: ExtendedSolution, other: Solved) -> dict[Name, int]:
    """Our rows, but for those that would mean something else in `other`."""
    lost = not_carried((ours.solved.compiled, ours.solved.values), (other.compiled, other.values))
    return {held: row for row, held in enumerate(held_in_rows(ours)) if held.name not in lost}


def moves_of(
    ours: Solved, other: Solved, defined: list[Definition], held: list[Name], periods: int
) -> Array:
    """How far each row's path without shocks has moved, from the period before the sample on."""
    moves, drifts = (
        _steady_state_moves(ours, other),
        dict(zip(ours.variables, ours.drift, strict=True)),
    )
    gains = {
        n: x - drifts[n] for n, x in zip(other.variables, other.drift, strict=True) if n in drifts
    }
    sums = {Name(each.name): each.terms for each in defined}

    def of(row: Name) -> Array:
        return moves.get(row.name, 0.0) + gains.get(row.name, 0.0) * (
            np.arange(periods + 1) + row.shift
        )

    return np.transpose(
        [sum(w * of(term) for term, w in sums.get(row, [(row, 1.0)])) for row in held]
    )


def _steady_state_moves(ours: Solved, other: Solved) -> dict[str, float]:
    levels = dict(zip(ours.variables, ours.steady_state, strict=True))
    moves = {}
    for (name, variable), level in zip(
        other.system.public.items(), other.steady_state, strict=True
    ):
        if name not in levels:
            continue
        if variable.log != ours.system.variables[name].log:
            raise ModelError(
                f"`{name}` is in logs in one model and in levels in the other.",
                hint="declare it alike in both.",
                variables=[name],
            )
        moves[name] = np.log(level / levels[name]) if variable.log else level - levels[name]
    return moves


def _tell_what_is_lost(
    past: FilteredSample, model: ExtendedSolution, new_states: list[Name]
) -> None:
    ours, other = past.model.solved, model.solved
    if ours.shocks and not set(ours.shocks) & set(other.shocks):
        raise ModelError(
            "the other model has none of the innovations of this history.",
            hint=f"rename its innovations to {listing(ours.shocks)}.",
            variables=ours.shocks,
        )
    if lost := [shock for shock in ours.shocks if shock not in other.shocks]:
        warn(f"The other model has no {listing(lost)}, so the counterfactual leaves it out.")
    if new_states:
        names = listing(declared_name(state.name) for state in new_states)
        warn(f"The history has no start for {names}, so the counterfactual uses the steady state.")


def _tell_of_open_levels(
    past: FilteredSample,
    model: ExtendedSolution,
    theirs: list[int],
    shared: list[int],
    hidden: NDArray[np.bool_],
) -> None:
    """A level that the data leave open may matter in the other model, as under a level target."""
    diffuse = past.filtered.diffuse
    if diffuse is None:
        return
    for direction in diffuse.later(-len(hidden)).free_loadings().T:
        initial = np.zeros(model.size)
        initial[theirs] = (direction * past.row_units)[shared]
        path = np.abs(model.replay(initial, np.zeros((len(hidden), len(model.solved.shocks)))))
        if (path[~hidden] > 1e-7 * np.abs(direction).max()).any():
            names = [
                held.name
                for held, load in zip(held_in_rows(past.model), direction, strict=True)
                if load
            ]
            warn(
                f"The data leave the level of {listing(names)} open, yet the other model depends "
                "on it. The counterfactual starts its unit root from zero."
            )
