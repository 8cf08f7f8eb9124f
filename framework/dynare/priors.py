"""`varobs` and `estimated_params`. What cannot carry over gets a notice: the model is unharmed."""

import math
import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import NamedTuple

from attrs import define, field

from ..declare.priors import Prior
from ..expressions.parser import syntax
from ..expressions.tree import Expression, Name
from ..support import ModelError, shortened
from .grammar import parse, variables_in
from .keywords import ON_THE_DATA
from .source import Notices, Place, unsupported
from .statements import Statement
from .values import Unknown, Workspace, calculate

SHAPES = {
    "beta_pdf": "beta",
    "gamma_pdf": "gamma",
    "normal_pdf": "normal",
    "uniform_pdf": "uniform",
    "inv_gamma_pdf": "inv_gamma",
    "inv_gamma1_pdf": "inv_gamma",
}
Subject = tuple[str, ...]  # a parameter, a shock for its size, or two for their correlation
_SIZE = re.compile(r"(stderr|corr)\s", re.IGNORECASE)


class _Entry(NamedTuple):
    place: Place
    distribution: str
    settings: dict[str, float | None]
    third: float | None = None
    fourth: float | None = None


@define
class Estimation:
    """What is in force for estimation. A block's numbers are those in force where it stands."""

    kinds: Mapping[str, str]
    workspace: Workspace
    notices: Notices
    observed: list[str] = field(factory=list)
    entries: dict[Subject, _Entry] = field(factory=dict)

    def read(self, statement: Statement) -> None:
        if statement.word in ON_THE_DATA:
            heading = "not applied to data, so a likelihood may differ from Dynare's"
            self.notices.add(heading, statement.word, statement.place)
            return
        if statement.word == "estimated_params":
            if self.entries and "overwrite" not in statement.code:
                heading = (
                    "it replaces the block before it, as in Dynare 5; Dynare 6 would add to it"
                )
                self.notices.add(heading, statement.word, statement.place)
            self.entries.clear()
        for entry in statement.body if statement.word != "varobs" else [statement]:
            try:
                self._read(entry)
            except ModelError as error:
                self._drop(shortened(entry.text, 30), entry.place, error.message)
        if "use_calibration" in statement.code:
            listed = set()
            for entry in statement.body:
                with suppress(ModelError):  # it has had its notice
                    listed.add(self._fields(entry)[0])
            for subject in self.entries.keys() - listed:
                self.entries[subject].settings["start"] = None

    def priors(self, names: Mapping[Subject, str], estimable: Collection[str]) -> dict[str, Prior]:
        """`names` are those of the parameters that hold sizes and correlations."""
        priors = {}
        for subject, entry in self.entries.items():
            name = names.get(subject, subject[0] if len(subject) == 1 else "")
            try:
                if name not in estimable:
                    raise ModelError("it is not a parameter that can be set.")
                priors[name] = _prior(entry)
            except ModelError as error:
                self._drop(", ".join(subject), entry.place, error.message)
        return priors

    def _drop(self, what: str, place: Place, why: str) -> None:
        self.notices.add(f"not kept for estimation, as {why.rstrip('.')}", what, place)

    def _fields(self, entry: Statement) -> tuple[Subject, list[Expression | None]]:
        size = _SIZE.match(entry.code)
        fields = parse(entry.text[size.end() if size else 0 :], "fields")
        count = 2 if size and size[1].lower() == "corr" else 1
        subject = tuple(sorted(name.name for name in fields[:count] if isinstance(name, Name)))
        kinds = {self.kinds.get(name) for name in subject}
        if size and kinds == {"variable"}:
            raise ModelError("it is a measurement error, so estimates differ from Dynare's.")
        if len(subject) != count or kinds != {"shock" if size else "parameter"}:
            raise ModelError(f"it names no {'shock' if size else 'parameter'}.")
        return subject, fields[count:]

    def _read(self, entry: Statement) -> None:
        if entry.word == "varobs":
            self.observed = list(dict.fromkeys(variables_in(entry, self.kinds)))
            return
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


def _prior(entry: _Entry) -> Prior:
    """The third and fourth numbers are the ends of the distribution's range."""
    settings, (low, high) = dict(entry.settings), (entry.third, entry.fourth)
    support = None
    if entry.distribution == "beta" and (low, high) != (None, None):
        support = (low or 0.0, 1.0 if high is None else high)
    elif entry.distribution in ("gamma", "inv_gamma") and low:
        support = (low, math.inf)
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
