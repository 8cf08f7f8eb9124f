"""Which change makes how much of the gap between two variants' responses."""

import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

import networkx as nx
import numpy as np
import pandas as pd
from attrs import frozen

from ..edit.intermediates import Intermediates
from ..solve.calibrated import Calibrated
from ..solve.solved import Solved
from ..support import (
    Array,
    Kind,
    ModelError,
    as_mapping,
    as_names,
    listing,
    past_limit,
    raise_all,
    unknown,
    warn,
)
from ..support.errors import names_among
from ..support.workers import progress_bar
from .shapley import shapley_values

MOST_PLAYERS = 10  # each one doubles the number of models to solve
_ROUNDING = 1e-12  # a part this small beside the response is that of a change without effect
Experiment = Callable[[Solved], pd.DataFrame]
Players = Mapping[str, tuple[str, ...]]


@frozen(eq=False)
class SplitGap:
    """The gap between two responses, and each change's part in it by `change` and `period`."""

    gap: pd.DataFrame
    contributions: pd.DataFrame
    changes: Players
    base: Calibrated
    title: str

    @property
    def parts(self) -> dict[str, pd.DataFrame]:
        return {change: self.contributions.loc[change] for change in self.changes}

    def shown(self, variables: Iterable[str] | None) -> Sequence[str]:
        if variables is not None:
            return as_names(variables, "variables")
        return [name for name in self.base.shown() if name in self.gap] or list(self.gap)


class ShapleyGame:
    """The changes from `base` to `variant` as players. Too many are refused before any solving."""

    def __init__(
        self, base: Calibrated, variant: Calibrated, groups: Mapping[str, Iterable[str]] | None
    ) -> None:
        self._base, self._between = base, Intermediates(base, variant)
        self._players = _players(self._between, groups)

    def explain(
        self, experiment: Experiment, before: pd.DataFrame, after: pd.DataFrame, title: str
    ) -> SplitGap:
        """`before` and `after` are the results of `experiment` in the base and in the variant."""
        players, shared = self._players, [name for name in before if name in after]
        if not shared:
            raise ModelError(
                "the two variants have no variable in common.",
                kind=Kind.NOTHING_TO_EXPLAIN,
                hint="give them the same names with `model.rename`.",
            )

        def payoffs(advance: Callable[[int], object]) -> Iterator[tuple[set[int], Array]]:
            for members in _coalitions(self._between, players):
                present = [label for number, label in enumerate(players) if number in members]
                if len(present) in (0, len(players)):
                    response = after if present else before
                else:
                    response = _response_with(self._between, players, present, experiment)
                yield members, response[shared].to_numpy() - before[shared].to_numpy()
                advance(1)

        with progress_bar(2 ** len(players), "Solving", shown=True) as advance:
            values = shapley_values(len(players), payoffs(advance))
        sizes = np.maximum(before[shared].abs().max(), after[shared].abs().max())
        values[np.abs(values) <= _ROUNDING * np.asarray(sizes)] = 0.0
        rows = pd.MultiIndex.from_product([list(players), before.index], names=["change", "period"])
        contributions = pd.DataFrame(values.reshape(-1, len(shared)), rows, shared)
        gap = after[shared] - before[shared]
        return SplitGap(gap, contributions, dict(players), self._base, title)


def _players(between: Intermediates, groups: Mapping[str, Iterable[str]] | None) -> Players:
    """The changes, gathered as the user asks and as whole models need."""
    if not between.changes:
        raise ModelError(
            "the two variants have the same equations and parameters.",
            kind=Kind.NOTHING_TO_EXPLAIN,
            hint="swap a block or set a parameter in one of them.",
        )
    asked = _checked_groups(groups, between.changes)
    graph = between.inseparable()
    for members in asked.values():
        nx.add_path(graph, members)
    group_of = {change: label for label, members in asked.items() for change in members}
    players, merged = {}, []
    for component in nx.connected_components(graph):
        members = tuple(change for change in between.changes if change in component)
        labels = list(dict.fromkeys(group_of.get(change, change) for change in members))
        players[" + ".join(labels)] = members
        merged += [labels] if len(labels) > 1 else []
    if len(players) > MOST_PLAYERS:
        raise past_limit(
            f"the variants differ in {len(players)} changes ({listing(players, 20)})",
            MOST_PLAYERS,
            "gather some of them in `groups`, as each one doubles the models to solve.",
        )
    for labels in merged:
        warn(f"{listing(labels)} make a whole model only together, so they count as one change.")
    return players


def _checked_groups(groups: Mapping[str, Iterable[str]] | None, changes: Sequence[str]) -> Players:
    asked = {
        str(label): (names,) if names in changes else as_names(names, "groups")
        for label, names in as_mapping(groups, "groups").items()
    }
    named = [change for members in asked.values() for change in members]
    problems = [unknown("change", c, changes, "the difference") for c in named if c not in changes]
    hint = "give each group a label of its own, and each change one group."
    problems += [
        ModelError(f"`groups` has the change `{change}` twice.", hint=hint)
        for change in changes
        if named.count(change) > 1
    ]
    problems += [
        ModelError(f"`{label}` labels a group, and is a change outside it too.", hint=hint)
        for label in asked
        if label in changes and label not in named
    ]
    raise_all(problems)
    return asked


def _coalitions(between: Intermediates, players: Players) -> list[set[int]]:
    """Small ones first, and those with the same equations in a row, to assemble each only once."""
    slow = [
        n for n, members in enumerate(players.values()) if any(map(between.is_structural, members))
    ]
    quick = [number for number in range(len(players)) if number not in slow]
    return [{*first, *second} for first in _subsets(slow) for second in _subsets(quick)]


def _subsets(items: Sequence[int]) -> Iterator[tuple[int, ...]]:
    for size in range(len(items) + 1):
        yield from itertools.combinations(items, size)


def _response_with(
    between: Intermediates, players: Players, present: Sequence[str], experiment: Experiment
) -> pd.DataFrame:
    try:
        changes = [change for label in present for change in players[label]]
        return experiment(between.model(changes).solve())
    except ModelError as error:
        absent = [label for label in players if label not in present]
        raise ModelError(
            f"Shapley values need every combination of the changes, but the model with "
            f"{listing(present)} and without {listing(absent)} fails.\n  "
            + str(error).replace("\n", "\n  "),
            kind=Kind.UNSOLVABLE_COMBINATION,
            hint=f"put `{present[-1]}` in one of the `groups` with the change that it needs.",
            **names_among([error]),
            values={"with": tuple(present), "without": tuple(absent), "cause": error.kind},
        ) from error
