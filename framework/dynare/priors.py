"""`estimated_params`. What cannot carry over gets a notice: the model is unharmed."""

import math
import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import NamedTuple

from attrs import define, evolve, field

from ..declare.priors import SHIFTED, Prior
from ..expressions.parser import syntax
from ..expressions.tree import Expression, Name
from ..support import ModelError, shortened
from .language.grammar import parse
from .language.source import Notices, Place, unsupported
from .language.statements import Statement
from .language.values import Unknown, Workspace, calculate

SHAPES = {
    "beta_pdf": "beta",
    "gamma_pdf": "gamma",
    "normal_pdf": "normal",
    "uniform_pdf": "uniform",
    "inv_gamma_pdf": "inv_gamma",
    "inv_gamma1_pdf": "inv_gamma",
    "inv_gamma2_pdf": "inv_gamma2",
    "weibull_pdf": "weibull",
}
# Dynare 5.3 fits these to the mean as if there were no shift, and then shifts them.
MEAN_BEFORE_SHIFT = ("inv_gamma", "inv_gamma2")
_ODD_SHIFTS = dict.fromkeys(MEAN_BEFORE_SHIFT, "of an inverse gamma is added to its mean") | {
    "weibull": "of a Weibull is taken from its mean and cuts it off, but does not shift it"
}
# A parameter; a shock or a variable, for its size or its measurement error; or two of either.
Subject = tuple[str, ...]
_SIZE = re.compile(r"(stderr|corr)\s", re.IGNORECASE)


class _Entry(NamedTuple):
    place: Place
    distribution: str
    settings: dict[str, float | None]
    third: float | None = None
    fourth: float | None = None
    calibrated: bool = False  # it starts from the model's value


@define
class Priors:
    """The priors in force. A block's numbers are those in force where it stands."""

    kinds: Mapping[str, str]
    workspace: Workspace
    entries: dict[Subject, _Entry] = field(factory=dict)

    def read(self, statement: Statement, notices: Notices) -> None:
        if statement.word == "estimated_params":
            if self.entries and "overwrite" not in statement.code:
                heading = (
                    "it replaces the block before it, as in Dynare 5; Dynare 6 would add to it"
                )
                notices.add(heading, statement.word, statement.place)
            self.entries.clear()
        for entry in statement.body:
            try:
                self._read(entry)
            except ModelError as error:
                _drop(notices, shortened(entry.text, 30), entry.place, error)
        if "use_calibration" in statement.code:
            listed = set()
            for entry in statement.body:
                with suppress(ModelError):  # it has had its notice
                    listed.add(self._fields(entry)[0])
            for subject in self.entries.keys() - listed:
                self.entries[subject] = _started(self.entries[subject], None)._replace(
                    calibrated=True
                )

    def in_order(self) -> list[Subject]:
        """Dynare's order: sizes, then correlations, each for shocks first, and then parameters."""

        def rank(subject: Subject) -> tuple[bool, int, str]:
            return self.kinds[subject[0]] == "parameter", len(subject), self.kinds[subject[0]]

        return sorted(self.entries, key=rank)

    def starting_at(self, mode: Mapping[Subject, float], notices: Notices) -> "Priors":
        entries = dict(self.entries)
        for subject, entry in self.entries.items():
            try:
                _prior(started := _started(entry, mode[subject]))
                entries[subject] = started
            except (KeyError, ModelError):
                heading = "`mode_file` has no value within the prior's bounds for"
                notices.add(heading, ", ".join(subject), entry.place)
        return evolve(self, entries=entries)

    def starts(self) -> dict[Subject, float]:
        """Where Dynare starts, unless it is from the model's values."""
        starts = {}
        for subject, entry in self.entries.items():
            with suppress(ModelError):  # `by_parameter` gives the notice
                if (start := _start(entry)) is not None:
                    starts[subject] = start
        return starts

    def by_parameter(
        self,
        names: Mapping[Subject, str],
        estimable: Collection[str],
        notices: Notices,
        all_started: bool,
    ) -> dict[str, Prior]:
        """`names` are those of the parameters that hold sizes and correlations."""
        priors = {}
        for subject, entry in self.entries.items():
            name = names.get(subject, subject[0] if len(subject) == 1 else "")
            try:
                if name not in estimable:
                    raise ModelError("it is not a parameter that can be set.")
                is_started = all_started and not entry.calibrated
                priors[name] = _prior(_started(entry, _start(entry)) if is_started else entry)
            except ModelError as error:
                _drop(notices, ", ".join(subject), entry.place, error)
                continue
            if entry.third and entry.distribution in _ODD_SHIFTS:
                heading = f"as in Dynare 5.3, the third parameter {_ODD_SHIFTS[entry.distribution]}"
                notices.add(heading, ", ".join(subject), entry.place)
        return priors

    def _fields(self, entry: Statement) -> tuple[Subject, list[Expression | None]]:
        size = _SIZE.match(entry.code)
        fields = parse(entry.text[size.end() if size else 0 :], "fields")
        count = 2 if size and size[1].lower() == "corr" else 1
        subject = tuple(sorted(name.name for name in fields[:count] if isinstance(name, Name)))
        kinds = {self.kinds.get(name) for name in subject}
        allowed = ({"shock"}, {"variable"}) if size else ({"parameter"},)
        if len(set(subject)) != count or kinds not in allowed:
            raise ModelError(f"it names no {'shock or variable' if size else 'parameter'}.")
        return subject, fields[count:]

    def _read(self, entry: Statement) -> None:
        subject, fields = self._fields(entry)
        if entry.word.endswith("remove"):
            self.entries.pop(subject, None)
            return
        words = [each.name.lower() if isinstance(each, Name) else "" for each in fields]
        split = next((n for n, word in enumerate(words) if word.endswith("_pdf")), len(fields))
        first = [self._number(each, entry.place) for each in fields[:split]]
        if entry.word != "estimated_params":
            keys = ("start",) if entry.word.endswith("init") else ("lower", "upper")
            if subject in self.entries:
                self.entries[subject].settings.update(zip(keys, first, strict=False))
            return
        settings = dict(zip(("start", "lower", "upper"), first, strict=False))
        if split == len(fields):
            self.entries[subject] = _Entry(entry.place, "flat", settings)
            return
        if words[split] not in SHAPES:
            raise unsupported(f"`{words[split]}`", "")
        mean, std, third, fourth = (
            self._number(each, entry.place) for each in [*fields[split + 1 :], *[None] * 4][:4]
        )
        settings |= {"mean": mean, "std": std}
        self.entries[subject] = _Entry(entry.place, SHAPES[words[split]], settings, third, fourth)

    def _number(self, written: Expression | None, place: Place) -> float | None:
        if written is None or (isinstance(written, Name) and written.name.lower() == "nan"):
            return None
        value = calculate(written, self.workspace.value, "", place)
        if isinstance(value, Unknown):
            raise syntax("one of its numbers cannot be evaluated.", "")
        return value


