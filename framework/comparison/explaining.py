"""Which change makes how much of the gap between two variants' responses."""

from __future__ import annotations

import itertools
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

import networkx as nx
import numpy as np
import pandas as pd
from attrs import frozen

from ..analyse.shapley import shapley_values
from ..analyse.workers import progress_bar
from ..arrays import Array
from ..declare.block import as_mapping, as_names
from ..declare.limits import past_limit
from ..errors import ModelError, ModelWarning, listing, raise_all, unknown
from ..fronts.model import Model
from ..fronts.solution import Solution
from .mixing import Mixer

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_PLAYERS = 10  # each one doubles the number of models to solve
_ROUNDING = 1e-12  # a part this small beside the response is that of a change without effect
GAP = "whole gap"
Experiment = Callable[[Solution], pd.DataFrame]
Players = Mapping[str, tuple[str, ...]]


@frozen(eq=False, repr=False)
class Explanation:
    """The gap between two responses, split among the changes by their Shapley values.

    Attributes
    ----------
    gap
        The variant's response less the base's, for the variables that both have.
    contributions
        A row for each `change` and `period`. The changes sum to `gap`.
    changes
        The blocks and parameters that each change stands for.
    """

    gap: pd.DataFrame
    contributions: pd.DataFrame
    changes: Players
    _base: Model
    _title: str

    def of(self, variable: str) -> pd.DataFrame:
        """One variable's contributions, as periods by changes."""
        if not isinstance(variable, str) or variable not in self.gap:
            raise unknown("variable", variable, self.gap, "the gap")
        return pd.DataFrame({c: self.contributions.loc[c][variable] for c in self.changes})

    def plot(self, *, variables: Iterable[str] | None = None, title: str = "") -> Figure:
        """A panel for each variable, with the contributions stacked and the gap as a line."""
        from ..present.gaps import plot_gap

        parts = {change: self.contributions.loc[change] for change in self.changes}
        records = self._base._system.variables
        return plot_gap(self.gap, parts, records, self._shown(variables), title or self._title)

    def __str__(self) -> str:
        return self._text(None)

    def __repr__(self) -> str:
        return f"<Explanation of {self._title}, by {listing(self.changes)}>"

    def _shown(self, variables: Iterable[str] | None) -> Sequence[str]:
        if variables is not None:
            return as_names(variables, "variables")
        return [name for name in self._base.headline if name in self.gap] or list(self.gap)

    def _text(self, variables: Iterable[str] | None) -> str:
        from ..present.side_by_side import panels_text

        parts = {change: self.contributions.loc[change] for change in self.changes}
        tables = [*parts.items(), (GAP, self.gap)]
        records = self._base._system.variables
        return f"{self._title}\n\n{panels_text(tables, records, self._shown(variables))}"


class Game:
    """The changes from `base` to `variant` as players. Too many are refused before any solving."""

    def __init__(
        self, base: Model, variant: Model, groups: Mapping[str, Iterable[str]] | None
    ) -> None:
        self._base, self._mixer = base, Mixer(base, variant)
        self._players = _players(self._mixer, groups)

    def explain(
        self, experiment: Experiment, before: pd.DataFrame, after: pd.DataFrame, title: str
    ) -> Explanation:
        """`before` and `after` are the results of `experiment` in the base and in the variant."""
        players, shared = self._players, [name for name in before if name in after]
        if not shared:
            raise ModelError(
                "the two variants have no variable in common.",
                kind="nothing to explain",
                hint="give them the same names with `model.rename`.",
            )

        def payoffs() -> Iterator[tuple[set[int], Array]]:
            for members in _with_progress(_coalitions(self._mixer, players)):
                present = [label for number, label in enumerate(players) if number in members]
                if len(present) in (0, len(players)):
                    response = after if present else before
                else:
                    response = _response_with(self._mixer, players, present, experiment)
                yield members, response[shared].to_numpy() - before[shared].to_numpy()

        values = shapley_values(len(players), payoffs())
        sizes = np.maximum(before[shared].abs().max(), after[shared].abs().max())
        values[np.abs(values) <= _ROUNDING * np.asarray(sizes)] = 0.0
        rows = pd.MultiIndex.from_product([list(players), before.index], names=["change", "period"])
        contributions = pd.DataFrame(values.reshape(-1, len(shared)), rows, shared)
        gap = after[shared] - before[shared]
        return Explanation(gap, contributions, dict(players), self._base, title)


def _players(mixer: Mixer, groups: Mapping[str, Iterable[str]] | None) -> Players:
    """The changes, gathered as the user asks and as whole models need."""
    if not mixer.changes:
        raise ModelError(
            "the two variants have the same equations and parameters.",
            kind="nothing to explain",
            hint="swap a block or set a parameter in one of them.",
        )
    asked = _checked_groups(groups, mixer.changes)
    graph = mixer.inseparable()
    for members in asked.values():
        nx.add_path(graph, members)
    group_of = {change: label for label, members in asked.items() for change in members}
    players, merged = {}, []
    for component in nx.connected_components(graph):
        members = tuple(change for change in mixer.changes if change in component)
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
        message = (
            f"{listing(labels)} make a whole model only together, so they count as one change."
        )
        warnings.warn(message, ModelWarning, stacklevel=4)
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


def _coalitions(mixer: Mixer, players: Players) -> list[set[int]]:
    """Small ones first, and those with the same equations in a row, to assemble each only once."""
    slow = [
        n for n, members in enumerate(players.values()) if any(map(mixer.is_structural, members))
    ]
    quick = [number for number in range(len(players)) if number not in slow]
    return [{*first, *second} for first in _subsets(slow) for second in _subsets(quick)]


def _subsets(items: Sequence[int]) -> Iterator[tuple[int, ...]]:
    for size in range(len(items) + 1):
        yield from itertools.combinations(items, size)


def _with_progress(coalitions: list[set[int]]) -> Iterator[set[int]]:
    with progress_bar(len(coalitions), "Solving", shown=True) as advance:
        for members in coalitions:
            yield members
            advance(1)


def _response_with(
    mixer: Mixer, players: Players, present: Sequence[str], experiment: Experiment
) -> pd.DataFrame:
    try:
        changes = [change for label in present for change in players[label]]
        return experiment(mixer.model(changes).solve())
    except ModelError as error:
        absent = [label for label in players if label not in present]
        raise ModelError(
            f"Shapley values need every combination of the changes, but the model with "
            f"{listing(present)} and without {listing(absent)} fails.\n  "
            + str(error).replace("\n", "\n  "),
            kind="unsolvable combination",
            hint=f"put `{present[-1]}` in one of the `groups` with the change that it needs.",
            blocks=error.blocks,
            equations=error.equations,
            variables=error.variables,
            parameters=error.parameters,
            values={"with": tuple(present), "without": tuple(absent), "cause": error.kind},
        ) from error
