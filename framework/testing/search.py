"""Drawing calibrations with hypothesis, and shrinking one that fails towards the defaults."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping
from contextlib import suppress
from random import Random
from typing import TYPE_CHECKING

from attrs import define, field, frozen

from ..support import Kind, ModelError
from ..support.errors import names_among
from .ranges import Range

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy

Settings = dict[str, float]

_MOST_TRIES = 5  # for each admissible draw that is asked for
_HARDLY_ANY = 0.1
# In a longer run hypothesis mostly varies earlier draws: 50 gave each parameter about 16 values.
_ROUND = 10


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


class _Failed(Exception):
    pass


def strategy(ranges: Mapping[str, Range]) -> SearchStrategy[Settings]:
    from hypothesis import strategies

    def settings(steps: tuple[int, ...]) -> Settings:
        return {name: ranges[name].at(step) for name, step in zip(ranges, steps, strict=True)}

    return strategies.tuples(*(strategies.integers(*r.steps) for r in ranges.values())).map(
        settings
    )


def search(
    what: str,
    trial: Callable[[Settings], TrialResult],
    ranges: Mapping[str, Range],
    draws: int,
    seed: int,
) -> Tally:
    """Try the defaults, then `draws` admissible calibrations. Raise the smallest that fails."""
    tally, seen = Tally(), dict[tuple[float, ...], TrialResult]()
    failing: list[Settings] = []

    def tried(settings: Settings) -> TrialResult:
        key = tuple(settings.values())
        if key not in seen:
            seen[key] = trial(settings)
            tally.add(settings, seen[key])
        if seen[key].problems:
            failing.append(settings)
        return seen[key]

    def done() -> bool:
        return not failing and (
            tally.admissible > draws or len(seen) > _MOST_TRIES * max(draws, 10)
        )

    first = tried({name: each.default for name, each in ranges.items()})
    if first.refusal:
        raise first.refusal
    seeds, before = Random(seed), 0
    # A round that brings nothing new has run out of calibrations, as a lone horizon soon does.
    while ranges and not failing and not done() and len(seen) > before:
        before = len(seen)
        _round(lambda s: not done() and bool(tried(s).problems), ranges, seeds.getrandbits(64))
    if failing:
        smallest = failing[-1]  # hypothesis ends by repeating it
        raise _failure(what, smallest, ranges, seen[tuple(smallest.values())].problems)
    _check_coverage(what, tally)
    return tally


def _round(fails: Callable[[Settings], bool], ranges: Mapping[str, Range], seed: int) -> None:
    import hypothesis

    @hypothesis.seed(seed)
    @hypothesis.settings(
        hypothesis.settings.get_profile("default"),
        max_examples=_ROUND,
        database=None,
        deadline=None,
        derandomize=False,
        phases=[hypothesis.Phase.generate, hypothesis.Phase.shrink],
        suppress_health_check=list(hypothesis.HealthCheck),
        report_multiple_bugs=False,
        verbosity=hypothesis.Verbosity.quiet,
    )
    @hypothesis.given(strategy(ranges))
    def holds(settings: Settings) -> None:
        if fails(settings):
            raise _Failed

    with suppress(_Failed):
        holds()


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