def _drop(notices: Notices, what: str, place: Place, error: ModelError) -> None:
    notices.add(f"not kept for estimation, as {error.message.rstrip('.')}", what, place)


def _started(entry: _Entry, start: float | None) -> _Entry:
    return entry._replace(settings=entry.settings | {"start": start})


def _start(entry: _Entry) -> float | None:
    """The initial value, or else the mean that the file states."""
    prior = _prior(entry)
    if prior.start is not None:
        return prior.start
    mean = entry.settings.get("mean")
    if prior.distribution == "uniform":
        mean = sum(prior.bounds) / 2 if prior.mean is None else prior.mean
    return None if mean is None else min(max(mean, prior.bounds[0]), prior.bounds[1])


def _prior(entry: _Entry) -> Prior:
    """The third and fourth numbers are the ends of the distribution's range."""
    settings, (low, high) = dict(entry.settings), (entry.third, entry.fourth)
    support = None
    if entry.distribution == "beta" and (low, high) != (None, None):
        support = (low or 0.0, 1.0 if high is None else high)
    elif entry.distribution == "weibull" and low and (mean := settings["mean"]) is not None:
        lower = settings.get("lower")
        settings |= {"mean": mean - low, "lower": low if lower is None else max(low, lower)}
    elif entry.distribution in SHIFTED and low:
        support = (low, math.inf)
        if entry.distribution in MEAN_BEFORE_SHIFT and (mean := settings["mean"]) is not None:
            settings["mean"] = mean + low
    elif entry.distribution == "uniform" and low is not None and high is not None:
        settings |= {"mean": None, "std": None}
        if _cuts(settings, low, high):
            settings |= {"mean": (low + high) / 2, "std": (high - low) / math.sqrt(12)}
        else:
            settings |= {"lower": low, "upper": high}
    elif entry.distribution == "normal":
        for key, end, tighter in (("lower", low, max), ("upper", high, min)):
            ends = [each for each in (settings.get(key), end) if each is not None]
            settings[key] = tighter(ends, default=None)
    return Prior(entry.distribution, support=support, **settings)


def _cuts(settings: Mapping[str, float | None], low: float, high: float) -> bool:
    lower, upper = settings.get("lower"), settings.get("upper")
    return (lower is not None and lower > low) or (upper is not None and upper < high)
