"""Drawing calibrations, and shrinking one that fails towards the defaults.

Hypothesis does not run this search: its engine took a third of the time of a model's check.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from itertools import count
from random import Random
from typing import TYPE_CHECKING

from attrs import define, field, frozen

from ..support import Kind, ModelError
from ..support.errors import names_among
from .ranges import Range

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy

Settings = dict[str, float]
Steps = tuple[int, ...]  # of each range, from its default

_MOST_TRIES = 5  # for each admissible draw that is asked for
_HARDLY_ANY = 0.1
_SHORTEST_ROUND, _LONGEST_ROUND = 10, 50


@frozen
class TrialResult:
    """Of one calibration."""

    refusal: ModelError | None = None  # why it is not admissible
    problems: tuple[ModelError, ...] = ()
    skipped: Mapping[str, ModelError] = field(factory=dict)  # inadmissible limiting cases
    unsolved: ModelError | None = None


@define
class Tally:
    admissible: int = 0
    refused: int = 0
    passed: list[Settings] = field(factory=list)  # the defaults come first
    unsolved: Counter[str] = field(factory=Counter)  # by the kind of error
    skipped: Counter[str] = field(factory=Counter)
    reasons: dict[str, ModelError] = field(factory=dict)  # of one refusal for each thing skipped

    def add(self, settings: Settings, outcome: TrialResult) -> None:
        if not outcome.refusal and not outcome.problems:
            self.passed.append(settings)
        self.admissible += outcome.refusal is None
        self.refused += outcome.refusal is not None
        self.unsolved.update([outcome.unsolved.kind] if outcome.unsolved else [])
        self.skipped.update(outcome.skipped.keys())
        self.reasons |= {"": outcome.refusal} if outcome.refusal else outcome.skipped


def strategy(ranges: Mapping[str, Range]) -> SearchStrategy[Settings]:
    from hypothesis import strategies

    steps = strategies.tuples(*(strategies.integers(*r.steps) for r in ranges.values()))
    return steps.map(partial(_settings, ranges))


def search(
    what: str,
    trial: Callable[[Settings], TrialResult],
    ranges: Mapping[str, Range],
    draws: int,
    seed: int,
) -> Tally:
    """Try the defaults, then `draws` admissible calibrations. Raise the smallest that fails."""
    tally, seen = Tally(), dict[tuple[float, ...], TrialResult]()

    def tried(steps: Steps) -> TrialResult:
        settings = _settings(ranges, steps)
        key = tuple(settings.values())
        if key not in seen:
            seen[key] = trial(settings)
            tally.add(settings, seen[key])
        return seen[key]

    def require(steps: Steps) -> None:
        if tried(steps).problems:
            smallest = _shrunk(steps, lambda other: bool(tried(other).problems))
            raise _failure(what, _settings(ranges, smallest), ranges, tried(smallest).problems)

    def done() -> bool:
        return tally.admissible > draws or len(seen) > _MOST_TRIES * max(draws, 10)

    defaults = (0,) * len(ranges)
    if refusal := tried(defaults).refusal:
        raise refusal
    require(defaults)
    size = min(max(draws, _SHORTEST_ROUND), _LONGEST_ROUND)
    for number in count():
        before = len(seen)
        for steps in _latin_hypercube(ranges, size, f"{seed} {number}"):
            if not done():
                require(steps)
        # A round that brings nothing new has run out of calibrations, as a lone horizon soon does.
        if done() or len(seen) == before:
            break
    _check_coverage(what, tally)
    return tally


def _settings(ranges: Mapping[str, Range], steps: Steps) -> Settings:
    return {name: ranges[name].at(step) for name, step in zip(ranges, steps, strict=True)}


def _latin_hypercube(ranges: Mapping[str, Range], size: int, seed: str) -> Iterable[Steps]:
    """Each parameter falls once in each of `size` equal parts of its range.

    Its draws depend on its name alone, so a model and its blocks meet the same values, and share
    whatever a block caches for them.
    """
    columns = []
    for name, each in ranges.items():
        random, (low, high) = Random(f"{seed} {name}"), each.steps
        shares = [(part + random.random()) / size for part in random.sample(range(size), size)]
        ends = {min(shares): low, max(shares): high}  # faults often show only there
        columns.append([ends.get(s, low + int(s * (high + 1 - low))) for s in shares])
    return zip(*columns, strict=True)


def _shrunk(steps: Steps, fails: Callable[[Steps], bool]) -> Steps:
    """Steps that still fail: as many as possible are zero, and the others are short."""

    def moved(places: Sequence[int], step: int) -> bool:
        nonlocal steps
        changes = dict.fromkeys(places, step)
        other = tuple(changes.get(place, old) for place, old in enumerate(steps))
        steps = other if fails(other) else steps
        return steps is other

    def reset(places: Sequence[int]) -> None:
        if not moved(places, 0) and len(places) > 1:
            reset(places[len(places) // 2 :])
            reset(places[: len(places) // 2])

    before = None
    while steps != before:
        before = steps
        reset(range(len(steps)))
        for place in range(len(steps)):
            passing = 0
            while abs(steps[place] - passing) > 1:
                middle = (steps[place] + passing) // 2
                passing = passing if moved([place], middle) else middle
    return steps


def _failure(
    what: str, settings: Settings, ranges: Mapping[str, Range], problems: tuple[ModelError, ...]
) -> ModelError:
    moved = {name: value for name, value in settings.items() if value != ranges[name].default}
    told = ", ".join(f"{n} = {v:.8g} (from {ranges[n].default:.8g})" for n, v in moved.items())
    rest = ", and all else unchanged" if len(moved) < len(settings) else ""
    where = f"with {told}{rest}" if moved else "at its own calibration"
    lines = "".join(f"\n  - {problem.message}" for problem in problems)
    return ModelError(
        f"{what} fails {where}:{lines}",
        kind=Kind.FAILED_CHECK,
        hint=problems[0].hint
        or "correct the equation or the claim"
        + (", or narrow the parameter's range." if moved else "."),
        **names_among(problems) | {"parameters": moved},
        values=moved,
    )


def _check_coverage(what: str, tally: Tally) -> None:
    """A check that hardly ran has shown nothing. The defaults do not count as a draw."""
    total = tally.admissible + tally.refused
    for title in ("", *tally.skipped):
        ran = tally.admissible - tally.skipped[title]
        if ran < total and ran - 1 < _HARDLY_ANY * (total - 1):
            subject = f"the limiting case of {title}" if title else what
            reason = tally.reasons.get(title) or tally.reasons[""]
            raise ModelError(
                f"{subject} was admissible at only {ran} of {total} calibrations, too few for a "
                f"check. For example, {reason.message}",
                kind=Kind.FAILED_CHECK,
                hint="give the parameters `typical` ranges that fit together.",
                blocks=reason.blocks,
                parameters=reason.parameters,
            )
